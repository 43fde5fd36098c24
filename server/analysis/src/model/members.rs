//! Families of labels and actions, and the lines that name their members.

use nchatl_checker::Expr;
use nchatl_syntax::ast::{self, Pattern};

use super::expanded::truth;
use super::{Lowering, Model};
use crate::NameKind;
use crate::index::{DefinitionId, Index};
use crate::wording::indexed;

/// Some labels or actions, with the `for` and the `if` of their line.
pub(super) struct Named {
    /// As they are numbered in the model.
    pub ids: Vec<usize>,
    pub members: Option<Expr>,
    pub condition: Option<Expr>,
}

impl Model {
    /// The indices and the number of each label or action with this name.
    pub(crate) fn members_of(&self, index: &Index, name: DefinitionId) -> Vec<(Vec<i64>, usize)> {
        if index[name].arity == 0 {
            return vec![(Vec::new(), index[name].ordinal)];
        }
        self.members
            .get(&name)
            .into_iter()
            .flatten()
            .map(|(indices, &id)| (indices.clone(), id))
            .collect()
    }
}

impl Lowering<'_> {
    pub(super) fn find_member(&self, name: DefinitionId, indices: &[i64]) -> Option<usize> {
        match self.index[name].arity {
            0 => Some(self.index[name].ordinal),
            _ => self.model.members.get(&name)?.get(indices).copied(),
        }
    }

    fn member(&mut self, name: DefinitionId, indices: &[i64]) -> usize {
        self.find_member(name, indices).unwrap_or_else(|| {
            let names = match self.index[name].kind {
                NameKind::Action => &mut self.model.actions,
                _ => &mut self.model.propositions,
            };
            names.push(indexed(&self.tree.spelling(self.index[name].name), indices));
            self.model.members.entry(name).or_default().insert(indices.to_vec(), names.len() - 1);
            names.len() - 1
        })
    }

    /// A line, written out. Unless it `declares` them, a family's bare name means all its members,
    /// and members that nothing declares are left out.
    pub(super) fn line(
        &mut self,
        patterns: &[Pattern],
        (members, condition): (&Option<Vec<ast::Expr>>, &Option<ast::Expr>),
        declares: bool,
    ) -> Option<Vec<Named>> {
        let members =
            members.as_ref().map_or(Some(None), |members| self.members_term(members).map(Some));
        let condition = self.condition_term(condition.as_ref());
        let (members, condition) = members.zip(condition)?;
        let mut lines = Vec::new();
        let mut add = |it: &mut Self, ids: Vec<usize>, guard: Expr, span| {
            let condition = it.expand_optional(condition.as_ref())?.unwrap_or(truth(true));
            let condition = it.both(guard, condition, span);
            // For some values of a binder, the members may make no sense.
            let is_moot = it.scopes.is_expanding() && condition == truth(false);
            let members = it.expand_optional(members.as_ref().filter(|_| !is_moot))?;
            lines.push(Named {
                ids,
                members,
                condition: Some(condition).filter(|it| *it != truth(true)),
            });
            Some(())
        };
        let (bare, indexed): (Vec<_>, Vec<_>) =
            patterns.iter().partition(|it| it.subscripts.is_empty());
        let mut ids = Vec::new();
        for pattern in &bare {
            // A label that clashes with a formula spoils only what uses the name.
            let Some(name) = self.index.meaning(pattern.name) else {
                declares.then_some(())?;
                continue;
            };
            ids.extend(self.model.members_of(self.index, name).into_iter().map(|(_, id)| id));
        }
        if indexed.is_empty() || !bare.is_empty() {
            add(self, ids, truth(true), bare.first().map(|it| it.span).unwrap_or_default())?;
        }
        for pattern in indexed {
            let name = self.index.meaning(pattern.name)?;
            let found = pattern.subscripts.len();
            // In a declaration, a wrong number has been reported with the names.
            (!declares || found == self.index[name].arity).then_some(())?;
            self.expect_indices(name, self.index[name].arity, found, pattern.span)?;
            let subscripts = self.subscripts(&pattern.subscripts)?;
            self.for_each_member(&subscripts, pattern.span, &mut |it, indices, guard| {
                let id = if declares {
                    Some(it.member(name, indices))
                } else {
                    it.find_member(name, indices)
                };
                id.map_or(Some(()), |id| add(it, vec![id], guard, pattern.span))
            })?;
        }
        Some(lines)
    }
}
