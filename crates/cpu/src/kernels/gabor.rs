//! Gabor noise: a sum of short plane waves, two in each cell. It mirrors `shaders/gabor.wgsl`.
//!
//! A wave fades out one cell from its centre, so a sample sums the waves of its own cell and of all adjacent cells. Where a
//! block covers few cells, their waves are computed once, and each vector of samples goes through those near it.
//! This kernel is the example to copy for a kernel that runs its own loop.

use fearless_simd::prelude::*;

use super::hash::{mix_bits, unit_point, whole};
use super::input::{KernelInput, box_cells, next_offset};
use super::scratch::Scratch;
use crate::layout::block::{Outputs, SAMPLES};
use crate::simd::{F, Fma, Sloped, U, dot, sin_turns, splat};

/// What a wave's hash chooses. In a table each part is a number, and otherwise it is a vector.
#[derive(Clone, Copy, Default)]
pub struct Wave<T> {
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
        heading: [sin_turns::<S>(angle + 0.25), sin_turns::<S>(angle)],
        phase,
    }
}

/// Returns the vector from the sample to a wave's centre, and the wave's window there. Returns `None` if that is 0 for every
/// sample. `away` is the vector to the lowest corner of the wave's cell.
#[inline(always)]
fn reach<S: Simd, const D: usize>(mut away: [F<S>; D], place: &[F<S>]) -> Option<([F<S>; D], F<S>)> {
    for axis in 0..D {
        away[axis] += place[axis];
    }
    let window = (-dot::<S, D>(&away, away) + 1.0).max(0.0);
    if window.simd_gt(0.0).any_true() { Some((away, window)) } else { None }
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
    let sine = sin_turns::<S>(phase);
    if is_sloped {
        let swing = window
            * frequency
            * sin_turns::<S>(phase - phase.round_ties_even() + 0.25)
            * std::f32::consts::TAU;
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
    waves: &'a [[Wave<f32>; 2]],
    corner: [f32; D],
    sides: [f32; D],
}

impl<'a, const D: usize> Table<'a, D> {
    /// Returns `None` if the samples differ in their waves, or cover so many cells that a table would not pay off.
    #[inline(always)]
    fn new<S: Simd>(
        simd: S,
        input: &KernelInput,
        vectors: usize,
        waves: &'a mut Vec<[Wave<f32>; 2]>,
    ) -> Option<Self> {
        let extent = input.extent::<S, D>(simd, 0..vectors)?;
        let (mut corner, mut sides, mut count) = ([0.0; D], [0.0; D], 1.0);
        for axis in 0..D {
            corner[axis] = extent.low[axis].floor() - 1.0;
            sides[axis] = extent.high[axis].floor() + 2.0 - corner[axis];
            count *= sides[axis];
        }
        if !(input.settings[1].is_uniform() && input.settings[2].is_uniform())
            || count > (vectors * F::<S>::LEN / 2).min(SAMPLES) as f32
        {
            return None;
        }
        waves.resize(SAMPLES, Default::default());
        let settings = [
            splat(simd, 0.0),
            splat(simd, input.settings[1].first()),
            splat(simd, input.settings[2].first()),
        ];
        for first in (0..count as usize).step_by(F::<S>::LEN) {
            let bits = both::<S>(
                input
                    .lattice
                    .hasher(simd)
                    .bits::<D>(whole::<S, D>(box_cells::<S, D>(simd, first, corner, sides))),
            );
            for which in 0..2 {
                let Wave { place: [x, y, z], heading: [cos, sin], phase } =
                    wave_of::<S, D>(bits[which], settings);
                for lane in 0..F::<S>::LEN {
                    waves[first + lane][which] = Wave {
                        place: [x[lane], y[lane], z[lane]],
                        heading: [cos[lane], sin[lane]],
                        phase: phase[lane],
                    };
                }
            }
        }
        Some(Self { waves, corner, sides })
    }

    /// Adds the waves around the samples at `q` to `sum`, in the order of their cells. Returns false, and adds none, if the
    /// samples lie too far apart for that to be quick.
    #[inline(always)]
    fn add_all<S: Simd>(&self, sum: &mut Sloped<S, D>, q: [F<S>; D], how: (F<S>, bool)) -> bool {
        let (simd, mut low, mut high, mut count) = (how.0.token(), [0.0; D], [0.0; D], 1.0);
        for axis in 0..D {
            (low[axis], high[axis]) =
                (q[axis].reduce_min().floor() - 1.0, q[axis].reduce_max().floor() + 1.0);
            count *= (high[axis] - low[axis] + 1.0) / 3.0;
        }
        if count > 3.0 {
            return false;
        }
        let mut cell = low;
        loop {
            let (mut index, mut away) = (0.0, q);
            for axis in (0..D).rev() {
                index = index * self.sides[axis] + (cell[axis] - self.corner[axis]);
                away[axis] = splat(simd, cell[axis]) - q[axis];
            }
            for &Wave { place: [x, y, z], heading: [cos, sin], phase } in &self.waves[index as usize] {
                let place = [splat(simd, x), splat(simd, y), splat(simd, z)];
                if let Some(reach) = reach::<S, D>(away, &place) {
                    add(
                        sum,
                        reach,
                        Wave {
                            place,
                            heading: [splat(simd, cos), splat(simd, sin)],
                            phase: splat(simd, phase),
                        },
                        how,
                    );
                }
            }
            let Some(axis) = (0..D).find(|axis| cell[*axis] < high[*axis]) else { return true };
            cell[..axis].copy_from_slice(&low[..axis]);
            cell[axis] += 1.0;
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
            let table = Table::<D>::new(simd, input, vectors, &mut scratch.waves);
            for index in 0..vectors {
                let (q, hasher) = (input.confined::<S, D>(simd, index), input.hasher::<S, D>(simd, index));
                let settings = [
                    input.settings[0].load(simd, index),
                    input.settings[1].load(simd, index),
                    input.settings[2].load(simd, index),
                ];
                let (mut sum, how) = (
                    Sloped::<S, D> { value: splat(simd, 0.0), along: [splat(simd, 0.0); D] },
                    (settings[0], is_sloped),
                );
                let (mut is_done, mut offset) = (false, [-1; D]);
                if let Some(table) = &table {
                    is_done = table.add_all(&mut sum, q, how);
                }
                while !is_done {
                    let (mut cell, mut away) = (q, q);
                    for axis in 0..D {
                        cell[axis] = q[axis].floor() + offset[axis] as f32;
                        away[axis] = cell[axis] - q[axis];
                    }
                    for bits in both::<S>(hasher.bits::<D>(whole::<S, D>(cell))) {
                        if let Some(reach) = reach::<S, D>(away, &unit_point::<S, D>(bits)) {
                            add(&mut sum, reach, wave_of::<S, D>(bits, settings), how);
                        }
                    }
                    is_done = !next_offset(&mut offset, 1);
                }
                // The slopes are 0 wherever the value is clamped to 0 or 1.
                let gain = (sum.value * 0.22).abs().simd_lt(0.5).select(splat(simd, 0.22), splat(simd, 0.0));
                for axis in 0..D {
                    sum.along[axis] *= gain;
                }
                sum.value = sum.value.fma(0.22, 0.5).max(0.0).min(1.0);
                Outputs::new(&mut scratch.results).store(index, sum, is_sloped);
            }
        },
    );
}
