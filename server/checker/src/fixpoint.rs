//! The states from which a coalition can meet an objective.

use std::sync::Arc;

use crate::budget::Meter;
use crate::stepper::Stepper;
use crate::{Game, StateId, StateSet, Stop, Unanswered};

/// What a coalition operator asks. `[[C]]` asks one of these of the opposite path, and negates it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Objective {
    Next(Arc<StateSet>),
    /// The least Z = `won` ∪ (`open` ∩ Pre(Z)). The two sets are disjoint.
    Reach {
        won: Arc<StateSet>,
        open: Arc<StateSet>,
    },
    /// The greatest such Z.
    Stay {
        won: Arc<StateSet>,
        open: Arc<StateSet>,
    },
}

/// How a fixpoint came about, which is what strategies are read from.
pub(crate) struct History {
    pub winning: StateSet,
    /// The states that it added or removed, in order.
    pub settled: Vec<StateId>,
    /// For each of those states, where its round starts in that list.
    pub round_of: Vec<u32>,
}

pub(crate) fn trace(stepper: &mut Stepper<'_>, objective: &Objective, meter: &Meter) -> Result<History, Unanswered> {
    let (mut settled, mut round_of) = (Vec::new(), vec![0; stepper.game.space.len()]);
    let winning = solve(stepper, objective, meter, |round| {
        round.iter().for_each(|state| round_of[state.index()] = settled.len() as u32);
        settled.extend_from_slice(round);
    })?;
    Ok(History { winning, settled, round_of })
}

/// The winning states. Each round of a fixpoint tells `settled` the states it adds or removes.
pub(crate) fn solve(
    stepper: &mut Stepper<'_>,
    objective: &Objective,
    meter: &Meter,
    mut settled: impl FnMut(&[StateId]),
) -> Result<StateSet, Unanswered> {
    let game = stepper.game;
    let mut enforces = |state, target: &StateSet| stepper.enforces(state, target, meter).map_err(|stop| stop.at(state));
    let (mut winning, open, grows) = match objective {
        Objective::Reach { won, open } => (StateSet::clone(won), open, true),
        Objective::Stay { won, open } => (StateSet::clone(won).union(open), open, false),
        Objective::Next(target) => {
            // A state all of whose successors are on one side of the target is decided by that.
            let is_large = 2 * target.count() > game.space.len();
            let seeds = if is_large { target.complement() } else { StateSet::clone(target) };
            let mut candidates: Vec<_> = seeds.iter().collect();
            wake(game, &candidates.clone(), &mut seeds.complement(), &mut candidates, meter)?;
            let mut winning = StateSet::clone(target);
            for state in candidates {
                winning.set(state, enforces(state, target)?);
            }
            return Ok(winning);
        }
    };
    // Only a step towards a state that is already settled can settle another.
    let seeds = if grows { winning.clone() } else { winning.complement() };
    let (mut candidates, mut waiting) = (Vec::new(), StateSet::clone(open));
    wake(game, &seeds.iter().collect::<Vec<_>>(), &mut waiting, &mut candidates, meter)?;
    let mut changed = Vec::new();
    while !candidates.is_empty() {
        changed.clear();
        for state in candidates.drain(..) {
            if enforces(state, &winning)? == grows {
                changed.push(state);
            } else {
                waiting.set(state, true);
            }
        }
        changed.sort_unstable();
        changed.iter().for_each(|&state| winning.set(state, grows));
        settled(&changed);
        wake(game, &changed, &mut waiting, &mut candidates, meter)?;
    }
    Ok(winning)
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
