//! Outlines, nested or flat.

#![expect(deprecated, reason = "lsp-types makes its `deprecated` field mandatory")]

use nchatl_analysis::NameKind;
use nchatl_analysis::features::Symbol;
use tower_lsp::lsp_types::{DocumentSymbol, SymbolInformation, SymbolKind};

use crate::lsp::version::Version;

fn kind(kind: NameKind, takes_any_kind: bool) -> SymbolKind {
    match kind {
        NameKind::Agent if !takes_any_kind => SymbolKind::CONSTANT,
        NameKind::Action if !takes_any_kind => SymbolKind::METHOD,
        NameKind::Constant => SymbolKind::CONSTANT,
        NameKind::Agent => SymbolKind::ENUM_MEMBER,
        NameKind::Coalition => SymbolKind::ENUM,
        NameKind::Parameter => SymbolKind::VARIABLE,
        NameKind::Proposition => SymbolKind::PROPERTY,
        NameKind::Formula => SymbolKind::FUNCTION,
        NameKind::State => SymbolKind::CLASS,
        NameKind::Action => SymbolKind::EVENT,
        NameKind::Norm => SymbolKind::NAMESPACE,
        NameKind::Check => SymbolKind::BOOLEAN,
    }
}

pub(in crate::lsp) fn nested_symbols(
    version: &Version,
    symbols: Vec<Symbol>,
    takes_any_kind: bool,
) -> Vec<DocumentSymbol> {
    let nested = |symbol: Symbol| DocumentSymbol {
        name: symbol.name,
        detail: Some(symbol.detail).filter(|detail| !detail.is_empty()),
        kind: kind(symbol.kind, takes_any_kind),
        tags: None,
        deprecated: None,
        range: version.text.range(symbol.span),
        selection_range: version.text.range(symbol.name_span),
        children: Some(nested_symbols(version, symbol.children, takes_any_kind))
            .filter(|children| !children.is_empty()),
    };
    symbols.into_iter().map(nested).collect()
}

pub(in crate::lsp) fn flat_symbols(
    version: &Version,
    symbols: Vec<Symbol>,
    container: Option<&str>,
    takes_any_kind: bool,
) -> Vec<SymbolInformation> {
    let flat = |symbol: Symbol| {
        let children = flat_symbols(version, symbol.children, Some(&symbol.name), takes_any_kind);
        let location = version.location(symbol.span);
        let container_name = container.map(str::to_owned);
        let own = SymbolInformation {
            name: symbol.name,
            kind: kind(symbol.kind, takes_any_kind),
            tags: None,
            deprecated: None,
            location,
            container_name,
        };
        [own].into_iter().chain(children)
    };
    symbols.into_iter().flat_map(flat).collect()
}
