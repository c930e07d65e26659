//! White noise: one random value for each cell. It mirrors `hash_nd` in `shaders/hash.wgsl`.
//!
//! This is the smallest kernel, so copy it to start a new one. A kernel of this kind implements two traits:
//!
//! - [`LatticeData`] turns the hash of a lattice point into the numbers that the noise keeps there.
//! - [`LatticeNoise`] computes a sample from the numbers at the corners of its cell.
//!
//! [`blend::run`](super::lattice::blend::run) does the rest. It loops over the samples, applies the seed and the
//! tiling, and caches the lattice points in a lookup table where that is faster. To make the new kernel run, list its
//! file in `kernels/mod.rs`, and add an arm that calls `blend::run` to `run_in`, in `dispatch.rs`.
//!
//! Keep `#[inline(always)]` on every function. Without it, the code may be compiled for the baseline instruction set.

use fearless_simd::prelude::*;

use super::hash::unit_value;
use super::lattice::blend::LatticeNoise;
use super::lookup::traits::{LatticeData, Lookup, PointData};
use crate::simd::{F, Sloped, U, splat};

#[derive(Clone, Copy)]
pub struct WhiteNoise;

impl LatticeData for WhiteNoise {
    // `blend` reads only the home point, so a table needs no further points along any of the four axes.
    // Remove this line in a noise that calls `lookup.step`.
    const FLAT_AXES: usize = 4;
    // This only affects speed, and a new noise can leave it out. White noise needs just one hash for each sample, which
    // is quicker than reading a table in memory.
    const MEMORY_TABLE_SHARE: f32 = 0.0;

    fn work(dims: usize) -> [f32; 2] {
        [1.0, 10.0 + 4.0 * dims as f32]
    }

    /// Keeps one random number from 0 to 1 at each lattice point. Only channel 0 is read, and the rest are padding.
    #[inline(always)]
    fn from_hashes<S: Simd, const D: usize>(own: U<S>, _: U<S>) -> PointData<S> {
        [unit_value::<S>(own); 4]
    }
}

impl LatticeNoise for WhiteNoise {
    /// Returns the number at the home point, wherever the sample lies in its cell. So the slopes are 0.
    #[inline(always)]
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> Sloped<S, D> {
        // A noise that interpolates would also read other corners, such as `lookup.read(lookup.step(home, 0))` for the
        // next point along x, and weight them by `local`.
        Sloped { value: lookup.read(home)[0], along: [splat(local[0].token(), 0.0); D] }
    }
}
