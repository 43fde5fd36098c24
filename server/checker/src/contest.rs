//! Why a coalition operator holds or fails: a strategy, or a play that defeats the coalition.

mod counterplay;
mod solved;
mod strategy;
mod turn;

pub use counterplay::{Ending, Play};

use std::rc::Rc;
use std::sync::Arc;

use crate::arena::Walkable;
use crate::budget::Meter;
use crate::fixpoint::{Challenge, Objective, Solution};
use crate::symbolic::SymbolicContest;
use crate::{Game, Move, Round, StateId, StateSet, Step, Stop, Unanswered};
use solved::Solved;

/// A coalition operator, solved. For `[[C]]` the coalition plays for the opposite of the path,
/// so it wins exactly where the formula fails.
///
/// Where the states are not listed, a step gives only some of its successors, and strategies and
/// plays are followed for a few dozen rounds.
pub struct Contest<'a>(Kind<'a>);

enum Kind<'a> {
    Listed(Box<Solved<'a, Game>>),
    Symbolic(Box<SymbolicContest<'a>>),
}

/// States at which a strategy plays one move.
#[non_exhaustive]
pub struct Region {
    /// In a crowd, those who may not play their part of it play anything.
    pub play: Arc<Move>,
    /// They include all at which play under the strategy meets this move, and it wins at each.
    pub states: Arc<StateSet>,
    /// The first of them on the way from the start.
    pub first: StateId,
}

impl<'a> Contest<'a> {
    pub(crate) fn listed(
        game: &'a Game,
        (sides, objective): Challenge<StateSet>,
        solution: Arc<Solution<Game>>,
        meter: Meter,
    ) -> Contest<'a> {
        let solved = Solved {
            arena: game,
            pre: game.witness(sides),
            objective,
            solution,
            meter: Rc::new(meter),
            moves: Vec::new(),
        };
        Contest(Kind::Listed(Box::new(solved)))
    }

    pub(crate) fn symbolic(contest: SymbolicContest<'a>) -> Contest<'a> {
        Contest(Kind::Symbolic(Box::new(contest)))
    }

    /// Whether its steps give every successor, and its strategies every state that they reach.
    pub fn is_exhaustive(&self) -> bool {
        matches!(self.0, Kind::Listed(_))
    }

    pub fn wins(&self, state: StateId) -> bool {
        match &self.0 {
            Kind::Listed(it) => it.solution.winning.contains(state),
            Kind::Symbolic(it) => it.solution.winning.contains(state),
        }
    }

    /// The first `limit` steps of a strategy from `start`, where the coalition must win. There is
    /// no step where the objective is already met. For a goal to reach, each step gets closer.
    pub fn strategy(&mut self, start: StateId, limit: usize) -> Result<Vec<Step>, Unanswered> {
        match &mut self.0 {
            Kind::Listed(it) => it.strategy(start, limit),
            Kind::Symbolic(it) => Ok(it.strategy(start, limit)?),
        }
    }

    /// The strategy from `start` in as few regions as are found; `None` if they are many, or slow
    /// to find. Steps that are asked for afterwards agree with them.
    pub fn regions(&mut self, start: StateId) -> Result<Option<Vec<Region>>, Unanswered> {
        let region = |it: strategy::Played<StateSet>| Region {
            play: it.play,
            states: Arc::new(it.states),
            first: it.first,
        };
        let found = match &mut self.0 {
            Kind::Listed(it) => if_affordable(&it.meter.clone(), 16, || {
                Ok(it.regions(start)?.map(|all| all.into_iter().map(region).collect()))
            }),
            Kind::Symbolic(it) => if_affordable(&it.meter.clone(), 2, || Ok(it.regions(start)?)),
        };
        found.map(Option::flatten)
    }

    /// Where a move wins as the strategy's own does, and where the objective is already met. `None`
    /// if that is slow to find.
    pub fn served_by(&mut self, play: &Arc<Move>) -> Result<Option<StateSet>, Unanswered> {
        let Kind::Listed(solved) = &mut self.0 else { return Ok(None) };
        if_affordable(&solved.meter.clone(), 16, || solved.served_by(play))
    }

    /// Whether the objective is met or lost once play has come to the state; `None` while it is
    /// open. For `X`, this is the state after the one round.
    pub fn outcome(&self, state: StateId) -> Option<bool> {
        let is_open = match &self.0 {
            Kind::Listed(it) => match &it.objective {
                Objective::Next(target) => return Some(target.contains(state)),
                _ => it.is_open(state),
            },
            Kind::Symbolic(it) => match &it.objective {
                Objective::Next(target) => return Some(target.contains(state)),
                _ => it.is_open(state),
            },
        };
        (!is_open).then(|| self.wins(state))
    }

    /// A move of the coalition, which is its strategy's if it wins, and the worst reply to that.
    pub fn turn(&mut self, state: StateId) -> Result<[Move; 2], Unanswered> {
        match &mut self.0 {
            Kind::Listed(it) => it.turn(state),
            Kind::Symbolic(it) => Ok(it.turn(state)?),
        }
    }

    /// The first step of that strategy, sooner: if it can lead to more than `targets` states, its
    /// transitions may show only some of them, though more than so many.
    pub fn first_step(
        &mut self,
        start: StateId,
        targets: usize,
    ) -> Result<Option<Step>, Unanswered> {
        match &mut self.0 {
            Kind::Listed(it) => it.first_step(start, targets),
            Kind::Symbolic(it) => Ok(it.step(start)?),
        }
    }

    /// The first `limit` rounds of a play from `start`, where the coalition must lose.
    pub fn counterplay(&mut self, start: StateId, limit: usize) -> Result<Play, Unanswered> {
        let mut rounds = Vec::new();
        let ending = self.follow_play(start, limit, &mut |round| rounds.push(round))?;
        Ok(Play { rounds, ending })
    }

    /// The same play, round by round, for one that may be too long to keep.
    pub fn follow_play(
        &mut self,
        start: StateId,
        limit: usize,
        visit: &mut dyn FnMut(Round),
    ) -> Result<Ending, Unanswered> {
        match &mut self.0 {
            Kind::Listed(it) => it.follow_play(start, limit, visit),
            Kind::Symbolic(it) => Ok(it.follow_play(start, limit, visit)?),
        }
    }
}

/// Gives `work` one in so many of the steps, so that there are always enough left for a plainer answer.
fn if_affordable<T>(
    meter: &Meter,
    share: u64,
    work: impl FnOnce() -> Result<T, Unanswered>,
) -> Result<Option<T>, Unanswered> {
    match meter.within(meter.left() / share, work) {
        Err(why) if why.stop != Stop::Cancelled => Ok(None),
        result => result.map(Some),
    }
}
