//! Gives a `let` to each expression that a draft repeats.
//!
//! Expressions that differ only in which agent they are about share one `let` with an argument.

use rustc_hash::FxHashMap;

use crate::draft::{Draft, Origin};
use crate::term::{Agent, Kind, Operator, Sort, Term};

/// A `let` must save at least so many parts, or its name is more to read than it spares.
const LEAST_SAVING: usize = 7;
const LEAST_SIZE: usize = 4;

pub(crate) struct Shared {
    /// What it is named after.
    pub origin: Origin,
    /// Whether it is all of that expression, and not a part.
    pub is_whole: bool,
    pub has_argument: bool,
    pub term: Term,
}

impl Shared {
    /// `name` is the origin's.
    pub(crate) fn wanted_name(&self, name: &str) -> String {
        let name = name.trim_end_matches('_');
        match (self.origin, self.is_whole, self.term.sort) {
            (Origin::Label(_), true, _) => format!("is_{name}"),
            (Origin::Action(_), true, _) => format!("may_{name}"),
            (Origin::Variable(_), true, _) => format!("next_{name}"),
            (_, _, Sort::Truth) => format!("{name}_case"),
            _ => format!("{name}_term"),
        }
    }
}

/// The agent that a part is about, if that depends on `Own`.
fn varying_agent(kind: &Kind) -> Option<Agent> {
    match *kind {
        Kind::Entry(_, agent) | Kind::Plays(_, agent) | Kind::Variable(_, Some(agent)) => {
            Some(agent).filter(|agent| !matches!(agent, Agent::Named(_)))
        }
        _ => None,
    }
}

fn first_varying_agent(term: &Term) -> Option<Agent> {
    if matches!(term.operator(), Some(Operator::ForAll(_))) {
        return None;
    }
    varying_agent(&term.kind).or_else(|| term.operands().iter().find_map(first_varying_agent))
}

fn about_own(term: &Term) -> Term {
    let kind = match term.kind {
        Kind::Plays(action, Agent::Listed(_)) => Kind::Plays(action, Agent::Own),
        Kind::Variable(variable, Some(Agent::Listed(_))) => {
            Kind::Variable(variable, Some(Agent::Own))
        }
        _ => return term.with_operands(about_own),
    };
    Term::new(term.sort, kind)
}

/// The body and the argument that the term would have as a `let`.
fn generalised(term: &Term) -> (Term, Option<Agent>) {
    match first_varying_agent(term) {
        Some(Agent::Listed(table)) => {
            let agent = Agent::Listed(table);
            let has_other =
                term.any_part(&|kind| varying_agent(kind).is_some_and(|it| it != agent));
            if has_other {
                (term.clone(), Some(Agent::Own))
            } else {
                (about_own(term), Some(agent))
            }
        }
        argument => (term.clone(), argument),
    }
}

#[derive(Default)]
struct Sharing {
    /// How often each body is used, where each repeated one is counted through once.
    uses: FxHashMap<Term, usize>,
    places: FxHashMap<Term, usize>,
    shared: Vec<Shared>,
}

impl Sharing {
    fn count(&mut self, term: &Term) {
        if term.size < LEAST_SIZE {
            return;
        }
        let (body, _) = generalised(term);
        let uses = self.uses.entry(body.clone()).or_default();
        *uses += 1;
        if *uses == 1 {
            body.operands().iter().for_each(|operand| self.count(operand));
        }
    }

    fn rewrite(&mut self, term: &Term, origin: Origin, is_whole: bool) -> Term {
        if term.size < LEAST_SIZE {
            return term.clone();
        }
        let (body, argument) = generalised(term);
        let repeats = self.uses.get(&body).map_or(0, |uses| uses - 1);
        if repeats * body.size < LEAST_SAVING || term.operator() == Some(Operator::Negative) {
            return term.with_operands(|operand| self.rewrite(operand, origin, false));
        }
        let place = self.places.get(&body).copied().unwrap_or_else(|| {
            let term = body.with_operands(|operand| self.rewrite(operand, origin, false));
            self.shared.push(Shared { origin, is_whole, has_argument: argument.is_some(), term });
            self.places.insert(body, self.shared.len() - 1);
            self.shared.len() - 1
        });
        Term::new(term.sort, Kind::Shared(place, argument))
    }
}

/// Replaces the repeated expressions, and gives their definitions.
pub(crate) fn share(draft: &mut Draft) -> Vec<Shared> {
    let mut sharing = Sharing::default();
    draft.for_each_term(|_, term| sharing.count(term));
    draft.for_each_term(|origin, term| *term = sharing.rewrite(term, origin, true));
    sharing.shared
}
