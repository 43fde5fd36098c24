//! The `nchatl` binary: a command line and a language server over the same analysis.

mod cli;
mod encoding;
mod json;
mod lsp;

fn main() -> std::process::ExitCode {
    cli::run()
}
