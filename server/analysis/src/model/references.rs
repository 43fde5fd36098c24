//! References to states: the targets of rules, and the states after `initial`, `at` and `@`.

use nchatl_checker::{Expr, FamilyId, Selection, Target, Value};
use nchatl_syntax::Kind;
use nchatl_syntax::ast::{Name, StateRef, StatementKind};

use super::{Lowering, Reference, describe_missing_state, every};
use crate::index::Space;
use crate::wording::counted;
use crate::{Code, Diagnostic};

impl Lowering<'_> {
    /// The family and the indices of a reference, which may be bare only if it `may_be_bare`.
    fn reference(
        &mut self,
        reference: &StateRef,
        may_be_bare: bool,
    ) -> Option<(FamilyId, Vec<Expr>)> {
        let indices = every(reference.indices.iter().map(|index| self.whole(index)));
        let family = self.family_named(reference.name)?;
        let info = &self.model.families[family.0];
        let parameters = &info.syntax(self.tree).parameters;
        if reference.indices.len() == parameters.len()
            || (may_be_bare && reference.indices.is_empty())
        {
            return Some((family, indices?)).filter(|_| info.is_numbered);
        }
        let names: Vec<_> =
            parameters.iter().map(|parameter| self.tree.spelling(parameter.name)).collect();
        let message = match (parameters.len(), reference.indices.len()) {
            (0, _) => format!("`{}` is a single state, and takes no index", info.name),
            (_, 0) => {
                format!(
                    "`{0}` is a family; name one of its states, as in `{0}[{1}]`",
                    info.name,
                    names.join(", ")
                )
            }
            (wanted, found) => format!(
                "`{}[{}]` has {}, but this gives {found}",
                info.name,
                names.join(", "),
                counted(wanted, "parameter")
            ),
        };
        let declaration = info.span(self.tree);
        self.report(
            Diagnostic::new(Code::NoSuchState, reference.span, message)
                .related(declaration, "it is declared here"),
        )
    }

    pub(super) fn target(&mut self, target: &StateRef) -> Option<Target> {
        self.reference(target, false).map(|(family, indices)| Target { family, indices })
    }

    pub(super) fn family_named(&self, name: Name) -> Option<FamilyId> {
        let statement = self.index[self.index.meaning(name)?].statement;
        self.model.family_at(statement).filter(|_| !self.tree.statements[statement].broken)
    }

    /// The states that a reference outside any state names.
    pub(super) fn states(&mut self, reference: &StateRef) -> Option<Reference> {
        let (family, indices) = self.reference(reference, true)?;
        let indices = every(indices.iter().map(|index| match self.evaluate(index)? {
            Value::Number(number) => Some(number),
            _ => None,
        }))?;
        let mut selection = Selection::of(family);
        if !indices.is_empty() {
            let Some(state) = self.model.declared.find(family, &indices) else {
                return self.report(describe_missing_state(
                    self.tree,
                    &self.model,
                    (family, &indices),
                    reference.span,
                    "",
                ));
            };
            selection.values =
                self.model.declared.parameters(state).into_iter().map(Some).collect();
        }
        Some(Reference { selection })
    }

    pub(super) fn all_states(&mut self, references: &[StateRef]) -> Option<Vec<Reference>> {
        let all = every(references.iter().map(|reference| self.states(reference)))?;
        let is_empty = |reference: &Reference| {
            self.model.declared.members(reference.selection.family).is_empty()
        };
        if let Some(first) = references.first().filter(|_| all.iter().all(is_empty)) {
            let name = self.tree.spelling(first.name);
            let message =
                format!("`{name}` has no states, so an assertion here passes whatever it says");
            self.diagnostics.push(Diagnostic::new(Code::NoStart, first.span, message));
        }
        Some(all)
    }

    /// Whether skipped text reads as some other word for `initial`, and then a state.
    pub(super) fn may_hide_initial(&self) -> bool {
        self.tree.skipped.iter().any(|&span| {
            let kinds = self.tree.tokens_in(span).iter().map(|token| token.kind);
            let mut kinds =
                kinds.filter(|kind| !matches!(kind, Kind::Colon | Kind::Equal | Kind::OpenParen));
            matches!((kinds.next(), kinds.next()), (Some(Kind::Name(_)), Some(Kind::Name(state)))
                if self.index.global(Space::State, state).is_some())
        })
    }

    pub(super) fn initial(&mut self) -> Option<()> {
        let lists = every(self.statements().filter_map(|(_, statement)| match &statement.kind {
            StatementKind::Initial(references) if !statement.broken => {
                Some(self.all_states(references))
            }
            _ => None,
        }))?;
        self.model.initial = lists.concat();
        Some(())
    }
}
