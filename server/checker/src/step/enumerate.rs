//! A step with any rules at all: profile by profile.

use std::ops::ControlFlow;

use crate::Stop;
use crate::budget::Meter;
use crate::shape::{Group, Layout, Profile};

/// `is_met` says whether a profile of all the agents meets the goal.
pub(super) fn force(
    layout: &Layout,
    [movers, others]: [&Group; 2],
    is_met: impl Fn(&[i64]) -> Result<bool, Stop>,
    meter: &Meter,
) -> Result<Option<Profile>, Stop> {
    let mut total = Profile::new();
    let mut meets = |ours: &[i64], theirs: &[i64]| {
        meter.spend(ours.len())?;
        total.clear();
        total.extend(ours.iter().zip(theirs).map(|(a, b)| a + b));
        is_met(&total)
    };
    let replies = others.polytope(layout, meter)?;
    // A reply that refuted one move often refutes the next.
    let mut refutation = others.favouring(layout, 0);
    let mut winner = None;
    let _ = movers.polytope(layout, meter)?.for_each(layout, meter, &mut |ours| {
        let is_refuted = !meets(ours, &refutation)?
            || replies
                .for_each(layout, meter, &mut |theirs| {
                    if meets(ours, theirs)? {
                        return Ok(ControlFlow::Continue(()));
                    }
                    refutation.copy_from_slice(theirs);
                    Ok(ControlFlow::Break(()))
                })?
                .is_break();
        winner = (!is_refuted).then(|| ours.to_vec());
        Ok(if is_refuted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    Ok(winner)
}
