//! From a profile back to who plays what: a flow from classes to options.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::shape::{Group, Layout, Profile};
use crate::{ActionId, Coalition};

const UNANIMOUS_MOVES: usize = 6;

type Playing = BTreeMap<Option<ActionId>, Vec<(i64, i64)>>;

/// The agents on each action, by their first member; `None` is the nameless action.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Move(pub Vec<(Option<ActionId>, Coalition)>);

impl Move {
    /// A legal move of `group` with this profile, which must be one of the group's.
    pub(crate) fn of(layout: &Layout, group: &Group, profile: &[i64]) -> Move {
        let mut playing = Playing::new();
        for (class, shares) in group.classes.iter().zip(flow(group, profile)) {
            let role = &layout.roles[class.role];
            let action_for = |option| {
                class.actions.iter().copied().find(|&action| role.option(Some(action)) == option)
            };
            let by_action: BTreeMap<_, _> =
                shares.into_iter().map(|(option, count)| (action_for(option), count)).collect();
            let mut left = class.agents.clone();
            for (action, count) in by_action {
                let taken = left.first(count);
                left = left.difference(&taken);
                playing.entry(action).or_default().extend(taken.ranges());
            }
        }
        Move::collected(playing)
    }

    /// For each of the group's first few actions, the move in which all who can play it do.
    pub(crate) fn unanimous(group: &Group) -> impl Iterator<Item = Move> {
        let actions: BTreeSet<_> =
            group.classes.iter().flat_map(|class| &class.actions).copied().collect();
        actions.into_iter().take(UNANIMOUS_MOVES).map(|action| {
            let mut playing = Playing::new();
            for class in &group.classes {
                let played =
                    class.actions.iter().find(|&&it| it == action).or(class.actions.first());
                playing.entry(played.copied()).or_default().extend(class.agents.ranges());
            }
            Move::collected(playing)
        })
    }

    fn collected(playing: Playing) -> Move {
        Move::sorted(
            playing.into_iter().map(|(action, ranges)| (action, ranges.into_iter().collect())),
        )
    }

    fn sorted(parts: impl Iterator<Item = (Option<ActionId>, Coalition)>) -> Move {
        let mut parts: Vec<_> = parts.filter(|(_, agents)| !agents.is_empty()).collect();
        parts.sort_unstable_by(|a, b| a.1.cmp(&b.1));
        Move(parts)
    }

    /// The part of the move that these agents make.
    pub(crate) fn by(&self, members: &Coalition) -> Move {
        Move::sorted(self.0.iter().map(|(action, agents)| (*action, agents.intersection(members))))
    }

    /// Whether each of its agents, who are the group's, may play what it does.
    pub(crate) fn is_legal_for(&self, group: &Group) -> bool {
        group.classes.iter().all(|class| {
            let mut parts =
                self.0.iter().filter(|(_, agents)| !agents.intersection(&class.agents).is_empty());
            parts.all(|(action, _)| {
                action.map_or(class.actions.is_empty(), |action| class.actions.contains(&action))
            })
        })
    }

    /// Its agents as a group that has no other choice.
    pub(crate) fn committed(&self, layout: &Layout) -> Group {
        let mut group = Group::nobody(layout);
        for (action, agents) in &self.0 {
            for cell in &layout.cells {
                group.add(
                    layout,
                    cell.agents.intersection(agents),
                    cell.role,
                    action.iter().copied().collect(),
                );
            }
        }
        group
    }

    pub(crate) fn profile(&self, layout: &Layout) -> Profile {
        self.committed(layout).favouring(layout, 0)
    }
}

/// For each class, how many of it take each option. Lemma 1 says that such a flow exists.
fn flow(group: &Group, profile: &[i64]) -> Vec<BTreeMap<usize, i64>> {
    let mut shares = vec![BTreeMap::<usize, i64>::new(); group.classes.len()];
    let mut room = profile.to_vec();
    for (start, class) in group.classes.iter().enumerate() {
        let mut left = class.size;
        while left > 0 {
            let path = path_to_room(group, &shares, &room, start);
            let end = path[0].0;
            let amount = path
                .iter()
                .filter_map(|&(_, class, from)| Some(shares[class][&from?]))
                .fold(left.min(room[end]), i64::min);
            for (to, class, from) in path {
                *shares[class].entry(to).or_default() += amount;
                if let Some(from) = from {
                    *shares[class].entry(from).or_default() -= amount;
                }
            }
            left -= amount;
            room[end] -= amount;
        }
    }
    shares
}

/// The shortest chain of shifts that frees a place for a member of `start`, last shift first.
/// Each is the option gained, the class that shifts, and the option it leaves.
fn path_to_room(
    group: &Group,
    shares: &[BTreeMap<usize, i64>],
    room: &[i64],
    start: usize,
) -> Vec<(usize, usize, Option<usize>)> {
    let mut reached = BTreeMap::new();
    let mut pending = VecDeque::from([(start, None)]);
    while let Some((class, from)) = pending.pop_front() {
        for &option in &group.classes[class].options {
            if reached.contains_key(&option) {
                continue;
            }
            reached.insert(option, (option, class, from));
            if room[option] > 0 {
                return std::iter::successors(Some(reached[&option]), |(_, _, from)| {
                    from.map(|from| reached[&from])
                })
                .collect();
            }
            let holders = (0..shares.len())
                .filter(|&other| shares[other].get(&option).is_some_and(|&share| share > 0));
            pending.extend(holders.map(|other| (other, Some(option))));
        }
    }
    unreachable!("the profile is one of the group's")
}
