//! Answers the checks: side by side, or the quick ones first where that pays.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use nchatl_checker::{StateId, StateSpace, Stop, Unanswered};

use super::{Analysis, Progress, Verdict, flaws};
use crate::diagnostic::MAX_DIAGNOSTICS;
use crate::why::subject::Subject;
use crate::{Budget, Cancel, Diagnostic, STACK_BYTES};

/// Checks that do not each get a thread at once first get this many steps, a few milliseconds, so
/// that quick ones wait for no slow one.
pub(crate) const QUICK_STEPS: u64 = 500_000;

/// Slow checks share the processor, up to this many at a time.
const MAX_SLOW_CHECKS: usize = 16;

/// With up to so many states, a check mostly takes less than starting a thread.
const FEW_STATES: usize = 256;

/// Starting a thread pays only for this many quick checks.
const QUICK_CHECKS_PER_THREAD: usize = 32;

/// What has been found out about one check.
pub(super) struct Outcome {
    pub verdict: Verdict,
    pub tally: Option<crate::reading::Tally>,
    /// The error, if it is over the budget.
    limit: Option<Diagnostic>,
    failure: Option<Failure>,
    /// Where it holds, as a description if there is one. That too comes after the verdict.
    place: OnceLock<Option<String>>,
}

/// An assertion that fails. That is shown at once, and the reason when it has been worked out.
struct Failure {
    state: StateId,
    bare: Diagnostic,
    explained: OnceLock<Diagnostic>,
}

impl Outcome {
    pub(super) fn unanswered(reason: String) -> Outcome {
        Outcome {
            verdict: Verdict::Unanswered(reason),
            tally: None,
            limit: None,
            failure: None,
            place: None.into(),
        }
    }

    pub(super) fn place(&self) -> Option<&str> {
        self.place.get()?.as_deref()
    }

    pub(super) fn diagnostic(&self) -> Option<&Diagnostic> {
        let failure =
            self.failure.as_ref().map(|failure| failure.explained.get().unwrap_or(&failure.bare));
        failure.or(self.limit.as_ref())
    }

    pub(super) fn is_unfinished(&self) -> bool {
        self.place.get().is_none()
            || self.failure.as_ref().is_some_and(|failure| failure.explained.get().is_none())
    }
}

impl Analysis {
    pub(super) fn answer_all(&self, cancel: &Cancel, progress: &(dyn Fn(Progress) + Sync)) -> bool {
        let total = self.outcomes.len();
        let done = AtomicUsize::new(0);
        let failures = AtomicUsize::new(0);
        progress(Progress { done: 0, total });
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let quick_threads = if total > QUICK_CHECKS_PER_THREAD {
            cores().min(total / QUICK_CHECKS_PER_THREAD + 1)
        } else {
            1
        };
        let is_open =
            |check: &usize| self.outcomes[*check].get().is_none_or(Outcome::is_unfinished);
        let work = |check: usize, budget: &Budget| {
            if self.outcomes[check].get().is_none()
                && let Some(outcome) = self.answer(check, budget, &failures)
            {
                self.outcomes[check].get_or_init(|| outcome);
                progress(Progress { done: done.fetch_add(1, Ordering::Relaxed) + 1, total });
            }
            let Some(outcome) = self.outcomes[check].get() else { return };
            if self.describe(outcome, budget) {
                progress(Progress { done: done.load(Ordering::Relaxed), total });
            }
            if let Some(failure) = &outcome.failure {
                self.explain_failure(check, failure, budget);
            }
        };
        let open = || (0..total).filter(is_open).collect::<Vec<_>>();
        let full = self.budget(cancel);
        // In a game that is not tiny, a trial that falls short wastes more than a thread costs.
        let is_tiny = |space: &StateSpace| space.is_numbered() && space.len() <= FEW_STATES;
        let has_met_slow = AtomicBool::new(!is_tiny(self.numbered().space));
        in_parallel(&open(), quick_threads, |check| {
            // With a thread for each check, none waits, and more trials would be work done twice.
            if total > MAX_SLOW_CHECKS || !has_met_slow.load(Ordering::Relaxed) {
                work(check, &full.at_most(QUICK_STEPS));
                has_met_slow.fetch_or(is_open(&check), Ordering::Relaxed);
            }
        });
        in_parallel(&open(), MAX_SLOW_CHECKS, |check| work(check, &full));
        !(0..total).any(|check| is_open(&check))
    }

    /// Whether more steps would not help either.
    fn is_final(&self, why: Unanswered, budget: &Budget) -> bool {
        why.stop != Stop::Cancelled && budget.steps == self.settings.budget
    }

    /// `None` if it was cancelled, or ran out of a budget that is not the full one.
    fn answer(&self, check: usize, budget: &Budget, failures: &AtomicUsize) -> Option<Outcome> {
        let subject = match Subject::of_check(self, check) {
            Ok(subject) => subject,
            Err(reason) => return Some(Outcome::unanswered(reason.into())),
        };
        let syntax = self.spec.model.checks[check].syntax(&self.spec.tree);
        let answer =
            subject.checker.states(subject.formula, &subject.context, budget).and_then(|states| {
                let failing = syntax.is_assertion.then(|| subject.at.outside(&states, budget));
                let failing = failing.transpose()?.and_then(|failing| {
                    // A search names the least, in whatever order the states were written.
                    let is_least = self.is_about_start && subject.spec.space.is_numbered();
                    if is_least { failing.iter().min() } else { failing.first() }
                });
                Ok((subject.spec.tally(&states, budget)?, failing, states))
            });
        let (tally, failing, states) = match answer {
            Ok(answer) => answer,
            Err(why) if self.is_final(why, budget) => {
                let limit = match subject.spec.space.is_numbered() {
                    true => flaws::describe_stop(subject.spec, why, syntax.formula.span),
                    false => super::smaller::describe_outgrown(&subject, check, why, budget),
                };
                if budget.cancel.is_cancelled() {
                    return None;
                }
                return Some(Outcome {
                    limit: Some(limit.clone()),
                    ..Outcome::unanswered(limit.message)
                });
            }
            Err(_) => return None,
        };
        let failure = failing.map(|state| {
            let bare = flaws::failed_assertion(syntax, &subject.spec.state_name(state));
            let is_shown = failures.fetch_add(1, Ordering::Relaxed) < 2 * MAX_DIAGNOSTICS;
            let needs_reason = is_shown && !self.is_about_start;
            Failure {
                state,
                explained: if needs_reason { OnceLock::new() } else { bare.clone().into() },
                bare,
            }
        });
        let passed = syntax.is_assertion.then_some(failure.is_none());
        Some(Outcome {
            verdict: Verdict::Answered { states, passed },
            tally: Some(tally),
            limit: None,
            failure,
            place: if self.is_about_start { None.into() } else { OnceLock::new() },
        })
    }

    /// True if its lens has gained a description.
    fn describe(&self, outcome: &Outcome, budget: &Budget) -> bool {
        let Verdict::Answered { states, .. } = &outcome.verdict else { return false };
        let (None, Ok(checker)) = (outcome.place.get(), self.checker()) else { return false };
        match self.numbered().place(checker, states, budget) {
            Err(why) if !self.is_final(why, budget) => false,
            place => outcome.place.get_or_init(|| place.unwrap_or_default()).is_some(),
        }
    }

    fn explain_failure(&self, check: usize, failure: &Failure, budget: &Budget) {
        let (None, Ok(subject)) = (failure.explained.get(), Subject::of_check(self, check)) else {
            return;
        };
        let mut diagnostic = failure.bare.clone();
        match crate::why::brief(&subject, failure.state, budget) {
            Ok(reason) if !reason.is_empty() => diagnostic.message += &format!(": {reason}"),
            Err(why) if !self.is_final(why, budget) => return,
            _ => {}
        }
        failure.explained.get_or_init(|| diagnostic);
    }
}

/// Does `work` on each item, on this thread and up to `threads - 1` more.
pub(crate) fn in_parallel(items: &[usize], threads: usize, work: impl Fn(usize) + Sync) {
    let next = AtomicUsize::new(0);
    let drain = || {
        std::iter::from_fn(|| items.get(next.fetch_add(1, Ordering::Relaxed)))
            .for_each(|&item| work(item))
    };
    std::thread::scope(|scope| {
        for _ in 1..threads.min(items.len()) {
            // If no thread can be had, the others do its share.
            drop(std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, drain));
        }
        drain();
    });
}
