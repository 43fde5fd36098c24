//! What is kept across edits for as long as the game stays the same.
//!
//! An entry is found by what was asked (bans, or sides and state sets), not by its text, so no
//! edit can make it stale.

use std::sync::Arc;

use crate::describe::{Description, Wanted};
use crate::fixpoint::Operators;
use crate::memo::Memo;
use crate::symbolic::Symbolic;
use crate::{Ban, Board, Budget, Context, Game, Norm, Stop, Unanswered};

/// It must be used with one game alone.
#[derive(Default)]
pub struct Cache {
    pub(crate) operators: Operators<Game>,
    pub(crate) symbolic_operators: Operators<Arc<Symbolic>>,
    norms: Memo<Vec<Ban>, Arc<Norm>>,
    symbolic_norms: Memo<Vec<Ban>, Arc<Norm>>,
    /// Sets of diagrams as they leave the checker, which takes a pass over any numbered states.
    pub(crate) state_sets: Memo<Arc<crate::symbolic::Diagrams>, Arc<crate::StateSet>>,
    pub(crate) descriptions: Memo<Wanted, Option<Description>>,
}

impl Cache {
    /// [`Norm::build`], unless the same bans have been built before.
    pub fn norm(
        &self,
        game: &Game,
        bans: Vec<Ban>,
        budget: &Budget,
    ) -> Result<Arc<Norm>, Unanswered> {
        let meter = budget.meter();
        self.norms
            .get_or_compute(bans, &meter, |bans| Norm::metered(game, bans, &meter).map(Arc::new))
    }

    /// The same, for a game in any representation.
    pub fn norm_on(
        &self,
        board: &Board,
        bans: Vec<Ban>,
        budget: &Budget,
    ) -> Result<Arc<Norm>, Unanswered> {
        let symbolic = |game: &Arc<Symbolic>, budget: &Budget| {
            let meter = budget.meter();
            self.symbolic_norms.get_or_compute(bans.clone(), &meter, |bans| {
                let bans = Arc::from(&bans[..]);
                let checked = game.check_bans(&bans, &meter)?;
                // The list names the first state that shows a flaw.
                if game.space.is_numbered() && !checked.1.is_empty() {
                    return Err(Stop::Overflow.into());
                }
                Ok(Arc::new(Norm::of_bans(bans, checked)))
            })
        };
        board.either(budget, symbolic, |game| self.norm(game, bans.clone(), budget))
    }

    /// The context with its norm worked out for each state.
    pub(crate) fn listed(
        &self,
        game: &Game,
        context: &Context,
        budget: &Budget,
    ) -> Result<Context, Unanswered> {
        let Some(norm) = context.norm.as_ref().filter(|norm| !norm.bans.is_empty()) else {
            return Ok(context.clone());
        };
        let norm = self.norm(game, norm.bans.to_vec(), budget)?;
        norm.flaws()
            .is_empty()
            .then_some(Context { norm: Some(norm), ..context.clone() })
            .ok_or(Stop::Overflow.into())
    }

    /// Ends a run, and drops what it did not use. One that was cut short also keeps what the last
    /// complete run used.
    pub fn sweep(&self, is_complete: bool) {
        self.operators.sweep(is_complete);
        self.symbolic_operators.sweep(is_complete);
        self.norms.sweep(is_complete);
        self.symbolic_norms.sweep(is_complete);
        self.descriptions.sweep(is_complete);
        self.state_sets.sweep(is_complete);
    }

    /// How many operators have been computed rather than found here.
    pub fn solved(&self) -> usize {
        self.operators.computed() + self.symbolic_operators.computed()
    }

    /// How many norms have been built rather than found here.
    pub fn norms_built(&self) -> usize {
        self.norms.computed() + self.symbolic_norms.computed()
    }
}
