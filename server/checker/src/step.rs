//! One step of the game: has a group a profile such that every profile of the others meets a goal?

mod compliers;
mod enumerate;
mod extremes;
pub(crate) mod line;
mod moves;
mod record;
mod solver;
mod transitions;

use smallvec::SmallVec;

pub(crate) use compliers::{Compliers, Undecided};
pub(crate) use extremes::bound;
pub use moves::Move;
pub use record::{Round, Step};
pub use transitions::Transition;
pub(crate) use transitions::transitions;

use crate::budget::Meter;
use crate::expr::{Scope, parameter_values};
use crate::route::solve_or_enumerate;
use crate::shape::{Dynamics, Group, Profile, Shape};
use crate::{Route, StateId, StateSet, StateSpace, Stop};

/// One state, as far as a step from it is concerned.
#[derive(Clone, Copy)]
pub(crate) struct Position<'a> {
    pub state: StateId,
    pub shape: &'a Shape,
    /// One for each class of profiles if the shape has those, and otherwise for each live rule.
    pub successors: &'a [StateId],
    pub space: &'a StateSpace,
    pub agents: i64,
    pub route: Route,
}

impl Position<'_> {
    /// Lends `work` all that it needs to evaluate the rules here.
    fn with_dynamics<T>(&self, work: impl FnOnce(Dynamics<'_>) -> T) -> T {
        let Position { shape, space, agents, .. } = *self;
        let parameters =
            shape.classes.as_ref().map(|_| parameter_values(&space.parameters(self.state)));
        let scope = Scope::new(agents, parameters.as_deref().unwrap_or(&shape.holes));
        work(Dynamics { template: &shape.template, layout: &shape.layout, scope, space })
    }

    /// Whether the solver can be asked. A listed state has too few profiles to need it.
    fn is_linear(&self) -> bool {
        self.shape.nonlinear_rule.is_none() && self.shape.classes.is_none()
    }

    /// The successor by a live rule whose target reads no count.
    fn fixed_successor(&self, rule: usize) -> StateId {
        self.successors[self.shape.live.partition_point(|&live| live < rule)]
    }

    /// The rule that fires under a profile of all the agents, and the successor.
    pub(crate) fn after(&self, profile: &[i64]) -> Result<(usize, StateId), Stop> {
        let (rule, counted) = self.with_dynamics(|dynamics| dynamics.validated_outcome(profile))?;
        Ok((rule, counted.unwrap_or_else(|| self.fixed_successor(rule))))
    }
}

/// What it means for the goal when a rule fires.
#[derive(Clone, Copy)]
enum Aim<'a> {
    Decided(bool),
    /// The goal is met if the successor's membership in the set is as given.
    Membership(&'a StateSet, bool),
}

pub(crate) struct Goal<'a> {
    /// For each rule of the shape.
    aims: SmallVec<[Aim<'a>; 4]>,
    /// The one aim that they all come to, if the rule that fires does not matter.
    overall: Option<Aim<'a>>,
}

impl Aim<'_> {
    /// `successor` is present if the counts decide it.
    #[inline]
    fn is_met_at(self, successor: Option<StateId>) -> bool {
        match self {
            Aim::Decided(is_met) => is_met,
            Aim::Membership(states, inside) => {
                states.contains(successor.expect("the rule has a target")) == inside
            }
        }
    }
}

impl<'a> Goal<'a> {
    /// That the successor is `inside` the set, or not.
    pub(crate) fn reaching(position: Position<'_>, states: &'a StateSet, inside: bool) -> Goal<'a> {
        let shape = position.shape;
        let overall = Aim::Membership(states, inside);
        let mut goal = Goal { overall: Some(overall), ..Goal::never(shape) };
        for (exit, &rule) in shape.live.iter().enumerate() {
            let is_met = || overall.is_met_at(Some(position.successors[exit]));
            goal.aims[rule] = if shape.is_counted(rule) { overall } else { Aim::Decided(is_met()) };
        }
        goal
    }

    pub(crate) fn firing(shape: &Shape, rule: usize) -> Goal<'a> {
        let mut goal = Goal::never(shape);
        goal.aims[rule] = Aim::Decided(true);
        goal
    }

    fn never(shape: &Shape) -> Goal<'a> {
        Goal {
            aims: smallvec::smallvec![Aim::Decided(false); shape.template.rules.len()],
            overall: None,
        }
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
            Found::OnLine(value) => movers
                .profile_with(&shape.line.as_ref().expect("it was found on it").weights, value),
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
    if let Some((line, window)) = line::applies(shape, movers, others) {
        return Ok(line::force(line, window, goal, &mut line::PlainScan, meter)?.map(Found::OnLine));
    }
    let [ours, theirs] = [movers, others].map(|group| group.profile_count(&shape.layout));
    if let Some((classes, aim)) = shape.classes.as_ref().zip(goal.overall) {
        let meets =
            |profile: &[i64]| Ok(aim.is_met_at(Some(position.successors[classes.of(profile)])));
        return Ok(
            enumerate::force(&shape.layout, [movers, others], meets, meter)?.map(Found::Profile)
        );
    }
    position.with_dynamics(|dynamics| {
        let solve = || {
            solver::force(dynamics, [movers, others], goal, position.route != Route::Solver, meter)
        };
        let meets = |profile: &[i64]| {
            meter.spend(dynamics.template.cost)?;
            let (rule, successor) = dynamics.validated_outcome(profile)?;
            Ok(goal.aims[rule].is_met_at(successor))
        };
        let enumerate = || enumerate::force(&shape.layout, [movers, others], meets, meter);
        let each = dynamics.template.cost as f64;
        let cost = ours.min(theirs) * each..ours * theirs * each;
        let found = solve_or_enumerate(
            position.route,
            cost,
            meter,
            position.is_linear().then_some(solve),
            enumerate,
        )?;
        Ok(found.map(Found::Profile))
    })
}
