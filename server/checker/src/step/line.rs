//! A step whose rules read one quantity: the coalition picks a window of its values, which must
//! hold only values that meet the goal.

use super::{Aim, Goal};
use crate::budget::Meter;
use crate::shape::Line;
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
