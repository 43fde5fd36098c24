//! Which representation a game gets.

use std::sync::{Arc, Mutex, OnceLock};

use super::{Board, Unlisted};
use crate::arena::Set;
use crate::explore::Groundwork;
use crate::symbolic::Symbolic;
use crate::{
    Blueprint, Budget, Context, FamilyId, Game, Hindrance, Route, Selection, StateSpace, States,
    Stop, Unexplored, with_stack,
};

/// About the steps that listing takes for a state whose targets read counts, and for any other.
const COUNTED_STATE_COST: u64 = 600;
const PLAIN_STATE_COST: u64 = 30;

/// Diagrams are not tried for a game that is listed in fewer steps.
pub(super) const WORTH_DIAGRAMS: u64 = 1_000_000;

/// Steps on large diagrams take longer than those of a list, by about this factor.
const SHARE_FOR_BUILDING: u64 = 6;

/// With no more agents, a state has few profiles, and listing them is quick.
const FEW_AGENTS: i64 = 24;

/// Why there is no board.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Unbuilt {
    /// What play reaches could be found in neither way.
    Unexplored(Unexplored),
    /// The states cannot be listed, and this keeps them from being sets of diagrams.
    Hindered(Hindrance),
}

impl From<Stop> for Unbuilt {
    fn from(stop: Stop) -> Unbuilt {
        Unbuilt::Hindered(Hindrance::Stopped(stop))
    }
}

/// What building a board needs, whichever way it goes.
#[derive(Clone, Copy)]
pub(super) struct Builder<'a> {
    pub blueprint: &'a Blueprint,
    pub route: Route,
    pub budget: &'a Budget,
    earlier: Option<&'a Board>,
}

impl Board {
    /// `declared` is the numbering of the declared states, if they have one and are the game's. An
    /// `earlier` board only makes it quicker. `exploring` is told how many states have been reached.
    pub fn new(
        blueprint: &Blueprint,
        declared: Option<Arc<StateSpace>>,
        route: Route,
        earlier: Option<&Board>,
        budget: &Budget,
        exploring: &(dyn Fn(usize) + Sync),
    ) -> Result<Board, Unbuilt> {
        let builder = Builder { blueprint, route, budget, earlier };
        if let Some(space) = declared {
            return builder.declared(space);
        }
        match &blueprint.starts {
            Some(starts) if blueprint.locals == 0 && blueprint.sweep.is_none() => {
                builder.reachable(starts, exploring)
            }
            _ => builder
                .build_diagrams(None, budget.steps, &|_| budget.steps)
                .map_err(Unbuilt::Hindered),
        }
    }
}

impl Builder<'_> {
    fn declared(&self, space: Arc<StateSpace>) -> Result<Board, Unbuilt> {
        let Builder { blueprint, route, budget, .. } = *self;
        let cost = listing_cost(blueprint, &space);
        let is_promising =
            route == Route::Fastest && cost >= WORTH_DIAGRAMS && suits_diagrams(blueprint);
        let steps = if route.is_symbolic() { budget.steps } else { cost.min(budget.steps) };
        let numbering = Some(space.clone()).filter(|_| route != Route::Symbolic);
        let board = if is_promising || route.is_symbolic() {
            self.diagrams(numbering, steps, &|_| steps)?
        } else {
            None
        };
        board.map_or_else(|| self.list(space, Vec::new()), Ok)
    }

    pub(super) fn list(
        &self,
        space: Arc<StateSpace>,
        groundwork: Vec<Option<Groundwork<'_>>>,
    ) -> Result<Board, Unbuilt> {
        let Builder { blueprint, route, budget, earlier } = *self;
        let earlier = earlier.and_then(|board| board.listed.get()).map(|game| &**game);
        let game = Game::build_on(
            groundwork,
            space,
            &blueprint.families,
            blueprint.agents,
            route,
            earlier,
            budget,
        )?;
        Ok(Board::of_game(Arc::new(game)))
    }

    /// `None` if listing is to be tried instead.
    pub(super) fn diagrams(
        &self,
        declared: Option<Arc<StateSpace>>,
        steps: u64,
        allowance: &dyn Fn(usize) -> u64,
    ) -> Result<Option<Board>, Stop> {
        match self.build_diagrams(declared, steps, allowance) {
            Err(Hindrance::Stopped(Stop::Cancelled)) => Err(Stop::Cancelled),
            // The list names the first state that has a flaw.
            board => Ok(board.ok().filter(|it| it.flaws().is_empty() || !it.space.is_numbered())),
        }
    }

    /// For a number of states, `allowance` gives the steps that a question gets before they are
    /// listed. Building gets `steps`, or a share of the allowance for the states found, if that is more.
    fn build_diagrams(
        &self,
        declared: Option<Arc<StateSpace>>,
        steps: u64,
        allowance: &dyn Fn(usize) -> u64,
    ) -> Result<Board, Hindrance> {
        let Builder { blueprint, route, budget, .. } = *self;
        let meter = budget.at_most(steps).meter();
        let mut blueprint = blueprint.clone();
        if blueprint.starts.as_ref().is_some_and(Vec::is_empty) {
            blueprint.starts = Some(blueprint.first_state(&meter).into_iter().collect());
        }
        let for_building = |states| allowance(states) / SHARE_FOR_BUILDING;
        with_stack(|| {
            let game = Arc::new(Symbolic::new(&blueprint, declared, route, &for_building, &meter)?);
            let flaws = game.flaws(&meter)?;

            let live_rules = match blueprint.sweep {
                Some(_) => vec![Vec::new(); blueprint.families.len()],
                None => game.live_rules(&Context::default(), &meter)?,
            };
            let is_numbered = game.space.is_numbered();
            let members = |family| {
                let whole = game
                    .selected(&Selection::of(FamilyId(family)), &meter)
                    .map_err(|error| error.stop())?;
                States::of_diagrams(&whole, &meter)
            };
            let unlisted = Unlisted {
                members: (0..if is_numbered { 0 } else { live_rules.len() })
                    .map(members)
                    .collect::<Result<_, _>>()?,
                everything: if is_numbered {
                    States::default()
                } else {
                    States::of_diagrams(&game.nothing().complement(), &meter)?
                },
                allowance: if is_numbered { allowance(game.space.len()) } else { u64::MAX },
                game: game.clone(),
                flaws,
                live_rules,
                route,
                budget: budget.steps,
            };
            Ok(Board {
                space: game.space.clone(),
                unlisted: Some(unlisted),
                listed: OnceLock::new(),
                listing: Mutex::default(),
            })
        })
    }
}

fn has_counted_target(blueprint: &Blueprint, family: usize) -> bool {
    blueprint.families[family]
        .rules
        .iter()
        .flat_map(|rule| &rule.target)
        .any(|target| target.reads_counts())
}

fn listing_cost(blueprint: &Blueprint, space: &StateSpace) -> u64 {
    let cost = |family| {
        if has_counted_target(blueprint, family) { COUNTED_STATE_COST } else { PLAIN_STATE_COST }
    };
    (0..blueprint.families.len())
        .map(|family| space.members(FamilyId(family)).len() as u64 * cost(family))
        .sum()
}

/// Diagrams gain where a state has very many successors, or is many small variables. Where play
/// moves in small steps, as on a grid, they need a round for each step, and gain nothing.
fn suits_diagrams(blueprint: &Blueprint) -> bool {
    let is_counted =
        (0..blueprint.families.len()).any(|family| has_counted_target(blueprint, family));
    is_counted
        && (blueprint.agents > FEW_AGENTS || crate::symbolic::has_many_small_parameters(blueprint))
}
