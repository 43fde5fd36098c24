//! Some members of a family, each packed into a few words, and found by hashing.

use std::ops::Range;

use smallvec::SmallVec;

use crate::distinct::Distinct;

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
    members: Distinct<u64>,
}

impl PartialEq for Sparse {
    fn eq(&self, other: &Sparse) -> bool {
        self.fields == other.fields && self.members.cells() == other.members.cells()
    }
}

impl Eq for Sparse {}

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
        Sparse { fields, members: Distinct::new(words) }
    }

    pub(crate) fn len(&self) -> usize {
        self.members.len()
    }

    pub(crate) fn parameters(&self) -> usize {
        self.fields.len()
    }

    /// How many a member takes.
    pub(crate) fn words(&self) -> usize {
        self.members.width()
    }

    /// `None` if a value is missing or out of bounds.
    #[inline]
    pub(crate) fn pack(&self, values: impl Iterator<Item = Option<i64>>) -> Option<Packed> {
        let mut packed = Packed::from_elem(0, self.words());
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

    /// The least and the greatest value that a parameter can be packed with.
    pub(crate) fn bounds_of(&self, position: usize) -> (i64, i64) {
        let Field { low, width, .. } = self.fields[position];
        (low, low.wrapping_add_unsigned(width))
    }

    /// The value must be within bounds.
    #[inline]
    pub(crate) fn set(&self, packed: &mut [u64], position: usize, value: i64) {
        let Field { low, word, shift, mask, .. } = self.fields[position];
        packed[word] = packed[word] & !(mask << shift) | value.abs_diff(low) << shift;
    }

    #[inline]
    pub(crate) fn member(&self, place: usize) -> &[u64] {
        self.members.row(place)
    }

    #[inline]
    pub(crate) fn place(&self, packed: &[u64]) -> Option<usize> {
        self.members.find(packed).map(|place| place as usize)
    }

    /// Appends a state, unless it is a member already.
    pub(crate) fn insert(&mut self, packed: &[u64]) {
        self.members.number(packed);
    }

    #[inline]
    pub(crate) fn value(&self, place: usize, position: usize) -> i64 {
        let Field { low, word, shift, mask, .. } = self.fields[position];
        low + (self.member(place)[word] >> shift & mask) as i64
    }

    #[inline]
    pub(crate) fn write(&self, place: usize, values: &mut [i64]) {
        for (position, value) in values.iter_mut().enumerate() {
            *value = self.value(place, position);
        }
    }

    /// The word that holds a bit of a parameter less its least value, and that bit's mask.
    pub(crate) fn bit(&self, position: usize, bit: u32) -> (usize, u64) {
        let Field { word, shift, .. } = self.fields[position];
        (word, 1 << (shift + bit))
    }

    /// The same members, in the order of states.
    pub(crate) fn sorted(&self) -> Sparse {
        self.with_only(self.members.cells().to_vec())
    }

    /// With these members instead, in the order of states. They come packed, each once.
    pub(crate) fn with_only(&self, mut words: Vec<u64>) -> Sparse {
        let mut members = Distinct::with_capacity(self.words(), words.len() / self.words());
        if self.words() == 1 {
            words.sort_unstable();
        }
        let mut rows: Vec<_> = words.chunks(self.words()).collect();
        if self.words() > 1 {
            rows.sort_unstable();
        }
        for row in rows {
            members.add(row);
        }
        Sparse { fields: self.fields.clone(), members }
    }

    /// For each parameter, its least and its greatest value among the members.
    pub(crate) fn bounds(&self) -> Vec<(i64, i64)> {
        let of = |&Field { low, word, shift, mask, .. }: &Field| {
            let offsets = self.members.cells().iter().skip(word).step_by(self.words());
            let offsets = offsets.map(|it| it >> shift & mask).map(|offset| (offset, offset));
            let ends = offsets.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
            ends.map_or((0, 0), |(least, most)| (low + least as i64, low + most as i64))
        };
        self.fields.iter().map(of).collect()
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
