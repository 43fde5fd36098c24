//! Natural guesses at how to write conditions, binders and updates, and what to write instead.

use std::ops::Range;

use super::lookahead::depth_change;
use super::source::Source;
use super::wording::{mendable, quoted};
use crate::{Kind, SyntaxError};

const FOLDS: [&str; 6] = ["sum", "count", "forall", "exists", "min", "max"];

/// So many tokens before a problem are searched for its cause.
const REACH: usize = 200;

/// The guess that explains a problem at token `at`.
pub(super) fn recognise(source: Source<'_>, at: usize) -> Option<SyntaxError> {
    source.kind(at)?;
    (bare_binder(source, at))
        .or_else(|| assignment(source, at))
        .or_else(|| power(source, at))
        .or_else(|| field(source, at))
        .or_else(|| knowledge(source, at))
}

impl<'a> Source<'a> {
    fn written(self, tokens: Range<usize>) -> &'a str {
        &self.text[self.span(tokens).range()]
    }

    /// The tokens before `at` in its brackets, the nearest first, up to the one that opens them.
    fn level_before(self, at: usize) -> impl Iterator<Item = (usize, Kind)> {
        let mut depth = 0;
        (at.saturating_sub(REACH)..at).rev().filter_map(move |index| {
            let kind = self.tokens[index].kind;
            depth = (depth + depth_change(kind)).min(1);
            let is_outside = depth >= 0;
            depth = depth.min(0);
            is_outside.then_some((index, kind))
        })
    }

    /// The token after the last of those from `start` on that are on its line and before a `stop`.
    fn end_from(self, start: usize, stop: impl Fn(Kind) -> bool) -> usize {
        let mut depth = 0;
        let ends = |index: &usize| {
            let kind = self.tokens[*index].kind;
            let is_over =
                depth == 0 && (stop(kind) || (*index > start && self.starts_line(*index)));
            depth += depth_change(kind);
            is_over
                || depth < 0
                || kind.starts_statement()
                || kind.starts_item()
                || kind == Kind::Semicolon
        };
        (start..self.tokens.len()).find(ends).unwrap_or(self.tokens.len())
    }

    /// The keyword that starts the statement or the item with this token.
    fn keyword_before(self, at: usize) -> Option<Kind> {
        let kinds = self.tokens[at.saturating_sub(REACH)..at].iter().map(|token| token.kind);
        kinds.rev().find(|kind| kind.starts_statement() || kind.starts_item())
    }
}

fn rewritten(
    source: Source<'_>,
    tokens: Range<usize>,
    reason: &str,
    text: &str,
) -> Option<SyntaxError> {
    Some(mendable(source.span(tokens), format!("{reason}; write {}", quoted(text)), Some(text)))
}

/// `forall i in all: p`
fn bare_binder(source: Source<'_>, at: usize) -> Option<SyntaxError> {
    let word = source.text(at.checked_sub(1)?);
    if !(FOLDS.contains(&word) && source.opens_binder(at)) {
        return None;
    }
    let in_guard = source.keyword_before(at) == Some(Kind::When);
    let end = source.end_from(at, |kind| {
        matches!(kind, Kind::Under | Kind::At) || (in_guard && kind == Kind::Arrow)
    });
    let text = format!("{word}({})", source.written(at..end));
    rewritten(
        source,
        at - 1..end,
        &format!("`{word}` needs brackets around its binder and its body"),
        &text,
    )
}

/// `x' = x + 1`, on a line of its own or after `->`.
fn assignment(source: Source<'_>, at: usize) -> Option<SyntaxError> {
    let is_assigned = |&name: &usize| {
        source.is_name(name)
            && source.text(name).ends_with(['\'', '′', '’'])
            && source.kind(name + 1) == Some(Kind::Equal)
    };
    let name = [at, at.wrapping_sub(1), at + 1]
        .into_iter()
        .filter(|&it| it < source.tokens.len())
        .find(is_assigned)?;
    let keyword = source.tokens[..name].iter().rposition(|token| token.kind.starts_statement())?;
    source.kind(keyword).filter(|&kind| kind == Kind::State)?;
    let end = source.end_from(name, |kind| kind == Kind::Comma);
    let is_bracketed = source.kind(name - 1) == Some(Kind::OpenParen)
        && source.kind(end) == Some(Kind::CloseParen);
    let tokens = if is_bracketed { name - 1..end + 1 } else { name..end };
    let arrow = if source.kind(tokens.start - 1) == Some(Kind::Arrow) { "" } else { "-> " };
    let parameter = source.text(name).trim_end_matches(['\'', '′', '’']);
    let text = format!(
        "{arrow}{}[{parameter}: {}]",
        source.text(keyword + 1),
        source.written(name + 2..end)
    );
    rewritten(source, tokens, "a rule's target gives the next value of a parameter", &text)
}

/// `x ^ 2`
fn power(source: Source<'_>, at: usize) -> Option<SyntaxError> {
    let base = at.checked_sub(1).filter(|&base| source.text(at) == "^" && source.is_name(base))?;
    let exponent = source.text(at + 1).parse().ok().filter(|it| (2..=4).contains(it))?;
    let product = vec![source.text(base); exponent].join(" * ");
    let text = match source.kind(base.wrapping_sub(1)) {
        Some(Kind::Hash | Kind::Of) => return None,
        Some(Kind::Slash | Kind::Mod) => format!("({product})"),
        _ => product,
    };
    rewritten(source, base..at + 2, "there are no powers", &text)
}

/// `Agent.variable`
fn field(source: Source<'_>, at: usize) -> Option<SyntaxError> {
    let is_between_names = source.is_name(at.wrapping_sub(1)) && source.is_name(at + 1);
    if !(source.text(at) == "." && is_between_names && source.is_joined(at + 1)) {
        return None;
    }
    let variable = source.text(at + 1);
    let reason = format!(
        "what each agent has is an array of the state, declared as `{variable}[i in all]: …`"
    );
    rewritten(source, at - 1..at + 2, &reason, &format!("{variable}[{}]", source.text(at - 1)))
}

/// `K(a, φ)`, where φ is no value.
fn knowledge(source: Source<'_>, at: usize) -> Option<SyntaxError> {
    let (open, _) = source.level_before(at).find(|&(open, kind)| {
        kind == Kind::OpenParen
            && source.text(open.wrapping_sub(1)) == "K"
            && source.level(open + 1).all(|(it, kind)| it >= at || kind != Kind::CloseParen)
    })?;
    Some(mendable(source.span(open - 1..open), crate::NO_KNOWLEDGE.to_owned(), None))
}

/// `G (h > 0)`, where the token at `at` belongs in an expression.
pub(super) fn bare_condition(source: Source<'_>, at: usize) -> Option<SyntaxError> {
    use Kind::*;
    let kind = source.kind(at)?;
    let follows_operand = source
        .kind(at.checked_sub(1)?)
        .is_some_and(|it| it.ends_value() && it.temporal().is_none());
    let is_operator = kind.is_comparison() || matches!(kind, Plus | Minus | Star | Slash | Mod);
    if !((is_operator && follows_operand) || (kind == Number && !follows_operand)) {
        return None;
    }
    let is_connective = |kind: Kind| {
        matches!(kind, And | Or | Not | Arrow | Iff | Under | At) || kind.temporal().is_some()
    };
    let (before, bound) = source.level_before(at).find(|&(index, kind)| {
        let opens_operand =
            depth_change(kind) > 0 && source.level(index + 1).any(|(it, _)| it == at);
        let ends_coalition = matches!(kind, OpenAbility | OpenDual | Greater);
        opens_operand
            || ends_coalition
            || is_connective(kind)
            || kind.starts_statement()
            || matches!(kind, Colon | Equal)
    })?;
    let end = source.end_from(at, is_connective);
    let compares = (at..end).any(|index| source.tokens[index].kind.is_comparison());
    let in_formula = matches!(source.keyword_before(at), Some(Check | Assert | Formula));
    if !(in_formula && compares && source.kind(end - 1)?.ends_value())
        || matches!(bound, OpenBrace | OpenBracket | OpenAbility | OpenDual | At)
    {
        return None;
    }
    let is_bracketed = bound == OpenParen && source.kind(end) == Some(CloseParen);
    let tokens = if is_bracketed { before..end + 1 } else { before + 1..end };
    let text = format!("{{{}}}", source.written(before + 1..end));
    rewritten(source, tokens, "in a formula, a condition on the state stands in braces", &text)
}
