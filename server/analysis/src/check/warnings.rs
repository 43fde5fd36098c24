//! Parts of a sound game that play no part in it.

use nchatl_checker::{Budget, FamilyId, Stop};

use super::flaws::add_loop;
use super::memory::Built;
use crate::numbered::Numbered;
use crate::{Code, Diagnostic, Edit, NameKind};

pub(super) fn of_game(
    spec: Numbered<'_>,

    built: &mut Built,
    budget: &Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(), Stop> {
    let tree = &spec.tree;
    let model = &spec.model;
    for (family, info) in model
        .families
        .iter()
        .enumerate()
        .filter(|&(family, _)| !spec.states_in(FamilyId(family)).is_empty())
    {
        let definition = &model.definitions[family];
        // The only state of a game has nowhere else to go.
        if definition.rules.is_empty()
            && !definition.offers.is_empty()
            && model.changes[family].is_empty()
            && !spec.everything().are_at_most(1)
        {
            let message =
                format!("`{}` has actions but no rules, so it loops whatever is played", info.name);
            let warning = Diagnostic::new(Code::NoRules, info.span(tree), message);
            diagnostics.push(warning.fix("Write the loop as a rule", add_loop(&spec, info)));
        }
        // Chance can pick any target of a rule that fires, so they all agree.
        let rules = info.rules(tree).enumerate();
        for (_, (span, ..)) in
            rules.filter(|&(rule, _)| !built.board.can_fire(FamilyId(family), rule))
        {
            let message = match model.is_reachable_only {
                true => "this rule never fires in a state that play reaches",
                false => {
                    "this rule can never fire: no profile gets past the rules before it and meets its guard"
                }
            };
            diagnostics.push(
                Diagnostic::new(Code::DeadRule, span, message)
                    .fix("Remove the rule", [Edit::remove(&tree.text, span)]),
            );
        }
    }

    // A state that an assertion starts from is meant to be a start.
    let asserted = model.checks.iter().flat_map(|check| &check.query).flat_map(|query| &query.at);
    let starts: indexmap::IndexSet<_> =
        model.starts().into_iter().chain(asserted.map(|it| it.selection.clone())).collect();
    let starts = starts.into_iter().collect();
    // With `reachable`, no other state is reported on.
    let unreached = if model.is_reachable_only {
        &[]
    } else {
        built.unreached(starts, model.initial.is_empty(), budget)?
    };
    for &family in unreached {
        let info = &model.families[family.0];
        let message = match spec.states_in(family).is_empty() {
            true => format!("`{}` has no states, as one of its ranges is empty", info.name),
            false => format!("no play from an initial state reaches `{}`", info.name),
        };
        let warning = Diagnostic::new(Code::UnreachableState, info.span(tree), message);
        let span = tree.statements[info.statement].span;
        let is_needed = spec.index.within(span).iter().filter(|it| it.declares).any(|it| {
            let definition = &spec.index[it.definition];
            definition.is_used
                && definition.statement == info.statement
                && definition.kind != NameKind::Parameter
                && !definition.belongs_to_state()
        });
        let removal = Edit::remove(&tree.text, span);
        diagnostics.push(if is_needed {
            warning
        } else {
            warning.fix(format!("Remove `{}`", info.name), [removal])
        });
    }
    Ok(())
}
