//! When only the start is asked about, searches race the whole game, as nothing tells beforehand
//! which is quicker. What is reported never depends on who wins.

use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};

use super::start::SHARE_OF_A_SEARCH;
use super::{Analysis, Memory, Progress, World, in_parallel};
use crate::{Cancel, Code, with_stack};

/// A game that is built in so many steps, a few milliseconds, has its errors reported in any case.
const STEPS_FOR_A_SMALL_GAME: u64 = 200_000;

impl Analysis {
    /// False if it was cancelled.
    pub(super) fn race(
        &self,
        memory: &mut Memory,
        cancel: &Cancel,
        exploring: &(dyn Fn(usize) + Sync),
        progress: &(dyn Fn(Progress) + Sync),
    ) -> bool {
        let checks = || 0..self.outcomes.len();
        if checks().is_empty() || checks().any(|check| self.has_at(check)) {
            return self.run_whole(memory, cancel, exploring, progress);
        }
        let [searching, working] = [cancel.child(), cancel.child()];
        let search = || {
            if checks().all(|check| self.search(check, SHARE_OF_A_SEARCH, &searching))
                && !self.soon_shows_error(&searching)
                && !searching.is_cancelled()
            {
                self.is_settled_by_search.store(true, Ordering::Relaxed);
                working.cancel();
            }
        };
        let memory = Mutex::new(memory);
        let work = || {
            let mut memory = memory.lock().unwrap_or_else(PoisonError::into_inner);
            self.run_whole(&mut memory, &working, exploring, progress);
            // An error must wait for the searches: had they been quicker, it would not be known.
            let is_sound = self.world.get().is_some_and(|world| world.errors().next().is_none());
            if is_sound && checks().all(|check| self.is_answered(check)) {
                searching.cancel();
            }
        };
        in_parallel(&[0, 1], 2, |job| if job == 0 { search() } else { work() });
        !cancel.is_cancelled()
    }

    /// Whether it is a small game with an error, in a state or a norm, that a search could miss.
    fn soon_shows_error(&self, cancel: &Cancel) -> bool {
        let budget = self.budget(cancel).at_most(STEPS_FOR_A_SMALL_GAME);
        let memory = &mut Memory::default();
        with_stack(|| World::new(&self.spec, memory, self.settings.route, &budget, &|_| ()))
            .is_ok_and(|world| world.errors().any(|code| code != Code::Limit))
    }
}
