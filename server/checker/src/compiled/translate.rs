//! From an expression to straight-line code.
//!
//! The code computes every branch. So beside each value it computes whether plain evaluation,
//! which stops as soon as it can, would have met a fault on the way to it.

use num_integer::Integer;

use super::program::{Binary, MAX_MASKED_AGENTS, Program, Register};
use crate::{Arithmetic, Expr, Operator, Relation, SetOperation, Type, Value, with_stack};

#[derive(Clone, Copy)]
pub(crate) struct Compiled {
    pub ty: Type,
    /// A numerator, a truth value, or one bit for each agent.
    pub value: Register,
    /// Positive, and the same in every state.
    pub denominator: i64,
    /// True where evaluation meets a fault. The value then means nothing.
    pub fails: Register,
}

impl Compiled {
    pub(crate) fn registers(&self) -> [Register; 2] {
        [self.value, self.fails]
    }
}

impl Program {
    /// `None` if a number might get too large, or needs a denominator that varies.
    pub(crate) fn translate(&mut self, expr: &Expr) -> Option<Compiled> {
        let (ty, value, denominator) = match expr {
            Expr::Apply { operator, operands, .. } => {
                return with_stack(|| self.apply(operator, operands));
            }
            Expr::Parameter(position) => (Type::Number, self.parameter(*position), 1),
            Expr::Count(counter) => (Type::Number, self.count(*counter), 1),
            Expr::Constant(Value::Truth(truth)) => {
                (Type::Truth, self.constant((*truth).into())?, 1)
            }
            Expr::Constant(Value::Number(number)) => {
                let (numerator, denominator) = number.parts();
                (Type::Number, self.constant(numerator)?, denominator.try_into().ok()?)
            }
            Expr::Constant(Value::Agents(_)) if self.agents() > MAX_MASKED_AGENTS => return None,
            Expr::Constant(Value::Agents(agents)) => {
                (Type::Agents, self.constant(agents.to_bits().into())?, 1)
            }
        };
        Some(Compiled { ty, value, denominator, fails: self.constant(0)? })
    }

    fn apply(&mut self, operator: &Operator, operands: &[Expr]) -> Option<Compiled> {
        if let Some(rounded) = self.rounded_division(operator, operands.first()?) {
            return rounded;
        }
        let parts: Vec<_> =
            operands.iter().map(|operand| self.translate(operand)).collect::<Option<_>>()?;
        let first = parts[0];
        let rest = parts[1..].iter().copied();
        match operator {
            Operator::Arithmetic(steps) => rest
                .zip(steps)
                .try_fold(first, |left, (right, &step)| self.arithmetic(left, step, right)),
            Operator::Negate => self.negated(first),
            Operator::Abs => {
                self.negated(first).and_then(|negated| self.combine(Binary::Max, first, negated))
            }
            Operator::Floor => self.floor(first),
            Operator::Ceil => self.ceil(first, Program::floor),
            Operator::Min => self.fold(Binary::Min, &parts),
            Operator::Max => self.fold(Binary::Max, &parts),
            Operator::Size => Some(Compiled {
                ty: Type::Number,
                ..self.combine(Binary::CountBoth, first, first)?
            }),
            Operator::Whole => self.whole(first),
            Operator::Compare(ty, relations) => self.compare(*ty, relations, &parts),
            Operator::Member => self.member(first, parts[1]),
            Operator::Not => self.not(first),
            Operator::And => rest.into_iter().try_fold(first, |left, right| self.and(left, right)),
            Operator::Or => rest.into_iter().try_fold(first, |left, right| self.or(left, right)),
            Operator::Choice => {
                let (&otherwise, arms) = parts.split_last()?;
                arms.chunks_exact(2)
                    .try_rfold(otherwise, |later, arm| self.choose(arm[0], arm[1], later))
            }
            Operator::Range => self.range(first, parts[parts.len() - 1]),
            Operator::Sets(steps) => rest.zip(steps).try_fold(first, |left, (right, step)| {
                let binary = match step {
                    SetOperation::Union => Binary::Either,
                    SetOperation::Intersection => Binary::Both,
                    SetOperation::Difference => Binary::Without,
                };
                self.combine(binary, left, right)
            }),
        }
    }

    /// `floor(a / b)` or `ceil(a / b)`, the only ways to divide by something that varies.
    /// The outer `None` says that it is neither.
    fn rounded_division(
        &mut self,
        rounding: &Operator,
        operand: &Expr,
    ) -> Option<Option<Compiled>> {
        let (
            Operator::Floor | Operator::Ceil,
            Expr::Apply { operator: Operator::Arithmetic(steps), operands, .. },
        ) = (rounding, operand)
        else {
            return None;
        };
        let (Arithmetic::Divide, earlier) = steps.split_last()? else { return None };
        let (divisor, dividend) = operands.split_last()?;
        let mut divide = || {
            let dividend = self.apply(&Operator::Arithmetic(earlier.to_vec()), dividend)?;
            let divisor = self.translate(divisor)?;
            let quotient = |program: &mut Program, dividend| {
                Some(Compiled {
                    denominator: 1,
                    ..program.divide(Binary::Quotient, dividend, divisor)?
                })
            };
            if *rounding == Operator::Floor {
                quotient(self, dividend)
            } else {
                self.ceil(dividend, quotient)
            }
        };
        Some(divide())
    }

    fn arithmetic(
        &mut self,
        left: Compiled,
        step: Arithmetic,
        right: Compiled,
    ) -> Option<Compiled> {
        match step {
            Arithmetic::Add => self.combine(Binary::Add, left, right),
            Arithmetic::Subtract => self.combine(Binary::Subtract, left, right),
            Arithmetic::Modulo => self.divide(Binary::Remainder, left, right),
            Arithmetic::Multiply => Some(Compiled {
                value: self.binary(Binary::Multiply, left.value, right.value)?,
                denominator: left.denominator.checked_mul(right.denominator)?,
                fails: self.binary(Binary::Either, left.fails, right.fails)?,
                ..left
            }),
            Arithmetic::Divide => {
                let divisor = self.known(right.value).filter(|&divisor| divisor != 0)?;
                let value = self.constant((divisor.signum() * right.denominator).into())?;
                self.arithmetic(
                    left,
                    Arithmetic::Multiply,
                    Compiled { value, denominator: divisor.abs(), ..right },
                )
            }
        }
    }

    /// The two values over one denominator.
    fn aligned(&mut self, left: Compiled, right: Compiled) -> Option<(Register, Register, i64)> {
        let common = (left.denominator / left.denominator.gcd(&right.denominator))
            .checked_mul(right.denominator)?;
        let mut scaled = |part: Compiled| {
            let factor = self.constant((common / part.denominator).into())?;
            self.binary(Binary::Multiply, part.value, factor)
        };
        Some((scaled(left)?, scaled(right)?, common))
    }

    /// An operation that evaluates both operands, and whose result has their common denominator.
    fn combine(&mut self, binary: Binary, left: Compiled, right: Compiled) -> Option<Compiled> {
        let (a, b, denominator) = self.aligned(left, right)?;
        let fails = self.binary(Binary::Either, left.fails, right.fails)?;
        Some(Compiled { ty: left.ty, value: self.binary(binary, a, b)?, denominator, fails })
    }

    fn fold(&mut self, binary: Binary, parts: &[Compiled]) -> Option<Compiled> {
        parts[1..].iter().try_fold(parts[0], |left, &right| self.combine(binary, left, right))
    }

    fn failing_if(&mut self, compiled: Compiled, condition: Register) -> Option<Compiled> {
        Some(Compiled {
            fails: self.binary(Binary::Either, compiled.fails, condition)?,
            ..compiled
        })
    }

    fn divide(
        &mut self,
        binary: Binary,
        dividend: Compiled,
        divisor: Compiled,
    ) -> Option<Compiled> {
        let zero = self.constant(0)?;
        let is_by_zero = self.binary(Binary::Equal, divisor.value, zero)?;
        self.combine(binary, dividend, divisor)
            .and_then(|result| self.failing_if(result, is_by_zero))
    }

    fn negated(&mut self, number: Compiled) -> Option<Compiled> {
        let zero = self.constant(0)?;
        Some(Compiled { value: self.binary(Binary::Subtract, zero, number.value)?, ..number })
    }

    fn floor(&mut self, number: Compiled) -> Option<Compiled> {
        let denominator = self.constant(number.denominator.into())?;
        Some(Compiled {
            value: self.binary(Binary::Quotient, number.value, denominator)?,
            denominator: 1,
            ..number
        })
    }

    /// Rounds up, given a way to round down.
    fn ceil(
        &mut self,
        number: Compiled,
        floor: impl Fn(&mut Program, Compiled) -> Option<Compiled>,
    ) -> Option<Compiled> {
        let negated = self.negated(number)?;
        let rounded = floor(self, negated)?;
        self.negated(rounded)
    }

    fn is_fraction(&mut self, number: Compiled) -> Option<Register> {
        let denominator = self.constant(number.denominator.into())?;
        let remainder = self.binary(Binary::Remainder, number.value, denominator)?;
        let zero = self.constant(0)?;
        self.binary(Binary::Less, zero, remainder)
    }

    fn whole(&mut self, number: Compiled) -> Option<Compiled> {
        let is_fraction = self.is_fraction(number)?;
        self.floor(number).and_then(|whole| self.failing_if(whole, is_fraction))
    }

    fn not(&mut self, truth: Compiled) -> Option<Compiled> {
        let one = self.constant(1)?;
        Some(Compiled { value: self.binary(Binary::Subtract, one, truth.value)?, ..truth })
    }

    fn and(&mut self, left: Compiled, right: Compiled) -> Option<Compiled> {
        let fails_later = self.binary(Binary::Both, left.value, right.fails)?;
        self.combine(Binary::Min, left, Compiled { fails: fails_later, ..right })
    }

    fn or(&mut self, left: Compiled, right: Compiled) -> Option<Compiled> {
        let fails_later = self.binary(Binary::Without, right.fails, left.value)?;
        self.combine(Binary::Max, left, Compiled { fails: fails_later, ..right })
    }

    fn choose(&mut self, test: Compiled, then: Compiled, otherwise: Compiled) -> Option<Compiled> {
        let (a, b, denominator) = self.aligned(then, otherwise)?;
        let value = self.select(test.value, a, b)?;
        let fails = self.select(test.value, then.fails, otherwise.fails)?;
        self.failing_if(Compiled { ty: then.ty, value, denominator, fails }, test.fails)
    }

    fn compare(
        &mut self,
        ty: Type,
        relations: &[Relation],
        parts: &[Compiled],
    ) -> Option<Compiled> {
        let mut left = parts[0];
        let mut all = None;
        for (&relation, &right) in relations.iter().zip(&parts[1..]) {
            let (binary, a, b, is_negated) = match relation {
                Relation::Equal => (Binary::Equal, left, right, false),
                Relation::NotEqual => (Binary::Equal, left, right, true),
                _ if ty == Type::Agents => return None,
                Relation::Less => (Binary::Less, left, right, false),
                Relation::Greater => (Binary::Less, right, left, false),
                Relation::AtMost => (Binary::Less, right, left, true),
                Relation::AtLeast | Relation::From => (Binary::Less, left, right, true),
            };
            let test = Compiled { ty: Type::Truth, denominator: 1, ..self.combine(binary, a, b)? };
            let test = if is_negated { self.not(test)? } else { test };
            all = Some(all.map_or(Some(test), |all| self.and(all, test))?);
            if relation != Relation::From {
                left = right;
            }
        }
        all
    }

    fn member(&mut self, number: Compiled, set: Compiled) -> Option<Compiled> {
        let agent = self.floor(number)?;
        let alone = self.combine(Binary::Between, agent, agent)?;
        let common = self.combine(Binary::CountBoth, alone, set)?;
        let is_fraction = self.is_fraction(number)?;
        let value = self.binary(Binary::Less, is_fraction, common.value)?;
        Some(Compiled { ty: Type::Truth, value, ..common })
    }

    fn range(&mut self, low: Compiled, high: Compiled) -> Option<Compiled> {
        if self.agents() > MAX_MASKED_AGENTS {
            return None;
        }
        let low = self.whole(low)?;
        let high = self.whole(high)?;
        let first_agent = self.constant(1)?;
        let last_agent = self.constant(self.agents().into())?;
        let starts_early = self.binary(Binary::Less, low.value, first_agent)?;
        let ends_late = self.binary(Binary::Less, last_agent, high.value)?;
        let sticks_out = self.binary(Binary::Either, starts_early, ends_late)?;
        let is_empty = self.binary(Binary::Less, high.value, low.value)?;
        let lacks_an_agent = self.binary(Binary::Without, sticks_out, is_empty)?;
        let range = Compiled { ty: Type::Agents, ..self.combine(Binary::Between, low, high)? };
        self.failing_if(range, lacks_an_agent)
    }
}
