//! A game, built and validated: for each state its labels, its shape and its successors.

mod build;
mod catalogue;

mod family;
mod predecessors;
mod reachable;
mod tabulation;
mod transitions;

use std::ops::Range;
use std::sync::Arc;

use crate::selection::Selected;
use crate::shape::{Layout, Shape};
use crate::step::Position;
use crate::{
    ActionId, CHANCE, Coalition, FamilyId, FlawKind, PropositionId, Route, StateId, StateSet,
    StateSpace,
};
use catalogue::Catalogue;

/// Something that keeps a game from being checked.
#[derive(Clone, Debug)]
pub struct Flaw {
    pub state: StateId,
    pub kind: FlawKind,
    /// The family's counters under a profile that shows the flaw; empty if none is needed.
    pub counts: Vec<Option<i64>>,
}

pub struct Game {
    pub(crate) space: Arc<StateSpace>,
    pub(crate) agents: i64,
    pub(crate) route: Route,
    shapes: Vec<Arc<Shape>>,
    /// One for each shape.
    outlines: Vec<Outline>,
    catalogue: Catalogue,
    pub(crate) shape_of: Vec<u32>,
    /// For each state, as its [`Exits`] say.
    successors: Rows,
    /// By listed successors only.
    pub(crate) predecessors: Rows,
    /// The states whose exits are [`Exits::Counted`].
    pub(crate) counted: StateSet,
    /// For each proposition, the runs of states where it holds.
    labels: Vec<Vec<Range<u32>>>,
    /// For each family, the actions that its declaration mentions.
    pub(crate) actions: Vec<Vec<ActionId>>,
    /// For each family and rule, whether it fires in some member.
    live_rules: Vec<Vec<bool>>,
    flaws: Vec<Flaw>,
    pub(crate) selected: Selected,
}

/// What every step asks of a shape, kept together so that a fixpoint need not fetch each shape from
/// memory.
#[derive(Clone, Copy)]
pub(crate) struct Outline {
    pub layout: usize,
    pub exits: Exits,
}

/// What the successors of a state stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exits {
    /// One for each live rule.
    Fixed,
    /// The same, but some rule leads where the counts say, and has the state itself in its place.
    Counted,
    /// One for each class of profiles.
    Listed,
}

/// A list of states for each state, in one allocation.
#[derive(Default)]
pub(crate) struct Rows {
    starts: Vec<usize>,
    states: Vec<StateId>,
}

impl Rows {
    #[inline]
    pub(crate) fn of(&self, state: StateId) -> &[StateId] {
        &self.states[self.starts[state.index()]..self.starts[state.index() + 1]]
    }
}

impl Game {
    /// A game with flaws can have its norms validated, but answers nothing.
    pub fn flaws(&self) -> &[Flaw] {
        &self.flaws
    }

    /// The numbering of its states.
    pub fn space(&self) -> &Arc<StateSpace> {
        &self.space
    }

    pub fn can_fire(&self, family: FamilyId, rule: usize) -> bool {
        self.live_rules[family.0][rule]
    }

    /// The propositions that hold at the state.
    pub fn labels(&self, state: StateId) -> impl Iterator<Item = PropositionId> {
        let at = state.index() as u32;
        let holds = move |runs: &[Range<u32>]| {
            runs.get(runs.partition_point(|run| run.end <= at)).is_some_and(|run| run.start <= at)
        };
        (0..self.labels.len())
            .filter(move |&proposition| holds(&self.labels[proposition]))
            .map(PropositionId)
    }

    pub fn labelled(&self, proposition: PropositionId) -> StateSet {
        let mut states = StateSet::empty(self.space.len());
        self.add_labelled(proposition, &mut states);
        states
    }

    /// The agents of a state, grouped by role and by the actions on offer to them.
    pub fn menus(&self, state: StateId) -> impl Iterator<Item = (&Coalition, &[ActionId])> {
        let cells = self.shape(state).layout.cells.iter();
        cells
            .filter(|cell| !cell.agents.contains(CHANCE))
            .map(|cell| (&cell.agents, &cell.actions[..]))
    }

    /// The first rule of the state that is not linear in the counts.
    pub fn nonlinear_rule(&self, state: StateId) -> Option<usize> {
        self.shape(state).nonlinear_rule
    }

    /// Where the state goes when so many play each action. `None` if it matters who they are.
    pub fn successor(&self, state: StateId, totals: &[(ActionId, i64)]) -> Option<StateId> {
        let profile = self.shape(state).layout.profile_of_totals(totals)?;
        self.position(state).after(&profile).ok().map(|(_, next)| next)
    }

    #[inline]
    pub(crate) fn shape(&self, state: StateId) -> &Shape {
        &self.shapes[self.shape_of[state.index()] as usize]
    }

    #[inline]
    pub(crate) fn outline(&self, state: StateId) -> Outline {
        self.outlines[self.shape_of[state.index()] as usize]
    }

    #[inline]
    pub(crate) fn successors(&self, state: StateId) -> &[StateId] {
        self.successors.of(state)
    }

    pub(crate) fn layouts(&self) -> impl Iterator<Item = &Layout> {
        self.catalogue.layouts.iter()
    }

    /// All that one step from the state depends on.
    #[inline]
    pub(crate) fn position(&self, state: StateId) -> Position<'_> {
        let shape = self.shape(state);
        Position {
            state,
            shape,
            successors: self.successors(state),
            space: &self.space,
            agents: self.agents,
            route: self.route,
        }
    }

    pub(crate) fn add_labelled(&self, proposition: PropositionId, states: &mut StateSet) -> usize {
        let runs = self.labels.get(proposition.0).map_or(&[][..], Vec::as_slice);
        runs.iter().for_each(|run| states.insert_all(run.start as usize..run.end as usize));
        runs.len()
    }
}
