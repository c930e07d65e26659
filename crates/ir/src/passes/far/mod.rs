//! Splits each value that follows the position into a 64-bit base and a 32-bit rest.
//!
//! The base depends on the origin alone, so it is worked out once for all samples. Sums, constant factors, magnitudes
//! and lengths carry both parts. A floor, a sine or a kernel takes whole steps out of the base, and the fraction that
//! is left joins the rest. Anything else gets the sum of the two, in 32 bits.

mod terms;

use rustc_hash::FxHashSet;

use self::terms::{Base, Term, Terms};
use crate::builder::inherit;
use crate::{Function, Id, Kernel, Noise, Op, Operands, Primitive, Scalar, Search, emit, set_origin, trace};

/// A kernel whose coordinates have bases.
#[derive(Clone, Debug)]
pub struct Anchor {
    /// For each coordinate, the whole cells of its base and the fraction that is left.
    pub parts: Vec<Option<[Base; 2]>>,
}

/// In its function, [`Op::Uniform`] is one of the bases, and a kernel names its anchor.
#[derive(Debug, Default)]
pub struct SplitFunction {
    pub function: Function,
    pub anchors: Vec<Anchor>,
    /// The values of its function that add a base to a rest. Where that base is large, they lose the rest's bits.
    pub joins: FxHashSet<Id>,
    terms: Terms,
}

#[derive(Clone, Copy)]
struct Splitter {
    base: Option<Base>,
    rest: Scalar,
    /// What it was in the function that is being split, if it is steady.
    uniform: Option<Id>,
}

impl Splitter {
    fn new(base: Option<Base>, rest: Scalar) -> Self {
        Self { base, rest, uniform: None }
    }
}

/// A base, as a sample reads it.
fn rounded(base: Base) -> Scalar {
    Scalar(emit(Op::Uniform(base), &[]))
}

/// The parts of a vector, if `id` is the sum of their squares and has at most `most` terms.
fn squared_parts(function: &Function, id: Id, most: usize) -> Option<Vec<Id>> {
    match (function[id].op, &function[id].operands[..]) {
        (Op::Primitive(Primitive::Multiply), [a, b]) if a == b => Some(vec![*a]),
        (Op::Primitive(Primitive::Add), [a, b]) if most > 1 => {
            Some([squared_parts(function, *a, most - 1)?, squared_parts(function, *b, most - 1)?].concat())
        }
        (Op::Primitive(Primitive::Max), [sum, floor]) if function.number(*floor) == Some(0.0) => {
            squared_parts(function, *sum, most.checked_sub(1)?)
        }
        _ => None,
    }
}

/// Whether a kernel's cells can be counted from elsewhere: it has cells, and any period of them is steady.
fn can_anchor(function: &Function, id: Id, splits: &[Splitter]) -> bool {
    let is_constant = |ids: &[Id]| ids.iter().all(|id| splits[id.index()].uniform.is_some());
    matches!(function[id].op, Op::Kernel(kernel)
        if kernel.spec().is_on_lattice && is_constant(&function[id].operands[kernel.seed_operand() + 1..]))
}

impl SplitFunction {
    /// `function` has no calls and no loops.
    pub fn new(function: &Function) -> Self {
        let (mut far, is_uniform) = (Self::default(), function.uniform_instructions());
        far.function = trace(&function.name, &function.arguments, |_| {
            let mut splits = vec![Splitter::new(None, 0.0.into()); function.instructions.len()];
            for &id in &function.body {
                set_origin(function[id].origin);
                let split = far.instruction(function, id, &splits);
                if split.base.is_none() {
                    inherit(split.rest.0, &function[id]);
                }
                splits[id.index()] = Splitter { uniform: is_uniform[id.index()].then_some(id), ..split };
            }
            function.results.iter().map(|id| far.joined(function, *id, &splits).0).collect()
        });
        far
    }

    /// The value of each base.
    pub fn bases(&self, origin: [f64; 3], uniform: impl Fn(Id) -> f32) -> Vec<f64> {
        self.terms.values(origin, uniform)
    }

    fn join(&mut self, base: Base, rest: Scalar) -> Scalar {
        let sum = rest + rounded(base);
        self.joins.insert(sum.0);
        sum
    }

    /// A value in 32 bits.
    fn joined(&mut self, function: &Function, id: Id, splits: &[Splitter]) -> Scalar {
        let Splitter { base: Some(base), rest, .. } = splits[id.index()] else {
            return splits[id.index()].rest;
        };
        let sum = self.join(base, rest);
        inherit(sum.0, &function[id]);
        sum
    }

    /// The rest of a value that is measured from another base.
    fn rebased(&mut self, value: Splitter, base: Base) -> Scalar {
        let own = self.terms.or_zero(value.base);
        value.rest + rounded(self.terms.difference(own, base))
    }

    /// One of the two has a base. A constant joins the base, where it keeps the rest small.
    fn sum(&mut self, [first, second]: [Splitter; 2], is_difference: bool) -> Splitter {
        if is_difference && first.base == second.base {
            return Splitter::new(None, first.rest - second.rest);
        }
        let [first, second] = [first, second].map(|split| match split.uniform {
            Some(id) => Splitter::new(Some(self.terms.add(Term::Uniform(id))), 0.0.into()),
            None => split,
        });
        let added =
            if is_difference { second.base.map(|base| self.terms.negated(base)) } else { second.base };
        let base = first.base.zip(added).map(|(first, added)| self.terms.add(Term::Sum(first, added)));
        let rest = if is_difference { first.rest - second.rest } else { first.rest + second.rest };
        Splitter::new(base.or(first.base).or(added), rest)
    }

    fn instruction(&mut self, function: &Function, id: Id, splits: &[Splitter]) -> Splitter {
        let instruction = &function[id];
        let given: Vec<Splitter> = instruction.operands.iter().map(|id| splits[id.index()]).collect();
        let joined = |far: &mut Self| -> Operands {
            instruction.operands.iter().map(|id| far.joined(function, *id, splits).0).collect()
        };
        let kept = match instruction.op {
            Op::Argument(axis @ 0..3) => Some(Splitter::new(
                Some(self.terms.add(Term::Origin(axis))),
                Scalar(emit(instruction.op, &[])),
            )),
            Op::Result(at) => Some(self.result(function, instruction.operands[0], given[0].rest, at, splits)),
            Op::Primitive(Primitive::Sqrt) => {
                squared_parts(function, instruction.operands[0], 5).and_then(|parts| {
                    let parts: Vec<Splitter> = parts.iter().map(|id| splits[id.index()]).collect();
                    self.length(&parts, Scalar(emit(instruction.op, &[given[0].rest.0])))
                })
            }
            _ if given.iter().all(|split| split.base.is_none()) => None,
            Op::Primitive(primitive) => {
                let joined = joined(self);
                self.primitive(primitive, &given, &joined)
            }
            Op::Kernel(kernel) if can_anchor(function, id, splits) => {
                let joined = joined(self);
                Some(self.kernel(kernel, &given, joined))
            }
            _ => None,
        };
        kept.unwrap_or_else(|| Splitter::new(None, Scalar(emit(instruction.op, &joined(self)))))
    }

    /// `None` where the result takes the `joined` operands.
    fn primitive(&mut self, primitive: Primitive, given: &[Splitter], joined: &[Id]) -> Option<Splitter> {
        let Splitter { base, rest, .. } = given[0];
        let mut fraction = |step: u8| {
            let [whole, fraction] = self.terms.parted(base?, step);
            Some((Some(whole), rest + rounded(fraction).clamp(0.0, step.into())))
        };
        let (base, rest) = match primitive {
            Primitive::Floor => fraction(1).map(|(whole, rest)| (whole, rest.floor()))?,
            // Ties go to even.
            Primitive::Round => fraction(2).map(|(whole, rest)| (whole, rest.round()))?,
            Primitive::SinTurns => (None, fraction(1)?.1.sin_turns()),
            Primitive::Remoteness => (None, rest.abs() + 1.0),
            Primitive::Negate => (Some(self.terms.negated(base?)), -rest),
            Primitive::Abs => {
                let negated = Splitter::new(Some(self.terms.negated(base?)), -rest);
                let distance = self.terms.add(Term::Distance(base?));
                (Some(distance), self.rebased(given[0], distance).max(self.rebased(negated, distance)))
            }
            Primitive::Add | Primitive::Subtract => {
                return Some(self.sum([given[0], given[1]], primitive == Primitive::Subtract));
            }
            Primitive::Multiply => {
                let [moving, factor] =
                    if given[1].uniform.is_some() { [given[0], given[1]] } else { [given[1], given[0]] };
                (Some(self.terms.add(Term::Times(moving.base?, factor.uniform?))), moving.rest * factor.rest)
            }
            Primitive::Divide => {
                (Some(self.terms.add(Term::Over(base?, given[1].uniform?))), rest / given[1].rest)
            }
            Primitive::Mix if let Some(amount) = given[2].uniform => {
                let [from, to] = [base, given[1].base].map(|base| self.terms.or_zero(base));
                (
                    Some(self.terms.add(Term::Mixed(from, to, amount))),
                    rest.switch(given[1].rest, given[2].rest),
                )
            }
            Primitive::Mix if base.is_some() && given[1].base.is_some() => {
                // The second end, measured from the base of the first.
                let gap = self.sum([given[1], Splitter::new(base, 0.0.into())], true);
                let far_end = gap.base.map_or(gap.rest, |base| self.join(base, gap.rest));
                (base, rest.switch(far_end, Scalar(joined[2])))
            }
            Primitive::IfLess => return Some(self.choice(given, joined)),
            _ => return None,
        };
        Some(Splitter::new(base, rest))
    }

    /// The `IfLess` of these operands.
    fn choice(&mut self, given: &[Splitter], joined: &[Id]) -> Splitter {
        let &[a, b, then, otherwise] = given else { unreachable!("a choice has four operands") };
        let is_uniform = a.uniform.is_some() && b.uniform.is_some();
        let gap = (a.base.is_some() || b.base.is_some()).then(|| self.sum([a, b], true));
        let [left, right] = match gap {
            None => [a.rest, b.rest],
            Some(gap) => [gap.rest, gap.base.map_or(0.0.into(), |base| -rounded(base))],
        };
        if then.base == otherwise.base {
            return Splitter::new(then.base, left.if_less(right, then.rest, otherwise.rest));
        }
        // The base is that of the side which the origin itself takes. A plateau stays out of this, since a rest that
        // is measured from a base would not give its value exactly.
        let test = match (a.uniform, b.uniform) {
            (Some(a), Some(b)) => {
                let [a, b] = [a, b].map(|id| self.terms.add(Term::Uniform(id)));
                Some(self.terms.difference(a, b))
            }
            _ => gap.and_then(|gap| gap.base),
        };
        let Some(test) = test.filter(|_| is_uniform || (then.base.is_some() && otherwise.base.is_some()))
        else {
            return Splitter::new(None, left.if_less(right, Scalar(joined[2]), Scalar(joined[3])));
        };
        let [first, second] = [then.base, otherwise.base].map(|base| self.terms.or_zero(base));
        let base = self.terms.add(Term::IfNegative(test, first, second));
        Splitter::new(
            Some(base),
            left.if_less(right, self.rebased(then, base), self.rebased(otherwise, base)),
        )
    }

    /// The length of a vector, unless no part has a base. `narrow` is that length in 32 bits.
    ///
    /// With A for the bases and a for the rests, |A + a| − |A| is a · (2A + a) / (|A + a| + |A|), in which nothing cancels.
    fn length(&mut self, parts: &[Splitter], narrow: Scalar) -> Option<Splitter> {
        let mut bases = parts.iter().filter_map(|part| part.base);
        let first = bases.next()?;
        let length = bases.fold(first, |length, base| self.terms.add(Term::Hypot(length, base)));
        let length = self.terms.add(Term::Squarable(length));
        let base = self.terms.add(Term::Distance(length));
        let (mut rise, mut moved) = (Scalar::from(0.0), Vec::new());
        for part in parts {
            let direction = part.base.map_or(0.0.into(), rounded) / rounded(base);
            moved.push(direction + part.rest / rounded(base));
            rise = rise + part.rest * (direction + moved[moved.len() - 1]);
        }
        Some(Splitter::new(Some(base), rounded(base).if_zero(narrow, rise / (Scalar::length(&moved) + 1.0))))
    }

    fn kernel(&mut self, kernel: Kernel, given: &[Splitter], mut operands: Operands) -> Splitter {
        let dims = usize::from(kernel.dims);
        // The 3D simplex lattice repeats its layers in threes.
        let step = if (kernel.noise, dims) == (Noise::Simplex, 3) { 3 } else { 1 };
        let parts =
            given[..dims].iter().map(|split| split.base.map(|base| self.terms.parted(base, step))).collect();
        operands.iter_mut().zip(&given[..dims]).for_each(|(operand, split)| *operand = split.rest.0);
        let kernel = Kernel { anchor: Some(self.anchors.len() as u32), ..kernel };
        self.anchors.push(Anchor { parts });
        Splitter::new(None, Scalar(emit(Op::Kernel(kernel), &operands)))
    }

    /// The cell of a point counts from the whole cells that were taken out of its kernel's coordinates.
    fn result(
        &mut self,
        function: &Function,
        of: Id,
        results: Scalar,
        at: u32,
        splits: &[Splitter],
    ) -> Splitter {
        let is_cell = matches!(function[of].op,
            Op::Kernel(Kernel { noise: Noise::Cells(_, Search::Site), dims, .. }) if at < dims.into());
        let base = (is_cell && can_anchor(function, of, splits))
            .then(|| splits[function[of].operands[at as usize].index()].base)
            .flatten();
        Splitter::new(
            base.map(|base| self.terms.parted(base, 1)[0]),
            Scalar(emit(Op::Result(at), &[results.0])),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::SplitFunction;
    use crate::testing::{primitives, traced};
    use crate::{Op, Primitive};

    #[test]
    fn a_turn_costs_no_more_far_out() {
        let function = traced(|x, y| (y * 0.6 - x * 0.8).floor());
        assert!(!primitives(&SplitFunction::new(&function).function).contains(&Primitive::Negate));
    }

    #[test]
    fn only_the_fraction_of_a_far_origin_reaches_32_bits() {
        let function = traced(|x, _| (x * 3.0 + 0.125).fract());
        let far = SplitFunction::new(&function);
        let bases = far.bases([1e12 + 0.25, 0.0, 0.0], |id| function.number(id).unwrap());
        let uniform =
            |id| if let Op::Uniform(at) = far.function[id].op { Some(bases[at as usize]) } else { None };
        assert_eq!(far.function.live().filter_map(uniform).collect::<Vec<_>>(), [0.875]);
    }
}
