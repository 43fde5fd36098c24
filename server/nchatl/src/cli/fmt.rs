//! `nchatl fmt`

use std::io::{self, Write};
use std::path::PathBuf;

use nchatl_analysis::features::formatted;

use super::input::{self, is_standard_input};
use super::{Console, Notation, Status, report};

use super::save::rewrite;

pub(super) fn run(
    files: &[PathBuf],
    only_checks: bool,
    notation: Option<Notation>,
    console: &mut Console,
) -> io::Result<()> {
    let notation = notation.map(|notation| match notation {
        Notation::Ascii => nchatl_analysis::Notation::Ascii,
        Notation::Unicode => nchatl_analysis::Notation::Unicode,
    });
    for path in files {
        let Ok(input) = input::read(path).inspect_err(report::unreadable) else {
            console.note(Status::Error);
            continue;
        };
        let tidy = formatted(&input.text, notation).unwrap_or_else(|errors| {
            report::diagnostics(&input, &errors);
            console.fail(&format!("{} is left as it is, since it has syntax errors", input.name));
            input.text.to_string()
        });
        let changes = tidy != *input.text;
        if only_checks && changes {
            console.note(Status::Failed);
            writeln!(console.out, "{} would change", input.name)?;
        } else if !only_checks && is_standard_input(path) {
            console.out.write_all(&input.encoding.encode(&tidy))?;
        } else if changes && let Err(error) = rewrite(path, &input.encoding.encode(&tidy)) {
            console.fail(&format!("{}: cannot write it: {error}", input.name));
        }
    }
    Ok(())
}
