//! What percentages and coalitions come to.

use nchatl_checker::{Coalition, Value};
use nchatl_syntax::ast::{ExprKind, FormulaKind, Node, StatementKind};

use crate::wording::counted;
use crate::{Span, Spec};

/// Each label with the offset that it goes after, for the statements that touch `within`.
pub fn inlay_hints(spec: &Spec, within: Span) -> Vec<(usize, String)> {
    let model = &spec.model;
    // The dot keeps it apart from a share's hint just before it.
    let size = |agents: &Coalition| format!("· {}", counted(agents.size(), "agent"));
    let hint = |node: Node<'_>| match node {
        Node::Expr(expr) => {
            let is_size = matches!(expr.kind, ExprKind::Call { function, .. } if spec.tree.source(function.span) == "size");
            let value = model
                .values
                .get(&expr.span)
                .filter(|_| is_size || matches!(expr.kind, ExprKind::Number { .. }));
            let Value::Number(number) = value? else { return None };
            Some((expr.span.end(), format!("({number})")))
        }
        Node::Statement(statement) => {
            let StatementKind::Coalition { name, .. } = &statement.kind else { return None };
            let Value::Agents(agents) = model.constants.get(&spec.index.meaning((*name)?)?)? else {
                return None;
            };
            Some((statement.span.end(), size(agents)))
        }
        Node::Formula(formula) => {
            let (FormulaKind::Comply(brackets, _) | FormulaKind::Enforce { brackets, .. }) =
                &formula.kind
            else {
                return None;
            };
            // A name has its size where it is declared, and a list of agents is easy to count.
            let is_computed = |kind: &ExprKind| {
                matches!(kind, ExprKind::Chain(..) | ExprKind::Range(..) | ExprKind::Group(_))
            };
            let agents = model
                .coalition_at
                .get(&brackets.open.start())
                .filter(|_| brackets.members.iter().any(|it| is_computed(&it.kind)))?;
            Some((brackets.members.last()?.span.end(), size(agents)))
        }
        _ => None,
    };
    let statements =
        spec.tree.statements.iter().filter(|statement| statement.span.overlaps(within));
    let mut hints: Vec<_> = statements
        .flat_map(|it| Node::Statement(it).descendants())
        .filter_map(hint)
        .filter(|it| within.touches(it.0))
        .collect();
    // At one place, the inner hint comes first.
    hints.reverse();
    hints.sort_by_key(|&(offset, _)| offset);
    hints
}

#[cfg(test)]
mod tests {
    use crate::testing::{analyse, apply};
    use crate::{Edit, Span};

    #[test]
    fn shows_shares_and_sizes() {
        let text = "agents 10 coalition A = 1 .. 60% const k = 25% + size(A) state q check <A> <<all \\ A>> X true";
        let hints = super::inlay_hints(&analyse(text).spec, Span::new(0, text.len()));
        let edits: Vec<_> = hints
            .into_iter()
            .map(|(offset, label)| Edit::insert(offset, format!("‹{label}›")))
            .collect();
        assert_eq!(
            apply(text, &edits),
            "agents 10 coalition A = 1 .. 60%‹(6)›‹· 6 agents› const k = 25%‹(5/2)› + size(A)‹(6)› state q check <A> <<all \\ A‹· 4 agents›>> X true",
        );
    }
}
