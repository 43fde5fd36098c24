//! Where one branch of a step leads from a set of states.

use super::Symbolic;
use super::diagram::Diagram;
use super::eliminate::{Conjunct, eliminate, eliminate_from, eliminate_with};
use super::order::{Order, Slots};
use super::plan::{Branch, Plan};
use super::view::View;
use crate::Stop;
use crate::budget::Meter;

/// Joining a step's relations is tried once an image has cost so many steps, and may cost some
/// times as many. If it fails, it is tried again when an image costs that many times more.
const WORTH_JOINING: u64 = 300_000;
const IMAGES_FOR_A_JOIN: u64 = 8;

/// An image by the joined relation may cost so many times the last one by the separate relations.
const PATIENCE_WITH_A_JOIN: u64 = 2;

/// From a start and the few states after it, an image takes no more steps than this, if the states
/// come first. For larger sets of wide numbers that order is far dearer than the usual one.
const STEPS_FOR_FEW_STATES: u64 = 500_000;

pub(super) struct Passage {
    /// The family that it leads to.
    pub target: usize,
    /// The variables that it changes, and those in which the next state is then found.
    changed: Slots,
    kept: Slots,
    /// Those that say what the agents choose.
    choices: Slots,
    relations: Vec<Conjunct>,
    /// All the relations in one, without the choices, and what an image by it may cost.
    joined: Option<(Conjunct, u64)>,
    /// What an image must cost for the relations to be joined.
    joins_at: u64,
    /// Among wide numbers: whether starting from the states has been quick every time.
    has_met_few_states: bool,
}

impl Passage {
    pub(super) fn new(branch: &Branch, plan: &Plan, view: &View, game: &Symbolic) -> Passage {
        let order = &game.order;
        let first_join = if game.is_eager() { 0 } else { WORTH_JOINING };
        let changed: Slots = branch.changes.iter().map(|(slot, _)| *slot).collect();
        let variables = view.families[branch.family.0].variables.iter();
        let legal = plan.groups.iter().map(|group| group.legal.clone());
        let changes = branch.changes.iter().map(|(_, next)| next.clone());
        Passage {
            target: branch.family.0,
            kept: variables.map(|it| it.slot + u16::from(changed.contains(it.slot))).collect(),
            changed,
            choices: plan.groups.iter().flat_map(|group| group.slots()).collect(),
            relations: changes.chain(legal).chain([branch.fires.clone()]).collect(),
            joined: None,
            joins_at: if order.is_narrow { first_join } else { u64::MAX },
            has_met_few_states: !order.is_narrow,
        }
    }

    /// Where it leads from these states. Some of that may be outside the target's ranges.
    pub(super) fn image(
        &mut self,
        states: &Diagram,
        order: &Order,
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        let next = self.next_values(states, order, meter)?;
        let is_next = |level| {
            order.owner(level).checked_sub(1).is_some_and(|slot| self.changed.contains(slot))
        };
        Ok(next.renamed(|level| level - u16::from(is_next(level))))
    }

    /// The image, in the variables for next values.
    fn next_values(
        &mut self,
        states: &Diagram,
        order: &Order,
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        let states = Conjunct::new(states.clone(), order);
        let hidden = |slot| !self.kept.contains(slot) && slot != order.rank_slot();
        let try_within = |steps, relations| match meter
            .within(steps, || eliminate_from(states.clone(), relations, &hidden, order, meter))
        {
            Err(Stop::OverBudget) => Ok(None),
            next => next.map(Some),
        };
        if let Some((relation, allowance)) = &self.joined
            && let Some(next) = try_within(*allowance, vec![relation.clone()])?
        {
            return Ok(next);
        }
        if self.has_met_few_states
            && let Some(next) = try_within(STEPS_FOR_FEW_STATES, self.relations.clone())?
        {
            return Ok(next);
        }
        self.has_met_few_states = false;
        let before = meter.left();
        let next = eliminate_with(states, self.relations.clone(), &hidden, order, meter)?;
        self.weigh_joining(before - meter.left(), order, meter)?;
        Ok(next)
    }

    /// Without the choices, the relation of a whole step can be small, and every later round cheap.
    /// An image by the separate relations has just cost so many steps.
    fn weigh_joining(&mut self, cost: u64, order: &Order, meter: &Meter) -> Result<(), Stop> {
        let patience = PATIENCE_WITH_A_JOIN * cost;
        if let Some((joined, allowance)) = self.joined.take() {
            self.joined = (cost > allowance).then_some((joined, patience));
        } else if cost >= self.joins_at {
            let allowance = IMAGES_FOR_A_JOIN * cost;
            let is_choice = |slot| self.choices.contains(slot);
            let joined = meter.within(allowance.min(meter.left() / 2), || {
                eliminate(self.relations.clone(), &is_choice, order, meter)
            });
            match joined {
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                Err(_) => self.joins_at = allowance,
                Ok(joined) => {
                    self.joined = Some((Conjunct::new(joined, order), patience));
                    self.joins_at = u64::MAX;
                }
            }
        }
        Ok(())
    }
}
