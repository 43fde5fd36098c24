//! Answers to coalition operators, kept across edits for as long as the game stays the same.
//!
//! An entry is found by what the operator was asked (sides and state sets), not by its text, so
//! no edit can make it stale.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use crate::fixpoint::{History, Objective};
use crate::stepper::{Sides, Solved, Stepper};
use crate::{Budget, Game, StateSet, Stop, Unanswered};

pub(crate) type Question = (Sides, Objective);
pub(crate) type Answer = Result<Arc<StateSet>, Unanswered>;

/// How many tables of solved steps wait for another operator, and how large each may be.
const MAX_SPARE_TABLES: usize = 16;
const MAX_SPARE_STEPS: usize = 1 << 16;

#[derive(Default)]
pub struct Cache(Mutex<Entries>);

#[derive(Default)]
struct Entries {
    answers: FxHashMap<Question, Entry>,
    /// The latest last.
    spare: Vec<(Sides, Solved)>,
    solved: usize,
}

struct Entry {
    answer: Answer,
    budget: u64,
    is_used: bool,
    /// The last complete run used it.
    is_kept: bool,
    /// Present once the operator has been explained.
    history: Option<Arc<History>>,
}

impl Cache {
    fn lock(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn answer(
        &self,
        question: Question,
        budget: &Budget,
        solve: impl FnOnce(&Question) -> Answer,
    ) -> Answer {
        let applies = |entry: &&mut Entry| entry.answer.is_ok() || entry.budget >= budget.steps;
        if let Some(entry) = self.lock().answers.get_mut(&question).filter(applies) {
            entry.is_used = true;
            return entry.answer.clone();
        }
        let answer = solve(&question);
        if !matches!(answer, Err(Unanswered { stop: Stop::Cancelled, .. })) {
            let mut entries = self.lock();
            entries.solved += usize::from(answer.is_ok());
            let entry =
                Entry { answer: answer.clone(), budget: budget.steps, is_used: true, is_kept: false, history: None };
            let known = entries.answers.get(&question).is_some_and(|known| known.answer.is_ok());
            if !known {
                entries.answers.insert(question, entry);
            }
        }
        answer
    }

    /// Lends `work` a stepper that knows what an earlier operator with the same sides has solved.
    pub(crate) fn with_stepper<T>(&self, game: &Game, sides: &Sides, work: impl FnOnce(&mut Stepper<'_>) -> T) -> T {
        let solved = {
            let spare = &mut self.lock().spare;
            spare.iter().rposition(|(known, _)| known == sides).map(|at| spare.remove(at).1)
        };
        let mut stepper = Stepper::resume(game, sides.clone(), solved.unwrap_or_default());
        let result = work(&mut stepper);
        if stepper.solved.len() <= MAX_SPARE_STEPS {
            let spare = &mut self.lock().spare;
            spare.drain(..(spare.len() + 1).saturating_sub(MAX_SPARE_TABLES));
            spare.push((stepper.sides, stepper.solved));
        }
        result
    }

    pub(crate) fn history(
        &self,
        question: &Question,
        solve: impl FnOnce() -> Result<History, Unanswered>,
    ) -> Result<Arc<History>, Unanswered> {
        if let Some(history) = self.lock().answers.get(question).and_then(|entry| entry.history.clone()) {
            return Ok(history);
        }
        let history = Arc::new(solve()?);
        let mut entries = self.lock();
        entries.solved += 1;
        entries.answers.get_mut(question).into_iter().for_each(|entry| entry.history = Some(history.clone()));
        Ok(history)
    }

    /// Ends a run, and drops what it did not use. One that was cut short also keeps what the last
    /// complete run used.
    pub fn sweep(&self, is_complete: bool) {
        let mut entries = self.lock();
        entries.spare.clear();
        entries.answers.retain(|_, entry| {
            let is_used = std::mem::take(&mut entry.is_used);
            if is_complete {
                entry.is_kept = is_used;
            }
            is_used || entry.is_kept
        });
    }

    /// How many operators have been computed rather than found here.
    pub fn solved(&self) -> usize {
        self.lock().solved
    }
}
