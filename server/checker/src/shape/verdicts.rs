//! What the solver has found for one shape. It outlives operators and, with its shape, edits.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::Group;
use crate::Stop;
use crate::budget::Meter;

/// Endless edits would otherwise leave endless questions behind.
const MAX_VERDICTS: usize = 256;

/// All that a verdict depends on in two groups: each class's size and options.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Census(Arc<[i64]>);

impl Census {
    pub(crate) fn of(groups: &[Group; 2]) -> Census {
        let mut numbers = vec![groups[0].classes.len() as i64];
        for class in groups.iter().flat_map(|group| &group.classes) {
            numbers.extend([class.size, class.options.len() as i64]);
            numbers.extend(class.options.iter().map(|&option| option as i64));
        }
        Census(numbers.into())
    }
}

/// The groups, and which exits meet the goal.
type Question = (Census, u128);

/// Each verdict with the steps that it took.
#[derive(Default)]
pub(crate) struct Verdicts(Mutex<FxHashMap<Question, (bool, usize)>>);

impl Verdicts {
    /// A known verdict costs the budget what it first did, so what is answered does not depend on what came before.
    pub(crate) fn get_or_solve(
        &self,
        question: Question,
        meter: &Meter,
        solve: impl FnOnce() -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&(verdict, cost)) = known().get(&question).filter(|(_, cost)| meter.can_pay(*cost)) {
            return meter.spend(cost).map(|()| verdict);
        }
        let solved = meter.measure(solve)?;
        let mut known = known();
        if known.len() >= MAX_VERDICTS {
            known.clear();
        }
        known.insert(question, solved);
        Ok(solved.0)
    }
}
