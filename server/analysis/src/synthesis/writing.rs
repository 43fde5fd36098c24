//! From bans on states, or on sets of them, to the lines that a person would write.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use nchatl_checker::{
    ActionId, Affine, BansByState, Budget, Coalition, FamilyId, SetBan, StateId, StateSet, Stop,
    Unanswered,
};
use nchatl_syntax::Kind;

use super::{fitting, small_crowd};
use crate::check::in_parallel;
use crate::conditions::Extent;
use crate::numbered::Numbered;
use crate::why::subject::Subject;
use crate::wording::{amount, counted};

/// An action that is forbidden to more different sets of agents in one family gets ranges that move.
const FIXED_SETS: usize = 2;

/// Up to so many states are named if that is shorter than a condition.
const STATES_NAMED: usize = 3;

/// The conditions of so many bans are sought side by side.
const SEARCHES_AT_ONCE: usize = 2;

pub(super) struct Written {
    pub bans: Vec<String>,
    /// "binds 30% of the agents, in 1 of 5 states"
    pub cost: String,
}

/// For each list of members and each condition, the actions with their places.
#[derive(Default)]
struct Lines(IndexMap<(String, Option<String>), IndexMap<ActionId, Vec<String>>>);

impl Lines {
    fn add(&mut self, action: ActionId, members: String, place: String, condition: Option<String>) {
        // A condition and a range may read the parameters only if their line is at one family.
        let condition = condition.map(|condition| format!("{place} if {condition}"));
        self.0.entry((members, condition)).or_default().entry(action).or_default().push(place);
    }

    fn written(self, spec: Numbered<'_>) -> Vec<String> {
        let mut lines = Vec::new();
        for ((members, condition), actions) in self.0 {
            let mut by_place = IndexMap::<_, Vec<_>>::new();
            for (action, places) in actions {
                by_place
                    .entry(condition.clone().unwrap_or_else(|| places.join(", ")))
                    .or_default()
                    .push(spec.action_name(action));
            }
            let members = members.split_once('\n').map_or(&members[..], |(members, _)| members);
            let members = if members == "all" { String::new() } else { format!(" for {members}") };
            lines.extend(by_place.iter().map(|(place, actions)| {
                format!("forbid {}{members} at {place}", actions.join(", "))
            }));
        }
        lines
    }
}

/// The mark keeps a range that reads parameters from being merged with that of another family.
fn marked(range: &str, family: FamilyId) -> String {
    format!("{range}\n{}", family.0)
}

pub(super) fn members(spec: Numbered<'_>, agents: &Coalition) -> String {
    spec.by_names(agents).unwrap_or_else(|| spec.by_ranges(agents))
}

fn cost(spec: Numbered<'_>, bound: &Coalition, states: Option<impl ToString>) -> String {
    let all = spec.model.agents.unwrap_or(1);
    let who = match bound.size() {
        size if size == all => "every agent".to_owned(),
        size if all >= 20 && size * 100 % all == 0 => {
            format!("{}% of the agents", size * 100 / all)
        }
        size => format!("{} of {}", amount(size), counted(all, "agent")),
    };
    let place = states
        .zip(spec.everything().count())
        .map(|(states, all)| format!(", in {} of {}", amount(states), counted(all, "state")));
    format!("binds {who}{}", place.unwrap_or_default())
}

pub(super) fn of_states(
    subject: &Subject<'_>,
    bans: &BansByState,
    budget: &Budget,
) -> Result<Written, Unanswered> {
    let spec = subject.spec;
    let mut groups = IndexMap::<(FamilyId, ActionId), Vec<(StateId, &Coalition)>>::new();
    for (&state, forbidden) in bans {
        forbidden.iter().for_each(|(action, agents)| {
            groups.entry((spec.space.family_of(state), *action)).or_default().push((state, agents))
        });
    }
    let bound = bans.values().flatten().flat_map(|(_, agents)| agents.ranges()).copied().collect();
    let mut lines = Lines::default();
    for ((family, action), group) in groups {
        let mut fixed = IndexMap::<_, Vec<_>>::new();
        group.iter().for_each(|&(state, agents)| fixed.entry(agents).or_default().push(state));
        let mut pieces: Vec<_> =
            fixed.into_iter().map(|(agents, states)| (members(spec, agents), states)).collect();
        if spec.model.is_crowd() {
            for (members, states) in pieces {
                for (place, condition) in small_crowd::places(spec, family, &states) {
                    lines.add(action, members.clone(), place, condition);
                }
            }
            continue;
        }
        if pieces.len() > FIXED_SETS {
            let moving = fitting::ranges(spec, family, &group, budget)?;
            let moving = moving.into_iter().map(|(range, states)| (marked(&range, family), states));
            pieces = Some(moving.collect::<Vec<_>>())
                .filter(|it| it.len() < pieces.len())
                .unwrap_or(pieces);
        }
        for (members, states) in pieces {
            let mut set = StateSet::empty(spec.space.len());
            states.iter().for_each(|&state| set.set(state, true));
            let set = Arc::new(set);
            let name = spec.model.families[family.0].name.clone();
            let named = || {
                states.iter().map(|&state| spec.state_name(state)).collect::<Vec<_>>().join(", ")
            };
            let extent = if states.len() > 1 || spec.space.members(family).len() == 1 {
                spec.extent(subject.checker, family, [&set, &set], budget)
            } else {
                Ok(Extent::Part(None))
            };
            let condition = match extent {
                Err(why) if why.stop == Stop::Cancelled => return Err(why),
                Ok(Extent::Everything) => Some(None),
                Ok(Extent::Part(Some(description))) => {
                    Some(Some(spec.condition(family, &description, false)))
                }
                _ => None,
            };
            match condition.filter(|it| {
                states.len() > STATES_NAMED
                    || it.as_ref().is_none_or(|it| it.len() + name.len() < named().len() + 4)
            }) {
                Some(condition) => lines.add(action, members, name, condition),
                None => lines.add(action, members, named(), None),
            }
        }
    }
    Ok(Written { bans: lines.written(spec), cost: cost(spec, &bound, Some(bans.len())) })
}

/// The most states at which a ban may be written to apply.
type Scope = fn(&SetBan) -> &Arc<StateSet>;

/// Each way to write them, with whether it is minimal. Those that are come first. Of the others, the
/// wider is plainer, and the narrower is less likely to break an assertion.
pub(super) fn of_sets(
    subject: &Subject<'_>,
    alternatives: &[(Vec<SetBan>, bool)],
    budget: &Budget,
) -> impl Iterator<Item = Result<(Written, bool), Unanswered>> {
    let [exact, harmless]: [Scope; 2] = [|ban| &ban.exact, |ban| &ban.harmless];
    let minimal = alternatives.iter().filter(|(_, is_minimal)| *is_minimal);
    let others = alternatives.iter().flat_map(move |(bans, is_minimal)| {
        let scopes = [harmless].into_iter().chain((!is_minimal).then_some(exact));
        scopes.map(move |scope| (bans, scope, false))
    });
    minimal.map(move |(bans, _)| (bans, exact, true)).chain(others).filter_map(
        move |(bans, scope, is_minimal)| {
            let written = within(subject, bans, scope, budget).transpose()?;
            Some(written.map(|it| (it, is_minimal)))
        },
    )
}

/// A wide gap between the two sets can hide their borders from the search for a condition, so each
/// is then tried by itself.
fn extent_between(
    subject: &Subject<'_>,
    family: FamilyId,
    [least, most]: [&Arc<StateSet>; 2],
    budget: &Budget,
) -> Result<Extent, Unanswered> {
    for bounds in [[least, most], [least, least], [most, most]] {
        match subject.spec.extent(subject.checker, family, bounds, budget)? {
            Extent::Part(None) => {}
            extent => return Ok(extent),
        }
    }
    Ok(Extent::Part(None))
}

/// Whom each action is forbidden to, by their local state, the family and the condition.
type Bound = IndexMap<(ActionId, Option<usize>, FamilyId, Option<String>), Coalition>;

/// A ban that is the same in every local state need name none.
fn without_idle_locals(bound: Bound, locals: usize) -> Bound {
    let mut plain = Bound::new();
    for ((action, local, family, condition), agents) in &bound {
        let key = |local| (*action, local, *family, condition.clone());
        let is_idle = (0..locals).all(|other| bound.get(&key(Some(other))) == Some(agents));
        plain.insert(key(local.filter(|_| !is_idle)), agents.clone());
    }
    plain
}

/// `None` if some ban has no short condition.
fn within(
    subject: &Subject<'_>,
    bans: &[SetBan],
    most: Scope,
    budget: &Budget,
) -> Result<Option<Written>, Unanswered> {
    let spec = subject.spec;
    let mut bound = Bound::new();
    let mut lines = Lines::default();
    let mut everyone = Coalition::default();
    let places: Vec<_> =
        bans.iter().flat_map(|ban| spec.families().map(move |family| (ban, family))).collect();
    let extents: Vec<_> = places.iter().map(|_| OnceLock::new()).collect();
    let has_failed = AtomicBool::new(false);
    let extent = |place: usize| {
        let (ban, family) = places[place];
        extents[place]
            .get_or_init(|| extent_between(subject, family, [&ban.needed, most(ban)], budget))
    };
    in_parallel(&Vec::from_iter(0..places.len()), SEARCHES_AT_ONCE, |place| {
        if !has_failed.load(Ordering::Relaxed)
            && matches!(extent(place), Err(_) | Ok(Extent::Part(None)))
        {
            has_failed.store(true, Ordering::Relaxed);
        }
    });
    for (place, &(ban, family)) in places.iter().enumerate() {
        let condition = match extent(place) {
            Err(why) if why.stop == Stop::Cancelled => return Err(*why),
            Ok(Extent::Nothing) => continue,
            Ok(Extent::Everything) => None,
            Ok(Extent::Part(Some(description))) => Some(spec.condition(family, description, false)),
            _ => return Ok(None),
        };
        everyone = everyone.union(&ban.agents);
        if let Some(last) = &ban.last {
            let offset = ban.agents.ranges()[0].0.into();
            let first = Affine { factors: Vec::new(), offset, denominator: 1 };
            let range = fitting::range_between(spec, family, &[first, last.clone()]);
            let place = spec.model.families[family.0].name.clone();
            lines.add(ban.action, marked(&range, family), place, condition);
            continue;
        }
        let agents = bound.entry((ban.action, ban.local, family, condition)).or_default();
        *agents = agents.union(&ban.agents);
    }
    let bound = without_idle_locals(bound, spec.model.locals.len());
    let names_locals = bound.keys().any(|(_, local, ..)| local.is_some());
    for ((action, local, family, condition), agents) in bound {
        let members =
            local.map_or_else(|| members(spec, &agents), |local| spec.among(local, &agents));
        lines.add(
            action,
            members,
            spec.model.families[family.0].name.clone(),
            condition.filter(|it| it != spec.notation().spell(Kind::True)),
        );
    }
    let cost = cost(spec, &everyone, None::<usize>);
    Ok(Some(Written {
        bans: lines.written(spec),
        cost: if names_locals {
            format!("{cost}, and only while they are in those local states")
        } else {
            cost
        },
    }))
}
