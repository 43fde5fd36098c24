//! The value of an expression in one state, under one profile.

use std::cmp::Ordering;

use super::numeric::{Numeric, Wide};
use super::{
    Evaluated, Expr, Fault, FaultKind, Operator, Relation, SetOperation, Site, Type, Value,
};
use crate::{Coalition, Number};

/// Parameters and counts may hold faults, which count only if they are read.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub agents: i64,
    pub parameters: &'a [Evaluated<Value>],
    pub counts: &'a [Evaluated<i64>],
}

#[cold]
fn fault(site: Site, kind: FaultKind) -> Box<Fault> {
    Box::new(Fault { site, kind })
}

/// Whether wider numbers may get an expression past this fault.
#[cold]
fn is_outgrown(failure: &Fault, expr: &Expr) -> bool {
    failure.kind == FaultKind::Overflow && expr.reads_counts()
}

impl<'a> Scope<'a> {
    pub(crate) fn new(agents: i64, parameters: &'a [Evaluated<Value>]) -> Scope<'a> {
        Scope { agents, parameters, counts: &[] }
    }

    pub(crate) fn value(&self, expr: &Expr) -> Evaluated<Value> {
        use Operator::*;
        match expr {
            Expr::Constant(value) => Ok(value.clone()),
            Expr::Parameter(index) => self.parameters[*index].clone(),
            Expr::Apply { operator: Choice, operands, .. } => {
                self.value(self.choose::<Number>(operands)?)
            }
            Expr::Apply { operator: Compare(..) | Member | Not | And | Or, .. } => {
                self.truth(expr).map(Value::Truth)
            }
            Expr::Apply { operator: Range | Sets(_), .. } => self.agents(expr).map(Value::Agents),
            Expr::Apply { .. } | Expr::Count(_) => self.number(expr).map(Value::Number),
        }
    }

    #[inline]
    pub(crate) fn number(&self, expr: &Expr) -> Evaluated<Number> {
        self.number_as::<Number>(expr).or_else(|failure| match is_outgrown(&failure, expr) {
            true => self.number_as::<Wide>(expr)?.narrow().ok_or(failure),
            false => Err(failure),
        })
    }

    pub(crate) fn truth(&self, expr: &Expr) -> Evaluated<bool> {
        match self.truth_with::<Number>(expr) {
            Err(failure) if is_outgrown(&failure, expr) => self.truth_with::<Wide>(expr),
            result => result,
        }
    }

    #[inline]
    fn number_as<N: Numeric>(&self, expr: &Expr) -> Evaluated<N> {
        match expr {
            Expr::Constant(Value::Number(number)) => Ok(N::from(*number)),
            Expr::Parameter(index) => match &self.parameters[*index] {
                Ok(Value::Number(number)) => Ok(N::from(*number)),
                other => Err(other.clone().expect_err("a number is expected")),
            },
            Expr::Count(index) => self.counts[*index].clone().map(|count| N::from(count.into())),
            Expr::Apply { operator, operands, site } => self.compute(operator, operands, *site),
            Expr::Constant(_) => unreachable!("a number is expected"),
        }
    }

    fn compute<N: Numeric>(
        &self,
        operator: &Operator,
        operands: &[Expr],
        site: Site,
    ) -> Evaluated<N> {
        let first = || self.number_as::<N>(&operands[0]);
        let fold = |pick: fn(N, N) -> N| {
            operands[1..]
                .iter()
                .try_fold(first()?, |best, operand| Ok(pick(best, self.number_as(operand)?)))
        };
        match operator {
            Operator::Arithmetic(steps) => {
                steps.iter().zip(&operands[1..]).try_fold(first()?, |left, (&step, right)| {
                    left.apply(step, self.number_as(right)?).map_err(|kind| fault(site, kind))
                })
            }
            Operator::Negate => Ok(first()?.negate()),
            Operator::Abs => first().map(|number| number.clone().max(number.negate())),
            Operator::Floor => Ok(first()?.floor()),
            Operator::Ceil => Ok(first()?.negate().floor().negate()),
            Operator::Min => fold(Ord::min),
            Operator::Max => fold(Ord::max),
            Operator::Size => Ok(N::from(self.agents_with::<N>(&operands[0])?.size().into())),
            Operator::Whole => {
                let number = first()?.narrow().ok_or_else(|| fault(site, FaultKind::Overflow))?;
                number
                    .as_whole()
                    .map(|_| N::from(number))
                    .ok_or_else(|| fault(site, FaultKind::NotWhole(number)))
            }
            Operator::Choice => self.number_as(self.choose::<N>(operands)?),
            _ => unreachable!("a number is expected"),
        }
    }

    fn truth_with<N: Numeric>(&self, expr: &Expr) -> Evaluated<bool> {
        let Expr::Apply { operator, operands, .. } = expr else {
            return Ok(self.value(expr)? == Value::Truth(true));
        };
        match operator {
            Operator::Compare(Type::Number, relations) => {
                compare(relations, operands, |it| self.number_as::<N>(it))
            }
            Operator::Compare(Type::Truth, relations) => {
                compare(relations, operands, |it| self.truth_with::<N>(it))
            }
            Operator::Compare(Type::Agents, relations) => {
                compare(relations, operands, |it| self.agents_with::<N>(it))
            }
            Operator::Member => {
                let member = self.number_as::<N>(&operands[0])?.narrow().and_then(Number::as_whole);
                let set = self.agents_with::<N>(&operands[1])?;
                Ok(member
                    .and_then(|whole| i64::try_from(whole).ok())
                    .is_some_and(|member| set.contains(member)))
            }
            Operator::Not => Ok(!self.truth_with::<N>(&operands[0])?),
            Operator::And | Operator::Or => {
                let decisive = matches!(operator, Operator::Or);
                for operand in operands {
                    if self.truth_with::<N>(operand)? == decisive {
                        return Ok(decisive);
                    }
                }
                Ok(!decisive)
            }
            Operator::Choice => self.truth_with::<N>(self.choose::<N>(operands)?),
            _ => unreachable!("a truth value is expected"),
        }
    }

    /// Whether an optional condition holds; none does.
    pub(crate) fn allows(&self, condition: Option<&Expr>) -> Evaluated<bool> {
        condition.map_or(Ok(true), |condition| self.truth(condition))
    }

    /// The members of an optional set; none is everyone.
    pub(crate) fn members(&self, set: Option<&Expr>) -> Evaluated<Coalition> {
        set.map_or(Ok(Coalition::between(1, self.agents)), |set| self.agents(set))
    }

    pub(crate) fn agents(&self, expr: &Expr) -> Evaluated<Coalition> {
        self.agents_with::<Number>(expr)
    }

    fn agents_with<N: Numeric>(&self, expr: &Expr) -> Evaluated<Coalition> {
        match expr {
            Expr::Apply { operator: Operator::Range, operands, site } => {
                let bound = |bound| {
                    self.number_as::<N>(bound)?
                        .narrow()
                        .ok_or_else(|| fault(*site, FaultKind::Overflow))
                };
                let low = bound(&operands[0])?;
                let high = operands.get(1).map_or(Ok(low), bound)?;
                self.range(low, high).map_err(|kind| fault(*site, kind))
            }
            Expr::Apply { operator: Operator::Sets(steps), operands, .. } => {
                self.combine::<N>(steps, operands)
            }
            Expr::Apply { operator: Operator::Choice, operands, .. } => {
                self.agents_with::<N>(self.choose::<N>(operands)?)
            }
            _ => match self.value(expr)? {
                Value::Agents(agents) => Ok(agents),
                _ => unreachable!("a set is expected"),
            },
        }
    }

    fn range(&self, low: Number, high: Number) -> Result<Coalition, FaultKind> {
        let whole = |bound: Number| bound.as_whole().ok_or(FaultKind::NotWhole(bound));
        let first = whole(low)?;
        let last = whole(high)?;
        let exists = |agent| (1..=i128::from(self.agents)).contains(&agent);
        match (exists(first), exists(last)) {
            _ if first > last => Ok(Coalition::default()),
            (true, true) => Ok(Coalition::between(first as i64, last as i64)),
            (false, _) => Err(FaultKind::NoSuchAgent(low)),
            (_, false) => Err(FaultKind::NoSuchAgent(high)),
        }
    }

    /// A run of one operation is done in one sort, so that a long list is not quadratic.
    fn combine<N: Numeric>(
        &self,
        steps: &[SetOperation],
        operands: &[Expr],
    ) -> Evaluated<Coalition> {
        let mut result = self.agents_with::<N>(&operands[0])?;
        let mut rest = operands[1..].iter();
        for run in steps.chunk_by(|a, b| a == b && *a != SetOperation::Intersection) {
            let mut ranges = Vec::new();
            for operand in rest.by_ref().take(run.len()) {
                ranges.extend_from_slice(self.agents_with::<N>(operand)?.ranges());
            }
            let other = ranges.into_iter().collect();
            result = match run[0] {
                SetOperation::Union => result.union(&other),
                SetOperation::Intersection => result.intersection(&other),
                SetOperation::Difference => result.difference(&other),
            };
        }
        Ok(result)
    }

    fn choose<'e, N: Numeric>(&self, operands: &'e [Expr]) -> Evaluated<&'e Expr> {
        for arm in operands.chunks_exact(2) {
            if self.truth_with::<N>(&arm[0])? {
                return Ok(&arm[1]);
            }
        }
        Ok(&operands[operands.len() - 1])
    }
}

#[inline]
fn compare<T: Ord>(
    relations: &[Relation],
    operands: &[Expr],
    value: impl Fn(&Expr) -> Evaluated<T>,
) -> Evaluated<bool> {
    let mut left = value(&operands[0])?;
    for (&relation, operand) in relations.iter().zip(&operands[1..]) {
        let right = value(operand)?;
        let holds: fn(Ordering) -> bool = match relation {
            Relation::Equal => Ordering::is_eq,
            Relation::NotEqual => Ordering::is_ne,
            Relation::Less => Ordering::is_lt,
            Relation::AtMost => Ordering::is_le,
            Relation::Greater => Ordering::is_gt,
            Relation::AtLeast | Relation::From => Ordering::is_ge,
        };
        if !holds(left.cmp(&right)) {
            return Ok(false);
        }
        if relation != Relation::From {
            left = right;
        }
    }
    Ok(true)
}
