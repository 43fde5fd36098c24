//! Numbers that are linear piece by piece, and comparisons of them as diagrams.
//!
//! What is not linear by itself, such as a quotient, is a *helper* variable, which the conditions
//! of the pieces define. Helpers last until the comparison that they are for is made.

use indexmap::IndexMap;
use num_integer::Integer;
use rustc_hash::FxBuildHasher;

use super::diagram::Diagram;
use super::form::{Form, Test};
use super::order::{HELPERS, Order, Slot, Variable};
use crate::budget::Meter;
use crate::linear::multiply;
use crate::{Number, Stop};

/// A sum with more pieces than this becomes a helper.
const MAX_PIECES: usize = 24;

/// A product is linear for each value of a factor. That is done for up to so many.
const MAX_VALUES: i128 = 512;

/// Why there is no diagram.
#[derive(Clone, Copy, Debug)]
pub(super) enum Obstacle {
    Stop(Stop),
    /// With the innermost operation at fault, once that is known.
    NotLinear(Option<crate::Site>),
    /// More than so many ranges of agents have ends that vary.
    TooManyRanges(usize),
}

impl Obstacle {
    pub(super) fn within(self, expr: &crate::Expr) -> Obstacle {
        match (self, expr) {
            (Obstacle::NotLinear(None), crate::Expr::Apply { site, .. }) => {
                Obstacle::NotLinear(Some(*site))
            }
            _ => self,
        }
    }
}

impl From<Stop> for Obstacle {
    fn from(stop: Stop) -> Obstacle {
        Obstacle::Stop(stop)
    }
}

impl From<Obstacle> for Stop {
    fn from(obstacle: Obstacle) -> Stop {
        if let Obstacle::Stop(stop) = obstacle { stop } else { Stop::OverBudget }
    }
}

/// A form over a positive denominator, in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Fraction(pub Form, pub i128);

impl Fraction {
    fn new(form: Form, denominator: i128) -> Fraction {
        let divisor = form.divisor().gcd(&form.constant).gcd(&denominator) * denominator.signum();
        let terms =
            form.terms.iter().map(|&(variable, factor)| (variable, factor / divisor)).collect();
        Fraction(Form { terms, constant: form.constant / divisor }, denominator / divisor)
    }

    fn plus(&self, other: &Fraction, sign: i128) -> Result<Fraction, Stop> {
        Ok(Fraction::new(
            self.0.combined(other.1, &other.0, multiply(sign, self.1)?)?,
            multiply(self.1, other.1)?,
        ))
    }

    /// `self * numerator / denominator`
    fn scaled(&self, numerator: i128, denominator: i128) -> Result<Fraction, Stop> {
        Ok(Fraction::new(self.0.scaled(numerator)?, multiply(self.1, denominator)?))
    }
}

/// Each value with where it is the one. Together they cover all states.
#[derive(Clone, Default)]
pub(super) struct Pieces(pub IndexMap<Fraction, Diagram, FxBuildHasher>);

pub(super) struct Arithmetic<'a> {
    pub order: &'a Order,
    pub meter: &'a Meter,
    /// For each helper in use: when it was taken, and the quotient that it is, if it is one.
    helpers: [Option<(usize, Slot, Option<Fraction>)>; HELPERS],
    taken: usize,
}

type Made<T> = Result<T, Obstacle>;

impl<'a> Arithmetic<'a> {
    pub(super) fn new(order: &'a Order, meter: &'a Meter) -> Arithmetic<'a> {
        Arithmetic { order, meter, helpers: Default::default(), taken: 0 }
    }

    pub(super) fn form(&self, form: Form) -> Pieces {
        Pieces([(Fraction(form, 1), self.order.constant(true))].into_iter().collect())
    }

    pub(super) fn number(&self, number: Number) -> Pieces {
        let (numerator, denominator) = number.parts();
        Pieces(
            [(Fraction(Form::constant(numerator), denominator), self.order.constant(true))]
                .into_iter()
                .collect(),
        )
    }

    /// A point in time, after which helpers can be released together.
    pub(super) fn mark(&self) -> usize {
        self.taken
    }

    pub(super) fn release(&mut self, mark: usize) {
        self.helpers.iter_mut().for_each(|helper| drop(helper.take_if(|(when, ..)| *when >= mark)));
    }

    fn helper(&mut self, most: i128, quotient: Option<Fraction>) -> Made<Variable> {
        let same = self
            .helpers
            .iter()
            .position(|it| quotient.is_some() && it.as_ref().is_some_and(|it| it.2 == quotient));
        let index =
            same.or(self.helpers.iter().position(Option::is_none)).ok_or(Stop::OverBudget)?;
        let variable = self.order.helper(index, most)?;
        self.helpers[index].get_or_insert((self.taken, variable.slot, quotient));
        self.taken += 1;
        Ok(variable)
    }

    /// Both, for the values of the helpers that they define, other than `kept`.
    fn without_helpers(
        &self,
        [first, second]: [&Diagram; 2],
        kept: Option<Slot>,
    ) -> Result<Diagram, Stop> {
        let slots: Vec<_> = self
            .helpers
            .iter()
            .flatten()
            .map(|it| it.1)
            .filter(|&slot| Some(slot) != kept)
            .collect();
        match slots.is_empty() {
            true => first.and(second, self.meter),
            false => first.and_exists(
                second,
                &|level| slots.contains(&self.order.owner(level)),
                self.meter,
            ),
        }
    }

    pub(super) fn add_piece(
        &self,
        pieces: &mut Pieces,
        value: Fraction,
        when: Diagram,
    ) -> Result<(), Stop> {
        if !when.is_false() {
            let known = pieces.0.entry(value).or_insert_with(|| self.order.constant(false));
            *known = known.or(&when, self.meter)?;
        }
        Ok(())
    }

    /// Adds the pieces of `value`, as far as they are where the condition holds.
    pub(super) fn add_pieces(
        &self,
        pieces: &mut Pieces,
        value: Pieces,
        condition: &Diagram,
    ) -> Result<(), Stop> {
        value.0.into_iter().try_for_each(|(value, when)| {
            self.add_piece(pieces, value, when.and(condition, self.meter)?)
        })
    }

    /// `value` where the condition holds, and 0 elsewhere.
    pub(super) fn only_if(&self, value: Pieces, condition: &Diagram) -> Result<Pieces, Stop> {
        let mut pieces = Pieces::default();
        self.add_pieces(&mut pieces, value, condition)?;
        self.add_piece(&mut pieces, Fraction(Form::default(), 1), condition.not())?;
        Ok(pieces)
    }

    fn pairs(
        &mut self,
        left: &Pieces,
        right: &Pieces,
        mut join: impl FnMut(&mut Self, &Fraction, &Fraction) -> Made<Pieces>,
    ) -> Made<Pieces> {
        let mut pieces = Pieces::default();
        for (a, first) in &left.0 {
            for (b, second) in &right.0 {
                self.meter.spend(30 + 4 * (a.0.terms.len() + b.0.terms.len()))?;
                let both = first.and(second, self.meter)?;
                if !both.is_false() {
                    let joined = join(self, a, b)?;
                    self.add_pieces(&mut pieces, joined, &both)?;
                }
            }
        }
        Ok(pieces)
    }

    fn only(&self, value: Fraction) -> Pieces {
        Pieces([(value, self.order.constant(true))].into_iter().collect())
    }

    /// `left + sign * right`
    pub(super) fn plus(&mut self, left: &Pieces, right: &Pieces, sign: i128) -> Made<Pieces> {
        self.pairs(left, right, |it, a, b| Ok(it.only(a.plus(b, sign)?)))
    }

    /// Keeps a long sum from having ever more pieces. Only it may use the helpers since `mark`.
    pub(super) fn compact(&mut self, sum: Pieces, mark: usize) -> Made<Pieces> {
        let is_plain = |value: &Fraction| value.0.terms.is_empty();
        if sum.0.len() <= MAX_PIECES
            || sum.0.keys().all(is_plain)
            || sum.0.keys().any(|value| value.1 != 1)
        {
            return Ok(sum);
        }
        let bounds = sum.0.keys().map(|value| value.0.bounds()).collect::<Result<Vec<_>, _>>()?;
        let low = bounds.iter().map(|it| it.0).min().unwrap_or(0);
        let helper = self.helper(bounds.iter().map(|it| it.1).max().unwrap_or(0) - low, None)?;
        let form = Form::of(helper, low);
        let mut defined = self.order.constant(false);
        for (value, when) in &sum.0 {
            let is_it = value.0.plus(&form, -1)?.diagram(Test::Zero, self.order, self.meter)?;
            defined = defined
                .or(&self.without_helpers([when, &is_it], Some(helper.slot))?, self.meter)?;
        }
        for other in &mut self.helpers {
            other.take_if(|(when, slot, _)| *when >= mark && *slot != helper.slot);
        }
        Ok(Pieces([(Fraction(form, 1), defined)].into_iter().collect()))
    }

    /// Each value that the fraction's numerator can have, with where it does.
    fn values(&self, Fraction(form, _): &Fraction) -> Made<Vec<(i128, Diagram)>> {
        let (low, high) = form.bounds()?;
        if high - low >= MAX_VALUES {
            return Err(Obstacle::NotLinear(None));
        }
        let value = |value| {
            Ok((
                value,
                form.plus(&Form::constant(value), -1)?.diagram(
                    Test::Zero,
                    self.order,
                    self.meter,
                )?,
            ))
        };
        (low..=high).map(value).collect()
    }

    pub(super) fn times(&mut self, left: &Pieces, right: &Pieces) -> Made<Pieces> {
        self.pairs(left, right, |it, a, b| {
            let spread = |value: &Fraction| {
                value.0.bounds().map_or(i128::MAX, |(low, high)| high.saturating_sub(low))
            };
            let (few, other) = if spread(a) <= spread(b) { (a, b) } else { (b, a) };
            let mut pieces = Pieces::default();
            for (value, when) in it.values(few)? {
                it.add_piece(&mut pieces, other.scaled(value, few.1)?, when)?;
            }
            Ok(pieces)
        })
    }

    /// The quotient or the remainder, which is 0 for a divisor of 0.
    pub(super) fn divided(
        &mut self,
        left: &Pieces,
        right: &Pieces,
        is_remainder: bool,
    ) -> Made<Pieces> {
        self.pairs(left, right, |it, a, b| {
            let mut pieces = Pieces::default();
            let divisors = it.values(b)?;
            let is_fixed = divisors.len() == 1;
            for (divisor, when) in divisors {
                let quotient = if divisor == 0 {
                    Fraction(Form::default(), 1)
                } else {
                    a.scaled(b.1, divisor)?
                };
                let mut value = it.only(quotient.clone());
                if is_remainder && divisor != 0 {
                    let wholes = it.floor_of(&quotient, is_fixed)?.0.into_iter();
                    value = Pieces::default();
                    for (whole, when) in wholes {
                        it.add_piece(&mut value, a.plus(&whole.scaled(divisor, b.1)?, -1)?, when)?;
                    }
                }
                it.add_pieces(&mut pieces, value, &when)?;
            }
            Ok(pieces)
        })
    }

    pub(super) fn negated(&self, number: Pieces) -> Made<Pieces> {
        Ok(Pieces(
            number
                .0
                .into_iter()
                .map(|(value, when)| Ok((value.scaled(-1, 1)?, when)))
                .collect::<Result<_, Stop>>()?,
        ))
    }

    pub(super) fn floor(&mut self, number: &Pieces) -> Made<Pieces> {
        let mut pieces = Pieces::default();
        for (value, when) in &number.0 {
            let rounded = self.floor_of(value, number.0.len() <= 4)?;
            self.add_pieces(&mut pieces, rounded, when)?;
        }
        Ok(pieces)
    }

    /// By a helper, or else, since those are few, value by value.
    fn floor_of(&mut self, value: &Fraction, prefers_helper: bool) -> Made<Pieces> {
        let Fraction(form, denominator) = value;
        if form.terms.iter().all(|term| term.1 % denominator == 0) {
            let terms = form
                .terms
                .iter()
                .map(|&(variable, factor)| (variable, factor / denominator))
                .collect();
            return Ok(self.form(Form { terms, constant: form.constant.div_euclid(*denominator) }));
        }
        let (low, high) = form.bounds()?;
        let [low, high] = [low, high].map(|bound| bound.div_euclid(*denominator));
        let quotients = match high - low < if prefers_helper { 8 } else { MAX_VALUES } {
            true => (low..=high).map(Form::constant).collect(),
            false => vec![Form::of(self.helper(high - low, Some(value.clone()))?, low)],
        };
        let mut pieces = Pieces::default();
        for quotient in quotients {
            let remainder = form.plus(&quotient, -denominator)?;
            let room = Form::constant(denominator - 1).plus(&remainder, -1)?;
            let [enough, not_too_much] =
                [remainder, room].map(|it| it.diagram(Test::AtLeastZero, self.order, self.meter));
            self.add_piece(
                &mut pieces,
                Fraction(quotient, 1),
                enough?.and(&not_too_much?, self.meter)?,
            )?;
        }
        Ok(pieces)
    }

    /// The greater if the sign is 1, the lesser if it is -1.
    pub(super) fn extreme(&mut self, left: &Pieces, right: &Pieces, sign: i128) -> Made<Pieces> {
        self.pairs(left, right, |it, a, b| {
            let lead = a.plus(b, -1)?.0.scaled(sign)?;
            let (least, most) = lead.bounds()?;
            if least >= 0 || most <= 0 {
                return Ok(it.only(if least >= 0 { a } else { b }.clone()));
            }
            let is_first = lead.diagram(Test::AtLeastZero, it.order, it.meter)?;
            let mut pieces = Pieces::default();
            it.add_piece(&mut pieces, b.clone(), is_first.not())?;
            it.add_piece(&mut pieces, a.clone(), is_first)?;
            Ok(pieces)
        })
    }

    /// Where `left - right` passes the test.
    pub(super) fn compare(&mut self, left: &Pieces, test: Test, right: &Pieces) -> Made<Diagram> {
        let mut holds = self.order.constant(false);
        for (difference, when) in self.plus(left, right, -1)?.0 {
            let (least, most) = difference.0.bounds()?;
            let passes = match test {
                _ if most < 0 => continue,
                Test::AtLeastZero if least >= 0 => self.order.constant(true),
                _ => difference.0.diagram(test, self.order, self.meter)?,
            };
            holds = holds.or(&self.without_helpers([&when, &passes], None)?, self.meter)?;
        }
        Ok(holds)
    }

    /// Where it is no whole number.
    pub(super) fn is_fraction(&mut self, number: &Pieces) -> Made<Diagram> {
        if number.0.keys().all(|value| value.1 == 1) {
            return Ok(self.order.constant(false));
        }
        let mark = self.mark();
        let rounded = self.floor(number)?;
        let is_whole = self.compare(number, Test::Zero, &rounded)?;
        self.release(mark);
        Ok(is_whole.not())
    }
}
