//! What some agents can choose in one state, and what comes of their choice.

use std::collections::BTreeMap;

use super::Game;
use crate::ranges::refine;
use crate::{ActionId, Coalition, Context, Move, StateId, Stop};

/// Agents whom neither the rules nor the bans tell apart.
#[non_exhaustive]
pub struct Menu {
    pub agents: Coalition,
    /// What they are offered, each with whether they may play it. With none, they have no choice.
    pub actions: Vec<(ActionId, bool)>,
}

impl Game {
    /// The menus of these agents, by their first member. Only those who comply are forbidden anything.
    pub fn menus_of(&self, agents: &Coalition, state: StateId, context: &Context) -> Vec<Menu> {
        let bans = context.norm.as_ref().map_or(&[][..], |norm| norm.forbidden(state));
        let mut menus = BTreeMap::new();
        for cell in &self.shape(state).layout.cells {
            let offered: Vec<_> = cell.actions.iter().map(|&action| (action, true)).collect();
            let mut blocks = vec![(cell.agents.intersection(agents), offered)];
            for (banned, bound) in bans {
                refine(&mut blocks, &bound.intersection(&context.complying), |actions| {
                    actions.iter_mut().for_each(|(action, is_legal)| *is_legal &= action != banned);
                });
            }
            for (agents, actions) in blocks.into_iter().filter(|(agents, _)| !agents.is_empty()) {
                let alike: &mut Coalition = menus.entry((cell.role, actions)).or_default();
                *alike = alike.union(&agents);
            }
        }
        let mut menus: Vec<_> =
            menus.into_iter().map(|((_, actions), agents)| Menu { agents, actions }).collect();
        menus.sort_by(|a, b| a.agents.cmp(&b.agents));
        menus
    }

    /// The rule that fires, and the next state. The move must give every agent an action that it is offered.
    pub fn after(&self, state: StateId, everyone: &Move) -> Result<(usize, StateId), Stop> {
        self.position(state).after(&everyone.profile(&self.shape(state).layout))
    }
}
