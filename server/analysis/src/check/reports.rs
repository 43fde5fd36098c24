//! What an analysis has found so far, as diagnostics and as a line for each check.

use std::sync::atomic::Ordering;

use nchatl_syntax::Span;

use super::{Analysis, Verdict};
use crate::diagnostic::capped;
use crate::wording::mark;
use crate::{Code, Diagnostic, Severity};

pub struct CheckReport {
    pub name: Option<String>,
    pub is_assertion: bool,
    /// Of its keyword.
    pub keyword: Span,
    pub span: Span,
    pub verdict: Verdict,
    /// The line that `check` prints, which lists the first few states. Past those, its lens has
    /// the [`Analysis::reading`] instead.
    pub title: String,
}

impl Analysis {
    /// What is known so far, in the order of the text.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let of_world = self.world.get().into_iter().flat_map(|world| &world.diagnostics);
        let of_checks = self.outcomes.iter().filter_map(|outcome| outcome.get()?.diagnostic());
        let checks = || 0..self.outcomes.len();
        let of_searches = checks().filter_map(|check| self.searched(check)?.failure.as_ref());
        let is_known = |check| self.holds_initially(check).is_some();
        // A limit is no error if all that was asked has been found in spite of it. Warnings about
        // the game would come and go with who wins the race.
        let is_served = self.is_about_start && !checks().is_empty() && checks().all(is_known);
        let is_settled = self.is_settled_by_search.load(Ordering::Relaxed);
        let is_shown = |it: &&Diagnostic| match it.code {
            _ if is_settled => false,
            Code::Limit => !is_served,
            code => !self.is_about_start || code.severity() == Severity::Error,
        };
        let found = of_world.chain(of_checks).filter(is_shown);
        capped(self.spec.diagnostics.iter().chain(found).chain(of_searches))
    }

    pub(crate) fn verdict(&self, check: usize) -> Verdict {
        match (self.outcomes[check].get(), &self.spec.model.checks[check].query) {
            (Some(outcome), _) => outcome.verdict.clone(),
            (None, Err(reason)) => Verdict::Unanswered(reason.to_string()),
            (None, Ok(_)) => Verdict::Pending,
        }
    }

    pub(super) fn is_answered(&self, check: usize) -> bool {
        matches!(self.verdict(check), Verdict::Answered { .. })
    }

    pub fn checks(&self) -> Vec<CheckReport> {
        let tree = &self.spec.tree;
        let report = |(check, info): (usize, &crate::model::CheckInfo)| {
            let syntax = info.syntax(tree);
            let verdict = self.verdict(check);
            let title = self.title(check, &verdict);
            let name = syntax.name.map(|name| tree.spelling(name).into_owned());
            let span = tree.statements[info.statement].span;
            CheckReport {
                name,
                is_assertion: syntax.is_assertion,
                keyword: syntax.keyword,
                span,
                verdict,
                title,
            }
        };
        self.spec.model.checks.iter().enumerate().map(report).collect()
    }

    fn title(&self, check: usize, verdict: &Verdict) -> String {
        match (verdict, self.searched(check).filter(|_| self.is_about_start)) {
            (_, Some(searched)) => searched.title(),
            (Verdict::Pending, _) => "not checked: still working…".to_owned(),
            (Verdict::Unanswered(reason), _) => format!("not checked: {reason}"),
            (Verdict::Answered { passed, .. }, _) => {
                let title = self.outcomes[check].get().and_then(|outcome| {
                    let tally = outcome.tally.as_ref()?;
                    let is_enough = self.is_about_start && !self.has_at(check);
                    let start = tally.start().filter(|_| is_enough);
                    Some(start.map_or_else(|| tally.title(outcome.place()), str::to_owned))
                });
                format!("{}{}", mark(*passed), title.unwrap_or_default())
            }
        }
    }

    /// For the check at this place among [`Analysis::checks`], if it holds at too many states to
    /// list: its verdict at the start, and where it holds as a condition or else as a count. A
    /// check that is not answered has a reading if a search has found its verdict at the start.
    pub fn reading(&self, check: usize) -> Option<String> {
        if self.is_about_start {
            return None;
        }
        if let Some(searched) = self.searched(check) {
            let reason = match (self.verdict(check), self.abandoned.get()) {
                (Verdict::Pending, _) => "still working…",
                (Verdict::Unanswered(reason), Some(abandoned)) if reason == *abandoned => abandoned,
                _ if self.checker().is_ok() => "the budget ran out",
                _ => "the game is too large",
            };
            return Some(format!("{} · not checked elsewhere: {reason}", searched.title()));
        }
        let outcome = self.outcomes[check].get()?;
        let Verdict::Answered { passed, .. } = &outcome.verdict else { return None };
        let tally = outcome.tally.as_ref().filter(|tally| tally.is_abridged())?;
        Some(format!("{}{}", mark(*passed), tally.reading(outcome.place())))
    }

    /// Whether the check at this place holds at every initial state, if that is known.
    pub fn holds_initially(&self, check: usize) -> Option<bool> {
        let tally = self.outcomes[check].get().and_then(|outcome| outcome.tally.as_ref());
        tally.map(|it| it.holds_initially).or_else(|| Some(self.searched(check)?.holds()))
    }

    /// Whether the assertion at this place passes, if that is known.
    pub fn passes(&self, check: usize) -> Option<bool> {
        match self.verdict(check) {
            Verdict::Answered { passed, .. } => passed,
            _ => self.searched(check)?.passed,
        }
    }
}
