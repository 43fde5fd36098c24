//! Reports names that nothing declares, with what was probably meant.

use nchatl_syntax::ast::{Expr, ExprKind, Node, StatementKind};
use nchatl_syntax::{Kind, NO_KNOWLEDGE, Span, Symbol, Tree};
use rustc_hash::FxHashSet;

use super::resolve::Unknown;
use super::{Definition, DefinitionId, Index, NameKind, Space};
use crate::diagnostic::{MAX_DIAGNOSTICS, line_end};
use crate::spelling::closest;
use crate::{Code, Diagnostic, Edit};

/// How many declared names may be compared with unknown ones, in all.
const MAX_COMPARISONS: usize = 2_000_000;

pub(super) fn report(
    tree: &Tree,
    index: &Index,
    unknown: &[Unknown],
    diagnostics: &mut Vec<Diagnostic>,
) {
    let doubtful = doubtful(tree, unknown);
    let is_broken = |statement: usize| tree.statements[statement].broken;
    let certain = unknown.iter().filter(|it| {
        let depends_on_broken_state =
            (it.space == Space::Action || it.is_entry) && it.state.is_some_and(is_broken);
        !(is_broken(it.statement) || depends_on_broken_state || doubtful.contains(&it.name.symbol))
    });
    let advised = MAX_DIAGNOSTICS.min(1 + MAX_COMPARISONS / (1 + index.definitions.len()));
    for (position, unknown) in certain.enumerate() {
        let diagnostic =
            Diagnostic::new(Code::UnknownName, unknown.name.span, what_is_missing(tree, unknown));
        diagnostics.push(if position < advised {
            advise(tree, index, unknown, diagnostic)
        } else {
            diagnostic
        });
    }
}

/// The names that a broken statement may have been meant to declare.
fn doubtful(tree: &Tree, unknown: &[Unknown]) -> FxHashSet<Symbol> {
    let may_declare = |statement: usize| {
        let statement = &tree.statements[statement];
        statement.broken
            && !matches!(
                statement.kind,
                StatementKind::Check(_)
                    | StatementKind::Formula { .. }
                    | StatementKind::FormulaFunction(_)
            )
    };
    let skipped = tree
        .skipped
        .iter()
        .filter(|span| tree.statement_before(span.start()).is_some_and(may_declare));
    let skipped =
        skipped.flat_map(|&span| tree.tokens_in(span)).filter_map(|token| match token.kind {
            Kind::Name(symbol) => Some(symbol),
            _ => None,
        });
    skipped
        .chain(unknown.iter().filter(|it| may_declare(it.statement)).map(|it| it.name.symbol))
        .collect()
}

fn state_name(tree: &Tree, statement: usize) -> Option<Span> {
    let StatementKind::State(state) = &tree.statements[statement].kind else { return None };
    state.name.map(|name| name.span)
}

fn what_is_missing(tree: &Tree, unknown: &Unknown) -> String {
    let name = tree.spelling(unknown.name);
    match (unknown.space, unknown.state.and_then(|state| state_name(tree, state))) {
        (_, Some(state)) if unknown.is_entry => {
            format!("the state `{}` has no parameter `{name}`", tree.source(state))
        }
        (Space::Proposition, _)
            if name == "K" && tree.text[unknown.name.span.end()..].starts_with('(') =>
        {
            NO_KNOWLEDGE.to_owned()
        }
        (Space::Action, Some(state)) => {
            format!("the state `{}` declares no action `{name}`", tree.source(state))
        }
        (Space::Action, None) => format!("no state declares an action `{name}`"),
        (Space::Value, _) => format!("there is no constant, agent or coalition called `{name}`"),
        (Space::Proposition, _) => format!("there is no proposition or formula called `{name}`"),
        (Space::State, _) => format!("there is no state called `{name}`"),
        (Space::Norm | Space::Check, _) => format!("there is no norm called `{name}`"),
    }
}

fn advise(tree: &Tree, index: &Index, unknown: &Unknown, mut diagnostic: Diagnostic) -> Diagnostic {
    let name = tree.spelling(unknown.name);
    let span = unknown.name.span;
    let is_in_scope = |&(id, it): &(DefinitionId, &Definition)| match it.kind {
        _ if it.belongs_to_state() => {
            unknown.space == Space::Value && unknown.state == Some(it.statement)
        }
        _ if unknown.is_entry => false,
        NameKind::Parameter => {
            unknown.space == Space::Value
                && it.scope.is_some_and(|scope| scope.contains(span.start()))
        }
        NameKind::Action => {
            unknown.space == Space::Action
                && unknown.state.is_none_or(|state| index.offers(state, id))
        }
        kind => kind.space() == unknown.space,
    };
    let candidates = index
        .definitions()
        .filter(is_in_scope)
        .map(|(_, it)| tree.spelling(it.name))
        .filter(|it| *it != name);
    let namesake = index
        .definitions
        .iter()
        .find(|it| it.name.symbol == unknown.name.symbol && it.kind != NameKind::Check);
    let in_state = unknown.state == Some(unknown.statement);
    let before = tree.text[..span.start()].trim_end_matches(' ');

    let unprimed = name.trim_end_matches(['\'', '′']);
    let is_parameter = tree
        .symbol(unprimed)
        .and_then(|symbol| index.parameter(unknown.statement, symbol))
        .is_some();
    let next = tree
        .tokens_in(Span::new(span.end(), tree.statements[unknown.statement].span.end()))
        .first();
    let assignment = next.filter(|next| is_parameter && next.kind == Kind::Equal);
    let (advice, replacement) = match (unknown.space, namesake.map(|it| it.kind)) {
        _ if diagnostic.message == NO_KNOWLEDGE => return diagnostic,
        (Space::Value, None) if assignment.is_some() => {
            let entry = format!("{unprimed}:");
            let edit = Edit::replace(assignment.map_or(span, |equals| span.to(equals.span)), &entry);
            diagnostic = diagnostic.fix(format!("Write `{entry}`"), [edit]);
            (format!("for the next value of `{unprimed}`, write `{entry} …`"), None)
        }
        (Space::Proposition, Some(NameKind::Parameter | NameKind::Constant)) if namesake.is_some_and(Definition::belongs_to_state) => {
            (format!("in a formula, a condition on the state stands in braces, as in `{{{name}}}` or `{{{name} > 0}}`"), None)
        }
        (Space::Value, _) if namesake.is_some_and(|it| it.scope.is_some()) => {
            ("a binder or an argument is known only in the brackets or the line that has it".to_owned(), None)
        }
        (Space::Proposition, Some(NameKind::State)) => {
            (format!("for the state, write `@{name}`"), Some(format!("@{name}")))
        }
        (Space::Value, Some(NameKind::Action)) if in_state => {
            (format!("for how many play the action, write `#{name}`"), Some(format!("#{name}")))
        }
        (Space::Value, _) if !unknown.is_entry && namesake.is_some_and(Definition::belongs_to_state) => (
            "a state's own name is known in that state, in braces in a formula, and after an `at` or `initial` whose states all have it".to_owned(),
            None,
        ),
        _ if before.ends_with("--") => {
            diagnostic = diagnostic.fix("Write `//`", [Edit::replace(Span::new(before.len() - 2, before.len()), "//")]);
            ("a comment starts with `//`".to_owned(), None)
        }
        (_, kind) => match (closest(&name, candidates), kind.filter(|kind| kind.space() != unknown.space)) {
            // Any two short names are close, so an exact match elsewhere is the better guess.
            (meant, Some(kind)) if meant.is_none() || name.chars().count() < 3 => {
                (format!("that is the name of {}", kind.described()), None)
            }
            (Some(meant), _) => (format!("did you mean `{meant}`?"), Some(meant.into_owned())),
            (None, _) => (String::new(), None),
        },
    };
    if !advice.is_empty() {
        diagnostic.message = format!("{}; {advice}", diagnostic.message);
    }
    if let Some(text) = replacement {
        diagnostic = diagnostic.fix(format!("Change to `{text}`"), [Edit::replace(span, text)]);
    }
    match (
        unknown.space,
        unknown.state.filter(|_| !in_state).and_then(|state| state_name(tree, state)),
    ) {
        (Space::State, _) => diagnostic
            .fix(format!("Declare the state `{name}`"), [declare_state(tree, index, unknown)]),
        (Space::Action, Some(state)) => diagnostic.related(state, "the state is declared here"),
        _ => diagnostic,
    }
}

/// A declaration after the last state, so that the first one stays the initial one.
fn declare_state(tree: &Tree, names: &Index, unknown: &Unknown) -> Edit {
    let indices = tree.path_to(unknown.name.span.start()).into_iter().find_map(|node| match node {
        Node::StateRef(reference) => Some(&reference.indices[..]),
        _ => None,
    });
    let own_parameter = |index: &Expr| {
        let (ExprKind::Name(name), StatementKind::State(state)) =
            (&index.kind, &tree.statements[unknown.statement].kind)
        else {
            return None;
        };
        let parameter = &names[names.parameter(unknown.statement, name.symbol)?];
        (parameter.kind == NameKind::Parameter)
            .then(|| tree.source(state.parameters[parameter.ordinal].span).to_owned())
    };
    let parameters = (1..).zip(indices.unwrap_or_default()).map(|(place, index)| {
        own_parameter(index).unwrap_or_else(|| match tree.source(index.span).parse::<u32>() {
            Ok(value) => format!("index{place}: 0..{value}"),
            Err(_) => format!("index{place}: 0 .. size(all)"),
        })
    });
    let parameters = parameters.collect::<Vec<_>>().join(", ");
    let parameters = if parameters.is_empty() { parameters } else { format!("[{parameters}]") };
    let last_state = tree.statements.iter().rfind(|it| matches!(it.kind, StatementKind::State(_)));
    let end = last_state.unwrap_or(&tree.statements[unknown.statement]).span.end();
    // A comment on the same line stays with its statement.
    let comment = tree
        .comments
        .iter()
        .find(|it| it.start() >= end)
        .filter(|it| tree.text[end..it.start()].trim_matches(' ').is_empty());
    let text =
        format!("{}state {}{parameters}", line_end(&tree.text), tree.source(unknown.name.span));
    Edit::insert(comment.map_or(end, |comment| comment.end()), text)
}
