//! Evaluates expressions with the counts left open, in the order in which plain evaluation would.

use super::extremes::Term;
use super::{LinearRule, LinearTarget};
use crate::budget::Meter;
use crate::linear::{Condition, Form};
use crate::shape::Dynamics;
use crate::shape::cases::{Algebra, Cases, Fraction, Obstacle};
use crate::{Arithmetic, Expr, Number, Operator, Relation, Type, with_stack};

pub(super) struct Reader<'a, 'm> {
    pub algebra: Algebra<'a>,
    dynamics: Dynamics<'a>,
    /// Where the expression that is being read fails.
    faults: Vec<Condition>,
    meter: &'m Meter,
}

impl<'a, 'm> Reader<'a, 'm> {
    pub(super) fn new(dynamics: Dynamics<'a>, meter: &'m Meter) -> Reader<'a, 'm> {
        Reader { algebra: Algebra::new(dynamics.layout), dynamics, faults: Vec::new(), meter }
    }

    pub(super) fn rule(&mut self, rule: &crate::Rule) -> Result<LinearRule, Obstacle> {
        let (holds, fault) = self.with_own_faults(|reader| {
            rule.guard.as_ref().map_or(Ok(Condition::TRUE), |it| reader.truth(it))
        })?;
        let target = rule.target.as_ref().filter(|_| holds != Condition::FALSE).map(|target| {
            let (indices, fault) = self.with_own_faults(|reader| {
                target.indices.iter().map(|it| reader.number(it)).collect()
            })?;
            Ok::<_, Obstacle>(LinearTarget { family: target.family, indices, fault })
        });
        Ok(LinearRule { holds, fault, target: target.transpose()? })
    }

    /// Reads a part that plain evaluation may never reach. The condition under which the part has a
    /// fault is returned, for the caller to combine with the condition for reaching it.
    fn with_own_faults<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Obstacle>,
    ) -> Result<(T, Condition), Obstacle> {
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
        while tests.len() < count
            && tests.last().is_none_or(|&(holds, _)| holds != Condition::FALSE)
        {
            tests.push(self.with_own_faults(|reader| test(reader, tests.len()))?);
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
        let mut arms = Vec::new();
        let mut reached = Condition::TRUE;
        for arm in operands.chunks(2) {
            let (holds, fault) = self.with_own_faults(|reader| {
                if arm.len() == 2 { reader.truth(&arm[0]) } else { Ok(Condition::TRUE) }
            })?;
            self.faults.push(self.algebra.conditions.all([reached, fault]));
            let chosen = self.algebra.conditions.all([reached, holds]);
            if chosen != Condition::FALSE {
                let (value, fault) =
                    self.with_own_faults(|reader| read(reader, &arm[arm.len() - 1]))?;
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
            Operator::And => {
                self.in_turn(operands.len(), |reader, index| reader.truth(&operands[index]))
            }
            Operator::Or => Ok(!self
                .in_turn(operands.len(), |reader, index| Ok(!reader.truth(&operands[index])?))?),
            Operator::Choice => {
                let arms = self.arms(operands, Self::truth)?;
                let arms: Vec<_> = arms
                    .into_iter()
                    .map(|(chosen, holds)| self.algebra.conditions.all([chosen, holds]))
                    .collect();
                Ok(self.algebra.conditions.any(arms))
            }
            Operator::Compare(Type::Number, relations) => {
                let mut left = self.term(&operands[0])?;
                self.in_turn(relations.len(), |reader, index| {
                    let right = reader.term(&operands[index + 1])?;
                    let holds = reader.relate(left.clone(), relations[index], right.clone())?;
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
                    let same = reader.algebra.conditions.choose(
                        std::mem::replace(&mut left, right),
                        right,
                        !right,
                    );
                    Ok(if relations[index] == Relation::Equal { same } else { !same })
                })
            }
            Operator::Member if !operands[1].reads_counts() => {
                self.member(&operands[0], &operands[1])
            }
            _ => Err(Obstacle::NotLinear),
        }
    }

    fn member(&mut self, number: &Expr, set: &Expr) -> Result<Condition, Obstacle> {
        let number = self.number(number)?;
        let set = self.or_fault(self.dynamics.scope.agents(set), Default::default());
        let mut ranges = Vec::new();
        for &(low, high) in set.ranges() {
            let ends = [
                self.algebra.at_least(&number, low.into())?,
                !self.algebra.at_least(&number, (high + 1).into())?,
            ];
            ranges.push(self.algebra.conditions.all(ends));
        }
        let both = [self.algebra.conditions.any(ranges), self.algebra.is_whole(&number)?];
        Ok(self.algebra.conditions.all(both))
    }

    fn relate(
        &mut self,
        left: Term,
        relation: Relation,
        right: Term,
    ) -> Result<Condition, Obstacle> {
        let difference = left.plus(right, -1, &mut self.algebra, self.meter)?;
        let mut side = |side| difference.is_on_side(side, &mut self.algebra);
        Ok(match relation {
            Relation::AtLeast | Relation::From => side(1)?,
            Relation::AtMost => side(-1)?,
            Relation::Less => !side(1)?,
            Relation::Greater => !side(-1)?,
            Relation::Equal | Relation::NotEqual => {
                let both = [side(1)?, side(-1)?];
                let equal = self.algebra.conditions.all(both);
                if relation == Relation::Equal { equal } else { !equal }
            }
        })
    }

    fn number(&mut self, expr: &Expr) -> Result<Cases, Obstacle> {
        self.term(expr)?.resolved(&mut self.algebra, self.meter)
    }

    fn term(&mut self, expr: &Expr) -> Result<Term, Obstacle> {
        self.meter.spend(20)?;
        with_stack(|| match expr {
            Expr::Apply { operator: Operator::Arithmetic(steps), operands, .. } => {
                let first = self.term(&operands[0])?;
                steps
                    .iter()
                    .zip(&operands[1..])
                    .try_fold(first, |left, (&step, right)| self.arithmetic(left, step, right))
            }
            Expr::Apply {
                operator: operator @ (Operator::Min | Operator::Max), operands, ..
            } => {
                let parts =
                    operands.iter().map(|operand| self.term(operand)).collect::<Result<_, _>>()?;
                Ok(Term::Extreme(if *operator == Operator::Max { 1 } else { -1 }, parts))
            }
            Expr::Apply { operator: Operator::Negate, operands, .. } => self
                .term(&operands[0])?
                .scaled(&Fraction::whole(Form::constant(-1)), &mut self.algebra, self.meter),
            Expr::Apply { operator, operands, .. } => {
                self.function(operator, operands).map(Term::Cases)
            }
            Expr::Count(index) => {
                let layout = self.dynamics.layout;
                let form = layout.counters[*index]
                    .as_ref()
                    .map(|options| layout.form(options, &layout.everyone));
                Ok(Term::Cases(Fraction::whole(self.or_fault(form, Form::default())).everywhere()))
            }
            _ => Ok(Term::Cases(
                Fraction::of(self.or_fault(self.dynamics.scope.number(expr), Number::ZERO))
                    .everywhere(),
            )),
        })
    }

    fn function(&mut self, operator: &Operator, operands: &[Expr]) -> Result<Cases, Obstacle> {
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
        let first = self.number(&operands[0])?;
        let negate =
            |cases: Cases| cases.into_iter().map(|(when, case)| (when, case.negated())).collect();
        match operator {
            Operator::Abs => self
                .algebra
                .map(first, |algebra, case| algebra.extreme(case.clone(), case.negated(), 1)),
            Operator::Floor => self.algebra.map(first, Algebra::floor),
            Operator::Ceil => self.algebra.map(negate(first), Algebra::floor).map(negate),
            // It wraps indices only, and `lands_in` tests those.
            Operator::Whole => Ok(first),
            _ => Err(Obstacle::NotLinear),
        }
    }

    fn arithmetic(&mut self, left: Term, step: Arithmetic, right: &Expr) -> Result<Term, Obstacle> {
        let right = self.term(right)?;
        let Reader { algebra, meter, faults, .. } = self;
        match (step, left.constant().cloned(), right.constant()) {
            (Arithmetic::Add, ..) => return left.plus(right, 1, algebra, meter),
            (Arithmetic::Subtract, ..) => return left.plus(right, -1, algebra, meter),
            (Arithmetic::Multiply, Some(factor), _) => {
                return right.scaled(&factor, algebra, meter);
            }
            (Arithmetic::Multiply, _, Some(factor)) => return left.scaled(factor, algebra, meter),
            (Arithmetic::Divide, _, Some(divisor)) => {
                if let Some(factor) = divisor.reciprocal()? {
                    return left.scaled(&factor, algebra, meter);
                }
            }
            _ => {}
        }
        let left = left.resolved(algebra, meter)?;
        let right = right.resolved(algebra, meter)?;
        if step == Arithmetic::Multiply {
            return algebra
                .pairs(left, &right, meter, |_, a, b| Ok(a.times(b)?.everywhere()))
                .map(Term::Cases);
        }
        faults.extend(
            right.iter().filter(|(_, case)| case.form == Form::default()).map(|&(when, _)| when),
        );
        let cases = algebra.pairs(left, &right, meter, |algebra, a, b| {
            let Some(reciprocal) = b.reciprocal()? else { return Ok(b.clone().everywhere()) };
            let quotient = a.times(&reciprocal)?;
            if step == Arithmetic::Divide {
                return Ok(quotient.everywhere());
            }
            let wholes = algebra.floor(quotient)?;
            algebra.map(wholes, |_, whole| Ok(a.plus(&whole.times(b)?, -1)?.everywhere()))
        });
        cases.map(Term::Cases)
    }
}
