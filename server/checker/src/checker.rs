//! The way in: questions about one game and one list of formulas.

use std::sync::Arc;

use crate::arena::Arena;
use crate::budget::Meter;
use crate::describe::{Wanted, describe};
use crate::evaluate::{Complying, Evaluation, SharedParts};
use crate::fixpoint::Operators;
use crate::symbolic::{Diagrams, Symbolic, SymbolicContest};
use crate::{
    Board, Budget, Cache, Coalition, Contest, Context, Description, FamilyId, FormulaId, Formulas,
    Game, Path, StateSet, Stop, Unanswered, Vocabulary,
};

/// A list explains more fully than diagrams do, so up to so many states are listed for that.
pub(crate) const LISTED_TO_EXPLAIN: usize = 10_000;

/// Up to so many states, a description is compared with its set state by state.
const DESCRIBED_ONE_BY_ONE: usize = 20_000;

/// Answers questions about one game without flaws and one list of formulas.
pub struct Checker {
    pub(crate) board: Arc<Board>,
    pub(crate) formulas: Arc<Formulas>,
    pub(crate) cache: Arc<Cache>,
}

/// A series of questions, such as those of one explanation, that evaluates each named formula only once.
pub struct Inquiry<'a> {
    checker: &'a Checker,
    budget: Budget,
    /// In a game with up to so many states, contests are on a list of them.
    most_listed: usize,
    listed_parts: SharedParts<StateSet>,
    symbolic_parts: SharedParts<Diagrams>,
}

impl Checker {
    /// The cache must have been used with this game alone.
    pub fn new(game: Arc<Game>, formulas: Arc<Formulas>, cache: Arc<Cache>) -> Checker {
        Checker::on(Arc::new(Board::of_game(game)), formulas, cache)
    }

    /// The same, for a game in any representation.
    pub fn on(board: Arc<Board>, formulas: Arc<Formulas>, cache: Arc<Cache>) -> Checker {
        assert!(board.flaws().is_empty(), "a flawed game has no answers");
        Checker { board, formulas, cache }
    }

    /// The game that [`Checker::new`] was given. A checker [`on`](Checker::on) a board may have none.
    pub fn game(&self) -> &Game {
        self.board.game()
    }

    pub fn board(&self) -> &Board {
        &self.board
    }

    /// The same checker with one more formula, whose parts are among its own.
    pub fn with_formula(&self, formula: crate::Formula) -> (Checker, FormulaId) {
        let mut formulas = Formulas::clone(&self.formulas);
        let id = formulas.add(formula);
        (Checker::on(self.board.clone(), Arc::new(formulas), self.cache.clone()), id)
    }

    pub fn inquiry(&self, budget: &Budget) -> Inquiry<'_> {
        Inquiry {
            checker: self,
            budget: budget.clone(),
            most_listed: LISTED_TO_EXPLAIN,
            listed_parts: SharedParts::default(),
            symbolic_parts: SharedParts::default(),
        }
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
        let space = self.board.space();
        let is_small = space.is_numbered() && space.members(family).len() <= DESCRIBED_ONE_BY_ONE;
        let work = |wanted: &Wanted| {
            if let Some((least, most)) = least.diagrams().zip(most.diagrams()).filter(|_| !is_small)
            {
                let steps = if space.is_numbered() { meter.left() / 2 } else { meter.left() };
                match meter.within(steps, || least.game.describe(wanted, [least, most], &meter)) {
                    Err(Stop::OverBudget | Stop::Overflow) if space.is_numbered() => {}
                    found => return Ok(found?),
                }
            }
            Ok(describe(space, wanted, &meter)?)
        };
        let memo = &self.cache.descriptions;
        memo.known(&wanted, budget.steps)
            .unwrap_or_else(|| memo.get_or_compute(wanted, &meter, work))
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
    /// Makes its contests [exhaustive](Contest::is_exhaustive) in a game of up to so many states.
    pub fn listing_up_to(self, most_listed: usize) -> Inquiry<'a> {
        Inquiry { most_listed, ..self }
    }

    /// As [`Checker::states`].
    pub fn states(
        &self,
        formula: FormulaId,
        context: &Context,
    ) -> Result<Arc<StateSet>, Unanswered> {
        let cache = &self.checker.cache;
        let complying = Complying::exactly(&context.complying);
        let symbolic = |game: &Arc<Symbolic>, budget: &Budget| {
            let meter = budget.meter();
            let states =
                self.symbolic(game, context, budget, &meter)?.states(formula, &complying)?;
            cache.state_sets.get_or_compute(states, &meter, |states| {
                Ok(Arc::new(StateSet::of_diagrams(Diagrams::clone(states), &meter)?))
            })
        };
        let listed = |game: &Game| {
            let context = cache.listed(game, context, &self.budget)?;
            self.listed(game, &context, &self.budget.meter()).states(formula, &complying)
        };
        self.checker.board.either(&self.budget, symbolic, listed)
    }

    /// As [`Checker::contest`].
    pub fn contest(
        &self,
        coalition: &Coalition,
        dual: bool,
        path: Path,
        context: &Context,
    ) -> Result<Contest<'a>, Unanswered> {
        let board = &*self.checker.board;
        let complying = Complying::exactly(&context.complying);
        let symbolic = |game: &'a Arc<Symbolic>, budget: &Budget| {
            let meter = budget.meter();
            let evaluation = self.symbolic(game, context, budget, &meter)?;
            let challenge = evaluation.challenge(coalition, dual, path, &complying)?;
            let solution = evaluation.solution(challenge.clone())?;
            Ok(Contest::symbolic(SymbolicContest::new(
                game,
                &challenge.0,
                challenge.1,
                solution,
                self.budget.meter(),
            )))
        };
        let listed = |game: &'a Game| {
            let meter = self.budget.meter();
            let context = self.checker.cache.listed(game, context, &self.budget)?;
            let evaluation = self.listed(game, &context, &meter);
            let challenge = evaluation.challenge(coalition, dual, path, &complying)?;
            let solution = evaluation.solution(challenge.clone())?;
            Ok(Contest::listed(game, challenge, solution, self.budget.meter()))
        };
        if board.is_symbolic()
            && board.space().is_numbered()
            && board.space().len() <= self.most_listed
        {
            match board.listed(&self.budget).and_then(listed) {
                Err(why) if why.stop != Stop::Cancelled => {}
                contest => return contest,
            }
        }
        board.either(&self.budget, symbolic, listed)
    }

    fn listed<'e>(
        &'e self,
        game: &'e Game,
        context: &'e Context,
        meter: &'e Meter,
    ) -> Evaluation<'e, Game> {
        self.evaluation(
            game,
            context,
            meter,
            &self.listed_parts,
            (&self.checker.cache.operators, &self.budget),
        )
    }

    fn symbolic<'e>(
        &'e self,
        game: &'e Arc<Symbolic>,
        context: &'e Context,
        budget: &'e Budget,
        meter: &'e Meter,
    ) -> Result<Evaluation<'e, Arc<Symbolic>>, Stop> {
        let evaluation = self.evaluation(
            game,
            context,
            meter,
            &self.symbolic_parts,
            (&self.checker.cache.symbolic_operators, budget),
        );
        context.is_symbolic().then_some(evaluation).ok_or(Stop::OverBudget)
    }

    fn evaluation<'e, A: Arena>(
        &'e self,
        arena: &'e A,
        context: &'e Context,
        meter: &'e Meter,
        shared_parts: &'e SharedParts<A::Set>,
        operators: (&'e Operators<A>, &'e Budget),
    ) -> Evaluation<'e, A> {
        Evaluation {
            arena,
            formulas: &self.checker.formulas,
            norm: &context.norm,
            meter,
            shared_parts,
            operators: Some(operators),
        }
    }
}
