//! Some members of a family, named in a way that does not depend on how states are numbered.

use std::ops::Range;

use crate::{FamilyId, Game};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Selection {
    pub family: FamilyId,
    /// The value of each parameter; empty for the whole family.
    pub values: Vec<Option<i64>>,
}

impl Selection {
    /// The whole family.
    pub fn of(family: FamilyId) -> Selection {
        Selection { family, values: Vec::new() }
    }
}

impl Game {
    /// The indices of the selected states.
    pub fn select(&self, selection: &Selection) -> Range<usize> {
        if selection.values.is_empty() {
            return self.space.members(selection.family);
        }
        let state = self.space.find_whole(selection.family, selection.values.iter().copied());
        state.map_or(0..0, |state| state.index()..state.index() + 1)
    }
}
