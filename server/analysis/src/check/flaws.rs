//! What the checker finds wrong with a game, or too hard, in the user's words.

use nchatl_checker::{Flaw, FlawKind, Stop, Unanswered};
use nchatl_syntax::{Kind, Span};

use crate::diagnostic::line_end;
use crate::index::Space;
use crate::model::{FamilyInfo, describe_fault, describe_missing_state};
use crate::numbered::Numbered;
use crate::{Code, Diagnostic, Edit, Spec};

const COUNTS_SHOWN: usize = 16;

pub(super) const RAISE_BUDGET: &str =
    "raise the budget with `--budget` or the setting `nchatl.budget`";

pub(super) fn describe(spec: Numbered<'_>, flaw: &Flaw) -> Diagnostic {
    let tree = &spec.tree;
    let model = &spec.model;
    let family = spec.space.family_of(flaw.state);
    let info = &model.families[family.0];
    let state = spec.state_name(flaw.state);
    let counts = info
        .counters
        .iter()
        .zip(&model.definitions[family.0].counters)
        .zip(&flaw.counts)
        .filter_map(|((written, counter), count)| {
            match (model.picks.contains(&counter.action), (*count)?) {
                (true, count) => (count > 0).then(|| written.clone()),
                (false, count) => Some(format!("{written} = {count}")),
            }
        });
    let mut counts: Vec<_> = counts.take(COUNTS_SHOWN + 1).collect();
    counts.iter_mut().skip(COUNTS_SHOWN).for_each(|last| *last = "…".to_owned());
    let profile =
        if counts.is_empty() { String::new() } else { format!(" when {}", counts.join(", ")) };
    match &flaw.kind {
        FlawKind::Fault(fault) => describe_fault(
            tree,
            &info.sites,
            fault,
            model.agents.unwrap_or(0),
            &format!(" at `{state}`{profile}"),
        ),
        FlawKind::NoRule => {
            let message =
                format!("no rule says where `{state}` goes{profile}; add one, or an `else`");
            Diagnostic::new(Code::MissingTransition, info.span(tree), message)
                .fix("Add an `else` that stays here", add_loop(&spec, info))
        }
        FlawKind::NoSuchState { rule, indices } => {
            let span = info
                .rules(tree)
                .nth(*rule)
                .and_then(|(_, _, target)| target)
                .map_or(info.span(tree), |target| target.span);
            let target = model.definitions[family.0].rules[*rule]
                .target
                .as_ref()
                .map_or(family, |target| target.family);
            describe_missing_state(
                tree,
                model,
                (target, indices),
                span,
                &format!(" for `{state}` to go to{profile}"),
            )
        }
        FlawKind::Undecided(stop) => {
            let diagnostic = describe_stop(
                spec,
                Unanswered { stop: *stop, state: Some(flaw.state) },
                info.span(tree),
            );
            // The guard is where the author can act.
            let cause = diagnostic.related.first().map_or(diagnostic.span, |&(cause, _)| cause);
            Diagnostic::new(Code::Limit, cause, diagnostic.message)
        }
    }
}

/// A last rule by which the state loops. It starts with `else` if there are other rules.
pub(super) fn add_loop(spec: &Spec, info: &FamilyInfo) -> Option<Edit> {
    let tree = &spec.tree;
    let state = info.syntax(tree);
    let last = state.items().last()?.span;
    let parameters: Vec<_> =
        state.parameters.iter().map(|parameter| tree.source(parameter.name.span)).collect();
    let may_say_stay =
        spec.tree.symbol("stay").is_some_and(|it| spec.index.global(Space::State, it).is_none());
    let target = if parameters.is_empty() {
        info.name.clone()
    } else if may_say_stay {
        "stay".to_owned()
    } else {
        format!("{}[{}]", info.name, parameters.join(", "))
    };
    // After the last thing in the block, which may be a comment.
    let body = state.body.as_ref()?.span;
    let end = tree.text[..body.end() - 1].trim_end().len();
    let before = tree.text[..last.start()].trim_end_matches([' ', '\t']);
    let separator = match tree.text[end..body.end()].contains(['\n', '\r']) {
        true => format!("{}{}", line_end(&tree.text), &tree.text[before.len()..last.start()]),
        false => " ".to_owned(),
    };
    let keyword = if info.rules(tree).next().is_some() { "else " } else { "" };
    Some(Edit::insert(
        end,
        format!("{separator}{keyword}{} {target}", spec.notation().spell(Kind::Arrow)),
    ))
}

/// Work that was given up on at `span`: the state and the rule that are the cause, and the remedy.
pub(crate) fn describe_stop(spec: Numbered<'_>, why: Unanswered, span: Span) -> Diagnostic {
    let raise = RAISE_BUDGET;
    let Some(state) = why.state else {
        return Diagnostic::new(
            Code::Limit,
            span,
            format!("this takes more steps than the budget allows; {raise}"),
        );
    };
    let info = spec.family_of(state);
    let name = spec.state_name(state);
    let nonlinear = spec
        .board
        .and_then(|board| board.nonlinear_rule(state))
        .and_then(|rule| info.rules(&spec.tree).nth(rule))
        .map(|(rule, ..)| rule);
    let first_guard = info
        .rules(&spec.tree)
        .find_map(|(_, guard, _)| guard)
        .map(|guard| format!(" (`{}`, …)", spec.excerpt(guard.span)));
    let guards = first_guard.unwrap_or_default();
    let message = match (nonlinear, why.stop) {
        (Some(rule), _) => format!(
            "at `{name}`, the rule `{}` is not linear in the counts, and trying every profile of {} agents is over the budget; \
             make it linear, use fewer agents, or {raise}",
            spec.excerpt(rule),
            spec.model.agents.unwrap_or(0),
        ),
        (None, Stop::Overflow) => {
            format!(
                "at `{name}`, the rules{guards} need numbers past 128 bits to solve; use smaller factors"
            )
        }
        (None, _) => format!("the budget ran out at `{name}`, on its rules{guards}; {raise}"),
    };
    Diagnostic::new(Code::Limit, span, message)
        .related(nonlinear.unwrap_or(info.span(&spec.tree)), "the work stopped here")
}

pub(super) fn failed_assertion(check: &nchatl_syntax::ast::Check, state: &str) -> Diagnostic {
    let message = format!("the assertion fails at `{state}`");
    Diagnostic::new(Code::AssertionFailed, check.keyword.to(check.formula.span), message)
}
