//! Counts the states of some sets block by block, along one or two coordinates, for a map.

use std::sync::Arc;

use biodivine_lib_bdd::BddPointer;
use rustc_hash::FxHashMap;

use super::Symbolic;
use super::classes::Classes;
use super::diagram::{Diagram, Level};
use super::eliminate::{Conjunct, eliminate};
use super::sets::Diagrams;
use crate::budget::Meter;
use crate::{FamilyId, StateId, Stop};

/// The states of a family that differ only along some axes.
pub struct Slice {
    game: Arc<Symbolic>,
    family: FamilyId,
    classes: Classes,
    coordinates: Vec<i64>,
    /// Each axis's position among the coordinates, and the least value of its variable.
    axes: Vec<(usize, i64)>,
    /// From the top: each bit's level, its axis and its place in the number.
    bits: Vec<(Level, usize, usize)>,
    sets: Vec<Diagram>,
    /// By set, node and bit: the count when no end of a block is near.
    free: FxHashMap<(usize, BddPointer, usize), u128>,
}

/// For each axis, whether the bits so far are those of a block's low end, and of its high end.
type Tight = [[bool; 2]; 2];

impl Symbolic {
    /// In a crowd, the last local state of each class takes those whom the others leave over.
    pub(crate) fn slice(
        self: &Arc<Self>,
        (family, classes): (FamilyId, Classes),
        coordinates: Vec<i64>,
        axes: &[usize],
        sets: &[&Diagrams],
        meter: &Meter,
    ) -> Result<Slice, Stop> {
        let view = self.view(self.key(&classes), meter)?;
        let variables = self.axes(family, &classes);
        let parameters = view.families[family.0].parameters.len();
        let is_rest = |position: usize| {
            position >= parameters
                && (position + 1 - parameters).is_multiple_of(self.blueprint.locals)
        };
        let fixed =
            (0..variables.len()).filter(|position| !axes.contains(position) && !is_rest(*position));
        let fixed: Vec<_> = fixed
            .flat_map(|it| variables[it].0.literals((coordinates[it] - variables[it].1).into()))
            .collect();
        let rest: Vec<_> = (0..variables.len())
            .filter(|&position| is_rest(position))
            .map(|position| variables[position].0.slot)
            .collect();
        let sliced = |set: &&Diagrams| {
            let part = self.lifted(&set.parts[family.0], &set.classes, &classes, meter)?;
            let all = view.families[family.0]
                .domain
                .iter()
                .chain([&part])
                .map(|it| Conjunct::new(it.restricted(&fixed), &self.order));
            eliminate(all.collect(), &|slot| rest.contains(&slot), &self.order, meter)
        };
        let sets = sets.iter().map(sliced).collect::<Result<_, _>>()?;
        let levels = |(axis, &position): (usize, &usize)| {
            variables[position].0.levels().enumerate().map(move |(bit, level)| (level, axis, bit))
        };
        let mut bits: Vec<_> = axes.iter().enumerate().flat_map(levels).collect();
        bits.sort_unstable();
        let axes = axes.iter().map(|&position| (position, variables[position].1)).collect();
        Ok(Slice {
            game: self.clone(),
            family,
            classes,
            coordinates,
            axes,
            bits,
            sets,
            free: FxHashMap::default(),
        })
    }
}

impl Slice {
    /// How many states of the set with this index are in the block, which is a range for each axis.
    pub fn count(&mut self, set: usize, block: &[(i64, i64)]) -> u128 {
        self.below(set, self.sets[set].root(), 0, block, self.ends())
    }

    /// One of those states.
    pub fn example(&mut self, set: usize, block: &[(i64, i64)]) -> Option<StateId> {
        // Trying a corner first is much quicker than a search.
        let corner: Vec<_> = block.iter().map(|&(low, _)| (low, low)).collect();
        let is_corner = self.count(set, &corner) > 0;
        let mut node =
            Some(self.sets[set].root()).filter(|_| is_corner || self.count(set, block) > 0)?;
        let mut tight = self.ends();
        let mut coordinates = self.coordinates.clone();
        for (&(position, low), &(start, _)) in self.axes.iter().zip(block) {
            coordinates[position] = if is_corner { start } else { low };
        }
        for place in (0..self.bits.len()).filter(|_| !is_corner) {
            let ways = [false, true].map(|value| self.step(set, node, place, block, tight, value));
            let value = (0..2).find(|&value| {
                ways[value]
                    .is_some_and(|(node, tight)| self.below(set, node, place + 1, block, tight) > 0)
            })?;
            (node, tight) = ways[value]?;
            coordinates[self.axes[self.bits[place].1].0] += (value as i64) << self.bits[place].2;
        }
        let locals = self.game.blueprint.locals;
        let parameters = self.game.blueprint.domains[self.family.0].bounds().len();
        for (counts, class) in
            coordinates[parameters..].chunks_mut(locals.max(1)).zip(self.classes.0.iter())
        {
            counts[locals - 1] += class.size() - counts.iter().sum::<i64>();
        }
        Some(self.game.space.state(self.game.concrete(self.family, &self.classes, &coordinates)))
    }

    fn ends(&self) -> Tight {
        [0, 1].map(|axis| [axis < self.axes.len(); 2])
    }

    /// `None` if that value of the bit leaves the block.
    fn step(
        &self,
        set: usize,
        node: BddPointer,
        place: usize,
        block: &[(i64, i64)],
        mut tight: Tight,
        value: bool,
    ) -> Option<(BddPointer, Tight)> {
        let (level, axis, bit) = self.bits[place];
        let [low, high] =
            [block[axis].0, block[axis].1].map(|end| (end - self.axes[axis].1) >> bit & 1 == 1);
        let [is_low, is_high] = tight[axis];
        tight[axis] = [is_low && value == low && bit > 0, is_high && value == high && bit > 0];
        let is_outside = (is_low && low && !value) || (is_high && !high && value);
        (!is_outside).then(|| (self.sets[set].descend(node, level, value), tight))
    }

    fn below(
        &mut self,
        set: usize,
        node: BddPointer,
        place: usize,
        block: &[(i64, i64)],
        tight: Tight,
    ) -> u128 {
        if node.is_zero() || place == self.bits.len() {
            return node.is_one().into();
        }
        if tight == [[false; 2]; 2] {
            return self.freely(set, node, place);
        }
        // Paths along an end are few, but meet again and again.
        let mut paths = vec![((node, tight), 1u128)];
        let mut total = 0;
        for place in place..self.bits.len() {
            let mut longer: Vec<(_, u128)> = Vec::new();
            for (&((node, tight), ways), value) in
                paths.iter().flat_map(|path| [(path, false), (path, true)])
            {
                match self
                    .step(set, node, place, block, tight, value)
                    .filter(|(node, _)| !node.is_zero())
                {
                    Some((node, [[false, false], [false, false]])) => {
                        total += ways * self.freely(set, node, place + 1)
                    }
                    Some(end) => match longer.iter_mut().find(|(known, _)| *known == end) {
                        Some((_, known)) => *known += ways,
                        None => longer.push((end, ways)),
                    },
                    None => {}
                }
            }
            paths = longer;
        }
        total + paths.iter().map(|(_, ways)| ways).sum::<u128>()
    }

    fn freely(&mut self, set: usize, node: BddPointer, place: usize) -> u128 {
        if node.is_terminal() {
            return u128::from(node.is_one()) << (self.bits.len() - place);
        }
        if let Some(&known) = self.free.get(&(set, node, place)) {
            return known;
        }
        let count = [false, true]
            .map(|value| {
                self.freely(set, self.sets[set].descend(node, self.bits[place].0, value), place + 1)
            })
            .iter()
            .sum();
        self.free.insert((set, node, place), count);
        count
    }
}
