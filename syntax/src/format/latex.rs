//! A formula as LaTeX, for math mode with `amssymb`.

mod letters;
mod names;

use super::notation::spellings;
use super::roles::{Role, Roles};
use crate::ast::{Formula, Node};
use crate::names::spelling;
use crate::{Kind, Tree};

/// The words before binders for which LaTeX has a command of the same name.
const COMMANDS: [&str; 5] = ["forall", "exists", "sum", "min", "max"];

/// The formula for math mode. It is ASCII, and needs no package but `amssymb`.
pub fn latex(tree: &Tree, formula: &Formula) -> String {
    let roles = Roles::below(tree, [Node::Formula(formula)]);
    let words = tree.tokens_in(formula.span).iter().map(|&token| {
        let text = tree.source(token.span);
        if let Some(spellings) = spellings(token.kind, roles.of(token)) {
            return spellings.latex.to_owned();
        }
        match token.kind {
            Kind::Name(_) if roles.of(token) == Some(Role::Fold) && COMMANDS.contains(&text) => {
                format!("\\{text}")
            }
            Kind::If => r"\mid".to_owned(),
            Kind::Of => r"\mathbin{\mathrm{of}}".to_owned(),
            Kind::Name(_) => names::name(&spelling(text)),
            Kind::Number => text.replace('_', r"\,"),
            Kind::All => r"\mathcal{A}".to_owned(),
            Kind::Mod => r"\bmod".to_owned(),
            Kind::Star => r"\cdot".to_owned(),
            Kind::DotDot => r"\ldots".to_owned(),
            Kind::OpenBrace | Kind::CloseBrace | Kind::Percent | Kind::Hash => format!("\\{text}"),
            _ => text.to_owned(),
        }
    });
    words.collect::<Vec<_>>().join(" ")
}
