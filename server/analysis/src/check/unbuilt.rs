//! Why a game could be neither listed nor held in decision diagrams, in the user's words.

use nchatl_checker::{Budget, Hindrance, MAX_STATES, SelectionError, Stop, Unbuilt, Unexplored};
use nchatl_syntax::ast::StatementKind;

use super::flaws::RAISE_BUDGET;
use super::{selections, smaller};
use crate::diagnostic::line_end;
use crate::model::{describe_range_fault, keyword};
use crate::wording::{amount, counted, roughly};
use crate::{Code, Diagnostic, Edit, Span, Spec};

pub(super) fn is_cancel(why: &Unbuilt) -> bool {
    matches!(
        why,
        Unbuilt::Hindered(Hindrance::Stopped(Stop::Cancelled))
            | Unbuilt::Unexplored(Unexplored::Stopped(Stop::Cancelled, _))
    )
}

pub(super) fn describe(spec: &Spec, why: &Unbuilt, budget: &Budget) -> Diagnostic {
    let model = &spec.model;
    let advice = || smaller::advice(spec, None, budget);
    let message = match why {
        Unbuilt::Unexplored(Unexplored::Start(index, error))
        | Unbuilt::Hindered(Hindrance::Start(index, error)) => {
            return faulty_start(spec, *index, error);
        }
        Unbuilt::Hindered(Hindrance::Range(family, fault, values)) => {
            return describe_range_fault(
                &spec.tree,
                model,
                *family,
                &model.families[family.0].parameter_sites,
                fault,
                values,
            );
        }
        Unbuilt::Hindered(hindrance) => return hindered(spec, hindrance, &advice()),
        Unbuilt::Unexplored(Unexplored::Stopped(_, reached)) => {
            format!(
                "the budget ran out with {} reached, and more to explore; {}{RAISE_BUDGET}",
                counted(*reached, "state"),
                advice()
            )
        }
        _ => format!(
            "play reaches more than the limit of {} states for a list, and decision diagrams cannot hold them either; {}{RAISE_BUDGET}",
            amount(MAX_STATES),
            advice()
        ),
    };
    Diagnostic::new(
        Code::Limit,
        keyword_of(spec, |it| matches!(it, StatementKind::Reachable)),
        message,
    )
}

fn keyword_of(spec: &Spec, is_meant: fn(&StatementKind) -> bool) -> Span {
    spec.tree
        .statements
        .iter()
        .find(|it| is_meant(&it.kind))
        .map(|it| keyword(&spec.tree, it))
        .unwrap_or_default()
}

fn faulty_start(spec: &Spec, index: usize, error: &SelectionError) -> Diagnostic {
    selections::describe(
        spec,
        spec.model.initial.iter().flatten().nth(index).expect("it was given"),
        error,
    )
}

fn hindered(spec: &Spec, hindrance: &Hindrance, advice: &str) -> Diagnostic {
    let model = &spec.model;
    let (place, cause, remedy) = match hindrance {
        Hindrance::NotLinear(family, rule, site) => {
            let info = &model.families[family.0];
            let rule =
                rule.and_then(|rule| info.rules(&spec.tree).nth(rule)).map(|(span, ..)| span);
            let part = site.and_then(|site| info.sites.get(site.0)).map(|site| site.span);
            let cause = match (rule, part) {
                (Some(rule), _) => format!("the rule `{}`", spec.excerpt(rule)),
                (None, Some(part)) => format!("`{}`", spec.excerpt(part)),
                (None, None) => format!("a range in `{}`", info.name),
            };
            let place = part.or(rule).unwrap_or(info.span(&spec.tree));
            (
                Some(place),
                format!("{cause} is not linear, as decision diagrams need"),
                "make it linear",
            )
        }
        Hindrance::TooManyRanges(family, most) => {
            let info = &model.families[family.0];
            let cause =
                format!("`{}` has more than {most} ranges of agents whose ends vary", info.name);
            (Some(info.span(&spec.tree)), cause, "use fewer such ranges")
        }
        _ => (None, "its decision diagrams outgrow the budget".to_owned(), RAISE_BUDGET),
    };
    let Some(family) = model.too_large else {
        let span =
            place.unwrap_or_else(|| keyword_of(spec, |it| matches!(it, StatementKind::Local(_))));
        return Diagnostic::new(
            Code::Limit,
            span,
            format!("the states of this crowd are too many to list, and {cause}; {advice}{remedy}"),
        );
    };
    let total: f64 = model.domains.iter().map(|domain| domain.combinations()).sum();
    let bound = if model.domains.iter().all(|domain| domain.is_box()) { "" } else { "up to " };
    let message = format!(
        "the game has {bound}{} states, which is past the limit of {} for a list, and {cause}; {advice}{remedy}. \
         With `reachable`, only the states that play can reach count",
        roughly(total),
        amount(MAX_STATES)
    );
    let start = spec.tree.statements[model.families[0].statement].span.start();
    let edit = Edit::insert(
        spec.tree.start_of_documentation(start),
        format!("reachable{}", line_end(&spec.tree.text)),
    );
    let diagnostic =
        Diagnostic::new(Code::Limit, model.families[family.0].span(&spec.tree), message)
            .fix("Add `reachable`", [edit]);
    place
        .into_iter()
        .fold(diagnostic, |diagnostic, place| diagnostic.related(place, "this is not linear"))
}
