//! The game and the norms of one text, built and validated.

use std::sync::Arc;

use nchatl_checker::{Budget, Checker, FormulaId, Game, Norm, Route, Stop, Unexplored};
use rustc_hash::FxHashSet;

use super::selections::{Purpose, Selector, describe_too_large, describe_unexplored};
use super::{Memory, flaws, norms, warnings};
use crate::numbered::{Numbered, Runs};
use crate::obstacle::Obstacle;
use crate::{Code, Diagnostic, Spec};

#[derive(Default)]
pub(crate) struct World {
    game: Option<Arc<Game>>,
    initial: Runs,
    /// For each check, the states that it is asked about; `None` if they have an error.
    pub at: Vec<Option<Runs>>,
    /// Present if the game has no error.
    pub checker: Option<Checker>,
    norms: norms::Norms,
    /// The formulas with a condition that has a fault in some state.
    faulty: FxHashSet<FormulaId>,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// Why the game answers nothing, if that is no error of the author's.
    limit: Option<String>,
}

impl World {
    /// Fails only if cancelled. `exploring` is told how many states have been reached.
    pub(super) fn new(
        spec: &Spec,
        memory: &mut Memory,
        route: Route,
        budget: &Budget,
        exploring: &(dyn Fn(usize) + Sync),
    ) -> Result<World, Stop> {
        let model = &spec.model;
        // What play reaches in a game with errors says nothing about the game that is meant.
        if model.agents.is_none() || (model.is_reachable_only && !model.is_game_sound) {
            return Ok(World::default());
        }
        if let Some(error) = describe_too_large(spec) {
            return Ok(World::with_errors(vec![error]));
        }
        let built = match memory.game(model, route, budget, exploring) {
            Ok(built) => built,
            Err(Unexplored::Stopped(Stop::Cancelled, _)) => return Err(Stop::Cancelled),
            Err(why) => return Ok(World::with_errors(vec![describe_unexplored(spec, &why)])),
        };
        let game = built.game.clone();
        let unstarted = Numbered::of(spec, &game, &[]);
        let mut world = World::with_errors(
            game.flaws().iter().map(|flaw| flaws::describe(unstarted, &game, flaw)).collect(),
        );
        let mut is_sound = model.is_game_sound && game.flaws().is_empty();
        let mut diagnostics = Vec::new();
        let mut selector = Selector { spec, game: &game, budget, diagnostics: &mut diagnostics };
        is_sound &= world.select(&mut selector)?;
        let mut places = Vec::new();
        for norm in &model.norms {
            let lines = norm
                .places
                .iter()
                .filter(|_| is_sound && model.is_reachable_only)
                .map(|at| selector.states(at, Purpose::Ban));
            places.push(lines.collect::<Result<Vec<_>, _>>()?.iter().all(Option::is_some));
        }
        // In a game with flaws, states that were meant to be reached may be missing.
        diagnostics.retain(|it| it.code != Code::NoSuchState || game.flaws().is_empty());

        let numbered = Numbered::of(spec, &game, &world.initial);
        world.norms = norms::build(numbered, built, (is_sound, &places), budget, &mut diagnostics)?;
        if is_sound {
            warnings::of_game(numbered, &world.at, built, budget, &mut diagnostics)?;
            world.checker =
                Some(Checker::new(game.clone(), model.formulas.clone(), built.cache.clone()));
        }
        world.diagnostics.append(&mut diagnostics);
        // A line with binders shows the same fault for many values.
        let mut seen = FxHashSet::default();
        world.diagnostics.retain(|it| seen.insert((it.span, it.code.as_str())));
        Ok(World { game: Some(game), ..world })
    }

    fn with_errors(diagnostics: Vec<Diagnostic>) -> World {
        let limit =
            diagnostics.iter().find(|it| it.code == Code::Limit).map(|it| it.message.clone());
        World { diagnostics, limit, ..World::default() }
    }

    /// Finds the states that the text names. False if the initial ones have an error.
    fn select(&mut self, selector: &mut Selector<'_>) -> Result<bool, Stop> {
        let model = &selector.spec.model;
        let mut lines = Vec::new();
        for line in &model.initial {
            lines.push(selector.states(line, Purpose::Start)?);
        }
        self.initial = match &lines[..] {
            [] => Runs::from_iter(Some(0..selector.game.space().len().min(1))),
            lines => lines.iter().flatten().flat_map(|runs| runs.iter().cloned()).collect(),
        };
        for check in &model.checks {
            self.at.push(match &check.query {
                Ok(query) if !query.at.is_empty() => selector.states(&query.at, Purpose::Start)?,
                _ => Some(self.initial.clone()),
            });
        }
        for (formula, reference) in &model.conditions {
            if selector.states(std::slice::from_ref(reference), Purpose::Formula)?.is_none() {
                self.faulty.insert(*formula);
            }
        }
        Ok(lines.iter().all(Option::is_some))
    }

    /// Whether a condition in the formula has a fault.
    pub(crate) fn is_faulty(&self, spec: &Spec, formula: FormulaId) -> bool {
        !self.faulty.is_empty()
            && spec.model.formulas.below(formula).iter().any(|part| self.faulty.contains(part))
    }

    pub(crate) fn numbered<'a>(&'a self, text: &'a Spec) -> Numbered<'a> {
        self.game
            .as_ref()
            .map_or_else(|| Numbered::unbuilt(text), |game| Numbered::of(text, game, &self.initial))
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
