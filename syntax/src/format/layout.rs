//! Spaces, line breaks and indentation. A break that the author made inside a line is kept.

use super::notation::{Notation, spellings};
use super::roles::{Role, Roles};
use crate::ast::Node;
use crate::{Kind, Span, Tree};

const INDENT: usize = 2;

/// A token as it will be written.
#[derive(Clone, Copy)]
struct Word<'a> {
    kind: Kind,
    role: Option<Role>,
    text: &'a str,
    span: Span,
}

pub(super) fn lay_out(tree: &Tree, notation: Option<Notation>) -> String {
    let mut page = Page::new(tree);
    let mut comments = tree.comments.iter().peekable();
    for word in words(tree, notation) {
        while let Some(&comment) = comments.next_if(|comment| comment.start() < word.span.start()) {
            page.comment(comment, Some(word));
        }
        page.word(word);
    }
    for &comment in comments {
        page.comment(comment, None);
    }
    if !page.is_blank {
        page.out.push_str(page.line_end);
    }
    page.out
}

fn words(tree: &Tree, notation: Option<Notation>) -> Vec<Word<'_>> {
    let roles = Roles::below(tree, tree.statements.iter().map(Node::Statement));
    let mut words: Vec<Word<'_>> = Vec::with_capacity(tree.tokens.len());
    for &token in tree.tokens.iter().filter(|token| token.kind != Kind::Semicolon) {
        let mut word = Word {
            kind: token.kind,
            role: roles.of(token),
            text: tree.source(token.span),
            span: token.span,
        };
        let closes_empty_set = |open: &mut Word<'_>| {
            (open.kind, open.role, word.kind) == (Kind::OpenBrace, None, Kind::CloseBrace)
                && !tree.source(open.span.to(word.span)).contains('/')
        };
        if let Some(open) =
            words.pop_if(|open| notation == Some(Notation::Unicode) && closes_empty_set(open))
        {
            word = Word { kind: Kind::EmptySet, span: open.span.to(word.span), ..word };
        }
        // After `agents`, braces would list names.
        let must_stay = word.kind == Kind::EmptySet
            && words.last().is_some_and(|last| last.kind == Kind::Agents);
        if let Some((notation, spellings)) =
            notation.zip(spellings(word.kind, word.role)).filter(|_| !must_stay)
        {
            word.text = notation.pick(spellings);
        }
        words.push(word);
    }
    words
}

/// The tidy text so far, and what decides where the next word goes.
struct Page<'a> {
    tree: &'a Tree,
    out: String,
    line_end: &'static str,
    /// Nothing has been written yet.
    is_blank: bool,
    /// Where the last word or comment ended in the source.
    end: usize,
    /// The last word, unless a comment came after it.
    previous: Option<Word<'a>>,
    line_has_word: bool,
    line_indent: usize,
    /// The indentation of the current statement or item.
    base: usize,
    /// For each open bracket, the indentation of its line.
    brackets: Vec<usize>,
}

impl<'a> Page<'a> {
    fn new(tree: &'a Tree) -> Page<'a> {
        let first_break = tree.text.find(['\n', '\r']).map_or("", |at| &tree.text[at..]);
        let line_end =
            ["\r\n", "\r"].into_iter().find(|end| first_break.starts_with(end)).unwrap_or("\n");
        let out = if tree.text.starts_with('\u{feff}') { "\u{feff}" } else { "" }.to_owned();
        Page {
            tree,
            out,
            line_end,
            is_blank: true,
            end: 0,
            previous: None,
            line_has_word: false,
            line_indent: 0,
            base: 0,
            brackets: Vec::new(),
        }
    }

    /// The line breaks in the source before `span`: none, one, or two for any blank lines.
    fn breaks_before(&self, span: Span) -> usize {
        let gap = &self.tree.text[self.end..span.start()];
        let breaks = gap.matches(['\n', '\r']).count() - gap.matches("\r\n").count();
        let after_brace = self.previous.is_some_and(|word| word.role == Some(Role::OpenBlock));
        breaks.min(if after_brace { 1 } else { 2 })
    }

    fn indent_of(&self, word: Word<'_>) -> usize {
        match (word.role, self.brackets.last()) {
            (Some(Role::Statement | Role::OpenBlock | Role::CloseBlock { .. }), _) => 0,
            (Some(Role::Item), _) => INDENT,
            (_, Some(&indent)) if closes(word) => indent,
            (_, open) => open.unwrap_or(&self.base) + INDENT,
        }
    }

    fn write(&mut self, text: &str, span: Span, breaks: usize, indent: usize, spaced: bool) {
        if self.is_blank {
            self.is_blank = false;
        } else if breaks > 0 {
            self.out.extend(
                std::iter::repeat_n(self.line_end, breaks).chain(std::iter::repeat_n(" ", indent)),
            );
            self.line_indent = indent;
            self.line_has_word = false;
        } else if spaced {
            self.out.push(' ');
        }
        self.out.push_str(text);
        self.end = span.end();
    }

    fn comment(&mut self, comment: Span, next: Option<Word<'_>>) {
        let indent = next.map_or(0, |word| match word.role {
            Some(Role::CloseBlock { .. }) => INDENT,
            _ => self.indent_of(word) + if closes(word) { INDENT } else { 0 },
        });
        self.write(
            self.tree.source(comment).trim_end(),
            comment,
            self.breaks_before(comment),
            indent,
            true,
        );
        self.previous = None;
    }

    fn word(&mut self, word: Word<'a>) {
        let written = self.breaks_before(word.span);
        let breaks = match word.role {
            Some(Role::Statement | Role::Item) => written.max(self.line_has_word.into()),
            Some(Role::CloseBlock { own_line }) => own_line.into(),
            Some(Role::OpenBlock) if self.previous.is_some() => 0,
            _ => written.min(1),
        };
        let indent = self.indent_of(word);
        self.write(
            word.text,
            word.span,
            breaks,
            indent,
            self.previous.is_none_or(|previous| is_spaced(previous, word)),
        );
        if matches!(word.role, Some(Role::Statement | Role::Item)) {
            self.base = indent;
        }
        if opens(word) {
            self.brackets.push(self.line_indent);
        } else if closes(word) {
            self.brackets.pop();
        }
        self.previous = Some(word);
        self.line_has_word = true;
    }
}

fn opens(word: Word<'_>) -> bool {
    use Kind::*;
    matches!(
        (word.kind, word.role),
        (OpenParen | OpenBracket | OpenAbility | OpenDual, _)
            | (OpenBrace, None)
            | (Less, Some(Role::Compliance))
    )
}

fn closes(word: Word<'_>) -> bool {
    use Kind::*;
    closes_coalition(word)
        || matches!((word.kind, word.role), (CloseParen | CloseBracket, _) | (CloseBrace, None))
}

fn closes_coalition(word: Word<'_>) -> bool {
    matches!(
        (word.kind, word.role),
        (Kind::CloseAbility | Kind::CloseDual, _) | (Kind::Greater, Some(Role::Compliance))
    )
}

fn is_spaced(left: Word<'_>, right: Word<'_>) -> bool {
    let is_symbol = |word: Word<'_>| {
        word.role == Some(Role::Temporal) && !word.text.starts_with(char::is_alphabetic)
    };
    let hugs_right = opens(left)
        || is_symbol(left)
        || matches!(left.kind, Kind::Hash | Kind::AtSign)
        || (left.kind == Kind::Not && left.text != "not")
        || (left.role == Some(Role::Negative) && right.kind != Kind::Minus)
        || left.role == Some(Role::TightRange);
    let hugs_left = closes(right)
        || matches!(
            (right.kind, right.role),
            (Kind::Comma | Kind::Percent, _) | (Kind::OpenBracket, None)
        )
        || matches!(right.role, Some(Role::TightRange | Role::NameColon));
    let is_call = matches!(left.kind, Kind::Name(_))
        && matches!(left.role, None | Some(Role::Fold))
        && right.kind == Kind::OpenParen;
    let is_empty_block = left.role == Some(Role::OpenBlock) && right.kind == Kind::CloseBrace;
    // The paper sets its operators close: `⟨B⟩⟨⟨A⟩⟩○p`.
    let is_paper_run = closes_coalition(left)
        && !left.text.is_ascii()
        && !right.text.is_ascii()
        && (opens(right) || is_symbol(right));
    !(hugs_right || hugs_left || is_call || is_empty_block || is_paper_run)
}
