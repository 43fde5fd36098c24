//! Judges bans that are only partly chosen.
//!
//! An agent whose bans are *undecided* could be held to any one action. So a coalition does at best
//! as if it were a member, and at worst as if it were not. With none undecided, that is exact.

use std::collections::BTreeMap;

use super::direct::take_from;
use super::lift::Lifter;
use super::{BansByState, Brief, Demand, Forbidden, Mending, SEARCH_SHARE};
use crate::arena::Arena;
use crate::budget::Meter;
use crate::game::Exits;
use crate::shape::Group;
use crate::step::{Goal, force, transitions};
use crate::{
    Budget, Checker, Coalition, Formula, FormulaId, Formulas, Game, Path, Ranges, StateId,
    StateSet, Stop, with_stack,
};

pub(super) struct Judge<'a> {
    pub game: &'a Game,
    formulas: &'a Formulas,
    pub brief: &'a Brief,
    pub meter: Meter,
    allowance: u64,
    progress: &'a dyn Fn(f64),
    /// The states that some play reaches from those of the demands, the nearest first. No other matters.
    pub states: Vec<StateId>,
    /// Every set of agents that a demand names.
    named: Vec<Coalition>,
    pub compliers: Coalition,
    pub bans: BansByState,
    pub undecided: BTreeMap<StateId, Coalition>,
}

/// Where in a demand a part of its formula stands.
#[derive(Clone, Copy)]
struct Place<'a> {
    demand: &'a Demand,
    complying: &'a Coalition,
    /// Whether the part is to hold wherever it might, or only where it must.
    hopeful: bool,
}

impl<'a> Judge<'a> {
    pub(super) fn new(
        checker: &'a Checker,
        game: &'a Game,
        brief: &'a Brief,
        budget: &Budget,
        progress: &'a dyn Fn(f64),
    ) -> Result<Judge<'a>, Stop> {
        let formulas = &*checker.formulas;
        let meter = budget.meter();
        let mut unseen = game.nowhere().complement();
        let starts = brief
            .demands
            .iter()
            .flat_map(|demand| demand.at.runs())
            .map(|run| (run.start as i64, run.end as i64 - 1));
        let mut states = take_from(&mut unseen, &starts.collect(), &meter)?;
        let mut visited = 0;
        while let Some(&state) = states.get(visited) {
            let found = transitions(
                game.position(state),
                &game.shape(state).layout.everyone,
                usize::MAX,
                &meter,
            )?;
            states.extend(take_from(
                &mut unseen,
                &found.iter().flat_map(|it| it.targets.ranges()).copied().collect::<Ranges>(),
                &meter,
            )?);
            visited += 1;
        }
        let named =
            brief.demands.iter().flat_map(|demand| formulas.below(demand.formula)).filter_map(
                |part| match &formulas[part] {
                    Formula::Comply(agents, _) | Formula::Enforce { coalition: agents, .. } => {
                        Some(agents.clone())
                    }
                    _ => None,
                },
            );
        let allowance = budget.steps / SEARCH_SHARE;
        Ok(Judge {
            game,
            formulas,
            brief,
            meter: budget.at_most(allowance).meter(),
            allowance,
            progress,
            states,
            named: named.collect::<indexmap::IndexSet<_>>().into_iter().collect(),
            compliers: brief
                .demands
                .first()
                .map(|goal| formulas.compliers(goal.formula))
                .unwrap_or_default(),
            bans: BansByState::new(),
            undecided: BTreeMap::new(),
        })
    }

    /// The sets that tell agents apart at the state.
    pub(super) fn kinds(&self, state: StateId) -> Vec<Coalition> {
        let cells = self.game.shape(state).layout.cells.iter().map(|cell| &cell.agents);
        let norms = self
            .brief
            .norms
            .iter()
            .chain(self.brief.demands.iter().flat_map(|demand| &demand.norm));
        cells
            .chain(norms.flat_map(|norm| norm.forbidden(state)).map(|it| &it.1))
            .chain(&self.named)
            .cloned()
            .collect()
    }

    /// False only if no choice for those who are undecided meets all the demands.
    pub(super) fn may_do(&self) -> Result<bool, Stop> {
        (self.progress)(1.0 - self.meter.left() as f64 / self.allowance.max(1) as f64);
        for demand in &self.brief.demands {
            let states = self.holds(
                demand.formula,
                Place { demand, complying: &Coalition::default(), hopeful: true },
            )?;
            if !demand.at.iter().all(|state| states.contains(state)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Lifts bans that meet the demands until no single one can go, or the budget runs out.
    pub(super) fn lifted(&mut self, mut bans: BansByState) -> Result<Mending, Stop> {
        self.meter.renew(self.allowance);
        self.undecided.clear();
        let relevant: rustc_hash::FxHashSet<_> = self.states.iter().collect();
        bans.retain(|state, bans| relevant.contains(state) && !bans.is_empty());
        self.bans = bans.clone();
        let mut lifter = Lifter::default();
        loop {
            let before = bans.clone();
            for (&state, own) in &before {
                let kinds = self.kinds(state);
                let mut passes = |fewer: &Forbidden| {
                    self.bans.insert(state, fewer.clone());
                    self.may_do()
                };
                let is_needless = passes(&Forbidden::new());
                let fewer = match is_needless.and_then(|it| {
                    if it {
                        Ok(Forbidden::new())
                    } else {
                        lifter.lift(own.clone(), &kinds, &mut passes)
                    }
                }) {
                    Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                    Err(_) => return Ok(Mending::Listed(bans, false)),
                    Ok(fewer) => fewer,
                };
                self.bans.insert(state, fewer.clone());
                if fewer.is_empty() {
                    bans.remove(&state)
                } else {
                    bans.insert(state, fewer)
                };
            }
            // More compliance can hurt, so lifting one ban may have freed another.
            if bans == before {
                return Ok(Mending::Listed(bans, true));
            }
        }
    }

    /// It is right only at the states that matter.
    fn holds(&self, id: FormulaId, place: Place<'_>) -> Result<StateSet, Stop> {
        self.meter.spend(20 + self.game.set_cost())?;
        let part = |part| with_stack(|| self.holds(part, place));
        let negated = |part| {
            Ok::<_, Stop>(
                with_stack(|| self.holds(part, Place { hopeful: !place.hopeful, ..place }))?
                    .complement(),
            )
        };
        let everywhere = self.game.nowhere().complement();
        Ok(match &self.formulas[id] {
            Formula::Constant(holds) => {
                if *holds {
                    everywhere
                } else {
                    self.game.nowhere()
                }
            }
            Formula::Named(body) => part(*body)?,
            Formula::Not(body) => negated(*body)?,
            Formula::And(parts) => parts
                .iter()
                .try_fold(everywhere, |all, &it| part(it).map(|it| all.intersection(&it)))?,
            Formula::Or(parts) => parts
                .iter()
                .try_fold(self.game.nowhere(), |any, &it| part(it).map(|it| any.union(&it)))?,
            Formula::Implies(left, right) => negated(*left)?.union(&part(*right)?),
            Formula::Iff(left, right) => negated(*left)?
                .union(&part(*right)?)
                .intersection(&negated(*right)?.union(&part(*left)?)),
            Formula::Comply(complying, body) => self.holds(*body, Place { complying, ..place })?,
            Formula::Enforce { coalition, dual, path } => {
                let mut step = self.stepper(coalition, *dual, place);
                let (goal, open) = match *path {
                    Path::Next(goal) => {
                        let (goal, mut states) = (part(goal)?, self.game.nowhere());
                        self.states.iter().try_for_each(|&state| {
                            step(state, &goal).map(|holds| states.set(state, holds))
                        })?;
                        return Ok(states);
                    }
                    Path::Always(safe) => part(safe).map(|safe| (safe.clone(), safe))?,
                    Path::Until(meanwhile, goal) => {
                        let goal = part(goal)?;
                        (goal.clone(), meanwhile.map_or(Ok(everywhere), part)?.difference(&goal))
                    }
                };
                self.saturated(goal, &open, matches!(path, Path::Until(..)), &mut step)?
            }
            atom => {
                let mut states = self.game.nowhere();
                self.game.add_atom(atom, &mut states, &self.meter).map(|()| states)?
            }
        })
    }

    fn saturated(
        &self,
        mut set: StateSet,
        open: &StateSet,
        grows: bool,
        step: &mut impl FnMut(StateId, &StateSet) -> Result<bool, Stop>,
    ) -> Result<StateSet, Stop> {
        let mut left: Vec<_> =
            self.states.iter().rev().copied().filter(|&state| open.contains(state)).collect();
        loop {
            let mut unchanged = Vec::new();
            for &state in &left {
                if step(state, &set)? == grows {
                    set.set(state, grows)
                } else {
                    unchanged.push(state)
                }
            }
            if std::mem::replace(&mut left, unchanged).len() == left.len() {
                return Ok(set);
            }
        }
    }

    /// Whether the coalition can force the next state into a set or, for the `dual`, cannot keep it out.
    fn stepper<'s>(
        &'s self,
        coalition: &'s Coalition,
        dual: bool,
        place: Place<'s>,
    ) -> impl FnMut(StateId, &StateSet) -> Result<bool, Stop> + 's {
        let mut known = rustc_hash::FxHashMap::default();
        move |state, target| {
            let position = self.game.position(state);
            self.meter.spend(10 + position.successors.len())?;
            let inside = position.successors.iter().filter(|&&next| target.contains(next)).count();
            if self.game.outline(state).exits != Exits::Counted
                && (inside == 0 || inside == position.successors.len())
            {
                return Ok(inside > 0);
            }
            if let std::collections::hash_map::Entry::Vacant(entry) = known.entry(state) {
                let undecided = self
                    .undecided
                    .get(&state)
                    .map(|it| it.intersection(place.complying))
                    .unwrap_or_default();
                let movers = if place.hopeful != dual {
                    coalition.union(&undecided)
                } else {
                    coalition.difference(&undecided)
                };
                let old = place.demand.norm.iter().flat_map(|norm| norm.forbidden(state));
                let bans: Vec<_> =
                    old.chain(self.bans.get(&state).into_iter().flatten()).cloned().collect();
                let group = |agents: &Coalition| {
                    Group::new(&position.shape.layout, agents, &bans, place.complying, &self.meter)
                };
                entry.insert([group(&movers)?, group(&movers.opponents(self.game.agents))?]);
            }
            let [movers, others] = &known[&state];
            Ok(force(
                position,
                movers,
                others,
                &Goal::reaching(position, target, !dual),
                &self.meter,
            )?
            .is_some()
                != dual)
        }
    }
}
