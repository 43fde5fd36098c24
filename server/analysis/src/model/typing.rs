//! From the tree to typed terms. Every error of type is reported here, once.

mod binders;
mod conversions;
mod names;
mod operators;

pub(super) use names::Definitions;

use nchatl_checker::{Coalition, Fault, FaultKind, Number, Operator, SetOperation, Site, Value};
use nchatl_syntax::ast::{self, ExprKind, Name};
use nchatl_syntax::{Kind, Span};

use conversions::common_type;

use super::terms::{Term, TermKind, Ty};
use super::{Lowering, SiteInfo, describe_fault, every};
use crate::{Code, Diagnostic};

impl Lowering<'_> {
    pub(super) fn term(&mut self, expr: &ast::Expr) -> Option<Term> {
        let span = expr.span;
        let term = match &expr.kind {
            ExprKind::Missing => return None,
            ExprKind::Truth(truth) => return Some(Term::constant(Value::Truth(*truth), span)),
            ExprKind::Name(name) => return self.name(*name, &[], span),
            ExprKind::Index(name, indices) => self.name(*name, indices, span)?,
            ExprKind::Table(entries) => {
                let (entries, ty) = self.alike(entries.iter(), common_type)?;
                return Some(Term::new(TermKind::Table(entries), ty.nested(1), span));
            }
            ExprKind::Fold { function, binders, body } => {
                self.fold(*function, binders, body, span)?
            }
            ExprKind::Filter(binder, condition) => self.filter(binder, condition, span)?,
            ExprKind::Binder(..) | ExprKind::Entry(..) => {
                let message = "give either each index of a state in order, or each by its name";
                return self.report(Diagnostic::new(Code::Type, span, message));
            }
            ExprKind::IndexedCount { action, indices, of } => {
                self.count(*action, indices, of.as_deref(), span)?
            }
            ExprKind::Number { digits, percent: false } => {
                return Some(Term::constant(self.number(*digits, None)?, span));
            }
            ExprKind::Number { digits, percent: true } => {
                let agents = self.agents_for(span)?;
                match self.open_agents() {
                    Some(count) => {
                        let share = self.number(*digits, Some(1))?;
                        Term::known(self.of_open_agents(share, count, span), Ty::Number, span)
                    }
                    None => Term::constant(self.number(*digits, Some(agents))?, span),
                }
            }
            ExprKind::All => Term::known(self.everyone(span)?, Ty::Agents, span),
            ExprKind::Set(members) => grouped(self.members_term(members)?, span),
            ExprKind::Group(inner) => grouped(self.term(inner)?, span),
            ExprKind::Count { action, of } => self.count((*action)?, &[], of.as_deref(), span)?,
            ExprKind::Call { function, arguments } => self.call(*function, arguments, span)?,
            ExprKind::Prefix(sign, operand) => {
                let (operator, ty) = match sign.kind {
                    Kind::Not => (Operator::Not, Ty::Truth),
                    _ => (Operator::Negate, Ty::Number),
                };
                Term::apply(operator, vec![self.typed(operand, ty.clone())?], ty, span)
            }
            ExprKind::Range(low, _, high) => {
                let bounds = every([low, high].into_iter().map(|bound| self.whole_term(bound)))?;
                self.agents_for(span)?;
                Term::apply(Operator::Range, bounds, Ty::Agents, span)
            }
            ExprKind::Chain(first, rest) => match rest[0].0.kind {
                Kind::And | Kind::Or | Kind::Backslash => self.logic(first, rest, span)?,
                kind if kind.is_comparison() => self.comparison(first, rest, span)?,
                _ => self.arithmetic(first, rest, span)?,
            },
            ExprKind::Choice(arms, otherwise) => self.choice(arms, otherwise, span)?,
        };
        Some(Term { shows_value: true, ..term })
    }

    pub(super) fn typed(&mut self, expr: &ast::Expr, wanted: Ty) -> Option<Term> {
        let term = self.term(expr)?;
        self.convert(term, wanted)
    }

    /// A number that must turn out whole.
    pub(super) fn whole_term(&mut self, expr: &ast::Expr) -> Option<Term> {
        self.typed(expr, Ty::Number).map(Term::whole)
    }

    /// The union of sets, ranges and single agents.
    pub(super) fn members_term(&mut self, members: &[ast::Expr]) -> Option<Term> {
        let mut sets = every(members.iter().map(|member| self.typed(member, Ty::Agents)))?;
        Some(match members {
            [] => Term::constant(Value::Agents(Coalition::default()), Span::default()),
            [_] => sets.pop()?,
            [first, .., last] => {
                let unions = Operator::Sets(vec![SetOperation::Union; sets.len() - 1]);
                Term::apply(unions, sets, Ty::Agents, first.span.to(last.span))
            }
        })
    }

    /// The number of agents, which the expression at `span` depends on.
    pub(super) fn agents_for(&mut self, span: Span) -> Option<i64> {
        if let Some(statement) = self.agents_in_question.take() {
            let message = "this depends on the number of agents, which is defined in terms of it";
            return self.report(
                Diagnostic::new(Code::Cycle, span, message)
                    .related(statement, "the number of agents is declared here"),
            );
        }
        self.model.agents
    }

    /// A literal, as a share of `agents` if they are given.
    fn number(&mut self, span: Span, agents: Option<i64>) -> Option<Value> {
        let digits = self.tree.source(span).replace('_', "");
        let (whole, decimals) = digits
            .split_once('.')
            .map_or((&*digits, ""), |(whole, rest)| (whole, rest.trim_end_matches('0')));
        let read = || {
            let number = Number::fraction(
                format!("{whole}{decimals}").parse().ok()?,
                10i128.checked_pow(decimals.len().try_into().ok()?)?,
            )?;
            agents.map_or(Some(number), |agents| {
                number.multiply(Number::fraction(agents.into(), 100)?)
            })
        };
        read().map(Value::Number).or_else(|| {
            let fault = Fault { site: Site(0), kind: FaultKind::Overflow };
            self.report(describe_fault(
                self.tree,
                &[SiteInfo { span, binders: None, cause: None }],
                &fault,
                0,
                "",
            ))
        })
    }

    fn count(
        &mut self,
        action: Name,
        indices: &[ast::Expr],
        of: Option<&ast::Expr>,
        span: Span,
    ) -> Option<Term> {
        let Some(state) = self.counting_in else {
            let message = "a count can stand only in the guard or the target of a rule or the `if` of a `become`, and not after `of`";
            return self.report(Diagnostic::new(Code::Type, span, message));
        };
        let indices = every(indices.iter().map(|index| self.typed(index, Ty::Number)));
        self.counting_in = None;
        let of = of.map_or(Some(None), |of| self.typed(of, Ty::Agents).map(Some));
        self.counting_in = Some(state);
        self.definitions.has_met_count = true;
        let action = self.index.meaning(action).filter(|&id| self.index.offers(state, id))?;
        let indices = indices?;
        if !indices.is_empty() {
            self.expect_indices(action, self.index[action].arity, indices.len(), span)?;
        }
        Some(Term::new(
            TermKind::Count { action, indices, of: of?.map(Box::new) },
            Ty::Number,
            span,
        ))
    }
}

fn grouped(inner: Term, span: Span) -> Term {
    let ty = inner.ty.clone();
    Term::new(TermKind::Group(Box::new(inner)), ty, span)
}
