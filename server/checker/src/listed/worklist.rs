//! Pre and its fixpoints over listed states. Only a state with a successor that changed is tried.

use rustc_hash::FxHashSet;

use super::history::Changes;
use super::stepper::{StepKey, Stepper};
use super::watchers::Watchers;
use crate::arena::Direction;
use crate::budget::Meter;
use crate::game::Exits;
use crate::step::Goal;
use crate::step::line::{self, Scan, Stretch};
use crate::{Game, StateId, StateSet, Stop, Unanswered};

/// Where steps are slow, a round with more candidates than this is a sweep: each state changes at
/// once, for those after it to use. Smaller rounds stay whole, which keeps strategies and plays
/// shortest.
const LARGE_ROUND: usize = 64;

pub(super) fn pre(
    stepper: &mut Stepper<'_>,
    target: &StateSet,
    meter: &Meter,
) -> Result<StateSet, Unanswered> {
    // A state all of whose successors are on one side of the target is decided by that.
    let usual = 2 * target.count() > target.universe();
    let mut worklist = Worklist::new(
        stepper,
        target,
        &StateSet::empty(target.universe()).complement(),
        usual,
        meter,
    )?;
    let unusual = if usual { target.complement() } else { target.clone() };
    unusual.iter().for_each(|state| worklist.queue.wake(state));
    let mut winning = target.clone();
    for state in std::mem::take(&mut worklist.queue.candidates) {
        winning.set(state, worklist.decide(state, target).map_err(|stop| stop.at(state))?.enforces);
    }
    Ok(winning)
}

pub(super) fn saturate(
    stepper: &mut Stepper<'_>,
    set: &mut StateSet,
    open: &StateSet,
    direction: Direction,
    meter: &Meter,
) -> Result<Changes, Unanswered> {
    let grows = direction == Direction::Growing;
    let mut worklist = Worklist::new(stepper, set, open, !grows, meter)?;
    let mut changes = Changes::default();
    let mut candidates = Vec::new();
    let mut changed = Vec::new();
    // Changes spread from the settled states, so a sweep starts on their side. Later ones
    // alternate.
    let first_settled = set.first_in(0..set.universe(), grows).unwrap_or(0);
    let last_settled = set.last_in(0..set.universe(), grows).unwrap_or(0);
    let mut is_descending = first_settled + last_settled >= set.universe();
    while !worklist.queue.candidates.is_empty() {
        std::mem::swap(&mut candidates, &mut worklist.queue.candidates);
        let is_sweep = worklist.is_slow && candidates.len() > LARGE_ROUND;
        if is_sweep {
            candidates.sort_unstable();
            if is_descending {
                candidates.reverse();
            }
            is_descending = !is_descending;
        }
        for state in candidates.drain(..) {
            let verdict = worklist.decide(state, set).map_err(|stop| stop.at(state))?;
            if verdict.enforces != grows {
                worklist.wait(state, verdict)?;
            } else if is_sweep && verdict.basis != Basis::Known {
                worklist.change(&[state], set, &mut changes)?;
            } else {
                changed.push(state);
            }
        }
        worklist.change(&changed, set, &mut changes)?;
        changed.clear();
    }
    Ok(changes)
}

struct Verdict {
    enforces: bool,
    basis: Basis,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Basis {
    /// Only successors that the game lists.
    Listed,
    /// Those, and the stretches that the watchers saw read.
    Read,
    /// Any successor, by a slow method.
    Solved,
    /// Any successor, but it took no time.
    Known,
}

/// The states to try in the next round.
struct Queue {
    candidates: Vec<StateId>,
    /// The open states that are neither changed nor about to be tried.
    waiting: StateSet,
}

impl Queue {
    #[inline]
    fn wake(&mut self, state: StateId) {
        if self.waiting.contains(state) {
            self.waiting.set(state, false);
            self.candidates.push(state);
        }
    }
}

struct Worklist<'a, 's> {
    game: &'a Game,
    stepper: &'s mut Stepper<'a>,
    meter: &'s Meter,
    /// The membership that a state may still lose.
    changeable: bool,
    queue: Queue,
    watchers: Watchers,
    /// The states on a line that are next tried from its top. Taking turns, each soon finds the
    /// window that is farthest from the changes.
    from_top: StateSet,
    /// The slow steps that change a state. As the set only moves one way, they always will.
    changing: FxHashSet<StepKey>,
    /// The slow steps that do not, since the last change.
    unchanging: FxHashSet<StepKey>,
    /// Whether some successors that the counts decide take the solver, or enumeration.
    is_slow: bool,
}

impl<'a, 's> Worklist<'a, 's> {
    fn new(
        stepper: &'s mut Stepper<'a>,
        set: &StateSet,
        open: &StateSet,
        changeable: bool,
        meter: &'s Meter,
    ) -> Result<Worklist<'a, 's>, Stop> {
        let game = stepper.game;
        let mut queue = Queue { candidates: Vec::new(), waiting: open.clone() };
        game.counted.iter().for_each(|state| queue.wake(state));
        let has_counted = !queue.candidates.is_empty();
        let is_slow = queue.candidates.iter().any(|&state| game.shape(state).line.is_none());
        let settled = if changeable { set.complement() } else { set.clone() };
        for state in settled.iter() {
            let predecessors = game.predecessors.of(state);
            meter.spend(1 + predecessors.len())?;
            predecessors.iter().for_each(|&predecessor| queue.wake(predecessor));
        }
        Ok(Worklist {
            game,
            stepper,
            meter,
            changeable,
            queue,
            watchers: Watchers::new(set.universe(), changeable),
            from_top: StateSet::empty(if has_counted { set.universe() } else { 0 }),
            changing: FxHashSet::default(),
            unchanging: FxHashSet::default(),
            is_slow,
        })
    }

    #[inline]
    fn decide(&mut self, state: StateId, set: &StateSet) -> Result<Verdict, Stop> {
        if self.game.outline(state).exits == Exits::Counted {
            return self.decide_counted(state, set);
        }
        Ok(Verdict {
            enforces: self.stepper.enforces(state, set, self.meter)?,
            basis: Basis::Listed,
        })
    }

    fn decide_counted(&mut self, state: StateId, set: &StateSet) -> Result<Verdict, Stop> {
        let position = self.game.position(state);
        let groups = self.stepper.groups(state, self.meter)?;
        let [movers, others] = &groups.sides;
        self.watchers.forget_reads();
        self.meter.spend(12 + 2 * (movers.classes.len() + others.classes.len()))?;
        if let Some((line, mut window)) =
            line::applies(position.shape, movers, others).filter(|_| groups.undecided.is_none())
        {
            window.is_from_top = self.from_top.contains(state);
            self.from_top.set(state, !window.is_from_top);
            let goal = Goal::reaching(position, set, true);
            let enforces =
                line::force(line, window, &goal, &mut self.watchers, self.meter)?.is_some();
            return Ok(Verdict { enforces, basis: Basis::Read });
        }
        if !self.has_settled_successor(state, set)? {
            return Ok(Verdict { enforces: self.changeable, basis: Basis::Known });
        }
        let key = self.stepper.key(state, set, Exits::Counted);
        for (known, enforces) in
            [(&self.changing, !self.changeable), (&self.unchanging, self.changeable)]
        {
            if key.is_some_and(|key| known.contains(&key)) {
                return Ok(Verdict { enforces, basis: Basis::Known });
            }
        }
        let enforces = self.stepper.enforces(state, set, self.meter)?;
        if enforces == self.changeable { &mut self.unchanging } else { &mut self.changing }
            .extend(key);
        self.is_slow = true;
        Ok(Verdict { enforces, basis: Basis::Solved })
    }

    /// Runs that cover the successors which the counts decide.
    fn counted_successors(&self, state: StateId) -> impl Iterator<Item = Stretch> + use<'a> {
        self.game.shape(state).counted_successors.iter().map(|run| Stretch {
            first: run.start as usize,
            stride: 1,
            len: run.len(),
        })
    }

    fn has_settled_successor(&mut self, state: StateId, set: &StateSet) -> Result<bool, Stop> {
        for run in self.counted_successors(state) {
            if self.watchers.find(set, run, !self.changeable, self.meter)?.is_some() {
                return Ok(true);
            }
        }
        Ok(self.game.successors(state).iter().any(|&next| set.contains(next) != self.changeable))
    }

    /// The state stays as it is until something that its verdict rests on changes.
    #[inline]
    fn wait(&mut self, state: StateId, verdict: Verdict) -> Result<(), Stop> {
        self.queue.waiting.set(state, true);
        match verdict.basis {
            Basis::Listed => Ok(()),
            Basis::Read if self.watchers.wait_on_reads(state, self.meter)? => Ok(()),
            _ => self
                .counted_successors(state)
                .try_for_each(|run| self.watchers.wait_on(state, run, self.meter)),
        }
    }

    fn change(
        &mut self,
        states: &[StateId],
        set: &mut StateSet,
        changes: &mut Changes,
    ) -> Result<(), Stop> {
        changes.add_round(states);
        if !self.unchanging.is_empty() {
            self.unchanging = FxHashSet::default();
        }
        for &state in states {
            set.set(state, !self.changeable);
            let predecessors = self.game.predecessors.of(state);
            self.meter.spend(1 + predecessors.len())?;
            predecessors.iter().for_each(|&predecessor| self.queue.wake(predecessor));
            self.watchers.note_change(state, &mut |waiting| self.queue.wake(waiting));
        }
        Ok(())
    }
}
