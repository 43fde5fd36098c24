//! A sweep by checking each value on its own, on every core.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering};

use nchatl_checker::{Board, Budget, Checker, FamilyId, Route, StateId, StateSet, States};

use super::Task;
use super::outcomes::{Kind, Outcomes};
use crate::check::in_parallel;
use crate::why::subject::Subject;
use crate::wording::amount;
use crate::{Analysis, Code, Memory, Severity};

/// More values than this are left unknown.
const MAX_TRIED: usize = 1_000_000;

/// What comes of one value for each constant, and why, unless it holds or fails.
pub(super) fn check(task: &Task<'_>, values: &[i64]) -> (Kind, Option<String>) {
    let names = task.over.iter().map(|over| &over.name[..]);
    let analysis = Analysis::new(task.spec.trial(names.zip(values.iter().copied())), task.settings);
    analysis.prepare(&mut Memory::default(), task.cancel);
    let mut errors = analysis.diagnostics();
    errors.retain(|it| it.code.severity() == Severity::Error);
    if let Some(error) = errors.iter().find(|it| it.code != Code::Limit) {
        return (Kind::Invalid, Some(error.message.clone()));
    }
    // What was given up on may hide an error.
    if let Some(limit) = errors.first() {
        return (Kind::Unknown, Some(limit.message.clone()));
    }
    let subject = match Subject::of_check(&analysis, task.check) {
        Ok(subject) => subject,
        Err(reason) => return (Kind::Unknown, Some(reason.into())),
    };
    let budget = analysis.budget(task.cancel);
    match subject.holds(&budget) {
        Ok(holds) => (if holds { Kind::Holds } else { Kind::Fails }, None),
        Err(why) => (Kind::Unknown, Some(subject.gave_up(why))),
    }
}

/// `None` if it was cancelled.
pub(super) fn try_each(
    task: &Task<'_>,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Option<Outcomes> {
    let budget = Budget { cancel: task.cancel.clone(), ..Budget::default() };
    let model = task.values_as_spec().model;
    let is_tried = task.values() <= MAX_TRIED as u128;
    let declared = is_tried.then(|| model.declared.clone());
    let board = Arc::new(
        Board::new(&model.blueprint(), declared, Route::Fastest, None, &budget, &|_| ()).ok()?,
    );
    let everything = board.everything();
    let sets = if is_tried {
        let kinds: Vec<_> =
            (0..board.space().len()).map(|_| AtomicU8::new(Kind::Unknown as u8)).collect();
        let done = AtomicUsize::new(0);
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        in_parallel(&(0..kinds.len()).collect::<Vec<_>>(), cores, |place| {
            if !task.cancel.is_cancelled() {
                kinds[place].store(
                    check(task, &board.space().parameters(StateId::new(place))).0 as u8,
                    Ordering::Relaxed,
                );
                progress(done.fetch_add(1, Ordering::Relaxed) + 1, kinds.len());
            }
        });
        let mut sets = [0; 4].map(|_| StateSet::empty(kinds.len()));
        for (place, kind) in kinds.into_iter().enumerate() {
            sets[usize::from(kind.into_inner())].set(StateId::new(place), true);
        }
        sets.map(|set| everything.inside(&Arc::new(set), &budget).ok())
    } else {
        let nothing = board.select(&[], &budget).ok();
        [nothing.clone(), nothing.clone(), nothing, Some(everything)]
    };
    let refusal = (!is_tried).then(|| {
        format!(
            "the values cannot be solved for at once, which needs a spec that is linear in the constants and stays within the budget, \
             and no more than {} are tried one by one",
            amount(MAX_TRIED)
        )
    });
    let sets: [States; 4] = sets.into_iter().collect::<Option<Vec<_>>>()?.try_into().ok()?;
    let checker = Checker::on(board, Arc::default(), Arc::default());
    let mut outcomes = Outcomes::new(checker, FamilyId(0), sets, budget);
    outcomes.refusal = refusal;
    Some(outcomes).filter(|_| !task.cancel.is_cancelled())
}
