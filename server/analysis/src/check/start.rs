//! Verdicts at the initial states alone, from a search that builds no game. They stand in while
//! the whole answer is being worked out, and where it is past a limit.

use std::sync::atomic::Ordering;

use nchatl_checker::StartVerdict;

use super::{Analysis, World, flaws};
use crate::reading::at_start;
use crate::why::subject::Subject;
use crate::wording::mark;
use crate::{Budget, Cancel, Diagnostic};

/// A search gets this share of the budget.
pub(super) const SHARE_OF_A_SEARCH: u64 = 8;

/// Without `reachable`, a game that is too large is refused at once, and a search must not hold that up.
const SHARE_AFTER_A_QUICK_REFUSAL: u64 = 512;

/// A search keeps all that it finds, so however high the budget is, it gets no more than this.
const MOST_STEPS: u64 = Budget::DEFAULT_STEPS;

pub(super) struct Searched {
    verdict: StartVerdict,
    /// For an assertion.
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
        self.search_unanswered(SHARE_OF_A_SEARCH, cancel, found);
    }

    /// For the checks that a limit has left without an answer.
    pub(super) fn search_past_limits(&self, cancel: &Cancel) {
        let is_patient = self.is_about_start || self.spec.model.is_reachable_only;
        let share = if is_patient { SHARE_OF_A_SEARCH } else { SHARE_AFTER_A_QUICK_REFUSAL };
        self.search_unanswered(share, cancel, &|| ());
    }

    fn search_unanswered(&self, share: u64, cancel: &Cancel, found: &dyn Fn()) {
        for check in 0..self.searched.len() {
            if self.wants_search(check) && self.search(check, share, cancel) {
                found();
            }
        }
    }

    /// Such an assertion is not about the initial states, so their verdict would only mislead.
    pub(super) fn has_at(&self, check: usize) -> bool {
        self.spec.model.checks[check].query.as_ref().is_ok_and(|query| !query.at.is_empty())
    }

    /// What a search has found, unless there is a better answer or an error.
    pub(super) fn searched(&self, check: usize) -> Option<&Searched> {
        let is_settled = self.is_settled_by_search.load(Ordering::Relaxed);
        self.searched[check].get().filter(|_| is_settled || self.wants_search(check))
    }

    fn wants_search(&self, check: usize) -> bool {
        let has_no_error =
            |world: &World| world.is_too_large() || Subject::of_check(self, check).is_ok();
        !self.is_answered(check) && self.world.get().is_none_or(has_no_error)
    }

    /// Whether the verdict is known afterwards.
    pub(super) fn search(&self, check: usize, share: u64, cancel: &Cancel) -> bool {
        let known = &self.searched[check];
        let find = || self.find(check, share, cancel).map(|it| known.get_or_init(|| it));
        known.get().or_else(find).is_some()
    }

    fn find(&self, check: usize, share: u64, cancel: &Cancel) -> Option<Searched> {
        let model = &self.spec.model;
        let query = model.checks[check].query.as_ref().ok()?;
        let norms = query.norms.iter().map(|&norm| &model.norms[norm]);
        if self.has_at(check) || !model.is_game_sound || norms.clone().any(|norm| !norm.is_sound) {
            return None;
        }
        let bans: Vec<_> =
            norms.flat_map(|norm| &norm.bans).map(|it| (&it.ban, &it.at[..])).collect();
        let budget = self.budget(cancel).at_most(MOST_STEPS.min(self.settings.budget / share));
        let formula = (&*model.formulas, query.formula);
        let verdict = model.blueprint().search(&model.starts(), formula, &bans, &budget)?;

        let syntax = model.checks[check].syntax(&self.spec.tree);
        let failing = verdict.first_failing.as_ref().filter(|_| syntax.is_assertion);
        let failure = failing.map(|(family, values)| {
            flaws::failed_assertion(syntax, &self.spec.member_name(*family, values))
        });
        Some(Searched {
            passed: syntax.is_assertion.then_some(failure.is_none()),
            failure,
            verdict,
        })
    }
}
