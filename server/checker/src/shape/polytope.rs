//! Lemma 1: the profiles of a group are the whole points of a polytope.
//!
//! The lemma bounds the agents on each set E of options by those who have a legal option in E.
//! Turned around: at least those whose legal options all lie in E are on E. Only unions of
//! overlapping classes' options need saying, since the other sets' bounds are sums of theirs.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use super::Group;
use crate::budget::Meter;
use crate::linear::Form;
use crate::shape::Layout;
use crate::{Stop, with_stack};

pub(crate) struct Polytope {
    sizes: Vec<i64>,
    /// For each option, the fewest and the most on it.
    bounds: Vec<(i64, i64)>,
    /// For each role, sets of several options with the fewest on them together.
    floors: Vec<Vec<(Vec<usize>, i64)>>,
}

type Visit<'a> = dyn FnMut(&[i64]) -> Result<ControlFlow<()>, Stop> + 'a;

impl Group {
    pub(crate) fn polytope(&self, layout: &Layout, meter: &Meter) -> Result<Polytope, Stop> {
        let mut kinds = vec![BTreeMap::<&[usize], i64>::new(); layout.roles.len()];
        for class in self
            .classes
            .iter()
            .filter(|class| class.options.len() < layout.roles[class.role].options.len())
        {
            *kinds[class.role].entry(&class.options).or_default() += class.size;
        }
        let floors = kinds
            .iter()
            .zip(&layout.roles)
            .map(|(kinds, role)| floors(kinds, role.options.len(), meter));
        Ok(Polytope {
            sizes: self.sizes.clone(),
            bounds: self.option_bounds(layout),
            floors: floors.collect::<Result<_, _>>()?,
        })
    }
}

/// `kinds` gives the number of agents with each set of legal options, out of `options` in all.
fn floors(
    kinds: &BTreeMap<&[usize], i64>,
    options: usize,
    meter: &Meter,
) -> Result<Vec<(Vec<usize>, i64)>, Stop> {
    let mut pending: Vec<_> =
        kinds.keys().filter(|kind| kind.len() > 1).map(|kind| kind.to_vec()).collect();
    let mut seen: BTreeSet<_> = pending.iter().cloned().collect();
    let mut floors = Vec::new();
    while let Some(set) = pending.pop() {
        meter.spend(200 + 4 * options * kinds.len())?;
        let mut confined = 0;
        for (kind, size) in kinds {
            let outside: Vec<_> =
                kind.iter().copied().filter(|option| set.binary_search(option).is_err()).collect();
            if outside.is_empty() {
                confined += size;
            } else if outside.len() < kind.len() && set.len() + outside.len() < options {
                let mut union = [&set[..], &outside].concat();
                union.sort_unstable();
                if seen.insert(union.clone()) {
                    pending.push(union);
                }
            }
        }
        floors.push((set, confined));
    }
    Ok(floors)
}

impl Polytope {
    /// The polytope as constraints over the layout's variables.
    pub(crate) fn rows(&self, layout: &Layout, group: &Group) -> Vec<Form> {
        let at_least = |options: &[usize], least: i64| {
            let form = layout.form(options, group);
            Form { constant: form.constant - i128::from(least), ..form }
        };
        let mut rows: Vec<_> = self
            .floors
            .iter()
            .flatten()
            .map(|(options, least)| at_least(options, *least))
            .collect();
        for (option, &(least, most)) in self.bounds.iter().enumerate() {
            rows.push(at_least(&[option], least));
            // Implied by the rest, but an equation is easier to solve with than to discover.
            if least == most {
                rows.push(at_least(&[option], most).negated());
            }
        }
        rows
    }

    /// Visits each profile until told to stop; with a single variable, in its order.
    pub(crate) fn for_each(
        &self,
        layout: &Layout,
        meter: &Meter,
        visit: &mut Visit<'_>,
    ) -> Result<ControlFlow<()>, Stop> {
        Walk { polytope: self, layout, meter, profile: vec![0; self.bounds.len()], visit }.role(0)
    }
}

struct Walk<'a, 'v> {
    polytope: &'a Polytope,
    layout: &'a Layout,
    meter: &'a Meter,
    profile: Vec<i64>,
    visit: &'a mut Visit<'v>,
}

impl Walk<'_, '_> {
    fn role(&mut self, role: usize) -> Result<ControlFlow<()>, Stop> {
        match self.layout.roles.get(role) {
            Some(next) => self.option(role, next.options.end - 1, self.polytope.sizes[role]),
            None => (self.visit)(&self.profile),
        }
    }

    /// Shares `left` agents among the role's options up to `option`.
    fn option(&mut self, role: usize, option: usize, left: i64) -> Result<ControlFlow<()>, Stop> {
        let Polytope { bounds, floors, .. } = self.polytope;
        let earlier = &bounds[self.layout.roles[role].options.start..option];
        self.meter.spend(1 + earlier.len() + floors[role].len())?;
        if earlier.is_empty() {
            self.profile[option] = left;
            let is_met = |(options, least): &(Vec<usize>, i64)| {
                options.iter().map(|&it| self.profile[it]).sum::<i64>() >= *least
            };
            return if floors[role].iter().all(is_met) {
                with_stack(|| self.role(role + 1))
            } else {
                Ok(ControlFlow::Continue(()))
            };
        }
        let (needed, room) = earlier.iter().fold((0, 0i64), |(needed, room), (least, most)| {
            (needed + least, room.saturating_add(*most))
        });
        for count in bounds[option].0.max(left - room)..=bounds[option].1.min(left - needed) {
            self.profile[option] = count;
            if with_stack(|| self.option(role, option - 1, left - count))?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

#[cfg(test)]
mod tests;
