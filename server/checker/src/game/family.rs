//! One pass over the states of a family: labels, shapes, successors and flaws.

use std::sync::Arc;

use super::catalogue::{ShapeIds, Source};
use super::tabulation::{ShapedTable, Tabulation};
use super::{Flaw, Game};
use crate::budget::Meter;
use crate::compiled::{Machine, Prepared};
use crate::explore::{Entries, Groundwork};
use crate::expr::{Evaluated, with_regrouped_rules};
use crate::shape::{CompiledRules, Group, Layout, Profile, locate, split};
use crate::step::{Goal, Position, force};
use crate::{Expr, Family, FamilyId, FlawKind, Route, StateId, Stop, Value};

/// After so many flawed members, the rest of a family is unlikely to tell anything new.
const MAX_FLAWED_STATES: usize = 64;

/// States whose targets read no count share shapes. Only past so many shapes are tables tried.
const SHARED_SHAPES: usize = 32;

/// The shape of states that a flaw keeps from having their own: nobody has an action.
pub(super) const IDLE: u32 = 0;

/// False if the budget ran out. Fails only if cancelled.
pub(super) fn add_family(
    game: &mut Game,
    (id, written): (FamilyId, &Family),
    groundwork: Option<Groundwork<'_>>,
    earlier: Option<(&Game, bool)>,
    meter: &Meter,
) -> Result<bool, Stop> {
    let states = game.space.members(id).len();
    let compiles = game.route.compiles(states);
    if let Some(Groundwork { plan, machine, rules, listings, journals }) =
        groundwork.filter(|_| compiles)
    {
        let source = Source::new(plan.template.clone(), game, earlier);
        let mut tabulation = Tabulation::new(plan.whole.clone(), rules, states);
        for (key, listing) in listings.into_iter().filter_map(|(key, it)| Some((key, it?))) {
            source.adopt(game, &key, &listing, meter);
            tabulation.explored.extend(listing.table.map(|table| (key, table)));
        }
        let entries = Some(Entries::new(&journals, &game.space, id));
        let tools = Tools { machine, source, tabulation: Some(tabulation), entries };
        return add_members(game, (id, &plan.family), &plan.holes, tools, meter);
    }

    let bounds = game.space.bounds(id);
    let mut machine = Machine::new(&bounds, written.counters.len(), game.agents, compiles);
    let gathered = compiles.then(|| {
        with_regrouped_rules(written, &mut |part| machine.program.translate(part).is_some())
    });
    let family = gathered.as_ref().unwrap_or(written);
    let (template, holes) = split(family);
    let may_list = compiles && matches!(game.route, Route::Fastest | Route::Table);
    let tabulation = may_list.then(|| template.whole(family, id, bounds.len())).and_then(|whole| {
        let rules = CompiledRules::new(&whole.rules, &mut machine)?;
        Some(Tabulation::new(Arc::new(whole), rules, states))
    });
    let source = Source::new(Arc::new(template), game, earlier);
    add_members(
        game,
        (id, family),
        &holes,
        Tools { machine, source, tabulation, entries: None },
        meter,
    )
}

/// What is made once for a family, here or by exploring.
struct Tools<'a> {
    machine: Machine,
    source: Source<'a>,
    tabulation: Option<Tabulation>,
    entries: Option<Entries<'a>>,
}

fn add_members(
    game: &mut Game,
    (id, family): (FamilyId, &Family),
    holes: &[Expr],
    Tools { mut machine, source, tabulation, entries }: Tools<'_>,
    meter: &Meter,
) -> Result<bool, Stop> {
    let template = &source.template;
    let has_counted_target = template.rules.iter().any(|rule| rule.target.is_some());
    let fixed_targets = family.rules.iter().map(|rule| {
        let indices = rule
            .target
            .iter()
            .filter(|target| !target.reads_counts())
            .flat_map(|target| &target.indices);
        indices.map(|index| machine.prepare(index)).collect()
    });
    let mut builder = Builder {
        id,
        family,
        fixed_targets: fixed_targets.collect(),
        conditions: family
            .labels
            .iter()
            .map(|label| Some(machine.prepare(label.condition.as_ref()?)))
            .collect(),
        holes: holes.iter().map(|hole| machine.prepare(hole)).collect(),
        hole_values: Vec::new(),
        machine,
        tabulation,
        entries,
        shapes_to_share: if has_counted_target || game.route == Route::Table {
            0
        } else {
            SHARED_SHAPES
        },
        tries_shapes_first: !has_counted_target && game.route != Route::Table,
        known: game.catalogue.shapes.remove(template).unwrap_or_default(),
        source,
        game,
        meter,
        flaws: Vec::new(),
        flawed_states: 0,
    };
    let has_budget =
        builder.add_states(builder.state_cost() + builder.machine.parameters().len())?;
    builder.game.flaws.append(&mut builder.flaws);
    builder.game.catalogue.shapes.insert(builder.source.template, builder.known);
    Ok(has_budget)
}

struct Builder<'a> {
    game: &'a mut Game,
    meter: &'a Meter,
    id: FamilyId,
    family: &'a Family,
    machine: Machine,
    /// For each label.
    conditions: Vec<Option<Prepared<'a>>>,
    /// For each rule, the indices of its target, unless they read counts.
    fixed_targets: Vec<Vec<Prepared<'a>>>,
    holes: Vec<Prepared<'a>>,
    /// The first few holes in the present state, as far as they have been needed.
    hole_values: Vec<Evaluated<Value>>,
    source: Source<'a>,
    known: ShapeIds,
    tabulation: Option<Tabulation>,
    entries: Option<Entries<'a>>,
    tries_shapes_first: bool,
    /// How many more shapes are surveyed before tables are tried.
    shapes_to_share: usize,
    /// One for each cause.
    flaws: Vec<Flaw>,
    flawed_states: usize,
}

impl Builder<'_> {
    /// The budget's price for one state. Successors and shapes are priced for their memory.
    fn state_cost(&self) -> usize {
        let labels: usize = self.family.labels.iter().map(|label| label.propositions.len()).sum();
        let expressions =
            self.conditions.iter().flatten().chain(self.fixed_targets.iter().flatten());
        let values: usize = expressions.chain(&self.holes).map(Prepared::cost).sum();
        4 + labels + 8 * self.family.rules.len() + self.machine.cost() + values
    }

    fn add_states(&mut self, cost: usize) -> Result<bool, Stop> {
        let space = self.game.space.clone();
        for state in space.members(self.id).map(StateId::new) {
            self.machine.enter(|parameters| space.write_parameters(self.id, state, parameters));
            match self.meter.spend(cost).and_then(|()| self.add_state(state)) {
                Ok(()) => {}
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                Err(stop) => self.report(state, FlawKind::Undecided(stop), Vec::new()),
            }
            if self.flawed_states > 0 {
                let is_undecided =
                    self.flaws.iter().any(|flaw| matches!(flaw.kind, FlawKind::Undecided(_)));
                if is_undecided || self.flawed_states >= MAX_FLAWED_STATES {
                    return Ok(!is_undecided || self.meter.left() > 0);
                }
            }
        }
        Ok(true)
    }

    fn report(&mut self, state: StateId, kind: FlawKind, counts: Vec<Option<i64>>) {
        self.flawed_states += 1;
        if !self.flaws.iter().any(|known| known.kind.has_cause_of(&kind)) {
            self.flaws.push(Flaw { state, kind, counts });
        }
    }

    fn add_state(&mut self, state: StateId) -> Result<(), Stop> {
        for (index, label) in self.family.labels.iter().enumerate() {
            match self.machine.allows(self.conditions[index].as_ref()) {
                Ok(true) => label
                    .propositions
                    .iter()
                    .for_each(|proposition| self.label(proposition.0, state)),
                Ok(false) => {}
                Err(fault) => self.report(state, FlawKind::Fault(*fault), Vec::new()),
            }
        }
        self.hole_values.clear();
        let mut shape = if self.tries_shapes_first { self.known_shape() } else { None };
        if shape.is_none() && (self.shapes_to_share > 0 || !self.list_successors(state)?) {
            shape = Some(self.known_shape().map_or_else(|| self.new_shape(state), Ok)?);
        }
        if let Some(shape) = shape {
            self.game.shape_of.push(shape);
            self.add_exits(state, shape);
        }
        self.game.successors.starts.push(self.game.successors.states.len());
        Ok(())
    }

    fn fill_holes(&mut self, count: usize) {
        let missing = self.holes[..count].iter().skip(self.hole_values.len());
        self.hole_values.extend(missing.map(|hole| self.machine.value(hole)));
    }

    fn known_shape(&mut self) -> Option<u32> {
        self.fill_holes(self.holes.len());
        self.known.get(&self.hole_values[..]).copied()
    }

    /// False if there is no table for the state, or the state has a flaw that a survey must name.
    fn list_successors(&mut self, state: StateId) -> Result<bool, Stop> {
        let layout_holes = self.source.template.layout_template.holes;
        self.fill_holes(layout_holes);
        let Some(tabulation) = &mut self.tabulation else { return Ok(false) };
        let holes = &self.hole_values[..layout_holes];
        let Some(index) =
            tabulation.find(holes, &self.source, self.game, &mut self.machine, self.meter)?
        else {
            return Ok(false);
        };
        let ShapedTable { table, shape } = &mut tabulation.tables[index];
        self.meter.spend(table.cost())?;
        let Game { successors, space, live_rules, shape_of, .. } = self.game;
        let start = successors.states.len();
        successors.states.resize(start + table.classes(), StateId::new(0));
        let row = &mut successors.states[start..];
        let can_fire = &mut live_rules[self.id.0];
        let rules = &tabulation.rules;
        let copied =
            self.entries.as_ref().and_then(|it| it.copy(state, (space, rules), row, can_fire));
        let listed = copied.or_else(|| {
            table.list(rules, &mut self.machine, |exit| {
                row[exit.class] =
                    space.find_whole(exit.family, exit.indices.iter().copied().map(Some))?;
                can_fire[exit.rule] = true;
                Some(())
            })
        });
        match listed {
            Some(()) => shape_of.push(*shape),
            None => successors.states.truncate(start),
        }
        Ok(listed.is_some())
    }

    /// One successor for each live rule.
    fn add_exits(&mut self, state: StateId, shape: u32) {
        for exit in 0..self.game.shapes[shape as usize].live.len() {
            let shape = &self.game.shapes[shape as usize];
            let rule = shape.live[exit];
            self.game.live_rules[self.id.0][rule] = true;
            let target = self.family.rules.get(rule).and_then(|rule| rule.target.as_ref());
            let located = target.filter(|_| !shape.is_counted(rule)).map_or(Ok(state), |target| {
                let indices =
                    self.fixed_targets[rule].iter().map(|index| self.machine.whole(index));
                let found = self.game.space.find_whole(target.family, indices);
                found.map_or_else(
                    || locate(target, rule, self.machine.scope(), &self.game.space),
                    Ok,
                )
            });
            let successor = located.unwrap_or_else(|flaw| {
                self.report(state, flaw, self.counts_that_fire(state, rule));
                state
            });
            self.game.successors.states.push(successor);
        }
    }

    fn label(&mut self, proposition: usize, state: StateId) {
        let labels = &mut self.game.labels;
        let at = state.index() as u32;
        if labels.len() <= proposition {
            labels.resize(proposition + 1, Vec::new());
        }
        match labels[proposition].last_mut() {
            Some(run) if run.end >= at => run.end = at + 1,
            _ => labels[proposition].push(at..at + 1),
        }
    }

    fn counts_that_fire(&self, state: StateId, rule: usize) -> Vec<Option<i64>> {
        let shape = self.game.shape(state);
        let layout = &shape.layout;
        let position = Position {
            state,
            shape,
            successors: &[],
            space: &self.game.space,
            agents: self.game.agents,
            route: self.game.route,
        };
        let found = force(
            position,
            &layout.everyone,
            &Group::nobody(layout),
            &Goal::firing(shape, rule),
            self.meter,
        );
        counts(layout, found.ok().flatten().map(|found| found.profile(shape, &layout.everyone)))
    }

    fn new_shape(&mut self, state: StateId) -> Result<u32, Stop> {
        self.shapes_to_share = self.shapes_to_share.saturating_sub(1);
        let (shape, flaws) =
            match self.source.shape(self.game, self.hole_values[..].into(), self.meter)? {
                Ok(surveyed) => surveyed,
                Err(fault) => {
                    self.report(state, FlawKind::Fault(*fault), Vec::new());
                    return Ok(IDLE);
                }
            };
        let id = self.game.shapes.len() as u32;
        // A flawed shape is surveyed again for each declaration that has it, so that each is
        // reported.
        if flaws.is_empty() {
            self.known.insert(shape.holes.clone(), id);
        }
        for (kind, profile) in flaws {
            self.report(state, kind, counts(&shape.layout, profile));
        }
        self.game.shapes.push(shape);
        Ok(id)
    }
}

fn counts(layout: &Layout, profile: Option<Profile>) -> Vec<Option<i64>> {
    profile.map_or_else(Vec::new, |profile| layout.counts(&profile).map(Result::ok).collect())
}
