//! The text and its tokens, as the parser and its messages look at them: by token index.

use std::ops::Range;

use crate::names::name_length;
use crate::token::KEYWORDS;
use crate::{Kind, Span, Token};

/// Only a name of such a length, in bytes, is taken for a misspelt keyword.
const SLIP_LENGTHS: Range<usize> = 3..12;

#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token],
}

impl<'a> Source<'a> {
    pub(super) fn kind(self, index: usize) -> Option<Kind> {
        self.tokens.get(index).map(|token| token.kind)
    }

    /// The token's text; empty if there is no such token.
    pub(super) fn text(self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| &self.text[token.span.range()])
    }

    /// The end of the text counts as the start of a line.
    pub(super) fn starts_line(self, index: usize) -> bool {
        self.tokens.get(index).is_none_or(|token| token.starts_line)
    }

    /// Whether the token at `index` directly follows the one before it.
    pub(super) fn is_joined(self, index: usize) -> bool {
        let before = self.tokens.get(index.wrapping_sub(1));
        before
            .zip(self.tokens.get(index))
            .is_some_and(|(before, token)| before.span.end() == token.span.start())
    }

    /// The bytes of these tokens; for none, the place after the token before.
    pub(super) fn span(self, tokens: Range<usize>) -> Span {
        let end = self.tokens[..tokens.end].last().map_or(0, |token| token.span.end());
        if tokens.is_empty() {
            Span::at(end)
        } else {
            Span::new(self.tokens[tokens.start].span.start(), end)
        }
    }

    /// How far the token stands from the start of its line.
    pub(super) fn column(self, index: usize) -> usize {
        let before = &self.text[..self.tokens[index].span.start()];
        before.len() - before.rfind(['\n', '\r']).map_or(0, |end| end + 1)
    }

    /// The keyword at `index` among `wanted`, or the one that the name there is a slip for.
    pub(super) fn intended(self, index: usize, wanted: impl Fn(Kind) -> bool) -> Option<Kind> {
        let kind = self.kind(index)?;
        if !matches!(kind, Kind::Name(_)) {
            return wanted(kind).then_some(kind);
        }
        let written = Some(self.text(index))
            .filter(|text| SLIP_LENGTHS.contains(&text.len()))?
            .to_lowercase();
        let is_slip = |word: &str| {
            word.len().abs_diff(written.chars().count()) <= 1
                && strsim::damerau_levenshtein(word, &written) <= 1
        };
        KEYWORDS.iter().find(|&&(word, kind)| wanted(kind) && is_slip(word)).map(|&(_, kind)| kind)
    }

    /// Whether recovery should take the token for the start of a line of the `wanted` kind.
    pub(super) fn opens(self, index: usize, wanted: impl Fn(Kind) -> bool) -> bool {
        match self.kind(index) {
            Some(Kind::Name(_)) => {
                self.starts_line(index) && self.intended(index, wanted).is_some()
            }
            kind => kind.is_some_and(wanted) && !self.is_glued(index),
        }
    }

    pub(super) fn is_word(self, index: usize) -> bool {
        name_length(self.text(index)) > 0
    }

    /// Whether the token is a `-` with a word directly on each side.
    pub(super) fn is_hyphen(self, index: usize) -> bool {
        self.kind(index) == Some(Kind::Minus)
            && (self.is_joined(index) && self.is_word(index - 1))
            && (self.is_joined(index + 1) && self.is_word(index + 1))
    }

    /// Whether a keyword is meant as a name, or as part of one: `#check`, `end-state`,
    /// `initial-state`.
    pub(super) fn is_glued(self, index: usize) -> bool {
        let before = index.wrapping_sub(1);
        (self.is_joined(index) && matches!(self.kind(before), Some(Kind::Hash | Kind::AtSign)))
            || self.is_hyphen(before)
            || (self.is_hyphen(index + 1)
                && !matches!(self.kind(index), Some(Kind::Agents | Kind::When)))
    }

    /// Whether no statement can go on past `index`.
    pub(super) fn ends_statement(self, index: usize) -> bool {
        matches!(self.kind(index), None | Some(Kind::UnclosedComment))
            || self.opens(index, Kind::starts_statement)
            || self.opens_word_statement(index)
    }
}
