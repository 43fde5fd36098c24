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
