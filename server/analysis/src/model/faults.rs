//! Faults of evaluation, in the user's words.

use std::sync::Arc;

use nchatl_checker::{FamilyId, Fault, FaultKind, Number};
use nchatl_syntax::{Span, Tree};

use super::Model;
use crate::{Code, Diagnostic, Edit};

/// The place in the text that a `Site` stands for.
#[derive(Clone)]
pub(crate) struct SiteInfo {
    pub span: Span,
    /// The values of the binders around it, as in " for `i` = 3".
    pub binders: Option<Arc<str>>,
    /// Present if the expression there is made to fail.
    pub cause: Option<Arc<Cause>>,
}

/// An error that the checker has no fault for. Its circumstances go between the two texts.
pub(crate) struct Cause {
    pub code: Code,
    pub claim: String,
    pub detail: String,
}

/// `circumstances` says where the fault shows, as in " at `s[1]`, when #a = 0".
pub(crate) fn describe_fault(
    tree: &Tree,
    sites: &[SiteInfo],
    fault: &Fault,
    agents: i64,
    circumstances: &str,
) -> Diagnostic {
    let SiteInfo { span, ref binders, ref cause } = sites[fault.site.0];
    let circumstances = format!("{}{circumstances}", binders.as_deref().unwrap_or_default());
    if let Some(Cause { code, claim, detail }) = cause.as_deref() {
        return Diagnostic::new(*code, span, format!("{claim}{circumstances}{detail}"));
    }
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
    let name = info.state_name(&|position, name| {
        *name += &match indices[position].as_whole() {
            Some(value) => info.parameters[position].value_name(value),
            None => indices[position].to_string(),
        }
    });
    let mut message = format!("there is no state `{name}`{circumstances}");
    let mut declaration = info.span(tree);
    if let Some((position, low, high)) = model.domains[family.0].first_out_of_range(indices) {
        let parameter = &info.parameters[position];
        message = format!("{message}: the range of `{}` is {low}..{high}", parameter.name);
        declaration = parameter.span;
    }
    Diagnostic::new(Code::NoSuchState, span, message)
        .related(declaration, "the family is declared here")
}

/// A fault in the range of a parameter, after those with these values.
pub(crate) fn describe_range_fault(
    tree: &Tree,
    model: &Model,
    family: FamilyId,
    sites: &[SiteInfo],
    fault: &Fault,
    values: &[i64],
) -> Diagnostic {
    let parameters = model.families[family.0].parameters.iter();
    let bindings = parameters
        .zip(values)
        .map(|(it, &value)| format!("{} = {}", it.name, it.value_name(value)));
    let circumstances = if values.is_empty() {
        String::new()
    } else {
        format!(" when {}", crate::wording::listed(bindings, "and"))
    };
    describe_fault(tree, sites, fault, model.agents.unwrap_or(0), &circumstances)
}
