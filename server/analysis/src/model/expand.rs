//! From typed terms to the checker's expressions: binders, functions and `let`s are written out,
//! constants are folded, and counts are numbered.

mod binders;
mod counts;
mod operations;
mod scopes;
mod tables;

use nchatl_checker::{Expr, Operator, Value};
use nchatl_syntax::ast;

pub(super) use counts::Counters;
pub(super) use scopes::Scopes;

use super::expanded::{Expanded, truth};
use super::terms::{Term, TermKind, Ty};
use super::{Lowering, describe_fault};

impl Lowering<'_> {
    /// For a term that is no table.
    pub(super) fn expand(&mut self, term: &Term) -> Option<Expr> {
        self.expanded(term).map(Expanded::into_one)
    }

    pub(super) fn expand_all(&mut self, terms: &[Term]) -> Option<Vec<Expr>> {
        terms.iter().map(|term| self.expand(term)).collect()
    }

    pub(super) fn expanded(&mut self, term: &Term) -> Option<Expanded> {
        let span = term.span;
        if self.scopes.is_expanding() {
            self.spend(1, span)?;
        }
        let expanded = match &term.kind {
            TermKind::Constant(value) => Expanded::One(Expr::Constant(value.clone())),
            TermKind::Known(known) => known.clone(),
            TermKind::Bound(name) => self.bound(*name, span)?,
            TermKind::Group(inner) => self.expanded(inner)?,
            TermKind::Count { action, indices, of } => {
                Expanded::One(self.count_of(*action, indices, of.as_deref(), span)?)
            }
            TermKind::Apply(Operator::Choice, operands) => self.chosen(operands, span)?,
            TermKind::Apply(operator, operands) => {
                let decisive = matches!(operator, Operator::And | Operator::Or)
                    .then(|| truth(*operator == Operator::Or));
                let mut expanded = Vec::with_capacity(operands.len());
                for operand in operands {
                    // For some values of a binder, the rest may make no sense.
                    if !(self.scopes.is_expanding()
                        && decisive.is_some()
                        && expanded.last() == decisive.as_ref())
                    {
                        expanded.push(self.expand(operand)?);
                    }
                }
                Expanded::One(self.apply(operator.clone(), expanded, span))
            }
            TermKind::Table(entries) => {
                let entries =
                    (1..).zip(entries).map(|(index, entry)| Some((index, self.expanded(entry)?)));
                Expanded::Table(entries.collect::<Option<_>>()?)
            }
            TermKind::Index(table, indices) => {
                let indices = self.expand_all(indices)?;
                let entries = self.expanded(table)?;
                self.entry(&entries, &indices, &term.ty, [table.span, span])?
            }
            TermKind::Rename(inner) => self
                .expanded(inner)?
                .try_map(&mut |it| self.renamed(it, &inner.ty, &term.ty, span))?,
            TermKind::Fold(fold, binders, body) => {
                Expanded::One(self.folded(*fold, binders, body, span)?)
            }
            TermKind::Call(arguments, body) => {
                let values = arguments
                    .iter()
                    .map(|(name, it)| Some((*name, it.ty.clone(), self.expanded(it)?)));
                let values = values.collect::<Option<_>>()?;
                let result = self.with_bound(values, span, |it| it.expanded(body))?;
                self.within_depth(result, span)?
            }
            TermKind::Label(lines, indices) => {
                let holds = self.labelled(lines, indices, span)?;
                self.within_depth(Expanded::One(holds), span)?
            }
        };
        if term.shows_value {
            self.note_value(term, &expanded);
        }
        Some(expanded)
    }

    /// Keeps what a hover shows of the term.
    fn note_value(&mut self, term: &Term, expanded: &Expanded) {
        match (expanded, &term.kind) {
            (Expanded::One(Expr::Constant(value)), _)
                if !matches!(term.ty, Ty::Named(_)) && self.is_self_contained(term.span) =>
            {
                self.model.values.insert(term.span, value.clone());
            }
            (_, TermKind::Fold(..) | TermKind::Call(..)) if !self.scopes.is_expanding() => {
                self.model
                    .expansions
                    .insert(term.span, (self.family, term.ty.clone(), expanded.clone()));
            }
            _ => {}
        }
    }

    /// `?:`, whose values may be tables.
    fn chosen(&mut self, operands: &[Term], span: nchatl_syntax::Span) -> Option<Expanded> {
        let mut arms = Vec::new();
        for arm in operands.chunks(2) {
            let (value, condition) = arm.split_last()?;
            let condition = condition.first().map_or(Some(truth(true)), |it| self.expand(it))?;
            let is_settled = |(earlier, _): &(Expr, _)| *earlier == truth(true);
            if !(self.scopes.is_expanding()
                && (condition == truth(false) || arms.last().is_some_and(is_settled)))
            {
                arms.push((condition, self.expanded(value)?));
            }
        }
        self.choose(arms, span)
    }

    /// A number that must turn out whole.
    pub(super) fn whole(&mut self, expr: &ast::Expr) -> Option<Expr> {
        self.whole_term(expr).and_then(|term| self.expand(&term))
    }

    /// The union of sets, ranges and single agents.
    pub(super) fn members(&mut self, members: &[ast::Expr]) -> Option<Expr> {
        self.members_term(members).and_then(|term| self.expand(&term))
    }

    /// The outer `None` is an error, the inner one no term.
    pub(super) fn expand_optional(&mut self, term: Option<&Term>) -> Option<Option<Expr>> {
        term.map_or(Some(None), |term| self.expand(term).map(Some))
    }

    /// The outer `None` is an error, the inner one no condition.
    pub(super) fn condition(&mut self, condition: Option<&ast::Expr>) -> Option<Option<Expr>> {
        self.condition_term(condition).and_then(|term| self.expand_optional(term.as_ref()))
    }

    /// The value of an expression without parameters or counts.
    pub(super) fn evaluate(&mut self, expr: &Expr) -> Option<Value> {
        if !expr.is_closed() {
            // It reads a constant that is left open.
            return None;
        }
        let agents = self.model.agents.unwrap_or(0);
        expr.evaluate(agents).map_or_else(
            |fault| self.report(describe_fault(self.tree, &self.sites, &fault, agents, "")),
            Some,
        )
    }

    /// The same for each entry.
    pub(super) fn evaluate_all(&mut self, expanded: &Expanded) -> Option<Expanded> {
        expanded.try_map(&mut |expr| self.settled(expr))
    }
}
