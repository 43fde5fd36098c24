//! Everywhere a state can go when the agents have only certain actions.

use super::{Aim, Goal, Group, Move, force};
use crate::budget::Meter;
use crate::{ActionId, Budget, Coalition, Context, Game, Ranges, StateId, StateSet, Stop, Transition};

/// `group` holds all the agents.
pub(crate) fn transitions(game: &Game, state: StateId, group: &Group, meter: &Meter) -> Result<Vec<Transition>, Stop> {
    let shape = game.shape(state);
    let mut transitions = Vec::new();
    for (&rule, successor) in shape.live.iter().zip(game.successors(state)) {
        let targets = if shape.is_counted(rule) {
            counted_targets(game, state, rule, group, meter)?
        } else {
            let fires = force(game, state, group, &Group::nobody(&shape.layout), &Goal::firing(shape, rule), meter)?;
            fires.map(|_| (successor.index() as i64, successor.index() as i64)).into_iter().collect()
        };
        if !targets.is_empty() {
            transitions.push(Transition { rule, targets });
        }
    }
    Ok(transitions)
}

fn counted_targets(game: &Game, state: StateId, rule: usize, group: &Group, meter: &Meter) -> Result<Ranges, Stop> {
    let shape = game.shape(state);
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
    let (nobody, mut seen) = (Group::nobody(&shape.layout), StateSet::empty(game.space.len()));
    meter.spend(seen.cost())?;
    loop {
        let mut goal = Goal::never(shape);
        goal.0[rule] = Aim::Membership(&seen, false);
        let Some(found) = force(game, state, group, &nobody, &goal, meter)? else {
            return Ok(targets.into_iter().collect());
        };
        drop(goal);
        let next = game.step(state, &found.profile(shape, group))?;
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

impl Game {
    fn everyone(&self, state: StateId, context: &Context, meter: &Meter) -> Result<Group, Stop> {
        let bans = context.norm.as_ref().map_or(&[][..], |norm| norm.forbidden(state));
        Group::new(&self.shape(state).layout, &Coalition::between(1, self.agents), bans, &context.complying, meter)
    }

    /// The rules that can fire while those in `context` comply, and where they lead.
    pub fn transitions(&self, state: StateId, context: &Context, budget: &Budget) -> Result<Vec<Transition>, Stop> {
        let meter = budget.meter();
        transitions(self, state, &self.everyone(state, context, &meter)?, &meter)
    }

    /// For each action that is legal for someone, the fewest and the most who can play it.
    pub fn totals(
        &self,
        state: StateId,
        context: &Context,
        budget: &Budget,
    ) -> Result<Vec<(ActionId, i64, i64)>, Stop> {
        Ok(self.everyone(state, context, &budget.meter())?.totals())
    }

    /// For each rule that can fire, a move of all the agents under which it does.
    pub fn examples(&self, state: StateId, budget: &Budget) -> Result<Vec<Move>, Stop> {
        let (shape, meter) = (self.shape(state), budget.meter());
        let (layout, everyone) = (&shape.layout, &shape.layout.everyone);
        let example = |&rule| {
            force(self, state, everyone, &Group::nobody(layout), &Goal::firing(shape, rule), &meter).transpose()
        };
        shape
            .live
            .iter()
            .filter_map(example)
            .map(|found| Ok(Move::of(layout, everyone, &found?.profile(shape, everyone))))
            .collect()
    }
}
