//! The standard requests and notifications. A notification must not wait for anything.

use nchatl_analysis::{Span, features};
use serde_json::Value;
use tokio::time::timeout;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;
use tower_lsp::{LanguageServer, async_trait};

use super::abilities::Abilities;
use super::server::{BRIEF_WAIT, Server};
use super::text::Text;
use super::version::{Stage, in_background};
use super::{capabilities, convert, process, settings, workspace};

#[async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = Abilities::of(&params.capabilities);
        self.link.set_abilities(abilities);
        let options = params.initialization_options.unwrap_or_default();
        self.documents().configure(settings::read(&options));
        let folders: Vec<Url> = match params.workspace_folders {
            Some(folders) => folders.into_iter().map(|folder| folder.uri).collect(),
            None => params.root_uri.into_iter().collect(),
        };
        *self.folders() = workspace::paths(folders);
        if let Some(client) = params.process_id {
            process::exit_with(client);
        }
        let server_info = Some(ServerInfo {
            name: "nchatl".to_owned(),
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
        });
        Ok(InitializeResult { capabilities: capabilities::offered(abilities), server_info })
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.reconfigure(&params.settings);
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let added = workspace::paths(params.event.added.into_iter().map(|folder| folder.uri));
        let removed = workspace::paths(params.event.removed.into_iter().map(|folder| folder.uri));
        self.folders().retain(|folder| !removed.contains(folder));
        self.folders().extend(added);
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, version, text, .. } = params.text_document;
        let text = Text::new(&text, self.link.abilities().unit);
        self.documents().open(&self.link, uri, version, text);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        self.documents().edit(&uri, version, params.content_changes);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        if self.documents().close(&params.text_document.uri) {
            self.link.client.publish_diagnostics(params.text_document.uri, Vec::new(), None).await;
        }
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.lenses(&params.text_document.uri).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.hover_when_ready(params.text_document_position_params).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let abilities = self.link.abilities();
        self.at_position(params.text_document_position, move |version, spec, offset| {
            Some(convert::completions(version, features::completions(spec, offset), abilities))
        })
        .await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.at_position(params.text_document_position_params, |version, spec, offset| {
            let declarations =
                features::references(spec, offset).into_iter().filter(|it| it.declares);
            let locations: Vec<_> = declarations.map(|it| version.location(it.span)).collect();
            (!locations.is_empty()).then(|| locations.into())
        })
        .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.at_position(params.text_document_position, move |version, spec, offset| {
            let wanted = features::references(spec, offset)
                .into_iter()
                .filter(|it| params.context.include_declaration || !it.declares);
            Some(wanted.map(|it| version.location(it.span)).collect())
        })
        .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at_position(params.text_document_position_params, |version, spec, offset| {
            let references = features::references(spec, offset).into_iter();
            Some(references.map(|reference| convert::highlight(version, reference)).collect())
        })
        .await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.at_position(params, |version, spec, offset| {
            let name = features::prepare_rename(spec, offset)?;
            Some(PrepareRenameResponse::Range(version.text.range(name)))
        })
        .await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let abilities = self.link.abilities();
        let renamed =
            self.at_position(params.text_document_position, move |version, spec, offset| {
                Some(
                    features::rename(spec, offset, &params.new_name)
                        .map(|edits| convert::workspace_edit(version, edits, abilities)),
                )
            });
        renamed.await?.transpose().map_err(convert::refusal)
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        let abilities = self.link.abilities();
        self.with_spec(&params.text_document.uri, move |version, spec| {
            let symbols = features::outline(spec);
            Some(if abilities.nests_symbols {
                convert::nested_symbols(version, symbols, abilities.takes_any_symbol_kind).into()
            } else {
                convert::flat_symbols(version, symbols, None, abilities.takes_any_symbol_kind)
                    .into()
            })
        })
        .await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        let open = self.documents().all();
        let folders = self.folders().clone();
        let abilities = self.link.abilities();
        in_background(move |cancel| {
            Some(workspace::symbols(open, &folders, &params.query, abilities, cancel))
        })
        .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.with_spec(&params.text_document.uri, |version, spec| {
            Some(features::folds(spec).into_iter().map(|it| convert::fold(version, &it)).collect())
        })
        .await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        self.with_spec(&params.text_document.uri, move |version, spec| {
            params
                .positions
                .iter()
                .map(|&it| {
                    convert::selection(
                        version,
                        features::selection_ranges(spec, version.text.offset(it)),
                    )
                })
                .collect()
        })
        .await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.with_spec(&params.text_document.uri, |version, spec| {
            let whole_text = Span::new(0, spec.text().len());
            Some(convert::tokens(version, features::highlights(spec), whole_text).into())
        })
        .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.with_spec(&params.text_document.uri, move |version, spec| {
            let within = version.text.span(params.range);
            Some(convert::tokens(version, features::highlights(spec), within).into())
        })
        .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.with_spec(&params.text_document.uri, move |version, spec| {
            Some(
                features::inlay_hints(spec, version.text.span(params.range))
                    .into_iter()
                    .map(|it| convert::inlay_hint(version, it))
                    .collect(),
            )
        })
        .await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let Some(version) = self.version(&params.text_document.uri) else { return Ok(None) };
        let abilities = self.link.abilities();
        drop(timeout(BRIEF_WAIT, version.reached(Stage::Done)).await);
        let actions = version.with(move |version, _| {
            let range = version.text.span(params.range);
            let only = params.context.only.as_deref();
            let actions = features::code_actions(version.analysis(), range).into_iter();
            let errands = features::errands(version.analysis(), range);
            let errands =
                errands.iter().filter_map(|it| convert::errand(version, it, only, abilities));
            actions
                .filter_map(|it| convert::code_action(version, it, only, abilities))
                .chain(errands)
                .collect()
        });
        actions.await.map(Some)
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.with_spec(&params.text_document.uri, |version, spec| {
            Some(convert::edits(version, features::formatting(spec, None)?))
        })
        .await
    }

    async fn range_formatting(
        &self,
        params: DocumentRangeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        self.with_spec(&params.text_document.uri, move |version, spec| {
            let edits = spec.range_formatting(version.text.span(params.range))?;
            Some(convert::edits(version, edits))
        })
        .await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        self.command(params).await.map(Some)
    }
}
