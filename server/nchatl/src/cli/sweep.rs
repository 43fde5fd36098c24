//! `nchatl sweep`

use std::io;

use nchatl_analysis::Cancel;
use nchatl_analysis::sweep::{Over, Request, sweep};

use super::progress::with_bar;
use super::question::{find, line_of, load, print, refuse};
use super::{CheckArguments, Console, Status};
use crate::json;

pub(super) fn run(
    arguments: &CheckArguments,
    over: Vec<Over>,
    console: &mut Console,
) -> io::Result<()> {
    let Some((input, analysis)) = load(&arguments.file, &arguments.tuning, console) else {
        return Ok(());
    };
    let mut request = Request::default();
    request.over = over;
    let answer = with_bar("solving for all the values at once", |bar| {
        let progress = |done: usize, total: usize| {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
            bar.set_message(format!("{done} of {total} values tried"));
        };
        let offset = find(&input, &analysis, &arguments.check)?;
        sweep(
            analysis.spec(),
            arguments.tuning.settings(),
            offset,
            &request,
            &Cancel::default(),
            &progress,
        )
    });
    let Ok(answer) = answer.inspect_err(|reason| refuse(&input, &analysis, reason, console)) else {
        return Ok(());
    };
    console.note(if answer.counts.unknown.bits() == 0 { Status::Fine } else { Status::Error });
    let json = arguments
        .json
        .then(|| serde_json::to_string(&json::sweep(&answer, |span| line_of(&input, span))))
        .transpose()?;
    print(json, &answer.lines, console)
}
