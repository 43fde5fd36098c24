//! Which states the references name, and what can be wrong with that.

use nchatl_checker::{Budget, SelectionError, Stop};

use super::flaws::RAISE_BUDGET;
use crate::model::{Reference, describe_fault};
use crate::{Code, Diagnostic, Spec};

use nchatl_checker::{Board, States};

pub(super) struct Selector<'a> {
    pub spec: &'a Spec,
    pub board: &'a Board,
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
    ) -> Result<Option<States>, Stop> {
        let selections: Vec<_> = references.iter().map(|it| it.selection.clone()).collect();
        let states = match self.board.select(&selections, self.budget) {
            Ok(states) => states,
            Err((_, SelectionError::Stopped(Stop::Cancelled))) => return Err(Stop::Cancelled),
            Err((index, SelectionError::Stopped(_))) if !self.board.space().is_numbered() => {
                let spec = crate::numbered::Numbered::of(self.spec, self.board);
                self.diagnostics.push(super::smaller::describe_unaffordable(
                    spec,
                    references[index].span,
                    self.budget,
                ));
                return Ok(None);
            }
            Err((index, error)) => {
                self.diagnostics.push(describe(self.spec, &references[index], &error));
                return Ok(None);
            }
        };
        let Some(first) =
            references.first().filter(|_| states.is_empty() && purpose != Purpose::Formula)
        else {
            return Ok(Some(states));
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
        Ok(Some(states))
    }
}

pub(super) fn describe(spec: &Spec, reference: &Reference, error: &SelectionError) -> Diagnostic {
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
