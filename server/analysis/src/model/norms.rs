//! Norms and their bans.

use nchatl_checker::{ActionId, Ban};
use nchatl_syntax::Kind;
use nchatl_syntax::ast::{self, StatementKind};

use super::{BanInfo, Lowering, NormInfo, every};

impl Lowering<'_> {
    pub(super) fn norms(&mut self) {
        let is_faulty = self.faulty_statements();
        // A stray ban could belong to any of them.
        let is_in_doubt = self.may_hide_norm();
        for (position, statement) in self.statements() {
            let StatementKind::Norm(norm) = &statement.kind else { continue };
            let bans: Vec<_> = norm
                .bans()
                .iter()
                .filter(|_| !statement.broken)
                .filter_map(|ban| self.ban(ban))
                .collect();
            let is_distinct = norm.name.and_then(|name| self.index.meaning(name)).is_some();
            self.model.norms.push(NormInfo {
                name: norm
                    .name
                    .map(|name| self.tree.spelling(name).into_owned())
                    .unwrap_or_default(),
                statement: position,
                is_sound: bans.len() == norm.bans().len()
                    && is_distinct
                    && !is_faulty[position]
                    && !is_in_doubt,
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

    fn ban(&mut self, ban: &ast::Ban) -> Option<BanInfo> {
        let at = every(ban.at.iter().map(|reference| self.states(reference)));
        self.sites.clear();
        let family = ban.at.first().and_then(|reference| self.family_named(reference.name));
        let (members, condition) = self.in_family(family, |it| {
            (it.optional_members(&ban.members), it.condition(&ban.condition))
        });
        let actions: Vec<_> = self.ordinals(&ban.actions).map(ActionId).collect();
        (actions.len() == ban.actions.len()).then_some(BanInfo {
            ban: Ban { actions, members: members?, at: Vec::new(), condition: condition? },
            at: at?,
            span: ban.span,
            sites: std::mem::take(&mut self.sites),
        })
    }
}
