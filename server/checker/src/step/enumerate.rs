//! A step with any rules at all: profile by profile.

use std::ops::ControlFlow;

use super::{Aim, Goal};
use crate::Stop;
use crate::budget::Meter;
use crate::shape::{Dynamics, Group, Profile};

pub(super) fn force(
    dynamics: Dynamics<'_>,
    movers: &Group,
    others: &Group,
    goal: &Goal<'_>,
    meter: &Meter,
) -> Result<Option<Profile>, Stop> {
    let layout = dynamics.layout;
    let mut total = Profile::new();
    let mut meets = |ours: &[i64], theirs: &[i64]| {
        meter.spend(dynamics.template.cost + ours.len())?;
        total.clear();
        total.extend(ours.iter().zip(theirs).map(|(a, b)| a + b));
        let (rule, successor) = dynamics.validated_outcome(&total)?;
        Ok::<_, Stop>(match goal.0[rule] {
            Aim::Decided(is_met) => is_met,
            Aim::Membership(states, inside) => successor.is_some_and(|state| states.contains(state) == inside),
        })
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
