//! Decides which states of a family list their successors in a table, and keeps those tables.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Game;
use super::catalogue::Source;
use crate::budget::Meter;
use crate::compiled::Machine;
use crate::expr::Evaluated;
use crate::shape::{CompiledRules, Layout, LayoutKey, ProfileClasses, Shape, Table, Template};
use crate::{Route, Stop, Value};

/// The tables of one family hold no more successors than this, unless each state has only a few.
const MAX_SUCCESSORS: usize = 1 << 26;
const FEW_CLASSES: usize = 16;

/// An operator compares each move with each reply, once for each table.
const MAX_PAIRS: f64 = 2e6;

/// What the other ways would cost for one state, and so what a table may.
struct Alternative {
    /// In classes of a table.
    classes: usize,
    /// In pairs of a move and a reply.
    pairs: f64,
}

impl Alternative {
    fn of(quantities: usize) -> Alternative {
        match quantities {
            // Rules that read one quantity are decided on a line.
            0 | 1 => Alternative { classes: 64, pairs: 100.0 },
            // The solver, which gets slower with each variable.
            2 => Alternative { classes: 1024, pairs: 500.0 },
            _ => Alternative { classes: 1 << 16, pairs: 10_000.0 },
        }
    }
}

pub(super) struct Tabulation {
    pub rules: CompiledRules,
    whole: Arc<Template>,
    states: usize,
    /// The pairs of the tables so far. A family with a layout for each state must not build them
    /// all.
    pairs: f64,
    /// `None` where a table does not pay.
    known: FxHashMap<LayoutKey, Option<usize>>,
    /// Those that exploring has made, until they are needed.
    pub explored: FxHashMap<LayoutKey, (Table, ProfileClasses)>,
    /// That of the present state.
    key: LayoutKey,
    pub tables: Vec<ShapedTable>,
}

pub(super) struct ShapedTable {
    pub table: Table,
    pub shape: u32,
}

impl Tabulation {
    pub(super) fn new(whole: Arc<Template>, rules: CompiledRules, states: usize) -> Tabulation {
        Tabulation {
            rules,
            whole,
            states,
            pairs: 0.0,
            known: FxHashMap::default(),
            explored: FxHashMap::default(),
            key: LayoutKey::default(),
            tables: Vec::new(),
        }
    }

    /// The index of the table for the layout that these holes make, if it is worth having one.
    #[inline]
    pub(super) fn find(
        &mut self,
        holes: &[Evaluated<Value>],
        source: &Source<'_>,
        game: &mut Game,
        machine: &mut Machine,
        meter: &Meter,
    ) -> Result<Option<usize>, Stop> {
        self.key.refill(holes);
        if let Some(&known) = self.known.get(&self.key) {
            return Ok(known);
        }
        let table = match source.layout(game, holes, meter)? {
            Ok(layout) => self.add(layout, game, machine, meter)?,
            Err(_) => None,
        };
        self.known.insert(self.key.clone(), table);
        Ok(table)
    }

    fn add(
        &mut self,
        layout: Arc<Layout>,
        game: &mut Game,
        machine: &mut Machine,
        meter: &Meter,
    ) -> Result<Option<usize>, Stop> {
        let quantities = if game.route == Route::Table {
            usize::MAX
        } else {
            self.rules.quantities().min(layout.variables())
        };
        let alternative = Alternative::of(quantities);
        let pairs = layout.pairs_at_worst();
        if pairs > MAX_PAIRS || self.pairs + pairs > alternative.pairs * self.states as f64 {
            return Ok(None);
        }
        self.pairs += pairs;
        let most_classes = alternative.classes.min(FEW_CLASSES.max(MAX_SUCCESSORS / self.states));
        let table = match self.explored.remove(&self.key) {
            Some(explored) => Some(explored).filter(|(table, _)| table.classes() <= most_classes),
            None => self.rules.table(&layout, machine, most_classes, meter)?,
        };
        let Some((table, classes)) = table else { return Ok(None) };
        self.tables.push(ShapedTable { table, shape: game.shapes.len() as u32 });
        game.shapes.push(Arc::new(Shape::listed(self.whole.clone(), layout, classes)));
        Ok(Some(self.tables.len() - 1))
    }
}
