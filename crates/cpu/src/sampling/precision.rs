//! Finds the nodes that visibly lose precision far from 0, because they narrow a 64-bit position to 32 bits.
//!
//! Most narrowing is harmless. A mask is 0 far away, however its distance is rounded. The loss shows only if the
//! narrowed value is still large when something takes its fractional part, as a noise, a floor or a sine does, or
//! subtracts nearly all of it, as a finite difference does. So this check evaluates a sample at a distant origin, and
//! looks for large values in those places.

use std::sync::Arc;

use noiseloom_ir::{Id, Op, Primitive};

use super::compiled::{Compiled, Instance};

/// The origins to test, each with the value that stands in for every noise. They are far from 0 along every axis, and
/// on no line of symmetry.
const TRIALS: [([f64; 3], f32); 2] = [([1.31e7, -0.87e7, 0.69e7], 0.37), ([-1.13e7, 0.97e7, -0.73e7], 0.81)];
/// The sample to test: its position relative to the origin, its time and its pixel size.
const ARGUMENTS: [f32; 5] = [1.3e-4, 1.7e-4, 1.1e-4, 0.0, 1e-3];
/// A value counts as large from here on. A 32-bit float then resolves its fractional part to 1/2,048 at best.
const LARGE: f32 = 4096.0;

/// Evaluates each instruction for the test sample, with `noise` in place of the results of every kernel.
fn values(instance: &Instance, noise: f32) -> Vec<f32> {
    let (form, numbers) = (instance.executable(), &instance.numbers.values);
    let mut values = vec![noise; form.function.instructions.len()];
    for &id in &form.function.body {
        let operand =
            |at: usize| form.function[id].operands.get(at).map_or(0, |read| values[read.index()].to_bits());
        values[id.index()] = match (form.uniforms.slot(id), form.function[id].op) {
            (Some(slot), _) => numbers[slot as usize],
            (_, Op::Argument(index)) => ARGUMENTS[index as usize],
            (_, Op::Primitive(primitive)) => f32::from_bits(primitive.evaluate([0, 1, 2, 3].map(operand))),
            _ => noise,
        };
    }
    values
}

/// Returns the nodes that lose precision. The function's `Param`s must have been folded into constants.
pub fn narrowing_nodes(compiled: &Arc<Compiled>) -> Vec<u32> {
    let mut nodes = Vec::new();
    for (origin, noise) in TRIALS {
        let instance = compiled.instantiate(crate::Bindings::NONE, Some(origin));
        let (function, values) = (&instance.executable().function, values(&instance, noise));
        let is_large = |id: &&Id| values[id.index()].abs() >= LARGE;
        // For each value, the first node upstream of it that read a large position narrowed to 32 bits.
        let mut narrowed_by: Vec<Option<u32>> = vec![None; values.len()];
        for &id in &function.body {
            let (operands, origin) = (&function[id].operands, function[id].origin);
            let culprit = |read: &Id| {
                narrowed_by[read.index()]
                    .or((compiled.joins().contains(read) && is_large(&read)).then_some(origin))
            };
            // The number of leading operands whose low bits matter to this instruction.
            let fractions = match function[id].op {
                Op::Kernel(kernel) => kernel.dims.into(),
                Op::Primitive(
                    Primitive::Floor | Primitive::Round | Primitive::SinTurns | Primitive::DeviceSin,
                ) => 1,
                Op::Primitive(Primitive::Subtract)
                    if values[id.index()].abs() * LARGE < values[operands[0].index()].abs() =>
                {
                    2
                }
                _ => 0,
            };
            for node in operands[..fractions].iter().filter(is_large).filter_map(culprit) {
                nodes.extend((!nodes.contains(&node)).then_some(node));
            }
            // The blame passes on only through operands that reach the result. One that a clamp or a choice has
            // discarded does not, and nor does one that was checked above.
            let is_kept = |read: &&Id| match function[id].op {
                Op::Primitive(Primitive::Clamp | Primitive::Min | Primitive::Max | Primitive::IfLess) => {
                    values[read.index()] == values[id.index()]
                }
                _ => fractions == 0,
            };
            let kept = || operands.iter().filter(is_kept);
            narrowed_by[id.index()] = kept().filter(is_large).chain(kept()).find_map(culprit);
        }
    }
    nodes
}
