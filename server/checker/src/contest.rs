//! Why a coalition operator holds or fails: a strategy, or a play that defeats the coalition.

mod counterplay;
mod strategy;

pub use counterplay::{Ending, Play};

use std::sync::Arc;

use crate::arena::{Arena, History, Set};
use crate::budget::Meter;
use crate::fixpoint::{Challenge, Objective, Solution};
use crate::{Game, Round, StateId, Step, Unanswered};

/// A coalition operator, solved. For `[[C]]` the coalition plays for the opposite of the path,
/// so it wins exactly where the formula fails.
pub struct Contest<'a>(Solved<'a, Game>);

impl<'a> Contest<'a> {
    pub(crate) fn new(
        game: &'a Game,
        (sides, objective): Challenge<<Game as Arena>::Set>,
        solution: Arc<Solution<Game>>,
        meter: Meter,
    ) -> Contest<'a> {
        Contest(Solved { arena: game, pre: game.pre(sides), objective, solution, meter })
    }

    pub fn wins(&self, state: StateId) -> bool {
        Set::contains(&*self.0.solution.winning, state)
    }

    /// The first `limit` steps of a strategy from `start`, where the coalition must win. There is
    /// no step where the objective is already met. For a goal to reach, each step gets closer.
    pub fn strategy(&mut self, start: StateId, limit: usize) -> Result<Vec<Step>, Unanswered> {
        self.0.strategy(start, limit)
    }

    /// The first step of that strategy, sooner: if it can lead to more than `targets` states, its
    /// transitions may show only some of them, though more than so many.
    pub fn first_step(
        &mut self,
        start: StateId,
        targets: usize,
    ) -> Result<Option<Step>, Unanswered> {
        self.0.first_step(start, targets)
    }

    /// The first `limit` rounds of a play from `start`, where the coalition must lose.
    pub fn counterplay(&mut self, start: StateId, limit: usize) -> Result<Play, Unanswered> {
        let mut rounds = Vec::new();
        let ending = self.0.follow_play(start, limit, &mut |round| rounds.push(round))?;
        Ok(Play { rounds, ending })
    }

    /// The same play, round by round, for one that may be too long to keep.
    pub fn follow_play(
        &mut self,
        start: StateId,
        limit: usize,
        visit: &mut dyn FnMut(Round),
    ) -> Result<Ending, Unanswered> {
        self.0.follow_play(start, limit, visit)
    }
}

struct Solved<'a, A: Arena> {
    arena: &'a A,
    pre: A::Pre<'a>,
    objective: Objective<A::Set>,
    solution: Arc<Solution<A>>,
    meter: Meter,
}

impl<A: Arena> Solved<'_, A> {
    /// Whether there is still something to play for at the state.
    fn is_open(&self, state: StateId) -> bool {
        match &self.objective {
            Objective::Next(_) => true,
            Objective::Reach { open, .. } | Objective::Stay { open, .. } => open.contains(state),
        }
    }

    /// The set that the coalition aims for in the last round of the fixpoint.
    fn final_target(&self) -> Rewind<A::Set> {
        let states = if let Objective::Next(target) = &self.objective {
            target
        } else {
            &self.solution.winning
        };
        Rewind { states: A::Set::clone(states), rank: self.solution.history.end() }
    }
}

/// The fixpoint's set as it stood before some round. It only ever goes back.
struct Rewind<S> {
    states: S,
    /// The changes before this rank are still in effect.
    rank: usize,
}

impl<S> Rewind<S> {
    /// Goes back to the set against which `state` was added or removed.
    fn back_to_round_of(&mut self, state: StateId, history: &impl History<S>) {
        let rank = history.rank(state);
        history.undo(&mut self.states, rank..self.rank);
        self.rank = rank;
    }
}
