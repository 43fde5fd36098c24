//! What a term can come to, over all values of the variables, reachable or not.
//!
//! The answers only leave out rules that would be dead, so "it may" is always safe.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use crate::draft::{Domain, Draft};
use crate::term::{Agent, Kind, Operator, Term};

/// The parts of terms that one question, and all the questions of an import, may evaluate.
const QUESTION_STEPS: usize = 200_000;
const TOTAL_STEPS: usize = 30_000_000;

/// Both ends are included. False is 0 and true is 1; a named value or an action is its index.
type Interval = (i128, i128);

/// Stands for any size beyond it, and for what may be a fraction. Two of them multiply safely.
const FAR: i128 = 1 << 62;
const ANYTHING: Interval = (-FAR, FAR);

/// What the search can fix: a variable, or what an agent plays.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Unknown {
    Variable(usize, Option<usize>),
    Action(usize),
}

/// The least and the greatest value, for any values of the variables. `own` is the agent meant.
pub(crate) fn range(draft: &Draft, term: &Term, own: Option<usize>) -> Interval {
    Search::new(draft, own).interval(term)
}

/// The value of a constant term, unless it divides by zero or is far too large.
pub(crate) fn value(draft: &Draft, term: &Term, own: Option<usize>) -> Option<i64> {
    let (low, high) = range(draft, term, own);
    (low == high).then_some(low as i64)
}

/// The steps that are left for questions.
pub(crate) struct Effort(Cell<usize>);

impl Effort {
    pub(crate) fn new() -> Effort {
        Effort(Cell::new(TOTAL_STEPS))
    }

    /// False only if no values of the variables and no actions make all the conditions true.
    pub(crate) fn may_hold(&self, draft: &Draft, conditions: &[&Term], own: Option<usize>) -> bool {
        let allowed = QUESTION_STEPS.min(self.0.get());
        let mut left = allowed;
        let may_hold = Search::new(draft, own).may_hold(conditions, &mut left);
        self.0.set(self.0.get() - (allowed - left));
        may_hold
    }
}

struct Search<'a> {
    draft: &'a Draft,
    own: Option<usize>,
    /// What is left of each unknown so far; for a list, as places in it.
    narrowed: FxHashMap<Unknown, Interval>,
    /// One that the latest evaluation could not do without.
    open: Option<Unknown>,
}

fn verdict(surely: bool, possibly: bool) -> Interval {
    (surely.into(), possibly.into())
}

fn hull(values: impl IntoIterator<Item = i128>) -> Interval {
    let (low, high) =
        values.into_iter().fold((FAR, -FAR), |(low, high), it| (low.min(it), high.max(it)));
    if low <= -FAR || high >= FAR || low > high { ANYTHING } else { (low, high) }
}

/// For an operation that is greatest and least at the ends of its operands.
fn at_corners(left: Interval, right: Interval, apply: fn(i128, i128) -> i128) -> Interval {
    if left == ANYTHING || right == ANYTHING {
        return ANYTHING;
    }
    hull(
        [left.0, left.1]
            .into_iter()
            .flat_map(|one| [right.0, right.1].map(|other| apply(one, other))),
    )
}

impl<'a> Search<'a> {
    fn new(draft: &'a Draft, own: Option<usize>) -> Search<'a> {
        Search { draft, own, narrowed: FxHashMap::default(), open: None }
    }

    /// Halves one unknown after another, until the intervals decide.
    fn may_hold(&mut self, conditions: &[&Term], steps: &mut usize) -> bool {
        let Some(left) = steps.checked_sub(conditions.iter().map(|it| it.size).sum()) else {
            return true;
        };
        *steps = left;
        self.open = None;
        if self.junction(conditions.iter().copied(), false).1 == 0 {
            return false;
        }
        let Some(unknown) = self.open else { return true };
        let (low, high) = self.left_of(unknown);
        let middle = (low + high).div_euclid(2);
        let may_hold = [(low, middle), (middle + 1, high)].into_iter().any(|half| {
            self.narrowed.insert(unknown, half);
            self.may_hold(conditions, steps)
        });
        self.narrowed.insert(unknown, (low, high));
        may_hold
    }

    fn left_of(&mut self, unknown: Unknown) -> Interval {
        if let Some(&left) = self.narrowed.get(&unknown) {
            return left;
        }
        match unknown {
            // The place past the last action is for playing none.
            Unknown::Action(agent) => (0, self.draft.agents[agent].actions.len() as i128),
            Unknown::Variable(variable, index) => match &self.draft.variables[variable].domain {
                Domain::Truth => (0, 1),
                Domain::Values(values) => (0, values.len() as i128 - 1),
                Domain::Range(low, high) => {
                    (range(self.draft, low, index).0, range(self.draft, high, index).1)
                }
            },
        }
    }

    fn read(&mut self, unknown: Unknown) -> Interval {
        let left = self.left_of(unknown);
        if left.0 < left.1 {
            self.open.get_or_insert(unknown);
        }
        left
    }

    fn agent(&self, agent: Agent) -> usize {
        let own = || self.own.expect("a term about `Own` is evaluated for an agent");
        match agent {
            Agent::Own => own(),
            Agent::Named(agent) => agent,
            Agent::Listed(table) => self.draft.tables[table].entries[own()].1 as usize,
        }
    }

    fn interval(&mut self, term: &Term) -> Interval {
        let before = self.open;
        let point = |value: i128| (value, value);
        let interval = match &term.kind {
            Kind::Number(number) => point((*number).into()),
            Kind::Truth(truth) => point((*truth).into()),
            Kind::Value(index) | Kind::Agent(index) => point(*index as i128),
            Kind::Constant(constant) => point(self.draft.constants[*constant].value.into()),
            Kind::Entry(table, agent) => {
                point(self.draft.tables[*table].entries[self.agent(*agent)].1.into())
            }
            Kind::Variable(variable, index) => {
                let (low, high) =
                    self.read(Unknown::Variable(*variable, index.map(|it| self.agent(it))));
                match &self.draft.variables[*variable].domain {
                    Domain::Values(values) => {
                        hull(values[low as usize..=high as usize].iter().map(|&it| it as i128))
                    }
                    _ => (low, high),
                }
            }
            Kind::Plays(action, agent) => {
                let agent = self.agent(*agent);
                let (low, high) = self.read(Unknown::Action(agent));
                let place = self.draft.agents[agent].actions.binary_search(action);
                let possibly = place.is_ok_and(|place| (low..=high).contains(&(place as i128)));
                verdict(possibly && low == high, possibly)
            }
            Kind::Shared(..) => ANYTHING,
            Kind::Apply(operator, operands) => self.apply(*operator, operands),
        };
        if interval.0 == interval.1 {
            self.open = before;
        }
        interval
    }

    /// An operand that comes to `deciding` decides it.
    fn junction<'t>(
        &mut self,
        operands: impl Iterator<Item = &'t Term>,
        deciding: bool,
    ) -> Interval {
        let mut so_far = verdict(!deciding, !deciding);
        for operand in operands {
            match self.interval(operand) {
                (low, high) if low != high => so_far = (0, 1),
                (value, _) if value == deciding.into() => return (value, value),
                _ => {}
            }
        }
        so_far
    }

    fn fold(&mut self, operands: &[Term], apply: fn(i128, i128) -> i128) -> Interval {
        let intervals = operands.iter().map(|operand| self.interval(operand));
        intervals.reduce(|left, right| at_corners(left, right, apply)).unwrap_or(ANYTHING)
    }

    fn apply(&mut self, operator: Operator, operands: &[Term]) -> Interval {
        match operator {
            Operator::And => self.junction(operands.iter(), false),
            Operator::Or => self.junction(operands.iter(), true),
            Operator::Not => at_corners((1, 1), self.interval(&operands[0]), |one, it| one - it),
            Operator::Negative => {
                at_corners((0, 0), self.interval(&operands[0]), |zero, it| zero - it)
            }
            Operator::AsNumber => self.interval(&operands[0]),
            Operator::Sum => self.fold(operands, |left, right| left + right),
            Operator::Product => self.fold(operands, |left, right| left * right),
            Operator::Min => self.fold(operands, i128::min),
            Operator::Max => self.fold(operands, i128::max),
            Operator::Truncate | Operator::Floor => self.rounded(operator, &operands[0]),
            Operator::Ratio => ANYTHING,
            Operator::ForAll(_) => (0, 1),
            Operator::Choice => match self.interval(&operands[0]) {
                (1, _) => self.interval(&operands[1]),
                (_, 0) => self.interval(&operands[2]),
                _ => {
                    let yes = self.interval(&operands[1]);
                    let no = self.interval(&operands[2]);
                    hull([yes.0, yes.1, no.0, no.1])
                }
            },
            comparison => self.compare(comparison, operands),
        }
    }

    fn rounded(&mut self, operator: Operator, ratio: &Term) -> Interval {
        let [dividend, divisor] = ratio.row(Operator::Ratio) else { return ANYTHING };
        let dividend = self.interval(dividend);
        let divisor = self.interval(divisor);
        match operator {
            _ if (divisor.0..=divisor.1).contains(&0) => ANYTHING,
            Operator::Truncate => at_corners(dividend, divisor, |left, right| left / right),
            _ => at_corners(dividend, divisor, |left, right| {
                (left * right.signum()).div_euclid(right.abs())
            }),
        }
    }

    fn compare(&mut self, comparison: Operator, sides: &[Term]) -> Interval {
        let left = self.interval(&sides[0]);
        let right = self.interval(&sides[1]);
        let (low, high) = at_corners(left, right, |left, right| left - right);
        let may_be_equal = (low..=high).contains(&0);
        match comparison {
            Operator::Equal => verdict(may_be_equal && low == high, may_be_equal),
            Operator::Unequal => verdict(!may_be_equal, !may_be_equal || low != high),
            Operator::Less => verdict(high < 0, low < 0),
            Operator::AtMost => verdict(high <= 0, low <= 0),
            Operator::Greater => verdict(low > 0, high > 0),
            _ => verdict(low >= 0, high >= 0),
        }
    }
}
