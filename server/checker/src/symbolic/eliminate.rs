//! A conjunction with some variables quantified away, each as early as it can be.

use super::diagram::Diagram;
use super::order::{Order, Slot};
use crate::Stop;
use crate::budget::Meter;

/// A diagram with the variables that it reads.
#[derive(Clone)]
pub(super) struct Conjunct {
    pub diagram: Diagram,
    pub support: Vec<Slot>,
}

impl Conjunct {
    pub(super) fn new(diagram: Diagram, order: &Order) -> Conjunct {
        Conjunct { support: order.support(&diagram), diagram }
    }

    pub(super) fn reads(&self, slot: Slot) -> bool {
        self.support.binary_search(&slot).is_ok()
    }
}

/// Where some values of the `hidden` variables make all the conjuncts true.
pub(super) fn eliminate(
    mut all: Vec<Conjunct>,
    hidden: &dyn Fn(Slot) -> bool,
    order: &Order,
    meter: &Meter,
) -> Result<Diagram, Stop> {
    loop {
        if all.iter().any(|it| it.diagram.is_false()) {
            return Ok(order.constant(false));
        }
        let Some(slot) = cheapest(&all, hidden, meter)? else { break };
        let mut bucket: Vec<_> = all.extract_if(.., |it| it.reads(slot)).collect();
        // The largest is touched once, at the end.
        bucket.sort_by_key(|it| std::cmp::Reverse(it.diagram.size()));
        let mut product = bucket.pop().expect("one reads it");
        loop {
            let other = bucket.pop().map_or(order.constant(true), |it| it.diagram);
            let is_done =
                |slot: &Slot| hidden(*slot) && !all.iter().chain(&bucket).any(|it| it.reads(*slot));
            let done: Vec<_> = product
                .support
                .iter()
                .copied()
                .chain(order.support(&other))
                .filter(is_done)
                .collect();
            let joined = match done.is_empty() {
                true => product.diagram.and(&other, meter)?,
                false => product.diagram.and_exists(
                    &other,
                    &|level| done.contains(&order.owner(level)),
                    meter,
                )?,
            };
            product = Conjunct::new(joined, order);
            if bucket.is_empty() {
                break;
            }
        }
        all.push(product);
    }
    all.sort_by_key(|it| it.diagram.size());
    all.iter().try_fold(order.constant(true), |product, it| product.and(&it.diagram, meter))
}

/// The hidden variable whose conjuncts, once joined, leave the fewest variables.
fn cheapest(
    all: &[Conjunct],
    hidden: &dyn Fn(Slot) -> bool,
    meter: &Meter,
) -> Result<Option<Slot>, Stop> {
    let mut readers = std::collections::BTreeMap::<Slot, Vec<usize>>::new();
    for (place, conjunct) in all.iter().enumerate() {
        conjunct.support.iter().for_each(|&slot| readers.entry(slot).or_default().push(place));
    }
    let mut best = None;
    for (&slot, bucket) in readers.iter().filter(|(slot, _)| hidden(**slot)) {
        let mut support: Vec<_> =
            bucket.iter().flat_map(|&place| &all[place].support).copied().collect();
        meter.spend(10 + 2 * support.len())?;
        support.sort_unstable();
        support.dedup();
        support.retain(|other| {
            !hidden(*other) || readers[other].iter().any(|place| !bucket.contains(place))
        });
        let size: usize = bucket.iter().map(|&place| all[place].diagram.size()).sum();
        let cost = (support.len(), bucket.len(), size, std::cmp::Reverse(slot));
        best = Some(best.map_or(cost, |best| cost.min(best)));
    }
    Ok(best.map(|(.., slot)| slot.0))
}

/// The same for a set of states and the relations of a step. Among small variables the set rules
/// out most of what the relations allow among themselves, so it comes first.
pub(super) fn eliminate_with(
    set: Conjunct,
    mut rest: Vec<Conjunct>,
    hidden: &dyn Fn(Slot) -> bool,
    order: &Order,
    meter: &Meter,
) -> Result<Diagram, Stop> {
    if !order.is_narrow {
        rest.push(set);
        return eliminate(rest, hidden, order, meter);
    }
    eliminate_from(set, rest, hidden, order, meter)
}

/// Joins each relation to the set in turn.
pub(super) fn eliminate_from(
    set: Conjunct,
    mut rest: Vec<Conjunct>,
    hidden: &dyn Fn(Slot) -> bool,
    order: &Order,
    meter: &Meter,
) -> Result<Diagram, Stop> {
    rest.retain(|it| !it.diagram.is_true());
    let mut readers = vec![0; order.levels.into()];
    rest.iter().flat_map(|it| &it.support).for_each(|&slot| readers[usize::from(slot)] += 1);
    let mut product = set;

    while !product.diagram.is_false() {
        meter.spend(
            product.diagram.size() + rest.iter().map(|it| it.support.len()).sum::<usize>(),
        )?;
        // How many more variables the product would read.
        let growth = |conjunct: &Conjunct| {
            let stays = |slot: Slot| !hidden(slot) || readers[usize::from(slot)] > 1;
            conjunct
                .support
                .iter()
                .map(|&slot| isize::from(stays(slot)) - isize::from(product.reads(slot)))
                .sum::<isize>()
        };
        // A variable near the top multiplies all that is below it.
        let topmost_freed = |conjunct: &Conjunct| {
            let is_freed = |&slot: &Slot| {
                hidden(slot) && readers[usize::from(slot)] == 1 && product.reads(slot)
            };
            conjunct.support.iter().copied().find(is_freed).unwrap_or(Slot::MAX)
        };
        // A next value that reads others constrains little until those are known.
        let is_early = |conjunct: &Conjunct| {
            let is_unknown =
                |&&slot: &&Slot| order.is_next(slot) && !hidden(slot) && !product.reads(slot);
            conjunct.support.iter().filter(is_unknown).nth(1).is_some()
        };
        let urgency = |&place: &usize| match growth(&rest[place]) {
            growth if is_early(&rest[place]) => (true, 0, growth),
            growth @ ..=0 => (false, 0, growth),
            growth => (false, topmost_freed(&rest[place]), growth),
        };
        let Some(place) = (0..rest.len()).min_by_key(urgency) else { break };
        let next = rest.remove(place);
        next.support.iter().for_each(|&slot| readers[usize::from(slot)] -= 1);
        let is_done =
            |level| hidden(order.owner(level)) && readers[usize::from(order.owner(level))] == 0;
        product = Conjunct::new(product.diagram.and_exists(&next.diagram, &is_done, meter)?, order);
    }
    product.diagram.exists(&|level| hidden(order.owner(level)), meter)
}
