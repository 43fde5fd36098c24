//! With few profiles, a state's successors are simply listed, by compiled code.
//!
//! Profiles that no rule can tell apart in any state form one *class*, and a state has one
//! successor for each class. A guard or an index that reads few of the counts is evaluated once for
//! each of their values, not once for each class.

use std::ops::ControlFlow;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Group, Layout, Profile};
use crate::budget::Meter;
use crate::compiled::{Compiled, Instruction, Machine, Reads, Register, run};
use crate::{Expr, FamilyId, Rule, Stop};

/// The class of each profile of one layout.
pub(crate) struct ProfileClasses(FxHashMap<Profile, u32>);

impl ProfileClasses {
    pub(crate) fn of(&self, profile: &[i64]) -> usize {
        self.0[profile] as usize
    }

    /// For each move of `movers`, the classes that `others` can make of it.
    pub(crate) fn by_move(
        &self,
        layout: &Layout,
        [movers, others]: &[Group; 2],
        meter: &Meter,
    ) -> Result<Vec<Box<[u32]>>, Stop> {
        let replies = profiles(layout, others, meter)?;
        let mut rows = IndexSet::<Box<[u32]>, FxBuildHasher>::default();
        let mut total = vec![0; layout.options()];
        for ours in profiles(layout, movers, meter)? {
            meter.spend(replies.len() * (4 + total.len()))?;
            let mut row = Vec::with_capacity(replies.len());
            for theirs in &replies {
                for (sum, (a, b)) in total.iter_mut().zip(ours.iter().zip(theirs)) {
                    *sum = a + b;
                }
                row.push(self.0[&total]);
            }
            row.sort_unstable();
            row.dedup();
            rows.insert(row.into());
        }
        Ok(rows.into_iter().collect())
    }
}

fn profiles(layout: &Layout, group: &Group, meter: &Meter) -> Result<Vec<Profile>, Stop> {
    let mut profiles = Vec::new();
    let _ = group.polytope(layout, meter)?.for_each(layout, meter, &mut |profile| {
        profiles.push(profile.to_vec());
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(profiles)
}

/// One guard or one index.
struct Column {
    compiled: Compiled,
    /// Its largest parts that read counts and no parameter.
    inputs: Vec<Register>,
    /// From those, and from what the state gives, to its value.
    code: Vec<Instruction>,
}

struct CompiledRule {
    guard: Option<usize>,
    family: FamilyId,
    indices: std::ops::Range<usize>,
}

/// The rules of a family, compiled. Guards and indices are numbered as columns.
pub(crate) struct CompiledRules {
    rules: Vec<CompiledRule>,
    columns: Vec<Column>,
    /// From the counts to the inputs of every column.
    count_code: Vec<Instruction>,
}

/// The values of one column's inputs that occur in a layout.
struct Cases {
    /// The values of the inputs in the first case, then in the second, and so on.
    inputs: Vec<i64>,
    of_class: Vec<u32>,
    /// For each case, the column's value in the present state; `None` for a fault.
    values: Vec<Option<i64>>,
}

/// What it takes to list the successors of the states that have one layout.
pub(crate) struct Table {
    /// For each column.
    cases: Vec<Cases>,
    classes: usize,
    /// The classes that no rule has taken yet, and the indices of one successor.
    pending: Vec<u32>,
    indices: Vec<i64>,
}

impl CompiledRules {
    /// Each rule must have a target. `None` if some part cannot be compiled.
    pub(crate) fn new(rules: &[Rule], machine: &mut Machine) -> Option<CompiledRules> {
        let mut compiled =
            CompiledRules { rules: Vec::new(), columns: Vec::new(), count_code: Vec::new() };
        for rule in rules {
            let guard = rule.guard.as_ref().map(|_| compiled.columns.len());
            let target = rule.target.as_ref()?;
            for expr in rule.guard.iter().chain(&target.indices) {
                compiled.columns.push(Column::new(expr, machine)?);
            }
            let indices = compiled.columns.len() - target.indices.len()..compiled.columns.len();
            compiled.rules.push(CompiledRule { guard, family: target.family, indices });
        }
        let inputs: Vec<_> =
            compiled.columns.iter().flat_map(|column| &column.inputs).copied().collect();
        compiled.count_code = machine.program.code(&inputs);
        Some(compiled)
    }

    /// How many different things the rules read of a profile.
    pub(crate) fn quantities(&self) -> usize {
        self.columns
            .iter()
            .flat_map(|column| &column.inputs)
            .collect::<IndexSet<_, FxBuildHasher>>()
            .len()
    }

    /// `None` if a counter has a fault, or there are more than `most_classes`.
    pub(crate) fn table(
        &self,
        layout: &Layout,
        machine: &mut Machine,
        most_classes: usize,
        meter: &Meter,
    ) -> Result<Option<(Table, ProfileClasses)>, Stop> {
        if layout.counters.iter().any(Result::is_err) {
            return Ok(None);
        }
        let mut cases: Vec<_> =
            self.columns.iter().map(|_| IndexSet::<Vec<i64>, FxBuildHasher>::default()).collect();
        let mut classes = IndexSet::<Vec<u32>, FxBuildHasher>::default();
        let mut class_of = FxHashMap::default();
        let mut inputs = Vec::new();
        for profile in profiles(layout, &layout.everyone, meter)? {
            meter.spend(20 + profile.len() + self.count_code.len() + 4 * self.columns.len())?;
            let counts = &mut machine.registers[machine.program.parameters()..];
            for (register, count) in counts.iter_mut().zip(layout.counts(&profile).flatten()) {
                *register = count;
            }
            run(&self.count_code, &mut machine.registers);
            let class = self.columns.iter().zip(&mut cases).map(|(column, cases)| {
                inputs.clear();
                inputs.extend(column.inputs.iter().map(|input| machine.registers[input.index()]));
                cases.get_index_of(&inputs).unwrap_or_else(|| cases.insert_full(inputs.clone()).0)
                    as u32
            });
            class_of.insert(profile, classes.insert_full(class.collect()).0 as u32);
            if classes.len() > most_classes {
                return Ok(None);
            }
        }
        let cases = cases.into_iter().enumerate().map(|(column, cases)| Cases {
            values: vec![None; cases.len()],
            inputs: cases.into_iter().flatten().collect(),
            of_class: classes.iter().map(|class| class[column]).collect(),
        });
        let table = Table {
            cases: cases.collect(),
            classes: classes.len(),
            pending: Vec::new(),
            indices: Vec::new(),
        };
        Ok(Some((table, ProfileClasses(class_of))))
    }
}

impl Column {
    fn new(expr: &Expr, machine: &mut Machine) -> Option<Column> {
        let compiled = machine.compile(expr).filter(|compiled| compiled.denominator == 1)?;
        let program = &machine.program;
        let mut code = program.code(&compiled.registers());
        code.retain(|instruction| program.reads(instruction.result) == Reads::BOTH);
        let read = code.iter().flat_map(Instruction::operands).chain(compiled.registers());
        let mut inputs: Vec<_> =
            read.filter(|&register| program.reads(register) == Reads::COUNTS).collect();
        inputs.sort_unstable();
        inputs.dedup();
        Some(Column { compiled, inputs, code })
    }

    #[inline]
    fn evaluate(&self, cases: &mut Cases, registers: &mut [i64]) {
        let mut inputs = cases.inputs.iter();
        for value in &mut cases.values {
            for (register, &input) in self.inputs.iter().zip(&mut inputs) {
                registers[register.index()] = input;
            }
            run(&self.code, registers);
            *value = (registers[self.compiled.fails.index()] == 0)
                .then(|| registers[self.compiled.value.index()]);
        }
    }
}

impl Cases {
    #[inline]
    fn value(&self, class: u32) -> Option<i64> {
        self.values[self.of_class[class as usize] as usize]
    }
}

/// Where one class of profiles leads.
pub(crate) struct Exit<'a> {
    pub class: usize,
    pub rule: usize,
    pub family: FamilyId,
    pub indices: &'a [i64],
}

impl Table {
    pub(crate) fn classes(&self) -> usize {
        self.classes
    }

    /// The budget's price for listing one state, with the memory that it takes.
    pub(crate) fn cost(&self, rules: &CompiledRules) -> usize {
        let code = rules
            .columns
            .iter()
            .zip(&self.cases)
            .map(|(column, cases)| column.code.len() * cases.values.len());
        (code.sum::<usize>() + self.classes * (16 + rules.columns.len())) / 4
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
        self.pending.clear();
        self.pending.extend(0..self.classes as u32);
        for (number, rule) in rules.rules.iter().enumerate() {
            if let Some(guard) = rule.guard {
                rules.columns[guard].evaluate(&mut self.cases[guard], &mut machine.registers);
            }
            let mut has_fired = false;
            let mut kept = 0;
            for place in 0..self.pending.len() {
                let class = self.pending[place];
                if rule.guard.map_or(Some(1), |guard| self.cases[guard].value(class))? == 0 {
                    self.pending[kept] = class;
                    kept += 1;
                    continue;
                }
                if !std::mem::replace(&mut has_fired, true) {
                    for index in rule.indices.clone() {
                        rules.columns[index]
                            .evaluate(&mut self.cases[index], &mut machine.registers);
                    }
                    self.indices.resize(rule.indices.len(), 0);
                }
                for (index, cases) in self.indices.iter_mut().zip(&self.cases[rule.indices.clone()])
                {
                    *index = cases.value(class)?;
                }
                visit(Exit {
                    class: class as usize,
                    rule: number,
                    family: rule.family,
                    indices: &self.indices,
                })?;
            }
            self.pending.truncate(kept);
            if kept == 0 {
                return Some(());
            }
        }
        None
    }
}
