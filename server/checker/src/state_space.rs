//! The numbering of states: families in order, and in each the last parameter fastest.

mod sparse;
mod unnumbered;

use std::ops::Range;

pub(crate) use sparse::{Packed, Sparse};
pub(crate) use unnumbered::Concrete;
use unnumbered::Unnumbered;

use crate::budget::Meter;
use crate::expr::{Evaluated, Scope};
use crate::{Budget, Expr, Fault, FaultKind, Number, Site, StateId, Value};

/// The most states that are numbered and listed.
pub const MAX_STATES: usize = 10_000_000;

/// A state declaration's place among the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FamilyId(pub usize);

/// The whole-number bounds of a parameter, which may read the parameters before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub low: Expr,
    pub high: Expr,
    pub site: Site,
}

#[derive(Debug)]
pub enum SpaceError {
    /// With the values of the earlier parameters.
    Fault(Fault, Vec<i64>),
    TooManyStates,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct StateSpace {
    families: Vec<Members>,
    /// If the states are too many to number. Then the families here have no members.
    unnumbered: Option<Box<Unnumbered>>,
}

/// For each parameter, its least and its greatest value.
type Bounds = Vec<(i64, i64)>;

/// A family as a tree with one level for each parameter; the leaves are its states.
#[derive(Debug, PartialEq, Eq)]
struct Members {
    states: Range<usize>,
    levels: Vec<Level>,
    /// In place of the levels, if only some members are states: those, and their bounds.
    sparse: Option<Box<(Sparse, Bounds)>>,
}

#[derive(Debug, PartialEq, Eq)]
enum Level {
    Uniform {
        low: i64,
        width: usize,
    },
    /// For each parent, its least value and its first child; `starts` has one entry more.
    Ragged {
        lows: Vec<i64>,
        starts: Vec<u32>,
    },
}

impl Level {
    /// The least value of the parameter below `parent`, and the nodes of its values.
    #[inline]
    fn children(&self, parent: usize) -> (i64, Range<usize>) {
        match self {
            Level::Uniform { low, width } => (*low, parent * width..(parent + 1) * width),
            Level::Ragged { lows, starts } => {
                (lows[parent], starts[parent] as usize..starts[parent + 1] as usize)
            }
        }
    }

    #[inline]
    fn child(&self, parent: usize, value: i64) -> Option<usize> {
        let (low, children) = self.children(parent);
        let offset = usize::try_from(value.checked_sub(low)?).ok()?;
        (offset < children.len()).then(|| children.start + offset)
    }

    fn bounds(&self) -> (i64, i64) {
        let parents = if let Level::Ragged { lows, .. } = self { lows.len() } else { 1 };
        let each = (0..parents)
            .map(|parent| self.children(parent))
            .filter(|(_, children)| !children.is_empty());
        let each = each.map(|(low, children)| (low, low + children.len() as i64 - 1));
        each.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0, 0))
    }

    #[inline]
    fn parent(&self, child: usize) -> usize {
        match self {
            Level::Uniform { width, .. } => child / width,
            Level::Ragged { starts, .. } => {
                starts.partition_point(|&start| start as usize <= child) - 1
            }
        }
    }
}

/// Calls `set` with each parameter's position and value at a node of the last of `levels`.
#[inline]
fn read_path(levels: &[Level], mut node: usize, mut set: impl FnMut(usize, i64)) {
    for (position, level) in levels.iter().enumerate().rev() {
        let parent = level.parent(node);
        let (low, children) = level.children(parent);
        set(position, low + (node - children.start) as i64);
        node = parent;
    }
}

fn path(levels: &[Level], node: usize) -> Vec<i64> {
    let mut values = vec![0; levels.len()];
    read_path(levels, node, |position, value| values[position] = value);
    values
}

fn bind_path(levels: &[Level], node: usize, parameters: &mut Vec<Evaluated<Value>>) {
    parameters.resize_with(levels.len(), || Ok(Value::Truth(false)));
    read_path(levels, node, |position, value| {
        parameters[position] = Ok(Value::Number(value.into()))
    });
}

impl StateSpace {
    /// Appends a family, unless it is faulty or takes the game past the limit.
    pub fn add_family(&mut self, parameters: &[Parameter], agents: i64) -> Result<(), SpaceError> {
        let start = self.len();
        let meter = Budget::default().meter();
        let mut levels = Vec::with_capacity(parameters.len());
        let mut nodes = 1;
        for parameter in parameters {
            let level;
            (level, nodes) = next_level(parameter, &levels, nodes, agents, &meter)?;
            levels.push(level);
        }
        if start + nodes > MAX_STATES {
            return Err(SpaceError::TooManyStates);
        }
        self.families.push(Members { states: start..start + nodes, levels, sparse: None });
        Ok(())
    }

    /// Appends a family without states, to stand in for a faulty one.
    pub fn add_placeholder(&mut self) {
        self.families.push(Members {
            states: self.len()..self.len(),
            levels: Vec::new(),
            sparse: None,
        });
    }

    /// Appends a family of which only these members are states. They must be sorted.
    pub(crate) fn add_sparse(&mut self, members: Sparse) {
        let states = self.len()..self.len() + members.len();
        let bounds = members.bounds();
        let sparse = Some(Box::new((members, bounds)));
        self.families.push(Members { states, levels: Vec::new(), sparse });
    }

    #[inline]
    pub(crate) fn sparse(&self, family: FamilyId) -> Option<&Sparse> {
        self.families[family.0].sparse.as_deref().map(|(members, _)| members)
    }

    pub fn len(&self) -> usize {
        self.families.last().map_or(0, |family| family.states.end)
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The indices of the family's states.
    pub fn members(&self, family: FamilyId) -> Range<usize> {
        self.families[family.0].states.clone()
    }

    pub fn family_of(&self, state: StateId) -> FamilyId {
        if let Some(unnumbered) = &self.unnumbered {
            return unnumbered.concrete(state).family;
        }
        FamilyId(self.families.partition_point(|family| family.states.end <= state.index()))
    }

    pub fn parameters(&self, state: StateId) -> Vec<i64> {
        if let Some(unnumbered) = &self.unnumbered {
            return unnumbered.concrete(state).values;
        }
        let family = self.family_of(state);
        let mut values = vec![0; self.arity(family)];
        self.write_parameters(family, state, &mut values);
        values
    }

    fn arity(&self, family: FamilyId) -> usize {
        self.sparse(family).map_or(self.families[family.0].levels.len(), Sparse::parameters)
    }

    #[inline]
    pub fn find(&self, family: FamilyId, indices: &[Number]) -> Option<StateId> {
        if let Some(unnumbered) = &self.unnumbered {
            return unnumbered.find(family, indices);
        }
        self.find_whole(family, indices.iter().map(|index| index.as_whole()?.try_into().ok()))
    }

    #[inline]
    pub(crate) fn find_whole(
        &self,
        family: FamilyId,
        indices: impl Iterator<Item = Option<i64>>,
    ) -> Option<StateId> {
        let Members { states, levels, .. } = &self.families[family.0];
        let node = match self.sparse(family) {
            Some(sparse) => sparse.place(&sparse.pack(indices)?)?,
            None => levels
                .iter()
                .zip(indices)
                .try_fold(0, |parent, (level, index)| level.child(parent, index?))?,
        };
        Some(StateId::new(states.start + node))
    }

    /// The reached member that the first of these words are the packed form of, and the other words.
    #[inline]
    pub(crate) fn find_packed<'w>(
        &self,
        family: FamilyId,
        words: &'w [u64],
    ) -> Option<(StateId, &'w [u64])> {
        let sparse = self.sparse(family)?;
        let (packed, rest) = words.split_at(sparse.words());
        Some((StateId::new(self.families[family.0].states.start + sparse.place(packed)?), rest))
    }

    /// The first of `indices` that is out of range: its position, and its least and greatest value
    /// there. It is for a family that [`StateSpace::add_family`] made.
    pub fn first_out_of_range(
        &self,
        family: FamilyId,
        indices: &[Number],
    ) -> Option<(usize, i64, i64)> {
        let mut parent = 0;
        for (position, index) in indices.iter().enumerate() {
            let (low, children) = self.children(family, position, parent);
            let high = low + children.len() as i64 - 1;
            match index.as_whole().filter(|index| (low.into()..=high.into()).contains(index)) {
                Some(index) => parent = children.start + (index as i64 - low) as usize,
                None => return Some((position, low, high)),
            }
        }
        None
    }

    /// Fills `parameters` with the values at `state`, a member of `family`.
    #[inline]
    pub(crate) fn write_parameters(
        &self,
        family: FamilyId,
        state: StateId,
        parameters: &mut [i64],
    ) {
        let Members { states, levels, .. } = &self.families[family.0];
        let node = state.index() - states.start;
        match self.sparse(family) {
            Some(sparse) => sparse.write(node, parameters),
            None => read_path(levels, node, |position, value| parameters[position] = value),
        }
    }

    /// Visits the family's states in order, each with its parameters.
    pub fn try_for_each_member<E>(
        &self,
        family: FamilyId,
        visit: &mut impl FnMut(StateId, &[i64]) -> Result<(), E>,
    ) -> Result<(), E> {
        self.try_for_each_row(family, &mut |states, parameters| {
            states.map(StateId::new).try_for_each(|state| {
                visit(state, parameters)?;
                if let Some(last) = parameters.last_mut() {
                    *last += 1;
                }
                Ok(())
            })
        })
    }

    /// Visits runs of states that differ only in the last parameter, with the values at the first.
    pub(crate) fn try_for_each_row<E>(
        &self,
        family: FamilyId,
        visit: &mut impl FnMut(Range<usize>, &mut [i64]) -> Result<(), E>,
    ) -> Result<(), E> {
        let Members { states, levels, .. } = &self.families[family.0];
        let mut parameters = vec![0; self.arity(family)];
        let mut node = 0;
        while node < states.len() {
            self.write_parameters(family, StateId::new(states.start + node), &mut parameters);
            let end = levels.last().map_or(node + 1, |last| last.children(last.parent(node)).1.end);
            visit(states.start + node..states.start + end, &mut parameters)?;
            node = end;
        }
        Ok(())
    }

    /// For each parameter, a least and a greatest value between which all of its values lie.
    pub fn bounds(&self, family: FamilyId) -> Vec<(i64, i64)> {
        if let Some(unnumbered) = &self.unnumbered {
            return unnumbered.bounds(family).to_vec();
        }
        let Members { levels, sparse, .. } = &self.families[family.0];
        sparse
            .as_ref()
            .map_or_else(|| levels.iter().map(Level::bounds).collect(), |it| it.1.clone())
    }

    /// Below a node of the family's tree (0 at the root): the parameter's least value, and the
    /// child nodes.
    pub(crate) fn children(
        &self,
        family: FamilyId,
        position: usize,
        parent: usize,
    ) -> (i64, Range<usize>) {
        self.families[family.0].levels[position].children(parent)
    }

    /// Whether a state's index is linear in the parameters from `position` on.
    pub(crate) fn is_regular_from(&self, family: FamilyId, position: usize) -> bool {
        let mut later = self.families[family.0].levels.iter().skip(position + 1);
        self.sparse(family).is_none() && later.all(|level| matches!(level, Level::Uniform { .. }))
    }
}

/// The level below `parents` nodes, and its number of nodes.
fn next_level(
    parameter: &Parameter,
    above: &[Level],
    parents: usize,
    agents: i64,
    meter: &Meter,
) -> Result<(Level, usize), SpaceError> {
    let within_limit =
        |nodes: usize| (nodes <= MAX_STATES).then_some(nodes).ok_or(SpaceError::TooManyStates);
    if parameter.low.is_closed() && parameter.high.is_closed() {
        let (low, width) = bounds(parameter, Scope::new(agents, &[]))
            .map_err(|fault| SpaceError::Fault(*fault, vec![]))?;
        return Ok((Level::Uniform { low, width }, within_limit(parents * width)?));
    }
    let cost = parameter.low.cost() + parameter.high.cost() + above.len();
    let mut lows = Vec::new();
    let mut starts = vec![0];
    let mut nodes = 0;
    let mut values = Vec::new();
    for parent in 0..parents {
        meter.spend(cost).map_err(|_| SpaceError::TooManyStates)?;
        bind_path(above, parent, &mut values);
        let (low, width) = bounds(parameter, Scope::new(agents, &values))
            .map_err(|fault| SpaceError::Fault(*fault, path(above, parent)))?;
        nodes = within_limit(nodes + width)?;
        lows.push(low);
        starts.push(nodes as u32);
    }
    Ok((Level::Ragged { lows, starts }, nodes))
}

/// The least value, and the number of values, which is cut off just past the limit.
fn bounds(parameter: &Parameter, scope: Scope<'_>) -> Evaluated<(i64, usize)> {
    let bound = |expr| scope.number(expr).map(|number| number.floor().parts().0);
    let low = bound(&parameter.low)?;
    let high = bound(&parameter.high)?;
    if low.abs() > 10i128.pow(18) {
        return Err(Box::new(Fault { site: parameter.site, kind: FaultKind::Overflow }));
    }
    Ok((low as i64, (high - low + 1).clamp(0, MAX_STATES as i128 + 1) as usize))
}
