use std::borrow::Cow;
use std::sync::Arc;

use crate::ast::{Name, Node, Statement};
use crate::names::{Interner, name_length, spelling};
use crate::{Kind, Span, Symbol, Token};

/// The largest text that is parsed.
pub const MAX_BYTES: usize = 64 << 20;

/// A parsed spec, with all that is needed to give its text back.
#[derive(Debug)]
pub struct Tree {
    pub text: Arc<str>,
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
    pub statements: Vec<Statement>,
    pub errors: Vec<SyntaxError>,
    /// What recovery passed over. Declarations may hide there.
    pub skipped: Vec<Span>,
    pub(crate) names: Interner,
}

#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub span: Span,
    pub message: String,
    /// The text is too large or too deep, rather than wrong.
    pub is_limit: bool,
    /// Text for `span` that mends the error.
    pub replacement: Option<String>,
}

impl Tree {
    pub fn source(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The name as it is printed.
    pub fn spelling(&self, name: Name) -> Cow<'_, str> {
        spelling(self.source(name.span))
    }

    /// The symbol that `written` has or would get here; `None` if it is reserved or not a name.
    pub fn symbol(&self, written: &str) -> Option<Symbol> {
        let is_name = !written.is_empty() && name_length(written) == written.len();
        (is_name && Kind::keyword(written).is_none()).then(|| self.names.peek(written))
    }

    /// The tokens that start within `span`.
    pub fn tokens_in(&self, span: Span) -> &[Token] {
        let from = |offset| self.tokens.partition_point(|token| token.span.start() < offset);
        &self.tokens[from(span.start())..from(span.end())]
    }

    /// The token under a cursor, or else the one that ends there.
    pub fn token_at(&self, offset: usize) -> Option<Token> {
        let after = self.tokens.partition_point(|token| token.span.start() <= offset);
        self.tokens[..after].last().filter(|token| token.span.touches(offset)).copied()
    }

    /// The index of the last statement that starts at or before `offset`.
    pub fn statement_before(&self, offset: usize) -> Option<usize> {
        self.statements.partition_point(|statement| statement.span.start() <= offset).checked_sub(1)
    }

    /// The nodes at `offset`, from its statement inwards.
    pub fn path_to(&self, offset: usize) -> Vec<Node<'_>> {
        let statement = self.statement_before(offset).map(|index| &self.statements[index]);
        statement
            .filter(|it| it.span.touches(offset))
            .map_or_else(Vec::new, |it| Node::Statement(it).path_to(offset))
    }

    /// The tokens of `span` on one line, without comments.
    pub fn one_line(&self, span: Span) -> String {
        let mut line = String::new();
        let mut end = span.start();
        for token in self.tokens_in(span) {
            if token.span.start() > end && !line.is_empty() {
                line.push(' ');
            }
            line.push_str(self.source(token.span));
            end = token.span.end();
        }
        line
    }

    /// Whether the comment fills its lines, and the text at `offset` starts the next one.
    pub fn is_directly_above(&self, comment: Span, offset: usize) -> bool {
        let gap = self.text[comment.end()..offset].trim_matches([' ', '\t']);
        let before = self.text[..comment.start()].trim_end_matches([' ', '\t', '\u{feff}']);
        matches!(gap, "\n" | "\r\n" | "\r") && (before.is_empty() || before.ends_with(['\n', '\r']))
    }

    fn comments_above(&self, offset: usize) -> &[Span] {
        let last = self.comments.partition_point(|comment| comment.end() <= offset);
        let mut first = last;
        let mut below = offset;
        while let Some(comment) =
            self.comments[..first].last().filter(|&&it| self.is_directly_above(it, below))
        {
            first -= 1;
            below = comment.start();
        }
        &self.comments[first..last]
    }

    /// Where the comments directly above `offset` start; with none, `offset` itself.
    pub fn start_of_documentation(&self, offset: usize) -> usize {
        self.comments_above(offset).first().map_or(offset, |first| first.start())
    }

    /// The words of the comments directly above `offset`.
    pub fn documentation(&self, offset: usize) -> String {
        let lines = self.comments_above(offset).iter().flat_map(|&span| {
            let comment = self.source(span);
            let is_block = comment.starts_with("/*");
            let (body, mark) =
                if is_block { (&comment[2..comment.len() - 2], '*') } else { (comment, '/') };
            body.lines()
                .flat_map(|line| line.split('\r'))
                .map(move |line| line.trim().trim_start_matches(mark).trim())
        });
        lines.collect::<Vec<_>>().join("\n").trim().to_owned()
    }
}

#[cfg(test)]
mod tests {
    fn documentation_of_last(text: &str) -> String {
        let tree = crate::parse(text);
        tree.documentation(tree.statements.last().unwrap().span.start())
    }

    #[test]
    fn documentation_is_the_comment_lines_directly_above() {
        assert_eq!(documentation_of_last("// far\n\n// one\r\n  /// two\nstate q"), "one\ntwo");
        assert_eq!(documentation_of_last("/* one\n * two */\nstate q"), "one\ntwo");
        assert_eq!(documentation_of_last("agents 3 // of the agents\nstate q"), "");
    }
}
