//! Random guards, conditions and targets.

use super::{Maker, binary};
use crate::model::{Term, Test};

impl Maker {
    pub(super) fn condition(&mut self) -> Option<Test> {
        let parameter = Term::Parameter(self.random.usize(..self.parameters.max(1)));
        let relation = self.pick(&["<", ">", "=", "!="]);
        (self.parameters > 0 && self.random.bool())
            .then(|| Test::Compare(parameter, relation, Term::Number(self.random.i64(0..2))))
    }

    pub(super) fn target(&mut self, from: usize) -> (usize, Vec<Term>) {
        let family = self.random.usize(..self.model.families.len());
        let mut indices: Vec<Term> = Vec::new();
        for (low, high) in self.model.families[family].ranges.clone() {
            let high = if let Term::Binary(total, ..) = high {
                binary(*total, "-", indices[0].clone())
            } else {
                high
            };
            let value = if self.one_in(3) { self.offset() } else { self.term(from, 1) };
            let is_raw = self.flavour.flawed && self.one_in(12);
            let whole = if is_raw && self.random.bool() {
                binary(value, "/", Term::Number(2))
            } else {
                Term::Call("floor", vec![value])
            };
            indices.push(match self.random.u32(..3) {
                _ if is_raw => whole,
                0 => binary(
                    low.clone(),
                    "+",
                    binary(whole, "mod", binary(binary(high, "-", low), "+", Term::Number(1))),
                ),
                _ => Term::Call("min", vec![high, Term::Call("max", vec![low, whole])]),
            });
        }
        (family, indices)
    }

    fn offset(&mut self) -> Term {
        match self.parameters > 0 && self.random.bool() {
            true => Term::Parameter(self.random.usize(..self.parameters)),
            false => Term::Number(self.random.i64(-2..4)),
        }
    }

    fn count(&mut self, family: usize) -> Term {
        let count = Term::Count(self.random.usize(..self.actions[family]), self.role());
        if self.random.bool() {
            count
        } else {
            binary(Term::Number(self.random.i64(2..=self.flavour.factor)), "*", count)
        }
    }

    fn term(&mut self, family: usize, depth: u32) -> Term {
        let divisor = Term::Number(self.pick(&[2, 2, 3, 5, -3]));
        match if self.flavour.rich && depth > 0 {
            self.random.u32(..20)
        } else {
            self.random.u32(..3)
        } {
            0 => binary(self.count(family), self.pick(&["+", "-"]), self.count(family)),
            3 | 4 => binary(self.term(family, depth - 1), self.pick(&["+", "-"]), self.offset()),
            5 => binary(self.term(family, depth - 1), self.pick(&["/", "mod"]), divisor),
            6 => Term::Call(
                self.pick(&["floor", "ceil"]),
                vec![binary(self.term(family, depth - 1), "/", divisor)],
            ),
            7 | 12 => {
                let arguments =
                    (0..self.random.usize(2..4)).map(|_| self.term(family, depth - 1)).collect();
                Term::Call(self.pick(&["min", "max"]), arguments)
            }
            13 => binary(self.offset(), "*", self.term(family, depth - 1)),
            14 => binary(
                self.term(family, depth - 1),
                self.pick(&["+", "-"]),
                self.term(family, depth - 1),
            ),
            8 => Term::Call("abs", vec![binary(self.term(family, depth - 1), "-", self.offset())]),
            9 => Term::Choice(
                Box::new(self.test(family, 0)),
                Box::new(self.term(family, depth - 1)),
                Box::new(self.offset()),
            ),
            10 if self.one_in(3) => binary(self.count(family), "*", self.count(family)),
            11 if self.flavour.flawed && self.one_in(3) => {
                let divisor =
                    if self.random.bool() { self.offset() } else { self.term(family, depth - 1) };
                binary(self.count(family), self.pick(&["/", "mod"]), divisor)
            }
            _ => self.count(family),
        }
    }

    fn bound(&mut self, family: usize) -> Term {
        match self.random.u32(..6) {
            0 | 1 => Term::Percent(5 * self.random.i64(0..=20)),
            2 => self.offset(),
            3 => binary(
                self.count(family),
                "+",
                if self.random.bool() {
                    self.offset()
                } else {
                    Term::Percent(10 * self.random.i64(0..5))
                },
            ),
            _ => self.count(family),
        }
    }

    /// One or two positive factors or divisors, which change no comparison with zero.
    fn extreme_scale(&mut self) -> String {
        let factors = (0..self.random.usize(1..3)).map(|_| {
            let size = self.pick(&[
                1 << 31,
                1 << 61,
                (1 << 63) - 1,
                10i128.pow(18),
                10i128.pow(35),
                10i128.pow(36),
            ]);
            format!("{} {}", self.pick(&["*", "*", "/"]), size - self.random.i128(0..2))
        });
        factors.collect::<Vec<_>>().join(" ")
    }

    pub(super) fn test(&mut self, family: usize, depth: u32) -> Test {
        match self.random.u32(if depth == 0 { 3 } else { 0 }..10) {
            0 | 1 => {
                let connective =
                    if self.flavour.rich && self.one_in(6) { "=" } else { self.pick(&["&", "|"]) };
                Test::Join(
                    Box::new(self.test(family, depth - 1)),
                    connective,
                    Box::new(self.test(family, depth - 1)),
                )
            }
            2 => Test::Not(Box::new(self.test(family, depth - 1))),
            3 if self.flavour.rich && self.one_in(4) => {
                Test::Member(self.term(family, depth), self.agents())
            }
            3 => Test::Within(self.term(family, depth), self.bound(family), self.bound(family)),
            _ if self.flavour.extreme => {
                let relation = self.pick(&["=", "!=", "<", "<=", ">", ">="]);
                Test::Scaled(
                    self.term(family, depth),
                    relation,
                    self.bound(family),
                    self.extreme_scale(),
                )
            }
            _ => Test::Compare(
                self.term(family, depth),
                self.pick(&["=", "=", "!=", "<", "<=", ">", ">="]),
                self.bound(family),
            ),
        }
    }

    /// Compares two sums of different counts, so that it is neither always true nor always false.
    pub(super) fn sharp_test(&mut self, depth: u32) -> Test {
        if depth > 0 && self.one_in(3) {
            return Test::Join(
                Box::new(self.sharp_test(depth - 1)),
                self.pick(&["&", "&", "|"]),
                Box::new(self.sharp_test(depth - 1)),
            );
        }
        let mut actions: Vec<_> = (0..self.flavour.actions).collect();
        self.random.shuffle(&mut actions);
        let mut sides = [
            Term::Number(0),
            if self.one_in(3) { Term::Percent(5 * self.random.i64(1..8)) } else { self.offset() },
        ];
        for (place, &action) in actions[..self.random.usize(2..=actions.len())].iter().enumerate() {
            let term = binary(
                Term::Number(self.random.i64(1..=self.flavour.factor)),
                "*",
                Term::Count(action, self.role()),
            );
            sides[place % 2] = binary(sides[place % 2].clone(), "+", term);
        }
        let [left, right] = sides;
        Test::Compare(left, self.pick(&["=", "=", "=", "!=", "<", ">", ">="]), right)
    }
}
