//! A winning strategy, at the states that play can reach under it.
//!
//! A move that has been played is played again wherever it wins, so that the strategy has few
//! regions: sets of states with one move.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::solved::{Rewind, Solved};
use crate::arena::{History, Members, Walkable, Witness};
use crate::fixpoint::Objective;
use crate::{Move, StateId, Step, Stop, Unanswered};

/// A strategy with more moves than this is not told by regions, and no more are tried again.
const MAX_REGIONS: usize = 16;

/// So many moves each get a turn at being tried first, in a strategy of up to so many states.
const MOVES_PROMOTED: usize = 4;
const STATES_REPLANNED: usize = 20_000;

/// One move, and the states at which it is played.
pub(super) struct Played<S> {
    pub play: Arc<Move>,
    pub states: S,
    /// The first of them on the way from the start.
    pub first: StateId,
    size: usize,
    /// How often the walk came to it from another region.
    entries: usize,
}

/// Fewer regions are plainer, and so are regions that play leaves less often.
fn intricacy<S>(regions: &[Played<S>]) -> (usize, usize) {
    (regions.len(), regions.iter().map(|region| region.entries).sum())
}

/// The states that a walk along the strategy has yet to visit.
struct Frontier<S> {
    seen: S,
    /// The highest rank comes first, so that the target only shrinks; then the first found.
    pending: BinaryHeap<(usize, Reverse<usize>, StateId)>,
    found: usize,
}

impl<S: Members> Frontier<S> {
    /// Adds those of the states that are in `target`.
    fn add(&mut self, mut states: Range<usize>, target: &S, rank: impl Fn(StateId) -> usize) {
        while let Some(next) = self.seen.first_missing(states.clone()) {
            self.seen.insert(next);
            states.start = next.index();
            if target.contains(next) {
                self.found += 1;
                self.pending.push((rank(next), Reverse(self.found), next));
            }
        }
    }
}

impl<A: Walkable> Solved<'_, A> {
    fn must_progress(&self) -> bool {
        matches!(self.objective, Objective::Reach { .. })
    }

    /// Makes `target` what the coalition must lead into at an open state where it wins.
    fn aim_for(&self, state: StateId, target: &mut Rewind<A::Set>) {
        if self.must_progress() {
            target.back_to_round_of(state, &self.solution.history);
        }
    }

    /// The first known move that wins, or else a new one.
    fn choose(&mut self, state: StateId, target: &A::Set) -> Result<Arc<Move>, Stop> {
        for play in &self.moves {
            if self.pre.leads_into(state, play, target, &self.meter)? {
                return Ok(play.clone());
            }
        }
        let play = Arc::new(self.pre.move_into(state, target, &self.meter)?);
        if self.moves.len() < MAX_REGIONS {
            self.moves.push(play.clone());
        }
        Ok(play)
    }

    /// Calls `visit` with each open state and its move. That adds what the move can lead to.
    fn walk(
        &mut self,
        start: StateId,
        mut visit: impl FnMut(
            &mut Self,
            StateId,
            Arc<Move>,
            &mut dyn FnMut(Range<usize>),
        ) -> Result<ControlFlow<()>, Stop>,
    ) -> Result<ControlFlow<()>, Unanswered> {
        let solution = self.solution.clone();
        let must_progress = self.must_progress();
        let rank = |state| if must_progress { solution.history.rank(state) } else { 0 };
        let mut target = self.final_target();
        let mut frontier = Frontier {
            seen: self.arena.nowhere(),
            pending: BinaryHeap::from([(0, Reverse(0), start)]),
            found: 0,
        };
        frontier.seen.insert(start);
        while let Some((_, _, state)) = frontier.pending.pop() {
            if !self.is_open(state) {
                continue;
            }
            self.aim_for(state, &mut target);
            let play = self.choose(state, &target.states).map_err(|stop| stop.at(state))?;
            let flow =
                visit(self, state, play, &mut |states| frontier.add(states, &target.states, rank));
            if flow.map_err(|stop| stop.at(state))?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            if matches!(self.objective, Objective::Next(_)) {
                break;
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    pub(super) fn first_step(
        &mut self,
        state: StateId,
        targets: usize,
    ) -> Result<Option<Step>, Unanswered> {
        let mut first = None;
        let _ = self.walk(state, |solved, state, play, _| {
            first = Some(solved.pre.step(state, &play, targets, &solved.meter)?);
            Ok(ControlFlow::Break(()))
        })?;
        Ok(first)
    }

    pub(super) fn strategy(
        &mut self,
        start: StateId,
        limit: usize,
    ) -> Result<Vec<Step>, Unanswered> {
        let mut steps = Vec::new();
        let _ = self.walk(start, |solved, state, play, reach| {
            if steps.len() == limit {
                return Ok(ControlFlow::Break(()));
            }
            let step = solved.pre.step(state, &play, usize::MAX, &solved.meter)?;
            for &(low, high) in step.transitions.iter().flat_map(|it| it.targets.ranges()) {
                reach(low as usize..high as usize + 1);
            }
            steps.push(step);
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(steps)
    }

    /// `None` if there are too many.
    fn regions_in_order(
        &mut self,
        start: StateId,
    ) -> Result<Option<Vec<Played<A::Set>>>, Unanswered> {
        let mut regions: Vec<Played<A::Set>> = Vec::new();
        let mut last = None;
        let flow = self.walk(start, |solved, state, play, reach| {
            solved.pre.cover(state, &play, &solved.meter, reach)?;
            let place = regions
                .iter()
                .position(|region| Arc::ptr_eq(&region.play, &play))
                .unwrap_or_else(|| {
                    regions.push(Played {
                        play,
                        states: solved.arena.nowhere(),
                        first: state,
                        size: 0,
                        entries: 0,
                    });
                    regions.len() - 1
                });
            regions[place].states.insert(state);
            regions[place].size += 1;
            regions[place].entries += usize::from(last.replace(place) != Some(place));
            Ok(if regions.len() > MAX_REGIONS {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        })?;
        Ok(flow.is_continue().then_some(regions))
    }

    pub(super) fn regions(
        &mut self,
        start: StateId,
    ) -> Result<Option<Vec<Played<A::Set>>>, Unanswered> {
        let Some(mut best) = self.regions_in_order(start)? else { return Ok(None) };
        let mut best_order = self.moves.clone();
        let is_small = best.iter().map(|region| region.size).sum::<usize>() <= STATES_REPLANNED;
        // A move that was needed late may also do for the states before.
        let later: Vec<_> = best
            .iter()
            .skip(1)
            .rev()
            .take(MOVES_PROMOTED)
            .map(|region| region.play.clone())
            .collect();
        for play in later.iter().filter(|_| is_small) {
            self.moves.sort_by_key(|known| !Arc::ptr_eq(known, play));
            if let Some(fewer) = self
                .regions_in_order(start)?
                .filter(|regions| intricacy(regions) < intricacy(&best))
            {
                best = fewer;
                best_order.clone_from(&self.moves);
            }
            self.moves.clone_from(&best_order);
        }
        Ok(Some(best))
    }

    /// The states where the move is as good as the strategy's own, and those with nothing to play for.
    pub(super) fn served_by(&mut self, play: &Arc<Move>) -> Result<A::Set, Unanswered> {
        let solution = self.solution.clone();
        let mut states: Vec<_> = solution.winning.members().collect();
        if self.must_progress() {
            states.sort_by_cached_key(|&state| Reverse(solution.history.rank(state)));
        }
        let mut served = self.arena.nowhere();
        let mut target = self.final_target();
        for state in states {
            if self.is_open(state) {
                self.aim_for(state, &mut target);
                if !self
                    .pre
                    .leads_into(state, play, &target.states, &self.meter)
                    .map_err(|stop| stop.at(state))?
                {
                    continue;
                }
            }
            served.insert(state);
        }
        Ok(served)
    }
}
