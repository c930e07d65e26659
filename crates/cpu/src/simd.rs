//! Short names for SIMD vectors of the processor's native width, and the vector functions that `fearless_simd` lacks.
//!
//! Each lane of a vector holds one sample. A value of type `S` is a token, which proves that the processor has that
//! instruction set. Code needs a token to create a vector, and can get one from any vector with `.token()`.

use fearless_simd::Level;
use fearless_simd::prelude::*;

/// A vector of `f32`. It has `F::<S>::LEN` lanes: 4, 8 or 16, depending on the instruction set.
pub type F<S> = <S as Simd>::f32s;
/// A vector of `i32`, with as many lanes as [`F`].
pub type I<S> = <S as Simd>::i32s;
/// A vector of `u32`, with as many lanes as [`F`].
pub type U<S> = <S as Simd>::u32s;
/// A boolean for each lane.
pub type Mask<S> = <S as Simd>::mask32s;

/// Multiplies and adds. Kernels use this and not `mul_add`, so that [`deterministic_level`] holds.
pub trait Fma<S: Simd>: SimdFloat<S, Element = f32> {
    /// `self` × `factor` + `term`. It is rounded once, except on SSE4.2 and in WebAssembly, where that would be slow.
    #[inline(always)]
    fn fma(self, factor: impl SimdInto<Self, S>, term: impl SimdInto<Self, S>) -> Self {
        if emulates_fma(self.token().level()) {
            self.mul_add_precise(factor, term)
        } else {
            self.mul_add(factor, term)
        }
    }

    /// `self` × `factor` − `term`, rounded in the same way.
    #[inline(always)]
    fn fms(self, factor: impl SimdInto<Self, S>, term: Self) -> Self {
        self.fma(factor, -term)
    }
}

impl<S: Simd, V: SimdFloat<S, Element = f32>> Fma<S> for V {}

/// Whether a level lacks fused multiply-add, and pays for its exact result. Those are the levels that serve only as a
/// [`deterministic_level`], so no other needs a second copy of the kernels.
#[inline(always)]
fn emulates_fma(level: Level) -> bool {
    #[cfg(target_arch = "x86_64")]
    return level.as_sse4_2().is_none();
    #[cfg(not(target_arch = "x86_64"))]
    return cfg!(feature = "deterministic-wasm") && level.is_fallback();
}

/// Returns the fastest level up to `best` that rounds each multiply-add once. All such levels give the same bits.
pub fn deterministic_level(best: Level) -> Option<Level> {
    #[cfg(target_arch = "x86_64")]
    // A build that requires SSE4.2 has no code for SSE2.
    let level = (best.as_avx2().map(|_| best))
        .or(best.as_sse2().map(Simd::level).filter(|_| !cfg!(target_feature = "sse4.2")));
    #[cfg(not(target_arch = "x86_64"))]
    let level = cfg!(target_arch = "aarch64").then_some(best);
    #[cfg(all(feature = "deterministic-wasm", not(target_arch = "x86_64")))]
    let level = level.or(Some(Level::fallback()));
    level
}

/// What a kernel returns for one vector of samples.
#[derive(Clone, Copy)]
pub struct Sloped<S: Simd, const D: usize> {
    pub value: F<S>,
    /// For a smooth noise, the slope of `value` along each axis, per cell. For a cell search, the vector from the
    /// sample to the feature point. It is only meaningful if the kernel call is sloped.
    pub along: [F<S>; D],
}

impl<S: Simd, const D: usize> Sloped<S, D> {
    /// Maps a noise that is centred on 0 to 0.5 + `gain` × value, and scales its slopes to match.
    #[inline(always)]
    pub fn about_half<const IS_SLOPED: bool>(mut self, gain: f32) -> Self {
        if IS_SLOPED {
            for axis in 0..D {
                self.along[axis] *= gain;
            }
        }
        Self { value: self.value.fma(gain, 0.5), ..self }
    }
}

/// The indices of the bits that are set in a mask of lanes, from the lowest up.
pub struct SetBits(pub u64);

impl Iterator for SetBits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lowest = std::num::NonZero::new(self.0)?.trailing_zeros();
        self.0 &= self.0 - 1;
        Some(lowest as usize)
    }
}

/// The lesser of two numbers that are not NaN. It is faster than `f32::min`, which must test for that.
#[inline(always)]
pub fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Returns a vector with `number` in every lane.
#[inline(always)]
pub fn splat<S: Simd>(simd: S, number: f32) -> F<S> {
    F::<S>::splat(simd, number)
}

/// Evaluates a polynomial by Horner's rule. The coefficient of the lowest power comes first.
#[inline(always)]
pub fn polynomial<S: Simd, V: SimdFloat<S, Element = f32>, const N: usize>(
    x: V,
    coefficients: [f32; N],
) -> V {
    let mut sum = V::splat(x.token(), coefficients[N - 1]);
    for power in (0..N - 1).rev() {
        sum = sum.fma(x, coefficients[power]);
    }
    sum
}

#[inline(always)]
pub fn mix<S: Simd>(a: F<S>, b: F<S>, amount: F<S>) -> F<S> {
    (b - a).fma(amount, a)
}

/// The dot product of `b` and the first `D` components of `a`.
#[inline(always)]
pub fn dot<S: Simd, const D: usize>(a: &[F<S>], b: [F<S>; D]) -> F<S> {
    let mut sum = a[0] * b[0];
    for axis in 1..D {
        sum = a[axis].fma(b[axis], sum);
    }
    sum
}

/// The sine of an angle in turns, where 1 is a full circle. It mirrors `sin_turns` in `shaders/arithmetic.wgsl`.
#[inline(always)]
pub fn sin_turns<S: Simd, V: SimdFloat<S, Element = f32>>(turns: V) -> V {
    let half = turns - turns.round_ties_even();
    let t = half.min(-half + 0.5).max(-half - 0.5);
    t * polynomial(t * t, [std::f32::consts::TAU, -41.341_656, 81.601_006, -76.549_78, 39.536_705])
}

/// 2 to the power `x`, for `x` from −126 to 127.
///
/// The nearest integer to `x` becomes a float's exponent. A Taylor series covers the remainder, which is within ±0.5.
#[inline(always)]
pub fn exp2<S: Simd>(x: F<S>) -> F<S> {
    const TERMS: [f32; 8] = [
        1.0,
        std::f32::consts::LN_2,
        0.240_226_5,
        0.055_504_11,
        0.009_618_129,
        0.001_333_355_8,
        0.000_154_035_3,
        0.000_015_252_734,
    ];
    let whole = x.round_ties_even();
    let power = F::<S>::from_bits((whole.to_int::<I<S>>() + 127).cast_unsigned() << 23);
    polynomial(x - whole, TERMS) * power
}

/// The base-2 logarithm of `x`, which must be positive and not subnormal.
///
/// `x` is split into an exponent and a mantissa from √½ to √2, whose logarithm comes from the series of atanh.
#[inline(always)]
pub fn log2<S: Simd>(x: F<S>) -> F<S> {
    let exponent = (x.to_bits() - std::f32::consts::FRAC_1_SQRT_2.to_bits()).cast_signed() >> 23;
    let mantissa = F::<S>::from_bits(x.to_bits() - (exponent << 23).cast_unsigned());
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    let series = polynomial(t * t, [2.885_39, 0.961_796_7, 0.577_078, 0.412_198_57, 0.320_598_9]);
    t.fma(series, exponent.to_float::<F<S>>())
}

/// Looks up each lane's index in a table that is the lanes of one or two vectors. Only the low bits of an index count.
///
/// Returns `None` if the instruction set has no fast instruction for this.
#[inline(always)]
pub fn permute<S: Simd>(simd: S, table: &[F<S>], indices: U<S>) -> Option<F<S>> {
    #[cfg(target_arch = "x86_64")]
    {
        use fearless_simd::{f32x8, f32x16, u32x8, u32x16};
        let (low, high) = (table[0].as_slice(), table[table.len() - 1].as_slice());
        if let Some(wide) = simd.level().as_avx512() {
            let (low, high) = (f32x16::from_slice(wide, low).into(), f32x16::from_slice(wide, high).into());
            let indices = u32x16::from_slice(wide, indices.as_slice()).into();
            let picked = x86::permute_16(wide, low, (table.len() > 1).then_some(high), indices);
            return Some(F::<S>::from_slice(simd, f32x16::simd_from(wide, picked).as_slice()));
        }
        if let Some(wide) = simd.level().as_avx2() {
            let (low, high) = (f32x8::from_slice(wide, low).into(), f32x8::from_slice(wide, high).into());
            let indices = u32x8::from_slice(wide, indices.as_slice()).into();
            let picked = x86::permute_8(wide, low, (table.len() > 1).then_some(high), indices);
            return Some(F::<S>::from_slice(simd, f32x8::simd_from(wide, picked).as_slice()));
        }
    }
    let _ = (simd, table, indices);
    None
}

/// Clamps to ±`limit`, which must not be negative. AVX-512 does that in one instruction.
#[inline(always)]
pub fn limited<S: Simd, V: SimdFloat<S, Element = f32>>(value: V, limit: V) -> V {
    #[cfg(target_arch = "x86_64")]
    if let Some(wide) = value.token().level().as_avx512().filter(|_| V::LEN == 16) {
        let [number, limit] =
            [value, limit].map(|it| fearless_simd::f32x16::from_slice(wide, it.as_slice()).into());
        return V::from_slice(
            value.token(),
            fearless_simd::f32x16::simd_from(wide, x86::limited(wide, number, limit)).as_slice(),
        );
    }
    value.max(-limit).min(limit)
}

/// Loads four consecutive numbers for each lane, starting at the low 16 bits of that lane's index. Returns them as
/// [`transposed`] does. `numbers` is long enough for any such index, so the loads need no bounds check.
#[inline(always)]
pub fn gather<S: Simd>(simd: S, numbers: &[f32; 1 << 16 | 4], indices: &[u32]) -> [F<S>; 4] {
    transposed(simd, |lane| numbers[usize::from(indices[lane] as u16)..].first_chunk().unwrap_or(&[0.0; 4]))
}

/// Takes four numbers for each lane from the callback `four`. Returns a vector of each lane's first number, a vector of
/// each lane's second number, and so on.
#[inline(always)]
pub fn transposed<'a, S: Simd>(simd: S, four: impl Fn(usize) -> &'a [f32; 4]) -> [F<S>; 4] {
    let mut channels = [splat(simd, 0.0); 4];
    #[cfg(target_arch = "x86_64")]
    if let Some(wide) = simd.level().as_avx512() {
        let row = |at: usize| x86::join_16(wide, [four(at), four(at + 4), four(at + 8), four(at + 12)]);
        let rows = x86::transpose_16(wide, [row(0), row(1), row(2), row(3)]);
        for channel in 0..4 {
            channels[channel] =
                F::<S>::from_slice(simd, fearless_simd::f32x16::simd_from(wide, rows[channel]).as_slice());
        }
        return channels;
    } else if let Some(wide) = simd.level().as_avx2() {
        let rows =
            x86::transpose(wide, [four(0), four(1), four(2), four(3)], [four(4), four(5), four(6), four(7)]);
        for channel in 0..4 {
            channels[channel] =
                F::<S>::from_slice(simd, fearless_simd::f32x8::simd_from(wide, rows[channel]).as_slice());
        }
        return channels;
    }
    for lane in 0..4 {
        channels[lane] = F::<S>::from_slice(simd, four(lane));
    }
    interleaved(channels)
}

/// Interleaves four vectors, so that their lanes come in the order a0 b0 c0 d0 a1 b1 c1 d1, and so on.
#[inline(always)]
pub fn interleaved<S: Simd, V: SimdFloat<S>>([a, b, c, d]: [V; 4]) -> [V; 4] {
    let ((ac_low, ac_high), (bd_low, bd_high)) = (a.interleave(c), b.interleave(d));
    let ((first, second), (third, fourth)) = (ac_low.interleave(bd_low), ac_high.interleave(bd_high));
    [first, second, third, fourth]
}

/// Prefetches an address into the second-level cache, on x86-64 only. The address need not be valid.
#[inline(always)]
pub fn prefetch<S: Simd>(simd: S, number: *const f32) {
    #[cfg(target_arch = "x86_64")]
    if let Some(token) = simd.level().as_sse2() {
        x86::prefetch(token, number);
    }
    let _ = (simd, number);
}

/// The x86 intrinsics behind the functions above.
#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn transpose(_token: Avx2, low: [&[f32; 4]; 4], high: [&[f32; 4]; 4]) -> [__m256; 4] {
            let mut rows = [_mm256_setzero_ps(); 4];
            for row in 0..4 {
                rows[row] = _mm256_set_m128(bytemuck::cast(*high[row]), bytemuck::cast(*low[row]));
            }
            let (near_low, near_high) =
                (_mm256_unpacklo_ps(rows[0], rows[1]), _mm256_unpackhi_ps(rows[0], rows[1]));
            let (far_low, far_high) =
                (_mm256_unpacklo_ps(rows[2], rows[3]), _mm256_unpackhi_ps(rows[2], rows[3]));
            [
                _mm256_shuffle_ps::<0x44>(near_low, far_low),
                _mm256_shuffle_ps::<0xee>(near_low, far_low),
                _mm256_shuffle_ps::<0x44>(near_high, far_high),
                _mm256_shuffle_ps::<0xee>(near_high, far_high),
            ]
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn join_16(_token: Avx512, quarters: [&[f32; 4]; 4]) -> __m512 {
            let first = _mm512_broadcast_f32x4(bytemuck::cast(*quarters[0]));
            let second = _mm512_mask_broadcast_f32x4(first, 0x00f0, bytemuck::cast(*quarters[1]));
            let third = _mm512_mask_broadcast_f32x4(second, 0x0f00, bytemuck::cast(*quarters[2]));
            _mm512_mask_broadcast_f32x4(third, 0xf000, bytemuck::cast(*quarters[3]))
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn transpose_16(_token: Avx512, rows: [__m512; 4]) -> [__m512; 4] {
            let (near_low, near_high) =
                (_mm512_unpacklo_ps(rows[0], rows[1]), _mm512_unpackhi_ps(rows[0], rows[1]));
            let (far_low, far_high) =
                (_mm512_unpacklo_ps(rows[2], rows[3]), _mm512_unpackhi_ps(rows[2], rows[3]));
            [
                _mm512_shuffle_ps::<0x44>(near_low, far_low),
                _mm512_shuffle_ps::<0xee>(near_low, far_low),
                _mm512_shuffle_ps::<0x44>(near_high, far_high),
                _mm512_shuffle_ps::<0xee>(near_high, far_high),
            ]
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn limited(_token: Avx512, value: __m512, limit: __m512) -> __m512 {
            // These bits ask for the lesser magnitude, with the sign of the first operand.
            _mm512_range_ps::<0b0010>(value, limit)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn prefetch(_token: Sse2, number: *const f32) {
            _mm_prefetch::<_MM_HINT_T1>(number.cast());
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn permute_16(_token: Avx512, low: __m512, high: Option<__m512>, indices: __m512i) -> __m512 {
            let Some(high) = high else { return _mm512_permutexvar_ps(indices, low) };
            _mm512_permutex2var_ps(low, indices, high)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn permute_8(_token: Avx2, low: __m256, high: Option<__m256>, indices: __m256i) -> __m256 {
            let from_low = _mm256_permutevar8x32_ps(low, indices);
            let Some(high) = high else { return from_low };
            let is_high = _mm256_castsi256_ps(_mm256_slli_epi32::<28>(indices));
            _mm256_blendv_ps(from_low, _mm256_permutevar8x32_ps(high, indices), is_high)
        }
    );
}

/// Lists the instruction sets that this processor supports, with their names. The fastest comes first.
pub fn instruction_sets() -> Vec<(&'static str, Level)> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let levels = [
        ("AVX-512", best.as_avx512().map(Simd::level)),
        ("AVX2", best.as_avx2().map(Simd::level)),
        ("SSE4.2", best.as_sse4_2().map(Simd::level)),
        ("SSE2", best.as_sse2().map(Simd::level)),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let levels = [("native", Some(fearless_simd::dispatch!(best, simd => simd.level())))];
    levels.into_iter().filter_map(|(name, level)| Some((name, level?))).collect()
}

/// Returns the fastest instruction set that rounds a product before it adds to it. WebAssembly and every x86 processor
/// with SSE4.2 then give the same bits. ARM has no such set.
pub fn unfused_level() -> Level {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let best = best.as_sse4_2().map_or(best, Simd::level);
    best
}
