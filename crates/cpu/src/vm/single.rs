//! Evaluates a function at a single point.
//!
//! One sample cannot fill a SIMD vector, so arithmetic is scalar. Instead, calls of the same kernel that do not depend
//! on each other, such as the octaves of a fractal, share a vector with one call in each lane.
//!
//! The function is scheduled in rounds. Each round runs the arithmetic whose operands are ready, and then the kernels.

use std::array::from_fn;

use fearless_simd::prelude::*;
use indexmap::IndexMap;
use noiseloom_ir as ir;
use noiseloom_ir::limits::MAGNITUDE;
use noiseloom_ir::{ENTRY_ARGUMENTS, Function, Id, Kernel, Op, Primitive};
use rustc_hash::FxHashMap;

use super::arithmetic;
use super::machine::{Inputs, Machine};
use crate::compile::uniforms::{Action, Slot, UniformValues, Uniforms};
use crate::kernels::hash::{LatticeHash, WrapPeriods};
use crate::kernels::input::KernelInput;
use crate::kernels::scratch::Scratch;
use crate::layout::block::{BlockShape, Line, Register};
use crate::simd::{F, Fma};

/// The greatest number of kernel calls in a batch. They fill one AVX2 vector.
const LANES: usize = 8;
/// The registers that a batch needs: 0 to 3 for the coordinates, 4 to 7 for their seeds, and 8 to 10 for the settings.
pub const REGISTERS: usize = 11;

/// One arithmetic operation. Its operands and its result are indices into [`Machine::values`], which holds the
/// uniforms, then the arguments, and then the computed values.
#[derive(Debug)]
struct ScalarStep {
    action: Action,
    operands: [u32; 4],
    result: u32,
    saturates: bool,
}

/// One kernel call in a batch.
#[derive(Debug)]
struct Lane {
    /// The index of the call in [`UniformValues::calls`].
    call: usize,
    operands: Vec<u32>,
    /// The index of the value that receives its first result. Any other results follow that.
    first_result: usize,
}

/// Calls of the same kernel that run together, one in each lane.
#[derive(Debug)]
struct KernelBatch {
    lanes: Vec<Lane>,
    /// For each axis, the index of the value that is each lane's coordinate. Spare lanes repeat the last call's index.
    coordinates: [[u32; LANES]; 4],
}

/// The uniform operands of a [`KernelBatch`] for one axis, with a lane for each call. Spare lanes hold 0.
#[derive(Clone, Copy, Debug, Default)]
struct AxisOperands {
    factors: Line,
    offsets: Line,
    seeds: Line,
}

/// The uniform values that a [`Single`] needs, copied out in the order in which it reads them.
#[derive(Debug)]
pub struct Constants {
    /// Two factors for each step. Only weighted sums read them.
    weights: Vec<[f32; 2]>,
    /// The operands of each batch.
    axes: Vec<[AxisOperands; 4]>,
}

/// Some arithmetic, and then the batches of kernel calls whose operands are ready after it.
#[derive(Debug, Default)]
struct Round {
    steps: Vec<ScalarStep>,
    batches: Vec<KernelBatch>,
}

/// A function, compiled to be evaluated at one point at a time.
#[derive(Debug)]
pub struct Single {
    rounds: Vec<Round>,
    /// The number of values, not counting the uniforms.
    length: usize,
    /// The index of the value for each channel of the output.
    results: Vec<u32>,
}

/// Calls can share a batch only if they have the same key: the round, the kernel, whether the seed varies, and the
/// slots of the periods. The last field is set for a call whose periods cannot be shared, which so gets its own batch.
type BatchKey<'a> = (usize, Kernel, bool, Option<&'a Vec<Slot>>, Option<Id>);

impl Single {
    pub fn new(function: &Function, uniforms: &Uniforms) -> Self {
        // A backward pass finds the instructions that are still read once uniform factors have been absorbed.
        let (mut actions, mut is_read) = (FxHashMap::default(), vec![false; function.instructions.len()]);
        function.results.iter().for_each(|id| is_read[id.index()] = true);
        for &id in function.body.iter().rev() {
            let action = uniforms.action(function, id).filter(|_| is_read[id.index()]);
            let reads = if let Op::Result(_) = function[id].op {
                Some(&function[id].operands)
            } else {
                action.as_ref().map(|it| &it.1)
            };
            reads.into_iter().flatten().for_each(|read| is_read[read.index()] = true);
            actions.extend(action.map(|action| (id, action)));
        }
        // For each instruction, `places` has the index of its value, and the first round that can read that value.
        let (mut places, mut next) = (vec![(0, 0); is_read.len()], uniforms.length() + ENTRY_ARGUMENTS.len());
        let (mut rounds, mut kernels) = (Vec::<Round>::new(), IndexMap::<BatchKey, Vec<Lane>>::new());
        for &id in &function.body {
            let round =
                function[id].operands.iter().map(|operand| places[operand.index()].1).max().unwrap_or(0);
            rounds.resize_with(rounds.len().max(round + 1), Round::default);
            let indices =
                |ids: &[Id]| -> Vec<u32> { ids.iter().map(|id| places[id.index()].0 as u32).collect() };
            places[id.index()] = match (function[id].op, actions.remove(&id)) {
                (Op::Kernel(kernel), Some((_, operands))) => {
                    let (call, first_result) = (uniforms.call(id), next);
                    let (wrap, is_salted) =
                        (uniforms.calls[call].wrap.as_ref(), uniforms.calls[call].seed.is_none());
                    let alone = (kernel.wraps && (wrap.is_none() || kernel.anchor.is_some())).then_some(id);
                    let key =
                        (round, Kernel { anchor: None, differences: 0, ..kernel }, is_salted, wrap, alone);
                    kernels.entry(key).or_default().push(Lane {
                        call,
                        operands: indices(&operands),
                        first_result,
                    });
                    next += kernel.results();
                    (first_result, round + 1)
                }
                (_, Some((action, operands))) => {
                    let operands = indices(&operands);
                    let operands = [0, 1, 2, 3].map(|at| operands.get(at).copied().unwrap_or(0));
                    rounds[round].steps.push(ScalarStep {
                        action,
                        operands,
                        result: next as u32,
                        saturates: function[id].saturates,
                    });
                    next += 1;
                    (next - 1, round)
                }
                (Op::Argument(index), _) => (uniforms.length() + index as usize, 0),
                (Op::Result(index), _) => {
                    (places[function[id].operands[0].index()].0 + index as usize, round)
                }
                _ => (uniforms.slot(id).unwrap_or(0) as usize, round),
            };
        }
        for ((round, ..), mut lanes) in kernels {
            while !lanes.is_empty() {
                let lanes = lanes.split_off(lanes.len().saturating_sub(LANES));
                let operand =
                    |axis: usize, at: usize| *lanes[at.min(lanes.len() - 1)].operands.get(axis).unwrap_or(&0);
                let coordinates = from_fn(|axis| from_fn(|at| operand(axis, at)));
                rounds[round].batches.push(KernelBatch { lanes, coordinates });
            }
        }
        let results = function.results.iter().map(|id| places[id.index()].0 as u32).collect();
        Self { rounds, length: next - uniforms.length(), results }
    }

    pub fn constants(&self, numbers: &UniformValues) -> Constants {
        let mut constants = Constants { weights: Vec::new(), axes: Vec::new() };
        for Round { steps, batches } in &self.rounds {
            constants.weights.extend(steps.iter().map(|step| match step.action {
                Action::WeightedSum { factors: [first, second], sign } => {
                    [numbers.values[first as usize], numbers.values[second as usize] * sign]
                }
                _ => [0.0; 2],
            }));
            for batch in batches {
                let mut axes = [AxisOperands::default(); 4];
                for (at, call) in batch.lanes.iter().map(|lane| &numbers.calls[lane.call]).enumerate() {
                    for (axis, AxisOperands { factors, offsets, seeds }) in axes.iter_mut().enumerate() {
                        (factors[at], offsets[at]) = (call.factors[axis], call.offsets[axis]);
                        seeds[at] = f32::from_bits(call.lattice.seeds[axis]);
                    }
                }
                constants.axes.push(axes);
            }
        }
        constants
    }

    /// Evaluates the function, and writes its channels. `machine` must have at least [`REGISTERS`] registers.
    #[inline(always)]
    pub fn run<S: Simd>(
        &self,
        simd: S,
        machine: &mut Machine,
        (inputs, constants): (Inputs, &Constants),
        arguments: [f32; 5],
        channels: &mut [f32],
    ) {
        let (Machine { registers, scratch, values, .. }, uniforms) = (machine, &inputs.numbers.values[..]);
        if values.len() < uniforms.len() + self.length {
            values.resize(uniforms.len() + self.length, 0.0);
        }
        let values = &mut values[..];
        values[..uniforms.len()].copy_from_slice(uniforms);
        values[uniforms.len()..][..5].copy_from_slice(&arguments);
        let (mut weights, mut axes) = (constants.weights.iter(), constants.axes.iter());
        for Round { steps, batches } in &self.rounds {
            for (step, [first, second]) in steps.iter().zip(&mut weights) {
                let value = |at: usize| values[step.operands[at] as usize];
                let result = match step.action {
                    Action::WeightedSum { .. } => value(0) * first + value(1) * second,
                    Action::Primitive(primitive) => {
                        scalar(simd, primitive, [value(0), value(1), value(2), value(3)], registers, scratch)
                    }
                    Action::Kernel(_) => 0.0,
                };
                values[step.result as usize] = result;
                // Few steps saturate. A branch keeps the clamp out of the chain of the others' latencies.
                if step.saturates {
                    saturate(&mut values[step.result as usize]);
                }
            }
            for together in batches.iter().zip(&mut axes) {
                batch(simd, together, inputs, values, registers, scratch);
            }
        }
        channels.iter_mut().zip(&self.results).for_each(|(channel, at)| *channel = values[*at as usize]);
    }
}

#[cold]
#[inline(never)]
fn saturate(value: &mut f32) {
    *value = value.clamp(-MAGNITUDE, MAGNITUDE);
}

/// Computes one primitive on scalars, with the same result as in a block.
#[inline(always)]
fn scalar<S: Simd>(
    simd: S,
    primitive: Primitive,
    operands: [f32; 4],
    registers: &mut [Register],
    scratch: &mut Scratch,
) -> f32 {
    let [a, b, c, d] = operands;
    match primitive {
        Primitive::Negate => -a,
        Primitive::Abs => a.abs(),
        Primitive::Floor => a.floor(),
        Primitive::Sqrt => a.sqrt(),
        Primitive::Multiply => a * b,
        Primitive::Divide => {
            if b.abs() < 1.0 / MAGNITUDE {
                0.0
            } else {
                a / b
            }
        }
        Primitive::Min => a.min(b),
        Primitive::Max => a.max(b),
        Primitive::Clamp => a.max(b).min(c),
        Primitive::IfLess => {
            if a < b {
                c
            } else {
                d
            }
        }
        Primitive::Mix => {
            if c == 1.0 {
                b
            } else {
                a + (b - a) * c
            }
        }
        _ => by_vector(simd, primitive, operands, registers, scratch),
    }
}

/// Computes a primitive of one or two operands with the SIMD code. That code approximates functions such as `exp2`, so
/// using it here keeps a single sample identical to the same sample in a block.
#[inline(never)]
fn by_vector<S: Simd>(
    simd: S,
    primitive: Primitive,
    operands: [f32; 4],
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
    (KernelBatch { lanes, coordinates }, axes): (&KernelBatch, &[AxisOperands; 4]),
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
    let mut lattice = LatticeHash { seeds: [0; 4], wrap: calls[lanes[0].call].lattice.wrap };
    if kernel.wraps && lattice.wrap.is_none() {
        lattice.wrap = Some(WrapPeriods::new(ir::Wrap::from_operands(|at| value(&lanes[0], settings + at))));
    }
    let view = |at: usize| registers[at].block.view(BlockShape::ANY);
    let input = KernelInput {
        coordinates: [view(0), view(1), view(2), view(3)],
        factors: [1.0; 4],
        offsets: [0.0; 4],
        settings: [view(8), view(9), view(10)],
        lattice: &lattice,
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
