//! The cells of a map of states that are not numbered, each counted as a whole block.

use std::sync::Arc;

use nchatl_checker::{Budget, Coalition, FamilyId, Slice, StateId, States, Stop};

use super::{Cell, MapParameter, Marks, coordinates};
use crate::numbered::Numbered;

/// The places of the sets among the layers. The strategy's regions come after them.
const STATES: usize = 0;
const INITIAL: usize = 1;
const HOLDS: usize = 2;
const GAINED: usize = 3;
const LOST: usize = 4;
const REGIONS: usize = 5;

/// Editors read numbers exactly up to here. A cell with more states gives them all scaled down.
const LARGEST_COUNT: u128 = 1 << 52;

/// The sets of one family's states that a map marks.
pub(super) struct Layers {
    family: FamilyId,
    sets: Vec<States>,
    /// In a crowd, the agents whom those sets do not tell apart.
    pub classes: Vec<Coalition>,
}

impl Layers {
    pub(super) fn new(
        spec: Numbered<'_>,
        family: FamilyId,
        marks: &Marks,
        budget: &Budget,
    ) -> Result<Layers, Stop> {
        let board = spec.board.expect("the game is built");
        let members = spec.states_in(family);
        let initial = members.inside(&Arc::new(board.set_of(spec.initial)), budget)?;
        let mut sets = vec![members.clone(), initial];
        if let Some(holds) = &marks.holds {
            let lawless = marks.lawless.as_ref().unwrap_or(holds);
            let holding = members.inside(holds, budget)?;
            let gained = holding.outside(lawless, budget)?;
            sets.extend([
                holding,
                gained,
                members.inside(lawless, budget)?.outside(holds, budget)?,
            ]);
        }
        for (region, _) in &marks.regions {
            sets.push(members.inside(&region.states, budget)?);
        }
        Ok(Layers { family, classes: board.classes(&sets), sets })
    }

    pub(super) fn rows(
        &self,
        spec: Numbered<'_>,
        (parameters, axes): (&[MapParameter], &[(usize, Vec<i64>)]),
        chosen: StateId,
        budget: &Budget,
    ) -> Result<Vec<Vec<Option<Cell>>>, Stop> {
        // The checker also has a coordinate for the last local state of each class.
        let declared = spec.model.families[self.family.0].parameters.len();
        let locals = spec.model.locals.len();
        let spread = |position: usize| {
            position + position.saturating_sub(declared) / locals.saturating_sub(1).max(1)
        };
        let mut values = vec![0; declared + self.classes.len() * locals];
        parameters
            .iter()
            .enumerate()
            .for_each(|(position, it)| values[spread(position)] = it.value);
        let positions: Vec<_> = axes.iter().map(|&(position, _)| spread(position)).collect();
        let mut slice = spec.board.expect("the game is built").slice(
            self.family,
            values,
            &positions,
            &self.sets,
            budget,
        )?;
        let is_drawn = |point: &Vec<i64>| {
            (0..point.len())
                .all(|it| axes.iter().any(|axis| axis.0 == it) || point[it] == parameters[it].value)
        };
        let point = (spec.space.family_of(chosen) == self.family)
            .then(|| coordinates(spec, &self.classes, chosen))
            .filter(is_drawn);
        let blocks = |axis: usize| match axes.get(axis) {
            Some((_, starts)) => {
                starts.windows(2).map(|pair| Some((pair[0], pair[1] - 1))).collect()
            }
            None => vec![None],
        };
        let mut rows = Vec::new();
        for up in blocks(1) {
            if budget.cancel.is_cancelled() {
                return Err(Stop::Cancelled);
            }
            let cell = |across: Option<(i64, i64)>| {
                let block: Vec<_> = across.into_iter().chain(up).collect();
                let is_inside = |point: &Vec<i64>| {
                    axes.iter()
                        .zip(&block)
                        .all(|(axis, (low, high))| (low..=high).contains(&&point[axis.0]))
                };
                self.cell(
                    spec,
                    &mut slice,
                    &block,
                    point.as_ref().is_some_and(is_inside).then_some(chosen),
                )
            };
            rows.push(blocks(0).into_iter().map(cell).collect());
        }
        Ok(rows)
    }

    fn cell(
        &self,
        spec: Numbered<'_>,
        slice: &mut Slice,
        block: &[(i64, i64)],
        chosen: Option<StateId>,
    ) -> Option<Cell> {
        let states = Some(slice.count(STATES, block)).filter(|&states| states > 0)?;
        let counts: Vec<_> = (0..self.sets.len())
            .map(|set| if set == STATES { states } else { slice.count(set, block) })
            .collect();
        let scale = states.div_ceil(LARGEST_COUNT);
        // None stays none, all stays all, and some stays some.
        let scaled = |set: usize| match counts.get(set).copied().unwrap_or(0) {
            count if count == 0 || count == states || scale == 1 => (count / scale) as usize,
            count => (count / scale).clamp(1, states / scale - 1) as usize,
        };
        let play = counts.iter().skip(REGIONS).position(|&count| count > 0);
        let most_telling =
            if counts[INITIAL] > 0 { INITIAL } else { play.map_or(STATES, |play| REGIONS + play) };
        Some(Cell {
            state: spec.state_name(chosen.or_else(|| slice.example(most_telling, block))?),
            states: scaled(STATES),
            holds: scaled(HOLDS),
            gained: scaled(GAINED),
            lost: scaled(LOST),
            is_initial: counts[INITIAL] > 0,
            is_chosen: chosen.is_some(),
            play,
        })
    }
}
