//! Gathers what reads only parameters, and what reads only counts, wherever order does not matter.
//!
//! `#a + x - y > #b` becomes `(#a - #b) + (x - y) > 0`. States then share a step when `x - y` is
//! equal, and profiles when `#a - #b` is, however the author placed the brackets.

use super::{Arithmetic, Expr, Operator, Site, Type, Value};
use crate::{Family, Number, Rule, Target, with_stack};

/// `is_safe` says whether an expression is sure not to overflow, since a new sum must add no fault.
pub(crate) fn with_regrouped_rules(
    family: &Family,
    is_safe: &mut dyn FnMut(&Expr) -> bool,
) -> Family {
    let mut regroup = |expr| regrouped(expr, is_safe);
    let rules = family.rules.iter().map(|rule| Rule {
        guard: rule.guard.as_ref().map(&mut regroup),
        target: rule.target.as_ref().map(|target| Target {
            family: target.family,
            indices: target.indices.iter().map(&mut regroup).collect(),
        }),
    });
    Family {
        rules: rules.collect(),
        labels: family.labels.clone(),
        offers: family.offers.clone(),
        counters: family.counters.clone(),
    }
}

fn regrouped(expr: &Expr, is_safe: &mut dyn FnMut(&Expr) -> bool) -> Expr {
    let Expr::Apply { operator, operands, site } = expr else { return expr.clone() };
    if !(expr.reads_counts() && expr.reads_parameters()) {
        return expr.clone();
    }
    with_stack(|| {
        let mut regrouper = Regrouper { site: *site, is_safe };
        let gathered = match (operator, &operands[..]) {
            (Operator::Compare(Type::Number, _), [left, right]) => {
                let sum = regrouper.sum(&[(left, 1.into()), (right, (-1).into())]);
                sum.map(|sum| regrouper.apply(operator.clone(), vec![sum, constant(Number::ZERO)]))
            }
            (Operator::Arithmetic(steps), _) if steps.iter().all(is_additive) => {
                regrouper.sum(&[(expr, 1.into())])
            }
            (Operator::Arithmetic(steps), _)
                if steps.iter().all(|&it| it == Arithmetic::Multiply) =>
            {
                regrouper.commutative(operands, |count| {
                    Operator::Arithmetic(vec![Arithmetic::Multiply; count - 1])
                })
            }
            (Operator::Min | Operator::Max, _) => {
                regrouper.commutative(operands, |_| operator.clone())
            }
            _ => None,
        };
        gathered.unwrap_or_else(|| {
            let operands =
                operands.iter().map(|operand| regrouped(operand, regrouper.is_safe)).collect();
            regrouper.apply(operator.clone(), operands)
        })
    })
}

fn is_additive(step: &Arithmetic) -> bool {
    matches!(step, Arithmetic::Add | Arithmetic::Subtract)
}

fn constant(number: Number) -> Expr {
    Expr::Constant(Value::Number(number))
}

/// The parts that read no count, those that read only counts, and the rest. `None` unless gathering
/// would join two of them.
fn sorted<T>(parts: Vec<T>, expr: impl Fn(&T) -> &Expr) -> Option<[Vec<T>; 3]> {
    let (counted, fixed): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|part| expr(part).reads_counts());
    let (mixed, counts): (Vec<_>, Vec<_>) =
        counted.into_iter().partition(|part| expr(part).reads_parameters());
    let varying = fixed.iter().filter(|part| expr(part).reads_parameters()).count();
    (varying > 1 || counts.len() > 1).then_some([fixed, counts, mixed])
}

/// An expression and its factor.
type Term<'e> = (&'e Expr, Number);

/// Appends the terms of a sum, opening the brackets that hold both counts and parameters.
fn push_terms<'e>((expr, factor): Term<'e>, terms: &mut Vec<Term<'e>>) -> Option<()> {
    use Arithmetic::{Divide, Multiply, Subtract};
    let (operator, operands) = match expr {
        Expr::Apply { operator, operands, .. }
            if expr.reads_counts() && expr.reads_parameters() =>
        {
            (operator, operands)
        }
        _ => {
            terms.push((expr, factor));
            return Some(());
        }
    };
    let steps = if let Operator::Arithmetic(steps) = operator { &steps[..] } else { &[] };
    with_stack(|| match (steps, &operands[..]) {
        ([], [operand]) if *operator == Operator::Negate => {
            push_terms((operand, factor.negate()), terms)
        }
        (
            [Multiply],
            [Expr::Constant(Value::Number(by)), operand]
            | [operand, Expr::Constant(Value::Number(by))],
        ) => push_terms((operand, factor.multiply(*by)?), terms),
        ([Divide], [operand, Expr::Constant(Value::Number(by))]) => {
            push_terms((operand, factor.divide(*by)?), terms)
        }
        ([_, ..], [first, rest @ ..]) if steps.iter().all(is_additive) => {
            push_terms((first, factor), terms)?;
            let signed =
                |step: &Arithmetic| if *step == Subtract { factor.negate() } else { factor };
            rest.iter()
                .zip(steps)
                .try_for_each(|(operand, step)| push_terms((operand, signed(step)), terms))
        }
        _ => {
            terms.push((expr, factor));
            Some(())
        }
    })
}

struct Regrouper<'a> {
    site: Site,
    is_safe: &'a mut dyn FnMut(&Expr) -> bool,
}

impl Regrouper<'_> {
    fn apply(&self, operator: Operator, operands: Vec<Expr>) -> Expr {
        Expr::Apply { operator, operands, site: self.site }
    }

    fn sum(&mut self, sides: &[Term<'_>]) -> Option<Expr> {
        let mut terms = Vec::new();
        sides.iter().try_for_each(|&side| push_terms(side, &mut terms))?;
        let groups = sorted(terms, |term| term.0)?.map(|terms| {
            let scaled = terms.into_iter().map(|(expr, factor)| match expr.clone() {
                expr if factor == 1.into() => expr,
                expr => self.apply(
                    Operator::Arithmetic(vec![Arithmetic::Multiply]),
                    vec![constant(factor), expr],
                ),
            });
            scaled.collect()
        });
        self.joined(groups, |count| Operator::Arithmetic(vec![Arithmetic::Add; count - 1]))
    }

    fn commutative(
        &mut self,
        operands: &[Expr],
        operator: impl Fn(usize) -> Operator,
    ) -> Option<Expr> {
        let groups = sorted(operands.iter().collect(), |operand| operand)?;
        let groups = groups.map(|group| group.into_iter().cloned().collect());
        self.joined(groups, operator)
    }

    /// `operator` joins so many operands.
    fn joined(
        &mut self,
        [fixed, counts, mixed]: [Vec<Expr>; 3],
        operator: impl Fn(usize) -> Operator,
    ) -> Option<Expr> {
        let site = self.site;
        let join = |mut operands: Vec<Expr>| match operands.len() {
            0 | 1 => operands.pop(),
            count => Some(Expr::Apply { operator: operator(count), operands, site }),
        };
        let fixed = join(fixed);
        if fixed.as_ref().is_some_and(|fixed| !(self.is_safe)(fixed)) {
            return None;
        }
        let mixed = mixed.iter().map(|part| regrouped(part, self.is_safe));
        join(join(counts).into_iter().chain(mixed).chain(fixed).collect())
    }
}
