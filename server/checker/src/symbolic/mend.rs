//! Bans for one ability in a game that is not listed.
//!
//! The helpers are held to the `course` of their strategy with the coalition. Among the
//! `alternatives` that are then made of those bans, a minimal one is `confine`d to the states that
//! play cannot avoid, and `taper`ed to as many agents as each of them needs. Failing that, each ban
//! is `lift`ed as far as it can be in all its states alike.

mod alternatives;
mod confine;
mod course;
mod finish;
mod lift;
mod taper;

use std::sync::Arc;

use self::alternatives::Alternative;
use super::menus::{Draft, Setting};
use super::point::Point;
use super::pre::Stepper;
use super::{Diagrams, Symbolic, SymbolicContest};
use crate::arena::{Connective, Direction};
use crate::budget::Meter;
use crate::evaluate::{Complying, Evaluation, SharedParts};
use crate::fixpoint::Objective;
use crate::state_space::Concrete;
use crate::{Ability, Budget, Checker, Demand, Stop, Unanswered};

/// One way to lift bans gets no more than this share of what is left of the budget.
const SHARE_OF_A_TRY: u64 = 4;

/// Pre at up to so many states is found for each by itself.
const FEW_STATES: u8 = 4;

struct Mender<'a> {
    game: &'a Arc<Symbolic>,
    /// That of the coalition, without drafts.
    setting: Setting,
    objective: Objective<Diagrams>,
    starts: Diagrams,
    /// If the objective is one round from one start, no other state matters.
    only_state: Option<Concrete>,
    meter: &'a Meter,
}

impl Symbolic {
    /// There are no alternatives if the strategy has no few moves.
    pub(crate) fn mend(
        self: &Arc<Self>,
        checker: &Checker,
        ability: &Ability,
        demand: &Demand,
        budget: &Budget,
    ) -> Result<Vec<Alternative>, Unanswered> {
        let meter = budget.meter();
        let operators = Some((&checker.cache.symbolic_operators, budget));
        let evaluation = Evaluation {
            arena: self,
            formulas: &checker.formulas,
            norm: &demand.norm,
            meter: &meter,
            shared_parts: &SharedParts::default(),
            operators,
        };
        let together = ability.coalition.union(&ability.complying);
        let (sides, objective) = evaluation.challenge(
            &together,
            ability.dual,
            ability.path,
            &Complying::exactly(&ability.complying),
        )?;
        let solution = evaluation.solution((sides.clone(), objective.clone()))?;
        let mut contest =
            SymbolicContest::new(self, &sides, objective.clone(), solution, budget.meter());
        let setting = Setting {
            coalition: ability.coalition.clone(),
            complying: ability.complying.clone(),
            ..contest.setting.clone()
        };
        let starts = self.diagrams_of(&demand.at, &meter)?;
        let is_one_round = matches!(objective, Objective::Next(_));
        let only_state = if is_one_round {
            self.if_few(&starts, 1, &meter)?.and_then(|mut it| it.pop())
        } else {
            None
        };
        let mender = Mender { game: self, setting, objective, starts, only_state, meter: &meter };
        let course = match mender.course(&mut contest, &together) {
            Ok(Some(course)) => course,
            // With steps to spare, the moves have told apart more classes than there is room for.
            Err(stop) if stop != Stop::OverBudget || meter.left() == 0 => return Err(stop.into()),
            _ => return Ok(Vec::new()),
        };
        mender.alternatives(&course, budget.steps - meter.left()).map_err(Unanswered::from)
    }

    /// The states, if they are at most so many.
    fn if_few(
        &self,
        states: &Diagrams,
        most: u8,
        meter: &Meter,
    ) -> Result<Option<Vec<Concrete>>, Stop> {
        let states = states.exact(meter)?;
        let are_few = states.count().is_some_and(|count| count <= most.into());
        Ok(are_few.then(|| states.members().map(|it| self.space.concrete(it)).collect()))
    }

    fn diagrams_of(
        self: &Arc<Self>,
        states: &crate::States,
        meter: &Meter,
    ) -> Result<Diagrams, Stop> {
        let mut all = states.diagrams().cloned().unwrap_or_else(|| self.nothing());
        for state in states.runs().flatten().map(crate::StateId::new) {
            let family = self.space.family_of(state);
            all.parts[family.0] = all.parts[family.0]
                .or(&self.member(family, &self.space.parameters(state)), meter)?;
        }
        Ok(all)
    }
}

impl Mender<'_> {
    /// `None` if it took more than so many steps, or than a share of those that are left.
    fn within<T>(
        &self,
        steps: u64,
        work: impl FnOnce() -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        match self.meter.within(steps.min(self.meter.left() / SHARE_OF_A_TRY), work) {
            Err(Stop::Cancelled) => Err(Stop::Cancelled),
            result => Ok(result.ok()),
        }
    }

    fn join(
        &self,
        left: &Diagrams,
        connective: Connective,
        right: &Diagrams,
    ) -> Result<Diagrams, Stop> {
        left.join(connective, right, self.meter)
    }

    fn some_state(&self, states: &Diagrams) -> Result<Option<crate::StateId>, Stop> {
        states.exact(self.meter)?.first(self.meter)
    }

    fn with(&self, drafts: &[Draft]) -> Setting {
        Setting { drafts: drafts.to_vec(), ..self.setting.clone() }
    }

    fn pre(&self, drafts: &[Draft], target: &Diagrams) -> Result<Diagrams, Stop> {
        self.pre_among(drafts, target, None)
    }

    /// Outside the `states`, it may be anything. Each state is its own probe.
    fn pre_among(
        &self,
        drafts: &[Draft],
        target: &Diagrams,
        states: Option<&Diagrams>,
    ) -> Result<Diagrams, Stop> {
        if let Some(state) = &self.only_state {
            let is_won = self.forces(state, drafts, target)?;
            return Ok(if is_won { self.starts.clone() } else { self.game.nothing() });
        }
        if let Some(states) =
            states.map(|it| self.game.if_few(it, FEW_STATES, self.meter)).transpose()?.flatten()
        {
            let mut won = self.game.nothing();
            for state in states {
                if self.forces(&state, drafts, target)? {
                    won = self.join(
                        &won,
                        Connective::Or,
                        &self.game.only(state.family, &state.values),
                    )?;
                }
            }
            return Ok(won);
        }
        let mut stepper =
            Stepper::among(self.game, &self.with(drafts), &target.classes, states, self.meter)?;
        let everywhere = vec![self.game.order.constant(true); target.parts.len()];
        let parts = stepper.pre(
            &target.parts_for(stepper.classes(), self.meter)?,
            &everywhere,
            self.meter,
        )?;
        self.game.as_own_probe(&self.game.set(stepper.classes(), parts), self.meter)
    }

    /// Whether the state is in Pre of the target.
    fn forces(&self, state: &Concrete, drafts: &[Draft], target: &Diagrams) -> Result<bool, Stop> {
        let target = self.game.with_probe(target, (state.family, &state.values), self.meter)?;
        let point =
            Point::new(self.game, state, &self.with(drafts), &target.classes, &[], self.meter)?;
        Ok(point.move_into(&point.leading_into(&target)?)?.is_some())
    }

    fn winning(&self, drafts: &[Draft]) -> Result<Diagrams, Stop> {
        self.winning_unless(drafts, None)
    }

    /// The same, unless one of the `needed` states is lost. Then it is some set without that state.
    fn winning_unless(
        &self,
        drafts: &[Draft],
        needed: Option<&Diagrams>,
    ) -> Result<Diagrams, Stop> {
        let (start, open, direction) = match &self.objective {
            Objective::Next(target) => return self.pre(drafts, target),
            Objective::Reach { won, open } => (Diagrams::clone(won), open, Direction::Growing),
            Objective::Stay { won, open } => {
                (self.join(won, Connective::Or, open)?, open, Direction::Shrinking)
            }
        };
        // A shrinking set never gets back a state that it has lost.
        let watched = needed.filter(|_| direction == Direction::Shrinking);
        let setting = self.with(drafts);
        Ok(self.game.saturate_until(&setting, [&start, open], direction, watched, self.meter)?.0)
    }
}
