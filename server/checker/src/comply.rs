//! Who must comply: the fewest members of a coalition that are enough, and the most that may
//! defect.
//!
//! Agents that nothing tells apart form a block, and only the number that comply in each block
//! matters. More compliance can hurt, so a range of such numbers is ruled out only by a bound that
//! holds for every formula: a coalition does best when few of its own comply and many of the
//! others.

mod least;

use crate::arena::{Arena, Connective};
use crate::checker::LISTED_TO_EXPLAIN;
use crate::symbolic::{Diagrams, Symbolic};
use crate::{Expr, Game, Value};
use std::sync::Arc;

use std::cell::Cell;

use rustc_hash::FxHashSet;

use crate::budget::Meter;
use crate::evaluate::{Complying, Evaluation, SharedParts};
use crate::ranges::refine;
use crate::step::Compliers;
use crate::{Budget, Checker, Coalition, Context, Formula, FormulaId, StateSet, Stop, Unanswered};
use least::{Least, Property, least};

/// A number that is known to lie between two others, inclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub low: i64,
    pub high: i64,
}

impl Bounds {
    pub fn exact(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }
}

#[derive(Clone, Debug)]
pub struct Compliance {
    /// The size of the smallest set that is enough; `None` if none is. Without an example, there
    /// may be none.
    pub smallest: Option<Bounds>,
    pub example: Option<Coalition>,
    /// How many may defect, whoever they are; `None` if the whole coalition is not enough.
    pub tolerates: Option<Bounds>,
    /// The fewest defectors that were found to break the formula.
    pub defectors: Option<Coalition>,
    /// Why the search ended early, if it did.
    pub stopped: Option<Stop>,
}

/// How far the search for who must comply has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SearchProgress {
    /// The share of the budget.
    pub spent: f64,
    /// The size of the smallest set that is enough, if any set is.
    pub smallest: Bounds,
    /// How many may defect, once the search has turned to that.
    pub tolerates: Option<Bounds>,
}

impl Checker {
    /// Which subsets of `context.complying` make `body` hold at all of `at`. After each of its
    /// trials, the search tells `progress` the share of the budget that is spent.
    pub fn comply(
        &self,
        body: FormulaId,
        context: &Context,
        at: &StateSet,
        budget: &Budget,
        progress: &dyn Fn(f64),
    ) -> Result<Compliance, Unanswered> {
        self.comply_reporting(body, context, at, budget, &|so_far| progress(so_far.spent))
    }

    /// The same, but `progress` is also told the bounds that have been proved.
    pub fn comply_reporting(
        &self,
        body: FormulaId,
        context: &Context,
        at: &StateSet,
        budget: &Budget,
        progress: &dyn Fn(SearchProgress),
    ) -> Result<Compliance, Unanswered> {
        let holds = self.states(body, context, budget)?;
        let question = Inquest { checker: self, body, context, at };

        let listed = |game: &Game| question.by_list(game, &holds, budget, progress);
        let space = self.board.space();
        let is_small = space.is_numbered() && space.len() <= LISTED_TO_EXPLAIN;
        let Some(game) = self.board.symbolic().filter(|_| context.is_symbolic() && !is_small)
        else {
            return self.board.listed(budget).and_then(listed);
        };
        let found = question.by_diagrams(game, &holds, budget, progress);
        if !space.is_numbered() || found.as_ref().is_ok_and(|found| found.stopped.is_none()) {
            return found;
        }
        self.board
            .listed(budget)
            .and_then(listed)
            .or_else(|why| if why.stop == Stop::Cancelled { Err(why) } else { found })
    }
}

/// Which subsets of `context.complying` make `body` hold at all of `at`.
struct Inquest<'a> {
    checker: &'a Checker,
    body: FormulaId,
    context: &'a Context,
    at: &'a StateSet,
}

/// Whether the formula holds where it should, with these complying.
type Test<'a> = &'a dyn Fn(Complying) -> Result<bool, Unanswered>;

impl Inquest<'_> {
    fn evaluate<A: Arena>(
        &self,
        arena: &A,
        context: &Context,
        complying: &Complying,
        meter: &Meter,
    ) -> Result<Arc<A::Set>, Unanswered> {
        let formulas = &self.checker.formulas;
        Evaluation {
            arena,
            formulas,
            norm: &context.norm,
            meter,
            shared_parts: &SharedParts::default(),
            operators: None,
        }
        .states(self.body, complying)
    }

    fn by_list(
        &self,
        game: &Game,
        holds: &StateSet,
        budget: &Budget,
        progress: &dyn Fn(SearchProgress),
    ) -> Result<Compliance, Unanswered> {
        let meter = budget.meter();
        let context = self.checker.cache.listed(game, self.context, budget)?;
        let sets: Vec<_> = context.norm.iter().flat_map(|norm| norm.bound_sets()).collect();
        let bound: Coalition = sets.iter().flat_map(|set| set.ranges()).copied().collect();
        let cells = game.layouts().flat_map(|layout| &layout.cells).map(|cell| &cell.agents);
        let blocks = self.blocks(&bound, sets.into_iter().chain(cells).collect(), &meter)?;
        let covers = |states: &StateSet| self.at.iter().all(|state| states.contains(state));
        let test = |complying| Ok(covers(&*self.evaluate(game, &context, &complying, &meter)?));
        self.search(blocks, covers(holds), &test, (&meter, budget), progress)
    }

    fn by_diagrams(
        &self,
        game: &Arc<Symbolic>,
        holds: &StateSet,
        budget: &Budget,
        progress: &dyn Fn(SearchProgress),
    ) -> Result<Compliance, Unanswered> {
        let meter = budget.meter();
        let formulas = &self.checker.formulas;
        let bans = self.context.norm.iter().flat_map(|norm| norm.bans.iter());
        let of_formula =
            formulas.below(self.body).into_iter().filter_map(|part| match &formulas[part] {
                Formula::Selected(selection) => selection.condition.as_ref(),
                _ => None,
            });
        let (classes, are_alike) = game.classes_of(
            bans.clone().flat_map(|ban| ban.members.iter().chain(&ban.condition)).chain(of_formula),
        );
        let bound = bans.fold(Coalition::default(), |all, ban| match &ban.members {
            Some(Expr::Constant(Value::Agents(members))) => all.union(members),
            _ => self.context.complying.clone(),
        });
        let at_classes = self.at.diagrams().into_iter().flat_map(|at| at.classes.0.iter());
        let blocks = self.blocks(&bound, classes.0.iter().chain(at_classes).collect(), &meter)?;
        let are_alike = are_alike || blocks.iter().all(|block| block.size() == 1);
        let covers = |states: &Diagrams| match self.at.diagrams() {
            Some(at) => Ok::<_, Stop>(
                at.join(Connective::AndNot, states, &meter)?
                    .exact(&meter)?
                    .first(&meter)?
                    .is_none(),
            ),
            None => Ok(self
                .at
                .clone()
                .difference(&StateSet::of_diagrams(states.clone(), &meter)?)
                .count()
                == 0),
        };
        let test =
            |complying| Ok(covers(&*self.evaluate(game, self.context, &complying, &meter)?)?);
        let is_enough = covers(holds.diagrams().ok_or(Stop::OverBudget)?)?;
        let mut found = self.search(blocks, is_enough, &test, (&meter, budget), progress)?;
        // The sets that were found stand. But only some were tried, so none is ruled out.
        if !are_alike && found.example.as_ref().is_none_or(|example| !example.is_empty()) {
            found.smallest = Some(Bounds {
                low: 1,
                high: found.example.as_ref().unwrap_or(&self.context.complying).size(),
            });
            found.stopped = Some(Stop::OverBudget);
        }
        if let Some(tolerates) = found.tolerates.as_mut().filter(|it| !are_alike && it.high > 0) {
            tolerates.low = 0;
            found.stopped = Some(Stop::OverBudget);
        }
        Ok(found)
    }

    fn search(
        &self,
        blocks: Vec<Coalition>,
        is_enough: bool,
        test: Test<'_>,
        (meter, budget): (&Meter, &Budget),
        progress: &dyn Fn(SearchProgress),
    ) -> Result<Compliance, Unanswered> {
        let all = &self.context.complying;
        let sizes: Vec<_> = blocks.iter().map(Coalition::size).collect();
        let report = |so_far| {
            progress(SearchProgress {
                spent: 1.0 - meter.left() as f64 / budget.steps as f64,
                ..so_far
            })
        };
        let so_far = SearchProgress {
            spent: 0.0,
            smallest: Bounds { low: 0, high: all.size() },
            tolerates: None,
        };
        let trials = Trials {
            test,
            all,
            blocks,
            meter,
            report: &report,
            so_far: Cell::new(so_far),
            counts_defectors: Cell::new(false),
        };

        let enough = meter.within(meter.left() / 5 * 3, || least(&sizes, is_enough, &trials))?;
        let example = enough.best.map(|counts| trials.chosen(&counts));
        let high = example.as_ref().unwrap_or(all).size();
        let smallest = (example.is_some() || enough.stopped.is_some())
            .then_some(Bounds { low: enough.at_least, high });
        let mut compliance = Compliance {
            smallest,
            example,
            tolerates: None,
            defectors: None,
            stopped: enough.stopped,
        };
        if is_enough {
            trials
                .so_far
                .set(SearchProgress { smallest: Bounds { low: enough.at_least, high }, ..so_far });
            trials.counts_defectors.set(true);
            let breaking = least(&sizes, false, &trials)?;
            compliance.defectors = breaking.best.map(|counts| trials.chosen(&counts));
            let high =
                compliance.defectors.as_ref().map_or(all.size(), |defectors| defectors.size() - 1);
            let low =
                if breaking.stopped.is_some() { (breaking.at_least - 1).max(0) } else { high };
            compliance.tolerates = Some(Bounds { low, high });
            compliance.stopped = compliance.stopped.or(breaking.stopped);
        }
        Ok(compliance)
    }

    /// The members that are `bound`, split by these sets and by those that the formula mentions.
    fn blocks<'s>(
        &'s self,
        bound: &Coalition,
        mut sets: FxHashSet<&'s Coalition>,
        meter: &Meter,
    ) -> Result<Vec<Coalition>, Stop> {
        let formulas = &self.checker.formulas;
        let context = self.context;
        let mut pending = vec![self.body];
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if formulas.reads_compliance(id) && seen.insert(id) {
                pending.extend(formulas[id].parts());
                if let Formula::Enforce { coalition, .. } = &formulas[id] {
                    sets.insert(coalition);
                }
            }
        }
        let mut blocks = vec![(bound.intersection(&context.complying), ())];
        for set in sets {
            meter.spend(4 * blocks.len())?;
            refine(&mut blocks, set, |()| ());
        }
        blocks.sort_unstable();
        Ok(blocks.into_iter().map(|(block, ())| block).filter(|block| !block.is_empty()).collect())
    }
}

struct Trials<'a> {
    test: Test<'a>,
    /// Those who may comply.
    all: &'a Coalition,
    blocks: Vec<Coalition>,
    meter: &'a Meter,
    report: &'a dyn Fn(SearchProgress),
    so_far: Cell<SearchProgress>,
    /// Whether the counts are of defectors who break the formula, or of compliers who make it hold.
    counts_defectors: Cell<bool>,
}

impl Trials<'_> {
    fn chosen(&self, counts: &[i64]) -> Coalition {
        self.blocks
            .iter()
            .zip(counts)
            .flat_map(|(block, &count)| block.first(count).ranges().to_vec())
            .collect()
    }

    fn holds(&self, members: Compliers, others: Compliers) -> Result<bool, Stop> {
        self.meter.spend(200 + 50 * self.blocks.len())?;
        let holds = (self.test)(Complying { members, others }).map_err(|why| why.stop)?;
        (self.report)(self.so_far.get());
        Ok(holds)
    }
}

impl Property for Trials<'_> {
    fn is_possible(&self, low: &[i64], high: &[i64], slack: i64) -> Result<bool, Stop> {
        let few = self.chosen(low);
        let counts_defectors = self.counts_defectors.get();
        let undecided = self.chosen(high).difference(&few);
        let complying = if counts_defectors { self.all.difference(&few) } else { few };
        let holds = self.holds(
            Compliers::exactly(complying.clone()),
            Compliers::changing(complying, undecided, slack),
        )?;
        Ok(holds != counts_defectors)
    }

    fn report(&self, least: &Least) {
        let mut so_far = self.so_far.get();
        let everyone = self.all.size();
        let best = least.best.as_ref().map(|best| best.iter().sum::<i64>());
        if self.counts_defectors.get() {
            so_far.tolerates = Some(Bounds {
                low: (least.at_least - 1).max(0),
                high: best.map_or(everyone, |best| best - 1),
            });
        } else {
            so_far.smallest = Bounds { low: least.at_least, high: best.unwrap_or(everyone) };
        }
        self.so_far.set(so_far);
    }
}
