//! What the client says that it can do.

use serde_json::json;
use tower_lsp::lsp_types::ClientCapabilities;

use super::text::Unit;

#[derive(Clone, Copy, Default)]
pub(super) struct Abilities {
    pub unit: Unit,
    pub refreshes_lenses: bool,
    pub shows_progress: bool,
    pub expands_snippets: bool,
    pub nests_symbols: bool,
    pub checks_edit_versions: bool,
    pub prefers_plain_hovers: bool,
    pub prepares_renames: bool,
    /// A code action may be more than a command.
    pub takes_action_literals: bool,
    /// It answers `workspace/applyEdit`.
    pub applies_edits: bool,
    /// It takes kinds of symbol beyond those of the protocol's first version.
    pub takes_any_symbol_kind: bool,
    /// The same in a search of the workspace.
    pub takes_any_workspace_symbol_kind: bool,
    /// The same for kinds of completion.
    pub takes_any_completion_kind: bool,
}

impl Abilities {
    pub(super) fn of(client: &ClientCapabilities) -> Abilities {
        let client = json!(client);
        let document = &client["textDocument"];
        let workspace = &client["workspace"];
        let completion = &document["completion"];
        let symbols = &document["documentSymbol"];
        let encodings = client["general"]["positionEncodings"].as_array().into_iter().flatten();
        let mut units = encodings.filter_map(|offered| {
            Unit::ALL.into_iter().find(|unit| offered == unit.kind().as_str())
        });
        Abilities {
            unit: units.next().unwrap_or_default(),
            refreshes_lenses: workspace["codeLens"]["refreshSupport"] == true,
            shows_progress: client["window"]["workDoneProgress"] == true,
            expands_snippets: completion["completionItem"]["snippetSupport"] == true,
            nests_symbols: symbols["hierarchicalDocumentSymbolSupport"] == true,
            checks_edit_versions: workspace["workspaceEdit"]["documentChanges"] == true,
            prefers_plain_hovers: document["hover"]["contentFormat"]
                .as_array()
                .is_some_and(|formats| formats.first().is_none_or(|first| first != "markdown")),
            prepares_renames: document["rename"]["prepareSupport"] == true,
            takes_action_literals: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            applies_edits: workspace["applyEdit"] == true,
            takes_any_symbol_kind: symbols["symbolKind"]["valueSet"].is_array(),
            takes_any_workspace_symbol_kind: workspace["symbol"]["symbolKind"]["valueSet"]
                .is_array(),
            takes_any_completion_kind: completion["completionItemKind"]["valueSet"].is_array(),
        }
    }

    /// Whether a code action that edits has to be a command, which has the server ask for the edit.
    pub(super) fn edits_by_command(self) -> bool {
        self.applies_edits && !self.takes_action_literals
    }
}
