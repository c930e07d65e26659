//! Finds the instructions whose result could pass the limit on magnitude.
//!
//! Drivers may assume that infinity and NaN never occur, so they must never be made. Guarding every
//! sum would double the cost of a shader. This pass follows an upper bound on each value instead.

use super::{Function, Id, Op, Primitive};
use crate::limits::{COORDINATE, MAGNITUDE};

/// Sets `saturates` throughout. Callees come before callers, and the last `entries` functions are outputs.
///
/// With `follow_rounds`, a loop is followed round by round, which takes as long as one sample does.
pub fn mark(functions: &mut [Function], entries: usize, follow_rounds: bool) {
    let first_entry = functions.len() - entries;
    let mut summary = Summary {
        arguments: functions.iter().map(|function| vec![0.0; function.used_arguments.len()]).collect(),
        results: Vec::new(),
        follow_rounds,
    };
    // First what each function can return whatever it is given, then what each is in fact given.
    for function in &mut functions[..first_entry] {
        let results = summary.walk(function, &vec![MAGNITUDE; function.used_arguments.len()]);
        summary.results.push(results);
    }
    for (index, arguments) in summary.arguments.iter_mut().enumerate() {
        arguments.fill(if index < first_entry { 0.0 } else { COORDINATE });
    }
    for (index, function) in functions.iter_mut().enumerate().rev() {
        summary.walk(function, &summary.arguments[index].clone());
    }
}

struct Summary {
    arguments: Vec<Vec<f32>>,
    results: Vec<Vec<f32>>,
    follow_rounds: bool,
}

impl Summary {
    fn walk(&mut self, function: &mut Function, arguments: &[f32]) -> Vec<f32> {
        let mut bounds = vec![0.0; function.instructions.len()];
        for (index, bound) in function.used_arguments.iter().zip(arguments) {
            bounds[*index as usize] = *bound;
        }
        self.block(function, &function.body, &mut bounds);
        for (instruction, bound) in function.instructions.iter_mut().zip(&bounds) {
            instruction.saturates = *bound > MAGNITUDE;
        }
        function.results.iter().map(|id| bounds[id.index()].min(MAGNITUDE)).collect()
    }

    fn block(&mut self, function: &Function, block: &[Id], bounds: &mut [f32]) {
        let read = |bounds: &[f32], id: Id| bounds[id.index()].min(MAGNITUDE);
        for &id in block {
            let operands = &function[id].operands;
            let bound = match function[id].op {
                Op::Number(bits) => f32::from_bits(bits).abs(),
                Op::Param(..) => f32::MAX,
                Op::Uniform(_) => MAGNITUDE,
                Op::Primitive(primitive) => {
                    let divisor = operands.get(1).and_then(|id| function.number(*id));
                    primitive_bound(primitive, |index| read(bounds, operands[index]), divisor)
                }
                Op::Kernel(kernel) => kernel.magnitude(),
                Op::Call(callee) => {
                    for (most, operand) in self.arguments[callee as usize].iter_mut().zip(operands) {
                        *most = most.max(read(bounds, *operand));
                    }
                    self.results[callee as usize].iter().copied().fold(0.0, f32::max)
                }
                Op::Result(_) => read(bounds, operands[0]),
                Op::Round(index) => function.loops[index as usize].most as f32,
                Op::Loop(index) => {
                    let repeated = &function.loops[index as usize];
                    for round in 0..if self.follow_rounds { repeated.most } else { 1 } {
                        for carry in repeated.carries.iter().flatten() {
                            let incoming = read(bounds, if round == 0 { carry.first } else { carry.next });
                            let current = &mut bounds[carry.current.index()];
                            *current = if self.follow_rounds { current.max(incoming) } else { MAGNITUDE };
                        }
                        self.block(function, &repeated.body, bounds);
                    }
                    0.0
                }
                Op::Final(index, slot) => {
                    let carry = &function.loops[index as usize].carries[slot as usize];
                    carry.as_ref().map_or(0.0, |carry| read(bounds, carry.next))
                }
                Op::Argument(_)
                | Op::Carried(..)
                | Op::Seed(_)
                | Op::UniformSeed(_)
                | Op::Adjusted { .. } => 0.0,
            };
            bounds[id.index()] = bounds[id.index()].max(bound);
        }
    }
}

fn primitive_bound(primitive: Primitive, operand: impl Fn(usize) -> f32, divisor: Option<f32>) -> f32 {
    let a = operand(0);
    match primitive {
        Primitive::Negate | Primitive::Abs => a,
        Primitive::Floor | Primitive::Round => a.ceil(),
        Primitive::Sqrt => a.sqrt(),
        Primitive::Exp2 => a.min(59.0).exp2(),
        Primitive::Log2 => 128.0,
        Primitive::SinTurns | Primitive::DeviceSin => 1.01,
        Primitive::SrgbToLinear => (a + 1.0).powf(2.4).min(MAGNITUDE),
        Primitive::LinearToSrgb => 13.0 * a,
        Primitive::Add | Primitive::Subtract => a + operand(1),
        Primitive::Multiply => a * operand(1),
        Primitive::Divide => a / divisor.unwrap_or(0.0).abs().max(1.0 / MAGNITUDE),
        Primitive::Min | Primitive::Max => a.max(operand(1)),
        Primitive::Clamp => operand(1).max(operand(2)),
        Primitive::IfLess => operand(2).max(operand(3)),
        Primitive::MixSeeds | Primitive::Reseed => 0.0,
    }
}
