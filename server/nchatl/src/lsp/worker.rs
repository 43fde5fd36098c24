//! Checks the latest version of one document, again and again, and tells the client what it finds.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use nchatl_analysis::{Cancel, Memory, Progress};
use tokio::sync::watch;
use tokio::task::JoinHandle;
use tower_lsp::lsp_types::{Diagnostic, DiagnosticSeverity};

use super::link::Link;
use super::version::{Stage, Version};
use super::{convert, process, progress};

/// How often slow work shows what it has so far. Work that is quicker publishes once, without
/// flicker.
const TICK: Duration = Duration::from_millis(150);

/// After so many ticks, a search for the verdicts at the initial states starts beside the work.
const TICKS_BEFORE_SEARCHING: usize = 3;

pub(super) async fn run(link: Link, mut versions: watch::Receiver<Arc<Version>>) {
    let mut worker = Worker { link, memory: Memory::default(), published: Vec::new() };
    loop {
        let version = versions.borrow_and_update().clone();
        worker.check(version).await;
        if versions.changed().await.is_err() {
            break;
        }
    }
    tokio::task::spawn_blocking(move || {
        drop((worker, versions));
        process::release_memory();
    });
}

/// Each verdict that it finds is counted in `news`.
fn search_from_start(
    version: &Arc<Version>,
    cancel: &Cancel,
    news: &Arc<AtomicUsize>,
) -> JoinHandle<()> {
    let (version, cancel, news) = (version.clone(), cancel.clone(), news.clone());
    tokio::task::spawn_blocking(move || {
        version.analysis().search_from_start(&cancel, &|| {
            news.fetch_add(1, Ordering::Relaxed);
        })
    })
}

struct Worker {
    link: Link,
    memory: Memory,
    published: Vec<Diagnostic>,
}

impl Worker {
    async fn check(&mut self, version: Arc<Version>) {
        if version.stage() == Stage::Superseded {
            return;
        }
        let task =
            progress::start(&self.link, "Checking", "building the game", None, &version.cancel);
        let mut memory = std::mem::take(&mut self.memory);
        let answered = Arc::new(AtomicUsize::new(0));
        let checked_version = version.clone();
        let answered_by_job = answered.clone();
        let mut job = tokio::task::spawn_blocking(move || {
            checked_version.analysis().run_reporting(
                &mut memory,
                &checked_version.cancel,
                &|reached| task.report(|| format!("{reached} states reached"), 0.0),
                &|Progress { done, total }| {
                    checked_version.advance(Stage::Built);
                    // A description that follows its verdict is news too.
                    answered_by_job.fetch_add(usize::from(done > 0), Ordering::Relaxed);
                    task.report(
                        || format!("{done} of {total} checks"),
                        done as f64 / total.max(1) as f64,
                    );
                },
            );
            memory
        });
        let mut refreshed_at = 0;
        let mut ticks = 0;
        let searching = version.cancel.child();
        let mut search = None;
        let outcome = loop {
            if let Ok(outcome) = tokio::time::timeout(TICK, &mut job).await {
                break outcome;
            }
            ticks += 1;
            if ticks == TICKS_BEFORE_SEARCHING {
                search = Some(search_from_start(&version, &searching, &answered));
            }
            self.publish(&version, None, false).await;
            let answered = answered.load(Ordering::Relaxed);
            if answered > refreshed_at && self.refresh_lenses(&version) {
                refreshed_at = answered;
            }
        };
        searching.cancel();
        let failure = outcome
            .map(|memory| self.memory = memory)
            .err()
            .map(|panic| format!("nchatl has a bug: {panic}"));
        if let Some(analysis) = version.parsed() {
            analysis.abandon(
                failure.as_deref().unwrap_or("cancelled; edit the file to check it again"),
            );
        }
        version.advance(Stage::Done);
        self.publish(&version, failure, true).await;
        self.refresh_lenses(&version);
        // Its memory must be free before the file can be closed.
        if let Some(search) = search {
            drop(search.await);
        }
    }

    async fn publish(&mut self, version: &Version, failure: Option<String>, is_final: bool) {
        if version.stage() == Stage::Superseded || (version.parsed().is_none() && !is_final) {
            return;
        }
        let found = version.parsed().map(|analysis| analysis.diagnostics()).unwrap_or_default();
        let failure = failure.map(|message| Diagnostic {
            message,
            severity: Some(DiagnosticSeverity::ERROR),
            ..Diagnostic::default()
        });
        let diagnostics: Vec<_> =
            found.iter().map(|it| convert::diagnostic(version, it)).chain(failure).collect();
        if is_final || diagnostics != self.published {
            self.published.clone_from(&diagnostics);
            self.link
                .client
                .publish_diagnostics(version.uri.clone(), diagnostics, Some(version.number))
                .await;
        }
    }

    /// Asks the client to fetch lenses again if it holds pending ones, and says whether it does.
    fn refresh_lenses(&self, version: &Version) -> bool {
        let is_owed = version.owes_lenses.swap(false, Ordering::Relaxed);
        if is_owed {
            self.link.refresh_lenses();
        }
        is_owed
    }
}
