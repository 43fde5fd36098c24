//! The part of a formula that decides it at one state.

use nchatl_checker::{Context, Formula, FormulaId, Formulas, Inquiry, StateId, Unanswered};
use rustc_hash::FxHashSet;

/// What is left inside the names, `<…>`, negations, and connectives that one part settles.
pub(super) struct Core {
    pub formula: FormulaId,
    pub context: Context,
    /// The innermost `<…>` on the way.
    pub compliance: Option<FormulaId>,
    /// The innermost part that settled a connective, and whether it holds.
    pub part: Option<(FormulaId, bool)>,
}

pub(super) fn core(
    inquiry: &Inquiry<'_>,
    formulas: &Formulas,
    formula: FormulaId,
    context: &Context,
    state: StateId,
) -> Result<Core, Unanswered> {
    let mut core = Core { formula, context: context.clone(), compliance: None, part: None };
    loop {
        core.formula = match &formulas[core.formula] {
            Formula::Named(body) | Formula::Not(body) => *body,
            Formula::Comply(agents, body) => {
                core.context.complying = agents.clone();
                core.compliance = Some(core.formula);
                *body
            }
            connective @ (Formula::And(parts) | Formula::Or(parts)) => {
                let decisive = matches!(connective, Formula::Or(_));
                let holds = |part| {
                    Ok::<_, Unanswered>(inquiry.states(part, &core.context)?.contains(state))
                };
                if holds(core.formula)? != decisive {
                    return Ok(core);
                }
                let found = parts.iter().find_map(|&part| {
                    holds(part).map(|it| (it == decisive).then_some(part)).transpose()
                });
                let part = found.expect("one part settles it")?;
                core.part = Some((part, decisive));
                part
            }
            _ => return Ok(core),
        };
    }
}

/// The first coalition operator that an explanation comes to, with who complies there.
pub(super) fn operator(
    inquiry: &Inquiry<'_>,
    formulas: &Formulas,
    formula: FormulaId,
    context: &Context,
    state: StateId,
) -> Result<Option<Core>, Unanswered> {
    let mut pending = vec![(formula, context.clone())];
    let mut seen = FxHashSet::default();
    while let Some((formula, context)) = pending.pop() {
        if !seen.insert(formula) {
            continue;
        }
        let core = core(inquiry, formulas, formula, &context, state)?;
        if matches!(formulas[core.formula], Formula::Enforce { .. }) {
            return Ok(Some(core));
        }
        pending.extend(
            formulas[core.formula]
                .parts()
                .into_iter()
                .rev()
                .map(|part| (part, core.context.clone())),
        );
    }
    Ok(None)
}
