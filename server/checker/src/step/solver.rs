//! A step with linear rules: guess a move, refute it, and rule out every move that the same kind of
//! reply refutes. The number of rounds depends on the guards, not on the number of agents.

use super::{Aim, Goal, extremes};
use crate::Stop;
use crate::budget::Meter;
use crate::linear::{Condition, Form, find, find_accepted, project};
use crate::shape::{Dynamics, Group, LinearRules, Profile};

pub(super) fn force(
    dynamics: Dynamics<'_>,
    [movers, others]: [&Group; 2],
    goal: &Goal<'_>,
    tries_extremes: bool,
    meter: &Meter,
) -> Result<Option<Profile>, Stop> {
    let mut rules = LinearRules::new(dynamics, meter)?.map_err(|_| Stop::Overflow)?;
    let met = condition(&mut rules, goal, meter)?;
    let layout = dynamics.layout;
    let conditions = &mut rules.algebra.conditions;
    if tries_extremes
        && let Some(found) = extremes::force(conditions, met, layout, [movers, others], meter)?
    {
        return Ok(found);
    }

    // The rules read the first variables, which are everyone's profile. The movers' own comes next.
    let own = layout.variables()..2 * layout.variables();
    let moves: Vec<_> = movers
        .polytope(layout, meter)?
        .rows(layout, movers)
        .iter()
        .map(|row| row.moved(own.start))
        .collect();
    let replies = others.polytope(layout, meter)?.rows(layout, others);
    let less_own = |row: &Form| row.combine(1, &Form { constant: 0, ..row.moved(own.start) }, -1);
    let linked = replies.iter().map(less_own).collect::<Result<Vec<_>, _>>()?;

    let point = if others.classes.iter().all(|class| class.options.len() == 1) {
        find(conditions, &[moves, linked].concat(), met, meter)?
    } else {
        find_accepted(conditions, &moves, Condition::TRUE, meter, |conditions, guess| {
            let played = &guess[own.clone()];
            let after_guess = |row: &Form| row.clone().shifted(row.constant - row.at(played)?);
            let rows = replies.iter().map(after_guess).collect::<Result<Vec<_>, _>>()?;
            let Some(mut refutation) = find(conditions, &rows, !met, meter)? else {
                return Ok(None);
            };
            refutation[own.clone()].copy_from_slice(played);
            project(conditions, &linked, !met, refutation, own.clone(), meter).map(Some)
        })?
    };
    Ok(point.map(|point| layout.profile_at(&point[own], movers)))
}

/// That the first rule whose guard holds meets the goal.
pub(super) fn condition(
    rules: &mut LinearRules<'_>,
    goal: &Goal<'_>,
    meter: &Meter,
) -> Result<Condition, Stop> {
    (0..rules.rules.len()).try_rfold(Condition::FALSE, |later, rule| {
        let met = match goal.aims[rule] {
            Aim::Decided(is_met) => Condition::of(is_met),
            Aim::Membership(states, true) => rules.lands_in(rule, states, meter)?,
            Aim::Membership(states, false) => !rules.lands_in(rule, states, meter)?,
        };
        Ok(rules.algebra.conditions.choose(rules.rules[rule].holds, met, later))
    })
}
