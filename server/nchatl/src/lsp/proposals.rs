//! "Find a norm that makes this hold" and "Which bans are needed?" over the protocol.

use std::sync::Arc;

use nchatl_analysis::features::ErrandKind;
use nchatl_analysis::{Edit, synthesis};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::ShowMessageRequest;
use tower_lsp::lsp_types::{
    MessageActionItem, MessageType, ShowMessageRequestParams, VersionedTextDocumentIdentifier,
};

use super::convert::{self, OfferedEdit, refusal};
use super::progress;
use super::questions::{FormulaParams, range_of};
use super::server::Server;
use super::version::Version;
use crate::json;

const APPLY: &str = "Apply";

impl Server {
    pub(super) async fn synthesize(&self, question: FormulaParams) -> Result<Value> {
        Ok(self.propose(ErrandKind::Synthesize, question).await?.1)
    }

    pub(super) async fn needed_bans(&self, question: FormulaParams) -> Result<Value> {
        Ok(self.propose(ErrandKind::NeededBans, question).await?.1)
    }

    /// The text that the answer is for, the answer, and its edits.
    async fn propose(
        &self,
        kind: ErrandKind,
        question: FormulaParams,
    ) -> Result<(Arc<Version>, Value, Vec<Edit>)> {
        let (version, offset) = self.version_and_offset(&question)?;
        let link = self.link.clone();
        let runtime = tokio::runtime::Handle::current();
        let found = version.unless_edited(move |version, cancel| {
            let _runtime = runtime.enter();
            let spec = version.analysis().spec();
            let locate = |span| range_of(version, span);
            let title = if kind == ErrandKind::Synthesize {
                "Finding a norm"
            } else {
                "Which bans are needed?"
            };
            let task = progress::start(&link, title, "searching", question.work_done_token, cancel);
            let answer = match kind {
                ErrandKind::Synthesize => {
                    let progress = |spent| task.report(|| "searching".to_owned(), spent);
                    synthesis::synthesize(spec, version.settings, offset, cancel, &progress)
                        .map(|it| (json::proposal(&it, locate), it.edits))
                }
                _ => synthesis::needs(spec, version.settings, offset, cancel).map(|it| {
                    let needless: Vec<_> =
                        it.needless.iter().map(|&span| version.text.range(span)).collect();
                    (
                        json!({ "needless": needless, "lines": json::lines(&it.lines, locate) }),
                        it.edits,
                    )
                }),
            };
            answer.map_err(|reason| {
                if cancel.is_cancelled() { Error::request_cancelled() } else { refusal(reason) }
            })
        });
        let (mut value, edits) = found.await??;
        value["edits"] = json!(convert::edits(&version, edits.clone()));
        value["version"] = json!(version.number);
        Ok((version, value, edits))
    }

    /// For a client with no view of its own: the answer as a message, with a button if there is an edit.
    pub(super) async fn offer_proposal(
        &self,
        kind: ErrandKind,
        question: FormulaParams,
    ) -> Result<Value> {
        let (version, answer, edits) = self.propose(kind, question).await?;
        let sentences = answer["lines"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|line| line["text"].as_str());
        let message = sentences.collect::<Vec<_>>().join(" ");
        if edits.is_empty() {
            self.link.client.show_message(MessageType::INFO, message).await;
            return Ok(answer);
        }
        let link = self.link.clone();
        let actions = Some(vec![MessageActionItem {
            title: APPLY.to_owned(),
            properties: Default::default(),
        }]);
        let params = ShowMessageRequestParams { typ: MessageType::INFO, message, actions };
        if let Ok(Some(Some(_))) =
            tokio::spawn(async move { link.request::<ShowMessageRequest>(params).await }).await
        {
            let text_document =
                VersionedTextDocumentIdentifier::new(version.uri.clone(), version.number);
            self.apply_edit(OfferedEdit {
                text_document,
                edit: convert::workspace_edit(&version, edits, self.link.abilities()),
            })
            .await?;
        }
        Ok(answer)
    }
}
