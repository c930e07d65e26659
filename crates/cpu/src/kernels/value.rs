//! Value noise, which interpolates a random value at each lattice point. It mirrors `shaders/value.wgsl`.

use fearless_simd::prelude::*;
use noiseloom_ir::Fade;

use super::hash::{Hasher, unit_value};
use super::lattice::fade::Fades;
use super::lattice::square::{LayerValue, SquareLatticeNoise};
use super::lookup::traits::{LatticeData, Lookup, PointData};
use crate::simd::{F, Fma, I, Sloped, U};

#[derive(Clone, Copy)]
pub struct ValueNoise(pub Fade);

/// Channel 0 is a point's value, and channel 1 is the difference from that to the value of the next point along x. So
/// one read is enough to interpolate along x.
impl LatticeData for ValueNoise {
    const FLAT_AXES: usize = 1;
    const MOST_CHANNELS: usize = 2;
    const MEMORY_TABLE_SHARE: f32 = 0.3;
    const IS_LAYERED: bool = true;

    fn work(dims: usize) -> [f32; 2] {
        [(1 << (dims - 1)) as f32, 44.0]
    }

    #[inline(always)]
    fn from_hashes<S: Simd, const D: usize>(own: U<S>, next: U<S>) -> PointData<S> {
        let value = unit_value::<S>(own);
        [value, unit_value::<S>(next) - value, value, value]
    }

    #[inline(always)]
    fn at<S: Simd, const D: usize>(mut point: [I<S>; D], lattice: &Hasher<S>) -> PointData<S> {
        let own = lattice.bits::<D>(point);
        point[0] += 1;
        Self::from_hashes::<S, D>(own, lattice.bits::<D>(point))
    }
}

impl SquareLatticeNoise for ValueNoise {
    const HAS_GRADIENTS: bool = false;
    const USUAL_FADE: Fade = Fade::Cubic;

    #[inline(always)]
    fn fade(self) -> Fade {
        self.0
    }

    #[inline(always)]
    fn edge<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
        lookup: &L,
        spot: L::Spot,
        _: [F<S>; D],
        fades: Fades<S, D>,
    ) -> LayerValue<S, D> {
        let [value, rise, ..] = lookup.read(spot);
        [Sloped { value: rise.fma(fades[0][0], value), along: [rise * fades[0][1]; D] }; 2]
    }
}
