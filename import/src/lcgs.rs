//! CGAAL's LCGS, with formulas from its `.atl` files.

mod formulas;
mod parser;
mod plan;
mod references;
mod terms;

use rustc_hash::FxHashMap;

use crate::Source;
use crate::bounds::{self, Effort};
use crate::draft::{
    Check, Coalition, Constant, Domain, Draft, Label, Owned, Party, Player, Rule, Target, Variable,
};
use crate::problem::{Problem, Result};
use crate::term::Kind;
use crate::term::{Operator, Sort, Term};
use crate::tokens::Word;
use parser::{Declaration, Model, Named};
use plan::{Plan, Unit};
use terms::{Reads, Site};

/// What a name stands for. The indices are into the draft's lists.
#[derive(Clone, Copy)]
enum Meaning {
    Constant(usize),
    Variable(usize),
    Label(usize),
    Action(usize),
}

/// Why an attempt at a translation ended.
enum Setback {
    Wrong(Problem),
    /// The players of this unit differ in more than tables can say.
    Irregular(usize),
    /// These variables were taken for truth values, but are numbers.
    Numeric(Vec<usize>),
}

impl From<Problem> for Setback {
    fn from(problem: Problem) -> Setback {
        Setback::Wrong(problem)
    }
}

type Attempt<T> = std::result::Result<T, Setback>;

struct Translation<'a> {
    model: &'a Model<'a>,
    plan: &'a Plan<'a>,
    draft: Draft,
    /// By the unit that declares it, or `None` for the model itself.
    meanings: FxHashMap<(Option<usize>, &'a str), Meaning>,
    /// For each unit of several players, its coalition.
    coalitions: Vec<Option<usize>>,
    /// By the unit, the name that its players relabel, and whether it stands for a player.
    tables: FxHashMap<(usize, &'a str, bool), usize>,
    /// How many parts of expressions all attempts have translated.
    parts: &'a std::cell::Cell<usize>,
}

pub(crate) fn translate(text: &str, formulas: &[Source<'_>]) -> Result<(Draft, Vec<Problem>)> {
    let model = parser::parse(text)?;
    let mut plan = Plan::new(&model)?;
    let parts = std::cell::Cell::new(0);
    loop {
        let mut translation = Translation {
            model: &model,
            plan: &plan,
            draft: Draft { header: model.header.clone(), ..Draft::default() },
            meanings: FxHashMap::default(),
            coalitions: Vec::new(),
            tables: FxHashMap::default(),
            parts: &parts,
        };
        match translation.game() {
            Ok(()) => {
                for (file, source) in (1..).zip(formulas) {
                    let (comment, formula) =
                        translation.formula(source.text).map_err(|it| it.in_file(file))?;
                    let name = Some(source.name.to_owned());
                    translation.draft.checks.push(Check { comment, name, formula: Some(formula) });
                }
                return Ok((translation.draft, Vec::new()));
            }
            Err(Setback::Wrong(problem)) => return Err(problem),
            Err(Setback::Irregular(unit)) => plan.split(unit),
            Err(Setback::Numeric(variables)) => plan.numeric.extend(variables),
        }
    }
}

impl<'a> Translation<'a> {
    fn game(&mut self) -> Attempt<()> {
        self.declare_players();
        let model = self.model;
        let plan = self.plan;
        // The model's own declarations, and then each unit's.
        let scopes = || {
            let units = plan
                .units
                .iter()
                .enumerate()
                .map(|(unit, it)| (Some(unit), &it.template.declarations));
            std::iter::once((None, &model.declarations))
                .chain(units)
                .flat_map(|(unit, all)| all.iter().map(move |it| (unit, it)))
        };
        for (unit, named) in
            scopes().filter(|(_, it)| matches!(it.declaration, Declaration::Constant(_)))
        {
            self.within(unit, |it| it.declare(unit, named))?;
        }
        for (unit, named) in
            scopes().filter(|(_, it)| !matches!(it.declaration, Declaration::Constant(_)))
        {
            self.within(unit, |it| it.declare(unit, named))?;
        }
        for (unit, named) in scopes() {
            self.within(unit, |it| it.define_condition(unit, named))?;
        }
        let mut updates = Vec::new();
        for (unit, named) in scopes() {
            updates.extend(self.within(unit, |it| it.update(unit, named))?);
        }
        let is_numeric = |(variable, value): &&(usize, Term)| {
            matches!(self.draft.variables[*variable].domain, Domain::Truth)
                && value.sort != Sort::Truth
        };
        let numeric: Vec<_> =
            updates.iter().filter(is_numeric).map(|(variable, _)| *variable).collect();
        if !numeric.is_empty() {
            return Err(Setback::Numeric(numeric));
        }
        let guard = self.everyone_can_act();
        let comment = (!guard.is(true)).then(|| "In LCGS every player must have an action, so a state where one has none is an error.".to_owned());
        self.draft.rules.push(Rule {
            comment: comment.into_iter().collect(),
            guard,
            target: Target::Updates(vec![updates]),
        });
        Ok(())
    }

    /// What is an error for several players at once may be none for each alone, such as a name in
    /// a branch that a constant rules out.
    fn within<T>(
        &mut self,
        unit: Option<usize>,
        work: impl FnOnce(&mut Self) -> Attempt<T>,
    ) -> Attempt<T> {
        work(self).map_err(|setback| match (setback, unit) {
            (Setback::Wrong(_), Some(unit))
                if self.plan.units[unit].members.len() > 1 && !self.is_too_large() =>
            {
                Setback::Irregular(unit)
            }
            (setback, _) => setback,
        })
    }

    fn declare_players(&mut self) {
        let players = self.model.players.iter();
        self.draft.agents = players
            .map(|it| Player { name: it.name.text.to_owned(), actions: Vec::new() })
            .collect();
        // A spec must have an agent.
        if self.draft.agents.is_empty() {
            self.draft.agents.push(Player { name: "nobody".to_owned(), actions: Vec::new() });
        }
        for Unit { template, members } in &self.plan.units {
            self.coalitions.push((members.len() > 1).then(|| {
                self.draft.coalitions.push(Coalition {
                    name: template.name.text.to_owned(),
                    members: members.clone(),
                });
                self.draft.coalitions.len() - 1
            }));
        }
    }

    fn each(&self, unit: Option<usize>) -> Option<usize> {
        self.coalitions[unit?]
    }

    fn party(&self, unit: usize) -> Party {
        self.coalitions[unit].map_or(Party::One(self.plan.units[unit].members[0]), Party::Each)
    }

    fn owned(&self, unit: Option<usize>, name: &str) -> Owned {
        let owner = unit.map(|unit| match &self.plan.units[unit] {
            Unit { members, .. } if members.len() == 1 => self.model.players[members[0]].name.text,
            Unit { template, .. } => template.name.text,
        });
        Owned::new(owner, name)
    }

    /// The agents to evaluate one of the unit's terms for.
    fn members(&self, unit: Option<usize>) -> Vec<Option<usize>> {
        unit.map_or(vec![None], |unit| {
            self.plan.units[unit].members.iter().copied().map(Some).collect()
        })
    }

    fn declare(&mut self, unit: Option<usize>, named: &'a Named<'a>) -> Attempt<()> {
        let name = self.relabelled_name(unit, named.name)?;
        let comment = named.comment.clone();
        let site = Site::new(unit, Reads::Constants);
        let meaning = match &named.declaration {
            Declaration::Constant(expression) => {
                let term = self.number(expression, site)?;
                let value = self.value_of(&term, None, expression.span)?;
                self.draft.constants.push(Constant {
                    comment,
                    name: name.text.to_owned(),
                    term,
                    value,
                });
                Meaning::Constant(self.draft.constants.len() - 1)
            }
            Declaration::Label(_) => {
                let name = self.owned(unit, name.text);
                self.draft.labels.push(Label {
                    comment,
                    name,
                    each: self.each(unit),
                    condition: Term::truth(true),
                });
                Meaning::Label(self.draft.labels.len() - 1)
            }
            Declaration::Action(_) => {
                Meaning::Action(self.draft.actions.insert_full(name.text.to_owned()).0)
            }
            Declaration::Variable(variable) => {
                Meaning::Variable(self.declare_variable(unit, name, variable, comment)?)
            }
        };
        let is_player = unit.is_none() && self.plan.players.contains_key(name.text);
        if self.meanings.insert((unit, name.text), meaning).is_some() || is_player {
            return Err(Problem::duplicate(name).into());
        }
        Ok(())
    }

    fn declare_variable(
        &mut self,
        unit: Option<usize>,
        name: Word<'a>,
        variable: &'a parser::Variable<'a>,
        comment: Vec<String>,
    ) -> Attempt<usize> {
        let site = Site::new(unit, Reads::Constants);
        let low = self.number(&variable.low, site)?;
        let high = self.number(&variable.high, site)?;
        let start = self.number(&variable.start, site)?;
        for member in self.members(unit) {
            let least = self.value_of(&low, member, variable.low.span)?;
            let greatest = self.value_of(&high, member, variable.high.span)?;
            let value = self.value_of(&start, member, variable.start.span)?;
            if !(least..=greatest).contains(&value) {
                let message = format!(
                    "`{}` starts at {value}, outside its range {least}..{greatest}",
                    name.text
                );
                return Err(Problem::new(variable.start.span, message).into());
            }
        }
        let index = self.draft.variables.len();
        let is_truth = low.kind == Kind::Number(0)
            && high.kind == Kind::Number(1)
            && !self.plan.numeric.contains(&index);
        let domain = if is_truth { Domain::Truth } else { Domain::Range(low, high) };
        let name = self.owned(unit, name.text);
        self.draft.variables.push(Variable { comment, name, each: self.each(unit), domain });
        self.draft.start.push((index, if is_truth { terms::as_truth(start) } else { start }));
        Ok(index)
    }

    fn value_of(&self, term: &Term, own: Option<usize>, span: nchatl_syntax::Span) -> Result<i64> {
        let value =
            bounds::value(&self.draft, term, own).filter(|&value| i32::try_from(value).is_ok());
        value.ok_or_else(|| {
            Problem::new(span, "this divides by zero, or does not fit the language's 32 bits")
        })
    }

    fn meaning_of(&self, unit: Option<usize>, named: &'a Named<'a>) -> Attempt<Meaning> {
        Ok(self.meanings[&(unit, self.relabelled_name(unit, named.name)?.text)])
    }

    fn define_condition(&mut self, unit: Option<usize>, named: &'a Named<'a>) -> Attempt<()> {
        let (Declaration::Label(condition) | Declaration::Action(condition)) = &named.declaration
        else {
            return Ok(());
        };
        let condition = terms::as_truth(self.term(condition, Site::new(unit, Reads::State))?);
        match (self.meaning_of(unit, named)?, unit) {
            (Meaning::Label(label), _) => self.draft.labels[label].condition = condition,
            (Meaning::Action(action), Some(unit)) => {
                self.draft.offer(vec![action], self.party(unit), condition)
            }
            _ => {}
        }
        Ok(())
    }

    fn update(
        &mut self,
        unit: Option<usize>,
        named: &'a Named<'a>,
    ) -> Attempt<Option<(usize, Term)>> {
        let (Declaration::Variable(declared), Meaning::Variable(variable)) =
            (&named.declaration, self.meaning_of(unit, named)?)
        else {
            return Ok(None);
        };
        let value = self.term(&declared.update, Site::new(unit, Reads::Actions))?;
        let value = match self.draft.variables[variable].domain {
            Domain::Truth => terms::as_bit(&value).unwrap_or(value),
            _ => terms::as_number(value),
        };
        Ok(Some((variable, value)))
    }

    /// Here an agent that is offered nothing would have a nameless action, which LCGS does not know.
    fn everyone_can_act(&self) -> Term {
        let effort = Effort::new();
        Term::all((0..self.plan.units.len()).filter_map(|unit| {
            let can_act = self.draft.can_act(self.party(unit));
            let is_stuck = can_act.not();
            let may_be_stuck = self
                .members(Some(unit))
                .into_iter()
                .any(|own| effort.may_hold(&self.draft, &[&is_stuck], own));
            may_be_stuck.then(|| match self.coalitions[unit] {
                Some(coalition) => {
                    Term::new(Sort::Truth, Kind::Apply(Operator::ForAll(coalition), vec![can_act]))
                }
                None => can_act,
            })
        }))
    }
}
