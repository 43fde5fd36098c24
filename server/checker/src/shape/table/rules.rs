//! The rules of a family as compiled code, and the table that they make of one layout.

use std::ops::{ControlFlow, Range};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Column, ProfileClasses, Table};
use crate::budget::Meter;
use crate::compiled::{Instruction, Machine, Reads, Register, run};
use crate::distinct::Distinct;
use crate::shape::Layout;
use crate::{FamilyId, Rule, Stop};

/// The budget's price for an instruction that a table keeps.
const KEPT_INSTRUCTION_COST: usize = 8;

pub(super) struct CompiledRule {
    pub guard: Option<usize>,
    pub family: FamilyId,
    pub indices: Range<usize>,
}

/// Guards and indices are numbered as columns.
pub(crate) struct CompiledRules {
    pub(super) rules: Vec<CompiledRule>,
    /// For each column: its value, and whether it has a fault.
    results: Vec<[Register; 2]>,
    /// As much of their code as reads counts.
    code: Vec<Instruction>,
    quantities: usize,
}

impl CompiledRules {
    /// Each rule must have a target. `None` if some part cannot be compiled.
    pub(crate) fn new(written: &[Rule], machine: &mut Machine) -> Option<CompiledRules> {
        let mut rules = Vec::new();
        let mut results = Vec::new();
        for rule in written {
            let guard = rule.guard.as_ref().map(|_| results.len());
            let target = rule.target.as_ref()?;
            for expr in rule.guard.iter().chain(&target.indices) {
                results.push(machine.compile(expr).filter(|it| it.denominator == 1)?.registers());
            }
            let indices = results.len() - target.indices.len()..results.len();
            rules.push(CompiledRule { guard, family: target.family, indices });
        }
        let program = &machine.program;
        let mut code = program.code(results.as_flattened());
        code.retain(|it| matches!(program.reads(it.result), Reads::COUNTS | Reads::BOTH));
        let mixed = code.iter().filter(|it| program.reads(it.result) == Reads::BOTH);
        let read = mixed.flat_map(Instruction::operands).chain(results.iter().flatten().copied());
        let quantities: IndexSet<_, FxBuildHasher> =
            read.filter(|&register| program.reads(register) == Reads::COUNTS).collect();
        Some(CompiledRules { rules, results, code, quantities: quantities.len() })
    }

    pub(crate) fn target(&self, rule: usize) -> FamilyId {
        self.rules[rule].family
    }

    /// How many different things the rules read of a profile.
    pub(crate) fn quantities(&self) -> usize {
        self.quantities
    }

    /// `None` if a counter has a fault, or there are more than `most_classes`.
    pub(crate) fn table(
        &self,
        layout: &Layout,
        machine: &mut Machine,
        most_classes: usize,
        meter: &Meter,
    ) -> Result<Option<(Table, ProfileClasses)>, Stop> {
        let Machine { program, registers, specialised, .. } = machine;
        let bounds = layout.everyone.option_bounds(layout);
        let mut moving = Vec::new();
        specialised.reset(program);
        for (counter, options) in layout.counters.iter().enumerate() {
            let Ok(options) = options else { return Ok(None) };
            if options.iter().all(|&option| bounds[option].0 == bounds[option].1) {
                let count = options.iter().map(|&option| bounds[option].0).sum();
                specialised.fix(program.count(counter), count);
            } else {
                moving.push((program.count(counter), options));
            }
        }
        meter.spend(layout.counters.len() + 2 * self.code.len())?;
        specialised.simplify(program, &self.code);

        let mut table = Table::default();
        for results in &self.results {
            let [value, fails] = results.map(|result| specialised.register(result));
            let starts = [table.code.len(), table.inputs.len()];
            specialised.append_mixed(program, [value, fails], &mut table.code, &mut table.inputs);
            meter.spend(KEPT_INSTRUCTION_COST * (table.code.len() - starts[0]))?;
            let [code, inputs] = [starts[0]..table.code.len(), starts[1]..table.inputs.len()];
            table.columns.push(Column { value, fails, code, inputs, cases: 0..0, input_values: 0 });
        }
        let count_code = specialised.code(&table.inputs);

        let mut cases: Vec<_> =
            table.columns.iter().map(|column| Distinct::new(column.inputs.len())).collect();
        let mut classes = Distinct::new(cases.len());
        let mut class_of = ProfileClasses::new(layout);
        let (mut inputs, mut class) = (Vec::new(), Vec::new());
        let polytope = layout.everyone.polytope(layout, meter)?;
        let flow = polytope.for_each(layout, meter, &mut |profile| {
            meter.spend(20 + profile.len() + count_code.len() + 4 * cases.len())?;
            for (register, options) in &moving {
                registers[register.index()] = options.iter().map(|&option| profile[option]).sum();
            }
            run(&count_code, registers);
            inputs.clear();
            inputs.extend(table.inputs.iter().map(|input| registers[input.index()]));
            class.clear();
            let each = table.columns.iter().zip(&mut cases);
            class.extend(each.map(|(column, cases)| cases.number(&inputs[column.inputs.clone()])));
            class_of.add(profile, classes.number(&class));
            Ok(match classes.len() > most_classes {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            })
        })?;
        Ok(flow.is_continue().then(|| (table.filled(cases, classes), class_of)))
    }
}
