//! Tokens to tree, with chumsky.
//!
//! Every choice is made on the next token or two, and a parser that has consumed a token never
//! fails: it reports what it lacks and goes on. So nothing is parsed twice, and a half-typed
//! statement still has a tree.

mod block;
mod expr;
mod first_tries;
mod formula;
mod habits;
mod lookahead;
mod messages;
mod recovery;
mod source;
mod statement;
#[cfg(test)]
mod tests;
mod wording;

use std::sync::Arc;

use chumsky::Parser as _;
use chumsky::extra::SimpleState;

use crate::lexer::lex;
use crate::{MAX_BYTES, Span, SyntaxError, Tree};
use recovery::Progress;
use source::Source;

/// How deep brackets and prefix operators may nest.
pub const MAX_NESTING: usize = 256;

pub fn parse(text: impl Into<Arc<str>>) -> Tree {
    let text: Arc<str> = text.into();
    let too_large = text.len() > MAX_BYTES;
    let lexed = lex(if too_large { "" } else { &text });
    let source = Source { text: &text, tokens: &lexed.tokens };

    let mut progress = SimpleState(Progress::default());
    let (statements, problems) = statement::statements(source)
        .parse_with_state(source.tokens, &mut progress)
        .into_output_errors();
    let mut statements = statements.expect("the statement parser accepts every text");

    let mut errors: Vec<_> =
        problems.into_iter().map(|problem| messages::describe(source, problem)).collect();
    for &comment in &lexed.foreign_comments {
        errors.push(habits::foreign_comment(source, comment));
        let around =
            statements.partition_point(|statement| statement.span.end() <= comment.start());
        if let Some(statement) =
            statements.get_mut(around).filter(|it| it.span.contains(comment.start()))
        {
            statement.broken = true;
        }
    }
    if too_large {
        let message = format!("this spec is larger than the limit of {} MiB", MAX_BYTES >> 20);
        errors.push(SyntaxError { span: Span::at(0), message, is_limit: true, replacement: None });
    }
    for error in &mut errors {
        error.replacement =
            error.replacement.take().map(|it| messages::spaced(&text, error.span, &it));
    }
    errors.sort_by_key(|error| error.span);

    let skipped = progress.0.skipped;
    Tree {
        text,
        tokens: lexed.tokens,
        comments: lexed.comments,
        statements,
        errors,
        skipped,
        names: lexed.names,
    }
}
