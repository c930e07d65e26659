//! Rewrites a function so that it keeps its precision when positions are measured from a distant 64-bit origin.
//!
//! Each value that moves with the position is split into a 64-bit *base* and a 32-bit remainder, called the *rest*. The
//! base depends only on the origin and on uniforms, so it is computed once for all samples. The rest is computed for
//! each sample, and stays small.
//!
//! Sums, uniform factors, absolute values and vector lengths keep the two parts separate. A floor, a sine or a noise
//! kernel takes the whole steps out of the base, and adds only the remaining fraction to the rest. Any other operation
//! gets the *joined* value, base + rest in 32 bits, which loses precision if the base is large.

mod terms;

use rustc_hash::FxHashSet;

pub use self::terms::Term;
use self::terms::{Base, Terms};
use crate::builder::inherit;
use crate::{Function, Id, Kernel, Noise, Op, Operands, Primitive, Scalar, Search, emit, set_origin, trace};

/// The 64-bit offset of one kernel whose coordinates have bases.
#[derive(Clone, Debug)]
pub struct Anchor {
    /// For each coordinate that has a base, the whole cells in that base and the remaining fraction.
    pub parts: Vec<Option<[Base; 2]>>,
}

/// The result of this pass. In `function`, an [`Op::Uniform`] reads the base with that index, and [`Kernel::anchor`] is
/// an index into `anchors`.
#[derive(Debug, Default)]
pub struct SplitFunction {
    pub function: Function,
    pub anchors: Vec<Anchor>,
    /// The values in `function` that add a base to a rest. They lose the low bits of the rest if the base is large.
    pub joins: FxHashSet<Id>,
    terms: Terms,
}

/// A value of the original function, as base + rest. If it has no base, `rest` is the whole value.
#[derive(Clone, Copy)]
struct SplitValue {
    base: Option<Base>,
    rest: Scalar,
    /// The value's id in the original function, if the value is uniform.
    uniform: Option<Id>,
}

impl SplitValue {
    fn new(base: Option<Base>, rest: Scalar) -> Self {
        Self { base, rest, uniform: None }
    }
}

/// Emits a read of a base, rounded to 32 bits.
fn rounded(base: Base) -> Scalar {
    Scalar(emit(Op::Uniform(base), &[]))
}

/// If `id` is a sum of squares, returns the values that are squared. `most` limits the depth of the search.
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

/// Whether `id` is a kernel that can take a whole-cell offset. It must be built on a lattice, and if that lattice
/// wraps, the periods must be uniform.
fn can_anchor(function: &Function, id: Id, splits: &[SplitValue]) -> bool {
    let is_constant = |ids: &[Id]| ids.iter().all(|id| splits[id.index()].uniform.is_some());
    matches!(function[id].op, Op::Kernel(kernel)
        if kernel.spec().is_on_lattice && is_constant(&function[id].operands[kernel.seed_operand() + 1..]))
}

impl SplitFunction {
    /// Splits `function`, which must have no calls and no loops.
    pub fn new(function: &Function) -> Self {
        let (mut far, is_uniform) = (Self::default(), function.uniform_instructions());
        far.function = trace(&function.name, &function.arguments, |_| {
            let mut splits = vec![SplitValue::new(None, 0.0.into()); function.instructions.len()];
            for &id in &function.body {
                set_origin(function[id].origin);
                let split = far.instruction(function, id, &splits);
                if split.base.is_none() {
                    inherit(split.rest.0, &function[id]);
                }
                splits[id.index()] = SplitValue { uniform: is_uniform[id.index()].then_some(id), ..split };
            }
            function.results.iter().map(|id| far.joined(function, *id, &splits).0).collect()
        });
        far
    }

    /// Computes every base for this origin. `uniform` returns the value of a uniform of the original function.
    pub fn bases(&self, origin: [f64; 3], uniform: impl Fn(Id) -> f32) -> Vec<f64> {
        self.terms.values(origin, uniform)
    }

    /// The formula of each base, in order.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.terms.0.iter().copied()
    }

    fn join(&mut self, base: Base, rest: Scalar) -> Scalar {
        let sum = rest + rounded(base);
        self.joins.insert(sum.0);
        sum
    }

    /// Returns base + rest of a value as a single 32-bit number.
    fn joined(&mut self, function: &Function, id: Id, splits: &[SplitValue]) -> Scalar {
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
        value.rest + rounded(self.terms.difference(own, base))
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
    fn instruction(&mut self, function: &Function, id: Id, splits: &[SplitValue]) -> SplitValue {
        let instruction = &function[id];
        let given: Vec<SplitValue> = instruction.operands.iter().map(|id| splits[id.index()]).collect();
        let joined = |far: &mut Self| -> Operands {
            instruction.operands.iter().map(|id| far.joined(function, *id, splits).0).collect()
        };
        let kept = match instruction.op {
            Op::Argument(axis @ 0..3) => Some(SplitValue::new(
                Some(self.terms.add(Term::Origin(axis))),
                Scalar(emit(instruction.op, &[])),
            )),
            Op::Result(at) => Some(self.result(function, instruction.operands[0], given[0].rest, at, splits)),
            Op::Primitive(Primitive::Sqrt) => {
                squared_parts(function, instruction.operands[0], 5).and_then(|parts| {
                    let parts: Vec<SplitValue> = parts.iter().map(|id| splits[id.index()]).collect();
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
        kept.unwrap_or_else(|| SplitValue::new(None, Scalar(emit(instruction.op, &joined(self)))))
    }

    /// Splits a primitive that has an operand with a base. Returns `None` if there is no rule for it, and the caller
    /// then applies the primitive to the `joined` operands.
    fn primitive(&mut self, primitive: Primitive, given: &[SplitValue], joined: &[Id]) -> Option<SplitValue> {
        let SplitValue { base, rest, .. } = given[0];
        let mut fraction = |step: u8| {
            let [whole, fraction] = self.terms.parted(base?, step);
            Some((Some(whole), rest + rounded(fraction).clamp(0.0, step.into())))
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
            Some(gap) => [gap.rest, gap.base.map_or(0.0.into(), |base| -rounded(base))],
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
            let direction = part.base.map_or(0.0.into(), rounded) / rounded(base);
            moved.push(direction + part.rest / rounded(base));
            rise = rise + part.rest * (direction + moved[moved.len() - 1]);
        }
        Some(SplitValue::new(
            Some(base),
            rounded(base).if_zero(narrow, rise / (Scalar::length(&moved) + 1.0)),
        ))
    }

    /// Emits a kernel that takes only the rests as its coordinates, and records their bases in a new [`Anchor`].
    fn kernel(&mut self, kernel: Kernel, given: &[SplitValue], mut operands: Operands) -> SplitValue {
        let dims = usize::from(kernel.dims);
        // The layers of the 3D simplex lattice repeat every three cells, so only multiples of 3 can be taken out.
        let step = if (kernel.noise, dims) == (Noise::Simplex, 3) { 3 } else { 1 };
        let parts =
            given[..dims].iter().map(|split| split.base.map(|base| self.terms.parted(base, step))).collect();
        operands.iter_mut().zip(&given[..dims]).for_each(|(operand, split)| *operand = split.rest.0);
        let kernel = Kernel { anchor: Some(self.anchors.len() as u32), ..kernel };
        self.anchors.push(Anchor { parts });
        SplitValue::new(None, Scalar(emit(Op::Kernel(kernel), &operands)))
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

#[cfg(test)]
mod tests {
    use super::SplitFunction;
    use crate::testing::{primitives, traced};
    use crate::{Op, Primitive};

    #[test]
    fn splitting_a_rotation_adds_no_negation() {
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
