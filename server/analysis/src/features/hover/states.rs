//! A state's actions and successors, and how much smaller its profiles are than its action tuples.

use indexmap::IndexMap;
use nchatl_checker::{Context, FamilyId, Formula, Game, Ranges, StateId};
use nchatl_syntax::ast::Node;

use super::Hovered;
use crate::Spec;
use crate::wording::{abridged, counted, listed, states_of};

const ROLES_SHOWN: usize = 6;

pub(super) fn describe(hovered: &Hovered<'_>, family: FamilyId) -> Vec<String> {
    let spec = hovered.spec;
    let model = &hovered.spec.model;
    let info = &model.families[family.0];
    let members = spec.space.members(family);
    let is_family = !info.syntax(&spec.tree).parameters.is_empty();
    let mut paragraphs: Vec<_> =
        (is_family && info.is_declared && (spec.game.is_some() || !members.is_empty()))
            .then(|| {
                format!(
                    "A family of {}.",
                    counted(
                        members.len(),
                        if model.is_reachable_only { "reachable state" } else { "state" }
                    )
                )
            })
            .into_iter()
            .collect();
    let checker = match hovered.analysis.built().and_then(|world| world.under(&[])) {
        Ok(_) if members.is_empty() => return paragraphs,
        Ok((checker, _)) => checker,
        Err(reason) => {
            return [
                paragraphs,
                vec![format!("Its actions and successors are not known: {reason}.")],
            ]
            .concat();
        }
    };

    let named = hovered.path.iter().rev().find_map(|node| match node {
        Node::Formula(formula) => {
            match &model.formulas[*model.formula_at.get(&formula.span.start())?] {
                Formula::Selected(selection) => checker
                    .game()
                    .select(selection, &hovered.budget)
                    .ok()?
                    .first()
                    .filter(|_| selection.family == family && !selection.values.is_empty())
                    .map(|run| run.start),
                _ => None,
            }
        }
        _ => None,
    });
    let initial = || spec.initial.iter().map(|run| run.start).find(|state| members.contains(state));
    let game = checker.game();
    let state = StateId::new(named.or_else(initial).unwrap_or(members.start));
    if let Some(about) = paragraphs.first_mut() {
        *about += &format!(" At `{}`:", spec.state_name(state));
    }

    let mut facts = vec![actions(&spec, game, state)];
    if let Ok(transitions) = game.transitions(state, &Context::default(), &hovered.budget) {
        let targets: Ranges =
            transitions.iter().flat_map(|it| it.targets.ranges()).copied().collect();
        facts.push(format!(
            "Successors: {}",
            spec.state_list(states_of(&targets), targets.size() as usize, "and")
        ));
    }
    facts.push(sizes(game, state));
    facts.push(match game.menus(state).count() {
        1 => "Anonymous: only how many play each action matters".to_owned(),
        roles => format!("It has {roles} roles: it matters who plays what"),
    });
    paragraphs.push(facts.iter().map(|fact| format!("- {fact}")).collect::<Vec<_>>().join("\n"));
    paragraphs
}

fn actions(spec: &Spec, game: &Game, state: StateId) -> String {
    let mut menus = IndexMap::<_, Vec<_>>::new();
    game.menus(state)
        .for_each(|(agents, menu)| menus.entry(menu).or_default().extend(agents.ranges()));
    let roles = menus.len();
    let menus = menus.into_iter().take(ROLES_SHOWN).map(|(menu, agents)| {
        let names = abridged(
            menu.iter().map(|&action| format!("`{}`", spec.action_name(action))),
            menu.len(),
            12,
            "and",
        );
        let names = if menu.is_empty() { "none".to_owned() } else { names };
        if roles == 1 {
            names
        } else {
            format!("{names} for {}", spec.agents(&agents.into_iter().collect()))
        }
    });
    format!(
        "Actions: {}{}",
        menus.collect::<Vec<_>>().join("; "),
        if roles > ROLES_SHOWN { "; …" } else { "" }
    )
}

fn sizes(game: &Game, state: StateId) -> String {
    let choices: Vec<_> = game
        .menus(state)
        .map(|(agents, menu)| (agents.size() as u128, menu.len().max(1) as u128))
        .collect();
    // A role of n agents with k actions has C(n + k - 1, k - 1) profiles.
    let factors = choices
        .iter()
        .flat_map(|&(agents, actions)| (1..actions).map(move |bar| (agents + bar, bar)));
    let profiles = factors
        .clone()
        .try_fold(1u128, |product, (up, down)| Some(product.checked_mul(up)? / down));
    let profile_digits = factors.map(|(up, down)| (up as f64 / down as f64).log10()).sum();
    let tuples = choices.iter().try_fold(1u128, |product, &(agents, actions)| match actions {
        1 => Some(product),
        _ => product.checked_mul(actions.checked_pow(agents.try_into().ok()?)?),
    });
    let tuple_digits =
        choices.iter().map(|&(agents, actions)| agents as f64 * (actions as f64).log10()).sum();
    let figure = |exact: Option<u128>, digits: f64, noun| match exact
        .filter(|&exact| exact < 10u128.pow(15))
    {
        Some(exact) => counted(exact, noun),
        None => format!("about 10^{digits:.0} {noun}s"),
    };
    let power = match choices[..] {
        [(agents @ 2.., actions @ 2..)] => format!(" ({actions}^{agents})"),
        _ => String::new(),
    };
    listed(
        [
            figure(profiles, profile_digits, "profile"),
            figure(tuples, tuple_digits, "action tuple") + &power,
        ],
        "against",
    )
}
