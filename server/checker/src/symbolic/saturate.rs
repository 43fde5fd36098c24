//! Fixpoints of Pre, accelerated where they would take a round for each value of a counter.
//!
//! One side *gains* states: the coalition those that join a growing set, and the others those that
//! leave a shrinking one. To accelerate, take a counter or its negative as a *rank*. If from each
//! of some states that side can force play into what it has gained, or to another of those states
//! with a lower rank, then it gains them all, by induction on the rank. Plain rounds go on from
//! there, so an acceleration that fails or falls short costs only time.

use std::sync::Arc;

use super::Symbolic;
use super::classes::Classes;
use super::diagram::{Diagram, Valuation, satisfy};
use super::eliminate::{Conjunct, eliminate};
use super::form::{Form, Test};
use super::menus::Setting;
use super::order::Variable;
use super::pre::Stepper;
use super::sets::Diagrams;
use crate::arena::Direction;
use crate::budget::Meter;
use crate::state_space::Concrete;
use crate::{Route, Stop};

/// The first acceleration is tried after so many rounds, and the next after twice as many.
const FIRST_ACCELERATION: usize = 6;

/// A game with a counter of many values is given up after so many rounds.
pub(super) const MAX_ROUNDS: usize = 2000;

/// A counter with no more values than this is no rank.
const FEW_VALUES: i128 = 24;

/// Play may take up to so many rounds to lower the rank.
const MAX_DEPTH: usize = 3;

/// One acceleration may take so many times the steps of the dearest round before it.
const ROUNDS_FOR_AN_ACCELERATION: u64 = 400;

type Parts = Vec<Diagram>;

/// What had been gained after each round or acceleration.
#[derive(Default)]
pub(crate) struct Layers {
    classes: Option<Classes>,
    layers: Vec<Layer>,
}

struct Layer {
    gained: Parts,
    /// For an acceleration: a bound on the rank, and the states from which 0, 1, 2… rounds lead to
    /// a candidate below that bound, or to what was gained before.
    stages: Option<(Variable, Vec<Parts>)>,
}

/// For each family, a form that is never negative; `None` where the counter does not exist.
type Rank = Vec<Option<Form>>;

struct Fixpoint<'a, 'm> {
    stepper: Stepper<'a>,
    direction: Direction,
    open: Parts,
    meter: &'m Meter,
}

fn each(
    left: &[Diagram],
    right: &[Diagram],
    join: impl Fn(&Diagram, &Diagram) -> Result<Diagram, Stop>,
) -> Result<Parts, Stop> {
    left.iter().zip(right).map(|(a, b)| join(a, b)).collect()
}

fn negated(parts: &[Diagram]) -> Parts {
    parts.iter().map(Diagram::not).collect()
}

impl Symbolic {
    /// Changes `set` in one direction, at `open` states only, until nothing more changes.
    pub(super) fn saturate(
        self: &Arc<Self>,
        setting: &Setting,
        [set, open]: [&Diagrams; 2],
        direction: Direction,
        meter: &Meter,
    ) -> Result<(Diagrams, Layers), Stop> {
        let stepper =
            Stepper::new(self, setting, &set.classes.refined(open.classes.0.iter()), meter)?;
        let classes = stepper.classes().clone();
        // Among small variables, what is no state only gets in the way.
        let open = if self.order.is_narrow {
            open.exact(meter)?.parts_for(&classes, meter)?
        } else {
            open.parts_for(&classes, meter)?
        };
        let oriented =
            |parts: Parts| if direction == Direction::Growing { parts } else { negated(&parts) };
        let layers = Fixpoint { stepper, direction, open, meter }
            .layers(oriented(set.parts_for(&classes, meter)?))?;
        let result = self.set(&classes, oriented(layers[layers.len() - 1].gained.clone()));
        Ok((result, Layers { classes: Some(classes), layers }))
    }
}

impl Fixpoint<'_, '_> {
    /// The states, and the open ones from which the gaining side can force play into them.
    fn step(&mut self, states: &[Diagram]) -> Result<Parts, Stop> {
        let meter = self.meter;
        let forced = match self.direction {
            Direction::Growing => self.stepper.pre(states, &self.open, meter)?,
            Direction::Shrinking => {
                negated(&self.stepper.pre(&negated(states), &self.open, meter)?)
            }
        };
        each(states, &each(&forced, &self.open, |a, b| a.and(b, meter))?, |a, b| a.or(b, meter))
    }

    /// A state that is in the first set and not in the second.
    fn beyond(
        &self,
        more: &[Diagram],
        fewer: &[Diagram],
    ) -> Result<Option<(usize, Valuation)>, Stop> {
        for (family, (more, fewer)) in
            more.iter().zip(fewer).enumerate().filter(|(_, (a, b))| a != b)
        {
            if let Some(found) = self.stepper.game.witness(
                &self.stepper.view,
                family,
                &[&more.without(fewer, self.meter)?],
                self.meter,
            )? {
                return Ok(Some((family, found)));
            }
        }
        Ok(None)
    }

    fn layers(&mut self, start: Parts) -> Result<Vec<Layer>, Stop> {
        let mut layers = vec![Layer { gained: start, stages: None }];
        let mut ranks = self.ranks()?;
        let is_eager = self.stepper.game.route == Route::Accelerated;
        let mut next_acceleration = if is_eager { 1 } else { FIRST_ACCELERATION };
        let mut depth = 0;
        let mut dearest = 0;
        let mut earlier: Vec<Option<Valuation>> = vec![None; self.open.len()];
        for round in 1.. {
            let left = self.meter.left();
            let gained = &layers[layers.len() - 1].gained;
            let more = self.step(gained)?;

            let Some((family, latest)) = self.beyond(&more, gained)? else { break };
            dearest = dearest.max(left - self.meter.left());
            layers.push(Layer { gained: more, stages: None });
            if round > MAX_ROUNDS && !ranks.is_empty() {
                return Err(Stop::OverBudget);
            }
            if round == next_acceleration {
                next_acceleration *= 2;
                depth = MAX_DEPTH.min(depth + 1);
                // A rank that has been rising from round to round is the likeliest.
                let rise = |rank: &Rank| {
                    Some(
                        rank[family].as_ref()?.at(&latest)
                            - rank[family].as_ref()?.at(earlier[family].as_ref()?),
                    )
                };
                ranks.sort_by_key(|rank| -rise(rank).unwrap_or(0).signum());
                self.accelerate(&ranks, depth, ROUNDS_FOR_AN_ACCELERATION * dearest, &mut layers)?;
            }
            if round % 2 == 0 || earlier[family].is_none() {
                earlier[family] = Some(latest);
            }
        }
        Ok(layers)
    }

    /// Adds a layer for the first rank that gains anything.
    fn accelerate(
        &mut self,
        ranks: &[Rank],
        depth: usize,
        allowance: u64,
        layers: &mut Vec<Layer>,
    ) -> Result<(), Stop> {
        let meter = self.meter;
        for rank in ranks {
            let gained = &layers[layers.len() - 1].gained;
            match meter.within(allowance.max(meter.left() / 64).min(meter.left() / 2), || {
                self.by_rank(rank, depth, gained)
            }) {
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                Ok(Some(layer)) => {
                    let more = self.step(&layer.gained)?;
                    let is_done = self.beyond(&more, &layer.gained)?.is_none();
                    layers.push(layer);
                    if is_done {
                        break;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Each parameter and each local state's total, upwards and downwards.
    fn ranks(&self) -> Result<Vec<Rank>, Stop> {
        let game = self.stepper.game;
        let families = &self.stepper.view.families;
        let constants = game.constant_slots().len();
        let arity = families.iter().map(|it| it.parameters.len()).max().unwrap_or(0);
        let mut counters: Vec<Rank> = (constants..arity)
            .map(|position| {
                families.iter().map(|it| it.parameters.get(position).cloned()).collect()
            })
            .collect();
        for local in 0..game.blueprint.locals {
            let total = |family: &super::view::FamilyView| {
                let mut counters =
                    family.counters().iter().skip(local).step_by(game.blueprint.locals);
                counters
                    .try_fold(Form::default(), |sum, &it| sum.plus(&Form::of(it, 0), 1))
                    .ok()
                    .filter(|sum| !sum.terms.is_empty())
            };
            counters.push(families.iter().map(total).collect());
        }
        let mut ranks = Vec::new();
        for counter in counters {
            let bounds =
                counter.iter().flatten().map(Form::bounds).collect::<Result<Vec<_>, _>>()?;
            let Some((low, high)) = bounds.into_iter().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            else {
                continue;
            };
            for (sign, offset) in [(1, -low), (-1, high)]
                .into_iter()
                .filter(|_| high - low > FEW_VALUES || game.route == Route::Accelerated)
            {
                let shifted = |form: &Option<Form>| {
                    form.as_ref().map(|form| Form::constant(offset).plus(form, sign)).transpose()
                };
                ranks.push(counter.iter().map(shifted).collect::<Result<_, _>>()?);
            }
        }
        Ok(ranks)
    }

    fn by_rank(
        &mut self,
        rank: &Rank,
        depth: usize,
        gained: &[Diagram],
    ) -> Result<Option<Layer>, Stop> {
        let game = self.stepper.game;
        let (order, meter) = (&game.order, self.meter);
        let highest = rank
            .iter()
            .flatten()
            .try_fold(0, |highest, form| form.bounds().map(|bounds| bounds.1.max(highest)))?;
        let bound = order.rank(highest + 1)?;
        let compared = |test, margin: i128| {
            let compare =
                |form: &Form| Form::of(bound, -margin).plus(form, -1)?.diagram(test, order, meter);
            rank.iter()
                .map(|form| form.as_ref().map_or(Ok(order.constant(false)), compare))
                .collect::<Result<Parts, _>>()
        };
        let [is_below, is_at] = [compared(Test::AtLeastZero, 1)?, compared(Test::Zero, 0)?];
        let is_bound = |level| order.owner(level) == bound.slot;
        let is_ranked: Parts = rank.iter().map(|form| order.constant(form.is_some())).collect();
        let mut candidates =
            each(&each(&self.open, gained, |a, b| a.without(b, meter))?, &is_ranked, |a, b| {
                a.and(b, meter)
            })?;
        let nowhere = vec![order.constant(false); gained.len()];
        // In a crowd, one counter cannot change alone.
        let lines = if game.blueprint.locals > 0 { 0 } else { 2 };
        for attempt in 0..lines + 2 {
            if self.beyond(&candidates, &nowhere)?.is_none() {
                break;
            }
            let mut stages = vec![each(
                gained,
                &each(&candidates, &is_below, |a, b| a.and(b, meter))?,
                |a, b| a.or(b, meter),
            )?];
            for stage in 0..depth {
                stages.push(self.step(&stages[stage])?);
            }
            let good = each(&stages[depth], &is_at, |a, b| a.and_exists(b, &is_bound, meter))?;
            if self.beyond(&candidates, &good)?.is_none() {
                let gained = stages[depth]
                    .iter()
                    .map(|part| part.exists(&is_bound, meter))
                    .collect::<Result<_, _>>()?;
                return Ok(Some(Layer { gained, stages: Some((bound, stages)) }));
            }
            // Whatever ranks as high as a state that fails is dropped: at first only along the
            // counter, and then everywhere.
            let mut failing = Vec::new();
            for (family, form) in rank.iter().enumerate() {
                let bad = candidates[family].without(&good[family], meter)?;
                let all = self.stepper.view.families[family].domain.iter().cloned().chain([
                    bad,
                    is_at[family].clone(),
                    game.valid(),
                ]);
                let constants = game.constant_slots();
                let hidden = |slot| match attempt < lines {
                    true => {
                        form.iter().flat_map(|form| &form.terms).any(|term| term.0.slot == slot)
                    }
                    false => slot != bound.slot && !constants.contains(&slot),
                };
                failing.push(eliminate(
                    all.map(|it| Conjunct::new(it, order)).collect(),
                    &hidden,
                    order,
                    meter,
                )?);
            }
            if attempt >= lines {
                failing = vec![game.any(&failing, meter)?; failing.len()];
            }
            let dropped =
                each(&failing, &negated(&is_below), |a, b| a.and_exists(b, &is_bound, meter))?;
            candidates = each(&candidates, &dropped, |a, b| a.without(b, meter))?;
        }
        Ok(None)
    }
}

impl Layers {
    /// `None` if there was no fixpoint.
    pub(super) fn classes(&self) -> Option<&Classes> {
        self.classes.as_ref()
    }

    /// For a state that was gained: those that are nearer to where the gaining began.
    pub(super) fn before(
        &self,
        game: &Arc<Symbolic>,
        state: &Concrete,
        meter: &Meter,
    ) -> Result<Diagrams, Stop> {
        let classes = self.classes.as_ref().expect("there was a fixpoint");
        let valuation = game.valuation_of(state, classes);
        let family = state.family.0;
        let place = self.layers.partition_point(|layer| !layer.gained[family].holds_at(&valuation));
        let Some((bound, stages)) = &self.layers[place].stages else {
            return Ok(game.set(classes, self.layers[place - 1].gained.clone()));
        };
        // The least bound with which the state is in a stage, and then the first such stage.
        let bits: Vec<_> = game
            .axes(state.family, classes)
            .into_iter()
            .flat_map(|(it, _)| it.literals(it.read(&valuation)))
            .collect();
        let bounds = stages[stages.len() - 1][family].restricted(&bits);
        let least =
            bound.read(&satisfy(&[&bounds], &mut |_| false, meter)?.expect("it was gained"));
        let literals: Vec<_> = bound.literals(least).collect();
        let mut with_bound = valuation;
        bound.write(least, &mut with_bound);
        let first = stages
            .iter()
            .position(|stage| stage[family].holds_at(&with_bound))
            .expect("it is in the last");
        Ok(game.set(
            classes,
            stages[first - 1].iter().map(|part| part.restricted(&literals)).collect(),
        ))
    }
}
