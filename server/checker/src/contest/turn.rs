//! One round of a play that the user steers.

use super::solved::Solved;
use crate::arena::{History, Members, Walkable, Witness};
use crate::fixpoint::Objective;
use crate::{Move, StateId, Unanswered};

/// The worst reply is sought among so many successors.
const TARGETS_COMPARED: usize = 2000;

impl<A: Walkable> Solved<'_, A> {
    /// The coalition's move, and the reply that is worst for it.
    pub(super) fn turn(&mut self, state: StateId) -> Result<[Move; 2], Unanswered> {
        let at_state = |stop: crate::Stop| stop.at(state);
        let winning_step = match self.solution.winning.contains(state) {
            true => self.first_step(state, TARGETS_COMPARED)?,
            false => None,
        };
        if let Some(step) = winning_step {
            // The one that leaves the goal farthest off; among equals, the one that changes most.
            let distance = |next: StateId| match self.objective {
                Objective::Reach { .. } if self.is_open(next) => {
                    1 + self.solution.history.rank(next)
                }
                _ => usize::from(self.is_open(next)),
            };
            let targets = step
                .transitions
                .iter()
                .flat_map(|it| it.targets.ranges())
                .flat_map(|&(low, high)| low..=high);
            let targets = targets.map(|next| StateId::new(next as usize));
            let mut worst = self.arena.nowhere();
            worst.insert(
                targets
                    .max_by_key(|&next| (distance(next), next.index().abs_diff(state.index())))
                    .expect("a move leads somewhere"),
            );
            let reply =
                self.pre.reply_into(state, &step.play, &worst, &self.meter).map_err(at_state)?;
            return Ok([Move::clone(&step.play), reply.expect("the move can lead there")]);
        }
        let mut first = None;
        if self.is_open(state) {
            self.follow_play(state, 1, &mut |round| first = Some(round))?;
        }
        // With nothing left to play for, any round will do: every one stays out of the empty set.
        let round = first.map_or_else(
            || self.pre.round_avoiding(state, &self.arena.nowhere(), None, &self.meter),
            Ok,
        );
        round.map(|round| [round.attempt, round.reply]).map_err(at_state)
    }
}
