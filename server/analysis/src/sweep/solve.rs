//! A sweep as one game, whose states also say what the constants are.

use std::sync::Arc;

use nchatl_checker::{
    Board, Budget, Cache, Checker, Context, FamilyId, Route, Selection, StateSet, States,
};

use super::Task;
use super::outcomes::Outcomes;
use super::translate::Translation;
use crate::Severity;
use crate::model::{Model, Open};

/// Where trying each value takes about as long, solving gets no more than so many steps for each.
const STEPS_FOR_A_VALUE: u128 = 2_000_000;

/// `None` if the spec is not linear in the constants, or the budget runs out.
pub(super) fn solve(task: &Task<'_>) -> Option<Outcomes> {
    let spec = task.spec;
    let constants =
        task.over.iter().map(|over| spec.constant(&over.name)).collect::<Option<_>>()?;
    let mut diagnostics = Vec::new();
    let model = Model::new(
        &spec.tree,
        &spec.index,
        (&spec.overrides, Some(Open { constants, ..Open::default() })),
        &mut diagnostics,
    );
    let is_sound = model.is_game_sound
        && model.is_whole(&spec.index)
        && diagnostics.iter().all(|it| it.code.severity() != Severity::Error);
    let game = Translation::new(is_sound.then_some(&model)?, task.check, &task.over)?;
    let steps =
        task.values().saturating_mul(STEPS_FOR_A_VALUE).min(task.settings.budget.into()) as u64;
    let budget = Budget { steps, cancel: task.cancel.clone() };
    let board =
        Arc::new(Board::new(&game.blueprint, None, Route::Fastest, None, &budget, &|_| ()).ok()?);
    let cache = Arc::new(Cache::default());

    // Each of these marks the values at which it has a fault as invalid.
    let norms: Vec<_> = game
        .norms
        .iter()
        .map(|bans| cache.norm_on(&board, bans.clone(), &budget).ok())
        .collect::<Option<_>>()?;
    let select = |selections: &[Selection]| board.select(selections, &budget).ok();
    game.conditions.iter().try_for_each(|selections| select(selections).map(drop))?;
    let inhabited = |states: &States| board.constants(states, &budget).ok().map(|[any, _]| any);
    let family = FamilyId(model.families.len());
    let has_states = inhabited(&board.everything())?;
    let at = select(&game.at)?;
    let all = board.members(family);
    let mut valid = all.inside(&board.constants(&at, &budget).ok()?[1], &budget).ok()?;
    // If the first state is not where it was taken to be, only a check of each value finds it.
    if let Some(first) = &game.first {
        let is_declared = inhabited(&select(std::slice::from_ref(first))?)?;
        let unsure = if model.is_reachable_only {
            valid.clone()
        } else {
            valid.inside(&has_states, &budget).ok()?
        };
        unsure.outside(&is_declared, &budget).ok()?.is_empty().then_some(())?;
    }
    let needed: Vec<Arc<StateSet>> = game
        .needed
        .iter()
        .map(|selections| inhabited(&select(selections)?))
        .collect::<Option<_>>()?;
    for set in needed.iter().chain([&has_states]) {
        valid = valid.inside(set, &budget).ok()?;
    }

    let checker = Checker::on(board.clone(), game.formulas, cache);
    let context = Context { norm: game.norm.map(|norm| norms[norm].clone()), ..Context::default() };
    let holds = checker.states(game.formula, &context, &budget).ok()?;
    let failing = inhabited(&at.outside(&holds, &budget).ok()?)?;
    let invalid = all.outside(&Arc::new(board.set_of(&valid)), &budget).ok()?;
    let sets = [
        valid.outside(&failing, &budget).ok()?,
        valid.inside(&failing, &budget).ok()?,
        invalid,
        select(&[])?,
    ];
    let mut outcomes =
        Outcomes::new(checker, family, sets, Budget { steps: task.settings.budget, ..budget });
    outcomes.hints = game.hints;
    Some(outcomes)
}
