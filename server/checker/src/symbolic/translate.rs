//! From expressions to diagrams. Beside each value it finds where plain evaluation, which stops as
//! soon as it can, would meet a fault on the way to it.

mod agents;

use super::cells::{Cell, Size};
use super::diagram::Diagram;
use super::form::{Form, Test};
use super::numbers::{Arithmetic, Obstacle, Pieces};
use crate::{Arithmetic as Step, Expr, Operator, Relation, Type, Value, with_stack};

type Made<T> = Result<T, Obstacle>;

/// For each cell, where all of it is in the set.
pub(super) type Members = Vec<Diagram>;

pub(super) struct Translator<'a> {
    pub arithmetic: Arithmetic<'a>,
    pub parameters: &'a [Form],
    /// With `n` parameters, `Parameter(n + i)` is next value `i` where a number is expected, and
    /// local state `i` where a set is.
    pub next_values: &'a [Form],
    pub counts: &'a [Form],
    /// For each count, where finding whom it counts has a fault.
    pub count_faults: &'a [Diagram],
    pub cells: &'a [Cell],
    /// The varying ranges that the cells tell apart.
    pub ranges: &'a [[Expr; 2]],
    pub agents: i64,
    /// Where what has been translated so far has a fault.
    pub fault: Diagram,
}

impl Translator<'_> {
    fn constant(&self, value: bool) -> Diagram {
        self.arithmetic.order.constant(value)
    }

    fn and(&self, left: &Diagram, right: &Diagram) -> Made<Diagram> {
        Ok(left.and(right, self.arithmetic.meter)?)
    }

    fn or(&self, left: &Diagram, right: &Diagram) -> Made<Diagram> {
        Ok(left.or(right, self.arithmetic.meter)?)
    }

    fn fails_if(&mut self, condition: &Diagram) -> Made<()> {
        self.fault = self.or(&self.fault, condition)?;
        Ok(())
    }

    pub(super) fn take_fault(&mut self) -> Diagram {
        let none = self.constant(false);
        std::mem::replace(&mut self.fault, none)
    }

    /// Translates a part that evaluation comes to only where `reached` holds.
    pub(super) fn only_where<T>(
        &mut self,
        reached: &Diagram,
        work: impl FnOnce(&mut Self) -> Made<T>,
    ) -> Made<T> {
        let earlier = self.take_fault();
        let value = with_stack(|| work(self))?;
        self.fault = self.or(&earlier, &self.and(&self.fault, reached)?)?;
        Ok(value)
    }

    /// Runs `work`, whose result has no helpers.
    pub(super) fn atom<T>(&mut self, work: impl FnOnce(&mut Self) -> Made<T>) -> Made<T> {
        let mark = self.arithmetic.mark();
        let result = work(self);
        self.arithmetic.release(mark);
        result
    }

    /// Where `left - right` passes the test.
    pub(super) fn compare(&mut self, left: &Expr, test: Test, right: &Expr) -> Made<Diagram> {
        self.atom(|it| {
            let [left, right] = [it.number(left)?, it.number(right)?];
            it.arithmetic.compare(&left, test, &right)
        })
    }

    /// Whether an optional condition holds; none does.
    pub(super) fn allows(&mut self, condition: Option<&Expr>) -> Made<Diagram> {
        condition.map_or(Ok(self.constant(true)), |condition| self.truth(condition))
    }

    pub(super) fn truth(&mut self, expr: &Expr) -> Made<Diagram> {
        self.arithmetic.meter.spend(20)?;
        let Expr::Apply { operator, operands, .. } = expr else {
            return Ok(self.constant(*expr == Expr::Constant(Value::Truth(true))));
        };
        match operator {
            Operator::Not => Ok(self.truth(&operands[0])?.not()),
            Operator::And => self.in_turn(operands.len(), |it, place| it.truth(&operands[place])),
            Operator::Or => Ok(self
                .in_turn(operands.len(), |it, place| Ok(it.truth(&operands[place])?.not()))?
                .not()),
            Operator::Choice => {
                let arms = self.arms(operands, Self::truth)?;
                arms.iter().try_fold(self.constant(false), |any, (chosen, holds)| {
                    self.or(&any, &self.and(chosen, holds)?)
                })
            }
            Operator::Member => {
                self.is_member(&operands[0], &operands[1]).map_err(|it| it.within(expr))
            }
            Operator::Compare(ty, relations) => self.in_turn(relations.len(), |it, place| {
                let is_second_end = place > 0 && relations[place - 1] == Relation::From;
                it.relate(
                    *ty,
                    &operands[place - usize::from(is_second_end)],
                    relations[place],
                    &operands[place + 1],
                )
            }),
            _ => unreachable!("a truth value is expected"),
        }
    }

    /// That all of `count` tests hold. Each is evaluated only if those before it hold.
    fn in_turn(
        &mut self,
        count: usize,
        mut test: impl FnMut(&mut Self, usize) -> Made<Diagram>,
    ) -> Made<Diagram> {
        let mut all = self.constant(true);
        for place in 0..count {
            if !all.is_false() {
                let holds = self.only_where(&all, |it| test(it, place))?;
                all = self.and(&all, &holds)?;
            }
        }
        Ok(all)
    }

    /// The values of a `?:`, each with where it is the one chosen.
    fn arms<T>(
        &mut self,
        operands: &[Expr],
        value: fn(&mut Self, &Expr) -> Made<T>,
    ) -> Made<Vec<(Diagram, T)>> {
        let mut arms = Vec::new();
        let mut reached = self.constant(true);
        for arm in operands.chunks(2) {
            let holds =
                self.only_where(&reached, |it| it.allows(arm.first().filter(|_| arm.len() == 2)))?;
            let chosen = self.and(&reached, &holds)?;
            if !chosen.is_false() {
                let value = self.only_where(&chosen, |it| value(it, &arm[arm.len() - 1]))?;
                arms.push((chosen, value));
            }
            reached = self.and(&reached, &holds.not())?;
        }
        Ok(arms)
    }

    fn relate(&mut self, ty: Type, left: &Expr, relation: Relation, right: &Expr) -> Made<Diagram> {
        let meter = self.arithmetic.meter;
        let differs = match (ty, relation) {
            (Type::Truth, _) => self.truth(left)?.differs_from(&self.truth(right)?, meter)?,
            (Type::Agents, _) => {
                let [left, right] = [self.set(left)?, self.set(right)?];
                let in_one = left
                    .iter()
                    .zip(&right)
                    .map(|(a, b)| a.differs_from(b, meter))
                    .collect::<Result<_, _>>()?;
                self.has_member(&in_one)?
            }
            (_, Relation::Equal | Relation::NotEqual) => {
                self.compare(left, Test::Zero, right)?.not()
            }
            (_, Relation::AtLeast | Relation::From) => {
                return self.compare(left, Test::AtLeastZero, right);
            }
            (_, Relation::AtMost) => return self.compare(right, Test::AtLeastZero, left),
            (_, Relation::Less) => return Ok(self.compare(left, Test::AtLeastZero, right)?.not()),
            (_, Relation::Greater) => {
                return Ok(self.compare(right, Test::AtLeastZero, left)?.not());
            }
        };
        Ok(if relation == Relation::Equal { differs.not() } else { differs })
    }

    pub(super) fn size(&mut self, size: &Size) -> Made<Pieces> {
        let cases = match size {
            Size::Fixed(size) => return Ok(self.arithmetic.form(Form::constant(*size))),
            Size::Counter(counter) => return Ok(self.arithmetic.form(Form::of(*counter, 0))),
            Size::Rest(class, others) => {
                let others = others
                    .iter()
                    .try_fold(Form::default(), |sum, &it| sum.plus(&Form::of(it, 0), 1))?;
                let class = self.size(class)?;
                return self.arithmetic.plus(&class, &self.arithmetic.form(others), -1);
            }
            Size::Varying(cases) => cases,
        };
        let mut pieces = Pieces::default();
        let never = self.constant(false);
        for (condition, stretches) in cases.iter() {
            let mut sum = self.arithmetic.form(Form::default());
            for (end, sign) in stretches.iter().flat_map(|ends| ends.iter().zip([-1, 1])) {
                // A fault in an end is that of its range, where that is evaluated.
                let end = self.only_where(&never, |it| it.number(end))?;
                sum = self.arithmetic.plus(&sum, &end, sign)?;
            }
            self.arithmetic.add_pieces(&mut pieces, sum, condition)?;
        }
        Ok(if pieces.0.is_empty() { self.arithmetic.form(Form::default()) } else { pieces })
    }

    /// The sum of the parts, each where its condition holds.
    pub(super) fn sum(
        &mut self,
        parts: impl IntoIterator<Item = (impl FnOnce(&mut Self) -> Made<Pieces>, Diagram)>,
    ) -> Made<Pieces> {
        let mark = self.arithmetic.mark();
        let mut sum = self.arithmetic.form(Form::default());
        for (part, condition) in parts.into_iter().filter(|(_, condition)| !condition.is_false()) {
            let part = part(self)?;
            let part = self.arithmetic.only_if(part, &condition)?;
            let longer = self.arithmetic.plus(&sum, &part, 1)?;
            sum = self.arithmetic.compact(longer, mark)?;
        }
        Ok(sum)
    }

    pub(super) fn number(&mut self, expr: &Expr) -> Made<Pieces> {
        self.arithmetic.meter.spend(20)?;
        let (operator, operands) = match expr {
            Expr::Constant(Value::Number(number)) => return Ok(self.arithmetic.number(*number)),
            Expr::Parameter(position) => {
                let form = self.parameters.iter().chain(self.next_values).nth(*position);
                return Ok(self.arithmetic.form(form.expect("it is in scope").clone()));
            }
            Expr::Count(count) => {
                self.fails_if(&self.count_faults[*count])?;
                return Ok(self.arithmetic.form(self.counts[*count].clone()));
            }
            Expr::Apply { operator, operands, .. } => (operator, operands),
            Expr::Constant(_) => unreachable!("a number is expected"),
        };
        with_stack(|| self.operation(operator, operands)).map_err(|it| it.within(expr))
    }

    fn operation(&mut self, operator: &Operator, operands: &[Expr]) -> Made<Pieces> {
        let mark = self.arithmetic.mark();
        if *operator == Operator::Choice {
            let mut pieces = Pieces::default();
            for (chosen, value) in self.arms(operands, Self::number)? {
                self.arithmetic.add_pieces(&mut pieces, value, &chosen)?;
            }
            return Ok(pieces);
        }
        if *operator == Operator::Size {
            let set = self.set(&operands[0])?;
            return self
                .sum(self.cells.iter().map(|cell| |it: &mut Self| it.size(&cell.size)).zip(set));
        }
        let mut value = self.number(&operands[0])?;
        for (place, operand) in operands.iter().enumerate().skip(1) {
            let right = self.number(operand)?;
            value = match operator {
                Operator::Arithmetic(steps) => self.step(&value, steps[place - 1], &right)?,
                _ => self.arithmetic.extreme(
                    &value,
                    &right,
                    if *operator == Operator::Max { 1 } else { -1 },
                )?,
            };
            value = self.arithmetic.compact(value, mark)?;
        }
        match operator {
            Operator::Negate => self.arithmetic.negated(value),
            Operator::Abs => {
                self.arithmetic.extreme(&self.arithmetic.negated(value.clone())?, &value, 1)
            }
            Operator::Floor => self.arithmetic.floor(&value),
            Operator::Ceil => self
                .arithmetic
                .floor(&self.arithmetic.negated(value)?)
                .and_then(|it| self.arithmetic.negated(it)),
            Operator::Whole => {
                let is_fraction = self.arithmetic.is_fraction(&value)?;
                self.fails_if(&is_fraction).map(|()| value)
            }
            _ => Ok(value),
        }
    }

    fn step(&mut self, left: &Pieces, step: Step, right: &Pieces) -> Made<Pieces> {
        match step {
            Step::Add => self.arithmetic.plus(left, right, 1),
            Step::Subtract => self.arithmetic.plus(left, right, -1),
            Step::Multiply => self.arithmetic.times(left, right),
            Step::Divide | Step::Modulo => {
                let result = self.arithmetic.divided(left, right, step == Step::Modulo)?;
                let is_zero = self.arithmetic.compare(
                    right,
                    Test::Zero,
                    &self.arithmetic.form(Form::default()),
                )?;
                self.fails_if(&is_zero).map(|()| result)
            }
        }
    }
}
