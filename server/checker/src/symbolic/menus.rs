//! What each cell may play, given who complies.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Symbolic;
use super::classes::{Classes, Distinctions};
use super::diagram::Diagram;
use super::plan::Choosing;
use super::translate::{Members, Translator};
use super::view::{View, ViewKey};
use crate::arena::Sides;
use crate::budget::Meter;
use crate::{ActionId, Affine, Ban, Coalition, Context, Expr, FamilyId, Move, Place, Stop, Value};

/// Who moves against whom, and under which bans.
#[derive(Clone, Default)]
pub(super) struct Setting {
    pub coalition: Coalition,
    pub complying: Coalition,
    pub bans: Arc<[Ban]>,
    /// A move that the coalition is held to. In a crowd, only those who may play it are.
    pub held_to: Option<Arc<Move>>,
    /// Bans that are being tried out.
    pub drafts: Vec<Draft>,
}

/// A ban whose states are a set, for agents of one class who comply.
#[derive(Clone)]
pub(super) struct Draft {
    pub action: ActionId,
    pub agents: Coalition,
    pub local: Option<usize>,
    pub states: super::Diagrams,
    pub taper: Option<Taper>,
}

/// Holds a draft to those of its agents who are in a range with a moving end. Its states are of one family.
#[derive(Clone)]
pub(super) struct Taper {
    pub family: FamilyId,
    pub last: Affine,
    pub range: Expr,
}

impl Draft {
    fn range_in(&self, family: FamilyId) -> Option<&Expr> {
        self.taper.as_ref().filter(|it| it.family == family).map(|it| &it.range)
    }
}

impl Setting {
    pub(super) fn of(sides: &Sides) -> Setting {
        let bans = sides.norm.as_ref().map(|norm| norm.bans.clone()).unwrap_or_default();
        let complying =
            sides.complying_members.at_extreme().union(&sides.complying_others.at_extreme());
        let complying = if bans.is_empty() { Coalition::default() } else { complying };
        Setting { coalition: sides.coalition.clone(), complying, bans, ..Setting::default() }
    }

    /// With no coalition.
    pub(super) fn under(context: &Context) -> Setting {
        let bans = context.norm.as_ref().map(|norm| norm.bans.clone()).unwrap_or_default();
        Setting { complying: context.complying.clone(), bans, ..Setting::default() }
    }
}

impl Symbolic {
    /// Whether the ban is at some member of the family.
    pub(super) fn can_apply(&self, ban: &Ban, family: FamilyId) -> bool {
        let is_here = |place: &Place| match *place {
            Place::Family(other) => other == family,
            Place::State(state) => self.space.family_of(state) == family,
        };
        let mut offered =
            self.blueprint.families[family.0].offers.iter().flat_map(|offer| &offer.actions);
        if ban.at.is_empty() {
            offered.any(|action| ban.actions.contains(action))
        } else {
            ban.at.iter().any(is_here)
        }
    }

    /// The view that tells apart these classes, and all that the setting does.
    pub(super) fn view_for(
        &self,
        setting: &Setting,
        classes: &Classes,
        meter: &Meter,
    ) -> Result<Arc<View>, Stop> {
        let parts = setting.held_to.iter().flat_map(|play| &play.0).map(|(_, agents)| agents);
        let drafted = setting
            .drafts
            .iter()
            .flat_map(|draft| draft.states.classes.0.iter().chain([&draft.agents]));
        let classes = self.base.refined(
            classes
                .0
                .iter()
                .chain([&setting.coalition, &setting.complying])
                .chain(parts)
                .chain(drafted),
        );
        let mut key = ViewKey { classes, ranges: Vec::new() };
        for family in
            (0..self.declared.len()).map(FamilyId).filter(|_| !setting.complying.is_empty())
        {
            meter.spend(setting.bans.len())?;
            let mut distinctions = Distinctions::default();
            for ban in setting.bans.iter().filter(|ban| self.can_apply(ban, family)) {
                ban.condition.iter().for_each(|condition| distinctions.add(condition));
                match &ban.members {
                    // It does not matter which of those who do not comply are bound.
                    Some(Expr::Constant(Value::Agents(members))) => {
                        distinctions.sets.extend([members.intersection(&setting.complying)])
                    }
                    members => members.iter().for_each(|members| distinctions.add(members)),
                }
            }
            let ranges = setting.drafts.iter().filter_map(|draft| draft.range_in(family));
            ranges.for_each(|range| distinctions.add(range));
            key = self.widened(key, family, &distinctions);
        }
        self.view(key, meter)
    }

    /// Whom the ban binds in a family where it can apply.
    pub(super) fn bound(
        &self,
        ban: &Ban,
        family: FamilyId,
        translator: &mut Translator<'_>,
    ) -> Result<Members, Stop> {
        let meter = translator.arithmetic.meter;
        let mut is_placed =
            self.order.constant(ban.at.is_empty() || ban.at.contains(&Place::Family(family)));
        for place in &ban.at {
            if let Place::State(state) = *place
                && self.space.family_of(state) == family
            {
                is_placed =
                    is_placed.or(&self.member(family, &self.space.parameters(state)), meter)?;
            }
        }
        let covered = translator.only_where(&is_placed, |it| {
            it.covered(ban.members.as_ref(), ban.condition.as_ref())
        })?;
        covered.iter().map(|is_bound| is_bound.and(&is_placed, meter)).collect()
    }

    /// For each cell; and where the move that the coalition is held to is legal.
    pub(super) fn choosing(
        &self,
        view: &View,
        family: FamilyId,
        setting: &Setting,
        meter: &Meter,
    ) -> Result<(Vec<Choosing>, Diagram), Stop> {
        let classes = &view.key.classes;
        let view = &view.families[family.0];
        let mut translator = view.translator(self, meter);
        let mut menus = view.offered.clone();
        let is_among =
            |agents: &Coalition, cell: usize| agents.contains(view.cells[cell].class.ranges()[0].0);
        for ban in setting
            .bans
            .iter()
            .filter(|ban| !setting.complying.is_empty() && self.can_apply(ban, family))
        {
            let bound = self.bound(ban, family, &mut translator)?;
            for cell in (0..menus.len()).filter(|&cell| is_among(&setting.complying, cell)) {
                forbid(&mut menus[cell], &ban.actions, &bound[cell], meter)?;
            }
        }
        for draft in &setting.drafts {
            let states =
                self.lifted(&draft.states.parts[family.0], &draft.states.classes, classes, meter)?;
            let covered =
                translator.only_where(&states, |it| it.covered(draft.range_in(family), None))?;
            for cell in (0..menus.len()).filter(|&cell| {
                is_among(&draft.agents, cell) && view.cells[cell].local == draft.local
            }) {
                let is_bound = states.and(&covered[cell], meter)?;
                forbid(&mut menus[cell], &[draft.action], &is_bound, meter)?;
            }
        }
        let mut is_playable = self.order.constant(true);
        let mut all = Vec::new();
        for (cell, menu) in menus.into_iter().enumerate() {
            let has_action = self.any(view.offered[cell].values(), meter)?;
            let named = menu.into_iter().map(|(action, is_legal)| (Some(action), is_legal));
            let mut legal: Vec<_> = named.chain([(None, has_action.not())]).collect();
            if let Some(&(held, _)) = setting
                .held_to
                .iter()
                .flat_map(|play| &play.0)
                .find(|(_, agents)| is_among(agents, cell))
            {
                let may = legal
                    .iter()
                    .find(|it| it.0 == held)
                    .map_or(self.order.constant(false), |it| it.1.clone());
                for (_, other) in legal.iter_mut().filter(|it| it.0 != held) {
                    *other = other.without(&may, meter)?;
                }
                if self.blueprint.locals == 0 {
                    let is_inhabited = translator.is_inhabited(&view.cells[cell])?;
                    is_playable = is_playable.and(&may.or(&is_inhabited.not(), meter)?, meter)?;
                }
            }
            legal.retain(|(_, is_legal)| !is_legal.is_false());
            all.push(Choosing {
                is_mover: setting.held_to.is_none() && is_among(&setting.coalition, cell),
                legal,
            });
        }
        Ok((all, is_playable))
    }

    pub(super) fn any<'d>(
        &self,
        all: impl IntoIterator<Item = &'d Diagram>,
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        all.into_iter().try_fold(self.order.constant(false), |any, it| any.or(it, meter))
    }
}

pub(super) fn forbid(
    menu: &mut BTreeMap<ActionId, Diagram>,
    actions: &[ActionId],
    is_bound: &Diagram,
    meter: &Meter,
) -> Result<(), Stop> {
    for action in actions {
        if let Some(is_legal) = menu.get_mut(action) {
            *is_legal = is_legal.without(is_bound, meter)?;
        }
    }
    Ok(())
}
