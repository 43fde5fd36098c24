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
