//! `nchatl check`

use std::io::{self, Write};
use std::path::PathBuf;

use nchatl_analysis::{
    Analysis, Cancel, CheckReport, Code, Diagnostic, Memory, Progress, Severity, Spec, StateSet,
    Verdict,
};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::input::{self, Input};
use super::progress::with_bar;
use super::{Console, Status, Tuning, report};

use crate::json;
use nchatl_analysis::MAX_STATES;
use serde_json::value::RawValue;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print one line of JSON for each file
    #[arg(long)]
    json: bool,
    /// Give only the verdicts at the initial states, and stop as soon as they are known
    #[arg(long)]
    initially: bool,
    #[command(flatten)]
    tuning: Tuning,
}

pub(super) fn run(arguments: &Arguments, console: &mut Console) -> io::Result<()> {
    let Arguments { files, json: as_json, initially, tuning } = arguments;
    let parse = |input: Input| (Spec::new(input.text.clone(), &tuning.overrides), input);
    let files: Vec<_> = files.iter().map(|path| input::read(path).map(parse)).collect();
    if let Some(message) = input::unknown_override(
        &files.iter().flatten().map(|(spec, _)| spec).collect::<Vec<_>>(),
        &tuning.overrides,
    ) {
        console.fail(&message);
        return Ok(());
    }
    let last = files.len().saturating_sub(1);
    for (place, file) in files.into_iter().enumerate() {
        match file {
            Ok((spec, input)) => {
                let new = if *initially { Analysis::of_start } else { Analysis::new };
                let analysis = new(spec, tuning.settings());
                check(&input, &analysis, arguments, console)?;
                if place == last {
                    // Ending the process frees a large game far sooner than dropping it would.
                    std::mem::forget(analysis);
                }
            }
            Err(unreadable) => {
                report::unreadable(&unreadable);
                console.note(Status::Error);
                let place = unreadable.place.unwrap_or((1, 1));
                let diagnostics = vec![diagnostic_json(
                    Severity::Error,
                    unreadable.code,
                    &unreadable.message,
                    place,
                )];
                if *as_json {
                    FileJson { path: &unreadable.name, diagnostics, checks: Vec::new() }
                        .write(console)?;
                }
            }
        }
        console.out.flush()?;
    }
    Ok(())
}

fn check(
    input: &Input,
    analysis: &Analysis,
    arguments: &Arguments,
    console: &mut Console,
) -> io::Result<()> {
    with_bar(&format!("{}: building the game", input.name), |bar| {
        let exploring =
            |reached| bar.set_message(format!("{}: {reached} states reached", input.name));
        analysis.run_reporting(
            &mut Memory::default(),
            &Cancel::default(),
            &exploring,
            &|Progress { done, total }| {
                bar.set_length(total as u64);
                bar.set_position(done as u64);
                bar.set_message(format!("{}: {done} of {total} checks", input.name));
            },
        )
    });
    let diagnostics = analysis.diagnostics();
    let checks = analysis.checks();
    let errors = diagnostics.iter().filter(|it| it.code.severity() == Severity::Error);
    errors.for_each(|error| {
        console.note(if error.code == Code::AssertionFailed {
            Status::Failed
        } else {
            Status::Error
        })
    });
    if arguments.json {
        let diagnostic = |it: &Diagnostic| {
            diagnostic_json(
                it.code.severity(),
                it.code.as_str(),
                &it.message,
                input.place(it.span.start()),
            )
        };
        let new = if arguments.initially { CheckJson::of_start } else { CheckJson::new };
        let checks = checks.iter().enumerate().map(|check| new(input, analysis, check)).collect();
        return FileJson {
            path: &input.name,
            diagnostics: diagnostics.iter().map(diagnostic).collect(),
            checks,
        }
        .write(console);
    }
    report::diagnostics(input, &diagnostics);
    // Silence would pass for success, also when the file is empty by accident.
    if checks.is_empty() && diagnostics.is_empty() {
        report::warning(&format!("{} has no checks", input.name));
    }
    checks.iter().enumerate().try_for_each(|(place, check)| {
        let name = check.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        writeln!(
            console.out,
            "{}:{}: {name}{}",
            input.name,
            input.place(check.span.start()).0,
            check.title
        )?;
        analysis.reading(place).map_or(Ok(()), |reading| writeln!(console.out, "  {reading}"))
    })
}

fn diagnostic_json(
    severity: Severity,
    code: &str,
    message: &str,
    (line, column): (usize, usize),
) -> Value {
    let severity = if severity == Severity::Error { "error" } else { "warning" };
    json!({ "severity": severity, "code": code, "message": message, "line": line, "column": column })
}

#[derive(Serialize)]
struct FileJson<'a> {
    path: &'a str,
    diagnostics: Vec<Value>,
    checks: Vec<CheckJson<'a>>,
}

impl FileJson<'_> {
    fn write(&self, console: &mut Console) -> io::Result<()> {
        serde_json::to_writer(&mut console.out, self)?;
        writeln!(console.out)
    }
}

#[derive(Serialize)]
struct CheckJson<'a> {
    name: Option<&'a str>,
    kind: &'static str,
    line: usize,
    /// These two are null if it is not answered, and left out if there is nothing exact to give.
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<Option<Box<RawValue>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    states: Option<Option<StateNames<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    passed: Option<bool>,
    /// Why it is not answered.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    initially: Option<bool>,
    #[serde(rename = "where", skip_serializing_if = "Option::is_none")]
    conditions: Option<Value>,
}

impl<'a> CheckJson<'a> {
    fn of_start(
        input: &Input,
        analysis: &'a Analysis,
        (place, check): (usize, &'a CheckReport),
    ) -> CheckJson<'a> {
        let passed = analysis.passes(place);
        let initially = analysis.holds_initially(place);
        let is_known = if check.is_assertion { passed.is_some() } else { initially.is_some() };
        CheckJson {
            name: check.name.as_deref(),
            kind: if check.is_assertion { "assert" } else { "check" },
            line: input.place(check.span.start()).0,
            count: None,
            states: None,
            passed,
            reason: reason(check).filter(|_| !is_known),
            initially,
            conditions: None,
        }
    }

    fn new(
        input: &Input,
        analysis: &'a Analysis,
        (place, check): (usize, &'a CheckReport),
    ) -> CheckJson<'a> {
        let states = match &check.verdict {
            Verdict::Answered { states, .. } => Some(states),
            _ => None,
        };
        CheckJson {
            count: states
                .map_or(Some(None), |states| Some(Some(json::number(states.exact_count()?)))),
            states: states.map_or(Some(None), |states| {
                (states.count() <= MAX_STATES).then_some(Some(StateNames(analysis, states)))
            }),
            reason: reason(check),
            conditions: states.map(|states| {
                analysis.conditions(states, &Cancel::default()).into_iter().collect()
            }),
            ..CheckJson::of_start(input, analysis, (place, check))
        }
    }
}

fn reason(check: &CheckReport) -> Option<&str> {
    if let Verdict::Unanswered(reason) = &check.verdict { Some(reason) } else { None }
}

/// Written one by one, as there may be millions.
struct StateNames<'a>(&'a Analysis, &'a StateSet);

impl Serialize for StateNames<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.state_names(self.1))
    }
}
