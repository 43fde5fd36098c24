//! Each check's question, or why it has none.

use nchatl_checker::FormulaId;
use nchatl_syntax::Span;
use nchatl_syntax::ast::{Check, StatementKind};

use super::{CheckInfo, Lowering, Query};
use crate::index::Sort;
use crate::obstacle::Obstacle;
use crate::wording::abridged;
use crate::{Code, Diagnostic, Edit, NameKind};

/// An ambiguous norm offers at most so many to choose from.
const NORMS_OFFERED: usize = 10;

impl Lowering<'_> {
    pub(super) fn checks(&mut self) {
        let mut distinct: Vec<_> = (0..self.model.norms.len()).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        distinct.retain(|&norm| {
            self.model.norms[norm]
                .syntax(self.tree)
                .name
                .is_none_or(|name| seen.insert(name.symbol))
        });
        let may_hide_norm = self.may_hide_norm();

        let mut queries = Vec::new();
        for (position, statement) in self.statements() {
            let StatementKind::Check(check) = &statement.kind else { continue };
            let formula = self.statement_formula(&check.formula, statement.broken);
            let at = match &check.at {
                Some(at) if !statement.broken => {
                    self.all_states(&at.list, check.condition.as_ref())
                }
                _ => Some(Vec::new()),
            };
            let norms = formula
                .and_then(|formula| self.norms_in_force(check, formula, &distinct, may_hide_norm));
            queries
                .push((position, (|| Some(Query { formula: formula?, norms: norms?, at: at? }))()));
        }

        let is_faulty = self.faulty_statements();
        for (statement, query) in queries {
            let faulty_norm = query
                .iter()
                .flat_map(|it| &it.norms)
                .map(|&norm| &self.model.norms[norm])
                .find(|it| !it.is_sound);
            let query = match (faulty_norm, query) {
                _ if is_faulty[statement] => Err(Obstacle::FaultyCheck),
                _ if !self.model.is_game_sound => Err(Obstacle::FaultyGame),
                (Some(norm), _) => Err(Obstacle::FaultyNorm(norm.name.clone())),
                (None, query) => query
                    .ok_or_else(|| self.dependency_at_fault(self.tree.statements[statement].span)),
            };
            self.model.checks.push(CheckInfo { statement, query });
        }
    }

    fn norms_in_force(
        &mut self,
        check: &Check,
        formula: FormulaId,
        distinct: &[usize],
        may_hide_norm: bool,
    ) -> Option<Vec<usize>> {
        let origin = &self.model.origins[formula.index()];
        let Some(under) = &check.under else {
            return match (distinct, origin.uses_compliance) {
                ([], true) if may_hide_norm => None,
                ([_, _, ..], true) => self.report(self.ambiguous(check, distinct)),
                ([only], _) => Some(vec![*only]),
                _ => Some(Vec::new()),
            };
        };
        let norm = |&name| self.model.norm_at(self.index[self.index.meaning(name)?].statement);
        let mut norms = under.list.iter().map(norm).collect::<Option<Vec<_>>>()?;
        if !origin.has_compliers {
            let message = "nobody complies in this formula, so the norm makes no difference; `<C>` makes C comply";
            let warning = Diagnostic::new(Code::UselessUnder, under.span, message);
            let is_needed = origin.uses_compliance && distinct.len() > 1;
            self.diagnostics.push(if is_needed {
                warning
            } else {
                warning.fix("Remove `under`", [Edit::remove(&self.tree.text, under.span)])
            });
        }
        norms.sort_unstable();
        norms.dedup();
        Some(norms)
    }

    fn ambiguous(&self, check: &Check, distinct: &[usize]) -> Diagnostic {
        let norms = distinct
            .iter()
            .filter_map(|&norm| self.model.norms[norm].syntax(self.tree).name)
            .take(NORMS_OFFERED);
        let names = abridged(
            norms.clone().map(|name| format!("`{}`", self.tree.spelling(name))),
            distinct.len(),
            NORMS_OFFERED,
            "or",
        );
        let message = format!(
            "this formula uses compliance, but with which norm: {names}? Say so with `under`"
        );
        norms.fold(
            Diagnostic::new(Code::AmbiguousNorm, check.formula.span, message),
            |diagnostic, name| {
                let clause = format!("under {}", self.tree.spelling(name));
                let edit = Edit::insert(check.formula.span.end(), format!(" {clause}"));
                diagnostic
                    .related(name.span, "a norm is declared here")
                    .fix(format!("Add `{clause}`"), [edit])
            },
        )
    }

    fn dependency_at_fault(&self, check: Span) -> Obstacle {
        let is_faulty = |id| match self.index[id].kind {
            _ if self.index[id].is_ambiguous => true,
            _ if self.index[id].sort == Sort::Function => !self.definitions.usable.contains(&id),
            _ if self.index[id].sort != Sort::Plain => false,
            NameKind::Constant | NameKind::Coalition | NameKind::Agent => !self.model.has_value(id),
            NameKind::Formula => !self.named.contains_key(&id),
            _ => false,
        };
        match self.index.within(check).iter().find(|it| is_faulty(it.definition)) {
            Some(faulty) => Obstacle::FaultyName(self.tree.source(faulty.span).to_owned()),
            None => Obstacle::FaultyStatement,
        }
    }
}
