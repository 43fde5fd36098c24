//! The successors that tables gave while exploring, so that building the game only looks them up.

use crate::shape::CompiledRules;
use crate::{FamilyId, StateId, StateSpace};

/// A scout writes no more words than this in all its journals. Later states are listed again.
pub(super) const MAX_WORDS: usize = 1 << 22;

/// An entry is a packed state of one family. Then for each class comes a word with that class and
/// its rule, and the packed successor.
#[derive(Default)]
pub(crate) struct Journal {
    words: Vec<u64>,
    /// Where each finished entry starts, and where the last of them ends.
    starts: Vec<usize>,
    end: usize,
}

impl Journal {
    pub(super) fn len(&self) -> usize {
        self.end
    }

    /// Drops an entry that was not finished.
    pub(super) fn begin(&mut self, state: &[u64]) {
        self.words.truncate(self.end);
        self.words.extend_from_slice(state);
    }

    #[inline]
    pub(super) fn add(&mut self, class: usize, rule: usize, successor: &[u64]) {
        self.words.push((class as u64) << 32 | rule as u64);
        self.words.extend(successor.iter().copied());
    }

    /// The class, the rule and the successor whose words start here.
    #[inline]
    pub(super) fn exit_at(&self, start: usize, words: usize) -> (usize, usize, &[u64]) {
        let [class, rule] = class_and_rule(self.words[start]);
        (class, rule, &self.words[start + 1..][..words])
    }

    pub(super) fn finish(&mut self) {
        self.starts.push(std::mem::replace(&mut self.end, self.words.len()));
    }
}

#[inline]
fn class_and_rule(word: u64) -> [usize; 2] {
    [word >> 32, word & u64::from(u32::MAX)].map(|it| it as usize)
}

/// The entries of some journals, by state.
pub(crate) struct Entries<'a> {
    first: usize,
    /// Each from its first class on; empty for a state that has none.
    by_member: Vec<&'a [u64]>,
}

impl<'a> Entries<'a> {
    pub(crate) fn new(
        journals: &'a [Journal],
        space: &StateSpace,
        family: FamilyId,
    ) -> Entries<'a> {
        let members = space.members(family);
        let mut entries = Entries { first: members.start, by_member: Vec::new() };
        for journal in journals.iter().filter(|journal| journal.end > 0) {
            entries.by_member.resize(members.len(), &[]);
            for &start in &journal.starts {
                let (state, rest) = space
                    .find_packed(family, &journal.words[start..journal.end])
                    .expect("a state that was visited was reached");
                entries.by_member[state.index() - members.start] = rest;
            }
        }
        entries
    }

    /// Fills in the successor of each class, and marks the rules that fire. `None` if the state
    /// has no entry, or a successor is no state.
    #[inline]
    pub(crate) fn copy(
        &self,
        state: StateId,
        (space, rules): (&StateSpace, &CompiledRules),
        successors: &mut [StateId],
        can_fire: &mut [bool],
    ) -> Option<()> {
        let mut words = *self.by_member.get(state.index() - self.first)?;
        for _ in 0..successors.len() {
            let (&head, packed) = words.split_first()?;
            let [class, rule] = class_and_rule(head);
            (successors[class], words) = space.find_packed(rules.target(rule), packed)?;
            can_fire[rule] = true;
        }
        Some(())
    }
}
