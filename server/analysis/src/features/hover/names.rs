//! What a name stands for.

use std::sync::Arc;

use nchatl_checker::{Coalition, PropositionId, Value};
use nchatl_syntax::ast::StatementKind;

use super::{Hovered, coalitions, escaped, expansions, place, states};
use crate::index::{Occurrence, Sort};
use crate::wording::{abridged, capitalised, mark};
use crate::{NameKind, Span, Verdict};

pub(super) fn describe(hovered: &Hovered<'_>, occurrence: Occurrence) -> Vec<String> {
    let spec = hovered.spec;
    let id = occurrence.definition;
    let tree = &spec.tree;
    let model = &spec.model;
    let definition = &spec.index[id];
    let name = tree.spelling(definition.name);
    let statement = &tree.statements[definition.statement];
    let world = hovered.analysis.built();

    // The declaration: an item or a parameter for the names that live inside a state.
    let path = tree.path_to(definition.name.span.start());
    let declaration = match (definition.sort, definition.kind) {
        (Sort::Binder, _) => path.last(),
        (Sort::Let | Sort::NamedValue | Sort::Argument, _)
            if matches!(statement.kind, StatementKind::State(_)) =>
        {
            path.get(1)
        }
        (Sort::Plain, NameKind::Proposition | NameKind::Action | NameKind::Parameter) => {
            path.get(1)
        }
        _ => None,
    };
    let declaration = declaration.map(|node| node.span());
    // The call or the indices that this use of the name starts.
    let used = hovered.path.last().map_or(occurrence.span, |node| node.span());
    let declaration = declaration.unwrap_or(statement.span);
    let body = match &statement.kind {
        StatementKind::State(state) if definition.kind == NameKind::State => {
            state.body.as_ref().map(|body| body.span)
        }
        StatementKind::Norm(norm) if definition.kind == NameKind::Norm => {
            norm.body.as_ref().map(|body| body.span)
        }
        _ => None,
    };
    let header = spec
        .excerpt(Span::new(declaration.start(), body.map_or(declaration.end(), Span::start)))
        .replace('`', "'");
    let mut paragraphs = vec![
        format!("```nchatl\n{header}\n```"),
        escaped(&tree.documentation(declaration.start())),
    ];

    let about = match definition.sort {
        Sort::Binder => {
            Some("A binder: what follows it is written out for each of its values.".to_owned())
        }
        Sort::Argument => {
            Some("An argument: it stands for the value that each use gives.".to_owned())
        }
        Sort::NamedValue => {
            Some("A named value. It can be compared, with `=` and `!=`.".to_owned())
        }
        Sort::LocalState => Some(format!(
            "A local state. As a value, `{name}` is the set of agents who are now in it."
        )),
        Sort::Function if definition.kind == NameKind::Formula => None,
        Sort::Function | Sort::Let => {
            let span = if definition.arity == 0 { definition.name.span } else { used };
            Some(
                expansions::comes_to(hovered, span)
                    .unwrap_or_else(|| "It is written out wherever it is used.".to_owned()),
            )
        }
        Sort::Plain => model
            .tables
            .get(&id)
            .map(|(ty, value)| format!("`{name}` = `{}`", spec.written(value, ty, None))),
    };
    if let Some(about) = about {
        paragraphs.push(about);
        paragraphs.extend(
            (definition.sort == Sort::Plain && model.values.contains_key(&used))
                .then(|| expansions::comes_to(hovered, used))
                .flatten(),
        );
        return paragraphs;
    }
    match (definition.kind, model.constants.get(&id)) {
        (NameKind::Agent, Some(number)) => {
            paragraphs.push(format!("`{name}` is agent {}.", spec.value(number)))
        }
        (_, Some(Value::Agents(agents))) => {
            paragraphs.push(format!("`{name}` is {}.", spec.share(agents)))
        }
        (_, Some(value)) => paragraphs.push(format!("`{name}` = {}", spec.value(value))),
        (NameKind::Parameter, _) => {
            let family = model
                .family_at(definition.statement)
                .map_or("", |family| &model.families[family.0].name);
            paragraphs.push(match definition.arity {
                0 => format!("A parameter of the family `{family}`, which has one state for each of its values."),
                _ => format!("An array of the family `{family}`: a parameter for each index."),
            });
        }
        (NameKind::Proposition, _) if definition.arity > 0 => {
            let members = model.members_of(&spec.index, id);
            let names =
                members.iter().map(|(_, member)| format!("`{}`", model.propositions[*member]));
            paragraphs.push(format!(
                "`{name}` is a family of propositions: {}.",
                abridged(names, members.len(), 6, "and")
            ));
            paragraphs.extend(
                model.formula_at.contains_key(&used.start()).then(|| place::holds(hovered, used)),
            );
        }
        (NameKind::Proposition, _) => {
            paragraphs.push(format!("`{name}` is a proposition."));
            if let Ok(checker) = hovered.analysis.checker() {
                let states =
                    checker.board().labelled(PropositionId(definition.ordinal), &hovered.budget);
                let reading = states
                    .and_then(|states| spec.described(checker, &Arc::new(states), &hovered.budget));
                paragraphs.extend(reading.map(|reading| format!("`{}`", capitalised(&reading))));
            }
        }
        (NameKind::Action, _) => {
            let families: Vec<_> = model
                .families
                .iter()
                .filter(|family| spec.index.offers(family.statement, id))
                .collect();
            let families = abridged(
                families.iter().map(|family| format!("`{}`", family.name)),
                families.len(),
                6,
                "and",
            );
            paragraphs
                .push(format!("`{name}` is an action of {families}. In a rule, `#{name}` is how many agents play it."));
            let members = model.members_of(&spec.index, id);
            let names = members.iter().map(|(_, member)| format!("`{}`", model.actions[*member]));
            let names = abridged(names, members.len(), 6, "and");
            paragraphs
                .extend((definition.arity > 0).then(|| {
                    format!("It is a family, and its bare name means them all: {names}.")
                }));
        }
        (NameKind::Formula, _) if definition.arity > 0 && occurrence.declares => {}
        (NameKind::Formula, _) => paragraphs.push(place::holds(hovered, occurrence.span)),
        (NameKind::State, _) => paragraphs.extend(
            model
                .family_at(definition.statement)
                .into_iter()
                .flat_map(|it| states::describe(hovered, it)),
        ),
        (NameKind::Norm, _) => {
            let built = |norm| world.clone()?.under(&[norm]);
            match model
                .norm_at(definition.statement)
                .filter(|_| super::is_small(&spec) || spec.board.is_some_and(|it| it.is_symbolic()))
                .map(built)
            {
                Some(Ok((_, Some(norm)))) => paragraphs.push(coalitions::forbidden(
                    spec,
                    (&norm, model.norm_at(definition.statement).as_slice()),
                    &spec.others(&Coalition::default()),
                )),
                Some(Err(reason)) => {
                    paragraphs.push(format!("What it forbids is not known: {reason}."))
                }
                _ => {}
            }
            paragraphs.push("A norm binds only those who comply, as `<C>` says.".to_owned());
        }
        (NameKind::Check, _) => {
            let check = model.check_at(definition.statement);
            if let Some(Verdict::Answered { states, passed }) =
                check.map(|check| hovered.analysis.verdict(check))
            {
                let reading = hovered
                    .analysis
                    .checker()
                    .ok()
                    .and_then(|checker| spec.described(checker, &states, &hovered.budget).ok());
                paragraphs.extend(
                    reading.map(|reading| format!("{}`{}`", mark(passed), capitalised(&reading))),
                );
            } else if let Some(reading) = check.and_then(|it| hovered.analysis.reading(it)) {
                paragraphs.push(format!("`{}`", capitalised(&reading)));
            }
        }
        (NameKind::Constant | NameKind::Coalition | NameKind::Agent, None) => {}
    }
    paragraphs
}
