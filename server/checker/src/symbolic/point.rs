//! One step from one state: which moves lead where, as diagrams over the choices alone.

use std::collections::BTreeMap;
use std::sync::Arc;

use biodivine_lib_bdd::BddVariable;

use super::Symbolic;
use super::classes::Classes;
use super::diagram::{Diagram, satisfy};
use super::eliminate::Conjunct;
use super::menus::Setting;
use super::plan::{Given, Group, Plan, Purpose};
use super::sets::Diagrams;
use super::view::View;
use crate::budget::Meter;
use crate::state_space::Concrete;
use crate::{ActionId, Coalition, Context, Move, Ranges, StateId, Stop, Transition};

/// Of a step's successors, no more than so many are found.
pub(super) const MAX_TARGETS: usize = 13;

/// So many moves in which all play alike are tried before any other.
const UNANIMOUS_MOVES: usize = 6;

pub(super) struct Point<'a> {
    game: &'a Arc<Symbolic>,
    state: Concrete,
    view: Arc<View>,
    pub plan: Plan,
    bits: Vec<(BddVariable, bool)>,
    /// For each cell.
    agents: Vec<Coalition>,
    meter: &'a Meter,
}

impl<'a> Point<'a> {
    /// It can be asked about sets of these `classes`. `others` are as in a [`Purpose`].
    pub(super) fn new(
        game: &'a Arc<Symbolic>,
        state: &Concrete,
        setting: &Setting,
        classes: &Classes,
        others: &[Diagram],
        meter: &'a Meter,
    ) -> Result<Point<'a>, Stop> {
        let view = game.view_for(setting, classes, meter)?;
        let family = &view.families[state.family.0];
        let valuation = game.valuation_of(state, &view.key.classes);
        let bits: Vec<_> =
            family.variables.iter().flat_map(|it| it.literals(it.read(&valuation))).collect();
        let ranges = family.ranges.iter().map(|ends| {
            let end = |end| {
                game.with_scope(state, |scope| scope.number(end))
                    .ok()
                    .and_then(|it| i64::try_from(it.floor().parts().0).ok())
            };
            end(&ends[0])
                .zip(end(&ends[1]))
                .map(|(first, last)| {
                    Coalition::between(first.max(1), last.min(game.blueprint.agents))
                })
                .unwrap_or_default()
        });
        let ranges: Vec<_> = ranges.collect();
        let agents = family.cells.iter().map(|cell| {
            let agents = cell
                .local
                .map_or(cell.class.clone(), |local| cell.class.intersection(&state.locals[local]));
            let narrow = |agents: Coalition, (bit, range)| {
                if cell.ranges >> bit & 1 == 1 {
                    agents.intersection(range)
                } else {
                    agents.difference(range)
                }
            };
            ranges.iter().enumerate().fold(agents, narrow)
        });
        let mut agents: Vec<Coalition> = agents.collect();
        // A class in several stretches has a cell for each, and here the first stands for them all.
        for cell in (1..agents.len()).rev() {
            if agents[..cell].contains(&agents[cell]) {
                agents[cell] = Coalition::default();
            }
        }
        let (choosing, _) = game.choosing(&view, state.family, setting, meter)?;
        let given = Given::State(bits.clone(), agents.iter().map(Coalition::size).collect());
        let plan = game.plan(
            &view,
            state.family,
            &Purpose { choosing: &choosing, given: &given, is_wanted: &|_, _| true, others },
            meter,
        )?;
        Ok(Point { game, state: state.clone(), view, plan, bits, agents, meter })
    }

    fn side(&self, is_mover: bool) -> impl Iterator<Item = &Group> {
        self.plan.groups.iter().filter(move |group| {
            group.is_mover == is_mover && !self.agents[group.cells[0]].is_empty()
        })
    }

    /// The choices that lead into the set.
    pub(super) fn leading_into(&self, set: &Diagrams) -> Result<Diagram, Stop> {
        let parts = set.parts_for(self.classes(), self.meter)?;
        let order = &self.game.order;
        let mut any = order.constant(false);
        for branch in &self.plan.branches {
            let is_kept = |(bit, _): &&(BddVariable, bool)| {
                branch.changes.iter().all(|(slot, _)| *slot != order.owner(bit.to_index() as u16))
            };
            let kept: Vec<_> = self.bits.iter().filter(is_kept).copied().collect();
            any = any.or(
                &self.game.leads_to(
                    branch,
                    &parts[branch.family.0].restricted(&kept),
                    &[],
                    self.meter,
                )?,
                self.meter,
            )?;
        }
        Ok(any)
    }

    /// The choices of the other side for which some legal move of this one is among `choices`.
    pub(super) fn for_some(&self, is_mover: bool, choices: &Diagram) -> Result<Diagram, Stop> {
        let side: Vec<_> =
            self.plan.groups.iter().filter(|group| group.is_mover == is_mover).collect();
        self.game.for_some_move(
            vec![Conjunct::new(choices.clone(), &self.game.order)],
            &side,
            &[],
            self.meter,
        )
    }

    /// What is left of the choices once this side has made its move.
    pub(super) fn after(&self, is_mover: bool, play: &Move, choices: &Diagram) -> Diagram {
        let mut bits = Vec::new();
        for group in self.side(is_mover) {
            for (variable, actions) in
                group.options.iter().filter_map(|option| Some((option.variable?, &option.actions)))
            {
                let players = play.0.iter().filter(|(action, _)| actions.contains(action));
                bits.extend(
                    variable.literals(
                        players
                            .map(|(_, agents)| {
                                agents.intersection(&self.agents[group.cells[0]]).size()
                            })
                            .sum::<i64>()
                            .into(),
                    ),
                );
            }
        }
        choices.restricted(&bits)
    }

    /// The actions that someone on this side may play.
    pub(super) fn actions(&self, is_mover: bool) -> Vec<ActionId> {
        let mut actions: Vec<_> = self
            .side(is_mover)
            .flat_map(|group| &group.options)
            .flat_map(|option| &option.actions)
            .flatten()
            .copied()
            .collect();
        actions.sort_unstable();
        actions.dedup();
        actions
    }

    /// The move in which each plays the action that `wanted` gives them, if they may.
    pub(super) fn alike(
        &self,
        is_mover: bool,
        wanted: impl Fn(&Coalition) -> Option<ActionId>,
    ) -> Move {
        gathered(self.side(is_mover).map(|group| {
            let agents = &self.agents[group.cells[0]];
            let mut legal = group.options.iter().flat_map(|option| &option.actions).copied();
            let first = legal.clone().next().flatten();
            (legal.find(|action| *action == wanted(agents)).unwrap_or(first), agents.clone())
        }))
    }

    /// A move of the coalition with which every reply makes one of these profiles.
    pub(super) fn move_into(&self, profiles: &Diagram) -> Result<Option<Move>, Stop> {
        self.some_move(true, &self.for_some(false, &profiles.not())?.not())
    }

    /// A legal move of this side among the choices, which must read no others. It is split among
    /// actions only if need be.
    pub(super) fn some_move(
        &self,
        is_mover: bool,
        choices: &Diagram,
    ) -> Result<Option<Move>, Stop> {
        let unanimous = self
            .actions(is_mover)
            .into_iter()
            .take(UNANIMOUS_MOVES)
            .map(|action| self.alike(is_mover, |_| Some(action)));
        if let Some(simplest) = unanimous
            .filter(|play| self.after(is_mover, play, choices).is_true())
            .min_by_key(|play| play.0.len())
        {
            return Ok(Some(simplest));
        }
        let all: Vec<_> =
            self.side(is_mover).map(|group| &group.legal.diagram).chain([choices]).collect();
        let Some(found) = satisfy(&all, &mut |_| false, self.meter)? else { return Ok(None) };
        let mut parts = Vec::new();
        for group in self.side(is_mover) {
            let mut left = self.agents[group.cells[0]].clone();
            for option in group.options.iter().rev() {
                let taken =
                    left.first(option.variable.map_or(i64::MAX, |it| it.read(&found) as i64));
                left = left.difference(&taken);
                parts.push((option.actions[0], taken));
            }
        }
        Ok(Some(gathered(parts.into_iter())))
    }

    /// The rule that fires, and the next state.
    pub(super) fn outcome(&self, moves: [&Move; 2]) -> Result<(usize, Concrete), Stop> {
        let layout = self.game.layout_at(&self.state, self.meter)?.map_err(|_| Stop::Overflow)?;
        self.game
            .outcome(&self.state, &layout, &Move([&moves[0].0[..], &moves[1].0].concat()))
            .map_err(|_| Stop::Overflow)
    }

    /// The choices that lead to a state which no set of these classes tells from this one.
    pub(super) fn leading_to(&self, state: &Concrete, classes: &Classes) -> Result<Diagram, Stop> {
        let valuation = self.game.valuation_of(state, classes);
        let variables = self.game.axes(state.family, classes).into_iter();
        let mut parts = vec![self.game.order.constant(false); self.view.families.len()];
        parts[state.family.0] = self.game.cube(variables.map(|(it, _)| (it, it.read(&valuation))));
        self.leading_into(&self.game.set(classes, parts))
    }

    pub(super) fn classes(&self) -> &Classes {
        &self.view.key.classes
    }

    /// What can come of the movers' move: all of it, or else [`MAX_TARGETS`] successors and one for
    /// each rule that those leave out.
    pub(super) fn transitions(&self, play: &Move) -> Result<Vec<Transition>, Stop> {
        let mut targets = BTreeMap::<usize, Vec<_>>::new();
        let mut found = 0;
        for branch in &self.plan.branches {
            let mut left = self.after(true, play, &branch.fires.diagram);
            while (found < MAX_TARGETS || !targets.contains_key(&branch.rule))
                && let Some(reply) = self.some_move(false, &left)?
            {
                let (rule, next) = self.outcome([play, &reply])?;
                left = left.without(
                    &self.after(true, play, &self.leading_to(&next, self.classes())?),
                    self.meter,
                )?;
                let next = self.game.space.state(next).index() as i64;
                found += usize::from(targets.values().flatten().all(|&(known, _)| known != next));
                targets.entry(rule).or_default().push((next, next));
            }
        }
        Ok(targets
            .into_iter()
            .map(|(rule, targets)| Transition { rule, targets: Ranges::from_iter(targets) })
            .collect())
    }
}

fn gathered(parts: impl Iterator<Item = (Option<ActionId>, Coalition)>) -> Move {
    let mut playing = BTreeMap::<_, Coalition>::new();
    for (action, agents) in parts.filter(|(_, agents)| !agents.is_empty()) {
        let known = playing.entry(action).or_default();
        *known = known.union(&agents);
    }
    let mut parts: Vec<_> = playing.into_iter().collect();
    parts.sort_unstable_by(|a, b| a.1.cmp(&b.1));
    Move(parts)
}

impl Symbolic {
    /// Where the state can go, or some of that.
    pub(crate) fn transitions(
        self: &Arc<Self>,
        state: StateId,
        meter: &Meter,
    ) -> Result<Vec<Transition>, Stop> {
        Point::new(self, &self.space.concrete(state), &Setting::default(), &self.base, &[], meter)?
            .transitions(&Move::default())
    }

    /// Which rules lead to which of the targets, or to states that the game does not tell from them.
    pub(crate) fn transitions_to(
        self: &Arc<Self>,
        state: StateId,
        targets: &[StateId],
        context: &Context,
        meter: &Meter,
    ) -> Result<Vec<Transition>, Stop> {
        let point = Point::new(
            self,
            &self.space.concrete(state),
            &Setting::under(context),
            &self.base,
            &[],
            meter,
        )?;
        let mut found = BTreeMap::<usize, Vec<_>>::new();
        for &target in targets {
            let leads_there = point.leading_to(&self.space.concrete(target), &self.base)?;
            for branch in &point.plan.branches {
                if point
                    .some_move(false, &leads_there.and(&branch.fires.diagram, meter)?)?
                    .is_some()
                {
                    found
                        .entry(branch.rule)
                        .or_default()
                        .push((target.index() as i64, target.index() as i64));
                }
            }
        }
        Ok(found
            .into_iter()
            .map(|(rule, targets)| Transition { rule, targets: Ranges::from_iter(targets) })
            .collect())
    }

    /// For each rule that can fire, a move of all the agents under which it does.
    pub(crate) fn examples(
        self: &Arc<Self>,
        state: StateId,
        meter: &Meter,
    ) -> Result<Vec<Move>, Stop> {
        let point = Point::new(
            self,
            &self.space.concrete(state),
            &Setting::default(),
            &self.base,
            &[],
            meter,
        )?;
        point
            .plan
            .branches
            .iter()
            .filter_map(|branch| point.some_move(false, &branch.fires.diagram).transpose())
            .collect()
    }
}
