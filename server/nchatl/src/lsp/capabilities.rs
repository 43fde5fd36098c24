//! What the client can do, and what this server offers.

use tower_lsp::lsp_types::*;

use super::convert::{self, Unit};

#[derive(Clone, Copy, Default)]
pub(super) struct Abilities {
    pub unit: Unit,
    pub refreshes_lenses: bool,
    pub shows_progress: bool,
    pub expands_snippets: bool,
    pub nests_symbols: bool,
    pub checks_edit_versions: bool,
    pub lacks_markdown: bool,
}

impl Abilities {
    pub(super) fn of(client: &ClientCapabilities) -> Abilities {
        let (document, workspace) = (client.text_document.as_ref(), client.workspace.as_ref());
        let has = |flag: &dyn Fn() -> Option<bool>| flag().unwrap_or(false);
        let encodings = client.general.iter().flat_map(|general| general.position_encodings.iter().flatten());
        Abilities {
            unit: encodings
                .filter_map(|offered| Unit::ALL.into_iter().find(|unit| unit.kind() == *offered))
                .next()
                .unwrap_or_default(),
            refreshes_lenses: has(&|| workspace?.code_lens.as_ref()?.refresh_support),
            shows_progress: has(&|| client.window.as_ref()?.work_done_progress),
            expands_snippets: has(&|| document?.completion.as_ref()?.completion_item.as_ref()?.snippet_support),
            nests_symbols: has(&|| document?.document_symbol.as_ref()?.hierarchical_document_symbol_support),
            checks_edit_versions: has(&|| workspace?.workspace_edit.as_ref()?.document_changes),
            lacks_markdown: has(&|| {
                Some(!document?.hover.as_ref()?.content_format.as_ref()?.contains(&MarkupKind::Markdown))
            }),
        }
    }
}

pub(super) fn offered(unit: Unit) -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        ..Default::default()
    };
    let triggers = ["<", "⟨", "⟪", "⟦", "[", "#", "@"].map(String::from).into();
    let tokens = SemanticTokensOptions {
        legend: convert::legend(),
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    let folders =
        WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
    ServerCapabilities {
        position_encoding: Some(unit.kind()),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        completion_provider: Some(CompletionOptions { trigger_characters: Some(triggers), ..Default::default() }),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        semantic_tokens_provider: Some(tokens.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(true.into()),
        document_formatting_provider: Some(OneOf::Left(true)),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: convert::COMMANDS.map(|(name, _)| name.to_owned()).into(),
            ..Default::default()
        }),
        workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
        ..Default::default()
    }
}
