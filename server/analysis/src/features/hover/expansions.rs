//! What an expression, a `let` or a call comes to.

use nchatl_checker::{Expr, FamilyId};

use super::Hovered;
use crate::Span;
use crate::model::{Expanded, Ty};

/// Its value or, if that varies, what it is written out to and its value at the start.
pub(super) fn comes_to(hovered: &Hovered<'_>, span: Span) -> Option<String> {
    let spec = hovered.spec;
    let text = spec.excerpt(span);
    if let Some(value) = spec.model.values.get(&span) {
        return Some(format!("`{text}` comes to {}.", spec.value(value)));
    }
    let (family, ty, expanded) = spec.model.expansions.get(&span)?;
    let example = family.and_then(|family| at_start(hovered, family, ty, expanded));
    Some(format!(
        "`{text}` comes to `{}`{}.",
        spec.written(expanded, ty, *family),
        example.unwrap_or_default()
    ))
}

fn at_start(
    hovered: &Hovered<'_>,
    family: FamilyId,
    ty: &Ty,
    expanded: &Expanded,
) -> Option<String> {
    let spec = hovered.spec;
    let leaves = expanded.leaves();
    if leaves.iter().any(|it| it.reads_counts()) || leaves.iter().all(|it| it.is_closed()) {
        return None;
    }
    let board = spec.board?;
    let state = spec.example_of(family, &hovered.budget)?;
    let value =
        expanded.try_map(&mut |expr| board.value_at(expr, state).ok().map(Expr::Constant))?;
    Some(format!(", which at `{}` is `{}`", spec.state_name(state), spec.written(&value, ty, None)))
}
