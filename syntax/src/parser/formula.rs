//! Formulas.

use chumsky::prelude::*;

use super::expr::{BRACES, Expressions, PARENTHESES, arguments, fold, indices, listed, state_ref};
use super::recovery::{
    Expected, Parses, Rule, ahead, bracketed, here, lacking, missing_operand, name, nested,
    position, report, token, token_where,
};
use super::source::Source;
use crate::ast::{Brackets, Formula, FormulaKind, Path};
use crate::{Kind, Span, Temporal, Token};

pub(super) fn formula<'a>(source: Source<'a>, expressions: &Expressions<'a>) -> Rule<'a, Formula> {
    recursive(|whole| {
        let whole = nested(source, whole, missing);
        let unary =
            recursive(|again| unary(source, expressions, whole, nested(source, again, missing)));
        [Kind::And, Kind::Or, Kind::Arrow, Kind::Iff].into_iter().fold(unary.boxed(), chain)
    })
    .boxed()
}

fn missing(span: Span) -> Formula {
    Formula { kind: FormulaKind::Missing, span }
}

fn chain(operand: Rule<'_, Formula>, connective: Kind) -> Rule<'_, Formula> {
    let rest = token(connective).then(operand.clone()).repeated().collect::<Vec<_>>();
    operand
        .then(rest)
        .map(|(first, rest)| match rest.last() {
            Some((_, last)) => Formula {
                span: first.span.to(last.span),
                kind: FormulaKind::Chain(Box::new(first), rest),
            },
            None => first,
        })
        .boxed()
}

fn unary<'a>(
    source: Source<'a>,
    expressions: &Expressions<'a>,
    whole: Rule<'a, Formula>,
    operand: Rule<'a, Formula>,
) -> Rule<'a, Formula> {
    let coalition = |open, close| {
        bracketed(source, (open, close), listed(expressions.member.clone()))
            .map(|(open, members, close)| Brackets { open, members, close })
    };
    let truth = select! {
        Token { kind: Kind::True, .. } => FormulaKind::Truth(true),
        Token { kind: Kind::False, .. } => FormulaKind::Truth(false),
    };
    let expr = expressions.any.clone();
    let quantified = ahead(move |at| matches!(source.text(at), "forall" | "exists"))
        .ignore_then(fold(source, expr.clone(), whole.clone()))
        .map(|(word, binders, body)| FormulaKind::Quantified {
            word,
            binders,
            body: Box::new(body),
        });
    // `EF(p)` is a habit from CTL, unless the spec declares such a formula.
    let habits = source.undeclared_ctl_words();
    let call = ahead(move |at| !habits.contains(&source.text(at.wrapping_sub(1))))
        .ignore_then(arguments(source, expr.clone()));
    let after_name = call.map(Ok).or(indices(source, expr.clone()).map(Err));
    let named = name().filter(|name| name.symbol.temporal().is_none()).then(after_name.or_not());
    let named = named.map(|(name, after)| match after {
        None => FormulaKind::Name(name),
        Some(Ok(arguments)) => FormulaKind::Call(name, arguments),
        Some(Err((indices, _))) => FormulaKind::Member(name, indices),
    });
    let condition = bracketed(source, BRACES, expr).map(|(_, it, _)| FormulaKind::Condition(it));
    let proposition = choice((quantified.boxed(), named.boxed(), condition.boxed()));
    let at = token(Kind::AtSign)
        .ignore_then(state_ref(source, expressions.any.clone()))
        .map(|state| state.map_or(FormulaKind::Missing, FormulaKind::At));
    let group = bracketed(source, PARENTHESES, whole.clone())
        .map(|(_, inner, _)| FormulaKind::Group(Box::new(inner)));
    let not = token(Kind::Not)
        .then(operand.clone())
        .map(|(not, body)| FormulaKind::Not(not.span, Box::new(body)));
    let comply = coalition(Kind::Less, Kind::Greater)
        .then(operand.clone())
        .map(|(brackets, body)| FormulaKind::Comply(brackets, Box::new(body)));

    let ability =
        coalition(Kind::OpenAbility, Kind::CloseAbility).map(|brackets| (false, brackets));
    let dual = coalition(Kind::OpenDual, Kind::CloseDual).map(|brackets| (true, brackets));
    let enforce = here().then(ability.or(dual)).then(path(source, whole, operand.clone()));
    let enforce = custom(move |input| {
        let ((opened, (dual, brackets)), path) = input.parse(&enforce)?;
        let path = path.unwrap_or_else(|goal| {
            report(input, Expected::Path(opened));
            let at = position(input);
            Path {
                operator: Temporal::Next,
                operator_span: source.span(at..at),
                meanwhile: None,
                goal,
            }
        });
        Ok(FormulaKind::Enforce { dual, brackets, path: Box::new(path) })
    });

    let unquantified = prefix_operator()
        .rewind()
        .ignore_then(lacking(Expected::Coalition))
        .ignore_then(any())
        .ignore_then(operand)
        .map(|body| FormulaKind::Group(Box::new(body)));
    let absent = missing_operand(source, "a formula").map(|()| FormulaKind::Missing);
    choice((proposition, enforce, comply, not, group, at, truth, unquantified, absent))
        .map_with(move |kind, e| Formula { kind, span: source.span(e.span().into_range()) })
        .boxed()
}

fn prefix_operator<'a>() -> impl Parses<'a, Token> {
    token_where(|kind| kind.temporal().is_some_and(|operator| operator != Temporal::Until))
}

/// The path, or else the formula that stands where a path should.
fn path<'a>(
    source: Source<'a>,
    whole: Rule<'a, Formula>,
    operand: Rule<'a, Formula>,
) -> Rule<'a, Result<Path, Formula>> {
    let path = |meanwhile, (operator, goal): (Token, Formula)| Path {
        operator: operator.kind.temporal().unwrap_or(Temporal::Until),
        operator_span: operator.span,
        meanwhile,
        goal,
    };
    let until = token_where(|kind| kind.temporal() == Some(Temporal::Until));
    let until_or_alone = move |(left, rest): (Formula, Option<_>)| match rest {
        Some(rest) => Ok(path(Some(left), rest)),
        None => Err(left),
    };
    let prefixed = prefix_operator().then(operand.clone()).map(move |rest| Ok(path(None, rest)));

    // One pass serves `(a U b)` and `(a) U b`: trying each in turn would be exponential in nesting.
    let inside = prefixed
        .clone()
        .or(whole.clone().then(until.clone().then(whole).or_not()).map(until_or_alone));
    let parenthesised = bracketed(source, PARENTHESES, inside).map(|(open, inside, close)| {
        inside.map_err(|inner| Formula {
            kind: FormulaKind::Group(Box::new(inner)),
            span: open.to(close),
        })
    });
    let start = choice((prefixed, parenthesised, operand.clone().map(Err)));
    let rest = until.then(operand).or_not();
    custom(move |input| match input.parse(&start)? {
        Ok(path) => Ok(Ok(path)),
        Err(left) => Ok(until_or_alone((left, input.parse(&rest)?))),
    })
    .boxed()
}
