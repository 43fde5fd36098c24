//! Norms and their bans.

use std::sync::Arc;

use indexmap::IndexMap;
use nchatl_checker::{ActionId, Ban, Expr, FamilyId, Operator, Selection, SetOperation};
use nchatl_syntax::ast::{self, StatementKind};
use nchatl_syntax::{Kind, Span};

use super::expanded::{Expanded, truth};
use super::members::Named;
use super::{BanInfo, Lowering, NormInfo, Reference};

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
                .filter_map(|ban| self.line_of_norm(ban))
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
                places: bans.iter().map(|(_, at)| at.clone()).collect(),
                bans: bans.into_iter().flat_map(|(bans, _)| bans).collect(),
            });
        }
    }

    pub(super) fn may_hide_norm(&self) -> bool {
        let mut skipped = self.tree.skipped.iter().flat_map(|&span| self.tree.tokens_in(span));
        skipped.any(|token| token.starts_line && self.tree.source(token.span) == "require")
            || self.may_hide(
                |kind| matches!(kind, Kind::Norm | Kind::Forbid),
                |owner, kind| kind == Kind::Forbid && !matches!(owner, StatementKind::Norm(_)),
            )
    }

    /// The checker's bans for one line, and the states after its `at`.
    fn line_of_norm(&mut self, ban: &ast::Ban) -> Option<(Vec<BanInfo>, Vec<Reference>)> {
        let at = self.all_states(&ban.at, None)?;
        // Each family reads the line in its own way, and so does each reference with a condition.
        let mut groups = IndexMap::<(Option<FamilyId>, Option<Expr>), Vec<Selection>>::new();
        for Reference { selection, .. } in &at {
            let mut plain = selection.clone();
            groups.entry((Some(plain.family), plain.condition.take())).or_default().push(plain);
        }
        // Who is in a local state is read as a parameter of the family.
        if at.is_empty() && (ban.is_requirement || self.model.is_crowd()) {
            let names: Vec<_> =
                ban.actions.iter().map(|&name| self.index.meaning(name)).collect::<Option<_>>()?;
            for (family, info) in self.model.families.iter().enumerate() {
                if names.iter().any(|&name| self.index.offers(info.statement, name)) {
                    groups.insert(
                        (Some(FamilyId(family)), None),
                        vec![Selection::of(FamilyId(family))],
                    );
                }
            }
        } else if at.is_empty() {
            groups.insert((None, None), Vec::new());
        }
        let mut infos = Vec::new();
        for ((family, test), places) in groups {
            self.sites.clear();
            // Without `at`, the line itself cannot read the family, but its `actions` lines do.
            let named = self.in_family(family, |it| {
                it.line(&ban.patterns, (&ban.members, &ban.condition), false)
            })?;
            let mut forbidden = match family.filter(|_| ban.is_requirement) {
                Some(family) => {
                    self.in_family(Some(family), |it| it.all_others(family, named, ban.span))?
                }
                None => named,
            };
            for line in &mut forbidden {
                let condition = line.condition.take().unwrap_or(truth(true));
                let condition = self.both(test.clone().unwrap_or(truth(true)), condition, ban.span);
                line.condition = Some(condition).filter(|it| *it != truth(true));
            }
            let sites: Arc<[_]> = self.sites[..].into();
            infos.extend(forbidden.into_iter().map(|Named { ids, members, condition }| BanInfo {
                ban: Ban {
                    actions: ids.into_iter().map(ActionId).collect(),
                    members,
                    at: Vec::new(),
                    condition,
                },
                at: places.clone(),
                span: ban.span,
                sites: sites.clone(),
            }));
        }
        Some((infos, at))
    }

    /// What a `require` forbids in a family: to whoever is offered an action that it names for
    /// them, each action that it does not.
    fn all_others(
        &mut self,
        family: FamilyId,
        required: Vec<Named>,
        span: Span,
    ) -> Option<Vec<Named>> {
        let everyone = self.everyone(span)?;
        let covered = |it: &mut Self, members: Option<Expr>, condition: Option<Expr>| {
            it.set_if(condition.unwrap_or(truth(true)), members.unwrap_or(everyone.clone()), span)
        };
        let offers = self.offers(family)?;
        let mut bound = Vec::new();
        let mut allowed = IndexMap::<usize, Vec<Expr>>::new();
        let is_uniform = required.len() == 1;
        for Named { ids, members, condition } in required {
            self.spend(offers.len() / 4, span)?;
            let offering =
                offers.iter().filter(|offer| offer.actions.iter().any(|it| ids.contains(&it.0)));
            let offered = offering
                .map(|offer| covered(self, offer.members.clone(), offer.condition.clone()))
                .collect();
            let offered = self.union(offered, span);
            let named = covered(self, members, condition);
            bound.push(self.apply(
                Operator::Sets(vec![SetOperation::Intersection]),
                vec![named.clone(), offered],
                span,
            ));
            ids.into_iter().for_each(|id| allowed.entry(id).or_default().push(named.clone()));
        }
        let bound = self.union(bound, span);
        let actions = self.model.families[family.0].actions.iter().map(|action| action.0);
        let ids = actions.filter(|id| !allowed.contains_key(id)).collect();
        let mut forbidden = vec![Named { ids, members: Some(bound.clone()), condition: None }];
        for (id, sets) in allowed.into_iter().filter(|_| !is_uniform) {
            self.spend(Expanded::One(bound.clone()).size_and_depth().0, span)?;
            let operands = vec![bound.clone(), self.union(sets, span)];
            let members =
                self.apply(Operator::Sets(vec![SetOperation::Difference]), operands, span);
            forbidden.push(Named { ids: vec![id], members: Some(members), condition: None });
        }
        Some(forbidden)
    }
}
