//! The two kinds of number that expressions are evaluated with.
//!
//! A rule that reads counts has one meaning, however it is decided. The solver never meets the
//! limit of [`Number`] on the way to a comparison, so plain evaluation must not either: where it
//! would, it starts again with [`Wide`] numbers.

use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::{Arithmetic, FaultKind};
use crate::Number;

pub(super) trait Numeric: Clone + Ord + From<Number> {
    /// `None` if it is past the limit of a [`Number`].
    fn narrow(&self) -> Option<Number>;
    fn apply(self, step: Arithmetic, right: Self) -> Result<Self, FaultKind>;
    fn negate(self) -> Self;
    fn floor(self) -> Self;
}

impl Numeric for Number {
    #[inline]
    fn narrow(&self) -> Option<Number> {
        Some(*self)
    }

    #[inline]
    fn apply(self, step: Arithmetic, right: Number) -> Result<Number, FaultKind> {
        let result = match step {
            Arithmetic::Add => self.add(right),
            Arithmetic::Subtract => self.add(right.negate()),
            Arithmetic::Multiply => self.multiply(right),
            Arithmetic::Divide | Arithmetic::Modulo if right == Number::ZERO => {
                return Err(FaultKind::DivisionByZero);
            }
            Arithmetic::Divide => self.divide(right),
            Arithmetic::Modulo => self.modulo(right),
        };
        result.ok_or(FaultKind::Overflow)
    }

    fn negate(self) -> Number {
        self.negate()
    }

    fn floor(self) -> Number {
        self.floor()
    }
}

pub(super) type Wide = BigRational;

/// Far more than any rule that the solver accepts can come to, and still quick to multiply.
const WIDEST_BITS: u64 = 1024;

impl From<Number> for Wide {
    fn from(number: Number) -> Wide {
        let (numerator, denominator) = number.parts();
        Wide::new_raw(numerator.into(), denominator.into())
    }
}

impl Numeric for Wide {
    fn narrow(&self) -> Option<Number> {
        Number::fraction(self.numer().to_i128()?, self.denom().to_i128()?)
    }

    fn apply(self, step: Arithmetic, right: Wide) -> Result<Wide, FaultKind> {
        let result = match step {
            Arithmetic::Add => self + right,
            Arithmetic::Subtract => self - right,
            Arithmetic::Multiply => self * right,
            Arithmetic::Divide | Arithmetic::Modulo if right.is_zero() => {
                return Err(FaultKind::DivisionByZero);
            }
            Arithmetic::Divide => self / right,
            Arithmetic::Modulo => &self - Wide::floor(&(&self / &right)) * right,
        };
        let bits = result.numer().bits().max(result.denom().bits());
        if bits <= WIDEST_BITS { Ok(result) } else { Err(FaultKind::Overflow) }
    }

    fn negate(self) -> Wide {
        -self
    }

    fn floor(self) -> Wide {
        Wide::floor(&self)
    }
}
