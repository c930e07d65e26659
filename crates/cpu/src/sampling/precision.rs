//! Finds the nodes at which a far position loses its 64 bits, where that shows.
//!
//! Most values are rightly narrowed to 32 bits: a mask is 0 far out, however its distance is rounded. It shows only if the
//! narrowed value is still large when something takes its fraction, as a noise, a floor or a sine does, or subtracts nearly all
//! of it, as a slope does. So one sample is worked out from a far origin, and the size of each value is looked at.

use std::sync::Arc;

use noiseloom_ir::{Id, Op, Primitive};

use super::compiled::{Compiled, Instance};

/// Origins that are far out along every axis and on no line of symmetry, each with what stands in for a noise there.
const TRIALS: [([f64; 3], f32); 2] = [([1.31e7, -0.87e7, 0.69e7], 0.37), ([-1.13e7, 0.97e7, -0.73e7], 0.81)];
/// The position, the time and the pixel's size.
const ARGUMENTS: [f32; 5] = [1.3e-4, 1.7e-4, 1.1e-4, 0.0, 1e-3];
/// 32 bits hold the fraction of a number this large only to 1/4,096.
const LARGE: f32 = 4096.0;

/// The value of each instruction, with `noise` for the results of every kernel.
fn values(instance: &Instance, noise: f32) -> Vec<f32> {
    let (form, numbers) = (instance.form(), &instance.numbers.values);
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

/// The nodes that lose precision, in a function whose `Param`s are folded.
pub fn narrowing_nodes(compiled: &Arc<Compiled>) -> Vec<u32> {
    let mut nodes = Vec::new();
    for (origin, noise) in TRIALS {
        let instance = compiled.instantiate(&|_, _| 0.0, Some(origin));
        let (function, values) = (&instance.form().function, values(&instance, noise));
        let is_large = |id: &&Id| values[id.index()].abs() >= LARGE;
        // For each value, the first node that read a narrowed position on the way to it.
        let mut narrowed_by: Vec<Option<u32>> = vec![None; values.len()];
        for &id in &function.body {
            let (operands, origin) = (&function[id].operands, function[id].origin);
            let culprit = |read: &Id| {
                narrowed_by[read.index()]
                    .or((compiled.joins().contains(read) && is_large(&read)).then_some(origin))
            };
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
            // What a clamp or a choice has cut off does not reach its result.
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
