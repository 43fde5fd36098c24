//! Evaluates expressions with the counts left open, in the order in which plain evaluation would.

use super::{LinearRule, LinearTarget};
use crate::budget::Meter;
use crate::game::Dynamics;
use crate::game::cases::{Algebra, Cases, Fraction, Obstacle};
use crate::linear::{Condition, Form};
use crate::{Arithmetic, Expr, Number, Operator, Relation, Type, with_stack};

pub(super) struct Reader<'a, 'm> {
    pub algebra: Algebra<'a>,
    dynamics: Dynamics<'a>,
    /// Where the expression that is being read fails.
    faults: Vec<Condition>,
    meter: &'m Meter,
}

fn single(value: Fraction) -> Cases {
    vec![(Condition::TRUE, value)]
}

impl<'a, 'm> Reader<'a, 'm> {
    pub(super) fn new(dynamics: Dynamics<'a>, meter: &'m Meter) -> Reader<'a, 'm> {
        Reader { algebra: Algebra::new(dynamics.layout), dynamics, faults: Vec::new(), meter }
    }

    pub(super) fn rule(&mut self, rule: &crate::Rule) -> Result<LinearRule, Obstacle> {
        let (holds, fault) =
            self.apart(|reader| rule.guard.as_ref().map_or(Ok(Condition::TRUE), |it| reader.truth(it)))?;
        let target = rule.target.as_ref().filter(|_| holds != Condition::FALSE).map(|target| {
            let (indices, fault) = self.apart(|reader| target.indices.iter().map(|it| reader.number(it)).collect())?;
            Ok::<_, Obstacle>(LinearTarget { family: target.family, indices, fault })
        });
        Ok(LinearRule { holds, fault, target: target.transpose()? })
    }

    /// Reads something, and gives where it fails instead of noting that.
    fn apart<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, Obstacle>) -> Result<(T, Condition), Obstacle> {
        let before = self.faults.len();
        let value = with_stack(|| read(self))?;
        Ok((value, self.algebra.conditions.any(self.faults.drain(before..))))
    }

    fn or_fault<T, E>(&mut self, result: Result<T, E>, stand_in: T) -> T {
        result.inspect_err(|_| self.faults.push(Condition::TRUE)).unwrap_or(stand_in)
    }

    /// That all of `count` tests hold. Each is evaluated only if those before it hold.
    fn in_turn(
        &mut self,
        count: usize,
        mut test: impl FnMut(&mut Self, usize) -> Result<Condition, Obstacle>,
    ) -> Result<Condition, Obstacle> {
        let mut tests: Vec<(Condition, Condition)> = Vec::new();
        while tests.len() < count && tests.last().is_none_or(|&(holds, _)| holds != Condition::FALSE) {
            tests.push(self.apart(|reader| test(reader, tests.len()))?);
        }
        let conditions = &mut self.algebra.conditions;
        self.faults.push(tests.iter().rfold(Condition::FALSE, |later, &(holds, fault)| {
            let later = conditions.all([holds, later]);
            conditions.any([fault, later])
        }));
        Ok(conditions.all(tests.into_iter().map(|(holds, _)| holds)))
    }

    /// Reads the values of a `?:`, each with where it is the one chosen.
    fn arms<T>(
        &mut self,
        operands: &[Expr],
        read: fn(&mut Self, &Expr) -> Result<T, Obstacle>,
    ) -> Result<Vec<(Condition, T)>, Obstacle> {
        let (mut arms, mut reached) = (Vec::new(), Condition::TRUE);
        for arm in operands.chunks(2) {
            let (holds, fault) =
                self.apart(|reader| if arm.len() == 2 { reader.truth(&arm[0]) } else { Ok(Condition::TRUE) })?;
            self.faults.push(self.algebra.conditions.all([reached, fault]));
            let chosen = self.algebra.conditions.all([reached, holds]);
            if chosen != Condition::FALSE {
                let (value, fault) = self.apart(|reader| read(reader, &arm[arm.len() - 1]))?;
                self.faults.push(self.algebra.conditions.all([chosen, fault]));
                arms.push((chosen, value));
            }
            reached = self.algebra.conditions.all([reached, !holds]);
            if reached == Condition::FALSE {
                break;
            }
        }
        Ok(arms)
    }

    fn truth(&mut self, expr: &Expr) -> Result<Condition, Obstacle> {
        self.meter.spend(20)?;
        let Expr::Apply { operator, operands, .. } = expr else {
            return Ok(Condition::of(self.or_fault(self.dynamics.scope.truth(expr), false)));
        };
        match operator {
            Operator::Not => Ok(!self.truth(&operands[0])?),
            Operator::And => self.in_turn(operands.len(), |reader, index| reader.truth(&operands[index])),
            Operator::Or => Ok(!self.in_turn(operands.len(), |reader, index| Ok(!reader.truth(&operands[index])?))?),
            Operator::Choice => {
                let arms = self.arms(operands, Self::truth)?;
                let arms: Vec<_> =
                    arms.into_iter().map(|(chosen, holds)| self.algebra.conditions.all([chosen, holds])).collect();
                Ok(self.algebra.conditions.any(arms))
            }
            Operator::Compare(Type::Number, relations) => {
                let mut left = self.number(&operands[0])?;
                self.in_turn(relations.len(), |reader, index| {
                    let right = reader.number(&operands[index + 1])?;
                    let holds = reader.relate(left.clone(), relations[index], &right)?;
                    if relations[index] != Relation::From {
                        left = right;
                    }
                    Ok(holds)
                })
            }
            Operator::Compare(Type::Truth, relations) => {
                let mut left = self.truth(&operands[0])?;
                self.in_turn(relations.len(), |reader, index| {
                    let right = reader.truth(&operands[index + 1])?;
                    let same = reader.algebra.conditions.choose(std::mem::replace(&mut left, right), right, !right);
                    Ok(if relations[index] == Relation::Equal { same } else { !same })
                })
            }
            Operator::Member if !operands[1].reads_counts() => self.member(&operands[0], &operands[1]),
            _ => Err(Obstacle::NotLinear),
        }
    }

    fn member(&mut self, number: &Expr, set: &Expr) -> Result<Condition, Obstacle> {
        let number = self.number(number)?;
        let set = self.or_fault(self.dynamics.scope.agents(set), Default::default());
        let mut ranges = Vec::new();
        for &(low, high) in set.ranges() {
            let ends =
                [self.algebra.at_least(&number, low.into())?, !self.algebra.at_least(&number, (high + 1).into())?];
            ranges.push(self.algebra.conditions.all(ends));
        }
        let both = [self.algebra.conditions.any(ranges), self.algebra.is_whole(&number)?];
        Ok(self.algebra.conditions.all(both))
    }

    fn relate(&mut self, left: Cases, relation: Relation, right: &Cases) -> Result<Condition, Obstacle> {
        let difference = self.pairs(left, right, |_, a, b| Ok(single(a.plus(b, -1)?)))?;
        let holds = self.algebra.test(&difference, |algebra, Fraction { form, .. }| {
            let mut sign =
                |positive: bool| algebra.at_least_zero(if positive { form.clone() } else { form.clone().negated() });
            match relation {
                Relation::AtLeast | Relation::From => sign(true),
                Relation::AtMost => sign(false),
                Relation::Less => Ok(!sign(true)?),
                Relation::Greater => Ok(!sign(false)?),
                Relation::Equal | Relation::NotEqual => {
                    let both = [sign(true)?, sign(false)?];
                    let equal = algebra.conditions.all(both);
                    Ok(if relation == Relation::Equal { equal } else { !equal })
                }
            }
        });
        Ok(holds?)
    }

    /// Combines each case on the left with each on the right.
    fn pairs(
        &mut self,
        left: Cases,
        right: &Cases,
        combine: impl Fn(&mut Algebra<'a>, &Fraction, &Fraction) -> Result<Cases, Obstacle>,
    ) -> Result<Cases, Obstacle> {
        let meter = self.meter;
        let price = 20 + left.len() + right.len();
        self.algebra.map(left, |algebra, a| {
            meter.spend(price * right.len())?;
            algebra.map(right.clone(), |algebra, b| combine(algebra, &a, &b))
        })
    }

    fn number(&mut self, expr: &Expr) -> Result<Cases, Obstacle> {
        self.meter.spend(20)?;
        let (operator, operands) = match expr {
            Expr::Apply { operator, operands, .. } => (operator, operands),
            Expr::Count(index) => {
                let layout = self.dynamics.layout;
                let form = layout.counters[*index].as_ref().map(|options| layout.form(options, &layout.everyone));
                return Ok(single(Fraction::whole(self.or_fault(form, Form::default()))));
            }
            _ => return Ok(single(Fraction::of(self.or_fault(self.dynamics.scope.number(expr), Number::ZERO)))),
        };
        if *operator == Operator::Choice {
            let mut cases = Cases::new();
            for (chosen, parts) in self.arms(operands, Self::number)? {
                self.algebra.add_cases(&mut cases, chosen, parts)?;
            }
            return Ok(cases);
        }
        if *operator == Operator::Size {
            return Err(Obstacle::NotLinear);
        }
        let first = with_stack(|| self.number(&operands[0]))?;
        let negate = |cases: Cases| cases.into_iter().map(|(when, case)| (when, case.negated())).collect();
        match operator {
            Operator::Arithmetic(steps) => steps
                .iter()
                .zip(&operands[1..])
                .try_fold(first, |left, (&step, right)| self.arithmetic(left, step, right)),
            Operator::Min | Operator::Max => operands[1..].iter().try_fold(first, |best, operand| {
                let (other, sign) = (self.number(operand)?, if *operator == Operator::Max { 1 } else { -1 });
                self.pairs(best, &other, |algebra, a, b| algebra.extreme(a.clone(), b.clone(), sign))
            }),
            Operator::Negate => Ok(negate(first)),
            Operator::Abs => self.algebra.map(first, |algebra, case| algebra.extreme(case.clone(), case.negated(), 1)),
            Operator::Floor => self.algebra.map(first, Algebra::floor),
            Operator::Ceil => self.algebra.map(negate(first), Algebra::floor).map(negate),
            // It wraps indices only, and `lands_in` tests those.
            Operator::Whole => Ok(first),
            _ => Err(Obstacle::NotLinear),
        }
    }

    fn arithmetic(&mut self, left: Cases, step: Arithmetic, right: &Expr) -> Result<Cases, Obstacle> {
        let right = with_stack(|| self.number(right))?;
        if matches!(step, Arithmetic::Divide | Arithmetic::Modulo) {
            self.faults.extend(right.iter().filter(|(_, case)| case.form == Form::default()).map(|&(when, _)| when));
        }
        self.pairs(left, &right, |algebra, a, b| match step {
            Arithmetic::Add => Ok(single(a.plus(b, 1)?)),
            Arithmetic::Subtract => Ok(single(a.plus(b, -1)?)),
            Arithmetic::Multiply => Ok(single(a.times(b)?)),
            Arithmetic::Divide | Arithmetic::Modulo => {
                let Some(reciprocal) = b.reciprocal()? else { return Ok(single(b.clone())) };
                let quotient = a.times(&reciprocal)?;
                if step == Arithmetic::Divide {
                    return Ok(single(quotient));
                }
                let wholes = algebra.floor(quotient)?;
                algebra.map(wholes, |_, whole| Ok(single(a.plus(&whole.times(b)?, -1)?)))
            }
        })
    }
}
