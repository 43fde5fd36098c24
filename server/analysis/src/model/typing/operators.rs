//! Type-checks functions and the operators that join several operands.

use nchatl_checker::{Arithmetic, Operator, Relation, SetOperation};
use nchatl_syntax::ast::{self, ExprKind, Name};
use nchatl_syntax::{Kind, Span, Token};

use super::conversions::common_type;
use crate::index::Sort;
use crate::model::terms::{Term, Ty};
use crate::model::{Lowering, every};
use crate::spelling::closest;
use crate::{Code, Diagnostic, Edit};

/// Each function with its operator, and whether it takes any number of arguments.
const FUNCTIONS: [(&str, Operator, bool); 6] = [
    ("min", Operator::Min, true),
    ("max", Operator::Max, true),
    ("abs", Operator::Abs, false),
    ("floor", Operator::Floor, false),
    ("ceil", Operator::Ceil, false),
    ("size", Operator::Size, false),
];

fn operands<'e>(
    first: &'e ast::Expr,
    rest: &'e [(Token, ast::Expr)],
) -> impl Iterator<Item = &'e ast::Expr> + Clone {
    [first].into_iter().chain(rest.iter().map(|(_, operand)| operand))
}

impl Lowering<'_> {
    pub(super) fn call(
        &mut self,
        function: Name,
        arguments: &[ast::Expr],
        span: Span,
    ) -> Option<Term> {
        if !self.is_in_override
            && self.index.at(function.span.start()).is_some_and(|it| it.span == function.span)
        {
            return self.declared_call(self.index.meaning(function)?, arguments, span);
        }
        let name = self.tree.spelling(function);
        let Some((_, operator, is_variadic)) =
            FUNCTIONS.into_iter().find(|(known, ..)| *known == name)
        else {
            let advice = match &*name {
                "sum" | "count" | "forall" | "exists" => {
                    format!("it takes a binder, as in `{name}(i in all: …)`")
                }
                _ => "there are `min`, `max`, `abs`, `floor`, `ceil` and `size`".to_owned(),
            };
            let message = format!("there is no function called `{name}`; {advice}");
            let declared = self
                .index
                .definitions()
                .filter(|(_, it)| it.arity > 0 && matches!(it.sort, Sort::Function | Sort::Let));
            let known = FUNCTIONS.into_iter().map(|(known, ..)| known.into());
            let known = known.chain(declared.map(|(_, it)| self.tree.spelling(it.name)));
            let diagnostic = Diagnostic::new(Code::UnknownName, function.span, message);
            return self.report(match closest(&name, known) {
                Some(meant) => diagnostic
                    .fix(format!("Change to `{meant}`"), [Edit::replace(function.span, meant)]),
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
        let ty = if operator == Operator::Size { Ty::Agents } else { Ty::Number };
        let arguments = every(arguments.iter().map(|argument| self.typed(argument, ty.clone())))?;
        Some(Term::apply(operator, arguments, Ty::Number, span))
    }

    pub(super) fn arithmetic(
        &mut self,
        first: &ast::Expr,
        rest: &[(Token, ast::Expr)],
        span: Span,
    ) -> Option<Term> {
        let steps = rest.iter().map(|(operator, _)| match operator.kind {
            Kind::Plus => Arithmetic::Add,
            Kind::Minus => Arithmetic::Subtract,
            Kind::Star => Arithmetic::Multiply,
            Kind::Slash => Arithmetic::Divide,
            _ => Arithmetic::Modulo,
        });
        let operands = every(operands(first, rest).map(|operand| self.typed(operand, Ty::Number)))?;
        Some(Term::apply(Operator::Arithmetic(steps.collect()), operands, Ty::Number, span))
    }

    /// Expressions that must be of one type, which `pick` chooses from the types they have.
    pub(super) fn alike<'e>(
        &mut self,
        exprs: impl Iterator<Item = &'e ast::Expr>,
        pick: impl FnOnce(&[Ty]) -> Ty,
    ) -> Option<(Vec<Term>, Ty)> {
        let typed = every(exprs.map(|expr| self.term(expr)))?;
        let ty = pick(&typed.iter().map(|term| term.ty.clone()).collect::<Vec<_>>());
        // One mismatch is one fault, however many operands are on the wrong side of it.
        let converted = typed.into_iter().map(|term| self.convert(term, ty.clone()));
        Some((converted.collect::<Option<_>>()?, ty))
    }

    pub(super) fn logic(
        &mut self,
        first: &ast::Expr,
        rest: &[(Token, ast::Expr)],
        span: Span,
    ) -> Option<Term> {
        let steps = rest.iter().map(|(operator, _)| match operator.kind {
            Kind::And => SetOperation::Intersection,
            Kind::Or => SetOperation::Union,
            _ => SetOperation::Difference,
        });
        let steps: Vec<_> = steps.collect();
        let is_logic =
            |types: &[Ty]| types.contains(&Ty::Truth) && !steps.contains(&SetOperation::Difference);
        let (operands, ty) = self.alike(operands(first, rest), |types| {
            if is_logic(types) { Ty::Truth } else { Ty::Agents }
        })?;
        let operator = match (&ty, steps[0]) {
            (Ty::Truth, SetOperation::Intersection) => Operator::And,
            (Ty::Truth, _) => Operator::Or,
            _ => Operator::Sets(steps),
        };
        Some(Term::apply(operator, operands, ty, span))
    }

    pub(super) fn comparison(
        &mut self,
        first: &ast::Expr,
        rest: &[(Token, ast::Expr)],
        span: Span,
    ) -> Option<Term> {
        let mut relations = Vec::new();
        let mut compared = vec![first];
        for (position, (operator, operand)) in rest.iter().enumerate() {
            relations.push(match (operator.kind, &operand.without_parentheses().kind) {
                (Kind::In, ExprKind::Range(low, _, high)) if position + 1 == rest.len() => {
                    relations.extend([Relation::From, Relation::AtMost]);
                    compared.extend([&**low, high]);
                    break;
                }
                (Kind::In, _) if rest.len() == 1 => {
                    let operands = [self.typed(first, Ty::Number), self.typed(operand, Ty::Agents)];
                    return Some(Term::apply(
                        Operator::Member,
                        every(operands.into_iter())?,
                        Ty::Truth,
                        span,
                    ));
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
        let is_ordering = relations
            .iter()
            .any(|relation| !matches!(relation, Relation::Equal | Relation::NotEqual));
        // `#a = Crew` is far likelier a forgotten `size` than a test for the set of one agent.
        let mut written = Vec::new();
        let (operands, ty) = self.alike(compared.iter().copied(), |types| {
            written = types.to_vec();
            match &types[0] {
                _ if is_ordering => Ty::Number,
                Ty::Named(_) => common_type(types),
                first => first.innermost().clone(),
            }
        })?;
        self.expect_common_values(&written, span)?;
        Some(Term::apply(Operator::Compare(ty.plain(), relations), operands, Ty::Truth, span))
    }

    pub(super) fn choice(
        &mut self,
        arms: &[(ast::Expr, ast::Expr)],
        otherwise: &ast::Expr,
        span: Span,
    ) -> Option<Term> {
        let conditions = every(arms.iter().map(|(condition, _)| self.typed(condition, Ty::Truth)));
        let (values, ty) =
            self.alike(arms.iter().map(|(_, value)| value).chain([otherwise]), common_type)?;
        let mut conditions = conditions?.into_iter();
        let operands = values
            .into_iter()
            .flat_map(|value| conditions.next().into_iter().chain([value]))
            .collect();
        Some(Term::apply(Operator::Choice, operands, ty, span))
    }
}
