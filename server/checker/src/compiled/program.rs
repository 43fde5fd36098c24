//! Straight-line code in which equal parts are computed once, with bounds on every value.

mod specialise;

use indexmap::IndexSet;
use num_integer::Integer;
use rustc_hash::FxBuildHasher;
pub(crate) use specialise::Specialised;

/// No value is larger than this, so that no operation on two of them is undefined.
const LARGEST: i128 = 1 << 62;

/// With up to so many agents, a set of them is one bit for each.
pub(super) const MAX_MASKED_AGENTS: i64 = 62;

/// The parameters come first, then the counters, then one for each instruction.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Register(u32);

impl Register {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Truth values are 0 and 1.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    /// Rounded down; 0 for a divisor of 0.
    Quotient,
    /// With the sign of the divisor; 0 for a divisor of 0.
    Remainder,
    Min,
    Max,
    Less,
    Equal,
    Both,
    Either,
    Without,
    /// How many agents both sets have.
    CountBoth,
    /// The set of the agents from the one number to the other, as far as they can exist.
    Between,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Input(u32),
    Constant(i64),
    Binary(Binary, Register, Register),
    /// A truth value, then the values for true and for false.
    Select(Register, Register, Register),
}

#[derive(Clone, Copy)]
pub(crate) struct Instruction {
    pub result: Register,
    operation: Operation,
}

/// What a value depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Reads(u8);

impl Reads {
    pub(crate) const NOTHING: Reads = Reads(0);
    pub(crate) const PARAMETERS: Reads = Reads(1);
    pub(crate) const COUNTS: Reads = Reads(2);
    pub(crate) const BOTH: Reads = Reads(3);
}

#[derive(Clone, Copy)]
struct Facts {
    low: i64,
    high: i64,
    reads: Reads,
}

impl Facts {
    #[inline]
    fn known(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }
}

pub(crate) struct Program {
    /// By register.
    operations: IndexSet<Operation, FxBuildHasher>,
    facts: Vec<Facts>,
    parameters: usize,
    agents: i64,
}

#[inline(always)]
pub(crate) fn run(code: &[Instruction], registers: &mut [i64]) {
    for instruction in code {
        let read = |register: Register| registers[register.index()];
        registers[instruction.result.index()] = match instruction.operation {
            Operation::Input(_) => continue,
            Operation::Constant(value) => value,
            Operation::Binary(binary, a, b) => binary.apply(read(a), read(b)),
            Operation::Select(test, then, otherwise) => {
                read(if read(test) != 0 { then } else { otherwise })
            }
        };
    }
}

/// A register's values in several cases, for which the same code runs side by side.
pub(crate) type Lanes = [i64; 16];

/// The same as [`run`] in each lane. An instruction is decoded once for them all.
pub(crate) fn run_in_lanes(code: &[Instruction], registers: &mut [Lanes]) {
    for instruction in code {
        let read = |register: Register| &registers[register.index()];
        registers[instruction.result.index()] = match instruction.operation {
            Operation::Input(_) => continue,
            Operation::Constant(value) => Lanes::default().map(|_| value),
            Operation::Binary(binary, a, b) => binary.apply_in_lanes(read(a), read(b)),
            Operation::Select(test, then, otherwise) => {
                let [test, then, otherwise] = [test, then, otherwise].map(read);
                std::array::from_fn(
                    |lane| if test[lane] != 0 { then[lane] } else { otherwise[lane] },
                )
            }
        };
    }
}

impl Binary {
    #[inline(always)]
    fn apply_in_lanes(self, a: &Lanes, b: &Lanes) -> Lanes {
        #[inline(always)]
        fn each(binary: Binary, a: &Lanes, b: &Lanes) -> Lanes {
            let mut results = Lanes::default();
            for lane in 0..results.len() {
                results[lane] = binary.apply(a[lane], b[lane]);
            }
            results
        }
        // Naming the common operations gives each a loop of its own, with no branch in it.
        match self {
            Binary::Add => each(Binary::Add, a, b),
            Binary::Subtract => each(Binary::Subtract, a, b),
            Binary::Less => each(Binary::Less, a, b),
            Binary::Equal => each(Binary::Equal, a, b),
            Binary::Both => each(Binary::Both, a, b),
            Binary::Either => each(Binary::Either, a, b),
            Binary::Without => each(Binary::Without, a, b),
            other => each(other, a, b),
        }
    }

    #[inline(always)]
    fn apply(self, a: i64, b: i64) -> i64 {
        let up_to = |agent: i64| (1 << agent.clamp(0, MAX_MASKED_AGENTS)) - 1;
        match self {
            Binary::Add => a + b,
            Binary::Subtract => a - b,
            Binary::Multiply => a * b,
            Binary::Quotient | Binary::Remainder if b == 0 => 0,
            Binary::Quotient => Integer::div_floor(&a, &b),
            Binary::Remainder => a.mod_floor(&b),
            Binary::Min => a.min(b),
            Binary::Max => a.max(b),
            Binary::Less => i64::from(a < b),
            Binary::Equal => i64::from(a == b),
            Binary::Both => a & b,
            Binary::Either => a | b,
            Binary::Without => a & !b,
            Binary::CountBoth => (a & b).count_ones().into(),
            Binary::Between => up_to(b) & !up_to(a - 1),
        }
    }

    fn bounds(self, a: Facts, b: Facts) -> (i128, i128) {
        let [a_low, a_high, b_low, b_high] = [a.low, a.high, b.low, b.high].map(i128::from);
        match self {
            Binary::Add => (a_low + b_low, a_high + b_high),
            Binary::Subtract => (a_low - b_high, a_high - b_low),
            Binary::Multiply => {
                let mut corners = [a_low * b_low, a_low * b_high, a_high * b_low, a_high * b_high];
                corners.sort_unstable();
                (corners[0], corners[3])
            }
            Binary::Quotient if b_low > 0 => {
                (a_low.min(0).div_euclid(b_low), a_high.max(0) / b_low)
            }
            Binary::Quotient => (-a_low.abs().max(a_high.abs()), a_low.abs().max(a_high.abs())),
            Binary::Remainder => ((b_low + 1).min(0), (b_high - 1).max(0)),
            Binary::Min => (a_low.min(b_low), a_high.min(b_high)),
            Binary::Max => (a_low.max(b_low), a_high.max(b_high)),
            Binary::Less => ((a_high < b_low).into(), (a_low < b_high).into()),
            Binary::Equal => (0, (a_low <= b_high && b_low <= a_high).into()),
            Binary::Both => (0, a_high.min(b_high)),
            Binary::Either => (
                a_low.max(b_low),
                (a_high + b_high).min((1 << (128 - (a_high | b_high).leading_zeros())) - 1),
            ),
            Binary::Without => (0, a_high),
            Binary::CountBoth => (0, MAX_MASKED_AGENTS.into()),
            Binary::Between => (0, LARGEST - 1),
        }
    }
}

impl Operation {
    fn operands(self) -> impl Iterator<Item = Register> {
        let operands = match self {
            Operation::Input(_) | Operation::Constant(_) => [None; 3],
            Operation::Binary(_, a, b) => [Some(a), Some(b), None],
            Operation::Select(a, b, c) => [a, b, c].map(Some),
        };
        operands.into_iter().flatten()
    }
}

impl Instruction {
    pub(crate) fn operands(&self) -> impl Iterator<Item = Register> + use<> {
        self.operation.operands()
    }
}

impl Program {
    pub(super) fn new(bounds: &[(i64, i64)], counters: usize, agents: i64) -> Program {
        let parameters =
            bounds.iter().map(|&(low, high)| Facts { low, high, reads: Reads::PARAMETERS });
        let counts =
            std::iter::repeat_n(Facts { low: 0, high: agents, reads: Reads::COUNTS }, counters);
        let facts: Vec<_> = parameters.chain(counts).collect();
        let operations = (0..facts.len() as u32).map(Operation::Input).collect();
        Program { operations, facts, parameters: bounds.len(), agents }
    }

    pub(super) fn len(&self) -> usize {
        self.facts.len()
    }

    pub(super) fn agents(&self) -> i64 {
        self.agents
    }

    #[inline]
    pub(crate) fn parameters(&self) -> usize {
        self.parameters
    }

    pub(crate) fn reads(&self, register: Register) -> Reads {
        self.facts[register.index()].reads
    }

    pub(super) fn parameter(&self, position: usize) -> Register {
        Register(position as u32)
    }

    pub(crate) fn count(&self, counter: usize) -> Register {
        Register((self.parameters + counter) as u32)
    }

    pub(super) fn bounds(&self, register: Register) -> (i64, i64) {
        let Facts { low, high, .. } = self.facts[register.index()];
        (low, high)
    }

    /// The register's value, if it can have only one.
    pub(super) fn known(&self, register: Register) -> Option<i64> {
        self.facts[register.index()].known()
    }

    pub(super) fn constant(&mut self, value: i128) -> Option<Register> {
        self.intern(Operation::Constant(value.try_into().ok()?), (value, value))
    }

    /// `None` if the result might be too large.
    pub(super) fn binary(&mut self, binary: Binary, a: Register, b: Register) -> Option<Register> {
        let (low, high) = binary.bounds(self.facts[a.index()], self.facts[b.index()]);
        match (binary, self.known(a), self.known(b)) {
            _ if low == high => self.constant(low),
            (_, Some(a), Some(b)) => self.constant(binary.apply(a, b).into()),
            (Binary::Add | Binary::Either, Some(0), _) | (Binary::Multiply, Some(1), _) => Some(b),
            (Binary::Add | Binary::Subtract | Binary::Either | Binary::Without, _, Some(0)) => {
                Some(a)
            }
            (Binary::Multiply | Binary::Quotient, _, Some(1)) => Some(a),
            _ => self.intern(Operation::Binary(binary, a, b), (low, high)),
        }
    }

    pub(super) fn select(
        &mut self,
        test: Register,
        then: Register,
        otherwise: Register,
    ) -> Option<Register> {
        let [a, b] = [then, otherwise].map(|register| self.facts[register.index()]);
        match self.known(test) {
            Some(0) => Some(otherwise),
            None if then != otherwise => {
                let bounds = (a.low.min(b.low).into(), a.high.max(b.high).into());
                self.intern(Operation::Select(test, then, otherwise), bounds)
            }
            _ => Some(then),
        }
    }

    fn intern(&mut self, operation: Operation, (low, high): (i128, i128)) -> Option<Register> {
        if low < -LARGEST || high > LARGEST {
            return None;
        }
        let (index, is_new) = self.operations.insert_full(operation);
        if is_new {
            let reads =
                Reads(operation.operands().fold(0, |reads, operand| reads | self.reads(operand).0));
            self.facts.push(Facts { low: low as i64, high: high as i64, reads });
        }
        Some(Register(index as u32))
    }

    /// The instructions that the `results` need, in an order in which they can run.
    pub(crate) fn code(&self, results: &[Register]) -> Vec<Instruction> {
        self.new_code(results, &mut Vec::new())
    }

    /// The same, without those that an earlier call has marked as `seen`, by register.
    pub(super) fn new_code(&self, results: &[Register], seen: &mut Vec<bool>) -> Vec<Instruction> {
        seen.resize(self.len(), false);
        let mut pending = results.to_vec();
        let mut code = Vec::new();
        while let Some(result) = pending.pop() {
            let operation = self.operations[result.index()];
            let is_new = !std::mem::replace(&mut seen[result.index()], true);
            if is_new && !matches!(operation, Operation::Input(_)) {
                pending.extend(operation.operands());
                code.push(Instruction { result, operation });
            }
        }
        code.sort_unstable_by_key(|instruction| instruction.result);
        code
    }
}
