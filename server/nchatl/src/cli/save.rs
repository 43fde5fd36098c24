//! Writing a spec back to its file, so that nothing is lost on the way.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// Gives the file new contents under every name that it has. A symbolic link stays a link.
pub(super) fn rewrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::nlink(&metadata) > 1 {
        return overwrite(&path, bytes);
    }
    replace(&path, &metadata, bytes)
}

/// Writes into the file itself, since swapping in another would part it from its hard links.
#[cfg(unix)]
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    use std::os::unix::fs::FileExt;

    let file = fs::OpenOptions::new().write(true).open(path)?;
    let old_length = file.metadata()?.len();
    // The file grows first, so that a full disk is found while the old text is still whole.
    let growth = bytes.get(old_length as usize..).unwrap_or_default();
    if let Err(error) = file.write_all_at(growth, old_length) {
        file.set_len(old_length)?;
        return Err(error);
    }
    file.write_all_at(bytes, 0)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

/// Swaps in a finished file, so that a crash or a full disk leaves the old one whole.
fn replace(path: &Path, metadata: &fs::Metadata, bytes: &[u8]) -> io::Result<()> {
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
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
