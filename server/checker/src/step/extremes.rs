//! A step in which each agent has one action that is best for the goal in every respect, and one
//! that is worst, as in a weighted vote. Then a single profile decides it: all movers play their
//! best, and all others their worst.

use rustc_hash::FxHashSet;

use super::{Goal, Position, Undecided, solver};
use crate::Stop;
use crate::budget::Meter;
use crate::linear::{Condition, Conditions, Form, Node, add, holds_given, multiply};
use crate::shape::{Class, Group, Layout, LinearRules, Profile};

/// The outer `None` says that the step is not of this kind.
pub(super) fn force(
    conditions: &Conditions,
    met: Condition,
    layout: &Layout,
    [movers, others]: [&Group; 2],
    meter: &Meter,
) -> Result<Option<Option<Profile>>, Stop> {
    let Some(tests) = Tests::of(conditions, met, layout, meter)? else { return Ok(None) };
    let (Some(ours), Some(theirs)) = (tests.profile(movers, BEST)?, tests.profile(others, WORST)?)
    else {
        return Ok(None);
    };
    let values = tests.values([&ours, &theirs])?;
    Ok(Some(tests.are_met(conditions, met, &values, meter)?.then_some(ours)))
}

/// Whether the movers win when, on each side, the `undecided` who matter most change whether they
/// comply. Each test gets the agents who matter most to it, so no real choice of them goes further.
/// This is where a heavy voter stands for every lighter one. `None` if the step is not of this
/// kind.
pub(crate) fn bound(
    position: Position<'_>,
    sides: &[Undecided; 2],
    goal: &Goal<'_>,
    meter: &Meter,
) -> Result<Option<bool>, Stop> {
    let attempt = position.with_dynamics(|dynamics| {
        let Ok(mut rules) = LinearRules::new(dynamics, meter)? else { return Ok(None) };
        let met = solver::condition(&mut rules, goal, meter)?;
        let conditions = &rules.algebra.conditions;
        let Some(tests) = Tests::of(conditions, met, dynamics.layout, meter)? else {
            return Ok(None);
        };
        let profiles =
            [tests.profile(&sides[0].unchanged, BEST)?, tests.profile(&sides[1].unchanged, WORST)?];
        let [Some(ours), Some(theirs)] = profiles else { return Ok(None) };
        let mut values = tests.values([&ours, &theirs])?;
        for (side, preference) in sides.iter().zip([BEST, WORST]) {
            if tests.add_changes(side, preference, &mut values)?.is_none() {
                return Ok(None);
            }
        }
        tests.are_met(conditions, met, &values, meter).map(Some)
    });
    attempt.or_else(|stop| if stop == Stop::Overflow { Ok(None) } else { Err(stop) })
}

/// The sign by which an agent ranks what its options add to the tests.
const BEST: i128 = 1;
const WORST: i128 = -1;

/// The linear tests in a goal, each turned so that a greater value can only help to meet it.
struct Tests<'a> {
    forms: Vec<(Condition, Form)>,
    layout: &'a Layout,
    meter: &'a Meter,
}

impl<'a> Tests<'a> {
    /// `None` if one of them rounds, and so is no sum over the agents.
    fn of(
        conditions: &Conditions,
        met: Condition,
        layout: &'a Layout,
        meter: &'a Meter,
    ) -> Result<Option<Tests<'a>>, Stop> {
        let mut forms = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![met];
        while let Some(condition) = pending.pop() {
            meter.spend(2)?;
            match &conditions.nodes()[condition.node()] {
                _ if !seen.insert(condition) => {}
                // A test that helps in one place and harms in another leaves no best action.
                Node::AtLeastZero(form)
                    if form.coefficients.len() > layout.variables()
                        || seen.contains(&!condition) =>
                {
                    return Ok(None);
                }
                Node::AtLeastZero(form) if condition.is_negated() => {
                    forms.push((condition, form.clone().opposite()))
                }
                Node::AtLeastZero(form) => forms.push((condition, form.clone())),
                Node::All(parts) => pending.extend(
                    parts.iter().map(|&part| if condition.is_negated() { !part } else { part }),
                ),
            }
        }
        Ok(Some(Tests { forms, layout, meter }))
    }

    /// The option of a class that no other beats in any test, if there is one.
    fn extreme(&self, class: &Class, preference: i128) -> Result<Option<usize>, Stop> {
        self.meter.spend(class.options.len() * self.forms.len())?;
        let is_as_good = |a: usize, b: usize| {
            let gain = |form| {
                self.layout.weight(form, class.role, a) - self.layout.weight(form, class.role, b)
            };
            self.forms.iter().all(|(_, form)| preference * gain(form) >= 0)
        };
        let options = class.options.iter().copied();
        let candidate = options
            .clone()
            .reduce(|best, option| if is_as_good(best, option) { best } else { option });
        Ok(candidate.filter(|&best| options.clone().all(|option| is_as_good(best, option))))
    }

    fn profile(&self, group: &Group, preference: i128) -> Result<Option<Profile>, Stop> {
        let mut profile = vec![0; self.layout.options()];
        for class in &group.classes {
            let Some(option) = self.extreme(class, preference)? else { return Ok(None) };
            profile[option] += class.size;
        }
        Ok(Some(profile))
    }

    /// The value of each test when both profiles are played.
    fn values(&self, [ours, theirs]: [&Profile; 2]) -> Result<Vec<i128>, Stop> {
        let variables = self.layout.roles.iter().flat_map(|role| role.options.clone().skip(1));
        let point: Vec<_> =
            variables.map(|option| i128::from(ours[option] + theirs[option])).collect();
        self.forms.iter().map(|(_, form)| form.at(&point)).collect()
    }

    fn add_changes(
        &self,
        side: &Undecided,
        preference: i128,
        values: &mut [i128],
    ) -> Result<Option<()>, Stop> {
        let mut swaps = Vec::new();
        for (before, after) in &side.changes {
            let options = self.extreme(before, preference)?.zip(self.extreme(after, preference)?);
            let Some(options) = options else { return Ok(None) };
            swaps.push((before, options));
        }
        for ((_, form), value) in self.forms.iter().zip(values) {
            let weight = |class: &Class, option| self.layout.weight(form, class.role, option);
            let gains = swaps.iter().map(|&(class, (before, after))| {
                (weight(class, after) - weight(class, before), class.size)
            });
            let mut gains: Vec<_> = gains.collect();
            gains.sort_unstable_by_key(|(gain, _)| std::cmp::Reverse(gain.abs()));
            let mut left = side.most;
            for (gain, size) in gains {
                let changing = size.min(left);
                *value = add(*value, multiply(gain, changing.into())?)?;
                left -= changing;
            }
        }
        Ok(Some(()))
    }

    fn are_met(
        &self,
        conditions: &Conditions,
        met: Condition,
        values: &[i128],
        meter: &Meter,
    ) -> Result<bool, Stop> {
        let tests = self
            .forms
            .iter()
            .zip(values)
            .map(|(&(test, _), &value)| if value >= 0 { test } else { !test });
        holds_given(conditions, met, tests, meter)
    }
}
