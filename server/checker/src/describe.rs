//! A set of a family's states as a short condition on their parameters.
//!
//! A condition is guessed from a sample of the states and then compared with the set at every
//! state. Where it is wrong, those states join the sample. No guess is given without that comparison.

mod learn;
mod vocabulary;

pub use vocabulary::{Quantity, Vocabulary};

use std::ops::Range;

use crate::budget::Meter;
use crate::{FamilyId, StateId, StateSet, StateSpace, Stop};
pub(crate) use learn::{Example, learn};

/// A family with no more states than this is its own sample.
const WHOLE_SAMPLE: usize = 768;

/// Of a larger one, so many parts each give a few states.
const SAMPLED_PARTS: usize = 192;

const MAX_GUESSES: usize = 16;
const MISTAKES_KEPT: usize = 48;

/// That one of the clauses has all its constraints met, or that none has.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    pub is_negated: bool,
    pub clauses: Vec<Vec<Constraint>>,
    /// In a crowd, the positions after the parameters say how many of each of these classes are in
    /// each local state.
    pub classes: Vec<crate::Coalition>,
}

/// That a quantity lies between two values, inclusive, or that it does not.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constraint {
    pub quantity: Quantity,
    pub low: Option<i128>,
    pub high: Option<i128>,
    /// Only ever for a single value.
    pub is_excluded: bool,
}

impl Constraint {
    #[inline]
    fn admits(&self, value: i128) -> bool {
        let is_within =
            self.low.is_none_or(|low| low <= value) && self.high.is_none_or(|high| value <= high);
        is_within != self.is_excluded
    }
}

impl Description {
    #[inline]
    fn holds(&self, parameters: &[i64]) -> bool {
        let is_met =
            |constraint: &Constraint| constraint.admits(constraint.quantity.at(parameters));
        self.clauses.iter().any(|clause| clause.iter().all(is_met)) != self.is_negated
    }
}

/// What a description must hold at, and what it may.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Wanted {
    pub family: FamilyId,
    pub vocabulary: Vocabulary,
    pub least: std::sync::Arc<StateSet>,
    pub most: std::sync::Arc<StateSet>,
}

impl Wanted {
    /// `None` where either will do.
    #[inline]
    fn at(&self, state: StateId) -> Option<bool> {
        let is_needed = self.least.contains(state);
        (is_needed || !self.most.contains(state)).then_some(is_needed)
    }

    /// States from all over the family, with those on each side of a border where there is one.
    fn sample(&self, members: Range<usize>) -> Vec<usize> {
        if members.len() <= WHOLE_SAMPLE {
            return members.collect();
        }
        let mut sample = vec![members.start, members.end - 1];
        for part in 0..SAMPLED_PARTS {
            let [start, end] =
                [part, part + 1].map(|part| members.start + members.len() * part / SAMPLED_PARTS);
            // Equal distances could keep in step with a period of the set, or with the rows.
            let pick = start + (part + 1).wrapping_mul(2_654_435_761) % (end - start);
            sample.push(pick);
            for set in [&self.least, &self.most] {
                let other = !set.contains(StateId::new(pick));
                sample.extend(
                    set.first_in(pick..end, other).into_iter().flat_map(|after| [after - 1, after]),
                );
                sample.extend(
                    set.last_in(start..pick, other)
                        .into_iter()
                        .flat_map(|before| [before, before + 1]),
                );
            }
        }
        sample.sort_unstable();
        sample.dedup();
        sample
    }

    /// Some of the states at which the guess is wrong, spread evenly from the first to the last.
    fn mistakes(
        &self,
        guess: &Description,
        space: &StateSpace,
        meter: &Meter,
    ) -> Result<Vec<usize>, Stop> {
        let mut wrong = StateSet::empty(space.len());
        let cost = 1 + guess.clauses.iter().map(Vec::len).sum::<usize>();
        space.try_for_each_member(self.family, &mut |state, parameters| {
            if self.at(state).is_some_and(|wanted| wanted != guess.holds(parameters)) {
                wrong.set(state, true);
            }
            meter.spend(cost)
        })?;
        let spread = wrong.iter().step_by(wrong.count() / MISTAKES_KEPT + 1).map(StateId::index);
        Ok(spread.chain(wrong.last_in(space.members(self.family), true)).collect())
    }
}

/// `None` if no short description was found.
pub(crate) fn describe(
    space: &StateSpace,
    wanted: &Wanted,
    meter: &Meter,
) -> Result<Option<Description>, Stop> {
    let mut examples = Vec::new();
    let mut added = wanted.sample(space.members(wanted.family));
    for _ in 0..MAX_GUESSES {
        let example = |state| {
            Some(Example { is_member: wanted.at(state)?, parameters: space.parameters(state) })
        };
        examples.extend(added.into_iter().map(StateId::new).filter_map(example));
        let Some(guess) = learn(&wanted.vocabulary, &examples, meter)? else { break };
        added = wanted.mistakes(&guess, space, meter)?;
        if added.is_empty() {
            return Ok(Some(guess));
        }
    }
    Ok(None)
}
