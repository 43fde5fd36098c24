//! The lines of `Evolution` as one rule.
//!
//! Each agent, or under single assignment each variable, follows any one of its lines that is
//! enabled. Lines that are never enabled together share a *pick*. Each pick puts its own lines first,
//! so that every enabled line is taken under some pick, and chance chooses the pick.

use indexmap::IndexMap;
use nchatl_syntax::Span;

use super::Translation;
use super::parser::EvolutionLine;
use super::terms::Site;
use crate::draft::{Assignment, Coalition, Domain, Party, Player, Rule, Target};
use crate::expression::{Expression, Form, Path};
use crate::problem::{Problem, Result};
use crate::term::{Agent, Kind, Operator, Sort, Term};

/// Each pair of lines is compared.
const MAX_LINES: usize = 2000;

/// Chance is written as `a | b` if that takes no more entries in all; otherwise agents play it.
const MOST_ENTRIES: usize = 100;

/// A longer chain of choices is halved, to stay within the limit on nesting.
const LONGEST_CHAIN: usize = 64;

struct Line {
    span: Span,
    condition: Term,
    assignments: IndexMap<usize, Term>,
    /// The condition under which every value is in its variable's range, given that the line is enabled.
    fits: Term,
    /// The other lines that may be enabled with it, and would do something else.
    rivals: Vec<usize>,
    pick: usize,
}

/// The lines among which one choice is made.
struct Chooser {
    name: String,
    lines: Vec<Line>,
    picks: usize,
}

impl Line {
    /// A line that would leave a range gives no successor, and so leaves the step to its rivals.
    fn is_taken(&self) -> Term {
        match self.rivals.is_empty() {
            true => self.condition.clone(),
            false => Term::all([self.condition.clone(), self.fits.clone()]),
        }
    }
}

/// The value of the first case that holds, and else `otherwise`.
fn chain(cases: &[(Term, Term)], otherwise: Term) -> Term {
    if cases.len() > LONGEST_CHAIN {
        let (first, second) = cases.split_at(cases.len() / 2);
        let is_in_first = Term::any(first.iter().map(|(condition, _)| condition.clone()));
        return Term::choice(
            is_in_first,
            chain(first, otherwise.clone()),
            chain(second, otherwise),
        );
    }
    cases.iter().rev().fold(otherwise, |rest, (condition, value)| {
        Term::choice(condition.clone(), value.clone(), rest)
    })
}

impl Chooser {
    /// No enabled line leads anywhere, although there is one.
    fn is_blocked(&self) -> Term {
        Term::any(self.lines.iter().map(|line| {
            let rivals = line.rivals.iter().map(|&rival| self.lines[rival].is_taken().not());
            Term::all([line.condition.clone(), line.fits.not()].into_iter().chain(rivals))
        }))
    }

    /// `is_picked` gives the condition under which a pick other than the first is made.
    fn updates(
        &self,
        old: &dyn Fn(usize) -> Term,
        is_picked: &dyn Fn(usize) -> Term,
    ) -> Vec<Assignment> {
        let mut order: Vec<_> = (self.lines.iter().filter(|line| line.pick > 0))
            .map(|line| (Term::all([is_picked(line.pick), line.is_taken()]), line))
            .filter(|(condition, _)| !condition.is(false))
            .collect();
        let mut rest: Vec<_> = self
            .lines
            .iter()
            .filter(|line| line.pick == 0 || !is_picked(line.pick).is(true))
            .collect();
        rest.sort_by_key(|line| line.pick);
        order.extend(rest.into_iter().map(|line| (line.is_taken(), line)));
        let variables: std::collections::BTreeSet<_> =
            self.lines.iter().flat_map(|it| it.assignments.keys().copied()).collect();
        variables
            .into_iter()
            .map(|variable| (variable, self.value(variable, old(variable), &order)))
            .collect()
    }

    fn value(&self, variable: usize, old: Term, order: &[(Term, &Line)]) -> Term {
        // Lines of one pick exclude each other, so those that give the same value make one case.
        let mut cases = Vec::new();
        for run in order.chunk_by(|(_, one), (_, other)| one.pick == other.pick) {
            let mut by_value = IndexMap::<Term, Vec<Term>>::new();
            for (condition, line) in run {
                let shields = || {
                    line.rivals
                        .iter()
                        .any(|&rival| self.lines[rival].assignments.contains_key(&variable))
                };
                let value = line
                    .assignments
                    .get(&variable)
                    .cloned()
                    .or_else(|| shields().then(|| old.clone()));
                if let Some(value) = value {
                    by_value.entry(value).or_default().push(condition.clone());
                }
            }
            cases.extend(
                by_value.into_iter().map(|(value, conditions)| (Term::any(conditions), value)),
            );
        }
        chain(&cases, old)
    }
}

impl<'a> Translation<'a> {
    /// The rule, and the condition under which the step has no successor.
    pub(super) fn evolution(&mut self) -> Result<(Rule, Term)> {
        let choosers = self.choosers()?;
        let is_blocked = Term::any(choosers.iter().map(Chooser::is_blocked));
        let combinations =
            choosers.iter().fold(1, |product: usize, it| product.saturating_mul(it.picks));
        let is_written_out = combinations <= 2
            || combinations.saturating_mul(self.draft.variables.len()) <= MOST_ENTRIES;
        let (alternatives, comment) = match is_written_out {
            true => (
                (0..combinations)
                    .map(|it| self.alternative(&choosers, it))
                    .collect::<indexmap::IndexSet<_>>()
                    .into_iter()
                    .collect(),
                "Where several lines of an `Evolution` are enabled, chance picks one.",
            ),
            false => (
                vec![self.with_picking_agents(&choosers)],
                "Where several lines of an `Evolution` are enabled, a `chance_` agent picks one. So write `players` for `all`.",
            ),
        };
        let comment = (combinations > 1).then(|| comment.to_owned()).into_iter().collect();
        Ok((
            Rule { comment, guard: Term::truth(true), target: Target::Updates(alternatives) },
            is_blocked,
        ))
    }

    /// The digits of `combination` are the choosers' picks.
    fn alternative(&self, choosers: &[Chooser], mut combination: usize) -> Vec<Assignment> {
        let mut updates = Vec::new();
        for chooser in choosers {
            let picked = combination % chooser.picks;
            combination /= chooser.picks;
            updates.extend(
                chooser.updates(&|it| self.draft.variable(it, None), &|pick| {
                    Term::truth(pick == picked)
                }),
            );
        }
        updates
    }

    /// An agent that is in no group works against every coalition, as chance does.
    fn with_picking_agents(&mut self, choosers: &[Chooser]) -> Vec<Assignment> {
        let members = (0..self.draft.agents.len()).collect();
        self.draft.coalitions.push(Coalition { name: "players".to_owned(), members });
        let mut updates = Vec::new();
        for chooser in choosers {
            let agent = self.draft.agents.len();
            let mut actions = Vec::new();
            if chooser.picks > 1 {
                self.draft
                    .agents
                    .push(Player { name: format!("chance_{}", chooser.name), actions: Vec::new() });
                actions.extend(
                    (1..=chooser.picks)
                        .map(|pick| self.draft.actions.insert_full(format!("pick{pick}")).0),
                );
                self.draft.offer(actions.clone(), Party::One(agent), Term::truth(true));
            }
            let is_picked = |pick: usize| {
                Term::new(Sort::Truth, Kind::Plays(actions[pick], Agent::Named(agent)))
            };
            updates.extend(chooser.updates(&|it| self.draft.variable(it, None), &is_picked));
        }
        updates
    }

    fn choosers(&mut self) -> Result<Vec<Chooser>> {
        let mut choosers = Vec::new();
        for (index, agent) in self.model.agents.iter().enumerate() {
            let mut by_variable = IndexMap::<Option<usize>, Vec<Line>>::new();
            for written in &agent.evolution {
                let line = self.line(index, written)?;
                if self.model.is_single_assignment && line.assignments.len() > 1 {
                    return Err(Problem::new(
                        line.span,
                        "with `SingleAssignment`, a line assigns one variable",
                    ));
                }
                let variable = line
                    .assignments
                    .keys()
                    .next()
                    .copied()
                    .filter(|_| self.model.is_single_assignment);
                if self.effort.may_hold(&self.draft, &[&line.condition], None) {
                    by_variable.entry(variable).or_default().push(line);
                }
            }
            for (variable, lines) in by_variable {
                let variable = variable
                    .map(|variable| format!("_{}", self.draft.variables[variable].name.name));
                choosers.push(self.chooser(
                    format!("{}{}", agent.name.text, variable.unwrap_or_default()),
                    lines,
                )?);
            }
        }
        Ok(choosers)
    }

    fn chooser(&self, name: String, mut lines: Vec<Line>) -> Result<Chooser> {
        if let Some(line) = lines.get(MAX_LINES) {
            return Err(Problem::new(
                line.span,
                format!("this `Evolution` has more lines than the limit of {MAX_LINES}"),
            ));
        }
        for later in 0..lines.len() {
            for earlier in 0..later {
                let conditions = [&lines[earlier].condition, &lines[later].condition];
                if lines[earlier].assignments != lines[later].assignments
                    && self.effort.may_hold(&self.draft, &conditions, None)
                {
                    lines[earlier].rivals.push(later);
                    lines[later].rivals.push(earlier);
                }
            }
            let used: rustc_hash::FxHashSet<_> =
                lines[later].rivals.iter().map(|&rival| lines[rival].pick).collect();
            lines[later].pick = (0..).find(|pick| !used.contains(pick)).unwrap_or_default();
        }
        Ok(Chooser {
            name,
            picks: lines.iter().map(|line| line.pick + 1).max().unwrap_or(1),
            lines,
        })
    }

    fn line(&mut self, agent: usize, written: &EvolutionLine<'a>) -> Result<Line> {
        let mut assignments = IndexMap::new();
        self.add_assignments(agent, &written.assignments, &mut assignments)?;
        let condition = self.condition(&written.condition, Site::Step(agent))?;
        let demands =
            assignments.iter().flat_map(|(&variable, value)| self.demands(variable, value));
        let fits = Term::all(demands.filter(|demand| {
            self.effort.may_hold(&self.draft, &[&condition, &demand.not()], None)
        }));
        Ok(Line {
            span: written.assignments.span,
            condition,
            assignments,
            fits,
            rivals: Vec::new(),
            pick: 0,
        })
    }

    fn add_assignments(
        &mut self,
        agent: usize,
        written: &Expression<'a>,
        assignments: &mut IndexMap<usize, Term>,
    ) -> Result<()> {
        let malformed = || {
            Problem::new(
                written.span,
                "expected assignments to the agent's own variables, as in `x = 1 and y = 2`",
            )
        };
        let Form::Row(first, rest) = &written.form else { return Err(malformed()) };
        match (&first.form, &rest[..]) {
            (_, [("and", _), ..]) => {
                let mut parts = std::iter::once(&**first).chain(rest.iter().map(|(_, part)| part));
                parts.try_for_each(|part| self.add_assignments(agent, part, assignments))
            }
            (Form::Name(Path { owner: None, name }), [("=", value)]) => {
                let variable = self.variable(agent, *name)?;
                let value = self.counterpart(
                    value,
                    &self.draft.variable(variable, None),
                    Site::State(Some(agent)),
                )?;
                match assignments.insert(variable, value.clone()) {
                    Some(earlier) if earlier != value => Err(Problem::new(
                        name.span,
                        format!("this line assigns `{}` twice", name.text),
                    )),
                    _ => Ok(()),
                }
            }
            _ => Err(malformed()),
        }
    }

    /// What must hold for the variable to be able to take the value.
    fn demands(&self, variable: usize, value: &Term) -> Vec<Term> {
        let compare = |operator, other: Term| Term::compare(operator, value.clone(), other);
        match &self.draft.variables[variable].domain {
            Domain::Truth => Vec::new(),
            Domain::Values(values) => {
                (self.values_of(value).iter().filter(|it| !values.contains(it)))
                    .map(|&missing| {
                        compare(Operator::Unequal, Term::new(Sort::Value, Kind::Value(missing)))
                    })
                    .collect()
            }
            Domain::Range(low, high) => {
                let mut demands = vec![
                    compare(Operator::AtLeast, low.clone()),
                    compare(Operator::AtMost, high.clone()),
                ];
                if value.any_part(&|kind| matches!(kind, Kind::Apply(Operator::Ratio, _))) {
                    demands.push(compare(
                        Operator::Equal,
                        Term::arithmetic(Operator::Floor, vec![value.clone()]),
                    ));
                }
                demands
            }
        }
    }
}
