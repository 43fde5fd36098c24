//! Pre of a set of states, from the plans of its families.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Symbolic;
use super::classes::Classes;
use super::diagram::Diagram;
use super::eliminate::{Conjunct, eliminate, eliminate_with};
use super::menus::Setting;
use super::order::{Slot, Slots};
use super::plan::{Branch, Choosing, Given, Group, Plan, Purpose};
use super::saturate::Layers;
use super::sets::Diagrams;
use super::view::View;
use crate::arena::{Arena, Connective, Direction, Pre, Sides};
use crate::budget::Meter;
use crate::{FamilyId, Formula, Stop, Unanswered};

/// A family is split into at most about so many regions.
const MAX_REGIONS: usize = 24;

/// States in which the same conditions hold, so that most cells have few options, or just one.
struct Region {
    states: Diagram,
    given: Given,
    /// By the variables that the target reads in each family.
    plans: FxHashMap<Vec<Vec<Slot>>, Rc<Plan>>,
}

/// Pre for one setting and one view.
pub(super) struct Stepper<'a> {
    pub game: &'a Arc<Symbolic>,
    pub view: Arc<View>,
    families: Vec<(Vec<Choosing>, Vec<Region>)>,
}

impl<'a> Stepper<'a> {
    pub(super) fn new(
        game: &'a Arc<Symbolic>,
        setting: &Setting,
        classes: &Classes,
        meter: &Meter,
    ) -> Result<Stepper<'a>, Stop> {
        Stepper::among(game, setting, classes, None, meter)
    }

    /// For Pre at some `states` only, which then fall into fewer regions. Elsewhere it is empty.
    pub(super) fn among(
        game: &'a Arc<Symbolic>,
        setting: &Setting,
        classes: &Classes,
        states: Option<&Diagrams>,
        meter: &Meter,
    ) -> Result<Stepper<'a>, Stop> {
        let classes = classes.refined(states.iter().flat_map(|it| it.classes.0.iter()));
        let view = game.view_for(setting, &classes, meter)?;
        let states = states.map(|it| it.parts_for(&view.key.classes, meter)).transpose()?;
        let family = |family: usize| {
            let (choosing, mut at_stake) =
                game.choosing(&view, FamilyId(family), setting, meter)?;
            if let Some(states) = &states {
                at_stake = at_stake.and(&states[family], meter)?;
            }
            let regions = regions(game, &view, family, &choosing, at_stake, meter)?;
            Ok((choosing, regions))
        };
        let families = (0..view.families.len()).map(family).collect::<Result<_, Stop>>()?;
        Ok(Stepper { game, view, families })
    }

    pub(super) fn classes(&self) -> &Classes {
        &self.view.key.classes
    }

    /// Pre of the target, as far as it is `wanted`; elsewhere it may be anything.
    pub(super) fn pre(
        &mut self,
        target: &[Diagram],
        wanted: &[Diagram],
        meter: &Meter,
    ) -> Result<Vec<Diagram>, Stop> {
        let game = &**self.game;
        let supports: Vec<_> = target.iter().map(|part| game.order.support(part)).collect();
        meter.spend(target.iter().map(Diagram::size).sum())?;
        let mut parts = Vec::new();
        for (family, (choosing, regions)) in self.families.iter_mut().enumerate() {
            let exits = self.view.families[family].exits.iter();
            // Among small variables, one plan for them all is cheaper than one for each target.
            let is_narrow = game.order.is_narrow;
            let key: Vec<_> =
                exits.filter(|_| !is_narrow).map(|exit| supports[exit.family.0].clone()).collect();
            let mut part = game.order.constant(false);
            for Region { states, given, plans } in
                regions.iter_mut().filter(|_| !wanted[family].is_false())
            {
                if !plans.contains_key(&key) {
                    let is_wanted =
                        |family: FamilyId, slot| is_narrow || supports[family.0].contains(&slot);
                    let purpose = Purpose { choosing, given, is_wanted: &is_wanted, others: &[] };
                    plans.insert(
                        key.clone(),
                        Rc::new(game.plan(&self.view, FamilyId(family), &purpose, meter)?),
                    );
                }
                part =
                    part.or(&game.force(&plans[&key], target, meter)?.and(states, meter)?, meter)?;
            }
            parts.push(part);
        }
        Ok(parts)
    }
}

fn regions(
    game: &Symbolic,
    view: &View,
    family: usize,
    choosing: &[Choosing],
    states: Diagram,
    meter: &Meter,
) -> Result<Vec<Region>, Stop> {
    let counted = view.families[family].counted.iter().flat_map(|(.., members)| members);
    let conditions =
        choosing.iter().flat_map(|cell| &cell.legal).map(|(_, is_legal)| is_legal).chain(counted);
    let conditions: IndexSet<_> =
        conditions.filter(|it| !it.is_constant() && !game.order.is_narrow).collect();
    // A state that is known in a region saves the search for one in its half.
    let mut regions = vec![(states, Vec::new(), None)];
    for condition in conditions {
        if regions.len() >= MAX_REGIONS {
            break;
        }
        let mut halves = Vec::new();
        for (states, cases, mut known) in regions {
            let sides =
                [(states.and(condition, meter)?, true), (states.without(condition, meter)?, false)];
            let mut inhabited = Vec::new();
            for (half, value) in sides {
                let state = match known.take_if(|state| condition.holds_at(state) == value) {
                    None => game.kept_witness(view, family, &half, meter)?,
                    known => known,
                };
                inhabited.extend(state.map(|state| (half, value, state)));
            }
            // What holds throughout a region need not be part of it.
            if let [(only, ..)] = &mut inhabited[..] {
                *only = states;
            }
            halves.extend(inhabited.into_iter().map(|(half, value, state)| {
                (half, [cases.clone(), vec![(condition.clone(), value)]].concat(), Some(state))
            }));
        }
        regions = halves;
    }
    Ok(regions
        .into_iter()
        .map(|(states, cases, _)| Region {
            states,
            given: Given::Cases(cases),
            plans: FxHashMap::default(),
        })
        .collect())
}

impl Symbolic {
    /// Play never leaves the states that it reaches, so a target may say whatever is shortest of the rest.
    fn simplified(&self, part: Diagram, family: FamilyId, meter: &Meter) -> Result<Diagram, Stop> {
        let is_plain =
            self.order.is_narrow && self.blueprint.locals == 0 && self.blueprint.sweep.is_none();
        match self.reached.as_ref().filter(|_| is_plain) {
            Some(reached) => part.simplified(&reached[family.0], meter),
            None => Ok(part),
        }
    }

    /// Where the movers have a move that leads into the target whatever the others do.
    fn force(&self, plan: &Plan, target: &[Diagram], meter: &Meter) -> Result<Diagram, Stop> {
        let side = |is_mover| {
            plan.groups
                .iter()
                .filter(|it| it.is_mover == is_mover && it.options.len() > 1)
                .collect::<Vec<_>>()
        };
        let [movers, others] = [side(true), side(false)];
        let mut parts = Vec::new();
        for branch in &plan.branches {
            let target = &target[branch.family.0];
            let (set, choosers) =
                if others.is_empty() { (target.clone(), &movers) } else { (target.not(), &others) };
            let set = self.simplified(set, branch.family, meter)?;
            parts.push(self.leads_to(branch, &set, choosers, meter)?);
        }
        match (movers.is_empty(), others.is_empty()) {
            (_, true) => self.any(&parts, meter),
            (true, _) => Ok(self.any(&parts, meter)?.not()),
            _ => self.for_some_move(
                parts.iter().map(|bad| Conjunct::new(bad.not(), &self.order)).collect(),
                &movers,
                &[],
                meter,
            ),
        }
    }

    /// Where, for some move of the `choosers`, the branch is taken and leads into the set.
    pub(super) fn leads_to(
        &self,
        branch: &Branch,
        set: &Diagram,
        choosers: &[&Group],
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        if set.is_false() {
            return Ok(set.clone());
        }
        let mut read = self.order.support(set);
        let mut slots = Vec::new();
        let mut all = Vec::new();
        // A next value may read those before it, which are then needed too.
        for (slot, change) in branch.changes.iter().rev() {
            if read.contains(slot) {
                if self.order.is_narrow {
                    let changed = branch.changes.iter().map(|(slot, _)| *slot);
                    read.extend(changed.filter(|other| change.reads(other + 1)));
                }
                slots.push(*slot);
                all.push(change.clone());
            }
        }
        all.reverse();
        let moved: Slots = slots.iter().copied().collect();
        let next = set.renamed(|level| level + u16::from(moved.contains(self.order.owner(level))));
        meter.spend(3 * set.size())?;
        all.push(branch.fires.clone());
        let mut hidden: Vec<_> = slots.iter().map(|slot| slot + 1).collect();
        add_moves(&mut all, &mut hidden, choosers);
        let next = Conjunct::new(next, &self.order);
        let hidden: Slots = hidden.into_iter().collect();
        eliminate_with(next, all, &|slot| hidden.contains(slot), &self.order, meter)
    }

    /// Where all hold for some legal move of the `choosers`, and some values of the `hidden`.
    pub(super) fn for_some_move(
        &self,
        mut all: Vec<Conjunct>,
        choosers: &[&Group],
        hidden: &[Slot],
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        let mut hidden = hidden.to_vec();
        add_moves(&mut all, &mut hidden, choosers);
        eliminate(all, &|slot| hidden.contains(&slot), &self.order, meter)
    }
}

/// A group always has a legal move, so one that nothing reads can be left out.
fn add_moves(all: &mut Vec<Conjunct>, hidden: &mut Vec<Slot>, choosers: &[&Group]) {
    let read: Slots = all.iter().flat_map(|it| &it.support).copied().collect();
    for group in choosers.iter().filter(|group| group.slots().any(|slot| read.contains(slot))) {
        hidden.extend(group.slots());
        all.push(group.legal.clone());
    }
}

/// Pre for one choice of sides. Its view waits for the sets that it is asked about.
pub(crate) struct Steps<'a> {
    game: &'a Arc<Symbolic>,
    setting: Setting,
}

impl Pre for Steps<'_> {
    type Set = Diagrams;
    type History = Layers;

    fn of(&mut self, target: &Diagrams, meter: &Meter) -> Result<Diagrams, Unanswered> {
        let mut stepper = Stepper::new(self.game, &self.setting, &target.classes, meter)?;
        let everywhere = vec![self.game.order.constant(true); target.parts.len()];
        let parts =
            stepper.pre(&target.parts_for(stepper.classes(), meter)?, &everywhere, meter)?;
        Ok(self.game.set(stepper.classes(), parts))
    }

    fn saturate(
        &mut self,
        set: &mut Diagrams,
        open: &Diagrams,
        direction: Direction,
        meter: &Meter,
    ) -> Result<Layers, Unanswered> {
        let (result, layers) = self.game.saturate(&self.setting, [set, open], direction, meter)?;
        *set = result;
        Ok(layers)
    }
}

impl Arena for Arc<Symbolic> {
    type Set = Diagrams;
    type History = Layers;
    type Pre<'a> = Steps<'a>;

    fn agents(&self) -> i64 {
        self.blueprint.agents
    }

    fn nowhere(&self) -> Diagrams {
        self.nothing()
    }

    fn set_cost(&self) -> usize {
        10 * self.declared.len()
    }

    fn add_atom(&self, atom: &Formula, states: &mut Diagrams, meter: &Meter) -> Result<(), Stop> {
        let added = match atom {
            Formula::Proposition(proposition) => self.labelled(*proposition, meter)?,
            Formula::Selected(selection) => {
                self.selected(selection, meter).map_err(|error| error.stop())?
            }
            // Only a list knows states by their indices.
            _ => return Err(Stop::OverBudget),
        };
        *states = states.join(Connective::Or, &added, meter)?;
        Ok(())
    }

    fn pre(&self, sides: Sides) -> Steps<'_> {
        Steps { game: self, setting: Setting::of(&sides) }
    }
}
