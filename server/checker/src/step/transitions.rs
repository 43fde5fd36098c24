//! Everywhere a state can go when the agents have only certain actions.

use super::{Aim, Goal, Position, force};
use crate::budget::Meter;
use crate::shape::Group;
use crate::{ActionId, Ranges, StateSet, Stop};

/// A rule that can fire, and the indices of the states it can lead to.
#[derive(Clone, Debug)]
pub struct Transition {
    pub rule: usize,
    pub targets: Ranges,
}

/// `group` holds all the agents.
pub(crate) fn transitions(position: Position<'_>, group: &Group, meter: &Meter) -> Result<Vec<Transition>, Stop> {
    let shape = position.shape;
    let mut transitions = Vec::new();
    for (&rule, successor) in shape.live.iter().zip(position.successors) {
        let targets = if shape.is_counted(rule) {
            counted_targets(position, rule, group, meter)?
        } else {
            let fires = force(position, group, &Group::nobody(&shape.layout), &Goal::firing(shape, rule), meter)?;
            fires.map(|_| (successor.index() as i64, successor.index() as i64)).into_iter().collect()
        };
        if !targets.is_empty() {
            transitions.push(Transition { rule, targets });
        }
    }
    Ok(transitions)
}

fn counted_targets(position: Position<'_>, rule: usize, group: &Group, meter: &Meter) -> Result<Ranges, Stop> {
    let shape = position.shape;
    let mut targets = Vec::new();
    if let Some((line, (from, to))) = shape.line.as_ref().and_then(|line| Some((line, group.interval(&line.weights)?)))
    {
        for piece in
            line.pieces.iter().filter(|piece| piece.rule as usize == rule && piece.low <= to && from <= piece.high)
        {
            let (low, high) = (piece.low.max(from), piece.high.min(to));
            let states = piece.states(low, high);
            match piece.stride.unsigned_abs() as usize {
                0 | 1 => targets.push((states.start as i64, states.end as i64 - 1)),
                stride => targets.extend(states.step_by(stride).map(|state| (state as i64, state as i64))),
            }
        }
        meter.spend(line.pieces.len() + 20 * targets.len())?;
        return Ok(targets.into_iter().collect());
    }
    let (nobody, mut seen) = (Group::nobody(&shape.layout), StateSet::empty(position.space.len()));
    meter.spend(StateSet::cost(seen.universe()))?;
    loop {
        let mut goal = Goal::never(shape);
        goal.0[rule] = Aim::Membership(&seen, false);
        let Some(found) = force(position, group, &nobody, &goal, meter)? else {
            return Ok(targets.into_iter().collect());
        };
        drop(goal);
        let next = position.after(&found.profile(shape, group))?;
        seen.set(next, true);
        targets.push((next.index() as i64, next.index() as i64));
    }
}

impl Group {
    /// For each action, the fewest and the most members that can play it.
    pub(crate) fn totals(&self) -> Vec<(ActionId, i64, i64)> {
        let mut totals = std::collections::BTreeMap::new();
        for class in &self.classes {
            for &action in &class.actions {
                let (least, most) = totals.entry(action).or_insert((0, 0));
                *least += if class.actions.len() == 1 { class.size } else { 0 };
                *most += class.size;
            }
        }
        totals.into_iter().map(|(action, (least, most))| (action, least, most)).collect()
    }
}
