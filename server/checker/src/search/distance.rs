//! A guess at how far a state is from a goal: how much its numbers would have to change.
//!
//! It only orders the search, so a poor guess costs time and never a wrong answer.

use rustc_hash::FxHashMap;

use super::territory::{State, Territory};
use crate::budget::Meter;
use crate::compiled::{Compiled, Machine};
use crate::{
    Arithmetic, Blueprint, Expr, Formula, FormulaId, Formulas, Operator, Relation, Site, Stop,
    Type, Value, with_stack,
};

/// A guess reads no more parts of a formula and its labels than this. Written out, they can be vast.
const MOST_PARTS: usize = 10_000;

pub(super) struct Compass<'a> {
    blueprint: &'a Blueprint,
    formulas: &'a Formulas,
    /// The goal is where this formula has this value.
    goal: (FormulaId, bool),
    /// For each family that has been met. Without code, all of its states are equally far.
    gauges: FxHashMap<usize, (Machine, Option<Compiled>)>,
}

impl<'a> Compass<'a> {
    pub(super) fn new(
        blueprint: &'a Blueprint,
        formulas: &'a Formulas,
        goal: FormulaId,
        value: bool,
    ) -> Compass<'a> {
        Compass { blueprint, formulas, goal: (goal, value), gauges: FxHashMap::default() }
    }

    pub(super) fn distance(
        &mut self,
        territory: &Territory<'_>,
        state: State,
        meter: &Meter,
    ) -> Result<u32, Stop> {
        let family = state.family();
        if !self.gauges.contains_key(&family) {
            let mut parts_left = MOST_PARTS;
            let gap = self.of_formula(self.goal, family, &mut parts_left);
            meter.spend(20 * gap.cost())?;
            let Blueprint { domains, agents, .. } = self.blueprint;
            let mut machine = Machine::new(domains[family].bounds(), 0, *agents, true);
            let code = machine.compile(&gap);
            self.gauges.insert(family, (machine, code));
        }
        let Some((machine, Some(code))) = self.gauges.get_mut(&family) else { return Ok(0) };
        meter.spend(machine.parameters().len() + machine.cost())?;
        machine.enter(|values| territory.write_parameters(state, values));
        Ok(machine.registers[code.value.index()].try_into().unwrap_or(u32::MAX))
    }

    /// How far a member of the family is from giving the formula this value.
    fn of_formula(
        &self,
        (formula, value): (FormulaId, bool),
        family: usize,
        parts_left: &mut usize,
    ) -> Expr {
        let lines = &self.blueprint.families[family].labels;
        let conditions: Vec<_> = match &self.formulas[formula] {
            _ if *parts_left == 0 => return number(0),
            Formula::Proposition(label) => {
                let own = lines.iter().filter(|line| line.propositions.contains(label));
                own.map(|line| line.condition.as_ref()).collect()
            }
            Formula::Selected(selection) => vec![selection.condition.as_ref()],
            _ => Vec::new(),
        };
        let size: usize = conditions.iter().flatten().map(|it| it.cost()).sum();
        *parts_left = parts_left.saturating_sub(1 + size);
        if *parts_left == 0 {
            return number(0);
        }
        let mut of =
            |part, value| with_stack(|| self.of_formula((part, value), family, parts_left));
        let conditions = conditions.into_iter().map(|condition| match condition {
            Some(condition) => of_condition(condition, value),
            None => number((!value).into()),
        });
        match &self.formulas[formula] {
            Formula::Proposition(_) => joined(!value, conditions.collect()),
            Formula::Selected(selection) if selection.family.0 != family => number(value.into()),
            Formula::Selected(selection) => {
                let gaps = selection.values.iter().enumerate().map(|(position, &it)| {
                    of_relation(&Expr::Parameter(position), Relation::Equal, &number(it), value)
                });
                joined(value, gaps.chain(conditions).collect())
            }
            Formula::Not(part) => of(*part, !value),
            Formula::And(parts) => joined(value, parts.iter().map(|&it| of(it, value)).collect()),
            Formula::Or(parts) => joined(!value, parts.iter().map(|&it| of(it, value)).collect()),
            Formula::Implies(left, right) => {
                joined(!value, vec![of(*left, !value), of(*right, value)])
            }
            Formula::Named(body) | Formula::Comply(_, body) => of(*body, value),
            _ => number(0),
        }
    }
}

fn of_condition(condition: &Expr, value: bool) -> Expr {
    let of_each = |parts: &[Expr], value| {
        parts.iter().map(|part| with_stack(|| of_condition(part, value))).collect()
    };
    let Expr::Apply { operator, operands, .. } = condition else {
        return is_not(condition, value);
    };
    match operator {
        Operator::Not => joined(true, of_each(operands, !value)),
        Operator::And => joined(value, of_each(operands, value)),
        Operator::Or => joined(!value, of_each(operands, value)),
        Operator::Compare(Type::Number, relations) => {
            let mut left = &operands[0];
            let mut gaps = Vec::new();
            for (&relation, right) in relations.iter().zip(&operands[1..]) {
                gaps.push(of_relation(left, relation, right, value));
                left = if relation == Relation::From { left } else { right };
            }
            joined(value, gaps)
        }
        _ => is_not(condition, value),
    }
}

fn of_relation(left: &Expr, relation: Relation, right: &Expr, value: bool) -> Expr {
    let difference = |from: &Expr, taken: &Expr, and: i64| {
        let operator = Operator::Arithmetic(vec![Arithmetic::Subtract, Arithmetic::Add]);
        apply(operator, vec![from.clone(), taken.clone(), number(and)])
    };
    let shortfall = match (relation, value) {
        (Relation::Equal, true) | (Relation::NotEqual, false) => {
            apply(Operator::Abs, vec![difference(left, right, 0)])
        }
        (Relation::Equal, false) | (Relation::NotEqual, true) => {
            difference(&number(1), &apply(Operator::Abs, vec![difference(left, right, 0)]), 0)
        }
        (Relation::AtMost, true) | (Relation::Greater, false) => difference(left, right, 0),
        (Relation::Less, true) | (Relation::AtLeast | Relation::From, false) => {
            difference(left, right, 1)
        }
        (Relation::AtLeast | Relation::From, true) | (Relation::Less, false) => {
            difference(right, left, 0)
        }
        (Relation::Greater, true) | (Relation::AtMost, false) => difference(right, left, 1),
    };
    apply(Operator::Max, vec![number(0), shortfall])
}

/// 0 where the condition has the value, and 1 elsewhere.
fn is_not(condition: &Expr, value: bool) -> Expr {
    apply(Operator::Choice, vec![condition.clone(), number((!value).into()), number(value.into())])
}

/// The distance to all of some goals, or else to the nearest.
fn joined(needs_all: bool, mut gaps: Vec<Expr>) -> Expr {
    match gaps.len() {
        0 => number((!needs_all).into()),
        1 => gaps.remove(0),
        count if needs_all => apply(Operator::Arithmetic(vec![Arithmetic::Add; count - 1]), gaps),
        _ => apply(Operator::Min, gaps),
    }
}

fn apply(operator: Operator, operands: Vec<Expr>) -> Expr {
    Expr::Apply { operator, operands, site: Site(0) }
}

fn number(value: i64) -> Expr {
    Expr::Constant(Value::Number(value.into()))
}
