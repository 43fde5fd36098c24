//! The keywords, operators and snippets that fit a place, in the notation of the file.

use nchatl_syntax::{Kind, Notation, Temporal};

use super::place::{Place, Want};
use super::{Completion, CompletionKind};
use crate::features::hover::{self, FOLDS, FUNCTIONS, meaning};
use crate::wording::capitalised;

/// Each snippet with its keyword, the block it goes in, and what sets it apart. `→` is the arrow.
const SNIPPETS: [(Kind, Option<Kind>, &str, &str); 15] = [
    (Kind::Check, None, "where a formula holds", "check ${1:name}: $0"),
    (Kind::Assert, None, "a formula that must hold", "assert ${1:name}: $0"),
    (
        Kind::State,
        None,
        "with actions and rules",
        "state ${1:q0} {\n  actions ${2:a}, ${3:b}\n  when #${2:a} > ${4:50%} → ${5:q1}\n  else → ${1:q0}\n}",
    ),
    (Kind::State, None, "a family", "state ${1:s}[${2:i}: ${3:0}..${4:10}] {\n  $0\n}"),
    (Kind::Norm, None, "a set of bans", "norm ${1:name} {\n  forbid $0\n}"),
    (Kind::Formula, None, "a named formula", "formula ${1:name} = $0"),
    (Kind::Coalition, None, "a set of agents", "coalition ${1:C} = ${2:1} .. ${3:50%}"),
    (Kind::Const, None, "a named value", "const ${1:n} = ${2:100}"),
    (Kind::Agents, None, "how many there are", "agents ${1:100}"),
    (Kind::Initial, None, "where play starts", "initial $0"),
    (Kind::When, Some(Kind::State), "a rule", "when $1 → $0"),
    (Kind::Else, Some(Kind::State), "the last rule", "else → $0"),
    (Kind::Actions, Some(Kind::State), "what agents may play", "actions ${1:a}, ${2:b}"),
    (Kind::Label, Some(Kind::State), "what is true here", "label ${1:p}"),
    (Kind::Forbid, Some(Kind::Norm), "a ban", "forbid $0"),
];

/// The same for the words that are not reserved.
const WORD_SNIPPETS: [(&str, Option<Kind>, &str, &str); 5] = [
    ("reachable", None, "only what play reaches", "reachable"),
    ("local", None, "a state for each agent", "local {${1:healthy}, ${2:ill}}"),
    ("let", Some(Kind::State), "a named expression", "let ${1:name} = $0"),
    ("become", Some(Kind::State), "a change of local state", "become $1 after $0"),
    ("require", Some(Kind::Norm), "a ban on all else", "require $0"),
];

const PREFIX_OPERATORS: [Temporal; 3] = [Temporal::Next, Temporal::Always, Temporal::Eventually];

pub(super) fn items(place: &Place, notation: Notation) -> Vec<Completion> {
    let word = |kind, in_formula| word(kind, in_formula, notation);
    let temporal = |operator| word(Kind::Temporal(operator), true);
    match place.want {
        Want::Line => snippets(place, notation),
        Want::Members => vec![word(Kind::All, false)],
        Want::State if place.in_rule => vec![unreserved("stay")],
        Want::Value => functions()
            .chain(folds())
            .chain((place.clause == Some(Kind::State)).then(|| unreserved("bool")))
            .chain([Kind::All, Kind::True, Kind::False].map(|kind| word(kind, false)))
            .collect(),
        Want::Path => PREFIX_OPERATORS.map(temporal).into_iter().chain([until(notation)]).collect(),
        Want::Formula => (PREFIX_OPERATORS.into_iter().filter(|_| place.opens_path).map(temporal))
            .chain(quantifiers(notation))
            .chain(folds().filter(|it| matches!(&*it.label, "forall" | "exists")))
            .chain([Kind::Not, Kind::True, Kind::False].map(|kind| word(kind, true)))
            .collect(),
        Want::Continuation => {
            let may_end = place.brackets.is_empty()
                && (place.starts_line || place.clause == Some(Kind::Arrow));
            let mut items = if may_end { snippets(place, notation) } else { Vec::new() };
            if place.in_formula() {
                items.extend(
                    [Kind::And, Kind::Or, Kind::Arrow, Kind::Iff].map(|kind| word(kind, true)),
                );
                items.extend(place.awaits_until().then(|| temporal(Temporal::Until)));
            }
            items.extend(
                (place.block.is_some() && place.clause == Some(Kind::Initial))
                    .then(|| unreserved("after")),
            );
            items.extend(continuations(place).iter().map(|&kind| word(kind, false)));
            items
        }
        Want::Nothing
        | Want::Label
        | Want::Action
        | Want::CountedAction
        | Want::State
        | Want::LocalState
        | Want::Norm => Vec::new(),
    }
}

/// The keywords that can follow a whole operand.
fn continuations(place: &Place) -> &'static [Kind] {
    use Kind::*;
    match (place.line, place.clause) {
        (_, Some(When)) => &[Arrow, Of, In, Mod, And, Or],
        (_, Some(If)) => &[In, Mod, And, Or],
        _ if !place.brackets.is_empty() => &[],
        (_, Some(Else)) => &[Arrow],
        (Some(Check), Some(Check)) => &[Under],
        (Some(Assert), Some(Assert)) => &[Under, At],
        (Some(Assert), Some(Under)) => &[At],
        (Some(Forbid), Some(Forbid)) => &[For, At, If],
        (Some(Forbid), Some(For)) => &[At, If],
        (Some(Actions), Some(Actions)) => &[For, If],
        (Some(Initial), Some(Initial)) if place.block.is_some() => &[For, If],
        (Some(Forbid | Actions | Label | Initial), _) | (Some(Assert), Some(At)) => &[If],
        _ => &[],
    }
}

fn item(label: String, kind: CompletionKind, detail: &str, documentation: &str) -> Completion {
    let documentation = capitalised(documentation);
    Completion {
        label,
        kind,
        detail: detail.to_owned(),
        documentation,
        snippet: None,
        filter: None,
    }
}

/// The few words that an explanation starts with, such as "always".
fn gist(meaning: &str) -> &str {
    meaning.split(['.', ',', ';']).next().filter(|gist| gist.len() < 20).unwrap_or("")
}

fn word(kind: Kind, in_formula: bool, notation: Notation) -> Completion {
    let meaning = meaning(kind, in_formula).unwrap_or_default();
    let spelling = notation.spell(kind);
    let ascii = Notation::Ascii.spell(kind);
    match kind.word() {
        Some(keyword) if spelling.is_empty() || spelling == keyword => {
            item(keyword.to_owned(), CompletionKind::Keyword, "", meaning)
        }
        // A symbol is found by typing its ASCII spelling or its name.
        _ => Completion {
            filter: Some(format!("{ascii} {}", gist(meaning))),
            ..item(spelling.to_owned(), CompletionKind::Operator, gist(meaning), meaning)
        },
    }
}

fn until(notation: Notation) -> Completion {
    let word = word(Kind::Temporal(Temporal::Until), true, notation);
    Completion {
        label: format!("(φ {} ψ)", word.label),
        snippet: Some(format!("($1 {} $0)", word.label)),
        ..word
    }
}

fn functions() -> impl Iterator<Item = Completion> {
    let function = |(name, meaning): (&str, &str)| Completion {
        snippet: Some(format!("{name}($0)")),
        ..item(name.to_owned(), CompletionKind::Function, "function", meaning)
    };
    FUNCTIONS.into_iter().map(function)
}

fn folds() -> impl Iterator<Item = Completion> {
    let fold = |(name, meaning): (&str, &str)| Completion {
        snippet: Some(format!("{name}(${{1:i}} in ${{2:all}}: $0)")),
        ..item(name.to_owned(), CompletionKind::Function, "with a binder", meaning)
    };
    FOLDS.into_iter().filter(|(name, _)| FUNCTIONS.iter().all(|(plain, _)| plain != name)).map(fold)
}

fn unreserved(word: &str) -> Completion {
    item(word.to_owned(), CompletionKind::Keyword, "", hover::word(word).unwrap_or_default())
}

fn quantifiers(notation: Notation) -> Vec<Completion> {
    let spell = |kind| notation.spell(kind);
    let gap = if notation == Notation::Ascii { " " } else { "" };
    let quantifier = |open: Kind, close: Kind, detail: &str, rest: Option<Temporal>| {
        let operator = rest.map(Kind::Temporal);
        let path = |left: &str, right: &str| match operator {
            Some(until @ Kind::Temporal(Temporal::Until)) => {
                format!("({left} {} {right})", spell(until))
            }
            Some(operator) => format!("{}{gap}{right}", spell(operator)),
            None => right.to_owned(),
        };
        let explanations =
            [Some(open), operator].into_iter().flatten().filter_map(|kind| meaning(kind, true));
        let detail = [detail]
            .into_iter()
            .chain(operator.and_then(|kind| meaning(kind, true)).map(gist))
            .collect::<Vec<_>>()
            .join(": ");
        let documentation = explanations.map(capitalised).collect::<Vec<_>>().join("\n");
        Completion {
            snippet: Some(format!(
                "{}${{1:all}}{}{gap}{}",
                spell(open),
                spell(close),
                path("$2", "$0")
            )),
            filter: Some(detail.clone()),
            ..item(
                format!("{}C{}{gap}{}", spell(open), spell(close), path("φ", "ψ")),
                CompletionKind::Operator,
                &detail,
                &documentation,
            )
        }
    };
    let paths = PREFIX_OPERATORS.into_iter().chain([Temporal::Until]).map(Some);
    let abilities = paths
        .clone()
        .map(|path| quantifier(Kind::OpenAbility, Kind::CloseAbility, "can enforce", path));
    let duals = paths.map(|path| quantifier(Kind::OpenDual, Kind::CloseDual, "cannot avoid", path));
    [quantifier(Kind::Less, Kind::Greater, "complies", None)]
        .into_iter()
        .chain(abilities)
        .chain(duals)
        .collect()
}

fn snippets(place: &Place, notation: Notation) -> Vec<Completion> {
    let fitting = SNIPPETS.into_iter().filter(|(_, block, ..)| *block == place.block);
    let snippet = |(keyword, _, detail, text): (Kind, _, &str, &str)| Completion {
        snippet: Some(text.replace('→', notation.spell(Kind::Arrow))),
        ..item(
            keyword.word().unwrap_or_default().to_owned(),
            CompletionKind::Snippet,
            detail,
            meaning(keyword, false).unwrap_or_default(),
        )
    };
    let words = WORD_SNIPPETS.into_iter().filter(|(_, block, ..)| *block == place.block);
    let words = words.map(|(word, _, detail, text)| Completion {
        snippet: Some(text.to_owned()),
        kind: CompletionKind::Snippet,
        detail: detail.to_owned(),
        ..unreserved(word)
    });
    fitting.map(snippet).chain(words).collect()
}
