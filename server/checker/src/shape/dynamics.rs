//! The plain evaluation of a shape's rules under one profile. Every other method must agree with
//! it.

use smallvec::SmallVec;

use super::flaw::FlawKind;
use super::layout::Layout;
use super::template::Template;
use crate::expr::Scope;
use crate::{StateId, StateSpace, Stop, Target};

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
                let successor =
                    rule.target.as_ref().map(|target| locate(target, index, scope, self.space));
                return Ok((index, successor.transpose()?));
            }
        }
        Err(FlawKind::NoRule)
    }

    /// The same for a shape without flaws. Should evaluation fail all the same, there is no answer:
    /// a failure must never pass for a truth value.
    pub(crate) fn validated_outcome(
        &self,
        profile: &[i64],
    ) -> Result<(usize, Option<StateId>), Stop> {
        self.outcome(profile).map_err(|_| Stop::Overflow)
    }
}

/// The state that the target of a rule names.
#[inline]
pub(crate) fn locate(
    target: &Target,
    rule: usize,
    scope: Scope<'_>,
    space: &StateSpace,
) -> Result<StateId, FlawKind> {
    let mut indices = SmallVec::<[_; 4]>::new();
    for index in &target.indices {
        indices.push(scope.number(index).map_err(|fault| FlawKind::Fault(*fault))?);
    }
    space
        .find(target.family, &indices)
        .ok_or_else(|| FlawKind::NoSuchState { rule, indices: indices.into_vec() })
}
