//! Text to tokens and comments. Every character ends up in one of them, or is space.

mod brackets;

use brackets::Brackets;

use crate::names::{Interner, name_length};
use crate::{Kind, Span, Temporal, Token};

pub(crate) struct Lexed {
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
    /// Lines of comment in another language's syntax; each is an error.
    pub foreign_comments: Vec<Span>,
    pub names: Interner,
}

pub(crate) fn lex(text: &str) -> Lexed {
    let mut lexed = Lexed {
        tokens: Vec::new(),
        comments: Vec::new(),
        foreign_comments: Vec::new(),
        names: Interner::new(),
    };
    let mut at = 0;
    let mut starts_line = true;
    let mut comments_close = true;
    let mut brackets = Brackets::default();
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let previous = lexed.tokens.last().map(|token| token.kind);
        let length = if is_space(first) {
            starts_line |= matches!(first, '\n' | '\r');
            first.len_utf8()
        } else if let Some(length) = comment_length(rest, &mut comments_close) {
            starts_line |= rest[..length].contains(['\n', '\r']);
            lexed.comments.push(Span::new(at, at + length));
            length
        } else if is_foreign_comment(rest, previous, starts_line) {
            let length = line_length(rest);
            lexed.foreign_comments.push(Span::new(at, at + length));
            length
        } else {
            let (kind, length) = match token(rest, first, &mut lexed.names) {
                (kind, _) if first.is_ascii() && brackets.splits(kind, &lexed.tokens) => {
                    (single_symbol(first), 1)
                }
                found => found,
            };
            let token = Token { kind, span: Span::new(at, at + length), starts_line };
            brackets.pass(token, &lexed.tokens, text);
            lexed.tokens.push(token);
            starts_line = false;
            length
        };
        at += length;
    }
    lexed
}

/// Includes the invisible characters that come along with text from PDFs and web pages.
fn is_space(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{ad}' | '\u{fe0e}' | '\u{fe0f}')
}

fn line_length(text: &str) -> usize {
    text.find(['\n', '\r']).unwrap_or(text.len())
}

/// `closes` turns false at the first `/*` with no end, which spares later ones the same search.
fn comment_length(text: &str, closes: &mut bool) -> Option<usize> {
    if text.starts_with("//") {
        return Some(line_length(text));
    }
    let body = text.strip_prefix("/*").filter(|_| *closes)?;
    let length = body.find("*/").map(|end| end + "/**/".len());
    *closes = length.is_some();
    length
}

/// Whether `#`, `%` or `--` opens a comment here. It does only where it could not be an operator.
fn is_foreign_comment(text: &str, previous: Option<Kind>, starts_line: bool) -> bool {
    let between_statements = matches!(previous, None | Some(Kind::Semicolon));
    let after_value = previous.is_some_and(Kind::ends_value);
    if let Some(body) = text.strip_prefix('#') {
        let opens_block = previous == Some(Kind::OpenBrace) && body.starts_with([' ', '#']);
        let is_count = !starts_line && name_length(body) > 0;
        between_statements || opens_block || (after_value && !is_count)
    } else if text.starts_with('%') {
        starts_line && previous != Some(Kind::Number)
    } else if let Some(body) = text.strip_prefix("--") {
        !body.starts_with('>') && (between_statements || reads_as_prose(body))
    } else {
        false
    }
}

/// `a -- b` subtracts a negative; a keyword, or two words in a row, cannot.
fn reads_as_prose(text: &str) -> bool {
    fn word(text: &str) -> (&str, &str) {
        let text = text.trim_start_matches([' ', '\t']);
        text.split_at(name_length(text))
    }
    let (first, rest) = word(text);
    let (second, _) = word(rest);
    let is_keyword = |word| Kind::keyword(word).is_some();
    !first.is_empty() && (is_keyword(first) || !(second.is_empty() || is_keyword(second)))
}

fn token(text: &str, first: char, names: &mut Interner) -> (Kind, usize) {
    let name = &text[..name_length(text)];
    if !name.is_empty() {
        return (Kind::keyword(name).unwrap_or_else(|| Kind::Name(names.intern(name))), name.len());
    }
    if first.is_ascii_digit() {
        return (Kind::Number, number_length(text));
    }
    let mut chars = text.chars();
    let window = [(); 3].map(|()| chars.next().map_or('\0', fold_look_alike));
    let (kind, count) = symbol(window);
    (kind, text.chars().take(count).map(char::len_utf8).sum())
}

fn number_length(text: &str) -> usize {
    let digits = |text: &str| text.bytes().take_while(|b| b.is_ascii_digit() || *b == b'_').count();
    let whole = digits(text);
    match text[whole..].strip_prefix('.') {
        Some(fraction) if fraction.starts_with(|c: char| c.is_ascii_digit()) => {
            whole + 1 + digits(fraction)
        }
        _ => whole,
    }
}

fn fold_look_alike(c: char) -> char {
    match c {
        '\u{2329}' | '\u{3008}' => '⟨',
        '\u{232a}' | '\u{3009}' => '⟩',
        '\u{2212}' => '-',
        _ => c,
    }
}

/// The symbol at the start of these characters, and how many of them it takes.
fn symbol(window: [char; 3]) -> (Kind, usize) {
    let double = match window {
        ['<', '-', '>'] => return (Kind::Iff, 3),
        ['<', '<', _] | ['⟨', '⟨', _] => Kind::OpenAbility,
        ['>', '>', _] | ['⟩', '⟩', _] => Kind::CloseAbility,
        ['[', '[', _] => Kind::OpenDual,
        [']', ']', _] => Kind::CloseDual,
        ['-', '>', _] => Kind::Arrow,
        ['<', '=', _] => Kind::LessOrEqual,
        ['>', '=', _] => Kind::GreaterOrEqual,
        ['=', '=', _] => Kind::Equal,
        // The second is `≠` as a decomposing file system or editor writes it.
        ['!', '=', _] | ['=', '\u{338}', _] => Kind::NotEqual,
        ['&', '&', _] => Kind::And,
        ['|', '|', _] => Kind::Or,
        ['.', '.', _] => Kind::DotDot,
        ['/', '*', _] => Kind::UnclosedComment,
        [single, ..] => return (single_symbol(single), 1),
    };
    (double, 2)
}

fn single_symbol(c: char) -> Kind {
    match c {
        '(' => Kind::OpenParen,
        ')' => Kind::CloseParen,
        '{' => Kind::OpenBrace,
        '}' => Kind::CloseBrace,
        '[' => Kind::OpenBracket,
        ']' => Kind::CloseBracket,
        '<' | '⟨' => Kind::Less,
        '>' | '⟩' => Kind::Greater,
        '⟪' | '《' => Kind::OpenAbility,
        '⟫' | '》' => Kind::CloseAbility,
        '⟦' => Kind::OpenDual,
        '⟧' => Kind::CloseDual,
        '○' | '◯' => Kind::Temporal(Temporal::Next),
        '□' | '◻' => Kind::Temporal(Temporal::Always),
        '◇' | '◊' => Kind::Temporal(Temporal::Eventually),
        '!' | '¬' => Kind::Not,
        '&' | '∧' | '∩' => Kind::And,
        '|' | '∨' | '∪' => Kind::Or,
        '\\' | '∖' => Kind::Backslash,
        '∅' => Kind::EmptySet,
        '→' => Kind::Arrow,
        '↔' => Kind::Iff,
        '⊤' => Kind::True,
        '⊥' => Kind::False,
        '=' => Kind::Equal,
        '≠' => Kind::NotEqual,
        '≤' => Kind::LessOrEqual,
        '≥' => Kind::GreaterOrEqual,
        '∈' => Kind::In,
        '+' => Kind::Plus,
        '-' => Kind::Minus,
        '*' => Kind::Star,
        '/' => Kind::Slash,
        '%' => Kind::Percent,
        '#' => Kind::Hash,
        '@' => Kind::AtSign,
        '?' => Kind::Question,
        ':' => Kind::Colon,
        ',' => Kind::Comma,
        ';' => Kind::Semicolon,
        _ => Kind::Unknown,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kinds(text: &str) -> Vec<Kind> {
        lex(text).tokens.iter().map(|token| token.kind).collect()
    }

    #[test]
    fn notations_agree() {
        assert_eq!(
            kinds("⟨A⟩ ⟨⟨⟩⟩ ⟪⟫ 《》 ⟦⟧ ¬ not ∧ ∩ && and ∨ ∪ || or ∖ → ↔ ⊤ ⊥ == ≠ ≤ ≥ ∈"),
            kinds("<A> <<>> <<>> <<>> [[]] ! ! & & & & | | | | \\ -> <-> true false = != <= >= in"),
        );
    }

    #[test]
    fn pasted_look_alikes_agree() {
        assert_eq!(
            kinds(
                "\u{feff}\u{2329}\u{3008}B’\u{232a}\u{3009}\u{a0}1\u{2009}\u{2212}\u{200b}2 \u{2212}> =\u{338} B′"
            ),
            kinds("<<B'>> 1 - 2 -> != B'"),
        );
    }

    #[test]
    fn names_compare_in_nfc() {
        let names = kinds("café cafe\u{301} q₀ q0");
        assert_eq!(names[0], names[1]);
        assert_ne!(names[2], names[3]);
    }

    #[test]
    fn a_range_is_not_a_fraction() {
        assert_eq!(kinds("1..2.5 1_000"), [Kind::Number, Kind::DotDot, Kind::Number, Kind::Number]);
    }

    #[test]
    fn operators_are_not_taken_for_foreign_comments() {
        for text in [
            "const a = 5 -- 3",
            "const a = b --c",
            "when # a > 1",
            "when\n#a > 1",
            "{#a}",
            "80\n%",
            "a -- b mod 2",
        ] {
            assert_eq!(lex(text).foreign_comments, [], "{text}");
        }
        for text in [
            "# note",
            "agents 3 # the crew",
            "-- note",
            "check p -- check the state",
            "% note",
            "q {\n# note",
        ] {
            assert_eq!(lex(text).foreign_comments.len(), 1, "{text}");
        }
    }
}
