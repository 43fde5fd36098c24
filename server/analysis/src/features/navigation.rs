//! Definitions, references and highlights: all the places of one name.

use crate::{Span, Spec};

#[derive(Clone, Copy, Debug)]
pub struct Reference {
    pub span: Span,
    /// A proposition or an action is declared in each state that has it.
    pub declares: bool,
}

/// Every place of the name at `offset`, in order.
pub fn references(spec: &Spec, offset: usize) -> Vec<Reference> {
    let places = spec
        .index
        .at(offset)
        .into_iter()
        .flat_map(|name| spec.index.occurrences_of(name.definition));
    places.map(|it| Reference { span: it.span, declares: it.declares }).collect()
}

#[cfg(test)]
mod tests {
    use crate::Edit;
    use crate::testing::{apply, at_cursor};

    /// Puts declarations in `«»` and uses in `‹›`.
    fn marked(text: &str) -> String {
        let (analysis, offset) = at_cursor(text);
        let text = analysis.spec.text();
        let mark = |it: super::Reference| {
            let name = &text[it.span.range()];
            Edit::replace(
                it.span,
                if it.declares { format!("«{name}»") } else { format!("‹{name}›") },
            )
        };
        apply(
            text,
            &super::references(&analysis.spec, offset).into_iter().map(mark).collect::<Vec<_>>(),
        )
    }

    #[test]
    fn name_spaces_are_apart() {
        assert_eq!(
            marked(
                "const a = 1 state a { label a actions a when #a$0 > a -> a } norm a { forbid a at a } check a: @a & a under a"
            ),
            "const a = 1 state a { label a actions «a» when #‹a› > a -> a } norm a { forbid ‹a› at a } check a: @a & a under a",
        );
    }

    #[test]
    fn a_parameter_reaches_the_bans_at_its_family() {
        assert_eq!(
            marked(
                "state s[$0i: 0..1, j: 0..i] state t[i: 0..1] norm e { forbid a at s if i > 0 forbid a at t if i > 0 }"
            ),
            "state s[«i»: 0..1, j: 0..‹i›] state t[i: 0..1] norm e { forbid a at s if ‹i› > 0 forbid a at t if i > 0 }",
        );
    }

    #[test]
    fn half_typed_statements_count() {
        assert_eq!(
            marked("state q { label p$0 }\ncheck (p &\ncheck ) p"),
            "state q { label «p» }\ncheck (‹p› &\ncheck ) ‹p›"
        );
    }
}
