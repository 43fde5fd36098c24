//! A play in which the others defeat the coalition.

use super::{Contest, Rewind, plain_move};
use crate::fixpoint::Objective;
use crate::shape::Group;
use crate::step::Goal;
use crate::{Move, StateId, StateSet, Stop, Unanswered};

#[derive(Clone, Debug)]
pub struct Round {
    pub state: StateId,
    /// One move of the coalition, as an example.
    pub attempt: Move,
    pub reply: Move,
    /// Whether this one reply defeats every move, not only the example.
    pub beats_all: bool,
    pub next: StateId,
}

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

impl Contest<'_> {
    /// The first `limit` rounds of a play from `start`, where the coalition must lose.
    pub fn counterplay(&mut self, start: StateId, limit: usize) -> Result<Play, Unanswered> {
        let mut target = Rewind::new(self);
        // The states at which a play that only has to stay clear of a goal can end.
        let mut ends = match &self.objective {
            Objective::Reach { won, open } => Some(won.complement().difference(open)),
            _ => None,
        };
        let (mut rounds, mut state) = (Vec::new(), start);
        while self.is_open(state) && (rounds.is_empty() || !matches!(self.objective, Objective::Next(_))) {
            if let Some(ends) = &mut ends {
                if ends.contains(state) {
                    return Ok(Play { rounds, ending: Ending::Loop });
                }
                ends.set(state, true);
            }
            if rounds.len() == limit {
                return Ok(Play { rounds, ending: Ending::Unfinished });
            }
            if matches!(self.objective, Objective::Stay { .. }) {
                target.back_to_round_of(state, self);
            }
            let round = self.round(state, &target.states, ends.as_ref()).map_err(|stop| stop.at(state))?;
            state = round.next;
            rounds.push(round);
        }
        Ok(Play { rounds, ending: Ending::Violation })
    }

    /// A round that leaves `target`, for one of the `ends` where it can.
    fn round(&mut self, state: StateId, target: &StateSet, ends: Option<&StateSet>) -> Result<Round, Stop> {
        let (game, meter) = (self.stepper.game, &self.meter);
        let [movers, others] = &self.stepper.groups(state, meter)?.sides;
        let layout = &game.shape(state).layout;
        meter.spend(500)?;
        let find = |side: &Group, rest: &Group, states, inside| {
            plain_move(game, state, (side, rest), &Goal::reaching(game.position(state), states, inside), meter)
        };
        let find_reply = |rest: &Group| match ends.map(|ends| find(others, rest, ends, true)).transpose()?.flatten() {
            Some(reply) => Ok(Some(reply)),
            None => find(others, rest, target, false),
        };

        // The most telling attempt is one that would succeed if the others helped.
        let hopeful = find(&movers.joined(others), &Group::nobody(layout), target, true)?;
        let attempt = match hopeful {
            Some(joint) => joint.by(&self.stepper.sides.coalition),
            None => Move::of(layout, movers, &movers.favouring(layout, 0)),
        };
        let (reply, beats_all) = match find_reply(movers)? {
            Some(reply) => (reply, true),
            None => (find_reply(&attempt.committed(layout))?.expect("the state is losing"), false),
        };
        let total: Vec<_> =
            attempt.profile(layout).into_iter().zip(reply.profile(layout)).map(|(a, b)| a + b).collect();
        Ok(Round { state, next: game.position(state).after(&total)?, attempt, reply, beats_all })
    }
}
