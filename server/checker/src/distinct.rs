//! Rows of one width, each kept once and numbered in the order of arrival.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Up to so many rows are quicker to scan than to hash.
const FEW_ROWS: usize = 4;

/// A game can have a table for each state, so the rows share one allocation.
#[derive(Clone, Debug)]
pub(crate) struct Distinct<T> {
    width: usize,
    len: usize,
    cells: Vec<T>,
    /// Empty while the rows are few.
    numbers: HashTable<u32>,
}

impl<T: Copy + Eq + Hash> Distinct<T> {
    pub(crate) fn new(width: usize) -> Distinct<T> {
        Distinct::with_capacity(width, FEW_ROWS)
    }

    pub(crate) fn with_capacity(width: usize, rows: usize) -> Distinct<T> {
        let numbers = HashTable::with_capacity(if rows > FEW_ROWS { rows } else { 0 });
        Distinct { width, len: 0, cells: Vec::with_capacity(rows * width), numbers }
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn row(&self, number: usize) -> &[T] {
        &self.cells[number * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn find(&self, row: &[T]) -> Option<u32> {
        let is_it = |&number: &u32| self.row(number as usize).iter().eq(row);
        if self.len <= FEW_ROWS {
            return (0..self.len as u32).find(is_it);
        }
        self.numbers.find(FxBuildHasher.hash_one(row), is_it).copied()
    }

    /// The row's number, which is new if the row is.
    #[inline]
    pub(crate) fn number(&mut self, row: &[T]) -> u32 {
        self.find(row).unwrap_or_else(|| self.add(row))
    }

    /// The row must be new.
    pub(crate) fn add(&mut self, row: &[T]) -> u32 {
        let Distinct { width, len, cells, numbers } = self;
        cells.extend_from_slice(row);
        *len += 1;
        if *len > FEW_ROWS {
            let hash = |&number: &u32| {
                FxBuildHasher.hash_one(&cells[number as usize * *width..][..*width])
            };
            numbers.reserve(if numbers.is_empty() { 4 * FEW_ROWS } else { 1 }, hash);
            for number in numbers.len() as u32..*len as u32 {
                numbers.insert_unique(hash(&number), number, hash);
            }
        }
        *len as u32 - 1
    }

    /// The first row, then the second, and so on.
    pub(crate) fn cells(&self) -> &[T] {
        &self.cells
    }

    pub(crate) fn into_cells(self) -> Vec<T> {
        self.cells
    }
}
