//! The values of a sweep, sorted by what comes of them. They are the states of a family whose
//! parameters are the constants, so they are counted and described as any states are.

use std::sync::Arc;

use nchatl_checker::{
    Arithmetic, Budget, Checker, Expr, FamilyId, Operator, Relation, Site, Slice, States, Type,
    Value, Vocabulary,
};

use super::{Counts, Over, Task, tries};
use crate::Spec;
use crate::numbered::Numbered;

/// A share of the agents is whole at multiples of these, which no description would otherwise try.
const PERIODS: [i64; 5] = [10, 20, 25, 50, 100];

/// Factors of two constants that majorities and quorums bring about, although no line of the spec has them.
const SLOPES: [[i64; 2]; 8] = [[1, 2], [2, 1], [1, 3], [3, 1], [1, -2], [2, -1], [2, 3], [3, 2]];

/// A comparison of the two constants, each with its factor.
fn slope(factors: [i64; 2]) -> Expr {
    let side = |position: usize| Expr::Apply {
        operator: Operator::Arithmetic(vec![Arithmetic::Multiply]),
        operands: vec![
            Expr::Constant(Value::Number(factors[position].into())),
            Expr::Parameter(position),
        ],
        site: Site(0),
    };
    let operator = Operator::Compare(Type::Number, vec![Relation::AtMost]);
    Expr::Apply { operator, operands: vec![side(0), side(1)], site: Site(0) }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Holds,
    Fails,
    Invalid,
    Unknown,
}

pub(super) struct Outcomes {
    checker: Checker,
    family: FamilyId,
    /// For each kind.
    sets: [States; 4],
    /// The same, as sets that are quick to count where the values are numbered.
    tried: [nchatl_checker::StateSet; 4],
    /// Comparisons of the constants that a description is likely to need.
    pub hints: Vec<Expr>,
    /// Why the unknown values were not even tried, if they were not.
    pub refusal: Option<String>,
    budget: Budget,
    slice: Option<Slice>,
}

impl Task<'_> {
    /// A game whose states are the values.
    pub(super) fn values_as_spec(&self) -> Spec {
        let parameters =
            self.over.iter().map(|over| format!("{}: {}..{}", over.name, over.low, over.high));
        self.spec
            .aside(format!("agents 1 state values[{}]", parameters.collect::<Vec<_>>().join(", ")))
    }
}

impl Outcomes {
    pub(super) fn new(
        checker: Checker,
        family: FamilyId,
        sets: [States; 4],
        budget: Budget,
    ) -> Outcomes {
        let tried = sets.each_ref().map(|set| checker.board().set_of(set));
        Outcomes {
            checker,
            family,
            sets,
            tried,
            hints: Vec::new(),
            refusal: None,
            budget,
            slice: None,
        }
    }

    pub(super) fn totals(&self) -> Counts {
        let [holds, fails, invalid, unknown] =
            self.sets.each_ref().map(|set| set.count().expect("values are no crowd"));
        Counts { holds, fails, invalid, unknown }
    }

    pub(super) fn example(&self, kind: Kind) -> Option<Vec<i64>> {
        Some(self.checker.board().space().parameters(self.sets[kind as usize].first()?))
    }

    /// What the ordinary checker says of values that are invalid or unknown.
    pub(super) fn reason(&self, task: &Task<'_>, kind: Kind, values: &[i64]) -> Option<String> {
        match kind {
            Kind::Holds | Kind::Fails => None,
            Kind::Unknown if self.refusal.is_some() => self.refusal.clone(),
            _ => tries::check(task, values).1,
        }
    }

    pub(super) fn condition(&self, task: &Task<'_>, kind: Kind) -> Option<String> {
        let board = self.checker.board();
        let set = Arc::new(board.set_of(&self.sets[kind as usize]));
        let remainder = |(position, period): (usize, i64)| Expr::Apply {
            operator: Operator::Arithmetic(vec![Arithmetic::Modulo]),
            operands: vec![Expr::Parameter(position), Expr::Constant(Value::Number(period.into()))],
            site: Site(0),
        };
        let periods: Vec<_> = (0..task.over.len())
            .flat_map(|position| PERIODS.map(|period| (position, period)))
            .map(remainder)
            .collect();
        let describe = |more: &[Expr]| {
            let vocabulary = Vocabulary::new(
                board.space(),
                self.family,
                Vec::new(),
                more.iter().chain(&self.hints).chain(&periods),
            );
            self.checker.describe(self.family, vocabulary, [&set, &set], &self.budget).ok()?
        };
        let description = describe(&[])
            .or_else(|| (task.over.len() == 2).then(|| describe(&SLOPES.map(slope)))?)?;
        Some(Numbered::unbuilt(&task.values_as_spec()).condition(FamilyId(0), &description, false))
    }

    /// For a block of the values of one or two constants.
    pub(super) fn within(&mut self, block: &[(i64, i64)]) -> Option<Counts> {
        if self.budget.cancel.is_cancelled() {
            return None;
        }
        let board = self.checker.board();
        if board.space().is_numbered() {
            return Some(self.within_numbered(block));
        }
        if self.slice.is_none() {
            let axes: Vec<_> = (0..block.len()).collect();
            self.slice = Some(
                board
                    .slice(self.family, vec![0; block.len()], &axes, &self.sets, &self.budget)
                    .ok()?,
            );
        }
        let slice = self.slice.as_mut()?;
        let [holds, fails, invalid, unknown] =
            [0, 1, 2, 3].map(|set| slice.count(set, block).into());
        Some(Counts { holds, fails, invalid, unknown })
    }

    fn within_numbered(&self, block: &[(i64, i64)]) -> Counts {
        let space = self.checker.board().space();
        let (last, earlier) = block.split_last().expect("there is a constant");
        let rows =
            earlier.first().map_or(vec![None], |&(low, high)| (low..=high).map(Some).collect());
        let index = |row: Option<i64>, value: i64| {
            let values: Vec<_> = row.into_iter().chain([value]).map(Into::into).collect();
            space.find(self.family, &values).expect("the block is inside").index()
        };
        let runs: Vec<_> =
            rows.into_iter().map(|row| index(row, last.0)..index(row, last.1) + 1).collect();
        let [holds, fails, invalid, unknown] = self
            .tried
            .each_ref()
            .map(|set| runs.iter().map(|run| set.count_in(run.clone())).sum::<usize>().into());
        Counts { holds, fails, invalid, unknown }
    }

    /// The intervals of one constant where it holds; `None` if they are more than `most`.
    pub(super) fn ranges(&mut self, over: &Over, most: usize) -> Option<Vec<(i64, i64)>> {
        let mut ranges = Vec::new();
        let mut start = self.first_from(over.low, over.high, true)?;
        while start <= over.high {
            let end = self.first_from(start, over.high, false)?;
            ranges.push((start, end - 1));
            start = self.first_from(end, over.high, true).filter(|_| ranges.len() <= most)?;
        }
        Some(ranges)
    }

    /// The first value up to `high` at which it `holds`, or does not; `high + 1` if there is none.
    fn first_from(&mut self, mut low: i64, high: i64, holds: bool) -> Option<i64> {
        let mut found = high + 1;
        // Steps double until one has such a value, and then halve.
        let mut step = 0;
        while low < found {
            let end = (low + step).min(low + (found - low - 1) / 2);
            let holding = self.within(&[(low, end)])?.holds;
            if holding == if holds { 0u64 } else { end.abs_diff(low) + 1 }.into() {
                low = end + 1;
                step = (2 * step + 1).min(super::LARGEST_VALUE);
            } else {
                found = end;
            }
        }
        Some(found)
    }
}
