//! Follows the origin through every call and every round of some [shapes](super::shapes), and finds what each site reads there.
//!
//! Only uniforms and bases are followed. The uniforms are emitted into the current trace, which folds their constants.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Anchor;
use super::shapes::{Shape, Shapes, Site};
use super::terms::{Base, Term, Terms};
use crate::builder::inherit;
use crate::{Function, Id, Loop, Op, Operands, Scalar, emit, set_origin};

/// What a site reads in one round.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Reading {
    Base(Base),
    Anchor(Anchor),
    Instance(usize),
}

/// What each site of a shape reads during one call, round by round.
pub type Instance = Vec<Vec<Reading>>;

/// The part of a value that does not depend on the sample.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Fixed {
    pub base: Option<Base>,
    pub uniform: Option<Id>,
}

/// The formulas of all bases, in terms of the origin and of the uniforms in the current trace.
#[derive(Default)]
pub struct Formulas {
    pub terms: Terms,
    /// For each base: the node that first needed it, and its value if that is a constant.
    pub origins: Vec<u32>,
    pub constants: Vec<Option<f64>>,
}

impl Formulas {
    /// Returns the base for a term, which is simplified as the instructions of an unrolled loop would be.
    pub fn add(&mut self, term: Term, origin: u32) -> Base {
        let (constant, number) = (|base: Base| self.constants[base as usize], |id: Id| Scalar(id).known());
        let is_zero = |base: Base| constant(base) == Some(0.0);
        let value = match term {
            Term::Times(base, by) | Term::Over(base, by) if is_zero(base) || number(by) == Some(1.0) => {
                return base;
            }
            Term::Times(_, by) if number(by) == Some(0.0) => return self.add(Term::Zero, origin),
            Term::Negated(base) | Term::Whole(base, _) if is_zero(base) => return base,
            Term::Sum(base, other) | Term::Sum(other, base) if is_zero(other) => return base,
            Term::Sum(base, other) if self.terms.0[other as usize] == Term::Negated(base) => {
                return self.add(Term::Zero, origin);
            }
            Term::IfNegative(test, then, otherwise) if let Some(test) = constant(test) => {
                return if test < 0.0 { then } else { otherwise };
            }
            Term::IfNegative(_, then, otherwise) | Term::Mixed(then, otherwise, _) if then == otherwise => {
                return then;
            }
            Term::Zero => Some(0.0),
            Term::Uniform(id) => number(id).map(f64::from),
            Term::Negated(base) => constant(base).map(|value| -value),
            Term::Sum(first, second) => {
                constant(first).zip(constant(second)).map(|(first, second)| first + second)
            }
            _ => None,
        };
        let base = self.terms.add(term);
        if base as usize == self.origins.len() {
            self.origins.push(origin);
            self.constants.push(value);
        }
        base
    }

    /// Returns `then` if the uniform `left` is less than `right`, and else `otherwise`.
    fn if_less(&mut self, [left, right]: [Id; 2], [then, otherwise]: [Fixed; 2], origin: u32) -> Fixed {
        let uniform = then.uniform.zip(otherwise.uniform);
        let uniform = uniform
            .map(|(then, otherwise)| Scalar(left).if_less(Scalar(right), Scalar(then), Scalar(otherwise)).0);
        let base = then.base.zip(otherwise.base).map(|(then, otherwise)| {
            let test = self.add(Term::Uniform((Scalar(left) - Scalar(right)).0), origin);
            self.add(Term::IfNegative(test, then, otherwise), origin)
        });
        Fixed { base, uniform }
    }
}

pub struct Follower<'a> {
    shapes: &'a Shapes<'a>,
    pub formulas: Formulas,
    /// For each shape, its distinct instances.
    pub instances: Vec<IndexSet<Instance>>,
    /// The instance and the results of each call so far, by its shape and its arguments.
    calls: FxHashMap<(usize, Vec<Fixed>), (usize, Vec<Fixed>)>,
}

/// One call of a shape.
struct Frame<'a> {
    function: &'a Function,
    shape: &'a Shape,
    /// The uniform that each instruction now has, and the base that each of the shape's terms now stands for.
    uniforms: Vec<Id>,
    bases: Vec<Base>,
    /// The number of terms that have been passed.
    passed: usize,
    /// The instance and the results of the latest run of each call, and the last values of each loop's variables.
    returned: FxHashMap<Id, (usize, Vec<Fixed>)>,
    instance: Instance,
}

impl Frame<'_> {
    fn get(&self, id: Id) -> Fixed {
        let kind = self.shape.kinds[id.index()];
        Fixed {
            base: kind.base.map(|base| self.bases[base as usize]),
            uniform: kind.is_uniform.then(|| self.uniforms[id.index()]),
        }
    }

    fn set(&mut self, id: Id, Fixed { base, uniform }: Fixed) {
        if let Some((own, base)) = self.shape.kinds[id.index()].base.zip(base) {
            self.bases[own as usize] = base;
        }
        self.uniforms[id.index()] = uniform.unwrap_or(id);
    }

    /// Notes what the sites in the innermost loop `within`, or else outside all loops, have read in this round.
    fn note(&mut self, within: Option<u32>) {
        let sites = self.shape.sites.iter().zip(&mut self.instance);
        for ((_, site), readings) in sites.filter(|((loops, _), _)| loops.last().copied() == within) {
            let base = |base: Base| self.bases[base as usize];
            readings.push(match site {
                Site::Base(own) => Reading::Base(base(*own)),
                Site::Anchor(own) => Reading::Anchor(Anchor {
                    parts: own.parts.iter().map(|part| part.map(|it| it.map(base))).collect(),
                    ..*own
                }),
                Site::Call(id) => Reading::Instance(self.returned[id].0),
            });
        }
    }
}

impl<'a> Follower<'a> {
    pub fn new(shapes: &'a Shapes<'a>) -> Self {
        Self {
            shapes,
            formulas: Formulas::default(),
            instances: vec![IndexSet::new(); shapes.all.len()],
            calls: FxHashMap::default(),
        }
    }

    /// Follows a call of a shape, given the arguments that it reads. Returns the index of its instance, and its results.
    pub fn call(&mut self, index: usize, arguments: Vec<Fixed>) -> (usize, Vec<Fixed>) {
        let key = (index, arguments);
        if let Some(known) = self.calls.get(&key) {
            return known.clone();
        }
        let (pattern, shape) = self.shapes.all.get_index(index).expect("the shape has been found");
        let function = &self.shapes.functions[pattern.function];
        let mut frame = Frame {
            function,
            shape,
            uniforms: vec![Id(0); function.instructions.len()],
            bases: vec![0; shape.terms.0.len()],
            passed: 0,
            returned: FxHashMap::default(),
            instance: vec![Vec::new(); shape.sites.len()],
        };
        function.used_arguments.iter().zip(&key.1).for_each(|(at, argument)| frame.set(Id(*at), *argument));
        self.block(&mut frame, &function.body);
        frame.note(None);
        let results = function.results.iter().map(|id| frame.get(*id)).collect();
        let found = (self.instances[index].insert_full(frame.instance).0, results);
        self.calls.insert(key, found.clone());
        found
    }

    fn block(&mut self, frame: &mut Frame, block: &[Id]) {
        let Frame { function, shape, .. } = *frame;
        for &id in block {
            let instruction = &function[id];
            set_origin(instruction.origin);
            match instruction.op {
                Op::Argument(_) | Op::Round(_) | Op::Carried(..) => {}
                Op::Loop(index) => {
                    let last = self.repeat(frame, id, index, &function.loops[index as usize]);
                    frame.returned.insert(id, (0, last));
                }
                Op::Call(_) => {
                    let found = self.call(
                        shape.callees[&id],
                        instruction.operands.iter().map(|id| frame.get(*id)).collect(),
                    );
                    frame.set(id, found.1[0]);
                    frame.returned.insert(id, found);
                }
                Op::Result(at) | Op::Final(_, at)
                    if let Some((_, all)) = frame.returned.get(&instruction.operands[0]) =>
                {
                    frame.set(id, all[at as usize]);
                }
                op if shape.kinds[id.index()].is_uniform => {
                    let operands: Operands =
                        instruction.operands.iter().map(|id| frame.uniforms[id.index()]).collect();
                    frame.uniforms[id.index()] = emit(op, &operands);
                    inherit(frame.uniforms[id.index()], instruction);
                }
                _ => {}
            }
            let count = shape.term_counts[id.index()];
            for at in (frame.passed..count).filter(|at| !matches!(shape.terms.0[*at], Term::Origin(_))) {
                let term = shape.terms.0[at]
                    .renamed(|base| frame.bases[base as usize], |id| frame.uniforms[id.index()]);
                frame.bases[at] = self.formulas.add(term, instruction.origin);
            }
            frame.passed = frame.passed.max(count);
        }
    }

    /// Follows as many rounds as a loop can have, and returns the values that its variables have after the last one it runs.
    fn repeat(&mut self, frame: &mut Frame, id: Id, index: u32, repeated: &Loop) -> Vec<Fixed> {
        let (origin, passed) = (frame.function[id].origin, frame.passed);
        let (zero, count) =
            (self.formulas.add(Term::Zero, origin), frame.get(frame.function[id].operands[0]).uniform);
        // A variable that has a base in some rounds has one of 0 in the others.
        let values = |frame: &Frame, is_first: bool| -> Vec<Fixed> {
            let value = |carry: &crate::Carry| {
                let (own, kind) = (
                    frame.get(if is_first { carry.first } else { carry.next }),
                    frame.shape.kinds[carry.current.index()],
                );
                Fixed {
                    base: kind.base.map(|_| own.base.unwrap_or(zero)),
                    uniform: own.uniform.filter(|_| kind.is_uniform),
                }
            };
            repeated.carries.iter().map(|carry| carry.as_ref().map_or_else(Fixed::default, value)).collect()
        };
        let mut current = values(frame, true);
        let mut last = current.clone();
        for round in (0..repeated.rounds.most).map(|round| Scalar::from(round as f32).0) {
            for (carry, value) in repeated.carries.iter().zip(&current) {
                carry.iter().for_each(|carry| frame.set(carry.current, *value));
            }
            (frame.uniforms[repeated.round.index()], frame.passed) = (round, passed);
            self.block(frame, &repeated.body);
            frame.note(Some(index));
            current = values(frame, false);
            for ((last, current), carry) in last.iter_mut().zip(&current).zip(&repeated.carries) {
                if let Some(count) = count.filter(|_| carry.as_ref().is_some_and(|carry| carry.is_result)) {
                    *last = self.formulas.if_less([round, count], [*current, *last], origin);
                }
            }
        }
        last
    }
}
