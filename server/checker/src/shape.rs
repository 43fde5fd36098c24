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
mod table;
mod template;

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

pub(crate) use dynamics::{Dynamics, locate};
pub use flaw::FlawKind;
pub(crate) use group::{Class, ClassSizes, Group};
pub(crate) use layout::{Layout, Profile};
pub(crate) use line::{Line, Piece};
pub(crate) use linearise::LinearRules;
pub(crate) use survey::{Survey, survey};
pub(crate) use table::{CompiledRules, Exit, ProfileClasses, Table};
pub(crate) use template::{HoleValues, LayoutKey, LayoutTemplate, Template, split};

use crate::budget::Price;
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
    pub counted_successors: SmallVec<[Range<u32>; 2]>,
    /// Present if the rules read a single quantity.
    pub line: Option<Line>,
    /// Present if each state lists its successors, one for each of these classes. The template is
    /// then the whole family, and its holes are the state's parameters.
    pub classes: Option<ProfileClasses>,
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
        let Survey { live, counted_successors, line, nonlinear_rule, .. } = survey;
        let live = live.into_iter().collect();
        let counted_successors = cover(counted_successors);
        Shape {
            template,
            holes,
            layout,
            live,
            counted_successors,
            line,
            classes: None,
            nonlinear_rule,
            price,
            verdicts: Memo::with_capacity(MAX_VERDICTS),
        }
    }

    /// The shape of the states that list their successors with one table.
    pub(crate) fn listed(
        whole: Arc<Template>,
        layout: Arc<Layout>,
        classes: ProfileClasses,
    ) -> Shape {
        let survey = Survey { live: (0..whole.rules.len()).collect(), ..Survey::default() };
        Shape {
            classes: Some(classes),
            ..Shape::new(whole, Arc::new([]), layout, survey, Price::default())
        }
    }

    /// Whether the counts decide where the rule leads.
    pub(crate) fn is_counted(&self, rule: usize) -> bool {
        self.template.rules[rule].target.is_some()
    }
}
