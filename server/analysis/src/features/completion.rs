//! What can be typed at the cursor.

mod place;
mod syntax;
#[cfg(test)]
mod tests;

use nchatl_checker::Value;
use nchatl_syntax::Kind;
use nchatl_syntax::ast::StatementKind;

use crate::index::{Definition, DefinitionId, Sort};
use crate::{NameKind, Span, Spec};
use place::{Place, Want};

/// Of more candidates than this, only those that contain the typed text are sent.
const MAX_ITEMS: usize = 500;

pub struct Completions {
    /// The word being typed, which a completion replaces.
    pub span: Span,
    /// The likeliest first.
    pub items: Vec<Completion>,
    /// Whether typing on may bring items that are not here.
    pub is_partial: bool,
}

pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: String,
    /// Plain text.
    pub documentation: String,
    /// What to insert in place of the label, with `${1:placeholders}`.
    pub snippet: Option<String>,
    /// What the typed text is matched with, in place of the label.
    pub filter: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Name(NameKind),
    Function,
    Keyword,
    Operator,
    Snippet,
}

pub fn completions(spec: &Spec, offset: usize) -> Completions {
    let tree = &spec.tree;
    let is_word =
        |span: Span| tree.source(span).starts_with(|c: char| c.is_alphanumeric() || c == '_');
    let word = offset
        .checked_sub(1)
        .and_then(|before| tree.token_at(before))
        .filter(|it| it.span.end() >= offset && is_word(it.span));
    let span = word.map_or(Span::at(offset), |word| Span::new(word.span.start(), offset));
    let comment = tree.comments[..tree.comments.partition_point(|it| it.start() < offset)].last();
    let in_comment = comment.is_some_and(|&it| {
        it.contains(offset) || (it.end() == offset && tree.source(it).starts_with("//"))
    });
    if in_comment || word.is_some_and(|word| word.kind == Kind::Number) {
        return Completions { span, items: Vec::new(), is_partial: false };
    }

    let place = Place::at(tree, span.start());
    let typed = tree.source(span).to_lowercase();
    let offered: Vec<_> =
        spec.index.definitions().filter(|(_, it)| it.name.span.start() != span.start()).collect();
    let mut names: Vec<_> = name_kinds(&place)
        .iter()
        .flat_map(|&kind| offered.iter().filter(move |(_, it)| it.kind == kind))
        .collect();
    names.retain(|(id, definition)| is_in_scope(spec, &place, (*id, definition), offset));
    let mut seen = rustc_hash::FxHashSet::default();
    names.retain(|(_, it)| seen.insert((it.kind, it.name.symbol)));
    let is_partial = names.len() > MAX_ITEMS;
    names.retain(|(_, it)| !is_partial || tree.spelling(it.name).to_lowercase().contains(&typed));
    let names = names
        .into_iter()
        .take(MAX_ITEMS)
        .map(|(id, definition)| name(spec, &place, *id, definition));
    Completions {
        span,
        items: names.chain(syntax::items(&place, spec.notation())).collect(),
        is_partial,
    }
}

fn name_kinds(place: &Place) -> &'static [NameKind] {
    use NameKind::*;
    match place.want {
        Want::Members => &[Coalition, Agent, Parameter, Constant],
        Want::Value if place.in_rule => {
            &[Action, Parameter, Constant, Coalition, Agent, Proposition]
        }
        Want::Value => &[Parameter, Constant, Coalition, Agent, Proposition],
        Want::LocalState => &[Coalition],
        Want::CountedAction | Want::Action => &[Action],
        Want::Label => &[Proposition],
        Want::State => &[State],
        Want::Norm => &[Norm],
        Want::Formula | Want::Path => &[Proposition, Formula, State],
        Want::Nothing | Want::Continuation | Want::Line => &[],
    }
}

fn is_in_scope(
    spec: &Spec,
    place: &Place,
    (id, definition): (DefinitionId, &Definition),
    offset: usize,
) -> bool {
    let statement_of = |state| {
        spec.index.global(crate::index::Space::State, state).map(|id| spec.index[id].statement)
    };
    let state = place.banned_at.and_then(statement_of).or(place.statement);
    match definition.kind {
        _ if place.want == Want::LocalState => definition.sort == Sort::LocalState,
        // What is half typed may end before the cursor.
        _ if definition.scope.is_some() => definition.scope.is_some_and(|scope| {
            let gap = spec.tree.text.get(scope.end()..offset).unwrap_or_default();
            scope.start() <= offset && (scope.end() >= offset || gap.trim().is_empty())
        }),
        // A range sees only the parameters before its own.
        NameKind::Parameter if place.clause == Some(Kind::State) => {
            place.statement == Some(definition.statement)
                && definition.ordinal < place.parameters_before
        }
        NameKind::Constant
            if place.want == Want::Members
                && matches!(spec.model.constants.get(&id), Some(Value::Truth(_))) =>
        {
            false
        }
        _ if place.want == Want::Members && definition.sort == Sort::NamedValue => false,
        _ if definition.belongs_to_state() => {
            let is_of_target = definition.kind == NameKind::Parameter
                && place.entries_of.and_then(statement_of) == Some(definition.statement);
            is_of_target || place.in_braces() || state == Some(definition.statement)
        }
        NameKind::Proposition if place.want == Want::Value => {
            place.in_braces()
                || (place.clause != Some(Kind::State)
                    && state.is_some_and(|state| spec.index.offers(state, id)))
        }
        _ if matches!(definition.sort, Sort::NamedValue | Sort::LocalState) => true,
        NameKind::Action if place.want != Want::Action => {
            place.statement.is_some_and(|state| spec.index.offers(state, id))
        }
        // A declaration is no use to itself.
        NameKind::Constant | NameKind::Coalition | NameKind::Formula => {
            place.statement != Some(definition.statement)
        }
        _ => true,
    }
}

fn name(spec: &Spec, place: &Place, id: DefinitionId, definition: &Definition) -> Completion {
    let tree = &spec.tree;
    let name = spec.tree.spelling(definition.name);
    let statement = &tree.statements[definition.statement];
    let mark = match (definition.kind, place.want) {
        (NameKind::State, Want::Formula | Want::Path) => "@",
        (NameKind::Action, Want::Value) => "#",
        _ => "",
    };
    // A rule must name one member of a family.
    let snippet = match &statement.kind {
        StatementKind::State(state)
            if definition.kind == NameKind::State
                && place.in_rule
                && !state.parameters.is_empty() =>
        {
            let indices = (1..)
                .zip(&state.parameters)
                .map(|(stop, it)| format!("${{{stop}:{}}}", tree.spelling(it.name)));
            Some(format!("{name}[{}]", indices.collect::<Vec<_>>().join(", ")))
        }
        _ if definition.arity > 0 && matches!(definition.sort, Sort::Function | Sort::Let) => {
            Some(format!("{name}($0)"))
        }
        _ if definition.arity > 0 && definition.kind != NameKind::Action => {
            Some(format!("{name}[$0]"))
        }
        _ => None,
    };
    let detail = match spec.model.constants.get(&id) {
        Some(value @ Value::Agents(_)) => spec.value(value),
        Some(value) => {
            format!(
                "{} {}",
                if definition.kind == NameKind::Agent { "agent" } else { "=" },
                spec.value(value)
            )
        }
        None => definition.noun().to_owned(),
    };
    let is_statement = matches!(definition.sort, Sort::Plain | Sort::Function)
        && !matches!(
            definition.kind,
            NameKind::Proposition | NameKind::Action | NameKind::Parameter
        );
    let documentation =
        if is_statement { tree.documentation(statement.span.start()) } else { String::new() };
    let filter = (!mark.is_empty()).then(|| name.to_string());
    Completion {
        label: format!("{mark}{name}"),
        kind: CompletionKind::Name(definition.kind),
        detail,
        documentation,
        snippet,
        filter,
    }
}
