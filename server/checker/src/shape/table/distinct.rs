//! Rows of one width, each kept once and numbered in the order of arrival.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A game can have a table for each state, so the rows share one allocation.
pub(super) struct Distinct<T> {
    width: usize,
    cells: Vec<T>,
    numbers: HashTable<u32>,
}

impl<T: Copy + Eq + Hash> Distinct<T> {
    pub(super) fn new(width: usize) -> Distinct<T> {
        Distinct { width, cells: Vec::new(), numbers: HashTable::new() }
    }

    /// The empty row is always there.
    pub(super) fn len(&self) -> usize {
        if self.width == 0 { 1 } else { self.numbers.len() }
    }

    pub(super) fn find(&self, row: &[T]) -> Option<u32> {
        if self.width == 0 {
            return Some(0);
        }
        let is_it =
            |&number: &u32| self.cells[number as usize * self.width..][..self.width] == *row;
        self.numbers.find(FxBuildHasher.hash_one(row), is_it).copied()
    }

    /// The row's number, which is new if the row is.
    pub(super) fn number(&mut self, row: &[T]) -> u32 {
        self.find(row).unwrap_or_else(|| {
            let Distinct { width, cells, numbers } = self;
            let new = numbers.len() as u32;
            cells.extend_from_slice(row);
            numbers.insert_unique(FxBuildHasher.hash_one(row), new, |&number| {
                FxBuildHasher.hash_one(&cells[number as usize * *width..][..*width])
            });
            new
        })
    }

    /// The first row, then the second, and so on.
    pub(super) fn into_cells(self) -> Vec<T> {
        self.cells
    }
}
