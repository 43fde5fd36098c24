//! What exploring works out about a family, and building the game then need not work out again.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::journal::Journal;
use crate::budget::Price;
use crate::compiled::Machine;
use crate::expr::with_regrouped_rules;
use crate::shape::{CompiledRules, Layout, LayoutKey, ProfileClasses, Table, Template, split};
use crate::{Domain, Expr, Family, FamilyId, Route};

/// What all scouts need of one family.
pub(crate) struct Plan<'a> {
    pub family: Family,
    pub template: Arc<Template>,
    pub holes: Vec<Expr>,
    /// See [`Template::whole`].
    pub whole: Arc<Template>,
    pub(super) id: FamilyId,
    /// The position of its clock.
    pub(super) clock: Option<usize>,
    pub(super) domain: &'a Domain,
    pub(super) agents: i64,
    pub(super) route: Route,
}

impl<'a> Plan<'a> {
    pub(crate) fn has_clock(&self) -> bool {
        self.clock.is_some()
    }

    pub(super) fn new(
        id: FamilyId,
        family: &Family,
        domain: &'a Domain,
        agents: i64,
        route: Route,
    ) -> Plan<'a> {
        let mut machine = Machine::new(domain.bounds(), family.counters.len(), agents, true);
        let family =
            with_regrouped_rules(family, &mut |part| machine.program.translate(part).is_some());
        let (template, holes) = split(&family);
        let whole = Arc::new(template.whole(&family, id, domain.bounds().len()));
        let clock = super::clock::find(id, &family, domain);
        Plan {
            family,
            template: Arc::new(template),
            holes,
            whole,
            id,
            clock,
            domain,
            agents,
            route,
        }
    }
}

pub(crate) struct Listing {
    pub layout: Arc<Layout>,
    /// What making the layout took.
    pub price: Price,
    pub table: Option<(Table, ProfileClasses)>,
}

/// `None` where an `actions` line has a fault.
pub(crate) type Listings = FxHashMap<LayoutKey, Option<Listing>>;

/// Every scout compiles the rules in the same way, so the tables of all suit the machine of any.
pub(crate) struct Groundwork<'a> {
    pub plan: &'a Plan<'a>,
    pub machine: Machine,
    pub rules: CompiledRules,
    pub listings: Listings,
    pub journals: Vec<Journal>,
}
