//! Which declarations play can get to.

use super::Game;
use crate::{Budget, FamilyId, StateId, StateSet, Stop};

impl Game {
    /// The families of which no member is reached from `start`, by any profiles.
    pub fn unreached_families(
        &self,
        start: &StateSet,
        budget: &Budget,
    ) -> Result<Vec<FamilyId>, Stop> {
        let meter = budget.meter();
        let mut is_reached = vec![false; self.actions.len()];
        let mut unreached = is_reached.len();
        let mut seen = start.clone();
        let mut pending: Vec<_> = start.iter().collect();
        while let Some(state) = pending.pop() {
            unreached -= usize::from(!std::mem::replace(
                &mut is_reached[self.space.family_of(state).0],
                true,
            ));
            if unreached == 0 {
                break;
            }
            let fixed = self.successors(state).iter().map(|next| next.index()..next.index() + 1);
            for mut run in fixed.chain(
                self.shape(state)
                    .counted_successors
                    .iter()
                    .map(|run| run.start as usize..run.end as usize),
            ) {
                meter.spend(4 + run.len() / 256)?;
                while let Some(next) = seen.first_in(run.clone(), false) {
                    seen.set(StateId::new(next), true);
                    pending.push(StateId::new(next));
                    run.start = next;
                }
            }
        }
        Ok((0..is_reached.len()).filter(|&family| !is_reached[family]).map(FamilyId).collect())
    }
}
