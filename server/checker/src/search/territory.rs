//! The states that a search has come to, and the step from each.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::GaveUp;
use crate::budget::Meter;
use crate::explore::{Lister, Listing, MANY_PROFILES, Plan};
use crate::expr::{Evaluated, Scope, parameter_values};
use crate::shape::Group;
use crate::state_space::Sparse;
use crate::{
    ActionId, Ban, Blueprint, Coalition, Expr, FamilyId, MAX_STATES, PropositionId, Selection,
    Stop, Value,
};

/// The budget's price for keeping a state, beyond one step for each parameter.
const STATE_COST: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct State {
    family: u32,
    /// Among the members of its family, in the order in which they were met.
    place: u32,
}

impl State {
    pub(super) fn family(self) -> usize {
        self.family as usize
    }
}

/// For each move of a coalition, the classes of profiles that the others can make of it.
type Moves = Rc<[Box<[u32]>]>;

pub(super) struct Step {
    /// By class.
    pub successors: Vec<State>,
    pub moves: Moves,
}

/// All that a coalition's moves depend on.
#[derive(PartialEq, Eq, Hash)]
struct Situation {
    layout: usize,
    coalition: Coalition,
    complying: Coalition,
    forbidden: Vec<(ActionId, Coalition)>,
}

struct Members<'a> {
    blueprint: &'a Blueprint,
    by_family: Vec<Sparse>,
    total: usize,
}

impl Members<'_> {
    /// `None` if the family has no such member.
    fn add(&mut self, FamilyId(family): FamilyId, values: &[i64]) -> Option<State> {
        let members = &mut self.by_family[family];
        let packed = members.pack(values.iter().copied().map(Some))?;
        let place = members.place(&packed).or_else(|| {
            let domain = &self.blueprint.domains[family];
            (self.total < MAX_STATES && (domain.is_box() || domain.contains(values))).then(|| {
                members.insert(&packed);
                self.total += 1;
                members.len() - 1
            })
        })?;
        Some(State { family: family as u32, place: place as u32 })
    }
}

pub(super) struct Territory<'a> {
    blueprint: &'a Blueprint,
    plans: &'a [Plan<'a>],
    bans: &'a [(&'a Ban, &'a [Selection])],
    meter: &'a Meter,
    members: Members<'a>,
    listers: FxHashMap<usize, Lister<'a>>,
    moves: FxHashMap<Situation, Moves>,
    /// The last state at which an expression was evaluated, with its parameters.
    present: Option<(State, Vec<Evaluated<Value>>)>,
}

impl<'a> Territory<'a> {
    pub(super) fn new(
        blueprint: &'a Blueprint,
        plans: &'a [Plan<'a>],
        bans: &'a [(&'a Ban, &'a [Selection])],
        meter: &'a Meter,
    ) -> Territory<'a> {
        let by_family = blueprint.domains.iter().map(|it| Sparse::new(it.bounds())).collect();
        Territory {
            blueprint,
            plans,
            bans,
            meter,
            members: Members { blueprint, by_family, total: 0 },
            listers: FxHashMap::default(),
            moves: FxHashMap::default(),
            present: None,
        }
    }

    /// The initial states, without repeats. It must be called before any other state is met.
    pub(super) fn starts(&mut self, selections: &[Selection]) -> Result<Vec<State>, GaveUp> {
        let first = self.blueprint.first_state(self.meter).filter(|_| selections.is_empty());
        let mut starts = Vec::new();
        for selection in selections.iter().chain(&first) {
            let domain = &self.blueprint.domains[selection.family.0];
            let mut add = |values: &[i64]| {
                self.meter.spend(STATE_COST + values.len())?;
                let start = self.members.add(selection.family, values).ok_or(Stop::OverBudget)?;
                starts.extend((self.members.total > starts.len()).then_some(start));
                Ok(())
            };
            domain.for_each_selected(selection, self.meter, &mut add).map_err(|_| GaveUp)?;
        }
        if starts.is_empty() { Err(GaveUp) } else { Ok(starts) }
    }

    pub(super) fn write_parameters(&self, state: State, values: &mut [i64]) {
        self.members.by_family[state.family()].write(state.place as usize, values);
    }

    pub(super) fn member(&self, state: State) -> (FamilyId, Vec<i64>) {
        let mut values = vec![0; self.members.by_family[state.family()].parameters()];
        self.write_parameters(state, &mut values);
        (FamilyId(state.family()), values)
    }

    /// For evaluating this expression, which is paid for now.
    fn scope(&mut self, state: State, expr: Option<&Expr>) -> Result<Scope<'_>, Stop> {
        self.meter.spend(expr.map_or(1, Expr::cost))?;
        let (_, values) = match self.present.take().filter(|(present, _)| *present == state) {
            Some(present) => self.present.insert(present),
            None => {
                let values = parameter_values(&self.member(state).1);
                self.meter.spend(10 + 2 * values.len())?;
                self.present.insert((state, values))
            }
        };
        Ok(Scope::new(self.blueprint.agents, values))
    }

    fn allows(&mut self, state: State, condition: Option<&Expr>) -> Result<bool, GaveUp> {
        self.scope(state, condition)?.allows(condition).map_err(|_| GaveUp)
    }

    pub(super) fn has_label(&mut self, state: State, label: PropositionId) -> Result<bool, GaveUp> {
        let lines = &self.blueprint.families[state.family()].labels;
        self.meter.spend(lines.len())?;
        super::is_any(lines, |line| {
            Ok(line.propositions.contains(&label) && self.allows(state, line.condition.as_ref())?)
        })
    }

    /// Whether the selection names the state's family and values. Its condition is not read.
    fn is_named(&self, state: State, selection: &Selection) -> bool {
        selection.family.0 == state.family()
            && (selection.values.is_empty() || selection.values == self.member(state).1)
    }

    pub(super) fn is_selected(&mut self, state: State, by: &Selection) -> Result<bool, GaveUp> {
        Ok(self.is_named(state, by) && self.allows(state, by.condition.as_ref())?)
    }

    fn forbidden(&mut self, state: State) -> Result<Vec<(ActionId, Coalition)>, GaveUp> {
        let offers = &self.blueprint.families[state.family()].offers;
        let mut forbidden = Vec::new();
        for (ban, places) in self.bans {
            self.meter.spend(offers.len() + places.len())?;
            let is_here = match places {
                [] => offers.iter().flat_map(|it| &it.actions).any(|it| ban.actions.contains(it)),
                places => places.iter().any(|place| self.is_named(state, place)),
            };
            if is_here && self.allows(state, ban.condition.as_ref())? {
                let members = ban.members.as_ref();
                let bound = self.scope(state, members)?.members(members).map_err(|_| GaveUp)?;
                forbidden.extend(ban.actions.iter().map(|&action| (action, bound.clone())));
            }
        }
        Ok(forbidden)
    }

    pub(super) fn step(
        &mut self,
        state: State,
        coalition: &Coalition,
        complying: &Coalition,
    ) -> Result<Step, GaveUp> {
        let forbidden = self.forbidden(state)?;
        let family = state.family();
        let new_lister = || Lister::new(&self.plans[family], MANY_PROFILES);
        let lister = self.listers.entry(family).or_insert_with(new_lister);
        let members = &mut self.members;
        let known = members.total;
        lister.machine.enter(|it| members.by_family[family].write(state.place as usize, it));
        let mut successors = Vec::new();
        let is_listed = lister.list(self.meter, |exit| {
            successors.resize(successors.len().max(exit.class + 1), state);
            successors[exit.class] = members.add(exit.family, exit.indices)?;
            Some(())
        })?;
        let listing = lister.listing().filter(|_| is_listed).ok_or(GaveUp)?;
        let parameters = members.by_family[family].parameters();
        self.meter.spend(lister.cost() + (members.total - known) * (STATE_COST + parameters))?;

        let situation = Situation {
            layout: listing.layout.id(),
            coalition: coalition.clone(),
            complying: complying.clone(),
            forbidden,
        };
        if let Some(moves) = self.moves.get(&situation) {
            return Ok(Step { successors, moves: moves.clone() });
        }
        let moves = situation.moves(listing, self.blueprint.agents, self.meter)?;
        self.moves.insert(situation, moves.clone());
        Ok(Step { successors, moves })
    }
}

impl Situation {
    fn moves(&self, listing: &Listing, agents: i64, meter: &Meter) -> Result<Moves, GaveUp> {
        let Listing { layout, table, .. } = listing;
        let group = |side, complying| Group::new(layout, side, &self.forbidden, complying, meter);
        let acting: Coalition = (layout.cells.iter().filter(|cell| !cell.actions.is_empty()))
            .flat_map(|cell| cell.agents.ranges())
            .copied()
            .collect();
        // A norm that leaves someone no action is an error, whoever complies.
        if group(&acting, &acting)?.classes.iter().any(|class| class.actions.is_empty()) {
            return Err(GaveUp);
        }
        let others = self.coalition.opponents(agents);
        let sides = [group(&self.coalition, &self.complying)?, group(&others, &self.complying)?];
        let (_, classes) = table.as_ref().ok_or(GaveUp)?;
        Ok(classes.by_move(layout, &sides, meter)?.into())
    }
}
