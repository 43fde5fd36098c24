//! Where a ban must apply and where it may, which leaves room for a short condition.

use std::sync::Arc;

use indexmap::IndexMap;

use super::Mender;
use crate::arena::{Connective, Set};
use crate::symbolic::Diagrams;
use crate::symbolic::diagram::Diagram;
use crate::symbolic::menus::Draft;
use crate::symbolic::plan::Choosing;
use crate::{ActionId, FamilyId, SetBan, StateSet, Stop};

impl Mender<'_> {
    /// Where the ban would take an action from someone; and for each other action, where all its agents have that.
    pub(super) fn effect(
        &self,
        draft: &Draft,
    ) -> Result<(Diagrams, Vec<(ActionId, Diagrams)>), Stop> {
        let game = self.game;
        let view = game.view_for(&self.setting, &game.base.refined([&draft.agents]), self.meter)?;
        let mut takes = game.nothing().parts;
        let mut others = IndexMap::<_, Vec<Diagram>>::new();
        for (family, own) in view.families.iter().enumerate() {
            let choosing = game.choosing(&view, FamilyId(family), &self.setting, self.meter)?.0;
            let cells = own.cells.iter().zip(&choosing).filter(|(cell, _)| {
                draft.agents.contains(cell.class.ranges()[0].0) && cell.local == draft.local
            });
            let legal = |cell: &Choosing, action| {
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

    /// The three sets of a [`SetBan`], for one of the drafts.
    pub(super) fn extents(
        &self,
        draft: &Draft,
        drafts: &[Draft],
        strict: &[Draft],
    ) -> Result<[Diagrams; 3], Stop> {
        let (takes, others) = self.effect(draft)?;
        let needed = self.join(&draft.states, Connective::And, &takes)?;
        // Beyond its own states, a range that moves could bind anyone.
        let exact = match draft.taper {
            Some(_) => needed.clone(),
            None => self.join(&needed, Connective::Or, &takes.complement())?,
        };
        // More bans on helpers never hurt, as long as each keeps an action.
        let meets = |other: &&Draft| {
            other.local == draft.local && !other.agents.intersection(&draft.agents).is_empty()
        };
        let is_kept = |action| drafts.iter().filter(meets).all(|other| other.action != action);
        let kept = others.iter().filter(|(action, _)| is_kept(*action)).map(|(_, states)| states);
        let held = strict.iter().filter(meets).filter(|it| {
            it.action == draft.action && draft.agents.difference(&it.agents).is_empty()
        });
        let harmless = kept
            .chain(held.map(|it| &it.states))
            .try_fold(exact.clone(), |all, states| self.join(&all, Connective::Or, states))?;
        Ok([needed, exact, harmless])
    }

    pub(super) fn finished(&self, drafts: &[Draft], strict: &[Draft]) -> Result<Vec<SetBan>, Stop> {
        let mut bans = Vec::new();
        for draft in drafts {
            let [needed, exact, harmless] = self.extents(draft, drafts, strict)?;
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
                    last: draft.taper.as_ref().map(|taper| taper.last.clone()),
                    needed: set(&needed)?,
                    exact: set(&exact)?,
                    harmless: set(&harmless)?,
                });
            }
        }
        Ok(bans)
    }
}
