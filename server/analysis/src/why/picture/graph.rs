//! Chooses the nodes and edges: all states, the families, or the states near one.

use indexmap::IndexSet;
use nchatl_checker::{Budget, Context, FamilyId, StateId, Stop, Transition, Unanswered};
use nchatl_syntax::Span;

use super::{Scene, View};
use crate::numbered::states_of;
use crate::wording::{amount, counted};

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
    let everything = scene.spec.everything();
    if view == View::Fitting && everything.are_at_most(MAX_NODES) {
        let graph = of_states(scene, &everything.iter().collect())?;
        if graph.edges.len() <= MAX_EDGES {
            return Ok(graph);
        }
    }
    let families = model.families.len();
    let folding_helps = families >= 3 && !everything.are_at_most(families);
    if families <= MAX_NODES && (view == View::Folded || (view == View::Fitting && folding_helps)) {
        return folded(scene);
    }
    let states = neighbourhood(scene)?;
    let mut graph = of_states(scene, &states)?;
    graph.edges.truncate(MAX_EDGES);
    let centre = scene.spec.state_name(scene.state);
    let all = everything.count().map_or("its".to_owned(), amount);
    graph.note =
        Some(format!("Showing the neighbourhood of {centre}: {} of {all} states.", states.len()));
    Ok(graph)
}

fn at(state: StateId) -> impl Fn(Stop) -> Unanswered {
    move |stop| Unanswered { stop, state: Some(state) }
}

/// Breadth first, and of a rule with many targets only its ends.
fn neighbourhood(scene: &Scene<'_>) -> Result<IndexSet<StateId>, Unanswered> {
    let mut states = IndexSet::from([scene.state]);
    let mut visited = 0;
    while visited < states.len() && states.len() < NEIGHBOURS {
        for Transition { targets, .. } in scene
            .checker
            .board()
            .transitions(states[visited], &scene.budget)
            .map_err(at(states[visited]))?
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

    let board = scene.checker.board();
    let free = Context::default();
    let shown: Vec<_> = states.iter().copied().collect();
    for (from, &state) in states.iter().enumerate() {
        let transitions = |context| {
            board.transitions_to(state, &shown, context, &scene.budget).map_err(at(state))
        };
        let family = spec.space.family_of(state);
        let labels = board
            .labels(state)?
            .into_iter()
            .take(LABELS_SHOWN)
            .map(|it| &spec.model.propositions[it.0][..]);
        let details = Some(labels.collect::<Vec<_>>().join(", "))
            .filter(|labels| !labels.is_empty())
            .into_iter()
            .collect();
        let holds = if scene.holds.as_ref().is_some_and(|holds| holds.contains(state)) {
            Holds::Wholly
        } else {
            Holds::Nowhere
        };
        graph.nodes.push(Node {
            details,
            holds,
            is_initial: spec.initial.contains(state),
            ..node(scene, state)
        });

        let legal = transitions(&scene.context)?;
        let planned = scene.strategy.get(&state).map_or(&[][..], |step| &step.transitions);
        for Transition { rule, targets } in transitions(&free)? {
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
    let removed = match scene.checker.board().removed_rules(&scene.context, &budget) {
        Err(Stop::Cancelled) => return Err(Stop::Cancelled.into()),
        removed => removed.ok(),
    };
    let model = &scene.spec.model;
    let mut graph = Graph::default();
    let initial = std::sync::Arc::new(scene.checker.board().set_of(scene.spec.initial));
    let families: IndexSet<_> = (0..model.families.len())
        .map(FamilyId)
        .filter(|&it| !scene.spec.states_in(it).is_empty())
        .collect();
    for (from, &family) in families.iter().enumerate() {
        graph.nodes.push(folded_node(scene, family, &initial)?);
        let rules = &model.definitions[family.0].rules;
        for rule in
            (0..rules.len().max(1)).filter(|&rule| scene.checker.board().can_fire(family, rule))
        {
            let target = rules
                .get(rule)
                .and_then(|rule| rule.target.as_ref())
                .map_or(family, |target| target.family);
            let mut steps = scene
                .strategy
                .values()
                .filter(|step| scene.spec.space.family_of(step.state) == family);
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
    let all =
        scene.spec.everything().count().map(|all| format!(": {} in all", counted(all, "state")));
    graph.note = Some(format!("Families are folded{}.{removal}", all.unwrap_or_default()));
    Ok(graph)
}

/// Without marks.
fn node(scene: &Scene<'_>, state: StateId) -> Node {
    let spec = scene.spec;
    let span = spec.family_of(state).span(&spec.tree);
    let state = spec.state_name(state);
    // A crowd's counts each get a line.
    let title = if spec.model.is_crowd() {
        state.replacen(", with ", "\n", 1).replace(", ", "\n")
    } else {
        state.clone()
    };
    Node { title, details: Vec::new(), state, span, is_initial: false, holds: Holds::Nowhere }
}

/// For a family that has states.
fn folded_node(
    scene: &Scene<'_>,
    family: FamilyId,
    initial: &std::sync::Arc<nchatl_checker::StateSet>,
) -> Result<Node, Stop> {
    let spec = scene.spec;
    let info = &spec.model.families[family.0];
    let members = spec.states_in(family);
    let mut node = node(scene, members.first().expect("it has states"));
    node.is_initial = !members.inside(initial, &scene.budget)?.is_empty();
    let parameters: Vec<_> =
        info.syntax(&spec.tree).parameters.iter().map(|it| spec.tree.spelling(it.name)).collect();
    node.title = if parameters.is_empty() {
        info.name.clone()
    } else {
        format!("{}[{}]", info.name, parameters.join(", "))
    };
    node.details.extend(
        members.count().filter(|_| !parameters.is_empty()).map(|count| counted(count, "state")),
    );
    if let Some(holds) = &scene.holds {
        let holding = members.inside(holds, &scene.budget)?;
        node.details.extend(
            holding
                .count()
                .filter(|_| !parameters.is_empty())
                .map(|count| format!("holds at {}", amount(count))),
        );
        if !holding.is_empty() {
            node.holds = if members.outside(holds, &scene.budget)?.is_empty() {
                Holds::Wholly
            } else {
                Holds::Partly
            };
        }
    }
    Ok(node)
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
