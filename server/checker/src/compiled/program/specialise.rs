//! What is left of some code once certain counts are fixed.
//!
//! Where each agent has an `actions` line for each of its situations, nearly every count is 0 in
//! any one state, and nearly all the code of the rules falls away.

use super::{Binary, Facts, Instruction, Operation, Program, Reads, Register};

#[derive(Clone, Copy)]
enum Fate {
    /// The machine has it already, or it is a count that is not fixed.
    Given,
    Computed(Operation),
    /// The other register has no such fate itself.
    SameAs(Register),
}

/// It is used for one set of fixed counts after another, to save allocations.
#[derive(Default)]
pub(crate) struct Specialised {
    /// By register.
    fates: Vec<Fate>,
    /// For each register, the last walk that met it.
    met: Vec<u64>,
    walks: u64,
    pending: Vec<Register>,
}

impl Specialised {
    /// Afterwards no count is fixed.
    pub(crate) fn reset(&mut self, program: &Program) {
        self.fates.clear();
        self.fates.resize(program.len(), Fate::Given);
        self.met.resize(program.len(), 0);
    }

    pub(crate) fn fix(&mut self, count: Register, value: i64) {
        self.fates[count.index()] = Fate::Computed(Operation::Constant(value));
    }

    /// The register that has this one's value in the code that is left.
    #[inline]
    pub(crate) fn register(&self, register: Register) -> Register {
        if let Fate::SameAs(other) = self.fates[register.index()] { other } else { register }
    }

    #[inline]
    fn facts(&self, program: &Program, register: Register) -> Facts {
        let facts = program.facts[register.index()];
        match self.fates[register.index()] {
            Fate::Computed(Operation::Constant(value)) => {
                Facts { low: value, high: value, ..facts }
            }
            _ => facts,
        }
    }

    /// `code` must be in order, and have all that lies between the counts and what is asked for later.
    pub(crate) fn simplify(&mut self, program: &Program, code: &[Instruction]) {
        for instruction in code {
            self.fates[instruction.result.index()] = match instruction.operation {
                Operation::Binary(binary, a, b) => {
                    self.of_binary(program, binary, self.register(a), self.register(b))
                }
                Operation::Select(test, then, otherwise) => {
                    let [test, then, otherwise] =
                        [test, then, otherwise].map(|it| self.register(it));
                    match self.facts(program, test).known() {
                        Some(0) => Fate::SameAs(otherwise),
                        Some(_) => Fate::SameAs(then),
                        None => Fate::Computed(Operation::Select(test, then, otherwise)),
                    }
                }
                operation => Fate::Computed(operation),
            };
        }
    }

    #[inline]
    fn of_binary(&self, program: &Program, binary: Binary, a: Register, b: Register) -> Fate {
        let [left, right] = [self.facts(program, a), self.facts(program, b)];
        match (binary, left.known(), right.known()) {
            (_, Some(a), Some(b)) => Fate::Computed(Operation::Constant(binary.apply(a, b))),
            (Binary::Min, ..) if left.high <= right.low => Fate::SameAs(a),
            (Binary::Min, ..) if right.high <= left.low => Fate::SameAs(b),
            (Binary::Max, ..) if left.high <= right.low => Fate::SameAs(b),
            (Binary::Max, ..) if right.high <= left.low => Fate::SameAs(a),
            (Binary::Multiply | Binary::Both | Binary::Without, Some(0), _)
            | (Binary::Add | Binary::Subtract | Binary::Either | Binary::Without, _, Some(0)) => {
                Fate::SameAs(a)
            }
            (Binary::Multiply | Binary::Both, _, Some(0))
            | (Binary::Add | Binary::Either, Some(0), _) => Fate::SameAs(b),
            _ => Fate::Computed(Operation::Binary(binary, a, b)),
        }
    }

    /// The instructions that the `results` need, in an order in which they can run.
    pub(crate) fn code(&mut self, results: &[Register]) -> Vec<Instruction> {
        let mut code = Vec::new();
        self.walk(results, &mut code, |_, _| true);
        code
    }

    /// The same, down to the largest parts that move with the counts alone. Those are the `inputs`.
    pub(crate) fn append_mixed(
        &mut self,
        program: &Program,
        results: [Register; 2],
        code: &mut Vec<Instruction>,
        inputs: &mut Vec<Register>,
    ) {
        self.walk(&results, code, |register, fate| {
            let is_input = program.reads(register) == Reads::COUNTS
                && !matches!(fate, Fate::Computed(Operation::Constant(_)));
            inputs.extend(is_input.then_some(register));
            !is_input
        });
    }

    fn walk(
        &mut self,
        results: &[Register],
        code: &mut Vec<Instruction>,
        mut enters: impl FnMut(Register, Fate) -> bool,
    ) {
        let start = code.len();
        self.walks += 1;
        self.pending.extend(results);
        while let Some(result) = self.pending.pop() {
            let fate = self.fates[result.index()];
            if std::mem::replace(&mut self.met[result.index()], self.walks) != self.walks
                && enters(result, fate)
                && let Fate::Computed(operation) = fate
            {
                self.pending.extend(operation.operands());
                code.push(Instruction { result, operation });
            }
        }
        code[start..].sort_unstable_by_key(|instruction| instruction.result);
    }
}
