//! The uniforms: values that are the same for all samples. They are the constants, the `Param`s, the numbers that come
//! from the origin, and everything that is computed from those alone.
//!
//! They are evaluated once for a sampler, in the same way as constant folding would. Steps refer to them by slot, so a
//! new `Param` value or origin changes only these numbers, and no tape is compiled again.

use noiseloom_ir as ir;
use noiseloom_ir::{Function, Id, Kernel, Op, Operands, Primitive, representable};
use rustc_hash::FxHashMap;

use super::call::KernelCall;
use super::origin::SplitOrigin;
use crate::Bindings;
use crate::kernels::hash::{LatticeHash, WrapPeriods};
use crate::layout::block::{BlockShape, BlockView, SAMPLES, UNIFORM_LINES, WIDTH};

/// The index of a uniform in [`UniformValues::values`].
pub type Slot = u32;
/// The slot that always holds 1.
pub const ONE: Slot = 0;

/// The operation that computes an instruction which is not uniform. Tapes and single samples both use it.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    Primitive(Primitive),
    /// The sum or the difference of two operands, each times a uniform factor. It rounds exactly as the three separate
    /// primitives would.
    WeightedSum {
        factors: [Slot; 2],
        sign: f32,
    },
    /// The kernel call with this index in [`Uniforms::calls`]. Its operands are its coordinates and its settings, then
    /// its tiling periods unless they are uniform, and then its seed unless that is uniform.
    Kernel(u32),
}

/// The slots that the numbers of a [`KernelCall`] come from.
#[derive(Debug)]
pub struct CallSlots {
    pub kernel: Kernel,
    /// Each factor is a uniform times a constant.
    factors: [(Slot, f32); 4],
    /// `None` if the seed is not uniform.
    pub seed: Option<Slot>,
    /// The operands of an [`ir::Wrap`]. `None` if the kernel does not wrap, or if any of them is not uniform.
    pub wrap: Option<Vec<Slot>>,
}

/// Which instructions of a function are uniform, and how to compute them. It does not depend on any `Param`'s value.
#[derive(Debug, Default)]
pub struct Uniforms {
    /// The slot of each instruction that is uniform.
    slots: Vec<Option<Slot>>,
    /// For each slot, the operation that computes it and the earlier slots that are its operands.
    formulas: Vec<(Op, [Slot; 4])>,
    pub calls: Vec<CallSlots>,
    call_indices: FxHashMap<Id, u32>,
}

/// The values of a function's [`Uniforms`], for one set of `Param` values and one origin.
#[derive(Debug)]
pub struct UniformValues {
    /// The value in each slot. A seed is stored as the bits of a float.
    pub values: Vec<f32>,
    pub calls: Vec<KernelCall>,
    /// Each value repeated to fill a few lines, so that a step can read it like a register. The padding at the end lets a
    /// view of a whole block start at any of the lines.
    lines: Vec<f32>,
    /// The index in `lines` of the first line, which is chosen to align it for SIMD loads.
    start: usize,
}

impl UniformValues {
    #[inline(always)]
    pub fn view(&self, slot: Slot) -> BlockView<'_> {
        let from_line = &self.lines[self.start + slot as usize * UNIFORM_LINES * WIDTH..];
        BlockView::new(from_line.first_chunk().expect("the lines are padded"), BlockShape::UNIFORM)
    }
}

impl Uniforms {
    /// Finds the uniforms of `function`, which must have no calls or loops.
    pub fn new(function: &Function) -> Self {
        let (is_uniform, formulas) =
            (function.uniform_instructions(), vec![(Op::Number(1.0_f32.to_bits()), [ONE; 4])]);
        let mut uniforms = Self { slots: vec![None; is_uniform.len()], formulas, ..Self::default() };
        for &id in &function.body {
            let (op, operands) = (function[id].op, &function[id].operands);
            let slot = |at: usize| operands.get(at).and_then(|operand| uniforms.slot(*operand));
            if is_uniform[id.index()] {
                let formula = (op, [0, 1, 2, 3].map(|at| slot(at).unwrap_or(ONE)));
                uniforms.slots[id.index()] = Some(uniforms.formulas.len() as Slot);
                uniforms.formulas.push(formula);
            } else if let Op::Kernel(kernel) = op {
                let factor = |axis: usize| {
                    if axis < kernel.dims.into() {
                        uniforms.coordinate(function, operands[axis]).1
                    } else {
                        (ONE, 1.0)
                    }
                };
                let wrap: Option<Vec<Slot>> = (kernel.seed_operand() + 1..operands.len()).map(slot).collect();
                let (factors, seed) = ([0, 1, 2, 3].map(factor), slot(kernel.seed_operand()));
                uniforms.call_indices.insert(id, uniforms.calls.len() as u32);
                uniforms.calls.push(CallSlots { kernel, factors, seed, wrap: wrap.filter(|_| kernel.wraps) });
            }
        }
        uniforms
    }

    /// Returns the slot of an instruction, or `None` if it is not uniform.
    pub fn slot(&self, id: Id) -> Option<Slot> {
        self.slots[id.index()]
    }

    /// The number of slots.
    pub fn length(&self) -> usize {
        self.formulas.len()
    }

    /// Returns the index in `calls` of a kernel instruction.
    pub fn call(&self, id: Id) -> usize {
        self.call_indices[&id] as usize
    }

    /// If `id` is an unguarded product of a varying value and a uniform, returns that value and the uniform's slot.
    /// Otherwise returns `id` itself and [`ONE`].
    pub fn scaled(&self, function: &Function, id: Id) -> (Id, Slot) {
        let instruction = &function[id];
        let (Op::Primitive(Primitive::Multiply), false, &[a, b]) =
            (instruction.op, instruction.saturates, &instruction.operands[..])
        else {
            return (id, ONE);
        };
        match (self.slot(a), self.slot(b)) {
            (None, Some(factor)) => (a, factor),
            (Some(factor), None) => (b, factor),
            _ => (id, ONE),
        }
    }

    /// Like [`Self::scaled`], for a kernel's coordinate. It also absorbs earlier doublings, which round nothing. So the octaves of
    /// a sum that does not turn all read the same values.
    fn coordinate(&self, function: &Function, id: Id) -> (Id, (Slot, f32)) {
        let ((mut id, slot), mut constant) = (self.scaled(function, id), 1.0);
        while let (inner, factor) = self.scaled(function, id)
            && self.formulas[factor as usize].0 == Op::Number(2.0_f32.to_bits())
            && constant < 65_536.0
        {
            (id, constant) = (inner, 2.0 * constant);
        }
        (id, (slot, constant))
    }

    /// Returns the operation that computes `id`, and the values that it reads. Uniform factors are absorbed into sums
    /// and kernel calls. Returns `None` for an instruction that needs no step, such as a uniform or an argument.
    pub fn action(&self, function: &Function, id: Id) -> Option<(Action, Operands)> {
        let mut operands = function[id].operands.clone();
        let action = match function[id].op {
            _ if self.slot(id).is_some() => return None,
            Op::Primitive(primitive @ (Primitive::Add | Primitive::Subtract)) => {
                let [(a, first), (b, second)] = [0, 1].map(|at| self.scaled(function, operands[at]));
                operands.copy_from_slice(&[a, b]);
                Action::WeightedSum {
                    factors: [first, second],
                    sign: if primitive == Primitive::Add { 1.0 } else { -1.0 },
                }
            }
            Op::Primitive(primitive) => Action::Primitive(primitive),
            Op::Kernel(kernel) => {
                let (slots, seed) = (&self.calls[self.call(id)], operands.remove(kernel.seed_operand()));
                operands[..kernel.dims.into()]
                    .iter_mut()
                    .for_each(|axis| *axis = self.coordinate(function, *axis).0);
                if slots.wrap.is_some() {
                    operands.truncate(kernel.seed_operand());
                }
                operands.extend(slots.seed.is_none().then_some(seed));
                Action::Kernel(self.call(id) as u32)
            }
            _ => return None,
        };
        Some((action, operands))
    }

    /// Computes the value in each slot. `origin` is needed only for a far function.
    pub fn values(&self, bindings: Bindings, origin: Option<&SplitOrigin>) -> Vec<f32> {
        let mut values: Vec<f32> = Vec::with_capacity(self.formulas.len());
        for (op, operands) in &self.formulas {
            values.push(match *op {
                Op::Number(bits) | Op::Seed(bits) => f32::from_bits(bits),
                Op::Param(node, channel) => representable((bindings.params)(node, channel)),
                Op::UniformSeed(_) => f32::from_bits(bindings.seed),
                Op::Uniform(base) => origin.map_or(0.0, |origin| origin.number(base)),
                Op::Primitive(primitive) => {
                    f32::from_bits(primitive.evaluate(operands.map(|at| values[at as usize].to_bits())))
                }
                _ => 0.0,
            });
        }
        values
    }

    /// Computes the value in each slot, and from those the uniform operands of each kernel call.
    pub fn evaluate(&self, bindings: Bindings, origin: Option<&SplitOrigin>) -> UniformValues {
        let values = self.values(bindings, origin);
        let value = |slot: Slot| values[slot as usize];
        let call = |slots: &CallSlots| {
            let wrap = slots
                .wrap
                .as_ref()
                .map(|wrap| WrapPeriods::new(ir::Wrap::from_operands(|at| value(wrap[at]))));
            let lattice =
                LatticeHash { seeds: [slots.seed.map_or(0, |seed| value(seed).to_bits()); 4], wrap };
            let (kernel, factors) =
                (slots.kernel, slots.factors.map(|(slot, constant)| value(slot) * constant));
            let call =
                KernelCall { kernel, factors, offsets: [0.0; 4], lattice, is_salted: slots.seed.is_none() };
            origin.zip(kernel.anchor).map_or(call, |(origin, anchor)| origin.anchored(call, anchor))
        };
        let calls = self.calls.iter().map(call).collect();
        let mut lines = vec![0.0; values.len() * UNIFORM_LINES * WIDTH + SAMPLES];
        let start = lines.as_ptr().align_offset(size_of::<[f32; WIDTH]>()) % WIDTH;
        lines[start..]
            .chunks_mut(UNIFORM_LINES * WIDTH)
            .zip(&values)
            .for_each(|(line, value)| line.fill(*value));
        UniformValues { values, calls, lines, start }
    }
}
