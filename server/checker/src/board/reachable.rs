//! The board of a game with `reachable`.
//!
//! Nothing tells beforehand whether a list or diagrams find the reachable states sooner. So the two
//! take turns, each with more steps than before.

use std::sync::Arc;

use super::Board;
use super::build::{Builder, Unbuilt, WORTH_DIAGRAMS};
use crate::explore::{self, Exploration};
use crate::symbolic::has_many_small_parameters;
use crate::{Route, Selection, StateSpace, Stop, Unexplored};

/// The steps that the list may have taken in all, and those that the diagrams then get.
const SHORT_TURN: (u64, u64) = (6_000_000, 24_000_000);
const LONG_TURN: (u64, u64) = (150_000_000, u64::MAX);

/// Diagrams take a whole round for each time on a clock, where the list only copies.
const SHORT_TURN_WITH_A_CLOCK: (u64, u64) = (60_000_000, 24_000_000);

/// However many that is, the diagrams get no more than this share of the budget.
const SHARE_OF_DIAGRAMS: u64 = 4;

/// If after so many steps a state costs more than the second number, it has many profiles, and the
/// diagrams get an early turn.
const FIRST_LOOK: u64 = 300_000;
const DEAR_STATE: u64 = 2_000;
const EARLY_TURN: (u64, u64) = (0, 4_000_000);

/// Among many small variables, a start that alone takes so many steps settles that at once.
const GLANCE: u64 = 10_000;

/// With more profiles than this, a state is left to the solver, which does not try each.
const DEAREST_STATE: u64 = 1_000_000;

impl Builder<'_> {
    pub(super) fn reachable(
        &self,
        starts: &[Selection],
        exploring: &(dyn Fn(usize) + Sync),
    ) -> Result<Board, Unbuilt> {
        let Builder { blueprint, route, budget, .. } = *self;
        if route.is_symbolic()
            && let Some(board) = self.diagrams(None, budget.steps, &|_| budget.steps)?
        {
            return Ok(board);
        }
        let plans = explore::plans(blueprint, route);
        let mut exploration = Exploration::new(&blueprint.domains, &plans, starts, budget);
        let mut turns = Vec::new();
        let glance = has_many_small_parameters(blueprint).then_some(GLANCE);
        if route == Route::Fastest {
            for steps in glance.into_iter().chain([FIRST_LOOK]) {
                if let Some(space) = found(exploration.run(steps, exploring))? {
                    return self.list(space, exploration.into_groundwork());
                }
                if exploration.cost_of_a_state() >= GLANCE {
                    break;
                }
            }
            turns.extend((exploration.cost_of_a_state() > DEAR_STATE).then_some(EARLY_TURN));
            let has_clock = plans.iter().any(explore::Plan::has_clock);
            turns.extend([if has_clock { SHORT_TURN_WITH_A_CLOCK } else { SHORT_TURN }, LONG_TURN]);
        }
        for (listing, building) in turns {
            if let Some(space) = found(exploration.run(listing, exploring))? {
                return self.list(space, exploration.into_groundwork());
            }
            if exploration.is_petering_out()
                && let Some(space) = found(exploration.run(listing + listing / 4, exploring))?
            {
                return self.list(space, exploration.into_groundwork());
            }
            let most = budget.steps / SHARE_OF_DIAGRAMS;
            // A glance breaks off in the first state, and so cannot show how dear that is.
            let profiles = glance.map_or(0, |_| exploration.most_profiles_met().min(DEAREST_STATE));
            let cost_of_a_state = exploration.cost_of_a_state().max(profiles);
            let listing_cost = |states: usize| {
                cost_of_a_state.saturating_mul(states as u64).max(WORTH_DIAGRAMS).min(most)
            };
            if let Some(board) = self.diagrams(None, building.min(most), &listing_cost)? {
                return Ok(board);
            }
        }
        let space = exploration.run(budget.steps, exploring).map_err(Unbuilt::Unexplored)?;
        self.list(Arc::new(space), exploration.into_groundwork())
    }
}

/// `None` if diagrams may still do what the list has not.
fn found(explored: Result<StateSpace, Unexplored>) -> Result<Option<Arc<StateSpace>>, Unbuilt> {
    match explored {
        Ok(space) => Ok(Some(Arc::new(space))),
        Err(Unexplored::Stopped(Stop::OverBudget, _) | Unexplored::TooManyStates) => Ok(None),
        Err(why) => Err(Unbuilt::Unexplored(why)),
    }
}
