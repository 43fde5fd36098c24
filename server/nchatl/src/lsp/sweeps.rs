//! "For which values?" over the protocol.

use nchatl_analysis::sweep::{self, Choice, Counts, Over, Request};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::convert::refusal;
use super::progress;
use super::questions::{FormulaParams, range_of};
use super::server::Server;
use crate::json;

/// A client with no view of its own is told of so many checks.
const CHECKS_TOLD: usize = 6;

impl Server {
    pub(super) async fn sweep_choices(&self, question: FormulaParams) -> Result<Value> {
        let (version, offset) = self.version_and_offset(&question)?;
        let found = version.with(move |version, _| {
            let choices = sweep::choices(version.analysis().spec(), offset);
            let choice = |it: &Choice| json!({ "text": it.text, "position": version.text.position(it.offset), "here": it.is_here });
            let [constants, checks] = [&choices.constants, &choices.checks].map(|all| all.iter().map(choice).collect::<Value>());
            json!({ "constants": constants, "checks": checks })
        });
        found.await
    }

    pub(super) async fn sweep(&self, question: FormulaParams) -> Result<Value> {
        let (version, offset) = self.version_and_offset(&question)?;
        let mut request = Request::default();
        request.over = Over::list(question.over.as_deref().unwrap_or_default()).map_err(refusal)?;
        request.cells = question.cells.unwrap_or_default();
        let link = self.link.clone();
        let runtime = tokio::runtime::Handle::current();
        let swept = version.unless_edited(move |version, cancel| {
            let _runtime = runtime.enter();
            let task = progress::start(
                &link,
                "For which values?",
                "solving",
                question.work_done_token,
                cancel,
            );
            let progress = |done: usize, total: usize| {
                task.report(
                    || format!("{done} of {total} values tried"),
                    done as f64 / total as f64,
                )
            };
            let answer = match sweep::sweep(
                version.analysis().spec(),
                version.settings,
                offset,
                &request,
                cancel,
                &progress,
            ) {
                Err(_) if cancel.is_cancelled() => return Err(Error::request_cancelled()),
                answer => answer.map_err(refusal)?,
            };
            let mut value =
                serde_json::to_value(json::sweep(&answer, |span| range_of(version, span)))
                    .map_err(|_| Error::internal_error())?;
            value["axes"] = request
                .over
                .iter()
                .zip(&answer.starts)
                .map(|(over, starts)| json!({ "name": over.name, "starts": starts }))
                .collect();
            value["rows"] =
                answer.rows.iter().map(|row| row.iter().map(cell).collect::<Value>()).collect();
            Ok(value)
        });
        swept.await?
    }

    /// The conclusion for each of the first few checks, over the range that is offered for the constant.
    pub(super) async fn sweep_message(&self, question: FormulaParams) -> Result<String> {
        let choices = self.sweep_choices(question.clone()).await?;
        let all = |key: &str| choices[key].as_array().cloned().unwrap_or_default();
        let constant = all("constants").into_iter().find(|it| it["here"] == true);
        let constant = constant.ok_or_else(|| {
            refusal("there is no constant here that is a whole number".to_owned())
        })?;
        let mut checks = all("checks");
        if checks.iter().any(|it| it["here"] == true) {
            checks.retain(|it| it["here"] == true);
        }
        let mut conclusions = Vec::new();
        for check in checks.into_iter().take(CHECKS_TOLD) {
            let mut question = question.clone();
            question.position = serde_json::from_value(check["position"].clone())
                .map_err(|_| Error::internal_error())?;
            question.over = constant["text"].as_str().map(str::to_owned);
            question.work_done_token = None;
            conclusions.extend(
                self.sweep(question).await?["lines"][0]["text"].as_str().map(str::to_owned),
            );
        }
        Ok(conclusions.join("\n"))
    }
}

/// A count past 2^53 is rounded, but never to 0.
fn cell(counts: &Counts) -> Value {
    [&counts.holds, &counts.fails, &counts.invalid, &counts.unknown]
        .map(|count| json!(count.to_string().parse::<f64>().ok()))
        .into_iter()
        .collect()
}
