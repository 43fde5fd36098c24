//! Type-checks an expression and folds what is constant in it.

use nchatl_checker::{
    ActionId, Arithmetic, Coalition, Counter, Expr, Fault, FaultKind, Number, Operator, Relation, SetOperation, Site,
    Type, Value,
};
use nchatl_syntax::ast::{self, ExprKind, Name};
use nchatl_syntax::{Kind, Span, Token};

use super::{Lowering, describe_fault, every};
use crate::wording::closest;
use crate::{Code, Diagnostic, Edit, NameKind};

/// Each function with its operator, and whether it takes any number of arguments.
const FUNCTIONS: [(&str, Operator, bool); 6] = [
    ("min", Operator::Min, true),
    ("max", Operator::Max, true),
    ("abs", Operator::Abs, false),
    ("floor", Operator::Floor, false),
    ("ceil", Operator::Ceil, false),
    ("size", Operator::Size, false),
];

type Typed = (Expr, Type);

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

fn operands<'e>(first: &'e ast::Expr, rest: &'e [(Token, ast::Expr)]) -> impl Iterator<Item = &'e ast::Expr> + Clone {
    [first].into_iter().chain(rest.iter().map(|(_, operand)| operand))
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

    fn apply(&mut self, operator: Operator, operands: Vec<Expr>, span: Span) -> Expr {
        Expr::apply(operator, operands, self.site(span), self.model.agents.unwrap_or(0))
    }

    fn convert(&mut self, (expr, found): Typed, span: Span, wanted: Type) -> Option<Expr> {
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

    fn call(&mut self, function: Name, arguments: &[ast::Expr], span: Span) -> Option<Expr> {
        let name = self.tree.spelling(function);
        let Some((_, operator, is_variadic)) = FUNCTIONS.into_iter().find(|(known, ..)| *known == name) else {
            let message = format!(
                "there is no function called `{name}`; there are `min`, `max`, `abs`, `floor`, `ceil` and `size`"
            );
            let diagnostic = Diagnostic::new(Code::UnknownName, function.span, message);
            return self.report(match closest(&name, FUNCTIONS.into_iter().map(|(known, ..)| known.into())) {
                Some(meant) => diagnostic.fix(format!("Change to `{meant}`"), [Edit::replace(function.span, meant)]),
                None => diagnostic,
            });
        };
        if arguments.is_empty() || (arguments.len() > 1 && !is_variadic) {
            let wanted = if is_variadic { "one or more arguments" } else { "one argument" };
            return self.report(Diagnostic::new(
                Code::Type,
                span,
                format!("`{name}` takes {wanted}, but has {}", arguments.len()),
            ));
        }
        let ty = if operator == Operator::Size { Type::Agents } else { Type::Number };
        let arguments = every(arguments.iter().map(|argument| self.typed(argument, ty)))?;
        Some(self.apply(operator, arguments, span))
    }

    fn arithmetic(&mut self, first: &ast::Expr, rest: &[(Token, ast::Expr)], span: Span) -> Option<Expr> {
        let steps = rest.iter().map(|(operator, _)| match operator.kind {
            Kind::Plus => Arithmetic::Add,
            Kind::Minus => Arithmetic::Subtract,
            Kind::Star => Arithmetic::Multiply,
            Kind::Slash => Arithmetic::Divide,
            _ => Arithmetic::Modulo,
        });
        let operands = every(operands(first, rest).map(|operand| self.typed(operand, Type::Number)))?;
        Some(self.apply(Operator::Arithmetic(steps.collect()), operands, span))
    }

    /// Expressions that must be of one type, which `pick` chooses from the types they have.
    fn alike<'e>(
        &mut self,
        exprs: impl Iterator<Item = &'e ast::Expr> + Clone,
        pick: impl FnOnce(&[Type]) -> Type,
    ) -> Option<(Vec<Expr>, Type)> {
        let typed = every(exprs.clone().map(|expr| self.expr(expr)))?;
        let ty = pick(&typed.iter().map(|&(_, ty)| ty).collect::<Vec<_>>());
        // One mismatch is one fault, however many operands are on the wrong side of it.
        let converted = typed.into_iter().zip(exprs).map(|(typed, expr)| self.convert(typed, expr.span, ty));
        Some((converted.collect::<Option<_>>()?, ty))
    }

    fn logic(&mut self, first: &ast::Expr, rest: &[(Token, ast::Expr)], span: Span) -> Option<Typed> {
        let steps = rest.iter().map(|(operator, _)| match operator.kind {
            Kind::And => SetOperation::Intersection,
            Kind::Or => SetOperation::Union,
            _ => SetOperation::Difference,
        });
        let steps: Vec<_> = steps.collect();
        let is_logic = |types: &[Type]| types.contains(&Type::Truth) && !steps.contains(&SetOperation::Difference);
        let (operands, ty) =
            self.alike(operands(first, rest), |types| if is_logic(types) { Type::Truth } else { Type::Agents })?;
        let operator = match (ty, steps[0]) {
            (Type::Truth, SetOperation::Intersection) => Operator::And,
            (Type::Truth, _) => Operator::Or,
            _ => Operator::Sets(steps),
        };
        Some((self.apply(operator, operands, span), ty))
    }

    fn comparison(&mut self, first: &ast::Expr, rest: &[(Token, ast::Expr)], span: Span) -> Option<Expr> {
        let (mut relations, mut compared) = (Vec::new(), vec![first]);
        for (position, (operator, operand)) in rest.iter().enumerate() {
            relations.push(match (operator.kind, &operand.without_parentheses().kind) {
                (Kind::In, ExprKind::Range(low, _, high)) if position + 1 == rest.len() => {
                    relations.extend([Relation::From, Relation::AtMost]);
                    compared.extend([&**low, high]);
                    break;
                }
                (Kind::In, _) if rest.len() == 1 => {
                    let operands = [self.typed(first, Type::Number), self.typed(operand, Type::Agents)];
                    return Some(self.apply(Operator::Member, every(operands.into_iter())?, span));
                }
                (Kind::In, _) => {
                    let message = "`in` cannot be chained like this; join the comparisons with `&`";
                    return self.report(Diagnostic::new(Code::Type, operator.span, message));
                }
                (Kind::Equal, _) => Relation::Equal,
                (Kind::NotEqual, _) => Relation::NotEqual,
                (Kind::Less, _) => Relation::Less,
                (Kind::LessOrEqual, _) => Relation::AtMost,
                (Kind::Greater, _) => Relation::Greater,
                _ => Relation::AtLeast,
            });
            compared.push(operand);
        }
        let is_ordering = relations.iter().any(|relation| !matches!(relation, Relation::Equal | Relation::NotEqual));
        // `#a = Crew` is far likelier a forgotten `size` than a test for the set of one agent.
        let (operands, ty) =
            self.alike(compared.iter().copied(), |types| if is_ordering { Type::Number } else { types[0] })?;
        Some(self.apply(Operator::Compare(ty, relations), operands, span))
    }

    fn choice(&mut self, arms: &[(ast::Expr, ast::Expr)], otherwise: &ast::Expr, span: Span) -> Option<Typed> {
        let conditions = every(arms.iter().map(|(condition, _)| self.typed(condition, Type::Truth)));
        let pick = |types: &[Type]| {
            if types[0] == Type::Number && types.contains(&Type::Agents) { Type::Agents } else { types[0] }
        };
        let (values, ty) = self.alike(arms.iter().map(|(_, value)| value).chain([otherwise]), pick)?;
        let mut conditions = conditions?.into_iter();
        let operands = values.into_iter().flat_map(|value| conditions.next().into_iter().chain([value])).collect();
        Some((self.apply(Operator::Choice, operands, span), ty))
    }
}
