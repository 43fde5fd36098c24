//! Semantic tokens. The types are standard ones, so that every theme colours them.

use nchatl_analysis::features::Highlight;
use nchatl_analysis::{NameKind, Span};
use tower_lsp::lsp_types::{
    Position, SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens,
    SemanticTokensLegend,
};

use crate::lsp::version::Version;

const TYPES: [&str; 14] = [
    "variable",
    "enumMember",
    "enum",
    "parameter",
    "property",
    "function",
    "class",
    "event",
    "namespace",
    "decorator",
    "macro",
    "keyword",
    "number",
    "comment",
];
const MODIFIERS: [&str; 4] = ["declaration", "readonly", "compliance", "ability"];

pub(in crate::lsp) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.map(SemanticTokenType::new).into(),
        token_modifiers: MODIFIERS.map(SemanticTokenModifier::new).into(),
    }
}

/// The type, and the set of modifiers.
fn classify(highlight: Highlight) -> (u32, u32) {
    let (name, modifier) = match highlight {
        Highlight::Name { kind, .. } => match kind {
            NameKind::Constant => ("variable", "readonly"),
            NameKind::Agent => ("enumMember", ""),
            NameKind::Coalition => ("enum", ""),
            NameKind::Parameter => ("parameter", ""),
            NameKind::Proposition => ("property", ""),
            NameKind::Formula | NameKind::Check => ("function", ""),
            NameKind::State => ("class", ""),
            NameKind::Action => ("event", ""),
            NameKind::Norm => ("namespace", ""),
        },
        Highlight::Compliance => ("decorator", "compliance"),
        Highlight::Ability => ("macro", "ability"),
        Highlight::Keyword => ("keyword", ""),
        Highlight::Number => ("number", ""),
        Highlight::Comment => ("comment", ""),
    };
    let modifier = MODIFIERS.iter().position(|known| *known == modifier).map_or(0, |bit| 1 << bit);
    let declaration = u32::from(matches!(highlight, Highlight::Name { declares: true, .. }));
    (TYPES.iter().position(|known| *known == name).unwrap_or(0) as u32, modifier | declaration)
}

pub(in crate::lsp) fn tokens(
    version: &Version,
    highlights: Vec<(Span, Highlight)>,
    within: Span,
) -> SemanticTokens {
    let text = version.analysis().spec().text();
    let mut data = Vec::new();
    let mut previous = Position::default();
    for (span, highlight) in highlights.into_iter().filter(|(span, _)| span.overlaps(within)) {
        let (token_type, token_modifiers_bitset) = classify(highlight);
        let mut start = span.start();
        // Few clients take a token of several lines.
        for line in text[span.range()].split(['\n', '\r']) {
            if !line.is_empty() {
                let range = version.text.range(Span::new(start, start + line.len()));
                let delta_line = range.start.line - previous.line;
                let delta_start =
                    range.start.character - if delta_line == 0 { previous.character } else { 0 };
                data.push(SemanticToken {
                    delta_line,
                    delta_start,
                    length: range.end.character - range.start.character,
                    token_type,
                    token_modifiers_bitset,
                });
                previous = range.start;
            }
            start += line.len() + 1;
        }
    }
    SemanticTokens { result_id: None, data }
}
