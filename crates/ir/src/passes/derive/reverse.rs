//! Reverse-mode differentiation, which gives a whole gradient in one backward sweep.
//!
//! Forward mode repeats its work for each direction, so this is quicker wherever a long formula leads to one result.

use super::dual::Dual;
use super::{DIRECTIONS, activity, kernels, rules};
use crate::builder::{inherit, instruction};
use crate::{Function, Id, Op, Operands, Primitive, Scalar, emit, set_origin, trace};

/// Strips a negation from a value, and says whether it had one.
fn without_sign(value: Scalar) -> (Scalar, bool) {
    match instruction(value.0) {
        (Op::Primitive(Primitive::Negate), operands) => (Scalar(operands[0]), true),
        _ => (value, false),
    }
}

/// Adds `gain` to an adjoint, or subtracts it. A negation is kept outermost, where the next rule can take it off again.
fn add(sum: &mut Scalar, gain: Scalar, is_negated: bool) {
    let ((gain, is_loss), (old, was_negated)) = (without_sign(gain), without_sign(*sum));
    *sum = match (was_negated, is_loss != is_negated) {
        (false, false) => old + gain,
        (false, true) => old - gain,
        (true, false) => gain - old,
        (true, true) => -(old + gain),
    };
}

/// Returns a function whose results are the first result of `function`, and then its derivatives along x, y and z.
/// `function` must be an entry with no calls or loops.
pub fn gradient(function: &Function) -> Function {
    let axis = |at: &u32| if *at < 3 { 1 << at } else { 0 };
    let masks = activity::masks(function, &function.used_arguments.iter().map(axis).collect::<Vec<_>>());
    // Only what the result needs is emitted ahead of the sweep. Any slopes among the other results would merge with the sweep's
    // own, which would then be computed early and kept in memory all along.
    let mut is_needed = vec![false; function.instructions.len()];
    is_needed[function.results[0].index()] = true;
    for id in function.body.iter().rev() {
        let reads = if is_needed[id.index()] { &function[*id].operands[..] } else { &[] };
        reads.iter().for_each(|read| is_needed[read.index()] = true);
    }
    trace(&function.name, &function.arguments, |arguments| {
        // The arguments are the first instructions of both functions.
        let mut values = arguments.to_vec();
        values.resize(function.instructions.len(), arguments[0]);
        for &id in function.body.iter().filter(|id| id.index() >= arguments.len() && is_needed[id.index()]) {
            let operands: Operands = function[id].operands.iter().map(|id| values[id.index()]).collect();
            set_origin(function[id].origin);
            values[id.index()] = emit(function[id].op, &operands);
            inherit(values[id.index()], &function[id]);
        }
        // A formula of one coordinate is computed only once for each row or column of a grid, and so is its slope in forward mode.
        // The sweep stops at such a value, and goes straight to the coordinate.
        let mut slopes: Vec<Option<Scalar>> = vec![None; values.len()];
        for &id in
            function.body.iter().filter(|id| is_needed[id.index()] && masks[id.index()].count_ones() <= 1)
        {
            let dual = |id: &Id| {
                Some(Dual { slopes: [slopes[id.index()]?; DIRECTIONS], value: Scalar(values[id.index()]) })
            };
            set_origin(function[id].origin);
            slopes[id.index()] = match function[id].op {
                _ if masks[id.index()] == 0 => Some(0.0.into()),
                Op::Argument(_) => Some(1.0.into()),
                Op::Primitive(primitive) => {
                    (function[id].operands.iter().map(dual).collect::<Option<Vec<_>>>()).map(|operands| {
                        rules::primitive(primitive, Scalar(values[id.index()]), &operands).slopes[0]
                    })
                }
                _ => None,
            };
        }
        // An adjoint is the derivative of the result with respect to a value.
        let (result, zero) = (function.results[0], Scalar::from(0.0));
        let mut adjoints = vec![zero; values.len()];
        adjoints[result.index()] = 1.0.into();
        for &id in function.body.iter().rev().filter(|id| masks[id.index()] != 0) {
            let (adjoint, (source, part)) = match function[id].op {
                _ if adjoints[id.index()] == zero => continue,
                Op::Result(part) => (adjoints[id.index()], (function[id].operands[0], part as usize)),
                _ => (adjoints[id.index()], (id, 0)),
            };
            set_origin(function[id].origin);
            // A negation is moved past each rule, so that it ends up in a subtraction and costs nothing.
            let (adjoint, is_negated) = without_sign(adjoint);
            if let Some(slope) = slopes[id.index()].filter(|_| id.index() >= arguments.len()) {
                add(&mut adjoints[masks[id.index()].trailing_zeros() as usize], adjoint * slope, is_negated);
                continue;
            }
            let operands = &function[source].operands;
            let varying: Vec<usize> =
                (0..operands.len()).filter(|at| masks[operands[*at].index()] != 0).collect();
            // The forward rules are linear in the slopes. So with the adjoint as the slope of one operand in each direction,
            // they return what each operand's own adjoint gains.
            for some in varying.chunks(DIRECTIONS) {
                let constant = |id: &Id| Dual::constant(Scalar(values[id.index()]));
                let mut duals: Vec<Dual> = operands.iter().map(constant).collect();
                some.iter().enumerate().for_each(|(direction, at)| duals[*at].slopes[direction] = adjoint);
                let gains = match function[source].op {
                    Op::Primitive(primitive) => {
                        rules::primitive(primitive, Scalar(values[id.index()]), &duals)
                    }
                    Op::Kernel(kernel) => kernels::kernel(kernel, &duals)[part],
                    _ => continue,
                };
                for (at, gain) in some.iter().zip(gains.slopes) {
                    add(&mut adjoints[operands[*at].index()], gain, is_negated);
                }
            }
        }
        vec![values[result.index()], adjoints[0].0, adjoints[1].0, adjoints[2].0]
    })
}

#[cfg(test)]
mod tests {
    use crate::passes::expand::{Loops, expand};
    use crate::testing::traced;
    use crate::{Scalar, call};

    #[test]
    fn a_value_that_is_read_twice_gains_from_both_readers() {
        let mut functions = vec![super::gradient(&traced(|x, y| x * x * y + (x / y).max(y) + x.min(y)))];
        functions.push(traced(|_, _| {
            let parts = call(&functions, 0, &[Scalar::from(12.0).0, Scalar::from(2.0).0], 0..4);
            parts[1] * 1000.0 + parts[2]
        }));
        let folded = expand(&functions, 1, Loops::Unroll, 1 << 12).unwrap();
        // Along x: 2xy + 1 / y. Along y: x² − x / y² + 1.
        assert_eq!(folded.number(folded.results[0]), Some(48.5 * 1000.0 + 142.0));
    }
}
