//! The moves that show why a state is in Pre of a set, or is not.

use super::stepper::Stepper;
use crate::budget::Meter;
use crate::game::Exits;
use crate::shape::Group;
use crate::step::{Goal, Position, force};
use crate::{Move, Round, StateId, StateSet, Stop};

/// The budget's price for putting one step into words, and for keeping it.
pub(super) const STEP_COST: usize = 500;

pub(super) fn move_into(
    stepper: &mut Stepper<'_>,
    state: StateId,
    target: &StateSet,
    meter: &Meter,
) -> Result<Move, Stop> {
    let position = stepper.game.position(state);
    let [movers, others] = &stepper.groups(state, meter)?.sides;
    meter.spend(STEP_COST)?;
    let goal = Goal::reaching(position, target, true);
    Ok(plain_move(position, (movers, others), &goal, meter)?.expect("the state is winning"))
}

pub(super) fn round_avoiding(
    stepper: &mut Stepper<'_>,
    state: StateId,
    target: &StateSet,
    preferred: Option<&StateSet>,
    meter: &Meter,
) -> Result<Round, Stop> {
    let position = stepper.game.position(state);
    let key = stepper
        .key(state, target, Exits::Fixed)
        .map(|key| (key, preferred.and_then(|states| stepper.key(state, states, Exits::Fixed))));
    if let Some((like, exit)) = key.and_then(|key| stepper.rounds.get(&key)) {
        meter.spend(STEP_COST / 5)?;
        return Ok(Round { state, next: position.successors[*exit], ..like.clone() });
    }
    let [movers, others] = &stepper.groups(state, meter)?.sides;
    let layout = &position.shape.layout;
    meter.spend(STEP_COST)?;
    let find = |side: &Group, rest: &Group, states, inside| {
        plain_move(position, (side, rest), &Goal::reaching(position, states, inside), meter)
    };
    let find_reply = |rest: &Group| match preferred
        .map(|states| find(others, rest, states, true))
        .transpose()?
    {
        Some(Some(reply)) => Ok(Some(reply)),
        _ => find(others, rest, target, false),
    };

    // The most telling attempt is one that would succeed if the others helped.
    let hopeful = find(&movers.joined(others), &Group::nobody(layout), target, true)?;
    let attempt = match hopeful {
        Some(joint) => joint.by(&stepper.sides.coalition),
        None => Move::of(layout, movers, &movers.favouring(layout, 0)),
    };
    let (reply, beats_all) = match find_reply(movers)? {
        Some(reply) => (reply, true),
        None => (find_reply(&attempt.committed(layout))?.expect("the state is losing"), false),
    };
    let total: Vec<_> = attempt
        .profile(layout)
        .into_iter()
        .zip(reply.profile(layout))
        .map(|(a, b)| a + b)
        .collect();
    let (rule, next) = position.after(&total)?;
    let round = Round { state, next, attempt, reply, beats_all };
    let exit = position.shape.live.partition_point(|&live| live < rule);
    stepper.rounds.extend(key.map(|key| (key, (round.clone(), exit))));
    Ok(round)
}

/// A move of `side` that meets the goal whatever `rest` does. It is split among actions only if
/// need be.
pub(crate) fn plain_move(
    position: Position<'_>,
    (side, rest): (&Group, &Group),
    goal: &Goal<'_>,
    meter: &Meter,
) -> Result<Option<Move>, Stop> {
    let Some(found) = force(position, side, rest, goal, meter)? else { return Ok(None) };
    let layout = &position.shape.layout;
    let found = Move::of(layout, side, &found.profile(position.shape, side));
    for simpler in Move::unanimous(side).filter(|it| it.0.len() < found.0.len()) {
        if force(position, &simpler.committed(layout), rest, goal, meter)?.is_some() {
            return Ok(Some(simpler));
        }
    }
    Ok(Some(found))
}
