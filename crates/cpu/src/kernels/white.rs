//! White noise: one random value for each cell. It mirrors `hash.wgsl`.

use fearless_simd::prelude::*;

use super::hash::unit_value;
use super::lattice::blend::LatticeNoise;
use super::lookup::traits::{LatticeData, Lookup, PointData};
use crate::simd::{F, Sloped, U, splat};

#[derive(Clone, Copy)]
pub struct WhiteNoise;

impl LatticeData for WhiteNoise {
    const FLAT_AXES: usize = 4;
    const MEMORY_TABLE_SHARE: f32 = 0.0;
    const MOST_TABLES: f32 = 8.0;

    #[inline(always)]
    fn from_hashes<S: Simd, const D: usize>(own: U<S>, _: U<S>) -> PointData<S> {
        [unit_value::<S>(own); 4]
    }
}

impl LatticeNoise for WhiteNoise {
    #[inline(always)]
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> Sloped<S, D> {
        Sloped { value: lookup.read(home)[0], along: [splat(local[0].token(), 0.0); D] }
    }
}
