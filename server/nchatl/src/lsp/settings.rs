//! The user's settings: `{ "budget": … }`, or the same inside `{ "nchatl": … }`.

use nchatl_analysis::Settings;
use serde_json::Value;

const SECTION: &str = "nchatl";

/// Where the settings in force came from.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Origin {
    #[default]
    InitializationOptions,
    Notification,
}

/// A setting that is absent or makes no sense has its default.
pub(super) fn read(sent: &Value) -> Settings {
    let defaults = Settings::default();
    let steps = sent.get(SECTION).unwrap_or(sent)["budget"].as_f64().filter(|&steps| steps >= 1.0);
    Settings { budget: steps.map_or(defaults.budget, |steps| steps as u64), ..defaults }
}

/// Whether what a notification sent takes the place of the settings in force.
///
/// Null says nothing. Some clients send `{}` at the start, which must not undo the initialization
/// options; but once settings have come by notification, leaving them out removes them.
pub(super) fn replaces(sent: &Value, in_force: Origin) -> bool {
    let names_ours = sent.get(SECTION).or(sent.get("budget")).is_some();
    names_ours || (sent.is_object() && in_force == Origin::Notification)
}
