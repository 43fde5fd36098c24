//! Bounds on work. Steps are counted, not timed, so a spec gets the same answer on every machine.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::StateId;

/// One operation on diagrams may take no more than this share of what is left, which bounds its
/// memory; or else this many steps, which keep some tens of megabytes.
const SHARE_OF_ONE: u64 = 16;
const LITTLE_MEMORY: u64 = 8_000_000;

/// A flag that stops all work that was given a clone of it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Flag>);

#[derive(Debug, Default)]
struct Flag {
    is_raised: AtomicBool,
    children: Mutex<Vec<Cancel>>,
}

impl Cancel {
    pub fn cancel(&self) {
        self.0.is_raised.store(true, Ordering::Relaxed);
        self.children().drain(..).for_each(|child| child.cancel());
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.is_raised.load(Ordering::Relaxed)
    }

    /// A flag for a part of the work. It is cancelled with this one, or by itself.
    pub fn child(&self) -> Cancel {
        let child = Cancel::default();
        self.children().push(child.clone());
        if self.is_cancelled() {
            child.cancel();
        }
        child
    }

    fn children(&self) -> MutexGuard<'_, Vec<Cancel>> {
        self.0.children.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What one job may spend: building the game, a norm, one coalition operator, one explanation.
#[derive(Clone, Debug)]
pub struct Budget {
    pub steps: u64,
    pub cancel: Cancel,
}

impl Budget {
    pub const DEFAULT_STEPS: u64 = 2_000_000_000;

    /// The same, with no more than so many steps.
    pub fn at_most(&self, steps: u64) -> Budget {
        Budget { steps: self.steps.min(steps), cancel: self.cancel.clone() }
    }

    pub(crate) fn meter(&self) -> Meter {
        Meter {
            spent: Cell::new(0),
            limit: Cell::new(self.steps),
            foreseen: Cell::new(0),
            cancel: self.cancel.clone(),
        }
    }
}

impl Default for Budget {
    fn default() -> Budget {
        Budget { steps: Budget::DEFAULT_STEPS, cancel: Cancel::default() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Cancelled,
    OverBudget,
    /// The solver's intermediate numbers outgrew 128 bits.
    Overflow,
}

/// Why there is no answer, and the state at which the work stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unanswered {
    pub stop: Stop,
    pub state: Option<StateId>,
}

impl From<Stop> for Unanswered {
    fn from(stop: Stop) -> Unanswered {
        Unanswered { stop, state: None }
    }
}

impl Stop {
    pub(crate) fn at(self, state: StateId) -> Unanswered {
        Unanswered { stop: self, state: Some(state) }
    }
}

/// Counts the steps of one job against its budget.
pub(crate) struct Meter {
    spent: Cell<u64>,
    limit: Cell<u64>,
    /// The least limit under which every call of `has_room_for` so far would have said yes.
    foreseen: Cell<u64>,
    cancel: Cancel,
}

/// What some work took from a meter.
#[derive(Clone, Copy, Default)]
pub(crate) struct Price {
    steps: u64,
    /// How many steps had to be left beforehand. Work that looks ahead needs more than it takes.
    needed: u64,
}

impl Meter {
    #[inline]
    pub(crate) fn spend(&self, steps: usize) -> Result<(), Stop> {
        if self.cancel.is_cancelled() {
            return Err(Stop::Cancelled);
        }
        let spent = self.spent.get().saturating_add(steps as u64);
        self.spent.set(spent.min(self.limit.get()));
        if spent <= self.limit.get() { Ok(()) } else { Err(Stop::OverBudget) }
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.is_cancelled()
    }

    pub(crate) fn left(&self) -> u64 {
        self.limit.get() - self.spent.get()
    }

    /// Whether so many steps are left, so that hopeless work can be refused before it starts.
    pub(crate) fn has_room_for(&self, steps: u64) -> bool {
        let has_room = steps <= self.left();
        if has_room {
            self.foreseen.set(self.foreseen.get().max(self.spent.get() + steps));
        }
        has_room
    }

    /// The most steps for one piece of work whose memory grows with its steps.
    pub(crate) fn room_for_one(&self) -> u64 {
        (self.left() / SHARE_OF_ONE).max(LITTLE_MEMORY)
    }

    pub(crate) fn has_memory_for(&self, steps: u64) -> bool {
        steps <= LITTLE_MEMORY || self.has_room_for(steps.saturating_mul(SHARE_OF_ONE))
    }

    /// The result of `work`, and what it took.
    pub(crate) fn measure<T>(&self, work: impl FnOnce() -> T) -> (T, Price) {
        let before = self.spent.get();
        let foreseen_before = self.foreseen.replace(before);
        let result = work();
        let steps = self.spent.get() - before;
        let needed = steps.max(self.foreseen.get() - before);
        self.foreseen.set(self.foreseen.get().max(foreseen_before));
        (result, Price { steps, needed })
    }

    /// Charges for work that is remembered rather than done, so that what can be answered never
    /// depends on what is remembered. False if the work would not get through now.
    pub(crate) fn pay_again(&self, price: Price) -> bool {
        self.has_room_for(price.needed) && self.spend(price.steps as usize).is_ok()
    }

    /// Makes so many steps be left.
    pub(crate) fn renew(&self, steps: u64) {
        self.limit.set(self.spent.get().saturating_add(steps));
    }

    /// Raises the limit to so many steps, with those that are spent.
    pub(crate) fn allow_in_all(&self, steps: u64) {
        self.limit.set(self.limit.get().max(steps));
    }

    /// Runs `work` with at most `steps` of what is left.
    pub(crate) fn within<T>(&self, steps: u64, work: impl FnOnce() -> T) -> T {
        let limit = self.limit.replace(self.spent.get() + steps.min(self.left()));
        let result = work();
        self.limit.set(limit);
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cancel_reaches_children_and_not_parents() {
        let parent = Cancel::default();
        let [first, second] = [parent.child(), parent.child()];
        first.cancel();
        assert!(!parent.is_cancelled() && !second.is_cancelled());
        parent.cancel();
        assert!(second.is_cancelled() && parent.child().is_cancelled());
    }
}
