//! A client gets only what it says that it can take.

use nchatl_test_support::client::{Client, URI, position_of};
use serde_json::{Value, json};

use super::{client_with, opened, range};

const MISSPELT: &str = "agents 1 state q { label ready } check raedy";

fn actions_on_the_misspelling(client: &mut Client) -> Vec<Value> {
    let params = json!({ "range": range(0, 40, 40), "context": { "diagnostics": [] } });
    client.ask("textDocument/codeAction", params).as_array().unwrap().clone()
}

#[test]
fn without_literals_or_edits_the_actions_are_the_questions() {
    let actions = actions_on_the_misspelling(&mut opened(MISSPELT));
    let commands: Vec<_> = actions.iter().map(|action| &action["command"]).collect();
    assert_eq!(commands, ["nchatl.explain", "nchatl.comply", "nchatl.copyLatex"]);
}

#[test]
fn without_literals_a_fix_is_a_command_that_asks_for_the_edit() {
    let mut client = client_with(json!({ "workspace": { "applyEdit": true } }));
    client.open(MISSPELT);
    client.answers = false;
    let fix = actions_on_the_misspelling(&mut client).remove(0);
    let offered = client.capabilities["executeCommandProvider"]["commands"].as_array().unwrap();
    assert!(offered.contains(&fix["command"]));

    for is_applied in [true, false] {
        let id = client.send("workspace/executeCommand", fix.clone());
        let asked = client.wait_for(|it| it["method"] == "workspace/applyEdit");
        let edits = json!([{ "range": range(0, 39, 44), "newText": "ready" }]);
        assert_eq!(asked["params"]["edit"]["changes"][URI], edits);
        let answer =
            json!({ "jsonrpc": "2.0", "id": asked["id"], "result": { "applied": is_applied } });
        client.write(answer.to_string().as_bytes());
        assert_eq!(client.response(id).get("error").is_none(), is_applied);
    }

    client.change(json!([{ "text": "agents 2" }]));
    assert_eq!(client.request("workspace/executeCommand", fix)["error"]["code"], -32801);
}

#[test]
fn rename_options_are_for_clients_that_prepare() {
    assert_eq!(client_with(json!({})).capabilities["renameProvider"], true);
    let client = client_with(json!({ "textDocument": { "rename": { "prepareSupport": true } } }));
    assert_eq!(client.capabilities["renameProvider"], json!({ "prepareProvider": true }));
}

#[test]
fn hovers_come_in_the_first_format_listed() {
    for formats in [["plaintext", "markdown"], ["markdown", "plaintext"]] {
        let mut client =
            client_with(json!({ "textDocument": { "hover": { "contentFormat": formats } } }));
        client.open(MISSPELT);
        let hover =
            client.ask("textDocument/hover", json!({ "position": position_of(MISSPELT, "ready") }));
        assert_eq!(hover["contents"]["kind"], formats[0]);
    }
}

#[test]
fn newer_kinds_are_for_clients_that_list_kinds() {
    /// The last kind of symbol, and of completion, in the protocol's first version.
    const LAST_ORIGINAL_KIND: u64 = 18;
    let text = "agents {ann} const n = 1 state q { actions a for ann } check ";
    let kinds = json!({ "valueSet": Vec::from_iter(1..=25) });
    let listing = json!({
        "textDocument": { "documentSymbol": { "symbolKind": kinds }, "completion": { "completionItemKind": kinds } },
        "workspace": { "symbol": { "symbolKind": kinds } },
    });
    for (capabilities, lists_kinds) in [(json!({}), false), (listing, true)] {
        let mut client = client_with(capabilities);
        client.open(text);
        let end = json!({ "position": { "line": 0, "character": text.len() } });
        for items in [
            client.ask("textDocument/documentSymbol", json!({})),
            client.call("workspace/symbol", json!({ "query": "" })),
            client.ask("textDocument/completion", end)["items"].take(),
        ] {
            let is_newer = |item: &Value| item["kind"].as_u64().unwrap() > LAST_ORIGINAL_KIND;
            assert_eq!(items.as_array().unwrap().iter().any(is_newer), lists_kinds, "{items}");
        }
    }
}
