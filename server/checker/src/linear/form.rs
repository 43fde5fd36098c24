//! Linear forms with whole coefficients. As a constraint, a form says that it is at least zero.

use smallvec::SmallVec;

use crate::Stop;

/// A value for each variable; those past the end are zero.
pub(crate) type Point = Vec<i128>;

/// Never ends in a zero, so equal forms compare equal.
pub(super) type Coefficients = SmallVec<[i128; 6]>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Form {
    pub coefficients: Coefficients,
    pub constant: i128,
}

/// Leaves room to negate a result, or add a few, without a check.
const LARGEST: u128 = 1 << 124;

#[inline]
fn in_range(value: Option<i128>) -> Result<i128, Stop> {
    value.filter(|value| value.unsigned_abs() <= LARGEST).ok_or(Stop::Overflow)
}

#[inline]
pub(crate) fn add(a: i128, b: i128) -> Result<i128, Stop> {
    in_range(a.checked_add(b))
}

#[inline]
pub(crate) fn multiply(a: i128, b: i128) -> Result<i128, Stop> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => in_range(Some(i128::from(a) * i128::from(b))),
        _ => in_range(a.checked_mul(b)),
    }
}

pub(crate) fn gcd(a: i128, b: i128) -> i128 {
    match (u64::try_from(a.abs()), u64::try_from(b.abs())) {
        (Ok(a), Ok(b)) => num_integer::gcd(a, b).into(),
        _ => num_integer::gcd(a, b),
    }
}

impl Form {
    pub(crate) fn constant(constant: i128) -> Form {
        Form { coefficients: Coefficients::new(), constant }
    }

    pub(crate) fn variable(variable: usize) -> Form {
        let mut form = Form::default();
        form.set(variable, 1);
        form
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.coefficients.is_empty()
    }

    #[inline]
    pub(crate) fn coefficient(&self, variable: usize) -> i128 {
        self.coefficients.get(variable).copied().unwrap_or(0)
    }

    pub(crate) fn set(&mut self, variable: usize, coefficient: i128) {
        if variable >= self.coefficients.len() {
            self.coefficients.resize(variable + 1, 0);
        }
        self.coefficients[variable] = coefficient;
        self.trim();
    }

    fn trim(&mut self) {
        let length = self
            .coefficients
            .iter()
            .rposition(|&coefficient| coefficient != 0)
            .map_or(0, |last| last + 1);
        self.coefficients.truncate(length);
    }

    /// The variables that occur, with their coefficients.
    pub(crate) fn terms(&self) -> impl Iterator<Item = (usize, i128)> + Clone {
        self.coefficients.iter().copied().enumerate().filter(|&(_, coefficient)| coefficient != 0)
    }

    pub(crate) fn shifted(mut self, by: i128) -> Result<Form, Stop> {
        self.constant = add(self.constant, by)?;
        Ok(self)
    }

    /// The same form over the variables `by` places later.
    pub(crate) fn moved(&self, by: usize) -> Form {
        let mut moved = Form::constant(self.constant);
        self.terms().for_each(|(variable, coefficient)| moved.set(variable + by, coefficient));
        moved
    }

    pub(crate) fn negated(mut self) -> Form {
        self.coefficients.iter_mut().for_each(|coefficient| *coefficient = -*coefficient);
        self.constant = -self.constant;
        self
    }

    /// The constraint that holds exactly where this one fails.
    pub(crate) fn opposite(self) -> Form {
        let mut negated = self.negated();
        negated.constant -= 1;
        negated
    }

    pub(crate) fn scaled(&self, factor: i128) -> Result<Form, Stop> {
        self.combine(factor, &Form::default(), 0)
    }

    /// `factor * self + other_factor * other`
    pub(crate) fn combine(
        &self,
        factor: i128,
        other: &Form,
        other_factor: i128,
    ) -> Result<Form, Stop> {
        let mix = |own, others| add(multiply(own, factor)?, multiply(others, other_factor)?);
        let mut sum = Form::constant(mix(self.constant, other.constant)?);
        for variable in 0..self.coefficients.len().max(other.coefficients.len()) {
            sum.coefficients.push(mix(self.coefficient(variable), other.coefficient(variable))?);
        }
        sum.trim();
        Ok(sum)
    }

    pub(crate) fn substitute(&self, variable: usize, value: &Form) -> Result<Form, Stop> {
        let mut rest = self.clone();
        match self.coefficient(variable) {
            0 => Ok(rest),
            coefficient => {
                rest.set(variable, 0);
                rest.combine(1, value, coefficient)
            }
        }
    }

    pub(crate) fn at(&self, point: &[i128]) -> Result<i128, Stop> {
        let mut terms = self.coefficients.iter().zip(point);
        terms.try_fold(self.constant, |sum, (&coefficient, &value)| {
            add(sum, multiply(coefficient, value)?)
        })
    }

    /// The greatest common divisor of the coefficients; 0 for a constant.
    pub(crate) fn content(&self) -> i128 {
        self.terms().fold(
            0,
            |divisor, (_, coefficient)| if divisor == 1 { 1 } else { gcd(divisor, coefficient) },
        )
    }

    /// Divides by a divisor of the coefficients, rounding the constant down. Over the integers
    /// that is the same constraint.
    pub(crate) fn divided(mut self, divisor: i128) -> Form {
        if divisor > 1 {
            self.coefficients.iter_mut().for_each(|coefficient| *coefficient /= divisor);
            self.constant = self.constant.div_euclid(divisor);
        }
        self
    }

    /// The same constraint, with the least coefficients.
    pub(crate) fn reduced(self) -> Form {
        let content = self.content();
        self.divided(content)
    }

    /// Of a form and its negation, exactly one leads with a positive coefficient.
    pub(crate) fn leads_positive(&self) -> bool {
        self.terms().next().is_some_and(|(_, coefficient)| coefficient > 0)
    }
}
