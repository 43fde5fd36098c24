//! What can be folded: statements and runs of comments that take several lines.

use nchatl_syntax::Kind;

use crate::{Span, Spec};

#[derive(Debug)]
pub struct Fold {
    /// It ends before a closing brace, which stays in view.
    pub span: Span,
    pub is_comment: bool,
}

pub fn folds(spec: &Spec) -> Vec<Fold> {
    let tree = &spec.tree;
    let statements = tree.statements.iter().map(|statement| match tree.tokens_in(statement.span) {
        [_, .., last] if last.kind == Kind::CloseBrace && last.starts_line => {
            Span::new(statement.span.start(), tree.text[..last.span.start()].trim_end().len())
        }
        _ => statement.span,
    });
    let runs = tree.comments.chunk_by(|&above, below| tree.is_directly_above(above, below.start()));
    let comments = runs.map(|run| Fold { span: run[0].to(run[run.len() - 1]), is_comment: true });
    let all = statements.map(|span| Fold { span, is_comment: false }).chain(comments);
    all.filter(|fold| tree.source(fold.span).contains(['\n', '\r'])).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::analyse;

    #[test]
    fn folds_blocks_and_comment_runs() {
        let analysis = analyse(
            "// a\n// b\n\n// alone\nstate q {\n  label p\n}\nstate r { label p }\ncheck p &\n  p",
        );
        let folded: Vec<_> = super::folds(&analysis.spec)
            .iter()
            .map(|fold| analysis.spec.tree.source(fold.span))
            .collect();
        assert_eq!(folded, ["state q {\n  label p", "check p &\n  p", "// a\n// b"]);
    }
}
