//! Which states may step to a given one, so that a fixpoint revisits only those.

use std::ops::Range;

use super::{Game, Rows};
use crate::{Cancel, StateId, Stop};

#[derive(Default)]
pub(crate) struct Predecessors {
    /// Through rules with a fixed target. Loops are left out: a state that changed is settled.
    fixed: Rows,
    /// Through the other rules, as runs rather than edges: an interval tree in a sorted list.
    spreads: Vec<Spread>,
}

struct Spread {
    states: Range<u32>,
    source: StateId,
    /// The greatest end in the part of the list that this is the middle of.
    reach: u32,
}

impl Predecessors {
    pub(super) fn of(game: &Game, cancel: &Cancel) -> Result<Predecessors, Stop> {
        let states = || (0..game.space.len()).map(StateId::new).take_while(|_| !cancel.is_cancelled());
        let edges = |source| {
            game.successors(source).iter().filter(move |&&target| target != source).map(move |&it| (source, it))
        };
        let mut starts = vec![0; game.space.len() + 1];
        states().flat_map(edges).for_each(|(_, target)| starts[target.index()] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        // Each entry counts down from the end of its row to its start.
        let mut sources = vec![StateId::new(0); total];
        for (source, target) in states().flat_map(edges) {
            starts[target.index()] -= 1;
            sources[starts[target.index()]] = source;
        }

        let runs =
            |source| game.shape(source).spread.iter().map(move |run| Spread { states: run.clone(), source, reach: 0 });
        let mut spreads: Vec<_> = states().flat_map(runs).collect();
        spreads.sort_unstable_by_key(|spread| spread.states.start);
        note_reach(&mut spreads);
        let predecessors = Predecessors { fixed: Rows { starts, states: sources }, spreads };
        if cancel.is_cancelled() { Err(Stop::Cancelled) } else { Ok(predecessors) }
    }

    /// Visits every predecessor of the sorted `states`, some more than once, and perhaps a few others.
    pub(crate) fn visit(&self, states: &[StateId], visit: &mut impl FnMut(StateId)) {
        states.iter().flat_map(|&state| self.fixed.of(state)).for_each(|&source| visit(source));
        visit_spreads(&self.spreads, states, visit);
    }
}

fn note_reach(spreads: &mut [Spread]) -> u32 {
    let (left, rest) = spreads.split_at_mut(spreads.len() / 2);
    let Some((middle, right)) = rest.split_first_mut() else { return 0 };
    middle.reach = middle.states.end.max(note_reach(left)).max(note_reach(right));
    middle.reach
}

fn visit_spreads(spreads: &[Spread], states: &[StateId], visit: &mut impl FnMut(StateId)) {
    let (left, rest) = spreads.split_at(spreads.len() / 2);
    let Some((middle, right)) = rest.split_first() else { return };
    if states.first().is_none_or(|first| first.index() >= middle.reach as usize) {
        return;
    }
    visit_spreads(left, states, visit);
    let states = &states[states.partition_point(|state| state.index() < middle.states.start as usize)..];
    if states.first().is_some_and(|first| first.index() < middle.states.end as usize) {
        visit(middle.source);
    }
    visit_spreads(right, states, visit);
}
