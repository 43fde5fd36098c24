//! Norms and their bans.

use nchatl_checker::{ActionId, Ban, Place, StateId};
use nchatl_syntax::Kind;
use nchatl_syntax::ast::{self, StatementKind};

use super::{Lowering, NormInfo, every};

impl Lowering<'_> {
    pub(super) fn norms(&mut self) {
        let is_faulty = self.faulty_statements();
        // A stray ban could belong to any of them.
        let is_in_doubt = self.may_hide_norm();
        for (position, statement) in self.statements() {
            let StatementKind::Norm(norm) = &statement.kind else { continue };
            let bans = norm.bans().iter().enumerate().filter(|_| !statement.broken);
            let bans: Vec<_> = bans
                .filter_map(|(place, ban)| Some((self.ban(ban)?, place, std::mem::take(&mut self.sites))))
                .collect();
            let is_distinct = norm.name.and_then(|name| self.index.meaning(name)).is_some();
            self.model.norms.push(NormInfo {
                name: norm.name.map(|name| self.tree.spelling(name).into_owned()).unwrap_or_default(),
                statement: position,
                is_sound: bans.len() == norm.bans().len() && is_distinct && !is_faulty[position] && !is_in_doubt,
                bans,
            });
        }
    }

    pub(super) fn may_hide_norm(&self) -> bool {
        self.may_hide(
            |kind| matches!(kind, Kind::Norm | Kind::Forbid),
            |owner, kind| kind == Kind::Forbid && !matches!(owner, StatementKind::Norm(_)),
        )
    }

    fn ban(&mut self, ban: &ast::Ban) -> Option<Ban> {
        let at = every(ban.at.iter().map(|reference| {
            let (family, states) = self.states(reference)?;
            Some(if reference.indices.is_empty() {
                Place::Family(family)
            } else {
                Place::State(StateId::new(states.start))
            })
        }));
        self.sites.clear();
        let (members, condition) = (self.optional_members(&ban.members), self.condition(&ban.condition));
        let actions: Vec<_> = self.ordinals(&ban.actions).map(ActionId).collect();
        (actions.len() == ban.actions.len()).then_some(Ban {
            actions,
            members: members?,
            at: at?,
            condition: condition?,
        })
    }
}
