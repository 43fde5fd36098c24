//! The states from which a coalition can meet an objective.

use std::sync::Arc;

use crate::Unanswered;
use crate::arena::{Arena, Direction, Pre, Set, Sides};
use crate::budget::Meter;
use crate::memo::Memo;

/// What a coalition operator asks. `[[C]]` asks one of these of the opposite path, and negates it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Objective<S> {
    Next(Arc<S>),
    /// The least Z = `won` ∪ (`open` ∩ Pre(Z)). The two sets are disjoint.
    Reach {
        won: Arc<S>,
        open: Arc<S>,
    },
    /// The greatest such Z.
    Stay {
        won: Arc<S>,
        open: Arc<S>,
    },
}

impl<S> Objective<S> {
    /// The states where there is still something to play for; `None` for a single round.
    pub(crate) fn open(&self) -> Option<&S> {
        match self {
            Objective::Next(_) => None,
            Objective::Reach { open, .. } | Objective::Stay { open, .. } => Some(open),
        }
    }
}

/// All that the answer to a coalition operator depends on.
pub(crate) type Challenge<S> = (Sides, Objective<S>);

pub(crate) type Operators<A> = Memo<Challenge<<A as Arena>::Set>, Arc<Solution<A>>>;

pub(crate) struct Solution<A: Arena> {
    pub winning: Arc<A::Set>,
    /// Empty for `Next`.
    pub history: A::History,
}

pub(crate) fn solve<A: Arena>(
    arena: &A,
    (sides, objective): &Challenge<A::Set>,
    meter: &Meter,
) -> Result<Solution<A>, Unanswered> {
    let mut pre = arena.pre(sides.clone());
    let (mut winning, open, direction) = match objective {
        Objective::Next(target) => {
            return Ok(Solution {
                winning: Arc::new(pre.of(target, meter)?),
                history: A::History::default(),
            });
        }
        Objective::Reach { won, open } => (A::Set::clone(won), open, Direction::Growing),
        Objective::Stay { won, open } => {
            (A::Set::clone(won).or(open, meter)?, open, Direction::Shrinking)
        }
    };
    let history = pre.saturate(&mut winning, open, direction, meter)?;
    Ok(Solution { winning: Arc::new(winning), history })
}
