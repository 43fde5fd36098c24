//! What states have in common once their parameters are filled in: who may play what, which rules
//! can fire, and the quickest way to tell which one does. A game validates each shape once.

mod cases;
mod dynamics;
mod flaw;
mod group;
mod interval;
mod layout;
mod line;
mod linearise;
mod polytope;
mod survey;
mod template;

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

pub(crate) use dynamics::{Dynamics, locate};
pub use flaw::FlawKind;
pub(crate) use group::{ClassSizes, Group};
pub(crate) use layout::{Layout, Profile};
pub(crate) use line::Line;
pub(crate) use linearise::LinearRules;
pub(crate) use survey::{Survey, survey};
pub(crate) use template::{HoleValues, LayoutTemplate, Template, split};

use crate::StateSpace;
use crate::budget::Price;
use crate::expr::Scope;
use crate::memo::Memo;
use survey::cover;

/// Endless edits would otherwise leave endless questions behind.
const MAX_VERDICTS: usize = 256;

pub(crate) struct Shape {
    pub template: Arc<Template>,
    pub holes: HoleValues,
    pub layout: Arc<Layout>,
    /// The rules that fire under some profile, in order.
    pub live: SmallVec<[usize; 4]>,
    /// Covers every successor that the counts decide; empty if there are none.
    pub spread: SmallVec<[Range<u32>; 2]>,
    /// Present if the rules read a single quantity.
    pub line: Option<Line>,
    pub nonlinear_rule: Option<usize>,
    /// What its survey took.
    pub price: Price,
    /// What the solver has found, by the two sides and the exits that meet the goal. It outlives
    /// operators and, with the shape, edits.
    pub verdicts: Memo<(ClassSizes, u128), bool>,
}

impl Shape {
    pub(crate) fn new(
        template: Arc<Template>,
        holes: HoleValues,
        layout: Arc<Layout>,
        survey: Survey,
        price: Price,
    ) -> Shape {
        let Survey { live, spread, line, nonlinear_rule, .. } = survey;
        let (live, spread) = (live.into_iter().collect(), cover(spread));
        Shape {
            template,
            holes,
            layout,
            live,
            spread,
            line,
            nonlinear_rule,
            price,
            verdicts: Memo::with_capacity(MAX_VERDICTS),
        }
    }

    pub(crate) fn dynamics<'a>(&'a self, space: &'a StateSpace, agents: i64) -> Dynamics<'a> {
        Dynamics { template: &self.template, layout: &self.layout, scope: Scope::new(agents, &self.holes), space }
    }

    /// Whether the counts decide where the rule leads.
    pub(crate) fn is_counted(&self, rule: usize) -> bool {
        self.template.rules[rule].target.is_some()
    }
}
