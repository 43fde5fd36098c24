//! Questions about one state of a board without flaws, for pictures, hovers and plays.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Board;
use crate::expr::{Scope, parameter_values};
use crate::ranges::refine;
use crate::shape::{Group, Layout};
use crate::{
    ActionId, Budget, CHANCE, Coalition, Context, Expr, Fault, Move, PropositionId, Ranges,
    StateId, Stop, Transition, Value,
};

/// Agents whom neither the rules nor the bans tell apart.
#[non_exhaustive]
pub struct Menu {
    pub agents: Coalition,
    /// What they are offered, each with whether they may play it. With none, they have no choice.
    pub actions: Vec<(ActionId, bool)>,
}

impl Board {
    fn agents(&self) -> i64 {
        self.symbolic().map_or_else(|| self.game().agents, |game| game.blueprint.agents)
    }

    fn layout(&self, state: StateId) -> Result<Arc<Layout>, Stop> {
        let Some(game) = self.symbolic() else {
            return Ok(self.game().shape(state).layout.clone());
        };
        game.layout_at(&self.space.concrete(state), &Budget::default().meter())?
            .map(Arc::new)
            .map_err(|_| Stop::Overflow)
    }

    /// Each action that the norm forbids at the state, with whom.
    fn forbidden(&self, state: StateId, context: &Context) -> Vec<(ActionId, Coalition)> {
        match (&context.norm, self.symbolic().filter(|_| context.is_symbolic())) {
            (Some(norm), Some(game)) => game.forbidden_at(&norm.bans, &self.space.concrete(state)),
            (Some(norm), None) => norm.forbidden(state).to_vec(),
            (None, _) => Vec::new(),
        }
    }

    /// The value of an expression that reads the state, and no count.
    pub fn value_at(&self, expr: &Expr, state: StateId) -> Result<Value, Fault> {
        let state = self.space.concrete(state);
        let mut values = parameter_values(&state.values);
        values.extend(state.locals.into_iter().map(|agents| Ok(Value::Agents(agents))));
        Scope::new(self.agents(), &values).value(expr).map_err(|fault| *fault)
    }

    /// The propositions that hold at the state.
    pub fn labels(&self, state: StateId) -> Result<Vec<PropositionId>, Stop> {
        let Some(game) = self.symbolic() else { return Ok(self.game().labels(state).collect()) };
        game.labels_at(&self.space.concrete(state)).map_err(|_| Stop::Overflow)
    }

    /// The first rule of a listed state that is not linear in the counts.
    pub fn nonlinear_rule(&self, state: StateId) -> Option<usize> {
        self.listed.get()?.nonlinear_rule(state)
    }

    /// The menus of these agents, by their first member. Only those who comply are forbidden anything.
    pub fn menus_of(
        &self,
        agents: &Coalition,
        state: StateId,
        context: &Context,
    ) -> Result<Vec<Menu>, Stop> {
        let bans = self.forbidden(state, context);
        let concrete = self.space.concrete(state);
        // In a crowd, it also matters what becomes of those who play an action.
        let covered =
            self.symbolic().map(|game| game.covered_by_changes(&concrete)).unwrap_or_default();
        let mut menus = BTreeMap::new();
        for cell in &self.layout(state)?.cells {
            let offered: Vec<_> = cell.actions.iter().map(|&action| (action, true)).collect();
            let mut blocks = vec![(cell.agents.intersection(agents), (offered, Vec::new()))];
            for (banned, bound) in &bans {
                refine(&mut blocks, &bound.intersection(&context.complying), |(actions, _)| {
                    actions.iter_mut().for_each(|(action, is_legal)| *is_legal &= action != banned);
                });
            }
            for (index, set) in concrete
                .locals
                .iter()
                .chain(&covered)
                .enumerate()
                .filter(|_| !cell.actions.is_empty())
            {
                refine(&mut blocks, set, |(_, sets)| sets.push(index));
            }
            for (agents, kind) in blocks.into_iter().filter(|(agents, _)| !agents.is_empty()) {
                let alike: &mut Coalition = menus.entry((cell.role, kind)).or_default();
                *alike = alike.union(&agents);
            }
        }
        let mut menus: Vec<_> =
            menus.into_iter().map(|((_, (actions, _)), agents)| Menu { agents, actions }).collect();
        menus.sort_by(|a, b| a.agents.cmp(&b.agents));
        Ok(menus)
    }

    /// The agents of a state, grouped by role and by the actions on offer to them.
    pub fn roles(&self, state: StateId) -> Result<Vec<(Coalition, Vec<ActionId>)>, Stop> {
        let layout = self.layout(state)?;
        let cells = layout.cells.iter().filter(|cell| !cell.agents.contains(CHANCE));
        Ok(cells.map(|cell| (cell.agents.clone(), cell.actions.to_vec())).collect())
    }

    /// The rule that fires, and the next state. The move must give every agent an action that it is offered.
    pub fn after(&self, state: StateId, everyone: &Move) -> Result<(usize, StateId), Stop> {
        let layout = self.layout(state)?;
        let Some(game) = self.symbolic() else {
            return self.game().position(state).after(&everyone.profile(&layout));
        };
        let (rule, next) = game
            .outcome(&self.space.concrete(state), &layout, everyone)
            .map_err(|_| Stop::Overflow)?;
        Ok((rule, self.space.state(next)))
    }

    /// Where the state goes when so many play each action. `None` if it matters who they are.
    pub fn successor(&self, state: StateId, totals: &[(ActionId, i64)]) -> Option<StateId> {
        let Some(game) = self.symbolic() else { return self.game().successor(state, totals) };
        let layout = self.layout(state).ok().filter(|_| game.blueprint.locals == 0)?;
        let everyone = Move::of(&layout, &layout.everyone, &layout.profile_of_totals(totals)?);
        self.after(state, &everyone).ok().map(|(_, next)| next)
    }

    /// For each action that is legal for someone, the fewest and the most who can play it.
    pub fn totals(
        &self,
        state: StateId,
        context: &Context,
        budget: &Budget,
    ) -> Result<Vec<(ActionId, i64, i64)>, Stop> {
        let everyone = Coalition::default().opponents(self.agents());
        let bans = self.forbidden(state, context);
        Ok(Group::new(
            &*self.layout(state)?,
            &everyone,
            &bans,
            &context.complying,
            &budget.meter(),
        )?
        .totals())
    }

    /// For each rule that can fire, a move of all the agents under which it does.
    pub fn examples(&self, state: StateId, budget: &Budget) -> Result<Vec<Move>, Stop> {
        let found = self.either(
            budget,
            |game, budget| Ok(game.examples(state, &budget.meter())?),
            |game| Ok(game.examples(state, budget)?),
        );
        found.map_err(|why| why.stop)
    }

    /// The rules that can fire, and where they lead. If the board is symbolic and the successors
    /// are more than a dozen, they are only examples.
    pub fn transitions(&self, state: StateId, budget: &Budget) -> Result<Vec<Transition>, Stop> {
        let listed =
            |game: &crate::Game| Ok(game.transitions(state, &Context::default(), budget)?);
        self.either(budget, |game, budget| Ok(game.transitions(state, &budget.meter())?), listed)
            .map_err(|why| why.stop)
    }

    /// Exactly which rules can lead to which of the `targets` while those in `context` comply.
    pub fn transitions_to(
        &self,
        state: StateId,
        targets: &[StateId],
        context: &Context,
        budget: &Budget,
    ) -> Result<Vec<Transition>, Stop> {
        if let Some(game) = self.symbolic().filter(|_| context.is_symbolic()) {
            return game.transitions_to(state, targets, context, &budget.meter());
        }
        let wanted: Ranges =
            targets.iter().map(|it| (it.index() as i64, it.index() as i64)).collect();
        let all = self.game().transitions(state, context, budget)?.into_iter();
        Ok(all.map(|it| Transition { targets: it.targets.intersection(&wanted), ..it }).collect())
    }
}
