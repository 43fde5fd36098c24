//! The paper's `mcheck`: the states where a formula holds.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::budget::Meter;
use crate::cache::{Answer, Question};
use crate::fixpoint::{self, Objective};
use crate::step::Compliers;
use crate::stepper::Sides;
use crate::{
    Budget, Cache, Coalition, Formula, FormulaId, Formulas, Game, Norm, Path, StateSet, Unanswered, with_stack,
};

/// What a formula is evaluated under. Without a norm, nothing is forbidden.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Context {
    pub norm: Option<Arc<Norm>>,
    pub complying: Coalition,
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

pub(crate) type Memo = Mutex<FxHashMap<(FormulaId, Option<Arc<Norm>>, Complying), Arc<StateSet>>>;

/// Answers questions about one game without flaws and one list of formulas.
pub struct Checker {
    pub(crate) game: Arc<Game>,
    pub(crate) formulas: Arc<Formulas>,
    pub(crate) cache: Arc<Cache>,
    memo: Memo,
}

impl Checker {
    /// The cache must have been used with this game alone.
    pub fn new(game: Arc<Game>, formulas: Arc<Formulas>, cache: Arc<Cache>) -> Checker {
        assert!(game.flaws().is_empty(), "a flawed game has no answers");
        Checker { game, formulas, cache, memo: Memo::default() }
    }

    pub fn game(&self) -> &Game {
        &self.game
    }

    pub fn states(&self, formula: FormulaId, context: &Context, budget: &Budget) -> Result<Arc<StateSet>, Unanswered> {
        self.evaluation(context, &budget.meter(), budget).states(formula, &Complying::exactly(&context.complying))
    }

    pub(crate) fn evaluation<'a>(
        &'a self,
        context: &'a Context,
        meter: &'a Meter,
        budget: &'a Budget,
    ) -> Evaluation<'a> {
        Evaluation { checker: self, norm: &context.norm, meter, memo: &self.memo, cache: Some((&self.cache, budget)) }
    }
}

pub(crate) struct Evaluation<'a> {
    pub checker: &'a Checker,
    pub norm: &'a Option<Arc<Norm>>,
    pub meter: &'a Meter,
    pub memo: &'a Memo,
    /// With a cache, each operator has a budget of its own, so that its answer does not depend on
    /// what was cached before.
    pub cache: Option<(&'a Cache, &'a Budget)>,
}

impl Evaluation<'_> {
    pub(crate) fn states(&self, id: FormulaId, complying: &Complying) -> Answer {
        let formulas = &self.checker.formulas;
        // `<->` needs both bounds of each side, which would double the work at each level.
        let is_shared = match formulas[id] {
            Formula::Named(_) => true,
            Formula::Iff(..) => complying.members != complying.others,
            _ => false,
        };
        if !is_shared {
            return with_stack(|| self.compute(id, complying));
        }
        let memo = || self.memo.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (
            id,
            self.norm.clone(),
            if formulas.reads_compliance(id) { complying.clone() } else { Complying::default() },
        );
        if let Some(states) = memo().get(&key) {
            return Ok(states.clone());
        }
        let states = with_stack(|| self.compute(id, complying))?;
        // Charged for the memory it keeps.
        self.meter.spend(32 * states.cost())?;
        memo().insert(key, states.clone());
        Ok(states)
    }

    fn compute(&self, id: FormulaId, complying: &Complying) -> Answer {
        let size = self.checker.game.space.len();
        let negated = |part| Ok::<_, Unanswered>(self.states(part, &complying.swapped())?.complement());
        self.meter.spend(10 + size / 256)?;
        let states = match &self.checker.formulas[id] {
            Formula::Constant(true) => StateSet::full(size),
            Formula::Constant(false) => StateSet::empty(size),
            Formula::Proposition(_) | Formula::States(_) => self.add(StateSet::empty(size), id, complying)?,
            Formula::Not(part) => negated(*part)?,
            Formula::Or(parts) => {
                parts.iter().try_fold(StateSet::empty(size), |sum, &part| self.add(sum, part, complying))?
            }
            Formula::And(parts) => parts.iter().try_fold(StateSet::full(size), |product, &part| {
                self.states(part, complying).map(|states| product.intersection(&states))
            })?,
            Formula::Implies(left, right) => {
                let conclusion = self.states(*right, complying)?;
                negated(*left)?.union(&conclusion)
            }
            Formula::Iff(left, right) => {
                let sides = [self.states(*left, complying)?, self.states(*right, complying)?];
                let neither = match complying.members == complying.others {
                    true => sides[0].complement().difference(&sides[1]),
                    false => negated(*left)?.intersection(&negated(*right)?),
                };
                StateSet::clone(&sides[0]).intersection(&sides[1]).union(&neither)
            }
            Formula::Named(body) => return self.states(*body, complying),
            Formula::Comply(agents, body) => return self.states(*body, &Complying::exactly(agents)),
            Formula::Enforce { coalition, dual, path } => {
                let winning = self.winning(self.question(coalition, *dual, *path, complying)?)?;
                return Ok(if *dual { Arc::new(winning.complement()) } else { winning });
            }
        };
        Ok(Arc::new(states))
    }

    /// `sum` and the states of `part`. A long row of atoms costs no set for each.
    fn add(&self, mut sum: StateSet, part: FormulaId, complying: &Complying) -> Result<StateSet, Unanswered> {
        match &self.checker.formulas[part] {
            Formula::Proposition(proposition) => {
                self.meter.spend(2 * self.checker.game.add_labelled(*proposition, &mut sum))?
            }
            Formula::States(states) => sum.insert_all(states.clone()),
            _ => return Ok(sum.union(&*self.states(part, complying)?)),
        }
        Ok(sum)
    }

    /// What the coalition must achieve: the path, or for `[[C]]` its opposite.
    pub(crate) fn question(
        &self,
        coalition: &Coalition,
        dual: bool,
        path: Path,
        complying: &Complying,
    ) -> Result<Question, Unanswered> {
        let size = self.checker.game.space.len();
        let objective = match path {
            Path::Next(goal) => {
                let goal = self.states(goal, complying)?;
                Objective::Next(if dual { Arc::new(goal.complement()) } else { goal })
            }
            Path::Always(safe) => {
                let safe = self.states(safe, complying)?;
                match dual {
                    false => Objective::Stay { won: Arc::new(StateSet::empty(size)), open: safe },
                    true => Objective::Reach { won: Arc::new(safe.complement()), open: safe },
                }
            }
            Path::Until(meanwhile, goal) => {
                let meanwhile = meanwhile.map(|meanwhile| self.states(meanwhile, complying)).transpose()?;
                let goal = self.states(goal, complying)?;
                let open =
                    Arc::new(meanwhile.map_or_else(|| StateSet::full(size), Arc::unwrap_or_clone).difference(&goal));
                match dual {
                    false => Objective::Reach { won: goal, open },
                    true => Objective::Stay { won: Arc::new(goal.complement().difference(&open)), open },
                }
            }
        };
        let Complying { members, others } = if dual { complying.swapped() } else { complying.clone() };
        let opponents = Coalition::between(1, self.checker.game.agents).difference(coalition);
        let (complying_members, complying_others) = (members.among(coalition), others.among(&opponents));
        let norm = self.norm.clone().filter(|_| !(complying_members.is_nobody() && complying_others.is_nobody()));
        Ok((Sides { coalition: coalition.clone(), norm, complying_members, complying_others }, objective))
    }

    fn winning(&self, question: Question) -> Answer {
        let Checker { game, cache, .. } = self.checker;
        let solve = |(sides, objective): &Question, meter: &Meter| {
            cache.with_stepper(game, sides, |stepper| fixpoint::solve(stepper, objective, meter, |_| ())).map(Arc::new)
        };
        match self.cache {
            Some((cache, budget)) => cache.answer(question, budget, |question| solve(question, &budget.meter())),
            None => solve(&question, self.meter),
        }
    }
}
