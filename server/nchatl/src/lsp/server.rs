//! The server's state, and the requests that wait for the checker.

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use nchatl_analysis::features::{self, Patience};
use nchatl_analysis::{Cancel, Spec};
use serde_json::Value;
use tokio::time::timeout;
use tower_lsp::Client;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{
    CodeLens, Hover, TextDocumentPositionParams, Url, WorkDoneProgressCancelParams,
};

use super::convert;
use super::documents::Documents;
use super::link::Link;
use super::settings::{self, Origin};
use super::version::{Stage, Version};

/// How long a request waits for answers that it can do without.
pub(super) const BRIEF_WAIT: Duration = Duration::from_millis(200);
/// How long a hover waits for a game that would only add to it.
const HOVER_WAIT: Duration = Duration::from_secs(1);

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
    pub(super) async fn with_spec<T: Send + 'static>(
        &self,
        uri: &Url,
        feature: impl FnOnce(&Version, &Spec) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let Some(version) = self.version(uri) else { return Ok(None) };
        version.with(|version, _| feature(version, version.analysis().spec())).await
    }

    /// Like [`Self::with_spec`], and also gives the feature the position as an offset.
    pub(super) async fn at_position<T: Send + 'static>(
        &self,
        place: TextDocumentPositionParams,
        feature: impl FnOnce(&Version, &Spec, usize) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.with_spec(&place.text_document.uri, move |version, spec| {
            feature(version, spec, version.text.offset(place.position))
        })
        .await
    }

    /// Always the lenses of the latest text. A client that cannot be told to ask again waits for
    /// every answer.
    pub(super) async fn lenses(&self, uri: &Url) -> Result<Option<Vec<CodeLens>>> {
        while let Some(version) = self.version(uri) {
            let is_slow = timeout(BRIEF_WAIT, version.reached(Stage::Done)).await.is_err();
            if is_slow && !self.link.can_refresh_lenses() {
                version.reached(Stage::Done).await;
            }
            if version.stage() == Stage::Superseded {
                continue;
            }
            let was_done = version.stage() == Stage::Done;
            // Until all is done, a verdict or a description may still come.
            let is_pending = !was_done;
            let lenses = version
                .with(|version, _| {
                    let checks = version.analysis().checks().into_iter().enumerate();
                    checks.map(|check| convert::lens(version, check)).collect()
                })
                .await?;
            // If the checks ended meanwhile, the worker has sent its last refresh already.
            let has_just_ended = !was_done && version.stage() == Stage::Done;
            if version.stage() == Stage::Superseded || (is_pending && has_just_ended) {
                continue;
            }
            version.owes_lenses.fetch_or(is_pending, Ordering::Relaxed);
            return Ok(Some(lenses));
        }
        Ok(None)
    }

    /// Waits for the game for as long as this place's hover needs it.
    pub(super) async fn hover_when_ready(
        &self,
        place: TextDocumentPositionParams,
    ) -> Result<Option<Hover>> {
        let Some(version) = self.version(&place.text_document.uri) else { return Ok(None) };
        let offset = version.text.offset(place.position);
        let is_plain = self.link.abilities().prefers_plain_hovers;
        let hover = move |version: &Version, cancel: &Cancel| {
            features::hover(version.analysis(), offset, cancel)
                .map(|hover| convert::hover(version, hover, is_plain))
        };
        match version
            .with(move |version, _| features::hover_patience(version.analysis().spec(), offset))
            .await?
        {
            Patience::Full => return version.with_game(hover).await,
            Patience::Brief => drop(timeout(HOVER_WAIT, version.reached(Stage::Built)).await),
            Patience::None => {}
        }
        version.with(hover).await
    }

    pub(super) async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        if let Some(work) = self.link.cancels().get(&params.token) {
            work.cancel();
        }
    }
}
