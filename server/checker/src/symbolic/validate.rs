//! What is wrong with a game or a norm. Diagrams find a state that shows it, and plain evaluation
//! there says what it is.

use std::sync::Arc;

use super::diagram::{Diagram, satisfy};
use super::eliminate::{Conjunct, eliminate};
use super::menus::{Setting, forbid};
use super::order::Slot;
use super::plan::{Given, Purpose};
use super::point::Point;
use super::sets::read;
use super::view::View;
use super::{Hindrance, Symbolic};
use crate::budget::Meter;
use crate::state_space::Concrete;
use crate::{Ban, Coalition, Context, FamilyId, Flaw, FlawKind, NormFlaw, Stop};

impl Symbolic {
    /// Those of the constants of a sweep.
    pub(super) fn constant_slots(&self) -> Vec<Slot> {
        let constants = self.blueprint.family_of_constants();
        constants
            .into_iter()
            .flat_map(|family| self.parameter_variables(family))
            .map(|it| it.slot)
            .collect()
    }

    /// The values of the constants at which the family has such a state.
    pub(super) fn projected(
        &self,
        view: &View,
        family: FamilyId,
        states: &Diagram,
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        let all = view.families[family.0]
            .domain
            .iter()
            .chain([states])
            .map(|it| Conjunct::new(it.clone(), &self.order));
        let constants = self.constant_slots();
        eliminate(all.collect(), &|slot| !constants.contains(&slot), &self.order, meter)
    }

    /// A state at which something goes wrong. In a sweep there is none: the values of the constants
    /// that have one are invalid instead.
    pub(super) fn examine(
        &self,
        view: &View,
        family: FamilyId,
        goes_wrong: &Diagram,
        meter: &Meter,
    ) -> Result<Option<Concrete>, Stop> {
        let Some(found) = self.witness(view, family.0, &[goes_wrong], meter)? else {
            return Ok(None);
        };
        if self.blueprint.sweep.is_some() {
            return self
                .note_invalid(&self.projected(view, family, goes_wrong, meter)?, meter)
                .map(|()| None);
        }
        Ok(Some(self.state_at(family, &view.key.classes, &found)))
    }

    pub(super) fn expect_sound_ranges(
        &self,
        family: FamilyId,
        fault: &Diagram,
        meter: &Meter,
    ) -> Result<(), Hindrance> {
        if self.blueprint.sweep.is_some() {
            let constants = self.constant_slots();
            return Ok(self.note_invalid(
                &fault.exists(&|level| !constants.contains(&self.order.owner(level)), meter)?,
                meter,
            )?);
        }
        let Some(found) = satisfy(&[fault], &mut |_| false, meter)? else { return Ok(()) };
        let values = read(&self.axes(family, &self.base), &found);
        let domain = &self.blueprint.domains[family.0];
        let mut ranges = (0..domain.bounds().len())
            .filter_map(|known| Some((domain.range_after(&values[..known]).err()?, known)));
        Err(ranges.next().map_or(Stop::Overflow.into(), |(fault, known)| {
            Hindrance::Range(family, Box::new(fault), values[..known].to_vec())
        }))
    }

    /// For each of some conditions on the state and the counts, where a legal move meets it.
    fn attainable(
        &self,
        view: &View,
        family: FamilyId,
        setting: &Setting,
        conditions: &[Diagram],
        meter: &Meter,
    ) -> Result<Vec<Diagram>, Stop> {
        let (choosing, _) = self.choosing(view, family, setting, meter)?;
        let purpose = Purpose {
            choosing: &choosing,
            given: &Given::Cases(Vec::new()),
            is_wanted: &|_, _| false,
            others: conditions,
        };
        let plan = self.plan(view, family, &purpose, meter)?;
        let everyone: Vec<_> = plan.groups.iter().collect();
        plan.others
            .iter()
            .map(|condition| self.for_some_move(vec![condition.clone()], &everyone, &[], meter))
            .collect()
    }

    /// For each family and rule, whether it fires somewhere while those in `context` comply.
    pub(crate) fn live_rules(
        &self,
        context: &Context,
        meter: &Meter,
    ) -> Result<Vec<Vec<bool>>, Stop> {
        let setting = Setting::under(context);
        let view = self.view_for(&setting, &self.base, meter)?;
        let of_family = |family: usize| {
            let fires: Vec<_> =
                view.families[family].exits.iter().map(|exit| exit.fires.clone()).collect();
            let attainable = self.attainable(&view, FamilyId(family), &setting, &fires, meter)?;
            attainable
                .iter()
                .map(|states| Ok(self.witness(&view, family, &[states], meter)?.is_some()))
                .collect()
        };
        (0..view.families.len()).map(of_family).collect()
    }

    pub(crate) fn flaws(self: &Arc<Self>, meter: &Meter) -> Result<Vec<Flaw>, Stop> {
        let view = self.view(self.key(&self.base), meter)?;
        let mut flaws = Vec::new();
        for (family, hazards) in
            view.families.iter().map(|it| &it.hazards).enumerate().filter(|(_, it)| !it.is_empty())
        {
            let known = flaws.len();
            let attainable =
                self.attainable(&view, FamilyId(family), &Setting::default(), hazards, meter)?;
            for (hazard, states) in hazards.iter().zip(attainable) {
                let Some(state) = self.examine(&view, FamilyId(family), &states, meter)? else {
                    continue;
                };
                let flaw = self.flaw_at(state, hazard, meter)?;
                if !flaws[known..].iter().any(|other: &Flaw| other.kind.has_cause_of(&flaw.kind)) {
                    flaws.push(flaw);
                }
            }
        }
        Ok(flaws)
    }

    fn flaw_at(
        self: &Arc<Self>,
        state: Concrete,
        hazard: &Diagram,
        meter: &Meter,
    ) -> Result<Flaw, Stop> {
        let flaw = |kind, counts| Ok(Flaw { state: self.space.state(state.clone()), kind, counts });
        let layout = match self.labels_at(&state).and(self.layout_at(&state, meter)?) {
            Ok(layout) => layout,
            Err(fault) => return flaw(FlawKind::Fault(*fault), Vec::new()),
        };
        let point = Point::new(
            self,
            &state,
            &Setting::default(),
            &self.base,
            std::slice::from_ref(hazard),
            meter,
        )?;
        let everyone =
            point.some_move(false, &point.plan.others[0].diagram)?.ok_or(Stop::Overflow)?;
        let kind = self.outcome(&state, &layout, &everyone).err().ok_or(Stop::Overflow)?;
        flaw(kind, layout.counts(&everyone.profile(&layout)).map(Result::ok).collect())
    }

    /// For each ban, whether it forbids anything new; and what is wrong with them.
    pub(crate) fn check_bans(
        &self,
        bans: &Arc<[Ban]>,
        meter: &Meter,
    ) -> Result<(Vec<bool>, Vec<NormFlaw>), Stop> {
        let setting = Setting {
            complying: Coalition::between(1, self.blueprint.agents),
            bans: bans.clone(),
            ..Setting::default()
        };
        let whole = self.view_for(&setting, &self.base, meter)?;
        let mut has_effect = vec![false; bans.len()];
        let mut flaws = Vec::new();
        for (family, view) in
            whole.families.iter().enumerate().map(|(family, view)| (FamilyId(family), view))
        {
            let mut translator = view.translator(self, meter);
            let mut menus = view.offered.clone();
            for (index, ban) in
                bans.iter().enumerate().filter(|(_, ban)| self.can_apply(ban, family))
            {
                let bound = self.bound(ban, family, &mut translator)?;
                if let Some(state) =
                    self.examine(&whole, family, &translator.take_fault(), meter)?
                {
                    let fault = *self.bound_at(ban, &state).err().ok_or(Stop::Overflow)?;
                    flaws.push(NormFlaw::Fault {
                        ban: index,
                        state: self.space.state(state),
                        fault,
                    });
                    continue;
                }
                for (cell, menu) in
                    menus.iter_mut().enumerate().filter(|(cell, _)| !bound[*cell].is_false())
                {
                    let had_one =
                        self.any(ban.actions.iter().filter_map(|action| menu.get(action)), meter)?;
                    let loses = had_one
                        .and(&bound[cell], meter)?
                        .and(&translator.is_inhabited(&view.cells[cell])?, meter)?;
                    has_effect[index] = has_effect[index]
                        || self.witness(&whole, family.0, &[&loses], meter)?.is_some();
                    forbid(menu, &ban.actions, &bound[cell], meter)?;
                    let is_stuck = loses.without(&self.any(menu.values(), meter)?, meter)?;
                    if let Some(state) = self.examine(&whole, family, &is_stuck, meter)? {
                        let agents = self.stuck_at(&bans[..=index], &state, meter)?;
                        flaws.push(NormFlaw::NoLegalAction {
                            ban: index,
                            state: self.space.state(state),
                            agents,
                        });
                    }
                }
            }
        }
        Ok((has_effect, flaws))
    }

    fn stuck_at(&self, bans: &[Ban], state: &Concrete, meter: &Meter) -> Result<Coalition, Stop> {
        let forbidden = self.forbidden_at(bans, state);
        let layout = self.layout_at(state, meter)?.map_err(|_| Stop::Overflow)?;
        let barred = |action| {
            forbidden
                .iter()
                .filter(move |it| it.0 == action)
                .flat_map(|it| it.1.ranges())
                .copied()
                .collect::<Coalition>()
        };
        let cells = layout.cells.iter().filter(|cell| !cell.actions.is_empty());
        let stuck = cells.map(|cell| {
            cell.actions
                .iter()
                .fold(cell.agents.clone(), |left, &action| left.intersection(&barred(action)))
        });
        Ok(stuck.fold(Coalition::default(), |all, agents| all.union(&agents)))
    }
}
