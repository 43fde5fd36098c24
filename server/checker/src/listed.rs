//! The arena whose states are all listed: a set is one bit for each, and Pre goes state by state.

mod committed;
mod history;
mod run_index;
mod stepper;
mod watchers;
mod witness;
mod worklist;

pub(crate) use witness::plain_move;

use std::ops::Range;
use std::sync::Arc;

use crate::arena::{Arena, Connective, Direction, Members, Pre, Set, Sides, Walkable, Witness};
use crate::budget::Meter;
use crate::step::Goal;
use crate::{Formula, Game, Move, Round, StateId, StateSet, Step, Stop, Unanswered};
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
            Formula::Selected(selection) => {
                let runs = self.selected(selection, meter).map_err(|error| error.stop())?;
                runs.iter().for_each(|run| states.insert_all(run.clone()));
            }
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
}

impl Walkable for Game {
    type Witness<'a> = Stepper<'a>;

    fn witness(&self, sides: Sides) -> Stepper<'_> {
        Stepper::new(self, sides)
    }
}

impl Witness for Stepper<'_> {
    type Set = StateSet;

    fn move_into(
        &mut self,
        state: StateId,
        target: &StateSet,
        meter: &Meter,
    ) -> Result<Move, Stop> {
        witness::move_into(self, state, target, meter)
    }

    fn leads_into(
        &mut self,
        state: StateId,
        play: &Arc<Move>,
        target: &StateSet,
        meter: &Meter,
    ) -> Result<bool, Stop> {
        committed::leads_into(self, state, play, target, meter)
    }

    fn cover(
        &mut self,
        state: StateId,
        play: &Arc<Move>,
        meter: &Meter,
        visit: &mut dyn FnMut(Range<usize>),
    ) -> Result<(), Stop> {
        committed::cover(self, state, play, meter, visit)
    }

    fn step(
        &mut self,
        state: StateId,
        play: &Arc<Move>,
        limit: usize,
        meter: &Meter,
    ) -> Result<Step, Stop> {
        committed::step(self, state, play, limit, meter)
    }

    fn reply_into(
        &mut self,
        state: StateId,
        play: &Arc<Move>,
        states: &StateSet,
        meter: &Meter,
    ) -> Result<Option<Move>, Stop> {
        let committed = committed::legal(self, state, play, meter)?;
        let position = self.game.position(state);
        let [movers, others] = &committed.sides;
        witness::plain_move(
            position,
            (others, movers),
            &Goal::reaching(position, states, true),
            meter,
        )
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

impl Members for StateSet {
    fn contains(&self, state: StateId) -> bool {
        self.contains(state)
    }

    fn insert(&mut self, state: StateId) {
        self.set(state, true);
    }

    fn members(&self) -> impl Iterator<Item = StateId> {
        self.iter()
    }

    fn first_missing(&self, states: Range<usize>) -> Option<StateId> {
        self.first_in(states, false).map(StateId::new)
    }
}

impl Set for StateSet {
    fn complement(&self) -> StateSet {
        self.complement()
    }

    /// Whoever asks has paid [`Arena::set_cost`].
    fn joined(self, connective: Connective, other: &StateSet, _: &Meter) -> Result<StateSet, Stop> {
        Ok(match connective {
            Connective::And => self.intersection(other),
            Connective::Or => self.union(other),
            Connective::AndNot => self.difference(other),
        })
    }
}
