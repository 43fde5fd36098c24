//! A parameter that affects no other, such as a count of the rounds.
//!
//! States that differ only in it have the same successors, but for its next value. So those are
//! listed once, and copied from the journal for each later time.

use std::ops::Range;

use crate::compiled::{Machine, Prepared};
use crate::distinct::Distinct;
use crate::state_space::{Packed, Sparse};
use crate::{Domain, Expr, Family, FamilyId, Rule, Value};

/// A parameter with fewer values is not worth the bookkeeping.
const FEWEST_TIMES: i64 = 4;

/// Its position, if the family has one.
pub(super) fn find(id: FamilyId, family: &Family, domain: &Domain) -> Option<usize> {
    let is_clock = |&position: &usize| {
        let is_read = |expr: &Expr| expr.reads_parameter(position);
        let keeps_it_apart = |rule: &Rule| {
            let Some(target) = rule.target.as_ref().filter(|it| it.family == id) else {
                return false;
            };
            let (before, rest) = target.indices.split_at(position);
            !rest[0].reads_counts()
                && !before.iter().chain(&rest[1..]).chain(&rule.guard).any(is_read)
        };
        let of_offers = family.offers.iter().flat_map(|it| it.members.iter().chain(&it.condition));
        let (low, high) = domain.bounds()[position];
        high.saturating_sub(low) >= FEWEST_TIMES - 1
            && family.rules.iter().all(keeps_it_apart)
            && !of_offers.chain(family.counters.iter().flat_map(|it| &it.of)).any(is_read)
    };
    let has_others = domain.bounds().len() > 1 && !family.rules.is_empty();
    (0..domain.bounds().len()).filter(|_| has_others).find(is_clock)
}

pub(super) struct Clock<'a> {
    position: usize,
    /// For each rule: the clock's next value, and what that is in the present state.
    ticks: Vec<Prepared<'a>>,
    times: Vec<i64>,
    /// The states that have been listed, with the clock at its least; and their successors in the journal.
    listed: Distinct<u64>,
    entries: Vec<Range<usize>>,
}

impl<'a> Clock<'a> {
    pub(super) fn new(
        position: usize,
        family: &'a Family,
        words: usize,
        machine: &mut Machine,
    ) -> Clock<'a> {
        let targets = family.rules.iter().flat_map(|rule| &rule.target);
        Clock {
            position,
            ticks: targets.map(|target| machine.prepare(&target.indices[position])).collect(),
            times: Vec::new(),
            listed: Distinct::new(words),
            entries: Vec::new(),
        }
    }

    fn timeless(&self, state: &[u64], members: &Sparse) -> Packed {
        let mut state = Packed::from_slice(state);
        members.set(&mut state, self.position, members.bounds_of(self.position).0);
        state
    }

    pub(super) fn remember(&mut self, state: &[u64], members: &Sparse, entry: Range<usize>) {
        let state = self.timeless(state, members);
        if self.listed.number(&state) as usize == self.entries.len() {
            self.entries.push(entry);
        }
    }

    /// Where the journal has the successors of the machine's present state at another time. `None`
    /// too if the clock may go wrong here.
    pub(super) fn recall(
        &mut self,
        state: &[u64],
        members: &Sparse,
        machine: &Machine,
    ) -> Option<Range<usize>> {
        let entry = self.listed.find(&self.timeless(state, members))?;
        let (low, high) = members.bounds_of(self.position);
        self.times.clear();
        for tick in &self.ticks {
            let Ok(Value::Number(time)) = machine.value(tick) else { return None };
            self.times
                .push(time.as_whole()?.try_into().ok().filter(|it| (low..=high).contains(it))?);
        }
        Some(self.entries[entry as usize].clone())
    }

    /// Makes a successor that was recalled that of the present state.
    #[inline]
    pub(super) fn advance(&self, successor: &mut [u64], rule: usize, members: &Sparse) {
        members.set(successor, self.position, self.times[rule]);
    }
}
