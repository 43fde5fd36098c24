//! `nchatl import`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use nchatl_analysis::{Analysis, Cancel, Memory, Settings, Severity, Span, Spec};
use nchatl_import::{Language, Problem, Source, import};
use serde_json::{Value, json};

use super::input::{self, Input, Unreadable};
use super::{Console, Status, report};

/// An import should be over at once, so it spends little on showing that play cannot get stuck.
const PROOF_STEPS: u64 = 2_000_000;

const GUESSED: &str = "the file is not in Unicode, so it is read as Windows-1252; if that garbles its comments, \
    convert it with `iconv -f CODEPAGE -t UTF-8`";

#[derive(Args)]
pub(super) struct Arguments {
    /// An LCGS or ISPL file
    model: PathBuf,
    /// For LCGS, `.atl` files with a formula each
    formulas: Vec<PathBuf>,
    /// The model's language [default: by its extension, or else its text]
    #[arg(long, value_name = "LANGUAGE")]
    from: Option<Origin>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Origin {
    Lcgs,
    Ispl,
}

/// The spec, if there is one, and the diagnostics as JSON.
type Outcome = (Option<String>, Vec<Value>);

pub(super) fn run(arguments: &Arguments, console: &mut Console) -> io::Result<()> {
    let paths = std::iter::once(&arguments.model).chain(&arguments.formulas);
    let inputs: Result<Vec<_>, _> = paths.map(|path| input::read_model(path)).collect();
    let outcome = inputs.and_then(|inputs| translate(&inputs, arguments));
    let (spec, diagnostics) = outcome.unwrap_or_else(|unreadable| {
        report::unreadable(&unreadable);
        let place = unreadable.place.unwrap_or((1, 1));
        (None, vec![diagnostic(&unreadable.name, Severity::Error, &unreadable.message, place)])
    });
    console.note(if spec.is_some() { Status::Fine } else { Status::Error });
    match arguments.json {
        true => writeln!(console.out, "{}", json!({ "spec": spec, "diagnostics": diagnostics })),
        false => console.out.write_all(spec.unwrap_or_default().as_bytes()),
    }
}

fn translate(inputs: &[Input], arguments: &Arguments) -> Result<Outcome, Unreadable> {
    let sources: Vec<_> =
        inputs.iter().map(|it| Source { name: &it.name, text: &it.text }).collect();
    let language = match arguments.from {
        Some(Origin::Lcgs) => Language::Lcgs,
        Some(Origin::Ispl) => Language::Ispl,
        None => Language::of(sources[0]).ok_or_else(|| Unreadable {
            name: inputs[0].name.clone(),
            code: "io",
            message: "cannot tell the model's language; name the model first, or say `--from lcgs` or `--from ispl`".to_owned(),
            place: None,
        })?,
    };
    let tell_at = |severity, input: &Input, span: Span, message: &str| {
        if !arguments.json {
            report::at(input, severity, span, message);
        }
        diagnostic(&input.name, severity, message, input.place(span.start()))
    };
    let tell = |severity, problem: &Problem| {
        tell_at(severity, &inputs[problem.file], problem.span, &problem.message)
    };
    let imported = match import(language, sources[0], &sources[1..], &proved) {
        Ok(imported) => imported,
        Err(problem) => return Ok((None, vec![tell(Severity::Error, &problem)])),
    };
    let guesses = inputs.iter().filter(|input| input.is_guessed).map(|input| {
        let first = input.text.find(|letter: char| !letter.is_ascii()).unwrap_or(0);
        tell_at(Severity::Warning, input, Span::at(first), GUESSED)
    });
    let warnings = imported.warnings.iter().map(|it| tell(Severity::Warning, it));
    let diagnostics = guesses.chain(warnings).collect();
    Ok((Some(imported.spec), diagnostics))
}

fn proved(spec: &str) -> Vec<bool> {
    let analysis = Analysis::new(
        Spec::new(spec, &[]),
        Settings { budget: PROOF_STEPS, ..Settings::default() },
    );
    analysis.run(&mut Memory::default(), &Cancel::default(), &|_| ());
    (0..analysis.checks().len())
        .map(|check| analysis.holds_initially(check) == Some(true))
        .collect()
}

fn diagnostic(
    path: &str,
    severity: Severity,
    message: &str,
    (line, column): (usize, usize),
) -> Value {
    let severity = if severity == Severity::Error { "error" } else { "warning" };
    json!({ "path": path, "severity": severity, "message": message, "line": line, "column": column })
}
