//! An ISPL model as it is written, up to its formulas.

use indexmap::IndexSet;

use crate::expression::{Expression, Grammar, Level};
use crate::problem::{Problem, Result};
use crate::tokens::{Comment, Cursor, Lexicon, Word};

pub(super) const LEXICON: Lexicon = Lexicon {
    line_comment: "--",
    has_block_comments: false,
    symbols: &[
        "..", "->", "<>", "<=", ">=", "(", ")", "{", "}", "[", "]", "<", ">", "=", "+", "-", "*",
        "/", "&", "|", "^", "~", "!", "?", ":", ";", ",", ".",
    ],
    mistakes: &[("!=", "<>"), ("==", "="), ("&&", "and"), ("||", "or")],
    keywords: &["end", "if", "and", "or", "true", "false", "boolean", "Other", "Agent"],
};

const GRAMMAR: Grammar = Grammar {
    levels: &[
        Level::Infix(&["or"]),
        Level::Infix(&["and"]),
        Level::Prefix(&["!"]),
        Level::Infix(&["=", "<>", "<", "<=", ">", ">="]),
        Level::Infix(&["|", "^"]),
        Level::Infix(&["&"]),
        Level::Prefix(&["~"]),
        Level::Infix(&["+", "-"]),
        Level::Infix(&["*", "/"]),
        Level::Prefix(&["-"]),
    ],
    functions: &[],
    has_choice: false,
};

pub(super) struct Model<'a> {
    /// Each variable has its own lines of evolution, and not each agent.
    pub is_single_assignment: bool,
    pub agents: Vec<Agent<'a>>,
    pub propositions: Vec<Proposition<'a>>,
    pub start: Expression<'a>,
    pub groups: Vec<(Word<'a>, Vec<Word<'a>>)>,
    pub has_fairness: bool,
}

pub(super) struct Agent<'a> {
    pub name: Word<'a>,
    pub variables: Vec<Variable<'a>>,
    pub red_states: Option<Expression<'a>>,
    pub actions: IndexSet<&'a str>,
    pub protocol: Vec<ProtocolLine<'a>>,
    pub evolution: Vec<EvolutionLine<'a>>,
}

pub(super) struct Variable<'a> {
    pub comment: Comment,
    pub name: Word<'a>,
    pub ty: Type<'a>,
}

pub(super) enum Type<'a> {
    Boolean,
    Range(i64, i64),
    Values(Vec<Word<'a>>),
}

pub(super) struct ProtocolLine<'a> {
    /// `None` for `Other`.
    pub condition: Option<Expression<'a>>,
    pub actions: Vec<Word<'a>>,
}

pub(super) struct EvolutionLine<'a> {
    /// These read like a condition: `x = 1 and y = 2`.
    pub assignments: Expression<'a>,
    pub condition: Expression<'a>,
}

pub(super) struct Proposition<'a> {
    pub comment: Comment,
    pub name: Word<'a>,
    pub condition: Expression<'a>,
}

/// Stops before `Formulae`.
pub(super) fn parse<'a>(cursor: &mut Cursor<'a>) -> Result<Model<'a>> {
    let is_single_assignment = cursor.eat("Semantics") && semantics(cursor)?;
    let mut agents = vec![agent(cursor)?];
    while cursor.at("Agent") {
        agents.push(agent(cursor)?);
    }
    let propositions = section(cursor, "Evaluation", |cursor| {
        let comment = cursor.comment();
        let name = cursor.name("the name of a proposition")?;
        cursor.expect("if")?;
        Ok(Proposition { comment, name, condition: GRAMMAR.parse(cursor)? })
    })?;
    cursor.expect("InitStates")?;
    let start = GRAMMAR.parse(cursor)?;
    cursor.expect(";")?;
    close(cursor, "InitStates")?;
    let groups = optional_section(cursor, "Groups", |cursor| {
        let name = cursor.name("the name of a group")?;
        cursor.expect("=")?;
        Ok((name, names(cursor, "the name of an agent")?))
    })?;
    let has_fairness = !optional_section(cursor, "Fairness", skip_formula)?.is_empty();
    Ok(Model { is_single_assignment, agents, propositions, start, groups, has_fairness })
}

fn semantics(cursor: &mut Cursor<'_>) -> Result<bool> {
    cursor.expect("=")?;
    let is_single = match cursor.peek().text {
        "SingleAssignment" | "SA" => true,
        "MultiAssignment" | "MA" => false,
        _ => return Err(cursor.expected("`MultiAssignment` or `SingleAssignment`")),
    };
    cursor.next();
    cursor.expect(";")?;
    Ok(is_single)
}

/// Moves to the `;` that ends a formula. In LDL there are others, within `<…>` and `[…]`.
pub(super) fn skip_formula(cursor: &mut Cursor<'_>) -> Result<()> {
    let has_programs = cursor.at("LDL");
    let mut depth = 0;
    while !(cursor.is_done() || cursor.at("end") || (cursor.at(";") && depth <= 0)) {
        match cursor.next().text {
            "<" | "[" if has_programs => depth += 1,
            ">" | "]" if has_programs => depth -= 1,
            _ => {}
        }
    }
    Ok(())
}

fn close(cursor: &mut Cursor<'_>, name: &str) -> Result<()> {
    if cursor.eat("end") && cursor.eat(name) {
        Ok(())
    } else {
        Err(cursor.expected(&format!("`end {name}`")))
    }
}

/// `name`, then items that each end in `;`, then `end name`. An agent's sections have a `:`.
pub(super) fn section<'a, T>(
    cursor: &mut Cursor<'a>,
    name: &str,
    mut item: impl FnMut(&mut Cursor<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    cursor.expect(name)?;
    cursor.eat(":");
    let mut items = Vec::new();
    while !cursor.at("end") && !cursor.is_done() {
        items.push(item(cursor)?);
        cursor.expect(";")?;
    }
    close(cursor, name)?;
    Ok(items)
}

fn optional_section<'a, T>(
    cursor: &mut Cursor<'a>,
    name: &str,
    item: impl FnMut(&mut Cursor<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    if cursor.at(name) { section(cursor, name, item) } else { Ok(Vec::new()) }
}

fn names<'a>(cursor: &mut Cursor<'a>, what: &str) -> Result<Vec<Word<'a>>> {
    cursor.expect("{")?;
    cursor.list("}", |cursor| cursor.name(what))
}

/// `name = {…};`
fn declared_names<'a>(cursor: &mut Cursor<'a>, name: &str, what: &str) -> Result<Vec<Word<'a>>> {
    cursor.expect(name)?;
    cursor.expect("=")?;
    let names = names(cursor, what)?;
    cursor.expect(";")?;
    Ok(names)
}

fn agent<'a>(cursor: &mut Cursor<'a>) -> Result<Agent<'a>> {
    cursor.expect("Agent")?;
    let name = cursor.name("the agent's name")?;
    // What an agent observes matters only to knowledge.
    if cursor.at("Lobsvars") {
        declared_names(cursor, "Lobsvars", "the name of a variable")?;
    }
    let mut variables = optional_section(cursor, "Obsvars", variable)?;
    variables.extend(optional_section(cursor, "Vars", variable)?);
    let mut red_states = optional_section(cursor, "RedStates", |cursor| GRAMMAR.parse(cursor))?;
    if let Some(second) = red_states.get(1) {
        return Err(Problem::new(
            second.span,
            "`RedStates` takes one condition; join them with `or`",
        ));
    }
    let actions = declared_names(cursor, "Actions", "the name of an action")?
        .iter()
        .map(|it| it.text)
        .collect();
    let mut has_other = false;
    let protocol = section(cursor, "Protocol", |cursor| {
        if has_other {
            return Err(cursor.expected("`end Protocol`, since `Other` is the last line"));
        }
        has_other = cursor.eat("Other");
        let condition = (!has_other).then(|| GRAMMAR.parse(cursor)).transpose()?;
        cursor.expect(":")?;
        Ok(ProtocolLine { condition, actions: names(cursor, "the name of an action")? })
    })?;
    let evolution = section(cursor, "Evolution", |cursor| {
        let assignments = GRAMMAR.parse(cursor)?;
        cursor.expect("if")?;
        Ok(EvolutionLine { assignments, condition: GRAMMAR.parse(cursor)? })
    })?;
    close(cursor, "Agent")?;
    Ok(Agent { name, variables, red_states: red_states.pop(), actions, protocol, evolution })
}

fn variable<'a>(cursor: &mut Cursor<'a>) -> Result<Variable<'a>> {
    let comment = cursor.comment();
    let name = cursor.name("the name of a variable")?;
    cursor.expect(":")?;
    let first = cursor.peek().span;
    let ty = if cursor.eat("boolean") {
        Type::Boolean
    } else if cursor.at("{") {
        Type::Values(names(cursor, "the name of a value")?)
    } else {
        let low = integer(cursor, "`boolean`, `{…}` or a range")?;
        cursor.expect("..")?;
        Type::Range(low, integer(cursor, "a number")?)
    };
    if matches!(&ty, Type::Values(values) if values.is_empty())
        || matches!(ty, Type::Range(low, high) if low > high)
    {
        return Err(Problem::new(
            first.to(cursor.previous().span),
            format!("`{}` can have no value", name.text),
        ));
    }
    Ok(Variable { comment, name, ty })
}

fn integer(cursor: &mut Cursor<'_>, what: &str) -> Result<i64> {
    let sign = if cursor.eat("-") { -1 } else { 1 };
    Ok(sign * cursor.number()?.ok_or_else(|| cursor.expected(what))?)
}
