//! Chooses the nodes and edges: all states, the families, or the states near one.

use indexmap::IndexSet;
use nchatl_checker::{Budget, Context, FamilyId, StateId, Stop, Transition, Unanswered};
use nchatl_syntax::Span;

use super::{Scene, View};
use crate::wording::{amount, counted, states_of};

/// Graphviz lays out no more than this quickly, and nobody reads more.
const MAX_NODES: usize = 64;
const MAX_EDGES: usize = 300;
const NEIGHBOURS: usize = 16;
const LABELS_SHOWN: usize = 6;

/// The folded view gives up marking what the norm removes rather than keep the user waiting.
const REMOVAL_STEPS: u64 = 50_000_000;

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub note: Option<String>,
}

pub(super) struct Node {
    pub title: String,
    pub details: Vec<String>,
    /// The first state that it stands for.
    pub state: String,
    pub span: Span,
    pub is_initial: bool,
    pub holds: Holds,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Nowhere,
    Partly,
    Wholly,
}

pub(super) struct Edge {
    /// Indices of nodes.
    pub ends: (usize, usize),
    pub guard: String,
    pub span: Span,
    pub in_strategy: bool,
    pub is_removed: bool,
}

pub(super) fn of(scene: &Scene<'_>, view: View) -> Result<Graph, Unanswered> {
    let model = &scene.spec.model;
    if view == View::Fitting && scene.spec.space.len() <= MAX_NODES {
        let graph = of_states(scene, &(0..scene.spec.space.len()).map(StateId::new).collect())?;
        if graph.edges.len() <= MAX_EDGES {
            return Ok(graph);
        }
    }
    let families = model.families.len();
    let folding_helps = (3..scene.spec.space.len()).contains(&families);
    if families <= MAX_NODES && (view == View::Folded || (view == View::Fitting && folding_helps)) {
        return folded(scene);
    }
    let states = neighbourhood(scene)?;
    let mut graph = of_states(scene, &states)?;
    graph.edges.truncate(MAX_EDGES);
    let centre = scene.spec.state_name(scene.state);
    graph.note = Some(format!(
        "Showing the neighbourhood of {centre}: {} of {} states.",
        states.len(),
        amount(scene.spec.space.len())
    ));
    Ok(graph)
}

fn transitions(
    scene: &Scene<'_>,
    state: StateId,
    context: &Context,
) -> Result<Vec<Transition>, Unanswered> {
    scene
        .checker
        .game()
        .transitions(state, context, &scene.budget)
        .map_err(|stop| Unanswered { stop, state: Some(state) })
}

/// Breadth first, and of a rule with many targets only its ends.
fn neighbourhood(scene: &Scene<'_>) -> Result<IndexSet<StateId>, Unanswered> {
    let mut states = IndexSet::from([scene.state]);
    let mut visited = 0;
    while visited < states.len() && states.len() < NEIGHBOURS {
        for Transition { targets, .. } in transitions(scene, states[visited], &Context::default())?
        {
            let last = targets.ranges().last().map(|&(_, high)| StateId::new(high as usize));
            states.extend(states_of(&targets).take(NEIGHBOURS / 4).chain(last));
        }
        visited += 1;
    }
    states.truncate(NEIGHBOURS);
    Ok(states)
}

fn of_states(scene: &Scene<'_>, states: &IndexSet<StateId>) -> Result<Graph, Unanswered> {
    let spec = scene.spec;
    let mut graph = Graph::default();

    for (from, &state) in states.iter().enumerate() {
        let family = spec.space.family_of(state);
        let labels = scene
            .checker
            .game()
            .labels(state)
            .take(LABELS_SHOWN)
            .map(|it| &spec.model.propositions[it.0][..]);
        let details = Some(labels.collect::<Vec<_>>().join(", "))
            .filter(|labels| !labels.is_empty())
            .into_iter()
            .collect();
        graph.nodes.push(Node { details, ..node(scene, family, state.index()..state.index() + 1) });

        let legal = transitions(scene, state, &scene.context)?;
        let planned = scene.strategy.get(&state).map_or(&[][..], |step| &step.transitions);
        for Transition { rule, targets } in transitions(scene, state, &Context::default())? {
            for (to, target) in states
                .iter()
                .map(|it| it.index() as i64)
                .enumerate()
                .filter(|&(_, it)| targets.contains(it))
            {
                let is_among = |others: &[Transition]| {
                    others.iter().any(|it| it.rule == rule && it.targets.contains(target))
                };
                graph.edges.push(Edge {
                    in_strategy: is_among(planned),
                    is_removed: !is_among(&legal),
                    ..edge(scene, family, rule, (from, to))
                });
            }
        }
    }
    Ok(graph)
}

fn folded(scene: &Scene<'_>) -> Result<Graph, Unanswered> {
    let budget = Budget { steps: scene.budget.steps.min(REMOVAL_STEPS), ..scene.budget.clone() };
    let removed = match scene.checker.game().removed_rules(&scene.context, &budget) {
        Err(Stop::Cancelled) => return Err(Stop::Cancelled.into()),
        removed => removed.ok(),
    };
    let model = &scene.spec.model;
    let mut graph = Graph::default();
    let families: IndexSet<_> = (0..model.families.len())
        .map(FamilyId)
        .filter(|&it| !scene.spec.space.members(it).is_empty())
        .collect();
    for (from, &family) in families.iter().enumerate() {
        let info = &model.families[family.0];
        let members = scene.spec.space.members(family);
        let mut node = node(scene, family, members.clone());
        let parameters: Vec<_> = info
            .syntax(&scene.spec.tree)
            .parameters
            .iter()
            .map(|it| scene.spec.tree.spelling(it.name))
            .collect();
        if !parameters.is_empty() {
            node.title = format!("{}[{}]", info.name, parameters.join(", "));
            node.details.push(counted(members.len(), "state"));
            node.details.extend(
                scene
                    .holds
                    .as_ref()
                    .map(|holds| format!("holds at {}", amount(holds.count_in(members.clone())))),
            );
        }
        graph.nodes.push(node);

        let rules = &model.definitions[family.0].rules;
        for rule in
            (0..rules.len().max(1)).filter(|&rule| scene.checker.game().can_fire(family, rule))
        {
            let target = rules
                .get(rule)
                .and_then(|rule| rule.target.as_ref())
                .map_or(family, |target| target.family);
            let mut steps =
                scene.strategy.values().filter(|step| members.contains(&step.state.index()));
            let in_strategy = steps.any(|step| step.transitions.iter().any(|it| it.rule == rule));
            let is_removed = removed.as_ref().is_some_and(|it| it[family.0].contains(&rule));
            graph.edges.extend(families.get_index_of(&target).map(|to| Edge {
                in_strategy,
                is_removed,
                ..edge(scene, family, rule, (from, to))
            }));
        }
    }
    graph.edges.truncate(MAX_EDGES);
    let removal = match removed {
        None => " Finding what the norm removes would take too long.",
        Some(_) if graph.edges.iter().any(|edge| edge.is_removed) => {
            " The norm removes a marked rule in every state of its family."
        }
        Some(_) => "",
    };
    graph.note = Some(format!(
        "Families are folded: {} in all.{removal}",
        counted(scene.spec.space.len(), "state")
    ));
    Ok(graph)
}

fn node(scene: &Scene<'_>, family: FamilyId, states: std::ops::Range<usize>) -> Node {
    let spec = scene.spec;
    let state = scene.spec.state_name(StateId::new(states.start));
    let holds = match scene.holds.as_ref().map_or(0, |holds| holds.count_in(states.clone())) {
        0 => Holds::Nowhere,
        count if count < states.len() => Holds::Partly,
        _ => Holds::Wholly,
    };
    let is_initial =
        spec.initial.iter().any(|run| run.start < states.end && states.start < run.end);
    Node {
        title: state.clone(),
        details: Vec::new(),
        state,
        span: spec.model.families[family.0].span(&spec.tree),
        is_initial,
        holds,
    }
}

fn edge(scene: &Scene<'_>, family: FamilyId, rule: usize, ends: (usize, usize)) -> Edge {
    let spec = scene.spec;
    let info = &scene.spec.model.families[family.0];
    let (span, guard) = match info.rules(&spec.tree).nth(rule) {
        Some((span, Some(guard), _)) => (span, spec.excerpt(guard.span)),
        Some((span, None, _)) => {
            let is_first = info.rules(&spec.tree).next().is_some_and(|first| first.0 == span);
            (span, if is_first { "" } else { "else" }.to_owned())
        }
        None => (info.span(&spec.tree), String::new()),
    };
    Edge { ends, guard, span, in_strategy: false, is_removed: false }
}
