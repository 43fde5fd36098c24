//! The server's state, and the requests that wait for the checker.

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use nchatl_analysis::features::{self, Patience};
use nchatl_analysis::{Cancel, Spec, Verdict};
use serde_json::Value;
use tokio::time::timeout;
use tower_lsp::Client;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{CodeLens, Hover, TextDocumentPositionParams, Url, WorkDoneProgressCancelParams};

use super::convert;
use super::documents::Documents;
use super::link::Link;
use super::settings::{self, Origin};
use super::version::{Stage, Version};

/// How long a request waits for answers that it can do without.
pub(super) const BRIEF_WAIT: Duration = Duration::from_millis(200);

pub(super) struct Server {
    pub link: Link,
    documents: Mutex<Documents>,
    folders: Mutex<Vec<PathBuf>>,
    settings_origin: Mutex<Origin>,
}

impl Server {
    pub(super) fn new(client: Client) -> Server {
        Server {
            link: Link::new(client),
            documents: Mutex::default(),
            folders: Mutex::default(),
            settings_origin: Mutex::default(),
        }
    }

    pub(super) fn documents(&self) -> MutexGuard<'_, Documents> {
        self.documents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn folders(&self) -> MutexGuard<'_, Vec<PathBuf>> {
        self.folders.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn version(&self, uri: &Url) -> Option<Arc<Version>> {
        self.documents().get(uri)
    }

    /// Takes the settings of a `workspace/didChangeConfiguration`.
    pub(super) fn reconfigure(&self, sent: &Value) {
        let mut origin = self.settings_origin.lock().unwrap_or_else(PoisonError::into_inner);
        if !settings::replaces(sent, *origin) {
            return;
        }
        *origin = Origin::Notification;
        let mut documents = self.documents();
        if documents.configure(settings::read(sent)) && !documents.all().is_empty() {
            self.link.refresh_lenses();
        }
    }

    /// Runs a feature on the current text. A document that is not open has no answer.
    pub(super) async fn on<T: Send + 'static>(
        &self,
        uri: &Url,
        feature: impl FnOnce(&Version, &Spec) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let Some(version) = self.version(uri) else { return Ok(None) };
        version.with(|version, _| feature(version, version.analysis().spec())).await
    }

    /// The same, with the offset of a position.
    pub(super) async fn at<T: Send + 'static>(
        &self,
        place: TextDocumentPositionParams,
        feature: impl FnOnce(&Version, &Spec, usize) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.on(&place.text_document.uri, move |version, spec| {
            feature(version, spec, version.text.offset(place.position))
        })
        .await
    }

    /// Always the lenses of the latest text. A client that cannot be told to ask again waits for every answer.
    pub(super) async fn lenses(&self, uri: &Url) -> Result<Option<Vec<CodeLens>>> {
        while let Some(version) = self.version(uri) {
            if timeout(BRIEF_WAIT, version.reached(Stage::Done)).await.is_err() && !self.link.can_refresh_lenses() {
                version.reached(Stage::Done).await;
            }
            if version.stage() == Stage::Superseded {
                continue;
            }
            let was_done = version.stage() == Stage::Done;
            let (lenses, is_pending) = version
                .with(|version, _| {
                    let checks = version.analysis().checks();
                    let is_pending = checks.iter().any(|check| matches!(check.verdict, Verdict::Pending));
                    (checks.into_iter().map(|check| convert::lens(version, check)).collect(), is_pending)
                })
                .await?;
            if version.stage() == Stage::Superseded || (is_pending && !was_done && version.stage() == Stage::Done) {
                continue;
            }
            version.owes_lenses.fetch_or(is_pending, Ordering::Relaxed);
            return Ok(Some(lenses));
        }
        Ok(None)
    }

    pub(super) async fn hovered(&self, place: TextDocumentPositionParams) -> Result<Option<Hover>> {
        let Some(version) = self.version(&place.text_document.uri) else { return Ok(None) };
        let (offset, is_plain) = (version.text.offset(place.position), self.link.abilities().prefers_plain_hovers);
        let hover = move |version: &Version, cancel: &Cancel| {
            features::hover(version.analysis(), offset, cancel).map(|hover| convert::hover(version, hover, is_plain))
        };
        match version.with(move |version, _| features::hover_patience(version.analysis().spec(), offset)).await? {
            Patience::Full => return version.with_game(hover).await,
            Patience::Brief => drop(timeout(5 * BRIEF_WAIT, version.reached(Stage::Built)).await),
            Patience::None => {}
        }
        version.with(hover).await
    }

    pub(super) async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.link.cancels().get(&params.token).into_iter().for_each(Cancel::cancel);
    }
}
