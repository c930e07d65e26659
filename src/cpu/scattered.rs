//! Perlin noise at samples that share no lattice points.
//!
//! From a position to its noise is a longer chain than a processor can look ahead of. So a few vectors are first
//! hashed, and then blended, and each loop is short enough to overlap with its next round.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::block::{Outputs, Results};
use super::hash::{Hasher, gradient, whole};
use super::job::Job;
use super::lanes::{F, Mask, U, splat};
use super::table::{Blend, Held, Lookup};

const BATCH: usize = 16;

/// The hash of each corner of a cell. A corner's index has a bit for each axis.
struct Corners<'a, S: Simd>(&'a [U<S>; 8]);

impl<S: Simd, const D: usize> Lookup<S, D> for Corners<'_, S> {
    type Spot = usize;

    #[inline(always)]
    fn locate(&self, _: [F<S>; D]) -> usize {
        0
    }

    #[inline(always)]
    fn step(&self, corner: usize, axis: usize) -> usize {
        corner | 1 << axis
    }

    fn step_where(&self, _: usize, _: usize, _: Mask<S>) -> usize {
        unreachable!("all lanes read the same corners")
    }

    #[inline(always)]
    fn read(&self, corner: usize) -> Held<S> {
        gradient::<S, D>(self.0[corner % 8])
    }
}

/// The lattice does not wrap, and has three dimensions at most.
pub fn run<S: Simd, const D: usize, N: Blend>(
    simd: S,
    noise: N,
    job: &Job,
    vectors: Range<usize>,
    results: &mut Results,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (job, outputs) = (*job, &mut Outputs::new(results));
            let (mut hashes, mut locals) =
                ([[U::<S>::splat(simd, 0); 8]; BATCH], [[splat(simd, 0.0); D]; BATCH]);
            for first in vectors.clone().step_by(BATCH) {
                let count = (vectors.end - first).min(BATCH);
                for at in 0..count {
                    let (q, lattice) = (
                        job.confined::<S, D>(simd, first + at),
                        Hasher { wrap: None, ..job.hasher::<S, D>(simd, first + at) },
                    );
                    let mut home = q;
                    for axis in 0..D {
                        home[axis] = q[axis].floor();
                        locals[at][axis] = q[axis] - home[axis];
                    }
                    let home = whole::<S, D>(home);
                    for corner in 0..(1 << D).min(8) {
                        let mut cell = home;
                        for axis in 0..D {
                            cell[axis] += (corner >> axis & 1) as i32;
                        }
                        hashes[at][corner] = lattice.bits(cell);
                    }
                }
                for at in 0..count {
                    outputs.store(
                        first + at,
                        noise.blend::<S, D, _>(&Corners::<S>(&hashes[at]), 0, locals[at]),
                        N::IS_SLOPED,
                    );
                }
            }
        },
    );
}
