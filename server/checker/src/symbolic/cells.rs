//! The *cells* of a family: agents whom nothing in a state tells apart, and how many they are.
//!
//! Where ranges of agents have ends that vary, each order of those ends is a case, in which a
//! cell's size is a sum of their differences.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::diagram::{Diagram, satisfy};
use super::form::Test;
use super::numbers::Obstacle;
use super::order::Variable;
use super::translate::Translator;
use crate::{Arithmetic, Coalition, Expr, Operator, Site, Value};

/// The ends of the ranges in one family may have so many orders.
const MAX_ORDERS: usize = 64;

#[derive(Clone)]
pub(super) enum Size {
    Fixed(i64),
    Counter(Variable),
    /// Those of a class whom these counters leave over.
    Rest(Arc<Size>, Vec<Variable>),
    /// For each case, where it is the one, and the stretches as the agent before each and its last.
    Varying(Arc<[(Diagram, Vec<[Expr; 2]>)]>),
}

#[derive(Clone)]
pub(super) struct Cell {
    /// It is some of these agents: those in its local state, and in exactly its varying ranges.
    pub class: Coalition,
    pub local: Option<usize>,
    /// One bit for each varying range.
    pub ranges: u32,
    pub size: Size,
    pub most: i64,
}

fn before(first: &Expr) -> Expr {
    let operands = vec![first.clone(), Expr::Constant(Value::Number(1.into()))];
    Expr::apply(Operator::Arithmetic(vec![Arithmetic::Subtract]), operands, Site(0), 0)
}

/// For each combination of the `ranges`, as one bit for each, how many numbers are in exactly those.
/// Combinations that are empty throughout the `domain` are left out, as is that of no range.
pub(super) fn overlaps(
    translator: &mut Translator<'_>,
    ranges: &[[Expr; 2]],
    domain: &Diagram,
) -> Result<BTreeMap<u128, Size>, Obstacle> {
    if ranges.len() > u128::BITS as usize {
        return Err(Obstacle::NotLinear(None));
    }
    let mut points = indexmap::IndexSet::new();
    let ranges: Vec<_> = ranges
        .iter()
        .map(|[first, last]| [before(first), last.clone()].map(|end| points.insert_full(end).0))
        .collect();
    let meter = translator.arithmetic.meter;
    let is_possible = |condition: &Diagram| {
        satisfy(&[domain, condition], &mut |_| false, meter).map(|found| found.is_some())
    };

    let mut is_at_least = BTreeMap::new();
    let mut orders = vec![(translator.arithmetic.order.constant(true), Vec::<usize>::new())];
    for new in 0..points.len() {
        for old in 0..new {
            is_at_least.insert(
                (new, old),
                translator.compare(&points[new], Test::AtLeastZero, &points[old])?,
            );
        }
        let mut longer = Vec::new();
        for (condition, order) in &orders {
            for place in 0..=order.len() {
                let mut condition = condition.clone();
                if let Some(&below) = order[..place].last() {
                    condition = condition.and(&is_at_least[&(new, below)], meter)?;
                }
                if let Some(&above) = order.get(place) {
                    condition = condition.without(&is_at_least[&(new, above)], meter)?;
                }
                if is_possible(&condition)? {
                    longer.push((condition, [&order[..place], &[new], &order[place..]].concat()));
                }
            }
        }
        if longer.len() > MAX_ORDERS {
            return Err(Obstacle::NotLinear(None));
        }
        orders = longer;
    }

    let mut stretches = BTreeMap::<u128, Vec<Vec<[Expr; 2]>>>::new();
    for (case, (condition, order)) in orders.iter().enumerate() {
        let place = |point| order.iter().position(|&it| it == point).expect("each has a place");
        for (start, pair) in order.windows(2).enumerate() {
            let covers = |&range: &usize| {
                (place(ranges[range][0])..place(ranges[range][1])).contains(&start)
            };
            let combination = (0..ranges.len()).filter(covers).map(|range| 1 << range).sum();
            let is_empty =
                translator.compare(&points[pair[0]], Test::AtLeastZero, &points[pair[1]])?;
            if combination != 0 && is_possible(&condition.without(&is_empty, meter)?)? {
                let cases =
                    stretches.entry(combination).or_insert_with(|| vec![Vec::new(); orders.len()]);
                cases[case].push([pair[0], pair[1]].map(|point| points[point].clone()));
            }
        }
    }
    let size = |cases: Vec<_>| {
        Size::Varying(orders.iter().map(|(condition, _)| condition.clone()).zip(cases).collect())
    };
    Ok(stretches.into_iter().map(|(combination, cases)| (combination, size(cases))).collect())
}

/// The sum of sizes that [`overlaps`] gave together.
pub(super) fn total<'a>(sizes: impl Iterator<Item = &'a Size>) -> Size {
    let mut total: Vec<(Diagram, Vec<[Expr; 2]>)> = Vec::new();
    for size in sizes {
        let Size::Varying(cases) = size else { unreachable!("they all vary") };
        if total.is_empty() {
            total = cases.to_vec();
        } else {
            total
                .iter_mut()
                .zip(cases.iter())
                .for_each(|(sum, case)| sum.1.extend_from_slice(&case.1));
        }
    }
    Size::Varying(total.into())
}
