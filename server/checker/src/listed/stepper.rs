//! The paper's `enforce` for one coalition operator, remembering what it has solved.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::arena::Sides;
use crate::budget::Meter;
use crate::shape::{ClassSizes, Group};
use crate::step::{Goal, force};
use crate::{Coalition, Game, StateId, StateSet, Step, Stop};

/// States with equal keys pose the same question: shape, bans, and which exits meet the goal.
pub(crate) type StepKey = (u32, u32, u128);

pub(crate) struct Groups {
    /// The coalition, then the others.
    pub sides: [Group; 2],
    class_sizes: ClassSizes,
}

pub(crate) struct Stepper<'a> {
    pub game: &'a Game,
    pub sides: Sides,
    /// By layout and bans.
    groups: FxHashMap<(usize, u32), Rc<Groups>>,
    verdicts: FxHashMap<StepKey, bool>,
    /// The moves that an explanation has found so far.
    pub steps: FxHashMap<StepKey, Step>,
}

impl<'a> Stepper<'a> {
    pub(crate) fn new(game: &'a Game, sides: Sides) -> Stepper<'a> {
        Stepper {
            game,
            sides,
            groups: FxHashMap::default(),
            verdicts: FxHashMap::default(),
            steps: FxHashMap::default(),
        }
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
        let groups = Rc::new(Groups { class_sizes: ClassSizes::of(&sides), sides });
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
            _ => match key.and_then(|key| self.verdicts.get(&key)) {
                Some(&verdict) => Ok(verdict),
                None => self.solve(state, target, key, meter),
            },
        }
    }

    fn solve(&mut self, state: StateId, target: &StateSet, key: Option<StepKey>, meter: &Meter) -> Result<bool, Stop> {
        let Groups { sides: [movers, others], class_sizes } = &*self.groups(state, meter)?;
        let position = self.game.position(state);
        meter.spend(10 + 2 * (movers.classes.len() + others.classes.len()))?;
        let solve = || Ok(force(position, movers, others, &Goal::reaching(position, target, true), meter)?.is_some());
        // A line is quicker to scan than to look up.
        let verdict = match key.filter(|_| position.shape.line.is_none()) {
            Some((_, _, exits)) => {
                let question = (class_sizes.clone(), exits);
                position.shape.verdicts.get_or_compute(question, meter, |_| solve())
            }
            None => solve(),
        };
        let verdict = verdict.map_err(|why| why.stop)?;
        self.verdicts.extend(key.map(|key| (key, verdict)));
        Ok(verdict)
    }
}
