//! Expressions as they are written in either language, parsed by a table of its operators.

use nchatl_syntax::Span;

use crate::problem::Result;
use crate::tokens::{Cursor, Word};

#[derive(Debug)]
pub(crate) struct Expression<'a> {
    pub span: Span,
    pub form: Form<'a>,
}

#[derive(Debug)]
pub(crate) enum Form<'a> {
    Number(i64),
    Truth(bool),
    Name(Path<'a>),
    Prefix(&'a str, Box<Expression<'a>>),
    /// Operators of one precedence, which group to the left.
    Row(Box<Expression<'a>>, Vec<(&'a str, Expression<'a>)>),
    /// The condition and the two branches.
    Choice(Box<[Expression<'a>; 3]>),
    Call(&'a str, Vec<Expression<'a>>),
}

/// `name` or `owner.name`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Path<'a> {
    pub owner: Option<Word<'a>>,
    pub name: Word<'a>,
}

pub(crate) enum Level {
    Infix(&'static [&'static str]),
    Prefix(&'static [&'static str]),
}

pub(crate) struct Grammar {
    /// From loosest to tightest.
    pub levels: &'static [Level],
    pub functions: &'static [&'static str],
    pub has_choice: bool,
}

pub(crate) fn path<'a>(cursor: &mut Cursor<'a>, what: &str) -> Result<Path<'a>> {
    let first = cursor.name(what)?;
    if cursor.eat(".") {
        return Ok(Path { owner: Some(first), name: cursor.name("a name after `.`")? });
    }
    Ok(Path { owner: None, name: first })
}

impl Grammar {
    pub(crate) fn parse<'a>(&self, cursor: &mut Cursor<'a>) -> Result<Expression<'a>> {
        let first = self.level(cursor, 0)?;
        if !(self.has_choice && cursor.eat("?")) {
            return Ok(first);
        }
        let yes = cursor.nested(|cursor| self.parse(cursor))?;
        cursor.expect(":")?;
        // A chain of choices in brackets is as deep as its brackets alone.
        let no = match cursor.at("(") {
            true => self.level(cursor, 0)?,
            false => cursor.nested(|cursor| self.parse(cursor))?,
        };
        Ok(Expression {
            span: first.span.to(no.span),
            form: Form::Choice(Box::new([first, yes, no])),
        })
    }

    fn level<'a>(&self, cursor: &mut Cursor<'a>, level: usize) -> Result<Expression<'a>> {
        match self.levels.get(level) {
            None => self.atom(cursor),
            Some(Level::Prefix(operators)) if operators.contains(&cursor.peek().text) => {
                let operator = cursor.next();
                let operand = cursor.nested(|cursor| self.level(cursor, level))?;
                let span = operator.span.to(operand.span);
                Ok(Expression { span, form: Form::Prefix(operator.text, Box::new(operand)) })
            }
            Some(Level::Prefix(_)) => self.level(cursor, level + 1),
            Some(Level::Infix(operators)) => {
                let first = self.level(cursor, level + 1)?;
                let mut rest = Vec::new();
                while operators.contains(&cursor.peek().text) {
                    rest.push((cursor.next().text, self.level(cursor, level + 1)?));
                }
                Ok(match rest.last() {
                    Some((_, last)) => Expression {
                        span: first.span.to(last.span),
                        form: Form::Row(Box::new(first), rest),
                    },
                    None => first,
                })
            }
        }
    }

    fn atom<'a>(&self, cursor: &mut Cursor<'a>) -> Result<Expression<'a>> {
        let first = cursor.peek();
        let form = if let Some(number) = cursor.number()? {
            Form::Number(number)
        } else if cursor.eat("true") || cursor.eat("false") {
            Form::Truth(first.text == "true")
        } else if cursor.eat("(") {
            let inner = cursor.nested(|cursor| self.parse(cursor))?;
            cursor.expect(")")?;
            inner.form
        } else if self.functions.contains(&first.text) {
            cursor.next();
            cursor.expect("(")?;
            if cursor.at(")") {
                return Err(cursor.expected("an expression"));
            }
            Form::Call(first.text, cursor.nested(|cursor| cursor.list(")", |it| self.parse(it)))?)
        } else {
            Form::Name(path(cursor, "an expression")?)
        };
        Ok(Expression { span: first.span.to(cursor.previous().span), form })
    }
}
