//! Statements and the items in their blocks: the units of recovery.

use chumsky::prelude::*;

use super::expr::{BRACES, BRACKETS, Expressions, expressions, state_ref};
use super::formula::formula;
use super::recovery::{
    Cursor, Expected, Parses, Problem, Rule, bracketed, eat, here, is_reserved_word_as_name, list, name, position,
    report, required, required_name, skip_one, skip_until, token, token_where,
};
use super::source::Source;
use crate::ast::{Ban, Block, Check, Clause, Item, ItemKind, Name, Norm, Parameter, State, Statement, StatementKind};
use crate::{Kind, Span};

pub(super) fn statements(source: Source<'_>) -> Rule<'_, Vec<Statement>> {
    let body = statement_kind(source);
    let statement = custom(move |input| {
        let start = position(input);
        let progress = input.state();
        (progress.line_is_broken, progress.statement_is_broken) = (false, false);
        let kind = input.parse(&body)?;
        if continues_statement(input, source, start) {
            report(input, Expected::End);
            skip_until(input, source, |index| source.ends_statement(index));
        }
        Ok(Statement { kind, span: source.span(start..position(input)), broken: input.state().statement_is_broken })
    });
    let semicolons = token(Kind::Semicolon).repeated();
    semicolons.clone().ignore_then(statement.then_ignore(semicolons).repeated().collect()).boxed()
}

/// Whether stray tokens after a statement are part of it, or rather junk of their own.
fn continues_statement(input: &mut Cursor<'_, '_>, source: Source<'_>, start: usize) -> bool {
    use Kind::*;
    let at = position(input);
    let Some(kind) = source.kind(at).filter(|&kind| kind != Semicolon && !source.ends_statement(at)) else {
        return false;
    };
    let is_infix = kind.is_comparison()
        || kind.temporal() == Some(crate::Temporal::Until)
        || matches!(kind, And | Or | Backslash | Iff | Plus | Minus | Star | Slash | Mod | DotDot | Comma | Under | At);
    input.state().line_is_broken || !source.starts_line(at) || is_infix || source.column(at) > source.column(start)
}

/// The keyword, or a name that is plainly a slip for it, which is reported.
fn keyword(source: Source<'_>, kind: Kind) -> impl Parses<'_, Span> {
    custom(move |input| {
        let at = position(input);
        source.intended(at, |found| found == kind).ok_or(Problem { at, expected: Expected::Statement })?;
        if source.kind(at) != Some(kind) {
            report(input, Expected::Keyword(kind));
        }
        input.skip();
        Ok(source.span(at..at + 1))
    })
}

fn statement_kind(source: Source<'_>) -> Rule<'_, StatementKind> {
    let expressions = expressions(source);
    let formula = formula(source, &expressions);
    let expr = expressions.any.clone();
    let states = list(state_ref(source, expr.clone()));
    let definition = move |kind, declared| {
        keyword(source, kind).ignore_then(declared).then_ignore(required(token(Kind::Equal), "`=`"))
    };
    let plain_name = required_name(source, "a name").boxed();

    let constant = definition(Kind::Const, plain_name.clone())
        .then(expr.clone())
        .map(|(name, value)| StatementKind::Const { name, value });
    let coalition = definition(Kind::Coalition, plain_name)
        .then(list(expr.clone().map(Some)))
        .map(|(name, members)| StatementKind::Coalition { name, members });
    let named_formula = definition(Kind::Formula, proposition_name(source))
        .then(formula.clone())
        .map(|(name, body)| StatementKind::Formula { name, body });
    let named_agents = bracketed(source, BRACES, enclosed_list(required_name(source, "an agent's name")))
        .map(|(_, names, _)| StatementKind::NamedAgents(names));
    let agents = keyword(source, Kind::Agents).ignore_then(named_agents.or(expr.map(StatementKind::Agents)));
    let initial = keyword(source, Kind::Initial).ignore_then(states.clone()).map(StatementKind::Initial);

    let reserved_check_name = here()
        .filter(move |&at| source.kind(at + 1) == Some(Kind::Colon) && is_reserved_word_as_name(source, at))
        .ignore_then(required_name(source, "a name"));
    let check_name = name().map(Some).or(reserved_check_name).then_ignore(token(Kind::Colon)).or_not();
    let under = clause(source, Kind::Under, list(required_name(source, "a norm"))).or_not();
    let check_body = check_name.then(formula).then(under).boxed();
    let check = keyword(source, Kind::Check).then(check_body.clone()).map(|parts| (false, parts, None));
    let assertion = keyword(source, Kind::Assert)
        .then(check_body)
        .then(clause(source, Kind::At, states).or_not())
        .map(|(parts, at)| (true, parts, at));
    let check = check.or(assertion).map(|(is_assertion, (keyword, ((name, formula), under)), at)| {
        StatementKind::Check(Check { keyword, is_assertion, name: name.flatten(), formula, under, at })
    });

    let (state, norm) = (state(source, &expressions), norm(source, &expressions));
    choice((state, check.boxed(), constant.boxed(), coalition.boxed(), named_formula.boxed(), norm))
        .or(choice((agents.boxed(), initial.boxed(), junk(source))))
        .boxed()
}

fn junk(source: Source<'_>) -> impl Parses<'_, StatementKind> {
    custom(move |input| {
        let at = position(input);
        let first = source.kind(at).ok_or(Problem { at, expected: Expected::Statement })?;
        report(input, Expected::Statement);
        let runs_to_end = first == Kind::UnclosedComment;
        skip_until(input, source, |index| index > at && !runs_to_end && source.ends_statement(index));
        Ok(StatementKind::Junk)
    })
}

fn clause<'a, T: 'a>(source: Source<'a>, kind: Kind, list: impl Parses<'a, Vec<T>>) -> impl Parses<'a, Clause<T>> {
    token(kind).ignore_then(list).map_with(move |list, e| Clause { list, span: source.span(e.span().into_range()) })
}

/// One or more inside brackets, where a last comma is allowed.
fn enclosed_list<'a, T: 'a>(item: impl Parses<'a, Option<T>>) -> impl Parses<'a, Vec<T>> {
    let closer = token_where(|kind| matches!(kind, Kind::CloseBrace | Kind::CloseBracket));
    let comma = token(Kind::Comma).then(closer.not());
    let items = item.separated_by(comma).collect::<Vec<_>>().then_ignore(token(Kind::Comma).or_not());
    items.map(|items| items.into_iter().flatten().collect())
}

/// A name that formulas can use, so not `X`, `G`, `F` or `U`.
fn proposition_name(source: Source<'_>) -> Rule<'_, Option<Name>> {
    let operator = custom(move |input| {
        let at = position(input);
        source.kind(at).and_then(Kind::temporal).ok_or(Problem { at, expected: Expected::End })?;
        report(input, Expected::Unreserved);
        skip_one(input, source);
        Ok(None)
    });
    operator.or(required_name(source, "a name")).boxed()
}

fn state<'a>(source: Source<'a>, expressions: &Expressions<'a>) -> Rule<'a, StatementKind> {
    let expr = expressions.any.clone();
    let parameter = required_name(source, "a parameter, as in `i: 0..5`")
        .then_ignore(required(token(Kind::Colon), "`:` and a range, as in `i: 0..5`"))
        .then(expressions.sum.clone())
        .then_ignore(required(token(Kind::DotDot), "`..` and an upper bound"))
        .then(expressions.sum.clone())
        .map(|((name, low), high)| name.map(|name| Parameter { name, span: name.span.to(high.span), low, high }));
    let parameters = bracketed(source, BRACKETS, enclosed_list(parameter)).map(|(_, parameters, _)| parameters);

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
    let target = required(token(Kind::Arrow).ignore_then(state_ref(source, expr)), "`->` and the next state");
    let rule = guard.then(target).map(|(guard, target)| ItemKind::Rule { guard, target: target.flatten() });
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

fn norm<'a>(source: Source<'a>, expressions: &Expressions<'a>) -> Rule<'a, StatementKind> {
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
            || (is_item(Kind::Else) && source.kind(index) == Some(Kind::Arrow) && source.starts_line(index))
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
        if input.state().line_is_broken || !(source.starts_line(at) || source.kind(at) == Some(Kind::Semicolon)) {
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
            let (end, is_broken) = (position(input), input.state().line_is_broken);
            let goes_on = source
                .kind(end)
                .is_some_and(|kind| is_item(kind) || matches!(kind, Kind::CloseBrace | Kind::Semicolon | Kind::Arrow));
            if parsed.is_none() || is_broken || !(goes_on || source.starts_line(end) || source.ends_statement(end)) {
                report(input, if parsed.is_none() { expected } else { Expected::End });
                let resumes = |index| opens_item(index) || closes_block(index) || source.ends_statement(index);
                skip_until(input, source, |index| index > at && resumes(index));
            }
            items.extend(parsed);
        }
        Ok(Some(Block { items, span: source.span(start..position(input)) }))
    })
    .boxed()
}
