//! What a name stands for.

use std::sync::Arc;

use nchatl_checker::{Coalition, PropositionId, Value};
use nchatl_syntax::ast::StatementKind;

use super::{Hovered, coalitions, escaped, place, states};
use crate::index::Occurrence;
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
    let declaration = match definition.kind {
        NameKind::Proposition | NameKind::Action | NameKind::Parameter => {
            tree.path_to(definition.name.span.start()).get(1).map(|it| it.span())
        }
        _ => None,
    };
    let declaration = declaration.unwrap_or(statement.span);
    let body = match &statement.kind {
        StatementKind::State(state) if definition.kind == NameKind::State => {
            state.body.as_ref().map(|body| body.span)
        }
        StatementKind::Norm(norm) => norm.body.as_ref().map(|body| body.span),
        _ => None,
    };
    let header = spec
        .excerpt(Span::new(declaration.start(), body.map_or(declaration.end(), Span::start)))
        .replace('`', "'");
    let mut paragraphs = vec![
        format!("```nchatl\n{header}\n```"),
        escaped(&tree.documentation(declaration.start())),
    ];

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
            paragraphs.push(format!(
                "A parameter of the family `{family}`, which has one state for each whole value."
            ));
        }
        (NameKind::Proposition, _) => {
            paragraphs.push(format!("`{name}` is a proposition."));
            if let Ok(checker) = hovered.analysis.checker() {
                let states = Arc::new(checker.game().labelled(PropositionId(definition.ordinal)));
                paragraphs.push(format!(
                    "`{}`",
                    capitalised(&spec.described(checker, &states, &hovered.budget))
                ));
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
        }
        (NameKind::Formula, _) => paragraphs.push(place::holds(hovered, occurrence.span)),
        (NameKind::State, _) => paragraphs.extend(
            model
                .family_at(definition.statement)
                .into_iter()
                .flat_map(|it| states::describe(hovered, it)),
        ),
        (NameKind::Norm, _) => {
            let built = |norm| world.clone()?.under(&[norm]);
            match model.norm_at(definition.statement).filter(|_| super::is_small(&spec)).map(built)
            {
                Some(Ok((_, Some(norm)))) => paragraphs.push(coalitions::forbidden(
                    spec,
                    &norm,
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
            if let Some(Verdict::Answered { states, passed }) =
                model.check_at(definition.statement).map(|check| hovered.analysis.verdict(check))
            {
                let reading = hovered
                    .analysis
                    .checker()
                    .map(|checker| spec.described(checker, &states, &hovered.budget));
                paragraphs.extend(
                    reading.map(|reading| format!("{}`{}`", mark(passed), capitalised(&reading))),
                );
            }
        }
        (NameKind::Constant | NameKind::Coalition | NameKind::Agent, None) => {}
    }
    paragraphs
}
