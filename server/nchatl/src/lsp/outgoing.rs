//! Writes messages to the client, on a thread of its own so that a slow client holds nothing up.
//!
//! Every message passes through here in its final order, so this is also where a request's
//! progress token is made to end before the response, however the request ended.

use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::mpsc as blocking;
use std::time::Duration;

use serde::Serialize;
use serde_json::{Value, json};
use tokio::sync::mpsc;
use tower_lsp::jsonrpc::{Request, Response};
use tower_lsp::lsp_types::ProgressToken;

use super::framing::frame;
use super::{progress, uris};

const PROGRESS_METHOD: &str = "$/progress";

enum Output {
    /// A request came with this token, which is ours to use until the response.
    Borrow(ProgressToken),
    Response(Response, Option<ProgressToken>),
    /// A request or a notification.
    Request(Request),
    /// Dropped once all before it is written.
    Receipt(blocking::Sender<()>),
}

/// The way to the thread that writes. It closes when the client stops listening.
#[derive(Clone)]
pub(super) struct Outgoing(mpsc::UnboundedSender<Output>);

impl Outgoing {
    pub(super) fn spawn(output: impl Write + Send + 'static) -> Outgoing {
        let (sender, mut receiver) = mpsc::unbounded_channel();
        let mut writer = Writer { output, borrowed_tokens: HashMap::new() };
        std::thread::spawn(move || {
            while let Some(next) = receiver.blocking_recv()
                && writer.take(next).is_ok()
            {}
        });
        Outgoing(sender)
    }

    /// Lets progress under the client's token through, until [`Self::respond`] gives it back.
    pub(super) fn borrow_token(&self, token: ProgressToken) {
        drop(self.0.send(Output::Borrow(token)));
    }

    pub(super) fn respond(&self, response: Response, token: Option<ProgressToken>) {
        drop(self.0.send(Output::Response(response, token)));
    }

    pub(super) fn send(&self, request: Request) {
        drop(self.0.send(Output::Request(request)));
    }

    pub(super) async fn closed(&self) {
        self.0.closed().await;
    }

    /// Waits, for no longer than `patience`, until all that was sent is written.
    pub(super) fn flush(&self, patience: Duration) {
        let (receipt, written) = blocking::channel();
        drop(self.0.send(Output::Receipt(receipt)));
        let _ = written.recv_timeout(patience);
    }
}

struct Writer<W> {
    output: W,
    /// The tokens of the requests in flight, each with whether its report has begun and not ended.
    borrowed_tokens: HashMap<ProgressToken, bool>,
}

impl<W: Write> Writer<W> {
    fn take(&mut self, next: Output) -> io::Result<()> {
        match next {
            Output::Borrow(token) => {
                self.borrowed_tokens.entry(token).or_insert(false);
            }
            Output::Response(response, token) => {
                if let Some(token) = token
                    && self.borrowed_tokens.remove(&token) == Some(true)
                {
                    let end = json!({ "token": token, "value": { "kind": "end" } });
                    self.write(Request::build(PROGRESS_METHOD).params(end).finish())?;
                }
                self.write(response)?;
            }
            Output::Request(request) => {
                let progress = request.params().filter(|_| request.method() == PROGRESS_METHOD);
                if progress.is_none_or(|progress| self.admits_progress(progress)) {
                    self.write(request)?;
                }
            }
            Output::Receipt(receipt) => drop(receipt),
        }
        Ok(())
    }

    /// Whether the token may still be used. Work can outlive a request that was cancelled.
    fn admits_progress(&mut self, progress: &Value) -> bool {
        let Ok(token) = serde_json::from_value(progress["token"].clone()) else { return false };
        let Some(is_open) = self.borrowed_tokens.get_mut(&token) else {
            return progress::is_servers_token(&token);
        };
        let kind = &progress["value"]["kind"];
        let is_in_turn = if kind == "begin" { !*is_open } else { *is_open };
        if is_in_turn {
            *is_open = kind != "end";
        }
        is_in_turn
    }

    fn write(&mut self, message: impl Serialize) -> io::Result<()> {
        let mut message = serde_json::to_value(message)?;
        // tower-lsp writes "no parameters" as null, which JSON-RPC does not allow.
        if let Some(fields) = message.as_object_mut()
            && fields.get("params").is_some_and(Value::is_null)
        {
            fields.remove("params");
        }
        uris::unwrap_all(&mut message);
        self.output.write_all(&frame(&message))?;
        self.output.flush()
    }
}
