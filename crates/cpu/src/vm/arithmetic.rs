//! The SIMD loops of the arithmetic steps. Each computes the first `vectors` vectors of a block.

use fearless_simd::prelude::*;
use noiseloom_ir::Primitive;
use noiseloom_ir::passes::branches::Condition;

use super::fused::Primitives;
use crate::kernels::hash::{mix_seeds, unit_value};
use crate::layout::block::{Block, BlockView, WIDTH};
use crate::simd::{F, Fma, I, Mask, exp2, log2, polynomial, splat};

/// Returns where the condition of a branch is true, in the vector of samples at `index`.
#[inline(always)]
fn holds<S: Simd>(simd: S, condition: Condition, [a, b]: [BlockView; 2], index: usize) -> Mask<S> {
    let (a, b) = (a.load(simd, index), b.load(simd, index));
    match condition {
        Condition::NotZero(_) => a.simd_ne(0.0),
        Condition::NotOne(_) => a.simd_ne(1.0),
        Condition::Less(..) => a.simd_lt(b),
        Condition::NotLess(..) => a.simd_ge(b),
    }
}

/// Whether the condition of a branch is true for at least one sample.
#[inline(always)]
pub fn holds_anywhere<S: Simd>(
    simd: S,
    condition: Condition,
    tested: [BlockView; 2],
    vectors: usize,
) -> bool {
    for index in 0..vectors {
        if holds(simd, condition, tested, index).any_true() {
            return true;
        }
    }
    false
}

/// Counts the samples for which a condition is true, and sets their bits in `lines`. It stops once there are more than `most`.
#[inline(always)]
pub fn count_holding<S: Simd>(
    simd: S,
    condition: Condition,
    tested: [BlockView; 2],
    lines: &mut [u16],
    most: usize,
) -> usize {
    let (parts, mut count) = (WIDTH / F::<S>::LEN, 0);
    for (line, bits) in lines.iter_mut().enumerate() {
        for part in 0..parts {
            *bits |= (holds(simd, condition, tested, line * parts + part).to_bitmask() as u16)
                << (part * F::<S>::LEN);
        }
        count += bits.count_ones() as usize;
        if count > most {
            break;
        }
    }
    count
}

/// Decodes an sRGB value. From 0 to 1 the power comes from a polynomial, with a relative error below 10⁻⁶.
#[inline(always)]
fn srgb_to_linear<S: Simd>(encoded: F<S>) -> F<S> {
    /// The minimax fit of (1 + u)^2.4 from u = −0.7 to 0, split into its even and its odd powers.
    const POWER: [[f32; 4]; 2] = [
        [1.0, 1.680_400_4, -0.016_686_33, 0.044_908_643],
        [2.400_014_9, 0.227_759_36, 0.050_909_53, 0.028_935_283],
    ];
    // A base below 0.3 is divided by 0.3 to bring it into that range, and its power is multiplied by 0.3^2.4.
    let (simd, is_dark) = (encoded.token(), encoded.simd_lt(0.2615));
    let u = is_dark.select(encoded - 0.2615, encoded - 1.0)
        * is_dark.select(splat(simd, 1.0 / (0.3 * 1.055)), splat(simd, 1.0 / 1.055));
    let power = u.fma(polynomial(u * u, POWER[1]), polynomial(u * u, POWER[0]));
    let mut curved = is_dark.select(power * 0.055_602_077, power);
    if encoded.simd_gt(1.0).any_true() {
        let bright = exp2::<S>(log2::<S>((encoded.max(1.0).min(3e7) + 0.055) / 1.055) * 2.4);
        curved = encoded.simd_gt(1.0).select(bright, curved);
    }
    encoded.simd_le(0.04045).select(encoded * (1.0 / 12.92), curved)
}

/// Computes one primitive. It is not inlined, so that blocks and single samples share one copy of the code.
#[inline(never)]
pub fn run<S: Simd>(
    simd: S,
    primitive: Primitive,
    operands: [BlockView; 2],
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
    operands: [BlockView; 2],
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
    match primitive {
        Primitive::Remoteness => each!(a: 0 => a.abs()),
        Primitive::Round => each!(a: 0 => a.round_ties_even()),
        Primitive::Exp2 => each!(a: 0 => exp2::<S>(a)),
        Primitive::Log2 => each!(a: 0 => log2::<S>(a)),
        Primitive::SinTurns => each!(a: 0 => a.sin_turns()),
        Primitive::DeviceSin => each!(a: 0 => F::<S>::from_fn(simd, |lane| a[lane].sin())),
        Primitive::SrgbToLinear => each!(a: 0 => srgb_to_linear::<S>(a)),
        Primitive::LinearToSrgb => each!(a: 0 => {
            let curved = exp2::<S>(log2::<S>(a.max(0.003)) * (1.0 / 2.4)).fma(1.055, -0.055);
            a.simd_le(0.003_130_8).select(a * 12.92, curved)
        }),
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
        _ => unreachable!("the other primitives fit a formula"),
    }
}
