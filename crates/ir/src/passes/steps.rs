//! Finds the values whose last bit can decide a step, so that a back end divides exactly only there.

use crate::{Function, Op, Primitive};

/// For each instruction, whether a floor, a comparison or a kernel reads it through plain arithmetic.
///
/// What another function or another round may read counts too. So do the results, unless it `is_entry`.
pub fn feeds_step(function: &Function, is_entry: bool) -> Vec<bool> {
    use Primitive::{
        Abs, Add, Clamp, Divide, Floor, IfLess, Max, Min, Mix, Multiply, Negate, Round, Subtract,
    };
    let (mut feeds, mut is_live) =
        (vec![false; function.instructions.len()], vec![false; function.instructions.len()]);
    function.live().for_each(|id| is_live[id.index()] = true);
    let carries = function.loops.iter().flat_map(|repeated| repeated.carries.iter().flatten());
    let handed_on = carries
        .flat_map(|carry| [&carry.first, &carry.next])
        .chain(function.results.iter().filter(|_| !is_entry));
    handed_on.for_each(|id| feeds[id.index()] = true);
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
