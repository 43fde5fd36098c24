//! The order in which declarations that use each other can be computed, and the cycles that have
//! none.

use nchatl_syntax::Tree;
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::index::{Definition, DefinitionId, Index};
use crate::wording::abridged;
use crate::{Code, Diagnostic};

#[derive(Clone, Copy)]
enum Visit {
    /// At this depth of the current path.
    Open(usize),
    Done,
}

/// Remembers what has been ordered, from one call to the next.
#[derive(Default)]
pub(super) struct Order {
    visits: FxHashMap<DefinitionId, Visit>,
}

impl Order {
    /// `roots` and all they use, each after what it uses, leaving out what was ordered before.
    /// `uses` is the definitions to follow from one. It does not recurse, so a chain may be long.
    pub(super) fn extend(
        &mut self,
        lowering: &mut Lowering<'_>,
        roots: Vec<DefinitionId>,
        uses: impl Fn(DefinitionId) -> Vec<DefinitionId>,
    ) -> Vec<DefinitionId> {
        let mut order = Vec::new();
        let mut roots = roots.into_iter();
        let mut path: Vec<(DefinitionId, std::vec::IntoIter<DefinitionId>)> = Vec::new();
        // The first so many declarations on the path are in a cycle that has been reported. Another
        // cycle through one of them would be the same fault again.
        let mut reported_depth = 0;
        loop {
            let Some(next) = path.last_mut().map_or_else(|| roots.next(), |(_, uses)| uses.next())
            else {
                let Some((done, _)) = path.pop() else { return order };
                self.visits.insert(done, Visit::Done);
                order.push(done);
                reported_depth = reported_depth.min(path.len());
                continue;
            };
            match self.visits.get(&next) {
                None => {
                    self.visits.insert(next, Visit::Open(path.len()));
                    path.push((next, uses(next).into_iter()));
                }
                Some(&Visit::Open(depth)) => {
                    if depth >= reported_depth {
                        lowering.report_cycle(path[depth..].iter().map(|(id, _)| *id).collect());
                    }
                    reported_depth = path.len();
                }
                Some(Visit::Done) => {}
            }
        }
    }
}

impl Lowering<'_> {
    fn report_cycle(&mut self, mut cycle: Vec<DefinitionId>) {
        let first = (0..cycle.len()).min_by_key(|&place| cycle[place]).unwrap_or(0);
        cycle.rotate_left(first);
        let name = |id: &DefinitionId| format!("`{}`", self.tree.spelling(self.index[*id].name));
        let mut message = format!("{} is defined in terms of itself", name(&cycle[0]));
        if cycle.len() > 1 {
            message = format!(
                "{message}, through {}",
                abridged(cycle[1..].iter().map(name), cycle.len() - 1, 5, "and")
            );
        }
        if self.index[cycle[0]].arity > 0 {
            message += "; there is no recursion, but `sum`, `forall` and the like repeat";
        }
        let diagnostic = Diagnostic::new(Code::Cycle, self.index[cycle[0]].name.span, message);
        let related = |diagnostic: Diagnostic, id| {
            diagnostic.related(self.index[id].name.span, "this is part of the cycle")
        };
        self.diagnostics.push(cycle.iter().copied().skip(1).take(5).fold(diagnostic, related));
    }
}

/// The definitions that a statement uses and that `follow` accepts. A broken one uses nothing for
/// sure.
pub(super) fn used_by(
    tree: &Tree,
    index: &Index,
    statement: usize,
    follow: fn(&Definition) -> bool,
) -> Vec<DefinitionId> {
    let statement = &tree.statements[statement];
    let uses = index
        .within(statement.span)
        .iter()
        .filter(|it| !it.declares && !statement.broken)
        .map(|it| it.definition);
    uses.filter(|&id| follow(&index[id]) && !index[id].is_ambiguous).collect()
}
