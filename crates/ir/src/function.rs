//! Functions, and the instructions that they are made of.

use smallvec::SmallVec;

use crate::kernel::Kernel;
use crate::primitive::Primitive;

/// A value: the index of the instruction that gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(pub(crate) u32);

impl Id {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub type Operands = SmallVec<[Id; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The bits of an `f32`.
    Number(u32),
    Seed(u32),
    Argument(u32),
    /// One channel of a `Param` that stays adjustable.
    Param(u32, u8),
    /// A slot of the buffer that holds the editor's numbers.
    Uniform(u32),
    UniformSeed(u32),
    Primitive(Primitive),
    /// Gives its results through [`Op::Result`] if it has several.
    Kernel(Kernel),
    /// Gives its results through [`Op::Result`] if it has several.
    Call(u32),
    Result(u32),
    /// Runs one of the function's loops. Its operand is the count.
    Loop(u32),
    /// The number of the loop's current round.
    Round(u32),
    /// A loop's carried value at the start of a round.
    Carried(u32, u32),
    /// A loop's carried value after the last round. Its operand is the loop.
    Final(u32, u32),
    /// Keeps its operands, for the compiler to read once they are folded. It is never run.
    Record(u32),
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub op: Op,
    pub operands: Operands,
    /// The node that first asked for this value.
    pub origin: u32,
    /// Set where the value is an output of that node, and so deserves a name.
    pub label: Option<Label>,
    /// Bounds that the formula is known to keep to, but for rounding, and that intervals alone would not find.
    pub promise: Option<[f32; 2]>,
    /// Whether the result could pass the limit on magnitude.
    pub saturates: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Label {
    pub output: u8,
    /// `None` for a Float.
    pub channel: Option<char>,
}

#[derive(Clone, Debug)]
pub struct Carry {
    pub name: &'static str,
    pub current: Id,
    pub first: Id,
    pub next: Id,
    /// Whether the value is read after the loop.
    pub is_result: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Rounds {
    /// What one is called.
    pub name: &'static str,
    /// Their count never passes this.
    pub most: u32,
    /// Whether a shader keeps them as a loop even where unrolling would save work.
    pub stay_rolled: bool,
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub rounds: Rounds,
    pub round: Id,
    /// `None` where nothing reads the value.
    pub carries: Vec<Option<Carry>>,
    pub body: Vec<Id>,
}

#[derive(Clone, Copy, Debug)]
pub struct Argument {
    pub name: &'static str,
    pub is_seed: bool,
}

impl Argument {
    pub const fn number(name: &'static str) -> Self {
        Self { name, is_seed: false }
    }
}

/// What every output is a function of.
pub const ENTRY_ARGUMENTS: [Argument; 5] = [
    Argument::number("x"),
    Argument::number("y"),
    Argument::number("z"),
    Argument::number("time"),
    Argument::number("pixel"),
];

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub name: String,
    pub arguments: Vec<Argument>,
    pub instructions: Vec<Instruction>,
    pub loops: Vec<Loop>,
    /// The instructions to run, in order. Dead ones are not listed.
    pub body: Vec<Id>,
    pub results: Vec<Id>,
    /// The arguments that are read. A call passes these and no others.
    pub used_arguments: Vec<u32>,
}

impl std::ops::Index<Id> for Function {
    type Output = Instruction;

    fn index(&self, id: Id) -> &Instruction {
        &self.instructions[id.index()]
    }
}

impl Function {
    /// For each instruction, whether it follows from constants, `Param`s and uniforms by arithmetic alone.
    pub fn uniform_instructions(&self) -> Vec<bool> {
        let mut is_uniform = vec![false; self.instructions.len()];
        for id in &self.body {
            is_uniform[id.index()] = match self[*id].op {
                Op::Primitive(_) => self[*id].operands.iter().all(|operand| is_uniform[operand.index()]),
                op => matches!(op, Op::Number(_) | Op::Seed(_) | Op::Param(..) | Op::Uniform(_)),
            };
        }
        is_uniform
    }

    /// Every live instruction, those in loops too.
    pub fn live(&self) -> impl Iterator<Item = Id> + '_ {
        self.body.iter().chain(self.loops.iter().flat_map(|repeated| &repeated.body)).copied()
    }

    /// The same, with each after its operands.
    pub fn live_in_order(&self) -> Vec<Id> {
        let mut live: Vec<Id> = self.live().collect();
        live.sort_by_key(|id| id.index());
        live
    }

    pub fn number(&self, id: Id) -> Option<f32> {
        if let Op::Number(bits) = self[id].op { Some(f32::from_bits(bits)) } else { None }
    }
}
