//! Exact fractions. An operation whose result is out of range gives `None`; nothing wraps.

use std::cmp::Ordering;
use std::fmt;

use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul};

/// In lowest terms, with a positive denominator; both parts are at most 10^36 in size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Number {
    numerator: i128,
    denominator: i128,
}

const LARGEST: u128 = 10u128.pow(36);

impl Number {
    pub const ZERO: Number = Number { numerator: 0, denominator: 1 };

    /// `None` for a zero denominator, too.
    pub fn fraction(numerator: i128, denominator: i128) -> Option<Number> {
        Number::whole(numerator)?.divide(Number::whole(denominator)?)
    }

    #[inline]
    pub(crate) fn whole(numerator: i128) -> Option<Number> {
        (numerator.unsigned_abs() <= LARGEST).then_some(Number { numerator, denominator: 1 })
    }

    #[inline]
    pub fn as_whole(self) -> Option<i128> {
        (self.denominator == 1).then_some(self.numerator)
    }

    pub(crate) fn parts(self) -> (i128, i128) {
        (self.numerator, self.denominator)
    }

    pub fn approximate(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    #[inline]
    pub(crate) fn add(self, other: Number) -> Option<Number> {
        match (self.as_whole(), other.as_whole()) {
            (Some(a), Some(b)) => Number::whole(a + b),
            _ => Number::from_ratio(self.ratio().checked_add(&other.ratio())?),
        }
    }

    #[inline]
    pub fn multiply(self, other: Number) -> Option<Number> {
        match (self.as_whole(), other.as_whole()) {
            (Some(a), Some(b)) => Number::whole(a.checked_mul(b)?),
            _ => Number::from_ratio(self.ratio().checked_mul(&other.ratio())?),
        }
    }

    pub(crate) fn divide(self, divisor: Number) -> Option<Number> {
        Number::from_ratio(self.ratio().checked_div(&divisor.ratio())?)
    }

    /// The remainder, with the sign of the divisor.
    #[inline]
    pub(crate) fn modulo(self, divisor: Number) -> Option<Number> {
        let small = |number: Number| i64::try_from(number.as_whole()?).ok();
        match (small(self), small(divisor)) {
            (Some(a), Some(b)) if b > 0 => Some(a.rem_euclid(b).into()),
            _ => self.add(self.divide(divisor)?.floor().multiply(divisor)?.negate()),
        }
    }

    #[inline]
    pub(crate) fn negate(self) -> Number {
        Number { numerator: -self.numerator, ..self }
    }

    pub fn floor(self) -> Number {
        Number { numerator: self.numerator.div_euclid(self.denominator), denominator: 1 }
    }

    pub fn ceil(self) -> Number {
        self.negate().floor().negate()
    }

    fn ratio(self) -> Ratio<i128> {
        Ratio::new_raw(self.numerator, self.denominator)
    }

    fn from_ratio(ratio: Ratio<i128>) -> Option<Number> {
        let (numerator, denominator) = ratio.into_raw();
        (numerator.unsigned_abs().max(denominator.unsigned_abs()) <= LARGEST)
            .then_some(Number { numerator, denominator })
    }
}

impl From<i64> for Number {
    #[inline]
    fn from(whole: i64) -> Number {
        Number { numerator: whole.into(), denominator: 1 }
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Number) -> Ordering {
        if self.denominator == other.denominator {
            self.numerator.cmp(&other.numerator)
        } else {
            self.ratio().cmp(&other.ratio())
        }
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.ratio().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(numerator: i128, denominator: i128) -> Number {
        Number::fraction(numerator, denominator).unwrap()
    }

    #[test]
    fn remainders_take_the_sign_of_the_divisor() {
        let remainder = |a, b| number(a, 1).modulo(number(b, 1)).unwrap().to_string();
        assert_eq!(
            [remainder(7, 3), remainder(-7, 3), remainder(7, -3), remainder(-7, -3)],
            ["1", "2", "-2", "-1"]
        );
        assert_eq!(number(7, 2).modulo(number(3, 2)), Some(number(1, 2)));
    }

    #[test]
    fn rounding_goes_down_and_up() {
        assert_eq!((number(-7, 2).floor(), number(-7, 2).ceil()), (number(-4, 1), number(-3, 1)));
    }

    #[test]
    fn nothing_wraps() {
        let large = number(10i128.pow(36), 1);
        assert_eq!(
            [large.add(large), large.multiply(large), number(1, 3).divide(large)],
            [None; 3]
        );
        assert_eq!(large.divide(Number::ZERO), None);
    }
}
