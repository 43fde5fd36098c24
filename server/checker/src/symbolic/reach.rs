//! The states that some play reaches, round by round.

use std::sync::Arc;

use super::diagram::Diagram;
use super::menus::Setting;
use super::passage::Passage;
use super::plan::{Given, Purpose};
use super::saturate::MAX_ROUNDS;
use super::sets::Diagrams;
use super::view::View;
use super::{Hindrance, Symbolic};
use crate::arena::{Connective, Direction};
use crate::budget::Meter;
use crate::{FamilyId, Selection, SelectionError, Stop};

/// The passages out of each family.
pub(super) struct Forwards(Vec<Vec<Passage>>);

impl Symbolic {
    /// For each family. The base classes grow to those that the starts tell apart. For a number
    /// of states, `allowance` gives the steps that may be spent in all once so many are found.
    pub(super) fn reach(
        &mut self,
        view: &View,
        starts: &[Selection],
        allowance: &dyn Fn(usize) -> u64,
        meter: &Meter,
    ) -> Result<Vec<Diagram>, Hindrance> {
        let mut key = view.key.clone();
        for own in starts.iter().map(|start| self.key_for(start)) {
            key.classes = key.classes.refined(own.classes.0.iter());
            key.ranges.extend(own.ranges);
        }
        self.base = key.classes.clone();
        let finer = (key != view.key).then(|| self.new_view(&key, meter)).transpose()?;
        let view = finer.as_ref().unwrap_or(view);
        let mut reached = vec![self.order.constant(false); view.families.len()];
        for (index, start) in starts.iter().enumerate() {
            let states = self.selected_in(view, start, meter).map_err(|error| match error {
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
        let Forwards(mut plans) = self.forwards(view, &Setting::default(), meter)?;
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
            // Counting is not free, so it waits until the steps may run out.
            if self.order.is_narrow
                && self.blueprint.locals == 0
                && meter.left() < allowance(usize::MAX) / 2
            {
                meter
                    .allow_in_all(allowance(self.count(&reached).try_into().unwrap_or(usize::MAX)));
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
            let plan = self.plan(view, FamilyId(family), &purpose, meter)?;
            let passage = |branch| Passage::new(branch, &plan, view, self);
            Ok(plan.branches.iter().map(passage).collect())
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

    fn image(
        &self,
        passage: &mut Passage,
        states: &Diagram,
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        passage.image(states, &self.order, meter)?.and(&self.declared[passage.target], meter)
    }
}
