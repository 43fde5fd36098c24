//! Everywhere a state can go when the agents have only certain actions.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::Position;
use crate::budget::Meter;
use crate::route::solve_or_enumerate;
use crate::shape::{Dynamics, Group, Line, LinearRules};
use crate::{ActionId, CHANCE, Ranges, StateId, Stop};

/// A rule that can fire, and the indices of the states it can lead to.
#[derive(Clone, Debug)]
pub struct Transition {
    pub rule: usize,
    pub targets: Ranges,
}

/// `group` holds all the agents. Where targets must be found one by one, the search ends once it
/// has more than `limit` of them.
pub(crate) fn transitions(
    position: Position<'_>,
    group: &Group,
    limit: usize,
    meter: &Meter,
) -> Result<Vec<Transition>, Stop> {
    let shape = position.shape;
    let mut targets = vec![Vec::new(); shape.template.rules.len()];
    if let Some((line, values)) =
        shape.line.as_ref().and_then(|line| Some((line, group.interval(&line.weights)?)))
    {
        along_line(position, line, values, limit, &mut targets, meter)?;
    } else {
        targets = position.with_dynamics(|dynamics| {
            let cost = group.profile_count(dynamics.layout) * dynamics.template.cost as f64;
            let solve = position
                .is_linear()
                .then_some(|| by_solver(position, dynamics, group, limit, meter));
            let enumerate = || by_enumeration(position, dynamics, group, limit, meter);
            solve_or_enumerate(position.route, cost..cost, meter, solve, enumerate)
        })?;
    }
    let fired = targets.into_iter().enumerate().filter(|(_, targets)| !targets.is_empty());
    Ok(fired
        .map(|(rule, targets)| Transition { rule, targets: targets.into_iter().collect() })
        .collect())
}

/// For each rule, runs of the states that it leads to.
type Targets = Vec<Vec<(i64, i64)>>;

fn alone(state: StateId) -> (i64, i64) {
    (state.index() as i64, state.index() as i64)
}

fn along_line(
    position: Position<'_>,
    line: &Line,
    (from, to): (i64, i64),
    limit: usize,
    targets: &mut Targets,
    meter: &Meter,
) -> Result<(), Stop> {
    for piece in line.pieces.iter().filter(|piece| piece.low <= to && from <= piece.high) {
        let rule = piece.rule as usize;
        let known = targets[rule].len();
        let states = piece.states(piece.low.max(from), piece.high.min(to));
        match piece.stride.unsigned_abs() as usize {
            _ if !position.shape.is_counted(rule) => {
                targets[rule].push(alone(position.fixed_successor(rule)))
            }
            0 | 1 => targets[rule].push((states.start as i64, states.end as i64 - 1)),
            stride => targets[rule].extend(
                states.step_by(stride).take(limit.saturating_add(1)).map(StateId::new).map(alone),
            ),
        }
        meter.spend(1 + 20 * (targets[rule].len() - known))?;
    }
    Ok(())
}

fn by_solver(
    position: Position<'_>,
    dynamics: Dynamics<'_>,
    group: &Group,
    limit: usize,
    meter: &Meter,
) -> Result<Targets, Stop> {
    let mut rules = LinearRules::new(dynamics, meter)?.map_err(|_| Stop::Overflow)?;
    let profiles = group.polytope(dynamics.layout, meter)?.rows(dynamics.layout, group);
    let mut targets = vec![Vec::new(); dynamics.template.rules.len()];
    rules.for_each_exit(&profiles, meter, &mut |rule, indices| {
        let successor = match &dynamics.template.rules[rule].target {
            Some(target) => position
                .space
                .find_whole(target.family, indices.iter().map(|&index| index.try_into().ok())),
            None => Some(position.fixed_successor(rule)),
        };
        targets[rule].push(alone(successor.ok_or(Stop::Overflow)?));
        Ok(if targets[rule].len() > limit {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        })
    })?;
    Ok(targets)
}

fn by_enumeration(
    position: Position<'_>,
    dynamics: Dynamics<'_>,
    group: &Group,
    limit: usize,
    meter: &Meter,
) -> Result<Targets, Stop> {
    let mut targets = vec![Vec::new(); dynamics.template.rules.len()];
    let mut seen = FxHashSet::default();
    let _ = group.polytope(dynamics.layout, meter)?.for_each(
        dynamics.layout,
        meter,
        &mut |profile| {
            meter.spend(dynamics.template.cost)?;
            let (rule, counted) = dynamics.validated_outcome(profile)?;
            let successor = counted.unwrap_or_else(|| position.fixed_successor(rule));
            if seen.insert((rule, successor)) {
                targets[rule].push(alone(successor));
            }
            Ok(if targets[rule].len() > limit {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        },
    )?;
    Ok(targets)
}

impl Group {
    /// For each action, the fewest and the most members that can play it.
    pub(crate) fn totals(&self) -> Vec<(ActionId, i64, i64)> {
        let mut totals = std::collections::BTreeMap::new();
        for class in self.classes.iter().filter(|class| !class.agents.contains(CHANCE)) {
            for &action in &class.actions {
                let (least, most) = totals.entry(action).or_insert((0, 0));
                *least += if class.actions.len() == 1 { class.size } else { 0 };
                *most += class.size;
            }
        }
        totals.into_iter().map(|(action, (least, most))| (action, least, most)).collect()
    }
}
