//! The game and the norms of one text, built and validated.

use std::sync::{Arc, OnceLock};

use nchatl_checker::{Budget, Checker, FormulaId, Norm, Route, Stop};
use rustc_hash::FxHashSet;

use super::selections::{Purpose, Selector};
use super::{Memory, flaws, norms, warnings};
use crate::numbered::Numbered;
use crate::obstacle::Obstacle;
use crate::{Code, Diagnostic, Severity, Spec};

use super::unbuilt;
use nchatl_checker::{Board, SelectionError, States, Vocabulary};

#[derive(Default)]
pub(crate) struct World {
    board: Option<Arc<Board>>,
    initial: States,
    vocabularies: Vec<OnceLock<Vocabulary>>,
    /// For each check, the states that it is asked about; `None` if they have an error.
    pub at: Vec<Option<States>>,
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
        // What play reaches in a game with errors says nothing about the game that is meant, and
        // diagrams need every family.
        let is_declared = model.families.iter().all(|family| family.is_declared);
        if model.agents.is_none()
            || (model.is_reachable_only && !model.is_game_sound)
            || !(is_declared || model.numbers_declared_states())
        {
            return Ok(World::default());
        }
        let route = if is_declared { route } else { Route::Listed };
        let built = match memory.game(model, route, budget, exploring) {
            Ok(built) => built,
            Err(why) if unbuilt::is_cancel(&why) => return Err(Stop::Cancelled),
            Err(why) => {
                let error = unbuilt::describe(spec, &why, budget);
                return if budget.cancel.is_cancelled() {
                    Err(Stop::Cancelled)
                } else {
                    Ok(World::with_errors(vec![error]))
                };
            }
        };
        let board = built.board.clone();
        let mut world = World::with_errors(
            board
                .flaws()
                .iter()
                .map(|flaw| flaws::describe(Numbered::of(spec, &board), flaw))
                .collect(),
        );
        world.vocabularies.resize_with(model.families.len(), OnceLock::new);
        let mut is_sound = model.is_game_sound && board.flaws().is_empty();
        let mut diagnostics = Vec::new();
        let mut selector = Selector { spec, board: &board, budget, diagnostics: &mut diagnostics };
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
        diagnostics.retain(|it| it.code != Code::NoSuchState || board.flaws().is_empty());

        let numbered = Numbered { initial: &world.initial, ..Numbered::of(spec, &board) };
        world.norms = norms::build(numbered, built, (is_sound, &places), budget, &mut diagnostics)?;
        if is_sound {
            warnings::of_game(numbered, built, budget, &mut diagnostics)?;
            world.checker =
                Some(Checker::on(board.clone(), model.formulas.clone(), built.cache.clone()));
        }
        if budget.cancel.is_cancelled() {
            return Err(Stop::Cancelled);
        }
        world.diagnostics.append(&mut diagnostics);
        // A line with binders shows the same fault for many values.
        let mut seen = FxHashSet::default();
        world.diagnostics.retain(|it| seen.insert((it.span, it.code.as_str())));
        Ok(World { board: Some(board), ..world })
    }

    fn with_errors(diagnostics: Vec<Diagnostic>) -> World {
        let limit =
            diagnostics.iter().find(|it| it.code == Code::Limit).map(|it| it.message.clone());
        World { diagnostics, limit, ..World::default() }
    }

    pub(super) fn errors(&self) -> impl Iterator<Item = Code> {
        self.diagnostics.iter().map(|it| it.code).filter(|code| code.severity() == Severity::Error)
    }

    /// Whether it answers nothing, for no other cause than a limit.
    pub(super) fn is_too_large(&self) -> bool {
        self.limit.is_some() && self.errors().all(|code| code == Code::Limit)
    }

    /// Finds the states that the text names. False if the initial ones have an error.
    fn select(&mut self, selector: &mut Selector<'_>) -> Result<bool, Stop> {
        let model = &selector.spec.model;
        let mut lines = Vec::new();
        for line in &model.initial {
            lines.push(selector.states(line, Purpose::Start)?);
        }
        let is_sound = lines.iter().all(Option::is_some);
        let initial = match &lines[..] {
            [] => selector.board.first_state(selector.budget),
            [Some(only)] => Ok(only.clone()),
            _ => {
                selector.board.select(&model.starts(), selector.budget).map_err(|(_, error)| error)
            }
        };
        match initial {
            Ok(initial) => self.initial = initial,
            Err(SelectionError::Stopped(Stop::Cancelled)) => return Err(Stop::Cancelled),
            Err(_) if !is_sound => {}
            Err(_) => {
                let span = model.families[0].span(&selector.spec.tree);
                selector.diagnostics.push(flaws::describe_stop(
                    Numbered::unbuilt(selector.spec),
                    Stop::OverBudget.into(),
                    span,
                ));
                return Ok(false);
            }
        }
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
        Ok(is_sound)
    }

    /// Whether a condition in the formula has a fault.
    pub(crate) fn is_faulty(&self, spec: &Spec, formula: FormulaId) -> bool {
        !self.faulty.is_empty()
            && spec.model.formulas.below(formula).iter().any(|part| self.faulty.contains(part))
    }

    pub(crate) fn numbered<'a>(&'a self, text: &'a Spec) -> Numbered<'a> {
        let built = |board| Numbered {
            initial: &self.initial,
            vocabularies: &self.vocabularies,
            ..Numbered::of(text, board)
        };
        self.board.as_deref().map_or_else(|| Numbered::unbuilt(text), built)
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
