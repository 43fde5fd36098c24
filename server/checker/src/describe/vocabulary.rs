//! The quantities that a description of one family may speak of.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use num_integer::Integer;

use crate::{Arithmetic, Expr, FamilyId, Number, Operator, StateSpace, Type, Value};

/// Of the spec's own sums and remainders, so many are tried.
const MAX_BORROWED: usize = 16;

/// Sums and differences of two parameters are tried in families with up to so many.
const MAX_PAIRED: usize = 5;

/// Every union of classes is tried in a crowd with up to so many.
const MAX_COMBINED: usize = 4;

/// Periods that are tried although the spec does not mention them, where they fit so many times.
const PERIODS: std::ops::RangeInclusive<i64> = 2..=8;
const LEAST_REPEATS: i64 = 3;

/// A sum of parameters with whole factors, or the remainder of one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Quantity {
    /// Each parameter's position and its factor. The first factor is positive.
    pub terms: Vec<(usize, i32)>,
    pub modulus: Option<i64>,
    /// So many of the terms need no words of their own, as when a local state's counters add up.
    pub(super) merged: usize,
}

impl Quantity {
    pub(super) fn words(&self) -> usize {
        self.terms.len() - self.merged
    }

    #[inline]
    pub(super) fn at(&self, parameters: &[i64]) -> i128 {
        let sum: i128 = self
            .terms
            .iter()
            .map(|&(position, factor)| i128::from(factor) * i128::from(parameters[position]))
            .sum();
        match (self.modulus, i64::try_from(sum)) {
            (None, _) => sum,
            (Some(modulus), Ok(sum)) => sum.rem_euclid(modulus).into(),
            (Some(modulus), Err(_)) => sum.rem_euclid(modulus.into()),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Vocabulary {
    /// The plainest first.
    pub(super) quantities: Vec<Quantity>,
    /// The parameters whose values are names, and so have no order.
    unordered: Vec<usize>,
}

impl Vocabulary {
    /// `written` are the spec's own expressions over the family's parameters.
    pub fn new<'a>(
        space: &StateSpace,
        family: FamilyId,
        unordered: Vec<usize>,
        written: impl Iterator<Item = &'a Expr>,
    ) -> Vocabulary {
        let bounds = space.bounds(family);
        let varying = (0..bounds.len()).filter(|&position| bounds[position].0 < bounds[position].1);
        let ordered: Vec<_> =
            varying.clone().filter(|position| !unordered.contains(position)).collect();
        let plain = |terms| Quantity { terms, modulus: None, merged: 0 };
        let mut quantities: IndexSet<_> =
            varying.map(|position| plain(vec![(position, 1)])).collect();

        let mut borrowed = IndexSet::new();
        written.for_each(|expr| borrow(expr, &mut borrowed));
        borrowed.retain(|quantity| {
            quantity.terms.iter().all(|(position, _)| ordered.contains(position))
        });
        quantities.extend(borrowed.into_iter().take(MAX_BORROWED));

        let paired = if ordered.len() <= MAX_PAIRED { &ordered[..] } else { &[] };
        for (place, &first) in paired.iter().enumerate() {
            for &second in &paired[place + 1..] {
                quantities.extend([-1, 1].map(|sign| plain(vec![(first, 1), (second, sign)])));
            }
        }
        if ordered.len() > 2 {
            quantities.insert(plain(ordered.iter().map(|&position| (position, 1)).collect()));
        }
        let width = |position: usize| {
            bounds[position].1.saturating_sub(bounds[position].0).saturating_add(1)
        };
        let repeats = |quantity: &Quantity, period| {
            quantity.terms.iter().all(|&(position, _)| width(position) >= LEAST_REPEATS * period)
        };
        let sums: Vec<_> = quantities
            .iter()
            .filter(|it| it.modulus.is_none() && paired.contains(&it.terms[0].0))
            .cloned()
            .collect();
        for sum in sums {
            let periods = PERIODS
                .take(if sum.terms.len() == 1 { usize::MAX } else { 2 })
                .filter(|&period| repeats(&sum, period));
            quantities
                .extend(periods.map(|period| Quantity { modulus: Some(period), ..sum.clone() }));
        }
        Vocabulary { quantities: quantities.into_iter().collect(), unordered }
    }

    /// The same, and sums of a crowd's counters, which have these positions, class by class.
    pub(crate) fn with_counters(
        &self,
        counters: std::ops::Range<usize>,
        locals: usize,
    ) -> Vocabulary {
        if counters.is_empty() {
            return self.clone();
        }
        let classes = counters.len() / locals;
        let mut sets: IndexSet<Vec<usize>> = IndexSet::from([(0..classes).collect()]);
        sets.extend((0..classes).map(|class| vec![class]));
        let subsets = if classes <= MAX_COMBINED { 1..1usize << classes } else { 0..0 };
        sets.extend(
            subsets.map(|subset| (0..classes).filter(|class| subset >> class & 1 == 1).collect()),
        );
        let sum = |set: &[usize], parts: &[(usize, i32)]| {
            let terms = parts.iter().flat_map(|&(local, factor)| {
                set.iter().map(move |class| (counters.start + class * locals + local, factor))
            });
            Quantity {
                terms: terms.collect(),
                modulus: None,
                merged: (set.len() - 1) * parts.len(),
            }
        };
        let mut quantities = self.quantities.clone();
        quantities
            .extend(sets.iter().flat_map(|set| (0..locals).map(|local| sum(set, &[(local, 1)]))));
        for (first, second) in
            (0..locals).flat_map(|second| (0..second).map(move |first| (first, second)))
        {
            quantities.push(sum(&sets[0], &[(first, 1), (second, -1)]));
            // With three local states, two together are those outside the third.
            quantities.extend(
                sets.iter()
                    .take(1 + classes)
                    .filter(|_| locals > 3)
                    .map(|set| sum(set, &[(first, 1), (second, 1)])),
            );
        }
        // Those of one local state in some classes, and of another in the rest.
        for (set, rest) in sets.iter().skip(1).take(MAX_COMBINED).map(|set| {
            (set, sets[0].iter().copied().filter(|it| !set.contains(it)).collect::<Vec<_>>())
        }) {
            for (own, other) in (0..locals)
                .flat_map(|own| (0..locals).map(move |other| (own, other)))
                .filter(|(own, other)| own != other && !rest.is_empty())
            {
                let [first, second] = [sum(set, &[(own, 1)]), sum(&rest, &[(other, 1)])];
                quantities.push(Quantity {
                    terms: [first.terms, second.terms].concat(),
                    merged: first.merged + second.merged,
                    modulus: None,
                });
            }
        }
        Vocabulary { quantities, unordered: self.unordered.clone() }
    }

    /// Whether it makes sense to ask if the quantity is at least something.
    pub(super) fn is_ordered(&self, quantity: &Quantity) -> bool {
        !self.unordered.contains(&quantity.terms[0].0)
    }
}

/// Adds the sums that the expression compares, and the remainders that it takes.
fn borrow(expr: &Expr, found: &mut IndexSet<Quantity>) {
    let Expr::Apply { operator, operands, .. } = expr else { return };
    if found.len() >= 4 * MAX_BORROWED {
        return;
    }
    match (operator, &operands[..]) {
        (Operator::Compare(Type::Number, _), _) => {
            let difference = |pair: &[Expr]| direction(&[(&pair[0], 1), (&pair[1], -1)]);
            found.extend(operands.windows(2).filter_map(difference).map(|terms| Quantity {
                terms,
                modulus: None,
                merged: 0,
            }));
        }
        (Operator::Arithmetic(steps), [dividend, Expr::Constant(Value::Number(divisor))])
            if steps[0] == Arithmetic::Modulo =>
        {
            let modulus = divisor
                .as_whole()
                .and_then(|whole| i64::try_from(whole.abs()).ok())
                .filter(|&it| it > 1);
            let terms = direction(&[(dividend, 1)]).filter(|_| modulus.is_some());
            found.extend(terms.map(|terms| Quantity { terms, modulus, merged: 0 }));
        }
        _ => {}
    }
    operands.iter().for_each(|operand| borrow(operand, found));
}

/// The least whole factors with which the parameters enter a signed sum, if it is linear in them.
fn direction(parts: &[(&Expr, i64)]) -> Option<Vec<(usize, i32)>> {
    let mut factors = BTreeMap::new();
    parts.iter().try_for_each(|&(part, sign)| add_factors(part, sign.into(), &mut factors))?;
    factors.retain(|_, factor| *factor != Number::ZERO);
    let first = *factors.values().next()?;
    let ratios: Vec<_> = factors
        .values()
        .map(|factor| Some(factor.divide(first)?.parts()))
        .collect::<Option<_>>()?;
    let common = ratios.iter().try_fold(1i64, |common, &(_, denominator)| {
        i32::try_from(common.lcm(&i32::try_from(denominator).ok()?.into())).ok().map(i64::from)
    })?;
    let whole = ratios.iter().map(|&(numerator, denominator)| {
        numerator.checked_mul(i128::from(common) / denominator)?.try_into().ok()
    });
    factors.into_keys().zip(whole).map(|(position, factor)| Some((position, factor?))).collect()
}

fn add_factors(expr: &Expr, factor: Number, factors: &mut BTreeMap<usize, Number>) -> Option<()> {
    use Arithmetic::{Add, Divide, Multiply, Subtract};
    let (steps, operands) = match expr {
        Expr::Parameter(position) => {
            let known = factors.entry(*position).or_insert(Number::ZERO);
            *known = known.add(factor)?;
            return Some(());
        }
        _ if !expr.reads_parameters() => return Some(()),
        Expr::Apply { operator: Operator::Arithmetic(steps), operands, .. } => {
            (&steps[..], &operands[..])
        }
        _ => return None,
    };
    match (steps, operands) {
        (
            [Multiply],
            [Expr::Constant(Value::Number(by)), operand]
            | [operand, Expr::Constant(Value::Number(by))],
        ) => add_factors(operand, factor.multiply(*by)?, factors),
        ([Divide], [operand, Expr::Constant(Value::Number(by))]) => {
            add_factors(operand, factor.divide(*by)?, factors)
        }
        _ => [Add].iter().chain(steps).zip(operands).try_for_each(|(step, operand)| match step {
            Add => add_factors(operand, factor, factors),
            Subtract => add_factors(operand, factor.negate(), factors),
            _ => None,
        }),
    }
}
