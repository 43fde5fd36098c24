//! Semantic colouring: names by what they name, and compliance apart from ability.

use nchatl_syntax::Kind;
use nchatl_syntax::ast::{FormulaKind, Node};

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
