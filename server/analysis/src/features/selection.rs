//! What "expand selection" steps through.

use crate::{Span, Spec};

/// From the token at `offset` out to the whole text; each holds the one before.
pub fn selection_ranges(spec: &Spec, offset: usize) -> Vec<Span> {
    let nodes = spec.tree.path_to(offset).into_iter().map(|node| node.span());
    let candidates = nodes.chain(spec.tree.token_at(offset).map(|token| token.span));
    let mut spans = vec![Span::new(0, spec.tree.text.len())];
    for span in candidates {
        if spans.last().is_some_and(|&outer| outer != span && outer.to(span) == outer) {
            spans.push(span);
        }
    }
    spans.reverse();
    spans
}

#[cfg(test)]
mod tests {
    use crate::testing::at_cursor;

    #[test]
    fn grows_along_the_tree() {
        let (analysis, offset) = at_cursor("agents 2 check p | <<1>> X (q$0 & r)");
        let texts: Vec<_> = super::selection_ranges(&analysis.spec, offset)
            .into_iter()
            .map(|it| analysis.spec.tree.source(it))
            .collect();
        assert_eq!(texts[..5], ["q", "q & r", "(q & r)", "<<1>> X (q & r)", "p | <<1>> X (q & r)"]);
        assert_eq!(texts.len(), 7);
    }
}
