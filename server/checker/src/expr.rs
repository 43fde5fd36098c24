//! Expressions with their names resolved. The caller has checked their types.

mod eval;
mod numeric;
mod regroup;

pub(crate) use eval::Scope;
pub(crate) use regroup::with_regrouped_rules;

use crate::{Coalition, Number};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Number(Number),
    Truth(bool),
    Agents(Coalition),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Number,
    Truth,
    Agents,
}

/// The caller's name for a place in an expression; it comes back in a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site(pub usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Constant(Value),
    Parameter(usize),
    /// The value of one of the state's counters.
    Count(usize),
    Apply {
        operator: Operator,
        operands: Vec<Expr>,
        site: Site,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// Applied from left to right, one between each two operands.
    Arithmetic(Vec<Arithmetic>),
    Negate,
    Abs,
    Floor,
    Ceil,
    Min,
    Max,
    Size,
    /// Its operand, which must be a whole number.
    Whole,
    Compare(Type, Vec<Relation>),
    /// Whether the first operand, a number, is in the second, a set of agents.
    Member,
    Not,
    And,
    Or,
    /// Conditions and values in turn, then the value for when none holds.
    Choice,
    /// The agents from the first operand to the last; with one operand, that agent.
    Range,
    Sets(Vec<SetOperation>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    /// `AtLeast`, but the next relation keeps the same left side: `x in a..b` is `From, AtMost`.
    From,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SetOperation {
    Union,
    Intersection,
    Difference,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fault {
    pub site: Site,
    pub kind: FaultKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum FaultKind {
    DivisionByZero,
    Overflow,
    NotWhole(Number),
    NoSuchAgent(Number),
}

/// Boxed, so that the common case stays small.
pub(crate) type Evaluated<T> = Result<T, Box<Fault>>;

impl Value {
    pub fn ty(&self) -> Type {
        match self {
            Value::Number(_) => Type::Number,
            Value::Truth(_) => Type::Truth,
            Value::Agents(_) => Type::Agents,
        }
    }
}

impl Expr {
    /// An operation, done at once if its operands are constants. One that would fail is kept, for
    /// it is a fault only if evaluation reaches it.
    pub fn apply(operator: Operator, operands: Vec<Expr>, site: Site, agents: i64) -> Expr {
        let is_constant = operands.iter().all(|operand| matches!(operand, Expr::Constant(_)));
        let applied = Expr::Apply { operator, operands, site };
        if is_constant { applied.evaluate(agents).map_or(applied, Expr::Constant) } else { applied }
    }

    /// The value of an expression without parameters or counts.
    pub fn evaluate(&self, agents: i64) -> Result<Value, Fault> {
        Scope::new(agents, &[]).value(self).map_err(|fault| *fault)
    }

    pub fn reads_counts(&self) -> bool {
        self.any(&|part| matches!(part, Expr::Count(_)))
    }

    pub(crate) fn reads_parameters(&self) -> bool {
        self.any(&|part| matches!(part, Expr::Parameter(_)))
    }

    pub(crate) fn reads_parameter(&self, position: usize) -> bool {
        self.any(&|part| matches!(part, Expr::Parameter(read) if *read == position))
    }

    /// Whether it reads a parameter past the first so many.
    pub fn is_beyond(&self, parameters: usize) -> bool {
        self.any(&|part| matches!(part, Expr::Parameter(position) if *position >= parameters))
    }

    /// Whether it has one value, or one fault, wherever it is evaluated.
    pub fn is_closed(&self) -> bool {
        !self.any(&|part| matches!(part, Expr::Count(_) | Expr::Parameter(_)))
    }

    /// Whether a set of agents is part of it.
    pub(crate) fn has_agents(&self) -> bool {
        self.any(&|part| {
            matches!(
                part,
                Expr::Constant(Value::Agents(_))
                    | Expr::Apply {
                        operator: Operator::Range | Operator::Size | Operator::Member,
                        ..
                    }
            )
        })
    }

    fn any(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || self.operands().iter().any(|operand| operand.any(test))
    }

    /// The budget's price for one evaluation.
    pub(crate) fn cost(&self) -> usize {
        let own =
            if let Expr::Constant(Value::Agents(set)) = self { set.ranges().len() } else { 0 };
        1 + own + self.operands().iter().map(Expr::cost).sum::<usize>()
    }

    fn operands(&self) -> &[Expr] {
        if let Expr::Apply { operands, .. } = self { operands } else { &[] }
    }
}

/// A state's parameters, as plain evaluation wants them.
pub(crate) fn parameter_values(parameters: &[i64]) -> Vec<Evaluated<Value>> {
    parameters.iter().map(|&value| Ok(Value::Number(value.into()))).collect()
}
