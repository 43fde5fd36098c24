//! What the agents can do in one state, for pictures and hovers.

use rustc_hash::FxHashSet;

use super::Game;
use crate::budget::Meter;
use crate::shape::Group;
use crate::step::{Goal, force, transitions};
use crate::{ActionId, Budget, Coalition, Context, FamilyId, Move, StateId, Stop, Transition};

impl Game {
    fn everyone(&self, state: StateId, context: &Context, meter: &Meter) -> Result<Group, Stop> {
        let bans = context.norm.as_ref().map_or(&[][..], |norm| norm.forbidden(state));
        Group::new(
            &self.shape(state).layout,
            &Coalition::default().opponents(self.agents),
            bans,
            &context.complying,
            meter,
        )
    }

    /// The rules that can fire while those in `context` comply, and where they lead.
    pub fn transitions(
        &self,
        state: StateId,
        context: &Context,
        budget: &Budget,
    ) -> Result<Vec<Transition>, Stop> {
        let meter = budget.meter();
        transitions(
            self.position(state),
            &self.everyone(state, context, &meter)?,
            usize::MAX,
            &meter,
        )
    }

    /// For each family, the rules that fire in some member, but in none while those in `context`
    /// comply.
    pub(crate) fn removed_rules(
        &self,
        context: &Context,
        budget: &Budget,
    ) -> Result<Vec<Vec<usize>>, Stop> {
        let Some(norm) = context.norm.as_ref().filter(|_| !context.complying.is_empty()) else {
            return Ok(vec![Vec::new(); self.live_rules.len()]);
        };
        let meter = budget.meter();
        let of_family = |(family, live): (usize, &Vec<bool>)| {
            let mut unseen: Vec<_> = (0..live.len()).filter(|&rule| live[rule]).collect();
            let mut tried = FxHashSet::default();
            for state in self.space.members(FamilyId(family)).map(StateId::new) {
                if unseen.is_empty() {
                    break;
                }
                meter.spend(1)?;
                // States of one shape fire the same rules, unless it is a table's, whose guards
                // still read the parameters.
                let shape = self.shape(state);
                let kind = (self.shape_of[state.index()], norm.bans_id(state));
                if shape.classes.is_some() || tried.insert(kind) {
                    let everyone = self.everyone(state, context, &meter)?;
                    let fired = transitions(self.position(state), &everyone, usize::MAX, &meter)?;
                    unseen.retain(|&rule| fired.iter().all(|it| it.rule != rule));
                }
            }
            Ok(unseen)
        };
        self.live_rules.iter().enumerate().map(of_family).collect()
    }

    /// For each action that is legal for someone, the fewest and the most who can play it.
    pub fn totals(
        &self,
        state: StateId,
        context: &Context,
        budget: &Budget,
    ) -> Result<Vec<(ActionId, i64, i64)>, Stop> {
        Ok(self.everyone(state, context, &budget.meter())?.totals())
    }

    /// For each rule that can fire, a move of all the agents under which it does.
    pub fn examples(&self, state: StateId, budget: &Budget) -> Result<Vec<Move>, Stop> {
        let shape = self.shape(state);
        let meter = budget.meter();
        let layout = &shape.layout;
        let everyone = &shape.layout.everyone;
        let example = |&rule| {
            force(
                self.position(state),
                everyone,
                &Group::nobody(layout),
                &Goal::firing(shape, rule),
                &meter,
            )
            .transpose()
        };
        shape
            .live
            .iter()
            .filter_map(example)
            .map(|found| Ok(Move::of(layout, everyone, &found?.profile(shape, everyone))))
            .collect()
    }
}
