//! Gains many states at once, by induction on a rank.

use super::{FEW_VALUES, Fixpoint, Layer, Parts, Rank, each, negated};
use crate::symbolic::diagram::Diagram;
use crate::symbolic::eliminate::{Conjunct, eliminate};
use crate::symbolic::form::{Form, Test};
use crate::symbolic::view::FamilyView;
use crate::{Route, Stop};

impl Fixpoint<'_, '_> {
    /// Adds a layer for the first rank that gains anything.
    pub(super) fn accelerate(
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
    pub(super) fn ranks(&self) -> Result<Vec<Rank>, Stop> {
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
            let total = |family: &FamilyView| {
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
