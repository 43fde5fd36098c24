//! The listed successors, turned around, so that a fixpoint revisits only what a change can affect.

use super::{Game, Rows};
use crate::{Cancel, StateId, Stop};

/// Each state's predecessors, once each. Loops are left out: a state that changed is settled.
pub(super) fn predecessors(game: &Game, cancel: &Cancel) -> Result<Rows, Stop> {
    let mut starts = vec![0; game.space.len() + 1];
    for_each_edge(game, cancel, |_, target| starts[target.index()] += 1)?;
    let mut total = 0;
    for start in &mut starts {
        total += *start;
        *start = total;
    }
    // Each entry counts down from the end of its row to its start.
    let mut sources = vec![StateId::new(0); total];
    for_each_edge(game, cancel, |source, target| {
        starts[target.index()] -= 1;
        sources[starts[target.index()]] = source;
    })?;
    Ok(Rows { starts, states: sources })
}

fn for_each_edge(
    game: &Game,
    cancel: &Cancel,
    mut visit: impl FnMut(StateId, StateId),
) -> Result<(), Stop> {
    let mut last_source = vec![u32::MAX; game.space.len()];
    for source in (0..game.space.len()).map(StateId::new) {
        if cancel.is_cancelled() {
            return Err(Stop::Cancelled);
        }
        let mark = source.index() as u32;
        for &target in game.successors(source) {
            if target != source && std::mem::replace(&mut last_source[target.index()], mark) != mark
            {
                visit(source, target);
            }
        }
    }
    Ok(())
}
