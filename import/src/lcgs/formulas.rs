//! The one formula of an `.atl` file.

use nchatl_syntax::Span;

use super::parser::LEXICON;
use super::{Meaning, Translation};
use crate::expression::{Path, path};
use crate::formula::{Ability, Formula, Temporal, Who};
use crate::problem::{Problem, Result};
use crate::tokens::{Comment, Cursor};

impl Translation<'_> {
    pub(super) fn formula(&self, text: &str) -> Result<(Comment, Formula)> {
        if text.trim_start().starts_with('{') {
            let message = "this looks like a formula in CGAAL's JSON form, which cannot be imported; name its `.atl` file";
            return Err(Problem::new(Span::at(0), message));
        }
        let cursor = &mut Cursor::new(text, &LEXICON)?;
        let comment = [cursor.header.clone(), cursor.comment()].concat();
        let formula = self.disjunction(cursor)?;
        if !cursor.is_done() {
            return Err(
                cursor.expected("`&&`, `||` or the end of the file, which holds one formula")
            );
        }
        Ok((comment, formula))
    }

    fn disjunction(&self, cursor: &mut Cursor<'_>) -> Result<Formula> {
        let conjunction = |cursor: &mut Cursor<'_>| {
            Ok(Formula::row(Formula::And, cursor.separated("&&", |it| self.unary(it))?))
        };
        Ok(Formula::row(Formula::Or, cursor.separated("||", conjunction)?))
    }

    fn unary(&self, cursor: &mut Cursor<'_>) -> Result<Formula> {
        if cursor.eat("!") {
            Ok(Formula::Not(Box::new(cursor.nested(|it| self.unary(it))?)))
        } else if cursor.eat("(") {
            let inner = cursor.nested(|it| self.disjunction(it))?;
            cursor.expect(")")?;
            Ok(inner)
        } else if cursor.at("true") || cursor.at("false") {
            Ok(Formula::Truth(cursor.next().text == "true"))
        } else if cursor.at("<") || cursor.at("[") {
            cursor.nested(|it| self.ability(it))
        } else {
            self.label(path(cursor, "a formula")?)
        }
    }

    /// What follows `X`, `F` or `G` goes on as far to the right as it can.
    fn ability(&self, cursor: &mut Cursor<'_>) -> Result<Formula> {
        let open = cursor.next().text;
        let close = if open == "<" { ">" } else { "]" };
        cursor.expect(open)?;
        let players = cursor.list(close, |it| self.player(it.name("the name of a player")?))?;
        cursor.expect(close)?;
        let ability = Ability { who: Who::Agents(players), is_dual: open == "[" };
        if let Some(temporal) = Temporal::unary(cursor.peek().text) {
            cursor.next();
            return Ok(Formula::Ability(ability, temporal, vec![self.disjunction(cursor)?]));
        }
        if !cursor.eat("(") {
            return Err(cursor.expected("`X`, `F`, `G` or `(… U …)`"));
        }
        let before = self.disjunction(cursor)?;
        if !cursor.eat("U") {
            return Err(cursor.expected("`U`, since no `X`, `F` or `G` follows the players"));
        }
        let goal = self.disjunction(cursor)?;
        cursor.expect(")")?;
        Ok(Formula::Ability(ability, Temporal::Until, vec![before, goal]))
    }

    fn label(&self, Path { owner, name }: Path<'_>) -> Result<Formula> {
        let player = owner.map(|owner| self.player(owner)).transpose()?;
        let unit = player.map(|player| self.plan.unit_of[player]);
        match self.meanings.get(&(unit, name.text)) {
            Some(&Meaning::Label(label)) => {
                Ok(Formula::Label(label, player.filter(|_| self.each(unit).is_some())))
            }
            Some(_) => Err(Problem::new(
                name.span,
                format!("`{}` is not a label, and a formula can read only labels", name.text),
            )),
            None if Temporal::unary(name.text).is_some() => Err(Problem::new(
                name.span,
                format!("`{}` needs players before it, as in `<<p1>> {0} …`", name.text),
            )),
            None => Err(Problem::unknown("label", name, self.declared_in(unit))),
        }
    }
}
