//! The paper's `enforce` for one coalition operator, remembering what it has solved.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::Meter;
use crate::shape::{Census, Group};
use crate::step::{Compliers, Goal, force};
use crate::{Coalition, Game, Norm, StateId, StateSet, Stop};

/// Who moves, and who keeps to which norm on each side.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Sides {
    pub coalition: Coalition,
    pub norm: Option<Arc<Norm>>,
    pub complying_members: Compliers,
    pub complying_others: Compliers,
}

/// States with equal keys pose the same question: shape, bans, and which exits meet the goal.
pub(crate) type StepKey = (u32, u32, u128);

pub(crate) struct Groups {
    /// The coalition, then the others.
    pub sides: [Group; 2],
    census: Census,
}

pub(crate) struct Stepper<'a> {
    pub game: &'a Game,
    pub sides: Sides,
    /// By layout and bans.
    groups: FxHashMap<(usize, u32), Rc<Groups>>,
    pub solved: Solved,
}

/// The steps solved for one `Sides` in one game. The next operator with those sides may take them over.
#[derive(Default)]
pub(crate) struct Solved {
    steps: FxHashMap<StepKey, Step>,
    /// Counts the operators that have had it.
    operator: u32,
}

struct Step {
    verdict: bool,
    cost: usize,
    /// Each operator pays once, so that what it can answer does not depend on those before it.
    paid_by: u32,
}

impl Solved {
    pub(crate) fn len(&self) -> usize {
        self.steps.len()
    }
}

impl<'a> Stepper<'a> {
    pub(crate) fn new(game: &'a Game, sides: Sides) -> Stepper<'a> {
        Stepper::resume(game, sides, Solved::default())
    }

    pub(crate) fn resume(game: &'a Game, sides: Sides, solved: Solved) -> Stepper<'a> {
        let solved = Solved { operator: solved.operator + 1, ..solved };
        Stepper { game, sides, groups: FxHashMap::default(), solved }
    }

    fn bans_id(&self, state: StateId) -> u32 {
        self.sides.norm.as_ref().map_or(0, |norm| norm.bans_id(state))
    }

    pub(crate) fn groups(&mut self, state: StateId, meter: &Meter) -> Result<Rc<Groups>, Stop> {
        let key = (self.game.outline(state).layout, self.bans_id(state));
        if let Some(groups) = self.groups.get(&key) {
            return Ok(groups.clone());
        }
        let layout = &self.game.shape(state).layout;
        let Sides { coalition, norm, complying_members, complying_others } = &self.sides;
        let bans = norm.as_ref().map_or(&[][..], |norm| norm.forbidden(state));
        let others = Coalition::between(1, self.game.agents).difference(coalition);
        let sides = [
            Group::new(layout, coalition, bans, &complying_members.in_state(layout, bans, meter)?, meter)?,
            Group::new(layout, &others, bans, &complying_others.in_state(layout, bans, meter)?, meter)?,
        ];
        let groups = Rc::new(Groups { census: Census::of(&sides), sides });
        self.groups.insert(key, groups.clone());
        Ok(groups)
    }

    /// `None` if the counts decide a successor, or the exits are too many for the key.
    #[inline]
    pub(crate) fn key(&self, state: StateId, target: &StateSet) -> Option<StepKey> {
        let successors = self.game.successors(state);
        (!self.game.outline(state).has_spread && successors.len() < u128::BITS as usize).then(|| {
            let exits = successors.iter().fold(0, |exits, &next| exits << 1 | u128::from(target.contains(next)));
            (self.game.shape_of[state.index()], self.bans_id(state), exits)
        })
    }

    /// Whether the coalition has a move at `state` that leads into `target` whatever the others do.
    #[inline]
    pub(crate) fn enforces(&mut self, state: StateId, target: &StateSet, meter: &Meter) -> Result<bool, Stop> {
        let successors = self.game.successors(state).len();
        meter.spend(2 + successors)?;
        let key = self.key(state, target);
        match key {
            Some((_, _, 0)) => Ok(false),
            Some((_, _, exits)) if exits == (1 << successors) - 1 => Ok(true),
            _ => match key.and_then(|key| self.solved.steps.get_mut(&key)) {
                Some(step) if step.paid_by == self.solved.operator => Ok(step.verdict),
                Some(step) if meter.can_pay(step.cost) => {
                    step.paid_by = self.solved.operator;
                    let verdict = meter.spend(step.cost).map(|()| step.verdict)?;
                    self.groups(state, meter).map(|_| verdict)
                }
                _ => self.solve(state, target, key, meter),
            },
        }
    }

    fn solve(&mut self, state: StateId, target: &StateSet, key: Option<StepKey>, meter: &Meter) -> Result<bool, Stop> {
        let Groups { sides: [movers, others], census } = &*self.groups(state, meter)?;
        let position = self.game.position(state);
        let shape = position.shape;
        let solve = || Ok(force(position, movers, others, &Goal::reaching(position, target, true), meter)?.is_some());
        let (verdict, cost) = meter.measure(|| {
            meter.spend(10 + 2 * (movers.classes.len() + others.classes.len()))?;
            // A line is quicker to scan than to look up.
            match key.filter(|_| shape.line.is_none()) {
                Some((_, _, exits)) => shape.verdicts.get_or_solve((census.clone(), exits), meter, solve),
                None => solve(),
            }
        })?;
        self.solved.steps.extend(key.map(|key| (key, Step { verdict, cost, paid_by: self.solved.operator })));
        Ok(verdict)
    }
}
