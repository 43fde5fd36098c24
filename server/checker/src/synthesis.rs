//! Further bans that make a formula hold.
//!
//! For one operator, some norm for B gives `<B> <<C>> ψ` exactly when B and C together can enforce
//! ψ: `direct` turns their strategy into bans, and lifts what is not needed. Any other formula,
//! and assertions that must be kept, take a `search` over what each state leaves to how many.

mod abilities;
mod affine;
mod direct;
mod draft;
mod lift;
mod search;
mod small_crowd;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use affine::Affine;
use draft::Judge;
pub(crate) use lift::{most, most_trying_first};

use crate::budget::Meter;
use crate::evaluate::{Complying, Evaluation, SharedParts};
use crate::{
    ActionId, Budget, Checker, Coalition, Context, FormulaId, Formulas, Game, Norm, Path, StateId,
    StateSet, States, Stop, Unanswered,
};

/// With up to so many states, listing is quick, and diagrams are not tried first.
const MOST_LISTED: usize = 5_000;

/// The share of the budget that a search gets, and that goes to making bans minimal.
const SEARCH_SHARE: u64 = 4;

/// Where a fixpoint is too hard, a defeat within so many rounds still rules out every norm.
const HORIZONS: [usize; 2] = [1, 4];

/// Each action that is newly forbidden in one state, with whom.
pub(crate) type Forbidden = Vec<(ActionId, Coalition)>;

pub type BansByState = BTreeMap<StateId, Vec<(ActionId, Coalition)>>;

/// That a formula holds at some states, under a norm and the new bans.
#[derive(Clone)]
#[non_exhaustive]
pub struct Demand {
    pub formula: FormulaId,
    pub norm: Option<Arc<Norm>>,
    pub at: States,
}

#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Brief {
    /// The first is the one to be met. Only those who comply in it get new bans.
    pub demands: Vec<Demand>,
    /// The norm that the bans are added to, then each union with it. All must leave everyone an action.
    pub norms: Vec<Arc<Norm>>,
    /// Bans on sets of states have been tried, so the states are to be listed if they can be.
    pub is_second_try: bool,
}

/// A ban on a set of states that are not listed.
#[non_exhaustive]
pub struct SetBan {
    pub action: ActionId,
    pub agents: Coalition,
    /// It is for those of the agents who are in this local state.
    pub local: Option<usize>,
    /// It is only for those of the agents up to this one.
    pub last: Option<Affine>,
    /// It must apply here.
    pub needed: Arc<StateSet>,
    /// Here too, and wherever it forbids nothing.
    pub exact: Arc<StateSet>,
    /// It does no harm anywhere in here, though it is then not minimal.
    pub harmless: Arc<StateSet>,
}

#[non_exhaustive]
pub enum Mending {
    /// With whether they are proved to be minimal.
    Listed(BansByState, bool),
    /// Alternatives, the plainest first. They are for the first demand alone.
    Symbolic(Vec<(Vec<SetBan>, bool)>),
    Impossible,
    /// The search left out some sets of actions, as an agent has more than so many.
    TooManyActions(usize),
    Unknown,
}

/// A formula that says that a coalition can meet an objective, while some comply.
#[derive(Clone)]
#[non_exhaustive]
pub struct Ability {
    pub formula: FormulaId,
    pub complying: Coalition,
    pub coalition: Coalition,
    pub dual: bool,
    pub path: Path,
}

impl Demand {
    pub fn new(formula: FormulaId, norm: Option<Arc<Norm>>, at: States) -> Demand {
        Demand { formula, norm, at }
    }
}

impl Ability {
    /// Those who comply and are not in the coalition. Only bans on them can help.
    pub(crate) fn helpers(&self) -> Coalition {
        self.complying.difference(&self.coalition)
    }
}

impl Checker {
    /// Bans with which all the demands are met. `progress` is told the share of the search's budget that is spent.
    pub fn synthesize(
        &self,
        brief: &Brief,
        budget: &Budget,
        progress: &dyn Fn(f64),
    ) -> Result<Mending, Unanswered> {
        let goal = &brief.demands[0];
        if !self.may_be_met(goal, budget)? {
            return Ok(Mending::Impossible);
        }
        let abilities = self.formulas.abilities(goal.formula);
        let space = self.board.space();
        if let (Some(game), Some([only])) = (
            self.board.symbolic().filter(|_| {
                let is_large = !space.is_numbered() || space.len() > MOST_LISTED;
                !brief.is_second_try && is_large
            }),
            abilities.as_deref(),
        ) {
            let found = game.mend(self, only, goal, budget)?;
            if !found.is_empty() {
                return Ok(Mending::Symbolic(found));
            }
        }
        if let Some(game) = self.board.symbolic().filter(|_| !space.is_numbered()) {
            let is_crowd = (1..=u64::BITS as usize).contains(&game.blueprint.locals);
            let found = if is_crowd {
                self.synthesize_for_small_crowd(game, brief, budget, progress)?
            } else {
                None
            };
            return Ok(found.unwrap_or(Mending::Unknown));
        }
        let game = self.board.listed(budget)?;
        let brief = self.listed_brief(game, brief, budget)?;
        let meter = budget.meter();
        if let Some(abilities) = &abilities
            && let Some((bans, is_minimal)) =
                direct::mend(self, game, &brief.demands[0], abilities, &meter)?
            && self.meets(game, &brief, &bans, &meter)?
        {
            return match abilities.len() {
                1 => Ok(Mending::Listed(bans, is_minimal)),
                _ => Ok(Judge::new(self, game, &brief, budget, progress)?.lifted(bans)?),
            };
        }
        Ok(Judge::new(self, game, &brief, budget, progress)?.search()?)
    }

    /// The bans of `norm`, lifted as far as the demands allow. Their own norms are without it.
    /// `None` if the states are not listed, or that takes too long.
    pub fn weakest(
        &self,
        norm: &Arc<Norm>,
        brief: &Brief,
        budget: &Budget,
    ) -> Result<Option<BansByState>, Unanswered> {
        if !self.board.space().is_numbered()
            || self.board.space().len() > crate::checker::LISTED_TO_EXPLAIN
        {
            return Ok(None);
        }
        let game = self.board.listed(budget)?;
        let norm = self.listed_norm(game, &Some(norm.clone()), budget)?.expect("there is one");
        let states = (0..game.space.len())
            .map(StateId::new)
            .filter(|&state| !norm.forbidden(state).is_empty());
        let bans: BansByState =
            states.map(|state| (state, norm.forbidden(state).to_vec())).collect();
        let brief = self.listed_brief(game, brief, budget)?;
        Ok(match Judge::new(self, game, &brief, budget, &|_| ())?.lifted(bans.clone())? {
            Mending::Listed(fewer, true) if fewer != bans => Some(fewer),
            _ => None,
        })
    }

    /// False only if no bans can meet it.
    fn may_be_met(&self, demand: &Demand, budget: &Budget) -> Result<bool, Unanswered> {
        let is_soon_lost = || {
            let is_lost =
                |&rounds| matches!(self.meets_bound(demand, Some(rounds), budget), Ok(false));
            HORIZONS.iter().any(is_lost)
        };
        if self.board.symbolic().is_some_and(|game| game.is_eager()) && is_soon_lost() {
            return Ok(false);
        }
        match self.meets_bound(demand, None, budget) {
            Err(why) if why.stop != Stop::Cancelled && is_soon_lost() => Ok(false),
            answer => answer,
        }
    }

    fn meets_bound(
        &self,
        demand: &Demand,
        horizon: Option<usize>,
        budget: &Budget,
    ) -> Result<bool, Unanswered> {
        let mut bounds = Formulas::default();
        let bound = self.formulas.bound(
            demand.formula,
            &Coalition::default(),
            true,
            horizon,
            &mut bounds,
            &budget.meter(),
        )?;
        let checker = Checker::on(self.board.clone(), Arc::new(bounds), self.cache.clone());
        let states = checker.states(
            bound,
            &Context { norm: demand.norm.clone(), ..Context::default() },
            budget,
        )?;
        Ok(demand.at.outside(&states, budget)?.is_empty())
    }

    fn listed_norm(
        &self,
        game: &Game,
        norm: &Option<Arc<Norm>>,
        budget: &Budget,
    ) -> Result<Option<Arc<Norm>>, Unanswered> {
        Ok(self
            .cache
            .listed(game, &Context { norm: norm.clone(), ..Context::default() }, budget)?
            .norm)
    }

    fn listed_brief(
        &self,
        game: &Game,
        brief: &Brief,
        budget: &Budget,
    ) -> Result<Brief, Unanswered> {
        let mut brief = brief.clone();
        for demand in &mut brief.demands {
            demand.norm = self.listed_norm(game, &demand.norm, budget)?;
        }
        for norm in &mut brief.norms {
            *norm = self.listed_norm(game, &Some(norm.clone()), budget)?.expect("there is one");
        }
        Ok(brief)
    }

    /// Whether the bans leave everyone an action, and meet all the demands.
    fn meets(
        &self,
        game: &Game,
        brief: &Brief,
        bans: &BansByState,
        meter: &Meter,
    ) -> Result<bool, Unanswered> {
        let is_legal = |norm: &Arc<Norm>| {
            bans.iter().all(|(&state, more)| {
                lift::leaves_an_action(game, state, &[norm.forbidden(state), more].concat())
            })
        };
        if !brief.norms.iter().skip(1).all(is_legal) {
            return Ok(false);
        }
        for Demand { formula, norm, at } in &brief.demands {
            let norm = Some(Arc::new(Norm::extended(norm.as_deref(), bans)));
            let evaluation = Evaluation {
                arena: game,
                formulas: &self.formulas,
                norm: &norm,
                meter,
                shared_parts: &SharedParts::default(),
                operators: None,
            };
            let states = evaluation.states(*formula, &Complying::default())?;
            if !at.iter().all(|state| states.contains(state)) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
