//! From declarations to a game: one pass over the states, surveying each new shape once.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::predecessors::Predecessors;
use super::shape::locate;
use super::survey::{Survey, cover, survey};
use super::template::{Template, split};
use super::{Family, Flaw, FlawKind, Game, Layout, Profile, Route, Rows, Shape};
use crate::budget::Meter;
use crate::expr::{Evaluated, Scope};
use crate::step::{Goal, Group, force};
use crate::{Budget, Expr, FamilyId, StateId, StateSpace, Stop, Value};

/// After so many flawed members, the rest of a family is unlikely to tell anything new.
const MAX_FLAWED_STATES: usize = 64;

type Holes = Arc<[Evaluated<Value>]>;

/// The shapes and layouts made from one template, by the values of their holes.
#[derive(Default)]
struct Known {
    shapes: FxHashMap<Holes, u32>,
    layouts: FxHashMap<Holes, Arc<Layout>>,
}

impl Game {
    /// One family for each in `space`. Fails only if cancelled.
    pub fn build(
        space: Arc<StateSpace>,
        families: &[Family],
        agents: i64,
        route: Route,
        budget: &Budget,
    ) -> Result<Game, Stop> {
        let offered = |family: &Family| family.offers.iter().flat_map(|offer| offer.actions.iter().copied()).collect();
        let game = Game {
            shape_of: Vec::with_capacity(space.len()),
            successors: Rows { starts: vec![0], states: Vec::new() },
            actions: families.iter().map(offered).collect(),
            live_rules: families.iter().map(|family| vec![false; family.rules.len().max(1)]).collect(),
            space,
            agents,
            route,
            shapes: Vec::new(),
            layouts: Vec::new(),
            predecessors: Predecessors::default(),
            labels: Vec::new(),
            flaws: Vec::new(),
        };
        let mut builder = Builder { game, meter: budget.meter(), flaws: Vec::new(), flawed_states: 0 };
        let idle = builder.idle_shape()?;
        let mut templates = FxHashMap::<Arc<Template>, Known>::default();
        let mut is_spent = false;
        for (index, family) in families.iter().enumerate() {
            let (template, holes) = split(family);
            let template =
                templates.get_key_value(&template).map_or_else(|| Arc::new(template), |(known, _)| known.clone());
            let known = templates.entry(template.clone()).or_default();
            let parts = Parts { id: FamilyId(index), family, template, holes };
            if !is_spent {
                is_spent = !builder.add_family(&parts, known)?;
            }
            builder.finish_family(parts.id, idle);
        }
        let mut game = builder.game;
        if game.flaws.is_empty() {
            game.predecessors = Predecessors::of(&game, &budget.cancel)?;
        }
        Ok(game)
    }
}

struct Parts<'a> {
    id: FamilyId,
    family: &'a Family,
    template: Arc<Template>,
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
    /// The shape of states that a flaw keeps from having their own: nobody has an action.
    fn idle_shape(&mut self) -> Result<u32, Stop> {
        let template = Arc::new(split(&Family::default()).0);
        let layout = Layout::new(0, &template, Scope::new(self.game.agents, &[]), &Budget::default().meter())?;
        self.game.layouts.push(Arc::new(layout.unwrap_or_default()));
        Ok(self.add_shape(template, Arc::new([]), self.game.layouts[0].clone(), Survey::default()))
    }

    /// False if the budget ran out.
    fn add_family(&mut self, parts: &Parts<'_>, known: &mut Known) -> Result<bool, Stop> {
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
                    return Ok(!is_undecided || self.meter.left() > 0.0);
                }
            }
        }
        Ok(true)
    }

    fn finish_family(&mut self, family: FamilyId, idle: u32) {
        let Game { shape_of, successors, space, flaws, .. } = &mut self.game;
        shape_of.resize(space.members(family).end, idle);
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
        known: &mut Known,
    ) -> Result<(), Stop> {
        for label in &parts.family.labels {
            match scope.allows(label.condition.as_ref()) {
                Ok(true) => label.propositions.iter().for_each(|proposition| self.label(proposition.0, state)),
                Ok(false) => {}
                Err(fault) => self.report(state, FlawKind::Fault(*fault), Vec::new()),
            }
        }
        let shape = match known.shapes.get(holes) {
            Some(&shape) => shape,
            None => self.new_shape(state, &parts.template, holes.into(), known)?,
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
        let found = force(&self.game, state, &layout.everyone, &Group::nobody(layout), &goal, &self.meter);
        counts(layout, found.ok().flatten().map(|found| found.profile(shape, &layout.everyone)))
    }

    fn new_shape(
        &mut self,
        state: StateId,
        template: &Arc<Template>,
        holes: Holes,
        known: &mut Known,
    ) -> Result<u32, Stop> {
        self.meter.spend(200 + 20 * holes.len())?;
        let scope = Scope::new(self.game.agents, &holes);
        let layout_holes = &holes[..template.layout_holes];
        let layout = match known.layouts.get(layout_holes) {
            Some(layout) => layout.clone(),
            None => match Layout::new(self.game.layouts.len() as u32, template, scope, &self.meter)? {
                Ok(layout) => {
                    let layout = Arc::new(layout);
                    self.game.layouts.push(layout.clone());
                    known.layouts.insert(layout_holes.into(), layout.clone());
                    layout
                }
                Err(fault) => {
                    self.report(state, FlawKind::Fault(*fault), Vec::new());
                    return Ok(0);
                }
            },
        };
        let dynamics = super::Dynamics { template, layout: &layout, scope, space: &self.game.space };
        let mut survey = survey(dynamics, self.game.route, &self.meter)?;
        let flaws = std::mem::take(&mut survey.flaws);
        let is_sound = flaws.is_empty();
        for (kind, profile) in flaws {
            self.report(state, kind, counts(&layout, profile));
        }
        let shape = self.add_shape(template.clone(), holes.clone(), layout, survey);
        // A flawed shape is surveyed again for each declaration that has it, so that each is reported.
        if is_sound {
            known.shapes.insert(holes, shape);
        }
        Ok(shape)
    }

    fn add_shape(&mut self, template: Arc<Template>, holes: Holes, layout: Arc<Layout>, survey: Survey) -> u32 {
        let Survey { live, spread, line, nonlinear_rule, .. } = survey;
        self.game.shapes.push(Shape {
            template,
            holes,
            layout,
            live: live.into_iter().collect(),
            spread: cover(spread),
            line,
            nonlinear_rule,
        });
        self.game.shapes.len() as u32 - 1
    }
}

fn counts(layout: &Layout, profile: Option<Profile>) -> Vec<Option<i64>> {
    profile.map_or_else(Vec::new, |profile| layout.counts(&profile).map(Result::ok).collect())
}
