//! A strategy as a few moves, each with the states where it is played. To find those states, the
//! objective is solved again with the coalition held to the move.

use std::sync::Arc;

use super::contest::SymbolicContest;
use super::menus::Setting;
use super::pre::Stepper;
use super::sets::Diagrams;
use crate::arena::{Connective, Direction};
use crate::fixpoint::Objective;
use crate::{Move, Region, StateId, StateSet, Stop};

const MAX_REGIONS: usize = 6;

/// So many actions are tried as one that all play.
const ACTIONS_TRIED: usize = 4;

/// A move, its states, and one of them.
type Found = (Arc<Move>, Diagrams, StateId);

impl SymbolicContest<'_> {
    /// `None` if a few moves do not do. Steps that are asked for afterwards agree with them.
    pub(crate) fn regions(&mut self, start: StateId) -> Result<Option<Vec<Region>>, Stop> {
        self.regions.clear();
        let found = match &self.objective {
            _ if !self.is_open(start) => Some(Vec::new()),
            Objective::Reach { won, open } => self.towards(start, won, open)?,
            _ => self.within(start)?,
        };
        let Some(found) = found else { return Ok(None) };
        let region = |(play, states, first): &Found| {
            Ok(Region {
                play: play.clone(),
                states: Arc::new(StateSet::of_diagrams(states.clone(), &self.meter)?),
                first: *first,
            })
        };
        let regions = found.iter().map(region).collect::<Result<_, Stop>>()?;
        self.regions = found.into_iter().map(|(play, states, _)| (play, states)).collect();
        Ok(Some(regions))
    }

    /// Moves that are worth trying, given a state where the coalition wins.
    fn candidates(&self, state: StateId) -> Result<Vec<Arc<Move>>, Stop> {
        let point = self.point(&self.game.space.concrete(state))?;
        let is_crowd = self.game.blueprint.locals > 0;
        let mut moves = indexmap::IndexSet::new();
        let own = self.winning_move(&point, state)?;
        let mut actions = point.actions(true);
        actions.sort_by_key(|&action| own.0.iter().all(|part| part.0 != Some(action)));
        moves.extend((!is_crowd).then(|| own.clone()));
        for action in actions.into_iter().take(ACTIONS_TRIED) {
            // In a crowd, who may play what changes from state to state.
            moves.insert(if is_crowd {
                Move(vec![(Some(action), self.setting.coalition.clone())])
            } else {
                point.alike(true, |_| Some(action))
            });
        }
        // Agents who are alike may have to act differently.
        if is_crowd && own.0.iter().filter(|part| part.0.is_some()).count() > 1 {
            moves.insert(own);
        }
        moves.extend(moves.is_empty().then(Move::default));
        Ok(moves.into_iter().map(Arc::new).collect())
    }

    fn held_to(&self, play: &Arc<Move>) -> Setting {
        Setting { held_to: Some(play.clone()), ..self.setting.clone() }
    }

    /// The fixpoint with the coalition held to the move. `None` if it is too hard, as that of another may not be.
    fn saturated(
        &self,
        play: &Arc<Move>,
        sets: [&Diagrams; 2],
        direction: Direction,
    ) -> Result<Option<Diagrams>, Stop> {
        match self.game.saturate(&self.held_to(play), sets, direction, &self.meter) {
            Ok((states, _)) => Ok(Some(states)),
            Err(Stop::OverBudget) if self.meter.left() > 0 => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    fn pre(
        &self,
        setting: &Setting,
        target: &Diagrams,
        within: &Diagrams,
    ) -> Result<Diagrams, Stop> {
        let meter = &*self.meter;
        let mut stepper = Stepper::new(self.game, setting, &target.classes, meter)?;
        let parts =
            stepper.pre(&target.parts_for(stepper.classes(), meter)?, &within.parts, meter)?;
        self.game.set(stepper.classes(), parts).join(Connective::And, within, meter)
    }

    fn some_state(&self, states: &Diagrams) -> Result<Option<StateId>, Stop> {
        states.exact(&self.meter)?.first(&self.meter)
    }

    /// For an objective that the coalition meets by leading into one set.
    fn within(&self, start: StateId) -> Result<Option<Vec<Found>>, Stop> {
        let meter = &*self.meter;
        let winning = &*self.solution.winning;
        let mut left = self.objective.open().map_or_else(
            || Ok(winning.clone()),
            |open| winning.join(Connective::And, open, meter),
        )?;
        for play in
            self.objective.open().map(|_| self.candidates(start)).transpose()?.unwrap_or_default()
        {
            let kept = self.saturated(&play, [winning, &left], Direction::Shrinking)?;
            if let Some(kept) = kept.filter(|kept| kept.contains(start)) {
                return Ok(Some(vec![(play, kept.join(Connective::And, &left, meter)?, start)]));
            }
        }
        let mut regions = Vec::new();
        let mut next = Some(start);
        while let Some(state) = next {
            let mut served = self.candidates(state)?.into_iter().map(|play| {
                Ok((self.pre(&self.held_to(&play), self.final_target(), &left)?, play))
            });
            let found = served.find(|it: &Result<(Diagrams, _), Stop>| {
                it.as_ref().map_or(true, |(states, _)| states.contains(state))
            });
            let Some((states, play)) = found.transpose()?.filter(|_| regions.len() < MAX_REGIONS)
            else {
                return Ok(None);
            };
            left = left.join(Connective::AndNot, &states, meter)?;
            regions.push((play, states, state));
            next = if self.objective.open().is_some() { self.some_state(&left)? } else { None };
        }
        Ok(Some(regions))
    }

    /// For a goal to reach. Each move takes play from its region to the goal, or to a region found before.
    fn towards(
        &self,
        start: StateId,
        won: &Diagrams,
        open: &Diagrams,
    ) -> Result<Option<Vec<Found>>, Stop> {
        let meter = &*self.meter;
        let mut gained = won.clone();
        let mut regions = Vec::new();
        while !gained.contains(start) {
            let rest = open.join(Connective::AndNot, &gained, meter)?;
            let nearest = self
                .some_state(&self.pre(&self.setting, &gained, &rest)?)?
                .expect("the start is winning");
            let candidates: indexmap::IndexSet<_> =
                self.candidates(start)?.into_iter().chain(self.candidates(nearest)?).collect();
            let mut best = None;
            for play in candidates.into_iter().filter(|_| regions.len() < MAX_REGIONS) {
                let Some(more) = self.saturated(&play, [&gained, open], Direction::Growing)? else {
                    continue;
                };
                if more.contains(start) {
                    best = Some((play, more, start));
                    break;
                }
                best = best.or(more.contains(nearest).then_some((play, more, nearest)));
            }
            let Some((play, more, first)) = best else { return Ok(None) };
            regions.insert(0, (play, more.join(Connective::AndNot, &gained, meter)?, first));
            gained = more;
        }
        Ok(Some(regions))
    }
}
