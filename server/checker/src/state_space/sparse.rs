//! Some members of a family, each packed into a few words, and found by hashing.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

pub(crate) type Packed = SmallVec<[u64; 4]>;

/// Where one parameter is kept. Earlier ones take higher bits, so packed states sort as states do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Field {
    low: i64,
    /// The greatest value less the least.
    width: u64,
    word: usize,
    shift: u32,
    mask: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Sparse {
    fields: Vec<Field>,
    words: usize,
    packed: Vec<u64>,
    places: HashTable<u32>,
}

impl PartialEq for Sparse {
    fn eq(&self, other: &Sparse) -> bool {
        self.fields == other.fields && self.packed == other.packed
    }
}

impl Eq for Sparse {}

fn hash(packed: &[u64]) -> u64 {
    FxBuildHasher.hash_one(packed)
}

impl Sparse {
    /// With no member yet.
    pub(crate) fn new(bounds: &[(i64, i64)]) -> Sparse {
        let mut words = 1;
        let mut free = u64::BITS;
        let field = |&(low, high): &(i64, i64)| {
            let width = high.max(low).abs_diff(low);
            let bits = u64::BITS - width.leading_zeros();
            if bits > free {
                words += 1;
                free = u64::BITS;
            }
            free -= bits;
            Field { low, width, word: words - 1, shift: free % u64::BITS, mask: (1 << bits) - 1 }
        };
        let fields = bounds.iter().map(field).collect();
        Sparse { fields, words, packed: Vec::new(), places: HashTable::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.places.len()
    }

    pub(crate) fn parameters(&self) -> usize {
        self.fields.len()
    }

    /// How many a member takes.
    pub(crate) fn words(&self) -> usize {
        self.words
    }

    /// `None` if a value is missing or out of bounds.
    #[inline]
    pub(crate) fn pack(&self, values: impl Iterator<Item = Option<i64>>) -> Option<Packed> {
        let mut packed = Packed::from_elem(0, self.words);
        let words = &mut packed[..];
        for (field, value) in self.fields.iter().zip(values) {
            let offset = value?.wrapping_sub(field.low) as u64;
            if offset > field.width {
                return None;
            }
            words[field.word] |= offset << field.shift;
        }
        Some(packed)
    }

    #[inline]
    pub(crate) fn member(&self, place: usize) -> &[u64] {
        &self.packed[place * self.words..][..self.words]
    }

    #[inline]
    pub(crate) fn place(&self, packed: &[u64]) -> Option<usize> {
        let is_it = |&place: &u32| self.member(place as usize).iter().eq(packed);
        self.places.find(hash(packed), is_it).map(|&place| place as usize)
    }

    /// Appends a state, unless it is a member already.
    pub(crate) fn insert(&mut self, packed: &[u64]) {
        if self.place(packed).is_none() {
            self.packed.extend_from_slice(packed);
            let Sparse { words, packed: all, places, .. } = self;
            let rehash = |&place: &u32| hash(&all[place as usize * *words..][..*words]);
            places.insert_unique(hash(packed), places.len() as u32, rehash);
        }
    }

    #[inline]
    pub(crate) fn value(&self, place: usize, position: usize) -> i64 {
        let Field { low, word, shift, mask, .. } = self.fields[position];
        low + (self.packed[place * self.words + word] >> shift & mask) as i64
    }

    #[inline]
    pub(crate) fn write(&self, place: usize, values: &mut [i64]) {
        for (position, value) in values.iter_mut().enumerate() {
            *value = self.value(place, position);
        }
    }

    /// The same members, in the order of states.
    pub(crate) fn sorted(&self) -> Sparse {
        let mut members: Vec<_> = self.packed.chunks(self.words).collect();
        members.sort_unstable();
        let mut sorted = Sparse {
            fields: self.fields.clone(),
            words: self.words,
            packed: Vec::with_capacity(self.packed.len()),
            places: HashTable::with_capacity(self.len()),
        };
        members.into_iter().for_each(|member| sorted.insert(member));
        sorted
    }

    /// For each parameter, its least and its greatest value among the members.
    pub(crate) fn bounds(&self) -> Vec<(i64, i64)> {
        let of = |position| {
            let values = (0..self.len()).map(|place| self.value(place, position));
            values
                .map(|value| (value, value))
                .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
                .unwrap_or((0, 0))
        };
        (0..self.fields.len()).map(of).collect()
    }

    /// Of sorted members that agree before `position`, those whose value there is within bounds.
    pub(crate) fn narrow(
        &self,
        places: Range<usize>,
        position: usize,
        (low, high): (i128, i128),
    ) -> Range<usize> {
        let first_from = |least: i128| {
            let mut range = places.clone();
            while !range.is_empty() {
                let middle = range.start.midpoint(range.end);
                match i128::from(self.value(middle, position)) < least {
                    true => range.start = middle + 1,
                    false => range.end = middle,
                }
            }
            range.start
        };
        first_from(low)..first_from(high.max(low - 1) + 1)
    }
}
