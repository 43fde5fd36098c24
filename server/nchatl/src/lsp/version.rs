//! One text of a document, and how far its checking has come.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use nchatl_analysis::{Analysis, Cancel, Settings, Span, Spec};
use tokio::sync::watch;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Location, Url};

use super::text::Text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Started,
    /// The game is built.
    Built,
    Done,
    /// The document has been edited or closed.
    Superseded,
}

pub(super) struct Version {
    pub uri: Url,
    pub number: i32,
    pub text: Text,
    /// Stops its checking.
    pub cancel: Cancel,
    /// The client has been given lenses that were still pending.
    pub owes_lenses: AtomicBool,
    settings: Settings,
    analysis: OnceLock<Analysis>,
    stage: watch::Sender<Stage>,
}

impl Version {
    pub(super) fn new(uri: Url, number: i32, text: Text, settings: Settings) -> Arc<Version> {
        let (cancel, stage) = (Cancel::default(), watch::Sender::new(Stage::Started));
        Arc::new(Version {
            uri,
            number,
            text,
            cancel,
            owes_lenses: AtomicBool::new(false),
            settings,
            analysis: OnceLock::new(),
            stage,
        })
    }

    /// Parses on first use, so a text that is edited again at once costs nothing. Not for the protocol thread.
    pub(super) fn analysis(&self) -> &Analysis {
        self.analysis.get_or_init(|| Analysis::new(Spec::new(self.text.to_string(), &[]), self.settings))
    }

    pub(super) fn parsed(&self) -> Option<&Analysis> {
        self.analysis.get()
    }

    pub(super) fn location(&self, span: Span) -> Location {
        Location { uri: self.uri.clone(), range: self.text.range(span) }
    }

    pub(super) fn stage(&self) -> Stage {
        *self.stage.borrow()
    }

    pub(super) fn advance(&self, to: Stage) {
        self.stage.send_if_modified(|stage| std::mem::replace(stage, to.max(*stage)) < to);
    }

    pub(super) fn supersede(&self) {
        self.advance(Stage::Superseded);
        self.cancel.cancel();
    }

    pub(super) async fn reached(&self, stage: Stage) {
        drop(self.stage.subscribe().wait_for(|now| *now >= stage).await);
    }

    /// Runs a feature on this text, off the protocol thread.
    pub(super) async fn with<T: Send + 'static>(
        self: &Arc<Self>,
        feature: impl FnOnce(&Version, &Cancel) -> T + Send + 'static,
    ) -> Result<T> {
        let version = self.clone();
        in_background(move |cancel| feature(&version, cancel)).await
    }

    /// The same for a feature that may take long: an edit stops it.
    pub(super) async fn with_game<T: Send + 'static>(
        self: &Arc<Self>,
        feature: impl FnOnce(&Version, &Cancel) -> T + Send + 'static,
    ) -> Result<T> {
        tokio::select! {
            biased;
            () = self.reached(Stage::Superseded) => Err(Error::content_modified()),
            result = async { self.reached(Stage::Built).await; self.with(feature).await } => result,
        }
    }
}

/// Runs `work` on another thread. Dropping the future, as `$/cancelRequest` does, cancels it.
pub(super) async fn in_background<T: Send + 'static>(work: impl FnOnce(&Cancel) -> T + Send + 'static) -> Result<T> {
    struct CancelOnDrop(Cancel);
    impl Drop for CancelOnDrop {
        fn drop(&mut self) {
            self.0.cancel();
        }
    }
    let guard = CancelOnDrop(Cancel::default());
    let cancel = guard.0.clone();
    tokio::task::spawn_blocking(move || work(&cancel))
        .await
        .map_err(|panic| Error { message: panic.to_string().into(), ..Error::internal_error() })
}
