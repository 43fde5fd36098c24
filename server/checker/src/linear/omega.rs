//! A whole-number solution of a system of constraints, by Pugh's Omega test. Its time depends on
//! the coefficients, not on the constants, so not on the number of agents.

use super::form::{Form, Point, add, multiply};
use super::rows::{Band, Split, bands, easiest_equation, replacement, substitute};
use super::simplex::relax;
use crate::budget::Meter;
use crate::{Stop, with_stack};

/// Prefers the middle of the feasible region, from which a refutation generalises furthest.
pub(super) fn solve(
    rows: Vec<Form>,
    variables: usize,
    meter: &Meter,
) -> Result<Option<Point>, Stop> {
    let Some(mut bands) = bands(rows, meter)? else { return Ok(None) };
    let Some(independent) = simplify(&mut bands, variables)? else { return Ok(None) };
    let point = if bands.is_empty() {
        Some(vec![0; variables])
    } else {
        with_stack(|| eliminate(bands, variables, meter))?
    };
    Ok(point.map(|mut point| {
        for (variable, value) in independent {
            point[variable] = value;
        }
        point
    }))
}

fn middle(low: Option<i128>, high: Option<i128>) -> i128 {
    match (low, high) {
        (Some(low), Some(high)) => low + (high - low) / 2,
        _ => low.or(high).unwrap_or(0),
    }
}

fn sole_variable(band: &Band) -> Option<usize> {
    let mut terms = band.direction.terms();
    terms.next().filter(|_| terms.next().is_none()).map(|(variable, _)| variable)
}

/// Drops what the bounds of single variables imply, then takes out the variables that nothing
/// else constrains, with a value for each. `None` if the system has no solution.
fn simplify(bands: &mut Vec<Band>, variables: usize) -> Result<Option<Vec<(usize, i128)>>, Stop> {
    let mut bounds = vec![[None; 2]; variables];
    for band in bands.iter() {
        if let Some(variable) = sole_variable(band) {
            bounds[variable] = [band.low, band.high];
        }
    }
    let mut is_linked = vec![false; variables];
    for band in bands.iter_mut().filter(|band| sole_variable(band).is_none()) {
        let extreme = |greatest: bool| {
            band.direction.terms().try_fold(0, |sum, (variable, coefficient)| {
                add(
                    sum,
                    multiply(
                        coefficient,
                        bounds[variable][usize::from(greatest == (coefficient > 0))]?,
                    )
                    .ok()?,
                )
                .ok()
            })
        };
        let least = extreme(false);
        let greatest = extreme(true);
        let exceeds = |a: Option<i128>, b: Option<i128>| a.zip(b).is_some_and(|(a, b)| a > b);
        if exceeds(least, band.high) || exceeds(band.low, greatest) {
            return Ok(None);
        }
        if band.width() != Some(0) {
            band.low = band.low.filter(|&low| least.is_none_or(|least| least < low));
            band.high = band.high.filter(|&high| greatest.is_none_or(|greatest| greatest > high));
        }
        if band.low.or(band.high).is_some() {
            band.direction.terms().for_each(|(variable, _)| is_linked[variable] = true);
        }
    }
    let mut independent = Vec::new();
    bands.retain(|band| match sole_variable(band).filter(|&variable| !is_linked[variable]) {
        Some(variable) => {
            independent.push((variable, middle(band.low, band.high)));
            false
        }
        None => band.low.or(band.high).is_some(),
    });
    Ok(Some(independent))
}

fn eliminate(bands: Vec<Band>, variables: usize, meter: &Meter) -> Result<Option<Point>, Stop> {
    if let Some((equation, variable)) = easiest_equation(&bands, |_| true) {
        let value = replacement(&equation, variable, |_| true);
        let Some(mut point) = solve(substitute(bands, variable, &value)?, variables, meter)? else {
            return Ok(None);
        };
        point[variable] = value.at(&point)?;
        return Ok(Some(point));
    }
    if let Some(settled) = relax(&bands, variables, meter)? {
        return Ok(settled);
    }
    let narrowest =
        bands.iter().filter(|band| band.width().is_some()).min_by_key(|band| band.width()).cloned();
    let Ok(split) = Split::cheapest(bands, |_| true) else { return Ok(Some(vec![0; variables])) };
    let solve_shadow = |shadow: fn(&Split, &Form, &Form) -> Result<Form, Stop>| {
        let pairs = split.pairs(meter)?.map(|(lower, upper)| shadow(&split, lower, upper));
        solve(
            pairs.chain(split.others.iter().cloned().map(Ok)).collect::<Result<_, _>>()?,
            variables,
            meter,
        )
    };
    let Some(point) = solve_shadow(Split::real_shadow)? else { return Ok(None) };
    if let Some(point) = extend(&split, point)? {
        return Ok(Some(point));
    }
    if let Some(point) = solve_shadow(Split::dark_shadow)? {
        return extend(&split, point);
    }
    try_slices(&split, narrowest, variables, meter)
}

/// Gives the eliminated variable a value, if a whole one fits.
fn extend(split: &Split, mut point: Point) -> Result<Option<Point>, Stop> {
    let bounds = |rows: &[Form]| {
        rows.iter().map(|row| split.bound(row, &point)).collect::<Result<Vec<_>, _>>()
    };
    let low = bounds(&split.lower)?.into_iter().max();
    let high = bounds(&split.upper)?.into_iter().min();
    point[split.variable] = middle(low, high);
    Ok(low.zip(high).is_none_or(|(low, high)| low <= high).then_some(point))
}

/// A solution outside the dark shadow lies close to one of the bounds, so on one of a few
/// hyperplanes. Tries those, or the values of the narrowest band if they are fewer.
fn try_slices(
    split: &Split,
    narrowest: Option<Band>,
    variables: usize,
    meter: &Meter,
) -> Result<Option<Point>, Stop> {
    let near = |rows: &[Form], facing: &[Form]| -> Result<Vec<(Form, i128)>, Stop> {
        let largest = facing.iter().map(|row| split.weight(row)).max().unwrap_or(1);
        let slices = |weight| {
            Ok::<_, Stop>((multiply(weight, largest)? - weight - largest).div_euclid(largest) + 1)
        };
        rows.iter().map(|row| Ok((row.clone(), slices(split.weight(row))?))).collect()
    };
    let across = narrowest
        .and_then(|band| band.width().zip(band.rows().next()))
        .map(|(width, row)| vec![(row, width + 1)]);
    let plans = [near(&split.lower, &split.upper)?, near(&split.upper, &split.lower)?]
        .into_iter()
        .chain(across);
    let plan = plans
        .min_by_key(|plan| plan.iter().fold(0i128, |sum, (_, slices)| sum.saturating_add(*slices)));

    let mut rows = split.rows();
    for (row, slices) in plan.unwrap_or_default() {
        for offset in 0..slices {
            let equation = row.clone().shifted(-offset)?;
            if let Some(point) = solve(
                [&rows[..], &[equation.clone().negated(), equation]].concat(),
                variables,
                meter,
            )? {
                return Ok(Some(point));
            }
        }
        rows.push(row.shifted(-slices)?);
    }
    Ok(None)
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::Budget;

    pub(in crate::linear) const SIDE: i128 = 7;

    /// Random constraints on three variables, each in `0..=SIDE`.
    pub(in crate::linear) fn random_rows(random: &mut fastrand::Rng) -> Vec<Form> {
        let cube = (0..3).flat_map(|it| {
            [Form::variable(it), Form { constant: SIDE, ..Form::variable(it).negated() }]
        });
        let mut rows: Vec<_> = cube.collect();
        for _ in 0..random.usize(1..5) {
            let mut row = Form::constant(random.i128(-20..30));
            (0..3).for_each(|variable| row.set(variable, random.i128(-9..=9)));
            if random.bool() {
                rows.push(row.clone().negated().shifted(random.i128(0..5)).unwrap());
            }
            rows.push(row);
        }
        rows
    }

    pub(in crate::linear) fn satisfies(rows: &[Form], point: &[i128]) -> bool {
        rows.iter().all(|row| row.at(point).unwrap() >= 0)
    }

    pub(in crate::linear) fn cube() -> impl Iterator<Item = Point> {
        (0..(SIDE + 1).pow(3))
            .map(|code| (0..3).map(|place| code / (SIDE + 1).pow(place) % (SIDE + 1)).collect())
    }

    #[test]
    fn agrees_with_trying_every_point() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut solvable = 0;
        for _ in 0..4000 {
            let rows = random_rows(&mut random);
            let solution = solve(rows.clone(), 3, &Budget::default().meter()).unwrap();
            assert_eq!(
                solution.is_some(),
                cube().any(|point| satisfies(&rows, &point)),
                "{rows:?}"
            );
            assert!(solution.iter().all(|point| satisfies(&rows, point)), "{rows:?}");
            solvable += usize::from(solution.is_some());
        }
        assert!((1000..3000).contains(&solvable), "{solvable}");
    }
}
