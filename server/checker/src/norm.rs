//! A norm, worked out for each state: who is forbidden what.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::budget::Meter;
use crate::compiled::{Machine, Prepared};
use crate::shape::Layout;
use crate::{ActionId, Budget, Coalition, Expr, FamilyId, Fault, Game, StateId, Stop, Unanswered};

/// Its expressions may read the parameters of the family it is at.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ban {
    pub actions: Vec<ActionId>,
    pub members: Option<Expr>,
    /// With none, wherever one of the actions is declared.
    pub at: Vec<Place>,
    pub condition: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Family(FamilyId),
    State(StateId),
}

#[derive(Clone, Debug)]
pub enum NormFlaw {
    Fault {
        ban: usize,
        state: StateId,
        fault: Fault,
    },
    /// `ban` takes the last action from `agents`.
    NoLegalAction {
        ban: usize,
        state: StateId,
        agents: Coalition,
    },
}

type Forbidden = Vec<(ActionId, Coalition)>;

/// Two norms of listed states are equal if they forbid the same everywhere, however their bans are
/// written.
pub struct Norm {
    /// Only if it is for decision diagrams. It is then not worked out for each state.
    pub(crate) bans: Arc<[Ban]>,
    /// Each distinct list of what is forbidden, in the order of the first state that has it.
    forbidden: IndexSet<Forbidden, FxBuildHasher>,
    /// Each run of states with one such list: its first state, and the list's index.
    runs: Vec<(StateId, u32)>,
    /// A hash of the two fields above, as norms are keys and may be large.
    fingerprint: u64,
    /// For each ban, whether it forbids something that is on offer and that no earlier ban forbids.
    has_effect: Vec<bool>,
    flaws: Vec<NormFlaw>,
}

impl PartialEq for Norm {
    fn eq(&self, other: &Norm) -> bool {
        std::ptr::eq(self, other)
            || (self.bans == other.bans
                && self.runs == other.runs
                && self.forbidden.as_slice() == other.forbidden.as_slice())
    }
}

impl Eq for Norm {}

impl Hash for Norm {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.fingerprint);
    }
}

/// The bans that apply in a state, each with whom it binds there.
type Active = Vec<(usize, Coalition)>;

impl Norm {
    pub fn build(game: &Game, bans: &[Ban], budget: &Budget) -> Result<Norm, Unanswered> {
        Norm::metered(game, bans, &budget.meter())
    }

    /// Whether decision diagrams can work with it.
    pub(crate) fn is_symbolic(&self) -> bool {
        self.forbidden.len() == 1
    }

    pub(crate) fn of_bans(
        bans: Arc<[Ban]>,
        (has_effect, flaws): (Vec<bool>, Vec<NormFlaw>),
    ) -> Norm {
        let mut norm = Norm {
            fingerprint: FxBuildHasher.hash_one(&bans),
            bans,
            forbidden: IndexSet::from_iter([Forbidden::new()]),
            runs: vec![(StateId::new(0), 0)],
            has_effect,
            flaws: Vec::new(),
        };
        flaws.into_iter().for_each(|flaw| norm.report(flaw));
        norm
    }

    pub(crate) fn metered<'a>(
        game: &Game,
        bans: &'a [Ban],
        meter: &Meter,
    ) -> Result<Norm, Unanswered> {
        let mut norm = Norm::of_bans(Arc::default(), (vec![false; bans.len()], Vec::new()));
        let (of_family, of_state) = places(game, bans, meter)?;
        let mut known = FxHashMap::<(usize, Active), u32>::default();
        let mut key = (0, Active::new());
        for (family, general) in of_family {
            let states = game.space.members(family);
            let mut machine = Machine::new(
                &game.space.bounds(family),
                0,
                game.agents,
                game.route.compiles(states.len()),
            );
            let mut prepare = |ban: &'a Ban| {
                [&ban.condition, &ban.members].map(|part| Some(machine.prepare(part.as_ref()?)))
            };
            let general: Vec<_> =
                general.into_iter().map(|index| (index, prepare(&bans[index]))).collect();
            for state in states.map(StateId::new) {
                meter.spend(machine.cost()).map_err(|stop| stop.at(state))?;
                let own = of_state.get(&state).into_iter().flatten().map(|&index| {
                    (
                        index,
                        [&bans[index].condition, &bans[index].members]
                            .map(|part| part.as_ref().map(Prepared::plain)),
                    )
                });
                let own: Vec<_> = own.collect();
                machine.enter(|parameters| game.space.write_parameters(family, state, parameters));
                let layout = &game.shape(state).layout;
                key.0 = layout.id();
                key.1.clear();
                for &(index, [ref condition, ref members]) in general.iter().chain(&own) {
                    let cost =
                        4 + condition.iter().chain(members).map(Prepared::cost).sum::<usize>();
                    meter.spend(cost).map_err(|stop| stop.at(state))?;
                    let members = |applies: bool| {
                        applies.then(|| machine.members(members.as_ref())).transpose()
                    };
                    match machine.allows(condition.as_ref()).and_then(members) {
                        Ok(members) => key.1.extend(members.map(|members| (index, members))),
                        Err(fault) => {
                            norm.report(NormFlaw::Fault { ban: index, state, fault: *fault })
                        }
                    }
                }
                let id = match known.get(&key) {
                    Some(&id) => id,
                    None => {
                        let id = norm
                            .apply(bans, key.1.clone(), layout, state, meter)
                            .map_err(|stop| stop.at(state))?;
                        *known.entry(key.clone()).or_insert(id)
                    }
                };
                norm.start_run(state, id);
            }
            norm.start_run(StateId::new(game.space.members(family).end), 0);
        }
        norm.fingerprint = FxBuildHasher.hash_one((&norm.runs, norm.forbidden.as_slice()));
        Ok(norm)
    }

    /// A norm of listed states, with more forbidden in some of them.
    pub(crate) fn extended(base: Option<&Norm>, more: &BTreeMap<StateId, Forbidden>) -> Norm {
        let mut norm = Norm::of_bans(Arc::default(), Default::default());
        let mut starts: Vec<_> =
            more.keys().flat_map(|state| [*state, StateId::new(state.index() + 1)]).collect();
        starts.extend(base.iter().flat_map(|base| &base.runs).map(|&(start, _)| start));
        starts.sort_unstable();
        starts.dedup();
        for start in starts {
            let own = base
                .map_or(&[][..], |base| base.forbidden(start))
                .iter()
                .chain(more.get(&start).into_iter().flatten());
            let id = norm.forbidden.insert_full(own.cloned().collect()).0;
            norm.start_run(start, id as u32);
        }
        norm.fingerprint = FxBuildHasher.hash_one((&norm.runs, norm.forbidden.as_slice()));
        norm
    }

    /// From `state` on, what is forbidden is the list with this index.
    fn start_run(&mut self, state: StateId, id: u32) {
        self.runs.pop_if(|(start, _)| *start == state);
        if self.runs.last().is_none_or(|&(_, last)| last != id) {
            self.runs.push((state, id));
        }
    }

    /// Applies the bans in order to what a state offers.
    fn apply(
        &mut self,
        bans: &[Ban],
        mut active: Active,
        layout: &Layout,
        state: StateId,
        meter: &Meter,
    ) -> Result<u32, Stop> {
        active.sort_unstable();
        let mut forbidden = BTreeMap::<ActionId, Coalition>::new();
        for (ban, members) in active {
            let mut stuck = Coalition::default();
            for cell in &layout.cells {
                meter.spend(20 * (1 + bans[ban].actions.len() + cell.actions.len()))?;
                let bound = cell.agents.intersection(&members);
                let mut newly_bound = Coalition::default();
                for action in bans[ban]
                    .actions
                    .iter()
                    .filter(|action| cell.actions.binary_search(action).is_ok())
                {
                    let before = forbidden.entry(*action).or_default();
                    meter.spend(before.ranges().len())?;
                    newly_bound = newly_bound.union(&bound.difference(before));
                    *before = before.union(&bound);
                }
                self.has_effect[ban] |= !newly_bound.is_empty();
                let without_action =
                    |left: Coalition, action| Some(left.intersection(forbidden.get(action)?));
                stuck = stuck.union(
                    &cell.actions.iter().try_fold(newly_bound, without_action).unwrap_or_default(),
                );
            }
            if !stuck.is_empty() {
                self.report(NormFlaw::NoLegalAction { ban, state, agents: stuck });
            }
        }
        Ok(self
            .forbidden
            .insert_full(forbidden.into_iter().filter(|(_, agents)| !agents.is_empty()).collect())
            .0 as u32)
    }

    /// Keeps the first flaw of each ban.
    fn report(&mut self, flaw: NormFlaw) {
        let ban =
            |(NormFlaw::Fault { ban, .. } | NormFlaw::NoLegalAction { ban, .. }): &NormFlaw| *ban;
        if let Err(place) = self.flaws.binary_search_by_key(&ban(&flaw), ban) {
            self.flaws.insert(place, flaw);
        }
    }

    /// A norm with flaws must not be used in a check.
    pub fn flaws(&self) -> &[NormFlaw] {
        &self.flaws
    }

    pub fn has_effect(&self, ban: usize) -> bool {
        self.has_effect[ban]
    }

    /// Each action that is forbidden at the state, with those who have it but may not play it. It is
    /// for a norm of a [`Game`].
    pub fn forbidden(&self, state: StateId) -> &[(ActionId, Coalition)] {
        &self.forbidden[self.bans_id(state) as usize]
    }

    /// Equal for two states if the same is forbidden in both.
    #[inline]
    pub(crate) fn bans_id(&self, state: StateId) -> u32 {
        self.runs[self.runs.partition_point(|&(start, _)| start <= state) - 1].1
    }

    /// Every set of agents that is forbidden something somewhere.
    pub(crate) fn bound_sets(&self) -> impl Iterator<Item = &Coalition> {
        self.forbidden.iter().flatten().map(|(_, agents)| agents)
    }
}

type Places = (BTreeMap<FamilyId, Vec<usize>>, FxHashMap<StateId, Vec<usize>>);

/// The bans on all members of each family that has any ban, and those on single states.
fn places(game: &Game, bans: &[Ban], meter: &Meter) -> Result<Places, Stop> {
    let (mut of_family, mut of_state) = Places::default();
    let mut anywhere = FxHashMap::<ActionId, Vec<usize>>::default();
    for (index, ban) in bans.iter().enumerate() {
        if ban.at.is_empty() {
            ban.actions.iter().for_each(|&action| anywhere.entry(action).or_default().push(index));
        }
        for place in &ban.at {
            match *place {
                Place::Family(family) => of_family.entry(family).or_default().push(index),
                Place::State(state) => {
                    of_family.entry(game.space.family_of(state)).or_default();
                    of_state.entry(state).or_default().push(index);
                }
            }
        }
    }
    for (family, actions) in game.actions.iter().enumerate().filter(|_| !anywhere.is_empty()) {
        for bans in actions.iter().filter_map(|action| anywhere.get(action)) {
            meter.spend(4 * bans.len())?;
            of_family.entry(FamilyId(family)).or_default().extend(bans);
        }
    }
    for bans in of_family.values_mut() {
        bans.sort_unstable();
        bans.dedup();
    }
    Ok((of_family, of_state))
}
