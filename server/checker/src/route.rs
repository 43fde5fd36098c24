//! Which method decides a question about a step.

use std::ops::Range;

use crate::Stop;
use crate::budget::Meter;

/// Enumeration that costs no more than this is quicker than starting the solver.
const CHEAP: f64 = 4000.0;

/// Compiling the expressions of a family pays from so many states on.
const STATES_WORTH_COMPILING: usize = 16;

/// How steps are decided. Tests force each way in turn and compare it with the definitions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    #[default]
    Fastest,
    /// The integer solver, wherever the guards are linear.
    Solver,
    /// Profile by profile, with nothing compiled.
    Enumeration,
    /// The solver, unless each side has one move that is best in every respect.
    Extremes,
    /// A table of successors, wherever the rules compile and the profiles are not too many.
    Table,
    /// The fastest way, but never decision diagrams where the states can be listed.
    Listed,
    /// Decision diagrams, wherever the rules are linear.
    Symbolic,
    /// The same, with every fixpoint accelerated from its first round.
    Accelerated,
}

impl Route {
    pub(crate) fn is_symbolic(self) -> bool {
        matches!(self, Route::Symbolic | Route::Accelerated)
    }

    /// How the steps of listed states are decided.
    pub(crate) fn for_listing(self) -> Route {
        if self.is_symbolic() || self == Route::Listed { Route::Fastest } else { self }
    }

    /// Whether the expressions of a family with so many states are compiled.
    pub(crate) fn compiles(self, states: usize) -> bool {
        match self {
            Route::Fastest => states >= STATES_WORTH_COMPILING,
            route => route != Route::Enumeration,
        }
    }
}

/// Gives the solver, if there is one, as many steps as enumeration would `cost` at worst, and then
/// enumerates. So no question takes much longer than the better of the two.
pub(crate) fn solve_or_enumerate<T>(
    route: Route,
    cost: Range<f64>,
    meter: &Meter,
    solve: Option<impl FnOnce() -> Result<T, Stop>>,
    enumerate: impl FnOnce() -> Result<T, Stop>,
) -> Result<T, Stop> {
    let mut stop = Stop::OverBudget;
    let allowance = match route {
        Route::Solver | Route::Extremes => Some(u64::MAX),
        Route::Fastest | Route::Table if cost.end > CHEAP => Some(cost.end as u64),
        _ => None,
    };
    if let Some((solve, allowance)) = solve.zip(allowance) {
        match meter.within(allowance, solve) {
            Err(why @ (Stop::OverBudget | Stop::Overflow)) => stop = why,
            solved => return solved,
        }
    }
    if meter.has_room_for(cost.start as u64) { enumerate() } else { Err(stop) }
}
