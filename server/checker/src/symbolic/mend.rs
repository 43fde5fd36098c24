//! Bans for one ability in a game that is not listed.
//!
//! The helpers are held to the moves of their strategy with the coalition. Then each ban is lifted
//! altogether, for its last agents, and in the states that do not need it. A ban binds the same
//! agents in all its states, so it is minimal only if each of those needs them all.

use std::sync::Arc;

use indexmap::IndexMap;

use super::diagram::Diagram;
use super::menus::{Draft, Setting};
use super::pre::Stepper;
use super::{Diagrams, Symbolic, SymbolicContest};
use crate::arena::{Connective, Direction, Set};
use crate::budget::Meter;
use crate::evaluate::{Complying, Evaluation, SharedParts};
use crate::fixpoint::Objective;
use crate::synthesis::most;
use crate::{
    Ability, Budget, Checker, Coalition, Demand, FamilyId, SetBan, StateSet, Stop, Unanswered,
};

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

    /// Whether the bans end up proved minimal. They do their job at every point on the way.
    fn lift(&self, drafts: &mut Vec<Draft>) -> Result<bool, Stop> {
        let changed = |drafts: &[Draft], place: usize, agents: Coalition| {
            let mut drafts = drafts.to_vec();
            drafts[place].agents = agents;
            drafts.retain(|draft| !draft.agents.is_empty());
            drafts
        };
        let mut place = 0;
        while place < drafts.len() {
            let fewer = changed(drafts, place, Coalition::default());
            if self.losing_start(&fewer)?.is_none() { *drafts = fewer } else { place += 1 }
        }
        for place in 0..drafts.len() {
            let agents = drafts[place].agents.clone();
            let without_last = |count| changed(drafts, place, agents.first(agents.size() - count));
            let passes = |count| Ok(self.losing_start(&without_last(count))?.is_none());
            // Each test is a whole fixpoint, and the answer is mostly at or next to a whole percentage.
            let unit = (self.game.blueprint.agents / 100).max(1);
            let rough =
                unit * most((agents.size() - 1) / unit, None, &mut |units| passes(unit * units))?;
            let count = rough
                + most(unit.min(agents.size() - rough) - 1, Some(0), &mut |more| {
                    passes(rough + more)
                })?;
            *drafts = without_last(count);
        }
        let winning = self.winning(drafts)?;
        let target = if let Objective::Next(target) = &self.objective { target } else { &winning };
        for place in 0..drafts.len() {
            let others = changed(drafts, place, Coalition::default());
            let fine = if matches!(self.objective, Objective::Reach { .. }) {
                self.winning(&others)?
            } else {
                self.pre(&others, target)?
            };
            let mut fewer = drafts.clone();
            fewer[place].states = self.join(
                &self.join(&drafts[place].states, Connective::And, &winning)?,
                Connective::AndNot,
                &fine,
            )?;
            if !matches!(self.objective, Objective::Reach { .. })
                || self.losing_start(&fewer)?.is_none()
            {
                *drafts = fewer;
            }
        }
        let reached = match self.objective.open() {
            Some(open) if self.setting.coalition.is_empty() => {
                let reached = self.game.reached_under(
                    &self.with(drafts),
                    [&self.starts, open],
                    ROUNDS_FOLLOWED,
                    self.meter,
                )?;
                reached.map(|reached| self.join(&reached, Connective::And, open)).transpose()?
            }
            Some(_) => None,
            None => Some(self.starts.clone()),
        };
        let Some(reached) = reached else { return Ok(false) };
        let mut is_minimal = true;
        let mut fewer = drafts.clone();
        for (place, draft) in fewer.iter_mut().enumerate() {
            draft.states = self.join(&draft.states, Connective::And, &reached)?;
            let one = Draft { agents: draft.agents.last(1), ..draft.clone() };
            let bound = self.join(&draft.states, Connective::And, &self.effect(&one)?.0)?;
            let fine =
                self.pre(&changed(drafts, place, draft.agents.difference(&one.agents)), target)?;
            is_minimal &= self.some_state(&self.join(&bound, Connective::And, &fine)?)?.is_none();
        }
        *drafts = fewer;
        Ok(is_minimal)
    }

    /// Where the ban would take an action from someone; and for each other action, where all its agents have that.
    fn effect(&self, draft: &Draft) -> Result<(Diagrams, Vec<(crate::ActionId, Diagrams)>), Stop> {
        let game = self.game;
        let view = game.view_for(&self.setting, &game.base.refined([&draft.agents]), self.meter)?;
        let mut takes = game.nothing().parts;
        let mut others = IndexMap::<_, Vec<Diagram>>::new();
        for (family, own) in view.families.iter().enumerate() {
            let choosing = game.choosing(&view, FamilyId(family), &self.setting, self.meter)?.0;
            let cells = own.cells.iter().zip(&choosing).filter(|(cell, _)| {
                draft.agents.contains(cell.class.ranges()[0].0) && cell.local == draft.local
            });
            let legal = |cell: &super::plan::Choosing, action| {
                game.any(
                    cell.legal.iter().filter(|it| it.0 == Some(action)).map(|it| &it.1),
                    self.meter,
                )
            };
            for (cell, choosing) in cells.clone() {
                let is_inhabited = own.translator(game, self.meter).is_inhabited(cell)?;
                takes[family] = takes[family].or(
                    &legal(choosing, draft.action)?.and(&is_inhabited, self.meter)?,
                    self.meter,
                )?;
            }
            for action in game.blueprint.families[family]
                .offers
                .iter()
                .flat_map(|offer| &offer.actions)
                .filter(|&&action| action != draft.action)
            {
                let all =
                    cells.clone().try_fold(game.order.constant(true), |all, (_, choosing)| {
                        all.and(&legal(choosing, *action)?, self.meter)
                    })?;
                others.entry(*action).or_insert_with(|| game.nothing().parts)[family] = all;
            }
        }
        let set = |parts| game.set(&view.key.classes, parts);
        Ok((set(takes), others.into_iter().map(|(action, parts)| (action, set(parts))).collect()))
    }

    fn finished(&self, drafts: &[Draft], strict: &[Draft]) -> Result<Vec<SetBan>, Stop> {
        let mut bans = Vec::new();
        for draft in drafts {
            let (takes, others) = self.effect(draft)?;
            let needed = self.join(&draft.states, Connective::And, &takes)?;
            let exact = self.join(&needed, Connective::Or, &takes.complement())?;
            // More bans on helpers never hurt, as long as each keeps an action.
            let meets = |other: &&Draft| {
                other.local == draft.local && !other.agents.intersection(&draft.agents).is_empty()
            };
            let is_kept = |action| drafts.iter().filter(meets).all(|other| other.action != action);
            let kept =
                others.iter().filter(|(action, _)| is_kept(*action)).map(|(_, states)| states);
            let held = strict.iter().filter(meets).filter(|it| {
                it.action == draft.action && draft.agents.difference(&it.agents).is_empty()
            });
            let harmless = kept
                .chain(held.map(|it| &it.states))
                .try_fold(exact.clone(), |all, states| self.join(&all, Connective::Or, states))?;
            let classes =
                needed.classes.refined(exact.classes.0.iter().chain(harmless.classes.0.iter()));
            let set = |set: &Diagrams| {
                Ok::<_, Stop>(Arc::new(StateSet::of_diagrams(
                    self.game.set(&classes, set.parts_for(&classes, self.meter)?),
                    self.meter,
                )?))
            };
            if self.some_state(&needed)?.is_some() {
                bans.push(SetBan {
                    action: draft.action,
                    agents: draft.agents.clone(),
                    local: draft.local,
                    needed: set(&needed)?,
                    exact: set(&exact)?,
                    harmless: set(&harmless)?,
                });
            }
        }
        Ok(bans)
    }
}
