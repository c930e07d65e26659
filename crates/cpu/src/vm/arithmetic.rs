//! The SIMD loops of the arithmetic steps. Each computes the first `vectors` vectors of a block.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use noiseloom_ir::Primitive;
use noiseloom_ir::limits::MAGNITUDE;
use noiseloom_ir::passes::branches::Condition;

use crate::kernels::hash::{mix_seeds, unit_value};
use crate::layout::block::{Block, BlockView, SAMPLES, WIDTH};
use crate::simd::{F, Fma, I, exp2, log2, sin_turns};

/// Computes the sum of two blocks, each times its factor.
///
/// This is by far the most common step, so a full block has loops of its own. Their length is a constant and their
/// loads need no mask, so the compiler can unroll them.
#[inline(always)]
pub fn weighted_sum<S: Simd>(simd: S, terms: [(BlockView, f32); 2], vectors: usize, result: &mut Block) {
    let [(a, first), (b, second)] = if terms[0].0.is_uniform() { [terms[1], terms[0]] } else { terms };
    let all = SAMPLES / F::<S>::LEN;
    if vectors != all {
        for index in 0..vectors {
            result.store::<S>(index, a.load(simd, index) * first + b.load(simd, index) * second);
        }
    } else if b.is_uniform() {
        let term = b.load(simd, 0) * second;
        for index in 0..all {
            result.store::<S>(index, a.unmasked().load(simd, index) * first + term);
        }
    } else {
        for index in 0..all {
            result.store::<S>(
                index,
                a.unmasked().load(simd, index) * first + b.unmasked().load(simd, index) * second,
            );
        }
    }
}

/// Computes the formula of a [`Fused`](crate::compile::fuse::Fused) step. `h` and `k` already include their signs.
#[inline(always)]
pub fn fused<S: Simd>(
    simd: S,
    [a, b, c, d, e]: [BlockView; 5],
    [sign, h, k]: [f32; 3],
    numerator: Option<f32>,
    vectors: usize,
    result: &mut Block,
) {
    let lines = result.lines().iter_mut().enumerate().take(vectors * F::<S>::LEN / WIDTH);
    let load = |view: BlockView, line: usize| f32x16::from_slice(simd, view.line(line));
    macro_rules! in_general {
        ($at:ident) => {
            (load(c, $at) * load(d, $at)).mul_add(sign, load(a, $at) * load(b, $at)) * h + load(e, $at) * k
        };
    }
    if let Some(numerator) = numerator {
        for (at, line) in lines {
            quotient(f32x16::splat(simd, numerator), in_general!(at)).store_slice(line);
        }
    } else if b.is_uniform() && d.is_uniform() {
        let (b, d) = (b.first(), d.first() * sign);
        for (at, line) in lines {
            ((load(a, at) * b + load(c, at) * d) * h + load(e, at) * k).store_slice(line);
        }
    } else {
        for (at, line) in lines {
            in_general!(at).store_slice(line);
        }
    }
}

/// Divides as the IR does: the result is 0 if the divisor is 0 or nearly so.
#[inline(always)]
fn quotient<S: Simd, V: SimdFloat<S, Element = f32>>(a: V, b: V) -> V {
    b.abs().simd_lt(1.0 / MAGNITUDE).select(V::splat(a.token(), 0.0), a / b)
}

/// Whether the condition of a branch is true for at least one sample.
#[inline(always)]
pub fn holds_anywhere<S: Simd>(
    simd: S,
    condition: Condition,
    [a, b]: [BlockView; 2],
    vectors: usize,
) -> bool {
    for index in 0..vectors {
        let (a, b) = (a.load(simd, index), b.load(simd, index));
        let holds = match condition {
            Condition::NotZero(_) => a.simd_ne(0.0),
            Condition::NotOne(_) => a.simd_ne(1.0),
            Condition::Less(..) => a.simd_lt(b),
            Condition::NotLess(..) => a.simd_ge(b),
        };
        if holds.any_true() {
            return true;
        }
    }
    false
}

/// Computes one primitive. It is not inlined, so that blocks and single samples share one copy of the code.
#[inline(never)]
pub fn run<S: Simd>(
    simd: S,
    primitive: Primitive,
    operands: &[BlockView; 4],
    vectors: usize,
    result: &mut Block,
) {
    simd.vectorize(
        #[inline(always)]
        || run_inlined(simd, primitive, operands, vectors, result),
    );
}

#[inline(always)]
fn run_inlined<S: Simd>(
    simd: S,
    primitive: Primitive,
    operands: &[BlockView; 4],
    vectors: usize,
    result: &mut Block,
) {
    // Evaluates a formula for each vector. `a: 0` binds the name `a` to the vector of operand 0.
    macro_rules! each {
        ($($name:ident: $at:literal),* => $formula:expr) => {{
            $(let $name = operands[$at];)*
            for index in 0..vectors {
                $(let $name = $name.load(simd, index);)*
                result.store::<S>(index, $formula);
            }
        }};
    }
    // The same, but a line at a time. It suits formulas so cheap that addressing the operands would cost as much.
    macro_rules! each_line {
        ($($name:ident: $at:literal),* => $formula:expr) => {{
            $(let $name = operands[$at];)*
            for (at, line) in result.lines().iter_mut().enumerate().take((vectors * F::<S>::LEN).div_ceil(WIDTH)) {
                $(let $name = f32x16::from_slice(simd, $name.line(at));)*
                $formula.store_slice(line);
            }
        }};
    }
    match primitive {
        Primitive::Negate => each!(a: 0 => -a),
        Primitive::Abs | Primitive::Remoteness => each!(a: 0 => a.abs()),
        Primitive::Floor => each!(a: 0 => a.floor()),
        Primitive::Round => each!(a: 0 => a.round_ties_even()),
        Primitive::Sqrt => each!(a: 0 => a.sqrt()),
        Primitive::Exp2 => each!(a: 0 => exp2::<S>(a)),
        Primitive::Log2 => each!(a: 0 => log2::<S>(a)),
        Primitive::SinTurns => each!(a: 0 => sin_turns::<S>(a)),
        Primitive::DeviceSin => each!(a: 0 => F::<S>::from_fn(simd, |lane| a[lane].sin())),
        Primitive::SrgbToLinear => each!(a: 0 => {
            let curved = exp2::<S>(log2::<S>((a.max(0.04).min(3e7) + 0.055) / 1.055) * 2.4);
            a.simd_le(0.04045).select(a * (1.0 / 12.92), curved)
        }),
        Primitive::LinearToSrgb => each!(a: 0 => {
            let curved = exp2::<S>(log2::<S>(a.max(0.003)) * (1.0 / 2.4)).fma(1.055, -0.055);
            a.simd_le(0.003_130_8).select(a * 12.92, curved)
        }),
        Primitive::Multiply => each_line!(a: 0, b: 1 => a * b),
        Primitive::Divide => each!(a: 0, b: 1 => quotient(a, b)),
        Primitive::Min => each!(a: 0, b: 1 => a.min(b)),
        Primitive::Max => each!(a: 0, b: 1 => a.max(b)),
        Primitive::Clamp => each_line!(a: 0, low: 1, high: 2 => a.max(low).min(high)),
        Primitive::IfLess => each_line!(a: 0, b: 1, c: 2, d: 3 => a.simd_lt(b).select(c, d)),
        Primitive::Mix => each_line!(a: 0, b: 1, c: 2 => c.simd_eq(1.0).select(b, a + (b - a) * c)),
        // A register holds a seed as the bits of a float.
        Primitive::MixSeeds => {
            each!(a: 0, b: 1 => F::<S>::from_bits(mix_seeds::<S>(a.to_bits(), b.to_bits())))
        }
        Primitive::XorSeeds => each!(a: 0, b: 1 => F::<S>::from_bits(a.to_bits() ^ b.to_bits())),
        Primitive::Reseed => each!(a: 0, b: 1 => {
            let mixed = mix_seeds::<S>(a.to_bits(), !b.to_int::<I<S>>().cast_unsigned());
            b.simd_eq(0.0).select(a, F::<S>::from_bits(mixed))
        }),
        Primitive::SeedFraction => each!(a: 0 => unit_value::<S>(a.to_bits())),
        Primitive::Add | Primitive::Subtract => unreachable!("a tape has weighted sums"),
    }
}
