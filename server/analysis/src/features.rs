//! The editor features, one file each. They speak in byte offsets, and work on broken text too.

mod code_actions;
mod completion;
mod errands;
mod folding;
mod formatting;
mod highlighting;
mod hover;
mod inlay_hints;
mod navigation;
mod outline;
mod rename;
mod selection;

pub use code_actions::{Action, ActionKind, Request, code_actions};
pub use completion::{Completion, CompletionKind, Completions, completions};
pub use errands::{Errand, ErrandKind, errands};
pub use folding::{Fold, folds};
pub use formatting::{formatted, formatting, latex};
pub use highlighting::{Highlight, highlights};
pub use hover::{Hover, Patience, hover, hover_patience};
pub use inlay_hints::inlay_hints;
pub use navigation::{Reference, references};
pub use outline::{Symbol, outline};
pub use rename::{prepare_rename, rename};
pub use selection::selection_ranges;
