//! Lifts what is not needed of bans that are enough.

use std::sync::Arc;

use indexmap::IndexMap;

use super::{Mender, ROUNDS_FOLLOWED};
use crate::arena::{Connective, Set};
use crate::fixpoint::Objective;
use crate::symbolic::Diagrams;
use crate::symbolic::diagram::Diagram;
use crate::symbolic::menus::Draft;
use crate::synthesis::most;
use crate::{Coalition, FamilyId, SetBan, StateSet, Stop};

impl Mender<'_> {
    /// Whether the bans end up proved minimal. They do their job at every point on the way.
    pub(super) fn lift(&self, drafts: &mut Vec<Draft>) -> Result<bool, Stop> {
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
            let legal = |cell: &crate::symbolic::plan::Choosing, action| {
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

    pub(super) fn finished(&self, drafts: &[Draft], strict: &[Draft]) -> Result<Vec<SetBan>, Stop> {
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
