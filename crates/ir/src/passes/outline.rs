//! Shortens very long functions by moving runs of consecutive instructions into new functions.
//!
//! The time that naga takes grows with the square of a function's length. This pass keeps the time of a large export
//! linear in its size.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::branches::Branches;
use super::expand::{Loops, expand_some};
use crate::builder::inherit;
use crate::{Argument, Function, Id, Instruction, Op, Operands, emit, set_origin, trace};

/// A function with more instructions than this is cut up. Few real graphs come near.
const LONGEST_FUNCTION: usize = 3_000;
const LONGEST_RUN: usize = 1_000;
/// A shorter run is not worth a call.
const SHORTEST_RUN: usize = 16;
/// The most arguments that a new function takes, and the most results that it returns. WGSL allows 255 arguments, and
/// in Godot's language results are returned through arguments too.
const MOST_VALUES: usize = 100;

pub fn is_too_long(function: &Function) -> bool {
    function.live().count() > LONGEST_FUNCTION
}

/// Cuts up each function that is too long. In the returned list, each new function comes before its caller. The last
/// `entries` functions, which nothing calls, stay last.
pub fn outline(functions: Vec<Function>, entries: usize) -> Vec<Function> {
    let (mut all, mut last, mut indices) = (Vec::new(), Vec::new(), Vec::<u32>::new());
    let first_entry = functions.len() - entries;
    for (index, mut function) in functions.into_iter().enumerate() {
        for instruction in &mut function.instructions {
            if let Op::Call(callee) = &mut instruction.op {
                *callee = indices[*callee as usize];
            }
        }
        if is_too_long(&function) {
            Cutter::new(&mut function, &mut all).cut();
            // Cutting leaves the instructions out of order, and tracing the function again puts each after its
            // operands. No call is inlined, so no budget is needed.
            all.push(function);
            let traced = expand_some(&all, all.len() - 1, Loops::Keep, &|_| false, u64::MAX);
            function = all.pop().and(traced).expect("it was just pushed and traced");
        }
        indices.push(all.len() as u32);
        if index < first_entry { &mut all } else { &mut last }.push(function);
    }
    all.extend(last);
    all
}

/// Whether an instruction is free to repeat. A new function emits its own copy instead of taking it as an argument.
fn is_constant(Instruction { op, operands, .. }: &Instruction) -> bool {
    operands.is_empty()
        && matches!(op, Op::Number(_) | Op::Seed(_) | Op::Param(..) | Op::Uniform(_) | Op::UniformSeed(_))
}

/// The state for cutting up one function.
struct Cutter<'a> {
    function: &'a mut Function,
    callees: &'a mut Vec<Function>,
    /// How often each value is read.
    reads: Vec<u32>,
    /// The [`Op::Result`] instructions of each kernel and call. They must stay in the same function as their operand.
    results: FxHashMap<Id, Vec<Id>>,
    /// The instructions collected so far for the next new function.
    run: IndexSet<Id>,
    /// The values from outside `run` that it reads. They become the new function's arguments.
    inputs: IndexSet<Id>,
}

impl<'a> Cutter<'a> {
    fn new(function: &'a mut Function, callees: &'a mut Vec<Function>) -> Self {
        let (mut reads, mut results) =
            (vec![0; function.instructions.len()], FxHashMap::<Id, Vec<Id>>::default());
        let carried = function.loops.iter().flat_map(|repeated| repeated.carries.iter().flatten());
        let carried = carried.flat_map(|carry| [&carry.first, &carry.next]);
        let all =
            function.live().flat_map(|id| &function[id].operands).chain(&function.results).chain(carried);
        all.for_each(|id| reads[id.index()] += 1);
        for id in function.live().filter(|id| matches!(function[*id].op, Op::Result(_))) {
            results.entry(function[id].operands[0]).or_default().push(id);
        }
        Self { function, callees, reads, results, run: IndexSet::new(), inputs: IndexSet::new() }
    }

    fn cut(&mut self) {
        let branches = Branches::new(self.function);
        let loops = self.function.live().filter(|id| matches!(self.function[*id].op, Op::Loop(_)));
        let loop_reads: FxHashMap<Id, Operands> = loops.map(|id| (id, branches.reads(id))).collect();
        for index in 0..self.function.loops.len() {
            self.function.loops[index].body =
                self.block(&self.function.loops[index].body.clone(), &loop_reads);
        }
        self.function.body = self.block(&self.function.body.clone(), &loop_reads);
    }

    /// Returns the block with each run replaced by a call. An instruction that cannot move is placed before the current
    /// run, unless it reads a value of that run, in which case the run ends first.
    fn block(&mut self, block: &[Id], loop_reads: &FxHashMap<Id, Operands>) -> Vec<Id> {
        let mut kept = Vec::new();
        let block: Vec<Id> =
            block.iter().copied().filter(|id| !matches!(self.function[*id].op, Op::Result(_))).collect();
        for id in block {
            let Instruction { op, operands, .. } = self.function[id].clone();
            // A function cannot return a seed, so instructions that compute seeds stay in the caller.
            let can_move = matches!(op, Op::Kernel(_) | Op::Call(_))
                || matches!(op, Op::Uniform(_)) && !operands.is_empty()
                || matches!(op, Op::Primitive(it) if !it.gives_seed());
            let is_needed = !can_move
                && loop_reads.get(&id).unwrap_or(&operands).iter().any(|read| self.run.contains(read));
            if is_needed || self.run.len() >= LONGEST_RUN || self.inputs.len() + operands.len() > MOST_VALUES
            {
                self.end_run(&mut kept);
            }
            let whole = [id].into_iter().chain(self.results.remove(&id).unwrap_or_default());
            if can_move {
                let is_input = |read: &Id| !self.run.contains(read) && !is_constant(&self.function[*read]);
                let inputs: Operands = operands.into_iter().filter(is_input).collect();
                self.inputs.extend(inputs);
                self.run.extend(whole);
            } else {
                kept.extend(whole);
            }
        }
        self.end_run(&mut kept);
        kept
    }

    /// Moves the current run into a new function, and appends a call to `kept`. A run that is too short, or that has
    /// too many results, is appended unchanged.
    fn end_run(&mut self, kept: &mut Vec<Id>) {
        let (run, inputs) = (std::mem::take(&mut self.run), std::mem::take(&mut self.inputs));
        let function = &*self.function;
        let mut unread: Vec<u32> = run.iter().map(|id| self.reads[id.index()]).collect();
        run.iter()
            .flat_map(|id| &function[*id].operands)
            .filter_map(|read| run.get_index_of(read))
            .for_each(|at| unread[at] -= 1);
        let outputs: Vec<Id> =
            run.iter().zip(unread).filter(|(_, unread)| *unread > 0).map(|(id, _)| *id).collect();
        if run.len() < SHORTEST_RUN || outputs.len() > MOST_VALUES {
            return kept.extend(run);
        }
        let argument = |id: &Id| {
            let is_seed = match function[*id].op {
                Op::Argument(index) => function.arguments[index as usize].is_seed,
                op => matches!(op, Op::Primitive(primitive) if primitive.gives_seed()),
            };
            Argument { name: "given", is_seed }
        };
        let callee = trace(
            &format!("{} part", function.name),
            &inputs.iter().map(argument).collect::<Vec<_>>(),
            |arguments| {
                let mut values: FxHashMap<Id, Id> =
                    inputs.iter().copied().zip(arguments.iter().copied()).collect();
                for &id in &run {
                    set_origin(function[id].origin);
                    let value = |read: &Id| {
                        values.get(read).copied().unwrap_or_else(|| emit(function[*read].op, &[]))
                    };
                    let copy =
                        emit(function[id].op, &function[id].operands.iter().map(value).collect::<Operands>());
                    inherit(copy, &function[id]);
                    values.insert(id, copy);
                }
                outputs.iter().map(|id| values[id]).collect()
            },
        );
        let call = Instruction {
            op: Op::Call(self.callees.len() as u32),
            operands: callee.used_arguments.iter().map(|at| inputs[*at as usize]).collect(),
            ..function[outputs[0]].clone()
        };
        self.callees.push(callee);
        if let [only] = outputs[..] {
            self.function.instructions[only.index()] = call;
        } else {
            kept.push(Id(self.function.instructions.len() as u32));
            self.function.instructions.push(Instruction { label: None, promise: None, ..call });
            for (at, id) in (0..).zip(&outputs) {
                let result = &mut self.function.instructions[id.index()];
                (result.op, result.operands) =
                    (Op::Result(at), Operands::from_slice(&kept[kept.len() - 1..]));
            }
        }
        kept.extend(outputs);
    }
}

#[cfg(test)]
mod tests {
    use super::{is_too_long, outline};
    use crate::passes::expand::{Loops, expand};
    use crate::testing::{iterated, traced};
    use crate::{Function, Scalar, call};

    fn value_at(mut functions: Vec<Function>, x: f32) -> f32 {
        let arguments = |_, _| {
            call(&functions, functions.len() - 1, &[x, 0.3, 0.0, 0.0, 0.0].map(|it| Scalar::from(it).0), 0..1)
                [0]
        };
        functions.push(traced(arguments));
        let folded = expand(&functions, functions.len() - 1, Loops::Unroll, 1 << 24).unwrap();
        folded.number(folded.results[0]).unwrap()
    }

    #[test]
    fn a_long_function_and_its_loop_are_cut_and_give_the_same() {
        let long = |[a, b]: [Scalar; 2], y: Scalar| {
            (0..1500).fold([a, b], |[a, b], _| [b * 0.999 + y, (a * 0.1).sin_turns() + b * 0.5])
        };
        let function = traced(|x, y| {
            let [a, b] = long([x, y], y);
            iterated(a, 3, |it| long([it, b], a)[1]) + b
        });
        let cut = outline(vec![function.clone()], 1);
        assert!(is_too_long(&function) && cut.len() > 10 && !cut.iter().any(is_too_long));
        assert_eq!(value_at(cut, 0.7), value_at(vec![function], 0.7));
    }
}
