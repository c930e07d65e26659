//! The interpreter, which runs a list of steps over one brick.

use std::cell::RefCell;
use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use noiseloom_ir as ir;
use noiseloom_ir::limits::MAGNITUDE;
use noiseloom_ir::{Kernel, Primitive};

use super::arithmetic;
use crate::compile::call::KernelCall;
use crate::compile::fuse::Fused;
use crate::compile::tape::{Operand, Step, Work};
use crate::compile::uniforms::{Action, UniformValues};
use crate::kernels::dispatch;
use crate::kernels::hash::{LatticeHash, WrapPeriods};
use crate::kernels::image;
use crate::kernels::input::KernelInput;
use crate::kernels::scratch::Scratch;
use crate::layout::block::{BULK_GROWTH, Block, BlockShape, BlockView, Register, WIDTH};
use crate::layout::brick::{Brick, Columns};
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

fn vectors_of<S: Simd>(_: S, samples: usize) -> usize {
    samples.div_ceil(F::<S>::LEN)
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

    /// Runs a kernel at eight points, for the range analysis. `points` has eight coordinates for each axis. Returns
    /// eight values for each of the first five results, of which only those that the kernel has are meaningful.
    pub fn probe(
        level: Level,
        kernel: Kernel,
        lattice: &LatticeHash,
        points: &[[f32; 8]; 4],
        settings: [f32; 3],
    ) -> [[f32; 8]; 5] {
        Self::with(7, |Self { registers, scratch, .. }| {
            for (register, points) in registers.iter_mut().zip(points) {
                register.block.lines()[0].as_chunks_mut().0.fill(*points);
            }
            for (register, setting) in registers[4..].iter_mut().zip(settings) {
                register.block.lines()[0] = [setting; WIDTH];
            }
            let along = |axis: usize| registers[axis].block.view(BlockShape::ANY);
            let setting = |at: usize| registers[4 + at].block.view(BlockShape::UNIFORM);
            let input = KernelInput {
                coordinates: [along(0), along(1), along(2), along(3)],
                factors: [1.0; 4],
                offsets: [0.0; 4],
                settings: [setting(0), setting(1), setting(2)],
                lattice,
                salts: None,
                run: None,
            };
            dispatch!(level, simd => dispatch::run(simd, kernel, &input, vectors_of(simd, 8), scratch));
            let mut found = [[0.0; 8]; 5];
            for (found, result) in found.iter_mut().zip(&mut scratch.results) {
                found.copy_from_slice(&result.lines()[0][..8]);
            }
            found
        })
    }

    /// Runs `steps` over one brick. It is not inlined, so that the library holds only one copy per instruction set.
    #[inline(never)]
    pub fn run<S: Simd>(&mut self, simd: S, inputs: Inputs, steps: &[Step], brick: Brick) {
        simd.vectorize(
            #[inline(always)]
            || {
                let mut next = 0;
                while let Some(step) = steps.get(next) {
                    next += 1 + self.step(simd, inputs, step, brick);
                }
            },
        );
    }

    /// Runs one step, and returns the number of following steps to skip.
    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, inputs: Inputs, step: &Step, brick: Brick) -> usize {
        // If every operand is the same across the brick, so is the result, and only its first line is computed.
        let mut is_uniform = !matches!(step.work, Work::Columns(..));
        for operand in &step.operands {
            if let Operand::Register(index) = operand {
                is_uniform &= self.registers[*index as usize].shape.is_uniform;
            }
        }
        let vectors = if is_uniform { 1 } else { brick.lines(step.axes) } * (WIDTH / F::<S>::LEN);
        let operand =
            |at: usize| view(&self.registers, inputs.numbers, step.operands[at.min(step.operands.len() - 1)]);
        let result: &mut Block = &mut self.scratch.results[0];
        // Only sums, and products with a uniform value, keep a value linear across the brick. The arms for those set a
        // finite bound here. See `BlockShape::bulk`.
        let mut bulk = f32::INFINITY;
        match step.work {
            Work::Action(Action::WeightedSum { factors, sign }) => {
                let factor = |at: usize| inputs.numbers.values[factors[at] as usize];
                let terms @ [(a, first), (b, second)] =
                    [(operand(0), factor(0)), (operand(1), factor(1) * sign)];
                bulk = BULK_GROWTH * (a.bulk() * first.abs() + b.bulk() * second.abs());
                arithmetic::weighted_sum(simd, terms, vectors, result);
            }
            Work::Fused(Fused { factors, signs, numerator }) => {
                let [h, k] = [0, 1].map(|at| inputs.numbers.values[factors[at] as usize] * signs[1 + at]);
                let operands @ [a, b, c, d, e] = [operand(0), operand(1), operand(2), operand(3), operand(4)];
                let numerator = numerator.map(|slot| inputs.numbers.values[slot as usize]);
                if b.is_uniform() && d.is_uniform() && numerator.is_none() {
                    let inner = BULK_GROWTH * (a.bulk() * b.bulk() + c.bulk() * d.bulk());
                    bulk = BULK_GROWTH * (inner * h.abs() + e.bulk() * k.abs());
                }
                arithmetic::fused(simd, operands, [signs[0], h, k], numerator, vectors, result);
            }
            Work::Action(Action::Primitive(primitive)) => {
                let operands = [operand(0), operand(1), operand(2), operand(3)];
                if primitive == Primitive::Multiply && (operands[0].is_uniform() || operands[1].is_uniform())
                {
                    bulk = BULK_GROWTH * operands[0].bulk() * operands[1].bulk();
                }
                arithmetic::run(simd, primitive, &operands, vectors, result);
            }
            Work::Spread(_) if is_uniform => result.lines()[0] = [operand(0).first(); WIDTH],
            Work::Spread(from) => {
                bulk = operand(0).bulk();
                brick.spread(simd, operand(0), [from, step.axes], result);
            }
            Work::Action(Action::Kernel(call)) | Work::Columns(call, _) => {
                self.call(simd, inputs, &inputs.numbers.calls[call as usize], step, (brick, vectors));
            }
            Work::Branch(condition, _)
                if arithmetic::holds_anywhere(simd, condition, [operand(0), operand(1)], vectors) =>
            {
                return 0;
            }
            Work::Branch(_, count) => {
                for (_, register) in &step.results {
                    let register = &mut self.registers[*register as usize];
                    (register.block.lines()[0], register.shape) = ([0.0; WIDTH], BlockShape::UNIFORM);
                }
                return count;
            }
        }
        let result: &mut Block = &mut self.scratch.results[0];
        for index in 0..if step.saturates { vectors } else { 0 } {
            let value = result.view(BlockShape::ANY).load(simd, index);
            result.store::<S>(index, value.max(-MAGNITUDE).min(MAGNITUDE));
        }
        // A value that reaches the limit may have been clamped by a guard, and would then no longer be linear.
        let shape = BlockShape { is_uniform, bulk: if bulk < MAGNITUDE { bulk } else { f32::INFINITY } };
        for &(result, register) in &step.results {
            let register = &mut self.registers[register as usize];
            std::mem::swap(&mut self.scratch.results[result as usize], &mut register.block);
            register.shape = shape;
        }
        0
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
