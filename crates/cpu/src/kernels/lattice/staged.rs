//! A lattice noise without a lookup table, in three loops over a few vectors: one finds the keys of their points, the next mixes
//! those into hashes, and the last blends the points.
//!
//! In one loop, the path from a position to its noise would be a longer chain of dependent instructions than a processor can look
//! ahead over. The first loop and the last both call the noise's own [`blend`](LatticeNoise::blend), and the compiler removes what
//! each does not use.

use std::cell::Cell;
use std::ops::Range;

use fearless_simd::prelude::*;

use super::blend::LatticeNoise;
use crate::kernels::hash::{LatticeHash, mix_bits};
use crate::kernels::input::{KernelInput, split};
use crate::kernels::lookup::hashed::Hashed;
use crate::kernels::lookup::traits::{LatticeData, Lookup, PointData};
use crate::kernels::scratch::Scratch;
use crate::layout::block::Outputs;
use crate::simd::{F, I, Mask, U};

/// The number of vectors in a batch, and the most points that a sample may read.
const BATCH: usize = 8;
const MOST_READS: usize = 5;

/// What one loop leaves for the next.
#[derive(Clone, Copy)]
struct Stage<S: Simd, const D: usize> {
    local: [F<S>; D],
    /// The key and then the hash of each point, in the order of the reads.
    hashes: [U<S>; MOST_READS],
}

/// A lookup that passes the number of each read and its point to a function, which returns the hash.
struct Counted<'a, S: Simd, C, H>(Hashed<'a, S, C>, Cell<usize>, H);

impl<S: Simd, const D: usize, C: LatticeData, H: Fn(usize, [I<S>; D]) -> U<S>> Lookup<S, D>
    for Counted<'_, S, C, H>
{
    type Spot = [I<S>; D];

    #[inline(always)]
    fn locate(&self, point: [F<S>; D]) -> Self::Spot {
        self.0.locate(point)
    }

    #[inline(always)]
    fn step(&self, spot: Self::Spot, axis: usize) -> Self::Spot {
        self.0.step(spot, axis)
    }

    #[inline(always)]
    fn step_where(&self, spot: Self::Spot, axis: usize, mask: Mask<S>) -> Self::Spot {
        self.0.step_where(spot, axis, mask)
    }

    #[inline(always)]
    fn read(&self, spot: Self::Spot) -> PointData<S> {
        let bits = self.2(self.1.replace(self.1.get() + 1), spot);
        C::from_hashes::<S, D>(bits, bits)
    }
}

/// Computes `noise` for the samples in `vectors`.
#[inline(never)]
pub fn run<S: Simd, const D: usize, N: LatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    vectors: Range<usize>,
    scratch: &mut Scratch,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (zero, result) = (F::<S>::splat(simd, 0.0), &mut Outputs::new(&mut scratch.results));
            let mut stages =
                [Stage::<S, D> { local: [zero; D], hashes: [zero.to_bits(); MOST_READS] }; BATCH];
            for first in vectors.clone().step_by(BATCH) {
                let batch = first..vectors.end.min(first + BATCH);
                macro_rules! find_keys {
                    ($input:expr) => {{
                        let input = $input;
                        for (index, stage) in batch.clone().zip(&mut stages) {
                            let ((home, local), lattice) = (
                                split::<S, D>(input.confined::<S, D>(simd, index)),
                                input.hasher::<S, D>(simd, index),
                            );
                            let hashes = Cell::from_mut(&mut stage.hashes[..]).as_slice_of_cells();
                            let lookup = Counted(
                                Hashed(noise, lattice),
                                Cell::new(0),
                                #[inline(always)]
                                |read: usize, point| {
                                    hashes[read].set(N::key::<S, D>(point, &lattice));
                                    zero.to_bits()
                                },
                            );
                            noise.blend::<S, D, _, false>(&lookup, lookup.locate(home), local);
                            stage.local = local;
                        }
                    }};
                }
                // The most common settings get a copy of the loop with no branches left in it.
                if const { D < 4 && F::<S>::LEN > 4 } && input.salts.is_none() && input.lattice.wrap.is_none()
                {
                    find_keys!(KernelInput {
                        salts: None,
                        lattice: &LatticeHash { wrap: None, ..*input.lattice },
                        ..*input
                    })
                } else {
                    find_keys!(KernelInput { lattice: &{ *input.lattice }, ..*input })
                }
                for Stage { hashes, .. } in &mut stages[..batch.len()] {
                    for read in 0..=D {
                        hashes[read] = mix_bits::<S>(hashes[read]);
                    }
                }
                for (index, Stage { local, hashes }) in batch.zip(&stages) {
                    let lookup = Counted(
                        Hashed(noise, input.lattice.hasher(simd)),
                        Cell::new(0),
                        #[inline(always)]
                        |read: usize, _: [I<S>; D]| hashes[read],
                    );
                    result.store(
                        index,
                        noise.blend::<S, D, _, IS_SLOPED>(&lookup, lookup.locate(*local), *local),
                        IS_SLOPED,
                    );
                }
            }
        },
    );
}
