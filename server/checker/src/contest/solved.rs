//! A solved operator in an arena that can be walked state by state.

use std::rc::Rc;
use std::sync::Arc;

use crate::arena::{History, Members, Walkable};
use crate::budget::Meter;
use crate::fixpoint::{Objective, Solution};
use crate::{Move, StateId};

pub(super) struct Solved<'a, A: Walkable> {
    pub arena: &'a A,
    pub pre: A::Witness<'a>,
    pub objective: Objective<A::Set>,
    pub solution: Arc<Solution<A>>,
    pub meter: Rc<Meter>,
    /// The moves that the strategy tries before it seeks another, in order.
    pub moves: Vec<Arc<Move>>,
}

impl<A: Walkable> Solved<'_, A> {
    /// Whether there is still something to play for at the state.
    pub(super) fn is_open(&self, state: StateId) -> bool {
        self.objective.open().is_none_or(|open| open.contains(state))
    }

    /// The set that the coalition aims for in the last round of the fixpoint.
    pub(super) fn final_target(&self) -> Rewind<A::Set> {
        let states = if let Objective::Next(target) = &self.objective {
            target
        } else {
            &self.solution.winning
        };
        Rewind { states: A::Set::clone(states), rank: self.solution.history.end() }
    }
}

/// The fixpoint's set as it stood before some round. It only ever goes back.
pub(super) struct Rewind<S> {
    pub states: S,
    /// The changes before this rank are still in effect.
    pub rank: usize,
}

impl<S> Rewind<S> {
    /// Goes back to the set against which `state` was added or removed.
    pub(super) fn back_to_round_of(&mut self, state: StateId, history: &impl History<S>) {
        let rank = history.rank(state);
        history.undo(&mut self.states, rank..self.rank);
        self.rank = rank;
    }
}
