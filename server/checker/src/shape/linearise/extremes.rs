//! `min` and `max` left unresolved, so that `x > max(a, b)` becomes `x > a & x > b`. Deciding which
//! is greatest instead would make the solver try every order of the arguments.

use crate::budget::Meter;
use crate::linear::Condition;
use crate::shape::cases::{Algebra, Cases, Fraction, Obstacle};
use crate::with_stack;

/// A sum with more parts than this is resolved into cases.
const MAX_PARTS: usize = 256;

#[derive(Clone)]
pub(super) enum Term {
    Cases(Cases),
    /// The greatest of the parts if the sign is 1, the least if it is -1.
    Extreme(i128, Vec<Term>),
}

impl Term {
    fn parts(&self) -> usize {
        match self {
            Term::Cases(cases) => cases.len(),
            Term::Extreme(_, parts) => with_stack(|| parts.iter().map(Term::parts).sum()),
        }
    }

    pub(super) fn constant(&self) -> Option<&Fraction> {
        match self {
            Term::Cases(cases) if cases.len() == 1 => {
                Some(&cases[0].1).filter(|it| it.form.is_constant())
            }
            _ => None,
        }
    }

    /// Applies `change` to each set of cases. It must keep their order if `direction` is 1, and
    /// reverse it if -1.
    fn map(
        self,
        direction: i128,
        change: &mut dyn FnMut(Cases) -> Result<Term, Obstacle>,
    ) -> Result<Term, Obstacle> {
        match self {
            Term::Cases(cases) => change(cases),
            Term::Extreme(sign, parts) => {
                let parts = with_stack(|| {
                    parts.into_iter().map(|it| it.map(direction, change)).collect::<Result<_, _>>()
                });
                Ok(Term::Extreme(sign * direction, parts?))
            }
        }
    }

    pub(super) fn scaled(
        self,
        factor: &Fraction,
        algebra: &mut Algebra<'_>,
        meter: &Meter,
    ) -> Result<Term, Obstacle> {
        let direction = if factor.form.constant < 0 { -1 } else { 1 };
        let factor = factor.clone().everywhere();
        self.map(direction, &mut |cases| {
            algebra
                .pairs(cases, &factor, meter, |_, a, b| Ok(a.times(b)?.everywhere()))
                .map(Term::Cases)
        })
    }

    /// `self + sign * other`
    pub(super) fn plus(
        self,
        other: Term,
        sign: i128,
        algebra: &mut Algebra<'_>,
        meter: &Meter,
    ) -> Result<Term, Obstacle> {
        let is_small = self.parts() * other.parts() <= MAX_PARTS;
        let mut kept = |term: Term| {
            if is_small { Ok(term) } else { term.resolved(algebra, meter).map(Term::Cases) }
        };
        let left = kept(self)?;
        let right = kept(other)?;
        left.map(1, &mut |left| {
            right.clone().map(sign, &mut |right| {
                algebra
                    .pairs(left.clone(), &right, meter, |_, a, b| Ok(a.plus(b, sign)?.everywhere()))
                    .map(Term::Cases)
            })
        })
    }

    pub(super) fn resolved(
        self,
        algebra: &mut Algebra<'_>,
        meter: &Meter,
    ) -> Result<Cases, Obstacle> {
        let (sign, parts) = match self {
            Term::Cases(cases) => return Ok(cases),
            Term::Extreme(sign, parts) => (sign, parts),
        };
        let mut best = None;
        for part in parts {
            let part = with_stack(|| part.resolved(algebra, meter))?;
            best = Some(match best {
                Some(best) => algebra
                    .pairs(best, &part, meter, |it, a, b| it.extreme(a.clone(), b.clone(), sign))?,
                None => part,
            });
        }
        Ok(best.expect("`min` and `max` have an argument"))
    }

    /// That `side * self` is at least zero.
    pub(super) fn is_on_side(
        &self,
        side: i128,
        algebra: &mut Algebra<'_>,
    ) -> Result<Condition, Obstacle> {
        match self {
            Term::Cases(cases) => {
                Ok(algebra.test(cases, |it, case| it.at_least_zero(case.form.scaled(side)?))?)
            }
            Term::Extreme(sign, parts) => {
                let parts: Vec<_> = with_stack(|| {
                    parts
                        .iter()
                        .map(|part| part.is_on_side(side, algebra))
                        .collect::<Result<_, _>>()
                })?;
                Ok(if *sign == side {
                    algebra.conditions.any(parts)
                } else {
                    algebra.conditions.all(parts)
                })
            }
        }
    }
}
