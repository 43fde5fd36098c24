//! Renames within one name space, unless that would change what a name means.

use nchatl_syntax::ast::Node;
use nchatl_syntax::{Kind, Token};

use super::hover::FUNCTIONS;
use crate::index::{Definition, DefinitionId, Occurrence, Space};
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
    let index = &spec.index;
    let renamed_all: Vec<_> = index
        .definitions()
        .filter(|&(other, _)| index.are_one(other, id))
        .map(|(_, it)| it)
        .collect();
    // In braces, a name means whatever has it in any state.
    let is_in_braces = |of: DefinitionId| {
        let is_formula = |it: &Occurrence| {
            spec.tree.path_to(it.span.start()).iter().any(|node| matches!(node, Node::Formula(_)))
        };
        index.occurrences_of(of).any(is_formula)
    };
    // A label that is read as a value gives way to any value of its name.
    let is_read = |of: DefinitionId| {
        let is_value = |it: &Occurrence| {
            matches!(spec.tree.path_to(it.span.start()).last(), Some(Node::Expr(_)))
        };
        index[of].kind == NameKind::Proposition && index.occurrences_of(of).any(is_value)
    };
    let clashes = |other_id: DefinitionId, other: &Definition| {
        let spaces = [other, renamed].map(|it| it.kind.space());
        let are_apart = |renamed: &Definition| match (other.scope, renamed.scope) {
            (Some(first), Some(second)) => !first.overlaps(second),
            (Some(scope), None) => {
                !index.within(scope).iter().any(|it| index.are_one(it.definition, id))
            }
            (None, Some(scope)) => !index.within(scope).iter().any(|it| it.definition == other_id),
            (None, None) => {
                other.belongs_to_state()
                    && renamed.belongs_to_state()
                    && other.statement != renamed.statement
                    && !is_in_braces(id)
                    && !is_in_braces(other_id)
            }
        };
        let may_meet = spaces[0] == spaces[1]
            || (spaces.contains(&Space::Value) && (is_read(id) || is_read(other_id)));
        may_meet && !renamed_all.iter().all(|it| are_apart(it))
    };
    let is_builtin = FUNCTIONS.iter().any(|(name, _)| *name == new_name)
        && renamed.kind == NameKind::Constant
        && renamed.arity > 0;
    let says_stay = |token: &Token| {
        spec.tree.source(token.span) == "stay" && index.within(token.span).is_empty()
    };
    if is_builtin
        || (renamed.kind == NameKind::State
            && new_name == "stay"
            && spec.tree.tokens.iter().any(says_stay))
    {
        return Err(format!("`{new_name}` would hide the language's own `{new_name}`"));
    }
    let mut namesakes = index
        .definitions()
        .filter(|&(other, it)| !index.are_one(other, id) && it.name.symbol == symbol);
    match namesakes.find(|&(other, definition)| clashes(other, definition)) {
        Some((_, other)) => {
            Err(format!("`{new_name}` is already the name of {}", other.described()))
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
