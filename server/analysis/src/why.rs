//! Answers to "how?", "why not?" and "who must comply?", pictures of the game, and playing it.
//!
//! Each takes the offset of a check or a named formula, and an analysis that has been prepared.
//! An error is a sentence for the user.

mod comply;
mod deciding;
mod explain;
mod map;
mod picture;
mod play;
pub(crate) mod sentences;
pub(crate) mod subject;

pub use comply::{ComplianceReport, comply, comply_reporting};
pub use explain::{Exchange, Explanation, Line, Part, Refutation, explain};
pub(crate) use explain::{brief, defeat};
pub use map::{Cell, Map, MapParameter, MapView, map};
pub use picture::{Element, Picture, Point, ProfileSpace, View, picture};
pub use play::{Choosers, Standing, Turn, TurnRequest, play};
