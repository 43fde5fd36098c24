//! Bounds on work. Steps are counted, not timed, so a spec gets the same answer on every machine.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::StateId;

/// A flag that stops all work that was given a clone of it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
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

    pub(crate) fn meter(&self) -> Meter {
        Meter { left: Cell::new(self.steps), cancel: self.cancel.clone() }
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

pub(crate) struct Meter {
    left: Cell<u64>,
    cancel: Cancel,
}

impl Meter {
    #[inline]
    pub(crate) fn spend(&self, steps: usize) -> Result<(), Stop> {
        if self.cancel.is_cancelled() {
            return Err(Stop::Cancelled);
        }
        let left = self.left.get().checked_sub(steps as u64);
        self.left.set(left.unwrap_or(0));
        left.map(drop).ok_or(Stop::OverBudget)
    }

    pub(crate) fn left(&self) -> f64 {
        self.left.get() as f64
    }

    pub(crate) fn can_pay(&self, steps: usize) -> bool {
        steps as u64 <= self.left.get()
    }

    /// The result of `work`, and the steps that it took.
    pub(crate) fn measure<T>(&self, work: impl FnOnce() -> Result<T, Stop>) -> Result<(T, usize), Stop> {
        let before = self.left.get();
        work().map(|result| (result, (before - self.left.get()) as usize))
    }

    /// Runs `work` with at most `steps` of what is left.
    pub(crate) fn within<T>(&self, steps: f64, work: impl FnOnce() -> T) -> T {
        let reserved = self.left.get().saturating_sub(steps as u64);
        self.left.set(self.left.get() - reserved);
        let result = work();
        self.left.set(self.left.get() + reserved);
        result
    }
}
