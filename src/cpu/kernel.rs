//! Chooses the code that runs a kernel.

use fearless_simd::prelude::*;

use super::blend::blend;
use super::block::Block;
use super::cells::{self, Pool};
use super::gabor;
use super::hash::unit_value;
use super::job::Job;
use super::lanes::I;
use super::smooth::{Cubic, Perlin, Quintic, Simplex, Value, White};
use crate::ir::{Fade, Kernel, Noise};

pub fn run<S: Simd>(
    simd: S,
    kernel: Kernel,
    job: &Job,
    vectors: usize,
    results: &mut [Box<Block>],
    pool: &mut Pool,
) {
    match kernel.dims {
        1 => run_in::<S, 1>(simd, kernel.noise, job, vectors, results, pool),
        2 => run_in::<S, 2>(simd, kernel.noise, job, vectors, results, pool),
        3 => run_in::<S, 3>(simd, kernel.noise, job, vectors, results, pool),
        _ => run_in::<S, 4>(simd, kernel.noise, job, vectors, results, pool),
    }
}

fn run_in<S: Simd, const D: usize>(
    simd: S,
    noise: Noise,
    job: &Job,
    vectors: usize,
    results: &mut [Box<Block>],
    pool: &mut Pool,
) {
    match noise {
        Noise::Hash => blend::<S, D>(simd, White, job, vectors, results),
        // The default fades get copies with no choice left in their loops.
        Noise::Value(Fade::Cubic) if const { D == 2 || D == 3 } => {
            blend::<S, D>(simd, Value(Cubic), job, vectors, results)
        }
        Noise::Perlin(Fade::Quintic) if const { D == 2 || D == 3 } => {
            blend::<S, D>(simd, Perlin(Quintic), job, vectors, results)
        }
        Noise::Value(fade) => blend::<S, D>(simd, Value(fade), job, vectors, results),
        Noise::Perlin(fade) => blend::<S, D>(simd, Perlin(fade), job, vectors, results),
        // These guards keep code that no node can ask for out of the program.
        Noise::Simplex if const { D > 1 } => blend::<S, D>(simd, Simplex, job, vectors, results),
        Noise::Gabor if const { D == 2 || D == 3 } => gabor::run::<S, D>(simd, job, vectors, &mut results[0]),
        Noise::Simplex | Noise::Gabor => unreachable!("the node table bounds `dims`"),
        Noise::Cells(metric, search) => {
            cells::run::<S, D>(simd, metric, search, job, 0..vectors, results, pool)
        }
        Noise::ExactHash => simd.vectorize(
            #[inline(always)]
            || {
                for index in 0..vectors {
                    let q = job.near::<S, D>(simd, index);
                    let mut cell = [I::<S>::splat(simd, 0); D];
                    for axis in 0..D {
                        // Adding zero turns −0 into 0.
                        let bits = (q[axis] + 0.0).to_bits().cast_signed();
                        cell[axis] = bits ^ (bits >> 15);
                    }
                    results[0].store::<S>(index, unit_value::<S>(job.lattice.bits::<S, D>(cell)));
                }
            },
        ),
    }
}
