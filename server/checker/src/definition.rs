//! A state declaration as the caller gives it.

use crate::{CHANCE, Expr, FamilyId, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActionId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PropositionId(pub usize);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Family {
    pub labels: Vec<Label>,
    pub offers: Vec<Offer>,
    pub counters: Vec<Counter>,
    /// With none, each member loops.
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub propositions: Vec<PropositionId>,
    pub condition: Option<Expr>,
}

/// An `actions` line. Without members it covers everyone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Offer {
    pub actions: Vec<ActionId>,
    pub members: Option<Expr>,
    pub condition: Option<Expr>,
}

/// `#action of members`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Counter {
    pub action: ActionId,
    pub of: Option<Expr>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rule {
    pub guard: Option<Expr>,
    /// With none, the state loops.
    pub target: Option<Target>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub family: FamilyId,
    pub indices: Vec<Expr>,
}

impl Offer {
    pub(crate) fn is_to_chance(&self) -> bool {
        matches!(&self.members, Some(Expr::Constant(Value::Agents(members))) if members.contains(CHANCE))
    }
}

impl Target {
    pub(crate) fn reads_counts(&self) -> bool {
        self.indices.iter().any(Expr::reads_counts)
    }
}
