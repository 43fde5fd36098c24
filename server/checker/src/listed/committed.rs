//! What can come of one given move of the coalition, in state after state.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::stepper::Stepper;
use super::witness::STEP_COST;
use crate::budget::Meter;
use crate::game::Exits;
use crate::shape::Group;
use crate::step::{Goal, force, line, transitions};
use crate::{ActionId, Move, Ranges, StateId, StateSet, Step, Stop, Transition};

/// In a game of more states, a cover may take all the targets that the counts could decide.
const FEW_STATES: usize = 256;

/// The two sides once the coalition has no choice left.
pub(super) struct Committed {
    pub sides: [Group; 2],
    totals: Arc<[(ActionId, i64, i64)]>,
}

/// Places among a state's listed successors.
type Places = Rc<[u32]>;

/// Moves are told apart by their address, so each is kept alive here.
#[derive(Default)]
pub(super) struct Commitments {
    /// By move, layout and bans; `None` where the move is not legal.
    sides: FxHashMap<(usize, usize, u32), Option<Rc<Committed>>>,
    /// By move, shape and bans: which of a state's listed successors can be reached.
    exits: FxHashMap<(usize, u32, u32), Option<Places>>,
    moves: Vec<Arc<Move>>,
}

fn committed(
    stepper: &mut Stepper<'_>,
    state: StateId,
    play: &Arc<Move>,
    meter: &Meter,
) -> Result<Option<Rc<Committed>>, Stop> {
    let key =
        (Arc::as_ptr(play).addr(), stepper.game.outline(state).layout, stepper.bans_id(state));
    if let Some(known) = stepper.commitments.sides.get(&key) {
        return Ok(known.clone());
    }
    let [movers, others] = &stepper.groups(state, meter)?.sides;
    meter.spend(100 + 20 * movers.classes.len() * play.0.len())?;
    let committed = play.is_legal_for(movers).then(|| {
        let movers = play.committed(&stepper.game.shape(state).layout);
        Rc::new(Committed {
            totals: movers.joined(others).totals().into(),
            sides: [movers, others.clone()],
        })
    });
    stepper.commitments.moves.push(play.clone());
    stepper.commitments.sides.insert(key, committed.clone());
    Ok(committed)
}

pub(super) fn legal(
    stepper: &mut Stepper<'_>,
    state: StateId,
    play: &Arc<Move>,
    meter: &Meter,
) -> Result<Rc<Committed>, Stop> {
    Ok(committed(stepper, state, play, meter)?.expect("the move is legal"))
}

/// For a state whose successors are all listed. `None` if the move is not legal.
fn exits(
    stepper: &mut Stepper<'_>,
    state: StateId,
    play: &Arc<Move>,
    meter: &Meter,
) -> Result<Option<Rc<[u32]>>, Stop> {
    let key =
        (Arc::as_ptr(play).addr(), stepper.game.shape_of[state.index()], stepper.bans_id(state));
    if let Some(known) = stepper.commitments.exits.get(&key) {
        meter.spend(4 + known.as_ref().map_or(0, |exits| exits.len()))?;
        return Ok(known.clone());
    }
    let position = stepper.game.position(state);
    let shape = position.shape;
    let exits = match (committed(stepper, state, play, meter)?, &shape.classes) {
        (None, _) => None,
        (Some(committed), Some(classes)) => {
            Some(classes.by_move(&shape.layout, &committed.sides, meter)?.concat().into())
        }
        (Some(committed), None) => {
            let taken = transitions(
                position,
                &committed.sides[0].joined(&committed.sides[1]),
                usize::MAX,
                meter,
            )?;
            Some(
                taken
                    .iter()
                    .map(|it| shape.live.partition_point(|&live| live < it.rule) as u32)
                    .collect(),
            )
        }
    };
    stepper.commitments.exits.insert(key, exits.clone());
    Ok(exits)
}

pub(super) fn leads_into(
    stepper: &mut Stepper<'_>,
    state: StateId,
    play: &Arc<Move>,
    target: &StateSet,
    meter: &Meter,
) -> Result<bool, Stop> {
    let position = stepper.game.position(state);
    if stepper.game.outline(state).exits != Exits::Counted {
        let is_inside = |&exit: &u32| target.contains(position.successors[exit as usize]);
        return Ok(
            exits(stepper, state, play, meter)?.is_some_and(|exits| exits.iter().all(is_inside))
        );
    }
    let Some(committed) = committed(stepper, state, play, meter)? else { return Ok(false) };
    let [movers, others] = &committed.sides;
    meter.spend(20)?;
    Ok(force(position, movers, others, &Goal::reaching(position, target, true), meter)?.is_some())
}

pub(super) fn cover(
    stepper: &mut Stepper<'_>,
    state: StateId,
    play: &Arc<Move>,
    meter: &Meter,
    visit: &mut dyn FnMut(Range<usize>),
) -> Result<(), Stop> {
    let position = stepper.game.position(state);
    let alone = |state: StateId| state.index()..state.index() + 1;
    if stepper.game.outline(state).exits != Exits::Counted {
        let exits = exits(stepper, state, play, meter)?.expect("the move is legal");
        exits.iter().for_each(|&exit| visit(alone(position.successors[exit as usize])));
        return Ok(());
    }
    let [movers, others] = &legal(stepper, state, play, meter)?.sides;
    let is_in_runs = line::applies(position.shape, movers, others)
        .is_some_and(|(line, _)| line.pieces.iter().all(|piece| piece.stride.abs() <= 1));
    // Finding targets one by one takes too long to do in each of many states.
    let limit = if is_in_runs || stepper.game.space.len() <= FEW_STATES { usize::MAX } else { 1 };
    let found = transitions(position, &movers.joined(others), limit, meter)?;
    let runs: Vec<_> = match found.iter().all(|it| it.targets.size() as usize <= limit) {
        true => found
            .iter()
            .flat_map(|it| it.targets.ranges())
            .map(|&(low, high)| low as usize..high as usize + 1)
            .collect(),
        false => {
            let counted = position
                .shape
                .counted_successors
                .iter()
                .map(|run| run.start as usize..run.end as usize);
            counted.chain(position.successors.iter().copied().map(alone)).collect()
        }
    };
    for run in runs {
        meter.spend(run.len() / 256)?;
        visit(run);
    }
    Ok(())
}

pub(super) fn step(
    stepper: &mut Stepper<'_>,
    state: StateId,
    play: &Arc<Move>,
    limit: usize,
    meter: &Meter,
) -> Result<Step, Stop> {
    let position = stepper.game.position(state);
    let committed = legal(stepper, state, play, meter)?;
    meter.spend(STEP_COST / 5)?;
    let transitions = if stepper.game.outline(state).exits == Exits::Fixed {
        let transition = |&exit: &u32| {
            let next = position.successors[exit as usize].index() as i64;
            Transition {
                rule: position.shape.live[exit as usize],
                targets: Ranges::between(next, next),
            }
        };
        exits(stepper, state, play, meter)?
            .iter()
            .flat_map(|exits| exits.iter().map(transition))
            .collect()
    } else {
        transitions(position, &committed.sides[0].joined(&committed.sides[1]), limit, meter)?
    };
    Ok(Step { state, play: play.clone(), totals: committed.totals.clone(), transitions })
}
