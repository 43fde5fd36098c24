//! The game: its states, what they offer, and their rules.

use std::sync::Arc;

use nchatl_checker::{
    ActionId, Family, FamilyId, Label, MAX_STATES, Offer, Parameter, PropositionId, Rule,
    SpaceError, StateSpace,
};
use nchatl_syntax::Kind;
use nchatl_syntax::ast::{self, ItemKind, Name, StatementKind};

use super::{FamilyInfo, Lowering, ParameterInfo, describe_fault, every, keyword};
use crate::wording::{line_end, listed};
use crate::{Code, Diagnostic, Edit};

impl Lowering<'_> {
    pub(super) fn game(&mut self) {
        let mut space = StateSpace::default();
        for (statement, syntax) in self.statements() {
            if let StatementKind::State(state) = &syntax.kind {
                let name = state
                    .name
                    .map(|name| self.tree.spelling(name).into_owned())
                    .unwrap_or_default();
                let parameters = state
                    .parameters
                    .iter()
                    .map(|it| ParameterInfo { name: self.tree.spelling(it.name).into_owned() });
                let family = FamilyId(self.model.families.len());
                self.model.families.push(FamilyInfo {
                    name,
                    statement,
                    parameters: parameters.collect(),
                    ..FamilyInfo::default()
                });
                let is_numbered = !syntax.broken
                    && self
                        .in_family(Some(family), |it| it.number_states(state, &mut space))
                        .is_some();
                if !is_numbered {
                    space.add_placeholder();
                }
                self.model.families[family.0].is_numbered = is_numbered;
            }
        }
        self.model.declared = Arc::new(space);

        let mut is_complete = self.model.agents.is_some()
            && self.model.families.iter().all(|family| family.is_numbered);
        self.model.definitions = Arc::new(
            (0..self.model.families.len())
                .map(|family| {
                    self.in_family(Some(FamilyId(family)), |it| it.family(family, &mut is_complete))
                })
                .collect(),
        );
        is_complete &= self.initial().is_some();

        let is_faulty = self.faulty_statements();
        let has_error = self.statements().any(|(position, statement)| {
            use StatementKind::*;
            is_faulty[position]
                && matches!(statement.kind, Agents(_) | NamedAgents(_) | State(_) | Initial(_))
        });
        let is_in_doubt = self.may_hide(
            |kind| {
                is_state_item(kind)
                    || matches!(
                        kind,
                        Kind::State | Kind::Agents | Kind::Initial | Kind::OpenBrace | Kind::Arrow
                    )
            },
            |_, kind| is_state_item(kind),
        ) || self.may_hide_initial();
        if !(has_error || is_in_doubt) {
            self.report_absent_parts();
        }
        self.model.is_game_sound =
            is_complete && !has_error && !is_in_doubt && !self.model.declared.is_empty();
    }

    /// A file that has neither states nor checks yet is not wrong, only unfinished.
    fn report_absent_parts(&mut self) {
        let first = |wanted: fn(&StatementKind) -> bool| {
            self.statements().find(|(_, it)| wanted(&it.kind)).map(|(_, it)| keyword(self.tree, it))
        };
        let check = first(|it| matches!(it, StatementKind::Check(_)));
        let state = first(|it| matches!(it, StatementKind::State(_)));
        let agents = first(|it| {
            matches!(
                it,
                StatementKind::Agents(_) | StatementKind::NamedAgents(_) | StatementKind::Junk
            )
        });
        if let (None, Some(span)) = (agents, state.or(check)) {
            let diagnostic = Diagnostic::new(
                Code::NoSuchAgent,
                span,
                "the game has no agents; declare them, as in `agents 10`",
            );
            let declaration = Edit::insert(
                self.tree.statements[0].span.start(),
                format!("agents 10{}", line_end(&self.tree.text)),
            );
            self.diagnostics.push(diagnostic.fix("Declare the agents", [declaration]));
        } else if let Some(span) = state.or(check).filter(|_| self.model.declared.is_empty())
            && self.model.families.iter().all(|family| family.is_numbered)
        {
            let advice = if state.is_some() {
                "every family's range is empty"
            } else {
                "declare one, as in `state q0`"
            };
            self.diagnostics.push(Diagnostic::new(
                Code::NoSuchState,
                span,
                format!("the game has no states; {advice}"),
            ));
        }
    }

    fn number_states(&mut self, state: &ast::State, space: &mut StateSpace) -> Option<()> {
        self.sites.clear();
        let parameters = every(state.parameters.iter().map(|parameter| {
            let low = self.whole(&parameter.low);
            let high = self.whole(&parameter.high);
            Some(Parameter { low: low?, high: high?, site: self.site(parameter.span) })
        }))?;
        let agents = self.model.agents.unwrap_or(0);
        let diagnostic = match space.add_family(&parameters, agents) {
            Ok(()) => return Some(()),
            Err(SpaceError::TooManyStates) => Diagnostic::new(
                Code::Limit,
                state.name?.span,
                format!("this takes the game past the limit of {MAX_STATES} states"),
            ),
            Err(SpaceError::Fault(fault, values)) => {
                let bindings = state
                    .parameters
                    .iter()
                    .zip(&values)
                    .map(|(it, value)| format!("{} = {value}", self.tree.spelling(it.name)));
                let circumstances = if values.is_empty() {
                    String::new()
                } else {
                    format!(" when {}", listed(bindings, "and"))
                };
                describe_fault(self.tree, &self.sites, &fault, agents, &circumstances)
            }
        };
        self.report(diagnostic)
    }

    fn family(&mut self, family: usize, is_complete: &mut bool) -> Family {
        let statement = self.model.families[family].statement;
        let state = self.model.families[family].syntax(self.tree);
        let mut lowered = Family::default();
        if self.tree.statements[statement].broken {
            return lowered;
        }
        self.sites.clear();
        let mut offers_are_known = true;
        let mut guards_are_known = true;
        for item in state.items() {
            match &item.kind {
                ItemKind::Label { names, condition } => {
                    let propositions = self.ordinals(names).map(PropositionId).collect();
                    let label = self
                        .condition(condition)
                        .map(|condition| Label { propositions, condition });
                    *is_complete &= label.is_some();
                    lowered.labels.extend(label);
                }
                ItemKind::Actions { names, members, condition } => {
                    let actions = self.ordinals(names).map(ActionId).collect();
                    let parts = self.optional_members(members).zip(self.condition(condition));
                    offers_are_known &= parts.is_some();
                    lowered.offers.extend(parts.map(|(members, condition)| Offer {
                        actions,
                        members,
                        condition,
                    }));
                }
                ItemKind::Rule { guard, target } => {
                    self.counting_in = Some(statement);
                    let guard = self.condition(guard);
                    let target = target.as_ref().and_then(|target| self.target(target));
                    self.counting_in = None;
                    *is_complete &= target.is_some();
                    // A guard with an error takes every profile that gets to it, so that no gap is
                    // made up.
                    if guards_are_known {
                        guards_are_known = guard.is_some();
                        lowered
                            .rules
                            .push(guard.map(|guard| Rule { guard, target }).unwrap_or_default());
                    }
                }
            }
        }
        *is_complete &= offers_are_known && guards_are_known;
        if !offers_are_known {
            (lowered.offers, lowered.rules) = (Vec::new(), Vec::new());
        }
        let info = &mut self.model.families[family];
        (info.counters, lowered.counters) = std::mem::take(&mut self.counters).finish();
        info.sites = std::mem::take(&mut self.sites);
        lowered
    }

    pub(super) fn ordinals(&self, names: &[Name]) -> impl Iterator<Item = usize> {
        names.iter().filter_map(|&name| self.index.meaning(name)).map(|id| self.index[id].ordinal)
    }
}

fn is_state_item(kind: Kind) -> bool {
    kind.starts_item() && kind != Kind::Forbid
}
