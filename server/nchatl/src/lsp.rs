//! The language server.
//!
//! One thread reads the protocol and applies edits in order; it never waits for a check or for
//! the client. Each text becomes an immutable [`version::Version`], which requests and the
//! document's worker read on other threads.

mod abilities;
mod capabilities;
mod commands;
mod convert;
mod documents;
mod framing;
mod handlers;
mod link;
mod outgoing;
mod process;
mod progress;
mod proposals;
mod questions;
mod server;
mod settings;
mod sweeps;
mod text;
mod transport;
mod uris;
mod version;
mod worker;
mod workspace;

use std::io::{BufReader, stderr, stdin, stdout};
use std::process::ExitCode;

use tower_lsp::LspService;
use tracing::Level;

use server::Server;

/// Serves on standard input and output. Succeeds only if the client asked for `shutdown`.
pub(crate) fn serve() -> ExitCode {
    process::keep_little_freed_memory();
    let level = std::env::var("NCHATL_LOG")
        .ok()
        .and_then(|level| level.parse().ok())
        .unwrap_or(Level::ERROR);
    tracing_subscriber::fmt()
        .with_writer(stderr)
        .with_max_level(level)
        .log_internal_errors(false)
        .init();
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime
        .enable_time()
        .thread_stack_size(nchatl_analysis::STACK_BYTES)
        .build()
        .expect("the runtime starts");
    let (service, socket) = LspService::build(Server::new)
        .custom_method("nchatl/explain", Server::explain)
        .custom_method("nchatl/comply", Server::comply)
        .custom_method("nchatl/picture", Server::picture)
        .custom_method("nchatl/map", Server::map)
        .custom_method("nchatl/play", Server::play)
        .custom_method("nchatl/sweepChoices", Server::sweep_choices)
        .custom_method("nchatl/sweep", Server::sweep)
        .custom_method("nchatl/synthesize", Server::synthesize)
        .custom_method("nchatl/neededBans", Server::needed_bans)
        .custom_method("nchatl/latex", Server::latex)
        .custom_method("nchatl/convert", Server::convert)
        .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
        .finish();
    let was_shut_down =
        runtime.block_on(transport::serve(service, socket, BufReader::new(stdin()), stdout()));
    runtime.shutdown_background();
    ExitCode::from(u8::from(!was_shut_down))
}
