//! A program as a straight list of steps over registers.

use smallvec::SmallVec;

use super::block::{SAMPLES, Shape, View, WIDTH};
use super::hash::{Lattice, Wrap};
use crate::ir::expand::{Loops, expand};
use crate::ir::{self, ENTRY_ARGUMENTS, Function, Id, Kernel, Op, Operands, Primitive, Program, bounds};
use crate::limits::OPERATIONS;
use crate::{Diagnostic, Error};

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Constant(u32),
    Register(u32),
}

#[derive(Debug)]
pub enum Action {
    Primitive(Primitive),
    /// The sum of two operands, each times a constant. It rounds just as the three primitives would.
    WeightedSum([f32; 2]),
    Kernel(Box<Call>),
}

/// What is known of a kernel's operands before it runs.
#[derive(Debug)]
pub struct Call {
    pub kernel: Kernel,
    /// Each coordinate is an operand times one of these.
    pub factors: [f32; 4],
    /// It has its wrap if that is constant. Otherwise the step's last operands give it.
    pub lattice: Lattice,
}

#[derive(Debug)]
pub struct Step {
    pub action: Action,
    pub operands: SmallVec<[Operand; 4]>,
    /// The index of each result that is read, and its register.
    pub results: SmallVec<[(u32, u32); 2]>,
    pub saturates: bool,
}

#[derive(Debug, Default)]
pub struct Tape {
    pub steps: Vec<Step>,
    pub constants: Constants,
    pub registers: usize,
    /// The register of each of [`ENTRY_ARGUMENTS`] that is read.
    pub arguments: [Option<u32>; ENTRY_ARGUMENTS.len()],
    pub results: Vec<Operand>,
    /// See [`crate::ir::Entry::tile`].
    pub tile: Option<[f32; 3]>,
}

/// A line for each number. Padding aligns the lines, and lets a whole block start at any of them.
#[derive(Debug, Default)]
pub struct Constants {
    lines: Vec<f32>,
    start: usize,
}

impl Constants {
    fn new(numbers: &[f32]) -> Self {
        let mut lines = vec![0.0; numbers.len() * WIDTH + SAMPLES];
        let start = lines.as_ptr().align_offset(size_of::<[f32; WIDTH]>()) % WIDTH;
        lines[start..].chunks_mut(WIDTH).zip(numbers).for_each(|(line, number)| line.fill(*number));
        Self { lines, start }
    }

    #[inline(always)]
    pub fn view(&self, index: u32) -> View<'_> {
        let from_line = &self.lines[self.start + index as usize * WIDTH..];
        View::new(from_line.first_chunk().expect("the constants are padded"), Shape::UNIFORM)
    }
}

/// The first entry, with no calls or loops left. Every seed in it is a constant.
pub fn unroll(program: &Program) -> Result<Function, Error> {
    let too_long =
        || Diagnostic::error(format!("the graph's code passes the limit of {OPERATIONS} operations"));
    let mut function =
        expand(&program.functions, program.entries[0].function, Loops::Unroll, 16 * OPERATIONS)
            .ok_or_else(too_long)?;
    bounds::mark(std::slice::from_mut(&mut function), 1, false);
    Ok(function)
}

/// Builds a tape from its end, so that a register is taken at a value's last use and freed where it is made.
struct Recorder<'a> {
    function: &'a Function,
    tape: Tape,
    homes: Vec<Option<Operand>>,
    free: Vec<u32>,
    numbers: Vec<f32>,
}

impl Tape {
    pub fn new(program: &Program) -> Result<Self, Error> {
        let function = &unroll(program)?;
        let count = function.instructions.len();
        let mut recorder = Recorder {
            function,
            tape: Self::default(),
            homes: vec![None; count],
            free: Vec::new(),
            numbers: Vec::new(),
        };
        let mut parts: rustc_hash::FxHashMap<Id, Vec<(u32, Id)>> = Default::default();
        for id in &function.body {
            let instruction = &function[*id];
            if let Op::Result(index) = instruction.op {
                parts.entry(instruction.operands[0]).or_default().push((index, *id));
            }
        }
        recorder.tape.results = function.results.iter().map(|id| recorder.operand(*id)).collect();
        for id in function.body.iter().rev() {
            recorder.record(*id, parts.get(id).map_or(&[(0, *id)], Vec::as_slice));
        }
        let mut tape = recorder.tape;
        tape.steps.reverse();
        tape.tile = program.entries[0].tile;
        tape.constants = Constants::new(&recorder.numbers);
        Ok(tape)
    }
}

impl Recorder<'_> {
    fn operand(&mut self, id: Id) -> Operand {
        *self.homes[id.index()].get_or_insert_with(|| {
            if let Some(number) = self.function.number(id) {
                self.numbers.push(number);
                return Operand::Constant(self.numbers.len() as u32 - 1);
            }
            let register = self.free.pop().unwrap_or(self.tape.registers as u32);
            self.tape.registers = self.tape.registers.max(register as usize + 1);
            Operand::Register(register)
        })
    }

    fn register(&self, id: Id) -> Option<u32> {
        if let Some(Operand::Register(register)) = self.homes[id.index()] { Some(register) } else { None }
    }

    /// A value as another one times a constant, which may be 1.
    fn scaled(&self, id: Id) -> (Id, f32) {
        let instruction = &self.function[id];
        let (Op::Primitive(Primitive::Multiply), false) = (instruction.op, instruction.saturates) else {
            return (id, 1.0);
        };
        let (a, b) = (instruction.operands[0], instruction.operands[1]);
        self.function
            .number(b)
            .map(|factor| (a, factor))
            .or_else(|| Some((b, self.function.number(a)?)))
            .unwrap_or((id, 1.0))
    }

    /// Takes what is constant out of a kernel's operands.
    fn call(&self, kernel: Kernel, operands: &mut Operands) -> Call {
        let mut factors = [1.0; 4];
        for (operand, factor) in operands.iter_mut().zip(&mut factors).take(kernel.dims.into()) {
            (*operand, *factor) = self.scaled(*operand);
        }
        let Op::Seed(seed) = self.function[operands.remove(kernel.seed_operand())].op else {
            unreachable!("unrolling folds every seed")
        };
        let constants: Option<Vec<f32>> =
            operands[kernel.seed_operand()..].iter().map(|id| self.function.number(*id)).collect();
        let wrap = constants
            .filter(|_| kernel.wraps)
            .map(|numbers| Wrap::new(ir::Wrap::from_operands(|at| numbers[at])));
        if wrap.is_some() {
            operands.truncate(kernel.seed_operand());
        }
        Call { kernel, factors, lattice: Lattice { seed, wrap } }
    }

    fn record(&mut self, id: Id, values: &[(u32, Id)]) {
        let instruction = &self.function[id];
        let results: SmallVec<[(u32, u32); 2]> =
            values.iter().filter_map(|(index, id)| Some((*index, self.register(*id)?))).collect();
        let mut operands = instruction.operands.clone();
        let action = match instruction.op {
            _ if results.is_empty() => return,
            Op::Argument(index) => return self.tape.arguments[index as usize] = Some(results[0].1),
            Op::Primitive(primitive @ (Primitive::Add | Primitive::Subtract)) => {
                let [(a, first), (b, second)] =
                    [operands[0], operands[1]].map(|operand| self.scaled(operand));
                operands.copy_from_slice(&[a, b]);
                Action::WeightedSum([first, if primitive == Primitive::Add { second } else { -second }])
            }
            Op::Primitive(primitive) => Action::Primitive(primitive),
            Op::Kernel(kernel) => Action::Kernel(Box::new(self.call(kernel, &mut operands))),
            _ => return,
        };
        // A step writes to spare registers and then swaps them in, so it may reuse its operands'.
        self.free.extend(results.iter().map(|(_, register)| register));
        let operands = operands.iter().map(|operand| self.operand(*operand)).collect();
        self.tape.steps.push(Step { action, operands, results, saturates: instruction.saturates });
    }
}

#[cfg(test)]
mod tests {
    use crate::compile::Numbers;
    use crate::compile::testing::{graph, program};

    #[test]
    fn registers_are_reused_so_that_they_do_not_grow_with_octaves() {
        let [few, many] = [4, 16].map(|octaves| {
            let graph =
                graph(&format!(r#""noise": Perlin, "out": OctaveSum(source: "noise", octaves: {octaves})"#));
            super::Tape::new(&program(&graph, Numbers::Folded)).unwrap()
        });
        assert!(many.steps.len() > 3 * few.steps.len());
        // Which ones are free when differs by one.
        assert!(many.registers <= few.registers + 1, "{} and {}", many.registers, few.registers);
    }
}
