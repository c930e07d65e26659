//! Rewrites a function so that it keeps its precision when positions are measured from a distant 64-bit origin.
//!
//! Each value that moves with the position is split into a 64-bit *base* and a 32-bit remainder, called the *rest*. The
//! base depends only on the origin and on uniforms, so it is computed once for all samples. The rest is computed for
//! each sample, and stays small.
//!
//! Sums, uniform factors, absolute values and vector lengths keep the two parts separate. A floor, a sine or a noise
//! kernel takes the whole steps out of the base, and adds only the remaining fraction to the rest. Any other operation
//! gets the *joined* value, base + rest in 32 bits, which loses precision if the base is large.
//!
//! [`SplitFunction`] splits a function that has been unrolled, as the CPU engine needs it. [`rolled`] keeps loops and calls,
//! as a shader does.

mod instances;
mod loops;
pub mod rolled;
mod rules;
mod shapes;
mod terms;

use rustc_hash::FxHashSet;

use self::rules::{Reader, Rules, SplitValue};
pub use self::terms::Term;
use self::terms::{Base, Terms};
use crate::builder::inherit;
use crate::{Function, Id, Kernel, Op, Operands, Scalar, emit, set_origin, trace};

/// The 64-bit offset of one kernel whose coordinates have bases.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Anchor {
    /// For each coordinate that has a base, the whole cells in that base and the remaining fraction.
    pub parts: Vec<Option<[Base; 2]>>,
    /// Whether the kernel is 3D simplex noise, which names its cells by their layers.
    pub is_skewed: bool,
}

/// A split function without loops or calls. In `function`, an [`Op::Uniform`] reads the base with that index, and
/// [`Kernel::anchor`] is an index into `anchors`.
#[derive(Debug, Default)]
pub struct SplitFunction {
    pub function: Function,
    pub anchors: Vec<Anchor>,
    /// The values in `function` that add a base to a rest. They lose the low bits of the rest if the base is large.
    pub joins: FxHashSet<Id>,
    terms: Terms,
}

impl Reader for &mut SplitFunction {
    fn base(&mut self, base: Base) -> Scalar {
        Scalar(emit(Op::Uniform(base), &[]))
    }

    fn kernel(&mut self, kernel: Kernel, anchor: Anchor, operands: Operands) -> Scalar {
        let kernel = Kernel { anchor: Some(self.anchors.len() as u32), ..kernel };
        self.anchors.push(anchor);
        Scalar(emit(Op::Kernel(kernel), &operands))
    }

    fn note_join(&mut self, sum: Id) {
        self.joins.insert(sum);
    }
}

impl SplitFunction {
    /// Splits `function`, which must have no calls and no loops.
    pub fn new(function: &Function) -> Self {
        let (mut far, is_uniform) = (Self::default(), function.uniform_instructions());
        let mut rules = Rules { terms: Terms::default(), reader: &mut far };
        let split_function = trace(&function.name, &function.arguments, |arguments| {
            let mut splits = vec![SplitValue::new(None, 0.0.into()); function.instructions.len()];
            for &id in &function.body {
                set_origin(function[id].origin);
                let split = match function[id].op {
                    Op::Argument(axis @ 0..3) => SplitValue::new(
                        Some(rules.terms.add(Term::Origin(axis))),
                        Scalar(arguments[axis as usize]),
                    ),
                    _ => rules.instruction(function, id, &splits),
                };
                if split.base.is_none() {
                    inherit(split.rest.0, &function[id]);
                }
                splits[id.index()] = SplitValue { uniform: is_uniform[id.index()].then_some(id), ..split };
            }
            function.results.iter().map(|id| rules.joined(function, *id, &splits).0).collect()
        });
        Self { function: split_function, terms: rules.terms, ..far }
    }

    /// Computes every base for this origin. `uniform` returns the value of a uniform of the original function.
    pub fn bases(&self, origin: [f64; 3], uniform: impl Fn(Id) -> f32) -> Vec<f64> {
        self.terms.values(origin, uniform)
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
