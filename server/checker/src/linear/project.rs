//! Model-based projection: from one solution to a whole region in which one exists.

use std::ops::Range;

use super::conditions::{Condition, Conditions};
use super::form::{Form, Point};
use super::rows::{Split, bands, easiest_equation, replacement, substitute};
use super::search::Truth;
use crate::Stop;
use crate::budget::Meter;

/// `point` satisfies `rows` and `condition`. Gives rows over the `kept` variables (and quotients
/// of them) that hold at `point`, and wherever they hold the others can be chosen to satisfy both.
pub(crate) fn project(
    conditions: &mut Conditions,
    rows: &[Form],
    condition: Condition,
    mut point: Point,
    kept: Range<usize>,
    meter: &Meter,
) -> Result<Vec<Form>, Stop> {
    conditions.complete(&mut point, 0)?;
    let reasons = Truth::new(conditions, &point, meter).reasons(condition)?;
    let mut rows = conditions.with_definitions(&[rows, &reasons].concat())?;
    let mut is_bound = vec![false; point.len()];
    rows.iter()
        .flat_map(Form::terms)
        .for_each(|(variable, _)| is_bound[variable] = !kept.contains(&variable));
    let mut projection = Projection { conditions, point, is_bound, meter };
    loop {
        let bands = bands(rows, meter)?.expect("the point satisfies the rows");
        let is_bound = |variable| projection.is_bound(variable);
        rows = if let Some((equation, variable)) = easiest_equation(&bands, is_bound) {
            substitute(bands, variable, &projection.solve_for(&equation, variable)?)?
        } else {
            match Split::cheapest(bands, is_bound) {
                Ok(split) => {
                    let split = projection.thin_out(split)?;
                    projection.eliminate(&split)?
                }
                Err(rows) => return Ok(rows),
            }
        };
    }
}

struct Projection<'a> {
    conditions: &'a mut Conditions,
    point: Point,
    /// The variables to eliminate.
    is_bound: Vec<bool>,
    meter: &'a Meter,
}

impl Projection<'_> {
    fn is_bound(&self, variable: usize) -> bool {
        self.is_bound.get(variable).is_some_and(|&is_bound| is_bound)
    }

    /// If `variable` is the only bound one in `row`, its value nearest to the bound that `row`
    /// sets.
    fn nearest(&mut self, row: &Form, variable: usize) -> Result<Option<Form>, Stop> {
        if row.terms().any(|(other, _)| other != variable && self.is_bound(other)) {
            return Ok(None);
        }
        let coefficient = row.coefficient(variable);
        let rest = row.substitute(variable, &Form::default())?;
        let quotient = self.conditions.quotient(&rest, coefficient.abs())?;
        let known = self.point.len();
        self.conditions.complete(&mut self.point, known)?;
        quotient.scaled(-coefficient.signum()).map(Some)
    }

    fn solve_for(&mut self, equation: &Form, variable: usize) -> Result<Form, Stop> {
        if let Some(value) = self.nearest(equation, variable)? {
            return Ok(value);
        }
        let value = replacement(equation, variable, |other| self.is_bound(other));
        // After a change of variable, the old value must be what the replacement comes to.
        self.point[variable] += self.point[variable] - value.at(&self.point)?;
        Ok(value)
    }

    /// Where pairing all bounds would multiply the rows, keeps to the part of the space in which
    /// the lower bound that is tightest at the point stays the tightest.
    fn thin_out(&self, mut split: Split) -> Result<Split, Stop> {
        if split.lower.len() * split.upper.len() <= 2 * (split.lower.len() + split.upper.len()) {
            return Ok(split);
        }
        let lower = std::mem::take(&mut split.lower);
        // How much more slack, in units of the variable, one bound has than another.
        let looser = |a: &Form, b: &Form| a.combine(split.weight(b), b, -split.weight(a));
        let tighter = |best, row| {
            Ok::<_, Stop>(if looser(row, best)?.at(&self.point)? < 0 { row } else { best })
        };
        let tightest = lower.iter().try_fold(&lower[0], tighter)?;
        let dominated =
            lower.iter().map(|row| looser(row, tightest)).collect::<Result<Vec<_>, _>>()?;
        Ok(Split {
            lower: vec![tightest.clone()],
            others: [split.others, dominated].concat(),
            ..split
        })
    }

    fn eliminate(&mut self, split: &Split) -> Result<Vec<Form>, Stop> {
        let mut rows = split.others.clone();
        for (lower, upper) in split.pairs(self.meter)? {
            let dark = split.dark_shadow(lower, upper)?;
            rows.push(if dark.at(&self.point)? >= 0 {
                dark
            } else if let Some(least) = self.nearest(lower, split.variable)? {
                upper.substitute(split.variable, &least)?
            } else if let Some(greatest) = self.nearest(upper, split.variable)? {
                lower.substitute(split.variable, &greatest)?
            } else {
                return self.pin(
                    split,
                    if split.weight(lower) <= split.weight(upper) { lower } else { upper },
                );
            });
        }
        Ok(rows)
    }

    /// Keeps to the solutions that are as far from the bound `row` as the point is. The two
    /// bounds are close there, so only a few such distances exist.
    fn pin(&self, split: &Split, row: &Form) -> Result<Vec<Form>, Stop> {
        let equation = row.clone().shifted(-row.at(&self.point)?)?;
        Ok([split.rows(), vec![equation.clone().negated(), equation]].concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;
    use crate::linear::omega::tests::{SIDE, cube, random_rows, satisfies};

    #[test]
    fn the_region_holds_the_point_and_only_values_that_extend() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut projected = 0;
        for _ in 0..2000 {
            let rows = random_rows(&mut random);
            let solutions: Vec<_> = cube().filter(|point| satisfies(&rows, point)).collect();
            let Some(point) = random.choice(&solutions) else { continue };
            let mut conditions = Conditions::new(3);
            let meter = Budget::default().meter();
            let region =
                project(&mut conditions, &rows, Condition::TRUE, point.clone(), 0..1, &meter)
                    .unwrap();
            let is_inside = |value| {
                let mut probe = vec![value, 0, 0];
                conditions.complete(&mut probe, 0).unwrap();
                satisfies(&region, &probe)
            };
            assert!(is_inside(point[0]), "{rows:?}");
            for value in (-2..SIDE + 3).filter(|&value| is_inside(value)) {
                assert!(solutions.iter().any(|solution| solution[0] == value), "{rows:?}");
            }
            projected += 1;
        }
        assert!(projected > 500);
    }
}
