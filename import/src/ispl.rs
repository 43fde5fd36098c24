//! MCMAS's ISPL.

mod evolution;
mod formulas;
mod parser;
mod terms;

use rustc_hash::FxHashMap;

use crate::Prover;
use crate::bounds::Effort;
use crate::draft::{
    Check, Coalition, Domain, Draft, Label, Owned, Party, Player, Rule, Sink, Target, Variable,
};
use crate::formula::{Ability, Formula, Temporal, Who};
use crate::problem::{Problem, Result};
use crate::term::{Kind, Operator, Term};
use crate::tokens::{Cursor, Word};
use parser::{Model, Type};
use terms::Site;

/// Each takes a moment.
const MAX_PROOFS: usize = 40;

/// The two ways in which MCMAS's game can lack a next state.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Halt {
    /// An agent's protocol offers nothing. No group can force anything from there.
    Deadlock,
    /// The joint action has no successor, and so none that defeats a group.
    Blocked,
}

struct Translation<'a> {
    model: &'a Model<'a>,
    draft: Draft,
    effort: Effort,
    prover: Prover<'a>,
    /// How many more questions about formulas the prover may be asked.
    proofs_left: usize,
    agents: FxHashMap<&'a str, usize>,
    /// By their agent and name.
    variables: FxHashMap<(usize, &'a str), usize>,
    /// Those of the `Evaluation` section.
    labels: FxHashMap<&'a str, usize>,
    groups: FxHashMap<&'a str, usize>,
    /// What each of the draft's sinks stands for.
    halts: Vec<Halt>,
    warnings: Vec<Problem>,
}

pub(crate) fn is_recognised(text: &str) -> bool {
    let mut words = text.lines().filter(|line| !line.trim_start().starts_with("--"));
    let first = words.find(|line| !line.trim().is_empty()).unwrap_or_default().trim_start();
    first.starts_with("Semantics") || first.starts_with("Agent")
}

pub(crate) fn translate(text: &str, prover: Prover<'_>) -> Result<(Draft, Vec<Problem>)> {
    let mut cursor = Cursor::new(text, &parser::LEXICON)?;
    let header = [cursor.header.clone(), cursor.comment()].concat();
    let model = parser::parse(&mut cursor)?;
    let mut translation = Translation {
        model: &model,
        draft: Draft { header, ..Draft::default() },
        effort: Effort::new(),
        prover,
        proofs_left: MAX_PROOFS,
        agents: FxHashMap::default(),
        variables: FxHashMap::default(),
        labels: FxHashMap::default(),
        groups: FxHashMap::default(),
        halts: Vec::new(),
        warnings: Vec::new(),
    };
    translation.declare_agents()?;
    translation.protocols()?;
    translation.labels()?;
    translation.start()?;
    translation.groups()?;
    translation.rules()?;
    translation.formulas(&mut cursor)?;
    Ok((translation.draft, translation.warnings))
}

fn declare<K: std::hash::Hash + Eq>(
    names: &mut FxHashMap<K, usize>,
    key: K,
    name: Word<'_>,
    index: usize,
) -> Result<()> {
    names.insert(key, index).map_or(Ok(()), |_| Err(Problem::duplicate(name)))
}

impl<'a> Translation<'a> {
    fn declare_agents(&mut self) -> Result<()> {
        for (index, agent) in self.model.agents.iter().enumerate() {
            declare(&mut self.agents, agent.name.text, agent.name, index)?;
            self.draft
                .agents
                .push(Player { name: agent.name.text.to_owned(), actions: Vec::new() });
            for variable in &agent.variables {
                declare(
                    &mut self.variables,
                    (index, variable.name.text),
                    variable.name,
                    self.draft.variables.len(),
                )?;
                let domain = match &variable.ty {
                    Type::Boolean => Domain::Truth,
                    Type::Range(low, high) => {
                        Domain::Range(Term::number(*low), Term::number(*high))
                    }
                    Type::Values(names) => {
                        let values = names
                            .iter()
                            .map(|name| self.draft.values.insert_full(name.text.to_owned()).0);
                        Domain::Values(
                            values.collect::<indexmap::IndexSet<_>>().into_iter().collect(),
                        )
                    }
                };
                let name = Owned::new(Some(agent.name.text), variable.name.text);
                self.draft.variables.push(Variable {
                    comment: variable.comment.clone(),
                    name,
                    each: None,
                    domain,
                });
            }
        }
        Ok(())
    }

    fn agent(&self, name: Word<'_>) -> Result<usize> {
        self.agents
            .get(name.text)
            .copied()
            .ok_or_else(|| Problem::unknown("agent", name, self.agents.keys().copied()))
    }

    fn action(&mut self, agent: usize, name: Word<'_>) -> Result<usize> {
        let agent = &self.model.agents[agent];
        if !agent.actions.contains(name.text) {
            return Err(Problem::unknown(
                &format!("action of `{}`", agent.name.text),
                name,
                agent.actions.iter().copied(),
            ));
        }
        Ok(self.draft.actions.insert_full(name.text.to_owned()).0)
    }

    fn protocols(&mut self) -> Result<()> {
        for (index, agent) in self.model.agents.iter().enumerate() {
            if agent.protocol.is_empty() {
                self.offer_everything(index);
            }
            let mut earlier = Vec::new();
            for line in &agent.protocol {
                let condition = match &line.condition {
                    Some(condition) => self.condition(condition, Site::State(Some(index)))?,
                    None => Term::any(earlier.clone()).not(),
                };
                earlier.push(condition.clone());
                let actions = line
                    .actions
                    .iter()
                    .map(|&name| self.action(index, name))
                    .collect::<Result<_>>()?;
                // A line that can never apply would only be noise.
                if self.effort.may_hold(&self.draft, &[&condition], None) {
                    self.draft.offer(actions, Party::One(index), condition);
                }
            }
        }
        Ok(())
    }

    /// With no protocol, MCMAS allows every pattern of the bits that number the actions. Unless
    /// there are just as many actions, that includes one that is none of them.
    fn offer_everything(&mut self, agent: usize) {
        let declared = &self.model.agents[agent].actions;
        let mut names: Vec<_> = declared.iter().map(|&name| name.to_owned()).collect();
        if names.len() == 1 || !(names.is_empty() || names.len().is_power_of_two()) {
            let mut spare = "none_of_these".to_owned();
            while declared.contains(&*spare) {
                spare.push('_');
            }
            names.push(spare);
        }
        let actions =
            names.into_iter().map(|name| self.draft.actions.insert_full(name).0).collect();
        self.draft.offer(actions, Party::One(agent), Term::truth(true));
    }

    fn labels(&mut self) -> Result<()> {
        for proposition in &self.model.propositions {
            declare(
                &mut self.labels,
                proposition.name.text,
                proposition.name,
                self.draft.labels.len(),
            )?;
            let condition = self.condition(&proposition.condition, Site::State(None))?;
            let name = Owned::new(None, proposition.name.text);
            self.draft.labels.push(Label {
                comment: proposition.comment.clone(),
                name,
                each: None,
                condition,
            });
        }
        for (index, agent) in self.model.agents.iter().enumerate() {
            if agent.red_states.is_some() {
                self.colour(index, "RedStates")?;
                self.colour(index, "GreenStates")?;
            }
        }
        Ok(())
    }

    /// The label for an agent's `RedStates` or `GreenStates`, which is added if it is new.
    fn colour(&mut self, agent: usize, colour: &str) -> Result<usize> {
        let declared = &self.model.agents[agent];
        let name = format!("{}_{colour}", declared.name.text);
        let added = self.labels.len()..self.draft.labels.len();
        if let Some(label) =
            added.into_iter().find(|&label| self.draft.labels[label].name.name == name)
        {
            return Ok(label);
        }
        let is_red = match &declared.red_states {
            Some(condition) => self.condition(condition, Site::State(Some(agent)))?,
            None => Term::truth(false),
        };
        let condition = if colour == "RedStates" { is_red } else { is_red.not() };
        self.draft.labels.push(Label {
            comment: Vec::new(),
            name: Owned::new(None, &name),
            each: None,
            condition,
        });
        Ok(self.draft.labels.len() - 1)
    }

    /// The parts of `InitStates` that fix a variable become entries, so that no other value is tried.
    fn start(&mut self) -> Result<()> {
        let condition = self.condition(&self.model.start, Site::State(None))?;
        if !self.effort.may_hold(&self.draft, &[&condition], None) {
            return Err(Problem::new(
                self.model.start.span,
                "no state meets this condition, so the model has no initial state",
            ));
        }
        let mut fixed = std::collections::BTreeMap::new();
        let mut rest = Vec::new();
        for part in condition.row(Operator::And) {
            let (subject, value) = match (part.operator(), part.operands()) {
                (Some(Operator::Equal), [subject, value]) => (subject, value.clone()),
                (Some(Operator::Not), [subject]) => (subject, Term::truth(false)),
                _ => (part, Term::truth(true)),
            };
            match (&subject.kind, &value.kind) {
                (
                    Kind::Variable(variable, _),
                    Kind::Number(_) | Kind::Truth(_) | Kind::Value(_),
                ) if !fixed.contains_key(variable) => {
                    fixed.insert(*variable, value);
                }
                _ => rest.push(part.clone()),
            }
        }
        self.draft.start = fixed.into_iter().collect();
        self.draft.start_condition = Some(Term::all(rest));
        Ok(())
    }

    fn groups(&mut self) -> Result<()> {
        for (name, members) in &self.model.groups {
            declare(&mut self.groups, name.text, *name, self.draft.coalitions.len())?;
            let members = members
                .iter()
                .map(|&member| self.agent(member))
                .collect::<Result<indexmap::IndexSet<_>>>()?;
            self.draft.coalitions.push(Coalition {
                name: name.text.to_owned(),
                members: members.into_iter().collect(),
            });
        }
        Ok(())
    }

    /// A state here always has a successor, so where MCMAS has none, play goes to a sink.
    fn rules(&mut self) -> Result<()> {
        let with_protocol = (0..self.model.agents.len())
            .filter(|&agent| !self.model.agents[agent].protocol.is_empty());
        let is_stuck = with_protocol.map(|agent| self.draft.can_act(Party::One(agent)).not());
        let is_deadlocked =
            Term::any(is_stuck.filter(|it| self.effort.may_hold(&self.draft, &[it], None)));
        let (step, is_blocked) = self.evolution()?;
        let mut halts = vec![(Halt::Deadlock, is_deadlocked), (Halt::Blocked, is_blocked)];
        halts.retain(|(_, condition)| !condition.is(false));
        if !halts.is_empty() {
            let mut trial = self.draft.clone();
            add_rules(&mut trial, &halts, step.clone());
            trial.checks = (0..halts.len()).map(Formula::At).map(never).collect();
            let mut is_avoided = (self.prover)(&crate::print::unformatted(trial)?).into_iter();
            halts.retain(|_| is_avoided.next() != Some(true));
        }
        add_rules(&mut self.draft, &halts, step);
        self.halts = halts.into_iter().map(|(halt, _)| halt).collect();
        Ok(())
    }
}

/// That no play comes to a state where the formula holds.
fn never(formula: Formula) -> Check {
    let nobody = Ability { who: Who::Agents(Vec::new()), is_dual: false };
    let formula = Formula::Ability(nobody, Temporal::Always, vec![Formula::Not(Box::new(formula))]);
    Check { comment: Vec::new(), name: None, formula: Some(formula) }
}

fn add_rules(draft: &mut Draft, halts: &[(Halt, Term)], step: Rule) {
    for (halt, guard) in halts {
        let (name, when) = match halt {
            Halt::Deadlock => ("deadlock", "a protocol offers no action"),
            Halt::Blocked => ("blocked", "a variable would leave its range"),
        };
        let comment = vec![
            format!("In MCMAS a path ends where {when}."),
            "The checks give this state the verdicts that keep their meaning.".to_owned(),
        ];
        draft.rules.push(Rule {
            comment: Vec::new(),
            guard: guard.clone(),
            target: Target::Sink(draft.sinks.len()),
        });
        draft.sinks.push(Sink { comment, name });
    }
    draft.rules.push(step);
}
