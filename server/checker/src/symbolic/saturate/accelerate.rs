//! Gains many states at once, by induction on a rank.

use super::{FEW_VALUES, Fixpoint, Layer, Parts, Rank, each, negated};
use crate::symbolic::diagram::Diagram;
use crate::symbolic::eliminate::{Conjunct, eliminate};
use crate::symbolic::form::{Form, Test};
use crate::symbolic::order::Variable;
use crate::symbolic::view::FamilyView;
use crate::{Route, Stop};

/// A rank, and where it is below and at a variable bound.
struct Ranking<'a> {
    rank: &'a Rank,
    bound: Variable,
    is_below: &'a [Diagram],
    is_at: &'a [Diagram],
}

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
            let [.., before, last] = &layers[..] else { unreachable!("there has been a round") };
            match meter.within(allowance.max(meter.left() / 64).min(meter.left() / 2), || {
                self.by_rank(rank, depth, [&before.gained, &last.gained])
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
        [before, gained]: [&[Diagram]; 2],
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
        let is_ranked: Parts = rank.iter().map(|form| order.constant(form.is_some())).collect();
        let candidates =
            each(&each(&self.open, gained, |a, b| a.without(b, meter))?, &is_ranked, |a, b| {
                a.and(b, meter)
            })?;
        let ranking = Ranking { rank, bound, is_below: &is_below, is_at: &is_at };
        if let Some(layer) = self.by_induction(&ranking, depth, gained, candidates.clone())? {
            return Ok(Some(layer));
        }
        // States that are never gained may rank below those that are being gained now.
        let latest = each(gained, before, |a, b| a.without(b, meter))?;
        let ahead = self.as_high_as(&latest, &ranking, false)?;
        if self.beyond(&candidates, &ahead)?.is_none() {
            return Ok(None);
        }
        self.by_induction(
            &ranking,
            depth,
            gained,
            each(&candidates, &ahead, |a, b| a.and(b, meter))?,
        )
    }

    /// Drops candidates until all the rest are gained, if that takes only a few attempts.
    fn by_induction(
        &mut self,
        ranking: &Ranking<'_>,
        depth: usize,
        gained: &[Diagram],
        mut candidates: Parts,
    ) -> Result<Option<Layer>, Stop> {
        let Ranking { bound, is_below, is_at, .. } = *ranking;
        let game = self.stepper.game;
        let (order, meter) = (&game.order, self.meter);
        let is_bound = |level| order.owner(level) == bound.slot;
        let nowhere = vec![order.constant(false); gained.len()];
        // In a crowd, one counter cannot change alone.
        let lines = if game.blueprint.locals > 0 { 0 } else { 2 };
        for attempt in 0..lines + 2 {
            if self.beyond(&candidates, &nowhere)?.is_none() {
                break;
            }
            let mut stages = vec![each(
                gained,
                &each(&candidates, is_below, |a, b| a.and(b, meter))?,
                |a, b| a.or(b, meter),
            )?];
            for stage in 0..depth {
                stages.push(self.step(&stages[stage])?);
            }
            let good = each(&stages[depth], is_at, |a, b| a.and_exists(b, &is_bound, meter))?;
            if self.beyond(&candidates, &good)?.is_none() {
                let gained = stages[depth]
                    .iter()
                    .map(|part| part.exists(&is_bound, meter))
                    .collect::<Result<_, _>>()?;
                return Ok(Some(Layer { gained, stages: Some((bound, stages)) }));
            }
            // Whatever ranks as high as a state that fails is dropped: at first only along the
            // counter, and then everywhere.
            let failing = each(&candidates, &good, |a, b| a.without(b, meter))?;
            let dropped = self.as_high_as(&failing, ranking, attempt < lines)?;
            candidates = each(&candidates, &dropped, |a, b| a.without(b, meter))?;
        }
        Ok(None)
    }

    /// What ranks as high as one of the states; or as one that differs from it only along the counter.
    fn as_high_as(
        &self,
        states: &[Diagram],
        ranking: &Ranking<'_>,
        is_along: bool,
    ) -> Result<Parts, Stop> {
        let Ranking { rank, bound, is_below, is_at } = *ranking;
        let game = self.stepper.game;
        let (order, meter) = (&game.order, self.meter);
        let constants = game.constant_slots();
        let mut bounds = Vec::new();
        for (family, form) in rank.iter().enumerate() {
            let own = [states[family].clone(), is_at[family].clone(), game.valid()];
            let all = self.stepper.view.families[family].domain.iter().cloned().chain(own);
            let hidden = |slot| match is_along {
                true => form.iter().flat_map(|form| &form.terms).any(|term| term.0.slot == slot),
                false => {
                    slot != bound.slot && !constants.contains(&slot) && !order.is_of_probe(slot)
                }
            };
            let conjuncts = all.map(|it| Conjunct::new(it, order)).collect();
            bounds.push(eliminate(conjuncts, &hidden, order, meter)?);
        }
        if !is_along {
            bounds = vec![game.any(&bounds, meter)?; bounds.len()];
        }
        let is_bound = |level| order.owner(level) == bound.slot;
        each(&bounds, &negated(is_below), |a, b| a.and_exists(b, &is_bound, meter))
    }
}
