//! A small LSP client that drives the real binary over its standard input and output.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub const URI: &str = "file:///specs/test.nchatl";

pub struct Client {
    pub server: Child,
    /// Take it to close the server's input.
    pub input: Option<ChildStdin>,
    /// Whether the server's requests are answered.
    pub answers: bool,
    pub capabilities: Value,
    messages: Receiver<Value>,
    /// What has arrived and not been waited for.
    pub inbox: VecDeque<Value>,
    last_id: i64,
    version: i64,
}

/// Panics on any byte that is not the protocol's.
fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).ok().filter(|&read| read > 0)?;
    output.read_line(&mut header).unwrap();
    let length = header
        .strip_prefix("Content-Length: ")
        .and_then(|rest| rest.strip_suffix("\r\n\r\n"))
        .expect("a header");
    Some(serde_json::from_reader(output.take(length.parse().unwrap())).unwrap())
}

/// The position, in UTF-16, of the first `needle` in a text whose lines end in `\n`.
pub fn position_of(text: &str, needle: &str) -> Value {
    let before = &text[..text.find(needle).expect("the needle is in the text")];
    json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count() })
}

impl Client {
    pub fn spawn(binary: &str) -> Client {
        let mut server = Command::new(binary)
            .args(["lsp", "--stdio"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output))
                .try_for_each(|message| sender.send(message).ok())
        });
        Client {
            input: server.stdin.take(),
            server,
            answers: true,
            capabilities: Value::Null,
            messages,
            inbox: VecDeque::new(),
            last_id: 0,
            version: 0,
        }
    }

    /// `params` are those of `initialize`.
    pub fn start(binary: &str, params: Value) -> Client {
        let mut client = Client::spawn(binary);
        client.capabilities = client.call("initialize", params)["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub fn write(&mut self, body: &[u8]) {
        let frame = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.input.as_mut().unwrap().write_all(&frame).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.write(
            json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string().as_bytes(),
        );
    }

    /// Sends a request without waiting, and gives its id.
    pub fn send(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        self.write(
            json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params })
                .to_string()
                .as_bytes(),
        );
        self.last_id
    }

    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(place) = self.inbox.iter().position(&is_wanted) {
            return self.inbox.remove(place).unwrap();
        }
        loop {
            let message =
                self.messages.recv_timeout(PATIENCE).expect("the server goes on answering");
            assert_ne!(
                message.get("params"),
                Some(&Value::Null),
                "JSON-RPC forbids this: {message}"
            );
            if self.answers && message.get("method").is_some() && message.get("id").is_some() {
                self.write(
                    json!({ "jsonrpc": "2.0", "id": message["id"], "result": null })
                        .to_string()
                        .as_bytes(),
                );
            }
            if is_wanted(&message) {
                return message;
            }
            self.inbox.push_back(message);
        }
    }

    pub fn response(&mut self, id: i64) -> Value {
        self.wait_for(|message| message["id"] == id && message.get("method").is_none())
    }

    /// The whole response, which may be an error.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        self.response(id)
    }

    pub fn call(&mut self, method: &str, params: Value) -> Value {
        let mut response = self.request(method, params);
        assert_eq!(response.get("error"), None, "{method}");
        response["result"].take()
    }

    /// Calls a method on the document, with more parameters.
    pub fn ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": URI });
        self.call(method, params)
    }

    pub fn open(&mut self, text: &str) {
        self.version += 1;
        self.notify(
            "textDocument/didOpen",
            json!({ "textDocument": { "uri": URI, "languageId": "nchatl", "version": self.version, "text": text } }),
        );
    }

    pub fn change(&mut self, changes: Value) {
        self.version += 1;
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": { "uri": URI, "version": self.version }, "contentChanges": changes }),
        );
    }

    /// Replaces the first `old`, which is on one line, in `text` and on the server.
    pub fn replace(&mut self, text: &mut String, old: &str, new: &str) {
        let start = position_of(text, old);
        let end = json!({ "line": start["line"], "character": start["character"].as_u64().unwrap() + old.encode_utf16().count() as u64 });
        self.change(json!([{ "range": { "start": start, "end": end }, "text": new }]));
        *text = text.replacen(old, new, 1);
    }

    pub fn close(&mut self) {
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": URI } }));
    }

    pub fn lenses(&mut self) -> Vec<String> {
        titles(&self.ask("textDocument/codeLens", json!({})))
    }

    /// The next diagnostics that are published for the latest version.
    pub fn diagnostics(&mut self) -> Value {
        let version = self.version;
        self.inbox.retain(|message| {
            message["params"]["version"].as_i64().is_none_or(|published| published >= version)
        });
        self.wait_for(|it| {
            it["method"] == "textDocument/publishDiagnostics" && it["params"]["version"] == version
        })["params"]["diagnostics"]
            .take()
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            if let Some(status) = self.server.try_wait().unwrap() {
                return status.code();
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        panic!("the server is still running");
    }

    /// A line of the server's `/proc` status, such as `VmRSS`, in MiB.
    pub fn memory(&self, field: &str) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.server.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with(field)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<f64>().unwrap() / 1024.0
    }
}

pub fn titles(lenses: &Value) -> Vec<String> {
    lenses
        .as_array()
        .unwrap()
        .iter()
        .map(|lens| lens["command"]["title"].as_str().unwrap().to_owned())
        .collect()
}

impl Drop for Client {
    fn drop(&mut self) {
        drop(self.server.kill().and_then(|()| self.server.wait()));
    }
}
