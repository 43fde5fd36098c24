//! Carries messages between the client and the tower-lsp service.
//!
//! tower-lsp's own loop runs four handlers at a time in no fixed order, outlives `exit` while
//! the input is open, ends at the first malformed message, and dies with a handler that panics.

use std::io::{BufRead, Write};
use std::panic::AssertUnwindSafe;
use std::sync::mpsc as blocking;
use std::task::Poll;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt, poll};
use serde_json::Value;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use super::framing::{frame, parse, read};

/// How long the end waits for requests in flight, and then for the output to be taken.
const GRACE: Duration = Duration::from_millis(300);

/// Serves until `exit` or the end of the input. True if `shutdown` came first.
pub(super) async fn serve<S: LanguageServer>(
    mut service: LspService<S>,
    socket: ClientSocket,
    input: impl BufRead + Send + 'static,
    output: impl Write + Send + 'static,
) -> bool {
    let (mut incoming, outgoing) = (spawn_reader(input), Outgoing::spawn(output));
    let (mut to_client, mut from_client) = socket.split();
    let forwarding = outgoing.clone();
    tokio::spawn(async move {
        while let Some(message) = to_client.next().await {
            forwarding.send(&message);
        }
    });

    let (mut in_flight, mut was_shut_down) = (JoinSet::new(), false);
    while let Some(message) = tokio::select! { message = incoming.recv() => message, () = outgoing.0.closed() => None }
    {
        while in_flight.try_join_next().is_some() {}
        let request = match classify(message) {
            Message::Request(request) => request,
            Message::Response(response) => {
                drop(from_client.send(response).await);
                continue;
            }
            Message::Malformed(id, error) => {
                outgoing.send(&Response::from_error(id, error));
                continue;
            }
        };
        let (method, id) = (request.method().to_owned(), request.id().cloned());
        if method == "exit" || std::future::poll_fn(|context| service.poll_ready(context)).await.is_err() {
            break;
        }
        let is_in_order = id.is_none() || matches!(&*method, "initialize" | "shutdown");
        let mut answer =
            Box::pin(AssertUnwindSafe(service.call(request)).catch_unwind().map(move |outcome| match outcome {
                Ok(Ok(Some(response))) => Some(response),
                // tower-lsp leaves unknown `$/` requests unanswered.
                Ok(_) => id.map(|id| Response::from_error(id, Error::method_not_found())),
                Err(_) => id.map(|id| Response::from_error(id, Error::internal_error())),
            }));
        // Its first poll lets a request take the text as it is now, before any later edit.
        match if is_in_order { Poll::Ready((&mut answer).await) } else { poll!(&mut answer) } {
            Poll::Ready(response) => {
                was_shut_down |= method == "shutdown" && response.as_ref().is_some_and(Response::is_ok);
                response.iter().for_each(|response| outgoing.send(response));
            }
            Poll::Pending => {
                let outgoing = outgoing.clone();
                in_flight.spawn(async move { answer.await.iter().for_each(|response| outgoing.send(response)) });
            }
        }
    }
    drop(tokio::time::timeout(GRACE, in_flight.join_all()).await);
    outgoing.flush();
    was_shut_down
}

enum Message {
    Request(Request),
    Response(Response),
    Malformed(Id, Error),
}

fn classify(message: serde_json::Result<Value>) -> Message {
    let Ok(mut message) = message else { return Message::Malformed(Id::Null, Error::parse_error()) };
    let id = message.get("id").and_then(|id| serde_json::from_value(id.clone()).ok()).unwrap_or(Id::Null);
    let invalid = |id| Message::Malformed(id, Error::invalid_request());
    let Some(fields) = message.as_object_mut().filter(|fields| fields.contains_key("method")) else {
        return serde_json::from_value(message).map_or(invalid(Id::Null), Message::Response);
    };
    // Clients send null or `{}` where there are no parameters, which tower-lsp refuses.
    if fields.get("params").is_some_and(Value::is_null) || fields["method"] == "shutdown" {
        fields.remove("params");
    }
    serde_json::from_value(message).map_or(invalid(id), Message::Request)
}

fn spawn_reader(mut input: impl BufRead + Send + 'static) -> mpsc::Receiver<serde_json::Result<Value>> {
    let (sender, receiver) = mpsc::channel(256);
    std::thread::spawn(move || {
        while let Ok(Some(body)) = read(&mut input)
            && sender.blocking_send(parse(&body)).is_ok()
        {}
    });
    receiver
}

enum Output {
    Bytes(Vec<u8>),
    /// Dropped once all before it is written.
    Receipt(blocking::Sender<()>),
}

/// The way to the thread that writes. It closes when the client stops listening.
#[derive(Clone)]
struct Outgoing(mpsc::UnboundedSender<Output>);

impl Outgoing {
    fn spawn(mut output: impl Write + Send + 'static) -> Outgoing {
        let (sender, mut receiver) = mpsc::unbounded_channel();
        std::thread::spawn(move || {
            while let Some(next) = receiver.blocking_recv() {
                match next {
                    Output::Bytes(bytes) if output.write_all(&bytes).and_then(|()| output.flush()).is_err() => break,
                    Output::Bytes(_) => {}
                    Output::Receipt(receipt) => drop(receipt),
                }
            }
        });
        Outgoing(sender)
    }

    fn send(&self, message: &impl serde::Serialize) {
        drop(self.0.send(Output::Bytes(frame(message))));
    }

    fn flush(&self) {
        let (receipt, written) = blocking::channel();
        drop(self.0.send(Output::Receipt(receipt)));
        let _ = written.recv_timeout(GRACE);
    }
}

#[cfg(test)]
mod tests {
    use std::io::{BufReader, Cursor, pipe};

    use serde_json::json;
    use tower_lsp::jsonrpc::Result;
    use tower_lsp::lsp_types::{InitializeParams, InitializeResult, InitializedParams};

    use super::*;

    struct Fragile;

    impl Fragile {
        async fn at_once(&self) -> Result<()> {
            panic!("a feature has a bug")
        }

        async fn on_another_thread(&self) -> Result<()> {
            crate::lsp::version::in_background(|_| panic!("a feature has a bug")).await
        }
    }

    #[tower_lsp::async_trait]
    impl LanguageServer for Fragile {
        async fn initialize(&self, _: InitializeParams) -> Result<InitializeResult> {
            Ok(InitializeResult::default())
        }

        async fn initialized(&self, _: InitializedParams) {
            panic!("a notification has a bug")
        }

        async fn shutdown(&self) -> Result<()> {
            Ok(())
        }
    }

    #[tokio::test]
    async fn a_panic_fails_its_request_alone() {
        let service = LspService::build(|_| Fragile)
            .custom_method("a", Fragile::at_once)
            .custom_method("b", Fragile::on_another_thread);
        let (service, socket) = service.finish();
        let ((client_input, server_output), (server_input, mut client_output)) = (pipe().unwrap(), pipe().unwrap());
        let client = std::thread::spawn(move || {
            let mut client_input = BufReader::new(client_input);
            let mut call = |before: Vec<u8>, method: &str, params: Value| {
                let request = frame(&json!({ "jsonrpc": "2.0", "id": method, "method": method, "params": params }));
                std::io::copy(&mut Cursor::new([before, request].concat()), &mut client_output).unwrap();
                parse(&read(&mut client_input).unwrap().unwrap()).unwrap()["error"]["code"].as_i64()
            };
            let initialized = frame(&json!({ "jsonrpc": "2.0", "method": "initialized", "params": {} }));
            let first = call(Vec::new(), "initialize", json!({ "capabilities": {} }));
            [
                first,
                call(initialized, "a", Value::Null),
                call(Vec::new(), "b", Value::Null),
                call(Vec::new(), "shutdown", Value::Null),
            ]
        });
        assert!(serve(service, socket, BufReader::new(server_input), server_output).await);
        assert_eq!(client.join().unwrap(), [None, Some(-32603), Some(-32603), None]);
    }
}
