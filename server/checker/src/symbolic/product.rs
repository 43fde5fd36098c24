//! The relational product: a conjunction with some levels quantified away, in one pass.
//!
//! Nearly all the time in a fixpoint goes here. The library's own version works out both halves
//! below a hidden level even when the first is already true, and cannot be interrupted.

use std::hash::BuildHasher;

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer};
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::diagram::{Level, variable};
use crate::Stop;
use crate::budget::Meter;

/// The budget's price for one pair of nodes, and how many pairs are paid for at a time.
const PAIR_COST: usize = 8;
const PAIRS_IN_A_BATCH: usize = 1024;

const FEW_RESULTS: usize = 1 << 15;

/// The stack that one level of the recursion may take.
const FRAME_BYTES: usize = 512;

/// An index into a list of nodes, which starts with the two ends.
type Link = u32;
const FALSE: Link = 0;
const TRUE: Link = 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    level: Level,
    low: Link,
    high: Link,
}

impl Node {
    fn of(diagram: &Bdd, link: Link) -> Node {
        let pointer = BddPointer::from_index(link as usize);
        Node {
            level: diagram.var_of(pointer).to_index() as Level,
            low: diagram.low_link_of(pointer).to_index() as Link,
            high: diagram.high_link_of(pointer).to_index() as Link,
        }
    }

    /// Where the node at `link` leads for each value of a level that is not below its own.
    fn halves(self, link: Link, level: Level) -> [Link; 2] {
        if self.level == level { [self.low, self.high] } else { [link, link] }
    }
}

/// The result for each pair of nodes that has been worked out.
struct Results(HashTable<([Link; 2], Link)>);

impl Results {
    #[inline]
    fn hash([left, right]: [Link; 2]) -> u64 {
        FxBuildHasher.hash_one(u64::from(left) << 32 | u64::from(right))
    }

    #[inline]
    fn get(&self, pair: [Link; 2]) -> Option<Link> {
        self.0.find(Results::hash(pair), |it| it.0 == pair).map(|it| it.1)
    }

    /// The pair must be new.
    #[inline]
    fn add(&mut self, pair: [Link; 2], result: Link) {
        let rehash = |it: &([Link; 2], Link)| Results::hash(it.0);
        // While memory is no concern, growing in long strides moves fewer entries.
        if self.0.len() == self.0.capacity() && self.0.len() < FEW_RESULTS {
            self.0.reserve(3 * self.0.len() + 32, rehash);
        }
        self.0.insert_unique(Results::hash(pair), (pair, result), rehash);
    }
}

/// The same for pairs whose first node is of the first operand. Most of those meet just one other
/// node, and that needs no hashing.
struct ResultsByNode {
    /// By the first node of a pair: the second node and the result, for the earliest such pair.
    /// `FALSE` marks a free place.
    first: Vec<[Link; 2]>,
    later: Results,
}

impl ResultsByNode {
    #[inline]
    fn get(&self, [left, right]: [Link; 2]) -> Option<Link> {
        match self.first[left as usize] {
            [FALSE, _] => None,
            [other, result] if other == right => Some(result),
            _ => self.later.get([left, right]),
        }
    }

    /// The pair must be new, and its second node not false.
    #[inline]
    fn add(&mut self, [left, right]: [Link; 2], result: Link) {
        match &mut self.first[left as usize] {
            free @ [FALSE, _] => *free = [right, result],
            _ => self.later.add([left, right], result),
        }
    }
}

struct Product<'a> {
    operands: [&'a Bdd; 2],
    hidden: &'a dyn Fn(Level) -> bool,
    /// For each level that has been met, whether it is hidden.
    is_hidden: Vec<Option<bool>>,
    nodes: Vec<Node>,
    links: FxHashMap<Node, Link>,
    /// By a node of each operand; and by two of the new nodes.
    products: ResultsByNode,
    unions: Results,
    pairs: usize,
    meter: &'a Meter,
}

/// The nodes of the result, in the library's order.
pub(super) fn product(
    operands: [&Bdd; 2],
    hidden: &dyn Fn(Level) -> bool,
    meter: &Meter,
) -> Result<Vec<BddNode>, Stop> {
    run(operands, hidden, meter, |product, [left, right]| product.both(left, right))
}

/// A diagram that is the same as the first where the second holds, and likely smaller.
pub(super) fn simplified(operands: [&Bdd; 2], meter: &Meter) -> Result<Vec<BddNode>, Stop> {
    run(operands, &|_| false, meter, |product, [set, care]| {
        let care = product.copied(care, &mut vec![FALSE; operands[1].size()]);
        product.simplified(set, care)
    })
}

fn run(
    operands: [&Bdd; 2],
    hidden: &dyn Fn(Level) -> bool,
    meter: &Meter,
    work: impl FnOnce(&mut Product<'_>, [Link; 2]) -> Result<Link, Stop>,
) -> Result<Vec<BddNode>, Stop> {
    let levels = operands[0].num_vars();
    let room = operands[0].size() + operands[1].size();
    let mut product = Product {
        operands,
        hidden,
        is_hidden: vec![None; levels.into()],
        nodes: [FALSE, TRUE].map(|end| Node { level: levels, low: end, high: end }).into(),
        links: FxHashMap::with_capacity_and_hasher(room, Default::default()),
        products: ResultsByNode {
            first: vec![[FALSE; 2]; operands[0].size()],
            later: Results(HashTable::with_capacity(room)),
        },
        unions: Results(HashTable::new()),
        pairs: 0,
        meter,
    };
    let stack = FRAME_BYTES * (usize::from(levels) + 64);
    stacker::maybe_grow(stack, 2 * stack, || {
        let roots = operands.map(|operand| operand.root_pointer().to_index() as Link);
        let root = work(&mut product, roots)?;
        meter.spend(40 + PAIR_COST * (product.pairs % PAIRS_IN_A_BATCH))?;
        let mut kept = vec![BddNode::mk_zero(levels)];
        kept.extend((root != FALSE).then(|| BddNode::mk_one(levels)));
        product.keep(root, &mut vec![FALSE; product.nodes.len()], &mut kept);
        Ok(kept)
    })
}

impl Product<'_> {
    fn pay(&mut self) -> Result<(), Stop> {
        self.pairs += 1;
        if !self.pairs.is_multiple_of(PAIRS_IN_A_BATCH) {
            return Ok(());
        }
        self.meter.spend(PAIR_COST * PAIRS_IN_A_BATCH)?;
        let has_room = self.meter.has_memory_for((self.pairs * PAIR_COST) as u64);
        if has_room { Ok(()) } else { Err(Stop::OverBudget) }
    }

    #[inline(always)]
    fn link(&mut self, node: Node) -> Link {
        if node.low == node.high {
            return node.low;
        }
        *self.links.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as Link - 1
        })
    }

    fn both(&mut self, left: Link, right: Link) -> Result<Link, Stop> {
        if left == FALSE || right == FALSE || (left == TRUE && right == TRUE) {
            return Ok(left.min(right));
        }
        if let Some(known) = self.products.get([left, right]) {
            return Ok(known);
        }
        self.pay()?;
        let nodes = [Node::of(self.operands[0], left), Node::of(self.operands[1], right)];
        let level = nodes[0].level.min(nodes[1].level);
        let lefts = nodes[0].halves(left, level);
        let rights = nodes[1].halves(right, level);
        let is_hidden =
            *self.is_hidden[usize::from(level)].get_or_insert_with(|| (self.hidden)(level));
        let low = self.both(lefts[0], rights[0])?;
        let high = if is_hidden && low == TRUE { TRUE } else { self.both(lefts[1], rights[1])? };
        let link =
            if is_hidden { self.either(low, high)? } else { self.link(Node { level, low, high }) };
        self.products.add([left, right], link);
        Ok(link)
    }

    fn either(&mut self, one: Link, other: Link) -> Result<Link, Stop> {
        let left = one.min(other);
        let right = one.max(other);
        if left == FALSE || left == right {
            return Ok(right);
        }
        if left == TRUE {
            return Ok(TRUE);
        }
        if let Some(known) = self.unions.get([left, right]) {
            return Ok(known);
        }
        self.pay()?;
        let nodes = [self.nodes[left as usize], self.nodes[right as usize]];
        let level = nodes[0].level.min(nodes[1].level);
        let lefts = nodes[0].halves(left, level);
        let rights = nodes[1].halves(right, level);
        let low = self.either(lefts[0], rights[0])?;
        let high = self.either(lefts[1], rights[1])?;
        let link = self.link(Node { level, low, high });
        self.unions.add([left, right], link);
        Ok(link)
    }

    /// A node of the second operand as one of the new nodes.
    fn copied(&mut self, link: Link, copies: &mut [Link]) -> Link {
        if link > TRUE && copies[link as usize] == FALSE {
            let Node { level, low, high } = Node::of(self.operands[1], link);
            let [low, high] = [low, high].map(|half| self.copied(half, copies));
            copies[link as usize] = self.link(Node { level, low, high });
        }
        if link > TRUE { copies[link as usize] } else { link }
    }

    /// Coudert and Madre's *restrict*: a level is skipped wherever only one of its values is cared for.
    fn simplified(&mut self, set: Link, care: Link) -> Result<Link, Stop> {
        if set <= TRUE {
            return Ok(set);
        }
        if let Some(known) = self.products.get([set, care]) {
            return Ok(known);
        }
        self.pay()?;
        let Node { level, low, high } = Node::of(self.operands[0], set);
        let top = self.nodes[care as usize];
        let link = match top.halves(care, level) {
            _ if top.level < level => {
                let either = self.either(top.low, top.high)?;
                self.simplified(set, either)?
            }
            [FALSE, care] => self.simplified(high, care)?,
            [care, FALSE] => self.simplified(low, care)?,
            cares => {
                let low = self.simplified(low, cares[0])?;
                let high = self.simplified(high, cares[1])?;
                self.link(Node { level, low, high })
            }
        };
        self.products.add([set, care], link);
        Ok(link)
    }

    /// Copies what the link leads to. Equal diagrams must be equal lists, so the high half comes
    /// first, as in the library.
    fn keep(&self, link: Link, places: &mut [Link], kept: &mut Vec<BddNode>) -> BddPointer {
        if link > TRUE && places[link as usize] == FALSE {
            let Node { level, low, high } = self.nodes[link as usize];
            let high = self.keep(high, places, kept);
            let low = self.keep(low, places, kept);
            places[link as usize] = kept.len() as Link;
            kept.push(BddNode::mk_node(variable(level), low, high));
        }
        BddPointer::from_index(if link > TRUE { places[link as usize] } else { link } as usize)
    }
}

#[cfg(test)]
mod tests {
    use biodivine_lib_bdd::BddVariableSet;

    use super::*;
    use crate::Budget;

    const LEVELS: Level = 9;

    fn two_diagrams(variables: &BddVariableSet, random: &mut fastrand::Rng) -> [Bdd; 2] {
        [0; 2].map(|_| {
            (0..random.usize(..12)).fold(variables.mk_true(), |so_far, _| {
                let literal = variables.mk_literal(variable(random.u16(..LEVELS)), random.bool());
                [Bdd::and, Bdd::or, Bdd::xor][random.usize(..3)](&so_far, &literal)
            })
        })
    }

    #[test]
    fn a_simplified_diagram_is_the_same_where_that_matters() {
        let variables = BddVariableSet::new_anonymous(LEVELS);
        let mut smaller = 0;
        for seed in 0..500 {
            let [set, care] = two_diagrams(&variables, &mut fastrand::Rng::with_seed(seed));
            let set = set.and(&care);
            let nodes = simplified([&set, &care], &Budget::default().meter()).unwrap();
            let found = Bdd::from_nodes(&nodes).unwrap();
            assert_eq!(found.and(&care), set, "seed {seed}");
            smaller += usize::from(found.size() < set.size());
        }
        assert!(smaller > 250, "{smaller}");
    }

    #[test]
    fn it_is_the_same_list_of_nodes_as_the_library_gives() {
        let variables = BddVariableSet::new_anonymous(LEVELS);
        for seed in 0..500 {
            let mut random = fastrand::Rng::with_seed(seed);
            let operands = two_diagrams(&variables, &mut random);
            let mask = random.u16(..) & random.u16(..);
            let hidden = |level: Level| mask >> level & 1 == 1;
            let hidden_variables: Vec<_> =
                (0..LEVELS).filter(|&it| hidden(it)).map(variable).collect();
            let expected =
                operands[0].and(&operands[1]).exists(&hidden_variables).and(&variables.mk_true());
            let found = product([&operands[0], &operands[1]], &hidden, &Budget::default().meter());
            assert_eq!(found.unwrap(), expected.to_nodes(), "seed {seed}");
        }
    }
}
