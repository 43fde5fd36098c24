//! Formulas with their names resolved, in one list in which parts come before wholes.

use std::ops::{Index, Range};

use crate::{Coalition, PropositionId, Selection};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FormulaId(usize);

#[derive(Clone, Debug)]
pub enum Formula {
    Constant(bool),
    Proposition(PropositionId),
    /// Holds at the states with these indices.
    States(Range<usize>),
    Selected(Selection),
    Not(FormulaId),
    And(Vec<FormulaId>),
    Or(Vec<FormulaId>),
    Implies(FormulaId, FormulaId),
    Iff(FormulaId, FormulaId),
    /// The body of a named formula. It is evaluated once for each compliance set.
    Named(FormulaId),
    Comply(Coalition, FormulaId),
    Enforce {
        coalition: Coalition,
        dual: bool,
        path: Path,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Path {
    Next(FormulaId),
    Always(FormulaId),
    /// Without a left side, "eventually".
    Until(Option<FormulaId>, FormulaId),
}

#[derive(Clone, Debug, Default)]
pub struct Formulas {
    formulas: Vec<Formula>,
    reads_compliance: Vec<bool>,
}

impl Formula {
    /// Whether the game alone says where it holds.
    pub(crate) fn is_atom(&self) -> bool {
        matches!(self, Formula::Proposition(_) | Formula::States(_) | Formula::Selected(_))
    }

    /// The direct parts, left to right.
    pub fn parts(&self) -> Vec<FormulaId> {
        match *self {
            Formula::Constant(_)
            | Formula::Proposition(_)
            | Formula::States(_)
            | Formula::Selected(_) => Vec::new(),
            Formula::And(ref parts) | Formula::Or(ref parts) => parts.clone(),
            Formula::Not(part) | Formula::Named(part) | Formula::Comply(_, part) => vec![part],
            Formula::Implies(left, right) | Formula::Iff(left, right) => vec![left, right],
            Formula::Enforce { path: Path::Next(goal) | Path::Always(goal), .. } => vec![goal],
            Formula::Enforce { path: Path::Until(meanwhile, goal), .. } => {
                meanwhile.into_iter().chain([goal]).collect()
            }
        }
    }
}

impl FormulaId {
    /// Formulas are numbered in the order they are added.
    pub fn index(self) -> usize {
        self.0
    }
}

impl Formulas {
    pub fn add(&mut self, formula: Formula) -> FormulaId {
        self.reads_compliance.push(match formula {
            Formula::Enforce { .. } => true,
            Formula::Comply(..) => false,
            _ => formula.parts().into_iter().any(|part| self.reads_compliance(part)),
        });
        self.formulas.push(formula);
        FormulaId(self.formulas.len() - 1)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Formula> {
        self.formulas.iter()
    }

    /// The formula, its parts, theirs, and so on, once each.
    pub fn below(&self, formula: FormulaId) -> Vec<FormulaId> {
        let mut found = indexmap::IndexSet::from([formula]);
        let mut visited = 0;
        while let Some(&next) = found.get_index(visited) {
            found.extend(self[next].parts());
            visited += 1;
        }
        found.into_iter().collect()
    }

    /// Whether the compliance in force around the formula can matter to it.
    pub fn reads_compliance(&self, formula: FormulaId) -> bool {
        self.reads_compliance[formula.0]
    }
}

impl Index<FormulaId> for Formulas {
    type Output = Formula;

    fn index(&self, formula: FormulaId) -> &Formula {
        &self.formulas[formula.0]
    }
}
