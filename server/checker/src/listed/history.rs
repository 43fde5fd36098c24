//! The states that a fixpoint changed, in order.

use std::ops::Range;
use std::sync::OnceLock;

use crate::arena::History;
use crate::{StateId, StateSet};

/// A state's rank is where its round starts in the list.
#[derive(Default)]
pub(crate) struct Changes {
    states: Vec<StateId>,
    round_starts: Vec<u32>,
    /// By state. Only explanations need it.
    ranks: OnceLock<Vec<u32>>,
}

impl Changes {
    pub(super) fn add_round(&mut self, states: &[StateId]) {
        self.round_starts.push(self.states.len() as u32);
        self.states.extend_from_slice(states);
    }

    fn ranks(&self) -> Vec<u32> {
        let mut ranks = vec![0; self.states.iter().max().map_or(0, |last| last.index() + 1)];
        let ends =
            self.round_starts.iter().skip(1).map(|&end| end as usize).chain([self.states.len()]);
        for (&start, end) in self.round_starts.iter().zip(ends) {
            for state in &self.states[start as usize..end] {
                ranks[state.index()] = start;
            }
        }
        ranks
    }
}

impl History<StateSet> for Changes {
    fn end(&self) -> usize {
        self.states.len()
    }

    fn rank(&self, state: StateId) -> usize {
        self.ranks.get_or_init(|| self.ranks()).get(state.index()).map_or(0, |&rank| rank as usize)
    }

    fn undo(&self, set: &mut StateSet, ranks: Range<usize>) {
        for &state in &self.states[ranks] {
            set.set(state, !set.contains(state));
        }
    }
}
