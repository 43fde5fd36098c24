//! States and norms. Each item in their braces is a unit of recovery.

use super::expr::{BRACKETS, Expressions, state_ref};
use super::recovery::{
    Expected, Parses, Rule, bracketed, eat, enclosed_list, keyword, list, position,
    proposition_name, report, required, required_name, skip_until, token,
};
use super::source::Source;
use crate::Kind;
use crate::ast::{Ban, Block, Item, ItemKind, Norm, Parameter, State, StatementKind};
use chumsky::prelude::*;

pub(super) fn state<'a>(
    source: Source<'a>,
    expressions: &Expressions<'a>,
) -> Rule<'a, StatementKind> {
    let expr = expressions.any.clone();
    let parameter = required_name(source, "a parameter, as in `i: 0..5`")
        .then_ignore(required(token(Kind::Colon), "`:` and a range, as in `i: 0..5`"))
        .then(expressions.sum.clone())
        .then_ignore(required(token(Kind::DotDot), "`..` and an upper bound"))
        .then(expressions.sum.clone())
        .map(|((name, low), high)| {
            name.map(|name| Parameter { name, span: name.span.to(high.span), low, high })
        });
    let parameters =
        bracketed(source, BRACKETS, enclosed_list(parameter)).map(|(_, parameters, _)| parameters);

    let condition = token(Kind::If).ignore_then(expr.clone()).or_not();
    let label = keyword(source, Kind::Label)
        .ignore_then(list(proposition_name(source)))
        .then(condition.clone())
        .map(|(names, condition)| ItemKind::Label { names, condition });
    let actions = keyword(source, Kind::Actions)
        .ignore_then(list(required_name(source, "an action")))
        .then(token(Kind::For).ignore_then(list(expr.clone().map(Some))).or_not())
        .then(condition)
        .map(|((names, members), condition)| ItemKind::Actions { names, members, condition });
    let guard = choice((
        keyword(source, Kind::When).ignore_then(expr.clone()).map(Some),
        keyword(source, Kind::Else).map(|_| None),
        token(Kind::Arrow).rewind().map(|_| None),
    ));
    let target = required(
        token(Kind::Arrow).ignore_then(state_ref(source, expr)),
        "`->` and the next state",
    );
    let rule = guard
        .then(target)
        .map(|(guard, target)| ItemKind::Rule { guard, target: target.flatten() });
    let item = choice((rule.boxed(), label.boxed(), actions.boxed()))
        .map_with(move |kind, e| Item { kind, span: source.span(e.span().into_range()) });

    let is_item = |kind: Kind| kind.starts_item() && kind != Kind::Forbid;
    keyword(source, Kind::State)
        .ignore_then(required_name(source, "a name"))
        .then(parameters.or_not())
        .then(block(source, item, is_item, Expected::Item))
        .map(|((name, parameters), body)| {
            StatementKind::State(State { name, parameters: parameters.unwrap_or_default(), body })
        })
        .boxed()
}

pub(super) fn norm<'a>(
    source: Source<'a>,
    expressions: &Expressions<'a>,
) -> Rule<'a, StatementKind> {
    let expr = expressions.any.clone();
    let ban = keyword(source, Kind::Forbid)
        .ignore_then(list(required_name(source, "an action")))
        .then(token(Kind::For).ignore_then(list(expr.clone().map(Some))).or_not())
        .then(token(Kind::At).ignore_then(list(state_ref(source, expr.clone()))).or_not())
        .then(token(Kind::If).ignore_then(expr).or_not())
        .map_with(move |(((actions, members), at), condition), e| Ban {
            actions,
            members,
            at: at.unwrap_or_default(),
            condition,
            span: source.span(e.span().into_range()),
        });
    let body = block(source, ban, |kind| kind == Kind::Forbid, Expected::Ban);
    let body = custom(move |input| {
        let body = input.parse(&body)?;
        if body.is_none() {
            report(input, Expected::Thing("its bans in braces, as in `{ forbid a }`"));
        }
        Ok(body)
    });
    keyword(source, Kind::Norm)
        .ignore_then(required_name(source, "a name"))
        .then(body)
        .map(|(name, body)| StatementKind::Norm(Norm { name, body }))
        .boxed()
}

/// Items in braces, if there are any. A broken item leaves the others intact.
fn block<'a, T: 'a>(
    source: Source<'a>,
    item: impl Parses<'a, T>,
    is_item: fn(Kind) -> bool,
    expected: Expected,
) -> Rule<'a, Option<Block<T>>> {
    let opens_item = move |index| {
        source.opens(index, is_item)
            || (is_item(Kind::Else)
                && source.kind(index) == Some(Kind::Arrow)
                && source.starts_line(index))
    };
    // Among stray tokens, a brace may just as well close a set.
    let closes_block = move |index| {
        source.kind(index) == Some(Kind::CloseBrace)
            && (source.starts_line(index)
                || source.kind(index + 1) == Some(Kind::Semicolon)
                || source.ends_statement(index + 1))
    };
    let item = item.or_not();
    custom(move |input| {
        let opens_block = |index| source.kind(index) == Some(Kind::OpenBrace) || opens_item(index);
        let at = position(input);
        if input.state().line_is_broken
            || !(source.starts_line(at) || source.kind(at) == Some(Kind::Semicolon))
        {
            if !opens_block(at) && !source.ends_statement(at) {
                report(input, Expected::OpenBrace);
            }
            skip_until(input, source, |index| opens_block(index) || source.ends_statement(index));
        }
        let start = position(input);
        if !opens_block(start) {
            return Ok(None);
        }
        if eat(input, Kind::OpenBrace).is_none() {
            report(input, Expected::OpenBrace);
        }
        let mut items = Vec::new();
        loop {
            while eat(input, Kind::Semicolon).is_some() {}
            let at = position(input);
            if eat(input, Kind::CloseBrace).is_some() {
                break;
            }
            if source.ends_statement(at) {
                let progress = input.state();
                progress.line_is_broken = progress.statement_is_broken;
                report(input, Expected::CloseBrace(start));
                break;
            }
            input.state().line_is_broken = false;
            let parsed = input.parse(&item)?;
            let end = position(input);
            let is_broken = input.state().line_is_broken;
            let goes_on = source.kind(end).is_some_and(|kind| {
                is_item(kind) || matches!(kind, Kind::CloseBrace | Kind::Semicolon | Kind::Arrow)
            });
            if parsed.is_none()
                || is_broken
                || !(goes_on || source.starts_line(end) || source.ends_statement(end))
            {
                report(input, if parsed.is_none() { expected } else { Expected::End });
                let resumes = |index| {
                    opens_item(index) || closes_block(index) || source.ends_statement(index)
                };
                skip_until(input, source, |index| index > at && resumes(index));
            }
            items.extend(parsed);
        }
        Ok(Some(Block { items, span: source.span(start..position(input)) }))
    })
    .boxed()
}
