//! Boolean combinations of linear constraints, shared so that equal parts are stored once.

use std::ops::Not;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::form::{Form, Point, gcd};
use crate::Stop;

/// A node, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Condition(u32);

impl Condition {
    pub(crate) const TRUE: Condition = Condition(0);
    pub(crate) const FALSE: Condition = Condition(1);

    pub(crate) fn of(truth: bool) -> Condition {
        if truth { Condition::TRUE } else { Condition::FALSE }
    }

    pub(crate) fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }
}

impl Not for Condition {
    type Output = Condition;

    fn not(self) -> Condition {
        Condition(self.0 ^ 1)
    }
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// The form is reduced and leads positive.
    AtLeastZero(Form),
    All(Vec<Condition>),
}

/// Variables are the free ones, then one for each quotient: a form over earlier variables,
/// divided by a constant and rounded down.
pub(crate) struct Conditions {
    nodes: IndexSet<Node, FxBuildHasher>,
    free: usize,
    quotients: IndexSet<(Form, i128), FxBuildHasher>,
}

impl Conditions {
    pub(crate) fn new(free: usize) -> Conditions {
        let mut nodes = IndexSet::with_capacity_and_hasher(8, FxBuildHasher);
        nodes.insert(Node::All(Vec::new()));
        Conditions { nodes, free, quotients: IndexSet::default() }
    }

    pub(crate) fn variables(&self) -> usize {
        self.free + self.quotients.len()
    }

    /// Each node comes after those it refers to.
    pub(crate) fn nodes(&self) -> &indexmap::set::Slice<Node> {
        self.nodes.as_slice()
    }

    fn intern(&mut self, node: Node) -> Condition {
        Condition(2 * self.nodes.insert_full(node).0 as u32)
    }

    pub(crate) fn at_least_zero(&mut self, form: Form) -> Condition {
        let form = form.reduced();
        if form.is_constant() {
            Condition::of(form.constant >= 0)
        } else if form.leads_positive() {
            self.intern(Node::AtLeastZero(form))
        } else {
            !self.intern(Node::AtLeastZero(form.opposite()))
        }
    }

    pub(crate) fn all(&mut self, parts: impl IntoIterator<Item = Condition>) -> Condition {
        let mut parts: smallvec::SmallVec<[_; 4]> =
            parts.into_iter().filter(|&part| part != Condition::TRUE).collect();
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Condition::TRUE,
            [only] => only,
            [Condition::FALSE, ..] => Condition::FALSE,
            _ if parts.windows(2).any(|pair| pair[0] == !pair[1]) => Condition::FALSE,
            _ => self.intern(Node::All(parts.into_vec())),
        }
    }

    pub(crate) fn any(&mut self, parts: impl IntoIterator<Item = Condition>) -> Condition {
        !self.all(parts.into_iter().map(Condition::not))
    }

    pub(crate) fn choose(
        &mut self,
        test: Condition,
        then: Condition,
        otherwise: Condition,
    ) -> Condition {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Condition::TRUE, _) => self.any([test, otherwise]),
            (_, Condition::TRUE) => self.any([!test, then]),
            _ => {
                let cases = [self.all([test, then]), self.all([!test, otherwise])];
                self.any(cases)
            }
        }
    }

    /// `floor(dividend / divisor)` as a form, for a positive divisor.
    pub(crate) fn quotient(&mut self, dividend: &Form, divisor: i128) -> Result<Form, Stop> {
        // Whole multiples come out, so that quotients that differ only by them share a variable.
        let mut whole = Form::constant(dividend.constant.div_euclid(divisor));
        dividend.terms().for_each(|(variable, coefficient)| {
            whole.set(variable, coefficient.div_euclid(divisor))
        });
        let remainder = dividend.combine(1, &whole, -divisor)?;
        if remainder.is_constant() {
            return Ok(whole);
        }
        let common = gcd(remainder.content(), divisor);
        let (index, _) = self.quotients.insert_full((remainder.divided(common), divisor / common));
        whole.combine(1, &Form::variable(self.free + index), 1)
    }

    /// The dividend and divisor of a quotient variable.
    pub(crate) fn definition(&self, variable: usize) -> Option<&(Form, i128)> {
        self.quotients.get_index(variable.checked_sub(self.free)?)
    }

    /// `rows`, and the rows that define the quotients in them.
    pub(super) fn with_definitions(&self, rows: &[Form]) -> Result<Vec<Form>, Stop> {
        let mut rows = rows.to_vec();
        for variable in (self.free..self.variables()).rev() {
            if rows.iter().any(|row| row.coefficient(variable) != 0) {
                let (dividend, divisor) = &self.quotients[variable - self.free];
                let remainder = dividend.combine(1, &Form::variable(variable), -divisor)?;
                rows.extend([remainder.clone().negated().shifted(divisor - 1)?, remainder]);
            }
        }
        Ok(rows)
    }

    /// Computes the quotients from the `known` first variables on.
    pub(super) fn complete(&self, point: &mut Point, known: usize) -> Result<(), Stop> {
        point.truncate(known.max(self.free));
        for (dividend, divisor) in &self.quotients[point.len() - self.free..] {
            point.push(dividend.at(point)?.div_euclid(*divisor));
        }
        Ok(())
    }
}
