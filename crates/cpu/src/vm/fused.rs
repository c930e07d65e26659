//! Superinstructions: short formulas that one step computes in registers, so that their parts never go through memory.
//!
//! A formula rounds exactly as its separate primitives would. To add one, add a line to the table below, and the
//! [fuser](crate::compile::fuse) finds it wherever it fits.

use fearless_simd::prelude::*;
use noiseloom_ir::limits::MAGNITUDE;

use super::machine::view;
use crate::compile::pattern::{Part, Pattern};
use crate::compile::tape::Operand;
use crate::compile::uniforms::{Slot, UniformValues};
use crate::layout::block::{BULK_GROWTH, Block, BlockShape, Register, SAMPLES, UNIFORM_LINES, WIDTH};
use crate::simd::{self, F, splat};

pub const MOST_OPERANDS: usize = 5;
pub const MOST_NUMBERS: usize = 7;

/// A step that computes a formula.
#[derive(Clone, Copy, Debug)]
pub struct Fused {
    pub formula: Formula,
    /// Whether the result is clamped. That serves for an overflow guard too.
    pub is_bounded: bool,
    /// The two bounds of the result, and then the formula's numbers. Each is a uniform times a constant.
    pub numbers: [(Slot, f32); MOST_NUMBERS],
}

/// What a step reads and writes.
pub struct Work<'a> {
    pub operands: &'a [Operand],
    pub registers: &'a [Register],
    pub uniforms: &'a UniformValues,
    /// The number of lines to compute. A few more may be written.
    pub lines: usize,
    pub result: &'a mut Block,
}

/// The primitives of the IR that vectors have no method for.
pub trait Primitives<S: Simd>: SimdFloat<S, Element = f32> {
    /// Divides as the IR does: the result is 0 if the divisor is 0 or nearly so.
    #[inline(always)]
    fn over(self, divisor: Self) -> Self {
        divisor.abs().simd_lt(1.0 / MAGNITUDE).select(Self::splat(self.token(), 0.0), self / divisor)
    }

    #[inline(always)]
    fn if_less(self, than: Self, then: Self, otherwise: Self) -> Self {
        self.simd_lt(than).select(then, otherwise)
    }

    #[inline(always)]
    fn switch(self, other: Self, amount: Self) -> Self {
        amount.simd_eq(1.0).select(other, self + (other - self) * amount)
    }

    #[inline(always)]
    fn within(self, low: Self, high: Self) -> Self {
        self.max(low).min(high)
    }

    #[inline(always)]
    fn guarded(self) -> Self {
        simd::limited(self, Self::splat(self.token(), MAGNITUDE))
    }

    #[inline(always)]
    fn sin_turns(self) -> Self {
        simd::sin_turns(self)
    }
}

impl<S: Simd, V: SimdFloat<S, Element = f32>> Primitives<S> for V {}

impl Fused {
    /// Runs the loop of one formula, and returns the shape of its result. `bulk` gives the result's
    /// [bulk](BlockShape::bulk) before rounding, from those of the operands and the sizes of the numbers.
    #[inline(never)]
    fn each_vector<S: Simd, const N: usize, const M: usize>(
        &self,
        simd: S,
        work: &mut Work,
        formula: impl Fn([F<S>; N], [F<S>; M]) -> F<S>,
        bulk: impl Fn([f32; N], [f32; M]) -> f32,
    ) -> BlockShape {
        simd.vectorize(
            #[inline(always)]
            || {
                let number =
                    |at: usize| work.uniforms.values[self.numbers[at].0 as usize] * self.numbers[at].1;
                let operand = |at: usize| view(work.registers, work.uniforms, work.operands[at]);
                let (lanes, zero) = (F::<S>::LEN, splat(simd, 0.0));
                let (mut numbers, mut sizes) = ([zero; M], [0.0; M]);
                for at in 0..M {
                    (numbers[at], sizes[at]) = (splat(simd, number(2 + at)), number(2 + at).abs());
                }
                let (mut operands, mut bulks, mut is_uniform) = ([operand(0); N], [0.0; N], true);
                for at in 0..N {
                    operands[at] = operand(at);
                    (bulks[at], is_uniform) = (operands[at].bulk(), is_uniform & operands[at].is_uniform());
                }
                let [low, high] =
                    if self.is_bounded { [number(0), number(1)] } else { [-MAGNITUDE, MAGNITUDE] };
                // The loop is unrolled, because addressing a vector would cost more than most formulas do.
                let length = if lanes > 4 { UNIFORM_LINES * WIDTH } else { WIDTH };
                let count = (if is_uniform { UNIFORM_LINES } else { work.lines } * WIDTH)
                    .min(SAMPLES)
                    .div_ceil(length);
                let result = work.result.lines().as_flattened_mut();
                macro_rules! run {
                    (|$value:ident| $bounded:expr) => {
                        for index in 0..count {
                            let (mut runs, room) = ([&[][..]; N], &mut result[index * length..][..length]);
                            for at in 0..N {
                                runs[at] = operands[at].run(index, length);
                            }
                            for first in (0..length / lanes).map(|vector| vector * lanes) {
                                let mut vectors = [zero; N];
                                for at in 0..N {
                                    vectors[at] = F::<S>::from_slice(simd, &runs[at][first..][..lanes]);
                                }
                                let $value = formula(vectors, numbers);
                                $bounded.store_slice(&mut room[first..][..lanes]);
                            }
                        }
                    };
                }
                // Narrow vectors are used where the size of the code matters more, so they share one loop.
                if const { F::<S>::LEN == 4 } {
                    run!(|value| if self.is_bounded { value.max(low).min(high) } else { value })
                } else if !self.is_bounded {
                    run!(|value| value)
                } else if const { F::<S>::LEN == 16 } && low == -high && high > 0.0 {
                    run!(|value| simd::limited(value, splat(simd, high)))
                } else {
                    run!(|value| value.max(low).min(high))
                }
                // A value that may reach a bound may have been clamped, and would then no longer be linear.
                let bulk = BULK_GROWTH * bulk(bulks, sizes);
                BlockShape::new(is_uniform, if -bulk > low && bulk < high { bulk } else { f32::INFINITY })
            },
        )
    }
}

/// Each line names a formula, its operands, and then its numbers, which are uniforms.
macro_rules! formulas {
    ($($kind:ident { $($name:ident($($operand:ident),*; $($number:ident),*) => $formula:expr,)* })*) => {
        #[derive(Clone, Copy, Debug)]
        pub enum Formula { $($($name,)*)* }

        /// Lists the formulas in the order of the table. Of two that cover as much, the fuser takes the earlier.
        pub fn patterns() -> Vec<(Formula, Pattern)> {
            let operands: [Pattern; MOST_OPERANDS] = std::array::from_fn(|at| Part::Varying(at).kept());
            let numbers: [Pattern; MOST_NUMBERS] = std::array::from_fn(|at| Part::Uniform(at).kept());
            let mut patterns = Vec::new();
            $($(if formulas!(@has $kind) {
                let ([$($operand,)* ..], [_, _, $($number,)* ..]) = (operands, numbers);
                patterns.push((Formula::$name, $formula));
            })*)*
            patterns
        }

        impl Fused {
            #[inline(always)]
            pub fn run<S: Simd>(&self, simd: S, work: &mut Work) -> BlockShape {
                match self.formula {
                    $($(Formula::$name if const { formulas!(@has $kind) } => self.each_vector(
                        simd,
                        work,
                        #[inline(always)]
                        |[$($operand),*], [$($number),*]| $formula,
                        formulas!(@$kind |[$($operand),*], [$($number),*]| $formula),
                    ),)*)*
                    _ => unreachable!("this build has no pattern for the formula"),
                }
            }
        }
    };
    (@linear $bulk:expr) => { $bulk };
    (@has rare) => { crate::IS_WHOLE };
    (@has $kind:ident) => { true };
    (@$kind:ident $bulk:expr) => { |_, _| f32::INFINITY };
}

formulas! {
    linear {
        Line(a; h, k) => a * h + k,
        Sum(a, b; h, k) => a * h + b * k,
        LineOfLine(a; h, k, l, m) => (a * h + k) * l + m,
        LineOfSum(a, b; h, k, l, m) => (a * h + b * k) * l + m,
        SumWithLine(a, b; h, k, l) => (a * h + k) + b * l,
        SumOfLine(a, b; h, k, l, m, n) => ((a * h + k) * l + b * m) + n,
        SumOfThree(a, b, c; h, k, l, m) => (a * h + b * k) * l + c * m,
        SumOfFour(a, b, c, d; h, k, l, m) => ((a * h + b * k) + c * l) + d * m,
    }
    others {
        Product(a, b;) => a * b,
        Abs(a;) => a.abs(),
        Quotient(a, b; h) => (a * h).over(b),
        Ratio(a; h, k, l) => (a * h + k).over(l),
        LineOfProduct(a, b; h, k) => a * b * h + k,
        ScaledProduct(a, b; h) => a * h * b,
        Cube(a;) => a * a * a,
        Horner(a, b; h, k, l) => (a * h + k) * b + l,
        SumOfProduct(a, b, c; h, k) => a * b * h + c * k,
        Lerp(a, b, c, d; h, k, l) => (a * h + b * k) * c + d * l,
        Smoothstep(a; h, k) => (a * a) * (a * h + k),
        Dot(a, b, c, d; h) => a * b + c * d * h,
        SizeOfLine(a; h, k, l, m) => (a * h + k).abs() * l + m,
        Floor(a; h, k) => (a * h + k).floor(),
        Fraction(a, b; h, k) => a * h + b.floor() * k,
        Root(a; h, k) => a.within(h, k).sqrt(),
        Wave(a; h, k) => (a * h + k).sin_turns(),
        Min(a, b;) => a.min(b),
        Max(a, b;) => a.max(b),
        Switch(a, b, c;) => a.switch(b, c),
        Step(a, b, c; h) => a.if_less(h, b, c),
        Choice(a, b, c, d;) => a.if_less(b, c, d),
    }
    // These are rare, or mostly serve gradients, so the small module takes several steps for each.
    rare {
        ProductOfThree(a, b, c;) => a * b * c,
        SumOfDot(a, b, c, d, e; h, k, l) => (a * b + c * d * h) * k + e * l,
        Falloff(a, b; h, k, l) => l.over((a * a + b * b) * h + k),
        RatioOfSum(a, b, c; h, k) => (a * h + b * k).over(c),
        RatioOfThree(a, b, c; h, k, l, m) => ((a * h + b * k) + c * l).over(m),
        LineOfRatio(a, b; h, k) => a.over(b) * h + k,
        Rescaled(a; h, k, l, m) => (a.over(h) * k + l).over(m),
        Size(a, b; h, k, l, m) => (a * h + b * k).abs() * l + m,
        Length(a, b; h, k) => ((a * a).guarded() + (b * b).guarded()).within(h, k).sqrt(),
        Sine(a, b; h, k) => (a * h + b * k).sin_turns(),
        ChoiceBySize(a, b, c; h) => h.if_less(a.abs(), b, c),
        Band(a, b, c, d; h, k) => a.if_less(h, b, a.if_less(k, c, d)),
        GuardedProducts(a, b, c;) => (a * b).guarded() * c,
        GuardedSum(a, b, c; h, k, l) => (a * (b * l)).guarded() * h + c * k,
        GuardedDot(a, b, c, d; h, k, l) => (a * (b * k)).guarded() + (c * (d * l)).guarded() * h,
        GuardedRatio(a, b, c; h) => ((a * b).guarded() * h).over(c),
        GuardedSums(a, b, c; h, k, l) => (a * h + b * k).guarded() + c * l,
        ProductOfSum(a, b, c; h, k) => (a * h + b * k).guarded() * c,
        GuardedChain(a, b, c, d, e; h, k, l, m) => ((a * b).guarded() * h + c * k).guarded() + (d * (e * m)).guarded() * l,
        ProductOfRatio(a, b; h) => a * h.over(b),
    }
}
