//! The arena whose states are never listed: a set is a decision diagram for each family, over the
//! bits of its parameters and, in a crowd, of how many of each class are in each local state.
//!
//! From the bottom up: `diagram`, `order` and `form` are bits and linear constraints; `numbers` and
//! `translate` turn expressions into those; a `view` is the whole game so translated; a `plan` is
//! one step as relations; `pre` and `saturate` are Pre and its fixpoints; and `point`, `contest`,
//! `describe` and `slice` explain.

mod cells;
mod classes;
mod contest;
mod describe;
mod diagram;
mod eliminate;
mod form;
mod members;
mod mend;
mod menus;
mod numbering;
mod numbers;
mod order;
mod passage;
mod plain;
mod plan;
mod point;
mod pre;
mod probe;
mod product;
mod reach;
mod regions;
mod saturate;
mod sets;
mod slice;
mod translate;
mod validate;
mod view;

use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use classes::Classes;
pub(crate) use contest::SymbolicContest;
pub(crate) use order::has_many_small_parameters;
pub(crate) use sets::Diagrams;
pub use slice::Slice;

use crate::budget::Meter;
use crate::memo::Memo;
use crate::{
    Blueprint, Coalition, FamilyId, Fault, MAX_STATES, Route, SelectionError, StateSpace, Stop,
};
use cells::Size;
use classes::Distinctions;
use diagram::{Diagram, Valuation, satisfy};
use eliminate::Conjunct;
use numbers::Obstacle;
use order::{FEW_AGENTS, Order};
use plan::Substitution;
use view::{View, ViewKey};

/// Endless edits would otherwise leave endless views behind.
const MAX_VIEWS: usize = 64;
const MAX_SUBSTITUTIONS: usize = 512;

/// In nodes.
const SMALL_DIAGRAM: usize = 2048;

/// Up to so many agents are each a class sooner than their ranges are put in order.
const VERY_FEW_AGENTS: i64 = 8;

/// Rules whose diagrams take more than this share of the steps, and more than a few, would leave
/// too little for the rounds. If the states can be listed instead, that is the time to give up.
const SHARE_FOR_TRANSLATING: u64 = 8;
const FEW_STEPS: u64 = 16_000_000;

/// Why a game cannot be built from diagrams.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Hindrance {
    Stopped(Stop),
    /// In this family: the rule if it is in one, and the operation if one is at fault.
    NotLinear(FamilyId, Option<usize>, Option<crate::Site>),
    /// In this family, more than so many ranges of agents have ends that vary.
    TooManyRanges(FamilyId, usize),
    /// In the range of a parameter, after those with these values.
    Range(FamilyId, Box<Fault>, Vec<i64>),
    /// In the initial states with this index.
    Start(usize, SelectionError),
}

impl From<Stop> for Hindrance {
    fn from(stop: Stop) -> Hindrance {
        Hindrance::Stopped(stop)
    }
}

impl Hindrance {
    fn of(obstacle: Obstacle, family: FamilyId, rule: Option<usize>) -> Hindrance {
        match obstacle {
            Obstacle::Stop(stop) => Hindrance::Stopped(stop),
            Obstacle::NotLinear(site) => Hindrance::NotLinear(family, rule, site),
            Obstacle::TooManyRanges(most) => Hindrance::TooManyRanges(family, most),
        }
    }

    fn stop(&self) -> Stop {
        if let Hindrance::Stopped(stop) = self { *stop } else { Stop::OverBudget }
    }
}

pub(crate) struct Symbolic {
    pub blueprint: Blueprint,
    pub space: Arc<StateSpace>,
    route: Route,
    order: Order,
    /// For each family: where its parameters are in range, and how its lines tell agents apart.
    declared: Vec<Diagram>,
    distinctions: Vec<Distinctions>,
    /// The local state that the game mentions least.
    unread_local: usize,
    /// The classes that the game alone tells apart.
    base: Classes,
    /// In a sweep, how many agents each virtual one stands for.
    weights: Vec<(i64, Size)>,
    /// With `reachable`, for each family, over the base classes.
    reached: Option<Vec<Diagram>>,
    /// In a sweep, the values of the constants at which something has been found wrong.
    invalid: Mutex<Diagram>,
    views: Memo<ViewKey, Arc<View>>,
    substitutions: Memo<Substitution, Conjunct>,
}

impl Symbolic {
    /// `declared` is the numbering of all the declared states, if they have one. The more states
    /// play is found to reach, the more steps `allowance` may give the meter.
    pub(crate) fn new(
        blueprint: &Blueprint,
        declared: Option<Arc<StateSpace>>,
        route: Route,
        allowance: &dyn Fn(usize) -> u64,
        meter: &Meter,
    ) -> Result<Symbolic, Hindrance> {
        let order = Order::new(blueprint)?;
        let families = || (0..blueprint.families.len()).map(FamilyId);
        let mut game = Symbolic {
            blueprint: blueprint.clone(),
            space: declared.unwrap_or_else(|| Arc::new(StateSpace::unnumbered(blueprint))),
            route,
            invalid: Mutex::new(order.constant(false)),
            order,
            declared: Vec::new(),
            unread_local: classes::least_mentioned_local(blueprint),
            distinctions: families()
                .map(|family| Distinctions::of_family(blueprint, family))
                .collect(),
            base: Classes([Coalition::between(1, blueprint.agents)].into()),
            weights: Vec::new(),
            reached: None,
            views: Memo::with_capacity(MAX_VIEWS),
            substitutions: Memo::with_capacity(MAX_SUBSTITUTIONS),
        };
        for family in families() {
            let [declared, fault] = game.declared(family, meter).map_err(|it| match it {
                // The sites of ranges are numbered apart.
                Obstacle::NotLinear(_) => Hindrance::NotLinear(family, None, None),
                other => Hindrance::of(other, family, None),
            })?;
            game.declared.push(declared);
            game.expect_sound_ranges(family, &fault, meter)?;
        }
        if let Some(constants) = blueprint.family_of_constants() {
            game.weigh_agents(constants, meter).map_err(|it| Hindrance::of(it, constants, None))?;
        }
        game.base = game
            .distinctions
            .iter()
            .fold(game.base.clone(), |classes, it| game.refined(&classes, it));
        let can_explore = route == Route::Fastest
            && blueprint.starts.is_some()
            && blueprint.locals == 0
            && blueprint.sweep.is_none();
        let steps = meter.left() / if can_explore { SHARE_FOR_TRANSLATING } else { 1 };
        let key = game.key(&game.base);
        let (view, price) =
            meter.measure(|| meter.within(steps.max(FEW_STEPS), || game.new_view(&key, meter)));
        let view = view?;

        if let Some(starts) = &blueprint.starts {
            let reached = game.reach(&view, starts, allowance, meter)?;
            if blueprint.locals == 0
                && blueprint.sweep.is_none()
                && route != Route::Symbolic
                && let Some(space) = game.numbering(&reached, MAX_STATES, meter)?
            {
                game.space = Arc::new(space);
            }
            game.reached = Some(reached);
        }
        if key.classes == game.base {
            game.views
                .get_or_compute(key, meter, |_| {
                    meter.pay_again(price).then_some(()).ok_or(Stop::OverBudget)?;
                    Ok(game.confined(view, meter)?)
                })
                .map_err(|why| why.stop)?;
        }
        Ok(game)
    }

    /// Finds the virtual agents that stand for anyone, and for how many.
    fn weigh_agents(&mut self, constants: FamilyId, meter: &Meter) -> Result<(), Obstacle> {
        let sweep = self.blueprint.sweep.as_ref().expect("it has constants");
        let view = self.bare_view(constants);
        let mut translator = view.translator(self, meter);
        let mut valid = self.declared[constants.0].clone();
        for requirement in &sweep.requirements {
            valid = valid
                .and(&translator.truth(requirement)?, meter)?
                .without(&translator.take_fault(), meter)?;
        }
        self.note_invalid(&valid.not(), meter)?;
        let overlaps = cells::overlaps(&mut translator, &sweep.ranges, &valid)?.into_iter();
        self.weights = overlaps
            .filter(|(ranges, _)| ranges & 1 == 1)
            .map(|(ranges, size)| (ranges as i64 + 1, size))
            .collect();
        let everyone: Coalition = self.weights.iter().map(|&(agent, _)| (agent, agent)).collect();
        self.base = Classes(Some(everyone).into_iter().filter(|it| !it.is_empty()).collect());
        Ok(())
    }

    fn note_invalid(&self, values: &Diagram, meter: &Meter) -> Result<(), Stop> {
        let mut invalid = self.invalid.lock().unwrap_or_else(PoisonError::into_inner);
        *invalid = invalid.or(values, meter)?;
        Ok(())
    }

    fn valid(&self) -> Diagram {
        self.invalid.lock().unwrap_or_else(PoisonError::into_inner).not()
    }

    fn refined(&self, classes: &Classes, by: &Distinctions) -> Classes {
        let Blueprint { agents, locals, sweep, .. } = &self.blueprint;
        let prefers_singles = *locals > 0 || *agents <= VERY_FEW_AGENTS || by.ranges.len() > 2;
        if *agents <= FEW_AGENTS
            && sweep.is_none()
            && (by.reads_identity || (prefers_singles && !by.ranges.is_empty()))
        {
            return Classes((1..=*agents).map(|agent| Coalition::between(agent, agent)).collect());
        }
        classes.refined(&by.sets)
    }

    fn key(&self, classes: &Classes) -> ViewKey {
        ViewKey { classes: classes.clone(), ranges: Vec::new() }
    }

    /// The key of a view that can also translate what makes these distinctions in a family.
    fn widened(&self, mut key: ViewKey, family: FamilyId, by: &Distinctions) -> ViewKey {
        key.classes = self.refined(&key.classes, by);
        key.ranges.extend(by.ranges.iter().map(|range| (family, range.clone())));
        key
    }

    fn view(&self, key: ViewKey, meter: &Meter) -> Result<Arc<View>, Stop> {
        let build = |key: &ViewKey| {
            let view = self.new_view(key, meter).map_err(|hindrance| hindrance.stop())?;
            Ok(self.confined(view, meter)?)
        };
        self.views.get_or_compute(key, meter, build).map_err(|why| why.stop)
    }

    /// The view with only the states that play reaches, if the game has no others.
    fn confined(&self, mut view: View, meter: &Meter) -> Result<Arc<View>, Stop> {
        for (family, reached) in self.reached.iter().flatten().enumerate() {
            let reached = self.lifted(reached, &self.base, &view.key.classes, meter)?;
            view.families[family].domain.push(reached);
        }
        Ok(Arc::new(view))
    }

    /// Whether shortcuts are tried before they are needed, so that tests meet them in small games.
    pub(crate) fn is_eager(&self) -> bool {
        self.route == Route::Accelerated
    }

    /// A state of the family at which all of these hold. Its bits are 0 where they can be.
    fn witness(
        &self,
        view: &View,
        family: usize,
        all: &[&Diagram],
        meter: &Meter,
    ) -> Result<Option<Valuation>, Stop> {
        if all.iter().any(|it| it.is_false()) {
            return Ok(None);
        }
        let valid = self.valid();
        let all: Vec<_> =
            all.iter().copied().chain(&view.families[family].domain).chain([&valid]).collect();
        satisfy(&all, &mut |_| false, meter)
    }

    /// The same for one diagram that is likely to be asked about again.
    fn kept_witness(
        &self,
        view: &View,
        family: usize,
        states: &Diagram,
        meter: &Meter,
    ) -> Result<Option<Valuation>, Stop> {
        let search = || self.witness(view, family, &[states], meter);
        // In a sweep, the valid values keep changing.
        if self.blueprint.sweep.is_some() || states.size() > SMALL_DIAGRAM {
            return search();
        }
        let found =
            view.witnesses.get_or_compute((family, states.clone()), meter, |_| Ok(search()?));
        found.map_err(|why| why.stop)
    }

    /// The classes that the game and these expressions tell apart; and whether that is all, so that
    /// the agents of a class can stand in for each other.
    pub(crate) fn classes_of<'e>(
        &self,
        exprs: impl Iterator<Item = &'e crate::Expr>,
    ) -> (Classes, bool) {
        let mut distinctions = Distinctions::default();
        exprs.for_each(|expr| distinctions.add(expr));
        let is_all = self.distinctions.iter().chain([&distinctions]).all(Distinctions::are_fixed);
        (self.refined(&self.base, &distinctions), is_all)
    }
}
