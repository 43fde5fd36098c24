//! Sets of listed states, with one bit for each.

use std::ops::Range;

use fixedbitset::FixedBitSet;

/// A state's place in the order of declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(u32);

impl StateId {
    pub fn new(index: usize) -> StateId {
        StateId(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Some of the states of one game.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StateSet(FixedBitSet);

const WORD: usize = usize::BITS as usize;

impl StateSet {
    pub fn empty(states: usize) -> StateSet {
        StateSet(FixedBitSet::with_capacity(states))
    }

    /// The number of states in the game.
    pub fn universe(&self) -> usize {
        self.0.len()
    }

    pub fn count(&self) -> usize {
        self.0.count_ones(..)
    }

    pub fn count_in(&self, states: Range<usize>) -> usize {
        self.0.count_ones(states)
    }

    #[inline]
    pub fn contains(&self, state: StateId) -> bool {
        self.0.contains(state.index())
    }

    pub fn iter(&self) -> impl Iterator<Item = StateId> {
        self.0.ones().map(StateId::new)
    }

    #[inline]
    pub fn set(&mut self, state: StateId, member: bool) {
        self.0.set(state.index(), member);
    }

    pub fn insert_all(&mut self, states: Range<usize>) {
        self.0.insert_range(states);
    }

    pub(crate) fn complement(&self) -> StateSet {
        let mut complement = self.0.clone();
        complement.toggle_range(..);
        StateSet(complement)
    }

    pub(crate) fn union(mut self, other: &StateSet) -> StateSet {
        self.0.union_with(&other.0);
        self
    }

    pub(crate) fn intersection(mut self, other: &StateSet) -> StateSet {
        self.0.intersect_with(&other.0);
        self
    }

    pub(crate) fn difference(mut self, other: &StateSet) -> StateSet {
        self.0.difference_with(&other.0);
        self
    }

    /// The first of `states` whose membership is `member`.
    pub fn first_in(&self, states: Range<usize>, member: bool) -> Option<usize> {
        self.words(states, member)
            .find(|&(_, word)| word != 0)
            .map(|(at, word)| at + word.trailing_zeros() as usize)
    }

    pub(crate) fn last_in(&self, states: Range<usize>, member: bool) -> Option<usize> {
        self.words(states, member)
            .rfind(|&(_, word)| word != 0)
            .map(|(at, word)| at + word.ilog2() as usize)
    }

    /// Each word that covers part of `states`, with its first state and only the matching bits set.
    fn words(
        &self,
        states: Range<usize>,
        member: bool,
    ) -> impl DoubleEndedIterator<Item = (usize, usize)> {
        let words = self.0.as_slice();
        (states.start / WORD..states.end.div_ceil(WORD)).map(move |index| {
            let at = index * WORD;
            let from_start = usize::MAX << states.start.saturating_sub(at);
            let before_end = usize::MAX >> (at + WORD).saturating_sub(states.end);
            (at, if member { words[index] } else { !words[index] } & from_start & before_end)
        })
    }

    /// The budget's price for one pass over a set in a game of so many states.
    pub(crate) fn cost(states: usize) -> usize {
        states / (4 * WORD) + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scans_agree_with_a_plain_search() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..3000 {
            let mut set = StateSet::empty(200);
            (0..random.usize(..4)).for_each(|_| set.set(StateId::new(random.usize(..200)), true));
            let set = if random.bool() { set.complement() } else { set };
            let start = random.usize(..=200);
            let states = start..random.usize(start..=200);
            let member = random.bool();
            let matches = |index: &usize| set.contains(StateId::new(*index)) == member;
            assert_eq!(set.first_in(states.clone(), member), states.clone().find(matches));
            assert_eq!(set.last_in(states.clone(), member), states.clone().rfind(matches));
        }
    }
}
