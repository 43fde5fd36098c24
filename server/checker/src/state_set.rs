//! Sets of states: one bit for each where they are numbered, and otherwise decision diagrams.

use std::ops::Range;

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;

use crate::Stop;
use crate::budget::Meter;
use crate::symbolic::Diagrams;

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

/// Some of the states of one game. What takes or gives indices is for states that are numbered.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StateSet {
    /// Empty if the states are not numbered.
    bits: FixedBitSet,
    /// Present if the set was computed so, and has not been changed.
    diagrams: Option<Arc<Diagrams>>,
}

const WORD: usize = usize::BITS as usize;

impl StateSet {
    pub fn empty(states: usize) -> StateSet {
        StateSet { bits: FixedBitSet::with_capacity(states), diagrams: None }
    }

    pub(crate) fn of_diagrams(diagrams: Diagrams, meter: &Meter) -> Result<StateSet, Stop> {
        Ok(match diagrams.game.space.is_numbered() {
            true => StateSet { bits: diagrams.bits(meter)?, diagrams: Some(Arc::new(diagrams)) },
            false => StateSet::of_exact(diagrams.exact(meter)?),
        })
    }

    /// For states that are not numbered.
    pub(crate) fn of_exact(diagrams: Diagrams) -> StateSet {
        StateSet { bits: FixedBitSet::new(), diagrams: Some(Arc::new(diagrams)) }
    }

    pub(crate) fn diagrams(&self) -> Option<&Arc<Diagrams>> {
        self.diagrams.as_ref()
    }

    fn unnumbered(&self) -> Option<&Diagrams> {
        self.diagrams.as_deref().filter(|it| !it.game.space.is_numbered())
    }

    fn bits_mut(&mut self) -> &mut FixedBitSet {
        self.diagrams = None;
        &mut self.bits
    }

    /// The number of states in the game, if they are numbered.
    pub fn universe(&self) -> usize {
        self.bits.len()
    }

    /// `usize::MAX` if they are more than that, or are a crowd's.
    pub fn count(&self) -> usize {
        match self.unnumbered() {
            Some(_) => {
                self.exact_count().and_then(|count| count.try_into().ok()).unwrap_or(usize::MAX)
            }
            None => self.bits.count_ones(..),
        }
    }

    /// `None` for the states of a crowd.
    pub fn exact_count(&self) -> Option<BigUint> {
        self.unnumbered().map_or_else(|| Some(self.count().into()), Diagrams::count)
    }

    pub fn count_in(&self, states: Range<usize>) -> usize {
        self.bits.count_ones(states)
    }

    #[inline]
    pub fn contains(&self, state: StateId) -> bool {
        self.bits.contains(state.index()) || self.unnumbered().is_some_and(|it| it.contains(state))
    }

    /// In order. Of a crowd's states it gives none.
    pub fn iter(&self) -> impl Iterator<Item = StateId> {
        self.bits
            .ones()
            .map(StateId::new)
            .chain(self.unnumbered().into_iter().flat_map(Diagrams::members))
    }

    #[inline]
    pub fn set(&mut self, state: StateId, member: bool) {
        self.bits_mut().set(state.index(), member);
    }

    pub fn insert_all(&mut self, states: Range<usize>) {
        self.bits_mut().insert_range(states);
    }

    pub(crate) fn complement(&self) -> StateSet {
        let mut complement = self.bits.clone();
        complement.toggle_range(..);
        StateSet { bits: complement, diagrams: None }
    }

    pub(crate) fn union(mut self, other: &StateSet) -> StateSet {
        self.bits_mut().union_with(&other.bits);
        self
    }

    pub(crate) fn intersection(mut self, other: &StateSet) -> StateSet {
        self.bits_mut().intersect_with(&other.bits);
        self
    }

    pub(crate) fn difference(mut self, other: &StateSet) -> StateSet {
        self.bits_mut().difference_with(&other.bits);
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
        let words = self.bits.as_slice();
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
