//! The edge of the protocol: from the analysis's offsets and values to LSP's types.

mod completion;
mod map;
mod picture;
mod symbols;
mod tokens;

use nchatl_analysis::features::{self, Action, ActionKind, Fold, Reference, Request};
use nchatl_analysis::{CheckReport, Edit, Severity, Span};
use serde::{Deserialize, Serialize};
use serde_json::json;
use tower_lsp::jsonrpc::{Error, ErrorCode};
use tower_lsp::lsp_types::*;

pub(super) use completion::completions;
pub(super) use map::map;
pub(super) use picture::picture;
pub(super) use symbols::{flat_symbols, nested_symbols};
pub(super) use tokens::{legend, tokens};

use super::abilities::Abilities;
use super::version::Version;

use nchatl_analysis::features::{Errand, ErrandKind};

/// JSON readers refuse deep nesting, and nobody expands a selection more often than this.
const MAX_SELECTION_DEPTH: usize = 48;

/// The commands of lenses and code actions, with what each asks about a formula.
pub(super) const COMMANDS: [(&str, Request); 3] = [
    ("nchatl.explain", Request::Explain),
    ("nchatl.comply", Request::Comply),
    ("nchatl.copyLatex", Request::Latex),
];

/// The commands that start a longer job.
pub(super) const ERRANDS: [(&str, ErrandKind); 3] = [
    ("nchatl.sweep", ErrandKind::Sweep),
    ("nchatl.synthesize", ErrandKind::Synthesize),
    ("nchatl.neededBans", ErrandKind::NeededBans),
];

/// The command that stands for a code action's edit, in a client that takes only commands.
pub(super) const APPLY_EDIT: &str = "nchatl.applyEdit";

/// The argument of [`APPLY_EDIT`]: an edit, and the text that it was made for.
#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct OfferedEdit {
    pub text_document: VersionedTextDocumentIdentifier,
    pub edit: WorkspaceEdit,
}

/// LSP's `RequestFailed`: the request was in order, and this is why it has no answer.
pub(super) fn refusal(reason: String) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: reason.into(), data: None }
}

pub(super) fn diagnostic(
    version: &Version,
    diagnostic: &nchatl_analysis::Diagnostic,
) -> Diagnostic {
    let related = |(span, message): &(Span, String)| DiagnosticRelatedInformation {
        location: version.location(*span),
        message: message.clone(),
    };
    Diagnostic {
        range: version.text.range(diagnostic.span),
        severity: Some(if diagnostic.code.severity() == Severity::Error {
            DiagnosticSeverity::ERROR
        } else {
            DiagnosticSeverity::WARNING
        }),
        code: Some(NumberOrString::String(diagnostic.code.as_str().to_owned())),
        source: Some("nchatl".to_owned()),
        message: diagnostic.message.clone(),
        related_information: (!diagnostic.related.is_empty())
            .then(|| diagnostic.related.iter().map(related).collect()),
        tags: diagnostic.code.marks_needless_text().then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    }
}

fn command(version: &Version, title: String, request: Request, offset: usize) -> Command {
    let name = COMMANDS.iter().find(|(_, known)| *known == request).map_or("", |(name, _)| name);
    named_command(version, title, name, offset)
}

/// `None` if the client asked `only` for other kinds.
pub(super) fn errand(
    version: &Version,
    errand: &Errand,
    only: Option<&[CodeActionKind]>,
    abilities: Abilities,
) -> Option<CodeActionOrCommand> {
    let (name, _) = ERRANDS.iter().find(|(_, kind)| *kind == errand.kind)?;
    let command = named_command(version, errand.title.to_owned(), name, errand.offset);
    let kind = if errand.kind == ErrandKind::Synthesize {
        CodeActionKind::QUICKFIX
    } else {
        CodeActionKind::EMPTY
    };
    only.is_none_or(|only| only.iter().any(|wanted| kind.as_str().starts_with(wanted.as_str())))
        .then_some(())?;
    Some(match abilities.takes_action_literals {
        true => CodeAction {
            title: command.title.clone(),
            kind: Some(kind),
            command: Some(command),
            ..CodeAction::default()
        }
        .into(),
        false => command.into(),
    })
}

fn named_command(version: &Version, title: String, name: &str, offset: usize) -> Command {
    let place = json!({ "textDocument": { "uri": version.uri }, "position": version.text.position(offset) });
    Command { title, command: name.to_owned(), arguments: Some(vec![place]) }
}

/// Resolved from the start, since unresolved lenses flicker in Neovim.
pub(super) fn lens(version: &Version, (place, check): (usize, CheckReport)) -> CodeLens {
    let title = version.analysis().reading(place).unwrap_or(check.title);
    let command = command(version, title, Request::Explain, check.keyword.start());
    CodeLens { range: version.text.range(check.keyword), command: Some(command), data: None }
}

pub(super) fn hover(version: &Version, hover: features::Hover, is_plain: bool) -> Hover {
    let content = match is_plain {
        true => MarkupContent { kind: MarkupKind::PlainText, value: hover.plain_text() },
        false => MarkupContent { kind: MarkupKind::Markdown, value: hover.markdown },
    };
    Hover { contents: HoverContents::Markup(content), range: Some(version.text.range(hover.span)) }
}

pub(super) fn highlight(version: &Version, reference: Reference) -> DocumentHighlight {
    let kind =
        if reference.declares { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ };
    DocumentHighlight { range: version.text.range(reference.span), kind: Some(kind) }
}

pub(super) fn edits(version: &Version, edits: Vec<Edit>) -> Vec<TextEdit> {
    edits
        .into_iter()
        .map(|edit| TextEdit { range: version.text.range(edit.span), new_text: edit.text })
        .collect()
}

pub(super) fn workspace_edit(
    version: &Version,
    changes: Vec<Edit>,
    abilities: Abilities,
) -> WorkspaceEdit {
    let uri = version.uri.clone();
    let edits = edits(version, changes);
    if !abilities.checks_edit_versions {
        return WorkspaceEdit::new([(uri, edits)].into());
    }
    let text_document = OptionalVersionedTextDocumentIdentifier::new(uri, version.number);
    let edit =
        TextDocumentEdit { text_document, edits: edits.into_iter().map(OneOf::Left).collect() };
    WorkspaceEdit {
        document_changes: Some(DocumentChanges::Edits(vec![edit])),
        ..WorkspaceEdit::default()
    }
}

/// `None` if the client asked `only` for other kinds, or has no way to carry the action out.
pub(super) fn code_action(
    version: &Version,
    action: Action,
    only: Option<&[CodeActionKind]>,
    abilities: Abilities,
) -> Option<CodeActionOrCommand> {
    let title = action.title;
    let kind = match action.kind {
        ActionKind::Fix(..) => CodeActionKind::QUICKFIX,
        ActionKind::Rewrite(_) => CodeActionKind::REFACTOR_REWRITE,
        ActionKind::Ask(..) => CodeActionKind::EMPTY,
    };
    if only
        .is_some_and(|only| !only.iter().any(|wanted| kind.as_str().starts_with(wanted.as_str())))
    {
        return None;
    }
    let mut literal =
        CodeAction { title: title.clone(), kind: Some(kind), ..CodeAction::default() };
    let changes = match action.kind {
        ActionKind::Fix(mended, changes) => {
            literal.diagnostics = Some(vec![diagnostic(version, &mended)]);
            changes
        }
        ActionKind::Rewrite(changes) => changes,
        ActionKind::Ask(request, offset) => {
            let command = command(version, title, request, offset);
            if !abilities.takes_action_literals {
                return Some(command.into());
            }
            literal.command = Some(command);
            return Some(literal.into());
        }
    };
    let edit = workspace_edit(version, changes, abilities);
    if abilities.takes_action_literals {
        literal.edit = Some(edit);
        return Some(literal.into());
    }
    let text_document = VersionedTextDocumentIdentifier::new(version.uri.clone(), version.number);
    let arguments = Some(vec![json!(OfferedEdit { text_document, edit })]);
    abilities
        .edits_by_command()
        .then(|| Command { title, command: APPLY_EDIT.to_owned(), arguments }.into())
}

pub(super) fn fold(version: &Version, fold: &Fold) -> FoldingRange {
    let range = version.text.range(fold.span);
    let kind = fold.is_comment.then_some(FoldingRangeKind::Comment);
    FoldingRange {
        start_line: range.start.line,
        end_line: range.end.line,
        kind,
        ..FoldingRange::default()
    }
}

/// `spans` go from the innermost out.
pub(super) fn selection(version: &Version, spans: Vec<Span>) -> Option<SelectionRange> {
    spans.into_iter().take(MAX_SELECTION_DEPTH).rev().fold(None, |parent, span| {
        Some(SelectionRange { range: version.text.range(span), parent: parent.map(Box::new) })
    })
}

pub(super) fn inlay_hint(version: &Version, (offset, label): (usize, String)) -> InlayHint {
    InlayHint {
        position: version.text.position(offset),
        label: label.into(),
        padding_left: Some(true),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_right: None,
        data: None,
    }
}
