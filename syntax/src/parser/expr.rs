//! Expressions. The levels of precedence come in order, from the tightest to the loosest.

use chumsky::prelude::*;

use super::recovery::{
    Expected, Parses, Rule, ahead, bracketed, lacking, missing_operand, name, nested, required,
    required_name, token, token_where,
};
use super::source::Source;
use crate::ast::{Expr, ExprKind, Name, Pattern, StateRef};
use crate::{Kind, Span, Token};

pub(super) const PARENTHESES: (Kind, Kind) = (Kind::OpenParen, Kind::CloseParen);
pub(super) const BRACES: (Kind, Kind) = (Kind::OpenBrace, Kind::CloseBrace);
pub(super) const BRACKETS: (Kind, Kind) = (Kind::OpenBracket, Kind::CloseBracket);

#[derive(Clone)]
pub(super) struct Expressions<'a> {
    pub any: Rule<'a, Expr>,
    /// A bound of a range.
    pub sum: Rule<'a, Expr>,
    /// Without comparisons and `?:`, so that `>` can close a coalition.
    pub member: Rule<'a, Expr>,
}

pub(super) fn expressions(source: Source<'_>) -> Expressions<'_> {
    let levels = move |inner| {
        let sum = sum(source, inner);
        let range = range(sum.clone());
        let member = logic(source, range.clone());
        let any = choice_of(source, logic(source, chain(range, Kind::is_comparison)));
        Expressions { any, sum, member }
    };
    let inner = recursive(|inner| nested(source, levels(inner.boxed()).any, missing));
    levels(inner.boxed())
}

pub(super) fn missing(span: Span) -> Expr {
    Expr { kind: ExprKind::Missing, span }
}

/// Any number of items with commas between, as inside brackets: a last comma is allowed.
pub(super) fn listed<'a>(item: Rule<'a, Expr>) -> impl Parses<'a, Vec<Expr>> {
    let present = token_where(Kind::starts_value).rewind().ignore_then(item);
    present.separated_by(token(Kind::Comma)).allow_trailing().collect()
}

/// One or more in square brackets, with the span of the closing one.
pub(super) fn indices<'a>(source: Source<'a>, item: Rule<'a, Expr>) -> Rule<'a, (Vec<Expr>, Span)> {
    let more = token(Kind::Comma).ignore_then(listed(item.clone())).or_not();
    bracketed(source, BRACKETS, item.then(more))
        .map(|(_, (first, more), close)| {
            ([first].into_iter().chain(more.into_iter().flatten()).collect(), close)
        })
        .boxed()
}

pub(super) fn arguments<'a>(source: Source<'a>, expr: Rule<'a, Expr>) -> Rule<'a, Vec<Expr>> {
    bracketed(source, PARENTHESES, listed(expr)).map(|(_, arguments, _)| arguments).boxed()
}

/// `i in S`, or else what `other` takes.
fn binder_or<'a>(
    source: Source<'a>,
    expr: Rule<'a, Expr>,
    other: Rule<'a, Expr>,
) -> Rule<'a, Expr> {
    let binder = name().then_ignore(token(Kind::In)).then(expr).map(|(name, domain)| Expr {
        span: name.span.to(domain.span),
        kind: ExprKind::Binder(name, Box::new(domain)),
    });
    ahead(move |at| source.opens_binder(at)).ignore_then(binder).or(other).boxed()
}

pub(super) fn binder<'a>(source: Source<'a>, expr: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let absent = lacking(Expected::Thing("a binder, as in `i in all`")).ignore_then(expr.clone());
    binder_or(source, expr, absent.boxed())
}

/// `NAME(binder,…: body)`
pub(super) fn fold<'a, T: 'a>(
    source: Source<'a>,
    expr: Rule<'a, Expr>,
    body: Rule<'a, T>,
) -> Rule<'a, (Name, Vec<Expr>, T)> {
    let inside = binder(source, expr)
        .separated_by(token(Kind::Comma))
        .collect()
        .then_ignore(required(token(Kind::Colon), "`:` and what is meant for each value"))
        .then(body);
    ahead(move |at| source.opens_fold(at))
        .ignore_then(name())
        .then(bracketed(source, PARENTHESES, inside))
        .map(|(word, (_, (binders, body), _))| (word, binders, body))
        .boxed()
}

pub(super) fn pattern<'a>(
    source: Source<'a>,
    name: Rule<'a, Option<Name>>,
    expr: Rule<'a, Expr>,
) -> Rule<'a, Option<Pattern>> {
    name.then(indices(source, binder_or(source, expr.clone(), expr)).or_not())
        .map(|(name, subscripts)| {
            let name = name?;
            let (subscripts, close) = subscripts.unwrap_or((Vec::new(), name.span));
            Some(Pattern { name, subscripts, span: name.span.to(close) })
        })
        .boxed()
}

pub(super) fn state_ref<'a>(
    source: Source<'a>,
    expr: Rule<'a, Expr>,
) -> Rule<'a, Option<StateRef>> {
    let entry = ahead(move |at| source.opens_entry(at))
        .ignore_then(pattern(source, name().map(Some).boxed(), expr.clone()))
        .then_ignore(required(token(Kind::Colon), "`:` and a value"))
        .then(expr.clone())
        .map(|(pattern, value)| match pattern {
            Some(pattern) => Expr {
                span: pattern.span.to(value.span),
                kind: ExprKind::Entry(pattern, Box::new(value)),
            },
            None => value,
        });
    required_name(source, "a state")
        .then(indices(source, entry.or(expr).boxed()).or_not())
        .map(|(name, indices)| {
            let name = name?;
            let (indices, close) = indices.unwrap_or((Vec::new(), name.span));
            Some(StateRef { name, indices, span: name.span.to(close) })
        })
        .boxed()
}

fn atom<'a>(source: Source<'a>, inner: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let spanned = move |kind, span: SimpleSpan| Expr { kind, span: source.span(span.into_range()) };
    let number =
        token(Kind::Number).then(token(Kind::Percent).or_not()).map(|(digits, percent)| {
            ExprKind::Number { digits: digits.span, percent: percent.is_some() }
        });
    let word = select! {
        Token { kind: Kind::True, .. } => ExprKind::Truth(true),
        Token { kind: Kind::False, .. } => ExprKind::Truth(false),
        Token { kind: Kind::All, .. } => ExprKind::All,
        Token { kind: Kind::EmptySet, .. } => ExprKind::Set(Vec::new()),
    };
    let subscripts = indices(source, inner.clone())
        .map(|(indices, _)| indices)
        .repeated()
        .collect::<Vec<_>>()
        .map(|rows| rows.into_iter().flatten().collect::<Vec<_>>())
        .boxed();
    let folded = fold(source, inner.clone(), inner.clone()).map(|(function, binders, body)| {
        ExprKind::Fold { function, binders, body: Box::new(body) }
    });
    let named =
        name().then(arguments(source, inner.clone()).map(Ok).or(subscripts.clone().map(Err)));
    let named = named.map(|(name, after)| match after {
        Ok(arguments) => ExprKind::Call { function: name, arguments },
        Err(indices) if indices.is_empty() => ExprKind::Name(name),
        Err(indices) => ExprKind::Index(name, indices),
    });
    let kept = binder(source, inner.clone())
        .then_ignore(required(token(Kind::If), "`if`"))
        .then(inner.clone());
    let filter = ahead(move |at| source.opens_filter(at))
        .ignore_then(bracketed(source, BRACES, kept))
        .map(|(_, (binder, condition), _)| ExprKind::Filter(Box::new(binder), Box::new(condition)));
    let table = indices(source, inner.clone()).map(|(entries, _)| ExprKind::Table(entries));
    let set = bracketed(source, BRACES, listed(inner.clone()))
        .map(|(_, members, _)| ExprKind::Set(members));
    let group =
        bracketed(source, PARENTHESES, inner).map(|(_, inner, _)| ExprKind::Group(Box::new(inner)));
    let plain =
        choice((number, folded.boxed(), named.boxed(), word, filter.boxed(), set, group, table))
            .boxed();

    let group_counted =
        required(plain.clone().map_with(move |kind, e| spanned(kind, e.span())), "a coalition");
    let count = token(Kind::Hash)
        .ignore_then(required_name(source, "an action"))
        .then(subscripts)
        .then(token(Kind::Of).ignore_then(group_counted).or_not())
        .map(|((action, indices), of)| match (action, of.flatten().map(Box::new)) {
            (Some(action), of) if !indices.is_empty() => {
                ExprKind::IndexedCount { action, indices, of }
            }
            (action, of) => ExprKind::Count { action, of },
        });
    let absent = missing_operand(source, "a value").map(|()| ExprKind::Missing);
    choice((plain, count, absent)).map_with(move |kind, e| spanned(kind, e.span())).boxed()
}

fn prefixed<'a>(source: Source<'a>, operator: Kind, operand: Rule<'a, Expr>) -> Rule<'a, Expr> {
    recursive(|again| {
        let applied = token(operator).then(nested(source, again, missing)).map(
            |(operator, operand): (Token, Expr)| Expr {
                span: operator.span.to(operand.span),
                kind: ExprKind::Prefix(operator, Box::new(operand)),
            },
        );
        applied.or(operand)
    })
    .boxed()
}

fn chain<'a>(operand: Rule<'a, Expr>, is_operator: fn(Kind) -> bool) -> Rule<'a, Expr> {
    let rest = token_where(is_operator).then(operand.clone()).repeated().collect::<Vec<_>>();
    operand
        .then(rest)
        .map(|(first, rest)| match rest.last() {
            Some((_, last)) => Expr {
                span: first.span.to(last.span),
                kind: ExprKind::Chain(Box::new(first), rest),
            },
            None => first,
        })
        .boxed()
}

fn sum<'a>(source: Source<'a>, inner: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let signed = prefixed(source, Kind::Minus, atom(source, inner));
    let product = chain(signed, |kind| matches!(kind, Kind::Star | Kind::Slash | Kind::Mod));
    chain(product, |kind| matches!(kind, Kind::Plus | Kind::Minus))
}

fn range(bound: Rule<'_, Expr>) -> Rule<'_, Expr> {
    let rest = token(Kind::DotDot).then(bound.clone()).or_not();
    bound
        .then(rest)
        .map(|(low, rest)| match rest {
            Some((dots, high)) => Expr {
                span: low.span.to(high.span),
                kind: ExprKind::Range(Box::new(low), dots.span, Box::new(high)),
            },
            None => low,
        })
        .boxed()
}

fn logic<'a>(source: Source<'a>, operand: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let conjunction = chain(prefixed(source, Kind::Not, operand), |kind| kind == Kind::And);
    chain(conjunction, |kind| matches!(kind, Kind::Or | Kind::Backslash))
}

fn choice_of<'a>(source: Source<'a>, operand: Rule<'a, Expr>) -> Rule<'a, Expr> {
    recursive(|again| {
        let arm = token(Kind::Question)
            .ignore_then(nested(source, again, missing))
            .then_ignore(required(token(Kind::Colon), "`:` and the value for the other case"))
            .then(operand.clone());
        operand.then(arm.repeated().collect::<Vec<_>>()).map(|(first, rest): (Expr, _)| {
            if rest.is_empty() {
                return first;
            }
            let start = first.span;
            let mut last = first;
            let arms = rest
                .into_iter()
                .map(|(value, next)| (std::mem::replace(&mut last, next), value))
                .collect();
            Expr { span: start.to(last.span), kind: ExprKind::Choice(arms, Box::new(last)) }
        })
    })
    .boxed()
}
