//! Small functions for the tests of a pass.

use crate::{ENTRY_ARGUMENTS, Function, Op, Primitive, Scalar, repeat, trace};

/// A function of x and y.
pub fn traced(formula: impl FnOnce(Scalar, Scalar) -> Scalar) -> Function {
    trace("", &ENTRY_ARGUMENTS, |ids| vec![formula(Scalar(ids[0]), Scalar(ids[1])).0])
}

/// `step` applied `count` times, in a loop.
pub fn iterated(first: Scalar, count: u32, step: impl FnOnce(Scalar) -> Scalar) -> Scalar {
    repeat("round", (count as f32).into(), count, ("value", first), |_, (name, value)| (name, step(value))).1
}

pub fn primitives(function: &Function) -> Vec<Primitive> {
    function
        .live()
        .filter_map(|id| if let Op::Primitive(it) = function[id].op { Some(it) } else { None })
        .collect()
}
