//! The requests that are this server's own; `docs/protocol.md` describes them.

use std::sync::Arc;

use nchatl_analysis::features;
use nchatl_analysis::why::{self, MapView, TurnRequest, View};
use nchatl_analysis::{Notation, Span};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Position, ProgressToken, TextDocumentIdentifier, TextEdit};

use super::convert::{self, refusal};
use super::progress;
use super::server::Server;
use super::version::Version;
use crate::json;

/// The parameters of all these requests; each reads those that it needs.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct FormulaParams {
    text_document: TextDocumentIdentifier,
    #[serde(default)]
    pub position: Position,
    state: Option<String>,
    view: Option<String>,
    notation: Option<String>,
    axes: Option<Vec<usize>>,
    fixed: Option<Vec<(usize, i64)>>,
    pub cells: Option<Vec<usize>>,
    pub over: Option<String>,
    window: Option<Vec<(i64, i64)>>,
    start: Option<String>,
    round: Option<usize>,
    counts: Option<Vec<Vec<i64>>>,
    pub work_done_token: Option<ProgressToken>,
}

pub(super) fn range_of(version: &Version, span: Span) -> (&'static str, Value) {
    ("range", json!(version.text.range(span)))
}

impl Server {
    pub(super) fn version_and_offset(
        &self,
        question: &FormulaParams,
    ) -> Result<(Arc<Version>, usize)> {
        let version = self
            .version(&question.text_document.uri)
            .ok_or_else(|| refusal("the file is not open".to_owned()))?;
        let offset = version.text.offset(question.position);
        Ok((version, offset))
    }

    pub(super) async fn explain(&self, question: FormulaParams) -> Result<Value> {
        let (version, offset) = self.version_and_offset(&question)?;
        let explained = version.with_game(move |version, cancel| {
            let explanation =
                why::explain(version.analysis(), offset, question.state.as_deref(), false, cancel)?;
            let mut value = json::explanation(&explanation, |span| range_of(version, span));
            value["states"] = json!(explanation.states);
            Ok(value)
        });
        explained.await?.map_err(refusal)
    }

    pub(super) async fn comply(&self, question: FormulaParams) -> Result<Value> {
        let (version, offset) = self.version_and_offset(&question)?;
        let link = self.link.clone();
        let runtime = tokio::runtime::Handle::current();
        let searched = version.with_game(move |version, cancel| {
            let _runtime = runtime.enter();
            let task = progress::start(
                &link,
                "Who must comply?",
                "searching",
                question.work_done_token,
                cancel,
            );
            let progress = |spent: f64, bounds: &dyn Fn() -> String| task.report(bounds, spent);
            match why::comply_reporting(version.analysis(), offset, cancel, &progress) {
                Ok(report) => Ok(json::compliance(&report, |span| range_of(version, span))),
                Err(_) if cancel.is_cancelled() => Err(Error::request_cancelled()),
                Err(reason) => Err(refusal(reason)),
            }
        });
        searched.await?
    }

    pub(super) async fn picture(&self, question: FormulaParams) -> Result<Value> {
        let (version, offset) = self.version_and_offset(&question)?;
        let view = match question.view.as_deref() {
            None | Some("fitting") => View::Fitting,
            Some("folded") => View::Folded,
            Some("neighbourhood") => View::Neighbourhood,
            Some(_) => {
                return Err(Error::invalid_params(
                    "`view` is `fitting`, `folded` or `neighbourhood`",
                ));
            }
        };
        let drawn = version.with_game(move |version, cancel| {
            why::picture(
                version.analysis(),
                (Some(offset), false),
                question.state.as_deref(),
                view,
                cancel,
            )
            .map(|it| convert::picture(version, it))
        });
        drawn.await?.map_err(refusal)
    }

    pub(super) async fn map(&self, question: FormulaParams) -> Result<Value> {
        let (version, offset) = self.version_and_offset(&question)?;
        let mut view = MapView::default();
        view.state = question.state;
        view.axes = question.axes.unwrap_or_default();
        view.fixed = question.fixed.unwrap_or_default();
        view.cells = question.cells.unwrap_or_default();
        view.window = question.window.unwrap_or_default();
        let drawn = version.with_game(move |version, cancel| {
            Ok(why::map(version.analysis(), offset, &view, cancel)?
                .as_ref()
                .map_or(Value::Null, convert::map))
        });
        drawn.await?.map_err(refusal)
    }

    pub(super) async fn play(&self, question: FormulaParams) -> Result<Value> {
        let (version, offset) = self.version_and_offset(&question)?;
        let mut request = TurnRequest::default();
        request.start = question.start;
        request.state = question.state;
        request.round = question.round.unwrap_or_default();
        request.counts = question.counts;
        let played = version.with_game(move |version, cancel| {
            let turn = why::play(version.analysis(), offset, &request, cancel)?;
            Ok(json::turn(&turn, request.round, |span| range_of(version, span)))
        });
        played.await?.map_err(refusal)
    }

    pub(super) async fn latex(&self, question: FormulaParams) -> Result<String> {
        let (version, offset) = self.version_and_offset(&question)?;
        let latex = version
            .with(move |version, _| features::latex(version.analysis().spec(), offset))
            .await?;
        latex.ok_or_else(|| refusal("there is no formula here".to_owned()))
    }

    pub(super) async fn convert(&self, question: FormulaParams) -> Result<Vec<TextEdit>> {
        let notation = match question.notation.as_deref() {
            Some("ascii") => Notation::Ascii,
            Some("unicode") => Notation::Unicode,
            _ => return Err(Error::invalid_params("`notation` is `ascii` or `unicode`")),
        };
        let (version, _) = self.version_and_offset(&question)?;
        let edits = version.with(move |version, _| {
            Some(convert::edits(
                version,
                features::formatting(version.analysis().spec(), Some(notation))?,
            ))
        });
        edits
            .await?
            .ok_or_else(|| refusal("the file has syntax errors; mend those first".to_owned()))
    }
}
