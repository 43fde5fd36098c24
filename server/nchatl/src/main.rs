//! The `nchatl` binary: a command line and a language server over the same analysis.

mod cli;
mod encoding;
mod json;
mod lsp;

fn main() -> std::process::ExitCode {
    // Otherwise each job maps a stack of its own, which a small spec notices.
    stacker::grow(nchatl_analysis::STACK_BYTES, cli::run)
}
