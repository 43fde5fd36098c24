//! Finds where membership in a set changes along a long stretch of states, without reading them
//! all.

use crate::{StateId, StateSet};

/// Renumbers the states so that those at a distance of `stride` become neighbours.
#[derive(Clone, Copy)]
pub(super) struct Lanes {
    stride: usize,
    length: usize,
}

impl Lanes {
    pub(super) fn new(stride: usize, states: usize) -> Lanes {
        Lanes { stride, length: states.div_ceil(stride) }
    }

    #[inline]
    pub(super) fn place(self, state: usize) -> usize {
        if self.stride == 1 {
            state
        } else {
            state % self.stride * self.length + state / self.stride
        }
    }
}

/// The places whose state differs in membership from the one a stride before it.
pub(super) struct RunIndex {
    lanes: Lanes,
    /// One bit for each place; then one for each word of the level below that is not zero.
    levels: Vec<Vec<u64>>,
}

impl RunIndex {
    pub(super) fn new(lanes: Lanes, set: &StateSet) -> RunIndex {
        let words = |bits: &usize| (*bits > 1).then(|| bits.div_ceil(64));
        let sizes = std::iter::successors(Some(lanes.stride * lanes.length + 2), words).skip(1);
        let mut index = RunIndex { lanes, levels: sizes.map(|size| vec![0; size]).collect() };
        // A set and its complement change at the same places, so the smaller one will do.
        let complement = (2 * set.count() > set.universe()).then(|| set.complement());
        for state in complement.as_ref().unwrap_or(set).iter() {
            index.toggle(state);
        }
        index
    }

    /// Notes that the state has joined or left the set.
    pub(super) fn toggle(&mut self, state: StateId) {
        let place = self.lanes.place(state.index());
        for mut bit in [place, place + 1] {
            for level in &mut self.levels {
                let before = level[bit / 64];
                level[bit / 64] ^= 1 << (bit % 64);
                if before != 0 && level[bit / 64] != 0 {
                    break;
                }
                bit /= 64;
            }
        }
    }

    /// How many strides on from `state`, or back, membership first differs. The answer may lie past
    /// the last state in that direction.
    pub(super) fn distance_to_change(&self, state: usize, is_forward: bool) -> Option<usize> {
        let place = self.lanes.place(state);
        match is_forward {
            true => Some(self.next(0, place + 1)? - place),
            false => Some(place + 1 - self.previous(0, place)?),
        }
    }

    fn next(&self, level: usize, from: usize) -> Option<usize> {
        let words = self.levels.get(level)?;
        match words.get(from / 64)? >> (from % 64) {
            0 => self
                .next(level + 1, from / 64 + 1)
                .map(|word| 64 * word + words[word].trailing_zeros() as usize),
            rest => Some(from + rest.trailing_zeros() as usize),
        }
    }

    fn previous(&self, level: usize, from: usize) -> Option<usize> {
        let words = self.levels.get(level)?;
        match words[from / 64] << (63 - from % 64) {
            0 => self
                .previous(level + 1, (from / 64).checked_sub(1)?)
                .map(|word| 64 * word + words[word].ilog2() as usize),
            rest => Some(from - rest.leading_zeros() as usize),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_walking_along_the_stride() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..200 {
            let states = random.usize(1..9000);
            let stride = random.usize(1..5).pow(3);
            let mut set = StateSet::empty(states);
            set.insert_all(0..random.usize(..states));
            let mut index = RunIndex::new(Lanes::new(stride, states), &set);
            for _ in 0..20 {
                let changed = StateId::new(random.usize(..states));
                set.set(changed, !set.contains(changed));
                index.toggle(changed);
                let start = random.usize(..states);
                let differs =
                    |state| set.contains(StateId::new(state)) != set.contains(StateId::new(start));
                let walks: [Vec<_>; 2] = [
                    (0..=start).rev().step_by(stride).collect(),
                    (start..states).step_by(stride).collect(),
                ];
                for (walk, is_forward) in walks.iter().zip([false, true]) {
                    let found = index
                        .distance_to_change(start, is_forward)
                        .filter(|&distance| distance < walk.len());
                    assert_eq!(found, walk.iter().copied().position(differs));
                }
            }
        }
    }
}
