//! Which states the references name, and what can be wrong with that.

use std::ops::Range;

use nchatl_checker::{Budget, Game, MAX_STATES, SelectionError, Stop, Unexplored};
use nchatl_syntax::ast::StatementKind;

use super::flaws::RAISE_BUDGET;
use crate::model::{Reference, describe_fault, keyword};
use crate::numbered::Runs;
use crate::wording::{amount, counted, roughly};
use crate::{Code, Diagnostic, Edit, Spec};

pub(super) struct Selector<'a> {
    pub spec: &'a Spec,
    pub game: &'a Game,
    pub budget: &'a Budget,
    pub diagnostics: &'a mut Vec<Diagnostic>,
}

/// What a list of references is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Start,
    Ban,
    Formula,
}

impl Selector<'_> {
    /// `None` after an error. Fails only if cancelled.
    pub(super) fn states(
        &mut self,
        references: &[Reference],
        purpose: Purpose,
    ) -> Result<Option<Runs>, Stop> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for reference in references {
            match self.game.select(&reference.selection, self.budget) {
                Ok(selected) => runs.extend_from_slice(&selected),
                Err(SelectionError::Stopped(Stop::Cancelled)) => return Err(Stop::Cancelled),
                Err(error) => {
                    self.diagnostics.push(describe(self.spec, reference, &error));
                    return Ok(None);
                }
            }
        }
        let Some(first) =
            references.first().filter(|_| runs.is_empty() && purpose != Purpose::Formula)
        else {
            return Ok(Some(runs.into()));
        };
        let span = first.span.to(references[references.len() - 1].span);
        let model = &self.spec.model;
        let name = &model.families[first.selection.family.0].name;
        if model.is_reachable_only {
            let message = "no play from an initial state reaches a state that is named here, so with `reachable` there is none";
            self.diagnostics.push(Diagnostic::new(Code::NoSuchState, span, message));
            return Ok(None);
        }
        let cause = match first.selection.condition {
            Some(_) => "no state is as described here".to_owned(),
            None => format!("`{name}` has no states"),
        };
        let message = format!("{cause}, so an assertion here passes whatever it says");
        self.diagnostics.extend(
            (purpose == Purpose::Start)
                .then(|| Diagnostic::new(Code::NoStart, first.span, message)),
        );
        Ok(Some(runs.into()))
    }
}

fn describe(spec: &Spec, reference: &Reference, error: &SelectionError) -> Diagnostic {
    let SelectionError::Fault(fault, values) = error else {
        let message =
            format!("finding these states takes more steps than the budget allows; {RAISE_BUDGET}");
        return Diagnostic::new(Code::Limit, reference.span, message);
    };
    let circumstances = format!(" at `{}`", spec.member_name(reference.selection.family, values));
    describe_fault(
        &spec.tree,
        &reference.sites,
        fault,
        spec.model.agents.unwrap_or(0),
        &circumstances,
    )
}

/// Why the states that play reaches could not be found.
pub(super) fn describe_unexplored(spec: &Spec, why: &Unexplored) -> Diagnostic {
    let statement =
        spec.tree.statements.iter().find(|it| matches!(it.kind, StatementKind::Reachable));
    let span = statement.map(|it| keyword(&spec.tree, it)).unwrap_or_default();
    let message = match why {
        Unexplored::Start(index, error) => {
            return describe(
                spec,
                spec.model.initial.iter().flatten().nth(*index).expect("it was given"),
                error,
            );
        }
        Unexplored::Stopped(_, reached) => {
            format!(
                "the budget ran out with {} reached, and more to explore; {RAISE_BUDGET}",
                counted(*reached, "state")
            )
        }
        _ => format!("play reaches more than the limit of {} states", amount(MAX_STATES)),
    };
    Diagnostic::new(Code::Limit, span, message)
}

/// For a game that declares more states than can be listed.
pub(super) fn describe_too_large(spec: &Spec) -> Option<Diagnostic> {
    let model = &spec.model;
    let info = &model.families[model.too_large?.0];
    let total: f64 = model.domains.iter().map(|domain| domain.combinations()).sum();
    let bound = if model.domains.iter().all(|domain| domain.is_box()) { "" } else { "up to " };
    let message = format!(
        "the game has {bound}{} states, which is past the limit of {}; with `reachable`, only those that play can reach count",
        roughly(total),
        amount(MAX_STATES)
    );
    let start = spec.tree.statements[model.families[0].statement].span.start();
    let line = format!("reachable{}", crate::wording::line_end(&spec.tree.text));
    let edit = Edit::insert(spec.tree.start_of_documentation(start), line);
    Some(
        Diagnostic::new(Code::Limit, info.span(&spec.tree), message).fix("Add `reachable`", [edit]),
    )
}
