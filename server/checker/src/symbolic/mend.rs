//! Bans for one ability in a game that is not listed.
//!
//! The helpers are held to the moves of their strategy with the coalition. Then each ban is lifted
//! altogether, for its last agents, and in the states that do not need it. A ban binds the same
//! agents in all its states, so it is minimal only if each of those needs them all.

mod lift;

use std::sync::Arc;

use indexmap::IndexMap;

use super::diagram::Diagram;
use super::menus::{Draft, Setting};
use super::pre::Stepper;
use super::{Diagrams, Symbolic, SymbolicContest};
use crate::arena::{Connective, Direction};
use crate::budget::Meter;
use crate::evaluate::{Complying, Evaluation, SharedParts};
use crate::fixpoint::Objective;
use crate::{Ability, Budget, Checker, Coalition, Demand, FamilyId, SetBan, Stop, Unanswered};

/// Which states play reaches is given up on after so many rounds.
const ROUNDS_FOLLOWED: usize = 16;

/// With up to so many agents, bans are also tried agent by agent.
const FEW_AGENTS: i64 = 6;

struct Mender<'a> {
    game: &'a Arc<Symbolic>,
    /// That of the coalition, without drafts.
    setting: Setting,
    objective: Objective<Diagrams>,
    starts: Diagrams,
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
        let mender = Mender {
            game: self,
            setting,
            objective,
            starts: self.diagrams_of(&demand.at, &meter)?,
            meter: &meter,
        };
        let Some(strict) = mender.strict(&mut contest, &ability.helpers())? else {
            return Ok(Vec::new());
        };
        let mut drafts = strict.clone();
        let mut is_minimal = mender.if_affordable(|| mender.lift(&mut drafts))?;
        let mut found = vec![(mender.finished(&drafts, &strict)?, is_minimal)];
        if self.blueprint.agents <= FEW_AGENTS && !is_minimal {
            let singles = |draft: &Draft| {
                draft
                    .agents
                    .ranges()
                    .iter()
                    .flat_map(|&(low, high)| low..=high)
                    .map(|agent| Draft {
                        agents: Coalition::between(agent, agent),
                        ..draft.clone()
                    })
                    .collect::<Vec<_>>()
            };
            drafts = drafts.iter().flat_map(singles).collect();
            is_minimal = mender.if_affordable(|| mender.lift(&mut drafts))?;
            found.extend(
                is_minimal
                    .then(|| mender.finished(&drafts, &strict))
                    .transpose()?
                    .map(|bans| (bans, true)),
            );
        }
        Ok(found)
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
    /// False if it took too long.
    fn if_affordable(&self, work: impl FnOnce() -> Result<bool, Stop>) -> Result<bool, Stop> {
        match self.meter.within(self.meter.left() / 4, work) {
            Err(Stop::Cancelled) => Err(Stop::Cancelled),
            result => Ok(result.unwrap_or(false)),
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
        let mut stepper = Stepper::new(self.game, &self.with(drafts), &target.classes, self.meter)?;
        let everywhere = vec![self.game.order.constant(true); target.parts.len()];
        let parts = stepper.pre(
            &target.parts_for(stepper.classes(), self.meter)?,
            &everywhere,
            self.meter,
        )?;
        Ok(self.game.set(stepper.classes(), parts))
    }

    fn winning(&self, drafts: &[Draft]) -> Result<Diagrams, Stop> {
        let (start, open, direction) = match &self.objective {
            Objective::Next(target) => return self.pre(drafts, target),
            Objective::Reach { won, open } => (Diagrams::clone(won), open, Direction::Growing),
            Objective::Stay { won, open } => {
                (self.join(won, Connective::Or, open)?, open, Direction::Shrinking)
            }
        };
        Ok(self.game.saturate(&self.with(drafts), [&start, open], direction, self.meter)?.0)
    }

    fn losing_start(&self, drafts: &[Draft]) -> Result<Option<crate::StateId>, Stop> {
        self.some_state(&self.join(&self.starts, Connective::AndNot, &self.winning(drafts)?)?)
    }

    /// Holds the helpers to the strategy from one start after another, until all are won.
    fn strict(
        &self,
        contest: &mut SymbolicContest<'_>,
        helpers: &Coalition,
    ) -> Result<Option<Vec<Draft>>, Stop> {
        let mut drafts = Vec::new();
        let mut settled = self.game.nothing();
        for _ in 0..ROUNDS_FOLLOWED {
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
            })
            .collect())
    }
}
