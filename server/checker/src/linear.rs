//! Linear arithmetic over the integers: enough to decide "there is a move such that for every
//! reply…" without looking at the moves one by one.

mod conditions;
mod form;
mod omega;
mod project;
mod rows;
mod search;
mod simplex;

pub(crate) use conditions::{Condition, Conditions, Node};
pub(crate) use form::{Form, add, gcd, multiply};
pub(crate) use project::project;
pub(crate) use search::{find, find_accepted, holds_at, holds_given};
