//! Renames within one name space, unless that would change what a name means.

use nchatl_syntax::Kind;

use crate::index::Definition;
use crate::{Edit, NameKind, Span, Spec};

/// The name at `offset`, if there is one to rename.
pub fn prepare_rename(spec: &Spec, offset: usize) -> Option<Span> {
    spec.index.at(offset).map(|name| name.span)
}

/// The error says why the rename is refused.
pub fn rename(spec: &Spec, offset: usize, new_name: &str) -> Result<Vec<Edit>, String> {
    let id = spec.index.at(offset).ok_or("there is no declared name here")?.definition;
    let renamed = &spec.index[id];
    let symbol = spec
        .tree
        .symbol(new_name)
        .ok_or_else(|| format!("`{new_name}` is a reserved word, or not a name"))?;
    if matches!(renamed.kind, NameKind::Proposition | NameKind::Formula)
        && Kind::Name(symbol).temporal().is_some()
    {
        return Err(format!("`{new_name}` is an operator in formulas"));
    }
    let is_parameter = |it: &Definition| it.kind == NameKind::Parameter;
    let clashes = |other: &Definition| {
        let are_apart =
            is_parameter(other) && is_parameter(renamed) && other.statement != renamed.statement;
        other.name.symbol == symbol && other.kind.space() == renamed.kind.space() && !are_apart
    };
    match spec.index.definitions().find(|&(other, definition)| other != id && clashes(definition)) {
        Some((_, other)) => {
            Err(format!("`{new_name}` is already the name of {}", other.kind.described()))
        }
        None => {
            Ok(spec.index.occurrences_of(id).map(|it| Edit::replace(it.span, new_name)).collect())
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{apply, at_cursor};

    fn renamed(text: &str, new_name: &str) -> Result<String, String> {
        let (analysis, offset) = at_cursor(text);
        super::rename(&analysis.spec, offset, new_name)
            .map(|edits| apply(analysis.spec.text(), &edits))
    }

    #[test]
    fn renames_one_name_space() {
        assert_eq!(
            renamed("state q$0 { label q -> q } check q | @q", "p").unwrap(),
            "state p { label q -> p } check q | @p"
        );
        assert_eq!(
            renamed("coalition A$0 = 1 check <<A>> G p", "G").unwrap(),
            "coalition G = 1 check <<G>> G p"
        );
        assert_eq!(
            renamed("state s[i$0: 0..1] state t[j: 0..1]", "j").unwrap(),
            "state s[j: 0..1] state t[j: 0..1]"
        );
    }

    #[test]
    fn refuses_clashes() {
        let refusal = |text, new_name| renamed(text, new_name).unwrap_err();
        assert_eq!(
            refusal("state q { label p$0 } formula f = p", "f"),
            "`f` is already the name of a formula"
        );
        assert_eq!(
            refusal("const n$0 = 1 state s[i: 0..n]", "i"),
            "`i` is already the name of a parameter"
        );
        assert_eq!(
            refusal("state q { actions a$0, é }", "e\u{301}"),
            "`e\u{301}` is already the name of an action"
        );
        assert_eq!(refusal("state q { label p$0 }", "G"), "`G` is an operator in formulas");
        assert_eq!(refusal("state q$0", "when"), "`when` is a reserved word, or not a name");
        assert_eq!(refusal("state q$0", "a b"), "`a b` is a reserved word, or not a name");
    }
}
