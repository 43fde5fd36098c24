//! The open documents. Every method returns at once, so edits apply in the order they came.

use std::collections::HashMap;
use std::sync::Arc;

use nchatl_analysis::Settings;
use tokio::sync::watch;
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, Url};

use super::link::Link;
use super::text::Text;
use super::version::Version;
use super::worker;

#[derive(Default)]
pub(super) struct Documents {
    /// Each document's latest version, which its worker watches.
    open: HashMap<Url, watch::Sender<Arc<Version>>>,
    settings: Settings,
}

impl Documents {
    pub(super) fn get(&self, uri: &Url) -> Option<Arc<Version>> {
        self.open.get(uri).map(|latest| latest.borrow().clone())
    }

    pub(super) fn all(&self) -> Vec<Arc<Version>> {
        self.open.values().map(|latest| latest.borrow().clone()).collect()
    }

    pub(super) fn open(&mut self, link: &Link, uri: Url, number: i32, text: Text) {
        if self.open.contains_key(&uri) {
            return self.replace(&uri, number, text);
        }
        let first = Version::new(uri.clone(), number, text, self.settings);
        let (latest, versions) = watch::channel(first);
        self.open.insert(uri, latest);
        tokio::spawn(worker::run(link.clone(), versions));
    }

    pub(super) fn edit(
        &self,
        uri: &Url,
        number: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) {
        let Some(mut text) = self.get(uri).map(|version| version.text.clone()) else { return };
        for change in changes {
            text.apply(change.range, &change.text);
        }
        self.replace(uri, number, text);
    }

    fn replace(&self, uri: &Url, number: i32, text: Text) {
        let new = Version::new(uri.clone(), number, text, self.settings);
        let old = self.open[uri].send_replace(new);
        old.supersede();
        // Freeing a large tree takes long enough to hold up the protocol.
        if old.parsed().is_some() {
            tokio::task::spawn_blocking(move || drop(old));
        }
    }

    /// Stops checking the document, and says whether it was open.
    pub(super) fn close(&mut self, uri: &Url) -> bool {
        self.open.remove(uri).inspect(|latest| latest.borrow().supersede()).is_some()
    }

    /// Checks everything again if the settings are new, and says whether they are.
    pub(super) fn configure(&mut self, settings: Settings) -> bool {
        let are_new = std::mem::replace(&mut self.settings, settings) != settings;
        if are_new {
            for version in self.all() {
                self.replace(&version.uri, version.number, version.text.clone());
            }
        }
        are_new
    }
}
