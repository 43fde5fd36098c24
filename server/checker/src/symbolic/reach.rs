//! The states that some play reaches, round by round.

use std::sync::Arc;

use super::diagram::Diagram;
use super::eliminate::{Conjunct, eliminate, eliminate_from, eliminate_with};
use super::menus::Setting;
use super::order::Slot;
use super::plan::{Branch, Given, Plan, Purpose};
use super::saturate::MAX_ROUNDS;
use super::sets::Diagrams;
use super::view::View;
use super::{Hindrance, Symbolic};
use crate::arena::{Connective, Direction};
use crate::budget::Meter;
use crate::{FamilyId, Selection, SelectionError, Stop};

/// Joining a step's relations is tried once an image has cost so many steps, and may cost some
/// times as many. If it fails, it is tried again when an image costs that many times more.
const WORTH_JOINING: u64 = 300_000;
const IMAGES_FOR_A_JOIN: u64 = 8;

/// From a start and the few states after it, an image takes no more steps than this, if the states
/// come first. For larger sets of wide numbers that order is far dearer than the usual one.
const STEPS_FOR_FEW_STATES: u64 = 500_000;

/// One branch of a step, for finding where it leads.
struct Passage {
    target: usize,
    /// The variables that it changes, and those in which the next state is then found.
    changed: Vec<Slot>,
    kept: Vec<Slot>,
    /// Those that say what the agents choose.
    choices: Vec<Slot>,
    relations: Vec<Conjunct>,
    /// What an image must cost for the relations to be joined into one.
    joins_at: u64,
    /// Among wide numbers: whether starting from the states has been quick every time.
    has_met_few_states: bool,
}

/// The passages out of each family.
pub(super) struct Forwards(Vec<Vec<Passage>>);

impl Symbolic {
    /// For each family. The base classes grow to those that the starts tell apart.
    pub(super) fn reach(
        &mut self,
        view: View,
        starts: &[Selection],
        meter: &Meter,
    ) -> Result<Vec<Diagram>, Hindrance> {
        let mut key = view.key.clone();
        for own in starts.iter().map(|start| self.key_for(start)) {
            key.classes = key.classes.refined(own.classes.0.iter());
            key.ranges.extend(own.ranges);
        }
        self.base = key.classes.clone();
        let view = if key == view.key { view } else { self.new_view(&key, meter)? };
        let mut reached = vec![self.order.constant(false); view.families.len()];
        for (index, start) in starts.iter().enumerate() {
            let states = self.selected_in(&view, start, meter).map_err(|error| match error {
                SelectionError::Stopped(stop) => Hindrance::Stopped(stop),
                error => Hindrance::Start(index, error),
            })?;
            let family = start.family.0;
            let states = view.families[family]
                .domain
                .iter()
                .try_fold(states, |states, it| states.and(it, meter))?;
            reached[family] = reached[family].or(&states, meter)?;
        }
        let Forwards(mut plans) = self.forwards(&view, &Setting::default(), meter)?;
        let mut frontier = reached.clone();
        for round in 0.. {
            let Some(family) = (0..frontier.len())
                .map(|offset| (round + offset) % frontier.len())
                .find(|&it| !frontier[it].is_false())
            else {
                break;
            };
            if round > MAX_ROUNDS * frontier.len() && !self.order.is_narrow {
                return Err(Stop::OverBudget.into());
            }
            let latest = std::mem::replace(&mut frontier[family], self.order.constant(false));
            // The states of one round are often far less regular than all of them so far.
            let states = if reached[family].size() < latest.size() {
                reached[family].clone()
            } else {
                latest
            };

            for passage in &mut plans[family] {
                let target = passage.target;
                let new = self.image(passage, &states, meter)?.without(&reached[target], meter)?;
                reached[target] = reached[target].or(&new, meter)?;
                frontier[target] = frontier[target].or(&new, meter)?;
            }
        }
        if let Some(constants) = self.blueprint.family_of_constants() {
            reached[constants.0] = self.order.constant(true);
        }
        Ok(reached)
    }

    /// Whether some play from the starts may come to the family. False only if none does.
    pub(crate) fn may_reach(
        self: &Arc<Self>,
        starts: &Diagrams,
        family: FamilyId,
        meter: &Meter,
    ) -> Result<bool, Stop> {
        let elsewhere =
            (0..self.declared.len()).map(|other| self.order.constant(other != family.0));
        let elsewhere = self.set(&self.base, elsewhere.collect());
        let (confined, _) =
            self.saturate(&Setting::default(), [&elsewhere; 2], Direction::Shrinking, meter)?;
        Ok(starts.join(Connective::AndNot, &confined, meter)?.exact(meter)?.first(meter)?.is_some())
    }

    pub(super) fn forwards(
        &self,
        view: &View,
        setting: &Setting,
        meter: &Meter,
    ) -> Result<Forwards, Stop> {
        let of_family = |family| {
            let (choosing, _) = self.choosing(view, FamilyId(family), setting, meter)?;
            let purpose = Purpose {
                choosing: &choosing,
                given: &Given::Cases(Vec::new()),
                is_wanted: &|_, _| true,
                others: &[],
            };
            Ok(self.passages(view, &self.plan(view, FamilyId(family), &purpose, meter)?))
        };
        (0..view.families.len()).map(of_family).collect::<Result<_, _>>().map(Forwards)
    }

    /// Where one round of legal play leads from these states.
    pub(super) fn successors(
        &self,
        forwards: &mut Forwards,
        states: &[Diagram],
        meter: &Meter,
    ) -> Result<Vec<Diagram>, Stop> {
        let mut next = vec![self.order.constant(false); states.len()];
        for (passages, states) in forwards.0.iter_mut().zip(states) {
            for passage in passages {
                let image = self.image(passage, states, meter)?;
                next[passage.target] = next[passage.target].or(&image, meter)?;
            }
        }
        Ok(next)
    }

    fn passages(&self, view: &View, plan: &Plan) -> Vec<Passage> {
        let passage = |branch: &Branch| {
            let changed: Vec<_> = branch.changes.iter().map(|(slot, _)| *slot).collect();
            let variables = view.families[branch.family.0].variables.iter();
            let legal = plan.groups.iter().map(|group| group.legal.clone());
            let changes = branch.changes.iter().map(|(_, next)| next.clone());
            Passage {
                target: branch.family.0,
                kept: variables.map(|it| it.slot + u16::from(changed.contains(&it.slot))).collect(),
                changed,
                choices: plan.groups.iter().flat_map(|group| group.slots()).collect(),
                relations: changes.chain(legal).chain([branch.fires.clone()]).collect(),
                joins_at: if self.order.is_narrow { WORTH_JOINING } else { u64::MAX },
                has_met_few_states: !self.order.is_narrow,
            }
        };
        plan.branches.iter().map(passage).collect()
    }

    /// Where the passage leads from these states.
    fn image(
        &self,
        passage: &mut Passage,
        states: &Diagram,
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        let before = meter.left();
        let states = Conjunct::new(states.clone(), &self.order);
        let hidden = |slot| !passage.kept.contains(&slot) && slot != self.order.rank_slot();
        let relations = || passage.relations.clone();
        let quick = passage.has_met_few_states.then(|| {
            let work = || eliminate_from(states.clone(), relations(), &hidden, &self.order, meter);
            meter.within(STEPS_FOR_FEW_STATES, work)
        });
        let next = match quick {
            None | Some(Err(Stop::OverBudget)) => {
                passage.has_met_few_states = false;
                eliminate_with(states, relations(), &hidden, &self.order, meter)?
            }
            Some(next) => next?,
        };
        let cost = before - meter.left();
        if cost >= passage.joins_at {
            self.join(passage, IMAGES_FOR_A_JOIN * cost, meter)?;
        }
        let is_next = |level| {
            self.order
                .owner(level)
                .checked_sub(1)
                .is_some_and(|slot| passage.changed.contains(&slot))
        };
        next.renamed(|level| level - u16::from(is_next(level)))
            .and(&self.declared[passage.target], meter)
    }

    /// Without the choices, the relation of a whole step can be small, and every later round cheap.
    fn join(&self, passage: &mut Passage, allowance: u64, meter: &Meter) -> Result<(), Stop> {
        let is_choice = |slot| passage.choices.contains(&slot);
        let joined = meter.within(allowance.min(meter.left() / 2), || {
            eliminate(passage.relations.clone(), &is_choice, &self.order, meter)
        });
        match joined {
            Err(Stop::Cancelled) => return Err(Stop::Cancelled),
            Err(_) => passage.joins_at = allowance,
            Ok(joined) => {
                passage.relations = vec![Conjunct::new(joined, &self.order)];
                passage.joins_at = u64::MAX;
            }
        }
        Ok(())
    }
}
