//! Lets one index of a target read another's next value, instead of working it out again.
//!
//! "Crashed if its next place is another's next place" then relates a few next values, where it
//! would otherwise relate all that those are made from.

use rustc_hash::FxHashMap;

use crate::{Expr, Operator, with_stack};

/// An expression without its sites. Its operands are the numbers of other shapes.
#[derive(PartialEq, Eq, Hash)]
enum Shape<'a> {
    Leaf(&'a Expr),
    Apply(&'a Operator, Vec<usize>),
}

#[derive(Default)]
pub(super) struct NextValues<'a> {
    numbers: FxHashMap<Shape<'a>, usize>,
    /// By the number of an index's shape, the parameter that stands for its value.
    parameters: FxHashMap<usize, usize>,
}

impl<'a> NextValues<'a> {
    /// The index with the earlier ones in it replaced, if it has any. From now on, the parameter at
    /// `position` stands for it.
    pub(super) fn shorten(&mut self, index: &'a Expr, position: usize) -> Option<Expr> {
        let (shape, shorter) = self.replaced(index);
        if matches!(index, Expr::Apply { .. }) && index.reads_counts() {
            self.parameters.entry(shape).or_insert(position);
        }
        shorter
    }

    fn replaced(&mut self, expr: &'a Expr) -> (usize, Option<Expr>) {
        let Expr::Apply { operator, operands, site } = expr else {
            return (self.number(Shape::Leaf(expr)), None);
        };
        let mut shapes = Vec::with_capacity(operands.len());
        let mut changed: Option<Vec<Expr>> = None;
        for (place, operand) in operands.iter().enumerate() {
            let (shape, shorter) = with_stack(|| self.replaced(operand));
            shapes.push(shape);
            if let Some(shorter) = shorter {
                changed.get_or_insert_with(|| operands.clone())[place] = shorter;
            }
        }
        let shape = self.number(Shape::Apply(operator, shapes));
        let whole = self.parameters.get(&shape).map(|&position| Expr::Parameter(position));
        let apply = |operands| Expr::Apply { operator: operator.clone(), operands, site: *site };
        (shape, whole.or_else(|| changed.map(apply)))
    }

    fn number(&mut self, shape: Shape<'a>) -> usize {
        let count = self.numbers.len();
        *self.numbers.entry(shape).or_insert(count)
    }
}
