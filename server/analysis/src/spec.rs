//! All that the text tells without building the game.

use std::sync::{Arc, OnceLock};

use nchatl_syntax::ast::{Expr, ExprKind, Node, StatementKind};
use nchatl_syntax::{Notation, Tree, parse};

use crate::index::{Index, Space};
use crate::model::Model;
use crate::wording::closest;
use crate::{Diagnostic, with_stack};

/// An immutable snapshot of one text.
pub struct Spec {
    pub(crate) tree: Tree,
    pub(crate) index: Index,
    pub(crate) model: Model,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Finding it reads every token, and each missing `else` asks for it.
    notation: OnceLock<Notation>,
}

/// A value to use in place of the one a `const` declares.
#[derive(Clone, Debug)]
pub struct Override {
    pub name: String,
    pub(crate) tree: Arc<Tree>,
}

const OVERRIDE_PREFIX: &str = "const _ = ";

impl std::str::FromStr for Override {
    type Err = String;

    fn from_str(assignment: &str) -> Result<Override, String> {
        let (name, value) = assignment.split_once('=').ok_or("write NAME=VALUE, as in n=1000")?;
        let tree = parse(format!("{OVERRIDE_PREFIX}{value}"));
        if let Some(error) = tree.errors.first() {
            return Err(if value.trim().is_empty() {
                "the value is missing".to_owned()
            } else {
                error.message.clone()
            });
        }
        let names_something = |node| {
            matches!(
                node,
                Node::Expr(Expr {
                    kind: ExprKind::Name(_)
                        | ExprKind::Count { .. }
                        | ExprKind::Index(..)
                        | ExprKind::IndexedCount { .. }
                        | ExprKind::Binder(..),
                    ..
                })
            )
        };
        match &tree.statements[..] {
            [only] if !Node::Statement(only).descendants().any(names_something) => {}
            _ => {
                return Err(
                    "the value must be one expression without names, such as 1000, 2/3 or true"
                        .to_owned(),
                );
            }
        }
        Ok(Override { name: name.trim().to_owned(), tree: Arc::new(tree) })
    }
}

impl Override {
    pub(crate) fn value(&self) -> &Expr {
        let StatementKind::Const { value, .. } = &self.tree.statements[0].kind else {
            unreachable!("it was parsed as one")
        };
        value
    }
}

impl Spec {
    /// An override that names no constant is ignored; see [`Spec::has_constant`].
    pub fn new(text: impl Into<Arc<str>>, overrides: &[Override]) -> Spec {
        with_stack(|| {
            let tree = parse(text);
            let mut diagnostics: Vec<_> = tree.errors.iter().map(Diagnostic::of_syntax).collect();
            let index = Index::new(&tree, &mut diagnostics);
            let model = Model::new(&tree, &index, overrides, &mut diagnostics);
            Spec { tree, index, model, diagnostics, notation: OnceLock::new() }
        })
    }

    pub fn text(&self) -> &Arc<str> {
        &self.tree.text
    }

    /// The error is the constant with the most similar name, if one is close.
    pub fn has_constant(&self, name: &str) -> Result<(), Option<String>> {
        let found =
            self.tree.symbol(name).and_then(|symbol| self.index.global(Space::Value, symbol));
        if found.is_some_and(|id| self.index[id].is_plain_constant()) {
            return Ok(());
        }
        let constants = self
            .index
            .definitions()
            .filter(|(_, it)| it.is_plain_constant())
            .map(|(_, it)| self.tree.spelling(it.name));
        Err(closest(name, constants).map(Into::into))
    }

    pub(crate) fn notation(&self) -> Notation {
        *self.notation.get_or_init(|| Notation::of(&self.tree))
    }
}
