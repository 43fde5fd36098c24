//! The step that some states have in common, and the plain evaluation of their rules.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::catalogue::Holes;
use super::survey::{Survey, cover};
use super::template::Template;
use super::{FlawKind, Layout, Line, Target};
use crate::expr::Scope;
use crate::step::Verdicts;
use crate::{StateId, StateSpace};

pub(crate) struct Shape {
    pub template: Arc<Template>,
    pub holes: Holes,
    pub layout: Arc<Layout>,
    /// The rules that fire under some profile, in order.
    pub live: SmallVec<[usize; 4]>,
    /// Covers every successor that the counts decide; empty if there are none.
    pub spread: SmallVec<[Range<u32>; 2]>,
    /// Present if the rules read a single quantity.
    pub line: Option<Line>,
    pub nonlinear_rule: Option<usize>,
    /// The steps that its survey took.
    pub cost: usize,
    pub verdicts: Verdicts,
}

impl Shape {
    pub(super) fn new(
        template: Arc<Template>,
        holes: Holes,
        layout: Arc<Layout>,
        survey: Survey,
        cost: usize,
    ) -> Shape {
        let Survey { live, spread, line, nonlinear_rule, .. } = survey;
        let (live, spread) = (live.into_iter().collect(), cover(spread));
        Shape { template, holes, layout, live, spread, line, nonlinear_rule, cost, verdicts: Verdicts::default() }
    }

    pub(super) fn dynamics<'a>(&'a self, space: &'a StateSpace, agents: i64) -> Dynamics<'a> {
        Dynamics { template: &self.template, layout: &self.layout, scope: Scope::new(agents, &self.holes), space }
    }

    /// Whether the counts decide where the rule leads.
    pub(crate) fn is_counted(&self, rule: usize) -> bool {
        self.template.rules[rule].target.is_some()
    }
}

/// All that is needed to follow a profile through a shape's rules.
#[derive(Clone, Copy)]
pub(crate) struct Dynamics<'a> {
    pub template: &'a Template,
    pub layout: &'a Layout,
    pub scope: Scope<'a>,
    pub space: &'a StateSpace,
}

impl Dynamics<'_> {
    /// The rule that fires, and its successor if the counts decide it.
    pub(crate) fn outcome(&self, profile: &[i64]) -> Result<(usize, Option<StateId>), FlawKind> {
        let counts: SmallVec<[_; 8]> = self.layout.counts(profile).collect();
        let scope = Scope { counts: &counts, ..self.scope };
        for (index, rule) in self.template.rules.iter().enumerate() {
            if scope.allows(rule.guard.as_ref()).map_err(|fault| FlawKind::Fault(*fault))? {
                let successor = rule.target.as_ref().map(|target| locate(target, index, scope, self.space));
                return Ok((index, successor.transpose()?));
            }
        }
        Err(FlawKind::NoRule)
    }
}

/// The state that the target of a rule names.
#[inline]
pub(super) fn locate(target: &Target, rule: usize, scope: Scope<'_>, space: &StateSpace) -> Result<StateId, FlawKind> {
    let mut indices = SmallVec::<[_; 4]>::new();
    for index in &target.indices {
        indices.push(scope.number(index).map_err(|fault| FlawKind::Fault(*fault))?);
    }
    space.find(target.family, &indices).ok_or_else(|| FlawKind::NoSuchState { rule, indices: indices.into_vec() })
}
