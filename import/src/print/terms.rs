//! Terms in the spec's notation, with the fewest brackets that read well.

use super::Printer;
use super::phrase::Phrase;
use crate::term::{Agent, Kind, Operator, Term};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Choice,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Negative,
    Atom,
}

fn plays(term: &Term) -> bool {
    matches!(term.kind, Kind::Plays(..))
}

fn binding(term: &Term) -> Binding {
    match &term.kind {
        Kind::Number(..0) => Binding::Negative,
        Kind::Plays(..) => Binding::Comparison,
        Kind::Apply(operator, operands) => match operator {
            Operator::Not if plays(&operands[0]) => Binding::Comparison,
            Operator::AsNumber if plays(&operands[0]) => Binding::Atom,
            Operator::Choice | Operator::AsNumber => Binding::Choice,
            Operator::Or => Binding::Or,
            Operator::And => Binding::And,
            Operator::Not => Binding::Not,
            Operator::Sum => Binding::Sum,
            Operator::Product | Operator::Ratio => Binding::Product,
            Operator::Negative => Binding::Negative,
            comparison if comparison.opposite().is_some() => Binding::Comparison,
            _ => Binding::Atom,
        },
        _ => Binding::Atom,
    }
}

impl Printer<'_> {
    fn agent(&self, agent: Agent) -> String {
        match agent {
            Agent::Own => self.names.member.clone(),
            Agent::Named(agent) => self.names.agents[agent].clone(),
            Agent::Listed(table) => format!("{}[{}]", self.names.tables[table], self.names.member),
        }
    }

    /// `#action of agent`, for a term that says that the agent plays the action.
    fn count(&self, plays: &Term) -> Phrase {
        let Kind::Plays(action, agent) = plays.kind else { unreachable!("the caller has looked") };
        let who = Phrase::text(&self.agent(agent)).bracketed_if(matches!(agent, Agent::Listed(_)));
        who.preceded_by(&format!("#{} of ", self.names.actions[action]))
    }

    fn operand(&self, term: &Term, least: Binding) -> Phrase {
        self.term(term).bracketed_if(binding(term) < least)
    }

    pub(super) fn range(&self, low: &Term, high: &Term) -> Phrase {
        let [low, high] = [low, high].map(|end| self.operand(end, Binding::Sum).lay_out(0));
        let space = if low.contains(' ') || high.contains(' ') { " " } else { "" };
        Phrase::text(&format!("{low}{space}..{space}{high}"))
    }

    pub(super) fn term(&self, term: &Term) -> Phrase {
        let names = &self.names;
        Phrase::text(&match term.kind {
            Kind::Number(number) => number.to_string(),
            Kind::Truth(truth) => truth.to_string(),
            Kind::Value(value) => names.values[value].clone(),
            Kind::Constant(constant) => names.constants[constant].clone(),
            Kind::Agent(agent) => names.agents[agent].clone(),
            Kind::Entry(table, agent) => format!("{}[{}]", names.tables[table], self.agent(agent)),
            Kind::Variable(variable, None) => names.variables[variable].clone(),
            Kind::Variable(variable, Some(agent)) => {
                format!("{}[{}]", names.variables[variable], self.agent(agent))
            }
            Kind::Shared(shared, None) => names.shared[shared].clone(),
            Kind::Shared(shared, Some(agent)) => {
                format!("{}({})", names.shared[shared], self.agent(agent))
            }
            Kind::Plays(..) => return self.count(term).followed_by(" = 1"),
            Kind::Apply(operator, ref operands) => return self.application(operator, operands),
        })
    }

    fn application(&self, operator: Operator, operands: &[Term]) -> Phrase {
        let row = |symbol, least| {
            Phrase::joined(symbol, operands.iter().map(|it| self.operand(it, least)))
        };
        let call = |name: &str| {
            Phrase::list(
                &format!("{name}("),
                operands.iter().map(|it| self.term(it)).collect(),
                ")",
            )
        };
        let first = &operands[0];
        match operator {
            Operator::Not if plays(first) => self.count(first).followed_by(" = 0"),
            Operator::Not => self.operand(first, Binding::Atom).preceded_by("!"),
            Operator::AsNumber if plays(first) => self.count(first),
            Operator::AsNumber => self.operand(first, Binding::Or).followed_by(" ? 1 : 0"),
            Operator::Negative => self.operand(first, Binding::Atom).preceded_by("-"),
            Operator::And => row("&", Binding::Not),
            Operator::Or => row("|", Binding::And),
            Operator::Equal => row("=", Binding::Sum),
            Operator::Unequal => row("!=", Binding::Sum),
            Operator::Less => row("<", Binding::Sum),
            Operator::AtMost => row("<=", Binding::Sum),
            Operator::Greater => row(">", Binding::Sum),
            Operator::AtLeast => row(">=", Binding::Sum),
            Operator::Product => row("*", Binding::Negative),
            Operator::Ratio => row("/", Binding::Negative),
            Operator::Sum => self.sum(operands),
            Operator::Choice => self.choice(operands),
            Operator::Floor => call("floor"),
            Operator::Min => call("min"),
            Operator::Max => call("max"),
            Operator::Truncate => {
                self.uses_truncate.set(true);
                call(&self.names.truncate)
            }
            Operator::ForAll(coalition) => self
                .term(first)
                .preceded_by(&format!("forall({}: ", self.binder(coalition)))
                .followed_by(")"),
        }
    }

    fn sum(&self, operands: &[Term]) -> Phrase {
        let parts = operands.iter().enumerate().map(|(place, operand)| match &operand.kind {
            _ if place == 0 => self.operand(operand, Binding::Sum),
            Kind::Number(number @ ..0) => Phrase::text(&format!("- {}", number.unsigned_abs())),
            Kind::Apply(Operator::Negative, inner) => {
                self.operand(&inner[0], Binding::Product).preceded_by("- ")
            }
            _ => self.operand(operand, Binding::Product).preceded_by("+ "),
        });
        Phrase::row(parts.collect())
    }

    /// A chain of choices is one row, so that each case can start a line.
    fn choice(&self, mut operands: &[Term]) -> Phrase {
        let mut cases = Vec::new();
        loop {
            cases.push(Phrase::joined(
                "?",
                operands[..2].iter().map(|it| self.operand(it, Binding::Or)),
            ));
            if operands[2].operator() != Some(Operator::Choice) {
                cases.push(self.term(&operands[2]));
                return Phrase::joined(":", cases);
            }
            operands = operands[2].operands();
        }
    }
}
