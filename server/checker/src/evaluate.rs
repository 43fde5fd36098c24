//! The paper's `mcheck`: the states where a formula holds.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::arena::{Arena, Set, Sides};
use crate::budget::Meter;
use crate::fixpoint::{self, Challenge, Objective, Operators, Solution};
use crate::step::Compliers;
use crate::{Budget, Coalition, Formula, FormulaId, Formulas, Norm, Path, Unanswered, with_stack};

/// What a formula is evaluated under. Without a norm, nothing is forbidden.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Context {
    pub norm: Option<Arc<Norm>>,
    pub complying: Coalition,
}

impl Context {
    /// Whether decision diagrams can work with its norm.
    pub(crate) fn is_symbolic(&self) -> bool {
        self.norm.as_ref().is_none_or(|norm| norm.is_symbolic())
    }
}

/// Who complies among a coalition's members, and who among its opponents. The two differ only
/// when bounding a formula over many compliance sets at once: then negation swaps them.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Complying {
    pub members: Compliers,
    pub others: Compliers,
}

impl Complying {
    pub(crate) fn exactly(agents: &Coalition) -> Complying {
        let agents = Compliers::exactly(agents.clone());
        Complying { members: agents.clone(), others: agents }
    }

    pub(crate) fn swapped(&self) -> Complying {
        Complying { members: self.others.clone(), others: self.members.clone() }
    }
}

/// The states of each part that a formula uses more than once. It lasts for one job, as a part
/// that is found here is free.
pub(crate) type SharedParts<S> =
    RefCell<FxHashMap<(FormulaId, Option<Arc<Norm>>, Complying), Arc<S>>>;

type Answer<A> = Result<Arc<<A as Arena>::Set>, Unanswered>;

pub(crate) struct Evaluation<'a, A: Arena> {
    pub arena: &'a A,
    pub formulas: &'a Formulas,
    pub norm: &'a Option<Arc<Norm>>,
    pub meter: &'a Meter,
    pub shared_parts: &'a SharedParts<A::Set>,
    /// With these, operators are remembered, and each has a budget of its own.
    pub operators: Option<(&'a Operators<A>, &'a Budget)>,
}

impl<A: Arena> Evaluation<'_, A> {
    pub(crate) fn states(&self, id: FormulaId, complying: &Complying) -> Answer<A> {
        let formulas = self.formulas;
        // `<->` needs both bounds of each side, which would double the work at each level.
        let is_shared = match formulas[id] {
            Formula::Named(_) => true,
            Formula::Iff(..) => complying.members != complying.others,
            _ => false,
        };
        if !is_shared {
            return with_stack(|| self.compute(id, complying));
        }
        let key = (
            id,
            self.norm.clone(),
            if formulas.reads_compliance(id) { complying.clone() } else { Complying::default() },
        );
        if let Some(states) = self.shared_parts.borrow().get(&key) {
            return Ok(states.clone());
        }
        let states = with_stack(|| self.compute(id, complying))?;
        // Charged for the memory it keeps.
        self.meter.spend(32 * self.arena.set_cost())?;
        self.shared_parts.borrow_mut().insert(key, states.clone());
        Ok(states)
    }

    fn compute(&self, id: FormulaId, complying: &Complying) -> Answer<A> {
        let meter = self.meter;
        let negated =
            |part| Ok::<_, Unanswered>(self.states(part, &complying.swapped())?.complement());
        self.meter.spend(9 + self.arena.set_cost())?;
        let states = match &self.formulas[id] {
            Formula::Constant(true) => self.arena.nowhere().complement(),
            Formula::Constant(false) => self.arena.nowhere(),
            Formula::Proposition(_) | Formula::States(_) | Formula::Selected(_) => {
                self.add(self.arena.nowhere(), id, complying)?
            }
            Formula::Not(part) => negated(*part)?,
            Formula::Or(parts) => parts
                .iter()
                .try_fold(self.arena.nowhere(), |sum, &part| self.add(sum, part, complying))?,
            Formula::And(parts) => {
                parts.iter().try_fold(self.arena.nowhere().complement(), |product, &part| {
                    Ok::<_, Unanswered>(product.and(&*self.states(part, complying)?, meter)?)
                })?
            }
            Formula::Implies(left, right) => {
                let conclusion = self.states(*right, complying)?;
                negated(*left)?.or(&conclusion, meter)?
            }
            Formula::Iff(left, right) => {
                let sides = [self.states(*left, complying)?, self.states(*right, complying)?];
                let neither = match complying.members == complying.others {
                    true => sides[0].complement().without(&sides[1], meter)?,
                    false => negated(*left)?.and(&negated(*right)?, meter)?,
                };
                A::Set::clone(&sides[0]).and(&sides[1], meter)?.or(&neither, meter)?
            }
            Formula::Named(body) => return self.states(*body, complying),
            Formula::Comply(agents, body) => {
                return self.states(*body, &Complying::exactly(agents));
            }
            Formula::Enforce { coalition, dual, path } => {
                let winning = self
                    .solution(self.challenge(coalition, *dual, *path, complying)?)?
                    .winning
                    .clone();
                return Ok(if *dual { Arc::new(winning.complement()) } else { winning });
            }
        };
        Ok(Arc::new(states))
    }

    /// `sum` and the states of `part`. A long row of atoms costs no set for each.
    fn add(
        &self,
        mut sum: A::Set,
        part: FormulaId,
        complying: &Complying,
    ) -> Result<A::Set, Unanswered> {
        let formula = &self.formulas[part];
        if formula.is_atom() {
            self.arena.add_atom(formula, &mut sum, self.meter)?;
            return Ok(sum);
        }
        Ok(sum.or(&*self.states(part, complying)?, self.meter)?)
    }

    /// What the coalition must achieve: the path, or for `[[C]]` its opposite.
    pub(crate) fn challenge(
        &self,
        coalition: &Coalition,
        dual: bool,
        path: Path,
        complying: &Complying,
    ) -> Result<Challenge<A::Set>, Unanswered> {
        let objective = match path {
            Path::Next(goal) => {
                let goal = self.states(goal, complying)?;
                Objective::Next(if dual { Arc::new(goal.complement()) } else { goal })
            }
            Path::Always(safe) => {
                let safe = self.states(safe, complying)?;
                match dual {
                    false => Objective::Stay { won: Arc::new(self.arena.nowhere()), open: safe },
                    true => Objective::Reach { won: Arc::new(safe.complement()), open: safe },
                }
            }
            Path::Until(meanwhile, goal) => {
                let meanwhile =
                    meanwhile.map(|meanwhile| self.states(meanwhile, complying)).transpose()?;
                let goal = self.states(goal, complying)?;
                let open = Arc::new(
                    meanwhile
                        .map_or_else(|| self.arena.nowhere().complement(), Arc::unwrap_or_clone)
                        .without(&goal, self.meter)?,
                );
                match dual {
                    false => Objective::Reach { won: goal, open },
                    true => Objective::Stay {
                        won: Arc::new(goal.complement().without(&open, self.meter)?),
                        open,
                    },
                }
            }
        };
        let Complying { members, others } =
            if dual { complying.swapped() } else { complying.clone() };
        let opponents = Coalition::between(1, self.arena.agents()).difference(coalition);
        let complying_members = members.among(coalition);
        let complying_others = others.among(&opponents);
        let norm = self
            .norm
            .clone()
            .filter(|_| !(complying_members.is_nobody() && complying_others.is_nobody()));
        Ok((
            Sides { coalition: coalition.clone(), norm, complying_members, complying_others },
            objective,
        ))
    }

    pub(crate) fn solution(
        &self,
        challenge: Challenge<A::Set>,
    ) -> Result<Arc<Solution<A>>, Unanswered> {
        let solve =
            |challenge: &_, meter| fixpoint::solve(self.arena, challenge, meter).map(Arc::new);
        let Some((operators, budget)) = self.operators else {
            return solve(&challenge, self.meter);
        };
        if let Some(known) = operators.known(&challenge, budget.steps) {
            return known;
        }
        let meter = budget.meter();
        operators.get_or_compute(challenge, &meter, |challenge| solve(challenge, &meter))
    }
}
