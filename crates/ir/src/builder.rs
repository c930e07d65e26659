//! Builds an IR function by tracing: it records the Rust arithmetic that is done on [`Scalar`](crate::Scalar)s.
//!
//! The function being traced is thread-local, so a node's formula can use plain operators without passing a builder
//! around. Each new instruction is constant-folded if possible, merged with an identical earlier instruction, and
//! hoisted out of every loop that it does not depend on.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::{Argument, Carry, Function, Id, Instruction, Label, Loop, Op, Operands, Primitive, Rounds};

#[derive(Default)]
struct Builder {
    function: Function,
    /// The instructions emitted so far, for common subexpression elimination.
    existing: FxHashMap<(Op, Operands), Id>,
    /// For each instruction, how many loops are around it.
    depths: Vec<u32>,
    open_loops: Vec<u32>,
    /// The graph node that new instructions are attributed to.
    origin: u32,
}

thread_local! {
    static TRACES: RefCell<Vec<Builder>> = const { RefCell::new(Vec::new()) };
}

fn with_builder<T>(action: impl FnOnce(&mut Builder) -> T) -> T {
    TRACES.with_borrow_mut(|traces| action(traces.last_mut().expect("IR values exist only inside `trace`")))
}

/// Runs `body`, and returns a function that computes the same results from `arguments`. Calls to `trace` may nest, but
/// a value from one trace must not be used in another.
pub fn trace(name: &str, arguments: &[Argument], body: impl FnOnce(&[Id]) -> Vec<Id>) -> Function {
    end_trace(body(&begin_trace(name, arguments)))
}

fn begin_trace(name: &str, arguments: &[Argument]) -> Vec<Id> {
    let function = Function { name: name.to_owned(), arguments: arguments.to_vec(), ..Function::default() };
    // Reserve room for a typical function, to avoid growing the table several times.
    let existing = FxHashMap::with_capacity_and_hasher(256, Default::default());
    TRACES.with_borrow_mut(|traces| {
        let origin = traces.last().map_or(u32::MAX, |outer| outer.origin);
        traces.push(Builder { function, origin, existing, ..Builder::default() });
    });
    (0..arguments.len() as u32).map(|index| emit(Op::Argument(index), &[])).collect()
}

fn end_trace(results: Vec<Id>) -> Function {
    let mut function = TRACES.with_borrow_mut(Vec::pop).unwrap_or_default().function;
    function.results = results;
    remove_dead_code(&mut function);
    function
}

/// Adds an instruction to the function being traced, and returns its value. That may be an existing or a simpler value.
///
/// This is never inlined, because every operator in every formula calls it.
#[inline(never)]
pub fn emit(op: Op, operands: &[Id]) -> Id {
    with_builder(|builder| builder.emit(op, operands))
}

pub(super) fn known(id: Id) -> Option<f32> {
    with_builder(|builder| builder.function.number(id))
}

/// Returns the operation and the operands of a value.
pub(super) fn instruction(id: Id) -> (Op, Operands) {
    with_builder(|builder| (builder.function[id].op, builder.function[id].operands.clone()))
}

/// Returns the value of an instruction, if it has been emitted before.
pub(super) fn emitted(op: Op, operands: &[Id]) -> Option<Id> {
    with_builder(|builder| builder.existing.get(&(op, operands.into())).copied())
}

/// Attributes the instructions that follow to the graph node `origin`, and returns the previous origin.
pub fn set_origin(origin: u32) -> u32 {
    with_builder(|builder| std::mem::replace(&mut builder.origin, origin))
}

/// Names a value of the current node, unless another node emitted it first. Only an output's name replaces an earlier one.
pub fn label(id: Id, label: Label) {
    with_builder(|builder| {
        let instruction = &mut builder.function.instructions[id.index()];
        if instruction.origin == builder.origin
            && instruction.label.is_none_or(|old| label.is_output && !old.is_output)
        {
            instruction.label = Some(label);
        }
    });
}

pub(super) fn promise(id: Id, bounds: [f32; 2]) {
    with_builder(|builder| builder.function.instructions[id.index()].promise = Some(bounds));
}

/// Copies the label and the promised bounds of `from` to `id`. Passes call this when they re-emit an instruction.
pub(super) fn inherit(id: Id, from: &Instruction) {
    from.label.into_iter().for_each(|name| label(id, name));
    from.promise.into_iter().for_each(|bounds| promise(id, bounds));
}

/// Returns how many instructions the function being traced has so far.
pub fn traced_length() -> usize {
    with_builder(|builder| builder.function.instructions.len())
}

/// Opens a loop whose carried variables start at `first`. Returns the loop counter, and the values through which the
/// body reads those variables.
pub(super) fn begin_loop(rounds: Rounds, first: &[(&'static str, Id)]) -> (Id, Vec<Id>) {
    with_builder(|builder| {
        let index = builder.function.loops.len() as u32;
        builder.open_loops.push(index);
        builder.function.loops.push(Loop { rounds, round: Id(0), carries: Vec::new(), body: Vec::new() });
        let depth = builder.open_loops.len() as u32;
        let round = builder.push(Op::Round(index), &[], depth);
        builder.function.loops[index as usize].round = round;
        let carry = |(slot, &(name, first)): (u32, &(&'static str, Id))| {
            let current = builder.push(Op::Carried(index, slot), &[], depth);
            let carry = Carry { name, current, first, next: current, is_result: false };
            builder.function.loops[index as usize].carries.push(Some(carry));
            current
        };
        (round, (0..).zip(first).map(carry).collect())
    })
}

/// Closes the innermost loop. `next` holds each carried variable at the end of an iteration. Returns their values after
/// the last iteration.
pub(super) fn end_loop(count: Id, next: &[Id]) -> Vec<Id> {
    with_builder(|builder| {
        let index = builder.open_loops.pop().expect("a loop was begun");
        for (carry, next) in builder.function.loops[index as usize].carries.iter_mut().flatten().zip(next) {
            carry.next = *next;
        }
        let depth = builder.open_loops.len() as u32;
        let run = builder.push(Op::Loop(index), &[count], depth);
        (0..next.len() as u32).map(|slot| builder.push(Op::Final(index, slot), &[run], depth)).collect()
    })
}

impl Builder {
    fn emit(&mut self, op: Op, operands: &[Id]) -> Id {
        if let Op::Primitive(primitive) = op
            && let Some(simpler) = self.simplify(primitive, operands)
        {
            return simpler;
        }
        let key = (op, Operands::from_slice(operands));
        if let Some(id) = self.existing.get(&key) {
            return *id;
        }
        let depth = operands.iter().map(|id| self.depths[id.index()]).max().unwrap_or(0);
        let id = self.push(op, operands, depth);
        self.existing.insert(key, id);
        id
    }

    fn push(&mut self, op: Op, operands: &[Id], depth: u32) -> Id {
        let id = Id(self.function.instructions.len() as u32);
        let operands = Operands::from_slice(operands);
        self.function.instructions.push(Instruction {
            op,
            operands,
            origin: self.origin,
            label: None,
            promise: None,
            saturates: false,
        });
        self.depths.push(depth);
        match depth.checked_sub(1) {
            None => self.function.body.push(id),
            Some(level) => self.function.loops[self.open_loops[level as usize] as usize].body.push(id),
        }
        id
    }

    /// Folds constants, and applies the identities that hold because every value is finite.
    fn simplify(&mut self, primitive: Primitive, operands: &[Id]) -> Option<Id> {
        use Primitive::{
            Add, Clamp, Divide, IfLess, LinearToSrgb, Max, Min, Mix, Multiply, Negate, SrgbToLinear,
            Subtract, XorSeeds,
        };
        let mut bits = [Some(0); 4];
        for (bits, id) in bits.iter_mut().zip(operands) {
            *bits =
                if let Op::Number(bits) | Op::Seed(bits) = self.function[*id].op { Some(bits) } else { None };
        }
        if let [Some(a), Some(b), Some(c), Some(d)] = bits {
            let result = primitive.evaluate([a, b, c, d]);
            return Some(
                self.emit(if primitive.gives_seed() { Op::Seed(result) } else { Op::Number(result) }, &[]),
            );
        }
        let inner = &self.function[operands[0]];
        match (primitive, bits[0].map(f32::from_bits), bits[1].map(f32::from_bits)) {
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide, _, Some(1.0)) => Some(operands[0]),
            (Multiply | Divide, Some(0.0), _) => Some(operands[0]),
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) | (Multiply | Divide, _, Some(0.0)) => {
                Some(operands[1])
            }
            (Subtract, Some(0.0), _) => Some(self.emit(Op::Primitive(Negate), &operands[1..])),
            (Subtract, ..) if operands[0] == operands[1] => Some(self.emit(Op::Number(0), &[])),
            (Min | Max | Mix, ..) if operands[0] == operands[1] => Some(operands[0]),
            (Mix, ..) if bits[2] == Some(0) => Some(operands[0]),
            (Mix, ..) if bits[2] == Some(1.0_f32.to_bits()) => Some(operands[1]),
            (IfLess, Some(a), Some(b)) => Some(operands[if a < b { 2 } else { 3 }]),
            (IfLess, ..) if operands[2] == operands[3] => Some(operands[2]),
            (Clamp, ..) if inner.op == Op::Primitive(Clamp) && inner.operands[1..] == operands[1..] => {
                Some(operands[0])
            }
            (LinearToSrgb, ..) if inner.op == Op::Primitive(SrgbToLinear) => Some(inner.operands[0]),
            (SrgbToLinear, ..) if inner.op == Op::Primitive(LinearToSrgb) => Some(inner.operands[0]),
            (XorSeeds, ..) if inner.op == Op::Primitive(XorSeeds) && inner.operands[1] == operands[1] => {
                Some(inner.operands[0])
            }
            _ => None,
        }
    }
}

fn remove_dead_code(function: &mut Function) {
    let mut live = vec![false; function.instructions.len()];
    let mut running = vec![false; function.loops.len()];
    let mut pending = function.results.clone();
    pending.extend(function.live().filter(|id| matches!(function[*id].op, Op::Record(_))));
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut live[id.index()], true) {
            continue;
        }
        pending.extend(&function[id].operands);
        if let Op::Loop(index) = function[id].op {
            running[index as usize] = true;
            pending.push(function.loops[index as usize].round);
        }
        if let Op::Carried(index, slot) | Op::Final(index, slot) = function[id].op {
            let is_final = matches!(function[id].op, Op::Final(..));
            let repeated = &mut function.loops[index as usize];
            if let Some(carry) = &mut repeated.carries[slot as usize] {
                carry.is_result |= is_final;
                pending.extend([carry.current, carry.first, carry.next]);
            }
        }
    }
    function.body.retain(|id| live[id.index()]);
    for (repeated, runs) in function.loops.iter_mut().zip(running) {
        repeated.body.retain(|id| runs && live[id.index()]);
        for carry in &mut repeated.carries {
            carry.take_if(|carry| !live[carry.current.index()]);
        }
    }
    // Arguments are the first instructions.
    function.used_arguments =
        (0..function.arguments.len() as u32).filter(|index| live[*index as usize]).collect();
}

#[cfg(test)]
mod tests {
    use crate::Primitive::{Add, Floor, Multiply};
    use crate::Scalar;
    use crate::testing::{iterated, primitives, traced};

    #[test]
    fn constants_fold_equal_values_are_shared_and_dead_ones_go() {
        let function = traced(|x, y| {
            _ = y.abs();
            x.floor() * (Scalar::from(3.0) - 2.0) + x.floor() + y * 0.0
        });
        assert_eq!((primitives(&function), function.used_arguments), (vec![Floor, Add], vec![0]));
    }

    #[test]
    fn what_no_round_changes_stays_outside_the_loop() {
        let function = traced(|x, y| iterated(x, 3, |value| value * y.floor()));
        // Instructions outside the loop are listed first.
        assert_eq!(primitives(&function), [Floor, Multiply]);
        assert!(function.body.iter().any(|id| function[*id].op == crate::Op::Primitive(Floor)));
    }
}
