//! Sets of states that depend on one further state, the *probe*, which steps leave alone.
//!
//! One fixpoint can then say, for every state at once, what is won if play must keep clear of it.
//! A crowd has no probe.

use std::sync::Arc;

use super::diagram::Diagram;
use super::form::{Form, Test};
use super::{Diagrams, Symbolic};
use crate::arena::Connective;
use crate::budget::Meter;
use crate::{FamilyId, Stop};

impl Symbolic {
    /// The set whose only state is the probe.
    pub(super) fn probe(self: &Arc<Self>, meter: &Meter) -> Result<Diagrams, Stop> {
        let mut parts = Vec::new();
        for family in 0..self.declared.len() {
            let mut is_probe = self.cube([(self.order.probe_family, family as i128)].into_iter());
            for variable in self.parameter_variables(FamilyId(family)) {
                let difference = Form::of(variable, 0).plus(&Form::of(variable.probe(), 0), -1)?;
                let is_same = difference.diagram(Test::Zero, &self.order, meter)?;
                is_probe = is_probe.and(&is_same, meter)?;
            }
            parts.push(is_probe);
        }
        Ok(self.set(&self.base, parts))
    }

    /// Everything if the probe is one of these states, and otherwise nothing.
    pub(super) fn if_probe_in(
        self: &Arc<Self>,
        states: &Diagrams,
        meter: &Meter,
    ) -> Result<Diagrams, Stop> {
        self.if_inhabited(&self.probe(meter)?.join(Connective::And, states, meter)?, meter)
    }

    /// Everything for the probes with which the set has a state, and nothing for the others.
    pub(super) fn if_inhabited(
        self: &Arc<Self>,
        set: &Diagrams,
        meter: &Meter,
    ) -> Result<Diagrams, Stop> {
        let is_of_state = |level| !self.order.is_of_probe(self.order.owner(level));
        let mut any = self.order.constant(false);
        for part in &set.exact(meter)?.parts {
            any = any.or(&part.exists(&is_of_state, meter)?, meter)?;
        }
        Ok(self.set(&self.base, vec![any; set.parts.len()]))
    }

    /// The states that are in the set when they are themselves the probe.
    pub(super) fn as_own_probe(
        self: &Arc<Self>,
        set: &Diagrams,
        meter: &Meter,
    ) -> Result<Diagrams, Stop> {
        self.for_some_probe(set, || self.probe(meter), meter)
    }

    /// The set when this member of a family is the probe.
    pub(super) fn with_probe(
        self: &Arc<Self>,
        set: &Diagrams,
        (family, values): (FamilyId, &[i64]),
        meter: &Meter,
    ) -> Result<Diagrams, Stop> {
        self.for_some_probe(set, || self.if_probe_in(&self.only(family, values), meter), meter)
    }

    /// The states of both sets, for some probe. The second is made only if the first depends on it.
    fn for_some_probe(
        self: &Arc<Self>,
        set: &Diagrams,
        other: impl FnOnce() -> Result<Diagrams, Stop>,
        meter: &Meter,
    ) -> Result<Diagrams, Stop> {
        let is_of_probe = |level| self.order.is_of_probe(self.order.owner(level));
        if !set.parts.iter().flat_map(Diagram::levels).any(is_of_probe) {
            return Ok(set.clone());
        }
        let other = other()?;
        let pairs = set.parts.iter().zip(&other.parts);
        let parts = pairs.map(|(own, other)| own.and_exists(other, &is_of_probe, meter));
        Ok(self.set(&self.base, parts.collect::<Result<_, _>>()?))
    }
}
