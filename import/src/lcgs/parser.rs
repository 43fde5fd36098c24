//! An LCGS model as it is written.

use crate::expression::{Expression, Grammar, Level};
use crate::problem::{Problem, Result};
use crate::tokens::{Comment, Cursor, Lexicon, Word};

pub(super) const LEXICON: Lexicon = Lexicon {
    line_comment: "//",
    has_block_comments: true,
    symbols: &[
        "..", "&&", "||", "->", "==", "!=", "<=", ">=", "(", ")", "[", "]", "<", ">", "+", "-",
        "*", "/", "^", "!", "?", ":", ";", ",", ".", "=", "'",
    ],
    mistakes: &[],
    keywords: &[
        "const",
        "label",
        "player",
        "template",
        "endtemplate",
        "init",
        "min",
        "max",
        "true",
        "false",
    ],
};

const GRAMMAR: Grammar = Grammar {
    levels: &[
        Level::Infix(&["->"]),
        Level::Infix(&["^"]),
        Level::Infix(&["||"]),
        Level::Infix(&["&&"]),
        Level::Infix(&["==", "!="]),
        Level::Infix(&["<", "<=", ">", ">="]),
        Level::Infix(&["+", "-"]),
        Level::Infix(&["*", "/"]),
        Level::Prefix(&["!", "-"]),
    ],
    functions: &["min", "max"],
    has_choice: true,
};

#[derive(Default)]
pub(super) struct Model<'a> {
    pub header: Comment,
    pub declarations: Vec<Named<'a>>,
    pub players: Vec<Player<'a>>,
    pub templates: Vec<Template<'a>>,
}

pub(super) struct Named<'a> {
    pub comment: Comment,
    pub name: Word<'a>,
    pub declaration: Declaration<'a>,
}

pub(super) enum Declaration<'a> {
    Constant(Expression<'a>),
    Label(Expression<'a>),
    /// With the condition under which it is offered.
    Action(Expression<'a>),
    Variable(Box<Variable<'a>>),
}

pub(super) struct Variable<'a> {
    pub low: Expression<'a>,
    pub high: Expression<'a>,
    pub start: Expression<'a>,
    pub update: Expression<'a>,
}

pub(super) struct Player<'a> {
    pub name: Word<'a>,
    pub template: Word<'a>,
    /// What each name in the template is replaced by.
    pub relabelling: rustc_hash::FxHashMap<&'a str, Expression<'a>>,
}

pub(super) struct Template<'a> {
    pub name: Word<'a>,
    pub declarations: Vec<Named<'a>>,
}

pub(super) fn parse(text: &str) -> Result<Model<'_>> {
    let cursor = &mut Cursor::new(text, &LEXICON)?;
    let mut model = Model { header: cursor.header.clone(), ..Model::default() };
    if cursor.at("player") || cursor.at("template") {
        model.header.extend(cursor.comment());
    }
    while !cursor.is_done() {
        if cursor.eat("player") {
            model.players.push(player(cursor)?);
        } else if cursor.eat("template") {
            model.templates.push(template(cursor)?);
        } else if cursor.at("[") {
            return Err(Problem::new(
                cursor.peek().span,
                "an action can be declared only in a template",
            ));
        } else {
            model
                .declarations
                .push(declaration(cursor, "`const`, `label`, `player`, `template` or a variable")?);
        }
    }
    Ok(model)
}

fn player<'a>(cursor: &mut Cursor<'a>) -> Result<Player<'a>> {
    let name = cursor.name("the player's name")?;
    cursor.expect("=")?;
    let template = cursor.name("the name of a template")?;
    let case = |cursor: &mut Cursor<'a>| {
        let from = cursor.name("a name to relabel")?;
        cursor.expect("=")?;
        Ok((from.text, GRAMMAR.parse(cursor)?))
    };
    let cases = if cursor.eat("[") { cursor.list("]", case)? } else { Vec::new() };
    cursor.expect(";")?;
    // Of two cases for one name, the first counts.
    Ok(Player { name, template, relabelling: cases.into_iter().rev().collect() })
}

fn template<'a>(cursor: &mut Cursor<'a>) -> Result<Template<'a>> {
    let name = cursor.name("the template's name")?;
    let mut declarations = Vec::new();
    while !cursor.eat("endtemplate") {
        if cursor.at("const") {
            return Err(Problem::new(
                cursor.peek().span,
                "a constant cannot be declared in a template",
            ));
        }
        declarations.push(declaration(cursor, "`label`, a variable, an action or `endtemplate`")?);
    }
    Ok(Template { name, declarations })
}

fn declaration<'a>(cursor: &mut Cursor<'a>, expected: &str) -> Result<Named<'a>> {
    let comment = cursor.comment();
    let (name, declaration) = if cursor.at("const") || cursor.at("label") {
        let declare =
            if cursor.next().text == "const" { Declaration::Constant } else { Declaration::Label };
        let name = cursor.name("a name")?;
        cursor.expect("=")?;
        (name, declare(GRAMMAR.parse(cursor)?))
    } else if cursor.eat("[") {
        let name = cursor.name("the action's name")?;
        cursor.expect("]")?;
        (name, Declaration::Action(GRAMMAR.parse(cursor)?))
    } else {
        let name = cursor.name(expected)?;
        (name, Declaration::Variable(Box::new(variable(cursor, name)?)))
    };
    cursor.expect(";")?;
    Ok(Named { comment, name, declaration })
}

fn variable<'a>(cursor: &mut Cursor<'a>, name: Word<'a>) -> Result<Variable<'a>> {
    let after = |cursor: &mut Cursor<'a>, symbols: &[&str]| {
        symbols.iter().try_for_each(|symbol| cursor.expect(symbol))?;
        GRAMMAR.parse(cursor)
    };
    let low = after(cursor, &[":", "["])?;
    let high = after(cursor, &[".."])?;
    let start = after(cursor, &["]", "init"])?;
    cursor.expect(";")?;
    if !(cursor.ahead(1).text == "'" && cursor.eat(name.text)) {
        return Err(cursor.expected(&format!("the variable's update, `{}' = …;`", name.text)));
    }
    Ok(Variable { low, high, start, update: after(cursor, &["'", "="])? })
}
