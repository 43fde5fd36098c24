//! All that the text tells without building the game.

use std::sync::{Arc, OnceLock};

use nchatl_syntax::ast::{Expr, ExprKind, Node, StatementKind};
use nchatl_syntax::{Notation, Tree, parse};

use crate::index::{Index, Space};
use crate::model::Model;
use crate::spelling::closest;
use crate::{Diagnostic, with_stack};

/// An immutable snapshot of one text.
pub struct Spec {
    pub(crate) tree: Tree,
    pub(crate) index: Index,
    pub(crate) model: Model,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) overrides: Vec<Override>,
    /// Whether it only tries out other values of the constants, so that advice would go unread.
    pub(crate) is_trial: bool,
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
            let model = Model::new(&tree, &index, (overrides, None), &mut diagnostics);
            Spec {
                tree,
                index,
                model,
                diagnostics,
                overrides: overrides.to_vec(),
                is_trial: false,
                notation: OnceLock::new(),
            }
        })
    }

    /// The same text, with these values for some constants.
    pub(crate) fn trial<'a>(&self, values: impl IntoIterator<Item = (&'a str, i64)>) -> Spec {
        let set = values
            .into_iter()
            .map(|(name, value)| format!("{name}={value}").parse().expect("it is a number"));
        let overrides: Vec<_> = self.overrides.iter().cloned().chain(set).collect();
        Spec { is_trial: true, ..Spec::new(self.text().clone(), &overrides) }
    }

    pub fn text(&self) -> &Arc<str> {
        &self.tree.text
    }

    /// The error is the constant with the most similar name, if one is close.
    pub fn has_constant(&self, name: &str) -> Result<(), Option<String>> {
        if self.constant(name).is_some() {
            return Ok(());
        }
        let constants = self
            .index
            .definitions()
            .filter(|(_, it)| it.is_plain_constant())
            .map(|(_, it)| self.tree.spelling(it.name));
        Err(closest(name, constants).map(Into::into))
    }

    pub(crate) fn constant(&self, name: &str) -> Option<crate::index::DefinitionId> {
        self.index
            .global(Space::Value, self.tree.symbol(name)?)
            .filter(|&id| self.index[id].is_plain_constant())
    }

    /// The place among the checks of the one that the offset is in, or after on its line.
    pub(crate) fn check_at_offset(&self, offset: usize) -> Option<usize> {
        let position = self.tree.statement_before(offset)?;
        let gap = self.tree.text.get(self.tree.statements[position].span.end()..offset);
        self.model.check_at(position).filter(|_| !gap.is_some_and(|gap| gap.contains(['\n', '\r'])))
    }

    /// Another text, with the same values set for its constants.
    pub(crate) fn edited(&self, text: String) -> Spec {
        Spec { is_trial: true, ..Spec::new(text, &self.overrides) }
    }

    /// A spec of its own, whose conditions are written in the notation of this one.
    pub(crate) fn aside(&self, text: String) -> Spec {
        Spec { notation: self.notation().into(), ..Spec::new(text, &[]) }
    }

    pub(crate) fn notation(&self) -> Notation {
        *self.notation.get_or_init(|| Notation::of(&self.tree))
    }
}
