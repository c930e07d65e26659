//! How much care each of a function's values needs, worked out once for all boxes.

use crate::cpu::steady::{Slot, Steady};
use crate::ir::{Function, Id, Noise, Op, Primitive};

/// Most values only carry a position to a noise. A plane describes those well, and their ends need not be exact.
#[derive(Clone, Copy, Debug)]
pub enum Task {
    Steady(Slot),
    /// A position times a steady factor.
    Scale(Id, Slot),
    /// The sum of two positions, with this sign on the second.
    Shift([Id; 2], f32),
    Careful,
}

#[derive(Debug)]
pub struct Route(pub Vec<(Id, Task)>);

impl Route {
    /// `function` has no calls or loops.
    pub fn new(function: &Function, steady: &Steady) -> Self {
        let mut needs_care = vec![false; function.instructions.len()];
        function.results.iter().for_each(|id| needs_care[id.index()] = true);
        let mut tasks = Vec::with_capacity(function.body.len());
        for &id in function.body.iter().rev() {
            let instruction = &function[id];
            let task = match (steady.slot(id), instruction.op, &instruction.operands[..]) {
                (Some(slot), ..) => Task::Steady(slot),
                _ if needs_care[id.index()] || instruction.saturates => Task::Careful,
                (_, Op::Primitive(Primitive::Add), &[a, b]) => Task::Shift([a, b], 1.0),
                (_, Op::Primitive(Primitive::Subtract), &[a, b]) => Task::Shift([a, b], -1.0),
                _ => match steady.scaled(function, id) {
                    (position, factor) if position != id => Task::Scale(position, factor),
                    _ => Task::Careful,
                },
            };
            let positions = match (task, instruction.op) {
                (Task::Careful, Op::Kernel(kernel)) => match kernel.noise {
                    Noise::Value(_) | Noise::Perlin(_) | Noise::Simplex => kernel.dims.into(),
                    _ => 0,
                },
                (Task::Careful, _) => 0,
                _ => instruction.operands.len(),
            };
            instruction.operands[positions..].iter().for_each(|operand| needs_care[operand.index()] = true);
            tasks.push((id, task));
        }
        tasks.reverse();
        Self(tasks)
    }
}
