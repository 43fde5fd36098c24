//! Minimal bans for one ability in a listed game, in about the time of checking it.
//!
//! Along the strategy of the coalition and its helpers, each state gets the fewest bans with which
//! the coalition alone can take the step. Lifting one of them then loses that state. What is left
//! is to keep only the states whose loss is that of the start.

mod minimal;

use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lift::Lifter;
use super::{Ability, BansByState, Demand, Forbidden, SEARCH_SHARE};
use crate::arena::{History, Sides};
use crate::budget::Meter;
use crate::evaluate::{Complying, Evaluation, SharedParts};
use crate::fixpoint::{Objective, Solution, solve};
use crate::game::Exits;
use crate::listed::plain_move;
use crate::shape::Group;
use crate::step::{Compliers, Goal, force, transitions};
use crate::{Checker, Coalition, Game, Norm, Ranges, StateId, StateSet, Stop, Unanswered};

/// Where the coalition has a choice, so many of a state's successors are tested for being unavoidable.
const SUCCESSORS_TESTED: usize = 64;

/// Each ability in turn. `None` if the bans for one rule out another.
pub(super) fn mend(
    checker: &Checker,
    game: &Game,
    demand: &Demand,
    abilities: &[Ability],
    meter: &Meter,
) -> Result<Option<(BansByState, bool)>, Unanswered> {
    let mut all = BansByState::new();
    let mut is_minimal = true;
    let starts: Vec<_> = demand.at.iter().collect();
    for ability in abilities {
        let norm = Arc::new(Norm::extended(demand.norm.as_deref(), &all));
        let evaluation = Evaluation {
            arena: game,
            formulas: &checker.formulas,
            norm: &None,
            meter,
            shared_parts: &SharedParts::default(),
            operators: None,
        };
        let (_, objective) = evaluation.challenge(
            &ability.coalition,
            ability.dual,
            ability.path,
            &Complying::default(),
        )?;
        let mut mender = Mender {
            game,
            ability,
            norm,
            objective,
            starts: &starts,
            meter,
            bans: BansByState::new(),
            lifter: Lifter::default(),
            known: FxHashMap::default(),
        };
        let Some(possible) = mender.follow_strategy()? else { return Ok(None) };
        is_minimal &=
            match meter.within(meter.left() / SEARCH_SHARE, || mender.make_minimal(&possible)) {
                Err(why) if why.stop == Stop::Cancelled => return Err(why),
                outcome => outcome.is_ok(),
            };
        for (state, more) in mender.bans {
            let known = all.entry(state).or_default();
            for (action, agents) in more {
                match known.iter_mut().find(|it| it.0 == action) {
                    Some((_, bound)) => *bound = bound.union(&agents),
                    None => known.push((action, agents)),
                }
            }
        }
    }
    Ok(Some((all, is_minimal)))
}

struct Mender<'a> {
    game: &'a Game,
    ability: &'a Ability,
    /// Without the new bans.
    norm: Arc<Norm>,
    objective: Objective<StateSet>,
    starts: &'a [StateId],
    meter: &'a Meter,
    bans: BansByState,
    lifter: Lifter,
    /// The new bans, and which exits are then taken.
    known: FxHashMap<Situation, (Forbidden, Vec<usize>)>,
}

/// A shape, its old bans, and which of its exits lead into the target.
type Situation = (u32, u32, Vec<bool>);

impl Mender<'_> {
    fn solve(
        &self,
        coalition: &Coalition,
        bans: &BansByState,
        objective: Objective<StateSet>,
    ) -> Result<Solution<Game>, Unanswered> {
        self.meter.spend(40 * bans.len())?;
        let complying = Compliers::exactly(self.ability.complying.clone());
        let sides = Sides {
            coalition: coalition.clone(),
            norm: Some(Arc::new(Norm::extended(Some(&self.norm), bans))),
            complying_members: complying.among(coalition),
            complying_others: complying.among(&coalition.opponents(self.game.agents)),
        };
        solve(self.game, &(sides, objective), self.meter)
    }

    fn winning(&self, bans: &BansByState) -> Result<Arc<StateSet>, Unanswered> {
        Ok(self.solve(&self.ability.coalition, bans, self.objective.clone())?.winning)
    }

    fn groups(
        &self,
        state: StateId,
        coalition: &Coalition,
        more: &[(crate::ActionId, Coalition)],
    ) -> Result<[Group; 2], Stop> {
        let bans = [self.norm.forbidden(state), more].concat();
        let group = |agents: &Coalition| {
            Group::new(
                &self.game.shape(state).layout,
                agents,
                &bans,
                &self.ability.complying,
                self.meter,
            )
        };
        Ok([group(coalition)?, group(&coalition.opponents(self.game.agents))?])
    }

    fn forces(&self, state: StateId, more: &Forbidden, target: &StateSet) -> Result<bool, Stop> {
        let position = self.game.position(state);
        let [movers, others] = self.groups(state, &self.ability.coalition, more)?;
        Ok(force(position, &movers, &others, &Goal::reaching(position, target, true), self.meter)?
            .is_some())
    }

    fn lifted(
        &mut self,
        state: StateId,
        bans: Forbidden,
        target: &StateSet,
    ) -> Result<Forbidden, Stop> {
        let cells = self.game.shape(state).layout.cells.iter().map(|cell| cell.agents.clone());
        let kinds: Vec<_> =
            cells.chain(self.norm.forbidden(state).iter().map(|it| it.1.clone())).collect();
        let mut lifter = std::mem::take(&mut self.lifter);
        let lifted = lifter.lift(bans, &kinds, &mut |fewer| self.forces(state, fewer, target));
        self.lifter = lifter;
        lifted
    }

    /// The fewest bans with which the coalition can force the target, where it can with its helpers.
    fn bans_at(&mut self, state: StateId, target: &StateSet) -> Result<Forbidden, Stop> {
        if self.forces(state, &Forbidden::new(), target)? {
            return Ok(Forbidden::new());
        }
        let position = self.game.position(state);
        let helpers = self.ability.helpers();
        let [together, others] =
            self.groups(state, &self.ability.coalition.union(&helpers), &[])?;
        let play = plain_move(
            position,
            (&together, &others),
            &Goal::reaching(position, target, true),
            self.meter,
        )?
        .expect("the state is winning");
        let mut strict = std::collections::BTreeMap::<_, Coalition>::new();
        for class in &together.classes {
            for (played, agents) in &play.0 {
                let bound = agents.intersection(&class.agents).intersection(&helpers);
                for action in class
                    .actions
                    .iter()
                    .filter(|&&action| Some(action) != *played && !bound.is_empty())
                {
                    let known = strict.entry(*action).or_default();
                    *known = known.union(&bound);
                }
            }
        }
        self.lifted(state, strict.into_iter().collect(), target)
    }

    /// What can come of a move with which the coalition forces the target.
    fn successors(
        &self,
        state: StateId,
        more: &[(crate::ActionId, Coalition)],
        target: &StateSet,
    ) -> Result<Vec<crate::Transition>, Stop> {
        let position = self.game.position(state);
        let [movers, others] = self.groups(state, &self.ability.coalition, more)?;
        let play = plain_move(
            position,
            (&movers, &others),
            &Goal::reaching(position, target, true),
            self.meter,
        )?
        .expect("the state is winning");
        transitions(
            position,
            &play.committed(&position.shape.layout).joined(&others),
            usize::MAX,
            self.meter,
        )
    }

    /// The bans at a state, and where play then goes.
    fn step(&mut self, state: StateId, target: &StateSet) -> Result<(Forbidden, Ranges), Stop> {
        let exits = self.game.successors(state);
        let is_fixed = self.game.outline(state).exits == Exits::Fixed;
        let key = is_fixed.then(|| {
            (
                self.game.shape_of[state.index()],
                self.norm.bans_id(state),
                exits.iter().map(|&next| target.contains(next)).collect(),
            )
        });
        if let Some((bans, taken)) = key.as_ref().and_then(|key| self.known.get(key)) {
            self.meter.spend(30)?;
            return Ok((
                bans.clone(),
                taken
                    .iter()
                    .map(|&exit| exits[exit].index() as i64)
                    .map(|next| (next, next))
                    .collect(),
            ));
        }
        let bans = self.bans_at(state, target)?;
        let found = self.successors(state, &bans, target)?;
        let exit = |it: &crate::Transition| {
            self.game.shape(state).live.partition_point(|&live| live < it.rule)
        };
        self.known.extend(key.map(|key| (key, (bans.clone(), found.iter().map(exit).collect()))));
        Ok((bans, found.iter().flat_map(|it| it.targets.ranges()).copied().collect()))
    }

    /// Bans every state on the way. It gives the states where some bans would do, if the starts are such.
    fn follow_strategy(&mut self) -> Result<Option<Arc<StateSet>>, Unanswered> {
        let won = self.winning(&BansByState::new())?;
        let open = Arc::new(
            self.objective
                .open()
                .map_or_else(|| won.complement(), |open| open.clone().difference(&won)),
        );
        let objective = match &self.objective {
            Objective::Next(target) => Objective::Next(target.clone()),
            Objective::Reach { .. } => Objective::Reach { won, open: open.clone() },
            Objective::Stay { .. } => Objective::Stay { won, open: open.clone() },
        };
        let together = self.solve(
            &self.ability.coalition.union(&self.ability.complying),
            &BansByState::new(),
            objective,
        )?;
        if !self.starts.iter().all(|&start| together.winning.contains(start)) {
            return Ok(None);
        }
        let must_progress = matches!(self.objective, Objective::Reach { .. });
        let rank = |state| if must_progress { together.history.rank(state) } else { 0 };
        let mut target = StateSet::clone(if let Objective::Next(target) = &self.objective {
            target
        } else {
            &together.winning
        });
        let mut undone_from = together.history.end();
        let mut unseen = StateSet::clone(&open);
        // The highest rank comes first, so that the target only shrinks.
        let mut pending: BinaryHeap<_> = self
            .starts
            .iter()
            .filter(|&&start| open.contains(start))
            .map(|&start| (rank(start), start))
            .collect();
        self.starts.iter().for_each(|&start| unseen.set(start, false));
        while let Some((own_rank, state)) = pending.pop() {
            if must_progress {
                together
                    .history
                    .undo(&mut target, own_rank..std::mem::replace(&mut undone_from, own_rank));
            }
            let (bans, next) = self.step(state, &target).map_err(|stop| stop.at(state))?;
            self.bans.extend(Some((state, bans)).filter(|(_, bans)| !bans.is_empty()));
            for state in take_from(&mut unseen, &next, self.meter)?
                .into_iter()
                .filter(|_| self.objective.open().is_some())
            {
                pending.push((rank(state), state));
            }
        }
        Ok(Some(together.winning))
    }
}

/// Takes the members with these indices out of the set.
pub(super) fn take_from(
    set: &mut StateSet,
    indices: &Ranges,
    meter: &Meter,
) -> Result<Vec<StateId>, Stop> {
    let mut taken = Vec::new();
    for &(low, high) in indices.ranges() {
        let mut run = low as usize..high as usize + 1;
        meter.spend(4 + run.len() / 256)?;
        while let Some(next) = set.first_in(run.clone(), true) {
            set.set(StateId::new(next), false);
            taken.push(StateId::new(next));
            run.start = next;
        }
    }
    Ok(taken)
}
