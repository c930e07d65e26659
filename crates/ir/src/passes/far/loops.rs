//! Splits the loops of a [shape](super::shapes).
//!
//! An array that is indexed by a loop's counter has to live in a GPU's memory, and not in its registers. That can triple the time
//! of a shader. So a short loop whose rounds have anchors of their own becomes a function that is called once for each round.
//! Drivers inline it, and each index is then a constant. That is not done around Gabor noise, because software drivers take
//! minutes to compile many copies of its loop.

use indexmap::IndexSet;

use super::rules::{DEEPEST_SQUARES, SplitValue, squared_parts};
use super::shapes::Splitter;
use crate::builder::{begin_loop, end_loop, instruction};
use crate::{
    Argument, Carry, Function, Id, Label, Loop, Noise, Op, Primitive, Scalar, call, emit, label, set_origin,
    trace,
};

/// How a loop carries a variable. Each is first assumed to be the earliest of these that fits its first value, and the
/// function is split again whenever a round proves that wrong.
#[derive(Clone, Copy, PartialEq)]
pub enum Carrying {
    Uniform,
    /// It keeps the base of its first value, or has none.
    SameBase,
    /// Each round gives it another base.
    NewBase,
    /// Its base is added to its rest, since samples differ in which round they take it from.
    Joined,
}

/// Adds the values that a loop's rounds read to `reads`, and those that they compute to `own`.
fn survey(function: &Function, repeated: &Loop, reads: &mut IndexSet<Id>, own: &mut IndexSet<Id>) {
    reads.extend(repeated.carries.iter().flatten().map(|carry| carry.next));
    for &id in &repeated.body {
        own.insert(id);
        reads.extend(function[id].operands.iter().copied());
        match function[id].op {
            Op::Primitive(Primitive::Sqrt) => reads.extend(
                squared_parts(function, function[id].operands[0], DEEPEST_SQUARES).into_iter().flatten(),
            ),
            Op::Loop(index) => {
                let inner = &function.loops[index as usize];
                reads.extend(inner.carries.iter().flatten().map(|carry| carry.first));
                survey(function, inner, reads, own);
            }
            _ => {}
        }
    }
}

/// Whether a block evaluates Gabor noise. `callees` says so for each function that it may call.
pub fn has_gabor(function: &Function, block: &[Id], callees: &[bool]) -> bool {
    block.iter().any(|id| match function[*id].op {
        Op::Kernel(kernel) => kernel.noise == Noise::Gabor,
        Op::Call(callee) => callees[callee as usize],
        Op::Loop(index) => has_gabor(function, &function.loops[index as usize].body, callees),
        _ => false,
    })
}

/// Returns the argument that passes a value to a function.
fn argument_for(function: &Function, id: Id) -> Argument {
    let name = match function[id].op {
        Op::Argument(index) => return function.arguments[index as usize],
        Op::Primitive(primitive) if primitive.gives_seed() => {
            return Argument { name: "seed", is_seed: true };
        }
        Op::Round(index) => Some(function.loops[index as usize].rounds.name),
        Op::Carried(index, slot) => {
            function.loops[index as usize].carries[slot as usize].as_ref().map(|carry| carry.name)
        }
        _ => function[id].label.map(|label| label.name).filter(|name| !name.is_empty()),
    };
    Argument::number(name.unwrap_or("given"))
}

impl Splitter<'_, '_, '_, '_> {
    /// Splits a loop, and keeps the last values of its variables. The loop itself has no value.
    pub fn repeat(&mut self, id: Id, index: u32) -> SplitValue {
        let (function, count) = (self.function, self.function[id].operands[0]);
        let (repeated, is_count_uniform) =
            (&function.loops[index as usize], self.splits[count.index()].uniform.is_some());
        let (mut first, mut carries) = (Vec::new(), Vec::new());
        for carry in repeated.carries.iter().flatten() {
            let likely = if self.splits[carry.first.index()].uniform.is_some() {
                Carrying::Uniform
            } else {
                Carrying::SameBase
            };
            let carrying = self.shape.carrying.get(&carry.current).copied().unwrap_or(likely);
            first.push((carry.name, self.carried(carry.first, carrying)));
            carries.push((carry, carrying));
        }
        let count = self.rules.joined(function, count, &self.splits);
        let has_anchors = self.rules.reader.sites.as_ref().is_some_and(|sites| sites.vary_in(index));
        let rests = if has_anchors
            && !repeated.rounds.stay_rolled
            && !has_gabor(function, &repeated.body, &self.shapes.has_gabor)
        {
            self.as_calls(id, index, &carries, count, first.into_iter().map(|(_, rest)| rest).collect())
        } else {
            let (round, current) = begin_loop(repeated.rounds, &first);
            end_loop(count.0, &self.round(id, index, &carries, round, &current))
        };
        let mut last = vec![SplitValue::new(None, Scalar::default()); repeated.carries.len()];
        let places = last.iter_mut().zip(&repeated.carries).filter(|(_, carry)| carry.is_some());
        for (((last, _), (carry, carrying)), rest) in places.zip(&carries).zip(rests) {
            let [current, next] = [carry.current, carry.next].map(|id| self.splits[id.index()]);
            let base = if *carrying == Carrying::NewBase { Some(self.given()) } else { current.base };
            *last = SplitValue {
                base,
                rest: Scalar(rest),
                uniform: current.uniform.filter(|_| is_count_uniform),
            };
            let needed = match carrying {
                Carrying::Uniform if next.uniform.is_none() => Carrying::SameBase,
                Carrying::SameBase if next.base != current.base => Carrying::NewBase,
                Carrying::NewBase if carry.is_result && !is_count_uniform => Carrying::Joined,
                _ => continue,
            };
            self.shape.carrying.insert(carry.current, needed);
            self.is_settled = false;
        }
        self.returned.insert(id, last);
        SplitValue::new(None, Scalar::default())
    }

    /// Returns the rest that a loop carries for a value.
    fn carried(&mut self, id: Id, carrying: Carrying) -> Id {
        match carrying {
            Carrying::Joined => self.rules.joined(self.function, id, &self.splits).0,
            _ => self.splits[id.index()].rest.0,
        }
    }

    /// Splits the body of a loop, given its counter and the rests of its variables. Returns their rests for the next round.
    fn round(
        &mut self,
        id: Id,
        index: u32,
        carries: &[(&Carry, Carrying)],
        round: Id,
        current: &[Id],
    ) -> Vec<Id> {
        let repeated = &self.function.loops[index as usize];
        self.splits[repeated.round.index()] =
            SplitValue { base: None, rest: Scalar(round), uniform: Some(repeated.round) };
        for ((carry, carrying), rest) in carries.iter().zip(current) {
            let base = match carrying {
                Carrying::SameBase => self.splits[carry.first.index()].base,
                Carrying::NewBase => Some(self.given()),
                Carrying::Uniform | Carrying::Joined => None,
            };
            let uniform = (*carrying == Carrying::Uniform).then_some(carry.current);
            self.splits[carry.current.index()] = SplitValue { base, rest: Scalar(*rest), uniform };
        }
        self.rules.reader.loops.push(index);
        self.rules.reader.counters.push(Scalar(round));
        self.block(&repeated.body);
        set_origin(self.function[id].origin);
        let next = carries.iter().map(|(carry, carrying)| self.carried(carry.next, *carrying)).collect();
        self.rules.reader.loops.pop();
        self.rules.reader.counters.pop();
        next
    }

    /// Writes a round as a function, and calls it for as many rounds as the loop can have. Returns the last rests.
    fn as_calls(
        &mut self,
        id: Id,
        index: u32,
        carries: &[(&Carry, Carrying)],
        count: Scalar,
        first: Vec<Id>,
    ) -> Vec<Id> {
        let (function, mut reads, mut own) = (self.function, IndexSet::new(), IndexSet::new());
        let repeated = &function.loops[index as usize];
        survey(function, repeated, &mut reads, &mut own);
        // What the round reads from outside: each value, its rest there, and its operation if that needs no argument.
        let outer = reads.difference(&own).map(|id| {
            let rest = self.splits[id.index()].rest;
            let (op, operands) = instruction(rest.0);
            let is_free =
                operands.is_empty() && !matches!(op, Op::Argument(_) | Op::Round(_) | Op::Carried(..));
            (*id, rest, is_free.then_some(op))
        });
        let (outer, counters): (Vec<_>, _) = (outer.collect(), self.rules.reader.counters.clone());
        let passed = || outer.iter().filter(|(.., op)| op.is_none());
        let arguments: Vec<Argument> = (carries.iter().map(|(carry, _)| Argument::number(carry.name)))
            .chain([repeated.rounds.name, "count"].map(Argument::number))
            .chain(counters.iter().map(|_| Argument::number("instance")))
            .chain(passed().map(|(id, ..)| argument_for(function, *id)))
            .collect();
        let runs_all = count.known() == Some(repeated.rounds.most as f32);
        let mut round = trace(repeated.rounds.name, &arguments, |arguments| {
            let (current, rest) = arguments.split_at(carries.len());
            let mut given = rest[2..].iter().copied().map(Scalar);
            self.rules.reader.counters = given.by_ref().take(counters.len()).collect();
            for (id, _, op) in &outer {
                set_origin(function[*id].origin);
                self.splits[id.index()].rest =
                    op.map(|op| Scalar(emit(op, &[]))).or_else(|| given.next()).unwrap_or_default();
            }
            let next = self.round(id, index, carries, rest[0], current);
            for (next, (carry, _)) in next.iter().zip(carries) {
                label(*next, Label { name: carry.name, channel: None, is_output: false });
            }
            // If the count is not known, the rounds past it change nothing.
            let kept = |(next, current): (&Id, &Id)| {
                Scalar(rest[0]).if_less(Scalar(rest[1]), Scalar(*next), Scalar(*current)).0
            };
            if runs_all { next } else { next.iter().zip(current).map(kept).collect() }
        });
        round.result_names = carries.iter().map(|(carry, _)| carry.name.to_owned()).collect();
        outer.iter().for_each(|(id, rest, _)| self.splits[id.index()].rest = *rest);
        let shared: Vec<Id> =
            counters.iter().chain(passed().map(|(_, rest, _)| rest)).map(|rest| rest.0).collect();
        self.rules.reader.counters = counters;
        let Some(sites) = &mut self.rules.reader.sites else { return first };
        let functions = sites.add(round, function[id].origin);
        (0..repeated.rounds.most).fold(first, |current, round| {
            let arguments = [&current[..], &[Scalar::from(round as f32).0, count.0], &shared].concat();
            call(functions, functions.len() - 1, &arguments, 0..carries.len())
                .iter()
                .map(|rest| rest.0)
                .collect()
        })
    }
}
