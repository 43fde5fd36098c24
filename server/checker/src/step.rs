//! One step of the game: has a group a profile such that every profile of the others meets a goal?

mod compliers;
mod enumerate;
mod group;
mod line;
mod moves;
mod polytope;
mod solver;
mod stepper;
#[cfg(test)]
mod testing;
mod transitions;
mod verdicts;

use std::ops::Range;

use smallvec::SmallVec;

pub(crate) use compliers::Compliers;
pub(crate) use group::Group;
pub use moves::Move;
pub(crate) use stepper::{Sides, Solved, Stepper};
pub(crate) use transitions::transitions;
pub(crate) use verdicts::Verdicts;

use crate::budget::Meter;
use crate::game::{Profile, Shape};
use crate::{Game, Route, StateId, StateSet, Stop};

/// Enumeration that costs no more than this is quicker than starting the solver.
const CHEAP: f64 = 4000.0;

/// What it means for the goal when a rule fires.
#[derive(Clone, Copy)]
enum Aim<'a> {
    Decided(bool),
    /// The goal is met if the successor's membership in the set is as given.
    Membership(&'a StateSet, bool),
}

/// An aim for each rule of a shape.
pub(crate) struct Goal<'a>(SmallVec<[Aim<'a>; 4]>);

impl<'a> Goal<'a> {
    /// That the successor of `state` is `inside` the set, or not.
    pub(crate) fn reaching(game: &Game, state: StateId, states: &'a StateSet, inside: bool) -> Goal<'a> {
        let shape = game.shape(state);
        let mut goal = Goal::never(shape);
        for (&rule, &successor) in shape.live.iter().zip(game.successors(state)) {
            goal.0[rule] = match shape.is_counted(rule) {
                true => Aim::Membership(states, inside),
                false => Aim::Decided(states.contains(successor) == inside),
            };
        }
        goal
    }

    pub(crate) fn firing(shape: &Shape, rule: usize) -> Goal<'a> {
        let mut goal = Goal::never(shape);
        goal.0[rule] = Aim::Decided(true);
        goal
    }

    fn never(shape: &Shape) -> Goal<'a> {
        Goal(smallvec::smallvec![Aim::Decided(false); shape.template.rules.len()])
    }
}

/// A winning profile, or enough to make one.
pub(crate) enum Found {
    OnLine(i64),
    Profile(Profile),
}

impl Found {
    pub(crate) fn profile(self, shape: &Shape, movers: &Group) -> Profile {
        match self {
            Found::OnLine(value) => {
                movers.profile_with(&shape.line.as_ref().expect("it was found on it").weights, value)
            }
            Found::Profile(profile) => profile,
        }
    }
}

/// A profile of `movers` that meets the goal whatever `others` do. Together they are all agents.
pub(crate) fn force(
    game: &Game,
    state: StateId,
    movers: &Group,
    others: &Group,
    goal: &Goal<'_>,
    meter: &Meter,
) -> Result<Option<Found>, Stop> {
    let shape = game.shape(state);
    if let Some(line) = &shape.line
        && let Some((ours, theirs)) = movers.interval(&line.weights).zip(others.interval(&line.weights))
    {
        return Ok(line::force(line, ours, theirs, goal, meter)?.map(Found::OnLine));
    }
    let dynamics = game.dynamics(state);
    let [ours, theirs] = [movers, others].map(|group| group.profile_count(dynamics.layout));
    let each = dynamics.template.cost as f64;
    let solve = shape.nonlinear_rule.is_none().then_some(|| solver::force(dynamics, movers, others, goal, meter));
    let enumerate = || enumerate::force(dynamics, movers, others, goal, meter);
    let cost = ours.min(theirs) * each..ours * theirs * each;
    Ok(solve_or_enumerate(game.route, cost, meter, solve, enumerate)?.map(Found::Profile))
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
    match (solve, route) {
        (Some(solve), Route::Solver) => return solve(),
        (Some(solve), Route::Fastest) if cost.end > CHEAP => match meter.within(cost.end, solve) {
            Err(why @ (Stop::OverBudget | Stop::Overflow)) => stop = why,
            solved => return solved,
        },
        _ => {}
    }
    if cost.start <= meter.left() { enumerate() } else { Err(stop) }
}
