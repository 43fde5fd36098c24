//! A winning strategy, at the states that play can reach under it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Contest, Rewind, plain_move};
use crate::fixpoint::Objective;
use crate::step::{Goal, transitions};
use crate::{ActionId, Move, Ranges, StateId, StateSet, Stop, Transition, Unanswered};

/// The coalition's move at one state, and what can come of it.
#[derive(Clone, Debug)]
pub struct Step {
    pub state: StateId,
    pub play: Arc<Move>,
    /// For each action, the fewest and the most who then play it in all.
    pub totals: Arc<[(ActionId, i64, i64)]>,
    pub transitions: Vec<Transition>,
}

impl Contest<'_> {
    /// The first `limit` steps of a strategy from `start`, where the coalition must win. There is
    /// no step where the objective is already met. For a goal to reach, each step gets closer.
    pub fn strategy(&mut self, start: StateId, limit: usize) -> Result<Vec<Step>, Unanswered> {
        let must_progress = matches!(self.objective, Objective::Reach { .. });
        let mut target = Rewind::new(self);
        let mut seen = StateSet::empty(self.history.winning.universe());
        seen.set(start, true);
        let mut pending = BinaryHeap::from([(0, Reverse(0), start)]);
        let (mut steps, mut known, mut found) = (Vec::new(), FxHashMap::default(), 0);
        while let Some((_, _, state)) = pending.pop().filter(|_| steps.len() < limit) {
            if !self.is_open(state) {
                continue;
            }
            if must_progress {
                target.back_to_round_of(state, self);
            }
            let key = self.stepper.key(state, &target.states);
            let step = match key.and_then(|key| known.get(&key)) {
                Some(like) => self.repeat(like, state),
                None => {
                    self.step(state, &target.states).inspect(|step| known.extend(key.map(|key| (key, step.clone()))))
                }
            };
            let step = step.map_err(|stop| stop.at(state))?;
            for &(low, high) in step.transitions.iter().flat_map(|it| it.targets.ranges()) {
                let mut run = low as usize..high as usize + 1;
                while let Some(next) = seen.first_in(run.clone(), false).map(StateId::new) {
                    seen.set(next, true);
                    found += 1;
                    pending.push((
                        if must_progress { self.history.round_of[next.index()] } else { 0 },
                        Reverse(found),
                        next,
                    ));
                    run.start = next.index();
                }
            }
            steps.push(step);
            if matches!(self.objective, Objective::Next(_)) {
                break;
            }
        }
        Ok(steps)
    }

    fn step(&mut self, state: StateId, target: &StateSet) -> Result<Step, Stop> {
        let (game, meter) = (self.stepper.game, &self.meter);
        let [movers, others] = &self.stepper.groups(state, meter)?.sides;
        let shape = game.shape(state);
        meter.spend(500)?;
        let found =
            plain_move(game, state, (movers, others), &Goal::reaching(game.position(state), target, true), meter)?;
        let play = found.expect("the state is winning");
        let everyone = play.committed(&shape.layout).joined(others);
        let transitions = transitions(game.position(state), &everyone, meter)?;
        Ok(Step { state, play: Arc::new(play), totals: everyone.totals().into(), transitions })
    }

    /// The step `like`, at another state that poses the same question.
    fn repeat(&self, like: &Step, state: StateId) -> Result<Step, Stop> {
        let game = self.stepper.game;
        self.meter.spend(100 * like.transitions.len())?;
        let exits = game.shape(state).live.iter().zip(game.successors(state));
        let transitions =
            exits.filter(|(rule, _)| like.transitions.iter().any(|it| it.rule == **rule)).map(|(&rule, next)| {
                Transition { rule, targets: Ranges::between(next.index() as i64, next.index() as i64) }
            });
        Ok(Step { state, play: like.play.clone(), totals: like.totals.clone(), transitions: transitions.collect() })
    }
}
