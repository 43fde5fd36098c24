//! Tells the `[[` and `]]` of the dual operator from two square brackets in a row.

use crate::{Kind, Token};

#[derive(Default)]
pub(super) struct Brackets {
    /// Each open bracket, and whether a formula rather than a value stands inside it.
    open: Vec<(Kind, bool)>,
    /// Whether the statement at hand is one of values. After a misspelt keyword it is not.
    is_of_values: bool,
}

impl Brackets {
    /// Whether a doubled bracket after the `earlier` tokens is two single ones.
    pub(super) fn splits(&self, kind: Kind, earlier: &[Token]) -> bool {
        match kind {
            Kind::OpenDual => !self.is_in_formula() || ends_in_operand(earlier),
            Kind::CloseDual => self.open.last().is_some_and(|(open, _)| *open == Kind::OpenBracket),
            _ => false,
        }
    }

    /// Takes note of the token that comes after the `earlier` ones.
    pub(super) fn pass(&mut self, token: Token, earlier: &[Token], text: &str) {
        use Kind::*;
        match token.kind {
            kind if kind.starts_statement() => {
                self.open.clear();
                self.is_of_values = !matches!(kind, Formula | Check | Assert);
            }
            Name(_) if token.starts_line && self.open.is_empty() => self.is_of_values = false,
            OpenParen => {
                let word = earlier.last().map(|last| &text[last.span.range()]);
                let has_arguments =
                    ends_in_operand(earlier) && !matches!(word, Some("forall" | "exists"));
                self.open.push((OpenParen, self.is_in_formula() && !has_arguments));
            }
            OpenBrace | OpenBracket | OpenAbility | OpenDual => self.open.push((token.kind, false)),
            CloseParen | CloseBrace | CloseBracket | CloseAbility | CloseDual => {
                self.open.pop();
            }
            _ => {}
        }
    }

    fn is_in_formula(&self) -> bool {
        self.open.last().map_or(!self.is_of_values, |&(_, holds_formula)| holds_formula)
    }
}

/// Whether the last token is a name that indices or arguments can follow.
fn ends_in_operand(tokens: &[Token]) -> bool {
    let [.., before, Token { kind: name @ Kind::Name(_), .. }] = tokens else { return false };
    name.temporal().is_none()
        || matches!(before.kind, Kind::AtSign | Kind::At | Kind::Comma | Kind::Initial)
}
