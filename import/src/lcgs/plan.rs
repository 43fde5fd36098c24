//! Which players are written together, with arrays, and which variables are truth values.
//!
//! A plan starts as the briefest, and gives way where the translation finds that it does not fit.

use rustc_hash::{FxHashMap, FxHashSet};

use super::parser::{Model, Template};
use crate::problem::{Problem, Result};

/// A table has an entry for every player.
const MAX_PLAYERS: usize = 1000;

/// Players of one template that share their declarations in the spec.
pub(super) struct Unit<'a> {
    pub template: &'a Template<'a>,
    pub members: Vec<usize>,
}

pub(super) struct Plan<'a> {
    pub units: Vec<Unit<'a>>,
    pub players: FxHashMap<&'a str, usize>,
    /// Each player's unit.
    pub unit_of: Vec<usize>,
    /// The draft's variables of `[0..1]` whose update may give another number.
    pub numeric: FxHashSet<usize>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(model: &'a Model<'a>) -> Result<Plan<'a>> {
        if let Some(player) = model.players.get(MAX_PLAYERS) {
            return Err(Problem::new(
                player.name.span,
                format!("there are more players than the limit of {MAX_PLAYERS}"),
            ));
        }
        let mut templates = FxHashMap::default();
        for template in &model.templates {
            if templates.insert(template.name.text, template).is_some() {
                return Err(Problem::duplicate(template.name));
            }
        }
        let mut plan = Plan {
            units: Vec::new(),
            players: FxHashMap::default(),
            unit_of: Vec::new(),
            numeric: FxHashSet::default(),
        };
        for (index, player) in model.players.iter().enumerate() {
            if plan.players.insert(player.name.text, index).is_some() {
                return Err(Problem::duplicate(player.name));
            }
            let unknown =
                || Problem::unknown("template", player.template, templates.keys().copied());
            let template = *templates.get(player.template.text).ok_or_else(unknown)?;
            match plan.units.iter_mut().find(|unit| std::ptr::eq(unit.template, template)) {
                Some(unit) => unit.members.push(index),
                None => plan.units.push(Unit { template, members: vec![index] }),
            }
        }
        plan.renumber();
        Ok(plan)
    }

    /// Gives each player of the unit declarations of its own.
    pub(super) fn split(&mut self, unit: usize) {
        let Unit { template, members } = self.units.remove(unit);
        self.units
            .extend(members.into_iter().map(|member| Unit { template, members: vec![member] }));
        self.units.sort_by_key(|unit| unit.members[0]);
        self.numeric.clear();
        self.renumber();
    }

    fn renumber(&mut self) {
        self.unit_of = vec![0; self.players.len()];
        for (index, unit) in self.units.iter().enumerate() {
            for &member in &unit.members {
                self.unit_of[member] = index;
            }
        }
    }
}
