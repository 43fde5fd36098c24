//! Turns a strategy into bans that leave its players no other move.

use indexmap::IndexMap;

use super::Mender;
use crate::arena::Connective;
use crate::symbolic::diagram::Diagram;
use crate::symbolic::menus::{Draft, Setting};
use crate::symbolic::{Diagrams, SymbolicContest};
use crate::{Coalition, FamilyId, Stop};

/// The strategy is followed from up to so many starts.
const STARTS_FOLLOWED: usize = 16;

impl Mender<'_> {
    /// Those of the bans that a norm may keep: the coalition must stay free.
    pub(super) fn on_helpers(&self, drafts: &[Draft]) -> Vec<Draft> {
        let is_on_helpers =
            |it: &&Draft| it.agents.intersection(&self.setting.coalition).is_empty();
        drafts.iter().filter(is_on_helpers).cloned().collect()
    }

    /// Holds the agents to the strategy from one start after another, until all are won.
    pub(super) fn course(
        &self,
        contest: &mut SymbolicContest<'_>,
        agents: &Coalition,
    ) -> Result<Option<Vec<Draft>>, Stop> {
        let mut drafts = Vec::new();
        let mut settled = self.game.nothing();
        for _ in 0..STARTS_FOLLOWED {
            let winning = self.winning(&self.on_helpers(&drafts))?;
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
                for draft in self.holding(&held, &region, agents)? {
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

    /// The bans that leave these agents only the move that they are held to, in these states.
    fn holding(
        &self,
        held: &Setting,
        states: &Diagrams,
        agents: &Coalition,
    ) -> Result<Vec<Draft>, Stop> {
        let game = self.game;
        let view = game.view_for(
            held,
            &states.classes.refined([agents, &self.setting.coalition]),
            self.meter,
        )?;
        let classes = &view.key.classes;
        let mut banned = IndexMap::<_, Vec<Diagram>>::new();
        for (family, part) in states.parts_for(classes, self.meter)?.iter().enumerate() {
            let [free, bound] = [&self.setting, held]
                .map(|setting| game.choosing(&view, FamilyId(family), setting, self.meter));
            let each = view.families[family].cells.iter().zip(free?.0).zip(bound?.0);
            for ((cell, free), bound) in
                each.filter(|((cell, _), _)| agents.contains(cell.class.ranges()[0].0))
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
