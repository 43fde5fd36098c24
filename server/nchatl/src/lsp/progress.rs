//! Work-done progress, for work that takes long enough to need it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use nchatl_analysis::Cancel;
use tokio::sync::watch;
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, WorkDoneProgressReport,
};

use super::link::Link;

/// Work that is done sooner is not reported.
const DELAY: Duration = Duration::from_millis(200);
/// What the tokens that the server creates start with.
const TOKEN_PREFIX: &str = "nchatl/";

#[derive(Clone)]
struct Status {
    message: String,
    percentage: u32,
}

/// A piece of work that reports its progress. The report ends when this is dropped.
pub(super) struct Task(watch::Sender<Status>);

impl Task {
    /// `share` is how much is done, from 0 to 1. The percentage that is shown never goes down.
    pub(super) fn report(&self, message: impl FnOnce() -> String, share: f64) {
        let percentage = (100.0 * share) as u32;
        self.0.send_if_modified(|status| {
            let is_news = percentage > status.percentage || share == 0.0;
            if is_news {
                status.message = message();
                status.percentage = percentage.max(status.percentage);
            }
            is_news
        });
    }
}

pub(super) fn is_servers_token(token: &ProgressToken) -> bool {
    matches!(token, ProgressToken::String(name) if name.starts_with(TOKEN_PREFIX))
}

/// Reports under the client's `token` or else a new one. If the user cancels it, `cancel` is set.
pub(super) fn start(
    link: &Link,
    title: &'static str,
    message: &str,
    token: Option<ProgressToken>,
    cancel: &Cancel,
) -> Task {
    let (task, status) = watch::channel(Status { message: message.to_owned(), percentage: 0 });
    if token.is_some() || link.abilities().shows_progress {
        tokio::spawn(show(link.clone(), title, token, cancel.clone(), status));
    }
    Task(task)
}

/// A new token, if the client agrees to it.
async fn create_token(link: &Link) -> Option<ProgressToken> {
    static CREATED: AtomicU64 = AtomicU64::new(0);
    let number = CREATED.fetch_add(1, Ordering::Relaxed);
    let token = ProgressToken::String(format!("{TOKEN_PREFIX}{number}"));
    let params = WorkDoneProgressCreateParams { token: token.clone() };
    link.request::<WorkDoneProgressCreate>(params).await?;
    Some(token)
}

async fn show(
    link: Link,
    title: &str,
    token: Option<ProgressToken>,
    cancel: Cancel,
    mut status: watch::Receiver<Status>,
) {
    // The wait ends early only if the task is dropped.
    if tokio::time::timeout(DELAY, status.wait_for(|_| false)).await.is_ok() {
        return;
    }
    let token = if token.is_some() { token } else { create_token(&link).await };
    let Some(token) = token else { return };
    link.cancels().insert(token.clone(), cancel);
    let send = |progress| {
        link.client.send_notification::<Progress>(ProgressParams {
            token: token.clone(),
            value: ProgressParamsValue::WorkDone(progress),
        })
    };
    let first = status.borrow_and_update().clone();
    let begin = WorkDoneProgressBegin {
        title: title.to_owned(),
        cancellable: Some(true),
        message: Some(first.message),
        percentage: Some(first.percentage),
    };
    send(WorkDoneProgress::Begin(begin)).await;
    while status.changed().await.is_ok() {
        let latest = status.borrow_and_update().clone();
        let report = WorkDoneProgressReport {
            cancellable: Some(true),
            message: Some(latest.message),
            percentage: Some(latest.percentage),
        };
        send(WorkDoneProgress::Report(report)).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
    link.cancels().remove(&token);
}
