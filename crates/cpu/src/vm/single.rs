//! Evaluates a function at a single point, once [`compile::scalar`](crate::compile::scalar) has scheduled it.

use std::array::from_fn;

use fearless_simd::f32x4;
use fearless_simd::prelude::*;
use noiseloom_ir as ir;
use noiseloom_ir::Primitive;
use noiseloom_ir::limits::MAGNITUDE;
use noiseloom_ir::passes::branches::Condition;

use super::arithmetic;
use super::machine::{Inputs, Machine};
use crate::compile::scalar::{Code, KernelBatch, LANES, Lane, Single};
use crate::compile::uniforms::UniformValues;
use crate::kernels::hash::{LatticeHash, WrapPeriods};
use crate::kernels::input::KernelInput;
use crate::kernels::scratch::Scratch;
use crate::layout::block::{BlockShape, Line, Register};
use crate::simd::{F, Fma, greater, lesser, sin_turns};

/// The registers that a batch needs: 0 to 3 for the coordinates, 4 to 7 for their seeds, and 8 to 10 for the settings.
pub const REGISTERS: usize = 11;

/// The uniform operands of a [`KernelBatch`] for one axis, with a lane for each call. Spare lanes hold 0.
#[derive(Clone, Copy, Debug, Default)]
struct AxisOperands {
    factors: Line,
    offsets: Line,
    seeds: Line,
}

/// The uniform operands of a [`KernelBatch`].
#[derive(Debug)]
pub struct BatchOperands {
    axes: [AxisOperands; 4],
    /// The periods that all lanes share. Its seeds are 0.
    lattice: LatticeHash,
}

impl Single {
    /// Copies out the uniform operands of each batch.
    pub fn constants(&self, numbers: &UniformValues) -> Vec<BatchOperands> {
        let operands = |batch: &KernelBatch| {
            let mut axes = [AxisOperands::default(); 4];
            for (at, call) in batch.lanes.iter().map(|lane| &numbers.calls[lane.call]).enumerate() {
                for (axis, AxisOperands { factors, offsets, seeds }) in axes.iter_mut().enumerate() {
                    (factors[at], offsets[at]) = (call.factors[axis], call.offsets[axis]);
                    seeds[at] = f32::from_bits(call.lattice.seeds[axis]);
                }
            }
            BatchOperands {
                axes,
                lattice: LatticeHash { seeds: [0; 4], ..numbers.calls[batch.lanes[0].call].lattice },
            }
        };
        self.batches.iter().map(operands).collect()
    }

    /// Evaluates the function, and writes its channels. `machine` must have at least [`REGISTERS`] registers.
    #[inline(always)]
    pub fn run<S: Simd>(
        &self,
        simd: S,
        machine: &mut Machine,
        (inputs, constants): (Inputs, &[BatchOperands]),
        arguments: [f32; 5],
        channels: &mut [f32],
    ) {
        let (Machine { registers, scratch, values, .. }, uniforms) = (machine, &inputs.numbers.values[..]);
        // Masking an index with this changes nothing, but saves its bounds check.
        let mask = self.length.next_power_of_two() as u32 - 1;
        if values.len() <= mask as usize {
            values.resize(mask as usize + 1, 0.0);
        }
        let values = &mut values[..mask as usize + 1];
        values[..uniforms.len()].copy_from_slice(uniforms);
        values[uniforms.len()..][..5].copy_from_slice(&arguments);
        // `last` is the latest result, and `second` the second result of the latest turn.
        let (mut steps, mut last, mut second) = (self.steps.iter(), 0.0_f32, 0.0_f32);
        while let Some(step) = steps.next() {
            let value = |at: usize| values[(step.operands[at] & mask) as usize];
            let sum = |a: f32, b: f32, sign: f32| a * value(2) + b * (value(3) * sign);
            match step.code {
                Code::Primitive(primitive) => last = scalar(simd, primitive, value, registers, scratch),
                Code::Sum => last = sum(value(0), value(1), step.sign),
                // The small module compiles none of these.
                Code::NextSum | Code::Turn | Code::NextTurn | Code::Skip if !crate::IS_WHOLE => {}
                Code::NextSum => last = sum(last, value(1), step.sign),
                Code::Turn | Code::NextTurn => {
                    if step.code == Code::Turn {
                        (last, second) = (value(0), value(1));
                    }
                    (last, second) = (sum(last, second, step.sign), sum(second, last, -step.sign));
                    second = saturated(second, step.saturates);
                    values[((step.result + 1) & mask) as usize] = second;
                }
                Code::Batch => {
                    let at = step.operands[0] as usize;
                    batch(simd, (&self.batches[at], &constants[at]), inputs, values, registers, scratch);
                    // No later step reads these, and clearing them spares the compiler from saving them across the call.
                    (last, second) = (0.0, 0.0);
                    continue;
                }
                Code::Skip => {
                    let skip = &self.skips[step.operands[2] as usize];
                    if !holds(skip.condition, value(0), value(1)) {
                        values[skip.values.clone()].fill(0.0);
                        steps = steps.as_slice()[skip.steps..].iter();
                    }
                    (last, second) = (0.0, 0.0);
                    continue;
                }
            }
            last = saturated(last, step.saturates);
            values[(step.result & mask) as usize] = last;
        }
        channels.iter_mut().zip(&self.results).for_each(|(channel, at)| *channel = values[*at as usize]);
    }
}

/// Few steps saturate, and a branch keeps the clamp out of the chain of the others' latencies.
#[inline(always)]
fn saturated(value: f32, saturates: bool) -> f32 {
    if saturates && value.abs() > MAGNITUDE {
        std::hint::cold_path();
        return MAGNITUDE.copysign(value);
    }
    value
}

#[inline(always)]
fn holds(condition: Condition, a: f32, b: f32) -> bool {
    match condition {
        Condition::NotZero(_) => a != 0.0,
        Condition::NotOne(_) => a != 1.0,
        Condition::Less(..) => a < b,
        Condition::NotLess(..) => a >= b,
    }
}

/// Computes one primitive on scalars, with the same result as in a block.
#[inline(always)]
fn scalar<S: Simd>(
    simd: S,
    primitive: Primitive,
    operand: impl Fn(usize) -> f32,
    registers: &mut [Register],
    scratch: &mut Scratch,
) -> f32 {
    let [a, b] = [operand(0), operand(1)];
    match primitive {
        Primitive::Negate => -a,
        Primitive::Abs => a.abs(),
        Primitive::Floor => a.floor(),
        Primitive::Sqrt => a.sqrt(),
        Primitive::SinTurns if crate::IS_WHOLE => sin_turns(f32x4::splat(simd, a))[0],
        Primitive::Multiply => a * b,
        Primitive::Divide if b.abs() < 1.0 / MAGNITUDE => 0.0,
        Primitive::Divide => a / b,
        Primitive::Min => lesser(a, b),
        Primitive::Max => greater(a, b),
        Primitive::Clamp => lesser(greater(a, b), operand(2)),
        Primitive::IfLess => operand(if a < b { 2 } else { 3 }),
        Primitive::Mix if operand(2) == 1.0 => b,
        Primitive::Mix => a + (b - a) * operand(2),
        _ => by_vector(simd, primitive, [a, b], registers, scratch),
    }
}

/// Computes a primitive of one or two operands with the SIMD code. That code approximates functions such as `exp2`, so
/// using it here keeps a single sample identical to the same sample in a block.
#[inline(never)]
fn by_vector<S: Simd>(
    simd: S,
    primitive: Primitive,
    operands: [f32; 2],
    registers: &mut [Register],
    scratch: &mut Scratch,
) -> f32 {
    simd.vectorize(
        #[inline(always)]
        || {
            for at in 0..2 {
                registers[at].block.store::<S>(0, F::<S>::splat(simd, operands[at]));
            }
            let [a, b] =
                [registers[0].block.view(BlockShape::UNIFORM), registers[1].block.view(BlockShape::UNIFORM)];
            arithmetic::run(simd, primitive, [a, b], 1, &mut scratch.results[0]);
            scratch.results[0].lines()[0][0]
        },
    )
}

/// Runs one batch. It gathers each call's operands from `values` into a lane, runs the kernel once, and scatters the
/// results back to `values`.
#[inline(always)]
fn batch<S: Simd>(
    simd: S,
    (KernelBatch { lanes, coordinates }, BatchOperands { axes, lattice }): (&KernelBatch, &BatchOperands),
    inputs: Inputs,
    values: &mut [f32],
    registers: &mut [Register],
    scratch: &mut Scratch,
) {
    let (calls, vectors) = (&inputs.numbers.calls, lanes.len().div_ceil(F::<S>::LEN));
    let (kernel, value) =
        (calls[lanes[0].call].kernel, |lane: &Lane, at: usize| values[lane.operands[at] as usize]);
    let (dims, settings) = (usize::from(kernel.dims), kernel.seed_operand());
    let Some(registers) = registers.first_chunk_mut::<REGISTERS>() else { return };
    for axis in 0..dims.min(4) {
        let AxisOperands { factors, offsets, seeds } = &axes[axis];
        for index in 0..vectors.min(LANES.div_ceil(F::<S>::LEN)) {
            let first = index * F::<S>::LEN;
            let vector = |line: &Line| F::<S>::from_slice(simd, &line[first..][..F::<S>::LEN]);
            let along = F::<S>::from_fn(simd, |lane| {
                values[coordinates[axis][(first + lane).min(LANES - 1)] as usize]
            });
            registers[axis].block.store::<S>(index, along.fma(vector(factors), vector(offsets)));
            registers[4 + axis].block.store::<S>(index, vector(seeds));
        }
    }
    let salted = if calls[lanes[0].call].is_salted { &lanes[..] } else { &[] };
    for (at, lane) in salted.iter().enumerate() {
        for register in &mut registers[4..8] {
            let (seed, salt) = (&mut register.block.lines()[0][at], value(lane, lane.operands.len() - 1));
            *seed = f32::from_bits(seed.to_bits().wrapping_add(salt.to_bits()));
        }
    }
    for at in dims..settings {
        registers[8 + at - dims].block.lines()[0] =
            from_fn(|lane| value(&lanes[lane.min(lanes.len() - 1)], at));
    }
    let (mut lattice, own) = (lattice, &mut None);
    if kernel.wraps && lattice.wrap.is_none() {
        let wrap = WrapPeriods::new(ir::Wrap::from_operands(|at| value(&lanes[0], settings + at)));
        lattice = own.insert(LatticeHash { wrap: Some(wrap), ..*lattice });
    }
    let view = |at: usize| registers[at].block.view(BlockShape::ANY);
    let input = KernelInput {
        coordinates: [view(0), view(1), view(2), view(3)],
        factors: [1.0; 4],
        offsets: [0.0; 4],
        settings: [view(8), view(9), view(10)],
        lattice,
        salts: Some([view(4), view(5), view(6), view(7)]),
        run: None,
        identity: 0,
    };
    inputs.run(simd, kernel, &input, vectors, scratch);
    for result in 0..kernel.results() {
        for (lane, found) in lanes.iter().zip(&scratch.results[result].lines()[0]) {
            values[lane.first_result + result] = *found;
        }
    }
}
