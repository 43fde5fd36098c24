//! The real server, over its standard input and output.

mod capabilities;
mod errands;
mod features;
mod lifecycle;
mod slow;
mod text;
mod uris;

use nchatl_test_support::client::Client;
use serde_json::{Value, json};

use crate::binary::BINARY;

fn client_with(capabilities: Value) -> Client {
    Client::start(BINARY, json!({ "capabilities": capabilities }))
}

/// A client with no optional capabilities, and `text` open.
fn opened(text: &str) -> Client {
    let mut client = client_with(json!({}));
    client.open(text);
    client
}

fn range(line: u32, from: u32, to: u32) -> Value {
    json!({ "start": { "line": line, "character": from }, "end": { "line": line, "character": to } })
}
