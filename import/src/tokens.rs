//! The tokens of either language, and a cursor over them.

use nchatl_syntax::Span;

use crate::problem::{Problem, Result};

/// A spec may nest 256 deep, and translating adds some brackets.
pub(crate) const MAX_NESTING: usize = 200;

pub(crate) struct Lexicon {
    pub line_comment: &'static str,
    /// `/* … */`, which nest.
    pub has_block_comments: bool,
    /// Longer ones come before those that they start with.
    pub symbols: &'static [&'static str],
    /// Operators of other languages, each with this one's.
    pub mistakes: &'static [(&'static str, &'static str)],
    pub keywords: &'static [&'static str],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// The lines of a comment, without their markers.
pub(crate) type Comment = Vec<String>;

pub(crate) struct Cursor<'a> {
    pub text: &'a str,
    lexicon: &'static Lexicon,
    /// Each with the comment on the lines directly above it. The last is empty, for the file's end.
    tokens: Vec<(Word<'a>, Vec<&'a str>)>,
    /// The comments before the first token, if a blank line sets them apart from it.
    pub header: Comment,
    place: usize,
    depth: usize,
}

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn line_ends(space: &str) -> usize {
    space.matches('\n').count().max(space.matches('\r').count())
}

fn block_comment_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let mut place = 0;
    while let Some(pair) = text.as_bytes().get(place..place + 2) {
        let change = match pair {
            b"/*" => 1,
            b"*/" => -1,
            _ => 0,
        };
        depth += change;
        place += if change == 0 { 1 } else { 2 };
        if depth == 0 {
            return Some(place);
        }
    }
    None
}

/// The lines of the text that are not blank, fit to stand in a comment of the spec.
pub(crate) fn printable_lines(text: &str) -> impl Iterator<Item = String> {
    let is_unprintable = |it: char| it.is_control() || matches!(it, '\u{2028}' | '\u{2029}');
    let lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    lines.map(move |line| line.replace(is_unprintable, " "))
}

fn tidy(comments: &[&str]) -> Comment {
    let is_marker = |it: char| it.is_whitespace() || "*-/".contains(it);
    let lines = comments.iter().flat_map(|comment| printable_lines(comment));
    lines
        .map(|line| line.trim_matches(is_marker).to_owned())
        .filter(|line| !line.is_empty())
        .collect()
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(text: &'a str, lexicon: &'static Lexicon) -> Result<Cursor<'a>> {
        let mut tokens = Vec::new();
        let mut header = Vec::new();
        let mut above = Vec::new();
        let mut starts_line = true;
        let mut rest = text;
        loop {
            // Old DOS editors end a file with Ctrl-Z.
            let trimmed = rest
                .trim_start_matches(|it: char| it.is_whitespace() || "\u{1a}\u{feff}".contains(it));
            let breaks = line_ends(&rest[..rest.len() - trimmed.len()]);
            starts_line |= breaks > 0;
            if breaks > 1 && tokens.is_empty() {
                header.append(&mut above);
            } else if breaks > 1 {
                above.clear();
            }
            rest = trimmed;
            let start = text.len() - rest.len();
            let comment = if rest.starts_with(lexicon.line_comment) {
                Some(rest.find(['\n', '\r']).unwrap_or(rest.len()))
            } else if lexicon.has_block_comments && rest.starts_with("/*") {
                let unclosed = || {
                    Problem::new(
                        Span::new(start, start + 2),
                        "this comment is never closed with `*/`",
                    )
                };
                Some(block_comment_length(rest).ok_or_else(unclosed)?)
            } else {
                None
            };
            if let Some(length) = comment {
                above.extend(starts_line.then_some(&rest[..length]));
                rest = &rest[length..];
                continue;
            }
            let length = Cursor::token_length(rest, start, lexicon)?;
            let word = Word { text: &rest[..length], span: Span::new(start, start + length) };
            tokens.push((word, std::mem::take(&mut above)));
            if length == 0 {
                return Ok(Cursor {
                    text,
                    lexicon,
                    tokens,
                    header: tidy(&header),
                    place: 0,
                    depth: 0,
                });
            }
            starts_line = false;
            rest = &rest[length..];
        }
    }

    fn token_length(rest: &str, start: usize, lexicon: &Lexicon) -> Result<usize> {
        let Some(first) = rest.chars().next() else { return Ok(0) };
        let length_of =
            |belongs: fn(char) -> bool| rest.find(|it| !belongs(it)).unwrap_or(rest.len());
        if first.is_ascii_digit() {
            return Ok(length_of(|it| it.is_ascii_digit()));
        }
        if is_name_character(first) {
            return Ok(length_of(is_name_character));
        }
        if let Some((wrong, right)) =
            lexicon.mistakes.iter().find(|(wrong, _)| rest.starts_with(wrong))
        {
            return Err(Problem::new(
                Span::new(start, start + wrong.len()),
                format!("this language writes `{right}` for `{wrong}`"),
            ));
        }
        let symbol = lexicon.symbols.iter().find(|symbol| rest.starts_with(**symbol));
        symbol.map(|symbol| symbol.len()).ok_or_else(|| {
            let message = format!("the character `{}` means nothing here", first.escape_debug());
            Problem::new(Span::new(start, start + first.len_utf8()), message)
        })
    }

    pub(crate) fn place(&self) -> usize {
        self.place
    }

    pub(crate) fn go_back_to(&mut self, place: usize) {
        self.place = place;
    }

    pub(crate) fn peek(&self) -> Word<'a> {
        self.ahead(0)
    }

    pub(crate) fn ahead(&self, distance: usize) -> Word<'a> {
        self.tokens[(self.place + distance).min(self.tokens.len() - 1)].0
    }

    pub(crate) fn previous(&self) -> Word<'a> {
        self.tokens[self.place.saturating_sub(1)].0
    }

    /// The comment above the next token.
    pub(crate) fn comment(&self) -> Comment {
        tidy(&self.tokens[self.place].1)
    }

    pub(crate) fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    pub(crate) fn is_done(&self) -> bool {
        self.at("")
    }

    pub(crate) fn next(&mut self) -> Word<'a> {
        let word = self.peek();
        self.place += usize::from(!self.is_done());
        word
    }

    pub(crate) fn eat(&mut self, text: &str) -> bool {
        let is_there = self.at(text);
        if is_there {
            self.next();
        }
        is_there
    }

    pub(crate) fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            return Ok(());
        }
        let mut problem = self.expected(&format!("`{text}`"));
        // The next token is often lines away from where a `;` was left out.
        if text == ";" {
            problem.span = self.previous().span;
            problem.message = format!("expected `;` after `{}`", self.previous().text);
        }
        Err(problem)
    }

    pub(crate) fn expected(&self, what: &str) -> Problem {
        let found = match self.peek().text {
            "" => "the end of the file".to_owned(),
            text => format!("`{text}`"),
        };
        let span = if self.is_done() { self.previous().span } else { self.peek().span };
        Problem::new(span, format!("expected {what}, but found {found}"))
    }

    pub(crate) fn at_name(&self) -> bool {
        let text = self.peek().text;
        text.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_')
            && !self.lexicon.keywords.contains(&text)
    }

    /// `what` is, say, "the name of a player".
    pub(crate) fn name(&mut self, what: &str) -> Result<Word<'a>> {
        if self.at_name() { Ok(self.next()) } else { Err(self.expected(what)) }
    }

    pub(crate) fn number(&mut self) -> Result<Option<i64>> {
        if !self.peek().text.starts_with(|it: char| it.is_ascii_digit()) {
            return Ok(None);
        }
        let word = self.next();
        let number = word.text.parse::<i32>();
        let too_large =
            |_| Problem::new(word.span, "this number does not fit the language's 32 bits");
        number.map(|number| Some(number.into())).map_err(too_large)
    }

    /// Items between commas, up to and including `close`.
    pub(crate) fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.at(close) && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// One item or more, with the operator between them.
    pub(crate) fn separated<T, E>(
        &mut self,
        operator: &str,
        mut item: impl FnMut(&mut Self) -> std::result::Result<T, E>,
    ) -> std::result::Result<Vec<T>, E> {
        let mut items = vec![item(self)?];
        while self.eat(operator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub(crate) fn nested<T, E: From<Problem>>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        if self.depth == MAX_NESTING {
            return Err(too_deep(self.previous().span).into());
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }
}

pub(crate) fn too_deep(span: Span) -> Problem {
    Problem::new(span, format!("this is nested deeper than the limit of {MAX_NESTING}"))
}
