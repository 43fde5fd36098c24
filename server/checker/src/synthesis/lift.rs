//! Lifts the bans of one state as far as a test allows, from the last agents on.

use super::Forbidden;
use crate::ranges::refine;
use crate::{ActionId, Coalition, Game, StateId, Stop};

/// A number up to `size` that passes the test while the next does not. 0 is taken to pass.
pub(crate) fn most(
    size: i64,
    guess: Option<i64>,
    passes: &mut dyn FnMut(i64) -> Result<bool, Stop>,
) -> Result<i64, Stop> {
    let near = guess.into_iter().flat_map(|guess| [guess, guess + 1]);
    most_trying_first(size, near.chain([size, 1]), passes)
}

/// The same, trying these counts before it halves what is left.
pub(crate) fn most_trying_first(
    size: i64,
    mut probes: impl Iterator<Item = i64>,
    passes: &mut dyn FnMut(i64) -> Result<bool, Stop>,
) -> Result<i64, Stop> {
    let (mut passing, mut failing) = (0, size + 1);
    while passing + 1 < failing {
        let probe = probes
            .find(|probe| (passing + 1..failing).contains(probe))
            .unwrap_or(passing.midpoint(failing));
        if passes(probe)? { passing = probe } else { failing = probe }
    }
    Ok(passing)
}

pub(super) fn leaves_an_action(
    game: &Game,
    state: StateId,
    bans: &[(ActionId, Coalition)],
) -> bool {
    let unbanned = |action: &ActionId, agents: &Coalition| {
        bans.iter()
            .filter(|it| it.0 == *action)
            .fold(agents.clone(), |left, it| left.difference(&it.1))
    };
    let mut cells = game.shape(state).layout.cells.iter().filter(|cell| !cell.actions.is_empty());
    cells.all(|cell| {
        cell.actions
            .iter()
            .fold(cell.agents.clone(), |stuck, action| stuck.difference(&unbanned(action, &stuck)))
            .is_empty()
    })
}

/// Without those bans on these agents that are of the action, or without all of them.
fn without(bans: &Forbidden, action: Option<ActionId>, agents: &Coalition) -> Forbidden {
    let lifted = |(own, bound): &(ActionId, Coalition)| {
        (
            *own,
            if action.is_none_or(|it| it == *own) {
                bound.difference(agents)
            } else {
                bound.clone()
            },
        )
    };
    bans.iter().map(lifted).filter(|(_, bound)| !bound.is_empty()).collect()
}

/// Neighbouring states mostly need the same, or one more or less each, so it remembers the last.
#[derive(Default)]
pub(super) struct Lifter {
    /// For each question in turn, its last two answers.
    answers: Vec<[i64; 2]>,
}

impl Lifter {
    /// Whole agents are freed before single actions, so that few are bound. If the test only gets
    /// harder as bans go, no one ban on one agent can go afterwards.
    pub(super) fn lift(
        &mut self,
        mut bans: Forbidden,
        kinds: &[Coalition],
        passes: &mut dyn FnMut(&Forbidden) -> Result<bool, Stop>,
    ) -> Result<Forbidden, Stop> {
        let actions: Vec<_> = bans.iter().map(|&(action, _)| Some(action)).collect();
        let mut question = 0;
        // With one action, the first pass is the second.
        for action in [None].into_iter().filter(|_| actions.len() > 1).chain(actions.clone()) {
            let bound = bans.iter().filter(|it| action.is_none_or(|action| action == it.0));
            let mut pieces =
                vec![(bound.fold(Coalition::default(), |all, it| all.union(&it.1)), ())];
            kinds
                .iter()
                .chain(bans.iter().map(|it| &it.1))
                .for_each(|set| refine(&mut pieces, set, |()| ()));
            pieces.sort_unstable();
            for (piece, ()) in pieces.into_iter().rev() {
                let guess = self.answers.get(question).map(|[before, last]| 2 * last - before);
                let count = most(piece.size(), guess, &mut |count| {
                    passes(&without(&bans, action, &piece.last(count)))
                })?;
                bans = without(&bans, action, &piece.last(count));
                match self.answers.get_mut(question) {
                    Some(known) => *known = [known[1], count],
                    None => self.answers.push([count; 2]),
                }
                question += 1;
            }
        }
        Ok(bans)
    }
}
