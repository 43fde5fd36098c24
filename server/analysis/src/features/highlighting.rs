//! Semantic colouring: names by what they name, and compliance apart from ability.

use nchatl_syntax::ast::{ExprKind, FormulaKind, Node};
use nchatl_syntax::{Kind, Token};

use super::hover::{fold, word};
use crate::{NameKind, Span, Spec};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Highlight {
    Name {
        kind: NameKind,
        declares: bool,
    },
    /// The brackets of `<C>`.
    Compliance,
    /// The brackets of `<<C>>` and `[[C]]`, and their temporal operator.
    Ability,
    Keyword,
    Number,
    Comment,
}

/// In order and without overlaps. Only a comment can take several lines.
pub fn highlights(spec: &Spec) -> Vec<(Span, Highlight)> {
    let tree = &spec.tree;
    let index = &spec.index;
    let names = index.occurrences.iter().map(|it| {
        (it.span, Highlight::Name { kind: index[it.definition].kind, declares: it.declares })
    });
    let mut all: Vec<_> =
        names.chain(tree.comments.iter().map(|&span| (span, Highlight::Comment))).collect();
    all.extend(tree.tokens.iter().filter_map(|token| {
        match token.kind {
            Kind::Number | Kind::Percent => Some((token.span, Highlight::Number)),
            Kind::Name(_) => {
                is_keyword_here(spec, *token).then_some((token.span, Highlight::Keyword))
            }
            kind => kind
                .word()
                .filter(|&word| word == tree.source(token.span))
                .map(|_| (token.span, Highlight::Keyword)),
        }
    }));
    for node in
        tree.statements.iter().flat_map(|statement| Node::Statement(statement).descendants())
    {
        let Node::Formula(formula) = node else { continue };
        match &formula.kind {
            FormulaKind::Comply(brackets, _) => all
                .extend([brackets.open, brackets.close].map(|span| (span, Highlight::Compliance))),
            FormulaKind::Enforce { brackets, path, .. } => {
                all.extend(
                    [brackets.open, brackets.close, path.operator_span]
                        .map(|span| (span, Highlight::Ability)),
                );
            }
            _ => {}
        }
    }
    all.retain(|(span, _)| !span.range().is_empty());
    all.sort_by_key(|&(span, _)| span);
    all
}

/// Whether it is one of the words that are not reserved, and names nothing here.
fn is_keyword_here(spec: &Spec, token: Token) -> bool {
    let text = spec.tree.source(token.span);
    let opens_fold = |node: &Node<'_>| match node {
        Node::Expr(expr) => matches!(expr.kind, ExprKind::Fold { .. }),
        Node::Formula(formula) => matches!(formula.kind, FormulaKind::Quantified { .. }),
        _ => false,
    };
    let is_fold = || {
        fold(text).is_some() && spec.tree.path_to(token.span.start()).last().is_some_and(opens_fold)
    };
    spec.index.within(token.span).is_empty() && (word(text).is_some() || is_fold())
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::testing::analyse;

    #[test]
    fn a_letter_is_an_operator_only_where_it_is_one() {
        let analysis = analyse("coalition G = 1 check <G> <<G>> G 2 < 3 // why");
        let line =
            |(span, highlight)| format!("{} {highlight:?}\n", analysis.spec.tree.source(span));
        expect![[r#"
            coalition Keyword
            G Name { kind: Coalition, declares: true }
            1 Number
            check Keyword
            < Compliance
            G Name { kind: Coalition, declares: false }
            > Compliance
            << Ability
            G Name { kind: Coalition, declares: false }
            >> Ability
            G Ability
            2 Number
            3 Number
            // why Comment
        "#]]
        .assert_eq(&super::highlights(&analysis.spec).into_iter().map(line).collect::<String>());
    }
}
