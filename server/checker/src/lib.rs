//! Games, norms and formulas to state sets and strategies. No text, no I/O, no async.
//!
//! Nothing here is stored for each agent: coalitions are ranges, and a state's agents fall into
//! a few classes of which only the sizes matter.
//!
//! Each layer uses only those after it:
//!
//! - `checker`, `comply`, `contest`, `synthesis`, `evaluate`, `fixpoint`: formulas and their explanations,
//!   written over the traits in `arena`;
//! - `board`: a game in whichever representation suits it; `search`: verdicts at the start, with no
//!   game built;
//! - `listed`, `symbolic`: those traits for states that are all listed, and for decision diagrams;
//! - `game`, `norm`: every state's labels, successors and bans;
//! - `step`: whether one side can force a goal in one step from one state;
//! - `shape`: what states with the same rules have in common;
//! - `linear`, `compiled`, `expr`: arithmetic.

mod arena;
mod blueprint;
mod board;
mod budget;
mod cache;
mod checker;
mod compiled;
mod comply;
mod contest;
mod definition;
mod describe;
mod distinct;
mod domain;
mod evaluate;
mod explore;
mod expr;
mod fixpoint;
mod formula;
mod game;
mod linear;
mod listed;
mod memo;
mod norm;
mod number;
mod ranges;
mod route;
mod search;
mod selection;
mod shape;
mod state_set;
mod state_space;
mod states;
mod step;
mod symbolic;
mod synthesis;
#[cfg(test)]
mod testing;

pub use blueprint::{Blueprint, Change, Sweep};
pub use board::{Board, Menu, Unbuilt};
pub use budget::{Budget, Cancel, Stop, Unanswered};
pub use cache::Cache;
pub use checker::{Checker, Inquiry};
pub use comply::{Bounds, Compliance, SearchProgress};
pub use contest::{Contest, Ending, Play, Region};
pub use definition::{ActionId, Counter, Family, Label, Offer, PropositionId, Rule, Target};
pub use describe::{Constraint, Description, Quantity, Vocabulary};
pub use domain::Domain;
pub use evaluate::Context;
pub use explore::Unexplored;
pub use expr::{
    Arithmetic, Expr, Fault, FaultKind, Operator, Relation, SetOperation, Site, Type, Value,
};
pub use formula::{Formula, FormulaId, Formulas, Path};
pub use game::{Flaw, Game};
pub use norm::{Ban, Norm, NormFlaw, Place};
pub use num_bigint::BigUint;
pub use number::Number;
pub use ranges::{Coalition, Ranges};
pub use route::Route;
pub use search::StartVerdict;
pub use selection::{Selection, SelectionError};
pub use shape::FlawKind;
pub use state_set::{StateId, StateSet};
pub use state_space::{FamilyId, MAX_STATES, Parameter, SpaceError, StateSpace};
pub use states::States;
pub use step::{Move, Round, Step, Transition};
pub use symbolic::{Hindrance, Slice};
pub use synthesis::{Ability, Affine, BansByState, Brief, Demand, Mending, SetBan};

/// The most agents a game may have.
pub const MAX_AGENTS: i64 = 1_000_000_000_000;

/// The agent that stands for chance. It plays only where an [`Offer`] is made to it alone, is always
/// among a coalition's opponents, and never complies.
pub const CHANCE: i64 = MAX_AGENTS + 2;

/// Runs `work` on a fresh stack segment unless this one has room for the deepest expression.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(4 << 20, 32 << 20, work)
}
