//! Expressions compiled to straight-line code on 64-bit integers, for families with many states.
//!
//! The ranges of the parameters prove that nothing overflows. What cannot be proved is not
//! compiled, and where compiled code notes a fault, plain evaluation is asked which one it is.

mod program;
mod translate;

use std::cell::OnceCell;

pub(crate) use program::{Instruction, Lanes, Reads, Register, run, run_in_lanes};
pub(crate) use translate::Compiled;

use crate::expr::{Evaluated, Scope};
use crate::{Coalition, Expr, Number, Type, Value};
use program::{Program, Specialised};

/// Evaluates the expressions of one family, in one state after another.
pub(crate) struct Machine {
    pub program: Program,
    pub registers: Vec<i64>,
    /// For code that runs on many cases. It is empty until some does.
    pub lanes: Vec<Lanes>,
    pub specialised: Specialised,
    /// What depends on the parameters alone. It runs on entering a state.
    state_code: Vec<Instruction>,
    is_scheduled: Vec<bool>,
    compiles: bool,
    plain_parameters: OnceCell<Vec<Evaluated<Value>>>,
}

/// An expression without counts, ready for a machine.
pub(crate) struct Prepared<'a> {
    expr: &'a Expr,
    compiled: Option<Compiled>,
}

impl<'a> Prepared<'a> {
    /// For an expression that is evaluated too seldom to be worth compiling.
    pub(crate) fn plain(expr: &'a Expr) -> Prepared<'a> {
        Prepared { expr, compiled: None }
    }

    /// The budget's price for its value, beyond that of the machine.
    pub(crate) fn cost(&self) -> usize {
        if self.compiled.is_some() { 1 } else { self.expr.cost() }
    }
}

impl Machine {
    /// `bounds` has the least and the greatest value of each parameter.
    pub(crate) fn new(
        bounds: &[(i64, i64)],
        counters: usize,
        agents: i64,
        compiles: bool,
    ) -> Machine {
        Machine {
            program: Program::new(bounds, counters, agents),
            registers: vec![0; bounds.len() + counters],
            lanes: Vec::new(),
            specialised: Specialised::default(),
            state_code: Vec::new(),
            is_scheduled: Vec::new(),
            compiles,
            plain_parameters: OnceCell::new(),
        }
    }

    /// From now on, the parts of the expression that read no count are computed in each state.
    pub(crate) fn compile(&mut self, expr: &Expr) -> Option<Compiled> {
        let compiled = self.compiles.then(|| self.program.translate(expr))??;
        self.registers.resize(self.program.len(), 0);
        for instruction in self.program.new_code(&compiled.registers(), &mut self.is_scheduled) {
            match self.program.reads(instruction.result) {
                Reads::NOTHING => run(&[instruction], &mut self.registers),
                Reads::PARAMETERS => self.state_code.push(instruction),
                _ => {}
            }
        }
        Some(compiled)
    }

    pub(crate) fn prepare<'a>(&mut self, expr: &'a Expr) -> Prepared<'a> {
        Prepared { expr, compiled: self.compile(expr) }
    }

    /// The budget's price for entering a state.
    pub(crate) fn cost(&self) -> usize {
        self.state_code.len() / 2
    }

    /// Moves to the state whose parameters `write` fills in.
    #[inline]
    pub(crate) fn enter(&mut self, write: impl FnOnce(&mut [i64])) {
        write(&mut self.registers[..self.program.parameters()]);
        self.plain_parameters.take();
        run(&self.state_code, &mut self.registers);
    }

    pub(crate) fn parameters(&self) -> &[i64] {
        &self.registers[..self.program.parameters()]
    }

    /// For plain evaluation in the present state.
    pub(crate) fn scope(&self) -> Scope<'_> {
        let parameters =
            self.plain_parameters.get_or_init(|| crate::expr::parameter_values(self.parameters()));
        Scope::new(self.program.agents(), parameters)
    }

    /// The compiled value, if there is one and computing it met no fault.
    #[inline]
    fn sound(&self, prepared: &Prepared<'_>) -> Option<(i64, Compiled)> {
        let compiled = prepared.compiled.filter(|it| self.registers[it.fails.index()] == 0)?;
        Some((self.registers[compiled.value.index()], compiled))
    }

    /// Whether an optional condition holds; none does.
    #[inline]
    pub(crate) fn allows(&self, condition: Option<&Prepared<'_>>) -> Evaluated<bool> {
        let Some(condition) = condition else { return Ok(true) };
        self.sound(condition)
            .map_or_else(|| self.scope().truth(condition.expr), |(value, _)| Ok(value != 0))
    }

    /// The members of an optional set; none is everyone.
    #[inline]
    pub(crate) fn members(&self, set: Option<&Prepared<'_>>) -> Evaluated<Coalition> {
        match set.map(|set| self.value(set)).transpose()? {
            Some(Value::Agents(agents)) => Ok(agents),
            Some(_) => unreachable!("a set is expected"),
            None => Ok(Coalition::between(1, self.program.agents())),
        }
    }

    /// `None` if it has a fault, or is no whole number of 64 bits.
    #[inline]
    pub(crate) fn whole(&self, number: &Prepared<'_>) -> Option<i64> {
        match self.sound(number) {
            Some((value, Compiled { denominator: 1, .. })) => Some(value),
            _ => self.scope().number(number.expr).ok()?.as_whole()?.try_into().ok(),
        }
    }

    #[inline]
    pub(crate) fn value(&self, prepared: &Prepared<'_>) -> Evaluated<Value> {
        let Some((value, compiled)) = self.sound(prepared) else {
            return self.scope().value(prepared.expr);
        };
        Ok(match compiled.ty {
            Type::Truth => Value::Truth(value != 0),
            Type::Agents => Value::Agents(Coalition::from_bits(value as u64)),
            Type::Number if compiled.denominator == 1 => Value::Number(value.into()),
            Type::Number => {
                let fraction = Number::fraction(value.into(), compiled.denominator.into());
                Value::Number(fraction.expect("64 bits are within the limit"))
            }
        })
    }
}

impl Expr {
    /// Whole numbers between which its value lies, while each parameter is within its `bounds`.
    /// Truth values are 0 and 1. `None` if none are known.
    pub fn bounds(
        &self,
        bounds: &[(i64, i64)],
        counters: usize,
        agents: i64,
    ) -> Option<(i64, i64)> {
        let mut program = Program::new(bounds, counters, agents);
        let compiled = program.translate(Some(self).filter(|it| !it.is_beyond(bounds.len()))?)?;
        let (low, high) = program.bounds(compiled.value);
        Some((low.div_euclid(compiled.denominator), -(-high).div_euclid(compiled.denominator)))
    }

    /// The value of a condition, if it has one and no fault while each parameter is within its `bounds`.
    pub(crate) fn truth_within(&self, bounds: &[(i64, i64)], agents: i64) -> Option<bool> {
        let mut program = Program::new(bounds, 0, agents);
        let compiled = program.translate(self)?;
        program
            .known(compiled.value)
            .filter(|_| program.known(compiled.fails) == Some(0))
            .map(|value| value != 0)
    }
}

#[cfg(test)]
mod tests;
