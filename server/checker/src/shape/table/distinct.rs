//! Rows of one width, each kept once and numbered in the order of arrival.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Up to so many rows are quicker to scan than to hash.
const FEW_ROWS: usize = 4;

/// A game can have a table for each state, so the rows share one allocation.
pub(super) struct Distinct<T> {
    width: usize,
    len: usize,
    cells: Vec<T>,
    /// Of the rows past the first few.
    numbers: HashTable<u32>,
}

impl<T: Copy + Eq + Hash> Distinct<T> {
    pub(super) fn new(width: usize) -> Distinct<T> {
        let cells = Vec::with_capacity(FEW_ROWS * width);
        Distinct { width, len: 0, cells, numbers: HashTable::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(super) fn find(&self, row: &[T]) -> Option<u32> {
        let is_it = |&number: &u32| {
            let known = &self.cells[number as usize * self.width..];
            known.iter().zip(row).all(|(a, b)| a == b)
        };
        let hashed = || self.numbers.find(FxBuildHasher.hash_one(row), is_it).copied();
        let first = (0..self.len.min(FEW_ROWS) as u32).find(is_it);
        first.or_else(|| (self.len > FEW_ROWS).then(hashed)?)
    }

    /// The row's number, which is new if the row is.
    #[inline]
    pub(super) fn number(&mut self, row: &[T]) -> u32 {
        self.find(row).unwrap_or_else(|| self.add(row))
    }

    /// The row must be new.
    pub(super) fn add(&mut self, row: &[T]) -> u32 {
        let Distinct { width, len, cells, numbers } = self;
        let new = *len as u32;
        cells.extend_from_slice(row);
        *len += 1;
        if *len > FEW_ROWS {
            let rehash = |&number: &u32| {
                FxBuildHasher.hash_one(&cells[number as usize * *width..][..*width])
            };
            numbers.reserve(if numbers.is_empty() { 4 * FEW_ROWS } else { 1 }, rehash);
            numbers.insert_unique(FxBuildHasher.hash_one(row), new, rehash);
        }
        new
    }

    /// The first row, then the second, and so on.
    pub(super) fn into_cells(self) -> Vec<T> {
        self.cells
    }
}
