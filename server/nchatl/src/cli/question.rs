//! What the commands that ask about one check share: finding it, and printing the answer or a refusal.

use std::io::{self, Write};
use std::path::Path;

use indicatif::ProgressBar;
use nchatl_analysis::why::Line;
use nchatl_analysis::{Analysis, Cancel, Memory, Severity, Span, Spec};
use serde_json::{Value, json};

use super::input::{self, Input};
use super::progress::with_bar;
use super::{Console, Status, Tuning, report};

pub(super) fn load(
    file: &Path,
    tuning: &Tuning,
    console: &mut Console,
) -> Option<(Input, Analysis)> {
    let input = input::read(file)
        .inspect_err(report::unreadable)
        .inspect_err(|_| console.note(Status::Error))
        .ok()?;
    let spec = Spec::new(input.text.clone(), &tuning.overrides);
    if let Some(message) = input::unknown_override(&[&spec], &tuning.overrides) {
        console.fail(&message);
        return None;
    }
    let analysis = Analysis::new(spec, tuning.settings());
    Some((input, analysis))
}

/// Builds the game and puts a question to it. What goes wrong is reported, with the spec's errors.
pub(super) fn ask<T>(
    file: &Path,
    tuning: &Tuning,
    console: &mut Console,
    question: impl FnOnce(&Input, &Analysis, &ProgressBar) -> Result<T, String>,
) -> Option<(Input, T)> {
    let (input, analysis) = load(file, tuning, console)?;
    let answer = with_bar(&input.name, |bar| {
        analysis.prepare(&mut Memory::default(), &Cancel::default());
        question(&input, &analysis, bar)
    });
    let answer = answer.inspect_err(|reason| refuse(&input, &analysis, reason, console));
    Some((input, answer.ok()?))
}

/// Says why a question has no answer, after the spec's errors.
pub(super) fn refuse(input: &Input, analysis: &Analysis, reason: &str, console: &mut Console) {
    report::diagnostics(
        input,
        analysis.diagnostics().iter().filter(|it| it.code.severity() == Severity::Error),
    );
    console.fail(&format!("{}: {reason}", input.name));
}

/// The offset of the check with this name, or on this line.
pub(super) fn find(input: &Input, analysis: &Analysis, check: &str) -> Result<usize, String> {
    let Ok(number) = check.parse() else { return analysis.spec().find_check(check) };
    let line = input.line(number);
    let on_line = |span: Span| line.is_some_and(|line| span.overlaps(line));
    let mut found: Vec<_> =
        analysis.checks().into_iter().filter(|check| on_line(check.span)).collect();
    if found.iter().any(|check| on_line(check.keyword)) {
        found.retain(|check| on_line(check.keyword));
    }
    match &found[..] {
        [] => Err(format!("there is no check on line {number}")),
        [only] => Ok(only.span.start()),
        _ => Err(format!("line {number} has {} checks; name the one you mean", found.len())),
    }
}

pub(super) fn line_of(input: &Input, span: Span) -> (&'static str, Value) {
    ("line", json!(input.place(span.start()).0))
}

pub(super) fn print(
    json: Option<impl std::fmt::Display>,
    lines: &[Line],
    console: &mut Console,
) -> io::Result<()> {
    match json {
        Some(json) => writeln!(console.out, "{json}"),
        None => lines
            .iter()
            .try_for_each(|line| writeln!(console.out, "{}{}", "  ".repeat(line.depth), line.text)),
    }
}
