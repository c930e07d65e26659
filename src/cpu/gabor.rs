//! The twin of `gabor.wgsl`.

use fearless_simd::prelude::*;

use super::block::Block;
use super::hash::{mix_bits, unit_point, whole};
use super::job::{Job, next_offset};
use super::lanes::{F, U, dot, sin_turns, splat};

#[inline(always)]
fn wave<S: Simd, const D: usize>(
    mut away: [F<S>; D],
    bits: U<S>,
    [frequency, direction, spread]: [F<S>; 3],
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
    let along = away[0] * sin_turns::<S>(angle + 0.25) + away[1 % D] * sin_turns::<S>(angle);
    window * window * window * sin_turns::<S>(along.mul_add(frequency, phase))
}

pub fn run<S: Simd, const D: usize>(simd: S, job: &Job, vectors: usize, result: &mut Block) {
    simd.vectorize(
        #[inline(always)]
        || {
            for index in 0..vectors {
                let q = job.confined::<S, D>(simd, index);
                let waves = [
                    job.settings[0].load(simd, index),
                    job.settings[1].load(simd, index),
                    job.settings[2].load(simd, index),
                ];
                let (mut sum, mut offset) = (splat(simd, 0.0), [-1; D]);
                loop {
                    let (mut cell, mut to_cell) = (q, q);
                    for axis in 0..D {
                        cell[axis] = q[axis].floor() + offset[axis] as f32;
                        to_cell[axis] = cell[axis] - q[axis];
                    }
                    let bits = job.lattice.bits::<S, D>(whole::<S, D>(cell));
                    sum = sum
                        + wave::<S, D>(to_cell, bits, waves)
                        + wave::<S, D>(to_cell, mix_bits::<S>(bits + 1), waves);
                    if !next_offset(&mut offset, 1) {
                        break;
                    }
                }
                result.store::<S>(index, sum.mul_add(0.22, 0.5).max(0.0).min(1.0));
            }
        },
    );
}
