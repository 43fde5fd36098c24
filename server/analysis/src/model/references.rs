//! References to states: the targets of rules, and the states after `initial`, `at` and `@`.

use std::sync::Arc;

use nchatl_checker::{Expr, FamilyId, Number, Operator, Selection, Target, Value};
use nchatl_syntax::ast::{self, Name, StateRef, StatementKind};
use nchatl_syntax::{Kind, Span};

use super::expanded::truth;
use super::updates::has_entries;
use super::{Lowering, SiteInfo, describe_missing_state, every};
use crate::index::Space;
use crate::wording::counted;
use crate::{Code, Diagnostic, Edit};

use nchatl_checker::Relation;

/// Some states, as the text names them. Which ones they are is settled when the game is built.
#[derive(Clone)]
pub(crate) struct Reference {
    pub selection: Selection,
    pub span: Span,
    /// Those of its condition.
    pub sites: Arc<[SiteInfo]>,
}

impl Lowering<'_> {
    /// The value of each parameter, for a reference that gives them in order.
    fn positional(&mut self, family: FamilyId, reference: &StateRef) -> Option<Vec<Expr>> {
        let info = &self.model.families[family.0];
        let parameters = &info.syntax(self.tree).parameters;
        if reference.indices.len() == parameters.len() {
            return info.is_declared.then(|| self.in_order(family, reference))?;
        }
        // An index with an error of its own, such as `x' = 1`, is the likelier cause.
        every(reference.indices.iter().map(|index| self.term(index)))?;
        let info = &self.model.families[family.0];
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

    /// The inner `None` is `stay`.
    pub(super) fn target(&mut self, target: &StateRef) -> Option<Option<Target>> {
        let is_declared = self.index.global(Space::State, target.name.symbol).is_some();
        if !is_declared && self.tree.source(target.span) == "stay" {
            return Some(None);
        }
        let family = self.family_named(target.name)?;
        if !has_entries(target) {
            return self.positional(family, target).map(|indices| Some(Target { family, indices }));
        }
        self.model.families[family.0].is_declared.then_some(())?;
        let kept = self.kept(family, target.span)?;
        let indices = self.by_name(family, target, kept)?;
        let Some(lacking) = indices.iter().position(Option::is_none) else {
            return Some(Some(Target { family, indices: indices.into_iter().flatten().collect() }));
        };
        let parameter = &self.model.families[family.0].parameters[lacking];
        let entry = format!(
            "{}: {}",
            parameter.name,
            parameter.value_name(self.model.domains[family.0].bounds()[lacking].0)
        );
        let message = format!(
            "this gives no value for `{}`, and `{}` has no such parameter to keep it from; add one, as in `{entry}`",
            parameter.name, self.model.families[self.family?.0].name
        );
        let edit = Edit::insert(target.indices[0].span.start(), format!("{entry}, "));
        let diagnostic = Diagnostic::new(Code::NoSuchState, target.span, message);
        self.report(
            diagnostic
                .related(parameter.span, "it is declared here")
                .fix(format!("Add `{entry}`"), [edit]),
        )
    }

    pub(super) fn family_named(&self, name: Name) -> Option<FamilyId> {
        let statement = self.index[self.index.meaning(name)?].statement;
        self.model.family_at(statement).filter(|_| !self.tree.statements[statement].broken)
    }

    /// The states that a reference outside any state names, as far as they meet the condition.
    pub(super) fn states(
        &mut self,
        reference: &StateRef,
        condition: Option<&ast::Expr>,
    ) -> Option<Reference> {
        let span = reference.span;
        let family =
            self.family_named(reference.name).filter(|it| self.model.families[it.0].is_declared)?;
        self.sites.clear();
        let given = match &reference.indices[..] {
            [] => Vec::new(),
            _ if has_entries(reference) => self.by_name(
                family,
                reference,
                vec![None; self.model.families[family.0].parameters.len()],
            )?,
            _ => self.positional(family, reference)?.into_iter().map(Some).collect(),
        };
        let mut selection = Selection::of(family);
        let mut tests = Vec::new();
        // With open constants, whether there is such a state is settled for each of their values.
        let given = match &mut self.model.open {
            Some(open) => {
                open.references.push((family, given.clone()));
                for (position, value) in given.into_iter().enumerate() {
                    tests.extend(value.map(|value| {
                        self.compare(Expr::Parameter(position), Relation::Equal, value, span)
                    }));
                }
                Vec::new()
            }
            None => given,
        };
        let given =
            every(given.iter().map(|value| match value.as_ref().map(|it| self.evaluate(it)) {
                Some(Some(Value::Number(number))) => Some(Some(number)),
                Some(_) => None,
                None => Some(None),
            }))?;
        match given.iter().copied().collect::<Option<Vec<Number>>>() {
            Some(all) if self.model.domains[family.0].first_out_of_range(&all).is_some() => {
                return self.report(describe_missing_state(
                    self.tree,
                    &self.model,
                    (family, &all),
                    span,
                    "",
                ));
            }
            Some(all) => {
                selection.values =
                    all.iter().filter_map(|it| it.as_whole()).map(|it| it as i64).collect()
            }
            None => {
                for (position, value) in
                    given.iter().enumerate().filter_map(|(position, it)| Some((position, (*it)?)))
                {
                    tests.push(self.has_value(family, position, value, span)?);
                }
            }
        }
        tests.extend(self.in_family(Some(family), |it| it.condition(condition))?);
        selection.condition =
            Some(self.apply(Operator::And, tests, span)).filter(|it| *it != truth(true));
        let sites =
            if selection.condition.is_some() { self.sites[..].into() } else { Arc::default() };
        Some(Reference { selection, span, sites })
    }

    fn has_value(
        &mut self,
        family: FamilyId,
        position: usize,
        value: Number,
        span: Span,
    ) -> Option<Expr> {
        let (low, high) = self.model.domains[family.0].bounds()[position];
        if let Some(value) = value.as_whole().filter(|it| (low.into()..=high.into()).contains(it)) {
            return Some(self.equals(&Expr::Parameter(position), value as i64, span));
        }
        let info = &self.model.families[family.0];
        let parameter = &info.parameters[position];
        let binders = self.scopes.worded.as_deref().unwrap_or_default();
        let message = format!(
            "no state of `{}` has {value} for `{}`{binders}: its range is {low}..{high}",
            info.name, parameter.name
        );
        self.report(
            Diagnostic::new(Code::NoSuchState, span, message)
                .related(parameter.span, "the family is declared here"),
        )
    }

    pub(super) fn all_states(
        &mut self,
        references: &[StateRef],
        condition: Option<&ast::Expr>,
    ) -> Option<Vec<Reference>> {
        every(references.iter().map(|reference| self.states(reference, condition)))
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
            _ if statement.broken => None,
            StatementKind::Initial(references) => Some(self.all_states(references, None)),
            StatementKind::InitialIf(references, condition) => {
                Some(self.all_states(references, Some(condition)))
            }
            _ => None,
        }))?;
        self.model.initial = lists;
        Some(())
    }
}
