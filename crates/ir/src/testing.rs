//! Helpers that build and inspect small IR functions, for unit tests.

use crate::{ENTRY_ARGUMENTS, Function, Op, Primitive, Scalar, repeat, trace};

/// Traces `formula` as an entry function that reads only x and y.
pub fn traced(formula: impl FnOnce(Scalar, Scalar) -> Scalar) -> Function {
    trace("", &ENTRY_ARGUMENTS, |ids| vec![formula(Scalar(ids[0]), Scalar(ids[1])).0])
}

/// Emits a loop that applies `step` to `first`, `count` times.
pub fn iterated(first: Scalar, count: u32, step: impl FnOnce(Scalar) -> Scalar) -> Scalar {
    repeat("round", (count as f32).into(), count, ("value", first), |_, (name, value)| (name, step(value))).1
}

/// Lists the primitives that a function runs. Those inside loops come last.
pub fn primitives(function: &Function) -> Vec<Primitive> {
    function
        .live()
        .filter_map(|id| if let Op::Primitive(it) = function[id].op { Some(it) } else { None })
        .collect()
}
