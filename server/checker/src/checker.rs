//! The way in: questions about one game and one list of formulas.

use std::sync::Arc;

use crate::budget::Meter;
use crate::describe::{Description, Vocabulary, Wanted, describe};
use crate::evaluate::{Complying, Evaluation, SharedParts};
use crate::{
    Budget, Cache, Coalition, Contest, Context, FamilyId, FormulaId, Formulas, Game, Path,
    StateSet, Unanswered,
};

/// Answers questions about one game without flaws and one list of formulas.
pub struct Checker {
    pub(crate) game: Arc<Game>,
    pub(crate) formulas: Arc<Formulas>,
    cache: Arc<Cache>,
}

/// A series of questions, such as those of one explanation, that evaluates each named formula
/// only once.
pub struct Inquiry<'a> {
    checker: &'a Checker,
    budget: Budget,
    shared_parts: SharedParts<StateSet>,
}

impl Checker {
    /// The cache must have been used with this game alone.
    pub fn new(game: Arc<Game>, formulas: Arc<Formulas>, cache: Arc<Cache>) -> Checker {
        assert!(game.flaws().is_empty(), "a flawed game has no answers");
        Checker { game, formulas, cache }
    }

    pub fn game(&self) -> &Game {
        &self.game
    }

    pub fn inquiry(&self, budget: &Budget) -> Inquiry<'_> {
        Inquiry { checker: self, budget: budget.clone(), shared_parts: SharedParts::default() }
    }

    /// Where the formula holds.
    pub fn states(
        &self,
        formula: FormulaId,
        context: &Context,
        budget: &Budget,
    ) -> Result<Arc<StateSet>, Unanswered> {
        self.inquiry(budget).states(formula, context)
    }

    /// A short condition on the family's parameters that holds at all its states in `least`, and at
    /// none outside `most`. `None` if none was found.
    pub fn describe(
        &self,
        family: FamilyId,
        vocabulary: Vocabulary,
        [least, most]: [&Arc<StateSet>; 2],
        budget: &Budget,
    ) -> Result<Option<Description>, Unanswered> {
        let wanted = Wanted { family, vocabulary, least: least.clone(), most: most.clone() };
        let meter = budget.meter();
        let memo = &self.cache.descriptions;
        memo.known(&wanted, budget.steps).unwrap_or_else(|| {
            memo.get_or_compute(wanted, &meter, |wanted| {
                Ok(describe(&self.game.space, wanted, &meter)?)
            })
        })
    }

    /// Solves a coalition operator, so that it can be explained.
    pub fn contest(
        &self,
        coalition: &Coalition,
        dual: bool,
        path: Path,
        context: &Context,
        budget: &Budget,
    ) -> Result<Contest<'_>, Unanswered> {
        self.inquiry(budget).contest(coalition, dual, path, context)
    }
}

impl<'a> Inquiry<'a> {
    /// As [`Checker::states`].
    pub fn states(
        &self,
        formula: FormulaId,
        context: &Context,
    ) -> Result<Arc<StateSet>, Unanswered> {
        self.evaluation(context, &self.budget.meter())
            .states(formula, &Complying::exactly(&context.complying))
    }

    /// As [`Checker::contest`].
    pub fn contest(
        &self,
        coalition: &Coalition,
        dual: bool,
        path: Path,
        context: &Context,
    ) -> Result<Contest<'a>, Unanswered> {
        let meter = self.budget.meter();
        let evaluation = self.evaluation(context, &meter);
        let challenge =
            evaluation.challenge(coalition, dual, path, &Complying::exactly(&context.complying))?;
        let solution = evaluation.solution(challenge.clone())?;
        Ok(Contest::new(&self.checker.game, challenge, solution, self.budget.meter()))
    }

    fn evaluation<'e>(&'e self, context: &'e Context, meter: &'e Meter) -> Evaluation<'e, Game> {
        Evaluation {
            arena: &self.checker.game,
            formulas: &self.checker.formulas,
            norm: &context.norm,
            meter,
            shared_parts: &self.shared_parts,
            operators: Some((&self.checker.cache.operators, &self.budget)),
        }
    }
}
