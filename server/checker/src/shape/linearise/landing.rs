//! Where a target that reads counts lands, as a condition on the profile.

use std::ops::Range;

use super::{LinearRules, LinearTarget};
use crate::budget::Meter;
use crate::linear::Condition;
use crate::shape::cases::{Algebra, Cases};
use crate::state_space::Sparse;
use crate::{StateId, StateSet, StateSpace, Stop, with_stack};

impl LinearRules<'_> {
    /// That the rule's target is in `states`, given that it is a state.
    pub(crate) fn lands_in(
        &mut self,
        rule: usize,
        states: &StateSet,
        meter: &Meter,
    ) -> Result<Condition, Stop> {
        let Some(target) = &self.rules[rule].target else { return Ok(Condition::FALSE) };
        Landing {
            algebra: &mut self.algebra,
            space: self.dynamics.space,
            target,
            states: Some(states),
            meter,
        }
        .condition()
    }

    /// That evaluating the rule's target gives no state.
    pub(in crate::shape) fn misses(
        &mut self,
        rule: usize,
        meter: &Meter,
    ) -> Result<Condition, Stop> {
        let Some(target) = &self.rules[rule].target else { return Ok(Condition::FALSE) };
        let mut ways = vec![target.fault];
        for index in &target.indices {
            ways.push(!self.algebra.is_whole(index)?);
        }
        ways.push(
            !Landing {
                algebra: &mut self.algebra,
                space: self.dynamics.space,
                target,
                states: None,
                meter,
            }
            .condition()?,
        );
        Ok(self.algebra.conditions.any(ways))
    }

    /// A run of states that covers all that the rule's target can name.
    pub(in crate::shape) fn counted_successors(&self, rule: usize) -> Result<Range<usize>, Stop> {
        let Some(target) = &self.rules[rule].target else { return Ok(0..0) };
        let space = self.dynamics.space;
        let first = space.members(target.family).start;
        if let Some(sparse) = space.sparse(target.family) {
            let mut places = 0..sparse.len();
            for (position, index) in target.indices.iter().enumerate() {
                let (low, high) = self.algebra.range(index)?;
                places = sparse.narrow(places, position, (low, high));
                if low < high {
                    break;
                }
            }
            return Ok(first + places.start..first + places.end);
        }
        let mut nodes = 0..1;
        for (position, index) in target.indices.iter().enumerate() {
            let children = |node| space.children(target.family, position, node);
            nodes = match nodes.len() {
                0 => return Ok(0..0),
                1 => clip(children(nodes.start), self.algebra.range(index)?).1,
                _ => children(nodes.start).1.start..children(nodes.end - 1).1.end,
            };
        }
        Ok(first + nodes.start..first + nodes.end)
    }
}

/// The part of a node's children, and its least value, that lies between two bounds.
fn clip(
    (low, children): (i64, Range<usize>),
    (least, greatest): (i128, i128),
) -> (i128, Range<usize>) {
    let offset = |value: i128| (value - i128::from(low)).clamp(0, children.len() as i128) as usize;
    let from = offset(least);
    let to = offset(greatest + 1);
    (i128::from(low) + from as i128, children.start + from..children.start + to)
}

struct Landing<'a, 'b> {
    algebra: &'b mut Algebra<'a>,
    space: &'b StateSpace,
    target: &'b LinearTarget,
    /// With none, the question is whether the state exists.
    states: Option<&'b StateSet>,
    meter: &'b Meter,
}

impl Landing<'_, '_> {
    fn condition(&mut self) -> Result<Condition, Stop> {
        match self.space.sparse(self.target.family) {
            Some(sparse) => self.among(sparse, 0, 0..sparse.len()),
            None => self.below(0, 0),
        }
    }

    /// The condition on the indices from `position` on, among members that agree before it.
    fn among(
        &mut self,
        sparse: &Sparse,
        position: usize,
        places: Range<usize>,
    ) -> Result<Condition, Stop> {
        let Some(index) = self.target.indices.get(position) else {
            let state = StateId::new(self.space.members(self.target.family).start + places.start);
            let is_wanted =
                self.states.is_none_or(|states| !places.is_empty() && states.contains(state));
            return Ok(Condition::of(!places.is_empty() && is_wanted));
        };
        let (least, greatest) = self.algebra.range(index)?;
        let mut rest = sparse.narrow(places, position, (least, greatest));
        let mut stretches = vec![(least - 1, Condition::FALSE)];
        while !rest.is_empty() {
            self.meter.spend(60)?;
            let value = sparse.value(rest.start, position).into();
            let same = sparse.narrow(rest.clone(), position, (value, value));
            rest.start = same.end;
            stretches.pop_if(|(start, _)| *start == value);
            stretches.push((value, with_stack(|| self.among(sparse, position + 1, same))?));
            // Given that the target is a state, the gap after a value can go either way.
            if self.states.is_none() {
                stretches.push((value + 1, Condition::FALSE));
            }
        }
        stretches.dedup_by_key(|&mut (_, condition)| condition);
        self.select(index, &stretches)
    }

    /// The condition on the indices from `position` on, below one node of the family's tree.
    fn below(&mut self, position: usize, node: usize) -> Result<Condition, Stop> {
        let family = self.target.family;
        let index = &self.target.indices[position..];
        let first_state = self.space.members(family).start;
        let Some((index, later)) = index.split_first() else {
            return Ok(Condition::of(
                self.states.is_none_or(|states| states.contains(StateId::new(first_state + node))),
            ));
        };
        let (low, children) =
            clip(self.space.children(family, position, node), self.algebra.range(index)?);

        // Each stretch of values with one condition, by its least value.
        let mut stretches = Vec::new();
        let mut child = children.start;
        while child < children.end {
            let condition = with_stack(|| self.below(position + 1, child))?;
            stretches.push((low + (child - children.start) as i128, condition));
            let next = match self.states {
                Some(states) if later.is_empty() => {
                    let rest = first_state + child..first_state + children.end;
                    states
                        .first_in(rest, condition == Condition::FALSE)
                        .map_or(children.end, |state| state - first_state)
                }
                None if self.space.is_regular_from(family, position) => children.end,
                _ => child + 1,
            };
            self.meter.spend(40 + (next - child) / 256)?;
            child = next;
        }
        if self.states.is_none() || stretches.is_empty() {
            stretches.insert(0, (low - 1, Condition::FALSE));
            stretches.push((low + children.len() as i128, Condition::FALSE));
        }
        stretches.dedup_by_key(|&mut (_, condition)| condition);
        self.select(index, &stretches)
    }

    /// A balanced tree of tests, so that the solver finds its way among many stretches quickly.
    fn select(
        &mut self,
        index: &Cases,
        stretches: &[(i128, Condition)],
    ) -> Result<Condition, Stop> {
        let (lower, upper) = stretches.split_at(stretches.len() / 2);
        if lower.is_empty() {
            return Ok(upper[0].1);
        }
        let test = self.algebra.at_least(index, upper[0].0)?;
        let then = self.select(index, upper)?;
        let otherwise = self.select(index, lower)?;
        Ok(self.algebra.conditions.choose(test, then, otherwise))
    }
}
