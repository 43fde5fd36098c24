//! `nchatl fmt`

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use nchatl_analysis::features::formatted;

use super::input::{self, is_standard_input};
use super::{Console, Notation, Status, report};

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
        } else if changes && let Err(error) = replace(path, &input.encoding.encode(&tidy)) {
            console.fail(&format!("{}: cannot write it: {error}", input.name));
        }
    }
    Ok(())
}

/// Swaps in a finished file, so that a crash or a full disk leaves the old one whole. A link stays a link.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    file.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only a privileged user can give a file away, and nobody else needs to.
        drop(fchown(file.as_file(), Some(metadata.uid()), Some(metadata.gid())));
    }
    file.as_file().set_permissions(metadata.permissions())?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|failure| failure.error)
}
