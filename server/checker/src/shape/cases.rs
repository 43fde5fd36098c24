//! Numbers that are linear in the counts, case by case, and arithmetic on them.

use super::Layout;
use crate::budget::Meter;
use crate::linear::{Condition, Conditions, Form, add, gcd, multiply};
use crate::{Number, Stop};

/// Past this many cases, an expression is treated as not linear.
const MAX_CASES: usize = 1024;
/// A quotient with so few values becomes one case for each, rather than a new variable. Rules that
/// read one quantity then still do, and can be decided on a line.
const FEW_VALUES: i128 = 12;

pub(super) enum Obstacle {
    NotLinear,
    Stop(Stop),
}

impl From<Stop> for Obstacle {
    fn from(stop: Stop) -> Obstacle {
        Obstacle::Stop(stop)
    }
}

/// A form over a positive denominator.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Fraction {
    pub form: Form,
    pub denominator: i128,
}

/// At each profile exactly one of the conditions holds.
pub(super) type Cases = Vec<(Condition, Fraction)>;

impl Fraction {
    pub(super) fn whole(form: Form) -> Fraction {
        Fraction { form, denominator: 1 }
    }

    pub(super) fn of(number: Number) -> Fraction {
        let (numerator, denominator) = number.parts();
        Fraction { form: Form::constant(numerator), denominator }
    }

    pub(super) fn everywhere(self) -> Cases {
        vec![(Condition::TRUE, self)]
    }

    fn lowest(form: Form, denominator: i128) -> Fraction {
        let common =
            if denominator == 1 { 1 } else { gcd(gcd(form.content(), form.constant), denominator) };
        Fraction { form: form.divided(common), denominator: denominator / common }
    }

    /// `self + sign * other`
    pub(super) fn plus(&self, other: &Fraction, sign: i128) -> Result<Fraction, Stop> {
        let form = self.form.combine(other.denominator, &other.form, sign * self.denominator)?;
        Ok(Fraction::lowest(form, multiply(self.denominator, other.denominator)?))
    }

    pub(super) fn times(&self, other: &Fraction) -> Result<Fraction, Obstacle> {
        let (varying, factor) =
            if other.form.is_constant() { (self, other) } else { (other, self) };
        if !factor.form.is_constant() {
            return Err(Obstacle::NotLinear);
        }
        Ok(Fraction::lowest(
            varying.form.scaled(factor.form.constant)?,
            multiply(self.denominator, other.denominator)?,
        ))
    }

    /// `None` for zero.
    pub(super) fn reciprocal(&self) -> Result<Option<Fraction>, Obstacle> {
        let numerator =
            self.form.is_constant().then_some(self.form.constant).ok_or(Obstacle::NotLinear)?;
        let form = Form::constant(numerator.signum() * self.denominator);
        Ok((numerator != 0).then_some(Fraction { form, denominator: numerator.abs() }))
    }

    pub(super) fn negated(self) -> Fraction {
        Fraction { form: self.form.negated(), ..self }
    }
}

/// Builds conditions over a layout's variables, settling those that every profile agrees on.
pub(crate) struct Algebra<'a> {
    pub conditions: Conditions,
    layout: &'a Layout,
    quotient_bounds: Vec<(i128, i128)>,
}

impl<'a> Algebra<'a> {
    /// The first variables are the profile of all the agents. As many more are set aside, for the
    /// solver to hold the coalition's own profile in.
    pub(super) fn new(layout: &'a Layout) -> Algebra<'a> {
        Algebra {
            conditions: Conditions::new(2 * layout.variables()),
            layout,
            quotient_bounds: Vec::new(),
        }
    }

    /// Bounds on a form over all profiles; exact if it has no quotients.
    fn bounds(&self, form: &Form) -> Result<(i128, i128), Stop> {
        let (mut least, mut greatest) = self.layout.everyone.extremes(self.layout, form)?;
        let quotients = form.coefficients.iter().skip(2 * self.layout.variables());
        for (&coefficient, &(low, high)) in quotients.zip(&self.quotient_bounds) {
            let ends = [multiply(low, coefficient)?, multiply(high, coefficient)?];
            (least, greatest) =
                (add(least, ends[0].min(ends[1]))?, add(greatest, ends[0].max(ends[1]))?);
        }
        Ok((least, greatest))
    }

    /// `floor(dividend / divisor)`, with the bounds of any new variable noted.
    fn quotient(&mut self, dividend: &Form, divisor: i128) -> Result<Form, Stop> {
        let next = self.conditions.variables();
        let quotient = self.conditions.quotient(dividend, divisor)?;
        if let Some((dividend, divisor)) = self.conditions.definition(next) {
            let (low, high) = self.bounds(dividend)?;
            self.quotient_bounds.push((low.div_euclid(*divisor), high.div_euclid(*divisor)));
        }
        Ok(quotient)
    }

    /// Whole numbers between which every case lies.
    pub(super) fn range(&self, cases: &Cases) -> Result<(i128, i128), Stop> {
        cases.iter().try_fold((i128::MAX, i128::MIN), |(least, greatest), (_, case)| {
            let (low, high) = self.bounds(&case.form)?;
            Ok((
                least.min(low.div_euclid(case.denominator)),
                greatest.max(high.div_euclid(case.denominator)),
            ))
        })
    }

    pub(super) fn at_least_zero(&mut self, form: Form) -> Result<Condition, Stop> {
        let (least, greatest) = self.bounds(&form)?;
        Ok(if least >= 0 || greatest < 0 {
            Condition::of(least >= 0)
        } else {
            self.conditions.at_least_zero(form)
        })
    }

    /// That `test` holds of whichever case applies.
    pub(super) fn test(
        &mut self,
        cases: &Cases,
        mut test: impl FnMut(&mut Self, &Fraction) -> Result<Condition, Stop>,
    ) -> Result<Condition, Stop> {
        let results =
            cases.iter().map(|(_, case)| test(self, case)).collect::<Result<Vec<_>, _>>()?;
        if results.iter().all(|&result| result == results[0]) {
            return Ok(results[0]);
        }
        let parts: Vec<_> = cases
            .iter()
            .zip(results)
            .map(|((when, _), result)| self.conditions.all([*when, result]))
            .collect();
        Ok(self.conditions.any(parts))
    }

    pub(super) fn at_least(&mut self, cases: &Cases, bound: i128) -> Result<Condition, Stop> {
        self.test(cases, |algebra, case| {
            algebra.at_least_zero(case.form.clone().shifted(-multiply(bound, case.denominator)?)?)
        })
    }

    pub(super) fn is_whole(&mut self, cases: &Cases) -> Result<Condition, Stop> {
        self.test(cases, |algebra, case| {
            let quotient = algebra.quotient(&case.form, case.denominator)?;
            Ok(algebra.conditions.at_least_zero(quotient.combine(
                case.denominator,
                &case.form,
                -1,
            )?))
        })
    }

    /// Replaces each case by those that `split` makes of it.
    pub(super) fn map(
        &mut self,
        cases: Cases,
        mut split: impl FnMut(&mut Self, Fraction) -> Result<Cases, Obstacle>,
    ) -> Result<Cases, Obstacle> {
        let mut result = Cases::new();
        for (outer, case) in cases {
            let parts = split(self, case)?;
            self.add_cases(&mut result, outer, parts)?;
        }
        Ok(result)
    }

    /// Combines each case on the left with each on the right.
    pub(super) fn pairs(
        &mut self,
        left: Cases,
        right: &Cases,
        meter: &Meter,
        combine: impl Fn(&mut Self, &Fraction, &Fraction) -> Result<Cases, Obstacle>,
    ) -> Result<Cases, Obstacle> {
        let price = 20 + left.len() + right.len();
        self.map(left, |algebra, a| {
            meter.spend(price * right.len())?;
            algebra.map(right.clone(), |algebra, b| combine(algebra, &a, &b))
        })
    }

    /// Adds `parts` to `cases`, each only where `outer` holds. Cases with one value become one.
    pub(super) fn add_cases(
        &mut self,
        cases: &mut Cases,
        outer: Condition,
        parts: Cases,
    ) -> Result<(), Obstacle> {
        for (inner, part) in parts {
            let when = self.conditions.all([outer, inner]);
            match cases.iter_mut().find(|(_, case)| *case == part) {
                _ if when == Condition::FALSE => {}
                Some((known, _)) => *known = self.conditions.any([*known, when]),
                None => cases.push((when, part)),
            }
        }
        if cases.len() > MAX_CASES { Err(Obstacle::NotLinear) } else { Ok(()) }
    }

    pub(super) fn floor(&mut self, value: Fraction) -> Result<Cases, Obstacle> {
        let cases = value.everywhere();
        let (least, greatest) = self.range(&cases)?;
        let Fraction { form, denominator } = &cases[0].1;
        if greatest - least >= FEW_VALUES || form.content() % denominator == 0 {
            return Ok(Fraction::whole(self.quotient(form, *denominator)?).everywhere());
        }
        let case = |whole| {
            let ends = [self.at_least(&cases, whole)?, !self.at_least(&cases, whole + 1)?];
            Ok((self.conditions.all(ends), Fraction::whole(Form::constant(whole))))
        };
        (least..=greatest).map(case).collect()
    }

    /// The greater of the two if `sign` is 1, the lesser if it is -1.
    pub(super) fn extreme(
        &mut self,
        a: Fraction,
        b: Fraction,
        sign: i128,
    ) -> Result<Cases, Obstacle> {
        let first = self.at_least_zero(a.plus(&b, -1)?.form.scaled(sign)?)?;
        Ok(vec![(first, a), (!first, b)])
    }
}
