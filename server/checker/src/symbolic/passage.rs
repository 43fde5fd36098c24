//! Where one branch of a step leads from a set of states.

use super::diagram::Diagram;
use super::eliminate::{Conjunct, eliminate, eliminate_from, eliminate_with};
use super::order::{Order, Slot};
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
    changed: Vec<Slot>,
    kept: Vec<Slot>,
    /// Those that say what the agents choose.
    choices: Vec<Slot>,
    relations: Vec<Conjunct>,
    joined: Option<Joined>,
    /// What an image must cost for the relations to be joined.
    joins_at: u64,
    /// Among wide numbers: whether starting from the states has been quick every time.
    has_met_few_states: bool,
    clock: Option<Clock>,
}

/// All the relations of a branch in one, without the choices.
pub(super) struct Joined {
    parts: Vec<Diagram>,
    pub relation: Conjunct,
    /// The steps after which the separate relations are the better bet.
    pub allowance: u64,
}

impl Joined {
    pub(super) fn is_of(&self, branch: &Branch, plan: &Plan) -> bool {
        relations(branch, plan).map(|it| &it.diagram).eq(&self.parts)
    }
}

fn relations<'a>(branch: &'a Branch, plan: &'a Plan) -> impl Iterator<Item = &'a Conjunct> {
    let legal = plan.groups.iter().map(|group| &group.legal);
    let all = branch.changes.iter().map(|(_, next)| next).chain(legal).chain([&branch.fires]);
    all.filter(|it| !it.diagram.is_true())
}

/// A variable that changes by itself and that nothing else reads, such as a count of the rounds.
/// Once the rest has settled, each further round would find the same image of it again.
struct Clock {
    slot: Slot,
    relation: Diagram,
    /// Without the clock: the latest states, and their image.
    latest: Option<[Diagram; 2]>,
}

impl Clock {
    fn among(branch: &Branch, relations: &[Conjunct]) -> Option<Clock> {
        let is_clock = |(slot, change): &&(Slot, Conjunct)| {
            let reads = |it: &&Conjunct| it.reads(*slot) || it.reads(slot + 1);
            change.support == [*slot, slot + 1] && relations.iter().filter(reads).count() == 1
        };
        let (slot, change) = branch.changes.iter().find(is_clock)?;
        Some(Clock { slot: *slot, relation: change.diagram.clone(), latest: None })
    }
}

impl Passage {
    pub(super) fn new(branch: &Branch, plan: &Plan, view: &View, order: &Order) -> Passage {
        let changed: Vec<_> = branch.changes.iter().map(|(slot, _)| *slot).collect();
        let variables = view.families[branch.family.0].variables.iter();
        let relations: Vec<_> = relations(branch, plan).cloned().collect();
        Passage {
            target: branch.family.0,
            kept: variables.map(|it| it.slot + u16::from(changed.contains(&it.slot))).collect(),
            changed,
            choices: plan.groups.iter().flat_map(|group| group.slots()).collect(),
            clock: Clock::among(branch, &relations).filter(|_| order.is_narrow),
            relations,
            joined: None,
            joins_at: if order.is_narrow { WORTH_JOINING } else { u64::MAX },
            has_met_few_states: !order.is_narrow,
        }
    }

    /// The joined relation, if that has turned out the quicker.
    pub(super) fn into_joined(self) -> Option<Joined> {
        self.joined
    }

    /// Where it leads from these states. Some of that may be outside the target's ranges.
    pub(super) fn image(
        &mut self,
        states: &Diagram,
        order: &Order,
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        let next = match self.by_clock(states, order, meter)? {
            Some(next) => next,
            None => self.next_values(states, order, meter)?,
        };
        let is_next = |level| {
            order.owner(level).checked_sub(1).is_some_and(|slot| self.changed.contains(&slot))
        };
        Ok(next.renamed(|level| level - u16::from(is_next(level))))
    }

    /// `None` unless the same states go with each value of a clock.
    fn by_clock(
        &mut self,
        states: &Diagram,
        order: &Order,
        meter: &Meter,
    ) -> Result<Option<Diagram>, Stop> {
        let Some(Clock { slot, relation, latest }) = &self.clock else { return Ok(None) };
        let slot = *slot;
        let is_now = |level| order.owner(level) == slot;
        let times = states.exists(&|level| !is_now(level), meter)?;
        let rest = states.exists(&is_now, meter)?;
        if rest.and(&times, meter)? != *states {
            return Ok(None);
        }
        let next_times = times.and_exists(relation, &is_now, meter)?;
        let next = match latest {
            Some([known, next]) if *known == rest => next.clone(),
            _ => {
                let next = self.next_values(states, order, meter)?;
                next.exists(&|level| order.owner(level) == slot + 1, meter)?
            }
        };
        // With no next time, that says nothing of the rest.
        if let Some(clock) = self.clock.as_mut().filter(|_| !next_times.is_false()) {
            clock.latest = Some([rest, next.clone()]);
        }
        next.and(&next_times, meter).map(Some)
    }

    /// The image, in the variables for next values.
    fn next_values(
        &mut self,
        states: &Diagram,
        order: &Order,
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        let states = Conjunct::new(states.clone(), order);
        let hidden = |slot| !self.kept.contains(&slot) && slot != order.rank_slot();
        let try_within = |steps, relations| match meter
            .within(steps, || eliminate_from(states.clone(), relations, &hidden, order, meter))
        {
            Err(Stop::OverBudget) => Ok(None),
            next => next.map(Some),
        };
        if let Some(Joined { relation, allowance, .. }) = &self.joined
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
        if let Some(joined) = self.joined.take() {
            self.joined =
                (cost > joined.allowance).then_some(Joined { allowance: patience, ..joined });
        } else if cost >= self.joins_at {
            let allowance = IMAGES_FOR_A_JOIN * cost;
            let is_choice = |slot| self.choices.contains(&slot);
            let joined = meter.within(allowance.min(meter.left() / 2), || {
                eliminate(self.relations.clone(), &is_choice, order, meter)
            });
            match joined {
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                Err(_) => self.joins_at = allowance,
                Ok(joined) => {
                    let parts = self.relations.iter().map(|it| it.diagram.clone()).collect();
                    let relation = Conjunct::new(joined, order);
                    self.joined = Some(Joined { parts, relation, allowance: patience });
                    self.joins_at = u64::MAX;
                }
            }
        }
        Ok(())
    }
}
