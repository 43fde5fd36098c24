//! Verdicts at the initial states alone, from a search that builds no game. They stand in while
//! the whole answer is being worked out, and where it is past a limit.

use std::sync::{Mutex, OnceLock, PoisonError};

use nchatl_checker::StartVerdict;

use super::{Analysis, Memory, Verdict, World, flaws, in_parallel};
use crate::reading::at_start;
use crate::why::subject::Subject;
use crate::wording::mark;
use crate::{Budget, Cancel, Diagnostic};

/// A search gets this share of the budget.
const SHARE_OF_A_SEARCH: u64 = 8;

/// Without `reachable`, a game that is too large is refused at once, and a search must not hold that up.
const SHARE_AFTER_A_QUICK_REFUSAL: u64 = 512;

/// A search keeps all that it finds, so however high the budget is, it gets no more than this.
const MOST_STEPS: u64 = Budget::DEFAULT_STEPS;

pub(super) struct Searched {
    verdict: StartVerdict,
    /// For an assertion about the initial states.
    pub passed: Option<bool>,
    pub failure: Option<Diagnostic>,
}

impl Searched {
    pub(super) fn holds(&self) -> bool {
        self.verdict.failing == 0
    }

    /// "✓ true initially"
    pub(super) fn title(&self) -> String {
        let StartVerdict { starts, failing, .. } = self.verdict;
        format!("{}{}", mark(self.passed), at_start(&failing.into(), &starts.into()))
    }
}

impl Analysis {
    /// Searches for the verdict at the initial states of each check that has no answer. This may
    /// go on beside [`Analysis::run`], to have something to show sooner. `found` is told of each.
    pub fn search_from_start(&self, cancel: &Cancel, found: &dyn Fn()) {
        for check in 0..self.searched.len() {
            if self.search(check, SHARE_OF_A_SEARCH, cancel) {
                found();
            }
        }
    }

    /// For the checks that a limit has left without an answer.
    pub(super) fn search_past_limits(&self, cancel: &Cancel) {
        let is_patient = self.is_about_start || self.spec.model.is_reachable_only;
        let share = if is_patient { SHARE_OF_A_SEARCH } else { SHARE_AFTER_A_QUICK_REFUSAL };
        for check in 0..self.searched.len() {
            self.search(check, share, cancel);
        }
    }

    /// Builds the game and searches side by side, as nothing tells which is quicker. False if the
    /// game is not needed, or the work is cancelled. An error in the game counts only if the searches
    /// fall short, so that what is reported does not depend on who wins.
    pub(super) fn build_or_search(
        &self,
        memory: &mut Memory,
        cancel: &Cancel,
        exploring: &(dyn Fn(usize) + Sync),
    ) -> bool {
        let [searching, building] = [cancel.child(), cancel.child()];
        let checks = || 0..self.searched.len();
        let search = || {
            let settles = |check| {
                !self.is_about_other_states(check)
                    && self.search(check, SHARE_OF_A_SEARCH, &searching)
            };
            if !checks().is_empty() && checks().all(settles) {
                building.cancel();
            }
        };
        let memory = Mutex::new(memory);
        let built = OnceLock::new();
        let build = || {
            let mut memory = memory.lock().unwrap_or_else(PoisonError::into_inner);
            let Some(world) = self.new_world(&mut memory, &building, exploring) else { return };
            if built.get_or_init(|| world).errors().next().is_none() {
                searching.cancel();
            }
        };
        in_parallel(&[0, 1], 2, |job| if job == 0 { search() } else { build() });
        let world = built.into_inner().filter(|_| !building.is_cancelled());
        world.is_some_and(|world| self.world.set(world).is_ok())
    }

    /// Whether a search has found all that is asked of the check, if only the start is asked about.
    pub(super) fn is_settled_at_start(&self, check: usize) -> bool {
        self.searched(check).is_some() && !self.is_about_other_states(check)
    }

    /// Whether it is an assertion with `at`.
    pub(super) fn is_about_other_states(&self, check: usize) -> bool {
        self.spec.model.checks[check].query.as_ref().is_ok_and(|query| !query.at.is_empty())
    }

    /// What a search has found, unless there is a better answer or an error.
    pub(super) fn searched(&self, check: usize) -> Option<&Searched> {
        self.searched[check].get().filter(|_| self.wants_search(check))
    }

    fn wants_search(&self, check: usize) -> bool {
        let has_no_error =
            |world: &World| world.is_too_large() || Subject::of_check(self, check).is_ok();
        !matches!(self.verdict(check), Verdict::Answered { .. })
            && self.world.get().is_none_or(has_no_error)
    }

    /// True if it has found something new.
    fn search(&self, check: usize, share: u64, cancel: &Cancel) -> bool {
        self.searched[check].get().is_none()
            && self.wants_search(check)
            && self
                .find(check, share, cancel)
                .is_some_and(|it| self.searched[check].set(it).is_ok())
    }

    fn find(&self, check: usize, share: u64, cancel: &Cancel) -> Option<Searched> {
        let model = &self.spec.model;
        let query = model.checks[check].query.as_ref().ok()?;
        let norms = query.norms.iter().map(|&norm| &model.norms[norm]);
        if !model.is_game_sound || norms.clone().any(|norm| !norm.is_sound) {
            return None;
        }
        let bans: Vec<_> =
            norms.flat_map(|norm| &norm.bans).map(|it| (&it.ban, &it.at[..])).collect();
        let budget = self.budget(cancel).at_most(MOST_STEPS.min(self.settings.budget / share));
        let formula = (&*model.formulas, query.formula);
        let verdict = model.blueprint().search(&model.starts(), formula, &bans, &budget)?;

        let syntax = model.checks[check].syntax(&self.spec.tree);
        let is_about_start = syntax.is_assertion && query.at.is_empty();
        let failing = verdict.first_failing.as_ref().filter(|_| is_about_start);
        let failure = failing.map(|(family, values)| {
            flaws::failed_assertion(syntax, &self.spec.member_name(*family, values))
        });
        Some(Searched { passed: is_about_start.then_some(failure.is_none()), failure, verdict })
    }
}
