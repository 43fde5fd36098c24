//! All that formulas, fixpoints and strategies ask of a game: sets of its states, and Pre.
//!
//! Pre(Z) is the set of states where a coalition has a move that leads into Z whatever the others
//! do. `listed` implements these traits with one bit for each state, and `symbolic` with decision
//! diagrams. A strategy is walked state by state only in a [`Walkable`] arena.

use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use crate::budget::Meter;
use crate::step::Compliers;
use crate::{Coalition, Formula, Move, Norm, Round, StateId, Step, Stop, Unanswered};

/// Who moves, and who keeps to which norm on each side.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Sides {
    pub coalition: Coalition,
    pub norm: Option<Arc<Norm>>,
    pub complying_members: Compliers,
    pub complying_others: Compliers,
}

/// A game with a way to represent sets of its states.
pub(crate) trait Arena {
    type Set: Set;
    type History: Default;
    type Pre<'a>: Pre<Set = Self::Set, History = Self::History>
    where
        Self: 'a;

    fn agents(&self) -> i64;

    /// The empty set.
    fn nowhere(&self) -> Self::Set;

    /// The budget's price for one operation on whole sets.
    fn set_cost(&self) -> usize;

    /// Adds the states where a formula without parts holds.
    fn add_atom(&self, atom: &Formula, states: &mut Self::Set, meter: &Meter) -> Result<(), Stop>;

    fn pre(&self, sides: Sides) -> Self::Pre<'_>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Connective {
    And,
    Or,
    AndNot,
}

pub(crate) trait Set: Clone + Eq + Hash {
    fn complement(&self) -> Self;
    fn joined(self, connective: Connective, other: &Self, meter: &Meter) -> Result<Self, Stop>;

    fn and(self, other: &Self, meter: &Meter) -> Result<Self, Stop> {
        self.joined(Connective::And, other, meter)
    }

    fn or(self, other: &Self, meter: &Meter) -> Result<Self, Stop> {
        self.joined(Connective::Or, other, meter)
    }

    fn without(self, other: &Self, meter: &Meter) -> Result<Self, Stop> {
        self.joined(Connective::AndNot, other, meter)
    }
}

/// An arena whose states are few enough to visit one by one.
pub(crate) trait Walkable: Arena<Set: Members, History: History<Self::Set>> {
    type Witness<'a>: Witness<Set = Self::Set>
    where
        Self: 'a;

    fn witness(&self, sides: Sides) -> Self::Witness<'_>;
}

pub(crate) trait Members: Set {
    fn contains(&self, state: StateId) -> bool;
    fn insert(&mut self, state: StateId);
    fn members(&self) -> impl Iterator<Item = StateId>;
    /// The first state that is not a member, of those with these indices.
    fn first_missing(&self, states: Range<usize>) -> Option<StateId>;
}

/// How a fixpoint changes its set from round to round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    /// Open states that are in Pre of the set join it.
    Growing,
    /// Open states that are not in Pre of the set leave it.
    Shrinking,
}

/// Pre for one choice of sides. It may remember what it has solved.
pub(crate) trait Pre {
    type Set;
    type History;

    fn of(&mut self, target: &Self::Set, meter: &Meter) -> Result<Self::Set, Unanswered>;

    /// Changes `set` in one direction, at `open` states only, until nothing more changes.
    fn saturate(
        &mut self,
        set: &mut Self::Set,
        open: &Self::Set,
        direction: Direction,
        meter: &Meter,
    ) -> Result<Self::History, Unanswered>;
}

/// The moves that show why a state is in Pre of a set, or is not.
pub(crate) trait Witness {
    type Set;

    /// A move that leads into `target`, at a state that is in Pre of it.
    fn move_into(
        &mut self,
        state: StateId,
        target: &Self::Set,
        meter: &Meter,
    ) -> Result<Move, Stop>;

    /// Whether the move is legal at the state, and leads into `target` whatever the others do.
    fn leads_into(
        &mut self,
        state: StateId,
        play: &Arc<Move>,
        target: &Self::Set,
        meter: &Meter,
    ) -> Result<bool, Stop>;

    /// Visits runs of states that cover all that can come of a legal move.
    fn cover(
        &mut self,
        state: StateId,
        play: &Arc<Move>,
        meter: &Meter,
        visit: &mut dyn FnMut(Range<usize>),
    ) -> Result<(), Stop>;

    /// Exactly what can come of a legal move. The transitions may be left incomplete once they have
    /// more than `limit` targets.
    fn step(
        &mut self,
        state: StateId,
        play: &Arc<Move>,
        limit: usize,
        meter: &Meter,
    ) -> Result<Step, Stop>;

    /// A reply to a legal move that leads to one of the states, if there is one.
    fn reply_into(
        &mut self,
        state: StateId,
        play: &Arc<Move>,
        states: &Self::Set,
        meter: &Meter,
    ) -> Result<Option<Move>, Stop>;

    /// How the others keep play out of `target`, at a state that is not in Pre of it. Where they
    /// can, they go to one of the `preferred` states.
    fn round_avoiding(
        &mut self,
        state: StateId,
        target: &Self::Set,
        preferred: Option<&Self::Set>,
        meter: &Meter,
    ) -> Result<Round, Stop>;
}

/// The order in which a fixpoint added or removed states. Strategies are read from it.
pub(crate) trait History<S> {
    /// The rank after the last change.
    fn end(&self) -> usize;

    /// A changed state's place in the order. States of one round have the same.
    fn rank(&self, state: StateId) -> usize;

    /// Takes back, in `set`, the changes with these ranks.
    fn undo(&self, set: &mut S, ranks: Range<usize>);
}
