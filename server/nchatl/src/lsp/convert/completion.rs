//! Completion items, with or without snippets.

use nchatl_analysis::NameKind;
use nchatl_analysis::features::{Completion, CompletionKind, Completions};
use tower_lsp::lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionResponse, Documentation,
    InsertTextFormat, TextEdit,
};

use crate::lsp::abilities::Abilities;
use crate::lsp::version::Version;

pub(in crate::lsp) fn completions(
    version: &Version,
    completions: Completions,
    abilities: Abilities,
) -> CompletionResponse {
    let range = version.text.range(completions.span);
    let item = |(rank, item): (usize, Completion)| {
        let (format, new_text) = match item.snippet {
            Some(snippet) if abilities.expands_snippets => (InsertTextFormat::SNIPPET, snippet),
            Some(snippet) => (InsertTextFormat::PLAIN_TEXT, without_tab_stops(&snippet)),
            None => (InsertTextFormat::PLAIN_TEXT, item.label.clone()),
        };
        CompletionItem {
            // Without it, Neovim takes the list as already filtered.
            filter_text: item.filter.or_else(|| Some(item.label.clone())),
            label: item.label,
            kind: Some(kind(item.kind, abilities.takes_any_completion_kind)),
            detail: Some(item.detail).filter(|detail| !detail.is_empty()),
            documentation: Some(item.documentation)
                .filter(|text| !text.is_empty())
                .map(Documentation::String),
            sort_text: Some(format!("{rank:04}")),
            insert_text_format: Some(format),
            text_edit: Some(TextEdit { range, new_text }.into()),
            ..CompletionItem::default()
        }
    };
    CompletionList {
        is_incomplete: completions.is_partial,
        items: completions.items.into_iter().enumerate().map(item).collect(),
    }
    .into()
}

fn kind(kind: CompletionKind, takes_any_kind: bool) -> CompletionItemKind {
    match kind {
        CompletionKind::Name(NameKind::Constant | NameKind::Agent) if !takes_any_kind => {
            CompletionItemKind::VALUE
        }
        CompletionKind::Name(NameKind::Action) if !takes_any_kind => CompletionItemKind::METHOD,
        CompletionKind::Operator if !takes_any_kind => CompletionItemKind::KEYWORD,
        CompletionKind::Name(NameKind::Constant) => CompletionItemKind::CONSTANT,
        CompletionKind::Name(NameKind::Agent) => CompletionItemKind::ENUM_MEMBER,
        CompletionKind::Name(NameKind::Coalition) => CompletionItemKind::ENUM,
        CompletionKind::Name(NameKind::Parameter) => CompletionItemKind::VARIABLE,
        CompletionKind::Name(NameKind::Proposition) => CompletionItemKind::PROPERTY,
        CompletionKind::Name(NameKind::Formula | NameKind::Check) | CompletionKind::Function => {
            CompletionItemKind::FUNCTION
        }
        CompletionKind::Name(NameKind::State) => CompletionItemKind::CLASS,
        CompletionKind::Name(NameKind::Action) => CompletionItemKind::EVENT,
        CompletionKind::Name(NameKind::Norm) => CompletionItemKind::MODULE,
        CompletionKind::Keyword => CompletionItemKind::KEYWORD,
        CompletionKind::Operator => CompletionItemKind::OPERATOR,
        CompletionKind::Snippet => CompletionItemKind::SNIPPET,
    }
}

/// `${1:text}` becomes its text, and `$1` nothing.
fn without_tab_stops(snippet: &str) -> String {
    let mut parts = snippet.split('$');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |plain, part| {
        match part.strip_prefix('{').and_then(|stop| stop.split_once(':')) {
            Some((_, rest)) => plain + &rest.replacen('}', "", 1),
            None => plain + part.trim_start_matches(|c: char| c.is_ascii_digit()),
        }
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_snippet_reads_well_as_plain_text() {
        assert_eq!(
            super::without_tab_stops("state ${1:s}[${2:i}: 0..$3] {\n  $0\n}"),
            "state s[i: 0..] {\n  \n}"
        );
    }
}
