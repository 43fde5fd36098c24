//! From a profile, or from a move and the replies to it, to the classes of a table.

use std::ops::ControlFlow;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::Stop;
use crate::budget::Meter;
use crate::distinct::Distinct;
use crate::shape::{Group, Layout};

/// The class of each profile of one layout.
pub(crate) struct ProfileClasses {
    profiles: Distinct<i64>,
    of_profile: Vec<u32>,
    count: u32,
}

impl ProfileClasses {
    pub(super) fn new(layout: &Layout) -> ProfileClasses {
        let profiles = Distinct::new(layout.options());
        ProfileClasses { profiles, of_profile: Vec::new(), count: 0 }
    }

    /// Each profile is added once, and classes are numbered from 0 without gaps.
    pub(super) fn add(&mut self, profile: &[i64], class: u32) {
        self.profiles.add(profile);
        self.of_profile.push(class);
        self.count = self.count.max(class + 1);
    }

    pub(crate) fn of(&self, profile: &[i64]) -> usize {
        let number = self.profiles.find(profile).expect("every profile has a class");
        self.of_profile[number as usize] as usize
    }

    /// For each move of `movers`, the classes that `others` can make of it.
    pub(crate) fn by_move(
        &self,
        layout: &Layout,
        [movers, others]: &[Group; 2],
        meter: &Meter,
    ) -> Result<Vec<Box<[u32]>>, Stop> {
        // A side that has all the choices there are can bring about every class.
        let whole = layout.everyone.choices();
        match [movers.choices(), others.choices()] {
            [0, all] if all == whole => {
                meter.spend(4 + self.count as usize)?;
                return Ok(vec![(0..self.count).collect()]);
            }
            [all, 0] if all == whole => {
                meter.spend(8 * self.count as usize)?;
                return Ok((0..self.count).map(|class| [class].into()).collect());
            }
            _ => {}
        }
        let mut replies = Vec::new();
        for_each_profile(layout, others, meter, |theirs| {
            replies.extend_from_slice(theirs);
            Ok(())
        })?;
        let replies = replies.chunks_exact(layout.options());
        let mut rows = IndexSet::<Box<[u32]>, FxBuildHasher>::default();
        let mut total = vec![0; layout.options()];
        for_each_profile(layout, movers, meter, |ours| {
            meter.spend(replies.len() * (4 + total.len()))?;
            let mut row = Vec::with_capacity(replies.len());
            for theirs in replies.clone() {
                for (sum, (a, b)) in total.iter_mut().zip(ours.iter().zip(theirs)) {
                    *sum = a + b;
                }
                row.push(self.of(&total) as u32);
            }
            row.sort_unstable();
            row.dedup();
            rows.insert(row.into());
            Ok(())
        })?;
        Ok(rows.into_iter().collect())
    }
}

fn for_each_profile(
    layout: &Layout,
    group: &Group,
    meter: &Meter,
    mut visit: impl FnMut(&[i64]) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let mut go_on = |profile: &[i64]| visit(profile).map(ControlFlow::Continue);
    group.polytope(layout, meter)?.for_each(layout, meter, &mut go_on).map(drop)
}
