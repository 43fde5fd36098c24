//! The members of a set of diagrams: how many they are, and the first few.

use num_bigint::BigUint;

use super::Symbolic;
use super::diagram::{Diagram, Valuation, satisfy, variable};
use super::sets::{Diagrams, read};
use crate::budget::Meter;
use crate::{FamilyId, StateId, Stop};

impl Diagrams {
    /// For an exact set. `None` for a crowd's.
    pub(crate) fn count(&self) -> Option<BigUint> {
        (!self.is_of_crowd()).then(|| self.game.count(&self.parts))
    }

    /// One member, which is the first if the set is exact and not a crowd's.
    pub(crate) fn first(&self, meter: &Meter) -> Result<Option<StateId>, Stop> {
        if !self.is_of_crowd() {
            // In a sweep, only values of the constants are ever named.
            let mut parts = self.parts.clone();
            let named = self
                .game
                .blueprint
                .family_of_constants()
                .filter(|_| self.game.blueprint.locals > 0);
            parts[..named.map_or(0, |family| family.0)].fill(self.game.order.constant(false));
            return Ok(Diagrams { parts, ..self.clone() }.members().next());
        }
        let view = self.game.view(self.game.key(&self.classes), meter)?;
        for (family, part) in self.parts.iter().enumerate() {
            // Bits that are 1 for as long as they can be put the agents in the first local states.
            let domain = view.families[family].domain.iter();
            let counters = view.families[family].counters();
            let mut is_of_counter =
                |level| counters.iter().any(|it| it.slot == self.game.order.owner(level));
            if let Some(found) =
                satisfy(&domain.chain([part]).collect::<Vec<_>>(), &mut is_of_counter, meter)?
            {
                return Ok(Some(self.game.space.state(self.game.state_at(
                    FamilyId(family),
                    &self.classes,
                    &found,
                ))));
            }
        }
        Ok(None)
    }

    /// The member of a crowd's set with the most agents in the first local states. It lies at a
    /// border that the rules make, where any other has counts that mean nothing.
    pub(crate) fn plainest(&self, meter: &Meter) -> Result<Option<StateId>, Stop> {
        let view = self.game.view(self.game.key(&self.classes), meter)?;
        for (family, part) in self.parts.iter().enumerate().filter(|_| self.is_of_crowd()) {
            let view = &view.families[family];
            let mut states = part.clone();
            let find = |states: &Diagram| {
                satisfy(
                    &view.domain.iter().chain([states]).collect::<Vec<_>>(),
                    &mut |_| true,
                    meter,
                )
            };
            let Some(mut found) = find(&states)? else { continue };
            for (place, number) in view.variables.iter().enumerate() {
                let wanted = place >= view.parameters.len();
                for level in number.levels().rev() {
                    let bit = Diagram::bit(self.game.order.levels, level);
                    let having = |value| {
                        if value { states.and(&bit, meter) } else { states.without(&bit, meter) }
                    };
                    if found.contains(level.into()) != wanted {
                        found = find(&having(wanted)?)?.unwrap_or(found);
                    }
                    states = having(found.contains(level.into()))?;
                }
            }
            return Ok(Some(self.game.space.state(self.game.state_at(
                FamilyId(family),
                &self.classes,
                &found,
            ))));
        }
        Ok(None)
    }

    /// Of an exact set that is not a crowd's, in order. Each takes a while.
    pub(crate) fn members(&self) -> impl Iterator<Item = StateId> {
        self.parts.iter().enumerate().filter(|_| !self.is_of_crowd()).flat_map(
            move |(family, part)| {
                let axes = self.game.axes(FamilyId(family), &self.classes);
                let levels: Vec<_> = axes.iter().flat_map(|(it, _)| it.levels().rev()).collect();
                let mut valuation = Valuation::with_capacity(self.game.order.levels.into());
                let mut pending = vec![(part.clone(), 0, false)];
                std::iter::from_fn(move || {
                    loop {
                        let (rest, depth, value) = pending.pop()?;
                        let decided = usize::checked_sub(depth, 1).map(|last| levels[last]);
                        let rest = decided.map_or(rest.clone(), |level| {
                            rest.restricted(&[(variable(level), value)])
                        });
                        decided.into_iter().for_each(|level| valuation.set(level.into(), value));
                        if depth == levels.len() && !rest.is_false() {
                            return Some(self.game.space.state(self.game.concrete(
                                FamilyId(family),
                                &self.classes,
                                &read(&axes, &valuation),
                            )));
                        }
                        pending.extend(
                            [true, false]
                                .into_iter()
                                .filter(|_| !rest.is_false())
                                .map(|value| (rest.clone(), depth + 1, value)),
                        );
                    }
                })
            },
        )
    }
}

impl Symbolic {
    /// How many values of each family's parameters its part holds at, in all.
    pub(super) fn count(&self, parts: &[Diagram]) -> BigUint {
        let of = |(family, part): (usize, &Diagram)| {
            let variables = self.parameter_variables(FamilyId(family));
            part.count(variables.iter().map(|it| usize::from(it.width())).sum())
        };
        parts.iter().enumerate().map(of).sum()
    }
}
