//! A spec before it has names and a layout: one family of states, and checks on it.
//!
//! The names here are the ones wanted. `names` settles those that clash.

use indexmap::IndexSet;

use crate::formula::Formula;
use crate::term::{Agent, Kind, Sort, Term};
use crate::tokens::Comment;

#[derive(Clone, Default)]
pub(crate) struct Draft {
    pub header: Comment,
    pub constants: Vec<Constant>,
    pub agents: Vec<Player>,
    pub coalitions: Vec<Coalition>,
    pub tables: Vec<Table>,
    pub values: IndexSet<String>,
    pub actions: IndexSet<String>,
    pub variables: Vec<Variable>,
    pub labels: Vec<Label>,
    pub offers: Vec<Offer>,
    pub rules: Vec<Rule>,
    /// States in which play stays once it is there.
    pub sinks: Vec<Sink>,
    /// The initial states have these values, and pass the condition.
    pub start: Vec<Assignment>,
    pub start_condition: Option<Term>,
    pub checks: Vec<Check>,
}

/// A name, and the agent or template that it belongs to.
#[derive(Clone)]
pub(crate) struct Owned {
    pub owner: Option<String>,
    pub name: String,
}

#[derive(Clone)]
pub(crate) struct Constant {
    pub comment: Comment,
    pub name: String,
    pub term: Term,
    pub value: i64,
}

#[derive(Clone)]
pub(crate) struct Player {
    pub name: String,
    /// Every action that it is ever offered, in ascending order.
    pub actions: Vec<usize>,
}

#[derive(Clone)]
pub(crate) struct Coalition {
    pub name: String,
    pub members: Vec<usize>,
}

#[derive(Clone)]
pub(crate) struct Table {
    pub name: Owned,
    /// For each agent, what is written and what it comes to. An agent comes to its index.
    pub entries: Vec<(Term, i64)>,
}

#[derive(Clone)]
pub(crate) enum Domain {
    Truth,
    /// The bounds as they are written, which are constant.
    Range(Term, Term),
    Values(Vec<usize>),
}

#[derive(Clone)]
pub(crate) struct Variable {
    pub comment: Comment,
    pub name: Owned,
    /// For an array, the coalition whose members index it.
    pub each: Option<usize>,
    pub domain: Domain,
}

#[derive(Clone)]
pub(crate) struct Label {
    pub comment: Comment,
    pub name: Owned,
    pub each: Option<usize>,
    pub condition: Term,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Party {
    One(usize),
    /// Each member of this coalition.
    Each(usize),
}

#[derive(Clone)]
pub(crate) struct Offer {
    pub actions: Vec<usize>,
    pub to: Party,
    pub condition: Term,
}

/// A variable and its value. For an array that is each member's, as `Agent::Own`.
pub(crate) type Assignment = (usize, Term);

#[derive(Clone)]
pub(crate) enum Target {
    /// Chance picks one of the lists.
    Updates(Vec<Vec<Assignment>>),
    Sink(usize),
}

#[derive(Clone)]
pub(crate) struct Rule {
    pub comment: Comment,
    pub guard: Term,
    pub target: Target,
}

#[derive(Clone)]
pub(crate) struct Sink {
    pub comment: Comment,
    pub name: &'static str,
}

#[derive(Clone)]
pub(crate) struct Check {
    pub comment: Comment,
    pub name: Option<String>,
    /// `None` if only the comment is left of it.
    pub formula: Option<Formula>,
}

/// What a term of the family belongs to.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    Label(usize),
    Action(usize),
    Variable(usize),
    Guard,
}

impl Owned {
    pub(crate) fn new(owner: Option<&str>, name: &str) -> Owned {
        Owned { owner: owner.map(str::to_owned), name: name.to_owned() }
    }
}

impl Draft {
    pub(crate) fn for_each_term(&mut self, mut visit: impl FnMut(Origin, &mut Term)) {
        for offer in &mut self.offers {
            visit(Origin::Action(offer.actions[0]), &mut offer.condition);
        }
        for (index, label) in self.labels.iter_mut().enumerate() {
            visit(Origin::Label(index), &mut label.condition);
        }
        for rule in &mut self.rules {
            if let Target::Updates(alternatives) = &mut rule.target {
                for (variable, value) in alternatives.iter_mut().flatten() {
                    visit(Origin::Variable(*variable), value);
                }
            }
        }
        for rule in &mut self.rules {
            visit(Origin::Guard, &mut rule.guard);
        }
    }

    pub(crate) fn variable(&self, variable: usize, index: Option<Agent>) -> Term {
        let sort = match self.variables[variable].domain {
            Domain::Truth => Sort::Truth,
            Domain::Range(..) => Sort::Number,
            Domain::Values(_) => Sort::Value,
        };
        Term::new(sort, Kind::Variable(variable, index))
    }

    /// Adds an offer, to the line before it if that has the same agents and condition.
    pub(crate) fn offer(&mut self, actions: Vec<usize>, to: Party, condition: Term) {
        if condition.is(false) || actions.is_empty() {
            return;
        }
        let members = match &to {
            Party::One(agent) => std::slice::from_ref(agent),
            Party::Each(coalition) => &self.coalitions[*coalition].members,
        };
        for &member in members {
            let known = &mut self.agents[member].actions;
            for &action in &actions {
                if let Err(place) = known.binary_search(&action) {
                    known.insert(place, action);
                }
            }
        }
        match self.offers.last_mut() {
            Some(last) if last.to == to && last.condition == condition => {
                last.actions.extend(actions)
            }
            _ => self.offers.push(Offer { actions, to, condition }),
        }
    }

    /// The condition under which the party is offered anything.
    pub(crate) fn can_act(&self, party: Party) -> Term {
        let offers = self.offers.iter().filter(|offer| offer.to == party);
        Term::any(offers.map(|offer| offer.condition.clone()))
    }
}
