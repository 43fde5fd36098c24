//! The state that typing and expanding share while they make a model from a tree.

use nchatl_checker::{FamilyId, FormulaId, Formulas};
use nchatl_syntax::ast::{Statement, StatementKind};
use nchatl_syntax::{Kind, Span, Tree};
use rustc_hash::FxHashMap;

use super::expand::{Counters, Scopes};
use super::expanded::Expanded;
use super::terms::Ty;
use super::typing::Definitions;
use super::{Model, SiteInfo};
use crate::index::{DefinitionId, Index};
use crate::{Diagnostic, Severity};

type Arguments = Vec<(Ty, Expanded)>;

pub(super) struct Lowering<'a> {
    pub tree: &'a Tree,
    pub index: &'a Index,
    pub model: Model,
    pub diagnostics: &'a mut Vec<Diagnostic>,
    /// Each `Site` of the declaration at hand.
    pub sites: Vec<SiteInfo>,
    /// The family whose names are in scope.
    pub family: Option<FamilyId>,
    pub definitions: Definitions,
    /// The tree is that of a `--set`, so the index says nothing about it.
    pub is_in_override: bool,
    pub scopes: Scopes,
    /// The statement of the state, where counts are allowed.
    pub counting_in: Option<usize>,
    /// Those of the state at hand.
    pub counters: Counters,
    /// The `agents` statement, while its number is being computed.
    pub agents_in_question: Option<Span>,
    pub formulas: Formulas,
    pub named: FxHashMap<DefinitionId, FormulaId>,
    /// The formulas with arguments, for each list of them that has been met.
    pub instances: FxHashMap<(DefinitionId, Arguments), Option<FormulaId>>,
}

impl<'a> Lowering<'a> {
    pub(super) fn statements(&self) -> impl Iterator<Item = (usize, &'a Statement)> + use<'a> {
        self.tree.statements.iter().enumerate()
    }

    pub(super) fn report<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.diagnostics.push(diagnostic);
        None
    }

    /// For each statement, whether an error has been reported in it.
    pub(super) fn faulty_statements(&self) -> Vec<bool> {
        let mut is_faulty: Vec<_> =
            self.tree.statements.iter().map(|statement| statement.broken).collect();
        let errors = self.diagnostics.iter().filter(|it| it.code.severity() == Severity::Error);
        for span in errors.map(|error| error.span) {
            let statement = self
                .tree
                .statement_before(span.start())
                .filter(|&it| self.tree.statements[it].span.contains(span.start()));
            if let Some(statement) = statement {
                is_faulty[statement] = true;
            }
        }
        is_faulty
    }

    /// Whether text that recovery skipped looks like part of a declaration with these tokens.
    /// Within a statement, such a token counts only at the start of a line.
    pub(super) fn may_hide(
        &self,
        in_junk: fn(Kind) -> bool,
        in_statement: impl Fn(&StatementKind, Kind) -> bool,
    ) -> bool {
        self.tree.skipped.iter().any(|&span| {
            let owner = self
                .tree
                .statement_before(span.start())
                .map(|statement| &self.tree.statements[statement].kind);
            self.tree.tokens_in(span).iter().any(|token| match owner {
                Some(StatementKind::Junk) | None => in_junk(token.kind),
                Some(owner) => token.starts_line && in_statement(owner, token.kind),
            })
        })
    }
}

/// All the values, or `None`. Unlike `collect`, it goes on after a `None`, so each error is
/// reported.
pub(super) fn every<T>(parts: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    parts.collect::<Vec<_>>().into_iter().collect()
}
