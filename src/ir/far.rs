//! Splits each value that follows the position into a 64-bit base and a 32-bit rest.
//!
//! The base depends on the origin alone, so it is worked out once for all samples. Sums and constant factors
//! carry both parts. A floor, a sine or a kernel takes whole steps out of the base, and the fraction that is
//! left joins the rest. Anything else gets the sum of the two, in 32 bits.

use indexmap::IndexSet;

use super::builder::inherit;
use super::{Function, Id, Kernel, Noise, Op, Operands, Primitive, Scalar, Search, emit, trace};
use crate::arrays::Each;
use crate::limits::MAGNITUDE;

/// The index of a [`Term`].
type Base = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Term {
    Origin(u32),
    /// A [steady](Function::steady) value of the function that was split.
    Steady(Id),
    Negated(Base),
    Times(Base, Id),
    Over(Base, Id),
    Sum(Base, Base),
    /// The greatest multiple of this whole number that is not above the base.
    Whole(Base, u8),
}

/// A kernel whose coordinates have bases.
#[derive(Clone, Debug)]
pub struct Anchor {
    /// For each coordinate, the whole cells of its base and the fraction that is left.
    pub parts: Vec<Option<[Base; 2]>>,
}

/// In its function, [`Op::Uniform`] is one of the bases, and a kernel names its anchor.
#[derive(Debug, Default)]
pub struct Far {
    pub function: Function,
    pub anchors: Vec<Anchor>,
    terms: IndexSet<Term>,
}

#[derive(Clone, Copy)]
struct Split {
    base: Option<Base>,
    rest: Scalar,
    /// What it was in the function that is being split, if it is steady.
    steady: Option<Id>,
}

impl Split {
    fn new(base: Option<Base>, rest: Scalar) -> Self {
        Self { base, rest, steady: None }
    }
}

/// Whether a kernel's cells can be counted from elsewhere: it has cells, and any period of them is steady.
fn can_anchor(function: &Function, id: Id, splits: &[Split]) -> bool {
    let is_constant = |ids: &[Id]| ids.iter().all(|id| splits[id.index()].steady.is_some());
    matches!(function[id].op, Op::Kernel(kernel)
        if !matches!(kernel.noise, Noise::ExactHash | Noise::Texel(_)) && is_constant(&function[id].operands[kernel.seed_operand() + 1..]))
}

impl Far {
    /// `function` has no calls and no loops.
    pub fn new(function: &Function) -> Self {
        let (mut far, is_steady) = (Self::default(), function.steady());
        far.function = trace(&function.name, &function.arguments, |_| {
            let mut splits = vec![Split::new(None, 0.0.into()); function.instructions.len()];
            for &id in &function.body {
                let split = far.instruction(function, id, &splits);
                if split.base.is_none() {
                    inherit(split.rest.0, &function[id]);
                }
                splits[id.index()] = Split { steady: is_steady[id.index()].then_some(id), ..split };
            }
            function.results.iter().map(|id| far.joined(function, *id, &splits).0).collect()
        });
        far
    }

    /// The value of each base.
    pub fn bases(&self, origin: [f64; 3], steady: impl Fn(Id) -> f32) -> Vec<f64> {
        let mut bases: Vec<f64> = Vec::with_capacity(self.terms.len());
        for term in &self.terms {
            let (base, number) = (|at: Base| bases[at as usize], |id: Id| f64::from(steady(id)));
            let value = match *term {
                Term::Origin(axis) => origin[axis as usize],
                Term::Steady(id) => number(id),
                Term::Negated(at) => -base(at),
                Term::Times(at, factor) => base(at) * number(factor),
                Term::Over(_, divisor) if steady(divisor).abs() < 1.0 / MAGNITUDE => 0.0,
                Term::Over(at, divisor) => base(at) / number(divisor),
                Term::Sum(first, second) => base(first) + base(second),
                Term::Whole(at, step) => (base(at) / f64::from(step)).floor() * f64::from(step),
            };
            bases.push(value.clamp(-f64::from(MAGNITUDE), MAGNITUDE.into()));
        }
        bases
    }

    fn term(&mut self, term: Term) -> Base {
        self.terms.insert_full(term).0 as Base
    }

    fn negated(&mut self, base: Base) -> Base {
        self.term(Term::Negated(base))
    }

    /// The whole steps in a base, and what is left.
    fn parted(&mut self, base: Base, step: u8) -> [Base; 2] {
        let whole = self.term(Term::Whole(base, step));
        let less = self.negated(whole);
        [whole, self.term(Term::Sum(base, less))]
    }

    /// A value in 32 bits.
    fn joined(&self, function: &Function, id: Id, splits: &[Split]) -> Scalar {
        let Split { base: Some(base), rest, .. } = splits[id.index()] else { return splits[id.index()].rest };
        let sum = rest + Scalar(emit(Op::Uniform(base), &[]));
        inherit(sum.0, &function[id]);
        sum
    }

    /// One of the two has a base. A constant joins the base, where it keeps the rest small.
    fn sum(&mut self, [first, second]: [Split; 2], is_difference: bool) -> Split {
        if is_difference && first.base == second.base {
            return Split::new(None, first.rest - second.rest);
        }
        let [first, second] = [first, second].each(|split| match split.steady {
            Some(id) => Split::new(Some(self.term(Term::Steady(id))), 0.0.into()),
            None => split,
        });
        let added = if is_difference { second.base.map(|base| self.negated(base)) } else { second.base };
        let base = first.base.zip(added).map(|(first, added)| self.term(Term::Sum(first, added)));
        let rest = if is_difference { first.rest - second.rest } else { first.rest + second.rest };
        Split::new(base.or(first.base).or(added), rest)
    }

    fn instruction(&mut self, function: &Function, id: Id, splits: &[Split]) -> Split {
        let instruction = &function[id];
        let given: Vec<Split> = instruction.operands.iter().map(|id| splits[id.index()]).collect();
        let joined = |far: &Self| -> Operands {
            instruction.operands.iter().map(|id| far.joined(function, *id, splits).0).collect()
        };
        let kept = match instruction.op {
            Op::Argument(axis @ 0..3) => {
                Some(Split::new(Some(self.term(Term::Origin(axis))), Scalar(emit(instruction.op, &[]))))
            }
            Op::Result(at) => Some(self.result(function, instruction.operands[0], given[0].rest, at, splits)),
            _ if given.iter().all(|split| split.base.is_none()) => None,
            Op::Primitive(primitive) => self.primitive(primitive, &given, &joined(self)),
            Op::Kernel(kernel) if can_anchor(function, id, splits) => {
                Some(self.kernel(kernel, &given, joined(self)))
            }
            _ => None,
        };
        kept.unwrap_or_else(|| Split::new(None, Scalar(emit(instruction.op, &joined(self)))))
    }

    /// `None` where the result takes the `joined` operands.
    fn primitive(&mut self, primitive: Primitive, given: &[Split], joined: &[Id]) -> Option<Split> {
        let Split { base, rest, .. } = given[0];
        let mut fraction = |step: u8| {
            let [whole, fraction] = self.parted(base?, step);
            Some((Some(whole), rest + Scalar(emit(Op::Uniform(fraction), &[])).clamp(0.0, step.into())))
        };
        let (base, rest) = match primitive {
            Primitive::Floor => fraction(1).map(|(whole, rest)| (whole, rest.floor()))?,
            // Ties go to even.
            Primitive::Round => fraction(2).map(|(whole, rest)| (whole, rest.round()))?,
            Primitive::SinTurns => (None, fraction(1)?.1.sin_turns()),
            Primitive::Remoteness => (None, rest.abs() + 1.0),
            Primitive::Negate => (Some(self.negated(base?)), -rest),
            Primitive::Add | Primitive::Subtract => {
                return Some(self.sum([given[0], given[1]], primitive == Primitive::Subtract));
            }
            Primitive::Multiply => {
                let [moving, factor] =
                    if given[1].steady.is_some() { [given[0], given[1]] } else { [given[1], given[0]] };
                (Some(self.term(Term::Times(moving.base?, factor.steady?))), moving.rest * factor.rest)
            }
            Primitive::Divide => (Some(self.term(Term::Over(base?, given[1].steady?))), rest / given[1].rest),
            Primitive::Mix if base.is_some() && given[1].base.is_some() => {
                // The second end, measured from the base of the first.
                let gap = self.sum([given[1], Split::new(base, 0.0.into())], true);
                let far_end =
                    gap.rest + gap.base.map_or(0.0.into(), |base| Scalar(emit(Op::Uniform(base), &[])));
                (base, rest.switch(far_end, Scalar(joined[2])))
            }
            Primitive::IfLess => {
                let [a, b] = match (base, given[1].base) {
                    (None, None) => [rest, given[1].rest],
                    _ => {
                        let gap = self.sum([given[0], given[1]], true);
                        [gap.rest, gap.base.map_or(0.0.into(), |base| -Scalar(emit(Op::Uniform(base), &[])))]
                    }
                };
                match given[2].base == given[3].base {
                    true => (given[2].base, a.if_less(b, given[2].rest, given[3].rest)),
                    false => (None, a.if_less(b, Scalar(joined[2]), Scalar(joined[3]))),
                }
            }
            _ => return None,
        };
        Some(Split::new(base, rest))
    }

    fn kernel(&mut self, kernel: Kernel, given: &[Split], mut operands: Operands) -> Split {
        let dims = usize::from(kernel.dims);
        // The 3D simplex lattice repeats its layers in threes.
        let step = if (kernel.noise, dims) == (Noise::Simplex, 3) { 3 } else { 1 };
        let parts =
            given[..dims].iter().map(|split| split.base.map(|base| self.parted(base, step))).collect();
        operands.iter_mut().zip(&given[..dims]).for_each(|(operand, split)| *operand = split.rest.0);
        let kernel = Kernel { anchor: Some(self.anchors.len() as u32), ..kernel };
        self.anchors.push(Anchor { parts });
        Split::new(None, Scalar(emit(Op::Kernel(kernel), &operands)))
    }

    /// The cell of a point counts from the whole cells that were taken out of its kernel's coordinates.
    fn result(&mut self, function: &Function, of: Id, results: Scalar, at: u32, splits: &[Split]) -> Split {
        let is_cell = matches!(function[of].op,
            Op::Kernel(Kernel { noise: Noise::Cells(_, Search::Site), dims, .. }) if at < dims.into());
        let base = (is_cell && can_anchor(function, of, splits))
            .then(|| splits[function[of].operands[at as usize].index()].base)
            .flatten();
        Split::new(base.map(|base| self.parted(base, 1)[0]), Scalar(emit(Op::Result(at), &[results.0])))
    }
}

#[cfg(test)]
mod tests {
    use super::Far;
    use crate::ir::testing::{primitives, traced};
    use crate::ir::{Op, Primitive};

    #[test]
    fn a_turn_costs_no_more_far_out() {
        let function = traced(|x, y| (y * 0.6 - x * 0.8).floor());
        assert!(!primitives(&Far::new(&function).function).contains(&Primitive::Negate));
    }

    #[test]
    fn only_the_fraction_of_a_far_origin_reaches_32_bits() {
        let function = traced(|x, _| (x * 3.0 + 0.125).fract());
        let far = Far::new(&function);
        let bases = far.bases([1e12 + 0.25, 0.0, 0.0], |id| function.number(id).unwrap());
        let uniform =
            |id| if let Op::Uniform(at) = far.function[id].op { Some(bases[at as usize]) } else { None };
        assert_eq!(far.function.live().filter_map(uniform).collect::<Vec<_>>(), [0.875]);
    }
}
