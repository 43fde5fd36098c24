//! Builds a spec's game and answers its checks.

mod answers;
mod flaws;
mod memory;
mod norms;
mod race;
mod reports;
mod selections;
mod smaller;
mod start;
mod unbuilt;
mod warnings;
mod world;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use nchatl_checker::{Checker, StateSet};

pub(crate) use answers::{QUICK_STEPS, in_parallel};
pub(crate) use flaws::describe_stop;
pub use memory::Memory;
pub use reports::CheckReport;
pub(crate) use world::World;

use crate::numbered::Numbered;
use crate::obstacle::Obstacle;
use crate::{Budget, Cancel, Route, Spec, with_stack};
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
    /// Searches have found all of those, so that whatever else has been found is not reported.
    is_settled_by_search: AtomicBool,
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

impl Analysis {
    pub fn new(spec: Spec, settings: Settings) -> Analysis {
        let checks = &spec.model.checks;
        Analysis {
            world: OnceLock::new(),
            outcomes: checks.iter().map(|_| OnceLock::new()).collect(),
            searched: checks.iter().map(|_| OnceLock::new()).collect(),
            is_about_start: false,
            is_settled_by_search: AtomicBool::new(false),
            abandoned: OnceLock::new(),
            spec,
            settings,
        }
    }

    /// Asks only for the verdicts at the initial states, which the titles then are. If searches
    /// find them all, an error in a large game can go unreported.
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
        let run = if self.is_about_start { Analysis::race } else { Analysis::run_whole };
        run(self, memory, cancel, exploring, progress)
    }

    fn run_whole(
        &self,
        memory: &mut Memory,
        cancel: &Cancel,
        exploring: &(dyn Fn(usize) + Sync),
        progress: &(dyn Fn(Progress) + Sync),
    ) -> bool {
        let is_complete = self.build(memory, cancel, exploring)
            && with_stack(|| self.answer_all(cancel, progress));
        memory.sweep(is_complete && self.world.get().is_some_and(|world| world.checker.is_some()));
        if is_complete {
            self.search_past_limits(cancel);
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
        let world = with_stack(|| {
            World::new(&self.spec, memory, self.settings.route, &self.budget(cancel), exploring)
        });
        world.is_ok_and(|world| self.world.set(world).is_ok())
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
