//! Sets of whole numbers as sorted ranges, so that a billion agents take two words.

use smallvec::SmallVec;

/// A set of agents, numbered from 1.
pub type Coalition = Ranges;

/// Inclusive ranges, in order, with a gap between any two.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ranges(SmallVec<[(i64, i64); 2]>);

impl Ranges {
    /// Empty when `low > high`.
    pub fn between(low: i64, high: i64) -> Ranges {
        Ranges((low <= high).then_some((low, high)).into_iter().collect())
    }

    /// The set of [`CHANCE`](crate::CHANCE) alone.
    pub fn chance() -> Ranges {
        Ranges::between(crate::CHANCE, crate::CHANCE)
    }

    /// The rest of so many agents, and chance.
    pub(crate) fn opponents(&self, agents: i64) -> Ranges {
        Ranges::between(1, agents).union(&Ranges::chance()).difference(self)
    }

    pub fn ranges(&self) -> &[(i64, i64)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn size(&self) -> i64 {
        self.0.iter().map(|(low, high)| high - low + 1).sum()
    }

    pub fn contains(&self, member: i64) -> bool {
        self.0
            .get(self.0.partition_point(|&(_, high)| high < member))
            .is_some_and(|&(low, _)| low <= member)
    }

    pub fn union(&self, other: &Ranges) -> Ranges {
        self.0.iter().chain(&other.0).copied().collect()
    }

    pub fn intersection(&self, other: &Ranges) -> Ranges {
        let (few, many) = if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        let parts = few.0.iter().flat_map(|&(low, high)| {
            many.overlapping(low, high).map(move |(from, to)| (from.max(low), to.min(high)))
        });
        Ranges(parts.collect())
    }

    pub fn difference(&self, other: &Ranges) -> Ranges {
        let mut left = SmallVec::new();
        for &(mut low, high) in &self.0 {
            for (from, to) in other.overlapping(low, high) {
                if low < from {
                    left.push((low, from - 1));
                }
                low = to + 1;
            }
            if low <= high {
                left.push((low, high));
            }
        }
        Ranges(left)
    }

    /// The set whose member `k` is bit `k - 1`.
    pub(crate) fn from_bits(mut bits: u64) -> Ranges {
        let mut ranges = SmallVec::new();
        while bits != 0 {
            let start = bits.trailing_zeros();
            let end = start + (bits >> start).trailing_ones();
            ranges.push((i64::from(start) + 1, i64::from(end)));
            bits &= u64::MAX.unbounded_shl(end);
        }
        Ranges(ranges)
    }

    /// The reverse, for members from 1 to 63.
    pub(crate) fn to_bits(&self) -> u64 {
        self.0.iter().map(|&(low, high)| (1 << high) - (1 << (low - 1))).sum()
    }

    /// The `count` least members.
    pub fn first(&self, mut count: i64) -> Ranges {
        let taken = self.0.iter().map_while(|&(low, high)| {
            let size = count.min(high - low + 1);
            count -= size;
            (size > 0).then_some((low, low + size - 1))
        });
        Ranges(taken.collect())
    }

    /// The `count` greatest members.
    pub fn last(&self, count: i64) -> Ranges {
        self.difference(&self.first(self.size() - count))
    }

    fn overlapping(&self, low: i64, high: i64) -> impl Iterator<Item = (i64, i64)> {
        let start = self.0.partition_point(|&(_, to)| to < low);
        self.0[start..].iter().copied().take_while(move |&(from, _)| from <= high)
    }
}

/// The union of inclusive ranges, given in any order.
impl FromIterator<(i64, i64)> for Ranges {
    fn from_iter<I: IntoIterator<Item = (i64, i64)>>(ranges: I) -> Ranges {
        let mut ranges: SmallVec<[(i64, i64); 2]> =
            ranges.into_iter().filter(|(low, high)| low <= high).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let joins = next.0 <= kept.1 + 1;
            if joins {
                kept.1 = kept.1.max(next.1);
            }
            joins
        });
        Ranges(ranges)
    }
}

/// Splits each block that `by` cuts in two; `mark` updates the tag of the parts inside `by`.
pub(crate) fn refine<T: Clone>(
    blocks: &mut Vec<(Coalition, T)>,
    by: &Coalition,
    mut mark: impl FnMut(&mut T),
) {
    for index in 0..blocks.len() {
        // Among few agents nearly every block is one agent, which nothing splits.
        if let [(agent, last)] = *blocks[index].0.ranges()
            && agent == last
        {
            if by.contains(agent) {
                mark(&mut blocks[index].1);
            }
            continue;
        }
        let inside = blocks[index].0.intersection(by);
        if inside.is_empty() {
            continue;
        }
        let outside = blocks[index].0.difference(by);
        if !outside.is_empty() {
            blocks.push((outside, blocks[index].1.clone()));
            blocks[index].0 = inside;
        }
        mark(&mut blocks[index].1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operations_agree_with_bit_masks() {
        let set = |mask: u32| {
            (0..32).filter(|bit| mask >> bit & 1 == 1).map(|bit| (bit, bit)).collect::<Ranges>()
        };
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let a = random.u32(..);
            let b = random.u32(..) & random.u32(..);
            assert_eq!(set(a).union(&set(b)), set(a | b));
            assert_eq!(set(a).intersection(&set(b)), set(a & b));
            assert_eq!(set(a).difference(&set(b)), set(a & !b));
            assert_eq!(Ranges::from_bits(a.into()).to_bits(), a.into());
            assert_eq!(Ranges::from_bits((a >> 1).into()), set(a & !1));
            assert_eq!(set(a).size(), a.count_ones().into());
            assert_eq!(set(a).contains(7), a >> 7 & 1 == 1);
            assert_eq!(set(a).first((a & 0xfff).count_ones().into()), set(a & 0xfff));
        }
    }
}
