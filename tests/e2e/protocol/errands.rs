//! Sweeps and proposed norms, through the protocol.

use nchatl_test_support::client::{URI, position_of};
use serde_json::{Value, json};

use super::{client_with, opened};

const POWER: &str = "const most = 70\nagents 100\nstate on { actions run, wait when #run > most -> off else -> on }\n\
    state off\nnorm rota { forbid run for 1..20 }\nassert <all> <<>> G @on\n";

fn at(text: &str, needle: &str) -> Value {
    json!({ "position": position_of(text, needle) })
}

#[test]
fn a_constant_is_swept() {
    let mut client = opened(POWER);
    let choices = client.ask("nchatl/sweepChoices", at(POWER, "most"));
    assert_eq!(choices["constants"][0]["here"], true);
    let question = json!({ "position": choices["checks"][0]["position"], "over": "most=60..99", "cells": [2] });
    let answer = client.ask("nchatl/sweep", question);
    assert_eq!((&answer["where"], &answer["ranges"]), (&json!("most >= 80"), &json!([[80, 99]])));
    assert_eq!(answer["axes"], json!([{ "name": "most", "starts": [60, 80, 100] }]));
    assert_eq!(answer["rows"], json!([[[0.0, 20.0, 0.0, 0.0], [20.0, 0.0, 0.0, 0.0]]]));
}

#[test]
fn a_proposal_is_edits_that_make_the_assertion_pass() {
    let mut client = opened(POWER);
    let answer = client.ask("nchatl/synthesize", at(POWER, "assert"));
    assert_eq!((&answer["result"], &answer["version"]), (&json!("found"), &json!(1)));
    let edits = answer["edits"].as_array().unwrap().iter().rev();
    client.change(
        edits.map(|edit| json!({ "range": edit["range"], "text": edit["newText"] })).collect(),
    );
    assert_eq!(client.lenses(), ["✓ holds at <on>"]);
}

#[test]
fn needless_bans_are_named() {
    let text = POWER.replace("1..20 }", "1..30\n  forbid wait for 99 }");
    let answer = opened(&text).ask("nchatl/neededBans", at(&text, "norm"));
    assert_eq!(answer["needless"].as_array().unwrap().len(), 1);
    assert_eq!(answer["needless"][0]["start"], position_of(&text, "forbid wait"));
}

#[test]
fn a_proposal_that_is_accepted_after_an_edit_is_not_applied() {
    let mut text = POWER.to_owned();
    let mut client = client_with(json!({ "workspace": { "applyEdit": true } }));
    client.open(&text);
    client.answers = false;
    let place = json!({ "textDocument": { "uri": URI }, "position": position_of(POWER, "assert") });
    let id = client.send(
        "workspace/executeCommand",
        json!({ "command": "nchatl.synthesize", "arguments": [place] }),
    );
    let offer = client.wait_for(|it| it["method"] == "window/showMessageRequest");
    client.replace(&mut text, "70", "60");
    let accepted =
        json!({ "jsonrpc": "2.0", "id": offer["id"], "result": offer["params"]["actions"][0] });
    client.write(accepted.to_string().as_bytes());
    assert_eq!(client.response(id)["error"]["code"], -32801);
    assert!(client.inbox.iter().all(|it| it["method"] != "workspace/applyEdit"));
}
