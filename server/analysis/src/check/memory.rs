//! What one document keeps from edit to edit. Everything is found by its meaning, never by its
//! place in the text, so moving or rewording things costs nothing and nothing can go stale.

use std::ops::Range;
use std::sync::Arc;

use nchatl_checker::{Ban, Budget, Cache, Family, FamilyId, Game, Norm, Route, StateSpace, Stop, Unanswered};
use rustc_hash::FxHashMap;

use crate::model::Model;

#[derive(Default)]
pub struct Memory {
    /// The latest game, last; before it the latest sound one, which is what a typo is mended back to.
    games: Vec<Built>,
    /// What was computed for the games that are gone.
    retired: usize,
}

#[derive(PartialEq)]
struct Key {
    agents: i64,
    space: Arc<StateSpace>,
    definitions: Arc<Vec<Family>>,
    route: Route,
    budget: u64,
}

type BuiltNorm = Result<Arc<Norm>, Unanswered>;

pub(super) struct Built {
    key: Key,
    is_sound: bool,
    pub game: Arc<Game>,
    pub cache: Arc<Cache>,
    /// Each with whether the run at hand has asked for it.
    norms: FxHashMap<Vec<Ban>, (BuiltNorm, bool)>,
    norms_built: usize,
    unreached: Option<(Vec<Range<usize>>, Vec<FamilyId>)>,
}

impl Memory {
    pub(super) fn game(
        &mut self,
        model: &Model,
        agents: i64,
        route: Route,
        budget: &Budget,
    ) -> Result<&mut Built, Stop> {
        let key = Key {
            agents,
            space: model.space.clone(),
            definitions: model.definitions.clone(),
            route,
            budget: budget.steps,
        };
        let mut built = match self.games.iter().position(|built| built.key == key) {
            Some(known) => self.games.remove(known),
            None => {
                let earlier = self.games.last().map(|built| &*built.game);
                let game = Arc::new(Game::build(key.space.clone(), &key.definitions, agents, route, earlier, budget)?);
                Built {
                    key,
                    is_sound: false,
                    game,
                    cache: Arc::default(),
                    norms: FxHashMap::default(),
                    norms_built: 0,
                    unreached: None,
                }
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
        let Some(built) = self.games.last_mut() else { return };
        built.cache.sweep(is_complete);
        // A norm that an answer in the cache was found under is still needed.
        built.norms.retain(|_, (norm, is_used)| {
            std::mem::take(is_used) || norm.as_ref().is_ok_and(|norm| Arc::strong_count(norm) > 1)
        });
    }

    /// How many games, norms and coalition operators have been computed rather than remembered.
    pub fn computed(&self) -> usize {
        self.retired + self.games.iter().map(Built::computed).sum::<usize>()
    }
}

impl Built {
    fn computed(&self) -> usize {
        1 + self.norms_built + self.cache.solved()
    }

    pub(super) fn norm(&mut self, bans: Vec<Ban>, budget: &Budget) -> Result<BuiltNorm, Stop> {
        if let Some((norm, is_used)) = self.norms.get_mut(&bans) {
            *is_used = true;
            return Ok(norm.clone());
        }
        let norm = Norm::build(&self.game, &bans, budget).map(Arc::new);
        if budget.cancel.is_cancelled() {
            return Err(Stop::Cancelled);
        }
        self.norms_built += 1;
        self.norms.insert(bans, (norm.clone(), true));
        Ok(norm)
    }

    /// Empty if finding out takes more than the budget.
    pub(super) fn unreached(
        &mut self,
        model: &Model,
        starts: Vec<Range<usize>>,
        budget: &Budget,
    ) -> Result<&[FamilyId], Stop> {
        if self.unreached.as_ref().is_none_or(|(known, _)| *known != starts) {
            let families = match self.game.unreached_families(&model.state_set(&starts), budget) {
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                families => families.unwrap_or_default(),
            };
            self.unreached = Some((starts, families));
        }
        Ok(self.unreached.as_ref().map_or(&[], |(_, families)| families))
    }
}
