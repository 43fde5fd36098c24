//! Each feature once, through the protocol. Their details are tested where they are computed.

use nchatl_test_support::client::{Client, URI, position_of};
use serde_json::json;

use super::{client_with, opened, range};
use crate::binary::{BINARY, read, root};

const SMALL: &str =
    "agents 10\ncoalition 𝒜 = 1 .. 60%\nstate q {\n  label p\n}\ncheck ⟨𝒜⟩⟨⟨𝒜⟩⟩○p\n";

#[test]
fn the_lens_follows_the_text() {
    let mut text = read("examples/tasks.nchatl");
    let mut client = opened(&text);
    assert_eq!((&*client.lenses()[4], client.diagnostics()), ("holds at <q0,q3>", json!([])));
    client.replace(&mut text, "adapt: <B>", "adapt: <>");
    assert_eq!(client.lenses()[4], "holds at <q3>");
    client.replace(&mut text, "-> q4", "-> q5");
    assert_eq!(
        (&*client.lenses()[4], &client.diagnostics()[0]["code"]),
        ("not checked: the game has an error", &json!("unknown-name"))
    );
    client.close();
    assert_eq!(
        client.wait_for(|it| it["method"] == "textDocument/publishDiagnostics"
            && it["params"]["version"].is_null())["params"]["diagnostics"],
        json!([])
    );
}

#[test]
fn hovers_come_as_markdown_or_as_plain_text() {
    let position = json!({ "position": position_of(SMALL, "⟨⟨") });
    let hover = opened(SMALL).ask("textDocument/hover", position.clone());
    assert_eq!(hover["range"], range(5, 10, 16));
    assert!(hover["contents"]["value"].as_str().unwrap().starts_with("**Ability** `⟨⟨𝒜⟩⟩`"));

    let mut client =
        client_with(json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } } }));
    client.open(SMALL);
    let contents = client.ask("textDocument/hover", position)["contents"].take();
    assert!(
        contents["kind"] == "plaintext"
            && contents["value"].as_str().unwrap().starts_with("Ability `⟨⟨𝒜⟩⟩`")
    );
}

#[test]
fn navigation_and_rename() {
    let mut client = opened(SMALL);
    let position = position_of(SMALL, "𝒜⟩");
    assert_eq!(
        client.ask("textDocument/definition", json!({ "position": position })),
        json!([{ "uri": URI, "range": range(1, 10, 12) }])
    );
    let references = client.ask(
        "textDocument/references",
        json!({ "position": position, "context": { "includeDeclaration": false } }),
    );
    assert_eq!(
        references,
        json!([{ "uri": URI, "range": range(5, 7, 9) }, { "uri": URI, "range": range(5, 12, 14) }])
    );
    assert_eq!(
        client.ask("textDocument/documentHighlight", json!({ "position": position }))[0]["kind"],
        3
    );
    assert_eq!(
        client.ask("textDocument/prepareRename", json!({ "position": position })),
        range(5, 7, 9)
    );
    assert_eq!(
        client.ask("textDocument/rename", json!({ "position": position, "newName": "A" }))["changes"][URI]
            .as_array()
            .unwrap()
            .len(),
        3
    );
    let refused = client.request(
        "textDocument/rename",
        json!({ "textDocument": { "uri": URI }, "position": position, "newName": "all" }),
    );
    assert_eq!(refused["error"]["message"], "`all` is a reserved word, or not a name");
}

#[test]
fn views_of_the_whole_file() {
    let mut client = opened(SMALL);
    assert_eq!(client.ask("textDocument/documentSymbol", json!({}))[2]["containerName"], "q");
    assert_eq!(
        client.ask("textDocument/foldingRange", json!({})),
        json!([{ "startLine": 2, "endLine": 3 }])
    );
    assert_eq!(
        client
            .ask("textDocument/selectionRange", json!({ "positions": [position_of(SMALL, "60")] }))
            [0]["parent"]["range"],
        range(1, 20, 23)
    );
    assert_eq!(
        client.ask("textDocument/inlayHint", json!({ "range": range(1, 0, 99) }))[0]["label"],
        "(6)"
    );
    let tokens = client
        .ask("textDocument/semanticTokens/range", json!({ "range": range(5, 6, 6) }))["data"]
        .take();
    assert_eq!(
        client.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"]
            [tokens[3].as_u64().unwrap() as usize],
        "decorator"
    );
    assert_eq!(tokens.as_array().unwrap()[..3], [5, 6, 1]);
}

#[test]
fn completion_has_snippets_only_for_clients_that_expand_them() {
    for (expands, text) in [(true, "check ${1:name}: $0"), (false, "check name: ")] {
        let mut client = client_with(
            json!({ "textDocument": { "completion": { "completionItem": { "snippetSupport": expands } } } }),
        );
        client.open("che");
        let items =
            client.ask(
                "textDocument/completion",
                json!({ "position": { "line": 0, "character": 3 } }),
            )["items"]
                .take();
        assert_eq!(items[0]["textEdit"], json!({ "range": range(0, 0, 3), "newText": text }));
    }
}

#[test]
fn fixes_name_the_version_that_they_are_for() {
    let mut client = client_with(json!({
        "workspace": { "workspaceEdit": { "documentChanges": true } },
        "textDocument": { "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } } },
    }));
    client.open("agents 1 state q { label ready } check raedy");
    let actions = client.ask(
        "textDocument/codeAction",
        json!({ "range": range(0, 40, 40), "context": { "diagnostics": [], "only": ["quickfix"] } }),
    );
    let edit = json!([{ "textDocument": { "uri": URI, "version": 1 }, "edits": [{ "range": range(0, 39, 44), "newText": "ready" }] }]);
    assert_eq!(
        (actions.as_array().unwrap().len(), &actions[0]["edit"]["documentChanges"]),
        (1, &edit)
    );
}

#[test]
fn workspace_symbols_include_files_that_are_not_open() {
    let folder = format!("file://{}", root().join("examples").canonicalize().unwrap().display());
    let mut client = Client::start(BINARY, json!({ "capabilities": {}, "rootUri": folder }));
    client.open("norm mandatory {}");
    let symbols = client.call("workspace/symbol", json!({ "query": "Mandat" }));
    let places: Vec<_> = symbols
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["location"]["uri"].as_str().unwrap())
        .collect();
    assert_eq!(places, [URI, &format!("{folder}/vaccination.nchatl")]);
}

#[test]
fn a_lens_explains_itself_in_any_client() {
    let mut client = opened(SMALL);
    let command = client.ask("textDocument/codeLens", json!({}))[0]["command"].take();
    assert_eq!(client.call("workspace/executeCommand", command)["holds"], true);
    let message = client.wait_for(|it| it["method"] == "window/showMessage");
    assert!(
        message["params"]["message"]
            .as_str()
            .unwrap()
            .contains("can ensure that `p` is true in the next state")
    );
}

#[test]
fn the_picture_has_the_profiles_and_what_compliance_leaves_of_them() {
    let text = read("examples/tasks.nchatl").replace("n = 100", "n = 1_000_000_010");
    let picture = opened(&text)
        .ask("nchatl/picture", json!({ "position": position_of(&text, "check choose:") }));
    assert_eq!(
        picture["profiles"]["region"],
        json!([[200_000_002, 800_000_008], [900_000_009, 100_000_001]])
    );
    let mut outcomes = picture["profiles"]["outcomes"].as_array().unwrap().clone();
    outcomes.sort_by_key(ToString::to_string);
    assert_eq!(outcomes, ["q1", "q2", "q3", "q4"], "even q3, which one profile leads to");
    assert_eq!(
        picture["elements"][0],
        json!({ "id": "state0", "state": "q0", "range": range(9, 6, 8) })
    );
}

#[test]
fn the_budget_is_a_setting() {
    let mut client = Client::start(
        BINARY,
        json!({ "capabilities": {}, "initializationOptions": { "budget": 10 } }),
    );
    client.open(SMALL);
    assert!(client.lenses()[0].contains("`nchatl.budget`"));
    client.notify(
        "workspace/didChangeConfiguration",
        json!({ "settings": { "nchatl": { "budget": 1e6 } } }),
    );
    assert_eq!(client.lenses(), ["holds at <q>"]);
}

#[test]
fn a_budget_that_is_removed_returns_to_the_default() {
    let params = json!({ "capabilities": {}, "initializationOptions": { "budget": 10 } });
    let mut client = Client::start(BINARY, params);
    client.open(SMALL);
    let mut is_answered_after = |settings| {
        client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
        client.lenses() == ["holds at <q>"]
    };
    assert!(!is_answered_after(json!({})), "the initialization options stay");
    assert!(is_answered_after(json!({ "nchatl": {} })));
    for removed in [json!({}), json!({ "nchatl": null }), json!({ "other": { "budget": 10 } })] {
        assert!(!is_answered_after(json!({ "nchatl": { "budget": 10 } })));
        assert!(!is_answered_after(json!(null)), "null says nothing");
        assert!(is_answered_after(removed));
    }
}

#[test]
fn range_formatting_leaves_the_other_lines() {
    let mut client = opened("agents  1\nstate  q\ncheck  true\n");
    let options = json!({ "tabSize": 2, "insertSpaces": true });
    let params = json!({ "range": range(1, 0, 2), "options": options });
    let edits = client.ask("textDocument/rangeFormatting", params);
    assert_eq!(edits, json!([{ "range": range(1, 5, 7), "newText": " " }]));
}

#[test]
fn the_first_row_of_a_message_is_the_answer() {
    let text = read("examples/tasks.nchatl");
    let mut client = opened(&text);
    let position = position_of(&text, "check adapt:");
    let place = json!({ "textDocument": { "uri": URI }, "position": position });
    for (command, start) in
        [("nchatl.explain", "Holds at `q0`. "), ("nchatl.comply", "Fewest who are enough: 20.")]
    {
        client
            .call("workspace/executeCommand", json!({ "command": command, "arguments": [place] }));
        let shown = client.wait_for(|it| it["method"] == "window/showMessage");
        assert!(shown["params"]["message"].as_str().unwrap().starts_with(start), "{shown}");
    }
}

#[test]
fn a_family_gets_a_description_a_map_and_a_play() {
    let text = crate::binary::read("bench/town.nchatl");
    let mut client = Client::start(crate::binary::BINARY, json!({ "capabilities": {} }));
    client.open(&text);
    assert_eq!(
        client.lenses()[0],
        "true initially · holds at <town if k >= 25> (76 of 101 states)"
    );
    let position = position_of(&text, "<Club> <<>>");
    let map = client.ask("nchatl/map", json!({ "position": position, "cells": [3] }));
    assert_eq!(map["axes"], json!([{ "parameter": 0, "starts": [0, 34, 68, 101] }]));
    let cell = &map["rows"][0][1];
    assert_eq!(
        json!([cell["state"], cell["holds"], cell["gained"], cell["initial"]]),
        json!(["town[50]", 34, 34, true])
    );

    let turn =
        client.ask("nchatl/play", json!({ "position": position, "counts": [[20, 10], [0, 70]] }));
    assert_eq!(
        json!([turn["standing"], turn["defectors"], turn["next"]]),
        json!(["winning", 10, "town[20]"])
    );
    let place = json!({ "textDocument": { "uri": URI }, "position": position, "counts": [[20, 11], [0, 70]] });
    let refusal = client.request("nchatl/play", place);
    assert_eq!(
        refusal["error"]["message"],
        "the counts for agents 1..30 add up to 31, but must add up to 30"
    );
}
