//! Gabor noise: a sum of short plane waves, two in each cell. It mirrors `shaders/gabor.wgsl`.
//!
//! A wave fades out one cell from its centre, so a sample sums the waves of its own cell and of all adjacent cells. Where a
//! block covers few cells, their waves are computed once, and each few vectors of samples go through those near them.
//! This kernel is the example to copy for a kernel that runs its own loop.

use fearless_simd::prelude::*;

use super::hash::{mix_bits, unit_point, whole};
use super::input::{KernelInput, box_cells, next_offset};
use super::scratch::Scratch;
use crate::layout::block::Outputs;
use crate::simd::{F, Fma, SetBits, Sloped, U, dot, sin_turns, splat};

/// The number of vectors that go through the table together.
const BATCH: usize = 4;
/// The most waves in a table.
const CAPACITY: usize = 1024;

/// For each wave of a table: its cell, its place, its heading and its phase.
pub type Waves = Vec<[f32; CAPACITY]>;

/// What a wave's hash chooses.
#[derive(Clone, Copy)]
struct Wave<T> {
    /// Its centre within its cell.
    place: [T; 3],
    heading: [T; 2],
    phase: T,
}

/// The hashes of the two waves of a cell.
#[inline(always)]
fn both<S: Simd>(bits: U<S>) -> [U<S>; 2] {
    [bits, mix_bits::<S>(bits + 1)]
}

#[inline(always)]
fn wave_of<S: Simd, const D: usize>(bits: U<S>, [_, direction, spread]: [F<S>; 3]) -> Wave<F<S>> {
    let (place, [turn, phase]) = (unit_point::<S, D>(bits), unit_point::<S, 2>(mix_bits::<S>(!bits)));
    let angle = (turn - 0.5).fma(spread, direction);
    Wave {
        place: [place[0], place[1 % D], place[2 % D]],
        heading: [sin_turns(angle + 0.25), sin_turns(angle)],
        phase,
    }
}

/// Returns the vector from the sample to a wave's centre, and the wave's window there. `away` is the vector to the lowest
/// corner of the wave's cell.
#[inline(always)]
fn reach<S: Simd, const D: usize>(mut away: [F<S>; D], place: &[F<S>]) -> ([F<S>; D], F<S>) {
    for axis in 0..D {
        away[axis] += place[axis];
    }
    (away, (-dot::<S, D>(&away, away) + 1.0).max(0.0))
}

/// Adds one wave to `sum`, with its slopes if `is_sloped`.
#[inline(always)]
fn add<S: Simd, const D: usize>(
    sum: &mut Sloped<S, D>,
    (away, window): ([F<S>; D], F<S>),
    Wave { heading, phase, .. }: Wave<F<S>>,
    (frequency, is_sloped): (F<S>, bool),
) {
    let phase = (away[0] * heading[0] + away[1 % D] * heading[1]).fma(frequency, phase);
    let sine = sin_turns(phase);
    if is_sloped {
        let swing =
            window * frequency * sin_turns(phase - phase.round_ties_even() + 0.25) * std::f32::consts::TAU;
        for axis in 0..D {
            let fading = sine * away[axis] * 6.0;
            sum.along[axis] +=
                window * window * if axis < 2 { fading - swing * heading[axis] } else { fading };
        }
    }
    sum.value += window * window * window * sine;
}

/// The waves of a box of cells, with x changing fastest.
struct Table<'a, const D: usize> {
    parts: &'a [[f32; CAPACITY]; 9],
    length: usize,
}

impl<'a, const D: usize> Table<'a, D> {
    /// Returns `None` if the samples differ in their waves, or cover so many cells that a table would not pay off.
    #[inline(always)]
    fn new<S: Simd>(simd: S, input: &KernelInput, vectors: usize, parts: &'a mut Waves) -> Option<Self> {
        let ([_, direction, spread], lanes) = (input.settings, F::<S>::LEN);
        let extent = input.extent::<S, D>(simd, 0..vectors)?;
        let (mut corner, mut sides, mut count) = ([0.0; D], [0.0; D], 1.0);
        for axis in 0..D {
            corner[axis] = extent.low[axis].floor() - 1.0;
            sides[axis] = extent.high[axis].floor() + 2.0 - corner[axis];
            count *= sides[axis];
        }
        if !(direction.is_uniform() && spread.is_uniform())
            || count > (vectors * lanes).min(CAPACITY) as f32 / 2.0
        {
            return None;
        }
        parts.resize(9, [0.0; CAPACITY]);
        let settings = [splat(simd, 0.0), splat(simd, direction.first()), splat(simd, spread.first())];
        for first in (0..count as usize).step_by(lanes) {
            let cell = box_cells::<S, D>(simd, first, corner, sides);
            let (bits, mut pair) =
                (both::<S>(input.lattice.hasher(simd).bits::<D>(whole::<S, D>(cell))), [[cell[0]; 9]; 2]);
            for which in 0..2 {
                let Wave { place: [x, y, z], heading: [cos, sin], phase } =
                    wave_of::<S, D>(bits[which], settings);
                pair[which] = [cell[0], cell[1 % D], cell[2 % D], x, y, z, cos, sin, phase];
            }
            for at in 0..9 {
                let (low, high) = pair[0][at].interleave(pair[1][at]);
                low.store_slice(&mut parts[at][2 * first..][..lanes]);
                high.store_slice(&mut parts[at][2 * first + lanes..][..lanes]);
            }
        }
        Some(Self { parts: parts.first_chunk()?, length: 2 * count as usize })
    }

    /// Adds the waves near the samples at `qs` to `sums`, in the order of their cells. Returns false, and adds none, if the
    /// samples lie too far apart for that to be quick.
    #[inline(always)]
    fn add_all<S: Simd>(
        &self,
        sums: &mut [Sloped<S, D>; BATCH],
        qs: &[[F<S>; D]; BATCH],
        (frequencies, is_sloped): ([F<S>; BATCH], bool),
    ) -> bool {
        let (simd, lanes, mut bounds, mut cells) = (qs[0][0].token(), F::<S>::LEN, [[0.0; 2]; D], 1.0);
        for axis in 0..D {
            let [a, b, c, d] = [qs[0][axis], qs[1][axis], qs[2][axis], qs[3][axis]];
            bounds[axis] = [a.min(b).min(c.min(d)).reduce_min(), a.max(b).max(c.max(d)).reduce_max()];
            cells *= (bounds[axis][1] - bounds[axis][0] + 2.0) / 3.0;
        }
        if cells > 3.0 {
            return false;
        }
        for first in (0..self.length).step_by(lanes) {
            let mut gaps = qs[0];
            for axis in 0..D {
                let part = |at: usize| F::<S>::from_slice(simd, &self.parts[at][first..][..lanes]);
                let (cell, place, [low, high]) = (part(axis), part(3 + axis), bounds[axis]);
                gaps[axis] = ((cell - high) + place).max(-((cell - low) + place)).max(0.0);
            }
            for lane in SetBits(dot::<S, D>(&gaps, gaps).simd_lt(1.001).to_bitmask()) {
                let part = |at: usize| splat(simd, self.parts[at][(first + lane) % CAPACITY]);
                let wave =
                    Wave { place: [part(3), part(4), part(5)], heading: [part(6), part(7)], phase: part(8) };
                for at in 0..BATCH {
                    let mut away = qs[at];
                    for axis in 0..D {
                        away[axis] = part(axis) - away[axis];
                    }
                    add(&mut sums[at], reach::<S, D>(away, &wave.place), wave, (frequencies[at], is_sloped));
                }
            }
        }
        true
    }
}

/// Sums the waves around one vector of samples without a table.
#[inline(always)]
fn by_hashing<S: Simd, const D: usize>(
    simd: S,
    input: &KernelInput,
    index: usize,
    is_sloped: bool,
) -> Sloped<S, D> {
    let (q, hasher) = (input.confined::<S, D>(simd, index), input.hasher::<S, D>(simd, index));
    let [frequency, direction, spread] = input.settings;
    let settings = [frequency.load(simd, index), direction.load(simd, index), spread.load(simd, index)];
    let (mut sum, mut offset) = (Sloped { value: splat(simd, 0.0), along: [splat(simd, 0.0); D] }, [-1; D]);
    loop {
        let (mut cell, mut away) = (q, q);
        for axis in 0..D {
            cell[axis] = q[axis].floor() + offset[axis] as f32;
            away[axis] = cell[axis] - q[axis];
        }
        for bits in both::<S>(hasher.bits::<D>(whole::<S, D>(cell))) {
            let reach @ (_, window) = reach::<S, D>(away, &unit_point::<S, D>(bits));
            if window.simd_gt(0.0).any_true() {
                add(&mut sum, reach, wave_of::<S, D>(bits, settings), (settings[0], is_sloped));
            }
        }
        if !next_offset(&mut offset, 1) {
            return sum;
        }
    }
}

#[inline(never)]
pub fn run<S: Simd, const D: usize>(
    simd: S,
    input: &KernelInput,
    is_sloped: bool,
    vectors: usize,
    scratch: &mut Scratch,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (table, zero) = (Table::<D>::new(simd, input, vectors, &mut scratch.waves), splat(simd, 0.0));
            for first in (0..vectors).step_by(BATCH) {
                let (mut sums, mut is_done) = ([Sloped { value: zero, along: [zero; D] }; BATCH], false);
                if let Some(table) = &table {
                    let (mut qs, mut frequencies) = ([[zero; D]; BATCH], [zero; BATCH]);
                    for at in 0..BATCH {
                        // A batch that is not full repeats the last vector.
                        let index = (first + at).min(vectors - 1);
                        (qs[at], frequencies[at]) =
                            (input.near::<S, D>(simd, index), input.settings[0].load(simd, index));
                    }
                    is_done = table.add_all(&mut sums, &qs, (frequencies, is_sloped));
                }
                for (index, mut sum) in (first..vectors).zip(sums) {
                    if !is_done {
                        sum = by_hashing(simd, input, index, is_sloped);
                    }
                    // The slopes are 0 wherever the value is clamped to 0 or 1.
                    let gain = (sum.value * 0.22).abs().simd_lt(0.5).select(splat(simd, 0.22), zero);
                    for axis in 0..D {
                        sum.along[axis] *= gain;
                    }
                    sum.value = sum.value.fma(0.22, 0.5).max(0.0).min(1.0);
                    Outputs::new(&mut scratch.results).store(index, sum, is_sloped);
                }
            }
        },
    );
}
