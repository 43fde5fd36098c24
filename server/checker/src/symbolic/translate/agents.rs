//! Sets of agents, as where each cell is in them.

use super::{Made, Members, Translator};
use crate::symbolic::cells::Cell;
use crate::symbolic::classes::ends;
use crate::symbolic::diagram::Diagram;
use crate::symbolic::form::{Form, Test};
use crate::symbolic::numbers::{Obstacle, Pieces};
use crate::{CHANCE, Coalition, Expr, Operator, SetOperation, Value, with_stack};

impl Translator<'_> {
    /// Where the cell has an agent.
    pub(in crate::symbolic) fn is_inhabited(&mut self, cell: &Cell) -> Made<Diagram> {
        self.atom(|it| {
            let size = it.size(&cell.size)?;
            let one = it.arithmetic.form(Form::constant(1));
            it.arithmetic.compare(&size, Test::AtLeastZero, &one)
        })
    }

    pub(in crate::symbolic) fn has_member(&mut self, set: &Members) -> Made<Diagram> {
        let mut any = self.constant(false);
        for (cell, is_in) in self.cells.iter().zip(set).filter(|(_, is_in)| !is_in.is_false()) {
            let is_inhabited = self.is_inhabited(cell)?;
            any = self.or(&any, &self.and(is_in, &is_inhabited)?)?;
        }
        Ok(any)
    }

    fn is_between(&mut self, number: &Pieces, (low, high): (i64, i64)) -> Made<Diagram> {
        let [low, high] = [low, high].map(|end| self.arithmetic.form(Form::constant(end)));
        let from = self.arithmetic.compare(number, Test::AtLeastZero, &low)?;
        let to = self.arithmetic.compare(&high, Test::AtLeastZero, number)?;
        self.and(&from, &to)
    }

    pub(super) fn is_member(&mut self, number: &Expr, set: &Expr) -> Made<Diagram> {
        self.atom(|it| {
            let number = it.number(number)?;
            let mut any = it.constant(false);
            if let Expr::Constant(Value::Agents(set)) = set {
                for &range in set.ranges() {
                    let is_inside = it.is_between(&number, range)?;
                    any = it.or(&any, &is_inside)?;
                }
            } else {
                for (cell, is_in) in it.cells.iter().zip(it.set(set)?) {
                    let mut is_meant = it.constant(false);
                    for &range in cell.class.ranges() {
                        let is_inside = it.is_between(&number, range)?;
                        is_meant = it.or(&is_meant, &is_inside)?;
                    }
                    if cell.class.size() > 1 && !is_meant.is_false() && !is_in.is_false() {
                        return Err(Obstacle::NotLinear(None));
                    }
                    let is_inhabited = it.is_inhabited(cell)?;
                    any = it.or(&any, &it.and(&it.and(&is_meant, &is_in)?, &is_inhabited)?)?;
                }
            }
            let is_fraction = it.arithmetic.is_fraction(&number)?;
            it.and(&any, &is_fraction.not())
        })
    }

    pub(in crate::symbolic) fn fixed(&self, set: &Coalition) -> Members {
        self.cells
            .iter()
            .map(|cell| self.constant(set.contains(cell.class.ranges()[0].0)))
            .collect()
    }

    /// The members of an optional set, where an optional condition holds. No set is everyone.
    pub(in crate::symbolic) fn covered(
        &mut self,
        members: Option<&Expr>,
        condition: Option<&Expr>,
    ) -> Made<Members> {
        let applies = self.allows(condition)?;
        let members = match members.filter(|_| !applies.is_false()) {
            Some(members) => self.only_where(&applies, |it| it.set(members))?,
            None => {
                self.cells.iter().map(|cell| self.constant(!cell.class.contains(CHANCE))).collect()
            }
        };
        members.iter().map(|is_in| self.and(is_in, &applies)).collect()
    }

    pub(in crate::symbolic) fn set(&mut self, expr: &Expr) -> Made<Members> {
        self.arithmetic.meter.spend(20 + 4 * self.cells.len())?;
        match expr {
            Expr::Constant(Value::Agents(set)) => Ok(self.fixed(set)),
            Expr::Parameter(position) => {
                let local = Some(position - self.parameters.len());
                Ok(self.cells.iter().map(|cell| self.constant(cell.local == local)).collect())
            }
            Expr::Apply { operator: Operator::Range, operands, .. } => {
                self.range(operands).map_err(|it| it.within(expr))
            }
            Expr::Apply { operator: Operator::Choice, operands, .. } => {
                let mut members = self.fixed(&Coalition::default());
                for (chosen, set) in self.arms(operands, Self::set)? {
                    for (member, is_in) in members.iter_mut().zip(&set) {
                        *member = self.or(member, &self.and(&chosen, is_in)?)?;
                    }
                }
                Ok(members)
            }
            Expr::Apply { operator: Operator::Sets(steps), operands, .. } => {
                let mut members = with_stack(|| self.set(&operands[0]))?;
                for (step, operand) in steps.iter().zip(&operands[1..]) {
                    for (member, is_in) in members.iter_mut().zip(with_stack(|| self.set(operand))?)
                    {
                        *member = match step {
                            SetOperation::Union => self.or(member, &is_in)?,
                            SetOperation::Intersection => self.and(member, &is_in)?,
                            SetOperation::Difference => self.and(member, &is_in.not())?,
                        };
                    }
                }
                Ok(members)
            }
            _ => unreachable!("a set is expected"),
        }
    }

    pub(super) fn range(&mut self, operands: &[Expr]) -> Made<Members> {
        let known = self.ranges.iter().position(|range| *range == ends(operands));
        self.atom(|it| {
            let [first, last] =
                [it.number(&operands[0])?, it.number(&operands[operands.len() - 1])?];
            let is_inhabited = it.arithmetic.compare(&last, Test::AtLeastZero, &first)?;
            for end in [&first, &last] {
                let is_fraction = it.arithmetic.is_fraction(end)?;
                let is_agent = it.is_between(end, (1, it.agents))?;
                it.fails_if(&it.or(&is_fraction, &it.and(&is_inhabited, &is_agent.not())?)?)?;
            }
            let mut members = Vec::new();
            for cell in it.cells {
                let agent = it.arithmetic.form(Form::constant(cell.class.ranges()[0].0));
                members.push(match known {
                    Some(range) => it.constant(cell.ranges >> range & 1 == 1),
                    None if it.fault.is_true() => it.constant(false),
                    None if cell.class.size() > 1 => return Err(Obstacle::NotLinear(None)),
                    None => {
                        let from = it.arithmetic.compare(&agent, Test::AtLeastZero, &first)?;
                        let to = it.arithmetic.compare(&last, Test::AtLeastZero, &agent)?;
                        it.and(&from, &to)?
                    }
                });
            }
            Ok(members)
        })
    }
}
