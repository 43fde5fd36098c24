//! How each operator is spelled in ASCII, in the paper's notation and in LaTeX.

use super::roles::Role;
use crate::{Kind, Temporal, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Ascii,
    Unicode,
}

impl Notation {
    /// The notation that most of the text's coalition operators, or else its other operators, use.
    pub fn of(tree: &Tree) -> Notation {
        let lead = |counts: fn(Kind) -> bool| -> i64 {
            let spellings = tree
                .tokens
                .iter()
                .filter(|token| counts(token.kind))
                .map(|token| tree.source(token.span));
            spellings.map(|spelling| if spelling.is_ascii() { -1 } else { 1 }).sum()
        };
        let coalitions = lead(|kind| matches!(kind, Kind::OpenAbility | Kind::OpenDual));
        let others = || {
            lead(|kind| {
                matches!(kind, Kind::Arrow | Kind::And | Kind::Or | Kind::Not | Kind::Temporal(_))
            })
        };
        if coalitions > 0 || (coalitions == 0 && others() > 0) {
            Notation::Unicode
        } else {
            Notation::Ascii
        }
    }

    /// An operator as formulas spell it; empty for a kind with one spelling.
    pub fn spell(self, kind: Kind) -> &'static str {
        let role = matches!(kind, Kind::Less | Kind::Greater).then_some(Role::Compliance);
        spellings(kind, role).map_or("", |spellings| self.pick(spellings))
    }

    pub(super) fn pick(self, spellings: Spellings) -> &'static str {
        match self {
            Notation::Ascii => spellings.ascii,
            Notation::Unicode => spellings.unicode,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Spellings {
    ascii: &'static str,
    unicode: &'static str,
    pub latex: &'static str,
}

pub(super) fn spellings(kind: Kind, role: Option<Role>) -> Option<Spellings> {
    let kind = match (kind.temporal(), role) {
        (Some(operator), Some(Role::Temporal)) => Kind::Temporal(operator),
        _ => kind,
    };
    let (ascii, unicode, latex) = match (kind, role) {
        (Kind::Less, Some(Role::Compliance)) => ("<", "⟨", r"\langle"),
        (Kind::Greater, Some(Role::Compliance)) => (">", "⟩", r"\rangle"),
        (Kind::Less, _) => ("<", "<", "<"),
        (Kind::Greater, _) => (">", ">", ">"),
        (Kind::OpenAbility, _) => ("<<", "⟨⟨", r"\langle\!\langle"),
        (Kind::CloseAbility, _) => (">>", "⟩⟩", r"\rangle\!\rangle"),
        (Kind::OpenDual, _) => ("[[", "⟦", r"[\!["),
        (Kind::CloseDual, _) => ("]]", "⟧", r"]\!]"),
        (Kind::Temporal(Temporal::Next), _) => ("X", "○", r"\bigcirc"),
        (Kind::Temporal(Temporal::Always), _) => ("G", "□", r"\Box"),
        (Kind::Temporal(Temporal::Eventually), _) => ("F", "◇", r"\Diamond"),
        (Kind::Temporal(Temporal::Until), _) => ("U", "𝒰", r"\mathbin{\mathcal{U}}"),
        (Kind::Not, _) => ("!", "¬", r"\neg"),
        (Kind::And, Some(Role::SetOperator)) => ("&", "∩", r"\cap"),
        (Kind::Or, Some(Role::SetOperator)) => ("|", "∪", r"\cup"),
        (Kind::Or, Some(Role::Alternative)) => ("|", "|", r"\mid"),
        (Kind::And, _) => ("&", "∧", r"\land"),
        (Kind::Or, _) => ("|", "∨", r"\lor"),
        (Kind::Backslash, _) => ("\\", "∖", r"\setminus"),
        (Kind::EmptySet, _) => ("{}", "∅", r"\emptyset"),
        (Kind::Arrow, _) => ("->", "→", r"\rightarrow"),
        (Kind::Iff, _) => ("<->", "↔", r"\leftrightarrow"),
        (Kind::True, _) => ("true", "⊤", r"\top"),
        (Kind::False, _) => ("false", "⊥", r"\bot"),
        (Kind::Equal, _) => ("=", "=", "="),
        (Kind::NotEqual, _) => ("!=", "≠", r"\neq"),
        (Kind::LessOrEqual, _) => ("<=", "≤", r"\leq"),
        (Kind::GreaterOrEqual, _) => (">=", "≥", r"\geq"),
        (Kind::In, _) => ("in", "∈", r"\in"),
        (Kind::Minus, _) => ("-", "-", "-"),
        _ => return None,
    };
    Some(Spellings { ascii, unicode, latex })
}
