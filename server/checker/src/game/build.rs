//! From declarations to a game: one pass over the states, surveying each new shape once.

use std::sync::Arc;

use super::catalogue::{Catalogue, ShapeIds, Source};
use super::predecessors::Predecessors;
use super::{Flaw, Game, Outline, Rows};
use crate::budget::{Meter, Price};
use crate::expr::{Evaluated, Scope};
use crate::shape::{Group, HoleValues, Layout, Profile, Shape, Survey, locate, split};
use crate::step::{Goal, Position, force};
use crate::{Budget, Expr, Family, FamilyId, FlawKind, Route, StateId, StateSpace, Stop, Value};

/// After so many flawed members, the rest of a family is unlikely to tell anything new.
const MAX_FLAWED_STATES: usize = 64;

/// The shape of states that a flaw keeps from having their own: nobody has an action.
const IDLE: u32 = 0;

impl Game {
    /// One family for each in `space`. An `earlier` game only makes it quicker. Fails only if cancelled.
    pub fn build(
        space: Arc<StateSpace>,
        families: &[Family],
        agents: i64,
        route: Route,
        earlier: Option<&Game>,
        budget: &Budget,
    ) -> Result<Game, Stop> {
        let offered = |family: &Family| family.offers.iter().flat_map(|offer| offer.actions.iter().copied()).collect();
        let earlier =
            earlier.filter(|game| (game.agents, game.route) == (agents, route)).map(|game| (game, game.space == space));
        let game = Game {
            shape_of: Vec::with_capacity(space.len()),
            successors: Rows { starts: vec![0], states: Vec::new() },
            actions: families.iter().map(offered).collect(),
            live_rules: families.iter().map(|family| vec![false; family.rules.len().max(1)]).collect(),
            space,
            agents,
            route,
            shapes: vec![idle_shape(agents)?],
            outlines: Vec::new(),
            catalogue: Catalogue::default(),
            predecessors: Predecessors::default(),
            labels: Vec::new(),
            flaws: Vec::new(),
        };
        let mut builder = Builder { game, meter: budget.meter(), flaws: Vec::new(), flawed_states: 0 };
        let mut is_spent = false;
        for (index, family) in families.iter().enumerate() {
            if !is_spent {
                let (template, holes) = split(family);
                let parts = Parts { id: FamilyId(index), family, source: Source::new(template, earlier), holes };
                let mut known = builder.game.catalogue.shapes.remove(&parts.source.template).unwrap_or_default();
                is_spent = !builder.add_family(&parts, &mut known)?;
                builder.game.catalogue.shapes.insert(parts.source.template, known);
            }
            builder.finish_family(FamilyId(index));
        }
        let mut game = builder.game;
        let outline = |shape: &Arc<Shape>| Outline { layout: shape.layout.id(), has_spread: !shape.spread.is_empty() };
        game.outlines = game.shapes.iter().map(outline).collect();
        if game.flaws.is_empty() {
            game.predecessors = Predecessors::of(&game, &budget.cancel)?;
        }
        Ok(game)
    }
}

fn idle_shape(agents: i64) -> Result<Arc<Shape>, Stop> {
    let (template, _) = split(&Family::default());
    let layout = Layout::new(&template.layout_template, Scope::new(agents, &[]), &Budget::default().meter())?
        .unwrap_or_default();
    Ok(Arc::new(Shape::new(Arc::new(template), Arc::new([]), Arc::new(layout), Survey::default(), Price::default())))
}

struct Parts<'a> {
    id: FamilyId,
    family: &'a Family,
    source: Source<'a>,
    holes: Vec<Expr>,
}

struct Builder {
    game: Game,
    meter: Meter,
    /// Of the current family, one for each cause.
    flaws: Vec<Flaw>,
    flawed_states: usize,
}

impl Builder {
    /// False if the budget ran out.
    fn add_family(&mut self, parts: &Parts<'_>, known: &mut ShapeIds) -> Result<bool, Stop> {
        let family = parts.family;
        let conditions = family.labels.iter().flat_map(|label| &label.condition);
        let indices = family.rules.iter().flat_map(|rule| &rule.target).flat_map(|target| &target.indices);
        let labels: usize = family.labels.iter().map(|label| label.propositions.len()).sum();
        // Successors and shapes are priced for their memory.
        let cost = 4
            + labels
            + 8 * family.rules.len()
            + conditions.chain(indices).chain(&parts.holes).map(Expr::cost).sum::<usize>();
        let (mut parameters, mut holes) = (Vec::new(), Vec::new());
        let space = self.game.space.clone();
        for state in space.members(parts.id).map(StateId::new) {
            space.bind(parts.id, state, &mut parameters);
            let scope = Scope::new(self.game.agents, &parameters);
            holes.clear();
            holes.extend(parts.holes.iter().map(|hole| scope.value(hole)));
            match self
                .meter
                .spend(cost + parameters.len())
                .and_then(|()| self.add_state(state, parts, scope, &holes, known))
            {
                Ok(()) => {}
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                Err(stop) => self.report(state, FlawKind::Undecided(stop), Vec::new()),
            }
            if self.flawed_states > 0 {
                let is_undecided = self.flaws.iter().any(|flaw| matches!(flaw.kind, FlawKind::Undecided(_)));
                if is_undecided || self.flawed_states >= MAX_FLAWED_STATES {
                    return Ok(!is_undecided || self.meter.left() > 0);
                }
            }
        }
        Ok(true)
    }

    fn finish_family(&mut self, family: FamilyId) {
        let Game { shape_of, successors, space, flaws, .. } = &mut self.game;
        shape_of.resize(space.members(family).end, IDLE);
        successors.starts.resize(shape_of.len() + 1, successors.states.len());
        flaws.append(&mut self.flaws);
        self.flawed_states = 0;
    }

    fn report(&mut self, state: StateId, kind: FlawKind, counts: Vec<Option<i64>>) {
        self.flawed_states += 1;
        if !self.flaws.iter().any(|known| known.kind.has_cause_of(&kind)) {
            self.flaws.push(Flaw { state, kind, counts });
        }
    }

    fn add_state(
        &mut self,
        state: StateId,
        parts: &Parts<'_>,
        scope: Scope<'_>,
        holes: &[Evaluated<Value>],
        known: &mut ShapeIds,
    ) -> Result<(), Stop> {
        for label in &parts.family.labels {
            match scope.allows(label.condition.as_ref()) {
                Ok(true) => label.propositions.iter().for_each(|proposition| self.label(proposition.0, state)),
                Ok(false) => {}
                Err(fault) => self.report(state, FlawKind::Fault(*fault), Vec::new()),
            }
        }
        let shape = match known.get(holes) {
            Some(&shape) => shape,
            None => self.new_shape(state, &parts.source, holes.into(), known)?,
        };
        self.game.shape_of.push(shape);
        for exit in 0..self.game.shapes[shape as usize].live.len() {
            let rule = self.game.shapes[shape as usize].live[exit];
            self.game.live_rules[parts.id.0][rule] = true;
            let target = parts.family.rules.get(rule).and_then(|rule| rule.target.as_ref());
            let fixed = target.filter(|_| !self.game.shapes[shape as usize].is_counted(rule));
            let successor = match fixed.map_or(Ok(state), |target| locate(target, rule, scope, &self.game.space)) {
                Ok(successor) => successor,
                Err(flaw) => {
                    self.report(state, flaw, self.counts_that_fire(state, rule));
                    state
                }
            };
            self.game.successors.states.push(successor);
        }
        self.game.successors.starts.push(self.game.successors.states.len());
        Ok(())
    }

    fn label(&mut self, proposition: usize, state: StateId) {
        let (labels, at) = (&mut self.game.labels, state.index() as u32);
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
        let (layout, goal) = (&shape.layout, Goal::firing(shape, rule));
        let Game { space, agents, route, .. } = &self.game;
        let position = Position { shape, successors: &[], space, agents: *agents, route: *route };
        let found = force(position, &layout.everyone, &Group::nobody(layout), &goal, &self.meter);
        counts(layout, found.ok().flatten().map(|found| found.profile(shape, &layout.everyone)))
    }

    fn new_shape(
        &mut self,
        state: StateId,
        source: &Source<'_>,
        holes: HoleValues,
        known: &mut ShapeIds,
    ) -> Result<u32, Stop> {
        let (shape, flaws) = match source.shape(&mut self.game, holes, &self.meter)? {
            Ok(surveyed) => surveyed,
            Err(fault) => {
                self.report(state, FlawKind::Fault(*fault), Vec::new());
                return Ok(IDLE);
            }
        };
        let id = self.game.shapes.len() as u32;
        // A flawed shape is surveyed again for each declaration that has it, so that each is reported.
        if flaws.is_empty() {
            known.insert(shape.holes.clone(), id);
        }
        flaws.into_iter().for_each(|(kind, profile)| self.report(state, kind, counts(&shape.layout, profile)));
        self.game.shapes.push(shape);
        Ok(id)
    }
}

fn counts(layout: &Layout, profile: Option<Profile>) -> Vec<Option<i64>> {
    profile.map_or_else(Vec::new, |profile| layout.counts(&profile).map(Result::ok).collect())
}
