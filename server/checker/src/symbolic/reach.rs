//! The states that some play reaches, round by round.

use std::sync::Arc;

use super::diagram::Diagram;
use super::eliminate::{Conjunct, eliminate};
use super::menus::Setting;
use super::plan::{Branch, Given, Plan, Purpose};
use super::saturate::MAX_ROUNDS;
use super::sets::Diagrams;
use super::view::View;
use super::{Hindrance, Symbolic};
use crate::arena::{Connective, Direction};
use crate::budget::Meter;
use crate::{FamilyId, Selection, SelectionError, Stop};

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
        let plan = |family| {
            let (choosing, _) =
                self.choosing(&view, FamilyId(family), &Setting::default(), meter)?;
            let purpose = Purpose {
                choosing: &choosing,
                given: &Given::Cases(Vec::new()),
                is_wanted: &|_, _| true,
                others: &[],
            };
            self.plan(&view, FamilyId(family), &purpose, meter)
        };
        let plans = (0..reached.len()).map(plan).collect::<Result<Vec<_>, _>>()?;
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
            let states = std::mem::replace(&mut frontier[family], self.order.constant(false));
            for branch in &plans[family].branches {
                let target = branch.family.0;
                let new = self
                    .image(&view, (&plans[family], branch), &states, meter)?
                    .without(&reached[target], meter)?;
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

    /// The states that legal play reaches from the starts by way of `open` ones, if that takes no more than so many rounds.
    pub(super) fn reached_under(
        self: &Arc<Self>,
        setting: &Setting,
        [starts, open]: [&Diagrams; 2],
        rounds: usize,
        meter: &Meter,
    ) -> Result<Option<Diagrams>, Stop> {
        let view = self.view_for(setting, &starts.classes.refined(open.classes.0.iter()), meter)?;
        let classes = &view.key.classes;
        let open = open.parts_for(classes, meter)?;
        let mut reached = starts.parts_for(classes, meter)?;
        let mut plans = Vec::new();
        for (family, part) in reached.iter_mut().enumerate() {
            *part = view.families[family]
                .domain
                .iter()
                .try_fold(part.clone(), |part, it| part.and(it, meter))?;
            let (choosing, _) = self.choosing(&view, FamilyId(family), setting, meter)?;
            let purpose = Purpose {
                choosing: &choosing,
                given: &Given::Cases(Vec::new()),
                is_wanted: &|_, _| true,
                others: &[],
            };
            plans.push(self.plan(&view, FamilyId(family), &purpose, meter)?);
        }
        for _ in 0..rounds {
            let before = reached.clone();
            for (family, plan) in plans.iter().enumerate() {
                let states = reached[family].and(&open[family], meter)?;
                for branch in &plan.branches {
                    reached[branch.family.0] = reached[branch.family.0]
                        .or(&self.image(&view, (plan, branch), &states, meter)?, meter)?;
                }
            }
            if reached == before {
                return Ok(Some(self.set(classes, reached)));
            }
        }
        Ok(None)
    }

    /// Where the branch leads from these states.
    fn image(
        &self,
        view: &View,
        (plan, branch): (&Plan, &Branch),
        states: &Diagram,
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        let changed: Vec<_> = branch.changes.iter().map(|(slot, _)| *slot).collect();
        let target = &view.families[branch.family.0];
        let kept: Vec<_> = target
            .variables
            .iter()
            .map(|it| it.slot + u16::from(changed.contains(&it.slot)))
            .collect();
        let legal = plan.groups.iter().map(|group| group.legal.clone());
        let all = branch
            .changes
            .iter()
            .map(|(_, next)| next.clone())
            .chain(legal)
            .chain([branch.fires.clone(), Conjunct::new(states.clone(), &self.order)]);
        let next = eliminate(all.collect(), &|slot| !kept.contains(&slot), &self.order, meter)?;
        let is_next = |level| {
            self.order.owner(level).checked_sub(1).is_some_and(|slot| changed.contains(&slot))
        };
        next.renamed(|level| level - u16::from(is_next(level)))
            .and(&self.declared[branch.family.0], meter)
    }
}
