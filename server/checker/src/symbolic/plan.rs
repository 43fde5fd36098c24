//! One step from the states of a family, as small relations that are never joined into one.
//!
//! Each cell's agents spread over its *options*, which are its actions as far as the question at
//! hand tells them apart. One option takes the rest, and each other has a variable.

mod groups;

use biodivine_lib_bdd::BddVariable;
use indexmap::IndexSet;

use super::Symbolic;
use super::diagram::Diagram;
use super::eliminate::{Conjunct, eliminate};
use super::form::{Form, Test};
use super::numbers::Obstacle;
use super::order::{Slot, Variable};
use super::view::{FamilyView, View};
use crate::budget::Meter;
use crate::{ActionId, FamilyId, Stop};

/// A step is split by up to so many conditions of `become` lines.
const CONDITIONS_SPLIT: usize = 4;

/// What defines some counts, followed by a diagram that reads them; and the counts' variables.
pub(super) type Substitution = (Vec<Diagram>, Vec<Slot>);

/// What one cell may play, each action with where it may. `None` is the nameless action.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Choosing {
    pub is_mover: bool,
    pub legal: Vec<(Option<ActionId>, Diagram)>,
}

/// What is taken for granted about the state.
#[derive(Clone)]
pub(super) enum Given {
    /// Each of these conditions has this value.
    Cases(Vec<(Diagram, bool)>),
    /// The value of each of its bits, and the size of each cell.
    State(Vec<(BddVariable, bool)>, Vec<i64>),
}

/// What a plan is for.
pub(super) struct Purpose<'a> {
    pub choosing: &'a [Choosing],
    pub given: &'a Given,
    /// Whether the next value of a variable of a family is wanted.
    pub is_wanted: &'a dyn Fn(FamilyId, Slot) -> bool,
    /// Other diagrams that read counts. They come back in the plan, reading choices instead.
    pub others: &'a [Diagram],
}

/// All that the question can tell of an option.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Effect {
    /// The counts that it adds to, each with where it does.
    counts: Vec<(usize, Diagram)>,
    /// The counter that its players go to, by the first condition that holds; `None` if that is
    /// not wanted.
    counters: Vec<(Diagram, Option<Slot>)>,
}

pub(super) struct Opt {
    pub actions: Vec<Option<ActionId>>,
    /// `None` for the one that takes the rest.
    pub variable: Option<Variable>,
    effect: Effect,
    legal: Diagram,
}

/// Cells on one side with the same options.
pub(super) struct Group {
    pub cells: Vec<usize>,
    pub is_mover: bool,
    pub options: Vec<Opt>,
    /// That its choices are a legal move.
    pub legal: Conjunct,
}

/// One rule, under one case of the conditions of `become` lines.
pub(super) struct Branch {
    pub rule: usize,
    pub family: FamilyId,
    pub fires: Conjunct,
    /// Each wanted variable that changes, with the relation that gives its next value.
    pub changes: Vec<(Slot, Conjunct)>,
}

pub(super) struct Plan {
    pub groups: Vec<Group>,
    pub branches: Vec<Branch>,
    pub others: Vec<Conjunct>,
    /// For each count, what defines its variable, if it is needed.
    pub counts: Vec<Option<Conjunct>>,
}

impl Given {
    pub(super) fn apply(&self, condition: &Diagram, game: &Symbolic) -> Diagram {
        match self {
            Given::State(bits, _) => condition.restricted(bits),
            Given::Cases(cases) => cases
                .iter()
                .find(|(known, _)| known == condition)
                .map_or(condition.clone(), |&(_, value)| game.order.constant(value)),
        }
    }
}

impl Group {
    pub(super) fn slots(&self) -> impl Iterator<Item = Slot> {
        self.options.iter().flat_map(|option| option.variable).map(|variable| variable.slot)
    }
}

struct Planner<'a> {
    game: &'a Symbolic,
    view: &'a FamilyView,
    id: FamilyId,
    given: &'a Given,
    meter: &'a Meter,
}

impl Symbolic {
    pub(super) fn plan(
        &self,
        view: &View,
        id: FamilyId,
        purpose: &Purpose<'_>,
        meter: &Meter,
    ) -> Result<Plan, Stop> {
        Ok(Planner { game: self, view: &view.families[id.0], id, given: purpose.given, meter }
            .plan(view, purpose)?)
    }
}

impl Planner<'_> {
    fn conjunct(&self, diagram: &Diagram) -> Conjunct {
        Conjunct::new(self.given.apply(diagram, self.game), &self.game.order)
    }

    fn plan(&self, whole: &View, purpose: &Purpose<'_>) -> Result<Plan, Obstacle> {
        let view = self.view;
        let mut exits = Vec::new();
        for (rule, exit) in view.exits.iter().enumerate() {
            let fires = self.conjunct(&exit.fires);
            let indices = exit.indices.iter().zip(&whole.families[exit.family.0].variables);
            let wanted =
                indices.filter(|(_, variable)| (purpose.is_wanted)(exit.family, variable.slot));
            let changes = wanted.filter_map(|(next, variable)| {
                Some((variable.slot, self.conjunct(next.as_ref()?)))
            });
            if !fires.diagram.is_false() {
                exits.push(Branch { rule, family: exit.family, fires, changes: changes.collect() });
            }
        }
        let is_wanted = |counter: &&Variable| {
            exits.iter().any(|exit| (purpose.is_wanted)(exit.family, counter.slot))
        };
        let counters: Vec<_> = view.counters().iter().filter(is_wanted).copied().collect();
        let others: Vec<_> = purpose.others.iter().map(|it| self.conjunct(it)).collect();

        let destinations = |cell, action| self.destinations(cell, action, &counters);
        let mut conditions = IndexSet::new();
        for (cell, choosing) in purpose.choosing.iter().enumerate() {
            let each = choosing.legal.iter().flat_map(|&(action, _)| destinations(cell, action));
            conditions.extend(each.map(|(condition, _)| condition).filter(|it| !it.is_constant()));
        }
        let conditions: Vec<_> =
            conditions.iter().map(|it| Conjunct::new(it.clone(), &self.game.order)).collect();
        let of_exits = exits
            .iter()
            .flat_map(|exit| exit.changes.iter().map(|change| &change.1).chain([&exit.fires]));
        let read: IndexSet<_> = of_exits
            .chain(&conditions)
            .chain(&others)
            .flat_map(|it| &it.support)
            .copied()
            .collect();
        let is_point = matches!(self.given, Given::State(..));
        let needed: Vec<_> = (0..view.counted.len())
            .filter(|&count| is_point || read.contains(&view.counted[count].1.slot))
            .collect();

        let groups = self.groups(purpose.choosing, &needed, &counters)?;
        let mut counts = vec![None; view.counted.len()];
        for &count in &needed {
            let adds = |effect: &Effect| {
                Ok(effect.counts.iter().find(|it| it.0 == count).map(|it| it.1.clone()))
            };
            counts[count] =
                Some(self.conjunct(&self.sum_is(view.counted[count].1, &groups, &adds)?));
        }
        let mut plan = Plan { groups, branches: Vec::new(), others: Vec::new(), counts };
        plan.others =
            others.into_iter().map(|it| self.by_choices(it, &plan)).collect::<Result<_, _>>()?;
        let split = &conditions[..conditions.len().min(CONDITIONS_SPLIT)];
        for exit in &mut exits {
            for (_, change) in &mut exit.changes {
                *change = self.by_choices(change.clone(), &plan)?;
            }
        }
        for case in 0..1 << split.len() {
            let values = split
                .iter()
                .enumerate()
                .map(|(place, it)| (it.diagram.clone(), case >> place & 1 == 1));
            self.add_case(&mut plan, &exits, values.collect(), &counters)?;
        }
        Ok(plan)
    }

    /// Adds a branch for each exit that can fire where the conditions have these values.
    fn add_case(
        &self,
        plan: &mut Plan,
        exits: &[Branch],
        values: Vec<(Diagram, bool)>,
        counters: &[Variable],
    ) -> Result<(), Obstacle> {
        let meter = self.meter;
        let mut is_case = self.game.order.constant(true);
        for (condition, value) in &values {
            is_case = if *value {
                is_case.and(condition, meter)?
            } else {
                is_case.without(condition, meter)?
            };
        }
        let case = Given::Cases(values);
        let mut moves = None;
        for exit in exits {
            let fires =
                self.by_choices(self.conjunct(&exit.fires.diagram.and(&is_case, meter)?), plan)?;
            if fires.diagram.is_false() {
                continue;
            }
            if moves.is_none() {
                let moved = counters.iter().map(|&counter| self.next_counter(counter, &case, plan));
                moves = Some(moved.filter_map(Result::transpose).collect::<Result<Vec<_>, _>>()?);
            }
            let changes = exit.changes.iter().chain(moves.iter().flatten()).cloned().collect();
            plan.branches.push(Branch { rule: exit.rule, family: exit.family, fires, changes });
        }
        Ok(())
    }

    /// `None` if the counter stays as it is.
    fn next_counter(
        &self,
        counter: Variable,
        case: &Given,
        plan: &Plan,
    ) -> Result<Option<(Slot, Conjunct)>, Obstacle> {
        let goes_there = |effect: &Effect| {
            let mut arrives = self.game.order.constant(false);
            for (condition, destination) in effect.counters.iter().rev() {
                let condition = case.apply(condition, self.game);
                let is_meant = *destination == Some(counter.slot);
                arrives = if is_meant {
                    arrives.or(&condition, self.meter)?
                } else {
                    arrives.without(&condition, self.meter)?
                };
            }
            Ok(Some(arrives))
        };
        let next = self.sum_is(counter.next(), &plan.groups, &goes_there)?;
        let same = Form::of(counter, 0).plus(&Form::of(counter.next(), 0), -1)?.diagram(
            Test::Zero,
            &self.game.order,
            self.meter,
        )?;
        if next == same {
            return Ok(None);
        }
        Ok(Some((counter.slot, self.by_choices(self.conjunct(&next), plan)?)))
    }

    /// The same, with each count replaced by the choices that it adds up.
    fn by_choices(&self, conjunct: Conjunct, plan: &Plan) -> Result<Conjunct, Stop> {
        let slots =
            self.view.counted.iter().map(|(_, variable, _)| variable.slot).zip(&plan.counts);
        let (slots, mut all): (Vec<_>, Vec<_>) = slots
            .filter(|(slot, _)| conjunct.reads(*slot))
            .filter_map(|(slot, it)| Some((slot, it.clone()?)))
            .unzip();
        if slots.is_empty() {
            return Ok(conjunct);
        }
        all.push(conjunct);
        let order = &self.game.order;
        let key = (all.iter().map(|it| it.diagram.clone()).collect(), slots);
        let work = |(_, slots): &Substitution| {
            let diagram = eliminate(all, &|slot| slots.contains(&slot), order, self.meter)?;
            Ok(Conjunct::new(diagram, order))
        };
        // Among small variables these are small, and every operator asks for the same ones.
        let result = match order.is_narrow {
            true => self.game.substitutions.get_or_compute(key, self.meter, work),
            false => work(&key),
        };
        result.map_err(|why| why.stop)
    }

    fn destinations(
        &self,
        cell: usize,
        action: Option<ActionId>,
        wanted: &[Variable],
    ) -> Vec<(Diagram, Option<Slot>)> {
        let Some(own) = self.view.cells[cell].local else { return Vec::new() };
        let counter = |local: usize| {
            Some(self.view.counters()[cell - own + local])
                .filter(|it| wanted.contains(it))
                .map(|it| it.slot)
        };
        let lines = self
            .game
            .blueprint
            .changes_in(self.id)
            .iter()
            .zip(&self.view.changes)
            .filter(|(change, _)| change.follows(action));
        let lines = lines.map(|(change, covered)| {
            (self.given.apply(&covered[cell], self.game), counter(change.local))
        });
        let mut all: Vec<_> = lines
            .filter(|(condition, _)| !condition.is_false())
            .chain([(self.game.order.constant(true), counter(own))])
            .collect();
        all.truncate(
            1 + all.iter().position(|(condition, _)| condition.is_true()).expect("the last is"),
        );
        while let [.., before, last] = &all[..]
            && before.1 == last.1
        {
            all.remove(all.len() - 2);
        }
        all
    }
}
