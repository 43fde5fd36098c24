//! What can be wrong with a step.

use crate::{Fault, Number, Stop};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FlawKind {
    Fault(Fault),
    NoRule,
    NoSuchState {
        rule: usize,
        indices: Vec<Number>,
    },
    /// The state could not be validated.
    Undecided(Stop),
}

impl FlawKind {
    /// Whether one change to the spec would mend both.
    pub(crate) fn has_cause_of(&self, other: &FlawKind) -> bool {
        match (self, other) {
            (FlawKind::Fault(a), FlawKind::Fault(b)) => a.site == b.site,
            (FlawKind::NoSuchState { rule: a, .. }, FlawKind::NoSuchState { rule: b, .. }) => {
                a == b
            }
            _ => self == other,
        }
    }
}
