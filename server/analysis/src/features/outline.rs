//! The declarations of a spec, for the outline and for symbol search.

use nchatl_syntax::ast::StatementKind;
use rustc_hash::FxHashSet;

use crate::{NameKind, Span, Spec};

#[derive(Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: NameKind,
    pub detail: String,
    pub span: Span,
    pub name_span: Span,
    pub children: Vec<Symbol>,
}

pub fn outline(spec: &Spec) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    for statement in &spec.tree.statements {
        let mut seen = FxHashSet::default();
        let declared = spec.index.within(statement.span).iter().filter(|it| {
            it.declares && spec.index[it.definition].scope.is_none() && seen.insert(it.definition)
        });
        let mut declared = declared.map(|it| {
            let definition = &spec.index[it.definition];
            let value = spec.model.constants.get(&it.definition);
            let name = spec.tree.spelling(definition.name).into_owned();
            let detail = value.map(|it| spec.value(it)).unwrap_or_default();
            Symbol {
                name,
                kind: definition.kind,
                detail,
                span: it.span,
                name_span: it.span,
                children: Vec::new(),
            }
        });
        let head = match &statement.kind {
            StatementKind::NamedAgents(_) | StatementKind::Local(_) => {
                symbols.extend(declared);
                continue;
            }
            StatementKind::State(state) if state.name.is_none() => None,
            StatementKind::Formula { body, .. } => {
                declared.next().map(|it| Symbol { detail: spec.excerpt(body.span), ..it })
            }
            StatementKind::Check(check) => {
                let formula = spec.excerpt(check.formula.span);
                let kind = NameKind::Check;
                Some(match declared.next() {
                    Some(named) => Symbol { detail: formula, ..named },
                    None => {
                        let name = format!("{} {formula}", spec.tree.source(check.keyword));
                        Symbol {
                            name,
                            kind,
                            detail: String::new(),
                            span: statement.span,
                            name_span: check.keyword,
                            children: Vec::new(),
                        }
                    }
                })
            }
            _ => declared.next(),
        };
        symbols.extend(head.map(|head| Symbol {
            span: statement.span,
            children: declared.collect(),
            ..head
        }));
    }
    symbols
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::testing::analyse;

    #[test]
    fn lists_declarations_with_their_parts() {
        let analysis = analyse(
            "agents {ann, bo} const n = 2 * 3 state s[i: 0..1] { label p actions a, b actions a } norm e {} check c: p assert (p &",
        );
        let line = |it: &super::Symbol| {
            let children: Vec<_> = it.children.iter().map(|child| &child.name).collect();
            format!("{:?} {} [{}] {children:?}\n", it.kind, it.name, it.detail)
        };
        expect![[r#"
            Agent ann [1] []
            Agent bo [2] []
            Constant n [6] []
            State s [] ["i", "p", "a", "b"]
            Norm e [] []
            Check c [p] []
            Check assert (p & [] []
        "#]]
        .assert_eq(&super::outline(&analysis.spec).iter().map(line).collect::<String>());
    }
}
