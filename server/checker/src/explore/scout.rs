//! Finds the successors of some states, without a numbering of the states.

use std::ops::{ControlFlow, Range};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::clock::Clock;
use super::groundwork::{Groundwork, Plan};
use super::journal::{Journal, MAX_WORDS};
use super::lister::{Lister, MANY_PROFILES};
use crate::budget::Meter;
use crate::expr::Scope;
use crate::route::solve_or_enumerate;
use crate::shape::{Dynamics, HoleValues, Layout, LinearRules};
use crate::state_space::{Packed, Sparse};
use crate::{Budget, Expr, FamilyId, StateSpace, Stop};

/// A table lists every profile once. That pays for up to so many, unless the counts decide the
/// successor and each must be found anyway.
const FEW_PROFILES: f64 = 256.0;

/// The budget's price for keeping a new state.
const STATE_COST: usize = 40;

/// What one scout has worked out of one family.
struct Notes<'a> {
    lister: Lister<'a>,
    journal: Journal,
    clock: Option<Clock<'a>>,
    /// By all holes: the rules that can fire. What the counts decide has been found already.
    live: FxHashMap<HoleValues, Vec<usize>>,
}

/// The successors that had not been reached before.
struct Found<'a> {
    plans: &'a [Plan<'a>],
    reached: &'a [Sparse],
    new: &'a mut IndexMap<FamilyId, Sparse, FxBuildHasher>,
    count: usize,
}

impl Found<'_> {
    #[inline]
    fn add(&mut self, family: FamilyId, indices: impl Iterator<Item = Option<i64>>) {
        if let Some(packed) = self.reached[family.0].pack(indices) {
            self.add_packed(family, &packed);
        }
    }

    #[inline]
    fn add_packed(&mut self, family: FamilyId, packed: &[u64]) {
        if self.reached[family.0].place(packed).is_none() {
            let new = self
                .new
                .entry(family)
                .or_insert_with(|| Sparse::new(self.plans[family.0].domain.bounds()));
            let known = new.len();
            new.insert(packed);
            self.count += new.len() - known;
        }
    }
}

pub(super) struct Scout<'a> {
    plans: &'a [Plan<'a>],
    budget: &'a Budget,
    notes: FxHashMap<FamilyId, Notes<'a>>,
    found: IndexMap<FamilyId, Sparse, FxBuildHasher>,
    /// The words in all its journals.
    written: usize,
}

impl<'a> Scout<'a> {
    pub(super) fn new(plans: &'a [Plan<'a>], budget: &'a Budget) -> Scout<'a> {
        Scout { plans, budget, notes: FxHashMap::default(), found: IndexMap::default(), written: 0 }
    }

    pub(super) fn take_found(&mut self) -> IndexMap<FamilyId, Sparse, FxBuildHasher> {
        std::mem::take(&mut self.found)
    }

    pub(super) fn most_profiles_met(&self) -> f64 {
        self.notes.values().map(|notes| notes.lister.most_profiles_met).fold(0.0, f64::max)
    }

    /// For the families that it has visited, and whose rules are compiled.
    pub(super) fn into_groundwork(self) -> impl Iterator<Item = (FamilyId, Groundwork<'a>)> {
        self.notes.into_iter().filter_map(|(id, Notes { lister, journal, .. })| {
            let Lister { plan, machine, rules, listings, .. } = lister;
            let journals = vec![journal];
            Some((id, Groundwork { plan, machine, rules: rules?, listings, journals }))
        })
    }

    /// Visits the members at these places among those reached, and also gives the steps it took.
    pub(super) fn visit(
        &mut self,
        family: FamilyId,
        mut places: Range<usize>,
        reached: &[Sparse],
        allowance: u64,
    ) -> (Result<(), Stop>, u64) {
        let meter = Budget { steps: allowance, cancel: self.budget.cancel.clone() }.meter();
        let notes = self.notes.entry(family).or_insert_with(|| Notes::new(&self.plans[family.0]));
        let mut found = Found { plans: self.plans, reached, new: &mut self.found, count: 0 };
        let cost = notes.lister.cost();
        let result = places.try_for_each(|place| {
            notes.lister.machine.enter(|values| reached[family.0].write(place, values));
            let before = notes.journal.len();
            let state = reached[family.0].member(place);
            let has_room = self.written < MAX_WORDS;
            if !notes.copy_successors(state, has_room, &mut found, &meter)? {
                notes.add_successors(has_room.then_some(state), &mut found, &meter)?;
            }
            self.written += notes.journal.len() - before;
            meter.spend(cost + STATE_COST * std::mem::take(&mut found.count))
        });
        (result, allowance - meter.left())
    }
}

impl<'a> Notes<'a> {
    fn new(plan: &'a Plan<'a>) -> Notes<'a> {
        let Plan { family, template, domain, holes, .. } = plan;
        let reads_counts = template.rules.iter().any(|rule| rule.target.is_some());
        // Without holes in its rules, all the states with one layout have the same successors.
        let is_shared = holes.len() == template.layout_template.holes;
        let most_profiles = if reads_counts && !is_shared { MANY_PROFILES } else { FEW_PROFILES };
        let mut lister = Lister::new(plan, most_profiles);
        let clock = plan.clock.map(|it| {
            Clock::new(it, family, Sparse::new(domain.bounds()).words(), &mut lister.machine)
        });
        Notes { lister, clock, journal: Journal::default(), live: FxHashMap::default() }
    }

    /// False unless the state has been listed at another time. With room, it goes into the journal too.
    fn copy_successors(
        &mut self,
        state: &[u64],
        has_room: bool,
        found: &mut Found<'_>,
        meter: &Meter,
    ) -> Result<bool, Stop> {
        let family = self.lister.plan.id;
        let members = &found.reached[family.0];
        let Some(clock) = &mut self.clock else { return Ok(false) };
        let Some(entry) = clock.recall(state, members, &self.lister.machine) else {
            return Ok(false);
        };
        meter.spend(entry.len())?;
        self.journal.begin(state);
        for start in entry.step_by(1 + state.len()) {
            let (class, rule, successor) = self.journal.exit_at(start, state.len());
            let mut successor = Packed::from_slice(successor);
            clock.advance(&mut successor, rule, members);
            found.add_packed(family, &successor);
            self.journal.add(class, rule, &successor);
        }
        if has_room {
            self.journal.finish();
        }
        Ok(true)
    }

    /// With the present state in packed form, what a table gives goes into the journal too.
    fn add_successors(
        &mut self,
        mut state: Option<&[u64]>,
        found: &mut Found<'_>,
        meter: &Meter,
    ) -> Result<(), Stop> {
        let plan = self.lister.plan;
        self.journal.begin(state.unwrap_or_default());
        let is_listed = self.lister.list(meter, |exit| {
            let indices = exit.indices.iter().copied().map(Some);
            match found.reached[exit.family.0].pack(indices) {
                None => state = None,
                Some(packed) => {
                    found.add_packed(exit.family, &packed);
                    if state.is_some() {
                        self.journal.add(exit.class, exit.rule, &packed);
                    }
                }
            }
            Some(())
        })?;
        if !is_listed {
            return self.add_without_table(found, meter);
        }
        if let Some(state) = state {
            let start = self.journal.len() + state.len();
            self.journal.finish();
            if let Some(clock) = &mut self.clock {
                clock.remember(state, &found.reached[plan.id.0], start..self.journal.len());
            }
        }
        Ok(())
    }

    fn add_without_table(&mut self, found: &mut Found<'_>, meter: &Meter) -> Result<(), Stop> {
        self.lister.fill_holes(self.lister.holes.len());
        let Some(listing) = self.lister.listing() else { return Ok(()) };
        let Lister { plan, machine, hole_values, .. } = &self.lister;
        if !self.live.contains_key(&hole_values[..]) {
            let live = self.survey(&listing.layout, found, meter)?;
            self.live.insert(hole_values[..].into(), live);
        }
        let live = &self.live[&hole_values[..]];
        let rules = live.iter().filter_map(|&rule| plan.family.rules.get(rule));
        for target in rules.flat_map(|rule| &rule.target).filter(|target| !target.reads_counts()) {
            meter.spend(target.indices.iter().map(Expr::cost).sum())?;
            found.add(
                target.family,
                target.indices.iter().map(|index| whole(machine.scope(), index)),
            );
        }
        Ok(())
    }

    /// The rules that can fire in the present state. Adds the successors that the counts decide.
    fn survey(
        &self,
        layout: &Layout,
        found: &mut Found<'_>,
        meter: &Meter,
    ) -> Result<Vec<usize>, Stop> {
        let Plan { template, agents, route, .. } = self.lister.plan;
        let scope = Scope::new(*agents, &self.lister.hole_values);
        let dynamics = Dynamics { template, layout, scope, space: &StateSpace::default() };
        let polytope = layout.everyone.polytope(layout, meter)?;
        let mut is_live = vec![false; template.rules.len()];
        let exits = std::cell::RefCell::new(
            |rule: usize, indices: &mut dyn Iterator<Item = Option<i64>>| {
                is_live[rule] = true;
                template.rules[rule]
                    .target
                    .iter()
                    .for_each(|target| found.add(target.family, &mut *indices));
                meter.spend(STATE_COST * std::mem::take(&mut found.count))
            },
        );
        let solve = || {
            let mut rules = LinearRules::new(dynamics, meter)?.map_err(|_| Stop::OverBudget)?;
            rules.for_each_exit(
                &polytope.rows(layout, &layout.everyone),
                meter,
                &mut |rule, indices| {
                    exits.borrow_mut()(
                        rule,
                        &mut indices.iter().map(|&index| index.try_into().ok()),
                    )?;
                    Ok(ControlFlow::Continue(()))
                },
            )
        };
        let enumerate = || {
            let visited = polytope.for_each(layout, meter, &mut |profile| {
                meter.spend(template.cost)?;
                let counts: SmallVec<[_; 8]> = layout.counts(profile).collect();
                let scope = Scope { counts: &counts, ..scope };
                let mut guards =
                    template.rules.iter().map(|rule| scope.allows(rule.guard.as_ref())).enumerate();
                if let Some((rule, Ok(_))) = guards.find(|(_, holds)| *holds != Ok(false)) {
                    let indices =
                        template.rules[rule].target.iter().flat_map(|target| &target.indices);
                    exits.borrow_mut()(rule, &mut indices.map(|index| whole(scope, index)))?;
                }
                Ok(ControlFlow::Continue(()))
            });
            visited.map(drop)
        };
        let cost = layout.everyone.profile_count(layout) * template.cost as f64;
        solve_or_enumerate(*route, cost..cost, meter, Some(solve), enumerate)?;
        Ok((0..is_live.len()).filter(|&rule| is_live[rule]).collect())
    }
}

fn whole(scope: Scope<'_>, index: &Expr) -> Option<i64> {
    scope.number(index).ok()?.as_whole()?.try_into().ok()
}
