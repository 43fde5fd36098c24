//! Some members of a family, named in a way that does not depend on how states are numbered.

use std::ops::Range;
use std::sync::Arc;

use crate::budget::Meter;
use crate::compiled::Machine;
use crate::memo::Memo;
use crate::{Expr, FamilyId, Fault, Game, StateId, Stop};

/// Endless edits would otherwise leave endless selections behind.
const MAX_REMEMBERED: usize = 512;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Selection {
    pub family: FamilyId,
    /// The value of each parameter; empty for the whole family.
    pub values: Vec<i64>,
    /// Of those states, it takes the ones where this holds.
    pub condition: Option<Expr>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum SelectionError {
    /// In the condition, at the state with these parameters.
    Fault(Box<Fault>, Vec<i64>),
    Stopped(Stop),
}

impl From<Stop> for SelectionError {
    fn from(stop: Stop) -> SelectionError {
        SelectionError::Stopped(stop)
    }
}

impl SelectionError {
    /// A fault must never pass for a truth value, so it ends the work too.
    pub(crate) fn stop(&self) -> Stop {
        if let SelectionError::Stopped(stop) = self { *stop } else { Stop::Overflow }
    }
}

type Runs = Arc<[Range<usize>]>;

/// The states of the selections that have a condition.
pub(crate) struct Selected(Memo<Selection, Result<Runs, SelectionError>>);

impl Default for Selected {
    fn default() -> Selected {
        Selected(Memo::with_capacity(MAX_REMEMBERED))
    }
}

impl Selection {
    /// The whole family.
    pub fn of(family: FamilyId) -> Selection {
        Selection { family, values: Vec::new(), condition: None }
    }
}

impl Game {
    /// The indices of the selected states, as runs in order.
    pub(crate) fn selected(
        &self,
        selection: &Selection,
        meter: &Meter,
    ) -> Result<Runs, SelectionError> {
        let runs =
            |selection: &Selection| selection.runs(&self.space, self.agents, self.route, meter);
        if selection.condition.is_none() {
            return runs(selection);
        }
        let filter = |selection: &Selection| match runs(selection) {
            Err(SelectionError::Stopped(stop)) => Err(stop.into()),
            result => Ok(result),
        };
        self.selected.0.get_or_compute(selection.clone(), meter, filter).map_err(|why| why.stop)?
    }
}

impl Selection {
    /// For states that are numbered.
    pub(crate) fn runs(
        &self,
        space: &crate::StateSpace,
        agents: i64,
        route: crate::Route,
        meter: &Meter,
    ) -> Result<Runs, SelectionError> {
        let Selection { family, values, condition } = self;
        let family = *family;
        let states = match space.find_whole(family, values.iter().copied().map(Some)) {
            _ if values.is_empty() => space.members(family),
            state => state.map_or(0..0, |state| state.index()..state.index() + 1),
        };
        let Some(condition) = condition else {
            return Ok(Some(states).into_iter().filter(|run| !run.is_empty()).collect());
        };
        let bounds = space.bounds(family);
        let mut machine = Machine::new(&bounds, 0, agents, route.compiles(states.len()));
        let condition = machine.prepare(condition);
        let cost = bounds.len() + machine.cost() + condition.cost();
        let mut runs: Vec<Range<usize>> = Vec::new();
        for state in states {
            meter.spend(cost)?;
            machine.enter(|parameters| {
                space.write_parameters(family, StateId::new(state), parameters)
            });
            let faulty =
                |fault: Box<Fault>| SelectionError::Fault(fault, machine.parameters().to_vec());
            if machine.allows(Some(&condition)).map_err(faulty)? {
                match runs.last_mut().filter(|last| last.end == state) {
                    Some(last) => last.end += 1,
                    None => runs.push(state..state + 1),
                }
            }
        }
        Ok(runs.into())
    }
}
