//! The values that all samples share: constants, `Param`s, what an origin comes to, and all that follows from those.
//!
//! They are worked out once for a sampler, as folding would. Steps refer to them by their slot, so a new `Param` or
//! origin changes these numbers and no step.

use noiseloom_ir as ir;
use noiseloom_ir::{Function, Id, Kernel, Op, Operands, Primitive, representable};
use rustc_hash::FxHashMap;

use super::call::KernelCall;
use super::origin::SplitOrigin;
use crate::kernels::hash::{LatticeHash, WrapPeriods};
use crate::layout::block::{BlockShape, BlockView, SAMPLES, WIDTH};

pub type Slot = u32;
pub const ONE: Slot = 0;

/// The channel of a `Param`, by its node.
pub type ParamLookup<'a> = &'a dyn Fn(u32, u8) -> f32;

#[derive(Clone, Copy, Debug)]
pub enum Action {
    Primitive(Primitive),
    /// The sum or the difference of two operands, each times a factor. It rounds just as the three primitives would.
    WeightedSum {
        factors: [Slot; 2],
        sign: f32,
    },
    /// One of the calls. Its operands are its coordinates and settings, then its wrap and its seed unless they are steady.
    Kernel(u32),
}

/// Where the numbers of a [`KernelCall`] come from.
#[derive(Debug)]
pub struct CallSlots {
    pub kernel: Kernel,
    factors: [Slot; 4],
    pub seed: Option<Slot>,
    pub wrap: Option<Vec<Slot>>,
}

#[derive(Debug, Default)]
pub struct Uniforms {
    /// For each instruction.
    slots: Vec<Option<Slot>>,
    /// How each slot is worked out, from earlier ones.
    formulas: Vec<(Op, [Slot; 4])>,
    pub calls: Vec<CallSlots>,
    call_indices: FxHashMap<Id, u32>,
}

#[derive(Debug)]
pub struct UniformValues {
    /// A seed is held as the bits of a float.
    pub values: Vec<f32>,
    pub calls: Vec<KernelCall>,
    /// A line for each value. Padding aligns the lines, and lets a whole block start at any of them.
    lines: Vec<f32>,
    start: usize,
}

impl UniformValues {
    #[inline(always)]
    pub fn view(&self, slot: Slot) -> BlockView<'_> {
        let from_line = &self.lines[self.start + slot as usize * WIDTH..];
        BlockView::new(from_line.first_chunk().expect("the lines are padded"), BlockShape::UNIFORM)
    }
}

impl Uniforms {
    /// `function` has no calls or loops.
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
                    if axis < kernel.dims.into() { uniforms.scaled(function, operands[axis]).1 } else { ONE }
                };
                let wrap: Option<Vec<Slot>> = (kernel.seed_operand() + 1..operands.len()).map(slot).collect();
                let (factors, seed) = ([0, 1, 2, 3].map(factor), slot(kernel.seed_operand()));
                uniforms.call_indices.insert(id, uniforms.calls.len() as u32);
                uniforms.calls.push(CallSlots { kernel, factors, seed, wrap: wrap.filter(|_| kernel.wraps) });
            }
        }
        uniforms
    }

    pub fn slot(&self, id: Id) -> Option<Slot> {
        self.slots[id.index()]
    }

    /// How many slots there are.
    pub fn length(&self) -> usize {
        self.formulas.len()
    }

    /// The index of a kernel among the calls.
    pub fn call(&self, id: Id) -> usize {
        self.call_indices[&id] as usize
    }

    /// A value as another one times a steady factor, which may be 1.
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

    /// What an engine does for an instruction, and with which values. It is `None` for one that is no work.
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
                    .for_each(|axis| *axis = self.scaled(function, *axis).0);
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

    pub fn values(&self, params: ParamLookup, placed: Option<&SplitOrigin>) -> Vec<f32> {
        let mut values: Vec<f32> = Vec::with_capacity(self.formulas.len());
        for (op, operands) in &self.formulas {
            values.push(match *op {
                Op::Number(bits) | Op::Seed(bits) => f32::from_bits(bits),
                Op::Param(node, channel) => representable(params(node, channel)),
                Op::Uniform(base) => placed.map_or(0.0, |placed| placed.number(base)),
                Op::Primitive(primitive) => {
                    f32::from_bits(primitive.evaluate(operands.map(|at| values[at as usize].to_bits())))
                }
                _ => 0.0,
            });
        }
        values
    }

    pub fn evaluate(&self, params: ParamLookup, placed: Option<&SplitOrigin>) -> UniformValues {
        let values = self.values(params, placed);
        let value = |slot: Slot| values[slot as usize];
        let call = |slots: &CallSlots| {
            let wrap = slots
                .wrap
                .as_ref()
                .map(|wrap| WrapPeriods::new(ir::Wrap::from_operands(|at| value(wrap[at]))));
            let lattice =
                LatticeHash { seeds: [slots.seed.map_or(0, |seed| value(seed).to_bits()); 4], wrap };
            let (kernel, factors) = (slots.kernel, slots.factors.map(value));
            let call =
                KernelCall { kernel, factors, offsets: [0.0; 4], lattice, is_salted: slots.seed.is_none() };
            placed.zip(kernel.anchor).map_or(call, |(placed, anchor)| placed.anchored(call, anchor))
        };
        let calls = self.calls.iter().map(call).collect();
        let mut lines = vec![0.0; values.len() * WIDTH + SAMPLES];
        let start = lines.as_ptr().align_offset(size_of::<[f32; WIDTH]>()) % WIDTH;
        lines[start..].chunks_mut(WIDTH).zip(&values).for_each(|(line, value)| line.fill(*value));
        UniformValues { values, calls, lines, start }
    }
}
