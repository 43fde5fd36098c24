//! Tries edits of a spec with the ordinary checker. They share one game.

use nchatl_checker::{Brief, Budget, Demand, Stop, Unanswered};

use crate::why::subject::Subject;
use crate::{Analysis, Cancel, Code, Edit, Memory, Settings, Severity, Spec};

pub(super) struct Trials<'a> {
    spec: &'a Spec,
    settings: Settings,
    memory: Memory,
    pub budget: Budget,
    pub original: Analysis,
}

fn has_errors(analysis: &Analysis) -> bool {
    analysis
        .diagnostics()
        .iter()
        .any(|it| it.code.severity() == Severity::Error && it.code != Code::AssertionFailed)
}

impl<'a> Trials<'a> {
    pub(super) fn new(
        spec: &'a Spec,
        settings: Settings,
        cancel: &Cancel,
    ) -> Result<Trials<'a>, String> {
        let mut memory = Memory::default();
        let original = Analysis::new(spec.edited(spec.text().to_string()), settings);
        original.prepare(&mut memory, cancel);
        if let Some(error) =
            original.diagnostics().into_iter().find(|it| it.code.severity() == Severity::Error)
        {
            return Err(format!("the spec has an error; mend that first: {}", error.message));
        }
        Ok(Trials { spec, settings, memory, budget: original.budget(cancel), original })
    }

    pub(super) fn analyse(&mut self, edits: &[Edit]) -> Analysis {
        let analysis =
            Analysis::new(self.spec.edited(Edit::apply(edits, self.spec.text())), self.settings);
        analysis.prepare(&mut self.memory, &self.budget.cancel);
        analysis
    }

    fn holds(&self, analysis: &Analysis, check: usize) -> Result<bool, Unanswered> {
        if self.budget.cancel.is_cancelled() {
            return Err(Stop::Cancelled.into());
        }
        Subject::of_check(analysis, check).map_or(Ok(false), |subject| subject.holds(&self.budget))
    }

    pub(super) fn holds_as_written(&self, check: usize) -> Result<bool, Unanswered> {
        self.holds(&self.original, check)
    }

    /// The assertions that pass, and in which someone complies. No ban can change any other.
    pub(super) fn passing(&self) -> Result<Vec<usize>, Unanswered> {
        let model = &self.spec.model;
        let mut passing = Vec::new();
        for (check, info) in model
            .checks
            .iter()
            .enumerate()
            .filter(|(_, info)| info.syntax(&self.spec.tree).is_assertion)
        {
            if info
                .query
                .as_ref()
                .is_ok_and(|query| model.origins[query.formula.index()].has_compliers)
                && self.holds_as_written(check)?
            {
                passing.push(check);
            }
        }
        Ok(passing)
    }

    /// Whether the edited text has no error, and these checks hold in it.
    pub(super) fn confirms<'c>(
        &mut self,
        edits: &[Edit],
        checks: impl IntoIterator<Item = &'c usize>,
    ) -> Result<bool, Unanswered> {
        let edited = self.analyse(edits);
        checks
            .into_iter()
            .try_fold(!has_errors(&edited), |all, &check| Ok(all && self.holds(&edited, check)?))
    }
}

/// For those of the checks that are under the norm.
pub(super) fn brief(
    analysis: &Analysis,
    norm: usize,
    checks: impl Iterator<Item = usize>,
) -> Brief {
    let mut brief = Brief::default();
    let checks: indexmap::IndexSet<_> = checks.collect();
    let subjects = checks
        .into_iter()
        .flat_map(|check| Subject::of_check(analysis, check))
        .filter(|it| it.norms.contains(&norm));
    brief.demands =
        subjects.map(|it| Demand::new(it.formula, it.context.norm, it.at.clone())).collect();
    let used = analysis
        .spec
        .model
        .checks
        .iter()
        .flat_map(|check| &check.query)
        .map(|query| query.norms.clone());
    let unions: indexmap::IndexSet<_> =
        [vec![norm]].into_iter().chain(used.filter(|parts| parts.contains(&norm))).collect();
    brief.norms =
        unions.iter().filter_map(|parts| analysis.built().ok()?.under(parts).ok()?.1).collect();
    brief
}
