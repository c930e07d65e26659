//! The data structures of the IR: functions, instructions and loops.

use smallvec::SmallVec;

use crate::kernel::Kernel;
use crate::primitive::Primitive;

/// Identifies a value by the index of the instruction that computes it.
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
    /// A constant `f32`, stored as bits so that it can be hashed.
    Number(u32),
    Seed(u32),
    Argument(u32),
    /// One channel of a `Param` that stays adjustable. The fields are the node's index and the channel.
    Param(u32, u8),
    /// A slot in the uniform buffer from which the editor's shaders read a graph's numbers. In a
    /// [far](crate::passes::far) function, it is the index of a base or of a table of bases instead.
    Uniform(u32),
    /// A slot in the same buffer that holds a seed. For the CPU engine, it is the graph's seed, which a sampler can change.
    UniformSeed(u32),
    Primitive(Primitive),
    /// Evaluates a noise kernel. If it has several results, they are read through [`Op::Result`].
    Kernel(Kernel),
    /// Calls the function with this index. If it has several results, they are read through [`Op::Result`].
    Call(u32),
    /// Selects one result of the kernel or call that is its operand.
    Result(u32),
    /// Runs the loop with this index in [`Function::loops`]. The operand is the number of iterations.
    Loop(u32),
    /// The iteration counter of the loop with this index, starting at 0.
    Round(u32),
    /// A loop-carried variable at the start of an iteration. The fields are the indices of the loop and of the
    /// [`Carry`].
    Carried(u32, u32),
    /// A loop-carried variable after the last iteration. The operand is the [`Op::Loop`] instruction.
    Final(u32, u32),
    /// Keeps its operands alive, so that the compiler can read their values after constant folding. No engine runs it.
    Record(u32),
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub op: Op,
    pub operands: Operands,
    /// The index of the graph node whose formula first emitted this instruction, or `u32::MAX` for none.
    pub origin: u32,
    /// What a shader calls the value, after the name of that node.
    pub label: Option<Label>,
    /// Bounds that the value is known to stay within, apart from rounding, and that interval arithmetic alone would not
    /// find. [`Scalar::known_within`](crate::Scalar::known_within) sets them.
    pub promise: Option<[f32; 2]>,
    /// Whether the result could exceed [`MAGNITUDE`](crate::limits::MAGNITUDE), and so needs an overflow guard.
    pub saturates: bool,
}

/// Says what a value is to the node that computes it.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    /// The name of the output, or of the step in the node's formula. It is empty for the node's first output.
    pub name: &'static str,
    /// The channel's letter, if the value is one of a vector.
    pub channel: Option<char>,
    pub is_output: bool,
}

/// A loop-carried variable: a value that each iteration passes to the next.
#[derive(Clone, Debug)]
pub struct Carry {
    pub name: &'static str,
    /// The [`Op::Carried`] instruction through which the loop's body reads the variable.
    pub current: Id,
    /// The value before the first iteration.
    pub first: Id,
    /// The value at the end of an iteration.
    pub next: Id,
    /// Whether the value is read after the loop.
    pub is_result: bool,
}

/// Describes the iterations of a loop, which the IR calls rounds.
#[derive(Clone, Copy, Debug)]
pub struct Rounds {
    /// The name of the loop counter in a shader, such as `octave`.
    pub name: &'static str,
    /// An upper bound on the number of iterations.
    pub most: u32,
    /// Whether a shader keeps the loop even where unrolling it would save work.
    pub stay_rolled: bool,
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub rounds: Rounds,
    /// The loop's [`Op::Round`] instruction.
    pub round: Id,
    /// The loop-carried variables. Dead code removal sets those that nothing reads to `None`.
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

/// The arguments of an entry function, which is the function that computes an output of a graph.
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
    /// Every instruction that was emitted, including dead ones, indexed by [`Id`].
    pub instructions: Vec<Instruction>,
    pub loops: Vec<Loop>,
    /// The instructions to run outside any loop, in order. Dead instructions are not listed.
    pub body: Vec<Id>,
    pub results: Vec<Id>,
    /// What a shader calls each result. It may be empty.
    pub result_names: Vec<String>,
    /// The indices of the arguments that the function reads. A call passes only these.
    pub used_arguments: Vec<u32>,
}

impl std::ops::Index<Id> for Function {
    type Output = Instruction;

    fn index(&self, id: Id) -> &Instruction {
        &self.instructions[id.index()]
    }
}

impl Function {
    /// Returns, for each instruction, whether it is uniform: computed by arithmetic alone from constants, `Param`s and
    /// [`Op::Uniform`]s, and so the same for every sample.
    pub fn uniform_instructions(&self) -> Vec<bool> {
        let mut is_uniform = vec![false; self.instructions.len()];
        for id in &self.body {
            is_uniform[id.index()] = match self[*id].op {
                Op::Primitive(_) => self[*id].operands.iter().all(|operand| is_uniform[operand.index()]),
                op => matches!(
                    op,
                    Op::Number(_) | Op::Seed(_) | Op::Param(..) | Op::Uniform(_) | Op::UniformSeed(_)
                ),
            };
        }
        is_uniform
    }

    /// Returns every live instruction: first the function's body, then the body of each loop.
    pub fn live(&self) -> impl Iterator<Item = Id> + '_ {
        self.body.iter().chain(self.loops.iter().flat_map(|repeated| &repeated.body)).copied()
    }

    /// Returns the index of the function that each call goes to.
    pub fn callees(&self) -> impl Iterator<Item = usize> {
        self.live()
            .filter_map(|id| if let Op::Call(callee) = self[id].op { Some(callee as usize) } else { None })
    }

    /// Like [`Function::live`], but sorted so that each instruction comes after its operands.
    pub fn live_in_order(&self) -> Vec<Id> {
        let mut live: Vec<Id> = self.live().collect();
        live.sort_by_key(|id| id.index());
        live
    }

    /// Returns a copy that takes `count` more arguments. `argument` says which of those replaces the [`Op::Param`] of a
    /// node, if any does.
    pub fn with_params_as_arguments(&self, count: usize, argument: &dyn Fn(u32) -> Option<usize>) -> Self {
        let (mut function, first) = (self.clone(), self.arguments.len());
        function.arguments.resize(first + count, Argument::number("given"));
        function.used_arguments.extend(first as u32..(first + count) as u32);
        // An argument must be one instruction, so the readers of several nodes' Params are pointed at the first of them.
        let (mut owners, mut names) =
            (vec![None; count], Vec::from_iter((0..self.instructions.len() as u32).map(Id)));
        for &id in &self.body {
            let instruction = &mut function.instructions[id.index()];
            instruction.operands.iter_mut().for_each(|operand| *operand = names[operand.index()]);
            if let Op::Param(node, _) = instruction.op
                && let Some(at) = argument(node)
            {
                instruction.op = Op::Argument((first + at) as u32);
                names[id.index()] = *owners[at].get_or_insert(id);
            }
        }
        function.body.retain(|id| names[id.index()] == *id);
        function.results.iter_mut().for_each(|result| *result = names[result.index()]);
        function
    }

    /// Returns the value of `id` if it is a constant number.
    pub fn number(&self, id: Id) -> Option<f32> {
        if let Op::Number(bits) = self[id].op { Some(f32::from_bits(bits)) } else { None }
    }
}

/// Returns the call depth of each function, given callees before their callers. One that makes no calls has a depth of 1.
pub fn depths(functions: &[Function]) -> Vec<usize> {
    let mut depths: Vec<usize> = Vec::new();
    for function in functions {
        depths.push(1 + function.callees().map(|callee| depths[callee]).max().unwrap_or(0));
    }
    depths
}
