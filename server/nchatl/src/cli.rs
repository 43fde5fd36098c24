//! The command line: its arguments, and what each outcome means for the exit status.

mod check;
mod fmt;
mod import;
mod input;
mod progress;
mod question;
mod report;
mod save;
mod sweep;
mod synthesize;
mod why;

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use nchatl_analysis::{Budget, Override, Settings};

#[derive(Parser)]
#[command(
    name = "nchatl",
    version,
    about = "Checks norms for games of many agents, in the logic NCHATL"
)]
#[command(after_help = "A FILE of - is standard input.\n\
    Exit status: 0 fine, 1 an assertion failed (fmt --check: would change; synthesize: impossible), 2 any other error.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Report errors, and where each formula holds
    Check(check::Arguments),
    /// Say why a check holds or fails: a strategy, or a play that defeats the coalition
    Explain {
        #[command(flatten)]
        arguments: CheckArguments,
        /// The state to explain it at [default: the first start where it fails, or else the first]
        #[arg(long, value_name = "STATE")]
        at: Option<String>,
    },
    /// Find the fewest agents who must comply, and how many may defect
    Comply {
        #[command(flatten)]
        arguments: CheckArguments,
    },
    /// Find the values of some constants for which a check holds
    Sweep {
        #[command(flatten)]
        arguments: CheckArguments,
        /// A `const`, and its least and greatest value
        #[arg(long, required = true, value_name = "CONST=LOW..HIGH")]
        over: Vec<nchatl_analysis::sweep::Over>,
    },
    /// Propose the bans that make a check hold
    Synthesize {
        #[command(flatten)]
        arguments: CheckArguments,
        /// Save the mended spec in place
        #[arg(long)]
        write: bool,
    },
    /// Print a model for CGAAL or MCMAS as a spec
    Import(import::Arguments),
    /// Print the game as Graphviz DOT
    Graph {
        file: PathBuf,
        /// Mark where this check holds, its strategy, and what its norm removes
        #[arg(long, value_name = "NAME|LINE")]
        check: Option<String>,
        /// The state that the strategy starts from, and that a large game is shown around
        #[arg(long, value_name = "STATE")]
        at: Option<String>,
        /// Draw one node for each declaration
        #[arg(long)]
        fold: bool,
        #[command(flatten)]
        tuning: Tuning,
    },
    /// Tidy specs in place
    Fmt {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Change nothing; list the files that would change
        #[arg(long)]
        check: bool,
        /// Write the operators in this notation
        #[arg(long)]
        notation: Option<Notation>,
    },
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted for the editors that pass it
        #[arg(long)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
struct CheckArguments {
    file: PathBuf,
    /// The check, by its name or a line that it is on
    #[arg(long, value_name = "NAME|LINE")]
    check: String,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    tuning: Tuning,
}

#[derive(Args)]
struct Tuning {
    /// Override a `const`
    #[arg(long = "set", value_name = "NAME=VALUE")]
    overrides: Vec<Override>,
    /// The most steps to spend on the game, or on one operator
    #[arg(long, value_name = "STEPS", default_value_t = Budget::DEFAULT_STEPS, value_parser = steps)]
    budget: u64,
}

#[derive(Clone, Copy, ValueEnum)]
enum Notation {
    Ascii,
    Unicode,
}

fn steps(written: &str) -> Result<u64, &'static str> {
    let steps = written.replace('_', "").parse::<f64>().ok().filter(|&steps| steps >= 1.0);
    steps.map(|steps| steps as u64).ok_or("write a positive number, such as 5000000000 or 5e9")
}

impl Tuning {
    fn settings(&self) -> Settings {
        Settings { budget: self.budget, ..Settings::default() }
    }
}

/// The worse of two is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Fine,
    Failed,
    Error,
}

/// Standard output, and the status so far.
struct Console {
    out: BufWriter<io::Stdout>,
    status: Status,
}

impl Console {
    fn note(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    fn fail(&mut self, message: &str) {
        report::error(message);
        self.note(Status::Error);
    }
}

pub(crate) fn run() -> ExitCode {
    let mut console =
        Console { out: BufWriter::with_capacity(1 << 16, io::stdout()), status: Status::Fine };
    let written = match Arguments::parse().command {
        Command::Lsp { stdio: _ } => return crate::lsp::serve(),
        Command::Check(arguments) => check::run(&arguments, &mut console),
        Command::Explain { arguments, at } => why::explain(&arguments, at.as_deref(), &mut console),
        Command::Comply { arguments } => why::comply(&arguments, &mut console),
        Command::Synthesize { arguments, write } => {
            synthesize::run(&arguments, write, &mut console)
        }
        Command::Sweep { arguments, over } => sweep::run(&arguments, over, &mut console),
        Command::Import(arguments) => import::run(&arguments, &mut console),
        Command::Graph { file, check, at, fold, tuning } => {
            why::graph(&file, check.as_deref(), at.as_deref(), fold, &tuning, &mut console)
        }
        Command::Fmt { files, check, notation } => fmt::run(&files, check, notation, &mut console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "nchatl", &mut script);
            console.out.write_all(&script)
        }
    };
    // A reader that has seen enough, such as `head`, is no error.
    match written.and_then(|()| console.out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            console.fail(&format!("cannot write the output: {error}"))
        }
        _ => {}
    }
    ExitCode::from(console.status as u8)
}
