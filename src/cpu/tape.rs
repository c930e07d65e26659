//! A program as a straight list of steps over registers.

use smallvec::SmallVec;

use super::block::{Line, SIDE};
use crate::compile::Program;
use crate::ir::expand::{Loops, expand};
use crate::ir::{ENTRY_ARGUMENTS, Function, Id, Kernel, Op, Primitive, bounds};
use crate::limits::OPERATIONS;
use crate::{Diagnostic, Error};

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Constant(u32),
    /// A register whose first line stands for every sample.
    Uniform(u32),
    Varying(u32),
}

#[derive(Debug)]
pub enum Action {
    Primitive(Primitive),
    /// The sum of two operands, each times a constant. It rounds just as the three primitives would.
    WeightedSum([f32; 2]),
    /// Holds a factor for each coordinate, and the seed.
    Kernel(Kernel, [f32; 4], u32),
}

#[derive(Debug)]
pub struct Step {
    pub action: Action,
    pub operands: SmallVec<[Operand; 4]>,
    /// The index of each result that is read, and its register.
    pub results: SmallVec<[(u32, u32); 2]>,
    pub is_uniform: bool,
    pub saturates: bool,
}

#[derive(Debug, Default)]
pub struct Tape {
    pub steps: Vec<Step>,
    /// Padded, so that a whole register can start at any constant.
    pub constants: Vec<Line>,
    pub registers: usize,
    /// The register of each of [`ENTRY_ARGUMENTS`] that is read.
    pub arguments: [Option<u32>; ENTRY_ARGUMENTS.len()],
    pub results: Vec<Operand>,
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
    is_uniform: Vec<bool>,
    homes: Vec<Option<Operand>>,
    free: Vec<u32>,
}

impl Tape {
    pub fn new(program: &Program) -> Result<Self, Error> {
        let function = &unroll(program)?;
        let count = function.instructions.len();
        let mut recorder = Recorder {
            function,
            tape: Self::default(),
            is_uniform: vec![true; count],
            homes: vec![None; count],
            free: Vec::new(),
        };
        let mut parts: rustc_hash::FxHashMap<Id, Vec<(u32, Id)>> = Default::default();
        for id in &function.body {
            let instruction = &function[*id];
            recorder.is_uniform[id.index()] = !matches!(instruction.op, Op::Argument(0..=2))
                && instruction.operands.iter().all(|operand| recorder.is_uniform[operand.index()]);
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
        tape.constants.extend([Line::default(); SIDE]);
        Ok(tape)
    }
}

impl Recorder<'_> {
    fn operand(&mut self, id: Id) -> Operand {
        *self.homes[id.index()].get_or_insert_with(|| {
            if let Some(number) = self.function.number(id) {
                self.tape.constants.push(Line([number; SIDE]));
                return Operand::Constant(self.tape.constants.len() as u32 - 1);
            }
            let register = self.free.pop().unwrap_or(self.tape.registers as u32);
            self.tape.registers = self.tape.registers.max(register as usize + 1);
            if self.is_uniform[id.index()] { Operand::Uniform(register) } else { Operand::Varying(register) }
        })
    }

    fn register(&self, id: Id) -> Option<u32> {
        if let Some(Operand::Uniform(register) | Operand::Varying(register)) = self.homes[id.index()] {
            Some(register)
        } else {
            None
        }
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
            Op::Kernel(kernel) => {
                let mut factors = [1.0; 4];
                for (operand, factor) in operands.iter_mut().zip(&mut factors).take(kernel.dims.into()) {
                    (*operand, *factor) = self.scaled(*operand);
                }
                let Op::Seed(seed) = self.function[operands.remove(kernel.seed_operand())].op else {
                    unreachable!("unrolling folds every seed")
                };
                Action::Kernel(kernel, factors, seed)
            }
            _ => return,
        };
        // A step writes to spare registers and then swaps them in, so it may reuse its operands'.
        self.free.extend(results.iter().map(|(_, register)| register));
        let operands = operands.iter().map(|operand| self.operand(*operand)).collect();
        self.tape.steps.push(Step {
            action,
            operands,
            results,
            is_uniform: self.is_uniform[id.index()],
            saturates: instruction.saturates,
        });
    }
}
