//! States that are too many to number in order. Each gets a number when it is first spoken of.

use std::sync::{Mutex, MutexGuard, PoisonError};

use indexmap::IndexSet;

use super::StateSpace;
use crate::{Blueprint, Coalition, Domain, FamilyId, Number, StateId};

/// One state, spelled out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Concrete {
    pub family: FamilyId,
    pub values: Vec<i64>,
    /// Who is in each local state.
    pub locals: Vec<Coalition>,
}

#[derive(Debug)]
pub(super) struct Unnumbered {
    domains: Vec<Domain>,
    /// With everyone in the first.
    first_locals: Vec<Coalition>,
    met: Mutex<IndexSet<Concrete>>,
}

/// No two give the same numbers.
impl PartialEq for Unnumbered {
    fn eq(&self, other: &Unnumbered) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Unnumbered {}

impl Unnumbered {
    fn met(&self) -> MutexGuard<'_, IndexSet<Concrete>> {
        self.met.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn concrete(&self, state: StateId) -> Concrete {
        self.met()[state.index()].clone()
    }

    fn state(&self, concrete: Concrete) -> StateId {
        StateId::new(self.met().insert_full(concrete).0)
    }

    pub(super) fn bounds(&self, family: FamilyId) -> &[(i64, i64)] {
        self.domains[family.0].bounds()
    }

    pub(super) fn find(&self, family: FamilyId, indices: &[Number]) -> Option<StateId> {
        self.domains[family.0].first_out_of_range(indices).is_none().then(|| {
            let values = indices
                .iter()
                .filter_map(|index| index.as_whole())
                .map(|index| index as i64)
                .collect();
            self.state(Concrete { family, values, locals: self.first_locals.clone() })
        })
    }
}

impl StateSpace {
    pub(crate) fn unnumbered(blueprint: &Blueprint) -> StateSpace {
        let mut space = StateSpace::default();
        blueprint.domains.iter().for_each(|_| space.add_placeholder());
        let members = |local| Coalition::between(1, if local == 0 { blueprint.agents } else { 0 });
        let first_locals = (0..blueprint.locals).map(members).collect();
        space.unnumbered = Some(Box::new(Unnumbered {
            domains: blueprint.domains.clone(),
            first_locals,
            met: Mutex::default(),
        }));
        space
    }

    /// Whether every state has a number, in order. If not, no family seems to have members, and
    /// the numbers of states say nothing of their order.
    pub fn is_numbered(&self) -> bool {
        self.unnumbered.is_none()
    }

    /// How many states have been given a number on being spoken of. They take memory.
    pub fn met(&self) -> usize {
        self.unnumbered.as_ref().map_or(0, |it| it.met().len())
    }

    /// Who is in each local state.
    pub fn locals(&self, state: StateId) -> Vec<Coalition> {
        self.concrete(state).locals
    }

    /// The same declared state, with the agents in these local states. Each must be in one.
    pub fn with_locals(&self, state: StateId, locals: Vec<Coalition>) -> StateId {
        self.state(Concrete { locals, ..self.concrete(state) })
    }

    pub(crate) fn concrete(&self, state: StateId) -> Concrete {
        match &self.unnumbered {
            Some(unnumbered) => unnumbered.concrete(state),
            None => Concrete {
                family: self.family_of(state),
                values: self.parameters(state),
                locals: Vec::new(),
            },
        }
    }

    pub(crate) fn state(&self, concrete: Concrete) -> StateId {
        match &self.unnumbered {
            Some(unnumbered) => unnumbered.state(concrete),
            None => self
                .find_whole(concrete.family, concrete.values.into_iter().map(Some))
                .expect("it is a state"),
        }
    }
}
