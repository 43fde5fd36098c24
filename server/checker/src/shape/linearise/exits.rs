//! Every rule that can fire, with every list of indices that its target can have.

use std::ops::ControlFlow;

use super::LinearRules;
use crate::budget::Meter;
use crate::linear::{Condition, Form, find, holds_at};
use crate::shape::cases::{Algebra, Cases};
use crate::{Stop, with_stack};

/// It is given a rule and indices, and may skip the rest of that rule.
type Visit<'a> = dyn FnMut(usize, &[i128]) -> Result<ControlFlow<()>, Stop> + 'a;

impl LinearRules<'_> {
    /// Visits the exits of the `profiles`, leaving out those with a fault. A rule whose target
    /// reads no count has no indices here.
    pub(crate) fn for_each_exit(
        &mut self,
        profiles: &[Form],
        meter: &Meter,
        visit: &mut Visit<'_>,
    ) -> Result<(), Stop> {
        let mut reached = Condition::TRUE;
        for (number, rule) in self.rules.iter().enumerate() {
            reached = self.algebra.conditions.all([reached, !rule.fault]);
            let mut fires = vec![reached, rule.holds];
            let indices = rule.target.as_ref().map_or(&[][..], |target| &target.indices);
            fires.extend(rule.target.as_ref().map(|target| !target.fault));
            for index in indices {
                fires.push(self.algebra.is_whole(index)?);
            }
            let fires = self.algebra.conditions.all(fires);
            let mut search = Search {
                algebra: &mut self.algebra,
                profiles,
                indices,
                rule: number,
                chosen: Vec::new(),
                meter,
                visit,
            };
            if let Some(point) = search.example(fires)? {
                let _ = search.below(fires, point)?;
            }
            reached = self.algebra.conditions.all([reached, !rule.holds]);
        }
        Ok(())
    }
}

struct Search<'a, 'b, 'v> {
    algebra: &'b mut Algebra<'a>,
    profiles: &'b [Form],
    indices: &'b [Cases],
    rule: usize,
    /// The values of the first indices.
    chosen: Vec<i128>,
    meter: &'b Meter,
    visit: &'b mut Visit<'v>,
}

impl Search<'_, '_, '_> {
    fn example(&mut self, condition: Condition) -> Result<Option<Vec<i128>>, Stop> {
        find(&mut self.algebra.conditions, self.profiles, condition, self.meter)
    }

    /// The values of the remaining indices where `condition` holds, as it does at `point`.
    fn below(&mut self, condition: Condition, point: Vec<i128>) -> Result<ControlFlow<()>, Stop> {
        let Some(index) = self.indices.get(self.chosen.len()) else {
            return (self.visit)(self.rule, &self.chosen);
        };
        // Each value that is found splits the range that it was found in.
        let mut pending = vec![(self.algebra.range(index)?, Some(point))];
        while let Some(((low, high), point)) = pending.pop() {
            let point = match point {
                Some(point) => Some(point),
                None if low > high => None,
                None => self
                    .between(condition, index, (low, high))
                    .and_then(|within| self.example(within))?,
            };
            let Some(point) = point else { continue };
            let value = self.value_at(index, &point)?;
            let with_value = self.between(condition, index, (value, value))?;
            self.chosen.push(value);
            if with_stack(|| self.below(with_value, point))?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            self.chosen.pop();
            pending.extend([((value + 1, high), None), ((low, value - 1), None)]);
        }
        Ok(ControlFlow::Continue(()))
    }

    fn between(
        &mut self,
        condition: Condition,
        index: &Cases,
        (low, high): (i128, i128),
    ) -> Result<Condition, Stop> {
        let parts = [
            condition,
            self.algebra.at_least(index, low)?,
            !self.algebra.at_least(index, high + 1)?,
        ];
        Ok(self.algebra.conditions.all(parts))
    }

    fn value_at(&self, index: &Cases, point: &[i128]) -> Result<i128, Stop> {
        for (when, case) in index {
            if holds_at(&self.algebra.conditions, *when, point, self.meter)? {
                return Ok(case.form.at(point)? / case.denominator);
            }
        }
        unreachable!("one case applies at each profile")
    }
}
