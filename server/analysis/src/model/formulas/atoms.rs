//! The parts of formulas that name something: labels, formulas with arguments, and states.

use nchatl_checker::{FamilyId, Formula, FormulaId, PropositionId, Selection};
use nchatl_syntax::Span;
use nchatl_syntax::ast::{self, StatementKind};

use crate::index::DefinitionId;
use crate::model::expanded::{as_whole, truth};
use crate::model::{Lowering, Reference, every};
use crate::wording::indexed;
use crate::{Code, Diagnostic, NameKind};

impl Lowering<'_> {
    pub(super) fn proposition(
        &mut self,
        name: DefinitionId,
        indices: &[ast::Expr],
        span: Span,
    ) -> Option<Formula> {
        let definition = &self.index[name];
        let arity = if definition.kind == NameKind::Proposition { definition.arity } else { 0 };
        self.expect_indices(name, arity, indices.len(), span)?;
        let indices = every(indices.iter().map(|index| {
            let index = self.whole(index)?;
            self.evaluate(&index).map(nchatl_checker::Expr::Constant)
        }))?;
        let indices: Vec<_> =
            indices.iter().map(|index| as_whole(index).unwrap_or(i64::MAX)).collect();
        if let Some(id) = self.find_member(name, &indices) {
            return Some(Formula::Proposition(PropositionId(id)));
        }
        // Its line may be the one with the error.
        self.model.is_game_sound.then_some(())?;
        let member = indexed(&self.tree.spelling(definition.name), &indices);
        let message = format!(
            "no state has a label `{member}`{}",
            self.scopes.worded.as_deref().unwrap_or_default()
        );
        self.report(
            Diagnostic::new(Code::NoSuchIndex, span, message)
                .related(definition.name.span, "it is declared here"),
        )
    }

    /// The body of a formula, for these arguments.
    pub(super) fn instance(
        &mut self,
        name: DefinitionId,
        arguments: &[ast::Expr],
        span: Span,
    ) -> Option<FormulaId> {
        let definition = &self.index[name];
        if definition.kind == NameKind::Proposition {
            let message = format!(
                "`{0}` is a label, and takes no argument; its index goes in square brackets, as in `{0}[1]`",
                self.tree.spelling(definition.name)
            );
            return self.report(Diagnostic::new(Code::Type, span, message));
        }
        self.expect_arguments(name, arguments.len(), span)?;
        let StatementKind::FormulaFunction(function) =
            &self.tree.statements[definition.statement].kind
        else {
            return self.named.get(&name).copied();
        };
        let key = (name, every(arguments.iter().map(|argument| self.constant(argument)))?);
        self.definitions.usable.get(&name)?;
        if let Some(&known) = self.instances.get(&key) {
            return known;
        }
        let names: Vec<_> = function
            .arguments
            .iter()
            .map(|&name| self.index.meaning(name))
            .collect::<Option<_>>()?;
        let bound: Vec<_> = names
            .into_iter()
            .zip(key.1.clone())
            .map(|(name, (ty, value))| (name, ty, value))
            .collect();
        let outer = self.definitions.arguments.len();
        self.definitions.arguments.extend(bound.iter().map(|(name, ty, _)| (*name, ty.clone())));
        let instance = self.out_of_sight(|it| {
            it.with_bound(bound, span, |it| {
                let body = it.formula(&function.body)?;
                Some(it.add(Formula::Named(body), function.body.span, []))
            })
        });
        self.definitions.arguments.truncate(outer);
        self.instances.insert(key, instance);
        instance
    }

    pub(super) fn selected(&mut self, reference: Reference, span: Span) -> FormulaId {
        let id = self.add(Formula::Selected(reference.selection.clone()), span, [span]);
        self.model
            .conditions
            .extend(reference.selection.condition.is_some().then_some((id, reference)));
        id
    }

    /// `{…}`, which is false in the states that lack a name that it reads.
    pub(super) fn braces(&mut self, condition: &ast::Expr, span: Span) -> Option<FormulaId> {
        let index = self.index;
        let read = index.within(span).iter().map(|it| it.definition);
        let read: Vec<_> = read
            .filter(|&id| index[id].belongs_to_state() || index[id].kind == NameKind::Proposition)
            .collect();
        let mut parts = Vec::new();
        for family in (0..self.model.families.len()).map(FamilyId) {
            let info = &self.model.families[family.0];
            if read.iter().all(|&id| index.in_state(info.statement, id).is_some()) {
                info.is_declared.then_some(())?;
                self.sites.clear();
                let mut selection = Selection::of(family);
                selection.condition = self
                    .in_family(Some(family), |it| it.condition(Some(condition)))?
                    .filter(|it| *it != truth(true));
                parts.push(
                    self.selected(
                        Reference { selection, span, sites: self.sites[..].into() },
                        span,
                    ),
                );
            }
        }
        Some(if parts.len() == 1 { parts[0] } else { self.add(Formula::Or(parts), span, [span]) })
    }
}
