//! Answers to "how?", "why not?" and "who must comply?", and a picture of the game.
//!
//! Each takes the offset of a check or a named formula, and an analysis that has been prepared.
//! An error is a sentence for the user.

mod comply;
mod explain;
mod picture;
pub(crate) mod sentences;
pub(crate) mod subject;

pub use comply::{ComplianceReport, comply, comply_reporting};
pub(crate) use explain::brief;
pub use explain::{Exchange, Explanation, Line, Part, Refutation, explain};
pub use picture::{Element, Picture, Point, ProfileSpace, View, picture};
