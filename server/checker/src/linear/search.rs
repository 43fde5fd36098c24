//! A point that satisfies a Boolean combination of constraints. It solves what is assumed so
//! far, and splits only on a disjunction that the solution violates.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::{Condition, Conditions, Node};
use super::form::{Form, Point};
use super::omega::solve;
use crate::budget::Meter;
use crate::{Stop, with_stack};

/// A point that satisfies `rows` and `goal`.
pub(crate) fn find(
    conditions: &mut Conditions,
    rows: &[Form],
    goal: Condition,
    meter: &Meter,
) -> Result<Option<Point>, Stop> {
    find_accepted(conditions, rows, goal, meter, |_, _| Ok(None))
}

/// Like `find`, but `object` may reject a point with a region around it, of which the search then
/// keeps out.
pub(crate) fn find_accepted(
    conditions: &mut Conditions,
    rows: &[Form],
    goal: Condition,
    meter: &Meter,
    object: impl FnMut(&mut Conditions, &Point) -> Result<Option<Vec<Form>>, Stop>,
) -> Result<Option<Point>, Stop> {
    if goal == Condition::FALSE {
        return Ok(None);
    }
    let mut search = Search {
        conditions,
        meter,
        object,
        rows: rows.to_vec(),
        open: Vec::new(),
        learned: Vec::new(),
    };
    search.assume(goal)?;
    match search.solve()? {
        Some(point) => search.improve(point),
        None => Ok(None),
    }
}

struct Search<'a, F> {
    conditions: &'a mut Conditions,
    meter: &'a Meter,
    object: F,
    rows: Vec<Form>,
    /// Disjunctions that are assumed, the innermost last.
    open: Vec<Condition>,
    /// The outsides of rejected regions. They outlive the branch that met them.
    learned: Vec<Condition>,
}

impl<F: FnMut(&mut Conditions, &Point) -> Result<Option<Vec<Form>>, Stop>> Search<'_, F> {
    fn assume(&mut self, condition: Condition) -> Result<(), Stop> {
        let mut pending = vec![condition];
        let mut seen = FxHashSet::default();
        while let Some(condition) = pending.pop() {
            self.meter.spend(4)?;
            match &self.conditions.nodes()[condition.node()] {
                Node::AtLeastZero(form) => self.rows.push(signed(form, condition)),
                Node::All(_) if condition.is_negated() => self.open.push(condition),
                Node::All(parts) => pending.extend(parts.iter().filter(|&&part| seen.insert(part))),
            }
        }
        Ok(())
    }

    fn solve(&self) -> Result<Option<Point>, Stop> {
        let variables = self.conditions.variables();
        self.meter.spend(variables * self.rows.len() / 4)?;
        let mut point =
            solve(self.conditions.with_definitions(&self.rows)?, variables, self.meter)?;
        if let Some(point) = &mut point {
            self.conditions.complete(point, 0)?;
        }
        Ok(point)
    }

    /// Goes on from a solution of the assumed rows.
    fn improve(&mut self, point: Point) -> Result<Option<Point>, Stop> {
        let Some(violated) = self.violated(&point)? else { return Ok(Some(point)) };
        let options = match &self.conditions.nodes()[violated.node()] {
            Node::All(parts) if violated.is_negated() => parts.iter().map(|&part| !part).collect(),
            _ => vec![violated],
        };
        for option in options {
            let rows = self.rows.len();
            let open = self.open.len();
            self.assume(option)?;
            let point = self.solve()?;
            let was_possible = point.is_some();
            if let Some(point) = point
                && let Some(found) = with_stack(|| self.improve(point))?
            {
                return Ok(Some(found));
            }
            self.rows.truncate(rows);
            self.open.truncate(open);
            // Later options need not search this one's region again.
            if was_possible
                && matches!(self.conditions.nodes()[option.node()], Node::AtLeastZero(_))
            {
                self.assume(!option)?;
            }
        }
        Ok(None)
    }

    fn violated(&mut self, point: &Point) -> Result<Option<Condition>, Stop> {
        let mut truth = Truth::new(self.conditions, point, self.meter);
        for &condition in self.open.iter().rev().chain(&self.learned) {
            if !truth.of(condition)? {
                return Ok(Some(condition));
            }
        }
        let Some(region) = (self.object)(self.conditions, point)? else { return Ok(None) };
        let inside: Vec<_> =
            region.into_iter().map(|row| self.conditions.at_least_zero(row)).collect();
        self.learned.push(!self.conditions.all(inside));
        Ok(self.learned.last().copied())
    }
}

pub(crate) fn holds_at(
    conditions: &Conditions,
    goal: Condition,
    point: &[i128],
    meter: &Meter,
) -> Result<bool, Stop> {
    Truth::new(conditions, point, meter).of(goal)
}

/// Whether `goal` holds when `facts` do. They must settle every constraint in it.
pub(crate) fn holds_given(
    conditions: &Conditions,
    goal: Condition,
    facts: impl Iterator<Item = Condition>,
    meter: &Meter,
) -> Result<bool, Stop> {
    let known = facts.map(|fact| (fact.node(), !fact.is_negated())).collect();
    Truth { conditions, point: &[], meter, known }.of(goal)
}

fn signed(form: &Form, condition: Condition) -> Form {
    if condition.is_negated() { form.clone().opposite() } else { form.clone() }
}

/// The truth of conditions at one point.
pub(super) struct Truth<'a> {
    conditions: &'a Conditions,
    point: &'a [i128],
    meter: &'a Meter,
    known: FxHashMap<usize, bool>,
}

impl<'a> Truth<'a> {
    pub(super) fn new(
        conditions: &'a Conditions,
        point: &'a [i128],
        meter: &'a Meter,
    ) -> Truth<'a> {
        Truth { conditions, point, meter, known: FxHashMap::default() }
    }

    fn of(&mut self, condition: Condition) -> Result<bool, Stop> {
        self.meter.spend(3)?;
        let holds =
            match (&self.conditions.nodes()[condition.node()], self.known.get(&condition.node())) {
                (_, Some(&holds)) => holds,
                (Node::AtLeastZero(form), None) => form.at(self.point)? >= 0,
                (Node::All(parts), None) => {
                    let holds = with_stack(|| self.first_false(parts))?.is_none();
                    self.known.insert(condition.node(), holds);
                    holds
                }
            };
        Ok(holds != condition.is_negated())
    }

    fn first_false(&mut self, parts: &[Condition]) -> Result<Option<Condition>, Stop> {
        for &part in parts {
            if !self.of(part)? {
                return Ok(Some(part));
            }
        }
        Ok(None)
    }

    /// Rows that hold at the point and imply `condition`, which must hold there.
    pub(super) fn reasons(&mut self, condition: Condition) -> Result<Vec<Form>, Stop> {
        let mut rows = Vec::new();
        let mut pending = vec![condition];
        let mut seen = FxHashSet::default();
        while let Some(condition) = pending.pop() {
            match &self.conditions.nodes()[condition.node()] {
                _ if !seen.insert(condition) => {}
                Node::AtLeastZero(form) => rows.push(signed(form, condition)),
                Node::All(parts) if condition.is_negated() => {
                    pending.extend(self.first_false(parts)?.map(|part| !part))
                }
                Node::All(parts) => pending.extend(parts),
            }
        }
        Ok(rows)
    }
}
