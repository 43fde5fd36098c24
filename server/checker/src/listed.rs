//! The arena whose states are all listed: a set is one bit for each, and Pre goes state by state.

mod history;
mod run_index;
mod stepper;
mod watchers;
mod witness;
mod worklist;

use std::ops::Range;

use crate::arena::{Arena, Direction, Pre, Set, Sides};
use crate::budget::Meter;
use crate::{Formula, Game, Round, StateId, StateSet, Step, Stop, Unanswered};
use history::Changes;
use stepper::Stepper;

impl Arena for Game {
    type Set = StateSet;
    type History = Changes;
    type Pre<'a> = Stepper<'a>;

    fn agents(&self) -> i64 {
        self.agents
    }

    fn nowhere(&self) -> StateSet {
        StateSet::empty(self.space.len())
    }

    fn set_cost(&self) -> usize {
        StateSet::cost(self.space.len())
    }

    fn add_atom(&self, atom: &Formula, states: &mut StateSet, meter: &Meter) -> Result<(), Stop> {
        match atom {
            Formula::Proposition(proposition) => {
                meter.spend(2 * self.add_labelled(*proposition, states))?
            }
            Formula::States(run) => states.insert_all(run.clone()),
            Formula::Selected(selection) => states.insert_all(self.select(selection)),
            _ => unreachable!("it has parts"),
        }
        Ok(())
    }

    fn pre(&self, sides: Sides) -> Stepper<'_> {
        Stepper::new(self, sides)
    }
}

impl Pre for Stepper<'_> {
    type Set = StateSet;
    type History = Changes;

    fn of(&mut self, target: &StateSet, meter: &Meter) -> Result<StateSet, Unanswered> {
        worklist::pre(self, target, meter)
    }

    fn saturate(
        &mut self,
        set: &mut StateSet,
        open: &StateSet,
        direction: Direction,
        meter: &Meter,
    ) -> Result<Changes, Unanswered> {
        worklist::saturate(self, set, open, direction, meter)
    }

    fn step_into(
        &mut self,
        state: StateId,
        target: &StateSet,
        limit: usize,
        meter: &Meter,
    ) -> Result<Step, Stop> {
        witness::step_into(self, state, target, limit, meter)
    }

    fn round_avoiding(
        &mut self,
        state: StateId,
        target: &StateSet,
        preferred: Option<&StateSet>,
        meter: &Meter,
    ) -> Result<Round, Stop> {
        witness::round_avoiding(self, state, target, preferred, meter)
    }
}

impl Set for StateSet {
    fn contains(&self, state: StateId) -> bool {
        self.contains(state)
    }

    fn insert(&mut self, state: StateId) {
        self.set(state, true);
    }

    fn first_missing(&self, states: Range<usize>) -> Option<StateId> {
        self.first_in(states, false).map(StateId::new)
    }

    fn complement(&self) -> StateSet {
        self.complement()
    }

    fn union(self, other: &StateSet) -> StateSet {
        self.union(other)
    }

    fn intersection(self, other: &StateSet) -> StateSet {
        self.intersection(other)
    }

    fn difference(self, other: &StateSet) -> StateSet {
        self.difference(other)
    }
}
