//! Typed expressions of the spec to be. Building one simplifies it.

use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// As many as a spec may have once it is written out.
pub(crate) const MAX_PARTS: usize = 2_000_000;

/// Each bracket in a model may hold an operator and its operand.
pub(crate) const MAX_DEPTH: usize = 2 * crate::tokens::MAX_NESTING;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Number,
    Truth,
    /// A named value.
    Value,
}

/// The indices are into the lists of a `Draft`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Agent {
    /// The one that the enclosing binder or `let` is about.
    Own,
    Named(usize),
    /// The one that this table gives for `Own`.
    Listed(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Not,
    And,
    Or,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Sum,
    Negative,
    Product,
    /// Exact division.
    Ratio,
    Floor,
    /// Rounds toward zero.
    Truncate,
    Min,
    Max,
    /// The operands are a condition and two branches.
    Choice,
    /// 1 or 0, for a truth value.
    AsNumber,
    /// It holds for every member of this coalition.
    ForAll(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Number(i64),
    Truth(bool),
    Value(usize),
    Constant(usize),
    Agent(usize),
    /// A table's entry for an agent.
    Entry(usize, Agent),
    /// An array has an agent as its index.
    Variable(usize, Option<Agent>),
    /// The agent plays this action.
    Plays(usize, Agent),
    /// A `let`, with its argument if it has one.
    Shared(usize, Option<Agent>),
    Apply(Operator, Vec<Term>),
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Node {
    hash: u64,
    pub sort: Sort,
    /// How many parts it has when written out.
    pub size: usize,
    pub depth: usize,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Term(Rc<Node>);

impl Hash for Term {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.hash);
    }
}

impl std::ops::Deref for Term {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl Operator {
    /// The comparison that either language writes so.
    pub(crate) fn comparison(written: &str) -> Option<Operator> {
        Some(match written {
            "=" | "==" => Operator::Equal,
            "<>" | "!=" => Operator::Unequal,
            "<" => Operator::Less,
            "<=" => Operator::AtMost,
            ">" => Operator::Greater,
            ">=" => Operator::AtLeast,
            _ => return None,
        })
    }

    /// For a comparison, the one that holds exactly when it does not.
    pub(crate) fn opposite(self) -> Option<Operator> {
        use Operator::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
        let pairs = [[Equal, Unequal], [Less, AtLeast], [Greater, AtMost]];
        pairs.iter().find_map(|pair| Some(pair[1 - pair.iter().position(|&it| it == self)?]))
    }
}

impl Term {
    pub(crate) fn new(sort: Sort, kind: Kind) -> Term {
        let operands = match &kind {
            Kind::Apply(_, operands) => &operands[..],
            _ => &[],
        };
        let size = operands.iter().fold(1, |size: usize, it| size.saturating_add(it.size));
        let depth = operands.iter().map(|it| it.depth + 1).max().unwrap_or(0);
        Term(Rc::new(Node { hash: FxBuildHasher.hash_one(&kind), sort, size, depth, kind }))
    }

    pub(crate) fn number(number: i64) -> Term {
        Term::new(Sort::Number, Kind::Number(number))
    }

    pub(crate) fn truth(truth: bool) -> Term {
        Term::new(Sort::Truth, Kind::Truth(truth))
    }

    pub(crate) fn arithmetic(operator: Operator, operands: Vec<Term>) -> Term {
        match (operator, &operands[..]) {
            (Operator::Sum | Operator::Product | Operator::Min | Operator::Max, [only]) => {
                only.clone()
            }
            (Operator::Negative, [only]) if matches!(only.kind, Kind::Number(1..)) => {
                let Kind::Number(number) = only.kind else { unreachable!("it was just matched") };
                Term::number(-number)
            }
            _ => Term::new(Sort::Number, Kind::Apply(operator, operands)),
        }
    }

    pub(crate) fn is(&self, truth: bool) -> bool {
        self.kind == Kind::Truth(truth)
    }

    pub(crate) fn operands(&self) -> &[Term] {
        match &self.kind {
            Kind::Apply(_, operands) => operands,
            _ => &[],
        }
    }

    pub(crate) fn operator(&self) -> Option<Operator> {
        match self.kind {
            Kind::Apply(operator, _) => Some(operator),
            _ => None,
        }
    }

    /// The operands if this is such a row, and else the term alone.
    pub(crate) fn row(&self, operator: Operator) -> &[Term] {
        if self.operator() == Some(operator) { self.operands() } else { std::slice::from_ref(self) }
    }

    /// The same operator over other operands, as it is.
    pub(crate) fn with_operands(&self, change: impl FnMut(&Term) -> Term) -> Term {
        match &self.kind {
            Kind::Apply(operator, operands) => {
                Term::new(self.sort, Kind::Apply(*operator, operands.iter().map(change).collect()))
            }
            _ => self.clone(),
        }
    }

    pub(crate) fn any_part(&self, test: &impl Fn(&Kind) -> bool) -> bool {
        test(&self.kind) || self.operands().iter().any(|operand| operand.any_part(test))
    }

    pub(crate) fn is_constant(&self) -> bool {
        !self.any_part(&|kind| matches!(kind, Kind::Variable(..) | Kind::Plays(..)))
    }

    pub(crate) fn not(&self) -> Term {
        let kind = match &self.kind {
            Kind::Truth(truth) => Kind::Truth(!truth),
            Kind::Apply(Operator::Not, operands) => return operands[0].clone(),
            _ => match self.operator().and_then(Operator::opposite) {
                Some(opposite) => Kind::Apply(opposite, self.operands().to_vec()),
                None => Kind::Apply(Operator::Not, vec![self.clone()]),
            },
        };
        Term::new(Sort::Truth, kind)
    }

    pub(crate) fn all(operands: impl IntoIterator<Item = Term>) -> Term {
        Term::junction(Operator::And, operands)
    }

    pub(crate) fn any(operands: impl IntoIterator<Item = Term>) -> Term {
        Term::junction(Operator::Or, operands)
    }

    fn junction(operator: Operator, operands: impl IntoIterator<Item = Term>) -> Term {
        let neutral = operator == Operator::And;
        let mut kept = IndexSet::<Term, FxBuildHasher>::default();
        for operand in operands {
            if operand.is(!neutral) {
                return operand;
            }
            kept.extend(operand.row(operator).iter().filter(|it| !it.is(neutral)).cloned());
        }
        match kept.len() {
            0 => Term::truth(neutral),
            1 => kept[0].clone(),
            _ => Term::new(Sort::Truth, Kind::Apply(operator, kept.into_iter().collect())),
        }
    }

    /// The two sides have the same sort.
    pub(crate) fn compare(operator: Operator, left: Term, right: Term) -> Term {
        let is_equal = operator == Operator::Equal;
        match (&left.kind, &right.kind) {
            (Kind::Truth(truth), _) if *truth == is_equal => right,
            (Kind::Truth(_), _) => right.not(),
            (_, Kind::Truth(_)) => Term::compare(operator, right, left),
            _ => Term::new(Sort::Truth, Kind::Apply(operator, vec![left, right])),
        }
    }

    /// The two branches have the same sort.
    pub(crate) fn choice(condition: Term, yes: Term, no: Term) -> Term {
        match (&condition.kind, &yes.kind, &no.kind) {
            _ if yes == no => yes,
            (Kind::Truth(true), ..) => yes,
            (Kind::Truth(false), ..) => no,
            (_, Kind::Truth(true), _) => Term::any([condition, no]),
            (_, Kind::Truth(false), _) => Term::all([condition.not(), no]),
            (.., Kind::Truth(true)) => Term::any([condition.not(), yes]),
            (.., Kind::Truth(false)) => Term::all([condition, yes]),
            _ => Term::new(yes.sort, Kind::Apply(Operator::Choice, vec![condition, yes, no])),
        }
    }
}
