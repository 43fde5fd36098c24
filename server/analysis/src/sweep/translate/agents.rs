//! Sets of agents whose ranges have ends that read the constants, as sets of virtual agents.

use indexmap::IndexSet;
use nchatl_checker::{CHANCE, Coalition, Expr, Operator, Relation, SetOperation, Type, Value};

use super::{apply, ascending, number};

/// There are two to the power of this many virtual agents.
const MAX_RANGES: usize = 12;

#[derive(Default)]
pub(super) struct Agents {
    /// The first is everyone.
    ranges: IndexSet<[Expr; 2]>,
    constants: usize,
    /// Whether all the ranges are known. Until they are, no set is right.
    is_closed: bool,
}

pub(super) fn mentions_agents(expr: &Expr) -> bool {
    match expr {
        Expr::Apply { operator, operands, .. } => {
            *operator == Operator::Range || operands.iter().any(mentions_agents)
        }
        _ => matches!(expr, Expr::Constant(Value::Agents(_))),
    }
}

fn truth(truth: bool) -> Expr {
    Expr::Constant(Value::Truth(truth))
}

/// An end of a range, without the test that it is whole.
fn bare(end: &Expr) -> Expr {
    match end {
        Expr::Apply { operator: Operator::Whole, operands, .. } => bare(&operands[0]),
        _ => end.clone(),
    }
}

impl Agents {
    pub(super) fn new(count: Expr, constants: usize) -> Agents {
        Agents { ranges: IndexSet::from([[number(1), count]]), constants, is_closed: false }
    }

    pub(super) fn close(&mut self) -> Option<()> {
        self.is_closed = self.ranges.len() <= MAX_RANGES;
        self.is_closed.then_some(())
    }

    pub(super) fn count(&self) -> &Expr {
        &self.ranges[0][1]
    }

    pub(super) fn virtual_agents(&self) -> i64 {
        if self.is_closed { 1 << self.ranges.len() } else { 1 }
    }

    pub(super) fn ranges(&self) -> Vec<[Expr; 2]> {
        self.ranges.iter().map(|ends| ends.each_ref().map(bare)).collect()
    }

    pub(super) fn comparisons(&self) -> Vec<Expr> {
        let ends: IndexSet<_> = self.ranges().into_iter().flatten().collect();
        ends.iter()
            .enumerate()
            .flat_map(|(place, end)| {
                ends.iter().take(place).map(|other| ascending(vec![other.clone(), end.clone()]))
            })
            .collect()
    }

    fn ends(&self, operands: &[Expr]) -> Option<[Expr; 2]> {
        let ends = [&operands[0], &operands[operands.len() - 1]];
        let is_fixed = |end: &&Expr| {
            !end.is_beyond(self.constants) && !end.reads_counts() && !mentions_agents(end)
        };
        ends.iter().all(is_fixed).then(|| ends.map(Expr::clone))
    }

    fn range(&mut self, ends: &[Expr; 2]) -> Coalition {
        let same = self
            .ranges
            .iter()
            .position(|known| known.each_ref().map(bare) == ends.each_ref().map(bare));
        let bit = same.unwrap_or_else(|| self.ranges.insert_full(ends.clone()).0);
        (1..=self.virtual_agents())
            .filter(|agent| self.is_closed && (agent - 1) >> bit & 1 == 1)
            .map(|agent| (agent, agent))
            .collect()
    }

    /// A set that reads nothing but the constants. Its faults are not looked for.
    pub(super) fn fixed(&mut self, set: &Expr) -> Option<Coalition> {
        match set {
            Expr::Constant(Value::Agents(members)) => {
                Some(members.ranges().iter().fold(Coalition::default(), |all, &(low, high)| {
                    all.union(&self.range(&[number(low), number(high)]))
                }))
            }
            Expr::Apply { operator: Operator::Range, operands, .. } => {
                Some(self.range(&self.ends(operands)?))
            }
            Expr::Apply { operator: Operator::Sets(steps), operands, .. } => {
                let first = self.fixed(&operands[0])?;
                steps.iter().zip(&operands[1..]).try_fold(first, |left, (step, right)| {
                    let right = self.fixed(right)?;
                    Some(match step {
                        SetOperation::Union => left.union(&right),
                        SetOperation::Intersection => left.intersection(&right),
                        SetOperation::Difference => left.difference(&right),
                    })
                })
            }
            _ => None,
        }
    }

    /// `None` if it matters which numbers the agents have, other than by ranges that read only the constants.
    pub(super) fn virtualised(&mut self, expr: &Expr) -> Option<Expr> {
        let constant = |set| Expr::Constant(Value::Agents(set));
        match expr {
            Expr::Constant(Value::Agents(members)) if !members.contains(CHANCE) => {
                self.fixed(expr).map(constant)
            }
            Expr::Apply { operator: Operator::Member, .. } => None,
            Expr::Apply { operator: Operator::Range, .. } => {
                let set = constant(self.fixed(expr)?);
                let is_sound = self.is_faultless(expr)?;
                // A remainder by zero stands for the fault of a range past the last agent.
                let failing = apply(
                    Operator::Arithmetic(vec![nchatl_checker::Arithmetic::Modulo]),
                    vec![number(1), number(0)],
                );
                let test = apply(Operator::Or, vec![is_sound, ascending(vec![failing, number(0)])]);
                Some(apply(Operator::Choice, vec![test, set.clone(), set]))
            }
            Expr::Apply { operator, operands, .. } => Some(apply(
                operator.clone(),
                operands.iter().map(|it| self.virtualised(it)).collect::<Option<_>>()?,
            )),
            _ => Some(expr.clone()),
        }
    }

    /// A condition on the constants that is false, or has a fault, exactly where the expression has one.
    pub(super) fn is_faultless(&self, expr: &Expr) -> Option<Expr> {
        let Expr::Apply { operator, operands, .. } = expr else { return Some(truth(true)) };
        let same = |ty| {
            apply(Operator::Compare(ty, vec![Relation::Equal]), vec![expr.clone(), expr.clone()])
        };
        match operator {
            Operator::Range => {
                let [first, last] = self.ends(operands)?;
                let is_empty =
                    apply(Operator::Not, vec![ascending(vec![first.clone(), last.clone()])]);
                Some(apply(
                    Operator::Or,
                    vec![is_empty, ascending(vec![number(1), first, last, self.count().clone()])],
                ))
            }
            Operator::Sets(_) | Operator::Size => Some(apply(
                Operator::And,
                operands.iter().map(|it| self.is_faultless(it)).collect::<Option<_>>()?,
            )),
            _ if mentions_agents(expr) => None,
            _ => Some(same(if is_truth(expr) { Type::Truth } else { Type::Number })),
        }
    }
}

fn is_truth(expr: &Expr) -> bool {
    match expr {
        Expr::Apply { operator: Operator::Choice, operands, .. } => is_truth(&operands[1]),
        Expr::Apply { operator, .. } => {
            matches!(operator, Operator::Compare(..) | Operator::Not | Operator::And | Operator::Or)
        }
        _ => matches!(expr, Expr::Constant(Value::Truth(_))),
    }
}
