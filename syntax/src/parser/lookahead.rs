//! Recognises, from the tokens ahead, the constructs whose words are not reserved.
//!
//! Each is taken only where a name could not be followed by those tokens, so any spec may go on
//! using the words as names.

use super::source::Source;
use crate::Kind;

impl Source<'_> {
    pub(super) fn is_name(self, index: usize) -> bool {
        matches!(self.kind(index), Some(Kind::Name(_)))
    }

    /// The tokens from `start` to the end of their brackets or their line of a block, without those
    /// in deeper brackets. A bracket that closes them is the last.
    pub(super) fn level(self, start: usize) -> impl Iterator<Item = (usize, Kind)> {
        let mut depth = 0;
        let kinds = (start..)
            .zip(&self.tokens[start.min(self.tokens.len())..])
            .map(|(at, token)| (at, token.kind));
        kinds
            .take_while(|(_, kind)| !kind.starts_statement() && !kind.starts_item())
            .map_while(move |(at, kind)| {
                let outer = depth;
                depth += depth_change(kind);
                (outer >= 0).then_some((outer == 0).then_some((at, kind)))
            })
            .flatten()
    }

    /// `NAME in`
    pub(super) fn opens_binder(self, index: usize) -> bool {
        self.is_name(index) && self.kind(index + 1) == Some(Kind::In)
    }

    /// `NAME(NAME in …:`, where the colon is not that of a `?`.
    pub(super) fn opens_fold(self, index: usize) -> bool {
        if !(self.is_name(index)
            && self.kind(index + 1) == Some(Kind::OpenParen)
            && self.opens_binder(index + 2))
        {
            return false;
        }
        let mut questions = 0;
        let has_colon = self.level(index + 2).any(|(_, kind)| {
            questions += i32::from(kind == Kind::Question) - i32::from(kind == Kind::Colon);
            questions < 0
        });
        has_colon || matches!(self.text(index), "sum" | "count" | "forall" | "exists")
    }

    /// `{NAME in … if`
    pub(super) fn opens_filter(self, index: usize) -> bool {
        self.kind(index) == Some(Kind::OpenBrace)
            && self.opens_binder(index + 1)
            && self.level(index + 1).any(|(_, kind)| kind == Kind::If)
    }

    /// `NAME:` or `NAME[…]:`
    pub(super) fn opens_entry(self, index: usize) -> bool {
        let after = || self.level(index + 1).find(|&(_, kind)| kind != Kind::OpenBracket);
        self.is_name(index) && after().is_some_and(|(_, kind)| kind == Kind::Colon)
    }

    /// `reachable`, or `local {`, after the end of something else.
    pub(super) fn opens_word_statement(self, index: usize) -> bool {
        let before = self.kind(index.wrapping_sub(1));
        let is_free = before.is_none_or(|kind| kind.ends_value() || kind == Kind::Semicolon);
        is_free
            && match self.text(index) {
                "reachable" => true,
                "local" => self.kind(index + 1) == Some(Kind::OpenBrace),
                _ => false,
            }
    }

    /// One of the `words`, as the start of a line in a block.
    pub(super) fn opens_word_item(self, index: usize, words: &[&str]) -> bool {
        words.contains(&self.text(index)) && (self.is_word(index + 1) || self.starts_line(index))
    }

    /// The operators of CTL that the spec does not declare as formulas of its own.
    pub(super) fn undeclared_ctl_words(self) -> Vec<&'static str> {
        let mut words = vec!["A", "E", "AX", "AG", "AF", "EX", "EG", "EF"];
        for at in (0..self.tokens.len()).filter(|&at| self.tokens[at].kind == Kind::Formula) {
            words.retain(|word| *word != self.text(at + 1));
        }
        words
    }

    /// A `const` before the brace that closes a state, so that `let` is meant.
    pub(super) fn is_misplaced_const(self, index: usize) -> bool {
        if self.kind(index) != Some(Kind::Const) {
            return false;
        }
        let mut depth = 0;
        let kinds = self.tokens[index..].iter().map(|token| token.kind).take(MAX_LOOKAHEAD);
        kinds.take_while(|&kind| kind == Kind::Const || !kind.starts_statement()).any(|kind| {
            depth += i32::from(kind == Kind::OpenBrace) - i32::from(kind == Kind::CloseBrace);
            depth < 0
        })
    }
}

/// Keeps a long row of misplaced constants from taking quadratic time.
const MAX_LOOKAHEAD: usize = 2000;

pub(super) fn depth_change(kind: Kind) -> i32 {
    use Kind::*;
    match kind {
        OpenParen | OpenBrace | OpenBracket | OpenAbility | OpenDual => 1,
        CloseParen | CloseBrace | CloseBracket | CloseAbility | CloseDual => -1,
        _ => 0,
    }
}
