//! What a name in an expression stands for, after the relabelling of the players at hand.

use super::terms::{Reads, Site};
use super::{Attempt, Meaning, Setback, Translation};
use crate::draft::Table;
use crate::expression::{Expression, Form, Path};
use crate::problem::Problem;
use crate::term::{Agent, Kind, Sort, Term};
use crate::tokens::Word;

/// The name that a relabelling puts where only a name can stand.
fn replacement<'a>(expression: &Expression<'a>, replaced: Word<'_>) -> Attempt<Word<'a>> {
    match expression.form {
        Form::Name(Path { owner: None, name }) => Ok(name),
        _ => {
            let message = format!(
                "the template uses `{}` where only a name can stand, so it must be relabelled to a name",
                replaced.text
            );
            Err(Problem::new(expression.span, message).into())
        }
    }
}

impl<'a> Translation<'a> {
    /// For each player of the unit, what it relabels the name to. Empty if none does.
    fn relabellings(&self, unit: Option<usize>, name: &str) -> Attempt<Vec<&'a Expression<'a>>> {
        let Some(unit) = unit else { return Ok(Vec::new()) };
        let members = &self.plan.units[unit].members;
        let cases: Vec<_> = members
            .iter()
            .filter_map(|&member| self.model.players[member].relabelling.get(name))
            .collect();
        if cases.is_empty() || cases.len() == members.len() {
            Ok(cases)
        } else {
            Err(Setback::Irregular(unit))
        }
    }

    fn relabelled_names(&self, unit: Option<usize>, name: Word<'a>) -> Attempt<Vec<Word<'a>>> {
        let cases = self.relabellings(unit, name.text)?;
        if cases.is_empty() {
            Ok(vec![name])
        } else {
            cases.into_iter().map(|case| replacement(case, name)).collect()
        }
    }

    /// The name of a declaration, on which all the unit's players must agree.
    pub(super) fn relabelled_name(&self, unit: Option<usize>, name: Word<'a>) -> Attempt<Word<'a>> {
        let names = self.relabelled_names(unit, name)?;
        match unit {
            Some(unit) if names.iter().any(|it| it.text != names[0].text) => {
                Err(Setback::Irregular(unit))
            }
            _ => Ok(names[0]),
        }
    }

    pub(super) fn player(&self, name: Word<'_>) -> crate::problem::Result<usize> {
        let players = &self.plan.players;
        players
            .get(name.text)
            .copied()
            .ok_or_else(|| Problem::unknown("player", name, players.keys().copied()))
    }

    pub(super) fn declared_in(&self, unit: Option<usize>) -> impl Iterator<Item = &'a str> {
        self.meanings.keys().filter(move |(owner, _)| *owner == unit).map(|(_, name)| *name)
    }

    pub(super) fn reference(
        &mut self,
        Path { owner, name }: Path<'a>,
        site: Site,
    ) -> Attempt<Term> {
        let relabelling_unit = site.unit.filter(|_| site.is_relabelled);
        let Some(owner) = owner else {
            return match (&self.relabellings(relabelling_unit, name.text)?[..], site.unit) {
                ([only], _) => self.term(only, Site { is_relabelled: false, ..site }),
                (cases @ [_, ..], Some(unit)) => self.argument(unit, name.text, cases),
                _ => self.bare(name, site),
            };
        };
        let name = self.relabelled_name(relabelling_unit, name)?;
        let players =
            self.relabelled_names(relabelling_unit, owner)?.into_iter().map(|it| self.player(it));
        let players = players.collect::<Result<Vec<_>, _>>()?;
        let unit = self.plan.unit_of[players[0]];
        let agent = match relabelling_unit {
            Some(here) if players.iter().any(|&player| player != players[0]) => {
                if players.iter().any(|&player| self.plan.unit_of[player] != unit) {
                    return Err(Setback::Irregular(here));
                }
                self.agent_among(here, owner.text, &players)
            }
            _ => Agent::Named(players[0]),
        };
        match self.meanings.get(&(Some(unit), name.text)) {
            Some(&meaning) => self.read(meaning, name, Some(agent), site.reads),
            None if site.reads == Reads::Constants => Err(only_constants(name).into()),
            None => {
                let what =
                    format!("variable or action of `{}`", self.model.players[players[0]].name.text);
                Err(Problem::unknown(&what, name, self.declared_in(Some(unit))).into())
            }
        }
    }

    /// A player's own declaration hides the model's.
    fn bare(&self, name: Word<'a>, site: Site) -> Attempt<Term> {
        let own = site.unit.map(|unit| match &self.plan.units[unit].members[..] {
            [only] => Agent::Named(*only),
            _ => Agent::Own,
        });
        let find = |unit| self.meanings.get(&(unit, name.text));
        match find(site.unit).or_else(|| find(None)) {
            Some(&meaning) => self.read(meaning, name, own, site.reads),
            None if self.plan.players.contains_key(name.text) => Err(Problem::new(
                name.span,
                format!("`{}` is a player, and has no value", name.text),
            )
            .into()),
            None => {
                let what = if site.reads == Reads::Constants {
                    "earlier constant"
                } else {
                    "constant, variable or action"
                };
                Err(Problem::unknown(
                    what,
                    name,
                    self.declared_in(site.unit).chain(self.declared_in(None)),
                )
                .into())
            }
        }
    }

    fn read(
        &self,
        meaning: Meaning,
        name: Word<'_>,
        agent: Option<Agent>,
        reads: Reads,
    ) -> Attempt<Term> {
        let refuse =
            |why: &str| Err(Problem::new(name.span, format!("`{}` is {why}", name.text)).into());
        match (meaning, agent) {
            (Meaning::Constant(constant), _) => {
                Ok(Term::new(Sort::Number, Kind::Constant(constant)))
            }
            _ if reads == Reads::Constants => Err(only_constants(name).into()),
            (Meaning::Variable(variable), _) => Ok(self.draft.variable(
                variable,
                agent.filter(|_| self.draft.variables[variable].each.is_some()),
            )),
            (Meaning::Action(action), Some(agent)) if reads == Reads::Actions => {
                // An action that is never offered is not in the spec.
                let is_offered =
                    self.draft.agents.iter().any(|it| it.actions.binary_search(&action).is_ok());
                Ok(if is_offered {
                    Term::new(Sort::Truth, Kind::Plays(action, agent))
                } else {
                    Term::truth(false)
                })
            }
            (Meaning::Action(_), _) => {
                refuse("an action, which only the update of a variable can read")
            }
            (Meaning::Label(_), _) => refuse("a label, which only a formula can read"),
        }
    }

    /// A name that each of several players relabels to a constant is an entry of a table.
    fn argument(
        &mut self,
        unit: usize,
        name: &'a str,
        cases: &[&'a Expression<'a>],
    ) -> Attempt<Term> {
        let table = match self.tables.get(&(unit, name, false)) {
            Some(&table) => table,
            None => {
                let site = Site { unit: Some(unit), reads: Reads::Constants, is_relabelled: false };
                let entries = cases.iter().map(|case| {
                    let term = self.number(case, site)?;
                    let value = self.value_of(&term, None, case.span)?;
                    Ok((term, value))
                });
                let entries = entries.collect::<Attempt<_>>()?;
                self.add_table((unit, name, false), entries)
            }
        };
        Ok(Term::new(Sort::Number, Kind::Entry(table, Agent::Own)))
    }

    /// The agent that is `players[k]` for the unit's kth member.
    fn agent_among(&mut self, unit: usize, name: &'a str, players: &[usize]) -> Agent {
        if players == self.plan.units[unit].members {
            return Agent::Own;
        }
        let entry = |&player: &usize| (Term::new(Sort::Number, Kind::Agent(player)), player as i64);
        let known = self.tables.get(&(unit, name, true)).copied();
        Agent::Listed(known.unwrap_or_else(|| {
            self.add_table((unit, name, true), players.iter().map(entry).collect())
        }))
    }

    /// Agents outside the unit get a 0 that nothing reads.
    fn add_table(&mut self, key: (usize, &'a str, bool), of_members: Vec<(Term, i64)>) -> usize {
        let (unit, name, _) = key;
        let mut entries = Vec::new();
        for (&member, entry) in self.plan.units[unit].members.iter().zip(of_members) {
            entries.resize(member, (Term::number(0), 0));
            entries.push(entry);
        }
        self.parts.set(self.parts.get() + entries.len());
        self.draft.tables.push(Table { name: self.owned(Some(unit), name), entries });
        self.tables.insert(key, self.draft.tables.len() - 1);
        self.draft.tables.len() - 1
    }
}

fn only_constants(name: Word<'_>) -> Problem {
    Problem::new(
        name.span,
        format!("`{}` is not a constant, and only constants can stand here", name.text),
    )
}
