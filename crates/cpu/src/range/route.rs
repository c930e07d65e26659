//! Plans a range computation: which instructions it needs, and how precisely to bound each. The plan is made once for a
//! function, and reused for every box.
//!
//! Most instructions only carry a position to a smooth noise, or add up such noises. The bounds of a noise are loose in
//! any case, so these instructions take a faster path with a generous margin for rounding.

use noiseloom_ir::{Function, Id, Noise, Op, Primitive};

use crate::compile::uniforms::{Slot, Uniforms};

/// A value times a uniform factor.
pub type ScaledValue = (Id, Slot);

/// How to bound one instruction.
#[derive(Clone, Copy, Debug)]
pub enum RangeStep {
    Uniform(Slot),
    /// The fast path for a product with a uniform.
    Scale(ScaledValue),
    /// The fast path for a sum or a difference. The number is the sign of the second term.
    Sum([ScaledValue; 2], f32),
    /// The fast path for a smooth noise, whose interval already has a margin for rounding.
    Noise,
    /// The general path, which rounds outward as little as it can.
    Careful,
}

/// The instructions to bound, in order, each with the way to bound it.
#[derive(Debug)]
pub struct Route(pub Vec<(Id, RangeStep)>);

/// How tight a bound the readers of a value need.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    None,
    Rough,
    Exact,
}

/// Returns the number of coordinates if `op` is value, Perlin or simplex noise, and otherwise 0.
fn smooth_dims(op: Op) -> usize {
    match op {
        Op::Kernel(kernel) if matches!(kernel.noise, Noise::Value(_) | Noise::Perlin(_) | Noise::Simplex) => {
            kernel.dims.into()
        }
        _ => 0,
    }
}

/// Returns the operands of `id` if it is this primitive.
pub fn operands_of(function: &Function, id: Id, primitive: Primitive) -> Option<&[Id]> {
    (function[id].op == Op::Primitive(primitive)).then_some(&function[id].operands[..])
}

/// If an instruction is a + (b − a) × t, returns b and t. b is `None` for the form a + (−a) × t, where it is 0.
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
    /// Returns a route that bounds every instruction, and takes no fast path.
    pub fn to_every_value(function: &Function, uniforms: &Uniforms) -> Self {
        Self(
            function
                .body
                .iter()
                .map(|id| (*id, uniforms.slot(*id).map_or(RangeStep::Careful, RangeStep::Uniform)))
                .collect(),
        )
    }

    /// Returns a route that bounds only what the results need. `function` must have no calls or loops.
    pub fn to_results(function: &Function, uniforms: &Uniforms) -> Self {
        // First find the values that are smooth noises, or sums of such noises with uniform factors and terms.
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
        // Then work back from the results, and pass on to each operand how tight its bound must be.
        let (mut needs, mut steps) = (vec![Need::None; is_noise.len()], Vec::new());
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
            let step = match (uniforms.slot(id), instruction.op, uniforms.scaled(function, id)) {
                (Some(slot), ..) => RangeStep::Uniform(slot),
                (_, Op::Primitive(Primitive::Add), _) if may_hurry => RangeStep::Sum(terms(), 1.0),
                (_, Op::Primitive(Primitive::Subtract), _) if may_hurry => RangeStep::Sum(terms(), -1.0),
                (.., term) if may_hurry && term.0 != id => RangeStep::Scale(term),
                (_, op, _) if may_hurry && smooth_dims(op) > 0 => RangeStep::Noise,
                _ => RangeStep::Careful,
            };
            let mut read = |id: Id, need: Need| needs[id.index()] = need.max(needs[id.index()]);
            match step {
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
            steps.push((id, step));
        }
        steps.reverse();
        Self(steps)
    }
}
