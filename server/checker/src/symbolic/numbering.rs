//! Numbers for the states that diagrams hold, and a set of diagrams as a bit for each of those.

use std::ops::Range;

use biodivine_lib_bdd::BddPointer;
use fixedbitset::FixedBitSet;

use super::Symbolic;
use super::diagram::{Diagram, Level};
use super::sets::Diagrams;
use crate::budget::Meter;
use crate::state_space::Sparse;
use crate::{FamilyId, StateSpace, Stop};

impl Diagrams {
    /// For states that are numbered.
    pub(crate) fn bits(&self, meter: &Meter) -> Result<FixedBitSet, Stop> {
        let space = &self.game.space;
        let mut bits = FixedBitSet::with_capacity(space.len());
        for (family, part) in self.parts.iter().enumerate().filter(|(_, part)| !part.is_false()) {
            let family = FamilyId(family);
            if part.is_true() {
                bits.insert_range(space.members(family));
                continue;
            }
            if let Some(members) = space.sparse(family) {
                let first = space.members(family).start;
                let places = self.game.packed_members(part, family, members);
                for place in places {
                    meter.spend(0)?;
                    bits.insert(first + place);
                }
                continue;
            }
            let lows: Vec<_> = self.game.blueprint.domains[family.0]
                .bounds()
                .iter()
                .map(|bounds| bounds.0)
                .collect();
            let mut places = vec![(0, 0); usize::from(self.game.order.levels)];
            self.game
                .bits_of(family)
                .into_iter()
                .for_each(|(level, position, bit)| places[usize::from(level)] = (position, bit));
            space.try_for_each_row(family, &mut |states, values| {
                values.iter_mut().zip(&lows).for_each(|(value, low)| *value -= low);
                let first = values[values.len() - 1];
                let offsets = first..first + states.len() as i64;
                let row = Row { part, places: &places, values, offsets };
                let width =
                    if states.len() == 1 { 0 } else { i64::BITS - row.offsets.end.leading_zeros() };
                let mut fill = |run: Range<i64>| {
                    bits.insert_range(
                        states.start + (run.start - first) as usize
                            ..states.start + (run.end - first) as usize,
                    )
                };
                row.runs(part.root(), first >> width << width, width, &mut fill);
                // It takes about as long as any other pass over the listed states.
                meter.spend(0)
            })?;
        }
        Ok(bits)
    }
}

/// States that differ only in their last parameter. All values are less their least.
struct Row<'a> {
    part: &'a Diagram,
    /// For each level, its parameter and its bit.
    places: &'a [(usize, u32)],
    values: &'a [i64],
    offsets: Range<i64>,
}

impl Row<'_> {
    /// Visits the runs of members among the `2^width` values from `start` on.
    fn runs(
        &self,
        mut node: BddPointer,
        start: i64,
        width: u32,
        visit: &mut impl FnMut(Range<i64>),
    ) {
        let run = start.max(self.offsets.start)..(start + (1 << width)).min(self.offsets.end);
        while !run.is_empty() && !node.is_terminal() {
            let level = self.part.level_of(node);
            let (position, bit) = self.places[usize::from(level)];
            let is_last = position + 1 == self.values.len();
            if is_last && bit < width {
                self.runs(node, start, width - 1, visit);
                return self.runs(node, start + (1 << (width - 1)), width - 1, visit);
            }
            let value = if is_last { start } else { self.values[position] };
            node = self.part.descend(node, level, value >> bit & 1 == 1);
        }
        if node.is_one() && !run.is_empty() {
            visit(run);
        }
    }
}

impl Symbolic {
    /// From the top: each level of the family's parameters, its parameter, and its bit.
    fn bits_of(&self, family: FamilyId) -> Vec<(Level, usize, u32)> {
        let variables = self.parameter_variables(family).into_iter().enumerate();
        let mut bits: Vec<_> = variables
            .flat_map(|(position, it)| {
                it.levels().zip(0..).map(move |(level, bit)| (level, position, bit))
            })
            .collect();
        bits.sort_unstable();
        bits
    }

    /// The places of the `members` at which the diagram holds.
    fn packed_members<'a>(
        &self,
        part: &Diagram,
        family: FamilyId,
        members: &'a Sparse,
    ) -> impl Iterator<Item = usize> + use<'a> {
        let mut masks = vec![(0, 0); usize::from(self.order.levels) + 1];
        for (level, position, bit) in self.bits_of(family) {
            masks[usize::from(level)] = members.bit(position, bit);
        }
        let nodes = part.nodes().map(|(level, halves)| (masks[usize::from(level)], halves));
        let nodes: Vec<_> = nodes.collect();
        (0..members.len()).filter(move |&place| {
            let state = members.member(place);
            let mut node = nodes.len() - 1;
            while node > 1 {
                let ((word, mask), halves) = nodes[node];
                node = halves[usize::from(state[word] & mask != 0)];
            }
            node == 1
        })
    }

    /// The states that play reaches, with numbers; `None` if they are more than `most`.
    pub(super) fn numbering(
        &self,
        reached: &[Diagram],
        most: usize,
        meter: &Meter,
    ) -> Result<Option<StateSpace>, Stop> {
        let bits: Vec<_> =
            (0..reached.len()).map(|family| self.bits_of(FamilyId(family))).collect();
        if self.count(reached) > most.into() {
            return Ok(None);
        }
        let mut space = StateSpace::default();
        for ((part, bits), domain) in reached.iter().zip(&bits).zip(&self.blueprint.domains) {
            let empty = Sparse::new(domain.bounds());
            let bits: Vec<_> = bits
                .iter()
                .map(|&(level, position, bit)| (level, empty.bit(position, bit)))
                .collect();
            let mut state = vec![0; empty.words()];
            let mut members = Vec::new();
            // Each entry is a node, how many bits are set on the way to it, and the last of those.
            let mut pending = vec![(part.root(), 0, false)];
            while let Some((mut node, mut depth, mut value)) = pending.pop() {
                while !node.is_zero() {
                    if let Some(&(_, (word, mask))) = bits[..depth].last() {
                        state[word] = if value { state[word] | mask } else { state[word] & !mask };
                    }
                    let Some(&(level, _)) = bits.get(depth) else {
                        meter.spend(10)?;
                        members.extend(state.iter().copied());
                        break;
                    };
                    let [low, high] = [false, true].map(|it| part.descend(node, level, it));
                    depth += 1;
                    value = low.is_zero();
                    node = if value { high } else { low };
                    pending.extend((!value && !high.is_zero()).then_some((high, depth, true)));
                }
            }
            space.add_sparse(empty.with_only(members));
        }
        Ok(Some(space))
    }
}
