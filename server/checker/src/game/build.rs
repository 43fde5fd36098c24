//! From declarations to a game, family by family.

use std::sync::Arc;

use super::catalogue::Catalogue;
use super::family::{IDLE, add_family};
use super::predecessors::predecessors;
use super::{Exits, Game, Outline, Rows};
use crate::budget::Price;
use crate::explore::Groundwork;
use crate::expr::Scope;
use crate::selection::Selected;
use crate::shape::{Layout, Shape, Survey, split};
use crate::{Budget, Family, FamilyId, Route, StateId, StateSet, StateSpace, Stop};

impl Game {
    /// One family for each in `space`. An `earlier` game only makes it quicker. Fails only if
    /// cancelled.
    pub fn build(
        space: Arc<StateSpace>,
        families: &[Family],
        agents: i64,
        route: Route,
        earlier: Option<&Game>,
        budget: &Budget,
    ) -> Result<Game, Stop> {
        Game::build_on(Vec::new(), space, families, agents, route, earlier, budget)
    }

    /// The same, with what exploring has worked out about the first families.
    pub(crate) fn build_on(
        groundwork: Vec<Option<Groundwork<'_>>>,
        space: Arc<StateSpace>,
        families: &[Family],
        agents: i64,
        route: Route,
        earlier: Option<&Game>,
        budget: &Budget,
    ) -> Result<Game, Stop> {
        let mut groundwork = groundwork.into_iter();
        let route = route.for_listing();
        let offered = |family: &Family| {
            family.offers.iter().flat_map(|offer| offer.actions.iter().copied()).collect()
        };
        let earlier = earlier
            .filter(|game| (game.agents, game.route) == (agents, route))
            .map(|game| (game, game.space == space));
        let mut game = Game {
            shape_of: Vec::with_capacity(space.len()),
            successors: Rows { starts: vec![0], states: Vec::new() },
            actions: families.iter().map(offered).collect(),
            live_rules: families
                .iter()
                .map(|family| vec![false; family.rules.len().max(1)])
                .collect(),
            space,
            agents,
            route,
            shapes: vec![idle_shape(agents)?],
            outlines: Vec::new(),
            catalogue: Catalogue::default(),
            predecessors: Rows::default(),
            counted: StateSet::empty(0),
            labels: Vec::new(),
            flaws: Vec::new(),
            selected: Selected::default(),
        };
        let meter = budget.meter();
        let mut is_spent = false;
        for (index, family) in families.iter().enumerate() {
            let id = FamilyId(index);
            if !is_spent {
                let groundwork = groundwork.next().flatten();
                is_spent = !add_family(&mut game, (id, family), groundwork, earlier, &meter)?;
            }
            // The states that were not reached are idle.
            game.shape_of.resize(game.space.members(id).end, IDLE);
            game.successors.starts.resize(game.shape_of.len() + 1, game.successors.states.len());
        }
        let outline = |shape: &Arc<Shape>| Outline {
            layout: shape.layout.id(),
            exits: match shape {
                _ if shape.classes.is_some() => Exits::Listed,
                _ if shape.counted_successors.is_empty() => Exits::Fixed,
                _ => Exits::Counted,
            },
        };
        game.outlines = game.shapes.iter().map(outline).collect();
        if game.flaws.is_empty() {
            game.predecessors = predecessors(&game, &budget.cancel)?;
            game.counted = StateSet::empty(game.space.len());
            for state in (0..game.space.len()).map(StateId::new) {
                game.counted.set(state, game.outline(state).exits == Exits::Counted);
            }
        }
        Ok(game)
    }
}

fn idle_shape(agents: i64) -> Result<Arc<Shape>, Stop> {
    let (template, _) = split(&Family::default());
    let layout = Layout::new(
        &template.layout_template,
        Scope::new(agents, &[]),
        &Budget::default().meter(),
    )?
    .unwrap_or_default();
    Ok(Arc::new(Shape::new(
        Arc::new(template),
        Arc::new([]),
        Arc::new(layout),
        Survey::default(),
        Price::default(),
    )))
}
