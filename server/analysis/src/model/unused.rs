//! Warns of declarations that nothing uses.

use nchatl_syntax::ast::{Formula, FormulaKind, Node};
use rustc_hash::FxHashSet;

use super::Lowering;
use crate::index::Sort;
use crate::{Code, Diagnostic, Edit, NameKind};

impl Lowering<'_> {
    pub(super) fn unused(&mut self) {
        let is_faulty = self.faulty_statements();
        let mut nodes = self
            .tree
            .statements
            .iter()
            .flat_map(|statement| Node::Statement(statement).descendants());
        // Checks without `under` use a file's only norm. With several, they are told to choose.
        let is_norm_implied = self.diagnostics.iter().any(|it| it.code == Code::AmbiguousNorm)
            || (self.model.norms.len() == 1
                && nodes.any(|node| {
                    matches!(node, Node::Formula(Formula { kind: FormulaKind::Comply(..), .. }))
                }));
        // A misspelt use is one fault, not also an unused declaration.
        let fixes = self
            .diagnostics
            .iter()
            .filter(|it| it.code == Code::UnknownName)
            .flat_map(|it| &it.fixes);
        let suggested: FxHashSet<_> =
            fixes.flat_map(|fix| &fix.edits).filter_map(|it| self.tree.symbol(&it.text)).collect();
        for (_, definition) in self.index.definitions() {
            let advice = match definition.kind {
                _ if definition.is_used
                    || definition.is_ambiguous
                    || is_faulty[definition.statement] =>
                {
                    continue;
                }
                _ if suggested.contains(&definition.name.symbol) => continue,
                _ if matches!(definition.sort, Sort::NamedValue | Sort::LocalState) => continue,
                NameKind::Constant | NameKind::Coalition | NameKind::Formula => "",
                NameKind::Norm if is_norm_implied => continue,
                NameKind::Norm if self.model.norms.len() == 1 => {
                    "; `<C>` in a check makes C comply with it"
                }
                NameKind::Norm => "; a check chooses it with `under`",
                _ => continue,
            };
            let name = self.tree.spelling(definition.name);
            let message = format!(
                "the {} `{name}` is never used{advice}",
                if definition.sort == Sort::Let { "name" } else { definition.noun() }
            );
            let path = self.tree.path_to(definition.name.span.start());
            let removal = Edit::remove(
                &self.tree.text,
                path[usize::from(definition.sort == Sort::Let)].span(),
            );
            self.diagnostics.push(
                Diagnostic::new(Code::Unused, definition.name.span, message)
                    .fix(format!("Remove `{name}`"), [removal]),
            );
        }
    }
}
