//! What stands in the braces of a state: labels, actions, `let`s and rules.

use nchatl_checker::{
    ActionId, Coalition, Counter, Expr, Family, FamilyId, Label, Offer, PropositionId, Rule, Value,
};
use nchatl_syntax::ast::{Item, ItemKind};

use super::Lowering;
use super::expanded::truth;
use super::members::Named;
use super::order::Order;
use crate::NameKind;
use crate::index::{DefinitionId, Sort};

use crate::{Code, Diagnostic};
use nchatl_checker::Change;
use nchatl_syntax::ast::{self, Name};

impl<'a> Lowering<'a> {
    pub(super) fn families(&mut self, is_complete: &mut bool) -> Vec<Family> {
        let families = (0..self.model.families.len()).map(FamilyId);
        families
            .map(|family| self.in_family(Some(family), |it| it.family(family, is_complete)))
            .collect()
    }

    fn items(&self, family: FamilyId) -> &'a [Item] {
        self.model.families[family.0].syntax(self.tree).items()
    }

    fn family(&mut self, family: FamilyId, is_complete: &mut bool) -> Family {
        let mut lowered = Family::default();
        self.model.changes.push(Vec::new());
        if self.tree.statements[self.model.families[family.0].statement].broken {
            return lowered;
        }
        self.sites.clear();
        self.find_cycles(family);
        for item in self.items(family) {
            let ItemKind::Label { condition, .. } = &item.kind else { continue };
            let lines = self.line(&item.patterns, (&None, condition), true);
            *is_complete &= lines.is_some();
            let label = |it: Named| Label {
                propositions: it.ids.into_iter().map(PropositionId).collect(),
                condition: it.condition,
            };
            lowered.labels.extend(lines.into_iter().flatten().map(label));
        }
        let offers = self.offers(family);
        let actions = &mut self.model.families[family.0].actions;
        actions.extend(offers.iter().flatten().flat_map(|offer| &offer.actions));
        actions.sort_unstable();
        actions.dedup();

        let rules = self.rules(family, is_complete);
        let changes = self.changes(family);
        *is_complete &= offers.is_some() && changes.is_some();
        if let Some(offers) = offers {
            lowered.offers = offers;
            lowered.offers.extend(self.offer_to_chance(family));
            lowered.rules = rules;
            self.model.changes[family.0] = changes.unwrap_or_default();
        }
        // A count that only an unused `let` reads must not give the state more roles.
        let counters = self.counters.len();
        self.note_lets(family);
        let info = &mut self.model.families[family.0];
        (info.counters, lowered.counters) = std::mem::take(&mut self.counters).finish();
        lowered.counters.truncate(counters);
        info.sites = std::mem::take(&mut self.sites);
        lowered
    }

    /// Reports `let`s and labels that are defined in terms of themselves.
    fn find_cycles(&mut self, family: FamilyId) {
        let index = self.index;
        let is_followed = |id: &DefinitionId| {
            index[*id].sort == Sort::Let || index[*id].kind == NameKind::Proposition
        };
        let mut uses = rustc_hash::FxHashMap::<_, Vec<_>>::default();
        for item in self.items(family) {
            let names = |declares| {
                index
                    .within(item.span)
                    .iter()
                    .filter(move |it| it.declares == declares)
                    .map(|it| it.definition)
                    .filter(is_followed)
            };
            let used: Vec<_> = names(false).collect();
            names(true)
                .filter(|_| !used.is_empty())
                .for_each(|id| uses.entry(id).or_default().extend(&used));
        }
        let mut roots: Vec<_> = uses.keys().copied().collect();
        roots.sort_unstable();
        let known = self.diagnostics.len();
        Order::default().extend(self, roots, |id| uses.get(&id).cloned().unwrap_or_default());
        if self.diagnostics.len() > known {
            self.definitions.cyclic.insert(family);
        }
    }

    /// The `actions` lines of the family at hand, written out.
    pub(super) fn offers(&mut self, family: FamilyId) -> Option<Vec<Offer>> {
        let lines = self.items(family).iter().filter_map(|item| match &item.kind {
            ItemKind::Actions { members, condition, .. } => {
                Some(self.line(&item.patterns, (members, condition), true))
            }
            _ => None,
        });
        let offer = |it: Named| Offer {
            actions: it.ids.into_iter().map(ActionId).collect(),
            members: it.members,
            condition: it.condition,
        };
        Some(super::every(lines)?.into_iter().flatten().map(offer).collect())
    }

    /// A rule with several targets becomes one for each, which reads chance's action.
    fn rules(&mut self, family: FamilyId, is_complete: &mut bool) -> Vec<Rule> {
        let mut rules = Vec::new();
        let mut guards_are_known = true;
        self.counting_in = Some(self.model.families[family.0].statement);
        for item in self.items(family) {
            let Some((guard, targets)) = item.rule() else { continue };
            let guard = self.condition(guard);
            let targets: Vec<_> = targets.iter().map(|target| self.target(target)).collect();
            *is_complete &=
                guard.is_some() && !targets.is_empty() && targets.iter().all(Option::is_some);
            let was_known = std::mem::replace(&mut guards_are_known, false);
            match guard {
                _ if !was_known => {}
                // A guard with an error takes every profile that gets to it, so that no gap is made up.
                None => rules.push(Rule::default()),
                Some(guard) => {
                    guards_are_known = true;
                    let last = targets.len().saturating_sub(1);
                    for (place, target) in targets.into_iter().enumerate() {
                        let mut guard = guard.clone();
                        if place < last {
                            let is_picked = self.is_picked(place, item);
                            guard =
                                Some(self.both(guard.unwrap_or(truth(true)), is_picked, item.span));
                        }
                        rules.push(Rule { guard, target: target.flatten() });
                    }
                }
            }
        }
        self.counting_in = None;
        rules
    }

    /// The `become` lines of the family at hand, written out.
    fn changes(&mut self, family: FamilyId) -> Option<Vec<Change>> {
        self.counting_in = Some(self.model.families[family.0].statement);
        let lines = super::every(self.items(family).iter().filter_map(|item| match &item.kind {
            ItemKind::Become { local, members, condition } => {
                Some(self.change(item, (*local)?, (members, condition)))
            }
            _ => None,
        }));
        self.counting_in = None;
        lines.map(|lines| lines.concat())
    }

    fn change(
        &mut self,
        item: &Item,
        local: Name,
        clauses: (&Option<Vec<ast::Expr>>, &Option<ast::Expr>),
    ) -> Option<Vec<Change>> {
        let lines = self.line(&item.patterns, clauses, false);
        let definition = &self.index[self.index.meaning(local)?];
        if definition.sort != Sort::LocalState {
            let name = self.tree.spelling(local);
            let message = format!(
                "`{name}` is no local state; agents can become only what a line such as `local {{ healthy, ill }}` declares"
            );
            return self.report(
                Diagnostic::new(Code::Type, local.span, message)
                    .related(definition.name.span, "it is declared here"),
            );
        }
        let lines = lines?;
        if lines.iter().flat_map(|line| &line.members).any(Expr::reads_counts) {
            let message = "whom a `become` is for cannot depend on a count, but its `if` can";
            return self.report(Diagnostic::new(Code::Type, item.span, message));
        }
        let change = |Named { ids, members, condition }| {
            let mut change = Change::default();
            change.local = definition.ordinal;
            change.actions =
                (!item.patterns.is_empty()).then(|| ids.into_iter().map(ActionId).collect());
            change.members = members;
            change.condition = condition;
            change
        };
        Some(lines.into_iter().map(change).collect())
    }

    /// Chance's action that picks the target at this place.
    fn pick(&mut self, place: usize) -> ActionId {
        while self.model.picks.len() <= place {
            self.model.picks.push(ActionId(self.model.actions.len()));
            self.model.actions.push(format!("target {}", self.model.picks.len()));
        }
        self.model.picks[place]
    }

    fn is_picked(&mut self, place: usize, rule: &Item) -> Expr {
        let counter = Counter { action: self.pick(place), of: Some(chance()) };
        let count = self.counters.add(counter, || format!("chance picks target {}", place + 1));
        self.equals(&count, 1, rule.span)
    }

    fn offer_to_chance(&mut self, family: FamilyId) -> Option<Offer> {
        let most = self
            .items(family)
            .iter()
            .filter_map(Item::rule)
            .map(|(_, targets)| targets.len())
            .max()?;
        (most > 1).then(|| Offer {
            actions: (0..most).map(|place| self.pick(place)).collect(),
            members: Some(chance()),
            condition: None,
        })
    }

    /// Reports the errors of `let`s that nothing uses, and keeps what hovers show of all.
    fn note_lets(&mut self, family: FamilyId) {
        self.counting_in = Some(self.model.families[family.0].statement);
        for item in self.items(family) {
            if let ItemKind::Let(function) = &item.kind
                && function.arguments.is_empty()
                && let Some(name) = function.name
                && let Some(term) = self.term(&function.body)
                && let Some(expanded) = self.expanded(&term)
            {
                self.model.expansions.insert(name.span, (Some(family), term.ty, expanded));
            }
        }
        self.counting_in = None;
    }
}

fn chance() -> Expr {
    Expr::Constant(Value::Agents(Coalition::chance()))
}
