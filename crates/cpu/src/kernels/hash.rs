//! Hashes lattice points, and turns hashes into random values, positions and gradients.
//!
//! It mirrors `hash.wgsl`, `lattice_open.wgsl`, `lattice_wrapped.wgsl`, `gradient.wgsl` and the points of
//! `scatter.wgsl`, all in `shaders/`.
//!
//! A hash takes two stages. First each coordinate is multiplied by its own constant, the seed is added to each, and
//! their xor is the point's *key*. Then [`mix_bits`] scrambles the key. Neighbouring points can share much of the first
//! stage.

use fearless_simd::prelude::*;
use noiseloom_ir as ir;

use crate::simd::{F, Fma, I, U, polynomial, splat};

/// An odd constant for each axis.
const MULTIPLIERS: [u32; 4] = [0x8da6_b343, 0xd816_3841, 0xcb1a_b31f, 0x6c8e_9cf5];

/// Scrambles 32 bits, with two rounds of xor-shift and multiplication.
#[inline(always)]
pub fn mix_bits<S: Simd>(bits: U<S>) -> U<S> {
    let once = (bits ^ (bits >> 16)) * 0x21f0_aaad;
    let twice = (once ^ (once >> 15)) * 0x735a_2d97;
    twice ^ (twice >> 15)
}

/// Derives 32 more random bits from a hash. The added constant keeps 0 from mapping to 0.
#[inline(always)]
fn more_bits<S: Simd>(bits: U<S>) -> U<S> {
    mix_bits::<S>(bits + 0x9e37_79b9)
}

#[inline(always)]
pub fn mix_seeds<S: Simd>(first: U<S>, second: U<S>) -> U<S> {
    mix_bits::<S>(more_bits::<S>(first) ^ second)
}

/// The periods of a lattice that tiles or loops. This is an [`ir::Wrap`], which describes the fields, prepared for
/// wrapping integer cell coordinates.
#[derive(Clone, Copy, Debug)]
pub struct WrapPeriods {
    periods: [[i32; 2]; 2],
    duals: [[f32; 2]; 2],
    offsets: [f32; 2],
    layers: i32,
    /// The reciprocal of `layers`, or 1 if z does not wrap.
    periods_per_layer: f32,
    /// What is added to z before it is divided by its period: the z of the origin's cell, plus 0.5 so that rounding
    /// cannot push the quotient below a whole number.
    depth_offset: f32,
    /// Within this many cells of 0, a cell is at most 1,000 periods away.
    nearby: f32,
}

impl WrapPeriods {
    pub fn new(ir::Wrap { periods, duals, offsets, layers }: ir::Wrap<f32>) -> Self {
        let periods = periods.map(|period| period.map(|cells| cells as i32));
        Self {
            periods,
            duals,
            offsets,
            layers: layers as i32,
            periods_per_layer: 1.0 / layers.max(1.0),
            depth_offset: 0.5,
            nearby: 1e3 / duals.as_flattened().iter().fold(1e-3, |sum, part| sum + part.abs()),
        }
    }

    /// Adjusts the wrapping for cell coordinates that are relative to `origin`.
    ///
    /// Whole periods are subtracted from `origin`, which changes no hash and keeps the numbers small enough for an
    /// `f32`. The fraction of a period that remains is added to the offsets.
    fn count_from(&mut self, origin: &mut [i128; 4]) {
        let ([[ax, ay], [bx, by]], [x, y, ..]) = (self.periods.map(|period| period.map(i128::from)), *origin);
        let area = ax * by - ay * bx;
        // How many times each period fits in the origin, as a numerator and a denominator. The area is 0 if either
        // period is missing, and the origin is then projected onto the other period.
        let counts = match area {
            0 => [(ax * x + ay * y, ax * ax + ay * ay), (bx * x + by * y, bx * bx + by * by)],
            _ => [(by * x - bx * y, area), (ax * y - ay * x, area)],
        };
        for (edge, (count, per)) in counts.into_iter().enumerate().filter(|(_, (_, per))| *per != 0) {
            self.offsets[edge] += (count % per) as f32 / per as f32;
            (0..2).for_each(|axis| origin[axis] -= count / per * i128::from(self.periods[edge][axis]));
        }
        if self.layers > 0 {
            origin[2] %= i128::from(self.layers);
            self.depth_offset += origin[2] as f32;
        }
    }

    /// Subtracts whole periods from `cell`, so that cells which are whole periods apart become equal.
    #[inline(always)]
    fn apply<S: Simd, const D: usize>(&self, cell: &mut [I<S>; D]) {
        let x: F<S> = cell[0].to_float();
        let y: F<S> = if D > 1 { cell[1].to_float() } else { splat(x.token(), 0.0) };
        for edge in 0..2 {
            let count: I<S> =
                (x * self.duals[edge][0] + y * self.duals[edge][1] + self.offsets[edge]).floor().to_int();
            for axis in 0..D.min(2) {
                cell[axis] -= count * self.periods[edge][axis];
            }
        }
        if D > 2 {
            cell[2] = self.depth::<S>(cell[2]);
        }
    }

    /// Wraps x and y of `cell`, if all cells up to `reach` away move by the same periods. That holds unless the seam of the
    /// tile runs between them, and saves wrapping each of them.
    #[inline(always)]
    fn apply_around<S: Simd>(&self, mut cell: [I<S>; 2], reach: f32) -> Option<[I<S>; 2]> {
        let [x, y]: [F<S>; 2] = [cell[0].to_float(), cell[1].to_float()];
        let mut is_clear = x.abs().max(y.abs()).simd_lt(self.nearby);
        for edge in 0..2 {
            let [across, down] = self.duals[edge];
            let turns = x * across + y * down + self.offsets[edge];
            let count = turns.floor();
            // The 0.002 is more than the rounding of `turns` in a nearby cell.
            let span = across.abs() + down.abs();
            let room = if span == 0.0 { 1.0 } else { 0.498 - reach * span };
            is_clear &= (turns - count - 0.5).abs().simd_lt(room);
            for axis in 0..2 {
                cell[axis] -= count.to_int::<I<S>>() * self.periods[edge][axis];
            }
        }
        is_clear.all_true().then_some(cell)
    }

    /// Wraps a z coordinate.
    #[inline(always)]
    fn depth<S: Simd>(&self, layer: I<S>) -> I<S> {
        layer
            - ((layer.to_float::<F<S>>() + self.depth_offset) * self.periods_per_layer)
                .floor()
                .to_int::<I<S>>()
                * self.layers
    }
}

/// Everything that the hash of a lattice point depends on, apart from its coordinates.
#[derive(Clone, Copy, Debug)]
pub struct LatticeHash {
    /// For each axis, the seed plus what the origin's cell contributes to the key along that axis.
    pub seeds: [u32; 4],
    /// `None` if the lattice does not repeat.
    pub wrap: Option<WrapPeriods>,
}

impl LatticeHash {
    /// Returns the same lattice, for cell coordinates that are relative to the cell `origin`.
    ///
    /// The key of an axis is linear in its coordinate, so the origin can be folded into the seed. Only its low 32 bits
    /// matter, because hashes repeat every 2³² cells.
    pub fn counted_from(mut self, mut origin: [i128; 4]) -> Self {
        self.wrap.iter_mut().for_each(|wrap| wrap.count_from(&mut origin));
        for axis in 0..4 {
            self.seeds[axis] =
                (origin[axis] as u32).wrapping_mul(MULTIPLIERS[axis]).wrapping_add(self.seeds[axis]);
        }
        self
    }

    #[inline(always)]
    pub fn hasher<S: Simd>(&self, simd: S) -> Hasher<'_, S> {
        let mut seeds = [U::<S>::splat(simd, 0); 4];
        for axis in 0..4 {
            seeds[axis] = U::<S>::splat(simd, self.seeds[axis]);
        }
        Hasher { seeds, wrap: self.wrap.as_ref() }
    }
}

/// Hashes a lattice point in each lane. The lanes may have different seeds, but they share their periods.
#[derive(Clone, Copy)]
pub struct Hasher<'a, S: Simd> {
    pub seeds: [U<S>; 4],
    pub wrap: Option<&'a WrapPeriods>,
}

impl<S: Simd> Hasher<'_, S> {
    /// Returns the hash of a lattice point, with the seed and the wrapping applied.
    #[inline(always)]
    pub fn bits<const D: usize>(&self, cell: [I<S>; D]) -> U<S> {
        mix_bits::<S>(self.key(cell))
    }

    /// Returns what one axis contributes to a point's key. If the lattice wraps, this is not valid for x or y, because
    /// those two are wrapped together.
    #[inline(always)]
    pub fn axis_key(&self, axis: usize, mut cell: I<S>) -> U<S> {
        if let (2, Some(wrap)) = (axis, self.wrap) {
            cell = wrap.depth::<S>(cell);
        }
        cell.cast_unsigned() * MULTIPLIERS[axis] + self.seeds[axis]
    }

    /// Returns a hasher that does not wrap and a cell, whose neighbours up to `reach` away in x and y have the same keys as
    /// those of `home`. Returns `None` if there is no such cell.
    #[inline(always)]
    pub fn unwrapped(self, home: [I<S>; 2], reach: f32) -> Option<(Self, [I<S>; 2])> {
        let home = if let Some(wrap) = self.wrap { wrap.apply_around::<S>(home, reach)? } else { home };
        Some((Self { wrap: None, ..self }, home))
    }

    /// Returns what x and y contribute to the keys of a cell's corners (0, 0), (1, 0), (0, 1) and (1, 1). In 1D, only
    /// the first two are meaningful.
    #[inline(always)]
    pub fn square_keys<const D: usize>(&self, home: [I<S>; D]) -> [U<S>; 4] {
        let mut keys = [self.seeds[0]; 4];
        let open = match D {
            1 => self.wrap.is_none().then_some((*self, [home[0]; 2])),
            _ => self.unwrapped([home[0], home[1 % D]], 1.0),
        };
        let Some((open, [x, y])) = open else {
            for corner in 0..2 * D.min(2) {
                let x = home[0] + (corner % 2) as i32;
                keys[corner] = if const { D == 1 } {
                    self.key([x])
                } else {
                    self.key([x, home[1 % D] + (corner / 2) as i32])
                };
            }
            return keys;
        };
        let (x, y) = (open.axis_key(0, x), open.axis_key(1, y));
        let (next_x, next_y) = (x + MULTIPLIERS[0], y + MULTIPLIERS[1]);
        if const { D == 1 } { [x, next_x, x, x] } else { [x ^ y, next_x ^ y, x ^ next_y, next_x ^ next_y] }
    }

    /// Returns the keys of a cell's corners. Bit `n` of a corner's index is its offset along axis `n`.
    #[inline(always)]
    pub fn corner_keys<const D: usize>(&self, home: [I<S>; D]) -> [U<S>; 16] {
        let mut keys = [self.seeds[0]; 16];
        keys[..4].copy_from_slice(&self.square_keys(home));
        for axis in 2..D {
            let [near, far] = [self.axis_key(axis, home[axis]), self.axis_key(axis, home[axis] + 1)];
            for corner in 0..1 << axis {
                keys[corner + (1 << axis)] = keys[corner] ^ far;
                keys[corner] ^= near;
            }
        }
        keys
    }

    /// Returns the key of a lattice point, which is its hash before [`mix_bits`].
    #[inline(always)]
    pub fn key<const D: usize>(&self, mut cell: [I<S>; D]) -> U<S> {
        if let Some(wrap) = self.wrap {
            wrap.apply::<S, D>(&mut cell);
        }
        let mut bits = cell[0].cast_unsigned() * MULTIPLIERS[0] + self.seeds[0];
        for axis in 1..D {
            bits ^= cell[axis].cast_unsigned() * MULTIPLIERS[axis] + self.seeds[axis];
        }
        bits
    }
}

/// Converts coordinates that are already whole numbers from floats to integers.
#[inline(always)]
pub fn whole<S: Simd, const D: usize>(cell: [F<S>; D]) -> [I<S>; D] {
    let mut whole = [cell[0].to_int(); D];
    for axis in 1..D {
        whole[axis] = cell[axis].to_int();
    }
    whole
}

/// Turns a hash into a number from 0 up to 1. It uses the top 24 bits, which a float holds exactly.
#[inline(always)]
pub fn unit_value<S: Simd>(bits: U<S>) -> F<S> {
    (bits >> 8).cast_signed().to_float::<F<S>>() * (1.0 / 16_777_216.0)
}

/// Turns a hash into a point in the unit cube, with 16 random bits for each axis.
#[inline(always)]
pub fn unit_point<S: Simd, const D: usize>(bits: U<S>) -> [F<S>; D] {
    jittered_point::<S, D>(bits, splat(bits.token(), 1.0))
}

/// Turns a hash into a point that is within `jitter` / 2 of the centre of the unit cube along each axis.
#[inline(always)]
pub fn jittered_point<S: Simd, const D: usize>(bits: U<S>, jitter: F<S>) -> [F<S>; D] {
    let (step, first) = (jitter * (1.0 / 65_536.0), jitter.fma(0.5 / 65_536.0 - 0.5, 0.5));
    let words = [bits, if const { D > 2 } { more_bits::<S>(bits) } else { bits }];
    let mut point = [splat(bits.token(), 0.0); D];
    for axis in 0..D {
        let half = if axis % 2 == 0 { words[axis / 2] >> 16 } else { words[axis / 2] & 0xffff };
        point[axis] = half.cast_signed().to_float::<F<S>>().fma(step, first);
    }
    point
}

/// Turns a hash into a number from −1 to 1.
#[inline(always)]
fn signed_unit<S: Simd>(bits: U<S>) -> F<S> {
    bits.cast_signed().to_float::<F<S>>() * (1.0 / 2_147_483_648.0)
}

/// Returns 2 to the power `exponent`.
const fn power(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// The factor by which a [`gradient`] is longer than the same gradient in the shaders. Divide the noise by it.
///
/// The gradients use hash bits as large integers, which saves the multiplications that would scale them to ±1. The
/// factor is a power of two, so it does not change how anything rounds.
pub const fn gradient_length(dims: usize) -> f32 {
    power([0, 69, 100, 100][dims - 1]) as f32
}

/// Turns a hash into a point on a circle of radius 2⁶⁹. The top bits choose an angle in a half circle, and the lowest
/// bit chooses the half. The polynomials approximate the cosine and the sine.
#[inline(always)]
fn circle<S: Simd>(bits: U<S>) -> [F<S>; 2] {
    const fn term(coefficient: f32, order: i32) -> f32 {
        (coefficient as f64 * power(69 - 31 * order)) as f32
    }
    let t: F<S> = bits.cast_signed().to_float();
    let x = polynomial(
        t * t,
        const { [term(0.999_893_3, 0), term(-1.233_361_2, 2), term(0.252_555_6, 4), term(-0.019_094_4, 6)] },
    );
    let y = t * polynomial(t * t, const { [term(1.570_163, 1), term(-0.642_049, 3), term(0.071_853_7, 5)] });
    [F::<S>::from_bits(x.to_bits() ^ (bits << 31)), y]
}

/// Turns a hash into a vector of length [`gradient_length`] in a random direction, or in 1D into a slope from −1 to 1.
/// Only the first `D` components are meaningful.
#[inline(always)]
pub fn gradient<S: Simd, const D: usize>(bits: U<S>) -> [F<S>; 4] {
    let ([x, y], middle) = (circle::<S>(bits), (bits << 15).cast_signed().to_float::<F<S>>());
    match D {
        1 => [signed_unit::<S>(bits); 4],
        2 => [x, y, x, x],
        3 => {
            let radius = (-middle).fma(middle, power(62) as f32).sqrt();
            [x * radius, y * radius, middle * power(69) as f32, x]
        }
        _ => {
            let (first, second) = (
                middle.fma(power(30) as f32, power(61) as f32).sqrt(),
                middle.fma(-power(30) as f32, power(61) as f32).sqrt(),
            );
            let [z, w] = circle::<S>(more_bits::<S>(bits));
            [x * first, y * first, z * second, w * second]
        }
    }
}
