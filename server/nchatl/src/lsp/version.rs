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
    /// Stops the checking of this text.
    pub cancel: Cancel,
    /// The client has been given lenses that were still pending.
    pub owes_lenses: AtomicBool,
    pub settings: Settings,
    analysis: OnceLock<Analysis>,
    stage: watch::Sender<Stage>,
}

impl Version {
    pub(super) fn new(uri: Url, number: i32, text: Text, settings: Settings) -> Arc<Version> {
        let cancel = Cancel::default();
        let stage = watch::Sender::new(Stage::Started);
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

    /// Parses on first use, so a text that is edited again at once costs nothing. Not for the
    /// protocol thread.
    pub(super) fn analysis(&self) -> &Analysis {
        self.analysis
            .get_or_init(|| Analysis::new(Spec::new(self.text.to_string(), &[]), self.settings))
    }

    /// The analysis, if the text has been parsed already.
    pub(super) fn parsed(&self) -> Option<&Analysis> {
        self.analysis.get()
    }

    pub(super) fn location(&self, span: Span) -> Location {
        Location { uri: self.uri.clone(), range: self.text.range(span) }
    }

    pub(super) fn stage(&self) -> Stage {
        *self.stage.borrow()
    }

    /// Moves on to a stage, unless that or a later one has been reached.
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

    /// Like [`Self::with`], but it is given up if an edit comes first.
    pub(super) async fn unless_edited<T: Send + 'static>(
        self: &Arc<Self>,
        feature: impl FnOnce(&Version, &Cancel) -> T + Send + 'static,
    ) -> Result<T> {
        tokio::select! {
            biased;
            () = self.reached(Stage::Superseded) => Err(Error::content_modified()),
            result = self.with(feature) => result,
        }
    }

    /// Like [`Self::with`], but waits for the game to be built, and fails if an edit comes first.
    pub(super) async fn with_game<T: Send + 'static>(
        self: &Arc<Self>,
        feature: impl FnOnce(&Version, &Cancel) -> T + Send + 'static,
    ) -> Result<T> {
        self.reached(Stage::Built).await;
        self.unless_edited(feature).await
    }
}

/// Runs `work` on another thread. Dropping the future, as `$/cancelRequest` does, cancels it.
pub(super) async fn in_background<T: Send + 'static>(
    work: impl FnOnce(&Cancel) -> T + Send + 'static,
) -> Result<T> {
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
