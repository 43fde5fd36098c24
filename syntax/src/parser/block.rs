//! States and norms. Each item in their braces is a unit of recovery.

use chumsky::prelude::*;

use super::expr::{
    BRACES, BRACKETS, Expressions, PARENTHESES, binder, indices, missing, pattern, state_ref,
};
use super::recovery::{
    Expected, Parses, Rule, ahead, bracketed, eat, enclosed_list, keyword, lacking, list, position,
    proposition_name, report, required, required_name, skip_until, token, word,
};
use super::source::Source;
use crate::ast::{
    Ban, Block, Function, Item, ItemKind, Name, Norm, Parameter, Pattern, State, StatementKind,
    Values,
};
use crate::{Kind, Span};

/// What starts a line in a block.
#[derive(Clone, Copy)]
struct Openers {
    keywords: fn(Kind) -> bool,
    words: &'static [&'static str],
}

fn names(patterns: &[Pattern]) -> Vec<Name> {
    patterns.iter().map(|pattern| pattern.name).collect()
}

/// `NAME(NAME,…) = body`, in which the arguments may be left out.
pub(super) fn definition<'a, T: 'a>(
    source: Source<'a>,
    name: Rule<'a, Option<Name>>,
    body: Rule<'a, T>,
) -> Rule<'a, Function<T>> {
    let arguments =
        bracketed(source, PARENTHESES, enclosed_list(required_name(source, "an argument's name")));
    name.then(arguments.map(|(_, names, _)| names).or_not())
        .then_ignore(required(token(Kind::Equal), "`=`"))
        .then(body)
        .map(|((name, arguments), body)| Function {
            name,
            arguments: arguments.unwrap_or_default(),
            body,
        })
        .boxed()
}

/// `{NAME,…}`
pub(super) fn name_list<'a>(source: Source<'a>, what: &'static str) -> Rule<'a, Vec<Name>> {
    bracketed(source, BRACES, enclosed_list(required_name(source, what)))
        .map(|(_, names, _)| names)
        .boxed()
}

fn parameter<'a>(source: Source<'a>, expressions: &Expressions<'a>) -> Rule<'a, Option<Parameter>> {
    let is_last = move |at| {
        !source.kind(at + 1).is_some_and(|kind| {
            use Kind::*;
            matches!(kind, DotDot | Plus | Minus | Star | Slash | Mod | OpenParen | OpenBracket)
        })
    };
    let truth = ahead(is_last).ignore_then(word(source, "bool")).map(|_| (Values::Truth, None));
    let named = name_list(source, "the name of a value").map(|names| (Values::Named(names), None));
    let range = (expressions.sum.clone())
        .then_ignore(required(token(Kind::DotDot), "`..` and an upper bound"))
        .then(expressions.sum.clone())
        .map(|bounds| (Values::Range, Some(bounds)));
    required_name(source, "a parameter, as in `i: 0..5`")
        .then(indices(source, binder(source, expressions.any.clone())).or_not())
        .then_ignore(required(token(Kind::Colon), "`:` and a range, as in `i: 0..5`"))
        .then(choice((truth.boxed(), named.boxed(), range.boxed())))
        .map_with(move |((name, binders), (values, bounds)), e| {
            let span = source.span(e.span().into_range());
            let end = Span::at(span.end());
            let (low, high) = bounds.unwrap_or_else(|| (missing(end), missing(end)));
            let binders = binders.map(|(binders, _)| binders).unwrap_or_default();
            Some(Parameter { name: name?, low, high, span, binders, values })
        })
        .boxed()
}

fn rule<'a>(source: Source<'a>, expressions: &Expressions<'a>) -> Rule<'a, ItemKind> {
    let expr = expressions.any.clone();
    let guard = choice((
        keyword(source, Kind::When).ignore_then(expr.clone()).map(Some),
        keyword(source, Kind::Else).map(|_| None),
        token(Kind::Arrow).rewind().map(|_| None),
    ));
    let targets = state_ref(source, expr).separated_by(token(Kind::Or)).collect::<Vec<_>>();
    guard
        .then(required(token(Kind::Arrow).ignore_then(targets), "`->` and the next state"))
        .map(|(guard, targets)| {
            let mut targets: Vec<_> = targets.into_iter().flatten().flatten().collect();
            match targets.len() {
                0 | 1 => ItemKind::Rule { guard, target: targets.pop() },
                _ => ItemKind::Chance { guard, targets },
            }
        })
        .boxed()
}

fn item<'a>(source: Source<'a>, expressions: &Expressions<'a>) -> Rule<'a, Item> {
    let expr = expressions.any.clone();
    let condition = token(Kind::If).ignore_then(expr.clone()).or_not().boxed();
    let members = token(Kind::For).ignore_then(list(expr.clone().map(Some))).or_not().boxed();
    let played =
        list(pattern(source, required_name(source, "an action").boxed(), expr.clone())).boxed();
    let label = keyword(source, Kind::Label)
        .ignore_then(list(pattern(source, proposition_name(source), expr.clone())))
        .then(condition.clone())
        .map(|(patterns, condition)| {
            (ItemKind::Label { names: names(&patterns), condition }, patterns)
        });
    let actions = keyword(source, Kind::Actions)
        .ignore_then(played.clone())
        .then(members.clone())
        .then(condition.clone())
        .map(|((patterns, members), condition)| {
            (ItemKind::Actions { names: names(&patterns), members, condition }, patterns)
        });
    let misplaced =
        token(Kind::Const).rewind().ignore_then(lacking(Expected::Let)).then_ignore(any());
    let named = (word(source, "let").ignored().or(misplaced))
        .ignore_then(definition(source, required_name(source, "a name").boxed(), expr))
        .map(|function| (ItemKind::Let(function), Vec::new()));
    let change = word(source, "become")
        .ignore_then(required_name(source, "a local state"))
        .then(word(source, "after").ignore_then(played).or_not())
        .then(members)
        .then(condition)
        .map(|(((local, patterns), members), condition)| {
            (ItemKind::Become { local, members, condition }, patterns.unwrap_or_default())
        });
    let rule = rule(source, expressions).map(|kind| (kind, Vec::new()));
    choice((rule.boxed(), label.boxed(), actions.boxed(), named.boxed(), change.boxed()))
        .map_with(move |(kind, patterns), e| Item {
            kind,
            patterns,
            span: source.span(e.span().into_range()),
        })
        .boxed()
}

pub(super) fn state<'a>(
    source: Source<'a>,
    expressions: &Expressions<'a>,
) -> Rule<'a, StatementKind> {
    let parameters = bracketed(source, BRACKETS, enclosed_list(parameter(source, expressions)))
        .map(|(_, parameters, _)| parameters);
    let openers = Openers {
        keywords: |kind| kind.starts_item() && kind != Kind::Forbid,
        words: &["let", "become"],
    };
    keyword(source, Kind::State)
        .ignore_then(required_name(source, "a name"))
        .then(parameters.or_not())
        .then(block(source, item(source, expressions), openers, Expected::Item))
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
    let ban = (keyword(source, Kind::Forbid).map(|_| false))
        .or(word(source, "require").map(|_| true))
        .then(list(pattern(source, required_name(source, "an action").boxed(), expr.clone())))
        .then(token(Kind::For).ignore_then(list(expr.clone().map(Some))).or_not())
        .then(token(Kind::At).ignore_then(list(state_ref(source, expr.clone()))).or_not())
        .then(token(Kind::If).ignore_then(expr).or_not())
        .map_with(move |((((is_requirement, patterns), members), at), condition), e| Ban {
            actions: names(&patterns),
            patterns,
            is_requirement,
            members,
            at: at.unwrap_or_default(),
            condition,
            span: source.span(e.span().into_range()),
        });
    let openers = Openers { keywords: |kind| kind == Kind::Forbid, words: &["require"] };
    let body = block(source, ban, openers, Expected::Ban);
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
    Openers { keywords: is_item, words }: Openers,
    expected: Expected,
) -> Rule<'a, Option<Block<T>>> {
    let opens_item = move |index| {
        source.opens(index, is_item)
            || source.opens_word_item(index, words)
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
            if source.ends_statement(at) && !(is_item(Kind::Else) && source.is_misplaced_const(at))
            {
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
            }) || source.opens_word_item(end, words);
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
