//! `nchatl explain`, `nchatl comply` and `nchatl graph`

use std::io::{self, Write};
use std::path::Path;

use nchatl_analysis::Cancel;
use nchatl_analysis::why::{self, View};

use super::question::{ask, find, line_of, print};
use super::{CheckArguments, Console, Status, Tuning};
use crate::json;

pub(super) fn explain(
    arguments: &CheckArguments,
    at: Option<&str>,
    console: &mut Console,
) -> io::Result<()> {
    let answer = ask(&arguments.file, &arguments.tuning, console, |input, analysis, _| {
        why::explain(
            analysis,
            find(input, analysis, &arguments.check)?,
            at,
            arguments.json,
            &Cancel::default(),
        )
    });
    let Some((input, explanation)) = answer else { return Ok(()) };
    print(
        arguments.json.then(|| json::explanation(&explanation, |span| line_of(&input, span))),
        &explanation.lines,
        console,
    )
}

pub(super) fn comply(arguments: &CheckArguments, console: &mut Console) -> io::Result<()> {
    let answer = ask(&arguments.file, &arguments.tuning, console, |input, analysis, bar| {
        bar.set_length(1000);
        bar.set_message("searching; the bar is the budget");
        let progress = |spent: f64, bounds: &dyn Fn() -> String| {
            bar.set_position((1000.0 * spent) as u64);
            bar.set_message(bounds());
        };
        why::comply_reporting(
            analysis,
            find(input, analysis, &arguments.check)?,
            &Cancel::default(),
            &progress,
        )
    });
    let Some((input, report)) = answer else { return Ok(()) };
    console.note(if report.is_exact { Status::Fine } else { Status::Error });
    print(
        arguments.json.then(|| json::compliance(&report, |span| line_of(&input, span))),
        &report.lines,
        console,
    )
}

pub(super) fn graph(
    file: &Path,
    check: Option<&str>,
    at: Option<&str>,
    folds: bool,
    tuning: &Tuning,
    console: &mut Console,
) -> io::Result<()> {
    let answer = ask(file, tuning, console, |input, analysis, _| {
        let offset = check.map(|check| find(input, analysis, check)).transpose()?;
        why::picture(
            analysis,
            (offset, true),
            at,
            if folds { View::Folded } else { View::Fitting },
            &Cancel::default(),
        )
    });
    answer.map_or(Ok(()), |(_, picture)| console.out.write_all(picture.dot.as_bytes()))
}
