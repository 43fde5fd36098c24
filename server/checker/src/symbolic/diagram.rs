//! Binary decision diagrams, with every operation charged to a meter.

use std::cell::Cell;
use std::sync::Arc;

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable, op_function};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::budget::Meter;
use crate::{Stop, with_stack};

/// The budget's price for one look at a pair of nodes.
const LOOK_COST: u64 = 3;

/// A diagram that is not so many times smaller is often the harder to work with.
const WORTH_SIMPLIFYING: usize = 3;

/// A place in the order of the bits.
pub(super) type Level = u16;

/// The levels that are true.
pub(super) type Valuation = FixedBitSet;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Diagram(Arc<Bdd>);

type Connective = fn(Option<bool>, Option<bool>) -> Option<bool>;

pub(super) fn variable(level: Level) -> BddVariable {
    BddVariable::from_index(level.into())
}

impl Diagram {
    pub(super) fn constant(levels: Level, value: bool) -> Diagram {
        let ends = [BddNode::mk_zero(levels), BddNode::mk_one(levels)];
        Diagram::of_nodes(&ends[..=usize::from(value)])
    }

    pub(super) fn bit(levels: Level, level: Level) -> Diagram {
        let node = BddNode::mk_node(variable(level), BddPointer::zero(), BddPointer::one());
        Diagram::of_nodes(&[BddNode::mk_zero(levels), BddNode::mk_one(levels), node])
    }

    /// The two ends come first, and the root last.
    pub(super) fn of_nodes(nodes: &[BddNode]) -> Diagram {
        Diagram(Arc::new(Bdd::from_nodes(nodes).expect("the nodes are in order")))
    }

    pub(super) fn is_true(&self) -> bool {
        self.0.is_true()
    }

    pub(super) fn is_false(&self) -> bool {
        self.0.is_false()
    }

    pub(super) fn is_constant(&self) -> bool {
        self.0.as_bool().is_some()
    }

    pub(super) fn size(&self) -> usize {
        self.0.size()
    }

    pub(super) fn not(&self) -> Diagram {
        Diagram(Arc::new(self.0.not()))
    }

    pub(super) fn and(&self, other: &Diagram, meter: &Meter) -> Result<Diagram, Stop> {
        match () {
            _ if self.is_false() || other.is_true() || Arc::ptr_eq(&self.0, &other.0) => {
                Ok(self.clone())
            }
            _ if other.is_false() || self.is_true() => Ok(other.clone()),
            _ => self.apply(other, op_function::and, meter),
        }
    }

    pub(super) fn or(&self, other: &Diagram, meter: &Meter) -> Result<Diagram, Stop> {
        match () {
            _ if self.is_true() || other.is_false() || Arc::ptr_eq(&self.0, &other.0) => {
                Ok(self.clone())
            }
            _ if other.is_true() || self.is_false() => Ok(other.clone()),
            _ => self.apply(other, op_function::or, meter),
        }
    }

    pub(super) fn without(&self, other: &Diagram, meter: &Meter) -> Result<Diagram, Stop> {
        match self.is_constant() || other.is_constant() {
            true => self.and(&other.not(), meter),
            false => self.apply(other, op_function::and_not, meter),
        }
    }

    pub(super) fn differs_from(&self, other: &Diagram, meter: &Meter) -> Result<Diagram, Stop> {
        self.apply(other, op_function::xor, meter)
    }

    /// Both, for some values of the levels that are `hidden`.
    pub(super) fn and_exists(
        &self,
        other: &Diagram,
        hidden: &dyn Fn(Level) -> bool,
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        if self.is_false() || other.is_false() || (self.is_true() && other.is_true()) {
            return self.and(other, meter);
        }
        Ok(Diagram::of_nodes(&super::product::product([&self.0, &other.0], hidden, meter)?))
    }

    /// The same where `care` holds. It is another only if that is far smaller.
    pub(super) fn simplified(&self, care: &Diagram, meter: &Meter) -> Result<Diagram, Stop> {
        if self.is_constant() || care.is_constant() {
            return Ok(self.clone());
        }
        let nodes = super::product::simplified([&self.0, &care.0], meter)?;
        Ok(if WORTH_SIMPLIFYING * nodes.len() < self.size() {
            Diagram::of_nodes(&nodes)
        } else {
            self.clone()
        })
    }

    pub(super) fn exists(
        &self,
        hidden: &dyn Fn(Level) -> bool,
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        if !self.levels().any(hidden) {
            return Ok(self.clone());
        }
        self.and_exists(&Diagram::constant(self.0.num_vars(), true), hidden, meter)
    }

    /// The library cannot be interrupted. So once the allowance is spent, or the work is cancelled,
    /// every pair of nodes is called false, and the result that then soon comes is dropped.
    fn apply(
        &self,
        other: &Diagram,
        connective: Connective,
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        let allowance = Cell::new(meter.room_for_one().min(meter.left()) / LOOK_COST);
        let looks = Cell::new(0u64);
        let watched = |left, right| {
            looks.set(looks.get() + 1);
            if looks.get().is_multiple_of(1024) && meter.is_cancelled() {
                allowance.set(0);
            }
            if looks.get() > allowance.get() { Some(false) } else { connective(left, right) }
        };
        let result = Bdd::binary_op(&self.0, &other.0, watched);
        let steps = looks.get() * LOOK_COST;
        let has_room = meter.has_memory_for(steps);
        meter.spend(40 + steps as usize)?;
        if has_room { Ok(Diagram(Arc::new(result))) } else { Err(Stop::OverBudget) }
    }

    /// The level of each node.
    pub(super) fn levels(&self) -> impl Iterator<Item = Level> {
        self.0.pointers().skip(2).map(|node| self.0.var_of(node).to_index() as Level)
    }

    /// Each node's level, and the indices of its two halves. False and true come first, and the root last.
    pub(super) fn nodes(&self) -> impl Iterator<Item = (Level, [usize; 2])> {
        let halves = |node| [false, true].map(|value| self.child(node, value).to_index());
        self.0.pointers().map(move |node| (self.level_of(node), halves(node)))
    }

    /// `moved` must keep the order of the levels that it reads.
    pub(super) fn renamed(&self, moved: impl Fn(Level) -> Level) -> Diagram {
        if self.is_constant() {
            return self.clone();
        }
        let mut nodes = Bdd::clone(&self.0).to_nodes();
        for node in &mut nodes[2..] {
            node.var = variable(moved(node.var.to_index() as Level));
        }
        Diagram::of_nodes(&nodes)
    }

    pub(super) fn restricted(&self, values: &[(BddVariable, bool)]) -> Diagram {
        if self.is_constant() { self.clone() } else { Diagram(Arc::new(self.0.restrict(values))) }
    }

    pub(super) fn holds_at(&self, valuation: &Valuation) -> bool {
        let mut node = self.0.root_pointer();
        while !node.is_terminal() {
            node = self.child(node, valuation.contains(self.0.var_of(node).to_index()));
        }
        node.is_one()
    }

    pub(super) fn root(&self) -> BddPointer {
        self.0.root_pointer()
    }

    pub(super) fn level_of(&self, node: BddPointer) -> Level {
        self.0.var_of(node).to_index() as Level
    }

    /// The node once the bit at this level has its value. No bit above it may be open.
    pub(super) fn descend(&self, node: BddPointer, level: Level, value: bool) -> BddPointer {
        if self.0.var_of(node) == variable(level) { self.child(node, value) } else { node }
    }

    fn child(&self, node: BddPointer, value: bool) -> BddPointer {
        if value { self.0.high_link_of(node) } else { self.0.low_link_of(node) }
    }

    /// How many valuations of so many levels, among which are all that it reads, make it true.
    pub(super) fn count(&self, levels: usize) -> num_bigint::BigUint {
        self.0.exact_cardinality() >> (usize::from(self.0.num_vars()) - levels)
    }
}

/// A valuation that makes all the diagrams true, without building their conjunction. Each level is
/// first tried with the value that `prefer` gives.
pub(super) fn satisfy(
    all: &[&Diagram],
    prefer: &mut dyn FnMut(Level) -> bool,
    meter: &Meter,
) -> Result<Option<Valuation>, Stop> {
    let levels = usize::from(all[0].0.num_vars());
    let mut search = Search {
        all,
        prefer,
        meter,
        failed: FxHashSet::default(),
        valuation: Valuation::with_capacity(levels),
    };
    let roots = all.iter().map(|diagram| diagram.0.root_pointer()).collect();
    Ok(with_stack(|| search.below(roots))?.then_some(search.valuation))
}

type Nodes = smallvec::SmallVec<[BddPointer; 8]>;

struct Search<'a> {
    all: &'a [&'a Diagram],
    prefer: &'a mut dyn FnMut(Level) -> bool,
    meter: &'a Meter,
    failed: FxHashSet<Nodes>,
    valuation: Valuation,
}

impl Search<'_> {
    fn below(&mut self, nodes: Nodes) -> Result<bool, Stop> {
        if nodes.iter().any(BddPointer::is_zero) || self.failed.contains(&nodes) {
            return Ok(false);
        }
        let all = self.all;
        let each = || all.iter().zip(&nodes);
        let Some(top) = each()
            .filter(|(_, node)| !node.is_one())
            .map(|(diagram, &node)| diagram.0.var_of(node))
            .min()
        else {
            return Ok(true);
        };
        let cost = 10 + 2 * nodes.len();
        self.meter.spend(cost)?;
        if !self.meter.has_memory_for((self.failed.len() * cost) as u64) {
            return Err(Stop::OverBudget);
        }
        let preferred = (self.prefer)(top.to_index() as Level);
        for value in [preferred, !preferred] {
            let step = |(diagram, &node): (&&Diagram, &BddPointer)| {
                if diagram.0.var_of(node) == top { diagram.child(node, value) } else { node }
            };
            let children = each().map(step).collect();
            if stacker::maybe_grow(64 << 10, 4 << 20, || self.below(children))? {
                self.valuation.set(top.to_index(), value);
                return Ok(true);
            }
        }
        self.failed.insert(nodes);
        Ok(false)
    }
}
