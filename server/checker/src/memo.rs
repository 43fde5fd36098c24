//! Results that are kept from one job to the next, and from edit to edit.
//!
//! A result that is found here costs the budget what it first did. So a memo saves time, but never
//! changes what can be answered within a budget.

use std::hash::Hash;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use crate::budget::{Meter, Price};
use crate::{Stop, Unanswered};

pub(crate) struct Memo<K, V> {
    table: Mutex<Table<K, V>>,
}

struct Table<K, V> {
    entries: FxHashMap<K, Entry<V>>,
    /// With so many entries, the table starts afresh.
    capacity: usize,
    computed: usize,
}

struct Entry<V> {
    result: Result<V, Unanswered>,
    price: Price,
    /// The steps that were left when the work began. A failure says nothing about having more.
    allowance: u64,
    is_used: bool,
    /// The last complete run used it.
    is_kept: bool,
}

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo::with_capacity(usize::MAX)
    }
}

impl<K, V> Memo<K, V> {
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        Memo { table: Mutex::new(Table { entries: FxHashMap::default(), capacity, computed: 0 }) }
    }

    fn lock(&self) -> MutexGuard<'_, Table<K, V>> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How many results have been computed rather than found.
    pub(crate) fn computed(&self) -> usize {
        self.lock().computed
    }

    /// Ends a run, and drops what it did not use. A run that was cut short also keeps what the
    /// last complete one used.
    pub(crate) fn sweep(&self, is_complete: bool) {
        self.lock().entries.retain(|_, entry| {
            let is_used = std::mem::take(&mut entry.is_used);
            if is_complete {
                entry.is_kept = is_used;
            }
            is_used || entry.is_kept
        });
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    /// `work` must depend on nothing but the key, and charge only this meter.
    pub(crate) fn get_or_compute(
        &self,
        key: K,
        meter: &Meter,
        work: impl FnOnce(&K) -> Result<V, Unanswered>,
    ) -> Result<V, Unanswered> {
        if let Some(result) = self.recall(&key, meter) {
            return result;
        }
        let allowance = meter.left();
        let (result, price) = meter.measure(|| work(&key));
        if !matches!(result, Err(Unanswered { stop: Stop::Cancelled, .. })) {
            self.keep(
                key,
                Entry { result: result.clone(), price, allowance, is_used: true, is_kept: false },
            );
        }
        result
    }

    /// A result that is known for an allowance of at least so many steps, free of charge. It is for
    /// work that has a budget to itself, where a trial with fewer steps need not repeat it.
    pub(crate) fn known(&self, key: &K, steps: u64) -> Option<Result<V, Unanswered>> {
        let mut table = self.lock();
        let entry = table.entries.get_mut(key)?;
        entry.is_used = true;
        (entry.result.is_ok() || steps <= entry.allowance).then(|| entry.result.clone())
    }

    fn recall(&self, key: &K, meter: &Meter) -> Option<Result<V, Unanswered>> {
        let mut table = self.lock();
        let entry = table.entries.get_mut(key)?;
        entry.is_used = true;
        let applies = entry.result.is_ok() || meter.left() == entry.allowance;
        (applies && meter.pay_again(entry.price)).then(|| entry.result.clone())
    }

    fn keep(&self, key: K, entry: Entry<V>) {
        let mut table = self.lock();
        table.computed += usize::from(entry.result.is_ok());
        if table.entries.len() >= table.capacity {
            table.entries.clear();
        }
        let tells_more = |known: &Entry<V>| {
            known.result.is_ok() || (entry.result.is_err() && known.allowance > entry.allowance)
        };
        if !table.entries.get(&key).is_some_and(tells_more) {
            table.entries.insert(key, entry);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;

    #[test]
    fn what_is_remembered_changes_neither_the_result_nor_what_is_left() {
        // It takes ten steps, but refuses to start with fewer than fifty.
        let run = |memo: &Memo<(), ()>, steps| {
            let meter = Budget { steps, ..Budget::default() }.meter();
            let work = |(): &()| match meter.has_room_for(50) {
                true => Ok(meter.spend(10)?),
                false => Err(Stop::OverBudget.into()),
            };
            (memo.get_or_compute((), &meter, work), meter.left())
        };
        let shared = Memo::default();
        for steps in [5, 49, 49, 100, 49, 10, 50, 5, 100] {
            assert_eq!(run(&shared, steps), run(&Memo::default(), steps), "{steps}");
        }
        assert_eq!(shared.computed(), 1);
    }
}
