//! The parsers that report a problem and go on.

use chumsky::error::LabelError;
use chumsky::extra::SimpleState;
use chumsky::input::InputRef;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;

use super::MAX_NESTING;
use super::source::Source;
use crate::ast::Name;
use crate::{Kind, Span, Token};

pub(super) type Extra = extra::Full<Problem, SimpleState<Progress>, ()>;
pub(super) type Rule<'a, T> = Boxed<'a, 'a, &'a [Token], T, Extra>;
pub(super) type Cursor<'a, 'parse> = InputRef<'a, 'parse, &'a [Token], Extra>;

pub(super) trait Parses<'a, T>: Parser<'a, &'a [Token], T, Extra> + Clone + 'a {}
impl<'a, T, P: Parser<'a, &'a [Token], T, Extra> + Clone + 'a> Parses<'a, T> for P {}

/// What the parser wanted at a token. It is put into words only if it is reported.
#[derive(Clone, Copy, Debug)]
pub(super) struct Problem {
    pub at: usize,
    pub expected: Expected,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Expected {
    /// Something described in words, such as "a formula".
    Thing(&'static str),
    /// The bracket that closes the one at this token.
    Closer(usize),
    /// `X`, `G`, `F` or `U`, for the coalition operator that opens at this token.
    Path(usize),
    /// A coalition operator before the temporal one.
    Coalition,
    /// This keyword, which the token resembles.
    Keyword(Kind),
    /// A name, where a reserved word stands.
    Unreserved,
    /// The line to be over.
    End,
    Statement,
    Item,
    Ban,
    OpenBrace,
    /// The brace that closes the one at this token.
    CloseBrace(usize),
    /// Less nesting than there is here.
    Shallower,
    /// `let`, where `const` stands.
    Let,
}

impl<'a> chumsky::error::Error<'a, &'a [Token]> for Problem {}

/// Only the first token of an alternative can fail this way, and the failure is never reported.
impl<'a, L> LabelError<'a, &'a [Token], L> for Problem {
    fn expected_found<E: IntoIterator<Item = L>>(
        _: E,
        _: Option<MaybeRef<'a, Token>>,
        span: SimpleSpan,
    ) -> Self {
        Problem { at: span.start, expected: Expected::End }
    }
}

#[derive(Default)]
pub(super) struct Progress {
    depth: usize,
    /// The current statement or item has had its one error.
    pub line_is_broken: bool,
    pub statement_is_broken: bool,
    pub skipped: Vec<Span>,
}

pub(super) fn position(input: &Cursor<'_, '_>) -> usize {
    *input.cursor().inner()
}

/// Records a problem at the next token, unless this statement or item has one already.
pub(super) fn report(input: &mut Cursor<'_, '_>, expected: Expected) {
    let at = position(input);
    let progress = input.state();
    progress.statement_is_broken = true;
    if !std::mem::replace(&mut progress.line_is_broken, true) {
        input.emit(Problem { at, expected });
    }
}

pub(super) fn skip_until(
    input: &mut Cursor<'_, '_>,
    source: Source<'_>,
    stop: impl Fn(usize) -> bool,
) {
    let start = position(input);
    while input.peek().is_some() && !stop(position(input)) {
        input.skip();
    }
    let end = position(input);
    if end > start {
        input.state().skipped.push(source.span(start..end));
    }
}

/// Consumes the next token if it is of this kind.
pub(super) fn eat(input: &mut Cursor<'_, '_>, kind: Kind) -> Option<Token> {
    input.peek().filter(|token| token.kind == kind).inspect(|_| input.skip())
}

pub(super) fn token_where<'a>(
    wanted: impl Fn(Kind) -> bool + Clone + 'a,
) -> impl Parses<'a, Token> {
    any().filter(move |token: &Token| wanted(token.kind))
}

pub(super) fn token<'a>(kind: Kind) -> impl Parses<'a, Token> {
    token_where(move |found| found == kind)
}

/// Reports what was expected here, and succeeds without consuming anything.
pub(super) fn lacking<'a>(expected: Expected) -> impl Parses<'a, ()> {
    custom(move |input| {
        report(input, expected);
        Ok(())
    })
}

/// `parser`, or else `None` after reporting that `what` is missing.
pub(super) fn required<'a, T: 'a>(
    parser: impl Parses<'a, T>,
    what: &'static str,
) -> impl Parses<'a, Option<T>> {
    parser.map(Some).or(lacking(Expected::Thing(what)).map(|()| None))
}

/// One or more, with commas between.
pub(super) fn list<'a, T: 'a>(item: impl Parses<'a, Option<T>>) -> impl Parses<'a, Vec<T>> {
    let items = item.separated_by(token(Kind::Comma)).collect::<Vec<_>>();
    items.map(|items| items.into_iter().flatten().collect())
}

/// One or more inside brackets, where a last comma is allowed.
pub(super) fn enclosed_list<'a, T: 'a>(
    item: impl Parses<'a, Option<T>>,
) -> impl Parses<'a, Vec<T>> {
    let closer = token_where(|kind| {
        matches!(kind, Kind::CloseBrace | Kind::CloseBracket | Kind::CloseParen)
    });
    let comma = token(Kind::Comma).then(closer.not());
    let items =
        item.separated_by(comma).collect::<Vec<_>>().then_ignore(token(Kind::Comma).or_not());
    items.map(|items| items.into_iter().flatten().collect())
}

/// `inner` between brackets, with the span of each bracket. A missing closer has an empty span.
pub(super) fn bracketed<'a, T: 'a>(
    source: Source<'a>,
    (open, close): (Kind, Kind),
    inner: impl Parses<'a, T>,
) -> impl Parses<'a, (Span, T, Span)> {
    custom(move |input| {
        let opened = position(input);
        let opener = eat(input, open).ok_or(Problem { at: opened, expected: Expected::End })?;
        let inner = input.parse(&inner)?;
        let at = position(input);
        let closer = eat(input, close).map_or_else(
            || {
                report(input, Expected::Closer(opened));
                source.span(at..at)
            },
            |closer| closer.span,
        );
        Ok((opener.span, inner, closer))
    })
}

/// `inner`, one level deeper. Past the limit the rest of the statement is skipped.
pub(super) fn nested<'a, T: 'a>(
    source: Source<'a>,
    inner: impl Parses<'a, T>,
    missing: impl Fn(Span) -> T + Clone + 'a,
) -> Rule<'a, T> {
    custom(move |input| {
        let at = position(input);
        // A prefix operator and the parenthesis after it are one level to a reader.
        let shares_level =
            source.kind(at) == Some(Kind::OpenParen) && is_prefix(source.kind(at.wrapping_sub(1)));
        let step = usize::from(!shares_level);
        if input.state().depth + step > MAX_NESTING {
            report(input, Expected::Shallower);
            skip_until(input, source, |index| source.ends_statement(index));
            return Ok(missing(source.span(at..at)));
        }
        input.state().depth += step;
        let result = input.parse(&inner);
        input.state().depth -= step;
        result
    })
    .boxed()
}

fn is_prefix(kind: Option<Kind>) -> bool {
    kind.is_some_and(|kind| {
        matches!(kind, Kind::Not | Kind::Minus | Kind::Greater) || kind.temporal().is_some()
    })
}

/// The keyword, or a name that is plainly a slip for it, which is reported.
pub(super) fn keyword(source: Source<'_>, kind: Kind) -> impl Parses<'_, Span> {
    custom(move |input| {
        let at = position(input);
        source
            .intended(at, |found| found == kind)
            .ok_or(Problem { at, expected: Expected::Statement })?;
        if source.kind(at) != Some(kind) {
            report(input, Expected::Keyword(kind));
        }
        input.skip();
        Ok(source.span(at..at + 1))
    })
}

pub(super) fn name<'a>() -> impl Parses<'a, Name> {
    select! { Token { kind: Kind::Name(symbol), span, .. } => Name { symbol, span } }
}

/// A name that must be there. A reserved word in its place is consumed, so that it starts nothing.
pub(super) fn required_name<'a>(
    source: Source<'a>,
    what: &'static str,
) -> impl Parses<'a, Option<Name>> {
    let absent = custom(move |input| {
        if is_reserved_word_as_name(source, position(input)) {
            report(input, Expected::Unreserved);
            skip_one(input, source);
        } else {
            report(input, Expected::Thing(what));
        }
        Ok(None)
    });
    name().map(Some).or(absent)
}

/// A name that formulas can use, so not `X`, `G`, `F` or `U`.
pub(super) fn proposition_name(source: Source<'_>) -> Rule<'_, Option<Name>> {
    let operator = custom(move |input| {
        let at = position(input);
        source.kind(at).and_then(Kind::temporal).ok_or(Problem { at, expected: Expected::End })?;
        report(input, Expected::Unreserved);
        skip_one(input, source);
        Ok(None)
    });
    operator.or(required_name(source, "a name")).boxed()
}

pub(super) fn skip_one(input: &mut Cursor<'_, '_>, source: Source<'_>) {
    let at = position(input);
    skip_until(input, source, |index| index > at);
}

pub(super) fn is_reserved_word_as_name(source: Source<'_>, at: usize) -> bool {
    use Kind::*;
    let could_follow_name = matches!(
        source.kind(at + 1),
        Some(
            Equal
                | Comma
                | Colon
                | OpenBrace
                | CloseBrace
                | OpenBracket
                | Semicolon
                | Arrow
                | And
                | Or
                | CloseParen
        )
    );
    let is_reserved = Kind::keyword(source.text(at)).is_some();
    let stands_as_name = could_follow_name || source.starts_line(at + 1) || source.is_glued(at);
    is_reserved && !source.starts_line(at) && stands_as_name
}

/// Succeeds without consuming anything; gives the index of the next token.
pub(super) fn here<'a>() -> impl Parses<'a, usize> {
    custom(|input| Ok(position(input)))
}

/// Succeeds without consuming anything, if the test passes at the next token.
pub(super) fn ahead<'a>(test: impl Fn(usize) -> bool + Clone + 'a) -> impl Parses<'a, ()> {
    here().filter(move |&at| test(at)).ignored()
}

/// A word that is not reserved.
pub(super) fn word<'a>(source: Source<'a>, text: &'static str) -> impl Parses<'a, Name> {
    name().filter(move |name| source.text[name.span.range()] == *text)
}

/// Reports that an operand is missing here, and succeeds.
pub(super) fn missing_operand<'a>(source: Source<'a>, what: &'static str) -> impl Parses<'a, ()> {
    custom(move |input| {
        let at = position(input);
        let opens_line =
            source.kind(at).is_some_and(|kind| kind.starts_statement() || kind.starts_item());
        if opens_line && is_reserved_word_as_name(source, at) {
            report(input, Expected::Unreserved);
            skip_one(input, source);
        } else {
            report(input, Expected::Thing(what));
        }
        Ok(())
    })
}
