//! Carries messages between the client and the tower-lsp service.
//!
//! tower-lsp's own loop runs four handlers at a time in no fixed order, outlives `exit` while
//! the input is open, ends at the first malformed message, and dies with a handler that panics.

use std::future::poll_fn;
use std::io::{BufRead, Write};
use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt, poll};
use serde_json::Value;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::lsp_types::ProgressToken;
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use super::framing::{parse, read};
use super::outgoing::Outgoing;
use super::uris;

/// How long the end waits for requests in flight, and then for the output to be taken.
const GRACE: Duration = Duration::from_millis(300);

/// Serves until `exit` or the end of the input. True if `shutdown` came first.
pub(super) async fn serve<S: LanguageServer>(
    mut service: LspService<S>,
    socket: ClientSocket,
    input: impl BufRead + Send + 'static,
    output: impl Write + Send + 'static,
) -> bool {
    let mut incoming = spawn_reader(input);
    let outgoing = Outgoing::spawn(output);
    let (mut to_client, mut from_client) = socket.split();
    let forwarding = outgoing.clone();
    tokio::spawn(async move {
        while let Some(message) = to_client.next().await {
            forwarding.send(message);
        }
    });

    let mut in_flight = JoinSet::new();
    let mut was_shut_down = false;
    while let Some(message) = tokio::select! {
        message = incoming.recv() => message,
        () = outgoing.closed() => None,
    } {
        while in_flight.try_join_next().is_some() {}
        let request = match classify(message) {
            Message::Request(request) => request,
            Message::Response(response) => {
                drop(from_client.send(response).await);
                continue;
            }
            Message::Malformed(id, error) => {
                outgoing.respond(Response::from_error(id, error), None);
                continue;
            }
        };
        let method = request.method().to_owned();
        if method == "exit" || poll_fn(|context| service.poll_ready(context)).await.is_err() {
            break;
        }
        let id = request.id().cloned();
        let must_finish_first = id.is_none() || matches!(&*method, "initialize" | "shutdown");
        let token = progress_token(&request);
        if let Some(token) = &token {
            outgoing.borrow_token(token.clone());
        }
        let outgoing = outgoing.clone();
        let outcome = AssertUnwindSafe(service.call(request)).catch_unwind();
        let mut answering = Box::pin(async move {
            let response = match outcome.await {
                Ok(Ok(Some(response))) => response,
                // tower-lsp leaves unknown `$/` requests unanswered.
                Ok(_) => Response::from_error(id?, Error::method_not_found()),
                Err(_) => Response::from_error(id?, Error::internal_error()),
            };
            let has_succeeded = response.is_ok();
            outgoing.respond(response, token);
            Some(has_succeeded)
        });
        if must_finish_first {
            was_shut_down |= answering.await == Some(true) && method == "shutdown";
        } else if poll!(&mut answering).is_pending() {
            // That first poll let the request take the text as it is now, before any later edit.
            in_flight.spawn(answering);
        }
    }
    drop(tokio::time::timeout(GRACE, in_flight.join_all()).await);
    outgoing.flush(GRACE);
    was_shut_down
}

/// The token under which the client wants to hear of this request's progress.
fn progress_token(request: &Request) -> Option<ProgressToken> {
    request.id()?;
    serde_json::from_value(request.params()?.get("workDoneToken")?.clone()).ok()
}

enum Message {
    Request(Request),
    Response(Response),
    Malformed(Id, Error),
}

fn classify(message: serde_json::Result<Value>) -> Message {
    let Ok(mut message) = message else {
        return Message::Malformed(Id::Null, Error::parse_error());
    };
    uris::wrap_all(&mut message);
    let id = message
        .get("id")
        .and_then(|id| serde_json::from_value(id.clone()).ok())
        .unwrap_or(Id::Null);
    let invalid = |id| Message::Malformed(id, Error::invalid_request());
    let Some(fields) = message.as_object_mut().filter(|fields| fields.contains_key("method"))
    else {
        return serde_json::from_value(message).map_or(invalid(Id::Null), Message::Response);
    };
    // Clients send null or `{}` where there are no parameters, which tower-lsp refuses.
    if fields.get("params").is_some_and(Value::is_null) || fields["method"] == "shutdown" {
        fields.remove("params");
    }
    serde_json::from_value(message).map_or(invalid(id), Message::Request)
}

fn spawn_reader(
    mut input: impl BufRead + Send + 'static,
) -> mpsc::Receiver<serde_json::Result<Value>> {
    let (sender, receiver) = mpsc::channel(256);
    std::thread::spawn(move || {
        while let Ok(Some(body)) = read(&mut input)
            && sender.blocking_send(parse(&body)).is_ok()
        {}
    });
    receiver
}

#[cfg(test)]
mod tests {
    use std::io::{BufReader, Cursor, pipe};

    use serde_json::json;
    use tower_lsp::jsonrpc::Result;
    use tower_lsp::lsp_types::{InitializeParams, InitializeResult, InitializedParams};

    use super::*;
    use crate::lsp::framing::frame;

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
        let (client_input, server_output) = pipe().unwrap();
        let (server_input, mut client_output) = pipe().unwrap();
        let client = std::thread::spawn(move || {
            let mut client_input = BufReader::new(client_input);
            let mut call = |before: Vec<u8>, method: &str, params: Value| {
                let request = frame(
                    &json!({ "jsonrpc": "2.0", "id": method, "method": method, "params": params }),
                );
                std::io::copy(&mut Cursor::new([before, request].concat()), &mut client_output)
                    .unwrap();
                parse(&read(&mut client_input).unwrap().unwrap()).unwrap()["error"]["code"].as_i64()
            };
            let initialized =
                frame(&json!({ "jsonrpc": "2.0", "method": "initialized", "params": {} }));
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
