//! Takes a noise's value from the call that also computes its slopes, where a function has both.

use rustc_hash::FxHashSet;

use crate::builder::inherit;
use crate::{Function, Id, Kernel, Op, Operands, emit, set_origin, trace};

/// Returns `function` without the kernel calls that a sloped call repeats. It must have no calls or loops.
pub fn share_sloped_kernels(mut function: Function) -> Function {
    // Merging two calls can make the calls that they feed alike, as in a warp. Few graphs nest deeper than this.
    for _ in 0..4 {
        let key = |id: &Id| (function[*id].op, &function[*id].operands);
        let calls: FxHashSet<_> =
            function.body.iter().map(key).filter(|(op, _)| matches!(op, Op::Kernel(_))).collect();
        let sloped_twin = |id: &Id| {
            let Op::Kernel(plain) = function[*id].op else { return None };
            let sloped = Op::Kernel(Kernel { is_sloped: true, ..plain });
            (!plain.is_sloped && plain.results() == 1 && calls.contains(&(sloped, &function[*id].operands)))
                .then_some(sloped)
        };
        if function.body.iter().all(|id| sloped_twin(id).is_none()) {
            break;
        }
        function = trace(&function.name, &function.arguments, |_| {
            let mut names = vec![Id(0); function.instructions.len()];
            for id in &function.body {
                let instruction = &function[*id];
                let operands: Operands = instruction.operands.iter().map(|id| names[id.index()]).collect();
                set_origin(instruction.origin);
                names[id.index()] = match sloped_twin(id) {
                    Some(sloped) => emit(Op::Result(0), &[emit(sloped, &operands)]),
                    None => emit(instruction.op, &operands),
                };
                inherit(names[id.index()], instruction);
            }
            function.results.iter().map(|id| names[id.index()]).collect()
        });
    }
    function
}
