//! Inlines calls and unrolls loops. The result is traced again, which folds constants and merges identical
//! instructions.

use rustc_hash::FxHashMap;

use crate::builder::{begin_loop, end_loop, inherit};
use crate::{Function, Id, Loop, Op, Operands, Rounds, Scalar, emit, set_origin, trace, traced_length};

/// Which loops to unroll.
#[derive(Clone, Copy, PartialEq)]
pub enum Loops {
    Keep,
    /// Unrolls every loop except those that must [stay rolled](crate::Rounds::stay_rolled).
    UnrollShort,
    Unroll,
}

impl Loops {
    fn keeps(self, repeated: &Loop) -> bool {
        self == Self::Keep || (self == Self::UnrollShort && repeated.rounds.stay_rolled)
    }
}

/// Returns `functions[entry]` with every call inlined. Returns `None` if that takes more than `budget` steps, or emits
/// more than a quarter as many instructions.
pub fn expand(functions: &[Function], entry: usize, loops: Loops, budget: u64) -> Option<Function> {
    expand_with(functions, entry, loops, &|_| true, budget)
}

/// Like [`expand`], but inlines only the callees whose index `inlines` accepts. The result takes the same arguments as
/// the original, so it can replace the original without changing any caller.
pub fn expand_some(
    functions: &[Function],
    entry: usize,
    loops: Loops,
    inlines: &dyn Fn(u32) -> bool,
    budget: u64,
) -> Option<Function> {
    let expanded = expand_with(functions, entry, loops, inlines, budget)?;
    // Existing callers still pass every argument that the original read, even if folding has made some unused.
    Some(Function { used_arguments: functions[entry].used_arguments.clone(), ..expanded })
}

fn expand_with(
    functions: &[Function],
    entry: usize,
    loops: Loops,
    inlines: &dyn Fn(u32) -> bool,
    budget: u64,
) -> Option<Function> {
    let function = &functions[entry];
    let expanded = trace(&function.name, &function.arguments, |arguments| {
        let used: Operands = function.used_arguments.iter().map(|index| arguments[*index as usize]).collect();
        let mut expander =
            Expander { functions, loops, inlines, frames: Vec::new(), calls: FxHashMap::default() };
        expander.enter(entry as u32, used);
        for _ in 0..budget {
            if let Some(results) = expander.step() {
                return results;
            }
            if traced_length() as u64 > budget / 4 {
                break;
            }
        }
        Vec::new()
    });
    (!expanded.results.is_empty())
        .then(|| Function { result_names: function.result_names.clone(), ..expanded })
}

/// A call that is being inlined. The stack is explicit, because a long graph nests calls too deep for recursion.
struct CallFrame<'a> {
    /// The callee's index and its arguments.
    key: (u32, Operands),
    function: &'a Function,
    /// The new value of each of the function's instructions.
    values: Vec<Id>,
    blocks: Vec<OpenBlock<'a>>,
}

struct OpenBlock<'a> {
    /// The instructions of the block that have not been emitted yet.
    rest: &'a [Id],
    /// If the block is the body of a loop: the loop, its number of iterations, and the values that it carried into each
    /// iteration so far.
    repeats: Option<(&'a Loop, Scalar, Vec<Vec<Id>>)>,
}

struct Expander<'a> {
    functions: &'a [Function],
    loops: Loops,
    inlines: &'a dyn Fn(u32) -> bool,
    frames: Vec<CallFrame<'a>>,
    /// The results of finished calls, so that a repeated call with the same arguments is inlined only once.
    calls: FxHashMap<(u32, Operands), Vec<Id>>,
}

impl Expander<'_> {
    fn enter(&mut self, index: u32, arguments: Operands) {
        let function = &self.functions[index as usize];
        let mut values = vec![Id(0); function.instructions.len()];
        for (slot, argument) in function.used_arguments.iter().zip(&arguments) {
            values[*slot as usize] = *argument;
        }
        let blocks = vec![OpenBlock { rest: &function.body, repeats: None }];
        self.frames.push(CallFrame { key: (index, arguments), function, values, blocks });
    }

    /// Handles one instruction or the end of one block. Returns the entry function's results once it is finished.
    fn step(&mut self) -> Option<Vec<Id>> {
        let frame = self.frames.last_mut()?;
        let function = frame.function;
        let Some(block) = frame.blocks.last_mut() else {
            let results: Vec<Id> = function.results.iter().map(|id| frame.values[id.index()]).collect();
            let key = self.frames.pop()?.key;
            self.calls.insert(key, results.clone());
            return self.frames.is_empty().then_some(results);
        };
        let Some((&id, rest)) = block.rest.split_first() else {
            frame.end_block(self.loops);
            return None;
        };
        let instruction = &function[id];
        let renamed =
            |operands: &[Id]| -> Operands { operands.iter().map(|id| frame.values[id.index()]).collect() };
        let operands = renamed(&instruction.operands);
        set_origin(instruction.origin);
        let value = match instruction.op {
            Op::Call(callee) if (self.inlines)(callee) => match self.calls.get(&(callee, operands.clone())) {
                Some(results) => results[0],
                None => {
                    // The call stays at the front of the block. It is visited again once the callee's results exist.
                    self.enter(callee, operands);
                    return None;
                }
            },
            Op::Result(index) => match &function[instruction.operands[0]] {
                call @ crate::Instruction { op: Op::Call(callee), .. } if (self.inlines)(*callee) => {
                    self.calls[&(*callee, renamed(&call.operands))][index as usize]
                }
                _ => emit(instruction.op, &operands),
            },
            Op::Final(index, slot) => {
                let carry = function.loops[index as usize].carries[slot as usize].as_ref();
                carry.map_or(id, |carry| frame.values[carry.current.index()])
            }
            Op::Loop(index) => {
                block.rest = rest;
                frame.begin_block(&function.loops[index as usize], Scalar(operands[0]), self.loops);
                return None;
            }
            // An argument that has replaced a Param is not at the index of its number.
            Op::Argument(index) => {
                let place = function.used_arguments.iter().position(|used| *used == index);
                place.map_or(id, |place| frame.key.1[place])
            }
            Op::Round(_) | Op::Carried(..) => frame.values[id.index()],
            op => emit(op, &operands),
        };
        inherit(value, instruction);
        block.rest = rest;
        frame.values[id.index()] = value;
        None
    }
}

impl<'a> CallFrame<'a> {
    fn value(&self, id: Id) -> Scalar {
        Scalar(self.values[id.index()])
    }

    fn carry(&mut self, repeated: &Loop, values: &[Id]) {
        for (carry, value) in repeated.carries.iter().flatten().zip(values) {
            self.values[carry.current.index()] = *value;
        }
    }

    fn begin_block(&mut self, repeated: &'a Loop, count: Scalar, loops: Loops) {
        let first: Vec<_> =
            repeated.carries.iter().flatten().map(|carry| (carry.name, self.value(carry.first).0)).collect();
        let (round, current) = match loops.keeps(repeated) {
            true => {
                let most = count.known().map_or(repeated.rounds.most, |count| count as u32);
                begin_loop(Rounds { most, ..repeated.rounds }, &first)
            }
            false => (Scalar::from(0.0).0, first.iter().map(|(_, value)| *value).collect()),
        };
        self.values[repeated.round.index()] = round;
        self.carry(repeated, &current);
        self.blocks.push(OpenBlock { rest: &repeated.body, repeats: Some((repeated, count, vec![current])) });
    }

    fn end_block(&mut self, loops: Loops) {
        let Some(OpenBlock { repeats: Some((repeated, count, mut history)), .. }) = self.blocks.pop() else {
            return;
        };
        let carries = repeated.carries.iter().flatten();
        let mut next: Vec<Id> = carries.clone().map(|carry| self.value(carry.next).0).collect();
        if loops.keeps(repeated) {
            return self.carry(repeated, &end_loop(count.0, &next));
        }
        if (history.len() as u32) < count.known().map_or(repeated.rounds.most, |count| count as u32) {
            self.carry(repeated, &next);
            self.values[repeated.round.index()] = Scalar::from(history.len() as f32).0;
            history.push(next);
            return self
                .blocks
                .push(OpenBlock { rest: &repeated.body, repeats: Some((repeated, count, history)) });
        }
        // The count may differ between samples, so the loop was unrolled to its upper bound. Each result is now picked from
        // the sample's own last iteration. The choices nest, so an engine can skip all the iterations after that one.
        for (round, before) in history.iter().enumerate().rev() {
            for ((carry, value), before) in carries.clone().zip(&mut next).zip(before) {
                if carry.is_result {
                    *value = Scalar::from(round as f32).if_less(count, Scalar(*value), Scalar(*before)).0;
                }
            }
        }
        self.carry(repeated, &next);
    }
}

#[cfg(test)]
mod tests {
    use super::{Loops, expand};
    use crate::call;
    use crate::testing::{iterated, traced};

    #[test]
    fn calls_and_loops_of_constants_fold_away_within_the_budget() {
        let mut functions = vec![traced(|x, y| iterated(x, 4, |it| it * y))];
        functions.push(traced(|x, _| call(&functions, 0, &[(x * 0.0 + 5.0).0, (x * 0.0 + 2.0).0], 0..1)[0]));
        let function = expand(&functions, 1, Loops::Unroll, 1000).unwrap();
        assert_eq!(function.number(function.results[0]), Some(80.0));
        assert!(expand(&functions, 1, Loops::Unroll, 10).is_none());
    }
}
