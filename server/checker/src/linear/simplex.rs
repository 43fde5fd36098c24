//! A shortcut for systems in which eliminating variables would multiply the rows: find the centre
//! of the region over the reals, by the simplex method, and round it. That settles a region that
//! is empty or roomy, which nearly all are.

use super::form::{Form, Point, add, multiply};
use super::rows::Band;
use crate::Stop;
use crate::budget::Meter;

/// With no more rows than this, eliminating is quicker.
const FEW_ROWS: usize = 12;
/// How often a centre that does not round to a solution is cut out before giving up.
const MAX_BRANCHES: usize = 12;

/// The answer, if the reals settle it.
pub(super) fn relax(
    bands: &[Band],
    variables: usize,
    meter: &Meter,
) -> Result<Option<Option<Point>>, Stop> {
    let rows: Vec<_> = bands.iter().cloned().flat_map(Band::rows).collect();
    let used: Vec<_> = (0..variables)
        .filter(|&variable| rows.iter().any(|row| row.coefficient(variable) != 0))
        .collect();
    if rows.len() <= FEW_ROWS || used.len() <= 2 {
        return Ok(None);
    }
    let mut pending = vec![rows];
    for _ in 0..MAX_BRANCHES {
        let Some(rows) = pending.pop() else { break };
        let (numerators, denominator) =
            match Tableau::new(&rows, &used).and_then(|tableau| tableau.centre(meter)) {
                Ok(Some(centre)) => centre,
                Ok(None) => continue,
                Err(Stop::Overflow) => return Ok(None),
                Err(stop) => return Err(stop),
            };
        let mut point = vec![0; variables];
        used.iter().zip(&numerators).for_each(|(&variable, numerator)| {
            point[variable] = (numerator + denominator / 2).div_euclid(denominator)
        });
        let mut violated = rows.iter().filter(|row| !row.at(&point).is_ok_and(|slack| slack >= 0));
        let Some(violated) = violated.next() else { return Ok(Some(Some(point))) };
        let fractional =
            used.iter().zip(&numerators).filter(|(_, numerator)| *numerator % denominator != 0);
        let Some((&variable, numerator)) =
            fractional.max_by_key(|(variable, _)| violated.coefficient(**variable).abs())
        else {
            return Ok(None);
        };
        let above = Form::variable(variable).shifted(-numerator.div_euclid(denominator) - 1)?;
        pending.extend([above.clone().opposite(), above].map(|cut| [&rows[..], &[cut]].concat()));
    }
    Ok(pending.is_empty().then_some(None))
}

/// Maximises a margin `t` with `row >= t * |row|` for each row. Each line gives one basic variable,
/// times the denominator, in terms of the others; so all entries stay whole.
struct Tableau {
    /// Each has its constant, and then its coefficient for each column.
    lines: Vec<Vec<i128>>,
    denominator: i128,
    /// The variable of each line, and of each column. The unknowns come first, then the margin;
    /// those are free. The rest are slacks, which must not be negative.
    basic: Vec<usize>,
    columns: Vec<usize>,
    unknowns: usize,
}

impl Tableau {
    fn new(rows: &[Form], used: &[usize]) -> Result<Tableau, Stop> {
        let line = |row: &Form| {
            let size =
                row.terms().try_fold(0, |sum, (_, coefficient)| add(sum, coefficient.abs()))?;
            Ok::<_, Stop>(
                [row.constant]
                    .into_iter()
                    .chain(used.iter().map(|&variable| row.coefficient(variable)))
                    .chain([-size])
                    .collect(),
            )
        };
        let mut lines: Vec<Vec<i128>> = rows.iter().map(line).collect::<Result<_, _>>()?;
        // A region without end has no centre, so the margin has a cap.
        lines.push(
            [crate::MAX_AGENTS.into()]
                .into_iter()
                .chain(used.iter().map(|_| 0))
                .chain([-1])
                .collect(),
        );
        let unknowns = used.len();
        let slacks = lines.len();
        Ok(Tableau {
            lines,
            denominator: 1,
            basic: (unknowns + 1..).take(slacks).collect(),
            columns: (0..=unknowns).collect(),
            unknowns,
        })
    }

    /// The numerators of the centre, and their denominator; `None` if the region is empty.
    fn centre(mut self, meter: &Meter) -> Result<Option<(Vec<i128>, i128)>, Stop> {
        // With all unknowns at zero, the margin is that of the row that is worst off.
        let margin = self.tightest(self.unknowns, 1)?.expect("the cap limits the margin");
        self.pivot(margin, self.unknowns, meter)?;
        // Bland's rule: always the first variable that helps, so that it cannot cycle.
        while let Some(column) = (0..self.columns.len())
            .filter(|&column| {
                self.lines[margin][column + 1] > 0
                    || (self.lines[margin][column + 1] < 0 && self.columns[column] < self.unknowns)
            })
            .min_by_key(|&column| self.columns[column])
        {
            let line = self
                .tightest(column, self.lines[margin][column + 1].signum())?
                .expect("the cap limits the margin");
            self.pivot(line, column, meter)?;
        }
        let value = |unknown| {
            self.basic
                .iter()
                .position(|&basic| basic == unknown)
                .map_or(0, |line| self.lines[line][0])
        };
        Ok((self.lines[margin][0] >= 0)
            .then(|| ((0..self.unknowns).map(value).collect(), self.denominator)))
    }

    /// The line whose slack runs out first as the column's variable moves in `direction`.
    fn tightest(&self, column: usize, direction: i128) -> Result<Option<usize>, Stop> {
        let rate = |line: usize| -direction * self.lines[line][column + 1];
        let mut limiting = (0..self.lines.len())
            .filter(|&line| self.basic[line] > self.unknowns && rate(line) > 0);
        let Some(first) = limiting.next() else { return Ok(None) };
        let tighter = |best: usize, line: usize| {
            let key = |of: usize, other: usize| {
                Ok::<_, Stop>((multiply(self.lines[of][0], rate(other))?, self.basic[of]))
            };
            Ok(if key(line, best)? < key(best, line)? { line } else { best })
        };
        limiting.try_fold(first, tighter).map(Some)
    }

    /// Swaps a line's variable with a column's. The divisions are exact, as in Bareiss's
    /// elimination.
    fn pivot(&mut self, line: usize, column: usize, meter: &Meter) -> Result<(), Stop> {
        meter.spend(self.lines.len() * self.columns.len())?;
        let chosen = std::mem::take(&mut self.lines[line]);
        let at = column + 1;
        let sign = chosen[at].signum();
        let pivot = chosen[at].abs();
        for other in self.lines.iter_mut().filter(|other| !other.is_empty()) {
            let factor = sign * other[at];
            for (entry, &above) in other.iter_mut().zip(&chosen) {
                *entry =
                    add(multiply(*entry, pivot)?, multiply(-factor, above)?)? / self.denominator;
            }
            other[at] = factor;
        }
        self.lines[line] = chosen.iter().map(|entry| -sign * entry).collect();
        self.lines[line][at] = sign * self.denominator;
        self.denominator = pivot;
        std::mem::swap(&mut self.basic[line], &mut self.columns[column]);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;
    use crate::linear::omega::tests::{cube, random_rows, satisfies};
    use crate::linear::rows::bands;

    #[test]
    fn what_it_settles_agrees_with_trying_every_point() {
        let mut random = fastrand::Rng::with_seed(6);
        let meter = Budget::default().meter();
        let mut settled = [0, 0];
        for _ in 0..6000 {
            let mut rows =
                [random_rows(&mut random), random_rows(&mut random), random_rows(&mut random)]
                    .concat();
            rows.iter_mut()
                .filter(|row| row.terms().count() > 1)
                .for_each(|row| row.constant += 12);
            let Some(bands) = bands(rows.clone(), &meter).unwrap() else { continue };
            let Some(answer) = relax(&bands, 3, &meter).unwrap() else { continue };
            assert_eq!(answer.is_some(), cube().any(|point| satisfies(&rows, &point)), "{rows:?}");
            assert!(answer.iter().all(|point| satisfies(&rows, point)), "{rows:?}");
            settled[usize::from(answer.is_some())] += 1;
        }
        assert!(settled.iter().all(|&count| count > 500), "{settled:?}");
    }
}
