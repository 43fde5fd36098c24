//! A game in whichever representation suits it.
//!
//! A small game is *listed*. A crowd, or a game with too many states to number, is *symbolic*. A
//! large one that can be numbered is both: each question is first put to the diagrams, for about as
//! many steps as listing would take, and the states are listed only once that has failed.

mod build;
mod overview;
mod reachable;
mod single;

use std::sync::{Arc, Mutex, OnceLock, TryLockError};
use std::time::Duration;

pub use build::Unbuilt;
pub use single::Menu;

use crate::symbolic::Symbolic;
use crate::{Budget, FamilyId, Flaw, FlawKind, Game, Route, StateSpace, States, Stop, Unanswered};

/// How often a thread that waits for another's listing looks for a cancel.
const PATIENCE: Duration = Duration::from_millis(5);

pub struct Board {
    space: Arc<StateSpace>,
    unlisted: Option<Unlisted>,
    listed: OnceLock<Arc<Game>>,
    /// Held while the states are being listed.
    listing: Mutex<()>,
}

struct Unlisted {
    game: Arc<Symbolic>,
    flaws: Vec<Flaw>,
    /// For each family and rule, whether it fires in some member. A sweep does not find out.
    live_rules: Vec<Vec<bool>>,
    /// Unless they are numbered: the states of each family, and all of them.
    members: Vec<States>,
    everything: States,
    /// The steps that a question gets before the states are listed.
    allowance: u64,
    route: Route,
    /// The steps that listing may take.
    budget: u64,
}

impl Board {
    pub(crate) fn of_game(game: Arc<Game>) -> Board {
        Board {
            space: game.space.clone(),
            unlisted: None,
            listed: game.into(),
            listing: Mutex::default(),
        }
    }

    pub fn space(&self) -> &Arc<StateSpace> {
        &self.space
    }

    /// A board with flaws can have its norms validated, but answers nothing.
    pub fn flaws(&self) -> &[Flaw] {
        self.unlisted.as_ref().map_or_else(|| self.game().flaws(), |it| &it.flaws)
    }

    pub fn can_fire(&self, family: FamilyId, rule: usize) -> bool {
        self.unlisted.as_ref().map_or_else(
            || self.game().can_fire(family, rule),
            |it| it.live_rules[family.0].get(rule) != Some(&false),
        )
    }

    /// Whether questions are put to decision diagrams, at least at first.
    pub fn is_symbolic(&self) -> bool {
        self.unlisted.is_some()
    }

    pub(crate) fn symbolic(&self) -> Option<&Arc<Symbolic>> {
        self.unlisted.as_ref().map(|it| &it.game)
    }

    /// For a board whose states have been listed.
    pub(crate) fn game(&self) -> &Game {
        self.listed.get().expect("the states are listed")
    }

    /// The game with its states listed, which is done now if it has not been.
    pub(crate) fn listed(&self, budget: &Budget) -> Result<&Game, Unanswered> {
        while let (None, Some(unlisted)) = (self.listed.get(), &self.unlisted) {
            match self.listing.try_lock() {
                _ if !self.space.is_numbered() => return Err(Stop::OverBudget.into()),
                _ if budget.cancel.is_cancelled() => return Err(Stop::Cancelled.into()),
                Err(TryLockError::WouldBlock) => std::thread::sleep(PATIENCE),
                _ if self.listed.get().is_some() => {}
                _held => {
                    let blueprint = &unlisted.game.blueprint;
                    let budget = Budget { steps: unlisted.budget, cancel: budget.cancel.clone() };
                    let game = Game::build(
                        self.space.clone(),
                        &blueprint.families,
                        blueprint.agents,
                        unlisted.route,
                        None,
                        &budget,
                    )?;
                    self.listed.get_or_init(|| Arc::new(game));
                }
            }
        }
        match self.game().flaws().first().filter(|_| self.unlisted.is_some()) {
            Some(Flaw { state, kind: FlawKind::Undecided(stop), .. }) => Err(stop.at(*state)),
            // The diagrams found no flaw, so only the size of a number can be at fault.
            Some(flaw) => Err(Stop::Overflow.at(flaw.state)),
            None => Ok(self.game()),
        }
    }

    /// The answer of the diagrams if they give one soon enough, and otherwise that of the list.
    pub(crate) fn either<'a, T>(
        &'a self,
        budget: &Budget,
        symbolic: impl Fn(&'a Arc<Symbolic>, &Budget) -> Result<T, Unanswered>,
        listed: impl FnOnce(&'a Game) -> Result<T, Unanswered>,
    ) -> Result<T, Unanswered> {
        let Some(unlisted) = &self.unlisted else { return listed(self.game()) };
        // A trial with few steps is not worth listing the states for.
        let may_list = self.space.is_numbered()
            && (budget.steps >= unlisted.allowance || self.listed.get().is_some());
        match symbolic(&unlisted.game, &budget.at_most(unlisted.allowance)) {
            Err(why) if why.stop != Stop::Cancelled && may_list => {}
            answer => return answer,
        }
        match self.listed(budget).and_then(listed) {
            Err(why) if why.stop != Stop::Cancelled && budget.steps > unlisted.allowance => {
                symbolic(&unlisted.game, budget).map_err(|_| why)
            }
            answer => answer,
        }
    }
}
