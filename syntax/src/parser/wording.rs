//! The pieces of error messages that `messages` and `habits` share.

use super::source::Source;
use crate::{Kind, Span, SyntaxError, Temporal};

const MAX_QUOTED_CHARACTERS: usize = 40;

/// The text in backticks, cut short if it is long.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(MAX_QUOTED_CHARACTERS) {
        Some((cut, _)) => format!("`{}…`", &text[..cut]),
        None => format!("`{text}`"),
    }
}

/// The message for a temporal operator at token `at` that has no coalition before it.
pub(super) fn needs_coalition(source: Source<'_>, at: usize) -> String {
    let operator = source.text(at);
    let example = match source.kind(at).and_then(Kind::temporal) {
        Some(Temporal::Until) => format!("(p {operator} q)"),
        _ => format!("{operator} p"),
    };
    let compliance = [1, 2, 3].into_iter().map(|back| at.wrapping_sub(back)).find(|&index| {
        source.kind(index) == Some(Kind::Greater) && (index + 1 == at || example.starts_with('('))
    });
    let general = format!("`{operator}` needs a coalition before it, such as `<<A>> {example}`");
    match compliance {
        Some(_) => format!(
            "{general}: single brackets, `<A>`, say who complies with the norm, not who can enforce"
        ),
        None => general,
    }
}

/// An error at `span`, with the text that mends it if there is one.
pub(super) fn mendable(span: Span, message: String, replacement: Option<&str>) -> SyntaxError {
    SyntaxError { span, message, is_limit: false, replacement: replacement.map(str::to_owned) }
}
