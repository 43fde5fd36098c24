//! Builds each norm, and each union of norms that a check uses, and reports what is wrong with them.

use nchatl_checker::{Budget, Coalition, NormFlaw, StateId, Stop};
use nchatl_syntax::Span;

use super::memory::Built;
use super::{World, flaws};
use crate::model::{NormInfo, describe_fault};
use crate::wording::listed;
use crate::{Code, Diagnostic, Edit, Spec};

pub(super) fn build(
    spec: &Spec,
    built: &Built,
    is_game_sound: bool,
    budget: &Budget,
    world: &mut World,
) -> Result<(), Stop> {
    for (index, info) in spec.model.norms.iter().enumerate() {
        let norm = built.norm(info.bans.iter().map(|(ban, ..)| ban.clone()).collect(), budget)?;
        let name = info.syntax(&spec.tree).name.map_or(spec.tree.statements[info.statement].span, |name| name.span);
        let errors = match &norm {
            Ok(norm) => norm.flaws().iter().map(|flaw| describe(spec, info, flaw)).collect(),
            Err(_) => vec![flaws::describe_stop(spec, &built.game, Stop::OverBudget.into(), name)],
        };
        let norm = norm.ok().filter(|_| errors.is_empty() && info.is_sound);
        world.diagnostics.extend(errors);
        if let Some(norm) = norm.as_ref().filter(|_| is_game_sound) {
            let useless = (0..info.bans.len()).filter(|&ban| !norm.has_effect(ban));
            world.diagnostics.extend(useless.map(|ban| useless_ban(spec, ban_span(spec, info, ban))));
        }
        world.norms.insert(vec![index], norm.ok_or_else(|| format!("the norm `{}` has an error", info.name)));
    }
    unions(spec, built, budget, world)
}

fn unions(spec: &Spec, built: &Built, budget: &Budget, world: &mut World) -> Result<(), Stop> {
    for check in &spec.model.checks {
        let Some(parts) = check.question.as_ref().ok().map(|it| &it.norms).filter(|parts| parts.len() > 1) else {
            continue;
        };
        // A union is at fault once, where it is first used.
        if world.norms.contains_key(parts) {
            continue;
        }
        if let Some(faulty) = parts.iter().filter_map(|&part| world.norms.get(&[part][..])).find(|part| part.is_err()) {
            world.norms.insert(parts.clone(), faulty.clone());
            continue;
        }
        let infos = parts.iter().map(|&part| &spec.model.norms[part]);
        let bans: Vec<_> = infos.clone().flat_map(|info| (0..info.bans.len()).map(move |ban| (info, ban))).collect();
        let union = built.norm(bans.iter().map(|&(info, ban)| info.bans[ban].0.clone()).collect(), budget)?;
        let syntax = check.syntax(&spec.tree);
        let span = syntax.under.as_ref().map_or(syntax.keyword, |under| under.span);
        let error = match union.as_ref().map(|union| union.flaws().first()) {
            Ok(Some(NormFlaw::NoLegalAction { ban, state, agents })) => {
                let norms = listed(infos.map(|info| format!("`{}`", info.name)), "and");
                let diagnostic = no_legal_action(spec, span, &format!("together, {norms} leave"), *state, agents);
                Some(diagnostic.related(ban_span(spec, bans[*ban].0, bans[*ban].1), "this ban takes the last action"))
            }
            // A fault in a ban is a fault in its own norm.
            Ok(_) => None,
            Err(_) => Some(flaws::describe_stop(spec, &built.game, Stop::OverBudget.into(), span)),
        };
        let union = union.ok().filter(|_| error.is_none());
        world.norms.insert(parts.clone(), union.ok_or_else(|| error.iter().map(|error| &*error.message).collect()));
        world.diagnostics.extend(error);
    }
    Ok(())
}

fn ban_span(spec: &Spec, info: &NormInfo, ban: usize) -> Span {
    info.syntax(&spec.tree).bans()[info.bans[ban].1].span
}

fn describe(spec: &Spec, info: &NormInfo, flaw: &NormFlaw) -> Diagnostic {
    match flaw {
        NormFlaw::Fault { ban, state, fault } => {
            let circumstances = format!(" at `{}`", spec.state_name(*state));
            describe_fault(&spec.tree, &info.bans[*ban].2, fault, spec.model.agents.unwrap_or(0), &circumstances)
        }
        NormFlaw::NoLegalAction { ban, state, agents } => no_legal_action(
            spec,
            ban_span(spec, info, *ban),
            &format!("with this ban, `{}` leaves", info.name),
            *state,
            agents,
        ),
    }
}

fn no_legal_action(spec: &Spec, span: Span, cause: &str, state: StateId, agents: &Coalition) -> Diagnostic {
    let message = format!("{cause} {} no legal action at `{}`", spec.agents(agents), spec.state_name(state));
    let declaration = spec.model.families[spec.model.space.family_of(state).0].span(&spec.tree);
    Diagnostic::new(Code::NoLegalAction, span, message).related(declaration, "the state is declared here")
}

fn useless_ban(spec: &Spec, span: Span) -> Diagnostic {
    let message =
        "this ban has no effect: wherever it applies, those it binds lack the action or are already forbidden it";
    Diagnostic::new(Code::UselessBan, span, message).fix("Remove the ban", [Edit::remove(&spec.tree.text, span)])
}
