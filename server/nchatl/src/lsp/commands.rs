//! `workspace/executeCommand`: lenses and code actions, for a client with no view of its own for
//! them.
//!
//! The answer goes in a message. Some editors show only one row of a message, so its first line
//! is the whole answer, and the reasons come after it.

use nchatl_analysis::features::Request;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::ApplyWorkspaceEdit;
use tower_lsp::lsp_types::{ApplyWorkspaceEditParams, ExecuteCommandParams, MessageType};

use super::convert::{APPLY_EDIT, COMMANDS, OfferedEdit, refusal};
use super::questions::FormulaParams;
use super::server::Server;

use super::convert::ERRANDS;

const MAX_MESSAGE_LINES: usize = 12;

impl Server {
    pub(super) async fn command(&self, params: ExecuteCommandParams) -> Result<Value> {
        if params.command == APPLY_EDIT && self.link.abilities().edits_by_command() {
            return self.apply_edit(first_argument(params.arguments)?).await;
        }
        if let Some(&(_, kind)) = ERRANDS.iter().find(|(name, _)| *name == params.command) {
            let mut question: FormulaParams = first_argument(params.arguments)?;
            question.work_done_token = params.work_done_progress_params.work_done_token;
            if kind != nchatl_analysis::features::ErrandKind::Sweep {
                return self.offer_proposal(kind, question).await;
            }
            let message = self.sweep_message(question).await?;
            self.link.client.show_message(MessageType::INFO, &message).await;
            return Ok(message.into());
        }
        let Some((_, request)) = COMMANDS.iter().find(|(name, _)| *name == params.command) else {
            return Err(Error::invalid_params(format!("there is no command `{}`", params.command)));
        };
        let mut question: FormulaParams = first_argument(params.arguments)?;
        question.work_done_token = params.work_done_progress_params.work_done_token;
        let answer = match request {
            Request::Explain => self.explain(question).await?,
            Request::Comply => self.comply(question).await?,
            Request::Latex => self.latex(question).await?.into(),
        };
        let message = match request {
            Request::Explain => explanation_message(&answer),
            Request::Comply => compliance_message(&answer),
            Request::Latex => text(&answer).to_owned(),
        };
        self.link.client.show_message(MessageType::INFO, message).await;
        Ok(answer)
    }

    pub(super) async fn apply_edit(&self, offered: OfferedEdit) -> Result<Value> {
        let latest = self.version(&offered.text_document.uri);
        if latest.is_none_or(|latest| latest.number != offered.text_document.version) {
            return Err(Error::content_modified());
        }
        let link = self.link.clone();
        let params = ApplyWorkspaceEditParams { label: None, edit: offered.edit };
        let answer = tokio::spawn(async move { link.request::<ApplyWorkspaceEdit>(params).await });
        match answer.await {
            Ok(Some(answer)) if answer.applied => Ok(Value::Null),
            _ => Err(refusal("the editor did not apply the edit".to_owned())),
        }
    }
}

fn first_argument<T: DeserializeOwned>(arguments: Vec<Value>) -> Result<T> {
    let argument = arguments.into_iter().next().unwrap_or_default();
    serde_json::from_value(argument).map_err(|error| Error::invalid_params(error.to_string()))
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn sentences(answer: &Value) -> impl Iterator<Item = &str> {
    let lines = answer["lines"].as_array().into_iter().flatten();
    lines.take(MAX_MESSAGE_LINES).map(|line| text(&line["text"]))
}

fn explanation_message(explanation: &Value) -> String {
    let verdict = if explanation["holds"] == true { "Holds" } else { "Fails" };
    let state = text(&explanation["state"]);
    let summary = text(&explanation["summary"]).trim_end_matches('.');
    let reasons: Vec<&str> = sentences(explanation).collect();
    let answer = match summary {
        "" => format!("{verdict} at `{state}`."),
        _ => format!("{verdict} at `{state}`. {summary}."),
    };
    format!("{answer}\n{}", reasons.join("\n"))
}

/// A report opens with its question, which here goes last.
fn compliance_message(report: &Value) -> String {
    let mut sentences = sentences(report);
    let question = sentences.next().unwrap_or_default();
    let answers: Vec<&str> = sentences.collect();
    format!("{}\n{question}", answers.join(" "))
}
