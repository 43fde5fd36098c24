//! A parser's problem, in the user's words and at the place where they must act.

use super::MAX_NESTING;
use super::habits;
use super::recovery::{Expected, Problem};
use super::source::Source;
use super::wording::{needs_coalition, quoted};
use crate::{Kind, Span, SyntaxError};

pub(super) fn describe(source: Source<'_>, Problem { at, expected }: Problem) -> SyntaxError {
    let error = |span, message| SyntaxError { span, message, is_limit: false, replacement: None };
    let token = |index: usize| {
        if index < source.tokens.len() {
            source.span(index..index + 1)
        } else {
            source.span(index..index)
        }
    };
    let found = quoted(source.text(at));
    let previous = quoted(source.text(at.wrapping_sub(1)));

    if let Some(hyphen) = habits::hyphen(source, at, expected) {
        return hyphen;
    }
    let is_certain = matches!(
        expected,
        Expected::Shallower | Expected::CloseBrace(_) | Expected::Unreserved | Expected::Let
    );
    let is_absent = source.starts_line(at)
        && (source.ends_statement(at) || source.kind(at).is_some_and(ends_line));
    if !is_certain && let Some(habit) = habits::recognise(source, at, expected, is_absent) {
        return habit;
    }
    // What is missing at the end of a line belongs to that line, not to the next.
    let place =
        token(if is_absent || source.ends_statement(at) { at.saturating_sub(1) } else { at });
    let instead = if place == token(at) && !source.text(at).is_empty() {
        format!(", but found {found}")
    } else {
        String::new()
    };

    match expected {
        Expected::Thing(what) => {
            error(place, format!("{previous} must be followed by {what}{instead}"))
        }
        Expected::Closer(open) => {
            let opener = source.text(open);
            let closer = closer_of(source.text(open));
            let hint = closer_hint(source, open, at);
            if instead.is_empty() {
                error(token(open), format!("this `{opener}` is never closed: add `{closer}`"))
            } else {
                error(place, format!("`{opener}` needs its `{closer}` before {found}{hint}"))
            }
        }
        Expected::Path(open) => {
            let opener = source.text(open);
            let operator = format!("{opener}A{}", closer_of(opener));
            let message = format!(
                "a coalition needs a temporal operator after it: `{operator} X p` (next), `{operator} G p` (always), \
                 `{operator} F p` (eventually) or `{operator} (p U q)` (until)"
            );
            error(token(open), message)
        }
        Expected::Coalition => error(token(at), needs_coalition(source, at)),
        Expected::Keyword(kind) => {
            let word = kind.word().unwrap_or_default();
            let message = format!("{found} is not a keyword; write `{word}`");
            SyntaxError { replacement: Some(word.to_owned()), ..error(token(at), message) }
        }
        Expected::Unreserved if source.kind(at).and_then(Kind::temporal).is_some() => error(
            token(at),
            format!(
                "{found} is an operator in formulas, so it cannot name a proposition or a formula"
            ),
        ),
        Expected::Unreserved => {
            error(token(at), format!("{found} is a reserved word, so it cannot be a name"))
        }
        Expected::End => error(token(at), stray(source, at, &found, &previous)),
        Expected::Statement => error(token(at), misplaced(source, at, &found)),
        Expected::Item if source.kind(at) == Some(Kind::Forbid) => {
            error(token(at), misplaced(source, at, &found))
        }
        Expected::Item => error(
            token(at),
            format!(
                "{found} cannot start a line of a state, which holds labels, actions and rules such as `when #a > 1 -> q`"
            ),
        ),
        Expected::Ban => error(
            token(at),
            format!(
                "{found} cannot start a line of a norm, which holds bans such as `forbid a for C`"
            ),
        ),
        Expected::OpenBrace if source.starts_line(at) => {
            error(token(at - 1), format!("the lines after {previous} need `{{` before them"))
        }
        Expected::OpenBrace => {
            error(token(at), format!("{previous} needs `{{` after it, but found {found}"))
        }
        Expected::CloseBrace(open) => {
            error(token(open), "this `{` is never closed: add `}` after its last line".to_owned())
        }
        Expected::Let => {
            let message = "`const` belongs outside the states; inside one, write `let`".to_owned();
            SyntaxError { replacement: Some("let".to_owned()), ..error(token(at), message) }
        }
        Expected::Shallower => {
            let message = format!(
                "this is nested more than {MAX_NESTING} deep; name a part of it with `formula` or `const`"
            );
            SyntaxError { is_limit: true, ..error(place, message) }
        }
    }
}

fn ends_line(kind: Kind) -> bool {
    kind.starts_item() || matches!(kind, Kind::CloseBrace | Kind::Arrow)
}

fn closer_of(opener: &str) -> String {
    let mirror = |c| match c {
        '(' => ')',
        '{' => '}',
        '[' => ']',
        '<' => '>',
        '⟪' => '⟫',
        '《' => '》',
        '⟦' => '⟧',
        _ => '⟩',
    };
    opener.chars().map(mirror).collect()
}

fn closer_hint(source: Source<'_>, open: usize, at: usize) -> &'static str {
    let in_coalition =
        matches!(source.kind(open), Some(Kind::Less | Kind::OpenAbility | Kind::OpenDual));
    let after_prefix = source.kind(open + 1).and_then(Kind::temporal).is_some();
    match source.kind(at) {
        Some(Kind::Greater) => "",
        Some(kind) if in_coalition && (kind.is_comparison() || kind == Kind::Question) => {
            "; inside a coalition, a comparison or `?:` needs parentheses"
        }
        Some(Kind::And | Kind::Or | Kind::Arrow | Kind::Iff) if after_prefix => {
            "; a temporal operator takes one operand, so put that in parentheses, as in `X (p & q)`"
        }
        _ => "",
    }
}

fn stray(source: Source<'_>, at: usize, found: &str, previous: &str) -> String {
    match source.kind(at) {
        _ if source.kind(at.wrapping_sub(1)) == Some(Kind::Semicolon) => {
            format!("the `;` before {found} ends the statement too early; remove it")
        }
        Some(Kind::At | Kind::Under | Kind::For | Kind::If) => format!(
            "{found} does not belong here; the orders are `assert … under … at … if …` (a `check` takes no `at`), \
             `actions … for … if …` and `forbid … for … at … if …`"
        ),
        Some(
            Kind::CloseParen
            | Kind::CloseBrace
            | Kind::CloseBracket
            | Kind::CloseAbility
            | Kind::CloseDual,
        ) => {
            format!("this {found} closes nothing")
        }
        Some(Kind::Name(_) | Kind::Number | Kind::Hash | Kind::AtSign | Kind::OpenParen) => {
            format!("an operator or a comma is missing between {previous} and {found}")
        }
        _ => format!("{found} cannot follow {previous} here"),
    }
}

fn misplaced(source: Source<'_>, at: usize, found: &str) -> String {
    match source.kind(at) {
        Some(Kind::Forbid) => {
            "`forbid` belongs inside a norm, as in `norm rules { forbid a }`".to_owned()
        }
        _ if source.text(at) == "require" => {
            "`require` belongs inside a norm, as in `norm rules { require a }`".to_owned()
        }
        Some(Kind::CloseBrace) => "this `}` closes nothing".to_owned(),
        Some(kind) if kind.starts_item() || kind == Kind::Arrow || source.text(at) == "become" => {
            format!("{found} belongs inside the braces of a state")
        }
        _ => {
            format!(
                "{found} cannot start a statement, which begins with a keyword such as `state`, `norm` or `check`"
            )
        }
    }
}

/// Puts a space where a replacement would otherwise run into the word next to it.
pub(super) fn spaced(text: &str, span: Span, replacement: &str) -> String {
    let gap = |a: Option<char>, b: Option<char>| {
        if [a, b].iter().all(|c| c.is_some_and(char::is_alphanumeric)) { " " } else { "" }
    };
    let before = gap(text[..span.start()].chars().next_back(), replacement.chars().next());
    let after = gap(replacement.chars().next_back(), text[span.end()..].chars().next());
    format!("{before}{replacement}{after}")
}
