//! Type-checks the use of a name. A function's body is typed once for each list of argument types.

use std::rc::Rc;
use std::sync::Arc;

use nchatl_checker::{Expr, FamilyId};
use nchatl_syntax::Span;
use nchatl_syntax::ast::{self, Function, ItemKind, Name, StatementKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::index::{DefinitionId, Sort};
use crate::model::expanded::{Expanded, number};
use crate::model::terms::{LabelLine, Term, TermKind, Ty};
use crate::model::{Lowering, every};
use crate::wording::{counted, indices};
use crate::{Code, Diagnostic, NameKind};

/// A body, with whether it reads a count.
type Body = (Rc<Term>, bool);

/// What is known of the functions, `let`s and labels.
#[derive(Default)]
pub(in crate::model) struct Definitions {
    /// The functions that use nothing with an error.
    pub usable: FxHashSet<DefinitionId>,
    /// The families whose `let`s and labels are defined in terms of themselves.
    pub cyclic: FxHashSet<FamilyId>,
    /// The types of the arguments in scope, the innermost last.
    pub arguments: Vec<(DefinitionId, Ty)>,
    /// Whether the body that is being typed reads a count.
    pub has_met_count: bool,
    /// `None` if it has an error.
    bodies: FxHashMap<(DefinitionId, Vec<Ty>), Option<Body>>,
    labels: FxHashMap<(FamilyId, DefinitionId), Option<Rc<[LabelLine]>>>,
}

impl<'a> Lowering<'a> {
    /// What the name means in the state at hand.
    pub(in crate::model) fn meaning_here(&self, id: DefinitionId) -> Option<DefinitionId> {
        if !(self.index[id].belongs_to_state() || self.index[id].kind == NameKind::Proposition) {
            return Some(id);
        }
        let family = self.family?;
        let id = self.index.in_state(self.model.families[family.0].statement, id)?;
        let is_usable = self.index[id].kind == NameKind::Parameter
            || !self.definitions.cyclic.contains(&family);
        Some(id).filter(|&id| is_usable && !self.index[id].is_ambiguous)
    }

    pub(super) fn name(&mut self, name: Name, indices: &[ast::Expr], span: Span) -> Option<Term> {
        let indices = every(indices.iter().map(|index| self.typed(index, Ty::Number)));
        let id = self.meaning_here(self.index.meaning(name)?)?;
        let definition = &self.index[id];
        let known = |(ty, value): &(Ty, Expanded)| {
            Term::new(TermKind::Known(value.clone()), ty.clone(), name.span)
        };
        let term = match (definition.sort, definition.kind) {
            (_, NameKind::Proposition) => return self.label(id, indices?, span),
            (Sort::Binder, _) => Term::new(TermKind::Bound(id), Ty::Number, name.span),
            (Sort::Argument, _) => {
                let (_, ty) =
                    self.definitions.arguments.iter().rfind(|(argument, _)| *argument == id)?;
                Term::new(TermKind::Bound(id), ty.clone(), name.span)
            }
            (Sort::Function | Sort::Let, _) => self.declared_call(id, &[], name.span)?,
            (Sort::NamedValue, _) => known(&(Ty::Named(Arc::new([id])), Expanded::One(number(0)))),
            (Sort::LocalState, _) => {
                known(&(Ty::Agents, Expanded::One(self.local_state(id, name.span)?)))
            }
            (_, NameKind::Parameter) => {
                let declared =
                    self.model.families[self.family?.0].declared.get(definition.ordinal)?;
                known(&(declared.ty.clone(), declared.value.clone()))
            }
            _ => match self.model.constants.get(&id) {
                Some(value) => Term::constant(value.clone(), name.span),
                None => known(self.model.tables.get(&id)?),
            },
        };
        let indices = indices?;
        if indices.is_empty() {
            return Some(term);
        }
        let depth = term.ty.depth();
        self.expect_indices(id, depth, depth.max(indices.len()), span)?;
        let ty = term.ty.innermost().clone().nested(depth - indices.len());
        Some(Term::new(TermKind::Index(Box::new(term), indices), ty, span))
    }

    /// Those who are in a local state are one more parameter, after the declared ones.
    fn local_state(&mut self, id: DefinitionId, span: Span) -> Option<Expr> {
        let Some(family) = self.family.filter(|family| self.model.families[family.0].is_declared)
        else {
            let message = format!(
                "who is `{}` changes from state to state, so it can stand only in a state, in a ban, in braces, or in the `if` after states",
                self.tree.source(span)
            );
            return self.report(Diagnostic::new(Code::Type, span, message));
        };
        Some(Expr::Parameter(
            self.model.families[family.0].parameters.len() + self.index[id].ordinal,
        ))
    }

    pub(in crate::model) fn expect_indices(
        &mut self,
        id: DefinitionId,
        wanted: usize,
        found: usize,
        span: Span,
    ) -> Option<()> {
        self.expect_number(id, [wanted, found], indices, span)
    }

    pub(in crate::model) fn expect_arguments(
        &mut self,
        id: DefinitionId,
        found: usize,
        span: Span,
    ) -> Option<()> {
        let worded =
            |count| if count == 0 { "no argument".to_owned() } else { counted(count, "argument") };
        self.expect_number(id, [self.index[id].arity, found], worded, span)
    }

    fn expect_number(
        &mut self,
        id: DefinitionId,
        [wanted, found]: [usize; 2],
        worded: fn(usize) -> String,
        span: Span,
    ) -> Option<()> {
        if wanted == found {
            return Some(());
        }
        let name = self.index[id].name;
        let found = if found == 0 { "none".to_owned() } else { found.to_string() };
        let message =
            format!("`{}` takes {}, but has {found}", self.tree.spelling(name), worded(wanted));
        self.report(
            Diagnostic::new(Code::Type, span, message).related(name.span, "it is declared here"),
        )
    }

    fn function(&self, id: DefinitionId) -> Option<&'a Function<ast::Expr>> {
        match &self.tree.statements[self.index[id].statement].kind {
            StatementKind::Function(function) => {
                Some(function).filter(|_| self.definitions.usable.contains(&id))
            }
            StatementKind::State(state) => match &state.items()[self.index[id].ordinal].kind {
                ItemKind::Let(function) => Some(function),
                _ => None,
            },
            _ => None,
        }
    }

    pub(in crate::model) fn declared_call(
        &mut self,
        id: DefinitionId,
        arguments: &[ast::Expr],
        span: Span,
    ) -> Option<Term> {
        let arguments = every(arguments.iter().map(|argument| self.term(argument)))?;
        let id = self.meaning_here(id)?;
        let function = self.function(id)?;
        self.expect_arguments(id, arguments.len(), span)?;
        let names: Vec<_> = function
            .arguments
            .iter()
            .map(|&name| self.index.meaning(name))
            .collect::<Option<_>>()?;
        let key = (id, arguments.iter().map(|argument| argument.ty.clone()).collect::<Vec<_>>());
        if !self.definitions.bodies.contains_key(&key) {
            let state = (self.index[id].sort == Sort::Let).then_some(self.index[id].statement);
            let outer = self.definitions.arguments.len();
            let family = self.family.filter(|_| state.is_some());
            self.definitions.arguments.extend(names.iter().copied().zip(key.1.clone()));
            let body = self.in_family(family, |it| {
                it.apart(state, span, |it| {
                    Some((Rc::new(it.term(&function.body)?), it.definitions.has_met_count))
                })
            });
            self.definitions.arguments.truncate(outer);
            self.definitions.bodies.insert(key.clone(), body);
        }
        let (body, reads_counts) = self.definitions.bodies[&key].clone()?;
        if reads_counts && self.counting_in.is_none() {
            let name = self.index[id].name;
            let message = format!(
                "`{}` reads counts, so it can stand only where a count can: in a rule, and not after `of`",
                self.tree.spelling(name)
            );
            return self.report(
                Diagnostic::new(Code::Type, span, message)
                    .related(name.span, "it is declared here"),
            );
        }
        self.definitions.has_met_count |= reads_counts;
        let ty = body.ty.clone();
        Some(Term::new(TermKind::Call(names.into_iter().zip(arguments).collect(), body), ty, span))
    }

    /// Types a body that is used at `span`. It may count the actions of the state `counting_in`.
    fn apart<T>(
        &mut self,
        counting_in: Option<usize>,
        span: Span,
        work: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let outer_state = std::mem::replace(&mut self.counting_in, counting_in);
        let had_met_count = std::mem::take(&mut self.definitions.has_met_count);
        let result = self.deeper(span, work);
        self.counting_in = outer_state;
        self.definitions.has_met_count = had_met_count;
        result
    }

    fn label(&mut self, id: DefinitionId, indices: Vec<Term>, span: Span) -> Option<Term> {
        self.expect_indices(id, self.index[id].arity, indices.len(), span)?;
        let family = self.family?;
        if !self.definitions.labels.contains_key(&(family, id)) {
            let lines = self.apart(None, span, |it| it.label_lines(family, id));
            self.definitions.labels.insert((family, id), lines);
        }
        let lines = self.definitions.labels[&(family, id)].clone()?;
        Some(Term::new(TermKind::Label(lines, indices), Ty::Truth, span))
    }

    fn label_lines(&mut self, family: FamilyId, id: DefinitionId) -> Option<Rc<[LabelLine]>> {
        let mut lines = Vec::new();
        for item in self.model.families[family.0].syntax(self.tree).items() {
            let ItemKind::Label { condition, .. } = &item.kind else { continue };
            for pattern in &item.patterns {
                if self.index.meaning(pattern.name) == Some(id) {
                    let subscripts = self
                        .subscripts(&pattern.subscripts)
                        .filter(|it| it.len() == self.index[id].arity)?;
                    lines.push(LabelLine {
                        subscripts,
                        condition: self.condition_term(condition.as_ref())?,
                    });
                }
            }
        }
        Some(lines.into())
    }

    /// The outer `None` is an error, the inner one no condition.
    pub(in crate::model) fn condition_term(
        &mut self,
        condition: Option<&ast::Expr>,
    ) -> Option<Option<Term>> {
        condition.map_or(Some(None), |condition| self.typed(condition, Ty::Truth).map(Some))
    }
}
