//! Folds into each function the constants that all of its callers pass, and drops the arguments that it then does not read.

use super::expand::{Loops, expand_some};
use crate::{Function, Op};

/// Traces a function again, which folds its constants. It keeps its list of arguments.
fn folded(functions: &[Function], index: usize) -> Function {
    expand_some(functions, index, Loops::Keep, &|_| false, u64::MAX)
        .unwrap_or_else(|| functions[index].clone())
}

/// Callees must come before their callers, and nothing may call the last `entries` functions.
pub fn specialize(mut functions: Vec<Function>, entries: usize) -> Vec<Function> {
    // For each function that is called, the constant that each used argument has in all calls so far.
    let mut constants: Vec<Option<Vec<Option<Op>>>> = vec![None; functions.len()];
    let first_entry = functions.len() - entries;
    for index in (0..functions.len()).rev().filter(|_| first_entry > 0) {
        if let Some(constants) = constants[index].take() {
            let Function { used_arguments, instructions, .. } = &mut functions[index];
            for (argument, constant) in used_arguments.iter().zip(constants) {
                let op = &mut instructions[*argument as usize].op;
                *op = constant.unwrap_or(*op);
            }
            functions[index] = folded(&functions, index);
        } else if index < first_entry {
            continue;
        }
        let function = &functions[index];
        for id in function.live() {
            let Op::Call(callee) = function[id].op else { continue };
            let passed = || function[id].operands.iter().map(|operand| function[*operand].op);
            let is_constant = |op: &Op| matches!(op, Op::Number(_) | Op::Seed(_));
            let known = constants[callee as usize]
                .get_or_insert_with(|| passed().map(|op| Some(op).filter(is_constant)).collect());
            known.iter_mut().zip(passed()).for_each(|(known, op)| _ = known.take_if(|known| *known != op));
        }
    }
    // For each function, whether it still reads each argument that its callers pass.
    let mut is_kept: Vec<Vec<bool>> = Vec::new();
    for index in (0..functions.len()).filter(|_| first_entry > 0) {
        let mut has_calls = false;
        for id in functions[index].live().collect::<Vec<_>>() {
            let instruction = &mut functions[index].instructions[id.index()];
            if let Op::Call(callee) = instruction.op {
                let mut is_kept = is_kept[callee as usize].iter();
                instruction.operands.retain(|_| is_kept.next() == Some(&true));
                has_calls = true;
            }
        }
        if has_calls {
            functions[index] = folded(&functions, index);
        }
        let Function { used_arguments, body, .. } = &mut functions[index];
        // Arguments are the first instructions.
        let is_read =
            |argument: &u32| body.iter().take_while(|id| id.0 <= *argument).any(|id| id.0 == *argument);
        is_kept.push(used_arguments.iter().map(is_read).collect());
        used_arguments.retain(is_read);
    }
    functions
}

#[cfg(test)]
mod tests {
    use crate::testing::{primitives, traced};
    use crate::{Primitive, Scalar, call};

    #[test]
    fn only_a_constant_that_every_caller_passes_is_folded() {
        let specialized = |factors: [f32; 2]| {
            let mut functions = vec![traced(|x, y| (x * y).floor())];
            functions.push(traced(|x, y| {
                let [a, b] = [(x, factors[0]), (y, factors[1])]
                    .map(|(at, by)| call(&functions, 0, &[at.0, Scalar::from(by).0], 0..1)[0]);
                a + b
            }));
            let callee = super::specialize(functions, 1).remove(0);
            (primitives(&callee), callee.used_arguments)
        };
        assert_eq!(specialized([1.0, 1.0]), (vec![Primitive::Floor], vec![0]));
        assert_eq!(specialized([1.0, 2.0]), (vec![Primitive::Multiply, Primitive::Floor], vec![0, 1]));
    }
}
