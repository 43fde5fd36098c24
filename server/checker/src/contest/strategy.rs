//! A winning strategy, at the states that play can reach under it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Solved;
use crate::arena::{Arena, History, Pre, Set};
use crate::fixpoint::Objective;
use crate::{StateId, Step, Unanswered};

impl<A: Arena> Solved<'_, A> {
    pub(super) fn first_step(
        &mut self,
        state: StateId,
        targets: usize,
    ) -> Result<Option<Step>, Unanswered> {
        if !self.is_open(state) {
            return Ok(None);
        }
        let mut target = self.final_target();
        if matches!(self.objective, Objective::Reach { .. }) {
            target.back_to_round_of(state, &self.solution.history);
        }
        self.pre
            .step_into(state, &target.states, targets, &self.meter)
            .map(Some)
            .map_err(|stop| stop.at(state))
    }

    pub(super) fn strategy(
        &mut self,
        start: StateId,
        limit: usize,
    ) -> Result<Vec<Step>, Unanswered> {
        let must_progress = matches!(self.objective, Objective::Reach { .. });
        let history = &self.solution.history;
        let mut target = self.final_target();
        let mut seen = self.arena.nowhere();
        seen.insert(start);
        // The highest rank comes first, so that the target only shrinks; then the first found.
        let mut pending = BinaryHeap::from([(0, Reverse(0), start)]);
        let mut found = 0;
        let mut steps = Vec::new();
        while let Some((_, _, state)) = pending.pop().filter(|_| steps.len() < limit) {
            if !self.is_open(state) {
                continue;
            }
            if must_progress {
                target.back_to_round_of(state, history);
            }
            let step = self
                .pre
                .step_into(state, &target.states, usize::MAX, &self.meter)
                .map_err(|stop| stop.at(state))?;
            for &(low, high) in step.transitions.iter().flat_map(|it| it.targets.ranges()) {
                let mut run = low as usize..high as usize + 1;
                while let Some(next) = seen.first_missing(run.clone()) {
                    seen.insert(next);
                    found += 1;
                    pending.push((
                        if must_progress { history.rank(next) } else { 0 },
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
}
