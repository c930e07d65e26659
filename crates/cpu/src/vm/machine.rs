//! The interpreter, which runs a list of steps over one brick.

use std::array::from_fn;
use std::cell::RefCell;
use std::sync::Arc;

use fearless_simd::prelude::*;
use noiseloom_ir as ir;
use noiseloom_ir::Kernel;

use super::arithmetic;
use super::fused::{self, Primitives};
use crate::compile::call::KernelCall;
use crate::compile::tape::{Operand, Step, Work};
use crate::compile::uniforms::{Action, UniformValues};
use crate::kernels::dispatch;
use crate::kernels::hash::WrapPeriods;
use crate::kernels::image;
use crate::kernels::input::KernelInput;
use crate::kernels::scratch::Scratch;
use crate::layout::block::{Block, BlockShape, BlockView, LINES, Register, WIDTH};
use crate::layout::brick::{Axes, Brick, Columns};
use crate::simd::F;
use crate::texture::Texture;

/// A thread's working memory. It grows to suit the largest tape that the thread has run.
#[derive(Default)]
pub struct Machine {
    pub registers: Vec<Register>,
    pub scratch: Scratch,
    /// The scalar values of a single sample. Only `vm/single.rs` uses them.
    pub values: Vec<f32>,
    /// One layer of a folded brick, on its way to the caller's rows.
    pub staged: Vec<f32>,
    /// Blocks for the inputs of a packed branch.
    pub spare: Vec<Box<Block>>,
}

/// What steps read, apart from registers.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub numbers: &'a UniformValues,
    pub textures: &'a [Arc<Texture>],
}

impl Inputs<'_> {
    /// Runs any kernel, whether it is a noise or reads a texture.
    #[inline(always)]
    pub fn run<S: Simd>(
        self,
        simd: S,
        kernel: Kernel,
        input: &KernelInput,
        vectors: usize,
        scratch: &mut Scratch,
    ) {
        match kernel.texture() {
            Some(texture) => {
                image::run(simd, kernel, &self.textures[texture], input, vectors, &mut scratch.results)
            }
            None => dispatch::run(simd, kernel, input, vectors, scratch),
        }
    }
}

thread_local! {
    static MACHINE: RefCell<Machine> = RefCell::default();
}

/// Returns a view of the block that an operand refers to.
#[inline(always)]
pub fn view<'a>(registers: &'a [Register], numbers: &'a UniformValues, operand: Operand) -> BlockView<'a> {
    match operand {
        Operand::Uniform(slot) => numbers.view(slot),
        Operand::Register(index) => registers[index as usize].block.view(registers[index as usize].shape),
    }
}

impl Machine {
    /// Calls `work` with this thread's machine, after making sure that it has at least this many registers.
    #[inline(always)]
    pub fn with<T>(registers: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        MACHINE.with_borrow_mut(|machine| {
            if machine.registers.len() < registers {
                machine.registers.resize_with(registers, Register::default);
            }
            work(machine)
        })
    }

    /// Runs `steps` over one brick. It is not inlined, so that the library holds only one copy per instruction set.
    #[inline(never)]
    pub fn run<S: Simd>(&mut self, simd: S, inputs: Inputs, steps: &[Step], brick: Brick) {
        self.scratch.extremes.forget();
        simd.vectorize(
            #[inline(always)]
            || {
                let (lines, mut next): ([usize; 8], _) = (from_fn(|axes| brick.lines(axes as Axes)), 0);
                while let Some(step) = steps.get(next) {
                    next += 1;
                    let lines = lines[usize::from(step.axes) % 8];
                    let Work::Fused(fused) = &step.work else {
                        next += self.step(simd, inputs, (step, &steps[next..]), (brick, lines));
                        continue;
                    };
                    let Self { registers, scratch: Scratch { results: [result, ..], .. }, .. } = self;
                    let (operands, uniforms) = (&step.operands, inputs.numbers);
                    let shape =
                        fused.run(simd, &mut fused::Work { operands, registers, uniforms, lines, result });
                    let register = &mut registers[step.results[0].1 as usize];
                    std::mem::swap(result, &mut register.block);
                    register.shape = shape;
                }
            },
        );
    }

    /// Runs a step that has no formula, and returns the number of following steps to skip.
    #[inline(always)]
    fn step<S: Simd>(
        &mut self,
        simd: S,
        inputs: Inputs,
        (step, following): (&Step, &[Step]),
        (brick, lines): (Brick, usize),
    ) -> usize {
        // If every operand is the same across the brick, so is the result, and only its first line is computed.
        let mut is_uniform = !matches!(step.work, Work::Columns(..));
        for operand in &step.operands {
            if let Operand::Register(index) = operand {
                is_uniform &= self.registers[*index as usize].shape.is_uniform();
            }
        }
        let vectors = if is_uniform { 1 } else { lines } * (WIDTH / F::<S>::LEN);
        let operand =
            |at: usize| view(&self.registers, inputs.numbers, step.operands[at.min(step.operands.len() - 1)]);
        let result: &mut Block = &mut self.scratch.results[0];
        let mut shape = BlockShape::new(is_uniform, f32::INFINITY);
        match step.work {
            Work::Fused(_) | Work::Action(Action::WeightedSum { .. }) => unreachable!("these have a formula"),
            Work::Action(Action::Primitive(primitive)) => {
                arithmetic::run(simd, primitive, [operand(0), operand(1)], vectors, result)
            }
            Work::Spread(_) if is_uniform => result.lines()[0] = [operand(0).first(); WIDTH],
            Work::Spread(from) => {
                shape = BlockShape {
                    mask: brick.spread(simd, operand(0), [from, step.axes], result),
                    bulk: operand(0).bulk(),
                };
            }
            Work::Action(Action::Kernel(call)) | Work::Columns(call, _) => {
                self.call(simd, inputs, &inputs.numbers.calls[call as usize], step, (brick, vectors));
            }
            Work::Branch(condition, count)
                if crate::IS_WHOLE
                    && !is_uniform
                    && let Some(packing) = &step.packing =>
            {
                let (mut needed, most) = ([0; LINES], packing.most_lines(lines) * WIDTH);
                match arithmetic::count_holding(
                    simd,
                    condition,
                    [operand(0), operand(1)],
                    &mut needed[..lines],
                    most,
                ) {
                    0 => self.skip(step),
                    held if held <= most => {
                        self.run_packed(simd, inputs, (step, packing), &following[..count], &needed[..lines])
                    }
                    _ => return 0,
                }
                return count;
            }
            Work::Branch(condition, _)
                if arithmetic::holds_anywhere(simd, condition, [operand(0), operand(1)], vectors) =>
            {
                return 0;
            }
            Work::Branch(_, count) => {
                self.skip(step);
                return count;
            }
        }
        let result: &mut Block = &mut self.scratch.results[0];
        for index in 0..if step.saturates { vectors } else { 0 } {
            let value = result.view(BlockShape::ANY).load(simd, index);
            result.store::<S>(index, value.guarded());
        }
        for &(result, register) in &step.results {
            let register = &mut self.registers[register as usize];
            std::mem::swap(&mut self.scratch.results[result as usize], &mut register.block);
            register.shape = shape;
            if is_uniform {
                register.set(register.block.view(shape).first());
            }
        }
        0
    }

    /// Sets the results of a branch to 0.
    #[inline(always)]
    fn skip(&mut self, branch: &Step) {
        for (_, register) in &branch.results {
            self.registers[*register as usize].set(0.0);
        }
    }

    /// Collects the operands of a kernel call, and runs the kernel. It is not inlined, because the loops of the other
    /// steps would otherwise pay for its set-up.
    #[inline(never)]
    fn call<S: Simd>(
        &mut self,
        simd: S,
        inputs: Inputs,
        call: &KernelCall,
        step: &Step,
        (brick, vectors): (Brick, usize),
    ) {
        let operand = |at: usize| view(&self.registers, inputs.numbers, step.operands[at]);
        let (dims, wrap, first) = (usize::from(call.kernel.dims), call.kernel.seed_operand(), operand(0));
        let (mut coordinates, mut settings, mut lattice, mut salts) =
            ([first; 4], [first; 3], call.lattice, None);
        for axis in 1..dims {
            coordinates[axis] = operand(axis);
        }
        for at in dims..wrap {
            settings[at - dims] = operand(at);
        }
        // Periods that are not uniforms arrive as operands. They are read from the brick's first sample.
        if call.kernel.wraps && lattice.wrap.is_none() {
            lattice.wrap = Some(WrapPeriods::new(ir::Wrap::from_operands(|at| operand(wrap + at).first())));
        }
        // If all samples turn out to have the same seed, it joins the lattice's seed, so that tables can be used.
        if call.is_salted {
            let salt = operand(step.operands.len() - 1);
            let first = salt.first().to_bits();
            match (0..vectors * F::<S>::LEN).all(|index| salt.at(index).to_bits() == first) {
                true => lattice.seeds = lattice.seeds.map(|seed| seed.wrapping_add(first)),
                false => salts = Some([salt; 4]),
            }
        }
        let run =
            brick.run(if let Work::Columns(_, axis) = step.work { step.axes & !axis } else { step.axes });
        let input = KernelInput {
            coordinates,
            factors: call.factors,
            offsets: call.offsets,
            settings,
            lattice: &lattice,
            salts,
            run,
            identity: step.coordinates,
        };
        match step.work {
            Work::Columns(_, axis) => dispatch::run_columns(
                simd,
                call.kernel,
                &input,
                Columns::new(brick, step.axes, axis),
                &mut self.scratch,
            ),
            _ => inputs.run(simd, call.kernel, &input, vectors, &mut self.scratch),
        }
    }
}
