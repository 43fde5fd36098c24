//! What the client says that it can do.

use tower_lsp::lsp_types::{ClientCapabilities, MarkupKind};

use super::text::Unit;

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
