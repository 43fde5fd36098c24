//! Sets of states as diagrams.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use biodivine_lib_bdd::{BddNode, BddPointer};

use super::Symbolic;
use super::classes::{Classes, Distinctions};
use super::diagram::{Diagram, Valuation, variable};
use super::eliminate::{Conjunct, eliminate};
use super::form::{Form, Test};
use super::order::Variable;
use super::view::View;
use crate::arena::{Connective, Set};
use crate::budget::Meter;
use crate::state_space::Concrete;
use crate::{Coalition, FamilyId, PropositionId, Selection, SelectionError, StateId, Stop};

/// One diagram for each family. What they say of anything that is no state means nothing.
#[derive(Clone)]
pub(crate) struct Diagrams {
    pub game: Arc<Symbolic>,
    /// Those that a crowd's counters are for.
    pub classes: Classes,
    pub(super) parts: Vec<Diagram>,
}

impl PartialEq for Diagrams {
    fn eq(&self, other: &Diagrams) -> bool {
        self.classes == other.classes && self.parts == other.parts
    }
}

impl Eq for Diagrams {}

impl Hash for Diagrams {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.parts.hash(hasher);
    }
}

impl std::fmt::Debug for Diagrams {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Diagrams").field("classes", &self.classes).finish_non_exhaustive()
    }
}

impl Symbolic {
    pub(super) fn set(self: &Arc<Self>, classes: &Classes, parts: Vec<Diagram>) -> Diagrams {
        let reads_counters = self.blueprint.locals > 0 && !parts.iter().all(Diagram::is_constant);
        Diagrams {
            game: self.clone(),
            classes: if reads_counters { classes } else { &self.base }.clone(),
            parts,
        }
    }

    pub(crate) fn nothing(self: &Arc<Self>) -> Diagrams {
        self.set(&self.base, vec![self.order.constant(false); self.declared.len()])
    }

    pub(crate) fn labelled(
        self: &Arc<Self>,
        proposition: PropositionId,
        meter: &Meter,
    ) -> Result<Diagrams, Stop> {
        let view = self.view(self.key(&self.base), meter)?;
        let parts = view.families.iter().map(|family| {
            let mut lines = family
                .labels
                .iter()
                .filter(|(propositions, _)| propositions.contains(&proposition));
            lines.try_fold(self.order.constant(false), |any, (_, holds)| any.or(holds, meter))
        });
        Ok(self.set(&self.base, parts.collect::<Result<_, _>>()?))
    }

    pub(crate) fn selected(
        self: &Arc<Self>,
        selection: &Selection,
        meter: &Meter,
    ) -> Result<Diagrams, SelectionError> {
        let view = self.view(self.key_for(selection), meter)?;
        let mut parts = vec![self.order.constant(false); self.declared.len()];
        parts[selection.family.0] = self.selected_in(&view, selection, meter)?;
        Ok(self.set(&view.key.classes, parts))
    }

    pub(super) fn key_for(&self, selection: &Selection) -> super::ViewKey {
        let mut distinctions = Distinctions::default();
        selection.condition.iter().for_each(|condition| distinctions.add(condition));
        self.widened(self.key(&self.base), selection.family, &distinctions)
    }

    pub(super) fn selected_in(
        &self,
        view: &View,
        selection: &Selection,
        meter: &Meter,
    ) -> Result<Diagram, SelectionError> {
        let Selection { family, values, condition } = selection;
        let mut translator = view.families[family.0].translator(self, meter);
        let named = self.member(*family, values);
        let holds = translator
            .only_where(&named, |it| it.allows(condition.as_ref()))
            .map_err(Stop::from)?;
        if let Some((state, condition)) =
            self.examine(view, *family, &translator.fault, meter)?.zip(condition.as_ref())
        {
            let fault = self
                .with_scope(&state, |scope| scope.truth(condition))
                .err()
                .ok_or(Stop::Overflow)?;
            return Err(SelectionError::Fault(fault, state.values));
        }
        Ok(named.and(&holds, meter)?)
    }

    /// The members of the family whose first parameters have these values.
    pub(super) fn member(&self, family: FamilyId, values: &[i64]) -> Diagram {
        let lows = self.blueprint.domains[family.0].bounds().iter().map(|bounds| bounds.0);
        let offsets =
            values.iter().zip(lows).map(|(&value, low)| i128::from(value) - i128::from(low));
        self.cube(self.parameter_variables(family).into_iter().zip(offsets))
    }

    /// The same as a set.
    pub(super) fn only(self: &Arc<Self>, family: FamilyId, values: &[i64]) -> Diagrams {
        let mut set = self.nothing();
        set.parts[family.0] = self.member(family, values);
        set
    }

    /// That each variable has its value.
    pub(super) fn cube(&self, values: impl Iterator<Item = (Variable, i128)>) -> Diagram {
        let mut bits: Vec<_> = values
            .flat_map(|(it, value)| {
                it.levels().enumerate().map(move |(bit, level)| (level, value >> bit & 1 == 1))
            })
            .collect();
        bits.sort_unstable();
        let mut nodes =
            vec![BddNode::mk_zero(self.order.levels), BddNode::mk_one(self.order.levels)];
        for (level, value) in bits.into_iter().rev() {
            let [low, high] = [!value, value].map(|is_taken| {
                if is_taken { BddPointer::from_index(nodes.len() - 1) } else { BddPointer::zero() }
            });
            nodes.push(BddNode::mk_node(variable(level), low, high));
        }
        Diagram::of_nodes(&nodes)
    }

    fn counters(&self, classes: &Classes) -> Result<Vec<Variable>, Stop> {
        let locals = self.blueprint.locals;
        let most = |class: &Coalition| {
            if self.blueprint.sweep.is_some() { self.blueprint.most_agents() } else { class.size() }
        };
        (0..classes.0.len() * locals)
            .map(|index| self.order.counter(index, most(&classes.0[index / locals])))
            .collect()
    }

    /// The same states, by the counters of finer classes.
    pub(super) fn lifted(
        &self,
        part: &Diagram,
        from: &Classes,
        to: &Classes,
        meter: &Meter,
    ) -> Result<Diagram, Stop> {
        let locals = self.blueprint.locals;
        if locals == 0 || from == to || part.is_constant() {
            return Ok(part.clone());
        }
        let [coarse, fine] = [self.counters(from)?, self.counters(to)?];
        let support = self.order.support(part);
        let mut moved = Vec::new();
        let mut all = Vec::new();
        for (index, &counter) in
            coarse.iter().enumerate().filter(|(_, it)| support.contains(&it.slot))
        {
            let inside = (0..to.0.len())
                .filter(|&class| from.0[index / locals].contains(to.0[class].ranges()[0].0));
            let parts: Vec<_> = inside.map(|class| fine[class * locals + index % locals]).collect();
            if parts != [counter] {
                let sum = parts.into_iter().try_fold(Form::of(counter.next(), 0), |sum, it| {
                    sum.plus(&Form::of(it, 0), -1)
                })?;
                all.push(Conjunct::new(sum.diagram(Test::Zero, &self.order, meter)?, &self.order));
                moved.push(counter.slot);
            }
        }
        all.push(Conjunct::new(
            part.renamed(|level| level + u16::from(moved.contains(&self.order.owner(level)))),
            &self.order,
        ));
        eliminate(all, &|slot| slot > 0 && moved.contains(&(slot - 1)), &self.order, meter)
    }

    /// Its parameters, then how many of each class are in each local state.
    pub(crate) fn coordinates(&self, state: &Concrete, classes: &Classes) -> Vec<i64> {
        let counts = classes
            .0
            .iter()
            .flat_map(|class| state.locals.iter().map(|local| local.intersection(class).size()));
        state.values.iter().copied().chain(counts).collect()
    }

    /// Each coordinate's variable, with the least value that it stands for.
    pub(super) fn axes(&self, family: FamilyId, classes: &Classes) -> Vec<(Variable, i64)> {
        let lows = self.blueprint.domains[family.0].bounds().iter().map(|bounds| bounds.0);
        let counters = self
            .counters(classes)
            .ok()
            .filter(|_| !self.blueprint.is_of_constants(family))
            .unwrap_or_default();
        self.parameter_variables(family)
            .into_iter()
            .zip(lows)
            .chain(counters.into_iter().map(|it| (it, 0)))
            .collect()
    }

    pub(super) fn valuation(&self, axes: &[(Variable, i64)], coordinates: &[i64]) -> Valuation {
        let mut valuation = Valuation::with_capacity(self.order.levels.into());
        for (&(variable, low), &value) in axes.iter().zip(coordinates) {
            valuation.extend(variable.ones(i128::from(value) - i128::from(low)));
        }
        valuation
    }

    pub(super) fn valuation_of(&self, state: &Concrete, classes: &Classes) -> Valuation {
        self.valuation(&self.axes(state.family, classes), &self.coordinates(state, classes))
    }

    /// In each class, the first agents are in the first local state, and so on.
    pub(super) fn concrete(
        &self,
        family: FamilyId,
        classes: &Classes,
        coordinates: &[i64],
    ) -> Concrete {
        let (values, counts) =
            coordinates.split_at(self.blueprint.domains[family.0].bounds().len());
        let mut locals = vec![Coalition::default(); self.blueprint.locals];
        for (class, counts) in classes.0.iter().zip(counts.chunks(locals.len().max(1))) {
            let mut left = class.clone();
            for (local, &count) in locals.iter_mut().zip(counts) {
                let taken = left.first(count);
                left = left.difference(&taken);
                *local = local.union(&taken);
            }
        }
        Concrete { family, values: values.to_vec(), locals }
    }

    pub(super) fn state_at(
        &self,
        family: FamilyId,
        classes: &Classes,
        valuation: &Valuation,
    ) -> Concrete {
        self.concrete(family, classes, &read(&self.axes(family, classes), valuation))
    }
}

pub(super) fn read(axes: &[(Variable, i64)], valuation: &Valuation) -> Vec<i64> {
    axes.iter().map(|&(variable, low)| low + variable.read(valuation) as i64).collect()
}

impl Set for Diagrams {
    fn complement(&self) -> Diagrams {
        self.game.set(&self.classes, self.parts.iter().map(Diagram::not).collect())
    }

    fn joined(
        self,
        connective: Connective,
        other: &Diagrams,
        meter: &Meter,
    ) -> Result<Diagrams, Stop> {
        self.join(connective, other, meter)
    }
}

impl Diagrams {
    pub(super) fn parts_for(&self, classes: &Classes, meter: &Meter) -> Result<Vec<Diagram>, Stop> {
        self.parts
            .iter()
            .map(|part| self.game.lifted(part, &self.classes, classes, meter))
            .collect()
    }

    pub(crate) fn is_of_crowd(&self) -> bool {
        self.game.blueprint.locals > 0 && self.game.blueprint.sweep.is_none()
    }

    pub(crate) fn join(
        &self,
        connective: Connective,
        other: &Diagrams,
        meter: &Meter,
    ) -> Result<Diagrams, Stop> {
        let classes = self.classes.refined(other.classes.0.iter());
        let mut parts = Vec::new();
        for (own, theirs) in self.parts.iter().zip(&other.parts) {
            meter.spend(10)?;
            // A part that the other settles need not be lifted.
            let is_settled = |by: &Diagram| {
                if connective == Connective::Or { by.is_true() } else { by.is_false() }
            };
            let theirs =
                if connective == Connective::AndNot { theirs.not() } else { theirs.clone() };
            parts.push(match [own, &theirs].into_iter().find(|it| is_settled(it)) {
                Some(settled) => settled.clone(),
                None => {
                    let own = self.game.lifted(own, &self.classes, &classes, meter)?;
                    let theirs = self.game.lifted(&theirs, &other.classes, &classes, meter)?;
                    if connective == Connective::Or {
                        own.or(&theirs, meter)?
                    } else {
                        own.and(&theirs, meter)?
                    }
                }
            });
        }
        Ok(self.game.set(&classes, parts))
    }

    pub(crate) fn contains(&self, state: StateId) -> bool {
        let state = self.game.space.concrete(state);
        self.parts[state.family.0].holds_at(&self.game.valuation_of(&state, &self.classes))
    }

    /// The same states, with nothing else in the diagrams, so that they can be counted and listed.
    /// A crowd's never are.
    pub(crate) fn exact(&self, meter: &Meter) -> Result<Diagrams, Stop> {
        let game = &self.game;
        let mut parts = self.parts.clone();
        for (family, part) in parts.iter_mut().enumerate().filter(|_| !self.is_of_crowd()) {
            let reached = game
                .reached
                .iter()
                .filter(|_| game.blueprint.sweep.is_none())
                .map(|reached| &reached[family]);
            *part = reached
                .chain([&game.declared[family]])
                .try_fold(part.clone(), |part, it| part.and(it, meter))?;
        }
        Ok(game.set(&self.classes, parts))
    }

    /// In a sweep: the values of the constants at which the set has a state, as members of the
    /// family of constants, and the values at which all is valid.
    pub(crate) fn constants(&self, meter: &Meter) -> Result<[Diagrams; 2], Stop> {
        let game = &self.game;
        let constants = game.blueprint.family_of_constants().expect("it is a sweep");
        let view = game.view(game.key(&self.classes), meter)?;
        let mut any = game.order.constant(false);
        for (family, part) in self.parts.iter().enumerate().take(constants.0) {
            any = any.or(&game.projected(&view, FamilyId(family), part, meter)?, meter)?;
        }
        let only = |part: Diagram| {
            let mut parts = vec![game.order.constant(false); self.parts.len()];
            parts[constants.0] = part.and(&game.declared[constants.0], meter)?;
            Ok::<_, Stop>(game.set(&game.base, parts))
        };
        Ok([only(any)?, only(game.valid())?])
    }
}
