//! Rules that read a single quantity, as a table from its values to outcomes.

use std::ops::Range;

use super::cases::Fraction;
use super::linearise::LinearTarget;
use super::{Dynamics, LinearRules};
use crate::budget::Meter;
use crate::linear::{Condition, Form, Node, add, multiply};
use crate::{FamilyId, Number, Ranges, StateId, StateSpace, Stop};

pub(crate) struct Line {
    /// For each option, what one agent who takes it adds to the quantity.
    pub weights: Box<[i64]>,
    /// In order, and covering every value that the quantity can have.
    pub pieces: Vec<Piece>,
}

/// Values at which one rule fires. If the counts decide its successor, that moves by a fixed
/// stride.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub low: i64,
    pub high: i64,
    pub rule: u32,
    pub first: u32,
    pub stride: i32,
}

impl Piece {
    pub(crate) fn state_at(&self, value: i64) -> usize {
        (i64::from(self.first) + (value - self.low) * i64::from(self.stride)) as usize
    }

    /// The least run of states that covers the successors for `low..=high`.
    pub(crate) fn states(&self, low: i64, high: i64) -> Range<usize> {
        let a = self.state_at(low);
        let b = self.state_at(high);
        a.min(b)..a.max(b) + 1
    }
}

/// Appends the outcome at one value, joining it to the last piece where it continues that.
pub(super) fn push_value(pieces: &mut Vec<Piece>, value: i64, rule: usize, state: Option<StateId>) {
    let first = state.map_or(0, StateId::index);
    if let Some(last) =
        pieces.last_mut().filter(|last| last.rule as usize == rule && last.high + 1 == value)
    {
        if last.low == last.high {
            last.stride = first as i32 - last.first as i32;
        }
        if last.state_at(value) == first {
            last.high = value;
            return;
        }
    }
    pieces.push(Piece {
        low: value,
        high: value,
        rule: rule as u32,
        first: first as u32,
        stride: 0,
    });
}

impl Line {
    pub(super) fn weights(dynamics: Dynamics<'_>, direction: &Form) -> Option<Box<[i64]>> {
        let layout = dynamics.layout;
        // Keeps every sum over the agents, and the difference of two, inside 64 bits.
        let largest = i128::from(i64::MAX / 8 / dynamics.scope.agents);
        let options = layout
            .roles
            .iter()
            .enumerate()
            .flat_map(|(index, role)| role.options.clone().map(move |it| (index, it)));
        options
            .map(|(role, option)| {
                Some(layout.weight(direction, role, option))
                    .filter(|it| it.abs() <= largest)
                    .map(|it| it as i64)
            })
            .collect()
    }

    /// `None` if the rules read several quantities, or go wrong for some profile.
    pub(super) fn of(
        rules: &LinearRules<'_>,
        dynamics: Dynamics<'_>,
        meter: &Meter,
    ) -> Result<Option<Line>, Stop> {
        let Some(direction) =
            sole_direction(rules).filter(|it| it.coefficients.len() <= dynamics.layout.variables())
        else {
            return Ok(None);
        };
        let Some(weights) = Line::weights(dynamics, &direction) else { return Ok(None) };
        let Some((low, high)) = dynamics.layout.everyone.interval(&weights) else {
            return Ok(None);
        };

        let mut table = Table {
            all: Ranges::between(low, high),
            sets: Vec::new(),
            direction,
            space: dynamics.space,
            pieces: Vec::new(),
            meter,
        };
        for node in rules.algebra.conditions.nodes() {
            table.add_node(node, (low, high))?;
        }
        let mut left = table.all.clone();
        for (index, rule) in rules.rules.iter().enumerate() {
            meter.spend(10 + left.ranges().len())?;
            let fires = table.values(rule.holds).intersection(&left);
            if !table.values(rule.fault).intersection(&left).is_empty()
                || !table.add_rule(index, &fires, rule.target.as_ref())?
            {
                return Ok(None);
            }
            left = left.difference(&fires);
        }
        table.pieces.sort_unstable_by_key(|piece| piece.low);
        table.pieces.shrink_to_fit();
        Ok(left.is_empty().then_some(Line { weights, pieces: table.pieces }))
    }
}

/// The one direction in which every test and every index varies.
fn sole_direction(rules: &LinearRules<'_>) -> Option<Form> {
    let tests = rules.algebra.conditions.nodes().iter().filter_map(|node| match node {
        Node::AtLeastZero(form) => Some(form),
        Node::All(_) => None,
    });
    let indices = rules
        .rules
        .iter()
        .flat_map(|rule| &rule.target)
        .flat_map(|target| target.indices.iter().flatten());
    let mut directions = tests
        .chain(indices.map(|(_, case)| &case.form))
        .filter(|form| !form.is_constant())
        .map(|form| {
            let direction = Form { constant: 0, ..form.clone() }.reduced();
            if direction.leads_positive() { direction } else { direction.negated() }
        });
    let first = directions.next().unwrap_or_default();
    directions.all(|direction| direction == first).then_some(first)
}

struct Table<'a> {
    all: Ranges,
    /// For each node of the conditions, the values at which it holds.
    sets: Vec<Ranges>,
    direction: Form,
    space: &'a StateSpace,
    pieces: Vec<Piece>,
    meter: &'a Meter,
}

impl Table<'_> {
    fn values(&self, condition: Condition) -> Ranges {
        let set = &self.sets[condition.node()];
        if condition.is_negated() { self.all.difference(set) } else { set.clone() }
    }

    fn add_node(&mut self, node: &Node, (low, high): (i64, i64)) -> Result<(), Stop> {
        let set = match node {
            Node::AtLeastZero(form) => {
                Ranges::between((-form.constant).clamp(low.into(), (high + 1).into()) as i64, high)
            }
            Node::All(parts) => {
                let mut excluded = Vec::new();
                parts
                    .iter()
                    .for_each(|&part| excluded.extend_from_slice(self.values(!part).ranges()));
                self.meter.spend(10 + 4 * excluded.len())?;
                self.all.difference(&excluded.into_iter().collect())
            }
        };
        self.sets.push(set);
        Ok(())
    }

    /// False if the target is no state at one of the values.
    fn add_rule(
        &mut self,
        rule: usize,
        fires: &Ranges,
        target: Option<&LinearTarget>,
    ) -> Result<bool, Stop> {
        let Some(target) = target else {
            let piece = |&(low, high)| Piece { low, high, rule: rule as u32, first: 0, stride: 0 };
            self.pieces.extend(fires.ranges().iter().map(piece));
            return Ok(true);
        };
        let mut parts = vec![(fires.clone(), Vec::new())];
        for index in &target.indices {
            self.meter.spend(20 * parts.len() * index.len())?;
            let split = parts.iter().flat_map(|(values, chosen): &(Ranges, Vec<&Fraction>)| {
                index.iter().map(|(when, case)| {
                    (self.values(*when).intersection(values), [&chosen[..], &[case]].concat())
                })
            });
            parts = split.filter(|(values, _)| !values.is_empty()).collect();
        }
        for (values, indices) in &parts {
            for &(low, high) in values.ranges() {
                if self.add_targets(rule, target.family, indices, (low, high))?.is_none() {
                    return Ok(false);
                }
            }
        }
        Ok(self.values(target.fault).intersection(fires).is_empty())
    }

    fn add_targets(
        &mut self,
        rule: usize,
        family: FamilyId,
        indices: &[&Fraction],
        (low, high): (i64, i64),
    ) -> Result<Option<()>, Stop> {
        let varying = indices.iter().position(|index| !index.form.is_constant());
        if low < high && varying.is_none_or(|position| self.space.is_regular_from(family, position))
        {
            // Indices that are whole at two neighbours and in range at both ends are so throughout.
            let [Some(first), Some(second), Some(_)] =
                [low, low + 1, high].map(|value| self.state(family, indices, value))
            else {
                return Ok(None);
            };
            let stride = second.index() as i32 - first.index() as i32;
            let first = first.index() as u32;
            self.pieces.push(Piece { low, high, rule: rule as u32, first, stride });
            return Ok(Some(()));
        }
        for value in low..=high {
            self.meter.spend(10 * indices.len())?;
            let Some(state) = self.state(family, indices, value) else { return Ok(None) };
            push_value(&mut self.pieces, value, rule, Some(state));
        }
        Ok(Some(()))
    }

    fn state(&self, family: FamilyId, indices: &[&Fraction], value: i64) -> Option<StateId> {
        let at_value = |Fraction { form, denominator }: &&Fraction| {
            let slope = self
                .direction
                .terms()
                .next()
                .map_or(0, |(variable, unit)| form.coefficient(variable) / unit);
            let numerator = add(multiply(slope, value.into()).ok()?, form.constant).ok()?;
            if *denominator == 1 {
                Number::whole(numerator)
            } else {
                Number::fraction(numerator, *denominator)
            }
        };
        self.space.find(
            family,
            &indices.iter().map(at_value).collect::<Option<smallvec::SmallVec<[_; 4]>>>()?,
        )
    }
}
