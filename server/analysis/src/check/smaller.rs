//! For a game that is too large to check: what outgrew the budget, and a size that was found to work.

use nchatl_checker::{Budget, Formula, Stop, Unanswered, Value};
use nchatl_syntax::ast::StatementKind;

use super::flaws::RAISE_BUDGET;
use crate::why::subject::Subject;
use crate::wording::literal;
use crate::{Analysis, Code, Diagnostic, Memory, Settings, Severity, Spec};

/// Each size gets no more steps than this, so that the refusal stays quick.
const TRIAL_STEPS: u64 = 60_000_000;

/// Up to this value every size is tried, and past it the powers of ten.
const SMALL_VALUE: i64 = 20;

/// For a check that has no answer in a game whose states are not numbered.
pub(super) fn describe_outgrown(
    subject: &Subject<'_>,
    check: usize,
    why: Unanswered,
    budget: &Budget,
) -> Diagnostic {
    let spec = subject.spec;
    let part = culprit(subject.clone(), budget);
    let work = match &spec.model.formulas[part.formula] {
        Formula::Enforce { path: nchatl_checker::Path::Next(_), .. } => "the step of",
        Formula::Enforce { .. } => "the fixpoint of",
        _ => "finding the states of",
    };
    let cause = match why.stop {
        Stop::Overflow => "needs larger numbers than the decision diagrams have room for",
        _ => "outgrows the budget as decision diagrams",
    };
    let advice = advice(&spec, Some(check), budget);
    let message = format!(
        "{work} {} {cause}, and the states are too many to list; {advice}{RAISE_BUDGET}",
        spec.quoted(part.formula)
    );
    Diagnostic::new(Code::Limit, subject.span(), message)
        .related(part.span(), "the work stopped here")
}

/// For a norm or a condition that could not be worked out for all the states.
pub(super) fn describe_unaffordable(
    spec: crate::numbered::Numbered<'_>,
    span: crate::Span,
    budget: &Budget,
) -> Diagnostic {
    let message = match spec.space.is_numbered() {
        true => format!("this takes more steps than the budget allows; {RAISE_BUDGET}"),
        false => format!(
            "the states are too many to list, and this is not linear or outgrows the budget as decision diagrams; {}make it linear, or {RAISE_BUDGET}",
            advice(&spec, None, budget)
        ),
    };
    Diagnostic::new(Code::Limit, span, message)
}

/// The first part that has no answer although all its own parts have one. The failures are remembered.
fn culprit<'a>(mut subject: Subject<'a>, budget: &Budget) -> Subject<'a> {
    loop {
        let formula = &subject.spec.text.model.formulas[subject.formula];
        let complying = if let Formula::Comply(agents, _) = formula {
            agents
        } else {
            &subject.context.complying
        };
        let mut parts =
            formula.parts().into_iter().map(|part| subject.clone().part(part, complying.clone()));
        match parts.find(|part| part.checker.states(part.formula, &part.context, budget).is_err()) {
            Some(part) => subject = part,
            None => return subject,
        }
    }
}

/// "it can be checked with `n` = 1000, or ", if a smaller value of the largest constant works.
pub(super) fn advice(spec: &Spec, check: Option<usize>, budget: &Budget) -> String {
    let Some((name, value)) = largest_constant(spec).filter(|_| !spec.is_trial) else {
        return String::new();
    };
    let sizes: Vec<_> = if value <= SMALL_VALUE {
        (2..value).collect()
    } else {
        (1..=value.ilog10()).map(|power| 10i64.pow(power)).collect()
    };
    let mut largest = None;
    for size in sizes.into_iter().filter(|&size| size < value) {
        match works(spec.trial([(&name[..], size)]), check, budget) {
            Some(true) => largest = Some(size),
            Some(false) => break,
            None => {}
        }
    }
    largest
        .map(|size| format!("it can be checked with `{name}` = {}, or else ", literal(size)))
        .unwrap_or_default()
}

/// Of those that are defined by no other name.
fn largest_constant(spec: &Spec) -> Option<(String, i64)> {
    let free = spec.index.definitions().filter(|(_, it)| {
        let statement = &spec.tree.statements[it.statement];
        it.is_plain_constant()
            && matches!(statement.kind, StatementKind::Const { .. })
            && spec.index.within(statement.span).len() == 1
    });
    let valued = free.filter_map(|(id, it)| match spec.model.constants.get(&id)? {
        Value::Number(number) => Some((
            spec.tree.spelling(it.name).into_owned(),
            i64::try_from(number.as_whole()?).ok()?,
        )),
        _ => None,
    });
    valued.min_by_key(|&(_, value)| std::cmp::Reverse(value))
}

/// Whether the check, or else every check, is answered. `None` if the spec has an error at this size.
fn works(spec: Spec, check: Option<usize>, budget: &Budget) -> Option<bool> {
    let budget = budget.at_most(TRIAL_STEPS);
    let analysis = Analysis::new(spec, Settings { budget: budget.steps, ..Settings::default() });
    let is_built = analysis.prepare(&mut Memory::default(), &budget.cancel);
    if analysis
        .diagnostics()
        .iter()
        .any(|it| it.code.severity() == Severity::Error && it.code != Code::Limit)
    {
        return None;
    }
    let is_answered = |check| {
        Subject::of_check(&analysis, check)
            .is_ok_and(|it| it.checker.states(it.formula, &it.context, &budget).is_ok())
    };
    let mut checks = check.map_or(0..analysis.spec.model.checks.len(), |check| check..check + 1);
    Some(is_built && analysis.checker().is_ok() && checks.all(is_answered))
}
