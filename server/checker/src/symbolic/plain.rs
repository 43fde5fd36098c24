//! One state of a game that is not listed, by plain evaluation.

use super::Symbolic;
use crate::budget::Meter;
use crate::expr::{Evaluated, Scope, parameter_values};
use crate::shape::{Layout, LayoutTemplate};
use crate::state_space::Concrete;
use crate::{ActionId, Ban, Coalition, FlawKind, Move, Place, PropositionId, Stop, Value};

impl Symbolic {
    pub(crate) fn with_scope<T>(&self, state: &Concrete, work: impl FnOnce(Scope<'_>) -> T) -> T {
        let mut values = parameter_values(&state.values);
        values.extend(state.locals.iter().map(|agents| Ok(Value::Agents(agents.clone()))));
        work(Scope::new(self.blueprint.agents, &values))
    }

    pub(crate) fn labels_at(&self, state: &Concrete) -> Evaluated<Vec<PropositionId>> {
        let mut holding = Vec::new();
        for label in &self.blueprint.families[state.family.0].labels {
            if self.with_scope(state, |scope| scope.allows(label.condition.as_ref()))? {
                holding.extend(&label.propositions);
            }
        }
        holding.sort_unstable();
        holding.dedup();
        Ok(holding)
    }

    /// The inner error is a fault in an `actions` line.
    pub(crate) fn layout_at(
        &self,
        state: &Concrete,
        meter: &Meter,
    ) -> Result<Evaluated<Layout>, Stop> {
        let family = &self.blueprint.families[state.family.0];
        let template = LayoutTemplate {
            offers: family.offers.clone(),
            counters: family.counters.clone(),
            holes: 0,
        };
        self.with_scope(state, |scope| Layout::new(&template, scope, meter))
    }

    /// Whether the ban is at the state, whatever its condition says.
    pub(super) fn is_placed(&self, ban: &Ban, state: &Concrete) -> bool {
        let is_here = |place: &Place| match *place {
            Place::Family(family) => family == state.family,
            Place::State(other) => {
                self.space.family_of(other) == state.family
                    && self.space.parameters(other) == state.values
            }
        };
        self.can_apply(ban, state.family) && (ban.at.is_empty() || ban.at.iter().any(is_here))
    }

    /// Whom the ban binds at the state.
    pub(super) fn bound_at(&self, ban: &Ban, state: &Concrete) -> Evaluated<Coalition> {
        self.with_scope(state, |scope| {
            match self.is_placed(ban, state) && scope.allows(ban.condition.as_ref())? {
                true => scope.members(ban.members.as_ref()),
                false => Ok(Coalition::default()),
            }
        })
    }

    /// For bans without a fault.
    pub(crate) fn forbidden_at(
        &self,
        bans: &[Ban],
        state: &Concrete,
    ) -> Vec<(ActionId, Coalition)> {
        let each = bans.iter().map(|ban| (ban, self.bound_at(ban, state).unwrap_or_default()));
        each.flat_map(|(ban, bound)| ban.actions.iter().map(move |&action| (action, bound.clone())))
            .collect()
    }

    /// The rule that fires under a move of everyone, and the next state.
    pub(crate) fn outcome(
        &self,
        state: &Concrete,
        layout: &Layout,
        everyone: &Move,
    ) -> Result<(usize, Concrete), FlawKind> {
        let profile = everyone.profile(layout);
        let counts: Vec<_> = layout.counts(&profile).collect();
        self.with_scope(state, |scope| {
            let scope = Scope { counts: &counts, ..scope };
            let (rule, next) = self.fire(state, scope)?;
            let locals = self
                .changed_locals(state, everyone, scope)
                .map_err(|fault| FlawKind::Fault(*fault))?;
            Ok((rule, Concrete { locals, ..next }))
        })
    }

    fn fire(&self, state: &Concrete, scope: Scope<'_>) -> Result<(usize, Concrete), FlawKind> {
        let faulty = |fault: Box<crate::Fault>| FlawKind::Fault(*fault);
        let rules = &self.blueprint.families[state.family.0].rules;
        for (rule, definition) in rules.iter().enumerate() {
            if !scope.allows(definition.guard.as_ref()).map_err(faulty)? {
                continue;
            }
            let Some(target) = &definition.target else { return Ok((rule, state.clone())) };
            let indices = target
                .indices
                .iter()
                .map(|index| scope.number(index))
                .collect::<Evaluated<Vec<_>>>()
                .map_err(faulty)?;
            if self.blueprint.domains[target.family.0].first_out_of_range(&indices).is_some() {
                return Err(FlawKind::NoSuchState { rule, indices });
            }
            let values = indices
                .iter()
                .filter_map(|index| index.as_whole())
                .map(|index| index as i64)
                .collect();
            return Ok((rule, Concrete { family: target.family, values, locals: Vec::new() }));
        }
        if rules.is_empty() { Ok((0, state.clone())) } else { Err(FlawKind::NoRule) }
    }

    /// The members of each `become` line that names some.
    pub(crate) fn covered_by_changes(&self, state: &Concrete) -> Vec<Coalition> {
        let members = self
            .blueprint
            .changes_in(state.family)
            .iter()
            .filter_map(|change| change.members.as_ref());
        self.with_scope(state, |scope| {
            members.filter_map(|members| scope.members(Some(members)).ok()).collect()
        })
    }

    fn changed_locals(
        &self,
        state: &Concrete,
        everyone: &Move,
        scope: Scope<'_>,
    ) -> Evaluated<Vec<Coalition>> {
        let mut locals = state.locals.clone();
        let mut covered = Coalition::default();
        for change in self.blueprint.changes_in(state.family) {
            if scope.allows(change.condition.as_ref())? {
                let players = everyone.0.iter().filter(|(action, _)| change.follows(*action));
                let players: Coalition =
                    players.flat_map(|(_, agents)| agents.ranges()).copied().collect();
                let moving = scope
                    .members(change.members.as_ref())?
                    .intersection(&players)
                    .difference(&covered);
                locals.iter_mut().for_each(|local| *local = local.difference(&moving));
                locals[change.local] = locals[change.local].union(&moving);
                covered = covered.union(&moving);
            }
        }
        Ok(locals)
    }
}
