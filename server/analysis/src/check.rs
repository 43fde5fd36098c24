//! Builds a spec's game and answers its checks.

mod answers;
mod flaws;
mod memory;
mod norms;
mod selections;
mod smaller;
mod start;
mod unbuilt;
mod warnings;
mod world;

use std::sync::{Arc, OnceLock};

use nchatl_checker::{Checker, StateSet};
use nchatl_syntax::Span;

pub(crate) use answers::{QUICK_STEPS, in_parallel};
pub(crate) use flaws::describe_stop;
pub use memory::Memory;
pub(crate) use world::World;

use crate::diagnostic::capped;
use crate::numbered::Numbered;
use crate::obstacle::Obstacle;
use crate::wording::mark;
use crate::{Budget, Cancel, Code, Diagnostic, Route, Severity, Spec, with_stack};
use answers::Outcome;
use start::Searched;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The steps that one job may take; see [`Budget`].
    pub budget: u64,
    pub route: Route,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { budget: Budget::DEFAULT_STEPS, route: Route::Fastest }
    }
}

/// How many of the checks are done. It is first reported once the game is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub done: usize,
    pub total: usize,
}

/// A spec with its answers, as far as they have come.
pub struct Analysis {
    pub(crate) spec: Spec,
    pub(crate) settings: Settings,
    world: OnceLock<World>,
    outcomes: Vec<OnceLock<Outcome>>,
    searched: Vec<OnceLock<Searched>>,
    /// Whether nothing is asked but the verdicts at the initial states.
    is_about_start: bool,
    /// Why the work was given up, if it was.
    abandoned: OnceLock<String>,
}

#[derive(Clone)]
pub enum Verdict {
    Pending,
    /// With the reason, as a phrase for the user.
    Unanswered(String),
    /// `passed` is present for an assertion.
    Answered {
        states: Arc<StateSet>,
        passed: Option<bool>,
    },
}

pub struct CheckReport {
    pub name: Option<String>,
    pub is_assertion: bool,
    /// Of its keyword.
    pub keyword: Span,
    pub span: Span,
    pub verdict: Verdict,
    /// The line that `check` prints, which lists the first few states. Past those, its lens has
    /// the [`Analysis::reading`] instead.
    pub title: String,
}

impl Analysis {
    pub fn new(spec: Spec, settings: Settings) -> Analysis {
        let checks = &spec.model.checks;
        Analysis {
            world: OnceLock::new(),
            outcomes: checks.iter().map(|_| OnceLock::new()).collect(),
            searched: checks.iter().map(|_| OnceLock::new()).collect(),
            is_about_start: false,
            abandoned: OnceLock::new(),
            spec,
            settings,
        }
    }

    /// Asks only for the verdicts at the initial states, which the titles then are. If searches
    /// find them all, errors at other states go unreported.
    pub fn of_start(spec: Spec, settings: Settings) -> Analysis {
        Analysis { is_about_start: true, ..Analysis::new(spec, settings) }
    }

    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// Builds the game, then answers every check. False if it was cancelled first.
    pub fn run(
        &self,
        memory: &mut Memory,
        cancel: &Cancel,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> bool {
        self.run_reporting(memory, cancel, &|_| (), progress)
    }

    /// The same, but for a spec with `reachable`, `exploring` is told how many states have been found.
    pub fn run_reporting(
        &self,
        memory: &mut Memory,
        cancel: &Cancel,
        exploring: &(dyn Fn(usize) + Sync),
        progress: &(dyn Fn(Progress) + Sync),
    ) -> bool {
        let is_built = match self.is_about_start {
            true => self.build_or_search(memory, cancel, exploring),
            false => self.build(memory, cancel, exploring),
        };
        if !is_built {
            memory.sweep(false);
            return self.is_about_start && !cancel.is_cancelled();
        }
        let is_complete = with_stack(|| self.answer_all(cancel, progress));
        memory.sweep(is_complete && self.world.get().is_some_and(|world| world.checker.is_some()));
        if is_complete {
            self.search_from_start(cancel, &|| ());
        }
        is_complete
    }

    /// Builds the game and its norms, which is all that explanations need. False if it was
    /// cancelled.
    pub fn prepare(&self, memory: &mut Memory, cancel: &Cancel) -> bool {
        self.build(memory, cancel, &|_| ())
    }

    fn build(
        &self,
        memory: &mut Memory,
        cancel: &Cancel,
        exploring: &(dyn Fn(usize) + Sync),
    ) -> bool {
        let world = self.new_world(memory, cancel, exploring);
        world.is_some_and(|world| self.world.set(world).is_ok())
    }

    /// `None` if it was cancelled.
    fn new_world(
        &self,
        memory: &mut Memory,
        cancel: &Cancel,
        exploring: &(dyn Fn(usize) + Sync),
    ) -> Option<World> {
        let budget = self.budget(cancel);
        with_stack(|| World::new(&self.spec, memory, self.settings.route, &budget, exploring)).ok()
    }

    /// Gives up on the checks that have no answer yet, with this reason on their lenses.
    pub fn abandon(&self, reason: &str) {
        self.abandoned.get_or_init(|| reason.to_owned());
        for (check, outcome) in self.outcomes.iter().enumerate() {
            let reason = self.spec.model.checks[check]
                .query
                .as_ref()
                .err()
                .map_or(reason.to_owned(), Obstacle::to_string);
            outcome.get_or_init(|| Outcome::unanswered(reason));
        }
    }

    pub(crate) fn budget(&self, cancel: &Cancel) -> Budget {
        Budget { steps: self.settings.budget, cancel: cancel.clone() }
    }

    pub(crate) fn built(&self) -> Result<&World, Obstacle> {
        self.world.get().ok_or_else(|| {
            self.abandoned.get().cloned().map_or(Obstacle::StillBuilding, Obstacle::Abandoned)
        })
    }

    pub(crate) fn checker(&self) -> Result<&Checker, Obstacle> {
        Ok(self.built()?.under(&[])?.0)
    }

    /// The spec with its states. Until the game is built, those are the declared ones, and none is
    /// initial.
    pub(crate) fn numbered(&self) -> Numbered<'_> {
        self.world.get().map_or(Numbered::unbuilt(&self.spec), |world| world.numbered(&self.spec))
    }

    /// What is known so far, in the order of the text.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let of_world = self.world.get().into_iter().flat_map(|world| &world.diagnostics);
        let of_checks = self.outcomes.iter().filter_map(|outcome| outcome.get()?.diagnostic());
        let checks = || 0..self.outcomes.len();
        let of_searches = checks().filter_map(|check| self.searched(check)?.failure.as_ref());
        let is_known = |check| {
            self.is_settled_at_start(check)
                || matches!(self.verdict(check), Verdict::Answered { .. })
        };
        // A limit is no error if all that was asked has been found in spite of it. Warnings about
        // the game would come and go with whether it is built before the searches end.
        let is_served = self.is_about_start && !checks().is_empty() && checks().all(is_known);
        let is_shown = |it: &&Diagnostic| match it.code {
            Code::Limit => !is_served,
            code => !self.is_about_start || code.severity() == Severity::Error,
        };
        let found = of_world.chain(of_checks).filter(is_shown);
        capped(self.spec.diagnostics.iter().chain(found).chain(of_searches))
    }

    pub(crate) fn verdict(&self, check: usize) -> Verdict {
        match (self.outcomes[check].get(), &self.spec.model.checks[check].query) {
            (Some(outcome), _) => outcome.verdict.clone(),
            (None, Err(reason)) => Verdict::Unanswered(reason.to_string()),
            (None, Ok(_)) => Verdict::Pending,
        }
    }

    pub fn checks(&self) -> Vec<CheckReport> {
        let tree = &self.spec.tree;
        let report = |(check, info): (usize, &crate::model::CheckInfo)| {
            let syntax = info.syntax(tree);
            let verdict = self.verdict(check);
            let title = self.title(check, &verdict);
            let name = syntax.name.map(|name| tree.spelling(name).into_owned());
            let span = tree.statements[info.statement].span;
            CheckReport {
                name,
                is_assertion: syntax.is_assertion,
                keyword: syntax.keyword,
                span,
                verdict,
                title,
            }
        };
        self.spec.model.checks.iter().enumerate().map(report).collect()
    }

    fn title(&self, check: usize, verdict: &Verdict) -> String {
        let is_enough = self.is_about_start && self.is_settled_at_start(check);
        match (verdict, self.searched(check).filter(|_| is_enough)) {
            (_, Some(searched)) => searched.title(),
            (Verdict::Pending, _) => "not checked: still working…".to_owned(),
            (Verdict::Unanswered(reason), _) => format!("not checked: {reason}"),
            (Verdict::Answered { passed, .. }, _) => {
                let title = self.outcomes[check].get().and_then(|outcome| {
                    let tally = outcome.tally.as_ref()?;
                    let is_enough = self.is_about_start && !self.is_about_other_states(check);
                    let start = tally.start().filter(|_| is_enough);
                    Some(start.map_or_else(|| tally.title(outcome.place()), str::to_owned))
                });
                format!("{}{}", mark(*passed), title.unwrap_or_default())
            }
        }
    }

    /// For the check at this place among [`Analysis::checks`], if it holds at too many states to
    /// list: its verdict at the start, and where it holds as a condition or else as a count. A
    /// check that is not answered has a reading if a search has found its verdict at the start.
    pub fn reading(&self, check: usize) -> Option<String> {
        if self.is_about_start {
            return None;
        }
        if let Some(searched) = self.searched(check) {
            let reason = match (self.verdict(check), self.abandoned.get()) {
                (Verdict::Pending, _) => "still working…",
                (Verdict::Unanswered(reason), Some(abandoned)) if reason == *abandoned => abandoned,
                _ => "the game is too large",
            };
            return Some(format!("{} · not checked elsewhere: {reason}", searched.title()));
        }
        let outcome = self.outcomes[check].get()?;
        let Verdict::Answered { passed, .. } = &outcome.verdict else { return None };
        let tally = outcome.tally.as_ref().filter(|tally| tally.is_abridged())?;
        Some(format!("{}{}", mark(*passed), tally.reading(outcome.place())))
    }

    /// Whether the check at this place holds at every initial state, if that is known.
    pub fn holds_initially(&self, check: usize) -> Option<bool> {
        let tally = self.outcomes[check].get().and_then(|outcome| outcome.tally.as_ref());
        tally.map(|it| it.holds_initially).or_else(|| Some(self.searched(check)?.holds()))
    }

    /// Whether the assertion at this place passes, if that is known.
    pub fn passes(&self, check: usize) -> Option<bool> {
        match self.verdict(check) {
            Verdict::Answered { passed, .. } => passed,
            _ => self.searched(check)?.passed,
        }
    }

    /// For each state declaration, its name and an expression that is true exactly at those of its
    /// members which are among the states of a verdict, if there is a short one.
    pub fn conditions(
        &self,
        states: &Arc<StateSet>,
        cancel: &Cancel,
    ) -> Vec<(String, Option<String>)> {
        let conditions =
            |checker| self.numbered().conditions(checker, states, &self.budget(cancel));
        with_stack(|| self.checker().map(conditions).unwrap_or_default())
    }

    /// Whether the state with this name is among those of a verdict. The error says why there is no such state.
    pub fn is_among(&self, state: &str, states: &StateSet) -> Result<bool, String> {
        Ok(states.contains(self.numbered().find_state(state)?))
    }

    /// The names of the states of a verdict, in order. Of a crowd's there are none.
    pub fn state_names(&self, states: &StateSet) -> impl Iterator<Item = String> {
        let spec = self.numbered();
        states.iter().map(move |state| spec.state_name(state))
    }
}
