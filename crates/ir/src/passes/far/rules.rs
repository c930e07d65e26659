//! The rule that splits each kind of instruction into a base and a rest.

use super::Anchor;
use super::terms::{Base, Term, Terms};
use crate::builder::inherit;
use crate::{Function, Id, Kernel, Noise, Op, Operands, Primitive, Scalar, Search, emit};

/// Emits the code through which the rests read the bases.
pub trait Reader {
    /// Returns a base, rounded to 32 bits.
    fn base(&mut self, base: Base) -> Scalar;
    /// Calls a kernel whose coordinates are measured from an anchor.
    fn kernel(&mut self, kernel: Kernel, anchor: Anchor, operands: Operands) -> Scalar;
    /// Is told of each value that adds a base to a rest.
    fn note_join(&mut self, _: Id) {}
}

pub struct Rules<R> {
    pub terms: Terms,
    pub reader: R,
}

/// A value of the original function, as base + rest. If it has no base, `rest` is the whole value.
#[derive(Clone, Copy)]
pub struct SplitValue {
    pub base: Option<Base>,
    pub rest: Scalar,
    /// The value's id in the original function, if the value is uniform.
    pub uniform: Option<Id>,
}

impl SplitValue {
    pub fn new(base: Option<Base>, rest: Scalar) -> Self {
        Self { base, rest, uniform: None }
    }
}

/// How far to look for the components of a length.
pub const DEEPEST_SQUARES: usize = 5;

/// If `id` is a sum of squares, returns the values that are squared. `most` limits the depth of the search.
pub fn squared_parts(function: &Function, id: Id, most: usize) -> Option<Vec<Id>> {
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

/// Whether `id` is a kernel that can take a whole-cell offset. It must be built on a lattice, and if that lattice
/// wraps, the periods must be uniform.
fn can_anchor(function: &Function, id: Id, splits: &[SplitValue]) -> bool {
    let is_constant = |ids: &[Id]| ids.iter().all(|id| splits[id.index()].uniform.is_some());
    matches!(function[id].op, Op::Kernel(kernel)
        if kernel.spec().is_on_lattice && is_constant(&function[id].operands[kernel.seed_operand() + 1..]))
}

impl<R: Reader> Rules<R> {
    fn rounded(&mut self, base: Base) -> Scalar {
        self.reader.base(base)
    }

    fn join(&mut self, base: Base, rest: Scalar) -> Scalar {
        let sum = rest + self.rounded(base);
        self.reader.note_join(sum.0);
        sum
    }

    /// Returns base + rest of a value as a single 32-bit number.
    pub fn joined(&mut self, function: &Function, id: Id, splits: &[SplitValue]) -> Scalar {
        let SplitValue { base: Some(base), rest, .. } = splits[id.index()] else {
            return splits[id.index()].rest;
        };
        let sum = self.join(base, rest);
        inherit(sum.0, &function[id]);
        sum
    }

    /// Returns the rest that `value` has when it is measured from `base` instead of its own base.
    fn rebased(&mut self, value: SplitValue, base: Base) -> Scalar {
        let own = self.terms.or_zero(value.base);
        let gap = self.terms.difference(own, base);
        value.rest + self.rounded(gap)
    }

    /// Adds or subtracts two values, at least one of which has a base. A uniform operand is added to the base, so that
    /// the rest stays small.
    fn sum(&mut self, [first, second]: [SplitValue; 2], is_difference: bool) -> SplitValue {
        if is_difference && first.base == second.base {
            return SplitValue::new(None, first.rest - second.rest);
        }
        let [first, second] = [first, second].map(|split| match split.uniform {
            Some(id) => SplitValue::new(Some(self.terms.add(Term::Uniform(id))), 0.0.into()),
            None => split,
        });
        let added =
            if is_difference { second.base.map(|base| self.terms.negated(base)) } else { second.base };
        let base = first.base.zip(added).map(|(first, added)| self.terms.add(Term::Sum(first, added)));
        let rest = if is_difference { first.rest - second.rest } else { first.rest + second.rest };
        SplitValue::new(base.or(first.base).or(added), rest)
    }

    /// Emits the split form of one instruction. `splits` holds the split form of all earlier instructions.
    pub fn instruction(&mut self, function: &Function, id: Id, splits: &[SplitValue]) -> SplitValue {
        let instruction = &function[id];
        let given: Vec<SplitValue> = instruction.operands.iter().map(|id| splits[id.index()]).collect();
        let joined = |rules: &mut Self| -> Operands {
            instruction.operands.iter().map(|id| rules.joined(function, *id, splits).0).collect()
        };
        let kept = match instruction.op {
            Op::Result(at) => Some(self.result(function, instruction.operands[0], given[0].rest, at, splits)),
            Op::Primitive(Primitive::Sqrt) => {
                squared_parts(function, instruction.operands[0], DEEPEST_SQUARES).and_then(|parts| {
                    let parts: Vec<SplitValue> = parts.iter().map(|id| splits[id.index()]).collect();
                    self.length(&parts, Scalar(emit(instruction.op, &[given[0].rest.0])))
                })
            }
            _ if given.iter().all(|split| split.base.is_none()) => None,
            // A step to the next cell stays in the rest, so that the corners of a cell have one anchor.
            Op::Primitive(Primitive::Add)
                if function.number(instruction.operands[1]) == Some(1.0)
                    && given[0].base.is_some_and(|base| self.terms.is_whole(base)) =>
            {
                Some(SplitValue::new(given[0].base, given[0].rest + 1.0))
            }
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
        kept.unwrap_or_else(|| SplitValue::new(None, Scalar(emit(instruction.op, &joined(self)))))
    }

    /// Splits a primitive that has an operand with a base. Returns `None` if there is no rule for it, and the caller
    /// then applies the primitive to the `joined` operands.
    fn primitive(&mut self, primitive: Primitive, given: &[SplitValue], joined: &[Id]) -> Option<SplitValue> {
        let SplitValue { base, rest, .. } = given[0];
        let mut fraction = |step: u8| {
            let [whole, fraction] = self.terms.parted(base?, step);
            Some((Some(whole), rest + self.rounded(fraction).clamp(0.0, step.into())))
        };
        let (base, rest) = match primitive {
            Primitive::Floor => fraction(1).map(|(whole, rest)| (whole, rest.floor()))?,
            // Ties round to even, so only multiples of 2 can be taken out without changing the result.
            Primitive::Round => fraction(2).map(|(whole, rest)| (whole, rest.round()))?,
            Primitive::SinTurns => (None, fraction(1)?.1.sin_turns()),
            Primitive::Remoteness => (None, rest.abs() + 1.0),
            Primitive::Negate => (Some(self.terms.negated(base?)), -rest),
            Primitive::Abs => {
                let negated = SplitValue::new(Some(self.terms.negated(base?)), -rest);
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
                // Measure the second operand from the base of the first, so that only the rests need to be mixed.
                let gap = self.sum([given[1], SplitValue::new(base, 0.0.into())], true);
                let far_end = gap.base.map_or(gap.rest, |base| self.join(base, gap.rest));
                (base, rest.switch(far_end, Scalar(joined[2])))
            }
            Primitive::IfLess => return Some(self.choice(given, joined)),
            _ => return None,
        };
        Some(SplitValue::new(base, rest))
    }

    /// Splits an `IfLess`. The comparison subtracts the bases in 64 bits, so it stays precise far from 0.
    fn choice(&mut self, given: &[SplitValue], joined: &[Id]) -> SplitValue {
        let &[a, b, then, otherwise] = given else { unreachable!("a choice has four operands") };
        let is_uniform = a.uniform.is_some() && b.uniform.is_some();
        let gap = (a.base.is_some() || b.base.is_some()).then(|| self.sum([a, b], true));
        let [left, right] = match gap {
            None => [a.rest, b.rest],
            Some(gap) => [gap.rest, gap.base.map_or(0.0.into(), |base| -self.rounded(base))],
        };
        if then.base == otherwise.base {
            return SplitValue::new(then.base, left.if_less(right, then.rest, otherwise.rest));
        }
        // The result uses the base of the side that is chosen at the origin itself. That is not done if one side has no
        // base and the condition varies: such a side is often a constant, and rebasing it would change its exact value.
        let test = match (a.uniform, b.uniform) {
            (Some(a), Some(b)) => {
                let [a, b] = [a, b].map(|id| self.terms.add(Term::Uniform(id)));
                Some(self.terms.difference(a, b))
            }
            _ => gap.and_then(|gap| gap.base),
        };
        let Some(test) = test.filter(|_| is_uniform || (then.base.is_some() && otherwise.base.is_some()))
        else {
            return SplitValue::new(None, left.if_less(right, Scalar(joined[2]), Scalar(joined[3])));
        };
        let [first, second] = [then.base, otherwise.base].map(|base| self.terms.or_zero(base));
        let base = self.terms.add(Term::IfNegative(test, first, second));
        SplitValue::new(
            Some(base),
            left.if_less(right, self.rebased(then, base), self.rebased(otherwise, base)),
        )
    }

    /// Splits the length of a vector. Returns `None` if no component has a base. `narrow` is the length computed in 32
    /// bits, which is used where the base of the length is 0.
    ///
    /// With A for the bases and a for the rests, the base of the result is |A| and its rest is |A + a| − |A|. The rest
    /// is computed as a · (2A + a) / (|A + a| + |A|), which avoids catastrophic cancellation.
    fn length(&mut self, parts: &[SplitValue], narrow: Scalar) -> Option<SplitValue> {
        let mut bases = parts.iter().filter_map(|part| part.base);
        let first = bases.next()?;
        let length = bases.fold(first, |length, base| self.terms.add(Term::Hypot(length, base)));
        let length = self.terms.add(Term::Squarable(length));
        let base = self.terms.add(Term::Distance(length));
        let (mut rise, mut moved) = (Scalar::from(0.0), Vec::new());
        for part in parts {
            let direction = part.base.map_or(0.0.into(), |own| self.rounded(own)) / self.rounded(base);
            moved.push(direction + part.rest / self.rounded(base));
            rise = rise + part.rest * (direction + moved[moved.len() - 1]);
        }
        Some(SplitValue::new(
            Some(base),
            self.rounded(base).if_zero(narrow, rise / (Scalar::length(&moved) + 1.0)),
        ))
    }

    /// Emits a kernel that takes only the rests as its coordinates, and records their bases in a new [`Anchor`].
    fn kernel(&mut self, kernel: Kernel, given: &[SplitValue], mut operands: Operands) -> SplitValue {
        let dims = usize::from(kernel.dims);
        // The layers of the 3D simplex lattice repeat every three cells, so only multiples of 3 can be taken out.
        let is_skewed = (kernel.noise, dims) == (Noise::Simplex, 3);
        let step = if is_skewed { 3 } else { 1 };
        let parts =
            given[..dims].iter().map(|split| split.base.map(|base| self.terms.parted(base, step))).collect();
        operands.iter_mut().zip(&given[..dims]).for_each(|(operand, split)| *operand = split.rest.0);
        SplitValue::new(None, self.reader.kernel(kernel, Anchor { parts, is_skewed }, operands))
    }

    /// Splits result `at` of the kernel `of`. An anchored `Site` search returns its cell relative to the anchor, so the
    /// anchor's whole cells become the base of that result.
    fn result(
        &mut self,
        function: &Function,
        of: Id,
        results: Scalar,
        at: u32,
        splits: &[SplitValue],
    ) -> SplitValue {
        let is_cell = matches!(function[of].op,
            Op::Kernel(Kernel { noise: Noise::Cells(_, Search::Site), dims, .. }) if at < dims.into());
        let base = (is_cell && can_anchor(function, of, splits))
            .then(|| splits[function[of].operands[at as usize].index()].base)
            .flatten();
        SplitValue::new(
            base.map(|base| self.terms.parted(base, 1)[0]),
            Scalar(emit(Op::Result(at), &[results.0])),
        )
    }
}
