//! Faults of evaluation, in the user's words.

use nchatl_checker::{FamilyId, Fault, FaultKind, Number};
use nchatl_syntax::{Span, Tree};

use super::Model;
use crate::wording::indexed;
use crate::{Code, Diagnostic, Edit};

/// `circumstances` says where the fault shows, as in " at `s[1]`, when #a = 0".
pub(crate) fn describe_fault(
    tree: &Tree,
    sites: &[Span],
    fault: &Fault,
    agents: i64,
    circumstances: &str,
) -> Diagnostic {
    let span = sites[fault.site.0];
    match fault.kind {
        FaultKind::DivisionByZero => {
            Diagnostic::new(Code::Arithmetic, span, format!("this divides by zero{circumstances}"))
        }
        FaultKind::Overflow => {
            let message = format!(
                "this number is too large{circumstances}: the limit is 10^36 for each part of a fraction, and 10^18 for a parameter"
            );
            Diagnostic::new(Code::Arithmetic, span, message)
        }
        FaultKind::NoSuchAgent(agent) => Diagnostic::new(
            Code::NoSuchAgent,
            span,
            format!("there is no agent {agent}{circumstances}: the agents are 1..{agents}"),
        ),
        FaultKind::NotWhole(number) => {
            let message = format!(
                "a whole number is needed here, but this is {number}{circumstances}; round it with `floor` or `ceil`"
            );
            ["floor", "ceil"].into_iter().fold(
                Diagnostic::new(Code::NotWhole, span, message),
                |diagnostic, function| {
                    diagnostic.fix(
                        format!("Wrap in `{function}`"),
                        [Edit::replace(span, format!("{function}({})", tree.source(span)))],
                    )
                },
            )
        }
    }
}

/// For whole `indices` that name no member of the family.
pub(crate) fn describe_missing_state(
    tree: &Tree,
    model: &Model,
    (family, indices): (FamilyId, &[Number]),
    span: Span,
    circumstances: &str,
) -> Diagnostic {
    let info = &model.families[family.0];
    let mut message =
        format!("there is no state `{}`{circumstances}", indexed(&info.name, indices));
    let mut declaration = info.span(tree);
    if let Some((position, low, high)) = model.declared.first_out_of_range(family, indices) {
        let parameter = &info.syntax(tree).parameters[position];
        message =
            format!("{message}: the range of `{}` is {low}..{high}", tree.spelling(parameter.name));
        declaration = parameter.span;
    }
    Diagnostic::new(Code::NoSuchState, span, message)
        .related(declaration, "the family is declared here")
}
