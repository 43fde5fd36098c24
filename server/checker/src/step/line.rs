//! A step whose rules read one quantity: the coalition picks a window of its values, which must
//! hold only values that meet the goal.

use super::{Aim, Goal};
use crate::budget::Meter;
use crate::shape::{Group, Line, Piece, Shape};
use crate::{StateId, StateSet, Stop};

/// The least and the greatest value that each side can add to the quantity.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    ours: (i64, i64),
    theirs: (i64, i64),
    /// Whether the greatest winning value is wanted, rather than the least.
    pub is_from_top: bool,
}

/// The shape's line, if it has one and each side can add every value between two.
pub(crate) fn applies<'a>(
    shape: &'a Shape,
    movers: &Group,
    others: &Group,
) -> Option<(&'a Line, Window)> {
    let line = shape.line.as_ref()?;
    let window = Window {
        ours: movers.interval(&line.weights)?,
        theirs: others.interval(&line.weights)?,
        is_from_top: false,
    };
    Some((line, window))
}

/// Some states at equal distances, in the order in which they are looked at.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub first: usize,
    pub stride: isize,
    pub len: usize,
}

impl Stretch {
    pub(crate) fn state(&self, place: usize) -> usize {
        self.first.wrapping_add_signed(self.stride * place as isize)
    }
}

pub(crate) trait Scan {
    /// The place in the stretch of the first state whose membership is `wanted`.
    fn find(
        &mut self,
        states: &StateSet,
        stretch: Stretch,
        wanted: bool,
        meter: &Meter,
    ) -> Result<Option<usize>, Stop>;
}

/// Looks at the states one after another, or a word of them at a time.
pub(crate) struct PlainScan;

impl Scan for PlainScan {
    #[inline]
    fn find(
        &mut self,
        states: &StateSet,
        stretch: Stretch,
        wanted: bool,
        meter: &Meter,
    ) -> Result<Option<usize>, Stop> {
        let Stretch { first, stride, len } = stretch;
        let place_of = |state: usize| state.abs_diff(first);
        let (found, states_per_step) = match stride {
            1 => (states.first_in(first..first + len, wanted).map(place_of), 256),
            -1 => (states.last_in(first + 1 - len..first + 1, wanted).map(place_of), 256),
            _ => (
                (0..len)
                    .find(|&place| states.contains(StateId::new(stretch.state(place))) == wanted),
                2,
            ),
        };
        meter.spend(found.unwrap_or(len) / states_per_step)?;
        Ok(found)
    }
}

/// A value that the coalition can add such that the goal is met whatever the others add.
pub(crate) fn force(
    line: &Line,
    window: Window,
    goal: &Goal<'_>,
    scan: &mut impl Scan,
    meter: &Meter,
) -> Result<Option<i64>, Stop> {
    let Window { ours, theirs, is_from_top } = window;
    // The window's near end moves in `direction` from `near` to `last`.
    let (direction, offset, mut near, last) = match is_from_top {
        false => (1, theirs.0, ours.0 + theirs.0, ours.1 + theirs.0),
        true => (-1, theirs.1, ours.1 + theirs.1, ours.0 + theirs.1),
    };
    let width = direction * (theirs.1 - theirs.0);
    // The farthest miss rules out the most windows.
    while let Some(miss) = first(line, (near + width, near), goal, false, scan, meter)? {
        if direction * (last - miss) <= 0 {
            return Ok(None);
        }
        let Some(next) = first(line, (miss + direction, last), goal, true, scan, meter)? else {
            return Ok(None);
        };
        near = next;
    }
    Ok(Some(near - offset))
}

/// The first value on the way from `from` to `to` at which the goal is `met`, or is not.
fn first(
    line: &Line,
    (from, to): (i64, i64),
    goal: &Goal<'_>,
    met: bool,
    scan: &mut impl Scan,
    meter: &Meter,
) -> Result<Option<i64>, Stop> {
    let low = from.min(to);
    let high = from.max(to);
    let direction = if from <= to { 1 } else { -1 };
    let start = line.pieces.partition_point(|piece| piece.high < low);
    let pieces = &line.pieces
        [start..start + line.pieces[start..].partition_point(|piece| piece.low <= high)];
    for place in 0..pieces.len() {
        meter.spend(2)?;
        let piece: &Piece = &pieces[if direction == 1 { place } else { pieces.len() - 1 - place }];
        let entry = from.clamp(piece.low, piece.high);
        let found = match goal.aims[piece.rule as usize] {
            Aim::Decided(is_met) => (is_met == met).then_some(0),
            Aim::Membership(states, inside) => {
                let len = if piece.stride == 0 {
                    1
                } else {
                    to.clamp(piece.low, piece.high).abs_diff(entry) as usize + 1
                };
                let stretch = Stretch {
                    first: piece.state_at(entry),
                    stride: piece.stride as isize * direction as isize,
                    len,
                };
                scan.find(states, stretch, inside == met, meter)?
            }
        };
        if let Some(place) = found {
            return Ok(Some(entry + direction * place as i64));
        }
    }
    Ok(None)
}
