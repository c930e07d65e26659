//! Gabor noise: a sum of short plane waves, two in each cell. It mirrors `shaders/gabor.wgsl`.
//!
//! A wave fades out one cell from its centre, so a sample sums the waves of its own cell and of all adjacent cells.
//! This kernel uses no lookup table, and is the example to copy for a kernel that runs its own loop.

use fearless_simd::prelude::*;

use super::hash::{mix_bits, unit_point, whole};
use super::input::{KernelInput, next_offset};
use crate::layout::block::{Outputs, Results};
use crate::simd::{F, Sloped, U, dot, sin_turns, splat};

/// Returns the value of one wave, and adds its slopes to `slopes` if that is `Some`.
///
/// `away` is the vector from the sample to the lowest corner of the wave's cell. `bits` choose the wave's centre,
/// direction and phase.
#[inline(always)]
fn wave<S: Simd, const D: usize>(
    mut away: [F<S>; D],
    bits: U<S>,
    [frequency, direction, spread]: [F<S>; 3],
    slopes: Option<&mut [F<S>; D]>,
) -> F<S> {
    let place = unit_point::<S, D>(bits);
    for axis in 0..D {
        away[axis] += place[axis];
    }
    let window = (-dot::<S, D>(&away, away) + 1.0).max(0.0);
    if !window.simd_gt(0.0).any_true() {
        return window;
    }
    let [turn, phase] = unit_point::<S, 2>(mix_bits::<S>(!bits));
    let angle = (turn - 0.5).mul_add(spread, direction);
    let heading = [sin_turns::<S>(angle + 0.25), sin_turns::<S>(angle)];
    let phase = (away[0] * heading[0] + away[1 % D] * heading[1]).mul_add(frequency, phase);
    let sine = sin_turns::<S>(phase);
    if let Some(slopes) = slopes {
        let swing = window
            * frequency
            * sin_turns::<S>(phase - phase.round_ties_even() + 0.25)
            * std::f32::consts::TAU;
        for axis in 0..D {
            let fading = sine * away[axis] * 6.0;
            slopes[axis] += window * window * if axis < 2 { fading - swing * heading[axis] } else { fading };
        }
    }
    window * window * window * sine
}

#[inline(never)]
pub fn run<S: Simd, const D: usize>(
    simd: S,
    input: &KernelInput,
    is_sloped: bool,
    vectors: usize,
    results: &mut Results,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            for index in 0..vectors {
                let (q, hasher) = (input.confined::<S, D>(simd, index), input.hasher::<S, D>(simd, index));
                let waves = [
                    input.settings[0].load(simd, index),
                    input.settings[1].load(simd, index),
                    input.settings[2].load(simd, index),
                ];
                let (mut sum, mut along, mut offset) = (splat(simd, 0.0), [splat(simd, 0.0); D], [-1; D]);
                loop {
                    let (mut cell, mut to_cell) = (q, q);
                    for axis in 0..D {
                        cell[axis] = q[axis].floor() + offset[axis] as f32;
                        to_cell[axis] = cell[axis] - q[axis];
                    }
                    let bits = hasher.bits::<D>(whole::<S, D>(cell));
                    sum = sum
                        + wave::<S, D>(to_cell, bits, waves, is_sloped.then_some(&mut along))
                        + wave::<S, D>(
                            to_cell,
                            mix_bits::<S>(bits + 1),
                            waves,
                            is_sloped.then_some(&mut along),
                        );
                    if !next_offset(&mut offset, 1) {
                        break;
                    }
                }
                // The slopes are 0 wherever the value is clamped to 0 or 1.
                let gain = (sum * 0.22).abs().simd_lt(0.5).select(splat(simd, 0.22), splat(simd, 0.0));
                for axis in 0..D {
                    along[axis] *= gain;
                }
                let value = sum.mul_add(0.22, 0.5).max(0.0).min(1.0);
                Outputs::new(results).store(index, Sloped::<S, D> { value, along }, is_sloped);
            }
        },
    );
}
