//! The point with the least sum that has a property, by branch and bound over boxes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Stop;

pub(super) trait Property {
    /// False only if the property fails at each point between the two corners whose sum is at most
    /// `slack` above the lower one's. Exact for a single point.
    fn is_possible(&self, low: &[i64], high: &[i64], slack: i64) -> Result<bool, Stop>;

    /// Is told what has been proved so far.
    fn report(&self, least: &Least);
}

pub(super) struct Least {
    pub best: Option<Vec<i64>>,
    /// No point with a smaller sum has the property.
    pub at_least: i64,
    pub stopped: Option<Stop>,
}

/// Searches `0..=sizes`, whose top corner may be known to have the property. Fails only if
/// cancelled.
pub(super) fn least(
    sizes: &[i64],
    top_has_it: bool,
    property: &impl Property,
) -> Result<Least, Stop> {
    let mut least = Least { best: top_has_it.then(|| sizes.to_vec()), at_least: 0, stopped: None };
    least.stopped = least.search(sizes, property).err();
    if least.stopped == Some(Stop::Cancelled) { Err(Stop::Cancelled) } else { Ok(least) }
}

fn sum(point: &[i64]) -> i64 {
    point.iter().sum()
}

impl Least {
    fn search(&mut self, sizes: &[i64], property: &impl Property) -> Result<(), Stop> {
        self.descend(property)?;
        self.follow_bound(sizes, property)?;
        if self.best.as_deref().is_some_and(|best| sum(best) <= self.at_least) {
            return Ok(());
        }
        // Lowest corner first, so that the one being examined bounds all that are left.
        let mut boxes = BinaryHeap::from([Reverse((0, vec![0; sizes.len()], sizes.to_vec()))]);
        while let Some(Reverse((floor, low, mut high))) = boxes.pop() {
            let slack = self.best.as_ref().map_or(i64::MAX / 2, |best| sum(best) - 1 - floor);
            if slack < 0 {
                break;
            }
            self.at_least = self.at_least.max(floor);
            property.report(self);
            high.iter_mut().zip(&low).for_each(|(high, low)| *high = (*high).min(low + slack));
            if !property.is_possible(&low, &high, slack)? {
                continue;
            }
            let Some(widest) = (0..low.len())
                .filter(|&it| low[it] < high[it])
                .max_by_key(|&it| high[it] - low[it])
            else {
                self.best = Some(low);
                break;
            };
            if sum(&high) - floor <= slack && property.is_possible(&high, &high, 0)? {
                self.best = Some(high.clone());
                self.descend(property)?;
            }
            let mut lower_high = high.clone();
            let mut upper_low = low.clone();
            lower_high[widest] = low[widest] + (high[widest] - low[widest]) / 2;
            upper_low[widest] = lower_high[widest] + 1;
            boxes.extend([
                Reverse((floor, low, lower_high)),
                Reverse((sum(&upper_low), upper_low, high)),
            ]);
        }
        self.at_least = self.best.as_deref().map_or(0, sum);
        Ok(())
    }

    /// Finds the least sum that the bound allows, and halves boxes towards a point with that sum.
    /// Where the bound is exact, as in a weighted vote, that point is the answer.
    fn follow_bound(&mut self, sizes: &[i64], property: &impl Property) -> Result<(), Stop> {
        let mut low = vec![0; sizes.len()];
        let to_beat = self.best.as_deref().map_or(sum(sizes) + 1, sum);
        let mut allowed = to_beat;
        // Descending has usually found the answer, so one less is tried first.
        let mut probe = to_beat - 1;
        while self.at_least < allowed {
            property.report(self);
            match property.is_possible(&low, sizes, probe)? {
                true => allowed = probe,
                false => self.at_least = probe + 1,
            }
            probe = self.at_least + (allowed - self.at_least) / 2;
        }
        if allowed == to_beat {
            return Ok(());
        }
        let mut high = sizes.to_vec();
        for coordinate in 0..sizes.len() {
            high[coordinate] = high[coordinate].min(allowed - sum(&low));
            while low[coordinate] < high[coordinate] {
                let bottom = low[coordinate];
                low[coordinate] = high[coordinate] - (high[coordinate] - bottom - 1) / 2;
                if !property.is_possible(&low, &high, allowed - sum(&low))? {
                    high[coordinate] = low[coordinate] - 1;
                    low[coordinate] = bottom;
                }
            }
        }
        if property.is_possible(&low, &low, 0)? {
            self.best = Some(low);
        }
        Ok(())
    }

    /// Improves the best point by bisecting each coordinate. Every point it keeps has been tested,
    /// so this is sound even where the property is not monotone.
    fn descend(&mut self, property: &impl Property) -> Result<(), Stop> {
        let Some(best) = &mut self.best else { return Ok(()) };
        for coordinate in (0..best.len()).rev() {
            let mut floor = 0;
            let mut probe = best.clone();
            probe[coordinate] = 0;
            while floor < best[coordinate] {
                if property.is_possible(&probe, &probe, 0)? {
                    best[coordinate] = probe[coordinate];
                } else {
                    floor = probe[coordinate] + 1;
                }
                probe[coordinate] = floor + (best[coordinate] - floor) / 2;
            }
        }
        Ok(())
    }
}
