//! The derivative of each primitive. At a crease it is the derivative of one side, and where there is none it is 0.
//!
//! Division by zero returns 0 in the IR, so no rule needs a special case for it.

use std::array::from_fn;
use std::f32::consts::{LN_2, TAU};

use super::dual::Dual;
use crate::builder::{emitted, instruction};
use crate::{Id, Op, Primitive, Scalar};

/// The derivative of the sine of an angle in turns. A formula that computes both a sine and a cosine already has most of it.
fn slope_of_sine(turns: Scalar) -> Scalar {
    let (quarter, [add, sine]) =
        (Scalar::from(0.25).0, [Primitive::Add, Primitive::SinTurns].map(Op::Primitive));
    let (op, operands) = instruction(turns.0);
    if op == add
        && operands[1] == quarter
        && let Some(known) = emitted(sine, &operands[..1])
    {
        return Scalar(known) * -TAU;
    }
    let known = emitted(add, &[turns.0, quarter]).and_then(|ahead| emitted(sine, &[ahead]));
    known.map_or_else(|| turns.cos_turns(), Scalar) * TAU
}

/// Whether a value is a sum of up to `most` squares, as under the root of a length, and so is never negative.
fn is_sum_of_squares(id: Id, most: usize) -> bool {
    let (op, operands) = instruction(id);
    match (op, &operands[..]) {
        (Op::Primitive(Primitive::Multiply), [a, b]) => a == b,
        (Op::Primitive(Primitive::Add), terms) => {
            most > 1 && terms.iter().all(|term| is_sum_of_squares(*term, most - 1))
        }
        _ => false,
    }
}

/// Applies the chain rule to a primitive whose result, `value`, has already been emitted.
pub fn primitive(primitive: Primitive, value: Scalar, operands: &[Dual]) -> Dual {
    let given = |at: usize| operands[at].value;
    let a = given(0);
    let slopes = from_fn(|direction| {
        let slope = |at: usize| operands[at].slopes[direction];
        // Most values are constant along most directions, and then no code is emitted.
        if operands.iter().all(|operand| operand.slopes[direction].known() == Some(0.0)) {
            return slope(0);
        }
        match primitive {
            Primitive::Negate => -slope(0),
            Primitive::Abs => slope(0) * a.if_less(0.0, -1.0, 1.0),
            Primitive::Sqrt => slope(0) * (0.5 / value),
            Primitive::Exp2 => slope(0) * (value * LN_2),
            Primitive::Log2 => slope(0) / (a * LN_2),
            Primitive::SinTurns => slope(0) * slope_of_sine(a),
            Primitive::DeviceSin => slope(0) * a.cos(),
            Primitive::SrgbToLinear => slope(0) * a.if_less(0.04045, 1.0 / 12.92, value * 2.4 / (a + 0.055)),
            Primitive::LinearToSrgb => slope(0) * a.if_less(0.003_130_8, 12.92, (value + 0.055) / (a * 2.4)),
            Primitive::Add => slope(0) + slope(1),
            Primitive::Subtract => slope(0) - slope(1),
            Primitive::Multiply if a == given(1) => slope(0) * (a * 2.0),
            Primitive::Multiply => slope(0) * given(1) + slope(1) * a,
            Primitive::Divide if given(1).known().is_some() => slope(0) * (1.0 / given(1)),
            Primitive::Divide => (slope(0) - slope(1) * value) / given(1),
            Primitive::Max if given(1).known() == Some(0.0) && is_sum_of_squares(a.0, 4) => slope(0),
            // At a tie, `Min` and `Max` choose different operands, so that the slopes of min + max still add up to a + b.
            Primitive::Min => a.if_less(given(1), slope(0), slope(1)),
            Primitive::Max => a.if_less(given(1), slope(1), slope(0)),
            // The interval is half open, so where the intervals of two clamps meet, only one contributes its slope.
            Primitive::Clamp => a.if_less(given(1), 0.0, a.if_less(given(2), slope(0), 0.0)),
            Primitive::IfLess => a.if_less(given(1), slope(2), slope(3)),
            // `switch` is a linear interpolation that is exact at both ends.
            Primitive::Mix => slope(0).switch(slope(1), given(2)) + slope(2) * (given(1) - a),
            // These are steps, seeds, or (`Remoteness`) an estimate of rounding error, none of which has a slope.
            Primitive::Floor
            | Primitive::Round
            | Primitive::Remoteness
            | Primitive::MixSeeds
            | Primitive::XorSeeds
            | Primitive::Reseed
            | Primitive::SeedFraction => 0.0.into(),
        }
    });
    Dual { value, slopes }
}
