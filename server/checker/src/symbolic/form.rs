//! Linear forms over variables, and the diagrams of constraints on them.

use biodivine_lib_bdd::{BddNode, BddPointer};
use indexmap::IndexSet;
use num_integer::Integer;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::diagram::{Diagram, Level, Valuation, variable};
use super::order::{Order, Variable};
use crate::Stop;
use crate::budget::Meter;
use crate::linear::{add, multiply};

/// Every plan asks for the same few sums. Their diagrams are kept if the factors add up to no more
/// than this, which keeps them narrow.
const MAX_KEPT_WEIGHT: u128 = 16;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Form {
    /// In order, and with no factor of 0.
    pub terms: Vec<(Variable, i128)>,
    pub constant: i128,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Test {
    AtLeastZero,
    Zero,
}

impl Form {
    pub(super) fn constant(constant: impl Into<i128>) -> Form {
        Form { terms: Vec::new(), constant: constant.into() }
    }

    /// The variable plus a constant.
    pub(super) fn of(variable: Variable, constant: impl Into<i128>) -> Form {
        Form {
            terms: Vec::from_iter((variable.most > 0).then_some((variable, 1))),
            constant: constant.into(),
        }
    }

    /// Where the variable is at most its `most`.
    pub(super) fn fits(variable: Variable, order: &Order, meter: &Meter) -> Result<Diagram, Stop> {
        Form::constant(variable.most).plus(&Form::of(variable, 0), -1)?.diagram(
            Test::AtLeastZero,
            order,
            meter,
        )
    }

    /// `self * own + other * factor`
    pub(super) fn combined(&self, own: i128, other: &Form, factor: i128) -> Result<Form, Stop> {
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        for (form, by) in [(self, own), (other, factor)] {
            for &(variable, coefficient) in &form.terms {
                terms.push((variable, multiply(coefficient, by)?));
            }
        }
        terms.sort_unstable();
        let mut merged: Vec<(Variable, i128)> = Vec::with_capacity(terms.len());
        for (variable, coefficient) in terms {
            match merged.last_mut().filter(|last| last.0 == variable) {
                Some(last) => last.1 = add(last.1, coefficient)?,
                None => merged.push((variable, coefficient)),
            }
        }
        merged.retain(|term| term.1 != 0);
        Ok(Form {
            terms: merged,
            constant: add(multiply(self.constant, own)?, multiply(other.constant, factor)?)?,
        })
    }

    pub(super) fn plus(&self, other: &Form, factor: i128) -> Result<Form, Stop> {
        self.combined(1, other, factor)
    }

    pub(super) fn scaled(&self, factor: i128) -> Result<Form, Stop> {
        self.combined(factor, &Form::default(), 0)
    }

    /// Its least and its greatest value.
    pub(super) fn bounds(&self) -> Result<(i128, i128), Stop> {
        self.terms.iter().try_fold(
            (self.constant, self.constant),
            |(low, high), &(variable, factor)| {
                let most = multiply(variable.most, factor)?;
                Ok((add(low, most.min(0))?, add(high, most.max(0))?))
            },
        )
    }

    pub(super) fn at(&self, valuation: &Valuation) -> i128 {
        self.constant
            + self
                .terms
                .iter()
                .map(|(variable, factor)| variable.read(valuation) * factor)
                .sum::<i128>()
    }

    /// The greatest common divisor of the factors; 0 if there are none.
    pub(super) fn divisor(&self) -> i128 {
        self.terms.iter().fold(0, |divisor, term| divisor.gcd(&term.1))
    }

    /// Where it passes the test.
    pub(super) fn diagram(
        &self,
        test: Test,
        order: &Order,
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        let weight =
            self.terms.iter().fold(0, |sum, term| term.1.unsigned_abs().saturating_add(sum));
        if weight > MAX_KEPT_WEIGHT {
            return self.new_diagram(test, order, meter);
        }
        let build = |_: &_| Ok(self.new_diagram(test, order, meter)?);
        order.constraints.get_or_compute((self.clone(), test), meter, build).map_err(|why| why.stop)
    }

    /// A node stands for what the bits so far leave over.
    fn new_diagram(&self, test: Test, order: &Order, meter: &Meter) -> Result<Diagram, Stop> {
        let divisor = self.divisor().max(1);
        if test == Test::Zero && self.constant % divisor != 0 {
            return Ok(order.constant(false));
        }
        let mut bits = Vec::new();
        for &(variable, factor) in &self.terms {
            for (bit, level) in variable.levels().enumerate() {
                bits.push((level, multiply(factor / divisor, 1 << bit)?));
            }
        }
        bits.sort_unstable();
        let mut rest = vec![(0, 0); bits.len() + 1];
        for (place, &(_, weight)) in bits.iter().enumerate().rev() {
            rest[place] =
                (add(rest[place + 1].0, weight.min(0))?, add(rest[place + 1].1, weight.max(0))?);
        }
        let constant = self.constant.div_euclid(divisor);
        add(add(constant.abs(), rest[0].1)?, -rest[0].0)?;
        let nodes =
            [BddNode::mk_zero(order.levels), BddNode::mk_one(order.levels)].into_iter().collect();
        let mut builder = Builder { bits, rest, test, nodes, known: FxHashMap::default(), meter };
        match crate::with_stack(|| builder.node(0, constant))?.as_bool() {
            Some(value) => Ok(order.constant(value)),
            None => Ok(Diagram::of_nodes(&builder.nodes.into_iter().collect::<Vec<_>>())),
        }
    }
}

struct Builder<'a> {
    /// Each bit's level and weight, from the top.
    bits: Vec<(Level, i128)>,
    /// The least and the most that the bits from each place on can add.
    rest: Vec<(i128, i128)>,
    test: Test,
    nodes: IndexSet<BddNode, FxBuildHasher>,
    known: FxHashMap<(usize, i128), BddPointer>,
    meter: &'a Meter,
}

impl Builder<'_> {
    fn node(&mut self, place: usize, sum: i128) -> Result<BddPointer, Stop> {
        let (least, most) = (sum + self.rest[place].0, sum + self.rest[place].1);
        match self.test {
            _ if most < 0 => return Ok(BddPointer::zero()),
            Test::AtLeastZero if least >= 0 => return Ok(BddPointer::one()),
            Test::Zero if least > 0 => return Ok(BddPointer::zero()),
            Test::Zero if least == most => return Ok(BddPointer::one()),
            _ => {}
        }
        if let Some(&known) = self.known.get(&(place, sum)) {
            return Ok(known);
        }
        self.meter.spend(12)?;
        // As for any one operation, a share of the budget bounds the memory.
        if !self.meter.has_room_for(400 * self.known.len() as u64) {
            return Err(Stop::OverBudget);
        }
        let (level, weight) = self.bits[place];
        let high = self.node(place + 1, sum + weight)?;
        let low = self.node(place + 1, sum)?;
        let node = match low == high {
            true => low,
            false => BddPointer::from_index(
                self.nodes.insert_full(BddNode::mk_node(variable(level), low, high)).0,
            ),
        };
        self.known.insert((place, sum), node);
        Ok(node)
    }
}
