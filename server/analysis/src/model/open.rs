//! Lowering with some constants left *open*, for a sweep that does not try their values one by one.
//!
//! An open constant is read as a parameter far beyond those of any family. What needs its value at
//! once, such as a binder over it, gets none, and so leaves the model unsound.

use nchatl_checker::{
    Arithmetic, Coalition, Expr, FamilyId, FormulaId, MAX_AGENTS, Operator, Value,
};
use rustc_hash::FxHashMap;

use super::expanded::number;
use super::lowering::Lowering;
use crate::Span;
use crate::index::DefinitionId;

/// The position of the parameter that stands for the first open constant.
pub(crate) const FIRST_OPEN: usize = 1 << 24;

#[derive(Default)]
pub(crate) struct Open {
    pub constants: Vec<DefinitionId>,
    /// The number of agents, if it reads an open constant.
    pub agents: Option<Expr>,
    /// Each must have no fault, or else the spec has an error.
    pub evaluated: Vec<Expr>,
    /// The coalition of each operator.
    pub coalitions: FxHashMap<FormulaId, Expr>,
    /// The values that references give parameters, each of which must be in its range.
    pub references: Vec<(FamilyId, Vec<Option<Expr>>)>,
}

impl Lowering<'_> {
    pub(super) fn open_constant(&self, id: DefinitionId) -> Option<Expr> {
        let place = self.model.open.as_ref()?.constants.iter().position(|&open| open == id)?;
        Some(Expr::Parameter(FIRST_OPEN + place))
    }

    pub(super) fn open_agents(&self) -> Option<Expr> {
        self.model.open.as_ref()?.agents.clone()
    }

    /// Stands in for the number of agents, which is this.
    pub(super) fn leave_agents_open(&mut self, count: Expr) -> Option<i64> {
        self.model.open.as_mut()?.agents = Some(count);
        Some(MAX_AGENTS)
    }

    /// The value of an expression without parameters or counts or, if it reads an open constant, itself.
    pub(super) fn settled(&mut self, expr: &Expr) -> Option<Expr> {
        match self.model.open.as_mut().filter(|_| !expr.is_closed()) {
            Some(open) => {
                open.evaluated.push(expr.clone());
                Some(expr.clone())
            }
            None => self.evaluate(expr).map(Expr::Constant),
        }
    }

    pub(super) fn everyone(&mut self, span: Span) -> Option<Expr> {
        let agents = self.agents_for(span)?;
        Some(match self.open_agents() {
            Some(count) => self.apply(Operator::Range, vec![number(1), count], span),
            None => Expr::Constant(Value::Agents(Coalition::between(1, agents))),
        })
    }

    /// `share`, which is of a single agent, of them all.
    pub(super) fn of_open_agents(&mut self, share: Value, count: Expr, span: Span) -> Expr {
        self.apply(
            Operator::Arithmetic(vec![Arithmetic::Multiply]),
            vec![Expr::Constant(share), count],
            span,
        )
    }
}
