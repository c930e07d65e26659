//! Activity analysis: finds the directions along which each value can have a nonzero derivative.

use std::collections::BTreeMap;

use crate::Primitive;
use crate::{Continuity, Function, Id, Kernel, Noise, Op, Search};

/// A set of directions, with one bit for each.
pub type DirectionMask = u8;

pub fn directions_in(mask: DirectionMask) -> impl Iterator<Item = usize> {
    (0..DIRECTIONS).filter(move |at| mask >> at & 1 == 1)
}

/// Returns the operands whose derivatives affect the derivative of an instruction's result.
fn carried_operands(op: Op, operands: &[Id]) -> &[Id] {
    use Primitive::{Floor, IfLess, MixSeeds, Remoteness, Reseed, Round, SeedFraction, XorSeeds};
    match op {
        Op::Primitive(Floor | Round | Remoteness | MixSeeds | XorSeeds | Reseed | SeedFraction) => &[],
        Op::Primitive(IfLess) => &operands[2..],
        Op::Kernel(kernel) if kernel.spec().continuity == Continuity::Stepped => &[],
        // The position of the feature point that is found varies smoothly only with the jitter.
        Op::Kernel(Kernel { noise: Noise::Cells(_, Search::Site), dims, .. }) => {
            &operands[dims.into()..][..1]
        }
        Op::Kernel(Kernel { noise: Noise::Bicubic(_), .. }) => &operands[..2],
        Op::Kernel(kernel) => &operands[..kernel.seed_operand()],
        Op::Primitive(_) | Op::Call(_) | Op::Result(_) => operands,
        _ => &[],
    }
}

/// Returns the mask of each instruction, given the masks of the used arguments. Callees are not inspected: a call is
/// assumed to vary along every direction that any of its operands does.
pub fn masks(function: &Function, arguments: &[DirectionMask]) -> Vec<DirectionMask> {
    let mut masks = vec![0; function.instructions.len()];
    function.used_arguments.iter().zip(arguments).for_each(|(at, mask)| masks[*at as usize] = *mask);
    let live = function.live_in_order();
    // A loop feeds derivatives back to its start, so repeat until no mask grows.
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &id in &live {
            let union = |ids: &[Id]| ids.iter().fold(masks[id.index()], |all, id| all | masks[id.index()]);
            let mask = match function[id].op {
                Op::Carried(index, slot) | Op::Final(index, slot) => {
                    let carry = function.loops[index as usize].carries[slot as usize].as_ref();
                    carry.map_or(0, |carry| union(&[carry.first, carry.next]))
                }
                op => union(carried_operands(op, &function[id].operands)),
            };
            has_grown |=
                std::mem::replace(&mut masks[id.index()], mask) != mask && !function.loops.is_empty();
        }
    }
    masks
}

/// Merges the masks of each call's operands into `given`, which maps a callee's index to the masks of its arguments.
pub fn note_calls(
    function: &Function,
    masks: &[DirectionMask],
    given: &mut BTreeMap<u32, Vec<DirectionMask>>,
) {
    for id in function.live().filter(|id| masks[id.index()] != 0) {
        if let (Op::Call(callee), operands) = (function[id].op, &function[id].operands) {
            let arguments = given.entry(callee).or_insert_with(|| vec![0; operands.len()]);
            arguments.iter_mut().zip(operands).for_each(|(mask, operand)| *mask |= masks[operand.index()]);
        }
    }
}

/// The number of directions that a derivative can be taken along: x, y, z and time.
pub const DIRECTIONS: usize = 4;
