//! The spec written another way: tidied, in the other notation, or as LaTeX.

use nchatl_syntax::ast::Node;

use crate::{Diagnostic, Edit, Notation, Span, Spec, with_stack};

/// The tidy text, in `notation` if one is given. Broken text gives its syntax errors instead.
pub fn formatted(text: &str, notation: Option<Notation>) -> Result<String, Vec<Diagnostic>> {
    with_stack(|| {
        let tree = nchatl_syntax::parse(text);
        nchatl_syntax::format(&tree, notation).ok_or_else(|| {
            let errors: Vec<_> = tree.errors.iter().map(Diagnostic::of_syntax).collect();
            crate::diagnostic::capped(errors.iter())
        })
    })
}

/// The tidy text as one edit, of the whole lines from the first change to the last.
pub fn formatting(spec: &Spec, notation: Option<Notation>) -> Option<Vec<Edit>> {
    let old = &**spec.text();
    let new = with_stack(|| nchatl_syntax::format(&spec.tree, notation))?;
    /// The length in bytes of the lines that both start with.
    fn common<'a>(a: impl Iterator<Item = &'a str>, b: impl Iterator<Item = &'a str>) -> usize {
        a.zip(b).take_while(|(a, b)| a == b).map(|(line, _)| line.len()).sum()
    }
    let start = common(old.split_inclusive('\n'), new.split_inclusive('\n'));
    let end =
        common(old[start..].split_inclusive('\n').rev(), new[start..].split_inclusive('\n').rev());
    let edit = Edit::replace(Span::new(start, old.len() - end), &new[start..new.len() - end]);
    Some((old != new).then_some(edit).into_iter().collect())
}

impl Spec {
    /// The edits that tidy the lines that `selection` touches, and no others. `None` for broken
    /// text.
    pub fn range_formatting(&self, selection: Span) -> Option<Vec<Edit>> {
        let replacements = with_stack(|| nchatl_syntax::format_lines(&self.tree, selection))?;
        Some(replacements.iter().map(|(span, text)| Edit::replace(*span, text)).collect())
    }
}

/// The formula of the statement at `offset`, as LaTeX.
pub fn latex(spec: &Spec, offset: usize) -> Option<String> {
    let statement = spec.tree.path_to(offset).into_iter().next();
    let statement = statement.filter(|node| matches!(node, Node::Statement(it) if !it.broken))?;
    statement.descendants().find_map(|node| match node {
        Node::Formula(formula) => {
            Some(nchatl_syntax::latex(&spec.tree, formula)).filter(|latex| !latex.is_empty())
        }
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::{analyse, at_cursor};
    use crate::{Edit, Span};

    #[test]
    fn touches_only_the_lines_that_change() {
        let edits = |text| super::formatting(&analyse(text).spec, None);
        assert_eq!(
            edits("agents 1\nstate   q\ncheck true\n"),
            Some(vec![Edit::replace(Span::new(9, 19), "state q\n")])
        );
        assert_eq!(edits("agents 1\n"), Some(vec![]));
        assert_eq!(edits("agents  (1\n"), None);
    }

    #[test]
    fn copies_the_whole_formula() {
        let (analysis, offset) = at_cursor("check p check c$0: <B> !p under e");
        assert_eq!(super::latex(&analysis.spec, offset).unwrap(), r"\langle B \rangle \neg p");
        let (analysis, offset) = at_cursor("check p_1 & $0q_");
        assert_eq!(super::latex(&analysis.spec, offset).unwrap(), r"p_{1} \land \mathit{q\_}");
        let (analysis, offset) = at_cursor("check $0p &");
        assert_eq!(super::latex(&analysis.spec, offset), None);
    }
}
