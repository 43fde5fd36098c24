//! Where the cursor is, read from the tokens before it, since the tree there is half-typed.

use nchatl_syntax::{Kind, Span, Symbol, Temporal, Token, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Want {
    /// A name that is being declared, or half of an operator.
    Nothing,
    Label,
    /// Any action, to offer or to forbid.
    Action,
    /// One of this state's actions, after `#`.
    CountedAction,
    State,
    Norm,
    LocalState,
    Members,
    Value,
    Formula,
    /// What follows `<<C>>`.
    Path,
    /// An operator or a keyword, after a whole operand.
    Continuation,
    /// The start of a statement, or of an item in a block.
    Line,
}

pub(super) struct Place {
    pub want: Want,
    pub statement: Option<usize>,
    /// The keyword of the state or the norm whose braces the cursor is in.
    pub block: Option<Kind>,
    /// The keyword of the item or the statement.
    pub line: Option<Kind>,
    /// The last keyword of the line, such as `for` or `under`.
    pub clause: Option<Kind>,
    pub brackets: Vec<Kind>,
    pub in_rule: bool,
    /// The last state after `at` or `initial`.
    pub banned_at: Option<Symbol>,
    /// The state whose brackets the cursor is directly in.
    pub entries_of: Option<Symbol>,
    pub starts_line: bool,
    /// How many of a family's parameters are complete.
    pub parameters_before: usize,
    /// Whether the operand at hand is the first of a path, so that a temporal operator fits.
    pub opens_path: bool,
    /// For each open parenthesis of a formula, and the formula around them: whether its path still
    /// lacks an operator.
    paths: Vec<bool>,
}

impl Place {
    pub(super) fn at(tree: &Tree, offset: usize) -> Place {
        let statement = offset.checked_sub(1).and_then(|before| tree.statement_before(before));
        let tokens = statement.map_or(&[][..], |it| {
            tree.tokens_in(Span::new(tree.statements[it].span.start(), offset))
        });
        let starts_line = tokens.last().is_none_or(|last| {
            tree.text[last.span.end().min(offset)..offset].contains(['\n', '\r'])
        });
        let brackets = Vec::new();
        let banned_at = None;
        let mut place = Place {
            want: Want::Line,
            statement,
            block: None,
            line: None,
            clause: None,
            brackets,
            in_rule: false,
            banned_at,
            entries_of: None,
            starts_line,
            parameters_before: 0,
            opens_path: false,
            paths: vec![false],
        };
        let mut previous = None;
        for (index, token) in tokens.iter().enumerate() {
            let text_before =
                |back: usize| index.checked_sub(back).map_or("", |it| tree.source(tokens[it].span));
            place.want = match place.after_word(text_before(0), previous) {
                Some(want) => want,
                None => place.after(*token, previous, text_before(1)),
            };
            place.follow_path(token.kind, previous);
            previous = Some(token.kind);
        }
        place
    }

    /// Whether an operand here would be a formula rather than a value.
    pub(super) fn in_formula(&self) -> bool {
        let in_body = matches!(self.clause, Some(Kind::Check | Kind::Assert | Kind::Formula));
        in_body && self.brackets.iter().all(|&bracket| bracket == Kind::OpenParen)
    }

    /// Whether it is in a condition on the state, inside a formula.
    pub(super) fn in_braces(&self) -> bool {
        let in_body = matches!(self.clause, Some(Kind::Check | Kind::Assert | Kind::Formula));
        in_body && self.brackets.iter().find(|&&it| it != Kind::OpenParen) == Some(&Kind::OpenBrace)
    }

    /// What follows a word that is not reserved, where it is a keyword. Each acts as the reserved
    /// word that is most like it.
    fn after_word(&mut self, word: &str, previous: Option<Kind>) -> Option<Want> {
        let is_free =
            matches!(self.want, Want::Line | Want::Continuation) && self.brackets.is_empty();
        let (line, want) = match (word, self.block) {
            _ if !is_free => return None,
            ("let", Some(Kind::State)) => (Kind::Const, Want::Nothing),
            ("become", Some(Kind::State)) => (Kind::Initial, Want::LocalState),
            ("after", Some(Kind::State)) if self.line == Some(Kind::Initial) => {
                (Kind::Actions, Want::Action)
            }
            ("require", Some(Kind::Norm)) => (Kind::Forbid, Want::Action),
            ("local", None) if previous.is_none() => (Kind::Agents, Want::Nothing),
            _ => return None,
        };
        self.line = Some(line);
        self.clause = Some(line);
        self.banned_at = None;
        self.in_rule = self.block == Some(Kind::State);
        Some(want)
    }

    /// Whether `U` could come next.
    pub(super) fn awaits_until(&self) -> bool {
        self.paths.last() == Some(&true)
    }

    fn follow_path(&mut self, kind: Kind, previous: Option<Kind>) {
        let after_coalition = matches!(previous, Some(Kind::CloseAbility | Kind::CloseDual));
        self.opens_path = kind == Kind::OpenParen && after_coalition;
        let last = self.paths.len() - 1;
        match kind {
            Kind::OpenParen => self.paths.push(self.opens_path),
            Kind::CloseParen if last > 0 => drop(self.paths.pop()),
            Kind::CloseAbility | Kind::CloseDual if last == 0 => self.paths[0] = true,
            _ if kind.temporal() == Some(Temporal::Until) && self.in_formula() => {
                self.paths.fill(false)
            }
            _ if kind.temporal().is_some() && self.in_formula() && last == 0 => {
                self.paths[0] = false
            }
            _ => {}
        }
    }

    fn after(&mut self, token: Token, previous: Option<Kind>, previous_text: &str) -> Want {
        use Kind::*;
        let kind = token.kind;
        let opens_rule = kind == Arrow && self.block == Some(State);
        if kind.starts_statement() || kind.starts_item() || opens_rule {
            (self.line, self.clause, self.banned_at) = (Some(kind), Some(kind), None);
            self.in_rule = matches!(kind, When | Else | Arrow);
            self.brackets.clear();
        }
        match kind {
            Comma if self.clause == Some(State) && self.brackets == [OpenBracket] => {
                self.parameters_before += 1
            }
            For | At | If | Under if self.brackets.is_empty() => self.clause = Some(kind),
            Name(symbol) if matches!(previous, Some(At | Initial)) => self.banned_at = Some(symbol),
            OpenBrace
                if self.block.is_none()
                    && self.brackets.is_empty()
                    && matches!(self.line, Some(State | Norm)) =>
            {
                (self.block, self.line, self.clause) = (self.line, None, None);
                return Want::Line;
            }
            CloseBrace if self.brackets.last() != Some(&OpenBrace) => {
                (self.block, self.line, self.clause, self.in_rule) = (None, None, None, false);
                return Want::Line;
            }
            // Half of `[[`, or of `<->`.
            OpenBracket if self.in_formula() && !matches!(previous, Some(Name(_))) => {
                return Want::Nothing;
            }
            Less if self.in_formula() && self.want == Want::Continuation => return Want::Nothing,
            Less if self.in_formula() => self.brackets.push(kind),
            // Arguments and binders are values, as indices are.
            OpenParen
                if self.in_formula()
                    && matches!(previous, Some(name @ Name(_)) if name.temporal().is_none()) =>
            {
                self.brackets.push(if matches!(previous_text, "forall" | "exists") {
                    In
                } else {
                    OpenBracket
                })
            }
            Colon if self.brackets.last() == Some(&In) => {
                *self.brackets.last_mut().expect("it is there") = OpenParen
            }
            OpenParen | OpenBrace | OpenBracket | OpenAbility | OpenDual => {
                if let (OpenBracket, Some(Name(state)), []) = (kind, previous, &self.brackets[..]) {
                    self.entries_of = Some(state)
                        .filter(|_| self.want == Want::Continuation && self.clause != Some(State));
                }
                self.brackets.push(kind)
            }
            Greater if self.brackets.last() == Some(&Less) => drop(self.brackets.pop()),
            CloseParen | CloseBrace | CloseBracket | CloseAbility | CloseDual => {
                self.brackets.pop();
                self.entries_of = self.entries_of.filter(|_| !self.brackets.is_empty());
            }
            _ => {}
        }
        let is_temporal =
            kind.temporal().is_some() && self.in_formula() && previous != Some(AtSign);
        match kind {
            Semicolon => Want::Line,
            Hash => Want::CountedAction,
            AtSign => Want::State,
            Of => Want::Members,
            CloseAbility | CloseDual => Want::Path,
            Else => Want::Continuation,
            Const | Coalition | State | Norm | Formula => Want::Nothing,
            _ if kind.ends_value() && !is_temporal => Want::Continuation,
            _ => self.operand(kind),
        }
    }

    /// What an operator, a comma, a bracket or a keyword is followed by.
    fn operand(&self, after: Kind) -> Want {
        use Kind::*;
        match (self.brackets.last(), self.clause) {
            _ if self.in_formula() => Want::Formula,
            (Some(OpenBrace), Some(Agents | State)) => Want::Nothing,
            (Some(OpenBrace), _) if self.in_braces() => Want::Value,
            (Some(OpenBracket), Some(State)) if matches!(after, OpenBracket | Comma) => {
                Want::Nothing
            }
            (Some(Less | OpenAbility | OpenDual | OpenBrace), _)
            | (None, Some(For | Coalition)) => Want::Members,
            (Some(_), _) | (None, Some(Const | Agents | When | If)) => Want::Value,
            (None, Some(Arrow | At | Initial)) => Want::State,
            (None, Some(Under)) => Want::Norm,
            (None, Some(Label)) => Want::Label,
            (None, Some(Actions | Forbid)) => Want::Action,
            _ => Want::Line,
        }
    }
}
