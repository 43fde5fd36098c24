//! Type-checks an expression and folds what is constant in it.

use nchatl_checker::{
    ActionId, Coalition, Counter, Expr, Fault, FaultKind, Number, Operator, SetOperation, Site, Type, Value,
};
use nchatl_syntax::ast::{self, ExprKind, Name};
use nchatl_syntax::{Kind, Span};

use super::{Lowering, describe_fault, every};
use crate::{Code, Diagnostic, NameKind};

pub(super) type Typed = (Expr, Type);

fn described(ty: Type) -> &'static str {
    match ty {
        Type::Number => "a number",
        Type::Truth => "a truth value",
        Type::Agents => "a set of agents",
    }
}

fn constant(value: Value) -> Typed {
    let ty = value.ty();
    (Expr::Constant(value), ty)
}

impl Lowering<'_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Option<Typed> {
        let span = expr.span;
        let typed = match &expr.kind {
            ExprKind::Missing => return None,
            ExprKind::Truth(truth) => return Some(constant(Value::Truth(*truth))),
            ExprKind::Name(name) => return self.name(*name),
            ExprKind::Number { digits, percent: false } => return self.number(*digits, None).map(constant),
            ExprKind::Number { digits, percent: true } => {
                let agents = self.agents_for(span)?;
                constant(self.number(*digits, Some(agents))?)
            }
            ExprKind::All => constant(Value::Agents(Coalition::between(1, self.agents_for(span)?))),
            ExprKind::Set(members) => (self.members(members)?, Type::Agents),
            ExprKind::Group(inner) => self.expr(inner)?,
            ExprKind::Count { action, of } => (self.count((*action)?, of.as_deref(), span)?, Type::Number),
            ExprKind::Call { function, arguments } => (self.call(*function, arguments, span)?, Type::Number),
            ExprKind::Prefix(sign, operand) => {
                let (operator, ty) = if sign.kind == Kind::Not {
                    (Operator::Not, Type::Truth)
                } else {
                    (Operator::Negate, Type::Number)
                };
                let operand = self.typed(operand, ty)?;
                (self.apply(operator, vec![operand], span), ty)
            }
            ExprKind::Range(low, _, high) => {
                let bounds = every([low, high].into_iter().map(|bound| self.whole(bound)))?;
                self.agents_for(span)?;
                (self.apply(Operator::Range, bounds, span), Type::Agents)
            }
            ExprKind::Chain(first, rest) => match rest[0].0.kind {
                Kind::And | Kind::Or | Kind::Backslash => self.logic(first, rest, span)?,
                kind if kind.is_comparison() => (self.comparison(first, rest, span)?, Type::Truth),
                _ => (self.arithmetic(first, rest, span)?, Type::Number),
            },
            ExprKind::Choice(arms, otherwise) => self.choice(arms, otherwise, span)?,
        };
        if let (Expr::Constant(value), _) = &typed {
            self.model.values.insert(span, value.clone());
        }
        Some(typed)
    }

    pub(super) fn typed(&mut self, expr: &ast::Expr, wanted: Type) -> Option<Expr> {
        let typed = self.expr(expr)?;
        self.convert(typed, expr.span, wanted)
    }

    /// A number that must turn out whole.
    pub(super) fn whole(&mut self, expr: &ast::Expr) -> Option<Expr> {
        let number = self.typed(expr, Type::Number)?;
        Some(self.apply(Operator::Whole, vec![number], expr.span))
    }

    /// The union of sets, ranges and single agents.
    pub(super) fn members(&mut self, members: &[ast::Expr]) -> Option<Expr> {
        let mut sets = every(members.iter().map(|member| self.typed(member, Type::Agents)))?;
        Some(match members {
            [] => Expr::Constant(Value::Agents(Coalition::default())),
            [_] => sets.pop()?,
            [first, .., last] => {
                self.apply(Operator::Sets(vec![SetOperation::Union; sets.len() - 1]), sets, first.span.to(last.span))
            }
        })
    }

    pub(super) fn site(&mut self, span: Span) -> Site {
        self.sites.push(span);
        Site(self.sites.len() - 1)
    }

    pub(super) fn apply(&mut self, operator: Operator, operands: Vec<Expr>, span: Span) -> Expr {
        Expr::apply(operator, operands, self.site(span), self.model.agents.unwrap_or(0))
    }

    pub(super) fn convert(&mut self, (expr, found): Typed, span: Span, wanted: Type) -> Option<Expr> {
        let hint = match (found, wanted) {
            _ if found == wanted => return Some(expr),
            (Type::Number, Type::Agents) => {
                self.agents_for(span)?;
                let agent = self.apply(Operator::Whole, vec![expr], span);
                return Some(self.apply(Operator::Range, vec![agent], span));
            }
            (Type::Number, _) => "; compare it with something, as in `#a > 0`",
            (Type::Agents, Type::Number) => "; `size(…)` counts its members",
            (Type::Agents, _) => "; `x in C` tests for a member, and `all \\ C` is everyone else",
            (Type::Truth, Type::Number) => "; `c ? 1 : 0` turns it into one",
            (Type::Truth, _) => "",
        };
        self.report(Diagnostic::new(
            Code::Type,
            span,
            format!("{} is needed here, but this is {}{hint}", described(wanted), described(found)),
        ))
    }

    /// The number of agents, which the expression at `span` depends on.
    fn agents_for(&mut self, span: Span) -> Option<i64> {
        if let Some(statement) = self.agents_in_question.take() {
            let message = "this depends on the number of agents, which is defined in terms of it";
            return self.report(
                Diagnostic::new(Code::Cycle, span, message).related(statement, "the number of agents is declared here"),
            );
        }
        self.model.agents
    }

    /// A literal, as a share of `agents` if they are given.
    fn number(&mut self, span: Span, agents: Option<i64>) -> Option<Value> {
        let digits = self.tree.source(span).replace('_', "");
        let (whole, decimals) =
            digits.split_once('.').map_or((&*digits, ""), |(whole, rest)| (whole, rest.trim_end_matches('0')));
        let read = || {
            let number = Number::fraction(
                format!("{whole}{decimals}").parse().ok()?,
                10i128.checked_pow(decimals.len().try_into().ok()?)?,
            )?;
            agents.map_or(Some(number), |agents| number.multiply(Number::fraction(agents.into(), 100)?))
        };
        read().map(Value::Number).or_else(|| {
            let fault = Fault { site: Site(0), kind: FaultKind::Overflow };
            self.report(describe_fault(self.tree, &[span], &fault, 0, ""))
        })
    }

    fn name(&mut self, name: Name) -> Option<Typed> {
        let id = self.index.meaning(name)?;
        match self.index[id].kind {
            NameKind::Parameter => Some((Expr::Parameter(self.index[id].ordinal), Type::Number)),
            _ => self.model.constants.get(&id).cloned().map(constant),
        }
    }

    fn count(&mut self, action: Name, of: Option<&ast::Expr>, span: Span) -> Option<Expr> {
        let Some((state, mut counters)) = self.counters.take() else {
            let message = "a count can stand only in the guard or the target of a rule, and not after `of`";
            return self.report(Diagnostic::new(Code::Type, span, message));
        };
        let of = of.map_or(Some(None), |of| self.typed(of, Type::Agents).map(Some));
        let action = self.index.meaning(action).filter(|&id| self.index.offers(state, id));
        let counter = action.zip(of).map(|(action, of)| Counter { action: ActionId(self.index[action].ordinal), of });
        let index = counter.map(|counter| {
            let entry = counters.entry(self.tree.one_line(span));
            let index = entry.index();
            entry.or_insert(counter);
            index
        });
        self.counters = Some((state, counters));
        index.map(Expr::Count)
    }
}
