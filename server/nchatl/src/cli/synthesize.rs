//! `nchatl synthesize`

use std::io::{self, Write};

use nchatl_analysis::Cancel;
use nchatl_analysis::synthesis::{Outcome, synthesize};

use super::input::{self, Input, is_standard_input};
use super::progress::with_bar;
use super::question::{find, line_of, load, print, refuse};
use super::save::rewrite;
use super::{CheckArguments, Console, Status, report};
use crate::json;

pub(super) fn run(
    arguments: &CheckArguments,
    writes: bool,
    console: &mut Console,
) -> io::Result<()> {
    let Some((input, analysis)) = load(&arguments.file, &arguments.tuning, console) else {
        return Ok(());
    };
    let proposal = with_bar("searching; the bar is the budget", |bar| {
        bar.set_length(1000);
        let offset = find(&input, &analysis, &arguments.check)?;
        synthesize(
            analysis.spec(),
            arguments.tuning.settings(),
            offset,
            &Cancel::default(),
            &|spent| bar.set_position((1000.0 * spent) as u64),
        )
    });
    let Ok(proposal) = proposal.inspect_err(|reason| refuse(&input, &analysis, reason, console))
    else {
        return Ok(());
    };
    console.note(match proposal.outcome {
        Outcome::Found | Outcome::Holds => Status::Fine,
        Outcome::Impossible => Status::Failed,
        _ => Status::Error,
    });
    if writes && !arguments.tuning.overrides.is_empty() && !proposal.bans.is_empty() {
        report::warning(
            "the bans are for the values after `--set`, but the spec keeps its own; check it again",
        );
    }
    let text = proposal.text.as_deref().unwrap_or(&input.text);
    if writes && is_standard_input(&arguments.file) && !arguments.json {
        proposal
            .lines
            .iter()
            .for_each(|line| eprintln!("{}{}", "  ".repeat(line.depth), line.text));
        return console.out.write_all(&input.encoding.encode(text));
    }
    if writes
        && !is_standard_input(&arguments.file)
        && text != &*input.text
        && let Err(error) = save(arguments, &input, text)
    {
        console.fail(&format!("{}: cannot write it: {error}", input.name));
    }
    print(
        arguments.json.then(|| json::proposal(&proposal, |span| line_of(&input, span))),
        &proposal.lines,
        console,
    )
}

/// A search can take long enough for someone to edit the file meanwhile.
fn save(arguments: &CheckArguments, input: &Input, text: &str) -> io::Result<()> {
    if std::fs::metadata(&arguments.file)?.is_file()
        && !input::read(&arguments.file).is_ok_and(|now| now.text == input.text)
    {
        return Err(io::Error::other("it has changed since it was read"));
    }
    rewrite(&arguments.file, &input.encoding.encode(text))
}
