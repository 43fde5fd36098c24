//! The game and the norms of one text, built and validated.

use std::sync::Arc;

use nchatl_checker::{Budget, Checker, Game, Norm, Route, StateSpace, Stop};

use super::{Memory, flaws, norms, warnings};
use crate::model::{CheckInfo, Reference};
use crate::numbered::{Numbered, Runs};
use crate::obstacle::Obstacle;
use crate::{Diagnostic, Spec};

#[derive(Default)]
pub(crate) struct World {
    space: Arc<StateSpace>,
    initial: Runs,
    /// For each check, the states that it is asked about.
    pub at: Vec<Runs>,
    /// Present if the game has no error.
    pub checker: Option<Checker>,
    norms: norms::Norms,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// Why the game answers nothing, if that is no error of the author's.
    limit: Option<String>,
}

fn runs(game: &Game, references: &[Reference]) -> Runs {
    references.iter().map(|reference| game.select(&reference.selection)).collect()
}

impl World {
    /// Fails only if cancelled.
    pub(super) fn new(
        spec: &Spec,
        memory: &mut Memory,
        route: Route,
        budget: &Budget,
    ) -> Result<World, Stop> {
        let model = &spec.model;
        let mut world = World { space: model.declared.clone(), ..World::default() };
        let Some(agents) = model.agents else { return Ok(world) };
        let built = memory.game(model, agents, route, budget)?;
        world.initial = match &model.initial[..] {
            [] => Runs::from_iter(Some(0..world.space.len().min(1))),
            references => runs(&built.game, references),
        };
        let at = |check: &CheckInfo| match &check.query {
            Ok(query) if !query.at.is_empty() => runs(&built.game, &query.at),
            _ => world.initial.clone(),
        };
        world.at = model.checks.iter().map(at).collect();

        let numbered = Numbered { text: spec, space: &world.space, initial: &world.initial };
        let mut diagnostics: Vec<_> = built
            .game
            .flaws()
            .iter()
            .map(|flaw| flaws::describe(numbered, &built.game, flaw))
            .collect();
        world.limit = diagnostics
            .iter()
            .find(|it| it.code == crate::Code::Limit)
            .map(|it| it.message.clone());
        let is_sound = model.is_game_sound && built.game.flaws().is_empty();
        world.norms = norms::build(numbered, built, is_sound, budget, &mut diagnostics)?;
        if is_sound {
            warnings::of_game(numbered, &world.at, built, budget, &mut diagnostics)?;
            world.checker =
                Some(Checker::new(built.game.clone(), model.formulas.clone(), built.cache.clone()));
        }
        Ok(World { diagnostics, ..world })
    }

    pub(crate) fn numbered<'a>(&'a self, text: &'a Spec) -> Numbered<'a> {
        Numbered { text, space: &self.space, initial: &self.initial }
    }

    /// The checker and the union of `norms`, or why they cannot be used.
    pub(crate) fn under(&self, norms: &[usize]) -> Result<(&Checker, Option<Arc<Norm>>), Obstacle> {
        let obstacle = || self.limit.clone().map_or(Obstacle::FaultyGame, Obstacle::Reported);
        let checker = self.checker.as_ref().ok_or_else(obstacle)?;
        let unknown = Err(Obstacle::FaultyNorm(String::new()));
        let norm = (!norms.is_empty()).then(|| self.norms.get(norms).cloned().unwrap_or(unknown));
        Ok((checker, norm.transpose()?))
    }
}
