//! The pieces of error messages that `messages` and `habits` share.

use super::source::Source;
use crate::{Kind, Span, SyntaxError, Temporal};

pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("`{}…`", &text[..cut]),
        None => format!("`{text}`"),
    }
}

pub(super) fn needs_coalition(source: Source<'_>, at: usize) -> String {
    let operator = source.text(at);
    let example = match source.kind(at).and_then(Kind::temporal) {
        Some(Temporal::Until) => format!("(p {operator} q)"),
        _ => format!("{operator} p"),
    };
    let compliance = [1, 2, 3]
        .into_iter()
        .map(|back| at.wrapping_sub(back))
        .find(|&index| source.kind(index) == Some(Kind::Greater) && (index + 1 == at || example.starts_with('(')));
    let general = format!("`{operator}` needs a coalition before it, such as `<<A>> {example}`");
    match compliance {
        Some(_) => format!("{general}: single brackets, `<A>`, say who complies with the norm, not who can enforce"),
        None => general,
    }
}

/// An error at these tokens that the text in `replacement` mends.
pub(super) fn mendable(span: Span, message: String, replacement: Option<&str>) -> SyntaxError {
    SyntaxError { span, message, is_limit: false, replacement: replacement.map(str::to_owned) }
}
