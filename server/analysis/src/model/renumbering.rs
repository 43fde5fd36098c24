//! Warns of a game that stands in for local states by renumbering its agents.
//!
//! In `actions mix for 1..s` with `-> pop[s - #mix]`, those who are left always get the first
//! numbers. That is harmless until a coalition or a ban picks agents by their numbers.

use nchatl_checker::{Coalition, Expr, FamilyId, Formula, Offer, Operator, Site, Value};
use rustc_hash::FxHashSet;

use super::Model;

use crate::{Code, Diagnostic, Span};

impl Model {
    pub(super) fn renumbering(&self) -> Vec<Diagnostic> {
        let mut warnings: Vec<Diagnostic> = Vec::new();
        let moving = if self.is_game_sound && self.open.is_none() {
            self.moving_parameters()
        } else {
            return warnings;
        };
        for (family, definition) in
            self.definitions.iter().enumerate().filter(|_| !moving.is_empty())
        {
            for offer in &definition.offers {
                let moves =
                    |end: &Expr| reads(end, &|position| moving.contains(&(family, position)));
                let Some((ends, site)) =
                    offer.members.as_ref().and_then(|members| range(members, &moves))
                else {
                    continue;
                };
                let [low, high] = [0, 1].map(|end| self.domains[family].bounds_of(&ends[end]));
                let agents = self.agents.unwrap_or(0);
                let widest = Coalition::between(
                    low.map_or(1, |it| it.0.max(1)),
                    high.map_or(agents, |it| it.1.min(agents)),
                );
                let Some(picker) = self.picks_among(&widest, FamilyId(family), offer) else {
                    continue;
                };
                let message = "this range moves with a count, so agents are in effect renumbered each round, and a coalition or a ban \
                    does not follow the same people; to give each agent a state of its own, use `local` and `become`";
                let warning = Diagnostic::new(
                    Code::Renumbered,
                    self.families[family].sites[site.0].span,
                    message,
                );
                warnings.push(warning.related(picker, "this picks agents by their numbers"));
            }
        }
        warnings.dedup_by_key(|it| it.span);
        warnings
    }

    /// Each family and position of a parameter whose value comes, in the end, from a count.
    fn moving_parameters(&self) -> FxHashSet<(usize, usize)> {
        let mut moving = FxHashSet::default();
        let has_range = |offer: &Offer| {
            offer.members.as_ref().is_some_and(|it| range(it, &|end| !end.is_closed()).is_some())
        };
        while self.definitions.iter().flat_map(|it| &it.offers).any(has_range) {
            let known = moving.len();
            for (family, definition) in self.definitions.iter().enumerate() {
                for target in definition.rules.iter().flat_map(|rule| &rule.target) {
                    for (position, index) in target.indices.iter().enumerate() {
                        if index.reads_counts()
                            || reads(index, &|read| moving.contains(&(family, read)))
                        {
                            moving.insert((target.family.0, position));
                        }
                    }
                }
            }
            if moving.len() == known {
                break;
            }
        }
        moving
    }

    /// A coalition or a ban that has some of these agents and not the others, and bears on the offer.
    fn picks_among(&self, agents: &Coalition, family: FamilyId, offer: &Offer) -> Option<Span> {
        let splits =
            |set: &Coalition| (1..agents.size()).contains(&set.intersection(agents).size());
        let mut bans = self.norms.iter().flat_map(|norm| &norm.bans).filter(|it| {
            (it.at.is_empty() || it.at.iter().any(|at| at.family == family))
                && it.ban.actions.iter().any(|action| offer.actions.contains(action))
        });
        let is_banned = bans.clone().next().is_some();
        let by_ban = bans.find(
            |it| matches!(&it.ban.members, Some(Expr::Constant(Value::Agents(set))) if splits(set)),
        );
        let formulas = self
            .checks
            .iter()
            .flat_map(|check| &check.query)
            .flat_map(|query| self.formulas.below(query.formula));
        let mut by_operator = formulas.filter(|&id| match &self.formulas[id] {
            Formula::Comply(set, _) => is_banned && splits(set),
            Formula::Enforce { coalition, .. } => offer.actions.len() > 1 && splits(coalition),
            _ => false,
        });
        by_ban
            .map(|ban| ban.span)
            .or_else(|| Some(self.origins[by_operator.next()?.index()].members))
    }
}

fn reads(expr: &Expr, is_meant: &dyn Fn(usize) -> bool) -> bool {
    match expr {
        Expr::Parameter(position) => is_meant(*position),
        Expr::Apply { operands, .. } => operands.iter().any(|operand| reads(operand, is_meant)),
        _ => false,
    }
}

/// The first range of agents in the set of which an end `moves`.
fn range<'a>(set: &'a Expr, moves: &dyn Fn(&Expr) -> bool) -> Option<(&'a [Expr], Site)> {
    let Expr::Apply { operator, operands, site } = set else { return None };
    if *operator == Operator::Range && operands.len() == 2 && operands.iter().any(moves) {
        return Some((operands, *site));
    }
    operands.iter().find_map(|operand| range(operand, moves))
}
