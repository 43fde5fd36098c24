//! Builds each norm, and each union of norms that a check uses, and reports what is wrong with
//! them.

use std::sync::Arc;

use nchatl_checker::{Ban, Budget, Coalition, Norm, NormFlaw, Place, Selection, StateId, Stop};
use nchatl_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::memory::Built;
use crate::model::{BanInfo, NormInfo, describe_fault};
use crate::numbered::Numbered;
use crate::obstacle::Obstacle;
use crate::wording::listed;
use crate::{Code, Diagnostic, Edit};

use super::smaller;

/// Each norm, and each union that a check uses, by the indices of its parts.
pub(super) type Norms = FxHashMap<Vec<usize>, Result<Arc<Norm>, Obstacle>>;

pub(super) fn build(
    spec: Numbered<'_>,
    built: &Built,
    (is_game_sound, has_places): (bool, &[bool]),
    budget: &Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Norms, Stop> {
    let mut norms = Norms::default();
    for (index, info) in spec.model.norms.iter().enumerate() {
        let norm =
            built.norm(info.bans.iter().map(|ban| placed(ban, spec.space)).collect(), budget)?;
        let name = info
            .syntax(&spec.tree)
            .name
            .map_or(spec.tree.statements[info.statement].span, |name| name.span);
        let errors = match &norm {
            Ok(norm) => norm.flaws().iter().map(|flaw| describe(spec, info, flaw)).collect(),
            Err(_) => vec![smaller::describe_unaffordable(spec, name, budget)],
        };
        let norm = norm.ok().filter(|_| errors.is_empty() && info.is_sound && has_places[index]);
        diagnostics.extend(errors);
        if let Some(norm) = norm.as_ref().filter(|_| is_game_sound) {
            let effective = (0..info.bans.len()).filter(|&ban| norm.has_effect(ban));
            let effective: FxHashSet<_> = effective.map(|ban| info.bans[ban].span).collect();
            let useless =
                info.syntax(&spec.tree).bans().iter().filter(|ban| !effective.contains(&ban.span));
            diagnostics.extend(useless.map(|ban| useless_ban(spec, ban)));
        }
        norms.insert(vec![index], norm.ok_or_else(|| Obstacle::FaultyNorm(info.name.clone())));
    }
    add_unions(spec, built, budget, &mut norms, diagnostics)?;
    Ok(norms)
}

/// The ban, with the states that its `at` names in this game.
fn placed(info: &BanInfo, space: &nchatl_checker::StateSpace) -> Ban {
    let place = |it: &Selection| match &it.values[..] {
        [] => Some(Place::Family(it.family)),
        values => space
            .find(it.family, &values.iter().map(|&it| it.into()).collect::<Vec<_>>())
            .map(Place::State),
    };
    let at: Vec<_> = info.at.iter().filter_map(place).collect();
    // With no place left it would apply everywhere.
    if at.is_empty() && !info.at.is_empty() {
        return Ban { actions: Vec::new(), members: None, at, condition: None };
    }
    Ban { at, ..info.ban.clone() }
}

fn add_unions(
    spec: Numbered<'_>,
    built: &Built,
    budget: &Budget,
    norms: &mut Norms,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(), Stop> {
    for check in &spec.model.checks {
        let Some(parts) =
            check.query.as_ref().ok().map(|it| &it.norms).filter(|parts| parts.len() > 1)
        else {
            continue;
        };
        // A union is at fault once, where it is first used.
        if norms.contains_key(parts) {
            continue;
        }
        if let Some(faulty) =
            parts.iter().filter_map(|&part| norms.get(&[part][..])).find(|part| part.is_err())
        {
            norms.insert(parts.clone(), faulty.clone());
            continue;
        }
        let infos = parts.iter().map(|&part| &spec.model.norms[part]);
        let bans: Vec<_> = infos.clone().flat_map(|info| &info.bans).collect();
        let union = built.norm(bans.iter().map(|ban| placed(ban, spec.space)).collect(), budget)?;
        let syntax = check.syntax(&spec.tree);
        let span = syntax.under.as_ref().map_or(syntax.keyword, |under| under.span);
        let error = match union.as_ref().map(|union| union.flaws().first()) {
            Ok(Some(NormFlaw::NoLegalAction { ban, state, agents })) => {
                let names = listed(infos.map(|info| format!("`{}`", info.name)), "and");
                let diagnostic = no_legal_action(
                    spec,
                    span,
                    &format!("together, {names} leave"),
                    *state,
                    agents,
                );
                Some(diagnostic.related(bans[*ban].span, "this ban takes the last action"))
            }
            // A fault in a ban is a fault in its own norm.
            Ok(_) => None,
            Err(_) => Some(smaller::describe_unaffordable(spec, span, budget)),
        };
        let union = union.ok().filter(|_| error.is_none());
        norms.insert(
            parts.clone(),
            union.ok_or_else(|| {
                Obstacle::Reported(error.iter().map(|error| &*error.message).collect())
            }),
        );
        diagnostics.extend(error);
    }
    Ok(())
}

fn describe(spec: Numbered<'_>, info: &NormInfo, flaw: &NormFlaw) -> Diagnostic {
    match flaw {
        NormFlaw::Fault { ban, state, fault } => {
            let circumstances = format!(" at `{}`", spec.state_name(*state));
            describe_fault(
                &spec.tree,
                &info.bans[*ban].sites,
                fault,
                spec.model.agents.unwrap_or(0),
                &circumstances,
            )
        }
        NormFlaw::NoLegalAction { ban, state, agents } => no_legal_action(
            spec,
            info.bans[*ban].span,
            &format!("with this ban, `{}` leaves", info.name),
            *state,
            agents,
        ),
    }
}

fn no_legal_action(
    spec: Numbered<'_>,
    span: Span,
    cause: &str,
    state: StateId,
    agents: &Coalition,
) -> Diagnostic {
    let message =
        format!("{cause} {} no legal action at `{}`", spec.agents(agents), spec.state_name(state));
    let declaration = spec.family_of(state).span(&spec.tree);
    Diagnostic::new(Code::NoLegalAction, span, message)
        .related(declaration, "the state is declared here")
}

fn useless_ban(spec: Numbered<'_>, ban: &nchatl_syntax::ast::Ban) -> Diagnostic {
    let span = ban.span;
    let message = match ban.is_requirement {
        true => {
            "this line has no effect: wherever it applies, those it binds lack the action or have no other left"
        }
        false => {
            "this ban has no effect: wherever it applies, those it binds lack the action or are already forbidden it"
        }
    };
    Diagnostic::new(Code::UselessBan, span, message)
        .fix("Remove the ban", [Edit::remove(&spec.tree.text, span)])
}
