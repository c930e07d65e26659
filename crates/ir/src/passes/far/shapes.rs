//! Splits a function that has loops and calls, for one pattern of arguments.
//!
//! The result is a [`Shape`]. Its terms are formulas of *given* bases: those of its arguments, of its loops' variables, and of
//! what its calls return. They hold for every call with that pattern and for every round, so the code is written only once.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::Anchor;
use super::loops::Carrying;
use super::rules::{Reader, Rules, SplitValue};
use super::terms::{Base, Term, Terms};
use crate::builder::inherit;
use crate::{Argument, Function, Id, Kernel, Op, Operands, Scalar, label, set_origin, trace};

/// What is known of a value before any origin is.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Kind {
    pub base: Option<Base>,
    pub is_uniform: bool,
}

/// A function, and the kinds of its arguments. Their bases count from 0, in the order in which they first appear.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub function: usize,
    pub arguments: Vec<Kind>,
    pub is_entry: bool,
}

/// Something that the rests read, and that may differ between calls and rounds.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Site {
    Base(Base),
    Anchor(Anchor),
    /// The instance of the function that this instruction calls.
    Call(Id),
}

#[derive(Default)]
pub struct Shape {
    pub terms: Terms,
    /// For each instruction of the original function: its kind, and the number of terms once it is split.
    pub kinds: Vec<Kind>,
    pub term_counts: Vec<usize>,
    /// Each site, with the loops around it from the outermost in.
    pub sites: IndexSet<(Vec<u32>, Site)>,
    /// The index of the shape that each call goes to.
    pub callees: FxHashMap<Id, usize>,
    pub carrying: FxHashMap<Id, Carrying>,
}

/// Emits the reads of a shape's sites, once it is known how they vary. `counters` are the function's instance, and then the
/// round of each loop around the site.
pub trait Sites {
    fn base(&mut self, site: usize, counters: &[Scalar]) -> Scalar;
    fn kernel(&mut self, site: usize, counters: &[Scalar], kernel: Kernel, operands: Operands) -> Scalar;
    /// Whether any site reads something else from round to round of this loop.
    fn vary_in(&self, repeated: u32) -> bool;
    /// Adds the function for one round of a node's loop. Returns all functions, of which it is the last.
    fn add(&mut self, round: Function, node: u32) -> &[Function];
    /// Calls the function of a shape, and returns its results. `arguments` has one for each that the original declares.
    fn call(&mut self, site: usize, counters: &[Scalar], shape: usize, arguments: &[Id]) -> Vec<Scalar>;
}

/// The shapes of a program's functions. Callees come before their callers.
pub struct Shapes<'a> {
    pub functions: &'a [Function],
    /// Whether the `Param` of a node differs between samples.
    pub is_varying: &'a dyn Fn(u32) -> bool,
    /// For each function, whether it evaluates Gabor noise.
    pub has_gabor: Vec<bool>,
    pub all: IndexMap<Pattern, Shape>,
}

impl Shapes<'_> {
    /// Returns the index of the shape for a pattern, and finds it first if need be.
    pub fn index_of(&mut self, pattern: Pattern) -> usize {
        if let Some(index) = self.all.get_index_of(&pattern) {
            return index;
        }
        let mut carrying = FxHashMap::default();
        loop {
            let (_, shape, is_settled) = self.split(&pattern, carrying, None);
            if is_settled {
                return self.all.insert_full(pattern, shape).0;
            }
            carrying = shape.carrying;
        }
    }

    /// Returns the function that computes the rests of a shape. Unless it is an entry, its last argument is its instance.
    pub fn emit(&mut self, index: usize, sites: &mut dyn Sites) -> Function {
        let (pattern, shape) = self.all.get_index(index).expect("the shape has been found");
        self.split(&pattern.clone(), shape.carrying.clone(), Some(sites)).0
    }

    /// Also returns whether each loop carries its variables as `carrying` assumes. Without `sites`, only the shape is of use.
    fn split(
        &mut self,
        pattern: &Pattern,
        carrying: FxHashMap<Id, Carrying>,
        sites: Option<&mut dyn Sites>,
    ) -> (Function, Shape, bool) {
        let function = &self.functions[pattern.function];
        let (mut arguments, mut found) = (function.arguments.clone(), None);
        arguments.extend((!pattern.is_entry).then_some(Argument::number("instance")));
        let rests = trace(&function.name, &arguments, |arguments| {
            let instance = if pattern.is_entry { 0.0.into() } else { Scalar(arguments[arguments.len() - 1]) };
            let reader =
                SiteReader { found: IndexSet::new(), loops: Vec::new(), counters: vec![instance], sites };
            let mut splitter = Splitter {
                shapes: self,
                function,
                rules: Rules { terms: Terms::default(), reader },
                splits: vec![SplitValue::new(None, 0.0.into()); function.instructions.len()],
                returned: FxHashMap::default(),
                shape: Shape {
                    term_counts: vec![0; function.instructions.len()],
                    carrying,
                    ..Shape::default()
                },
                is_settled: true,
            };
            for (at, (kind, rest)) in pattern.arguments.iter().zip(arguments).enumerate() {
                let base = kind.base.map(|base| splitter.rules.terms.add(Term::Origin(base)));
                splitter.splits[at] =
                    SplitValue { base, rest: Scalar(*rest), uniform: kind.is_uniform.then_some(*rest) };
            }
            splitter.block(&function.body);
            let Splitter { mut rules, splits, shape, is_settled, .. } = splitter;
            let result = |id: &Id| {
                if pattern.is_entry { rules.joined(function, *id, &splits) } else { splits[id.index()].rest }
            };
            let results = function.results.iter().map(result).map(|rest| rest.0).collect();
            let kinds = splits
                .iter()
                .map(|split| Kind { base: split.base, is_uniform: split.uniform.is_some() })
                .collect();
            found =
                Some((Shape { terms: rules.terms, kinds, sites: rules.reader.found, ..shape }, is_settled));
            results
        });
        let (shape, is_settled) = found.unwrap_or_default();
        (Function { result_names: function.result_names.clone(), ..rests }, shape, is_settled)
    }
}

/// Numbers the sites of a function as they are read.
pub struct SiteReader<'a, 'b> {
    found: IndexSet<(Vec<u32>, Site)>,
    pub loops: Vec<u32>,
    pub counters: Vec<Scalar>,
    pub sites: Option<&'a mut (dyn Sites + 'b)>,
}

impl SiteReader<'_, '_> {
    fn number(&mut self, site: Site) -> usize {
        self.found.insert_full((self.loops.clone(), site)).0
    }
}

impl Reader for SiteReader<'_, '_> {
    fn base(&mut self, base: Base) -> Scalar {
        let site = self.number(Site::Base(base));
        self.sites.as_mut().map_or_else(Scalar::default, |sites| sites.base(site, &self.counters))
    }

    fn kernel(&mut self, kernel: Kernel, anchor: Anchor, operands: Operands) -> Scalar {
        let site = self.number(Site::Anchor(anchor));
        self.sites
            .as_mut()
            .map_or_else(Scalar::default, |sites| sites.kernel(site, &self.counters, kernel, operands))
    }
}

pub struct Splitter<'a, 'b, 'c, 'd> {
    pub shapes: &'a mut Shapes<'b>,
    pub function: &'b Function,
    pub rules: Rules<SiteReader<'c, 'd>>,
    pub splits: Vec<SplitValue>,
    /// The results of each call, and the last values of each loop's variables.
    pub returned: FxHashMap<Id, Vec<SplitValue>>,
    pub shape: Shape,
    pub is_settled: bool,
}

impl Splitter<'_, '_, '_, '_> {
    /// Returns a base that is given from outside. No argument has its number, since it is at least their count.
    pub fn given(&mut self) -> Base {
        self.rules.terms.add(Term::Origin((self.function.arguments.len() + self.rules.terms.0.len()) as u32))
    }

    pub fn block(&mut self, block: &[Id]) {
        let function = self.function;
        for &id in block {
            let instruction = &function[id];
            set_origin(instruction.origin);
            let mut split = match instruction.op {
                Op::Argument(_) | Op::Round(_) | Op::Carried(..) => self.splits[id.index()],
                Op::Loop(index) => self.repeat(id, index),
                Op::Call(callee) => self.call(id, callee as usize),
                Op::Result(at) | Op::Final(_, at)
                    if let Some(results) = self.returned.get(&instruction.operands[0]) =>
                {
                    results[at as usize]
                }
                op => {
                    let is_uniform = match op {
                        Op::Primitive(_) => {
                            instruction.operands.iter().all(|id| self.splits[id.index()].uniform.is_some())
                        }
                        Op::Param(node, _) => !(self.shapes.is_varying)(node),
                        _ => matches!(op, Op::Number(_) | Op::Seed(_) | Op::UniformSeed(_)),
                    };
                    SplitValue {
                        uniform: is_uniform.then_some(id),
                        ..self.rules.instruction(function, id, &self.splits)
                    }
                }
            };
            split.uniform = split.uniform.and(Some(id));
            match split.base {
                None => inherit(split.rest.0, instruction),
                // A rest has the name of its value, but not its bounds.
                Some(_) => instruction.label.into_iter().for_each(|name| label(split.rest.0, name)),
            }
            (self.splits[id.index()], self.shape.term_counts[id.index()]) = (split, self.rules.terms.0.len());
        }
    }

    /// Returns the call's first result, and keeps all of them.
    fn call(&mut self, id: Id, callee: usize) -> SplitValue {
        let (original, mut bases) = (&self.shapes.functions[callee], IndexSet::new());
        let mut kinds = vec![Kind::default(); original.arguments.len()];
        let mut rests = vec![Scalar::default().0; original.arguments.len()];
        for (at, operand) in original.used_arguments.iter().zip(&self.function[id].operands) {
            let SplitValue { base, rest, uniform } = self.splits[operand.index()];
            let base = base.map(|base| bases.insert_full(base).0 as Base);
            (kinds[*at as usize], rests[*at as usize]) =
                (Kind { base, is_uniform: uniform.is_some() }, rest.0);
        }
        let shape = self.shapes.index_of(Pattern { function: callee, arguments: kinds, is_entry: false });
        self.shape.callees.insert(id, shape);
        let reader = &mut self.rules.reader;
        let site = reader.number(Site::Call(id));
        let rests = match &mut reader.sites {
            Some(sites) => sites.call(site, &reader.counters, shape, &rests),
            None => vec![Scalar::default(); original.results.len()],
        };
        // The callee's first terms are the bases of its arguments, which a result may keep.
        let mut own: FxHashMap<Base, Base> = (0..).zip(bases).collect();
        let mut results = Vec::new();
        for (result, rest) in original.results.iter().zip(rests) {
            let Kind { base, is_uniform } = self.shapes.all[shape].kinds[result.index()];
            let base = base.map(|base| *own.entry(base).or_insert_with(|| self.given()));
            results.push(SplitValue { base, rest, uniform: is_uniform.then_some(id) });
        }
        self.returned.entry(id).or_insert(results)[0]
    }
}
