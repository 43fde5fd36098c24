//! Bans for one ability in a game that is not listed.
//!
//! The helpers are held to the moves of their strategy with the coalition. Then each ban is lifted
//! altogether, for its last agents, and in the states that do not need it. If some states need
//! fewer agents than others, it is tapered, or with few agents tried one by one.

mod finish;
mod lift;
mod taper;

use std::sync::Arc;

use indexmap::IndexMap;

use super::diagram::Diagram;
use super::menus::{Draft, Setting};
use super::point::Point;
use super::pre::Stepper;
use super::{Diagrams, Symbolic, SymbolicContest};
use crate::arena::{Connective, Direction, Set};
use crate::budget::Meter;
use crate::evaluate::{Complying, Evaluation, SharedParts};
use crate::fixpoint::Objective;
use crate::state_space::Concrete;
use crate::{Ability, Budget, Checker, Coalition, Demand, FamilyId, SetBan, Stop, Unanswered};

/// The strategy is followed from up to so many starts.
const STARTS_FOLLOWED: usize = 16;

/// With up to so many agents, bans are also tried agent by agent.
const FEW_AGENTS: i64 = 6;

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
    /// Alternatives, each with whether it is proved minimal. There are none if the strategy has no few moves.
    pub(crate) fn mend(
        self: &Arc<Self>,
        checker: &Checker,
        ability: &Ability,
        demand: &Demand,
        budget: &Budget,
    ) -> Result<Vec<(Vec<SetBan>, bool)>, Unanswered> {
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
        let only_state = if is_one_round { self.only_state(&starts, &meter)? } else { None };
        let mender = Mender { game: self, setting, objective, starts, only_state, meter: &meter };
        let Some(strict) = mender.strict(&mut contest, &ability.helpers())? else {
            return Ok(Vec::new());
        };
        mender.alternatives(&strict).map_err(Unanswered::from)
    }

    fn only_state(&self, states: &Diagrams, meter: &Meter) -> Result<Option<Concrete>, Stop> {
        let states = states.exact(meter)?;
        let first = states.first(meter)?.filter(|_| states.count() == Some(1u8.into()));
        Ok(first.map(|state| self.space.concrete(state)))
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

fn one_for_each_agent(draft: &Draft) -> impl Iterator<Item = Draft> {
    let agents = draft.agents.ranges().iter().flat_map(|&(low, high)| low..=high);
    agents.map(|agent| Draft { agents: Coalition::between(agent, agent), ..draft.clone() })
}

impl Mender<'_> {
    fn alternatives(&self, strict: &[Draft]) -> Result<Vec<(Vec<SetBan>, bool)>, Stop> {
        let mut lifted = strict.to_vec();
        let target = self.if_affordable(|| self.lift(&mut lifted))?;
        let mut drafts = lifted.clone();
        let is_minimal = |drafts: &mut Vec<Draft>, target: &Diagrams| {
            Ok::<_, Stop>(self.confine(drafts)? && self.are_all_needed(drafts, target)?)
        };
        let is_proved = match &target {
            Some(target) => {
                let work = || {
                    Ok(self.gains_by_confining(&lifted, strict, target)?
                        && is_minimal(&mut drafts, target)?)
                };
                self.if_affordable(work)? == Some(true)
            }
            None => false,
        };
        let mut found = vec![(self.finished(&drafts, strict)?, is_proved)];
        if is_proved {
            return Ok(found);
        }
        let mut attempt = |work: &dyn Fn() -> Result<Option<Vec<Draft>>, Stop>| {
            if let Some(minimal) = self.if_affordable(work)?.flatten() {
                found.push((self.finished(&minimal, strict)?, true));
            }
            Ok::<_, Stop>(())
        };
        if let Some(target) = &target {
            attempt(&|| {
                let Some(mut tapered) = self.tapered(&lifted, target)? else { return Ok(None) };
                Ok(self.confine(&mut tapered)?.then_some(tapered))
            })?;
        }
        if self.game.blueprint.agents <= FEW_AGENTS {
            attempt(&|| {
                let mut singles = drafts.iter().flat_map(one_for_each_agent).collect();
                let target = self.lift(&mut singles)?;
                Ok(is_minimal(&mut singles, &target)?.then_some(singles))
            })?;
        }
        Ok(found)
    }

    /// Finding where play comes is dear in a crowd. It is in vain if the bans bind too many at a
    /// start already, and can be written with no condition.
    fn gains_by_confining(
        &self,
        drafts: &[Draft],
        strict: &[Draft],
        target: &Diagrams,
    ) -> Result<bool, Stop> {
        for draft in drafts {
            let [_, _, harmless] = self.extents(draft, drafts, strict)?;
            if self.some_state(&harmless.complement())?.is_some() {
                return Ok(true);
            }
        }
        let open = self.objective.open().unwrap_or(&self.starts);
        let starts = self.join(&self.starts, Connective::And, open)?;
        self.are_all_needed(&self.only_in(drafts, &starts)?, target)
    }

    /// `None` if it took too long.
    fn if_affordable<T>(&self, work: impl FnOnce() -> Result<T, Stop>) -> Result<Option<T>, Stop> {
        match self.meter.within(self.meter.left() / 4, work) {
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

    /// Outside the `states`, it may be anything.
    fn pre_among(
        &self,
        drafts: &[Draft],
        target: &Diagrams,
        states: Option<&Diagrams>,
    ) -> Result<Diagrams, Stop> {
        if let Some(state) = &self.only_state {
            let point =
                Point::new(self.game, state, &self.with(drafts), &target.classes, &[], self.meter)?;
            let is_won = point.move_into(&point.leading_into(target)?)?.is_some();
            return Ok(if is_won { self.starts.clone() } else { self.game.nothing() });
        }
        let mut stepper =
            Stepper::among(self.game, &self.with(drafts), &target.classes, states, self.meter)?;
        let everywhere = vec![self.game.order.constant(true); target.parts.len()];
        let parts = stepper.pre(
            &target.parts_for(stepper.classes(), self.meter)?,
            &everywhere,
            self.meter,
        )?;
        Ok(self.game.set(stepper.classes(), parts))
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

    /// Holds the helpers to the strategy from one start after another, until all are won.
    fn strict(
        &self,
        contest: &mut SymbolicContest<'_>,
        helpers: &Coalition,
    ) -> Result<Option<Vec<Draft>>, Stop> {
        let mut drafts = Vec::new();
        let mut settled = self.game.nothing();
        for _ in 0..STARTS_FOLLOWED {
            let winning = self.winning(&drafts)?;
            let Some(start) =
                self.some_state(&self.join(&self.starts, Connective::AndNot, &winning)?)?
            else {
                return Ok(Some(drafts));
            };
            if contest.regions(start)?.is_none() {
                break;
            }
            // Bans from before must stay where they win, and must not meet new ones.
            if !drafts.is_empty() {
                settled = winning.clone();
                for Draft { states, .. } in &mut drafts {
                    *states = self.join(states, Connective::And, &winning)?;
                }
            }
            for (play, region) in &contest.regions {
                let region = self.join(region, Connective::AndNot, &settled)?;
                let held = Setting { held_to: Some(play.clone()), ..contest.setting.clone() };
                for draft in self.holding(&held, &region, helpers)? {
                    match drafts.iter_mut().find(|it: &&mut Draft| {
                        (it.action, &it.agents, it.local)
                            == (draft.action, &draft.agents, draft.local)
                    }) {
                        Some(known) => {
                            known.states =
                                self.join(&known.states, Connective::Or, &draft.states)?
                        }
                        None => drafts.push(draft),
                    }
                }
            }
        }
        Ok(None)
    }

    /// The bans that leave the helpers only the move that they are held to, in these states.
    fn holding(
        &self,
        held: &Setting,
        states: &Diagrams,
        helpers: &Coalition,
    ) -> Result<Vec<Draft>, Stop> {
        let game = self.game;
        let view = game.view_for(held, &states.classes.refined([helpers]), self.meter)?;
        let classes = &view.key.classes;
        let mut banned = IndexMap::<_, Vec<Diagram>>::new();
        for (family, part) in states.parts_for(classes, self.meter)?.iter().enumerate() {
            let [free, bound] = [&self.setting, held]
                .map(|setting| game.choosing(&view, FamilyId(family), setting, self.meter));
            let each = view.families[family].cells.iter().zip(free?.0).zip(bound?.0);
            for ((cell, free), bound) in
                each.filter(|((cell, _), _)| helpers.contains(cell.class.ranges()[0].0))
            {
                for (action, is_legal) in
                    free.legal.iter().filter_map(|(action, is_legal)| Some(((*action)?, is_legal)))
                {
                    let stays = game.any(
                        bound.legal.iter().filter(|it| it.0 == Some(action)).map(|it| &it.1),
                        self.meter,
                    )?;
                    // Where the action is not legal anyway, it is plainer not to say so.
                    if !is_legal.without(&stays, self.meter)?.and(part, self.meter)?.is_false() {
                        let parts = banned
                            .entry((action, cell.class.clone(), cell.local))
                            .or_insert_with(|| game.nothing().parts);
                        parts[family] =
                            parts[family].or(&part.without(&stays, self.meter)?, self.meter)?;
                    }
                }
            }
        }
        Ok(banned
            .into_iter()
            .map(|((action, agents, local), parts)| Draft {
                action,
                agents,
                local,
                states: game.set(classes, parts),
                taper: None,
            })
            .collect())
    }
}
