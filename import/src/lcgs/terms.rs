//! LCGS expressions as terms. There every value is a number, and any but 0 is true.

use nchatl_syntax::Span;

use super::Translation;
use super::{Attempt, Setback};
use crate::bounds;
use crate::expression::{Expression, Form};
use crate::problem::too_large;
use crate::term::{Kind, MAX_DEPTH, MAX_PARTS, Operator, Sort, Term};
use crate::tokens::too_deep;

/// Each may also read what the ones before it may.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reads {
    Constants,
    State,
    Actions,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub unit: Option<usize>,
    pub reads: Reads,
    /// False within what a relabelling has put in, which is not relabelled again.
    pub is_relabelled: bool,
}

impl Site {
    pub(super) fn new(unit: Option<usize>, reads: Reads) -> Site {
        Site { unit, reads, is_relabelled: true }
    }
}

/// The term as a truth value, if its form shows that it is 0 or 1.
pub(super) fn as_bit(term: &Term) -> Option<Term> {
    match &term.kind {
        _ if term.sort == Sort::Truth => Some(term.clone()),
        Kind::Number(number @ (0 | 1)) => Some(Term::truth(*number == 1)),
        Kind::Apply(Operator::AsNumber, operands) => Some(operands[0].clone()),
        Kind::Apply(Operator::Choice, operands) => {
            Some(Term::choice(operands[0].clone(), as_bit(&operands[1])?, as_bit(&operands[2])?))
        }
        _ => None,
    }
}

pub(super) fn as_truth(term: Term) -> Term {
    match term.kind {
        Kind::Number(number) => Term::truth(number != 0),
        _ => {
            as_bit(&term).unwrap_or_else(|| Term::compare(Operator::Unequal, term, Term::number(0)))
        }
    }
}

pub(super) fn as_number(term: Term) -> Term {
    match term.kind {
        Kind::Truth(truth) => Term::number(truth.into()),
        _ if term.sort == Sort::Truth => Term::arithmetic(Operator::AsNumber, vec![term]),
        _ => term,
    }
}

/// The operands as truth values, if all are 0 or 1 and one is a truth value already.
fn as_bits(operands: &[Term]) -> Option<Vec<Term>> {
    operands
        .iter()
        .any(|it| it.sort == Sort::Truth)
        .then(|| operands.iter().map(as_bit).collect())?
}

/// Factors of 0 or 1 become a condition, which keeps the rule linear.
fn product(factors: Vec<Term>) -> Term {
    if let Some(bits) = as_bits(&factors) {
        return Term::all(bits);
    }
    let (conditions, numbers): (Vec<_>, Vec<_>) =
        factors.iter().cloned().partition(|it| it.sort == Sort::Truth);
    let is_count = matches!(&conditions[..], [only] if matches!(only.kind, Kind::Plays(..)));
    if conditions.is_empty() || (is_count && numbers.iter().all(Term::is_constant)) {
        return Term::arithmetic(Operator::Product, factors.into_iter().map(as_number).collect());
    }
    Term::choice(
        Term::all(conditions),
        Term::arithmetic(Operator::Product, numbers),
        Term::number(0),
    )
}

fn extreme(name: &str, operands: Vec<Term>) -> Term {
    match (name, as_bits(&operands)) {
        ("min", Some(bits)) => Term::all(bits),
        (_, Some(bits)) => Term::any(bits),
        _ => {
            let operator = if name == "min" { Operator::Min } else { Operator::Max };
            Term::arithmetic(operator, operands.into_iter().map(as_number).collect())
        }
    }
}

fn compare(operator: Operator, left: Term, right: Term) -> Term {
    let sides = [left, right];
    match as_bits(&sides).filter(|_| matches!(operator, Operator::Equal | Operator::Unequal)) {
        Some(bits) => Term::compare(operator, bits[0].clone(), bits[1].clone()),
        None => {
            let [left, right] = sides.map(as_number);
            Term::compare(operator, left, right)
        }
    }
}

impl<'a> Translation<'a> {
    pub(super) fn is_too_large(&self) -> bool {
        self.parts.get() > MAX_PARTS
    }

    pub(super) fn number(&mut self, expression: &'a Expression<'a>, site: Site) -> Attempt<Term> {
        self.term(expression, site).map(as_number)
    }

    pub(super) fn term(&mut self, expression: &'a Expression<'a>, site: Site) -> Attempt<Term> {
        self.parts.set(self.parts.get() + 1);
        if self.is_too_large() {
            return Err(too_large(expression.span).into());
        }
        let term = match &expression.form {
            Form::Number(number) => Term::number(*number),
            Form::Truth(truth) => Term::truth(*truth),
            Form::Name(path) => self.reference(*path, site)?,
            Form::Prefix("!", operand) => as_truth(self.term(operand, site)?).not(),
            Form::Prefix(_, operand) => {
                Term::arithmetic(Operator::Negative, vec![self.number(operand, site)?])
            }
            Form::Call(name, operands) => extreme(
                name,
                operands.iter().map(|operand| self.term(operand, site)).collect::<Attempt<_>>()?,
            ),
            Form::Choice(parts) => self.choice(parts, site)?,
            Form::Row(first, rest) => {
                let first = self.term(first, site)?;
                let rest = rest
                    .iter()
                    .map(|(operator, operand)| Ok((*operator, self.term(operand, site)?)));
                let rest = rest.collect::<Attempt<Vec<_>>>()?;
                self.row(first, rest, site, expression.span)?
            }
        };
        within_depth(term, expression.span)
    }

    fn choice(
        &mut self,
        [condition, yes, no]: &'a [Expression<'a>; 3],
        site: Site,
    ) -> Attempt<Term> {
        let condition = as_truth(self.term(condition, site)?);
        let is_fixed = condition.is_constant() && self.each(site.unit).is_none();
        let fixed = is_fixed.then(|| bounds::value(&self.draft, &condition, None)).flatten();
        // CGAAL does not look at a branch that constants rule out.
        let branches = match (self.term(yes, site), self.term(no, site), fixed) {
            (Ok(only), Err(Setback::Wrong(_)), Some(1))
            | (Err(Setback::Wrong(_)), Ok(only), Some(0)) => return Ok(only),
            (yes, no, _) => [yes?, no?],
        };
        let [yes, no] = match as_bits(&branches) {
            Some(bits) => [bits[0].clone(), bits[1].clone()],
            None => branches.map(as_number),
        };
        Ok(Term::choice(condition, yes, no))
    }

    fn row(&self, first: Term, rest: Vec<(&str, Term)>, site: Site, span: Span) -> Attempt<Term> {
        let operator = rest[0].0;
        let mut so_far = vec![first];
        match operator {
            "&&" | "||" => {
                let operands =
                    so_far.into_iter().chain(rest.into_iter().map(|(_, it)| it)).map(as_truth);
                Ok(if operator == "&&" { Term::all(operands) } else { Term::any(operands) })
            }
            "+" | "-" => {
                so_far.extend(rest.into_iter().map(|(operator, operand)| match operator {
                    "-" => Term::arithmetic(Operator::Negative, vec![as_number(operand)]),
                    _ => operand,
                }));
                Ok(Term::arithmetic(Operator::Sum, so_far.into_iter().map(as_number).collect()))
            }
            "*" | "/" => {
                for (operator, operand) in rest {
                    match operator {
                        "*" => so_far.push(operand),
                        _ => {
                            so_far = vec![within_depth(
                                self.quotient(product(so_far), operand, site),
                                span,
                            )?]
                        }
                    }
                }
                Ok(product(so_far))
            }
            _ => rest.into_iter().try_fold(so_far.remove(0), |left, (operator, right)| {
                let term = match Operator::comparison(operator) {
                    Some(comparison) => compare(comparison, left, right),
                    None if operator == "^" => {
                        Term::compare(Operator::Unequal, as_truth(left), as_truth(right))
                    }
                    None => Term::any([as_truth(left).not(), as_truth(right)]),
                };
                within_depth(term, span)
            }),
        }
    }

    /// Division rounds toward zero, which is down unless a side can be negative.
    fn quotient(&self, dividend: Term, divisor: Term, site: Site) -> Term {
        let sides = [dividend, divisor].map(as_number);
        let members = self.members(site.unit);
        self.parts.set(self.parts.get() + members.len() * (sides[0].size + sides[1].size));
        let is_natural =
            |side| members.iter().all(|&own| bounds::range(&self.draft, side, own).0 >= 0);
        let rounding = if !self.is_too_large() && sides.iter().all(is_natural) {
            Operator::Floor
        } else {
            Operator::Truncate
        };
        Term::arithmetic(rounding, vec![Term::arithmetic(Operator::Ratio, sides.into())])
    }
}

fn within_depth(term: Term, span: Span) -> Attempt<Term> {
    if term.depth > MAX_DEPTH { Err(too_deep(span).into()) } else { Ok(term) }
}
