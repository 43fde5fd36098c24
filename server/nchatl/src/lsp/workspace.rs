//! Symbols across the open documents and the specs in the workspace's folders.

use std::path::PathBuf;
use std::sync::Arc;

use nchatl_analysis::{Cancel, Settings, features};
use tower_lsp::lsp_types::{SymbolInformation, Url};
use walkdir::{DirEntry, WalkDir};

use super::abilities::Abilities;
use super::convert;
use super::text::Text;
use super::uris;
use super::version::Version;
use crate::encoding::decode;

/// The search runs at each keystroke, so it looks no further than this.
const MAX_ENTRIES: usize = 50_000;
const MAX_FILE_BYTES: u64 = 2 << 20;
const MAX_SYMBOLS: usize = 1000;

pub(super) fn paths(folders: impl IntoIterator<Item = Url>) -> Vec<PathBuf> {
    folders.into_iter().filter_map(|folder| uris::file_path(&folder)).collect()
}

/// The symbols whose names have the letters of `query` in order.
pub(super) fn symbols(
    mut open: Vec<Arc<Version>>,
    folders: &[PathBuf],
    query: &str,
    abilities: Abilities,
    cancel: &Cancel,
) -> Vec<SymbolInformation> {
    open.sort_by(|a, b| a.uri.cmp(&b.uri));
    let open_paths = paths(open.iter().map(|version| version.uri.clone()));
    let is_searched = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0
            || !(name.starts_with('.') || matches!(&*name, "node_modules" | "target"))
    };
    let entries = folders.iter().flat_map(|folder| {
        WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_searched)
    });
    let closed = entries
        .take(MAX_ENTRIES)
        .flatten()
        .filter(|entry| !open_paths.iter().any(|path| path == entry.path()))
        .filter_map(|entry| {
            entry.path().extension().filter(|extension| *extension == "nchatl")?;
            entry.metadata().ok().filter(|file| file.is_file() && file.len() <= MAX_FILE_BYTES)?;
            let (text, _) = decode(std::fs::read(entry.path()).ok()?).ok()?;
            Some(Version::new(
                Url::from_file_path(entry.path()).ok()?,
                0,
                Text::new(&text, abilities.unit),
                Settings::default(),
            ))
        });
    let query = query.to_lowercase();
    let matches = |symbol: &SymbolInformation| {
        let mut letters = symbol.name.chars().flat_map(char::to_lowercase);
        query.chars().all(|wanted| letters.any(|letter| letter == wanted))
    };
    let versions = open.into_iter().chain(closed).take_while(|_| !cancel.is_cancelled());
    let symbols = versions.flat_map(|version| {
        convert::flat_symbols(
            &version,
            features::outline(version.analysis().spec()),
            None,
            abilities.takes_any_workspace_symbol_kind,
        )
    });
    symbols.filter(matches).take(MAX_SYMBOLS).collect()
}
