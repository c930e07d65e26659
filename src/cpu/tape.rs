//! A program as a straight list of steps over registers.

use std::sync::Arc;

use smallvec::SmallVec;

use super::block::{SAMPLES, Shape, View, WIDTH};
use super::hash::{Lattice, Wrap};
use super::origin::Placed;
use crate::ir::expand::{Loops, expand};
use crate::ir::{self, ENTRY_ARGUMENTS, Function, Id, Kernel, Op, Operands, Primitive, Program, bounds};
use crate::limits::OPERATIONS;
use crate::{Diagnostic, Error, Pixels};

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
    /// One of the tape's calls.
    Kernel(u32),
}

/// What is known of a kernel's operands before it runs.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub kernel: Kernel,
    /// Each coordinate is an operand times one of these.
    pub factors: [f32; 4],
    /// And one of these is added to it.
    pub leads: [f32; 4],
    /// It has its wrap if that is constant. Otherwise the operands after its settings give it.
    pub lattice: Lattice,
    /// Whether its seed is no constant, but the step's last operand.
    pub is_salted: bool,
}

impl Call {
    /// With every factor at 1. Its `lattice` wraps if the kernel's periods are constants.
    pub fn new(function: &Function, kernel: Kernel, operands: &[Id]) -> Self {
        let constants: Option<SmallVec<[f32; 11]>> =
            operands[kernel.seed_operand() + 1..].iter().map(|id| function.number(*id)).collect();
        let wrap = constants
            .filter(|_| kernel.wraps)
            .map(|numbers| Wrap::new(ir::Wrap::from_operands(|at| numbers[at])));
        let seed = match function[operands[kernel.seed_operand()]].op {
            Op::Seed(seed) => seed,
            _ => 0,
        };
        let is_salted = !matches!(function[operands[kernel.seed_operand()]].op, Op::Seed(_));
        Self {
            kernel,
            is_salted,
            factors: [1.0; 4],
            leads: [0.0; 4],
            lattice: Lattice { seeds: [seed; 4], wrap },
        }
    }
}

#[derive(Debug)]
pub struct Step {
    pub action: Action,
    pub operands: SmallVec<[Operand; 4]>,
    /// The index of each result that is read, and its register.
    pub results: SmallVec<[(u32, u32); 2]>,
    pub saturates: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Tape {
    pub steps: Arc<Vec<Step>>,
    pub calls: Vec<Call>,
    /// What depends on the origin: each such constant with its base, and each such call with its anchor.
    movable: Arc<[Vec<(u32, u32)>; 2]>,
    pub constants: Constants,
    pub registers: usize,
    /// The register of each of [`ENTRY_ARGUMENTS`] that is read.
    pub arguments: [Option<u32>; ENTRY_ARGUMENTS.len()],
    pub results: Vec<Operand>,
    /// See [`crate::ir::Entry::tile`].
    pub tile: Option<[f32; 3]>,
    pub images: Arc<[Arc<Pixels>]>,
}

/// A line for each number. Padding aligns the lines, and lets a whole block start at any of them.
#[derive(Clone, Debug, Default)]
pub struct Constants {
    numbers: Vec<f32>,
    lines: Arc<Vec<f32>>,
    start: usize,
}

impl Constants {
    fn new(numbers: Vec<f32>) -> Self {
        let mut lines = vec![0.0; numbers.len() * WIDTH + SAMPLES];
        let start = lines.as_ptr().align_offset(size_of::<[f32; WIDTH]>()) % WIDTH;
        lines[start..].chunks_mut(WIDTH).zip(&numbers).for_each(|(line, number)| line.fill(*number));
        Self { numbers, lines: Arc::new(lines), start }
    }

    #[inline(always)]
    pub fn view(&self, index: u32) -> View<'_> {
        let from_line = &self.lines[self.start + index as usize * WIDTH..];
        View::new(from_line.first_chunk().expect("the constants are padded"), Shape::UNIFORM)
    }
}

/// An entry with no calls or loops left.
pub fn unroll(program: &Program, entry: usize) -> Result<Function, Error> {
    let too_long =
        || Diagnostic::error(format!("the graph's code passes the limit of {OPERATIONS} operations"));
    let mut function =
        expand(&program.functions, program.entries[entry].function, Loops::Unroll, 16 * OPERATIONS)
            .ok_or_else(too_long)?;
    bounds::mark(std::slice::from_mut(&mut function), 1, false);
    Ok(function)
}

/// Builds a tape from its end, so that a register is taken at a value's last use and freed where it is made.
struct Recorder<'a> {
    function: &'a Function,
    tape: Tape,
    steps: Vec<Step>,
    movable: [Vec<(u32, u32)>; 2],
    homes: Vec<Option<Operand>>,
    free: Vec<u32>,
    numbers: Vec<f32>,
}

impl Tape {
    /// `function` has no calls or loops. If it has an origin, the tape must be [`Tape::moved`] there.
    pub fn new(function: &Function, tile: Option<[f32; 3]>, images: Arc<[Arc<Pixels>]>) -> Self {
        let count = function.instructions.len();
        let mut recorder = Recorder {
            function,
            tape: Self::default(),
            steps: Vec::new(),
            movable: Default::default(),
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
        recorder.steps.reverse();
        let Recorder { tape, steps, movable, numbers, .. } = recorder;
        Self {
            steps: Arc::new(steps),
            movable: Arc::new(movable),
            constants: Constants::new(numbers),
            tile,
            images,
            ..tape
        }
    }

    /// This tape, which has not been moved before, at an origin.
    pub fn moved(&self, placed: &Placed) -> Self {
        let (mut tape, [constants, calls]) = (self.clone(), &*self.movable);
        if !constants.is_empty() {
            let mut numbers = self.constants.numbers.clone();
            constants.iter().for_each(|(at, base)| numbers[*at as usize] = placed.number(*base));
            tape.constants = Constants::new(numbers);
        }
        calls.iter().for_each(|(at, anchor)| {
            tape.calls[*at as usize] = placed.anchored(self.calls[*at as usize], *anchor)
        });
        tape
    }
}

impl Recorder<'_> {
    fn operand(&mut self, id: Id) -> Operand {
        *self.homes[id.index()].get_or_insert_with(|| {
            let mut number = self.function.number(id);
            if let Op::Seed(bits) = self.function[id].op {
                number = Some(f32::from_bits(bits));
            }
            if let Op::Uniform(base) = self.function[id].op {
                self.movable[0].push((self.numbers.len() as u32, base));
                number = Some(0.0);
            }
            if let Some(number) = number {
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
    fn call(&mut self, kernel: Kernel, operands: &mut Operands) -> Action {
        let (mut call, index) = (Call::new(self.function, kernel, operands), self.tape.calls.len() as u32);
        for (operand, factor) in operands.iter_mut().zip(&mut call.factors).take(kernel.dims.into()) {
            (*operand, *factor) = self.scaled(*operand);
        }
        self.movable[1].extend(kernel.anchor.map(|anchor| (index, anchor)));
        let seed = operands.remove(kernel.seed_operand());
        if call.lattice.wrap.is_some() {
            operands.truncate(kernel.seed_operand());
        }
        operands.extend(call.is_salted.then_some(seed));
        self.tape.calls.push(call);
        Action::Kernel(index)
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
            Op::Kernel(kernel) => self.call(kernel, &mut operands),
            _ => return,
        };
        // A step writes to spare registers and then swaps them in, so it may reuse its operands'.
        self.free.extend(results.iter().map(|(_, register)| register));
        let operands = operands.iter().map(|operand| self.operand(*operand)).collect();
        self.steps.push(Step { action, operands, results, saturates: instruction.saturates });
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
            let function = super::unroll(&program(&graph, Numbers::Folded), 0).unwrap();
            super::Tape::new(&function, None, [].into())
        });
        assert!(many.steps.len() > 3 * few.steps.len());
        // Which ones are free when differs by one.
        assert!(many.registers <= few.registers + 1, "{} and {}", many.registers, few.registers);
    }
}
