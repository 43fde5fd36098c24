//! Which method decides a question about a step.

use std::ops::Range;

use crate::Stop;
use crate::budget::Meter;

/// Enumeration that costs no more than this is quicker than starting the solver.
const CHEAP: f64 = 4000.0;

/// How steps are decided. Tests force each way in turn and compare it with the definitions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Route {
    #[default]
    Fastest,
    /// The integer solver, wherever the guards are linear.
    Solver,
    Enumeration,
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
        Route::Solver => Some(u64::MAX),
        Route::Fastest if cost.end > CHEAP => Some(cost.end as u64),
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
