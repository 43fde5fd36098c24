//! With few profiles, a state's successors are simply listed, by compiled code.
//!
//! Profiles that no rule can tell apart in any state form one *class*, and a state has one
//! successor for each class. A guard or an index that reads few of the counts is evaluated once for
//! each of their values, a *case*, and not once for each class.

mod classes;
mod rules;

use std::ops::Range;

pub(crate) use classes::ProfileClasses;
pub(crate) use rules::CompiledRules;

use crate::FamilyId;
use crate::compiled::{Instruction, Lanes, Machine, Register, run, run_in_lanes};
use crate::distinct::Distinct;

/// A column with so many cases and instructions, or more, is evaluated in lanes.
const CASES_FOR_LANES: usize = 12;
const INSTRUCTIONS_FOR_LANES: usize = 4;

/// One guard or one index. Its ranges are within the lists of its table.
struct Column {
    value: Register,
    fails: Register,
    /// Its largest parts that read counts and no parameter.
    inputs: Range<usize>,
    /// From those, and from what the state gives, to its value.
    code: Range<usize>,
    cases: Range<usize>,
    /// Where the values of its inputs start: those of the first case, then of the second, and so on.
    input_values: usize,
}

/// What it takes to list the successors of the states that have one layout.
#[derive(Default)]
pub(crate) struct Table {
    columns: Vec<Column>,
    inputs: Vec<Register>,
    code: Vec<Instruction>,
    input_values: Vec<i64>,
    classes: usize,
    cost: usize,
    /// For each class, its case in each column.
    cases: Vec<u32>,
    /// For each case, the column's value in the present state; `None` for a fault.
    values: Vec<Option<i64>>,
    /// The classes that no rule has taken yet, and the indices of one successor.
    pending: Vec<u32>,
    indices: Vec<i64>,
}

/// Where one class of profiles leads.
pub(crate) struct Exit<'a> {
    pub class: usize,
    pub rule: usize,
    pub family: FamilyId,
    pub indices: &'a [i64],
}

impl Table {
    /// From the inputs of each column's cases, and each class's cases as its column numbers them.
    fn filled(mut self, cases: Vec<Distinct<i64>>, classes: Distinct<u32>) -> Table {
        let mut total = 0;
        for (column, cases) in self.columns.iter_mut().zip(cases) {
            column.cases = total..total + cases.len();
            total = column.cases.end;
            column.input_values = self.input_values.len();
            self.input_values.extend(cases.into_cells());
        }
        self.values = vec![None; total];
        self.classes = classes.len();
        self.cases = classes.into_cells();
        for (case, column) in self.cases.iter_mut().zip(self.columns.iter().cycle()) {
            *case += column.cases.start as u32;
        }
        let code = self.columns.iter().map(|column| column.code.len() * column.cases.len());
        self.cost = (code.sum::<usize>() + self.classes * (16 + self.columns.len())) / 4;
        self
    }

    pub(crate) fn classes(&self) -> usize {
        self.classes
    }

    /// The budget's price for listing one state, with the memory that it takes.
    pub(crate) fn cost(&self) -> usize {
        self.cost
    }

    #[inline]
    fn evaluate(&mut self, place: usize, machine: &mut Machine) {
        let column = &self.columns[place];
        if column.cases.len() >= CASES_FOR_LANES && column.code.len() >= INSTRUCTIONS_FOR_LANES {
            return self.evaluate_in_lanes(place, machine);
        }
        let registers = &mut machine.registers;
        let (inputs, code) = (&self.inputs[column.inputs.clone()], &self.code[column.code.clone()]);
        let mut input_values = self.input_values[column.input_values..].iter();
        for value in &mut self.values[column.cases.clone()] {
            for (register, &input) in inputs.iter().zip(&mut input_values) {
                registers[register.index()] = input;
            }
            run(code, registers);
            *value =
                (registers[column.fails.index()] == 0).then(|| registers[column.value.index()]);
        }
    }

    fn evaluate_in_lanes(&mut self, column: usize, machine: &mut Machine) {
        let column = &self.columns[column];
        let inputs = &self.inputs[column.inputs.clone()];
        let code = &self.code[column.code.clone()];
        let Machine { registers, lanes, .. } = machine;
        lanes.resize(registers.len(), Lanes::default());
        // What the state gives is the same in every lane. The rest is overwritten before it is read.
        let read = code.iter().flat_map(Instruction::operands).chain([column.value, column.fails]);
        read.for_each(|register| lanes[register.index()].fill(registers[register.index()]));
        let first = &self.input_values[column.input_values..][..inputs.len()];
        let mut cases = self.input_values[column.input_values..].chunks(inputs.len());
        for values in self.values[column.cases.clone()].chunks_mut(Lanes::default().len()) {
            // Lanes that are left over repeat the first case, so that they stay within the bounds.
            let own = cases.by_ref().take(values.len());
            let all = own.chain(std::iter::repeat(first)).take(Lanes::default().len());
            for (lane, case) in all.enumerate() {
                for (register, &input) in inputs.iter().zip(case) {
                    lanes[register.index()][lane] = input;
                }
            }
            run_in_lanes(code, lanes);
            let results = lanes[column.value.index()].iter().zip(&lanes[column.fails.index()]);
            for (value, (&result, &fails)) in values.iter_mut().zip(results) {
                *value = (fails == 0).then_some(result);
            }
        }
    }

    /// Visits each class in the machine's present state. `None` if the rules go wrong there, or
    /// `visit` gives that.
    #[inline]
    pub(crate) fn list(
        &mut self,
        rules: &CompiledRules,
        machine: &mut Machine,
        mut visit: impl FnMut(Exit<'_>) -> Option<()>,
    ) -> Option<()> {
        let width = self.columns.len();
        self.pending.clear();
        self.pending.extend(0..self.classes as u32);
        for (number, rule) in rules.rules.iter().enumerate() {
            if let Some(guard) = rule.guard {
                self.evaluate(guard, machine);
            }
            let mut has_fired = false;
            let mut kept = 0;
            for place in 0..self.pending.len() {
                let class = self.pending[place] as usize;
                let value = |guard: usize| self.values[self.cases[class * width + guard] as usize];
                if rule.guard.map_or(Some(1), value)? == 0 {
                    self.pending[kept] = class as u32;
                    kept += 1;
                    continue;
                }
                if !std::mem::replace(&mut has_fired, true) {
                    rule.indices.clone().for_each(|it| self.evaluate(it, machine));
                    self.indices.resize(rule.indices.len(), 0);
                }
                let cases = &self.cases[class * width + rule.indices.start..];
                for (index, &case) in self.indices.iter_mut().zip(cases) {
                    *index = self.values[case as usize]?;
                }
                visit(Exit { class, rule: number, family: rule.family, indices: &self.indices })?;
            }
            self.pending.truncate(kept);
            if kept == 0 {
                return Some(());
            }
        }
        None
    }
}
