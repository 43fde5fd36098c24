//! Statements. A broken one is skipped up to the keyword of the next.

use chumsky::prelude::*;

use super::block::{definition, name_list, norm, state};
use super::expr::{expressions, state_ref};
use super::formula::formula;
use super::recovery::{
    Cursor, Expected, Parses, Problem, Rule, ahead, here, is_reserved_word_as_name, keyword, list,
    name, position, proposition_name, report, required, required_name, skip_until, token, word,
};
use super::source::Source;
use crate::Kind;
use crate::ast::{Check, Clause, Function, Statement, StatementKind};

pub(super) fn statements(source: Source<'_>) -> Rule<'_, Vec<Statement>> {
    let body = statement_kind(source);
    let statement = custom(move |input| {
        let start = position(input);
        let progress = input.state();
        progress.line_is_broken = false;
        progress.statement_is_broken = false;
        let kind = input.parse(&body)?;
        if source.kind(position(input)) == Some(Kind::Semicolon)
            && is_infix(source, position(input) + 1)
        {
            input.skip();
        }
        if continues_statement(input, source, start) {
            report(input, Expected::End);
            skip_until(input, source, |index| source.ends_statement(index));
        }
        Ok(Statement {
            kind,
            span: source.span(start..position(input)),
            broken: input.state().statement_is_broken,
        })
    });
    let semicolons = token(Kind::Semicolon).repeated();
    semicolons.clone().ignore_then(statement.then_ignore(semicolons).repeated().collect()).boxed()
}

/// Whether stray tokens after a statement are part of it, or rather junk of their own.
fn continues_statement(input: &mut Cursor<'_, '_>, source: Source<'_>, start: usize) -> bool {
    let at = position(input);
    if source.kind(at) == Some(Kind::Semicolon) || source.ends_statement(at) {
        return false;
    }
    input.state().line_is_broken
        || !source.starts_line(at)
        || is_infix(source, at)
        || source.column(at) > source.column(start)
}

/// Whether the token makes sense only as more of what came before it.
fn is_infix(source: Source<'_>, at: usize) -> bool {
    use Kind::*;
    source.kind(at).is_some_and(|kind| match kind {
        Minus => !(source.text(at + 1) == "-" && source.is_joined(at + 1)),
        And | Or | Backslash | Iff | Plus | Star | Slash | Mod | DotDot | Comma | Under | At => {
            true
        }
        _ => kind.is_comparison() || kind.temporal() == Some(crate::Temporal::Until),
    })
}

fn statement_kind(source: Source<'_>) -> Rule<'_, StatementKind> {
    let expressions = expressions(source);
    let formula = formula(source, &expressions);
    let expr = expressions.any.clone();
    let states = list(state_ref(source, expr.clone()));
    let plain_name = required_name(source, "a name").boxed();
    let condition = token(Kind::If).ignore_then(expr.clone()).or_not().boxed();

    let constant = keyword(source, Kind::Const)
        .ignore_then(definition(source, plain_name.clone(), expr.clone()))
        .map(|function| match function {
            Function { name, arguments, body } if arguments.is_empty() => {
                StatementKind::Const { name, value: body }
            }
            function => StatementKind::Function(function),
        });
    let coalition = keyword(source, Kind::Coalition)
        .ignore_then(plain_name)
        .then_ignore(required(token(Kind::Equal), "`=`"))
        .then(list(expr.clone().map(Some)))
        .map(|(name, members)| StatementKind::Coalition { name, members });
    let named_formula = keyword(source, Kind::Formula)
        .ignore_then(definition(source, proposition_name(source), formula.clone()))
        .map(|function| match function {
            Function { name, arguments, body } if arguments.is_empty() => {
                StatementKind::Formula { name, body }
            }
            function => StatementKind::FormulaFunction(function),
        });
    let named_agents = name_list(source, "an agent's name").map(StatementKind::NamedAgents);
    let agents =
        keyword(source, Kind::Agents).ignore_then(named_agents.or(expr.map(StatementKind::Agents)));
    let initial =
        keyword(source, Kind::Initial).ignore_then(states.clone()).then(condition.clone());
    let initial = initial.map(|(states, condition)| match condition {
        Some(condition) => StatementKind::InitialIf(states, condition),
        None => StatementKind::Initial(states),
    });
    let reachable = word(source, "reachable").map(|_| StatementKind::Reachable);
    let local = ahead(move |at| source.opens_word_statement(at))
        .ignore_then(word(source, "local"))
        .ignore_then(name_list(source, "the name of a local state"))
        .map(StatementKind::Local);

    let reserved_check_name = here()
        .filter(move |&at| {
            source.kind(at + 1) == Some(Kind::Colon) && is_reserved_word_as_name(source, at)
        })
        .ignore_then(required_name(source, "a name"));
    let check_name =
        name().map(Some).or(reserved_check_name).then_ignore(token(Kind::Colon)).or_not();
    let under = clause(source, Kind::Under, list(required_name(source, "a norm"))).or_not();
    let check_body = check_name.then(formula).then(under).boxed();
    let check =
        keyword(source, Kind::Check).then(check_body.clone()).map(|parts| (false, parts, None));
    let assertion = keyword(source, Kind::Assert)
        .then(check_body)
        .then(clause(source, Kind::At, states).then(condition).or_not())
        .map(|(parts, at)| (true, parts, at));
    let check =
        check.or(assertion).map(|(is_assertion, (keyword, ((name, formula), under)), at)| {
            let (at, condition) = at.unzip();
            StatementKind::Check(Check {
                keyword,
                is_assertion,
                name: name.flatten(),
                formula,
                under,
                at,
                condition: condition.flatten(),
            })
        });

    let state = state(source, &expressions);
    let norm = norm(source, &expressions);
    choice((state, check.boxed(), constant.boxed(), coalition.boxed(), named_formula.boxed(), norm))
        .or(choice((
            agents.boxed(),
            initial.boxed(),
            reachable.boxed(),
            local.boxed(),
            junk(source),
        )))
        .boxed()
}

fn junk(source: Source<'_>) -> impl Parses<'_, StatementKind> {
    custom(move |input| {
        let at = position(input);
        let first = source.kind(at).ok_or(Problem { at, expected: Expected::Statement })?;
        report(input, Expected::Statement);
        let runs_to_end = first == Kind::UnclosedComment;
        skip_until(input, source, |index| {
            index > at && !runs_to_end && source.ends_statement(index)
        });
        Ok(StatementKind::Junk)
    })
}

fn clause<'a, T: 'a>(
    source: Source<'a>,
    kind: Kind,
    list: impl Parses<'a, Vec<T>>,
) -> impl Parses<'a, Clause<T>> {
    token(kind)
        .ignore_then(list)
        .map_with(move |list, e| Clause { list, span: source.span(e.span().into_range()) })
}
