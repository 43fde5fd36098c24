//! Text to tree. Parsing never fails: it returns a tree and the errors in it.

pub mod ast;
mod format;
mod lexer;
mod names;
mod parser;
mod span;
mod token;
mod tree;

pub use format::{Notation, format, format_lines, latex};
pub use names::Symbol;
pub use parser::{MAX_NESTING, parse};
pub use span::Span;
pub use token::{Kind, Temporal, Token};
pub use tree::{MAX_BYTES, SyntaxError, Tree};

/// Why `K(a, p)` is refused, whether the parser or the analysis comes upon it.
#[doc(hidden)]
pub const NO_KNOWLEDGE: &str = "there is no knowledge operator, since every agent sees the whole state; write the formula without `K`";
