//! Steps on a system of constraints that solving and projecting share.

use super::form::{Form, multiply};
use crate::Stop;
use crate::budget::Meter;

/// `low <= direction <= high`, where the direction is reduced and leads positive.
#[derive(Clone, Debug)]
pub(super) struct Band {
    pub direction: Form,
    pub low: Option<i128>,
    pub high: Option<i128>,
}

impl Band {
    /// One less than the number of values it allows.
    pub(super) fn width(&self) -> Option<i128> {
        Some(self.high? - self.low?)
    }

    /// For a band of one value, the form that is zero there.
    pub(super) fn equation(&self) -> Option<Form> {
        self.low
            .filter(|_| self.width() == Some(0))
            .map(|value| Form { constant: -value, ..self.direction.clone() })
    }

    pub(super) fn rows(self) -> impl Iterator<Item = Form> {
        let above = self.low.map(|low| Form { constant: -low, ..self.direction.clone() });
        above
            .into_iter()
            .chain(self.high.map(|high| Form { constant: high, ..self.direction.negated() }))
    }
}

/// The tightest band in each direction; `None` if the rows plainly contradict each other.
pub(super) fn bands(rows: Vec<Form>, meter: &Meter) -> Result<Option<Vec<Band>>, Stop> {
    meter.spend(rows.iter().map(|row| 8 + 2 * row.coefficients.len()).sum())?;
    let mut bands = Vec::with_capacity(rows.len());
    for row in rows {
        if row.is_constant() {
            if row.constant < 0 {
                return Ok(None);
            }
            continue;
        }
        let mut row = row.reduced();
        let constant = std::mem::take(&mut row.constant);
        bands.push(match row.leads_positive() {
            true => Band { direction: row, low: Some(-constant), high: None },
            false => Band { direction: row.negated(), low: None, high: Some(constant) },
        });
    }
    bands.sort_unstable_by(|a, b| a.direction.coefficients.cmp(&b.direction.coefficients));
    bands.dedup_by(|next, kept| {
        let is_parallel = next.direction == kept.direction;
        if is_parallel {
            kept.low = kept.low.max(next.low);
            kept.high = kept.high.into_iter().chain(next.high).min();
        }
        is_parallel
    });
    Ok(bands.iter().all(|band| band.width().is_none_or(|width| width >= 0)).then_some(bands))
}

/// The equation and the variable in it, among the `eligible`, with the smallest coefficient.
/// Always taking the smallest is what makes Euclid's steps end.
pub(super) fn easiest_equation(
    bands: &[Band],
    eligible: impl Fn(usize) -> bool,
) -> Option<(Form, usize)> {
    let equations = bands.iter().filter(|band| band.width() == Some(0));
    let terms = equations.flat_map(|band| band.direction.terms().map(move |term| (band, term)));
    let (band, (variable, _)) =
        terms.filter(|(_, term)| eligible(term.0)).min_by_key(|(_, term)| term.1.abs())?;
    let equation = band.equation()?;
    Some((if equation.coefficient(variable) > 0 { equation } else { equation.negated() }, variable))
}

/// What to put for `variable`, whose coefficient in `equation` is positive. If that is 1, it is
/// the solution. Otherwise it is a step of Euclid's algorithm: a change of variable that leaves
/// the other `eligible` coefficients smaller than this one.
pub(super) fn replacement(
    equation: &Form,
    variable: usize,
    eligible: impl Fn(usize) -> bool,
) -> Form {
    let pivot = equation.coefficient(variable);
    if pivot == 1 {
        let mut solution = equation.clone().negated();
        solution.set(variable, 0);
        return solution;
    }
    let mut change = Form::variable(variable);
    for (other, coefficient) in
        equation.terms().filter(|&(other, _)| other != variable && eligible(other))
    {
        change.set(other, -(coefficient + pivot / 2).div_euclid(pivot));
    }
    change
}

pub(super) fn substitute(
    bands: Vec<Band>,
    variable: usize,
    value: &Form,
) -> Result<Vec<Form>, Stop> {
    bands.into_iter().flat_map(Band::rows).map(|row| row.substitute(variable, value)).collect()
}

/// A system, sorted by how its rows bound one variable.
pub(super) struct Split {
    pub variable: usize,
    pub lower: Vec<Form>,
    pub upper: Vec<Form>,
    pub others: Vec<Form>,
}

impl Split {
    /// Splits on the `eligible` variable that is cheapest to eliminate; else gives the rows back.
    pub(super) fn cheapest(
        bands: Vec<Band>,
        eligible: impl Fn(usize) -> bool,
    ) -> Result<Split, Vec<Form>> {
        let rows: Vec<_> = bands.into_iter().flat_map(Band::rows).collect();
        let price = |variable: usize| {
            // For the lower and the upper bounds: how many, and the largest coefficient.
            let mut sides = [(0i128, 0i128); 2];
            for coefficient in
                rows.iter().map(|row| row.coefficient(variable)).filter(|&it| it != 0)
            {
                let side = &mut sides[usize::from(coefficient < 0)];
                *side = (side.0 + 1, side.1.max(coefficient.abs()));
            }
            let [(lower, a), (upper, b)] = sides;
            (lower + upper > 0).then_some((
                a.min(b).max(1),
                lower * upper - lower - upper,
                variable,
            ))
        };
        let variables = rows.iter().map(|row| row.coefficients.len()).max().unwrap_or(0);
        let Some((_, _, variable)) =
            (0..variables).filter(|&it| eligible(it)).filter_map(price).min()
        else {
            return Err(rows);
        };
        let (others, bounds): (Vec<_>, Vec<_>) =
            rows.into_iter().partition(|row| row.coefficient(variable) == 0);
        let (lower, upper) = bounds.into_iter().partition(|row| row.coefficient(variable) > 0);
        Ok(Split { variable, lower, upper, others })
    }

    /// The size of the variable's coefficient in a row.
    pub(super) fn weight(&self, row: &Form) -> i128 {
        row.coefficient(self.variable).abs()
    }

    pub(super) fn pairs(
        &self,
        meter: &Meter,
    ) -> Result<impl Iterator<Item = (&Form, &Form)>, Stop> {
        // Priced far above their time, so that a blow-up ends before it fills the memory.
        let pairs = self.lower.len() * self.upper.len();
        meter.spend(pairs.saturating_mul(8 + pairs / 256))?;
        Ok(self.lower.iter().flat_map(|lower| self.upper.iter().map(move |upper| (lower, upper))))
    }

    /// That a real value fits between the two bounds.
    pub(super) fn real_shadow(&self, lower: &Form, upper: &Form) -> Result<Form, Stop> {
        lower.combine(self.weight(upper), upper, self.weight(lower))
    }

    /// That the two bounds are so far apart that a whole value must fit between them.
    pub(super) fn dark_shadow(&self, lower: &Form, upper: &Form) -> Result<Form, Stop> {
        self.real_shadow(lower, upper)?
            .shifted(-multiply(self.weight(lower) - 1, self.weight(upper) - 1)?)
    }

    /// The bound that `row` puts on the variable when the others are as in `point`.
    pub(super) fn bound(&self, row: &Form, point: &[i128]) -> Result<i128, Stop> {
        let coefficient = row.coefficient(self.variable);
        let slack = row.at(point)?.div_euclid(coefficient.abs());
        Ok(point[self.variable] - coefficient.signum() * slack)
    }

    pub(super) fn rows(&self) -> Vec<Form> {
        [&self.lower[..], &self.upper, &self.others].concat()
    }
}
