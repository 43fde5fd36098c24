//! Formulas of the spec to be.

#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Truth(bool),
    /// A label, and for a family of them the agent whose it is.
    Label(usize, Option<usize>),
    /// The state is this sink.
    At(usize),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Box<[Formula; 2]>),
    Ability(Ability, Temporal, Vec<Formula>),
}

#[derive(Clone, Debug)]
pub(crate) struct Ability {
    pub who: Who,
    /// `[[C]]`, and not `<<C>>`.
    pub is_dual: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Who {
    Agents(Vec<usize>),
    Coalition(usize),
}

/// `Until` has two operands, and the others one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Temporal {
    Next,
    Eventually,
    Always,
    Until,
}

impl Temporal {
    pub(crate) fn unary(written: &str) -> Option<Temporal> {
        match written {
            "X" => Some(Temporal::Next),
            "F" => Some(Temporal::Eventually),
            "G" => Some(Temporal::Always),
            _ => None,
        }
    }
}

impl Formula {
    /// `join` of the operands, or the only one.
    pub(crate) fn row(join: fn(Vec<Formula>) -> Formula, operands: Vec<Formula>) -> Formula {
        <[Formula; 1]>::try_from(operands).map_or_else(join, |[only]| only)
    }

    pub(crate) fn operands(&self) -> &[Formula] {
        match self {
            Formula::Truth(_) | Formula::Label(..) | Formula::At(_) => &[],
            Formula::Not(operand) => std::slice::from_ref(operand),
            Formula::Implies(sides) => &sides[..],
            Formula::And(operands) | Formula::Or(operands) | Formula::Ability(.., operands) => {
                operands
            }
        }
    }

    pub(crate) fn is_temporal(&self) -> bool {
        matches!(self, Formula::Ability(..)) || self.operands().iter().any(Formula::is_temporal)
    }

    /// A sink has no labels, and is its own only successor.
    pub(crate) fn holds_at_sink(&self, sink: usize) -> bool {
        let holds = |operand: &Formula| operand.holds_at_sink(sink);
        match self {
            Formula::Truth(truth) => *truth,
            Formula::Label(..) => false,
            Formula::At(other) => *other == sink,
            Formula::Not(operand) => !holds(operand),
            Formula::And(operands) => operands.iter().all(holds),
            Formula::Or(operands) => operands.iter().any(holds),
            Formula::Implies(sides) => !holds(&sides[0]) || holds(&sides[1]),
            Formula::Ability(.., operands) => operands.last().is_some_and(holds),
        }
    }

    /// The same everywhere else, and `wanted` at the sink.
    pub(crate) fn with_verdict_at(self, sink: usize, wanted: bool) -> Formula {
        match wanted {
            _ if self.holds_at_sink(sink) == wanted => self,
            true => Formula::Or(vec![self, Formula::At(sink)]),
            false => Formula::And(vec![self, Formula::Not(Box::new(Formula::At(sink)))]),
        }
    }
}
