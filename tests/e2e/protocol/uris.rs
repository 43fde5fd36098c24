//! A document's URI comes back as the client wrote it.

use nchatl_test_support::client::Client;
use serde_json::json;

use super::client_with;
use crate::binary::BINARY;

fn open_as(client: &mut Client, uri: &str, text: &str) {
    let document = json!({ "uri": uri, "languageId": "nchatl", "version": 1, "text": text });
    client.notify("textDocument/didOpen", json!({ "textDocument": document }));
}

#[test]
fn even_one_that_a_url_parser_respells_or_rejects() {
    let mut client = client_with(json!({}));
    for uri in [
        "file:///a b/é.nchatl",
        "file:///a/../b.nchatl",
        "FILE://localhost/b.nchatl",
        "file:/b.nchatl",
        "file://",
        "scp://host:folder/a.nchatl",
        "file://wsl%24/a b.nchatl",
        "no scheme",
        "nchatl-verbatim:61",
    ] {
        open_as(&mut client, uri, "agents 1 state q check @q");
        let published = client.wait_for(|it| it["method"] == "textDocument/publishDiagnostics");
        assert_eq!(published["params"]["uri"], uri);

        let position = json!({ "line": 0, "character": 15 });
        let params =
            json!({ "textDocument": { "uri": uri }, "position": position, "newName": "r" });
        assert_eq!(client.call("textDocument/definition", params.clone())[0]["uri"], uri);
        assert!(client.call("textDocument/rename", params.clone())["changes"][uri].is_array());
        let command = client.call("textDocument/codeLens", params)[0]["command"].take();
        assert_eq!(command["arguments"][0]["textDocument"]["uri"], uri);
        assert_eq!(client.call("workspace/executeCommand", command)["holds"], true);
    }
}

#[test]
fn a_folder_is_searched_however_it_is_spelled() {
    let folder = tempfile::Builder::new().prefix("my specs").tempdir().unwrap();
    for name in ["open", "closed"] {
        let file = folder.path().join(format!("{name}.nchatl"));
        std::fs::write(file, format!("state {name}")).unwrap();
    }
    let root = format!("file://{}", folder.path().display());
    let folders = [&*root, "scp://host:folder"].map(|uri| json!({ "uri": uri, "name": "specs" }));
    let params = json!({ "capabilities": {}, "rootUri": "no scheme", "workspaceFolders": folders });
    let mut client = Client::start(BINARY, params);
    open_as(&mut client, &format!("{root}/open.nchatl"), "state open");
    let symbols = client.call("workspace/symbol", json!({ "query": "" }));
    let names: Vec<_> = symbols.as_array().unwrap().iter().map(|symbol| &symbol["name"]).collect();
    assert_eq!(names, ["open", "closed"]);
}
