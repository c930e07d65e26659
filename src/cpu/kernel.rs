//! Chooses the code that runs a kernel.

use fearless_simd::prelude::*;

use super::block::Results;
use super::brick::Stack;
use super::cells::{self, Pool, Quest};
use super::hash::{unit_point, unit_value, whole};
use super::job::Job;
use super::lanes::I;
use super::shelf::Storage;
use super::simplex::Simplex;
use super::square::{Perlin, Value, White};
use super::{blend, corners, gabor, stack};
use crate::ir::{Kernel, Metric, Noise, Search};

/// What kernels write to, and work in.
#[derive(Default)]
pub struct Scratch {
    pub results: Results,
    pub pool: Box<Pool>,
    pub shelf: Storage,
    pub depths: Box<stack::Depths>,
    pub corners: Box<corners::Batch>,
}

/// Whether [`run_stack`] takes it.
pub fn can_stack(kernel: Kernel) -> bool {
    match kernel.noise {
        Noise::Value(_) | Noise::Perlin(_) => matches!(kernel.dims, 2 | 3),
        Noise::Cells(Metric::Euclidean, Search::Nearest) => kernel.dims == 3,
        _ => false,
    }
}

/// Gives what [`run`] would, to the last bit.
#[inline(never)]
pub fn run_stack<S: Simd>(simd: S, kernel: Kernel, job: &Job, stack: Stack, scratch: &mut Scratch) {
    macro_rules! stack {
        ($noise:expr) => {
            match (kernel.dims, kernel.is_sloped) {
                (2, false) => stack::run::<S, 2, _, false>(simd, $noise, job, stack, scratch),
                (2, true) => stack::run::<S, 2, _, true>(simd, $noise, job, stack, scratch),
                (_, false) => stack::run::<S, 3, _, false>(simd, $noise, job, stack, scratch),
                (_, true) => stack::run::<S, 3, _, true>(simd, $noise, job, stack, scratch),
            }
        };
    }
    match kernel.noise {
        Noise::Value(fade) => stack!(Value(fade)),
        Noise::Perlin(fade) => stack!(Perlin(fade)),
        _ => cells::run_stack(simd, job, stack, kernel.is_sloped, &mut scratch.results, &mut scratch.pool),
    }
}

#[inline(never)]
pub fn run<S: Simd>(simd: S, kernel: Kernel, job: &Job, vectors: usize, scratch: &mut Scratch) {
    match kernel.dims {
        1 => run_in::<S, 1>(simd, kernel, job, vectors, scratch),
        2 => run_in::<S, 2>(simd, kernel, job, vectors, scratch),
        3 => run_in::<S, 3>(simd, kernel, job, vectors, scratch),
        _ => run_in::<S, 4>(simd, kernel, job, vectors, scratch),
    }
}

fn run_in<S: Simd, const D: usize>(
    simd: S,
    kernel: Kernel,
    job: &Job,
    vectors: usize,
    scratch: &mut Scratch,
) {
    macro_rules! blend {
        ($noise:expr) => {
            match kernel.is_sloped {
                true => blend::run::<S, D, _, true>(simd, $noise, job, 0..vectors, scratch),
                false => blend::run::<S, D, _, false>(simd, $noise, job, 0..vectors, scratch),
            }
        };
    }
    match kernel.noise {
        Noise::Hash => blend::run::<S, D, _, false>(simd, White, job, 0..vectors, scratch),
        Noise::Value(fade) => blend!(Value(fade)),
        Noise::Perlin(fade) => blend!(Perlin(fade)),
        // These guards keep code that no node can ask for out of the program.
        Noise::Simplex if const { D > 1 } => blend!(Simplex),
        Noise::Gabor if const { D == 2 || D == 3 } => {
            gabor::run::<S, D>(simd, job, kernel.is_sloped, vectors, &mut scratch.results)
        }
        Noise::Point if const { D == 2 } => simd.vectorize(
            #[inline(always)]
            || {
                for index in 0..vectors {
                    let [x, y] = job.confined::<S, 2>(simd, index);
                    let bits = job.hasher::<S, 2>(simd, index).bits(whole::<S, 2>([x.floor(), y.floor()]));
                    let [across, down] = unit_point::<S, 2>(bits);
                    scratch.results[0].store::<S>(index, across);
                    scratch.results[1].store::<S>(index, down);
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
            &mut scratch.results,
            &mut scratch.pool,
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
                    scratch.results[0]
                        .store::<S>(index, unit_value::<S>(job.hasher::<S, D>(simd, index).bits::<D>(cell)));
                }
            },
        ),
    }
}
