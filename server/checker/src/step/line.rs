//! A step whose rules read one quantity: the coalition picks a window of its values, which must
//! hold only values that meet the goal.

use smallvec::SmallVec;

use super::group::Class;
use super::{Aim, Goal, Group};
use crate::budget::Meter;
use crate::game::{Line, Profile};
use crate::{StateId, Stop};

/// The least value that `ours` can add such that the goal is met whatever `theirs` adds.
pub(super) fn force(
    line: &Line,
    ours: (i64, i64),
    theirs: (i64, i64),
    goal: &Goal<'_>,
    meter: &Meter,
) -> Result<Option<i64>, Stop> {
    let mut from = ours.0 + theirs.0;
    while let Some(start) = first(line, (from, ours.1 + theirs.0), goal, true, meter)? {
        match first(line, (start, start + theirs.1 - theirs.0), goal, false, meter)? {
            Some(miss) => from = miss + 1,
            None => return Ok(Some(start - theirs.0)),
        }
    }
    Ok(None)
}

/// The first value between `from` and `to` at which the goal is `met`, or is not.
fn first(line: &Line, (from, to): (i64, i64), goal: &Goal<'_>, met: bool, meter: &Meter) -> Result<Option<i64>, Stop> {
    for piece in &line.pieces[line.pieces.partition_point(|piece| piece.high < from)..] {
        let (low, high) = (piece.low.max(from), piece.high.min(to));
        if low > high {
            break;
        }
        let found = match goal.0[piece.rule as usize] {
            Aim::Decided(is_met) => (is_met == met).then_some(low),
            Aim::Membership(states, inside) => {
                let wanted = inside == met;
                let matches = |value: &i64| states.contains(StateId::new(piece.state_at(*value))) == wanted;
                let value_of = |state: usize| low + state.abs_diff(piece.state_at(low)) as i64;
                let (found, per_step) = match piece.stride {
                    0 => (Some(low).filter(matches), i64::MAX),
                    1 => (states.first_in(piece.states(low, high), wanted).map(value_of), 256),
                    -1 => (states.last_in(piece.states(low, high), wanted).map(value_of), 256),
                    _ => ((low..=high).find(matches), 2),
                };
                meter.spend(((found.unwrap_or(high) - low) / per_step) as usize)?;
                found
            }
        };
        meter.spend(2)?;
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}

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
            let mut steps: SmallVec<[_; 4]> = class.options.iter().map(|&option| (weights[option], option)).collect();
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
            (reach.widest_gap <= high - low + 1).then(|| (low + least, high + least + reach.span() * reach.class.size))
        })
    }

    /// A profile that adds `value`, which lies in the group's interval.
    pub(super) fn profile_with(&self, weights: &[i64], value: i64) -> Profile {
        let reaches = self.reaches(weights);
        let mut left = value - reaches.iter().map(|reach| reach.least() * reach.class.size).sum::<i64>();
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
