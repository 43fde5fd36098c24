//! The map of a family, as the clients get it.

use nchatl_analysis::why::{Cell, Map, MapParameter};
use serde_json::{Value, json};

pub(in crate::lsp) fn map(map: &Map) -> Value {
    let parameter = |it: &MapParameter| {
        json!({
            "name": it.name,
            "low": it.low,
            "high": it.high,
            "value": it.value,
            "names": it.names,
        })
    };
    let row =
        |cells: &Vec<Option<Cell>>| cells.iter().map(|it| it.as_ref().map(cell)).collect::<Value>();
    let families: Value =
        map.families.iter().map(|(name, state)| json!({ "name": name, "state": state })).collect();
    let axes: Value =
        map.axes.iter().map(|(at, starts)| json!({ "parameter": at, "starts": starts })).collect();
    let moves: Value =
        map.moves.iter().map(|(text, way)| json!({ "text": text, "direction": way })).collect();
    let mut value = json!({
        "family": map.family,
        "families": families,
        "formula": map.formula,
        "state": map.state,
        "parameters": map.parameters.iter().map(parameter).collect::<Value>(),
        "axes": axes,
        "moves": moves,
        "comparesNorm": map.compares_norm,
    });
    // Outside the macro, which would copy every cell.
    value["rows"] = map.rows.iter().map(row).collect();
    value
}

fn cell(cell: &Cell) -> Value {
    json!({
        "state": cell.state,
        "states": cell.states,
        "holds": cell.holds,
        "gained": cell.gained,
        "lost": cell.lost,
        "initial": cell.is_initial,
        "chosen": cell.is_chosen,
        "move": cell.play,
    })
}
