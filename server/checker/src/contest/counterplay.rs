//! A play in which the others defeat the coalition.

use super::solved::Solved;
use crate::arena::{Members, Set, Walkable, Witness};
use crate::fixpoint::Objective;
use crate::{Round, StateId, Unanswered};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// At its last state the objective is lost.
    Violation,
    /// Its last state came before, and the goal has not been reached.
    Loop,
    /// It goes on past the rounds that were asked for.
    Unfinished,
}

/// With no rounds, the objective is lost at the start.
#[derive(Clone, Debug)]
pub struct Play {
    pub rounds: Vec<Round>,
    pub ending: Ending,
}

impl<A: Walkable> Solved<'_, A> {
    pub(super) fn follow_play(
        &mut self,
        start: StateId,
        limit: usize,
        visit: &mut dyn FnMut(Round),
    ) -> Result<Ending, Unanswered> {
        let mut target = self.final_target();
        // The states at which a play that only has to stay clear of a goal can end.
        let mut ends = match &self.objective {
            Objective::Reach { won, open } => Some(won.complement().without(open, &self.meter)?),
            _ => None,
        };
        let mut rounds = 0;
        let mut state = start;
        while self.is_open(state) && (rounds == 0 || !matches!(self.objective, Objective::Next(_)))
        {
            if let Some(ends) = &mut ends {
                if ends.contains(state) {
                    return Ok(Ending::Loop);
                }
                ends.insert(state);
            }
            if rounds == limit {
                return Ok(Ending::Unfinished);
            }
            if matches!(self.objective, Objective::Stay { .. }) {
                target.back_to_round_of(state, &self.solution.history);
            }
            let round = self.pre.round_avoiding(state, &target.states, ends.as_ref(), &self.meter);
            let round = round.map_err(|stop| stop.at(state))?;
            state = round.next;
            rounds += 1;
            visit(round);
        }
        Ok(Ending::Violation)
    }
}
