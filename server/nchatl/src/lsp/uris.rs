//! Keeps document URIs exactly as the client wrote them.
//!
//! lsp-types reads a URI with the `url` crate, which respells some (`file:///a b`) and rejects
//! others (`scp://host:dir/a`). A client would not recognise its document in the respelled form.
//! So such a URI is wrapped in one of our own on the way in, and unwrapped on the way out.

use std::path::PathBuf;

use serde_json::Value;
use tower_lsp::lsp_types::Url;

/// What a wrapped URI starts with. The client's own follows, as hexadecimal bytes.
const WRAPPER: &str = "nchatl-verbatim:";

/// Wraps each URI in a message from the client that would not survive parsing.
pub(super) fn wrap_all(message: &mut Value) {
    replace_all(message, &wrapped);
}

/// Gives each URI in a message to the client its own spelling back.
pub(super) fn unwrap_all(message: &mut Value) {
    replace_all(message, &unwrapped);
}

/// The file that a URI names, if it names one.
pub(super) fn file_path(uri: &Url) -> Option<PathBuf> {
    let written = unwrapped(uri.as_str());
    let uri = Url::parse(written.as_deref().unwrap_or(uri.as_str())).ok()?;
    uri.to_file_path().ok()
}

fn wrapped(written: &str) -> Option<String> {
    let survives = Url::parse(written).is_ok_and(|parsed| parsed.as_str() == written);
    if survives && !written.starts_with(WRAPPER) {
        return None;
    }
    let digits: String = written.bytes().map(|byte| format!("{byte:02x}")).collect();
    Some(format!("{WRAPPER}{digits}"))
}

fn unwrapped(uri: &str) -> Option<String> {
    let digits = uri.strip_prefix(WRAPPER)?;
    let byte_at = |at: usize| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
    let bytes: Option<Vec<u8>> = (0..digits.len()).step_by(2).map(byte_at).collect();
    String::from_utf8(bytes?).ok()
}

fn replace_all(value: &mut Value, replacement: &impl Fn(&str) -> Option<String>) {
    match value {
        Value::Array(items) => {
            for item in items {
                replace_all(item, replacement);
            }
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                match (name.as_str(), field) {
                    ("uri" | "rootUri", Value::String(uri)) => {
                        if let Some(replaced) = replacement(uri) {
                            *uri = replaced;
                        }
                    }
                    // A workspace edit has URIs as its keys.
                    ("changes", Value::Object(changes)) => {
                        let replace = |(uri, edits): (String, Value)| {
                            (replacement(&uri).unwrap_or(uri), edits)
                        };
                        *changes = std::mem::take(changes).into_iter().map(replace).collect();
                    }
                    (_, field) => replace_all(field, replacement),
                }
            }
        }
        _ => {}
    }
}
