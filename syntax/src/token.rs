use crate::{Span, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// No other token stands before it on its line.
    pub starts_line: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Temporal {
    Next,
    Always,
    Eventually,
    Until,
}

/// What a token is, whichever notation spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name(Symbol),
    Number,
    /// A symbol such as `□`. The letters `X G F U` are names until a formula reads them.
    Temporal(Temporal),

    Const,
    Agents,
    Coalition,
    State,
    Initial,
    Norm,
    Formula,
    Check,
    Assert,
    Label,
    Actions,
    When,
    Else,
    Forbid,
    For,
    At,
    If,
    Under,
    Of,
    In,
    Mod,
    All,
    True,
    False,
    And,
    Or,
    Not,

    OpenParen,
    CloseParen,
    OpenBrace,
    CloseBrace,
    OpenBracket,
    CloseBracket,
    OpenAbility,
    CloseAbility,
    OpenDual,
    CloseDual,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
    Equal,
    NotEqual,
    Arrow,
    Iff,
    Plus,
    Minus,
    Star,
    Slash,
    Backslash,
    Percent,
    Hash,
    AtSign,
    Question,
    Colon,
    Comma,
    Semicolon,
    DotDot,
    EmptySet,

    UnclosedComment,
    Unknown,
}

pub(crate) const KEYWORDS: [(&str, Kind); 27] = [
    ("const", Kind::Const),
    ("agents", Kind::Agents),
    ("coalition", Kind::Coalition),
    ("state", Kind::State),
    ("initial", Kind::Initial),
    ("norm", Kind::Norm),
    ("formula", Kind::Formula),
    ("check", Kind::Check),
    ("assert", Kind::Assert),
    ("label", Kind::Label),
    ("actions", Kind::Actions),
    ("when", Kind::When),
    ("else", Kind::Else),
    ("forbid", Kind::Forbid),
    ("for", Kind::For),
    ("at", Kind::At),
    ("if", Kind::If),
    ("under", Kind::Under),
    ("of", Kind::Of),
    ("in", Kind::In),
    ("mod", Kind::Mod),
    ("all", Kind::All),
    ("true", Kind::True),
    ("false", Kind::False),
    ("and", Kind::And),
    ("or", Kind::Or),
    ("not", Kind::Not),
];

impl Kind {
    pub(crate) fn keyword(word: &str) -> Option<Kind> {
        KEYWORDS.iter().find(|(keyword, _)| *keyword == word).map(|&(_, kind)| kind)
    }

    /// The reserved word for this kind, if there is one.
    pub fn word(self) -> Option<&'static str> {
        KEYWORDS.iter().find(|(_, kind)| *kind == self).map(|&(word, _)| word)
    }

    /// The operator that this token is inside a formula.
    pub fn temporal(self) -> Option<Temporal> {
        match self {
            Kind::Temporal(operator) => Some(operator),
            Kind::Name(symbol) => symbol.temporal(),
            _ => None,
        }
    }

    pub fn starts_statement(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Const | Agents | Coalition | State | Initial | Norm | Formula | Check | Assert
        )
    }

    /// A keyword that starts a line inside a state or a norm.
    pub fn starts_item(self) -> bool {
        use Kind::*;
        matches!(self, Label | Actions | When | Else | Forbid)
    }

    pub(crate) fn starts_value(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Name(_)
                | Number
                | True
                | False
                | All
                | EmptySet
                | OpenBrace
                | OpenParen
                | OpenBracket
                | Hash
                | Minus
                | Not
        )
    }

    /// The last token of an operand, so that only an operator or a keyword can follow.
    pub fn ends_value(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Name(_)
                | Number
                | Percent
                | True
                | False
                | All
                | EmptySet
                | CloseBrace
                | CloseParen
                | CloseBracket
        )
    }

    pub fn is_comparison(self) -> bool {
        use Kind::*;
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | In)
    }
}
