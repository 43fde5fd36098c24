//! A model as the text of a spec, with every compound in parentheses.

use std::fmt::{Display, Formatter, Result};

use crate::model::{Agents, Formula, Model, State, Term, Test};

fn joined(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn bracketed(items: impl IntoIterator<Item = impl Display>) -> String {
    Some(joined(items))
        .filter(|list| !list.is_empty())
        .map(|list| format!("[{list}]"))
        .unwrap_or_default()
}

fn set(agents: &Agents) -> String {
    format!(
        "{{{}}}",
        joined(agents.iter().map(|(low, high)| if low == high {
            low.to_string()
        } else {
            format!("{low}..{high}")
        }))
    )
}

fn clause(keyword: &str, value: Option<impl Display>) -> String {
    value.map(|value| format!(" {keyword} {value}")).unwrap_or_default()
}

fn actions(actions: &[usize]) -> String {
    joined(actions.iter().map(|action| format!("a{action}")))
}

impl Display for State {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "s{}{}", self.family, bracketed(&self.parameters).replace(' ', ""))
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Term::Number(number) => write!(f, "{number}"),
            Term::Percent(share) => write!(f, "{share}%"),
            Term::Parameter(position) => write!(f, "i{position}"),
            Term::Count(action, of) => {
                write!(f, "#a{action}{}", clause("of", of.as_ref().map(set)))
            }
            Term::Binary(left, operator, right) => write!(f, "({left} {operator} {right})"),
            Term::Call(function, arguments) => write!(f, "{function}({})", joined(arguments)),
            Term::Choice(test, then, otherwise) => write!(f, "({test} ? {then} : {otherwise})"),
        }
    }
}

impl Display for Test {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Test::Compare(left, relation, right) => write!(f, "{left} {relation} {right}"),
            Test::Scaled(left, relation, right, scale) => {
                write!(f, "({left} - {right} + 0 * #a0) {scale} {relation} 0")
            }
            Test::Within(value, low, high) => write!(f, "{value} in {low} .. {high}"),
            Test::Member(value, agents) => write!(f, "{value} in {}", set(agents)),
            Test::Not(test) => write!(f, "!({test})"),
            Test::Join(left, operator, right) => write!(f, "({left}) {operator} ({right})"),
        }
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Formula::Truth(truth) => write!(f, "{truth}"),
            Formula::Proposition(proposition) => write!(f, "p{proposition}"),
            Formula::At(family) => write!(f, "@s{family}"),
            Formula::Named(name) => write!(f, "f{name}"),
            Formula::Not(body) => write!(f, "!{body}"),
            Formula::Join(left, connective, right) => write!(f, "({left} {connective} {right})"),
            Formula::Comply(agents, body) => write!(f, "<{}> {body}", set(agents)),
            Formula::Enforce(operator) => {
                let (open, close) = if operator.dual { ("[[", "]]") } else { ("<<", ">>") };
                let meanwhile = if operator.path == 'U' {
                    operator.meanwhile.to_string()
                } else {
                    String::new()
                };
                write!(
                    f,
                    "{open}{}{close} ({meanwhile} {} {})",
                    set(&operator.coalition),
                    operator.path,
                    operator.goal
                )
            }
        }
    }
}

/// Each rule, ban and check is on a line of its own.
impl Display for Model {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        writeln!(f, "agents {}", self.agents)?;
        for (index, family) in self.families.iter().enumerate() {
            let ranges = family
                .ranges
                .iter()
                .enumerate()
                .map(|(position, (low, high))| format!("i{position}: {low}..{high}"));
            writeln!(f, "state s{index}{} {{", bracketed(ranges))?;
            for (proposition, condition) in &family.labels {
                writeln!(f, "  label p{proposition}{}", clause("if", condition.as_ref()))?;
            }
            for (offered, members, condition) in &family.offers {
                writeln!(
                    f,
                    "  actions {}{}{}",
                    actions(offered),
                    clause("for", members.as_ref().map(set)),
                    clause("if", condition.as_ref())
                )?;
            }
            for (guard, family, indices) in &family.rules {
                writeln!(
                    f,
                    " {} -> s{family}{}",
                    clause("when", guard.as_ref()),
                    bracketed(indices)
                )?;
            }
            writeln!(f, "}}")?;
        }
        for (index, bans) in self.norms.iter().enumerate() {
            writeln!(f, "norm n{index} {{")?;
            for ban in bans {
                let members = clause("for", ban.members.as_ref().map(set));
                let at = clause("at", ban.at.map(|at| format!("s{at}")));
                writeln!(
                    f,
                    "  forbid {}{members}{at}{}",
                    actions(&ban.actions),
                    clause("if", ban.condition.as_ref())
                )?;
            }
            writeln!(f, "}}")?;
        }
        self.named
            .iter()
            .enumerate()
            .try_for_each(|(index, body)| writeln!(f, "formula f{index} = {body}"))?;
        let under = |norms: &[usize]| joined(norms.iter().map(|norm| format!("n{norm}")));
        self.checks.iter().enumerate().try_for_each(|(index, (formula, norms))| {
            writeln!(f, "check c{index}: {formula} under {}", under(norms))
        })
    }
}
