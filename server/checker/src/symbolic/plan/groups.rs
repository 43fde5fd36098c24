//! Cells with the same options as groups, and the relations between their choices and the counts.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::{Choosing, Effect, Given, Group, Opt, Planner};
use crate::Stop;
use crate::symbolic::cells::Size;
use crate::symbolic::diagram::Diagram;
use crate::symbolic::form::{Form, Test};
use crate::symbolic::numbers::{Obstacle, Pieces};
use crate::symbolic::order::Variable;
use crate::symbolic::translate::Translator;

impl Planner<'_> {
    pub(super) fn groups(
        &self,
        choosing: &[Choosing],
        counts: &[usize],
        counters: &[Variable],
    ) -> Result<Vec<Group>, Obstacle> {
        let mut groups: Vec<Group> = Vec::new();
        for (cell, Choosing { is_mover, legal }) in choosing.iter().enumerate() {
            self.meter.spend(20 * (1 + legal.len()) * (1 + counts.len() / 8))?;
            let mut options = IndexMap::<Effect, (Vec<_>, Diagram)>::new();
            for (action, is_legal) in legal {
                let is_legal = self.given.apply(is_legal, self.game);
                let counting =
                    counts.iter().filter(|&&count| Some(self.view.counted[count].0) == *action);
                let counting = counting.map(|&count| {
                    (count, self.given.apply(&self.view.counted[count].2[cell], self.game))
                });
                let effect = Effect {
                    counts: counting.filter(|it| !it.1.is_false()).collect(),
                    counters: self.destinations(cell, *action, counters),
                };
                if !is_legal.is_false() {
                    let option =
                        options.entry(effect).or_insert_with(|| (Vec::new(), is_legal.clone()));
                    option.0.push(*action);
                    option.1 = option.1.or(&is_legal, self.meter)?;
                }
            }
            options.sort_by_cached_key(|effect, _| {
                (effect.counts.len(), effect.counters.iter().flat_map(|it| it.1).count())
            });
            let options = options.into_iter().map(|(effect, (actions, legal))| Opt {
                actions,
                variable: None,
                effect,
                legal,
            });
            let options: Vec<_> = options.collect();
            let is_like = |group: &&mut Group| {
                group.is_mover == *is_mover
                    && group
                        .options
                        .iter()
                        .map(|it| (&it.effect, &it.legal))
                        .eq(options.iter().map(|it| (&it.effect, &it.legal)))
            };
            match groups.iter_mut().find(is_like).filter(|_| matches!(self.given, Given::Cases(_)))
            {
                Some(group) => group.cells.push(cell),
                None => groups.push(Group {
                    cells: vec![cell],
                    is_mover: *is_mover,
                    options,
                    legal: self.conjunct(&self.game.order.constant(true)),
                }),
            }
        }
        let mut taken_beside = BTreeMap::<usize, usize>::new();
        let mut taken = 0;
        for group in &mut groups {
            let most = group
                .cells
                .iter()
                .map(|&cell| self.most(cell))
                .sum::<i64>()
                .min(self.game.blueprint.most_agents());
            for option in group.options.iter_mut().skip(1) {
                let beside = option.effect.counts.first().and_then(|&(count, _)| {
                    let taken = taken_beside.entry(count).or_default();
                    *taken += 1;
                    self.game.order.choice_beside(count, *taken - 1, most)
                });
                option.variable =
                    Some(beside.map_or_else(|| self.game.order.choice(taken, most), Ok)?);
                taken += usize::from(beside.is_none());
            }
            if group.options.len() > 1 {
                group.legal = self.conjunct(&self.legality(group)?);
            }
        }
        Ok(groups)
    }

    fn most(&self, cell: usize) -> i64 {
        if let Given::State(_, sizes) = self.given {
            sizes[cell]
        } else {
            self.view.cells[cell].most
        }
    }

    /// How many of the group take the option.
    fn takers(
        &self,
        translator: &mut Translator<'_>,
        group: &Group,
        option: &Opt,
    ) -> Result<Pieces, Obstacle> {
        if let Some(variable) = option.variable {
            return Ok(translator.arithmetic.form(Form::of(variable, 0)));
        }
        let others = group
            .options
            .iter()
            .flat_map(|it| it.variable)
            .try_fold(Form::default(), |sum, it| sum.plus(&Form::of(it, 0), -1))?;
        let mut rest = translator.arithmetic.form(others);
        for &cell in &group.cells {
            let size = match self.given {
                Given::State(_, sizes) => translator.size(&Size::Fixed(sizes[cell]))?,
                Given::Cases(_) => translator.size(&self.view.cells[cell].size)?,
            };
            rest = translator.arithmetic.plus(&rest, &size, 1)?;
        }
        Ok(rest)
    }

    fn legality(&self, group: &Group) -> Result<Diagram, Obstacle> {
        let mut translator = self.view.translator(self.game, self.meter);
        let mut legal = self.game.order.constant(true);
        // Comparisons take it for granted that a variable is at most its `most`, which its bits are not.
        let is_counter = |&cell: &usize| {
            matches!((self.given, &self.view.cells[cell].size), (Given::Cases(_), Size::Counter(_)))
        };
        for variable in group
            .options
            .iter()
            .flat_map(|it| it.variable)
            .filter(|_| !group.cells.iter().all(is_counter))
        {
            legal = legal.and(&Form::fits(variable, &self.game.order, self.meter)?, self.meter)?;
        }
        for option in &group.options {
            let is_fine = translator.atom(|it| {
                let takers = self.takers(it, group, option)?;
                let nobody = it.arithmetic.form(Form::default());
                let is_possible = it
                    .arithmetic
                    .compare(&takers, Test::AtLeastZero, &nobody)?
                    .and(&option.legal, self.meter)?;
                match option.legal.is_true() {
                    true => Ok(is_possible),
                    false => Ok(is_possible
                        .or(&it.arithmetic.compare(&takers, Test::Zero, &nobody)?, self.meter)?),
                }
            });
            legal = legal.and(&is_fine?, self.meter)?;
        }
        Ok(legal)
    }

    /// That the variable is how many take an option, each where `counts` says that it does count.
    pub(super) fn sum_is(
        &self,
        variable: Variable,
        groups: &[Group],
        counts: &dyn Fn(&Effect) -> Result<Option<Diagram>, Stop>,
    ) -> Result<Diagram, Obstacle> {
        let mut parts = Vec::new();
        for group in groups {
            for option in &group.options {
                let takers = |it: &mut Translator<'_>| self.takers(it, group, option);
                parts.extend(counts(&option.effect)?.map(|condition| (takers, condition)));
            }
        }
        self.view.translator(self.game, self.meter).atom(|it| {
            let sum = it.sum(parts)?;
            it.arithmetic.compare(&it.arithmetic.form(Form::of(variable, 0)), Test::Zero, &sum)
        })
    }
}
