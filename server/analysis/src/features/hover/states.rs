//! A state's actions and successors, and how much smaller its profiles are than its action tuples.

use indexmap::IndexMap;
use nchatl_checker::{FamilyId, Formula, Ranges};
use nchatl_syntax::ast::Node;

use super::Hovered;
use crate::Spec;
use crate::wording::{abridged, counted, listed};

use crate::why::sentences::TARGETS_SOUGHT;
use nchatl_checker::{ActionId, Coalition};

const ROLES_SHOWN: usize = 6;

type Roles = [(Coalition, Vec<ActionId>)];

pub(super) fn describe(hovered: &Hovered<'_>, family: FamilyId) -> Vec<String> {
    let spec = hovered.spec;
    let model = &hovered.spec.model;
    let info = &model.families[family.0];
    let members = spec.states_in(family);
    let is_family = !info.syntax(&spec.tree).parameters.is_empty();
    let noun = if model.is_reachable_only { "reachable state" } else { "state" };
    let mut paragraphs = Vec::from_iter(match members.count() {
        None => Some(
            "With each way to put the agents in local states, it is one state of the game."
                .to_owned(),
        ),
        Some(count) => {
            (is_family && info.is_declared && (spec.board.is_some() || !members.is_empty()))
                .then(|| format!("A family of {}.", counted(count, noun)))
        }
    });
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
                Formula::Selected(selection)
                    if selection.family == family && !selection.values.is_empty() =>
                {
                    checker
                        .board()
                        .select(std::slice::from_ref(selection), &hovered.budget)
                        .ok()?
                        .first()
                }
                _ => None,
            }
        }
        _ => None,
    });
    let board = checker.board();
    let Some(state) = named.or_else(|| spec.example_of(family, &hovered.budget)) else {
        return paragraphs;
    };
    let Ok(roles) = board.roles(state) else { return paragraphs };
    if let Some(about) = paragraphs.first_mut() {
        *about += &format!(" At `{}`:", spec.state_name(state));
    }

    let mut facts = vec![actions(&spec, &roles)];
    if let Ok(transitions) = board.transitions(state, &hovered.budget) {
        let targets: Ranges =
            transitions.iter().flat_map(|it| it.targets.ranges()).copied().collect();
        let count = targets.size() as usize;
        facts.push(match board.is_symbolic() && count > TARGETS_SOUGHT {
            true => format!(
                "Successors: many, such as {}",
                spec.state_list(spec.successors(&targets).take(3), 3, "and")
            ),
            false => {
                format!("Successors: {}", spec.state_list(spec.successors(&targets), count, "and"))
            }
        });
    }
    facts.push(sizes(&roles));
    facts.push(match roles.len() {
        1 if model.is_crowd() => {
            "Those in one local state are alike, unless a `become` line names some of them"
                .to_owned()
        }
        1 => "Anonymous: only how many play each action matters".to_owned(),
        roles => format!("It has {roles} roles: it matters who plays what"),
    });
    paragraphs.push(facts.iter().map(|fact| format!("- {fact}")).collect::<Vec<_>>().join("\n"));
    paragraphs
}

fn actions(spec: &Spec, roles: &Roles) -> String {
    let mut menus = IndexMap::<_, Vec<_>>::new();
    roles.iter().for_each(|(agents, menu)| menus.entry(menu).or_default().extend(agents.ranges()));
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

fn sizes(roles: &Roles) -> String {
    let choices: Vec<_> = roles
        .iter()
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
