//! What is kept across edits for as long as the game stays the same.
//!
//! An entry is found by what was asked (bans, or sides and state sets), not by its text, so no
//! edit can make it stale.

use std::sync::Arc;

use crate::describe::{Description, Wanted};
use crate::fixpoint::Operators;
use crate::memo::Memo;
use crate::{Ban, Budget, Game, Norm, Unanswered};

/// It must be used with one game alone.
#[derive(Default)]
pub struct Cache {
    pub(crate) operators: Operators<Game>,
    norms: Memo<Vec<Ban>, Arc<Norm>>,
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

    /// Ends a run, and drops what it did not use. One that was cut short also keeps what the last
    /// complete run used.
    pub fn sweep(&self, is_complete: bool) {
        self.operators.sweep(is_complete);
        self.norms.sweep(is_complete);
        self.descriptions.sweep(is_complete);
    }

    /// How many operators have been computed rather than found here.
    pub fn solved(&self) -> usize {
        self.operators.computed()
    }

    /// How many norms have been built rather than found here.
    pub fn norms_built(&self) -> usize {
        self.norms.computed()
    }
}
