//! A number that follows a family's parameters, for the end of a range of agents.

use crate::{Arithmetic, Expr, Operator, Site, Value};

/// `floor((factors · parameters + offset) / denominator)`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Affine {
    pub factors: Vec<i64>,
    pub offset: i128,
    pub denominator: i64,
}

impl Affine {
    /// A slope may be a fraction with a denominator of up to this.
    pub const MAX_DENOMINATOR: i64 = 12;

    /// `factors · values`
    pub fn sum(&self, values: &[i64]) -> i128 {
        let terms = self.factors.iter().zip(values);
        terms.map(|(&factor, &value)| i128::from(factor) * i128::from(value)).sum()
    }

    pub fn at(&self, values: &[i64]) -> i128 {
        (self.sum(values) + self.offset).div_euclid(self.denominator.into())
    }

    /// The agents from `first` to this. `None` if the offset is too large for a spec to say.
    pub(crate) fn range_from(&self, first: i64) -> Option<Expr> {
        let number = |value: i64| Expr::Constant(Value::Number(value.into()));
        let apply = |operator, operands| Expr::apply(operator, operands, Site(0), 0);
        let join = |left, step, right| apply(Operator::Arithmetic(vec![step]), vec![left, right]);
        let mut sum = number(self.offset.try_into().ok()?);
        for (position, &factor) in self.factors.iter().enumerate().filter(|(_, it)| **it != 0) {
            let term = join(number(factor), Arithmetic::Multiply, Expr::Parameter(position));
            sum = join(sum, Arithmetic::Add, term);
        }
        if self.denominator > 1 {
            let quotient = join(sum, Arithmetic::Divide, number(self.denominator));
            sum = apply(Operator::Floor, vec![quotient]);
        }
        Some(apply(Operator::Range, vec![number(first), sum]))
    }
}
