//! One step of a strategy or of a play, as explanations tell it.

use std::sync::Arc;

use crate::{ActionId, Move, StateId, Transition};

/// The coalition's move at one state, and what can come of it.
#[derive(Clone, Debug)]
pub struct Step {
    pub state: StateId,
    pub play: Arc<Move>,
    /// For each action, the fewest and the most who then play it in all.
    pub totals: Arc<[(ActionId, i64, i64)]>,
    pub transitions: Vec<Transition>,
}

/// One round in which the others defeat the coalition.
#[derive(Clone, Debug)]
pub struct Round {
    pub state: StateId,
    /// One move of the coalition, as an example.
    pub attempt: Move,
    pub reply: Move,
    /// Whether this one reply defeats every move, not only the example.
    pub beats_all: bool,
    pub next: StateId,
}
