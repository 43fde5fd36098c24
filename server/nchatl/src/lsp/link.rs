//! The client, and what it can do. Nothing here waits for it to answer.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use nchatl_analysis::Cancel;
use tower_lsp::Client;
use tower_lsp::lsp_types::ProgressToken;
use tower_lsp::lsp_types::request::{CodeLensRefresh, Request};

use super::abilities::Abilities;

/// A client that leaves this many of our requests unanswered gets no more.
const MAX_UNANSWERED: usize = 32;

#[derive(Clone)]
pub(super) struct Link {
    pub client: Client,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    abilities: OnceLock<Abilities>,
    unanswered: AtomicUsize,
    cancels: Mutex<HashMap<ProgressToken, Cancel>>,
}

impl Link {
    pub(super) fn new(client: Client) -> Link {
        Link { client, shared: Arc::default() }
    }

    pub(super) fn set_abilities(&self, abilities: Abilities) {
        self.shared.abilities.get_or_init(|| abilities);
    }

    pub(super) fn abilities(&self) -> Abilities {
        self.shared.abilities.get().copied().unwrap_or_default()
    }

    /// What to cancel when the user cancels a progress report.
    pub(super) fn cancels(&self) -> MutexGuard<'_, HashMap<ProgressToken, Cancel>> {
        self.shared.cancels.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the client still answers our requests.
    fn is_listening(&self) -> bool {
        self.shared.unanswered.load(Ordering::Relaxed) < MAX_UNANSWERED
    }

    pub(super) fn can_refresh_lenses(&self) -> bool {
        self.abilities().refreshes_lenses && self.is_listening()
    }

    pub(super) fn refresh_lenses(&self) {
        if self.abilities().refreshes_lenses {
            let link = self.clone();
            tokio::spawn(async move { link.request::<CodeLensRefresh>(()).await });
        }
    }

    /// The client's answer, unless it refused. Await it only in a task of its own: it may never
    /// finish, and tower-lsp panics on an answer to a request that was dropped.
    pub(super) async fn request<R: Request>(&self, params: R::Params) -> Option<R::Result> {
        if !self.is_listening() {
            return None;
        }
        self.shared.unanswered.fetch_add(1, Ordering::Relaxed);
        let answer = self.client.send_request::<R>(params).await;
        self.shared.unanswered.fetch_sub(1, Ordering::Relaxed);
        answer.ok()
    }
}
