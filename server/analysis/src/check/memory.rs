//! What one document keeps from edit to edit. Everything is found by its meaning, never by its
//! place in the text, so moving or rewording things costs nothing and nothing can go stale.

use std::ops::Range;
use std::sync::Arc;

use nchatl_checker::{
    Ban, Budget, Cache, Domain, Family, FamilyId, Game, Norm, Route, Selection, Stop, Unanswered,
    Unexplored, explore,
};

use crate::model::Model;
use crate::numbered::Numbered;

#[derive(Default)]
pub struct Memory {
    /// At most two. The last is the game of the latest text. If that has an error, the one before
    /// it is the latest game without any, so that mending a typo finds the old answers again.
    games: Vec<Built>,
    /// What was computed for the games that are gone.
    retired: usize,
}

#[derive(PartialEq)]
struct Key {
    agents: i64,
    /// `None` for a family with an error.
    domains: Vec<Option<Domain>>,
    /// The initial states, if the game is only what they reach.
    starts: Option<Vec<Selection>>,
    definitions: Arc<Vec<Family>>,
    route: Route,
    budget: u64,
}

pub(super) struct Built {
    key: Key,
    is_sound: bool,
    pub game: Arc<Game>,
    pub cache: Arc<Cache>,
    unreached: Option<(Vec<Range<usize>>, Vec<FamilyId>)>,
}

impl Memory {
    /// `exploring` is told how many states have been reached.
    pub(super) fn game(
        &mut self,
        model: &Model,
        route: Route,
        budget: &Budget,
        exploring: &(dyn Fn(usize) + Sync),
    ) -> Result<&mut Built, Unexplored> {
        let domains = model.families.iter().zip(&model.domains);
        let starts = || model.initial.iter().flatten().map(|it| it.selection.clone()).collect();
        let key = Key {
            agents: model.agents.unwrap_or(0),
            domains: domains
                .map(|(info, domain)| info.is_declared.then(|| domain.clone()))
                .collect(),
            starts: model.is_reachable_only.then(starts),
            definitions: model.definitions.clone(),
            route,
            budget: budget.steps,
        };
        let mut built = match self.games.iter().position(|built| built.key == key) {
            Some(known) => self.games.remove(known),
            None => {
                let space = match &key.starts {
                    Some(starts) => Arc::new(explore(
                        (&model.domains, &key.definitions),
                        starts,
                        key.agents,
                        route,
                        budget,
                        exploring,
                    )?),
                    None => model.declared.clone(),
                };
                let earlier = self.games.last().map(|built| &*built.game);
                let game = Game::build(space, &key.definitions, key.agents, route, earlier, budget);
                let game = Arc::new(game.map_err(|stop| Unexplored::Stopped(stop, 0))?);
                Built { key, is_sound: false, game, cache: Arc::default(), unreached: None }
            }
        };
        built.is_sound |= model.is_game_sound && built.game.flaws().is_empty();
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
        let norm = self.cache.norm(&self.game, bans, budget);
        if budget.cancel.is_cancelled() { Err(Stop::Cancelled) } else { Ok(norm) }
    }

    /// Empty if finding out takes more than the budget.
    pub(super) fn unreached(
        &mut self,
        spec: Numbered<'_>,
        starts: Vec<Range<usize>>,
        budget: &Budget,
    ) -> Result<&[FamilyId], Stop> {
        if self.unreached.as_ref().is_none_or(|(known, _)| *known != starts) {
            let families = match self.game.unreached_families(&spec.state_set(&starts), budget) {
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                families => families.unwrap_or_default(),
            };
            self.unreached = Some((starts, families));
        }
        Ok(self.unreached.as_ref().map_or(&[], |(_, families)| families))
    }
}
