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

const DELAY: Duration = Duration::from_millis(200);

/// A message and a percentage. The report ends when this is dropped.
pub(super) struct Task(watch::Sender<(String, u32)>);

impl Task {
    pub(super) fn report(&self, message: impl FnOnce() -> String, share: f64) {
        let percentage = (100.0 * share) as u32;
        self.0.send_if_modified(|status| {
            let is_news = percentage > status.1 || share == 0.0;
            if is_news {
                *status = (message(), percentage.max(status.1));
            }
            is_news
        });
    }
}

/// Reports under the client's `token` or else a new one. If the user cancels it, `cancel` is set.
pub(super) fn start(
    link: &Link,
    title: &'static str,
    message: &str,
    token: Option<ProgressToken>,
    cancel: &Cancel,
) -> Task {
    let (task, status) = watch::channel((message.to_owned(), 0));
    if token.is_some() || link.abilities().shows_progress {
        tokio::spawn(show(link.clone(), title, token, cancel.clone(), status));
    }
    Task(task)
}

async fn show(
    link: Link,
    title: &str,
    token: Option<ProgressToken>,
    cancel: Cancel,
    mut status: watch::Receiver<(String, u32)>,
) {
    static CREATED: AtomicU64 = AtomicU64::new(0);
    if tokio::time::timeout(DELAY, status.wait_for(|_| false)).await.is_ok() {
        return;
    }
    let is_new = token.is_none();
    let token =
        token.unwrap_or_else(|| ProgressToken::String(format!("nchatl/{}", CREATED.fetch_add(1, Ordering::Relaxed))));
    if is_new && !link.request::<WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token: token.clone() }).await {
        return;
    }
    link.cancels().insert(token.clone(), cancel);
    let send = |progress| {
        link.client.send_notification::<Progress>(ProgressParams {
            token: token.clone(),
            value: ProgressParamsValue::WorkDone(progress),
        })
    };
    let read = |status: &mut watch::Receiver<(String, u32)>| {
        let (message, percentage) = status.borrow_and_update().clone();
        (Some(message), Some(percentage))
    };
    let (message, percentage) = read(&mut status);
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin {
        title: title.to_owned(),
        cancellable: Some(true),
        message,
        percentage,
    }))
    .await;
    while status.changed().await.is_ok() {
        let (message, percentage) = read(&mut status);
        send(WorkDoneProgress::Report(WorkDoneProgressReport { cancellable: Some(true), message, percentage })).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
    link.cancels().remove(&token);
}
