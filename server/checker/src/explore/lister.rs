//! Lists the successors of one state after another, with a table for each layout that it meets.

use std::sync::Arc;

use super::groundwork::{Listing, Listings, Plan};
use crate::budget::Meter;
use crate::compiled::{Machine, Prepared};
use crate::expr::{Evaluated, Scope};
use crate::shape::{CompiledRules, Exit, Layout, LayoutKey};
use crate::{Route, Stop, Value};

/// No table is made of more profiles than this.
pub(crate) const MANY_PROFILES: f64 = 300_000.0;

/// For one family. The present state is the one that its machine has entered.
pub(crate) struct Lister<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub machine: Machine,
    pub(super) holes: Vec<Prepared<'a>>,
    pub(super) hole_values: Vec<Evaluated<Value>>,
    pub(super) rules: Option<CompiledRules>,
    pub(super) listings: Listings,
    /// That of the state that was last listed.
    key: LayoutKey,
    most_profiles: f64,
    /// The most profiles that a state has had.
    pub(super) most_profiles_met: f64,
}

impl<'a> Lister<'a> {
    /// A layout with more than `most_profiles` gets no table.
    pub(crate) fn new(plan: &'a Plan<'a>, most_profiles: f64) -> Lister<'a> {
        let Plan { family, whole, domain, route, .. } = plan;
        let mut machine = Machine::new(
            domain.bounds(),
            family.counters.len(),
            plan.agents,
            *route != Route::Enumeration,
        );
        let may_list = matches!(route, Route::Fastest | Route::Table);
        Lister {
            plan,
            rules: may_list.then(|| CompiledRules::new(&whole.rules, &mut machine)).flatten(),
            holes: plan.holes.iter().map(|hole| machine.prepare(hole)).collect(),
            machine,
            hole_values: Vec::new(),
            listings: Listings::default(),
            key: LayoutKey::default(),
            most_profiles,
            most_profiles_met: 0.0,
        }
    }

    /// The budget's price for entering a state.
    pub(crate) fn cost(&self) -> usize {
        4 + self.machine.cost() + self.holes.iter().map(Prepared::cost).sum::<usize>()
    }

    /// Visits where each class of profiles leads from the present state. False if it has no table,
    /// or the rules go wrong there, or `visit` gives `None`.
    #[inline]
    pub(crate) fn list(
        &mut self,
        meter: &Meter,
        visit: impl FnMut(Exit<'_>) -> Option<()>,
    ) -> Result<bool, Stop> {
        self.hole_values.clear();
        self.fill_holes(self.plan.template.layout_template.holes);
        self.key.refill(&self.hole_values);
        let listing = match self.listings.get_mut(&self.key) {
            Some(listing) => listing,
            None => {
                let listing = self.new_listing(meter)?;
                self.listings.entry(self.key.clone()).or_insert(listing)
            }
        };
        let table = listing.as_mut().and_then(|listing| listing.table.as_mut());
        let Some(((table, _), rules)) = table.zip(self.rules.as_ref()) else { return Ok(false) };
        meter.spend(table.cost())?;
        Ok(table.list(rules, &mut self.machine, visit).is_some())
    }

    /// Of the state that was last listed; `None` if an `actions` line has a fault there.
    pub(crate) fn listing(&self) -> Option<&Listing> {
        self.listings.get(&self.key)?.as_ref()
    }

    pub(super) fn fill_holes(&mut self, count: usize) {
        let missing = self.holes[..count].iter().skip(self.hole_values.len());
        self.hole_values.extend(missing.map(|hole| self.machine.value(hole)));
    }

    fn new_listing(&mut self, meter: &Meter) -> Result<Option<Listing>, Stop> {
        let Plan { template, agents, .. } = self.plan;
        meter.spend(200)?;
        let scope = Scope::new(*agents, &self.hole_values);
        let (layout, price) =
            meter.measure(|| Layout::new(&template.layout_template, scope, meter));
        let Ok(layout) = layout? else { return Ok(None) };
        let profiles = layout.everyone.profile_count(&layout);
        self.most_profiles_met = self.most_profiles_met.max(profiles);
        let rules = self.rules.as_ref().filter(|_| profiles <= self.most_profiles);
        let table = rules.map(|rules| rules.table(&layout, &mut self.machine, usize::MAX, meter));
        Ok(Some(Listing { table: table.transpose()?.flatten(), layout: Arc::new(layout), price }))
    }
}
