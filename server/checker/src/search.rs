//! Whether a formula holds at the initial states, found by searching forward from them.
//!
//! The search builds no game. It makes states as it comes to them, and stops as soon as one side has
//! a strategy that wins. So it can answer where the states are too many both for a list and for
//! diagrams, but it says nothing about other states, nor about errors there.

mod distance;
mod pursuit;
mod territory;

use rustc_hash::FxHashMap;

use crate::budget::Meter;
use crate::explore::{self, Plan};
use crate::{
    Ban, Blueprint, Budget, Coalition, FamilyId, Formula, FormulaId, Formulas, Path, Route,
    Selection, Stop, with_stack,
};
use distance::Compass;
use pursuit::Pursuit;
use territory::{State, Territory};

/// The budget's price for remembering a formula's value at a state.
const MEMORY_COST: usize = 30;

/// What a search has found out about a formula.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StartVerdict {
    /// How many initial states there are, and at how many of them the formula fails.
    pub starts: usize,
    pub failing: usize,
    /// The first of those, by its family and its parameters.
    pub first_failing: Option<(FamilyId, Vec<i64>)>,
}

/// Why a search has no answer: its steps are spent, or it has met a state with an error or with
/// too many profiles to list.
struct GaveUp;

impl From<Stop> for GaveUp {
    fn from(_: Stop) -> GaveUp {
        GaveUp
    }
}

impl Blueprint {
    /// Decides `formula` at the `starts`, without building the game. With no `starts`, the game
    /// starts in its first state. Each of the `bans` comes with the states after its `at`. `None` if
    /// the search cannot tell.
    pub fn search(
        &self,
        starts: &[Selection],
        (formulas, formula): (&Formulas, FormulaId),
        bans: &[(&Ban, &[Selection])],
        budget: &Budget,
    ) -> Option<StartVerdict> {
        if self.locals > 0 || self.sweep.is_some() {
            return None;
        }
        with_stack(|| {
            let plans = explore::plans(self, Route::Fastest);
            Search::new(self, &plans, formulas, bans, &budget.meter()).verdict(starts, formula).ok()
        })
    }
}

/// A formula, with the nearest `<C>` around it if that can matter to it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Part {
    formula: FormulaId,
    compliance: Option<FormulaId>,
}

impl Part {
    fn with(self, formula: FormulaId) -> Part {
        Part { formula, ..self }
    }
}

struct Search<'a> {
    blueprint: &'a Blueprint,
    formulas: &'a Formulas,
    meter: &'a Meter,
    territory: Territory<'a>,
    /// For named formulas and `X`, which could otherwise be worked out exponentially often.
    known: FxHashMap<(Part, State), bool>,
    /// For each `F`, `G` and `U`, how far its search has come.
    pursuits: FxHashMap<Part, (Pursuit, Compass<'a>)>,
}

/// `F`, `G` or `U` as a game in which one side seeks a goal, and the other avoids it.
#[derive(Clone, Copy)]
struct Quest {
    /// The goal is where this has the value `is_sought`.
    goal: FormulaId,
    is_sought: bool,
    meanwhile: Option<FormulaId>,
    /// Whether it is the coalition, which moves first, that seeks.
    seeker_is_first: bool,
}

impl<'a> Search<'a> {
    fn new(
        blueprint: &'a Blueprint,
        plans: &'a [Plan<'a>],
        formulas: &'a Formulas,
        bans: &'a [(&'a Ban, &'a [Selection])],
        meter: &'a Meter,
    ) -> Search<'a> {
        Search {
            blueprint,
            formulas,
            meter,
            territory: Territory::new(blueprint, plans, bans, meter),
            known: FxHashMap::default(),
            pursuits: FxHashMap::default(),
        }
    }

    fn verdict(mut self, starts: &[Selection], formula: FormulaId) -> Result<StartVerdict, GaveUp> {
        let starts = self.territory.starts(starts)?;
        let mut failing = Vec::new();
        for &start in &starts {
            if !self.holds(Part { formula, compliance: None }, start)? {
                failing.push(start);
            }
        }
        let first_failing = failing.iter().map(|&state| self.territory.member(state)).min();
        Ok(StartVerdict { starts: starts.len(), failing: failing.len(), first_failing })
    }

    fn holds(&mut self, mut part: Part, state: State) -> Result<bool, GaveUp> {
        self.meter.spend(10)?;
        part.compliance = part.compliance.filter(|_| self.formulas.reads_compliance(part.formula));
        let is_remembered = matches!(
            self.formulas[part.formula],
            Formula::Named(_) | Formula::Enforce { path: Path::Next(_), .. }
        );
        if is_remembered && let Some(&known) = self.known.get(&(part, state)) {
            return Ok(known);
        }
        let holds = with_stack(|| self.evaluate(part, state))?;
        if is_remembered {
            self.meter.spend(MEMORY_COST)?;
            self.known.insert((part, state), holds);
        }
        Ok(holds)
    }

    fn evaluate(&mut self, part: Part, state: State) -> Result<bool, GaveUp> {
        let formula = &self.formulas[part.formula];
        let mut holds = |inner: &FormulaId| self.holds(part.with(*inner), state);
        Ok(match formula {
            Formula::Constant(value) => *value,
            Formula::Proposition(proposition) => self.territory.has_label(state, *proposition)?,
            Formula::Selected(selection) => self.territory.is_selected(state, selection)?,
            // Only a list knows states by their indices.
            Formula::States(_) => return Err(GaveUp),
            Formula::Not(inner) => !holds(inner)?,
            Formula::And(parts) => is_every(parts, holds)?,
            Formula::Or(parts) => is_any(parts, holds)?,
            Formula::Implies(left, right) => !holds(left)? || holds(right)?,
            Formula::Iff(left, right) => holds(left)? == holds(right)?,
            Formula::Named(body) => holds(body)?,
            Formula::Comply(_, body) => {
                self.holds(Part { formula: *body, compliance: Some(part.formula) }, state)?
            }
            Formula::Enforce { coalition, dual, path } => {
                self.enforces(part, coalition, *dual, *path, state)?
            }
        })
    }

    fn enforces(
        &mut self,
        part: Part,
        coalition: &Coalition,
        dual: bool,
        path: Path,
        state: State,
    ) -> Result<bool, GaveUp> {
        let quest = match path {
            Path::Next(goal) => {
                let step = self.step(part, coalition, state)?;
                let mut is_won = |class: &u32| {
                    Ok(self.holds(part.with(goal), step.successors[*class as usize])? != dual)
                };
                return Ok(is_any(&step.moves, |classes| is_every(classes, &mut is_won))? != dual);
            }
            Path::Always(safe) => {
                Quest { goal: safe, is_sought: false, meanwhile: None, seeker_is_first: dual }
            }
            Path::Until(meanwhile, goal) => {
                Quest { goal, is_sought: true, meanwhile, seeker_is_first: !dual }
            }
        };
        Ok(self.seeker_wins(part, coalition, quest, state)? == quest.is_sought)
    }

    fn seeker_wins(
        &mut self,
        part: Part,
        coalition: &Coalition,
        quest: Quest,
        start: State,
    ) -> Result<bool, GaveUp> {
        // No formula is part of itself, so nothing misses the pursuit while it is taken out.
        let (mut pursuit, mut compass) = self.pursuits.remove(&part).unwrap_or_else(|| {
            let compass = Compass::new(self.blueprint, self.formulas, quest.goal, quest.is_sought);
            (Pursuit::new(quest.seeker_is_first), compass)
        });
        pursuit.start_from(start);
        while let Some(state) = pursuit.next_state(self.meter)? {
            if self.holds(part.with(quest.goal), state)? == quest.is_sought {
                pursuit.note_goal(state);
            } else if quest.meanwhile.map_or(Ok(true), |it| self.holds(part.with(it), state))? {
                let step = self.step(part, coalition, state)?;
                let distance = |state| compass.distance(&self.territory, state, self.meter);
                pursuit.note_step(state, &step, distance, self.meter)?;
            }
        }
        let wins = pursuit.is_won_from_start();
        self.pursuits.insert(part, (pursuit, compass));
        Ok(wins)
    }

    fn step(
        &mut self,
        part: Part,
        coalition: &Coalition,
        state: State,
    ) -> Result<territory::Step, GaveUp> {
        let complying = match part.compliance.map(|it| &self.formulas[it]) {
            Some(Formula::Comply(agents, _)) => agents,
            _ => &Coalition::default(),
        };
        self.territory.step(state, coalition, complying)
    }
}

fn is_any<T>(all: &[T], mut test: impl FnMut(&T) -> Result<bool, GaveUp>) -> Result<bool, GaveUp> {
    all.iter().try_fold(false, |found, it| Ok(found || test(it)?))
}

fn is_every<T>(
    all: &[T],
    mut test: impl FnMut(&T) -> Result<bool, GaveUp>,
) -> Result<bool, GaveUp> {
    Ok(!is_any(all, |it| Ok(!test(it)?))?)
}
