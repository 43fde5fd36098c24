//! A short condition for a set of diagrams. It is guessed from states on both sides of the set's
//! borders, and given only once its own diagram has been compared with the set.

use super::Symbolic;
use super::diagram::{Diagram, satisfy};
use super::form::{Form, Test};
use super::numbers::{Arithmetic, Obstacle};
use super::order::Variable;
use super::sets::{Diagrams, read};
use crate::budget::Meter;
use crate::describe::{Example, Wanted, learn};
use crate::{Constraint, Description, Stop};

const MAX_GUESSES: usize = 12;

/// So many states are drawn from each side at first, and from each kind of mistake later.
const FIRST_DRAWN: usize = 12;
const LATER_DRAWN: usize = 4;

struct Sampler<'a> {
    game: &'a Symbolic,
    axes: Vec<(Variable, i64)>,
    parameters: usize,
    domain: &'a [Diagram],
    /// Where the condition must be false, and where true.
    sides: [Diagram; 2],
    examples: Vec<Example>,
    random: u64,
    meter: &'a Meter,
}

impl Symbolic {
    /// `None` if no short description was found.
    pub(crate) fn describe(
        &self,
        wanted: &Wanted,
        [least, most]: [&Diagrams; 2],
        meter: &Meter,
    ) -> Result<Option<Description>, Stop> {
        let classes = &least.classes.refined(most.classes.0.iter());
        let view = self.view(self.key(classes), meter)?;
        let family = &view.families[wanted.family.0];
        let sides = [
            self.lifted(&most.parts[wanted.family.0], &most.classes, classes, meter)?.not(),
            self.lifted(&least.parts[wanted.family.0], &least.classes, classes, meter)?,
        ];
        let axes = self.axes(wanted.family, classes);
        let parameters = family.parameters.len();
        let vocabulary =
            wanted.vocabulary.with_counters(parameters..axes.len(), self.blueprint.locals);
        let mut sampler = Sampler {
            game: self,
            axes,
            parameters,
            domain: &family.domain,
            sides,
            examples: Vec::new(),
            random: 1,
            meter,
        };
        sampler.add_from([true, true].map(|it| self.order.constant(it)), FIRST_DRAWN)?;
        for _ in 0..MAX_GUESSES {
            let Some(guess) = learn(&vocabulary, &sampler.examples, meter)? else { break };
            let holds = sampler.diagram(&guess)?;
            if !sampler.add_from([holds.clone(), holds.not()], LATER_DRAWN)? {
                return Ok(Some(Description { classes: classes.0.to_vec(), ..guess }));
            }
        }
        Ok(None)
    }
}

impl Sampler<'_> {
    fn next_random(random: &mut u64) -> u64 {
        *random =
            random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        *random >> 33
    }

    /// Adds states of each side that are `among` its diagram, and borders near them. False if there are none.
    fn add_from(&mut self, among: [Diagram; 2], count: usize) -> Result<bool, Stop> {
        let known = self.examples.len();
        for (is_member, among) in [false, true].into_iter().zip(among) {
            let side = self.sides[usize::from(is_member)].and(&among, self.meter)?;
            let all: Vec<_> = self.domain.iter().chain([&side]).collect();
            for draw in 0..count {
                // The first two are corners.
                let mut prefer = |_| {
                    if draw < 2 { draw == 1 } else { Self::next_random(&mut self.random) & 1 == 1 }
                };
                let Some(found) = satisfy(&all, &mut prefer, self.meter)? else { break };
                self.examples.push(Example { parameters: read(&self.axes, &found), is_member });
            }
        }
        let drawn = self.examples.len();
        for place in (known..drawn).flat_map(|place| [place; 2]) {
            let Example { parameters, is_member } = &self.examples[place];
            let opposite: Vec<_> =
                self.examples[..drawn].iter().filter(|it| it.is_member != *is_member).collect();
            if let Some(pick) =
                (Self::next_random(&mut self.random) as usize).checked_rem(opposite.len())
            {
                self.add_border(parameters.clone(), opposite[pick].parameters.clone(), *is_member)?;
            }
        }
        Ok(drawn > known)
    }

    /// `None` if it is no state, or either will do.
    fn side_of(&self, point: &[i64]) -> Option<bool> {
        let fits = point.iter().zip(&self.axes).all(|(&value, &(it, low))| {
            (0..=it.most).contains(&(i128::from(value) - i128::from(low)))
        });
        let valuation = fits.then(|| self.game.valuation(&self.axes, point))?;
        [false, true]
            .into_iter()
            .find(|&side| self.sides[usize::from(side)].holds_at(&valuation))
            .filter(|_| self.domain.iter().all(|it| it.holds_at(&valuation)))
    }

    /// The last local state of each class takes those whom the others leave over.
    fn balance(&self, point: &mut [i64], like: &[i64]) {
        let locals = self.game.blueprint.locals.max(1);
        for (class, like) in
            point[self.parameters..].chunks_mut(locals).zip(like[self.parameters..].chunks(locals))
        {
            class[locals - 1] += like.iter().sum::<i64>() - class.iter().sum::<i64>();
        }
    }

    /// Halves the way between states of the two sides, and adds the states around where it crosses.
    fn add_border(
        &mut self,
        mut own: Vec<i64>,
        mut other: Vec<i64>,
        is_member: bool,
    ) -> Result<(), Stop> {
        for _ in 0..i64::BITS {
            self.meter.spend(300)?;
            let mut middle: Vec<_> =
                own.iter().zip(&other).map(|(a, b)| (a + b).div_euclid(2)).collect();
            self.balance(&mut middle, &own);
            match self.side_of(&middle).filter(|_| middle != own && middle != other) {
                Some(side) if side == is_member => own = middle,
                Some(_) => other = middle,
                None => break,
            }
        }
        for position in 0..=own.len() {
            let mut point = [&other[..position], &own[position..]].concat();
            self.balance(&mut point, &own);
            if let Some(is_member) = self
                .side_of(&point)
                .filter(|_| position == 0 || own[position - 1] != other[position - 1])
            {
                self.examples.push(Example { parameters: point, is_member });
            }
        }
        Ok(())
    }

    fn diagram(&self, description: &Description) -> Result<Diagram, Stop> {
        let mut any = self.game.order.constant(false);
        for clause in &description.clauses {
            let mut all = self.game.order.constant(true);
            for constraint in clause {
                all = all.and(&self.constraint(constraint)?, self.meter)?;
            }
            any = any.or(&all, self.meter)?;
        }
        Ok(if description.is_negated { any.not() } else { any })
    }

    fn constraint(&self, constraint: &Constraint) -> Result<Diagram, Obstacle> {
        let mut arithmetic = Arithmetic::new(&self.game.order, self.meter);
        let mut sum = Form::default();
        for &(position, factor) in &constraint.quantity.terms {
            sum =
                sum.plus(&Form::of(self.axes[position].0, self.axes[position].1), factor.into())?;
        }
        let mut value = arithmetic.form(sum);
        if let Some(modulus) = constraint.quantity.modulus {
            value = arithmetic.divided(&value, &arithmetic.form(Form::constant(modulus)), true)?;
        }
        let [low, high] = [constraint.low, constraint.high]
            .map(|end| end.map(|end| arithmetic.form(Form::constant(end))));
        let mut is_within = self.game.order.constant(true);
        for (more, less) in
            low.iter().map(|low| (&value, low)).chain(high.iter().map(|high| (high, &value)))
        {
            is_within =
                is_within.and(&arithmetic.compare(more, Test::AtLeastZero, less)?, self.meter)?;
        }
        Ok(if constraint.is_excluded { is_within.not() } else { is_within })
    }
}
