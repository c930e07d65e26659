//! Value and Perlin noise without a lookup table, for samples that share too few lattice points.
//!
//! The path from a position to its noise is a longer chain of dependent instructions than a processor can look ahead
//! over. So the work is pipelined in three stages, on a batch of vectors at a time:
//!
//! 1. Compute the fades, and the hash keys of each sample's corners. This is a loop of its own, which both noises
//!    share.
//! 2. Mix the keys into hashes.
//! 3. Blend the corners.
//!
//! A second loop runs stage 2 for one vector and stage 3 for an earlier one. That keeps the integer and the
//! floating-point units busy at the same time.

use std::marker::PhantomData;
use std::ops::Range;

use fearless_simd::prelude::*;
use noiseloom_ir::Fade;

use super::fade::{self, Fades};
use super::square::SquareLatticeNoise;
use crate::kernels::hash::{LatticeHash, mix_bits, whole};
use crate::kernels::input::{KernelInput, split};
use crate::kernels::lookup::traits::{LatticeData, Lookup, PointData};
use crate::layout::block::{Block, Outputs, Results, WIDTH};
use crate::simd::{F, Mask, Sloped};

/// The number of hashes in a batch.
const BATCH: usize = 1024;
/// The number of vectors by which mixing runs ahead of blending.
const LOOKAHEAD: usize = 2;

/// The buffers between the stages. A batch has as many vectors as `hashes` has room for.
#[derive(Default)]
pub struct CornerBatch {
    /// For each corner of each vector: its key, which is later replaced by its hash. Both are stored as float bits.
    hashes: Block,
    /// For each vector: its position within the cell, its fades, and their derivatives.
    places: Places,
}

/// Room for three numbers per axis and sample. 1D and 2D need the most, because their batches have the most samples.
#[repr(align(64))]
struct Places([f32; 3 * BATCH / 2]);

impl Default for Places {
    fn default() -> Self {
        Self([0.0; _])
    }
}

/// A lookup over the stored hashes of one vector's corners. Bit `n` of a corner's index is its offset along axis `n`.
struct Corners<'a, S: Simd, C>(S, &'a [f32], PhantomData<C>);

impl<S: Simd, const D: usize, C: LatticeData> Lookup<S, D> for Corners<'_, S, C> {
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
    fn read(&self, corner: usize) -> PointData<S> {
        let (corner, lanes) = (corner % (1 << D), F::<S>::LEN);
        let own = F::<S>::from_slice(self.0, &self.1[corner * lanes..][..lanes]);
        let next = F::<S>::from_slice(self.0, &self.1[(corner | 1) * lanes..][..lanes]);
        C::from_hashes::<S, D>(own.to_bits(), next.to_bits())
    }
}

impl CornerBatch {
    /// The keys or hashes of the batch's vector number `at`.
    #[inline(always)]
    fn corners<S: Simd, const D: usize>(&mut self, at: usize) -> &mut [f32] {
        let length = F::<S>::LEN << D;
        &mut self.hashes.lines().as_flattened_mut()[(at * length) % BATCH..][..length]
    }

    /// The positions, fades and derivatives of the batch's vector number `at`.
    #[inline(always)]
    fn places<S: Simd, const D: usize>(&mut self, at: usize) -> &mut [f32] {
        let length = 3 * D * F::<S>::LEN;
        &mut self.places.0[at % (BATCH / (F::<S>::LEN << D)) * length..][..length]
    }

    /// Stage 2: replaces the keys of one vector with their hashes.
    #[inline(always)]
    fn mix<S: Simd, const D: usize>(&mut self, simd: S, at: usize) {
        for key in self.corners::<S, D>(at).chunks_exact_mut(F::<S>::LEN) {
            F::<S>::from_bits(mix_bits::<S>(F::<S>::from_slice(simd, key).to_bits())).store_slice(key);
        }
    }

    /// Runs stage 1 for `vectors`, and stage 2 for the first [`LOOKAHEAD`] of them.
    #[inline(never)]
    fn fill<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        input: &KernelInput,
        vectors: Range<usize>,
        (fade, is_sloped): (Fade, bool),
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                let is_open = input.salts.is_none() && input.lattice.wrap.is_none();
                // The most common settings get a specialised copy of the loop, with no branches left in it.
                if const { (D == 2 || D == 3) && F::<S>::LEN > 4 }
                    && is_open
                    && !is_sloped
                    && matches!(fade, Fade::Cubic | Fade::Quintic)
                {
                    let input = KernelInput {
                        salts: None,
                        lattice: &LatticeHash { wrap: None, ..*input.lattice },
                        ..*input
                    };
                    match fade {
                        Fade::Cubic => self.place::<S, D, false>(simd, &input, vectors.clone(), Fade::Cubic),
                        _ => self.place::<S, D, false>(simd, &input, vectors.clone(), Fade::Quintic),
                    }
                } else if const { D == 2 && F::<S>::LEN > 4 } && fade == Fade::Quintic && !is_sloped {
                    let input = KernelInput { lattice: &{ *input.lattice }, ..*input };
                    self.place::<S, D, false>(simd, &input, vectors.clone(), Fade::Quintic);
                } else {
                    self.place::<S, D, true>(simd, &{ *input }, vectors.clone(), fade);
                }
                for at in 0..vectors.len().min(LOOKAHEAD) {
                    self.mix::<S, D>(simd, at);
                }
            },
        );
    }

    /// Stage 1: stores each vector's position within its cell, its fades, and the keys of its corners.
    #[inline(always)]
    fn place<S: Simd, const D: usize, const IS_SLOPED: bool>(
        &mut self,
        simd: S,
        input: &KernelInput,
        vectors: Range<usize>,
        fade: Fade,
    ) {
        let lanes = F::<S>::LEN;
        for (at, index) in vectors.enumerate() {
            let ((home, local), lattice) =
                (split::<S, D>(input.confined::<S, D>(simd, index)), input.hasher::<S, D>(simd, index));
            let (fades, places) = (fade::curves::<S, D, IS_SLOPED>(fade, local), self.places::<S, D>(at));
            for axis in 0..D {
                let parts = [local[axis], fades[axis][0], fades[axis][1]];
                for part in 0..2 + usize::from(IS_SLOPED) {
                    parts[part].store_slice(&mut places[(part * D + axis) * lanes..][..lanes]);
                }
            }
            let (keys, room) = (lattice.corner_keys(whole::<S, D>(home)), self.corners::<S, D>(at));
            for corner in 0..1 << D {
                F::<S>::from_bits(keys[corner]).store_slice(&mut room[corner * lanes..][..lanes]);
            }
        }
    }
}

/// Computes the vector at `index`, with all stages in registers.
#[inline(always)]
fn at_once<S: Simd, const D: usize, N: SquareLatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    index: usize,
) -> Sloped<S, D> {
    let ((home, local), lanes) = (split::<S, D>(input.confined::<S, D>(simd, index)), F::<S>::LEN);
    let (keys, mut hashes) =
        (input.hasher::<S, D>(simd, index).corner_keys(whole::<S, D>(home)), [0.0; 8 * WIDTH]);
    for corner in 0..1 << D {
        F::<S>::from_bits(mix_bits::<S>(keys[corner])).store_slice(&mut hashes[corner * lanes..][..lanes]);
    }
    let fades = fade::curves::<S, D, IS_SLOPED>(noise.fade(), local);
    N::cell::<S, D, _, IS_SLOPED>(&Corners::<S, N>(simd, &hashes, PhantomData), 0, local, fades)
}

/// Computes `noise` for the samples in `vectors`, one batch at a time.
#[inline(never)]
pub fn run<S: Simd, const D: usize, N: SquareLatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    vectors: Range<usize>,
    (results, batch): (&mut Results, &mut CornerBatch),
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (outputs, most) = (&mut Outputs::new(results), BATCH / (F::<S>::LEN << D));
            // A single point fills one vector, and would only wait longer for each stage.
            if const { (D == 2 || D == 3) && F::<S>::LEN > 4 } && vectors.len() == 1 {
                return outputs.store(
                    vectors.start,
                    at_once::<S, D, N, IS_SLOPED>(simd, noise, input, vectors.start),
                    IS_SLOPED,
                );
            }
            for first in vectors.clone().step_by(most) {
                let count = most.min(vectors.end - first);
                batch.fill::<S, D>(simd, input, first..first + count, (noise.fade(), IS_SLOPED));
                for at in 0..count {
                    if at + LOOKAHEAD < count {
                        batch.mix::<S, D>(simd, at + LOOKAHEAD);
                    }
                    let (zero, places, lanes) =
                        (F::<S>::splat(simd, 0.0), batch.places::<S, D>(at), F::<S>::LEN);
                    let (mut local, mut fades): (_, Fades<S, D>) = ([zero; D], [[zero; 2]; D]);
                    for axis in 0..D {
                        let part = |part: usize| {
                            F::<S>::from_slice(simd, &places[(part * D + axis) * lanes..][..lanes])
                        };
                        (local[axis], fades[axis]) = (part(0), [part(1), part(2)]);
                    }
                    let corners = Corners::<S, N>(simd, batch.corners::<S, D>(at), PhantomData);
                    outputs.store(
                        first + at,
                        N::cell::<S, D, _, IS_SLOPED>(&corners, 0, local, fades),
                        IS_SLOPED,
                    );
                }
            }
        },
    );
}
