//! The values that a group can add to a weighted sum of the options, where they leave no gap.

use smallvec::SmallVec;

use super::group::{Class, Group};
use super::layout::Profile;

/// What one member of a class can add to the quantity.
struct Reach<'a> {
    class: &'a Class,
    /// Weights in order, each with an option that has it.
    steps: SmallVec<[(i64, usize); 4]>,
    widest_gap: i64,
}

impl Reach<'_> {
    fn least(&self) -> i64 {
        self.steps[0].0
    }

    fn span(&self) -> i64 {
        self.steps[self.steps.len() - 1].0 - self.least()
    }
}

impl Group {
    /// The finest classes first, as each fills the gaps of those after it.
    fn reaches(&self, weights: &[i64]) -> SmallVec<[Reach<'_>; 4]> {
        let mut reaches = SmallVec::<[_; 4]>::new();
        for class in &self.classes {
            let mut steps: SmallVec<[_; 4]> =
                class.options.iter().map(|&option| (weights[option], option)).collect();
            steps.sort_unstable();
            let widest_gap = steps.windows(2).map(|pair| pair[1].0 - pair[0].0).max().unwrap_or(0);
            reaches.push(Reach { class, steps, widest_gap });
        }
        reaches.sort_by_key(|reach| reach.widest_gap);
        reaches
    }

    /// The least and greatest value the group can add, if it can surely add every value between.
    pub(crate) fn interval(&self, weights: &[i64]) -> Option<(i64, i64)> {
        self.reaches(weights).iter().try_fold((0, 0), |(low, high), reach| {
            let least = reach.least() * reach.class.size;
            (reach.widest_gap <= high - low + 1)
                .then(|| (low + least, high + least + reach.span() * reach.class.size))
        })
    }

    /// A profile that adds `value`, which lies in the group's interval.
    pub(crate) fn profile_with(&self, weights: &[i64], value: i64) -> Profile {
        let reaches = self.reaches(weights);
        let mut left =
            value - reaches.iter().map(|reach| reach.least() * reach.class.size).sum::<i64>();
        let mut profile = vec![0; weights.len()];
        for reach in reaches.iter().rev() {
            let mut members = reach.class.size;
            for &(weight, option) in reach.steps.iter().rev() {
                let gain = weight - reach.least();
                let count = if gain == 0 { members } else { members.min(left / gain) };
                profile[option] += count;
                (members, left) = (members - count, left - count * gain);
            }
        }
        profile
    }
}
