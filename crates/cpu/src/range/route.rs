//! Which of a function's values a range needs, and with how much care. It is worked out once for all boxes.
//!
//! Most values only carry a position to a smooth noise, or add up such noises. Their ends are not exact in any case,
//! so they take a quicker way.

use noiseloom_ir::{Function, Id, Noise, Op, Primitive};

use crate::compile::uniforms::{Slot, Uniforms};

/// A value times a steady factor.
pub type ScaledValue = (Id, Slot);

#[derive(Clone, Copy, Debug)]
pub enum RangeStep {
    Uniform(Slot),
    Scale(ScaledValue),
    /// With this sign on the second.
    Sum([ScaledValue; 2], f32),
    /// A smooth noise, whose span is already wider than any rounding.
    Noise,
    Careful,
}

#[derive(Debug)]
pub struct Route(pub Vec<(Id, RangeStep)>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    None,
    Rough,
    Exact,
}

/// How many coordinates it has, if it is a smooth noise.
fn smooth_dims(op: Op) -> usize {
    match op {
        Op::Kernel(kernel) if matches!(kernel.noise, Noise::Value(_) | Noise::Perlin(_) | Noise::Simplex) => {
            kernel.dims.into()
        }
        _ => 0,
    }
}

pub fn operands_of(function: &Function, id: Id, primitive: Primitive) -> Option<&[Id]> {
    (function[id].op == Op::Primitive(primitive)).then_some(&function[id].operands[..])
}

/// If an instruction is a + (b − a) × t, then b and t. b is `None` where it is 0.
pub fn mix_parts(function: &Function, id: Id) -> Option<(Option<Id>, Id)> {
    let &[a, product] = operands_of(function, id, Primitive::Add)? else { return None };
    let &[gap, t] = operands_of(function, product, Primitive::Multiply)? else { return None };
    match (operands_of(function, gap, Primitive::Subtract), operands_of(function, gap, Primitive::Negate)) {
        (Some(&[b, start]), _) if start == a => Some((Some(b), t)),
        (_, Some(&[start])) if start == a => Some((None, t)),
        _ => None,
    }
}

impl Route {
    pub fn to_every_value(function: &Function, uniforms: &Uniforms) -> Self {
        Self(
            function
                .body
                .iter()
                .map(|id| (*id, uniforms.slot(*id).map_or(RangeStep::Careful, RangeStep::Uniform)))
                .collect(),
        )
    }

    /// `function` has no calls or loops.
    pub fn to_results(function: &Function, uniforms: &Uniforms) -> Self {
        let mut is_noise = vec![false; function.instructions.len()];
        for &id in &function.body {
            let is_part = |part: &Id| is_noise[part.index()] || uniforms.slot(*part).is_some();
            is_noise[id.index()] = match function[id].op {
                Op::Primitive(Primitive::Add) => {
                    function[id].operands.iter().all(is_part) && uniforms.slot(id).is_none()
                }
                Op::Primitive(_) => is_noise[uniforms.scaled(function, id).0.index()],
                op => smooth_dims(op) > 0,
            };
        }
        let (mut needs, mut tasks) = (vec![Need::None; is_noise.len()], Vec::new());
        function.results.iter().for_each(|id| needs[id.index()] = Need::Exact);
        for &id in function.body.iter().rev() {
            let (instruction, need) = (&function[id], needs[id.index()]);
            if need == Need::None {
                continue;
            }
            let may_hurry = (need == Need::Rough || is_noise[id.index()])
                && !instruction.saturates
                && instruction.promise.is_none();
            let terms = || [0, 1].map(|at| uniforms.scaled(function, instruction.operands[at]));
            let task = match (uniforms.slot(id), instruction.op, uniforms.scaled(function, id)) {
                (Some(slot), ..) => RangeStep::Uniform(slot),
                (_, Op::Primitive(Primitive::Add), _) if may_hurry => RangeStep::Sum(terms(), 1.0),
                (_, Op::Primitive(Primitive::Subtract), _) if may_hurry => RangeStep::Sum(terms(), -1.0),
                (.., term) if may_hurry && term.0 != id => RangeStep::Scale(term),
                (_, op, _) if may_hurry && smooth_dims(op) > 0 => RangeStep::Noise,
                _ => RangeStep::Careful,
            };
            let mut read = |id: Id, need: Need| needs[id.index()] = need.max(needs[id.index()]);
            match task {
                RangeStep::Uniform(_) => {}
                RangeStep::Scale((value, _)) => read(value, Need::Rough),
                RangeStep::Sum(terms, _) => terms.iter().for_each(|(value, _)| read(*value, Need::Rough)),
                RangeStep::Noise | RangeStep::Careful => {
                    for (at, operand) in instruction.operands.iter().enumerate() {
                        read(
                            *operand,
                            if at < smooth_dims(instruction.op) { Need::Rough } else { Need::Exact },
                        );
                    }
                    // The bound of a mix also reads values that are not its operands.
                    if let Some((b, t)) = mix_parts(function, id) {
                        b.into_iter().chain([t]).for_each(|part| read(part, Need::Rough));
                    }
                }
            }
            tasks.push((id, task));
        }
        tasks.reverse();
        Self(tasks)
    }
}
