//! From a tree to a checked model, and every editor feature as a plain function of offsets.
//!
//! A [`Spec`] is what the text alone tells, and is quick to make. An [`Analysis`] adds the
//! answers, which arrive one by one while [`Analysis::run`] works.

mod census;
mod check;
mod coalitions;
mod conditions;
mod diagnostic;
pub mod features;
mod index;
mod model;
mod numbered;
mod obstacle;
mod reading;
mod spec;
mod spelling;
pub mod sweep;
pub mod synthesis;
#[cfg(test)]
mod testing;
pub mod why;
mod wording;

pub use check::{Analysis, CheckReport, Memory, Progress, Settings, Verdict};
pub use diagnostic::{Code, Diagnostic, Edit, Fix, Severity};
pub use index::NameKind;
pub use nchatl_checker::{Bounds, Budget, Cancel, MAX_STATES, Route, StateSet};
pub use nchatl_syntax::{MAX_BYTES, Notation, Span};
pub use spec::{Override, Spec};

/// A thread with this much stack runs the deepest spec without allocating more.
pub const STACK_BYTES: usize = 64 << 20;

fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}
