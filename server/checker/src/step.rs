//! One step of the game: has a group a profile such that every profile of the others meets a goal?

mod compliers;
mod enumerate;
mod line;
mod moves;
mod record;
mod solver;
mod transitions;

use smallvec::SmallVec;

pub(crate) use compliers::Compliers;
pub use moves::Move;
pub use record::{Round, Step};
pub use transitions::Transition;
pub(crate) use transitions::transitions;

use crate::budget::Meter;
use crate::route::solve_or_enumerate;
use crate::shape::{Dynamics, Group, Profile, Shape};
use crate::{Route, StateId, StateSet, StateSpace, Stop};

/// One state, as far as a step from it is concerned.
#[derive(Clone, Copy)]
pub(crate) struct Position<'a> {
    pub shape: &'a Shape,
    /// One for each live rule of the shape; the state itself where the counts decide it.
    pub successors: &'a [StateId],
    pub space: &'a StateSpace,
    pub agents: i64,
    pub route: Route,
}

impl<'a> Position<'a> {
    fn dynamics(&self) -> Dynamics<'a> {
        self.shape.dynamics(self.space, self.agents)
    }

    /// The successor under a profile of all the agents.
    pub(crate) fn after(&self, profile: &[i64]) -> Result<StateId, Stop> {
        let (rule, counted) = self.dynamics().validated_outcome(profile)?;
        let fixed = || self.successors[self.shape.live.partition_point(|&live| live < rule)];
        Ok(counted.unwrap_or_else(fixed))
    }
}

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
    /// That the successor is `inside` the set, or not.
    pub(crate) fn reaching(position: Position<'_>, states: &'a StateSet, inside: bool) -> Goal<'a> {
        let shape = position.shape;
        let mut goal = Goal::never(shape);
        for (&rule, &successor) in shape.live.iter().zip(position.successors) {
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
    position: Position<'_>,
    movers: &Group,
    others: &Group,
    goal: &Goal<'_>,
    meter: &Meter,
) -> Result<Option<Found>, Stop> {
    let shape = position.shape;
    if let Some(line) = &shape.line
        && let Some((ours, theirs)) = movers.interval(&line.weights).zip(others.interval(&line.weights))
    {
        return Ok(line::force(line, ours, theirs, goal, meter)?.map(Found::OnLine));
    }
    let dynamics = position.dynamics();
    let [ours, theirs] = [movers, others].map(|group| group.profile_count(dynamics.layout));
    let each = dynamics.template.cost as f64;
    let solve = shape.nonlinear_rule.is_none().then_some(|| solver::force(dynamics, movers, others, goal, meter));
    let enumerate = || enumerate::force(dynamics, movers, others, goal, meter);
    let cost = ours.min(theirs) * each..ours * theirs * each;
    Ok(solve_or_enumerate(position.route, cost, meter, solve, enumerate)?.map(Found::Profile))
}
