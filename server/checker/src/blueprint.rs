//! A whole game as the caller gives it, for when its states are not to be listed.

use std::sync::Arc;

use crate::budget::Meter;
use crate::{
    ActionId, Coalition, Domain, Expr, Family, FamilyId, Operator, Relation, Selection, Site, Type,
    Value,
};

#[derive(Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Blueprint {
    pub agents: i64,
    /// One for each family.
    pub domains: Vec<Domain>,
    pub families: Arc<Vec<Family>>,
    /// How many local states there are. An expression reads who is in one as a parameter after
    /// those of its family.
    pub locals: usize,
    /// For each family, its `become` lines.
    pub changes: Vec<Vec<Change>>,
    /// The initial states, if the game is only what they reach.
    pub starts: Option<Vec<Selection>>,
    pub sweep: Option<Sweep>,
}

/// A `become` line. Without members it covers everyone.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Change {
    pub local: usize,
    /// With none, whatever was played.
    pub actions: Option<Vec<ActionId>>,
    pub members: Option<Expr>,
    pub condition: Option<Expr>,
}

/// Makes a blueprint stand for a game for each value of some constants.
///
/// The constants are the first parameters of every family, and no rule changes them. The last
/// family has only them. Agents are *virtual*: agent `v` stands for all those who are in exactly
/// the `ranges` whose bits are set in `v - 1`.
#[derive(Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// As their first and last agents. The first range is everyone.
    pub ranges: Vec<[Expr; 2]>,
    /// The values are valid only where each of these holds, without a fault.
    pub requirements: Vec<Expr>,
    pub most_agents: i64,
}

impl Blueprint {
    pub(crate) fn most_agents(&self) -> i64 {
        self.sweep.as_ref().map_or(self.agents, |sweep| sweep.most_agents)
    }

    /// The first state, with everyone in the first local state.
    pub(crate) fn first_state(&self, meter: &Meter) -> Option<Selection> {
        let (family, values) = self
            .domains
            .iter()
            .enumerate()
            .find_map(|(family, it)| Some((FamilyId(family), it.first(meter)?)))?;
        let everyone = Expr::Constant(Value::Agents(Coalition::between(1, self.agents)));
        let condition = (self.locals > 0).then(|| Expr::Apply {
            operator: Operator::Compare(Type::Agents, vec![Relation::Equal]),
            operands: vec![Expr::Parameter(values.len()), everyone],
            site: Site(0),
        });
        Some(Selection { family, values, condition })
    }

    pub(crate) fn changes_in(&self, family: FamilyId) -> &[Change] {
        self.changes.get(family.0).map_or(&[], Vec::as_slice)
    }

    /// The family that has only the constants of a sweep.
    pub(crate) fn family_of_constants(&self) -> Option<FamilyId> {
        self.sweep.as_ref().map(|_| FamilyId(self.families.len() - 1))
    }

    pub(crate) fn is_of_constants(&self, family: FamilyId) -> bool {
        self.family_of_constants() == Some(family)
    }
}

impl Change {
    pub(crate) fn follows(&self, played: Option<ActionId>) -> bool {
        self.actions
            .as_ref()
            .is_none_or(|actions| played.is_some_and(|played| actions.contains(&played)))
    }
}
