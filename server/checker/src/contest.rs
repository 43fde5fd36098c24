//! Why a coalition operator holds or fails: a strategy, or a play that defeats the coalition.

mod counterplay;
mod strategy;
mod turn;

pub use counterplay::{Ending, Play};

use std::rc::Rc;
use std::sync::Arc;

use crate::arena::{Arena, History, Set};
use crate::budget::Meter;
use crate::fixpoint::{Challenge, Objective, Solution};
use crate::{Game, Move, Round, StateId, StateSet, Step, Stop, Unanswered};

/// A coalition operator, solved. For `[[C]]` the coalition plays for the opposite of the path,
/// so it wins exactly where the formula fails.
pub struct Contest<'a>(Solved<'a, Game>);

/// States at which a strategy plays one move.
#[non_exhaustive]
pub struct Region {
    pub play: Arc<Move>,
    /// They include all at which play under the strategy meets this move, and it wins at each.
    pub states: Arc<StateSet>,
    /// The first of them on the way from the start.
    pub first: StateId,
}

impl<'a> Contest<'a> {
    pub(crate) fn new(
        game: &'a Game,
        (sides, objective): Challenge<<Game as Arena>::Set>,
        solution: Arc<Solution<Game>>,
        meter: Meter,
    ) -> Contest<'a> {
        Contest(Solved {
            arena: game,
            pre: game.pre(sides),
            objective,
            solution,
            meter: Rc::new(meter),
            moves: Vec::new(),
        })
    }

    pub fn wins(&self, state: StateId) -> bool {
        Set::contains(&*self.0.solution.winning, state)
    }

    /// The first `limit` steps of a strategy from `start`, where the coalition must win. There is
    /// no step where the objective is already met. For a goal to reach, each step gets closer.
    pub fn strategy(&mut self, start: StateId, limit: usize) -> Result<Vec<Step>, Unanswered> {
        self.0.strategy(start, limit)
    }

    /// The strategy from `start` in as few regions as are found; `None` if they are many, or slow to find. Steps that
    /// are asked for afterwards agree with them.
    pub fn regions(&mut self, start: StateId) -> Result<Option<Vec<Region>>, Unanswered> {
        let region = |it: strategy::Played<StateSet>| Region {
            play: it.play,
            states: Arc::new(it.states),
            first: it.first,
        };
        Ok(self
            .if_affordable(|solved| solved.regions(start))?
            .flatten()
            .map(|regions| regions.into_iter().map(region).collect()))
    }

    /// Where a move wins as the strategy's own does, and where the objective is already met. `None` if that is slow to find.
    pub fn served_by(&mut self, play: &Arc<Move>) -> Result<Option<StateSet>, Unanswered> {
        self.if_affordable(|solved| solved.served_by(play))
    }

    /// Gives `work` a share of the budget, so that there is always enough left for a plainer answer.
    fn if_affordable<T>(
        &mut self,
        work: impl FnOnce(&mut Solved<'a, Game>) -> Result<T, Unanswered>,
    ) -> Result<Option<T>, Unanswered> {
        let meter = self.0.meter.clone();
        match meter.within(meter.left() / 16, || work(&mut self.0)) {
            Err(why) if why.stop != Stop::Cancelled => Ok(None),
            result => result.map(Some),
        }
    }

    /// Whether the objective is met or lost once play has come to the state; `None` while it is open.
    /// For `X`, this is the state after the one round.
    pub fn outcome(&self, state: StateId) -> Option<bool> {
        match &self.0.objective {
            Objective::Next(target) => Some(target.contains(state)),
            _ => (!self.0.is_open(state)).then(|| self.wins(state)),
        }
    }

    /// A move of the coalition, which is its strategy's if it wins, and the worst reply to that.
    pub fn turn(&mut self, state: StateId) -> Result<[Move; 2], Unanswered> {
        self.0.turn(state)
    }

    /// The first step of that strategy, sooner: if it can lead to more than `targets` states, its
    /// transitions may show only some of them, though more than so many.
    pub fn first_step(
        &mut self,
        start: StateId,
        targets: usize,
    ) -> Result<Option<Step>, Unanswered> {
        self.0.first_step(start, targets)
    }

    /// The first `limit` rounds of a play from `start`, where the coalition must lose.
    pub fn counterplay(&mut self, start: StateId, limit: usize) -> Result<Play, Unanswered> {
        let mut rounds = Vec::new();
        let ending = self.0.follow_play(start, limit, &mut |round| rounds.push(round))?;
        Ok(Play { rounds, ending })
    }

    /// The same play, round by round, for one that may be too long to keep.
    pub fn follow_play(
        &mut self,
        start: StateId,
        limit: usize,
        visit: &mut dyn FnMut(Round),
    ) -> Result<Ending, Unanswered> {
        self.0.follow_play(start, limit, visit)
    }
}

struct Solved<'a, A: Arena> {
    arena: &'a A,
    pre: A::Pre<'a>,
    objective: Objective<A::Set>,
    solution: Arc<Solution<A>>,
    meter: Rc<Meter>,
    /// The moves that the strategy tries before it seeks another, in order.
    moves: Vec<Arc<Move>>,
}

impl<A: Arena> Solved<'_, A> {
    /// Whether there is still something to play for at the state.
    fn is_open(&self, state: StateId) -> bool {
        match &self.objective {
            Objective::Next(_) => true,
            Objective::Reach { open, .. } | Objective::Stay { open, .. } => open.contains(state),
        }
    }

    /// The set that the coalition aims for in the last round of the fixpoint.
    fn final_target(&self) -> Rewind<A::Set> {
        let states = if let Objective::Next(target) = &self.objective {
            target
        } else {
            &self.solution.winning
        };
        Rewind { states: A::Set::clone(states), rank: self.solution.history.end() }
    }
}

/// The fixpoint's set as it stood before some round. It only ever goes back.
struct Rewind<S> {
    states: S,
    /// The changes before this rank are still in effect.
    rank: usize,
}

impl<S> Rewind<S> {
    /// Goes back to the set against which `state` was added or removed.
    fn back_to_round_of(&mut self, state: StateId, history: &impl History<S>) {
        let rank = history.rank(state);
        history.undo(&mut self.states, rank..self.rank);
        self.rank = rank;
    }
}
