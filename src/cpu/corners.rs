//! Value and Perlin noise at samples that share no lattice points.
//!
//! From a position to its noise is a longer chain than a processor can look ahead of. So the corners of some samples'
//! cells are first hashed, and then blended, and each loop is short enough to overlap with its next round. It also
//! lets all these noises share one copy of the hashing.

use std::marker::PhantomData;
use std::ops::Range;

use fearless_simd::prelude::*;

use super::block::{Block, Outputs, Results, SAMPLES};
use super::hash::{mix_bits, whole};
use super::job::Job;
use super::lanes::{F, Mask};
use super::table::{Blend, Content, Held, Lookup};

/// For each vector of a batch: the bits of its corners' hashes, and its offsets from the first corner.
#[derive(Default)]
pub struct Batch {
    hashes: Block,
    locals: Block,
}

/// The hash of each corner of a cell. A corner's index has a bit for each axis.
struct Corners<'a, S: Simd, C>(S, &'a [f32], PhantomData<C>);

impl<S: Simd, const D: usize, C: Content> Lookup<S, D> for Corners<'_, S, C> {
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
        let (corner, lanes) = (corner % (1 << D), F::<S>::LEN);
        let own = F::<S>::from_slice(self.0, &self.1[corner * lanes..][..lanes]);
        let next = F::<S>::from_slice(self.0, &self.1[(corner | 1) * lanes..][..lanes]);
        C::from_hashes::<S, D>(own.to_bits(), next.to_bits())
    }
}

impl Batch {
    /// The room of each vector.
    #[inline(always)]
    fn rooms<S: Simd, const D: usize>(&mut self) -> impl Iterator<Item = (&mut [f32], &mut [f32])> {
        let hashes = self.hashes.lines().as_flattened_mut().chunks_exact_mut(F::<S>::LEN << D);
        hashes.zip(self.locals.lines().as_flattened_mut().chunks_exact_mut(F::<S>::LEN * D))
    }

    #[inline(never)]
    fn hash<S: Simd, const D: usize>(&mut self, simd: S, job: &Job, vectors: Range<usize>) {
        simd.vectorize(
            #[inline(always)]
            || {
                let (job, lanes) = (*job, F::<S>::LEN);
                for (index, (hashes, locals)) in vectors.zip(self.rooms::<S, D>()) {
                    let (mut home, lattice) =
                        (job.confined::<S, D>(simd, index), job.hasher::<S, D>(simd, index));
                    for axis in 0..D {
                        let floor = home[axis].floor();
                        (home[axis] - floor).store_slice(&mut locals[axis * lanes..][..lanes]);
                        home[axis] = floor;
                    }
                    let home = whole::<S, D>(home);
                    let (square, mut others) = (lattice.square_keys(home), [[lattice.seeds[0]; 2]; D]);
                    for axis in 2..D {
                        others[axis] =
                            [lattice.axis_key(axis, home[axis]), lattice.axis_key(axis, home[axis] + 1)];
                    }
                    for corner in 0..1 << D {
                        let mut key = square[corner % 4];
                        for axis in 2..D {
                            key ^= others[axis][corner >> axis & 1];
                        }
                        F::<S>::from_bits(mix_bits::<S>(key))
                            .store_slice(&mut hashes[corner * lanes..][..lanes]);
                    }
                }
            },
        );
    }
}

pub fn run<S: Simd, const D: usize, N: Blend, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    job: &Job,
    vectors: Range<usize>,
    (results, batch): (&mut Results, &mut Batch),
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (outputs, lanes) = (&mut Outputs::new(results), F::<S>::LEN);
            let (mut first, most) = (vectors.start, SAMPLES / (lanes << D));
            while first < vectors.end {
                let part = first..vectors.end.min(first + most);
                batch.hash::<S, D>(simd, job, part.clone());
                for (index, (hashes, locals)) in part.zip(batch.rooms::<S, D>()) {
                    let mut local = [F::<S>::from_slice(simd, &locals[..lanes]); D];
                    for axis in 1..D {
                        local[axis] = F::<S>::from_slice(simd, &locals[axis * lanes..][..lanes]);
                    }
                    let corners = Corners::<S, N>(simd, hashes, PhantomData);
                    outputs.store(index, noise.blend::<S, D, _, IS_SLOPED>(&corners, 0, local), IS_SLOPED);
                }
                first += most;
            }
        },
    );
}
