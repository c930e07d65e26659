//! Chooses the code that runs a kernel.

use fearless_simd::prelude::*;

use super::blend::{self, WithSlopes};
use super::block::Results;
use super::cells::{self, Pool, Quest};
use super::gabor;
use super::hash::{unit_point, unit_value, whole};
use super::job::Job;
use super::lanes::I;
use super::smooth::{Cubic, Perlin, Quintic, Simplex, Value, White};
use crate::ir::{Fade, Kernel, Noise};

pub fn run<S: Simd>(
    simd: S,
    kernel: Kernel,
    job: &Job,
    vectors: usize,
    results: &mut Results,
    pool: &mut Pool,
) {
    match kernel.dims {
        1 => run_in::<S, 1>(simd, kernel, job, vectors, results, pool),
        2 => run_in::<S, 2>(simd, kernel, job, vectors, results, pool),
        3 => run_in::<S, 3>(simd, kernel, job, vectors, results, pool),
        _ => run_in::<S, 4>(simd, kernel, job, vectors, results, pool),
    }
}

fn run_in<S: Simd, const D: usize>(
    simd: S,
    kernel: Kernel,
    job: &Job,
    vectors: usize,
    results: &mut Results,
    pool: &mut Pool,
) {
    macro_rules! blend {
        ($noise:expr) => {
            match kernel.is_sloped {
                true => blend::run::<S, D, _>(simd, WithSlopes($noise), job, 0..vectors, results),
                false => blend::run::<S, D, _>(simd, $noise, job, 0..vectors, results),
            }
        };
    }
    match kernel.noise {
        Noise::Hash => blend::run::<S, D, _>(simd, White, job, 0..vectors, results),
        // The default fades get copies with no choice left in their loops.
        Noise::Value(Fade::Cubic) if const { D == 2 || D == 3 } => {
            blend!(Value(Cubic))
        }
        Noise::Perlin(Fade::Quintic) if const { D == 2 || D == 3 } => {
            blend!(Perlin(Quintic))
        }
        Noise::Value(fade) => blend!(Value(fade)),
        Noise::Perlin(fade) => blend!(Perlin(fade)),
        // These guards keep code that no node can ask for out of the program.
        Noise::Simplex if const { D > 1 } => blend!(Simplex),
        Noise::Gabor if const { D == 2 || D == 3 } => {
            gabor::run::<S, D>(simd, job, kernel.is_sloped, vectors, results)
        }
        Noise::Point if const { D == 2 } => simd.vectorize(
            #[inline(always)]
            || {
                for index in 0..vectors {
                    let [x, y] = job.confined::<S, 2>(simd, index);
                    let bits = job.hasher::<S, 2>(simd, index).bits(whole::<S, 2>([x.floor(), y.floor()]));
                    let [across, down] = unit_point::<S, 2>(bits);
                    results[0].store::<S>(index, across);
                    results[1].store::<S>(index, down);
                }
            },
        ),
        Noise::Simplex | Noise::Gabor | Noise::Point => unreachable!("the node table bounds `dims`"),
        Noise::Texel(_) => unreachable!("the machine reads images"),
        Noise::Cells(metric, search) => cells::run::<S, D>(
            simd,
            Quest { metric, search, is_sloped: kernel.is_sloped },
            job,
            0..vectors,
            results,
            pool,
        ),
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
                    results[0]
                        .store::<S>(index, unit_value::<S>(job.hasher::<S, D>(simd, index).bits::<D>(cell)));
                }
            },
        ),
    }
}
