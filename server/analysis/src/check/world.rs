//! The game and the norms of one text, built and validated.

use std::sync::Arc;

use nchatl_checker::{Budget, Checker, Norm, Route, Stop};
use rustc_hash::FxHashMap;

use super::{Memory, flaws, norms, warnings};
use crate::{Diagnostic, Spec};

#[derive(Default)]
pub(crate) struct World {
    /// Present if the game has no error.
    pub checker: Option<Checker>,
    /// Each norm, and each union that a check uses, by the indices of its parts. The error says
    /// why it cannot be used.
    pub(super) norms: FxHashMap<Vec<usize>, Result<Arc<Norm>, String>>,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// Why the game answers nothing, if that is no error of the author's.
    obstacle: Option<String>,
}

impl World {
    /// Fails only if cancelled.
    pub(super) fn new(spec: &Spec, memory: &mut Memory, route: Route, budget: &Budget) -> Result<World, Stop> {
        let (model, mut world) = (&spec.model, World::default());
        let Some(agents) = model.agents else { return Ok(world) };
        let built = memory.game(model, agents, route, budget)?;
        world.diagnostics.extend(built.game.flaws().iter().map(|flaw| flaws::describe(spec, &built.game, flaw)));
        world.obstacle = world.diagnostics.iter().find(|it| it.code == crate::Code::Limit).map(|it| it.message.clone());
        let is_sound = model.is_game_sound && built.game.flaws().is_empty();
        norms::build(spec, built, is_sound, budget, &mut world)?;
        if is_sound {
            warnings::of_game(spec, built, budget, &mut world.diagnostics)?;
            world.checker = Some(Checker::new(built.game.clone(), model.formulas.clone(), built.cache.clone()));
        }
        Ok(world)
    }

    /// The checker and the union of `norms`, or why they cannot be used.
    pub(crate) fn under(&self, norms: &[usize]) -> Result<(&Checker, Option<Arc<Norm>>), String> {
        let checker =
            self.checker.as_ref().ok_or_else(|| self.obstacle.as_deref().unwrap_or("the game has an error"))?;
        let norm = (!norms.is_empty())
            .then(|| self.norms.get(norms).cloned().unwrap_or(Err("the norm has an error".to_owned())));
        Ok((checker, norm.transpose()?))
    }
}
