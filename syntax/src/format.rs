//! The formatter. It only moves space between tokens and respells operators, so it cannot
//! lose a comment or change a meaning.

mod latex;
mod layout;
mod lines;
mod notation;
mod roles;
#[cfg(test)]
mod tests;

pub use latex::latex;
pub use lines::format_lines;
pub use notation::Notation;

use crate::Tree;

/// The tidy text, with its operators in `notation` if one is given. `None` for broken text.
pub fn format(tree: &Tree, notation: Option<Notation>) -> Option<String> {
    tree.errors.is_empty().then(|| layout::lay_out(tree, notation))
}
