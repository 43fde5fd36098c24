//! Answers the checks: the quick ones first, then the slow ones side by side.

use super::{Analysis, Outcome, Progress, Verdict, flaws};
use crate::diagnostic::MAX_DIAGNOSTICS;
use crate::{Budget, Cancel, Code, Diagnostic, STACK_BYTES};
use nchatl_checker::{Stop, Unanswered};
use std::sync::atomic::{AtomicUsize, Ordering};

/// Every check first gets this many steps, a few milliseconds, so that quick ones wait for no slow one.
pub(crate) const QUICK_STEPS: u64 = 500_000;

/// Slow checks share the processor, up to this many at a time.
const MAX_SLOW_CHECKS: usize = 16;

/// Starting a thread pays only for this many quick checks.
const QUICK_CHECKS_PER_THREAD: usize = 32;

impl Analysis {
    pub(super) fn answer_all(&self, cancel: &Cancel, progress: &(dyn Fn(Progress) + Sync)) -> bool {
        let (total, done, failures) = (self.outcomes.len(), AtomicUsize::new(0), AtomicUsize::new(0));
        progress(Progress { done: 0, total });
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let quick_threads =
            if total > QUICK_CHECKS_PER_THREAD { cores().min(total / QUICK_CHECKS_PER_THREAD + 1) } else { 1 };
        for (steps, threads) in
            [(QUICK_STEPS.min(self.settings.budget), quick_threads), (self.settings.budget, MAX_SLOW_CHECKS)]
        {
            let open: Vec<_> = (0..total).filter(|&check| self.outcomes[check].get().is_none()).collect();
            let budget = Budget { steps, cancel: cancel.clone() };
            in_parallel(&open, threads, |check| {
                if let Some(outcome) = self.answer(check, &budget, &failures) {
                    self.outcomes[check].get_or_init(|| outcome);
                    progress(Progress { done: done.fetch_add(1, Ordering::Relaxed) + 1, total });
                }
            });
        }
        self.outcomes.iter().all(|outcome| outcome.get().is_some())
    }

    /// `None` if it was cancelled, or ran out of a budget that is not the full one.
    fn answer(&self, check: usize, budget: &Budget, failures: &AtomicUsize) -> Option<Outcome> {
        let syntax = self.spec.model.checks[check].syntax(&self.spec.tree);
        let (question, checker, context) = match self.question(check) {
            Ok(asked) => asked,
            Err(reason) => return Some(Outcome { verdict: Verdict::Unanswered(reason), diagnostic: None }),
        };
        let is_final = |why: &Unanswered| why.stop != Stop::Cancelled && budget.steps == self.settings.budget;
        let states = match checker.states(question.formula, &context, budget) {
            Ok(states) => states,
            Err(why) => {
                let diagnostic = is_final(&why)
                    .then(|| flaws::describe_stop(&self.spec, checker.game(), why, syntax.formula.span))?;
                return Some(Outcome {
                    verdict: Verdict::Unanswered(diagnostic.message.clone()),
                    diagnostic: Some(diagnostic),
                });
            }
        };
        let failing =
            question.at.iter().filter(|_| syntax.is_assertion).find_map(|run| states.first_in(run.clone(), false));
        let diagnostic = match failing.map(nchatl_checker::StateId::new) {
            Some(state) => {
                let is_shown = failures.fetch_add(1, Ordering::Relaxed) < 2 * MAX_DIAGNOSTICS;
                let reason = if is_shown {
                    crate::why::brief(&self.spec, checker, (question.formula, &context), state, budget)
                } else {
                    Ok(String::new())
                };
                let reason = reason.or_else(|why| is_final(&why).then(String::new).ok_or(())).ok()?;
                let message = format!(
                    "the assertion fails at `{}`{}{reason}",
                    self.spec.state_name(state),
                    if reason.is_empty() { "" } else { ": " }
                );
                Some(Diagnostic::new(Code::AssertionFailed, syntax.keyword.to(syntax.formula.span), message))
            }
            None => None,
        };
        Some(Outcome {
            verdict: Verdict::Answered { states, passed: syntax.is_assertion.then_some(failing.is_none()) },
            diagnostic,
        })
    }
}

/// Does `work` on each item, on this thread and up to `threads - 1` more.
fn in_parallel(items: &[usize], threads: usize, work: impl Fn(usize) + Sync) {
    let next = AtomicUsize::new(0);
    let drain = || std::iter::from_fn(|| items.get(next.fetch_add(1, Ordering::Relaxed))).for_each(|&item| work(item));
    std::thread::scope(|scope| {
        for _ in 1..threads.min(items.len()) {
            // If no thread can be had, the others do its share.
            drop(std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, drain));
        }
        drain();
    });
}
