//! The game in diagrams, for one way of putting the agents in classes.
//!
//! A crowd has a counter for each class and local state. Each question uses the fewest classes
//! that it can, since each costs time.

mod agents;
mod next_values;

use std::collections::BTreeMap;

use self::next_values::NextValues;
use super::cells::Cell;
use super::classes::Classes;
use super::diagram::{Diagram, Valuation};
use super::form::{Form, Test};
use super::numbers::{Arithmetic, Obstacle};
use super::order::Variable;
use super::translate::{Members, Translator};
use super::{Hindrance, Symbolic};
use crate::budget::Meter;
use crate::memo::Memo;
use crate::{ActionId, Expr, FamilyId, Operator, PropositionId, Relation, Rule, Site, Type};

/// A family has up to so many ranges of agents whose ends vary, unless the agents are few.
const MAX_RANGES: usize = 6;

/// Endless edits would otherwise leave endless witnesses behind.
const MAX_WITNESSES: usize = 64;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct ViewKey {
    pub classes: Classes,
    /// The varying ranges beyond the game's own, each with its family.
    pub ranges: Vec<(FamilyId, [Expr; 2])>,
}

pub(super) struct View {
    pub key: ViewKey,
    pub families: Vec<FamilyView>,
    /// A state of a family that is in a diagram, if there is one.
    pub witnesses: Memo<(usize, Diagram), Option<Valuation>>,
}

#[derive(Default)]
pub(super) struct FamilyView {
    /// The parameters, then the counters class by class.
    pub variables: Vec<Variable>,
    pub parameters: Vec<Form>,
    pub counts: Vec<Form>,
    pub cells: Vec<Cell>,
    pub ranges: Vec<[Expr; 2]>,
    /// The states are where all these hold. Sets are not kept within them, since sums that never
    /// change would make every diagram wider.
    pub domain: Vec<Diagram>,
    pub labels: Vec<(Vec<PropositionId>, Diagram)>,
    /// For each cell, where it is offered each action.
    pub offered: Vec<BTreeMap<ActionId, Diagram>>,
    /// Each count's action and variable, and whom it counts.
    pub counted: Vec<(ActionId, Variable, Members)>,
    pub exits: Vec<Exit>,
    /// For each `become` line, whom it covers if they play one of its actions.
    pub changes: Vec<Members>,
    /// Each is where, by the state and the counts, something goes wrong.
    pub hazards: Vec<Diagram>,
}

/// One rule.
pub(super) struct Exit {
    pub fires: Diagram,
    pub family: FamilyId,
    /// For each parameter of the target, its next value; `None` where it stays as it is. Among
    /// small variables, it may read the next values of those before it.
    pub indices: Vec<Option<Diagram>>,
}

impl FamilyView {
    pub(super) fn translator<'a>(&'a self, game: &'a Symbolic, meter: &'a Meter) -> Translator<'a> {
        Translator {
            arithmetic: Arithmetic::new(&game.order, meter),
            parameters: &self.parameters,
            next_values: &[],
            counts: &self.counts,
            count_faults: &[],
            cells: &self.cells,
            ranges: &self.ranges,
            agents: game.blueprint.agents,
            fault: game.order.constant(false),
        }
    }

    pub(super) fn counters(&self) -> &[Variable] {
        &self.variables[self.parameters.len()..]
    }
}

impl Symbolic {
    pub(super) fn parameter_variables(&self, family: FamilyId) -> Vec<Variable> {
        let bounds = self.blueprint.domains[family.0].bounds().iter().enumerate();
        bounds.map(|(position, &bounds)| self.order.parameter(position, bounds)).collect()
    }

    /// With its parameters, and no agents yet.
    pub(super) fn bare_view(&self, family: FamilyId) -> FamilyView {
        let variables = self.parameter_variables(family);
        let lows = self.blueprint.domains[family.0].bounds().iter().map(|bounds| bounds.0);
        let parameters =
            variables.iter().zip(lows).map(|(&variable, low)| Form::of(variable, low)).collect();
        FamilyView { variables, parameters, ..FamilyView::default() }
    }

    /// Where the parameters are in their ranges, and where one of those ranges has a fault.
    pub(super) fn declared(
        &self,
        family: FamilyId,
        meter: &Meter,
    ) -> Result<[Diagram; 2], Obstacle> {
        let view = self.bare_view(family);
        let mut translator = view.translator(self, meter);
        let domain = &self.blueprint.domains[family.0];
        let mut declared = self.order.constant(true);
        for (position, parameter) in domain.parameters().iter().enumerate() {
            let variable = view.variables[position];
            let fits = Form::fits(variable, &self.order, meter)?;
            let test =
                between(Expr::Parameter(position), parameter.low.clone(), parameter.high.clone());
            // Both ends are evaluated, whatever the value.
            translator.only_where(&declared, |it| {
                it.compare(&parameter.low, Test::Zero, &parameter.high)
            })?;
            let is_inside = translator.only_where(&declared, |it| it.truth(&test))?;
            declared = declared.and(&fits.and(&is_inside, meter)?, meter)?;
        }
        Ok([declared, translator.fault])
    }

    pub(super) fn new_view(&self, key: &ViewKey, meter: &Meter) -> Result<View, Hindrance> {
        let family = |family| {
            let mut rule = None;
            self.family_view(FamilyId(family), key, &mut rule, meter)
                .map_err(|obstacle| Hindrance::of(obstacle, FamilyId(family), rule))
        };
        Ok(View {
            key: key.clone(),
            witnesses: Memo::with_capacity(MAX_WITNESSES),
            families: (0..self.blueprint.families.len()).map(family).collect::<Result<_, _>>()?,
        })
    }

    /// After a failure, `rule_at_hand` is the rule that was being translated, if any was.
    fn family_view(
        &self,
        id: FamilyId,
        key: &ViewKey,
        rule_at_hand: &mut Option<usize>,
        meter: &Meter,
    ) -> Result<FamilyView, Obstacle> {
        let mut view = self.bare_view(id);
        view.domain.push(self.declared[id.0].clone());
        if self.blueprint.is_of_constants(id) {
            return Ok(view);
        }
        self.add_cells(&mut view, id, key, meter)?;
        let family = &self.blueprint.families[id.0];
        let mut hazards = Vec::new();

        let mut translator = view.translator(self, meter);
        let mut labels = Vec::new();
        for label in &family.labels {
            labels.push((label.propositions.clone(), translator.allows(label.condition.as_ref())?));
        }
        let mut offered = vec![BTreeMap::<_, Diagram>::new(); view.cells.len()];
        for offer in &family.offers {
            let members = translator.covered(offer.members.as_ref(), offer.condition.as_ref())?;
            for (menu, is_in) in
                offered.iter_mut().zip(&members).filter(|(_, is_in)| !is_in.is_false())
            {
                for &action in &offer.actions {
                    let known = menu.entry(action).or_insert_with(|| self.order.constant(false));
                    *known = known.or(is_in, meter)?;
                }
            }
        }
        hazards.push(translator.take_fault());
        let mut counted = Vec::new();
        let mut count_faults = Vec::new();
        for (index, counter) in family.counters.iter().enumerate() {
            let members = translator.covered(counter.of.as_ref(), None)?;
            count_faults.push(translator.take_fault());
            let may_play = |cell: &usize| {
                !members[*cell].is_false() && offered[*cell].contains_key(&counter.action)
            };
            let mut classes: Vec<_> = (0..view.cells.len())
                .filter(may_play)
                .map(|cell| (&view.cells[cell].class, view.cells[cell].most))
                .collect();
            classes.dedup();
            let most =
                classes.iter().map(|class| class.1).sum::<i64>().min(self.blueprint.most_agents());
            counted.push((counter.action, self.order.count(index, most)?, members));
        }
        view.counts = counted.iter().map(|(_, variable, _)| Form::of(*variable, 0)).collect();

        let mut translator = view.translator(self, meter);
        translator.count_faults = &count_faults;
        let mut exits = Vec::new();
        let mut reached = self.order.constant(true);
        let looping = [Rule::default()];
        for (number, rule) in
            if family.rules.is_empty() { &looping[..] } else { &family.rules }.iter().enumerate()
        {
            *rule_at_hand = Some(number);
            let holds = translator.only_where(&reached, |it| {
                it.allows(rule.guard.as_ref().filter(|_| !reached.is_false()))
            })?;
            let fault = translator.take_fault();
            // A profile that meets a fault gets to no rule, and is no gap either.
            reached = reached.without(&fault, meter)?;
            hazards.push(fault);
            exits.push(self.exit(
                id,
                rule,
                reached.and(&holds, meter)?,
                &mut translator,
                &mut hazards,
            )?);
            reached = reached.without(&holds, meter)?;
        }
        hazards.push(reached);
        *rule_at_hand = None;
        let mut changes = Vec::new();
        for change in self.blueprint.changes_in(id) {
            changes.push(translator.covered(change.members.as_ref(), change.condition.as_ref())?);
            hazards.push(translator.take_fault());
        }
        hazards.retain(|hazard| !hazard.is_false());
        Ok(FamilyView { labels, offered, counted, exits, changes, hazards, ..view })
    }

    fn exit(
        &self,
        own: FamilyId,
        rule: &Rule,
        fires: Diagram,
        translator: &mut Translator<'_>,
        hazards: &mut Vec<Diagram>,
    ) -> Result<Exit, Obstacle> {
        let meter = translator.arithmetic.meter;
        let Some(target) = rule.target.as_ref().filter(|_| !fires.is_false()) else {
            return Ok(Exit {
                fires,
                family: own,
                indices: vec![None; translator.parameters.len()],
            });
        };
        let domain = &self.blueprint.domains[target.family.0];
        let variables = self.parameter_variables(target.family);
        let next_form = |(it, ends): (&Variable, &(i64, i64))| Form::of(it.next(), ends.0);
        let nexts: Vec<_> = variables.iter().zip(domain.bounds()).map(next_form).collect();
        let arity = translator.parameters.len();
        let mut next_values = NextValues::default();
        let mut indices = Vec::new();
        for (position, index) in target.indices.iter().enumerate() {
            let [low, high] =
                [&domain.parameters()[position].low, &domain.parameters()[position].high]
                    .map(|end| substituted(end, &target.indices));
            let is_inside = translator.truth(&between(index.clone(), low, high))?;
            let bounds = domain.bounds()[position];
            let is_kept = unwrapped(index) == &Expr::Parameter(position)
                && self.blueprint.domains[own.0].bounds()[position] == bounds;
            if is_kept {
                indices.push(None);
            } else {
                let shorter = self
                    .order
                    .is_narrow
                    .then(|| next_values.shorten(unwrapped(index), arity + position))
                    .flatten();
                let next = Expr::Parameter(arity + position);
                let relation =
                    |value| {
                        // Its faults have been met above.
                        let arithmetic = Arithmetic::new(&self.order, meter);
                        let fault = self.order.constant(false);
                        Translator { arithmetic, next_values: &nexts, fault, ..*translator }
                            .compare(value, Test::Zero, &next)
                    };
                indices.push(Some(match shorter.as_ref().map(relation) {
                    // A factor with a few values may have become a variable with too many.
                    None | Some(Err(Obstacle::NotLinear(_))) => relation(index)?,
                    Some(relation) => relation?,
                }));
            }
            // A value that is kept is in range already, unless its range moves.
            let is_safe = is_kept && domain.is_box() && self.blueprint.domains[own.0].is_box();
            let goes_wrong = translator.take_fault().or(&is_inside.not(), meter)?;
            hazards.push(if is_safe {
                self.order.constant(false)
            } else {
                goes_wrong.and(&fires, meter)?
            });
        }
        Ok(Exit { fires, family: target.family, indices })
    }
}

pub(super) fn between(value: Expr, low: Expr, high: Expr) -> Expr {
    let operator = Operator::Compare(Type::Number, vec![Relation::From, Relation::AtMost]);
    Expr::Apply { operator, operands: vec![value, low, high], site: Site(0) }
}

fn unwrapped(index: &Expr) -> &Expr {
    match index {
        Expr::Apply { operator: Operator::Whole, operands, .. } => &operands[0],
        _ => index,
    }
}

/// With these values for its parameters.
fn substituted(expr: &Expr, parameters: &[Expr]) -> Expr {
    match expr {
        Expr::Parameter(position) => parameters[*position].clone(),
        Expr::Apply { operator, operands, site } => Expr::Apply {
            operator: operator.clone(),
            operands: operands.iter().map(|it| substituted(it, parameters)).collect(),
            site: *site,
        },
        _ => expr.clone(),
    }
}
