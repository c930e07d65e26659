//! Finds the values in which an error in the last bit could flip a floor or a comparison.
//!
//! Division on a GPU is only approximate. Shaders use a slower, exact division for these values alone.

use crate::{Function, Op, Primitive};

/// Returns, for each instruction, whether its value reaches a floor, a rounding, a comparison or a kernel through plain
/// arithmetic.
///
/// The analysis does not follow values into other functions or later loop iterations. So call arguments and
/// loop-carried values always count, and so do the function's results unless `is_entry` is set.
pub fn feeds_step(function: &Function, is_entry: bool) -> Vec<bool> {
    use Primitive::{
        Abs, Add, Clamp, Divide, Floor, IfLess, Max, Min, Mix, Multiply, Negate, Round, Subtract,
    };
    let (mut feeds, mut is_live) =
        (vec![false; function.instructions.len()], vec![false; function.instructions.len()]);
    function.live().for_each(|id| is_live[id.index()] = true);
    let carries = function.loops.iter().flat_map(|repeated| repeated.carries.iter().flatten());
    let passed_on = carries
        .flat_map(|carry| [&carry.first, &carry.next])
        .chain(function.results.iter().filter(|_| !is_entry));
    passed_on.for_each(|id| feeds[id.index()] = true);
    for (index, instruction) in
        function.instructions.iter().enumerate().rev().filter(|(index, _)| is_live[*index])
    {
        let operands = &instruction.operands[..];
        let deciding = match instruction.op {
            Op::Primitive(
                Negate | Abs | Add | Subtract | Multiply | Divide | Min | Max | Clamp | IfLess | Mix,
            ) if feeds[index] => operands,
            Op::Primitive(IfLess) => &operands[..2],
            Op::Primitive(Floor | Round) | Op::Kernel(_) | Op::Call(_) => operands,
            _ => &[],
        };
        deciding.iter().for_each(|id| feeds[id.index()] = true);
    }
    feeds
}

#[cfg(test)]
mod tests {
    use crate::testing::traced;
    use crate::{Op, Primitive};

    #[test]
    fn a_quotient_feeds_a_step_only_if_a_floor_reads_it() {
        let function = traced(|x, y| (x / 3.0 + 1.0).floor() + y / 3.0);
        let feeds = super::feeds_step(&function, true);
        let quotients = function.live().filter(|id| function[*id].op == Op::Primitive(Primitive::Divide));
        assert_eq!(quotients.map(|id| feeds[id.index()]).collect::<Vec<_>>(), [true, false]);
    }
}
