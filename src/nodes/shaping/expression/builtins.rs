//! WGSL's maths functions and operators, defined so that they return a finite number for every input.

use std::f32::consts::{FRAC_PI_2, PI};

use noiseloom_ir::Scalar;

pub const NAMES: &str = "abs acos asin atan atan2 ceil clamp cos cosh cross degrees distance dot exp exp2 floor fma \
    fract inverseSqrt length log log2 max min mix normalize pow radians reflect round saturate sign sin sinh \
    smoothstep sqrt step tan tanh trunc";

/// Applies `formula` to each channel of up to three operands. An operand with one channel is broadcast to all.
pub fn each<T: Copy>(operands: &[Vec<T>], formula: impl Fn([T; 3]) -> Option<T>) -> Option<Vec<T>> {
    let channel = |at: usize| {
        formula([0, 1, 2].map(|operand| {
            let parts = &operands[operand.min(operands.len() - 1)];
            parts[at.min(parts.len() - 1)]
        }))
    };
    (0..operands.iter().map(Vec::len).max()?).map(channel).collect()
}

/// Records a unary or binary operator as IR. Booleans are 1 for true and 0 for false.
pub fn operator(operator: &str, a: Scalar, b: Scalar) -> Option<Scalar> {
    Some(match operator {
        "negate" => -a,
        "!" => 1.0 - a,
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "%" => b.if_zero(0.0, a - b * (a / b).trunc()),
        "==" => (a - b).if_zero(1.0, 0.0),
        "!=" => (a - b).if_zero(0.0, 1.0),
        "<" => a.if_less(b, 1.0, 0.0),
        "<=" => b.step(a),
        ">" => b.if_less(a, 1.0, 0.0),
        ">=" => a.step(b),
        "&" | "&&" => a.min(b),
        "|" | "||" => a.max(b),
        _ => return None,
    })
}

/// Records a call of a built-in function as IR. Returns `None` if there is no such function.
pub fn function(function: &str, operands: &[Vec<Scalar>]) -> Option<Vec<Scalar>> {
    let (first, last) = (operands.first()?, operands.last()?);
    match function {
        "dot" => Some(vec![Scalar::dot(first, last)]),
        "length" => Some(vec![Scalar::length(first)]),
        "distance" => Some(vec![Scalar::length(&each(operands, |[a, b, _]| Some(a - b))?)]),
        "normalize" => each(operands, |[a, ..]| Some(a / Scalar::length(first))),
        "reflect" => each(operands, |[a, b, _]| Some(a - 2.0 * Scalar::dot(first, last) * b)),
        "cross" => {
            Some([(1, 2), (2, 0), (0, 1)].map(|(i, j)| first[i] * last[j] - first[j] * last[i]).to_vec())
        }
        _ => each(operands, |[a, b, c]| {
            let arcsine = || a.atan2((1.0 - a * a).sqrt());
            let within_one = |value: Scalar| Scalar::from(1.0).if_less(a.abs(), 0.0, value);
            Some(match function {
                "abs" => a.abs(),
                "acos" => within_one(FRAC_PI_2 - arcsine()),
                "asin" => within_one(arcsine()),
                "atan" => a.atan2(1.0.into()),
                "atan2" => a.atan2(b),
                "ceil" => a.ceil(),
                "clamp" => a.max(b).min(c),
                "cos" => a.cos(),
                "cosh" => (a.exp() + (-a).exp()) * 0.5,
                "degrees" => a * (180.0 / PI),
                "exp" => a.exp(),
                "exp2" => a.exp2(),
                "floor" => a.floor(),
                "fma" => a * b + c,
                "fract" => a.fract(),
                "inverseSqrt" => 1.0 / a.sqrt(),
                "log" => a.ln(),
                "log2" => a.log2(),
                "max" => a.max(b),
                "min" => a.min(b),
                "mix" => a.mix(b, c),
                "pow" => a.pow(b),
                "radians" => a * (PI / 180.0),
                "round" => a.round(),
                "saturate" => a.saturate(),
                "sign" => a.sign(),
                "sin" => a.sin(),
                "sinh" => (a.exp() - (-a).exp()) * 0.5,
                "smoothstep" => c.ramp(a, b).smoothstep(),
                "sqrt" => a.sqrt(),
                "step" => b.step(a),
                "tan" => a.sin() / a.cos(),
                "tanh" => 1.0 - 2.0 / ((a * 2.0).exp() + 1.0),
                "trunc" => a.trunc(),
                _ => return None,
            })
        }),
    }
}

pub fn arity(function: &str) -> Option<usize> {
    match function {
        "clamp" | "fma" | "mix" | "smoothstep" => Some(3),
        "atan2" | "cross" | "distance" | "dot" | "max" | "min" | "pow" | "reflect" | "step" => Some(2),
        _ => NAMES.split(' ').any(|name| name == function).then_some(1),
    }
}

/// Like [`operator`], but evaluates constants at compile time, in 64 bits. `is_whole` selects integer division.
pub fn exact_operator(operator: &str, a: f64, b: f64, is_whole: bool) -> Option<f64> {
    Some(match operator {
        "negate" => -a,
        "!" => 1.0 - a,
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" if is_whole => (a / b).trunc(),
        "/" => a / b,
        "%" => a % b,
        "==" => f64::from(a == b),
        "!=" => f64::from(a != b),
        "<" => f64::from(a < b),
        "<=" => f64::from(a <= b),
        ">" => f64::from(a > b),
        ">=" => f64::from(a >= b),
        "&" | "&&" => (a as i64 & b as i64) as f64,
        "|" | "||" => (a as i64 | b as i64) as f64,
        "<<" => a * b.exp2(),
        ">>" => (a / b.exp2()).floor(),
        _ => return None,
    })
}

/// Like [`function`], but evaluates constants at compile time, in 64 bits. It covers only per-channel functions.
pub fn exact_function(function: &str, [a, b, c]: [f64; 3]) -> Option<f64> {
    Some(match function {
        "abs" => a.abs(),
        "acos" => a.acos(),
        "asin" => a.asin(),
        "atan" => a.atan(),
        "atan2" => a.atan2(b),
        "ceil" => a.ceil(),
        "clamp" => a.max(b).min(c),
        "cos" => a.cos(),
        "cosh" => a.cosh(),
        "degrees" => a.to_degrees(),
        "exp" => a.exp(),
        "exp2" => a.exp2(),
        "floor" => a.floor(),
        "fma" => a.mul_add(b, c),
        "fract" => a - a.floor(),
        "inverseSqrt" => 1.0 / a.sqrt(),
        "log" => a.ln(),
        "log2" => a.log2(),
        "max" => a.max(b),
        "min" => a.min(b),
        "pow" => a.powf(b),
        "radians" => a.to_radians(),
        "round" => a.round_ties_even(),
        "saturate" => a.clamp(0.0, 1.0),
        "sign" => f64::from(a > 0.0) - f64::from(a < 0.0),
        "sin" => a.sin(),
        "sinh" => a.sinh(),
        "sqrt" => a.sqrt(),
        "step" => f64::from(a <= b),
        "tan" => a.tan(),
        "tanh" => a.tanh(),
        "trunc" => a.trunc(),
        _ => return None,
    })
}
