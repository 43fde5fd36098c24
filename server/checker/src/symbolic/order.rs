//! Whole numbers as bits, and the order of those bits.
//!
//! *Wide* numbers are interleaved, most significant bit first, so that a linear constraint takes
//! only its carries. In a game of many small parameters, those are *narrow* instead: each keeps its
//! bits together, near the counts and parameters that its next value reads.

mod arrange;

use biodivine_lib_bdd::BddVariable;

use self::arrange::{Named, arranged};
use super::Blueprint;
use super::diagram::{Diagram, Level, Valuation, variable};
use super::form::{Form, Test};
use crate::Stop;
use crate::memo::Memo;

const NARROW_BITS: u8 = 6;
const FEWEST_NARROW: usize = 5;

/// A parameter has its value now, after a step, and in the probe.
const PER_PARAMETER: usize = 3;

/// So many variables for choices stand beside each narrow count.
pub(super) const CHOICES_BY_A_COUNT: usize = 3;

/// How many numbers a single comparison may need on the way.
pub(super) const HELPERS: usize = 16;

/// With up to so many agents, each can be a class of its own. With more, a crowd has at most the
/// second number of classes.
pub(super) const FEW_AGENTS: i64 = 64;
const MOST_CLASSES: usize = 12;

/// A variable, known by the level of its lowest bit.
pub(super) type Slot = Level;

/// A set of variables that is quick to ask.
pub(super) struct Slots(Valuation);

impl Slots {
    pub(super) fn contains(&self, slot: Slot) -> bool {
        self.0.contains(slot.into())
    }
}

impl FromIterator<Slot> for Slots {
    fn from_iter<I: IntoIterator<Item = Slot>>(slots: I) -> Slots {
        Slots(slots.into_iter().map(usize::from).collect())
    }
}

/// A number from 0 to `most`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Variable {
    pub slot: Slot,
    stride: Level,
    pub most: i128,
}

fn bits(most: i128) -> u8 {
    (i128::BITS - most.max(0).leading_zeros()) as u8
}

impl Variable {
    pub(super) fn width(self) -> u8 {
        bits(self.most)
    }

    /// From the lowest bit up.
    pub(super) fn levels(self) -> impl DoubleEndedIterator<Item = Level> + ExactSizeIterator {
        (0..Level::from(self.width())).map(move |bit| self.slot - bit * self.stride)
    }

    /// For a parameter or a counter, its value after a step.
    pub(super) fn next(self) -> Variable {
        Variable { slot: self.slot + 1, ..self }
    }

    /// For a parameter, its value in the probe.
    pub(super) fn probe(self) -> Variable {
        Variable { slot: self.slot + 2, ..self }
    }

    pub(super) fn read(self, valuation: &Valuation) -> i128 {
        self.levels()
            .rev()
            .fold(0, |value, level| value << 1 | i128::from(valuation.contains(level.into())))
    }

    /// The levels that are true for this value.
    pub(super) fn ones(self, value: i128) -> impl Iterator<Item = usize> {
        let mut bits = value as u128 & ((1 << self.width()) - 1);
        std::iter::from_fn(move || {
            let bit = (bits != 0).then(|| bits.trailing_zeros() as Level)?;
            bits &= bits - 1;
            Some((self.slot - bit * self.stride).into())
        })
    }

    pub(super) fn literals(self, value: i128) -> impl Iterator<Item = (BddVariable, bool)> {
        self.levels().enumerate().map(move |(bit, level)| (variable(level), value >> bit & 1 == 1))
    }
}

/// Room for a variable.
#[derive(Clone, Copy)]
struct Place {
    slot: Slot,
    stride: Level,
    width: u8,
}

impl Place {
    fn holding(self, most: i128) -> Result<Variable, Stop> {
        (bits(most) <= self.width)
            .then_some(Variable { slot: self.slot, stride: self.stride, most: most.max(0) })
            .ok_or(Stop::Overflow)
    }
}

/// Endless edits would otherwise leave endless diagrams behind.
const MAX_CONSTRAINTS: usize = 512;

pub(super) struct Order {
    pub levels: Level,
    /// For each level, the variable that it belongs to.
    owners: Vec<Slot>,
    parameters: Vec<Place>,
    parameter_slots: Slots,
    counters: Vec<Place>,
    /// Each count, with the choices beside it if it is narrow.
    counts: Vec<Vec<Place>>,
    choices: Vec<Place>,
    helpers: Vec<Place>,
    rank: Place,
    /// The number of the probe's family.
    pub probe_family: Variable,
    pub is_narrow: bool,
    constants: [Diagram; 2],
    pub constraints: Memo<(Form, Test), Diagram>,
}

/// Hands out levels from the top down.
#[derive(Default)]
struct Allocator(Vec<Slot>);

impl Allocator {
    /// Room for so many variables with their bits interleaved.
    fn block(&mut self, variables: usize, width: u8) -> Result<Vec<Place>, Stop> {
        let width = width.max(1);
        let end = self.0.len() + variables * usize::from(width);
        if end >= usize::from(Level::MAX) - 1 {
            return Err(Stop::OverBudget);
        }
        let slots = (end - variables) as Slot..end as Slot;
        (0..width).for_each(|_| self.0.extend(slots.clone()));
        Ok(slots.map(|slot| Place { slot, stride: variables as Level, width }).collect())
    }
}

/// For each position, the most bits that a parameter there has.
fn widths(blueprint: &Blueprint) -> Vec<u8> {
    let arity = blueprint.domains.iter().map(|domain| domain.bounds().len()).max().unwrap_or(0);
    let width_of = |position: usize| {
        let bounds = blueprint.domains.iter().filter_map(|domain| domain.bounds().get(position));
        bounds.map(|&(low, high)| bits(i128::from(high) - i128::from(low))).max().unwrap_or(0)
    };
    (0..arity).map(width_of).collect()
}

pub(crate) fn has_many_small_parameters(blueprint: &Blueprint) -> bool {
    widths(blueprint).iter().filter(|&&width| width <= NARROW_BITS).count() >= FEWEST_NARROW
}

impl Order {
    pub(super) fn new(blueprint: &Blueprint) -> Result<Order, Stop> {
        let Blueprint { agents, families, locals, .. } = blueprint;

        let counts = families.iter().map(|family| family.counters.len()).max().unwrap_or(0);
        let widths = widths(blueprint);
        let arity = widths.len();
        let most_agents = blueprint.most_agents();
        let is_narrow = has_many_small_parameters(blueprint);

        let mut allocator = Allocator::default();
        let last_family = families.len() as i128 - 1;
        let probe_family = allocator.block(1, bits(last_family))?[0].holding(last_family)?;
        let mut parameters = vec![None; arity];
        let mut count_places = vec![Vec::new(); counts];
        for named in if is_narrow { arranged(blueprint, arity) } else { Vec::new() } {
            match named {
                Named::Parameter(position) if widths[position] <= NARROW_BITS => {
                    parameters[position] =
                        Some(allocator.block(PER_PARAMETER, widths[position])?[0]);
                }
                Named::Count(count) if bits(most_agents.into()) <= NARROW_BITS => {
                    count_places[count] =
                        allocator.block(1 + CHOICES_BY_A_COUNT, bits(most_agents.into()))?;
                }
                _ => {}
            }
        }

        let classes = if *agents <= FEW_AGENTS && blueprint.sweep.is_none() {
            *agents as usize
        } else {
            MOST_CLASSES
        };
        let counters = classes * locals;
        let choices = 24 + 2 * counters + 2 * counts.min(classes + 20);
        let wide_parameters = parameters.iter().filter(|place| place.is_none()).count();
        let wide_counts = count_places.iter().filter(|places| places.is_empty()).count();
        let variables =
            PER_PARAMETER * wide_parameters + 2 * counters + wide_counts + choices + HELPERS + 1;
        // A helper may hold a sum of several.
        let width = widths.iter().copied().chain([bits(most_agents.into())]).max().unwrap_or(0) + 6;
        let mut wide = allocator.block(variables, width)?.into_iter();
        let mut take = |count: usize| wide.by_ref().take(count).collect::<Vec<_>>();
        let rank = take(1)[0];
        let parameters: Vec<_> = parameters
            .into_iter()
            .map(|place| place.unwrap_or_else(|| take(PER_PARAMETER)[0]))
            .collect();
        let counters = (0..counters).map(|_| take(2)[0]).collect();
        let counts = count_places
            .into_iter()
            .map(|places| if places.is_empty() { take(1) } else { places })
            .collect();
        let levels = allocator.0.len() as Level;
        Ok(Order {
            constraints: Memo::with_capacity(MAX_CONSTRAINTS),
            levels,
            owners: allocator.0,
            parameter_slots: parameters.iter().map(|it| it.slot).collect(),
            parameters,
            counters,
            counts,
            choices: take(choices),
            helpers: take(HELPERS),
            rank,
            probe_family,
            is_narrow,
            constants: [false, true].map(|value| Diagram::constant(levels, value)),
        })
    }

    pub(super) fn constant(&self, value: bool) -> Diagram {
        self.constants[usize::from(value)].clone()
    }

    pub(super) fn owner(&self, level: Level) -> Slot {
        self.owners[usize::from(level)]
    }

    /// The variables that the diagram reads, in order.
    pub(super) fn support(&self, diagram: &Diagram) -> Vec<Slot> {
        let mut slots = Valuation::with_capacity(self.levels.into());
        diagram.levels().for_each(|level| slots.insert(self.owner(level).into()));
        slots.ones().map(|slot| slot as Slot).collect()
    }

    /// It holds the parameter less its least value.
    pub(super) fn parameter(&self, position: usize, (low, high): (i64, i64)) -> Variable {
        self.parameters[position]
            .holding(i128::from(high) - i128::from(low))
            .expect("the place was made for it")
    }

    /// How many of a class are in a local state.
    pub(super) fn counter(&self, index: usize, most: i64) -> Result<Variable, Stop> {
        self.counters.get(index).ok_or(Stop::OverBudget)?.holding(most.into())
    }

    pub(super) fn count(&self, index: usize, most: i64) -> Result<Variable, Stop> {
        self.counts[index][0].holding(most.into())
    }

    /// How many take an option. It is the one with this index beside a count, if there is room there.
    pub(super) fn choice_beside(&self, count: usize, index: usize, most: i64) -> Option<Variable> {
        self.counts[count].get(1 + index)?.holding(most.into()).ok()
    }

    pub(super) fn choice(&self, index: usize, most: i64) -> Result<Variable, Stop> {
        self.choices.get(index).ok_or(Stop::OverBudget)?.holding(most.into())
    }

    pub(super) fn helper(&self, index: usize, most: i128) -> Result<Variable, Stop> {
        self.helpers[index].holding(most)
    }

    /// A number that steps leave alone, with which an acceleration compares ranks.
    pub(super) fn rank(&self, most: i128) -> Result<Variable, Stop> {
        self.rank.holding(most)
    }

    pub(super) fn is_of_probe(&self, slot: Slot) -> bool {
        slot == self.probe_family.slot || self.is_after_parameter(slot, 2)
    }

    /// Whether it is a parameter's value after a step.
    pub(super) fn is_next(&self, slot: Slot) -> bool {
        self.is_after_parameter(slot, 1)
    }

    fn is_after_parameter(&self, slot: Slot, distance: Slot) -> bool {
        slot.checked_sub(distance).is_some_and(|it| self.parameter_slots.contains(it))
    }

    pub(super) fn rank_slot(&self) -> Slot {
        self.rank.slot
    }
}
