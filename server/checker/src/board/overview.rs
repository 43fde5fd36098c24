//! Questions about many states of a board at once.

use std::sync::Arc;

use super::Board;
use crate::arena::Connective;
use crate::symbolic::{Classes, Diagrams};
use crate::{
    Blueprint, Budget, Coalition, Context, FamilyId, PropositionId, Selection, SelectionError,
    Slice, StateSet, States, Stop, with_stack,
};

/// A warning is worth no more steps than this.
const REACHING_STEPS: u64 = 20_000_000;

impl Board {
    pub fn members(&self, family: FamilyId) -> States {
        let known = self.unlisted.as_ref().and_then(|it| it.members.get(family.0));
        known.cloned().unwrap_or_else(|| States::numbered(self.space.members(family)))
    }

    pub fn everything(&self) -> States {
        match &self.unlisted {
            Some(unlisted) if !self.space.is_numbered() => unlisted.everything.clone(),
            _ => States::numbered(0..self.space.len()),
        }
    }

    /// Where the game starts if nothing else is said.
    pub fn first_state(&self, budget: &Budget) -> Result<States, SelectionError> {
        match self.symbolic().filter(|_| !self.space.is_numbered()) {
            Some(game) => self
                .select(Blueprint::first_state(&game.blueprint, &budget.meter()).as_slice(), budget)
                .map_err(|(_, error)| error),
            None => Ok(States::numbered(0..self.space.len().min(1))),
        }
    }

    /// The states of all the selections. An error comes with the index of the one at fault.
    pub fn select(
        &self,
        selections: &[Selection],
        budget: &Budget,
    ) -> Result<States, (usize, SelectionError)> {
        let Some(game) = self.symbolic().filter(|_| !self.space.is_numbered()) else {
            let runs = selections.iter().enumerate().map(|(index, it)| {
                self.select_numbered(it, budget).map_err(|error| (index, error))
            });
            return Ok(States::of_runs(runs.collect::<Result<Vec<_>, _>>()?.concat()));
        };
        let meter = budget.meter();
        let mut all = game.nothing();
        for (index, selection) in selections.iter().enumerate() {
            let joined = with_stack(|| game.selected(selection, &meter))
                .and_then(|it| Ok(all.join(Connective::Or, &it, &meter)?));
            all = joined.map_err(|error| (index, error))?;
        }
        States::of_diagrams(&all, &meter).map_err(|stop| (0, stop.into()))
    }

    fn select_numbered(
        &self,
        selection: &Selection,
        budget: &Budget,
    ) -> Result<Vec<std::ops::Range<usize>>, SelectionError> {
        let Some(unlisted) = &self.unlisted else {
            return Ok(self.game().selected(selection, &budget.meter())?.to_vec());
        };
        if selection.condition.is_some() && selection.values.is_empty() {
            let meter = budget.at_most(unlisted.allowance).meter();
            let selected = with_stack(|| unlisted.game.selected(selection, &meter));
            if let Ok(set) = selected.and_then(|it| Ok(StateSet::of_diagrams(it, &meter)?)) {
                return Ok(self
                    .members(selection.family)
                    .inside(&Arc::new(set), budget)?
                    .runs()
                    .collect());
            }
        }
        Ok(selection
            .runs(
                &self.space,
                unlisted.game.blueprint.agents,
                unlisted.route.for_listing(),
                &budget.meter(),
            )?
            .to_vec())
    }

    /// The same states, as a set that is as quick to ask whatever they are.
    pub fn set_of(&self, states: &States) -> StateSet {
        states.diagrams().map_or_else(
            || {
                let mut set = StateSet::empty(self.space.len());
                states.runs().for_each(|run| set.insert_all(run));
                set
            },
            |diagrams| StateSet::of_exact(diagrams.clone()),
        )
    }

    pub fn labelled(&self, proposition: PropositionId, budget: &Budget) -> Result<StateSet, Stop> {
        let symbolic = |game: &Arc<crate::symbolic::Symbolic>, budget: &Budget| {
            let meter = budget.meter();
            Ok(StateSet::of_diagrams(game.labelled(proposition, &meter)?, &meter)?)
        };
        self.either(budget, symbolic, |game| Ok(game.labelled(proposition))).map_err(|why| why.stop)
    }

    /// For each family, the rules that fire in some member, but in none while those in `context` comply.
    pub fn removed_rules(
        &self,
        context: &Context,
        budget: &Budget,
    ) -> Result<Vec<Vec<usize>>, Stop> {
        let Some(game) = self.symbolic().filter(|_| context.is_symbolic()) else {
            return self.game().removed_rules(context, budget);
        };
        let removed = |(family, legal): (usize, Vec<bool>)| {
            (0..legal.len())
                .filter(|&rule| !legal[rule] && self.can_fire(FamilyId(family), rule))
                .collect()
        };
        Ok(game
            .live_rules(context, &budget.meter())?
            .into_iter()
            .enumerate()
            .map(removed)
            .collect())
    }

    /// Families of which no play from the selected states, or from the first if `from_first`,
    /// reaches a member. If the states are not listed, one for which that is slow to prove is left out.
    pub fn unreached_families(
        &self,
        starts: &[Selection],
        from_first: bool,
        budget: &Budget,
    ) -> Result<Vec<FamilyId>, Stop> {
        let Some(game) = self.symbolic() else {
            let mut start =
                self.set_of(&self.select(starts, budget).map_err(|(_, error)| error.stop())?);
            start.insert_all(0..self.space.len().min(from_first.into()));
            return self.game().unreached_families(&start, budget);
        };
        let meter = budget.at_most(REACHING_STEPS).meter();
        let families = &game.blueprint.families;
        let first = game.blueprint.first_state(&meter).filter(|_| from_first);
        let mut start = game.nothing();
        let mut is_start = vec![false; families.len()];
        for selection in starts.iter().chain(&first) {
            let selected = game.selected(selection, &meter).map_err(|error| error.stop())?;
            is_start[selection.family.0] =
                is_start[selection.family.0] || selected.exact(&meter)?.first(&meter)?.is_some();
            start = start.join(Connective::Or, &selected, &meter)?;
        }
        let mut unreached = Vec::new();
        for family in (0..families.len()).filter(|&family| !is_start[family]).map(FamilyId) {
            match game.may_reach(&start, family, &meter) {
                Ok(false) => unreached.push(family),
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                _ => {}
            }
        }
        Ok(unreached)
    }

    /// In a sweep, as members of its last family: the values of the constants at which these have a
    /// state, and those at which nothing has been found wrong so far.
    pub fn constants(&self, states: &States, budget: &Budget) -> Result<[Arc<StateSet>; 2], Stop> {
        let sets =
            with_stack(|| states.diagrams().ok_or(Stop::OverBudget)?.constants(&budget.meter()))?;
        Ok(sets.map(|set| Arc::new(StateSet::of_exact(set))))
    }

    /// The classes of agents whose counters some of these sets of a crowd's states read.
    pub fn classes(&self, sets: &[States]) -> Vec<Coalition> {
        let each = sets
            .iter()
            .filter_map(States::diagrams)
            .filter(|set| set.is_of_crowd())
            .map(|set| set.classes.clone());
        each.reduce(|all, own| all.refined(own.0.iter()))
            .map_or_else(Vec::new, |classes| classes.0.to_vec())
    }

    /// For states that are not numbered. `coordinates` are a state's parameters, and then how many
    /// of each of [`Board::classes`] are in each local state. The `axes` are positions among those.
    pub fn slice(
        &self,
        family: FamilyId,
        coordinates: Vec<i64>,
        axes: &[usize],
        sets: &[States],
        budget: &Budget,
    ) -> Result<Slice, Stop> {
        let game = self.symbolic().ok_or(Stop::OverBudget)?;
        let diagrams: Vec<&Diagrams> =
            sets.iter().map(States::diagrams).collect::<Option<_>>().ok_or(Stop::OverBudget)?;
        let classes = Some(self.classes(sets))
            .filter(|it| !it.is_empty())
            .map_or_else(|| game.nothing().classes, |it| Classes(it.into()));
        game.slice((family, classes), coordinates, axes, &diagrams, &budget.meter())
    }
}
