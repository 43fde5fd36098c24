//! Fixpoints of Pre, accelerated where they would take a round for each value of a counter.
//!
//! One side *gains* states: the coalition those that join a growing set, and the others those that
//! leave a shrinking one. To accelerate, take a counter or its negative as a *rank*. If from each
//! of some states that side can force play into what it has gained, or to another of those states
//! with a lower rank, then it gains them all, by induction on the rank. Plain rounds go on from
//! there, so an acceleration that fails or falls short costs only time. The states that play
//! reaches are gained in the same way, by successors instead of Pre.

mod accelerate;

use std::sync::Arc;

use super::Symbolic;
use super::classes::Classes;
use super::diagram::{Diagram, Valuation, satisfy};
use super::form::Form;
use super::menus::Setting;
use super::order::Variable;
use super::pre::Stepper;
use super::reach::Forwards;
use super::sets::Diagrams;
use super::view::FamilyView;
use crate::Stop;
use crate::arena::Direction;
use crate::budget::Meter;
use crate::state_space::Concrete;

/// The first acceleration is tried after so many rounds, and the next after twice as many.
const FIRST_ACCELERATION: usize = 6;

/// A game with a counter of many values is given up after so many rounds.
pub(super) const MAX_ROUNDS: usize = 2000;

/// What play reaches in a crowd is not accelerated, and is given up after so many rounds.
const ROUNDS_OF_A_CROWD: usize = 16;

/// A counter with no more values than this is no rank.
const FEW_VALUES: i128 = 24;

/// Play may take up to so many rounds to lower the rank.
const MAX_DEPTH: usize = 3;

/// One acceleration may take so many times the steps of the dearest round before it.
const ROUNDS_FOR_AN_ACCELERATION: u64 = 400;

type Parts = Vec<Diagram>;

/// What had been gained after each round or acceleration.
#[derive(Default)]
pub(crate) struct Layers {
    classes: Option<Classes>,
    layers: Vec<Layer>,
}

struct Layer {
    gained: Parts,
    /// For an acceleration: a bound on the rank, and the states from which 0, 1, 2… rounds lead to
    /// a candidate below that bound, or to what was gained before.
    stages: Option<(Variable, Vec<Parts>)>,
}

/// For each family, a form that is never negative; `None` where the counter does not exist.
type Rank = Vec<Option<Form>>;

enum Gain {
    ByForce(Direction),
    ByPlay(Forwards),
}

struct Fixpoint<'a, 'm> {
    stepper: Stepper<'a>,
    gain: Gain,
    open: Parts,
    /// Empty, unless gaining one of these ends the rounds.
    watched: Parts,
    meter: &'m Meter,
}

fn each(
    left: &[Diagram],
    right: &[Diagram],
    join: impl Fn(&Diagram, &Diagram) -> Result<Diagram, Stop>,
) -> Result<Parts, Stop> {
    left.iter().zip(right).map(|(a, b)| join(a, b)).collect()
}

fn negated(parts: &[Diagram]) -> Parts {
    parts.iter().map(Diagram::not).collect()
}

impl Symbolic {
    /// Changes `set` in one direction, at `open` states only, until nothing more changes.
    pub(super) fn saturate(
        self: &Arc<Self>,
        setting: &Setting,
        [set, open]: [&Diagrams; 2],
        direction: Direction,
        meter: &Meter,
    ) -> Result<(Diagrams, Layers), Stop> {
        self.saturate_until(setting, [set, open], direction, None, meter)
    }

    /// The same, but it also ends as soon as one of the `watched` states has been gained.
    pub(super) fn saturate_until(
        self: &Arc<Self>,
        setting: &Setting,
        [set, open]: [&Diagrams; 2],
        direction: Direction,
        watched: Option<&Diagrams>,
        meter: &Meter,
    ) -> Result<(Diagrams, Layers), Stop> {
        let others = watched.into_iter().chain([open]).flat_map(|it| it.classes.0.iter());
        let stepper = Stepper::new(self, setting, &set.classes.refined(others), meter)?;
        let classes = stepper.classes().clone();
        let watched =
            watched.map(|it| it.parts_for(&classes, meter)).transpose()?.unwrap_or_default();
        // Among small variables, what is no state only gets in the way.
        let open = if self.order.is_narrow {
            open.exact(meter)?.parts_for(&classes, meter)?
        } else {
            open.parts_for(&classes, meter)?
        };
        let oriented =
            |parts: Parts| if direction == Direction::Growing { parts } else { negated(&parts) };
        let layers = Fixpoint { stepper, gain: Gain::ByForce(direction), open, watched, meter }
            .layers(oriented(set.parts_for(&classes, meter)?))?;
        let result = self.set(&classes, oriented(layers[layers.len() - 1].gained.clone()));
        Ok((result, Layers { classes: Some(classes), layers }))
    }

    /// The `open` states that legal play reaches from the starts without leaving those.
    /// `None` for a crowd in which that takes many rounds.
    pub(super) fn reached_under(
        self: &Arc<Self>,
        setting: &Setting,
        [starts, open]: [&Diagrams; 2],
        meter: &Meter,
    ) -> Result<Option<Diagrams>, Stop> {
        let view = self.view_for(setting, &starts.classes.refined(open.classes.0.iter()), meter)?;
        let classes = &view.key.classes;
        // What is no state may lead to one that is.
        let only_states = |parts: Parts| {
            let of_family = |(part, family): (Diagram, &FamilyView)| {
                family.domain.iter().try_fold(part, |part, it| part.and(it, meter))
            };
            parts.into_iter().zip(&view.families).map(of_family).collect::<Result<Parts, _>>()
        };
        let open = open.parts_for(classes, meter)?;
        let starts = each(&starts.parts_for(classes, meter)?, &open, |a, b| a.and(b, meter))?;
        let mut reached = only_states(starts)?;
        let mut forwards = self.forwards(&view, setting, meter)?;
        if self.blueprint.locals == 0 {
            let stepper = Stepper::new(self, setting, classes, meter)?;
            let gain = Gain::ByPlay(forwards);
            let open = only_states(open)?;
            let mut fixpoint = Fixpoint { stepper, gain, open, watched: Vec::new(), meter };
            return Ok(fixpoint.layers(reached)?.pop().map(|last| self.set(classes, last.gained)));
        }
        for _ in 0..ROUNDS_OF_A_CROWD {
            let next = self.successors(&mut forwards, &reached, meter)?;
            let more = with_open(&reached, &next, &open, meter)?;
            if more == reached {
                return Ok(Some(self.set(classes, reached)));
            }
            reached = more;
        }
        Ok(None)
    }
}

/// The `states`, and those of `more` that are open.
fn with_open(
    states: &[Diagram],
    more: &[Diagram],
    open: &[Diagram],
    meter: &Meter,
) -> Result<Parts, Stop> {
    each(states, &each(more, open, |a, b| a.and(b, meter))?, |a, b| a.or(b, meter))
}

impl Fixpoint<'_, '_> {
    /// The states, and the open ones that one round gains from them.
    fn step(&mut self, states: &[Diagram]) -> Result<Parts, Stop> {
        let meter = self.meter;
        let more = match &mut self.gain {
            Gain::ByForce(Direction::Growing) => self.stepper.pre(states, &self.open, meter)?,
            Gain::ByForce(Direction::Shrinking) => {
                negated(&self.stepper.pre(&negated(states), &self.open, meter)?)
            }
            Gain::ByPlay(forwards) => self.stepper.game.successors(forwards, states, meter)?,
        };
        with_open(states, &more, &self.open, meter)
    }

    /// A state that is in the first set and not in the second.
    fn beyond(
        &self,
        more: &[Diagram],
        fewer: &[Diagram],
    ) -> Result<Option<(usize, Valuation)>, Stop> {
        for (family, (more, fewer)) in
            more.iter().zip(fewer).enumerate().filter(|(_, (a, b))| a != b)
        {
            if let Some(found) = self.stepper.game.witness(
                &self.stepper.view,
                family,
                &[&more.without(fewer, self.meter)?],
                self.meter,
            )? {
                return Ok(Some((family, found)));
            }
        }
        Ok(None)
    }

    fn is_watched(&self, gained: &[Diagram]) -> Result<bool, Stop> {
        let Stepper { game, view, .. } = &self.stepper;
        for (family, (gained, watched)) in gained.iter().zip(&self.watched).enumerate() {
            if game.witness(view, family, &[gained, watched], self.meter)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn layers(&mut self, start: Parts) -> Result<Vec<Layer>, Stop> {
        // Once every open state is gained, no round is needed to confirm it. Among wide numbers
        // the sets are not kept within the states, so equality would not show it.
        let utmost = self
            .stepper
            .game
            .order
            .is_narrow
            .then(|| each(&start, &self.open, |a, b| a.or(b, self.meter)))
            .transpose()?;
        let mut layers = vec![Layer { gained: start, stages: None }];
        let mut ranks = self.ranks()?;
        let is_eager = self.stepper.game.is_eager();
        let mut next_acceleration = if is_eager { 1 } else { FIRST_ACCELERATION };
        let mut depth = 0;
        let mut dearest = 0;
        let mut earlier: Vec<Option<Valuation>> = vec![None; self.open.len()];
        for round in 1.. {
            let left = self.meter.left();
            let gained = &layers[layers.len() - 1].gained;
            if utmost.as_ref() == Some(gained) || self.is_watched(gained)? {
                break;
            }
            let more = self.step(gained)?;
            let Some((family, latest)) = self.beyond(&more, gained)? else { break };
            dearest = dearest.max(left - self.meter.left());
            layers.push(Layer { gained: more, stages: None });
            if round > MAX_ROUNDS && !ranks.is_empty() {
                return Err(Stop::OverBudget);
            }
            if round == next_acceleration {
                next_acceleration *= 2;
                depth = MAX_DEPTH.min(depth + 1);
                // A rank that has been rising from round to round is the likeliest.
                let rise = |rank: &Rank| {
                    Some(
                        rank[family].as_ref()?.at(&latest)
                            - rank[family].as_ref()?.at(earlier[family].as_ref()?),
                    )
                };
                ranks.sort_by_key(|rank| -rise(rank).unwrap_or(0).signum());
                self.accelerate(&ranks, depth, ROUNDS_FOR_AN_ACCELERATION * dearest, &mut layers)?;
            }
            if round % 2 == 0 || earlier[family].is_none() {
                earlier[family] = Some(latest);
            }
        }
        Ok(layers)
    }
}

impl Layers {
    /// `None` if there was no fixpoint.
    pub(super) fn classes(&self) -> Option<&Classes> {
        self.classes.as_ref()
    }

    /// For a state that was gained: those that are nearer to where the gaining began.
    pub(super) fn before(
        &self,
        game: &Arc<Symbolic>,
        state: &Concrete,
        meter: &Meter,
    ) -> Result<Diagrams, Stop> {
        let classes = self.classes.as_ref().expect("there was a fixpoint");
        let valuation = game.valuation_of(state, classes);
        let family = state.family.0;
        let place = self.layers.partition_point(|layer| !layer.gained[family].holds_at(&valuation));
        let Some((bound, stages)) = &self.layers[place].stages else {
            return Ok(game.set(classes, self.layers[place - 1].gained.clone()));
        };
        // The least bound with which the state is in a stage, and then the first such stage.
        let bits: Vec<_> = game
            .axes(state.family, classes)
            .into_iter()
            .flat_map(|(it, _)| it.literals(it.read(&valuation)))
            .collect();
        let bounds = stages[stages.len() - 1][family].restricted(&bits);
        let least =
            bound.read(&satisfy(&[&bounds], &mut |_| false, meter)?.expect("it was gained"));
        let literals: Vec<_> = bound.literals(least).collect();
        let mut with_bound = valuation;
        with_bound.extend(bound.ones(least));
        let first = stages
            .iter()
            .position(|stage| stage[family].holds_at(&with_bound))
            .expect("it is in the last");
        Ok(game.set(
            classes,
            stages[first - 1].iter().map(|part| part.restricted(&literals)).collect(),
        ))
    }
}
