//! The game: which states there are, and whether the text shows an error in it.

use std::sync::Arc;

use nchatl_checker::{Domain, FamilyId, SpaceError, StateSpace};
use nchatl_syntax::Kind;
use nchatl_syntax::ast::StatementKind;

use super::{FamilyInfo, Lowering, keyword};
use crate::diagnostic::line_end;
use crate::{Code, Diagnostic, Edit};

use super::describe_range_fault;

impl Lowering<'_> {
    pub(super) fn game(&mut self) {
        self.model.is_reachable_only =
            self.statements().any(|(_, it)| matches!(it.kind, StatementKind::Reachable));
        let mut space = StateSpace::default();
        for (statement, syntax) in self.statements() {
            let StatementKind::State(state) = &syntax.kind else { continue };
            let name =
                state.name.map(|name| self.tree.spelling(name).into_owned()).unwrap_or_default();
            let family = FamilyId(self.model.families.len());
            self.model.families.push(FamilyInfo { name, statement, ..FamilyInfo::default() });
            self.model.domains.push(Domain::default());
            self.sites.clear();
            let declare = |it: &mut Self| it.declare_parameters(family, &state.parameters);
            let is_declared = !syntax.broken && self.in_family(Some(family), declare).is_some();
            let is_numbered = is_declared.then(|| self.number_states(family, &mut space)).flatten();
            if is_numbered != Some(true) {
                space.add_placeholder();
            }
            let info = &mut self.model.families[family.0];
            info.is_declared = is_numbered.is_some();
            info.parameter_sites = std::mem::take(&mut self.sites);
        }
        self.model.declared = Arc::new(space);

        let mut is_complete = self.model.agents.is_some()
            && self.model.families.iter().all(|family| family.is_declared);
        self.model.definitions = Arc::new(self.families(&mut is_complete));
        is_complete &= self.initial().is_some();

        let is_faulty = self.faulty_statements();
        let has_error = self.statements().any(|(position, statement)| {
            use StatementKind::*;
            is_faulty[position]
                && matches!(
                    statement.kind,
                    Agents(_)
                        | NamedAgents(_)
                        | State(_)
                        | Initial(_)
                        | InitialIf(..)
                        | Reachable
                        | Local(_)
                )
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
        ) || self.may_hide_initial()
            || self.may_hide_word_statement();
        if !(has_error || is_in_doubt) {
            self.report_absent_parts();
        }
        self.model.is_game_sound =
            is_complete && !has_error && !is_in_doubt && !self.model.has_no_states();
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
        } else if let Some(span) = state.or(check).filter(|_| self.model.has_no_states())
            && self.model.families.iter().all(|family| family.is_declared)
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

    /// Whether skipped text is a slip for `reachable`, or has a word that starts a line of the game.
    fn may_hide_word_statement(&self) -> bool {
        let tokens = self.tree.skipped.iter().flat_map(|&span| self.tree.tokens_in(span));
        let mut words =
            tokens.filter(|token| token.starts_line).map(|token| self.tree.source(token.span));
        words.any(|word| {
            matches!(word, "local" | "become")
                || (word.len() < 16 && strsim::osa_distance(&word.to_lowercase(), "reachable") <= 2)
        })
    }

    /// Whether all the family's declared states get a number; `None` after an error.
    fn number_states(&mut self, family: FamilyId, space: &mut StateSpace) -> Option<bool> {
        if !self.model.numbers_declared_states() {
            return Some(false);
        }
        let agents = self.model.agents.unwrap_or(0);
        let (fault, values) =
            match space.add_family(self.model.domains[family.0].parameters(), agents) {
                Ok(()) => return Some(true),
                Err(SpaceError::TooManyStates) => {
                    self.model.too_large = Some(family);
                    return Some(false);
                }
                Err(SpaceError::Fault(fault, values)) => (fault, values),
            };
        self.report(describe_range_fault(
            self.tree,
            &self.model,
            family,
            &self.sites,
            &fault,
            &values,
        ))
    }
}

fn is_state_item(kind: Kind) -> bool {
    kind.starts_item() && kind != Kind::Forbid
}
