//! The picture of the game, as the panel gets it.

use nchatl_analysis::why::{Element, Picture, Point, ProfileSpace};
use serde_json::{Value, json};

use crate::lsp::version::Version;

pub(in crate::lsp) fn picture(version: &Version, picture: Picture) -> Value {
    let element = |it: &Element| json!({ "id": it.id, "range": version.text.range(it.span), "state": it.state });
    let point =
        |it: &Point| json!({ "counts": it.counts, "outcome": it.outcome, "legal": it.is_legal });
    let profiles = |it: &ProfileSpace| {
        let points: Value = it.points.iter().map(point).collect();
        json!({
            "actions": it.actions,
            "agents": it.agents,
            "steps": it.steps,
            "outcomes": it.outcomes,
            "points": points,
            "region": it.region,
        })
    };
    json!({
        "dot": picture.dot,
        "elements": picture.elements.iter().map(element).collect::<Value>(),
        "formula": picture.formula,
        "state": picture.state,
        "note": picture.note,
        "profiles": picture.profiles.as_ref().ok().map(profiles),
        "profilesNote": picture.profiles.as_ref().err(),
    })
}
