//! ISPL conditions and values as terms.

use nchatl_syntax::Span;

use super::Translation;
use crate::draft::Domain;
use crate::expression::{Expression, Form, Path};
use crate::problem::{Problem, Result};
use crate::term::{Agent, Kind, MAX_DEPTH, Operator, Sort, Term};
use crate::tokens::{Word, too_deep};

/// Where an expression stands, with the agent whose variables need no name in front.
#[derive(Clone, Copy)]
pub(super) enum Site {
    State(Option<usize>),
    /// The condition of a line of evolution, which can read actions.
    Step(usize),
}

impl Site {
    fn agent(self) -> Option<usize> {
        match self {
            Site::State(agent) => agent,
            Site::Step(agent) => Some(agent),
        }
    }
}

fn described(sort: Sort) -> &'static str {
    match sort {
        Sort::Number => "a number",
        Sort::Truth => "a truth value",
        Sort::Value => "a named value",
    }
}

fn expect_sort(term: Term, sort: Sort, span: Span) -> Result<Term> {
    if term.sort == sort {
        return Ok(term);
    }
    Err(Problem::new(
        span,
        format!("expected {}, but this is {}", described(sort), described(term.sort)),
    ))
}

fn within_depth(term: Term, span: Span) -> Result<Term> {
    if term.depth > MAX_DEPTH { Err(too_deep(span)) } else { Ok(term) }
}

impl<'a> Translation<'a> {
    pub(super) fn condition(&mut self, expression: &Expression<'a>, site: Site) -> Result<Term> {
        self.typed(expression, Sort::Truth, site)
    }

    fn typed(&mut self, expression: &Expression<'a>, sort: Sort, site: Site) -> Result<Term> {
        expect_sort(self.term(expression, site)?, sort, expression.span)
    }

    pub(super) fn variable(&self, agent: usize, name: Word<'_>) -> Result<usize> {
        self.variables.get(&(agent, name.text)).copied().ok_or_else(|| {
            let agent = &self.model.agents[agent];
            let known = agent.variables.iter().map(|it| it.name.text);
            Problem::unknown(&format!("variable of `{}`", agent.name.text), name, known)
        })
    }

    /// The named values that the term can have, if it is a variable.
    pub(super) fn values_of(&self, term: &Term) -> &[usize] {
        match term.kind {
            Kind::Variable(variable, _) => match &self.draft.variables[variable].domain {
                Domain::Values(values) => values,
                _ => &[],
            },
            _ => &[],
        }
    }

    /// A name that is none of the agent's variables, and so must be a named value.
    fn loose_name(&self, expression: &Expression<'a>, site: Site) -> Option<Word<'a>> {
        let Form::Name(Path { owner: None, name }) = expression.form else { return None };
        site.agent()
            .is_none_or(|agent| !self.variables.contains_key(&(agent, name.text)))
            .then_some(name)
    }

    /// What is compared with `other`, or assigned to it.
    pub(super) fn counterpart(
        &mut self,
        expression: &Expression<'a>,
        other: &Term,
        site: Site,
    ) -> Result<Term> {
        let Some(name) = self.loose_name(expression, site).filter(|_| other.sort == Sort::Value)
        else {
            return self.typed(expression, other.sort, site);
        };
        let values = self.values_of(other);
        match self.draft.values.get_index_of(name.text).filter(|value| values.contains(value)) {
            Some(value) => Ok(Term::new(Sort::Value, Kind::Value(value))),
            None => Err(Problem::unknown(
                "value of this variable",
                name,
                values.iter().map(|&it| &self.draft.values[it][..]),
            )),
        }
    }

    fn term(&mut self, expression: &Expression<'a>, site: Site) -> Result<Term> {
        let term = match &expression.form {
            Form::Number(number) => Term::number(*number),
            Form::Truth(truth) => Term::truth(*truth),
            Form::Name(Path { owner, name }) => {
                let owner = owner.map(|owner| self.agent(owner)).transpose()?;
                let unowned = || {
                    Problem::new(
                        name.span,
                        format!(
                            "here a variable needs its agent in front, as in `Environment.{}`",
                            name.text
                        ),
                    )
                };
                self.draft.variable(
                    self.variable(owner.or(site.agent()).ok_or_else(unowned)?, *name)?,
                    None,
                )
            }
            Form::Prefix("-", operand) => {
                Term::arithmetic(Operator::Negative, vec![self.typed(operand, Sort::Number, site)?])
            }
            Form::Prefix(_, operand) => self.condition(operand, site)?.not(),
            Form::Row(first, rest) => match (Operator::comparison(rest[0].0), &rest[..]) {
                (Some(comparison), [(_, second)]) => {
                    self.comparison(comparison, [first, second], site)?
                }
                (Some(_), _) => {
                    return Err(Problem::new(
                        expression.span,
                        "comparisons do not chain; join them with `and`",
                    ));
                }
                (None, _) => self.row(first, rest, site)?,
            },
            Form::Choice(_) | Form::Call(..) => unreachable!("ISPL's grammar has neither"),
        };
        within_depth(term, expression.span)
    }

    fn row(
        &mut self,
        first: &Expression<'a>,
        rest: &[(&str, Expression<'a>)],
        site: Site,
    ) -> Result<Term> {
        let (sort, join): (_, fn(Vec<Term>) -> Term) = match rest[0].0 {
            "and" | "&" => (Sort::Truth, Term::all),
            "or" | "|" | "^" => (Sort::Truth, Term::any),
            "+" | "-" => (Sort::Number, |operands| Term::arithmetic(Operator::Sum, operands)),
            _ => (Sort::Number, |operands| Term::arithmetic(Operator::Product, operands)),
        };
        let mut so_far = vec![self.typed(first, sort, site)?];
        for (operator, expression) in rest {
            let operand = self.typed(expression, sort, site)?;
            let next = match *operator {
                "-" => Term::arithmetic(Operator::Negative, vec![operand]),
                "^" => Term::compare(Operator::Unequal, join(std::mem::take(&mut so_far)), operand),
                "/" => Term::arithmetic(
                    Operator::Ratio,
                    vec![join(std::mem::take(&mut so_far)), operand],
                ),
                _ => operand,
            };
            so_far.push(within_depth(next, expression.span)?);
        }
        Ok(join(so_far))
    }

    fn comparison(
        &mut self,
        comparison: Operator,
        [left, right]: [&Expression<'a>; 2],
        site: Site,
    ) -> Result<Term> {
        let is_ordering = !matches!(comparison, Operator::Equal | Operator::Unequal);
        if let Form::Name(Path { owner, name: Word { text: "Action", span } }) = left.form {
            let Site::Step(own) = site else {
                return Err(Problem::new(
                    span,
                    "only the condition of a line of `Evolution` can read an action",
                ));
            };
            let (Form::Name(Path { owner: None, name }), false) = (&right.form, is_ordering) else {
                return Err(Problem::new(left.span.to(right.span), "write `Action = NAME`"));
            };
            let agent = owner.map_or(Ok(own), |owner| self.agent(owner))?;
            let action = self.action(agent, *name)?;
            // An action that no protocol line offers is not in the spec.
            let is_offered = self.draft.agents[agent].actions.binary_search(&action).is_ok();
            let plays = if is_offered {
                Term::new(Sort::Truth, Kind::Plays(action, Agent::Named(agent)))
            } else {
                Term::truth(false)
            };
            return Ok(if comparison == Operator::Equal { plays } else { plays.not() });
        }
        if is_ordering {
            return Ok(Term::compare(
                comparison,
                self.typed(left, Sort::Number, site)?,
                self.typed(right, Sort::Number, site)?,
            ));
        }
        let is_reversed =
            self.loose_name(left, site).is_some() && self.loose_name(right, site).is_none();
        let is_reversed =
            is_reversed && self.term(right, site).is_ok_and(|it| it.sort == Sort::Value);
        let [first, second] = if is_reversed { [right, left] } else { [left, right] };
        let first = self.term(first, site)?;
        let second = self.counterpart(second, &first, site)?;
        Ok(Term::compare(comparison, first, second))
    }
}
