//! Lifts what is not needed of the bans that a strategy gives.

use std::sync::Arc;

use super::{Mender, SUCCESSORS_TESTED};
use crate::fixpoint::Objective;
use crate::{Ranges, StateId, StateSet, Unanswered};

impl Mender<'_> {
    /// The bans do their job at every point on the way.
    pub(super) fn make_minimal(&mut self, possible: &StateSet) -> Result<(), Unanswered> {
        if let Objective::Reach { won, open } = self.objective.clone() {
            let mut elsewhere = possible.clone();
            for (state, bans) in self.bans.clone() {
                // Play need not get closer at once. It may go to any state that wins without this one.
                elsewhere.set(state, false);
                if self.lifted(state, bans.clone(), &elsewhere)? != bans {
                    let mut open = StateSet::clone(&open);
                    open.set(state, false);
                    let objective = Objective::Reach { won: won.clone(), open: Arc::new(open) };
                    let independent =
                        self.solve(&self.ability.coalition, &self.bans, objective)?.winning;
                    let fewer = self.lifted(state, bans, &independent)?;
                    if fewer.is_empty() {
                        self.bans.remove(&state)
                    } else {
                        self.bans.insert(state, fewer)
                    };
                }
                elsewhere.set(state, true);
            }
        }
        if self.ability.coalition.is_empty() || self.objective.open().is_none() {
            return Ok(());
        }
        let avoidable = self.avoidable()?;
        self.drop_needless(&avoidable)
    }

    /// The states with bans that the coalition may be able to keep play from.
    fn avoidable(&self) -> Result<Vec<StateId>, Unanswered> {
        let mut winning = Arc::unwrap_or_clone(self.winning(&self.bans)?);
        let mut avoidable = self.objective.open().expect("play goes on").clone();
        let mut pending: Vec<_> =
            self.starts.iter().copied().filter(|&start| avoidable.contains(start)).collect();
        pending.iter().for_each(|&start| avoidable.set(start, false));
        while let Some(state) = pending.pop() {
            let bans = self.bans.get(&state).cloned().unwrap_or_default();
            let next: Ranges = self
                .successors(state, &bans, &winning)?
                .iter()
                .flat_map(|it| it.targets.ranges())
                .copied()
                .collect();
            let candidates = next
                .ranges()
                .iter()
                .flat_map(|&(low, high)| low..=high)
                .map(|next| StateId::new(next as usize));
            for next in candidates
                .take(SUCCESSORS_TESTED)
                .filter(|&next| avoidable.contains(next))
                .collect::<Vec<_>>()
            {
                winning.set(next, false);
                if !self.forces(state, &bans, &winning)? {
                    avoidable.set(next, false);
                    pending.push(next);
                }
                winning.set(next, true);
            }
        }
        Ok(self.bans.keys().copied().filter(|&state| avoidable.contains(state)).collect())
    }

    /// Tries these states without their bans, all at once and then by halves.
    fn drop_needless(&mut self, states: &[StateId]) -> Result<(), Unanswered> {
        if states.is_empty() {
            return Ok(());
        }
        let mut fewer = self.bans.clone();
        fewer.retain(|state, _| states.binary_search(state).is_err());
        let winning = self.winning(&fewer)?;
        if self.starts.iter().all(|&start| winning.contains(start)) {
            self.bans = fewer;
        } else if states.len() > 1 {
            let (first, second) = states.split_at(states.len() / 2);
            self.drop_needless(first)?;
            self.drop_needless(second)?;
        }
        Ok(())
    }
}
