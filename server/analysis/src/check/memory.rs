//! What one document keeps from edit to edit. Everything is found by its meaning, never by its
//! place in the text, so moving or rewording things costs nothing and nothing can go stale.

use std::sync::Arc;

use nchatl_checker::{Ban, Budget, Cache, FamilyId, Norm, Route, Selection, Stop, Unanswered};

use crate::model::Model;

use nchatl_checker::{Blueprint, Board, Unbuilt};

#[derive(Default)]
pub struct Memory {
    /// At most two. The last is the game of the latest text. If that has an error, the one before
    /// it is the latest game without any, so that mending a typo finds the old answers again.
    games: Vec<Built>,
    /// What was computed for the games that are gone.
    retired: usize,
}

/// A game whose states are not numbered keeps each that was spoken of. Past so many it is built afresh.
const MAX_STATES_MET: usize = 200_000;

#[derive(PartialEq)]
struct Key {
    blueprint: Blueprint,
    /// For each family, whether it is free of errors.
    is_declared: Vec<bool>,
    route: Route,
    budget: u64,
}

pub(super) struct Built {
    key: Key,
    is_sound: bool,
    pub board: Arc<Board>,
    pub cache: Arc<Cache>,
    /// For these starts, and for the first state if it is one, the families that are not reached.
    unreached: Option<(Vec<Selection>, bool, Vec<FamilyId>)>,
}

impl Memory {
    /// `exploring` is told how many states have been reached.
    pub(super) fn game(
        &mut self,
        model: &Model,
        route: Route,
        budget: &Budget,
        exploring: &(dyn Fn(usize) + Sync),
    ) -> Result<&mut Built, Unbuilt> {
        let is_declared = model.families.iter().map(|family| family.is_declared).collect();
        let key = Key { blueprint: model.blueprint(), is_declared, route, budget: budget.steps };
        let is_usable =
            |built: &Built| built.key == key && built.board.space().met() <= MAX_STATES_MET;
        let mut built = match self.games.iter().position(is_usable) {
            Some(known) => self.games.remove(known),
            None => {
                let declared = model.numbers_declared_states().then(|| model.declared.clone());
                let earlier = self.games.last().map(|built| &*built.board);
                let board = Arc::new(Board::new(
                    &key.blueprint,
                    declared,
                    route,
                    earlier,
                    budget,
                    exploring,
                )?);
                Built { key, is_sound: false, board, cache: Arc::default(), unreached: None }
            }
        };
        built.is_sound |= model.is_game_sound && built.board.flaws().is_empty();
        let dropped = self.games.extract_if(.., |earlier| built.is_sound || !earlier.is_sound);
        self.retired += dropped.map(|earlier| earlier.computed()).sum::<usize>();
        self.games.push(built);
        Ok(self.games.last_mut().expect("it was just pushed"))
    }

    /// Ends a run, and drops what it did not need.
    pub(super) fn sweep(&mut self, is_complete: bool) {
        if let Some(built) = self.games.last() {
            built.cache.sweep(is_complete);
        }
    }

    /// How many games, norms and coalition operators have been computed rather than remembered.
    pub fn computed(&self) -> usize {
        self.retired + self.games.iter().map(Built::computed).sum::<usize>()
    }
}

impl Built {
    fn computed(&self) -> usize {
        1 + self.cache.norms_built() + self.cache.solved()
    }

    /// The outer error is a cancel.
    pub(super) fn norm(
        &self,
        bans: Vec<Ban>,
        budget: &Budget,
    ) -> Result<Result<Arc<Norm>, Unanswered>, Stop> {
        let norm = self.cache.norm_on(&self.board, bans, budget);
        if budget.cancel.is_cancelled() { Err(Stop::Cancelled) } else { Ok(norm) }
    }

    /// Empty if finding out takes more than the budget.
    pub(super) fn unreached(
        &mut self,
        starts: Vec<Selection>,
        from_first: bool,
        budget: &Budget,
    ) -> Result<&[FamilyId], Stop> {
        if self.unreached.as_ref().is_none_or(|known| (&known.0, known.1) != (&starts, from_first))
        {
            let families = match self.board.unreached_families(&starts, from_first, budget) {
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                families => families.unwrap_or_default(),
            };
            self.unreached = Some((starts, from_first, families));
        }
        Ok(self.unreached.as_ref().map_or(&[], |(.., families)| families))
    }
}
