//! WGSL's maths functions and operators, each made finite everywhere.

use std::f32::consts::{FRAC_PI_2, PI};

use naga::{BinaryOperator, MathFunction};

use crate::ir::Scalar;

pub const NAMES: &str = "abs acos asin atan atan2 ceil clamp cos cosh cross degrees distance dot exp exp2 floor fma \
    fract inverseSqrt length log log2 max min mix normalize pow radians reflect round saturate sign sin sinh \
    smoothstep sqrt step tan tanh trunc";

/// Applies a formula to each channel. An operand with one channel serves for all.
pub fn each(
    operands: &[Vec<Scalar>],
    formula: impl Fn([Scalar; 3]) -> Option<Scalar>,
) -> Option<Vec<Scalar>> {
    let channel = |at: usize| {
        formula([0, 1, 2].map(|operand| {
            let parts = &operands[operand.min(operands.len() - 1)];
            parts[at.min(parts.len() - 1)]
        }))
    };
    (0..operands.iter().map(Vec::len).max()?).map(channel).collect()
}

/// Truth is 1, and falsehood 0.
pub fn operator(operator: BinaryOperator, a: Scalar, b: Scalar) -> Option<Scalar> {
    use BinaryOperator as Op;
    Some(match operator {
        Op::Add => a + b,
        Op::Subtract => a - b,
        Op::Multiply => a * b,
        Op::Divide => a / b,
        Op::Modulo => b.if_zero(0.0, a - b * (a / b).trunc()),
        Op::Equal => (a - b).if_zero(1.0, 0.0),
        Op::NotEqual => (a - b).if_zero(0.0, 1.0),
        Op::Less => a.if_less(b, 1.0, 0.0),
        Op::LessEqual => b.step(a),
        Op::Greater => b.if_less(a, 1.0, 0.0),
        Op::GreaterEqual => a.step(b),
        Op::And | Op::LogicalAnd => a.min(b),
        Op::InclusiveOr | Op::LogicalOr => a.max(b),
        _ => return None,
    })
}

pub fn function(function: MathFunction, operands: &[Vec<Scalar>]) -> Option<Vec<Scalar>> {
    use MathFunction as F;
    let (first, last) = (operands.first()?, operands.last()?);
    match function {
        F::Dot => Some(vec![Scalar::dot(first, last)]),
        F::Length => Some(vec![Scalar::length(first)]),
        F::Distance => Some(vec![Scalar::length(&each(operands, |[a, b, _]| Some(a - b))?)]),
        F::Normalize => each(operands, |[a, ..]| Some(a / Scalar::length(first))),
        F::Reflect => each(operands, |[a, b, _]| Some(a - 2.0 * Scalar::dot(first, last) * b)),
        F::Cross => {
            Some([(1, 2), (2, 0), (0, 1)].map(|(i, j)| first[i] * last[j] - first[j] * last[i]).to_vec())
        }
        _ => each(operands, |[a, b, c]| {
            let arcsine = || a.atan2((1.0 - a * a).sqrt());
            let within_one = |value: Scalar| Scalar::from(1.0).if_less(a.abs(), 0.0, value);
            Some(match function {
                F::Abs => a.abs(),
                F::Acos => within_one(FRAC_PI_2 - arcsine()),
                F::Asin => within_one(arcsine()),
                F::Atan => a.atan2(1.0.into()),
                F::Atan2 => a.atan2(b),
                F::Ceil => a.ceil(),
                F::Clamp => a.max(b).min(c),
                F::Cos => a.cos(),
                F::Cosh => (a.exp() + (-a).exp()) * 0.5,
                F::Degrees => a * (180.0 / PI),
                F::Exp => a.exp(),
                F::Exp2 => a.exp2(),
                F::Floor => a.floor(),
                F::Fma => a * b + c,
                F::Fract => a.fract(),
                F::InverseSqrt => 1.0 / a.sqrt(),
                F::Log => a.ln(),
                F::Log2 => a.log2(),
                F::Max => a.max(b),
                F::Min => a.min(b),
                F::Mix => a.mix(b, c),
                F::Pow => a.pow(b),
                F::Radians => a * (PI / 180.0),
                F::Round => a.round(),
                F::Saturate => a.saturate(),
                F::Sign => a.sign(),
                F::Sin => a.sin(),
                F::Sinh => (a.exp() - (-a).exp()) * 0.5,
                F::SmoothStep => c.ramp(a, b).smoothstep(),
                F::Sqrt => a.sqrt(),
                F::Step => b.step(a),
                F::Tan => a.sin() / a.cos(),
                F::Tanh => 1.0 - 2.0 / ((a * 2.0).exp() + 1.0),
                F::Trunc => a.trunc(),
                _ => return None,
            })
        }),
    }
}
