//! A shape's rules as conditions of linear arithmetic over the profile, where they are that.

mod exits;
mod extremes;
mod landing;
mod reader;

use super::Dynamics;
use super::cases::{Algebra, Cases, Obstacle};
use crate::budget::Meter;
use crate::linear::Condition;
use crate::{FamilyId, Stop};
use reader::Reader;

pub(crate) struct LinearRules<'a> {
    pub algebra: Algebra<'a>,
    /// Up to the first rule that always fires.
    pub rules: Vec<LinearRule>,
    dynamics: Dynamics<'a>,
}

pub(crate) struct LinearRule {
    pub holds: Condition,
    /// Where evaluating the guard fails.
    pub(super) fault: Condition,
    pub(super) target: Option<LinearTarget>,
}

pub(super) struct LinearTarget {
    pub family: FamilyId,
    pub indices: Vec<Cases>,
    /// Where evaluating an index fails, other than by a fraction as its result.
    pub fault: Condition,
}

impl<'a> LinearRules<'a> {
    /// The inner error is the first rule that is not linear.
    pub(crate) fn new(
        dynamics: Dynamics<'a>,
        meter: &Meter,
    ) -> Result<Result<LinearRules<'a>, usize>, Stop> {
        let mut reader = Reader::new(dynamics, meter);
        let mut rules = Vec::new();
        for (index, rule) in dynamics.template.rules.iter().enumerate() {
            match reader.rule(rule) {
                Ok(rule) => rules.push(rule),
                Err(Obstacle::NotLinear) => return Ok(Err(index)),
                Err(Obstacle::Stop(stop)) => return Err(stop),
            }
            if rules[index].holds == Condition::TRUE {
                break;
            }
        }
        Ok(Ok(LinearRules { algebra: reader.algebra, rules, dynamics }))
    }
}
