//! Starting, ending, and messages that make no sense.

use std::process::Command;

use nchatl_test_support::client::{Client, URI};
use serde_json::{Value, json};

use super::{client_with, opened, range};
use crate::binary::{BINARY, read};

const REQUESTS: [&str; 17] = [
    "codeLens",
    "hover",
    "completion",
    "definition",
    "references",
    "documentHighlight",
    "prepareRename",
    "documentSymbol",
    "foldingRange",
    "selectionRange",
    "semanticTokens/full",
    "semanticTokens/range",
    "inlayHint",
    "codeAction",
    "formatting",
    "rangeFormatting",
    "rename",
];

/// Parameters that suit every request.
fn params(uri: &str, line: u32, character: u32) -> Value {
    let position = json!({ "line": line, "character": character });
    json!({
        "textDocument": { "uri": uri }, "position": position, "positions": [position], "range": range(line, character, 0), "newName": "x",
        "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 }, "options": { "tabSize": 2, "insertSpaces": true },
    })
}

#[test]
fn exit_ends_the_process_while_its_input_is_open() {
    let mut client = opened("agents 1");
    assert_eq!(client.call("shutdown", Value::Null), Value::Null);
    assert_eq!(client.request("textDocument/hover", params(URI, 0, 0))["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(), Some(0));

    for mut client in [opened("agents 1"), Client::spawn(BINARY)] {
        client.notify("exit", Value::Null);
        assert_eq!(client.exit_code(), Some(1));
    }
}

#[test]
fn it_ends_with_its_client() {
    let mut client = opened(super::slow::ENDLESS);
    client.input = None;
    assert_eq!(client.exit_code(), Some(1));

    let mut editor = Command::new("sleep").arg("600").spawn().unwrap();
    let mut client = Client::start(BINARY, json!({ "capabilities": {}, "processId": editor.id() }));
    editor.kill().and_then(|()| editor.wait()).unwrap();
    assert_eq!(client.exit_code(), Some(1));
}

#[test]
fn nonsense_gets_an_error_and_the_server_goes_on() {
    assert_eq!(
        Client::spawn(BINARY).request("textDocument/hover", params(URI, 0, 0))["error"]["code"],
        -32002
    );
    let mut client = opened("agents 1 state q check true");
    for (body, code) in [("{ not json", -32700), ("[]", -32600), (r#"{"method": 7}"#, -32600)] {
        client.write(body.as_bytes());
        assert_eq!(client.wait_for(|it| it.get("error").is_some())["error"]["code"], code);
    }
    client.write(br#"{"jsonrpc": "2.0", "id": 999, "result": null}"#);
    client.notify("$/cancelRequest", json!({ "id": 999 }));
    client.notify(
        "textDocument/didChange",
        json!({ "textDocument": { "uri": "file:///other", "version": 1 }, "contentChanges": [{ "text": "" }] }),
    );
    for (method, code) in [
        ("no/such", -32601),
        ("$/no/such", -32601),
        ("textDocument/hover", -32602),
        ("workspace/executeCommand", -32602),
    ] {
        assert_eq!(
            client.request(method, json!({ "command": "other" }))["error"]["code"],
            code,
            "{method}"
        );
    }
    assert_eq!(client.lenses(), ["holds at <q>"]);
}

#[test]
fn files_that_are_not_open_have_no_answers() {
    let mut client = opened("agents 1 state q check true");
    client.close();
    for (method, uri) in
        REQUESTS.iter().flat_map(|method| [(method, URI), (method, "file:///never/opened")])
    {
        assert_eq!(
            client.call(&format!("textDocument/{method}"), params(uri, 0, 0)),
            Value::Null,
            "{method}"
        );
    }
}

#[test]
fn any_uri_and_any_position_will_do() {
    let mut client = client_with(json!({}));
    for uri in ["untitled:Untitled-1", "git:/a%20b.nchatl?ref=HEAD", "file:///c%3A/%C3%A9.nchatl"] {
        client.notify("textDocument/didOpen", json!({ "textDocument": { "uri": uri, "languageId": "x", "version": 1, "text": "agents 1 state 𝒜\ncheck @𝒜" } }));
        assert_eq!(
            client.wait_for(|it| it["method"] == "textDocument/publishDiagnostics")["params"]["uri"],
            uri
        );
        for (method, (line, character)) in REQUESTS.iter().flat_map(|method| {
            [(0, 16), (0, 9999), (u32::MAX, u32::MAX)].map(|place| (method, place))
        }) {
            client.call(&format!("textDocument/{method}"), params(uri, line, character));
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn memory_is_flat_over_ten_thousand_edits() {
    let mut text = read("examples/tasks.nchatl");
    let mut client = opened(&text);
    let mut after_edits = |steps: std::ops::Range<usize>| {
        for step in steps {
            // One edit in ten is a new game, and the others a new question of the same one.
            let (old, new) = match step % 10 {
                0 => (format!("n = {}", 100 + step), format!("n = {}", 110 + step)),
                1 => ("\\ {n}".to_owned(), "\\ {1}".to_owned()),
                9 => ("\\ {8}".to_owned(), "\\ {n}".to_owned()),
                digit => (format!("\\ {{{}}}", digit - 1), format!("\\ {{{digit}}}")),
            };
            client.replace(&mut text, &old, &new);
            assert_eq!(client.diagnostics(), json!([]));
        }
        client.memory("VmRSS")
    };
    // A leak shows in every stretch of edits. A new thread's stack and arena, on a busy machine,
    // show in a few.
    let sizes: Vec<_> =
        (0..20).map(|stretch| after_edits(500 * stretch..500 * (stretch + 1))).collect();
    let growing = sizes.windows(2).filter(|pair| pair[1] > pair[0] + 0.1).count();
    assert!(growing < 14 && sizes[19] < sizes[0] + 16.0, "{sizes:?} MiB");
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn memory_comes_back_when_a_file_closes() {
    let mut client = opened("agents 1");
    client.diagnostics();
    // Only the heap and the stacks: pages of the binary stay in once its code has run.
    let before = client.memory("RssAnon");
    // With a product the states must be listed, which takes memory.
    client.change(json!([{ "text": read("bench/fishery.nchatl").replace("capacity = 12", "capacity = 100000").replace("n = 6", "n = 1000").replace("stock = capacity", "stock * stock = capacity * capacity") }]));
    client.lenses();
    assert!(client.memory("RssAnon") > before + 30.0);
    client.close();
    let is_back = |_| {
        std::thread::sleep(std::time::Duration::from_millis(50));
        client.memory("RssAnon") < before + 12.0
    };
    assert!((0..600).any(is_back), "{before} MiB before, {} MiB now", client.memory("RssAnon"));
}
