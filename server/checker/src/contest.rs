//! Why a coalition operator holds or fails: a strategy, or a play that defeats the coalition.

mod counterplay;
mod strategy;

pub use counterplay::{Ending, Play, Round};
pub use strategy::Step;

use std::sync::Arc;

use crate::budget::Meter;
use crate::evaluate::Complying;
use crate::fixpoint::{self, History, Objective};
use crate::shape::Group;
use crate::step::{Goal, force};
use crate::stepper::Stepper;
use crate::{Budget, Checker, Coalition, Context, Game, Move, Path, StateId, StateSet, Stop, Unanswered};

/// A coalition operator, solved. For `[[C]]` the coalition plays for the opposite of the path,
/// so it wins exactly where the formula fails.
pub struct Contest<'a> {
    stepper: Stepper<'a>,
    objective: Objective,
    history: Arc<History>,
    meter: Meter,
}

impl Checker {
    pub fn contest(
        &self,
        coalition: &Coalition,
        dual: bool,
        path: Path,
        context: &Context,
        budget: &Budget,
    ) -> Result<Contest<'_>, Unanswered> {
        let complying = Complying::exactly(&context.complying);
        let question = self.evaluation(context, &budget.meter(), budget).question(coalition, dual, path, &complying)?;
        let mut stepper = Stepper::new(&self.game, question.0.clone());
        let history = self.cache.history(&question, || fixpoint::trace(&mut stepper, &question.1, &budget.meter()))?;
        Ok(Contest { stepper, objective: question.1, history, meter: budget.meter() })
    }
}

impl Contest<'_> {
    pub fn wins(&self, state: StateId) -> bool {
        self.history.winning.contains(state)
    }

    /// Whether there is still something to play for at the state.
    fn is_open(&self, state: StateId) -> bool {
        match &self.objective {
            Objective::Next(_) => true,
            Objective::Reach { open, .. } | Objective::Stay { open, .. } => open.contains(state),
        }
    }
}

/// A move of `side` that meets the goal whatever `rest` does. It is split among actions only if need be.
fn plain_move(
    game: &Game,
    state: StateId,
    (side, rest): (&Group, &Group),
    goal: &Goal<'_>,
    meter: &Meter,
) -> Result<Option<Move>, Stop> {
    let Some(found) = force(game.position(state), side, rest, goal, meter)? else { return Ok(None) };
    let shape = game.shape(state);
    let found = Move::of(&shape.layout, side, &found.profile(shape, side));
    for simpler in Move::unanimous(side).filter(|it| it.0.len() < found.0.len()) {
        if force(game.position(state), &simpler.committed(&shape.layout), rest, goal, meter)?.is_some() {
            return Ok(Some(simpler));
        }
    }
    Ok(Some(found))
}

/// The fixpoint's set as it stood before some round, which only ever goes back.
struct Rewind {
    states: StateSet,
    /// How many of the settled states are still in effect.
    applied: usize,
}

impl Rewind {
    fn new(contest: &Contest<'_>) -> Rewind {
        let states = if let Objective::Next(target) = &contest.objective { target } else { &contest.history.winning };
        Rewind { states: states.clone(), applied: contest.history.settled.len() }
    }

    /// Goes back to the set against which `state` was settled.
    fn back_to_round_of(&mut self, state: StateId, contest: &Contest<'_>) {
        let start = contest.history.round_of[state.index()] as usize;
        for &undone in &contest.history.settled[start..self.applied] {
            self.states.set(undone, !contest.wins(undone));
        }
        self.applied = start;
    }
}
