//! The paper's `enforce` for one coalition operator, remembering what it has solved.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::committed::Commitments;
use crate::arena::Sides;
use crate::budget::Meter;
use crate::game::Exits;
use crate::shape::{ClassSizes, Group};
use crate::step::{Goal, Undecided, bound, force};
use crate::{Game, Round, StateId, StateSet, Stop};

/// A shape, its bans, and which exits meet the goal. Unless the counts decide a successor, states
/// with equal keys pose the same question.
pub(super) type StepKey = (u32, u32, u128);

pub(super) struct Groups {
    /// The coalition, then the others.
    pub sides: [Group; 2],
    class_sizes: ClassSizes,
    /// Present when `comply` bounds many sets of compliers at once, in a state with roles.
    pub undecided: Option<[Undecided; 2]>,
}

pub(crate) struct Stepper<'a> {
    pub game: &'a Game,
    pub sides: Sides,
    /// By layout and bans.
    groups: FxHashMap<(usize, u32), Rc<Groups>>,
    /// By listed shape and bans: for each move, the classes of profiles that can come of it.
    classes_by_move: FxHashMap<(u32, u32), Vec<Box<[u32]>>>,
    verdicts: FxHashMap<StepKey, bool>,
    pub(super) commitments: Commitments,
    /// The rounds that an explanation has found so far, by the keys for the target and for the preferred states, each with its exit.
    pub(super) rounds: FxHashMap<(StepKey, Option<StepKey>), (Round, usize)>,
}

impl<'a> Stepper<'a> {
    pub(super) fn new(game: &'a Game, sides: Sides) -> Stepper<'a> {
        Stepper {
            game,
            sides,
            groups: FxHashMap::default(),
            classes_by_move: FxHashMap::default(),
            verdicts: FxHashMap::default(),
            commitments: Commitments::default(),
            rounds: FxHashMap::default(),
        }
    }

    #[inline]
    pub(super) fn bans_id(&self, state: StateId) -> u32 {
        self.sides.norm.as_ref().map_or(0, |norm| norm.bans_id(state))
    }

    pub(super) fn groups(&mut self, state: StateId, meter: &Meter) -> Result<Rc<Groups>, Stop> {
        let key = (self.game.outline(state).layout, self.bans_id(state));
        if let Some(groups) = self.groups.get(&key) {
            return Ok(groups.clone());
        }
        let layout = &self.game.shape(state).layout;
        let Sides { coalition, norm, complying_members, complying_others } = &self.sides;
        let bans = norm.as_ref().map_or(&[][..], |norm| norm.forbidden(state));
        let others = coalition.opponents(self.game.agents);
        let sides = [
            Group::new(
                layout,
                coalition,
                bans,
                &complying_members.in_state(layout, bans, meter)?,
                meter,
            )?,
            Group::new(
                layout,
                &others,
                bans,
                &complying_others.in_state(layout, bans, meter)?,
                meter,
            )?,
        ];
        let mut groups = Groups { class_sizes: ClassSizes::of(&sides), sides, undecided: None };
        if layout.roles.len() > 1 && !(complying_members.is_exact() && complying_others.is_exact())
        {
            groups.undecided = Some([
                complying_members.undecided(coalition, layout, bans, meter)?,
                complying_others.undecided(&others, layout, bans, meter)?,
            ]);
        }
        Ok(self.groups.entry(key).or_insert(Rc::new(groups)).clone())
    }

    /// `None` if the exits are not one for each rule, or are too many for a key.
    #[inline]
    pub(super) fn key(&self, state: StateId, target: &StateSet, kind: Exits) -> Option<StepKey> {
        let successors = self.game.successors(state);
        (self.game.outline(state).exits == kind && successors.len() < u128::BITS as usize).then(
            || {
                let exits = successors
                    .iter()
                    .fold(0, |exits, &next| exits << 1 | u128::from(target.contains(next)));
                (self.game.shape_of[state.index()], self.bans_id(state), exits)
            },
        )
    }

    /// Whether the coalition has a move at `state` that leads into `target` whatever the others do.
    #[inline]
    pub(super) fn enforces(
        &mut self,
        state: StateId,
        target: &StateSet,
        meter: &Meter,
    ) -> Result<bool, Stop> {
        if self.game.outline(state).exits == Exits::Listed {
            return self.enforces_by_table(state, target, meter);
        }
        let successors = self.game.successors(state).len();
        meter.spend(2 + successors)?;
        let key = self.key(state, target, Exits::Fixed);
        match key {
            Some((_, _, 0)) => Ok(false),
            Some((_, _, exits)) if exits == (1 << successors) - 1 => Ok(true),
            _ => match key.and_then(|key| self.verdicts.get(&key)) {
                Some(&verdict) => Ok(verdict),
                None => {
                    let verdict = self.solve(state, target, key, meter)?;
                    self.verdicts.extend(key.map(|key| (key, verdict)));
                    Ok(verdict)
                }
            },
        }
    }

    fn enforces_by_table(
        &mut self,
        state: StateId,
        target: &StateSet,
        meter: &Meter,
    ) -> Result<bool, Stop> {
        let key = (self.game.shape_of[state.index()], self.bans_id(state));
        let Some(moves) = self.classes_by_move.get(&key) else {
            let shape = self.game.shape(state);
            let classes = shape.classes.as_ref().expect("the state is listed");
            let moves = classes.by_move(&shape.layout, &self.groups(state, meter)?.sides, meter)?;
            self.classes_by_move.insert(key, moves);
            return self.enforces_by_table(state, target, meter);
        };
        let successors = self.game.successors(state);
        let mut looks = 0;
        let wins = moves.iter().any(|classes| {
            classes
                .iter()
                .inspect(|_| looks += 1)
                .all(|&class| target.contains(successors[class as usize]))
        });
        meter.spend(4 + looks / 4)?;
        Ok(wins)
    }

    fn solve(
        &mut self,
        state: StateId,
        target: &StateSet,
        key: Option<StepKey>,
        meter: &Meter,
    ) -> Result<bool, Stop> {
        let Groups { sides: [movers, others], class_sizes, undecided } =
            &*self.groups(state, meter)?;
        let position = self.game.position(state);
        let goal = Goal::reaching(position, target, true);
        meter.spend(10 + 2 * (movers.classes.len() + others.classes.len()))?;
        if let Some(sides) = undecided
            && let Some(verdict) = bound(position, sides, &goal, meter)?
        {
            return Ok(verdict);
        }
        let solve = || Ok(force(position, movers, others, &goal, meter)?.is_some());
        // A line is quicker to scan than to look up.
        let verdict = match key.filter(|_| position.shape.line.is_none()) {
            Some((_, _, exits)) => {
                position
                    .shape
                    .verdicts
                    .get_or_compute((class_sizes.clone(), exits), meter, |_| solve())
            }
            None => solve(),
        };
        verdict.map_err(|why| why.stop)
    }
}
