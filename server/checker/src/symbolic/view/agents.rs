//! The cells of a family's view: the agents, split by all that the view tells apart.

use super::{FamilyView, MAX_RANGES, ViewKey};
use crate::budget::Meter;
use crate::symbolic::Symbolic;
use crate::symbolic::cells::{Cell, Size, overlaps, total};
use crate::symbolic::form::{Form, Test};
use crate::symbolic::numbers::Obstacle;
use crate::{Coalition, Expr, FamilyId, Offer, Value};

impl Symbolic {
    pub(super) fn add_cells(
        &self,
        view: &mut FamilyView,
        id: FamilyId,
        key: &ViewKey,
        meter: &Meter,
    ) -> Result<(), Obstacle> {
        let classes = &key.classes.0;
        let most_of = |class: &Coalition| {
            if self.blueprint.sweep.is_some() { self.blueprint.most_agents() } else { class.size() }
        };
        let cell = |class: &Coalition, size| Cell {
            class: class.clone(),
            local: None,
            ranges: 0,
            size,
            most: most_of(class),
        };
        let size_of = |class: &Coalition| match self.blueprint.sweep {
            Some(_) => total(
                self.weights
                    .iter()
                    .filter(|(agent, _)| class.contains(*agent))
                    .map(|(_, size)| size),
            ),
            None => Size::Fixed(class.size()),
        };
        let extra = key.ranges.iter().filter(|(family, _)| *family == id).map(|(_, range)| range);
        let ranges: indexmap::IndexSet<_> =
            self.distinctions[id.0].ranges.iter().chain(extra).cloned().collect();
        let mut cells = Vec::new();
        if self.blueprint.locals > 0 {
            for (index, class) in classes.iter().enumerate() {
                let mut sum = Form::default();
                for local in 0..self.blueprint.locals {
                    let counter = self
                        .order
                        .counter(index * self.blueprint.locals + local, most_of(class))?;
                    view.variables.push(counter);
                    sum = sum.plus(&Form::of(counter, 0), 1)?;
                    cells.push(Cell { local: Some(local), ..cell(class, Size::Counter(counter)) });
                }
                // One counter is never read, so that the sum of a whole class is a constant, and short.
                let first = view.variables.len() - self.blueprint.locals;
                let mut others = view.variables[first..].to_vec();
                others.remove(self.unread_local);
                cells[index * self.blueprint.locals + self.unread_local].size =
                    Size::Rest(size_of(class).into(), others);
                let adds_up = view.translator(self, meter).atom(|it| {
                    let size = it.size(&size_of(class))?;
                    it.arithmetic.compare(&size, Test::Zero, &it.arithmetic.form(sum))
                });
                view.domain.push(adds_up?);
            }
        } else if ranges.is_empty()
            || self.blueprint.sweep.is_some()
            || classes.iter().all(|class| class.size() == 1)
        {
            cells.extend(classes.iter().map(|class| cell(class, size_of(class))));
        } else {
            let reads_more = |end: &Expr| end.reads_counts() || end.has_agents();
            if ranges.len() > MAX_RANGES {
                return Err(Obstacle::TooManyRanges(MAX_RANGES));
            }
            if ranges.iter().flatten().any(reads_more) {
                return Err(Obstacle::NotLinear(None));
            }
            let stretches: Vec<_> = classes
                .iter()
                .flat_map(|class| class.ranges().iter().map(move |&range| (class, range)))
                .collect();
            let fixed = stretches.iter().map(|&(_, (low, high))| {
                [low, high].map(|end| Expr::Constant(Value::Number(end.into())))
            });
            let all: Vec<_> = ranges.iter().cloned().chain(fixed).collect();
            for (combination, size) in
                overlaps(&mut view.translator(self, meter), &all, &self.declared[id.0])?
            {
                let stretch =
                    stretches.get((combination >> ranges.len()).trailing_zeros() as usize);
                let varying = combination as u32 & ((1 << ranges.len()) - 1);
                cells.extend(
                    stretch.map(|(class, _)| Cell { ranges: varying, ..cell(class, size) }),
                );
            }
            view.ranges = ranges.into_iter().collect();
        }
        if self.blueprint.families[id.0].offers.iter().any(Offer::is_to_chance) {
            cells.push(Cell { most: 1, ..cell(&Coalition::chance(), Size::Fixed(1)) });
        }
        view.cells = cells;
        Ok(())
    }
}
