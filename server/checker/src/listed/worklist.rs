//! Pre and its fixpoints over listed states. Only a state with a successor that changed is tried.

use super::history::Changes;
use super::stepper::Stepper;
use crate::arena::Direction;
use crate::budget::Meter;
use crate::{Game, StateId, StateSet, Stop, Unanswered};

pub(super) fn pre(stepper: &mut Stepper<'_>, target: &StateSet, meter: &Meter) -> Result<StateSet, Unanswered> {
    let game = stepper.game;
    // A state all of whose successors are on one side of the target is decided by that.
    let is_large = 2 * target.count() > game.space.len();
    let seeds = if is_large { target.complement() } else { target.clone() };
    let mut candidates: Vec<_> = seeds.iter().collect();
    wake(game, &candidates.clone(), &mut seeds.complement(), &mut candidates, meter)?;
    let mut winning = target.clone();
    for state in candidates {
        winning.set(state, stepper.enforces(state, target, meter).map_err(|stop| stop.at(state))?);
    }
    Ok(winning)
}

pub(super) fn saturate(
    stepper: &mut Stepper<'_>,
    set: &mut StateSet,
    open: &StateSet,
    direction: Direction,
    meter: &Meter,
) -> Result<Changes, Unanswered> {
    let game = stepper.game;
    let grows = direction == Direction::Growing;
    let seeds = if grows { set.clone() } else { set.complement() };
    let mut candidates = Vec::new();
    let mut waiting = open.clone();
    wake(game, &seeds.iter().collect::<Vec<_>>(), &mut waiting, &mut candidates, meter)?;
    let mut changes = Changes::default();
    let mut changed = Vec::new();
    while !candidates.is_empty() {
        changed.clear();
        for state in candidates.drain(..) {
            if stepper.enforces(state, set, meter).map_err(|stop| stop.at(state))? == grows {
                changed.push(state);
            } else {
                waiting.set(state, true);
            }
        }
        changed.sort_unstable();
        changed.iter().for_each(|&state| set.set(state, grows));
        changes.add_round(&changed);
        wake(game, &changed, &mut waiting, &mut candidates, meter)?;
    }
    Ok(changes)
}

/// Moves the predecessors of the sorted `states` from `waiting` to `candidates`.
fn wake(
    game: &Game,
    states: &[StateId],
    waiting: &mut StateSet,
    candidates: &mut Vec<StateId>,
    meter: &Meter,
) -> Result<(), Stop> {
    // In parts, so that a cancel is soon noticed.
    states.chunks(1 << 16).try_for_each(|states| {
        let mut visits = states.len();
        game.predecessors.visit(states, &mut |state| {
            visits += 1;
            if waiting.contains(state) {
                waiting.set(state, false);
                candidates.push(state);
            }
        });
        meter.spend(visits)
    })
}
