//! Perlin noise, which blends a random gradient at each lattice point. It mirrors `shaders/perlin.wgsl`.

use fearless_simd::prelude::*;
use noiseloom_ir::Fade;

use super::hash::gradient;
use super::lattice::fade::Fades;
use super::lattice::square::{LayerValue, SquareLatticeNoise, blended};
use super::lookup::traits::{LatticeData, Lookup, PointData};
use crate::simd::{F, Fma, Sloped, U, mix, splat};

#[derive(Clone, Copy)]
pub struct PerlinNoise(pub Fade);

impl LatticeData for PerlinNoise {
    const IS_LAYERED: bool = true;

    fn work(dims: usize) -> [f32; 2] {
        [(1 << dims) as f32, 13.0 * dims as f32]
    }

    #[inline(always)]
    fn from_hashes<S: Simd, const D: usize>(own: U<S>, _: U<S>) -> PointData<S> {
        gradient::<S, D>(own)
    }
}

impl SquareLatticeNoise for PerlinNoise {
    const HAS_GRADIENTS: bool = true;
    const USUAL_FADE: Fade = Fade::Quintic;

    #[inline(always)]
    fn fade(self) -> Fade {
        self.0
    }

    /// Each corner contributes the dot product of its gradient and its offset to the sample. The term for the last axis
    /// is left out: that component of the gradient is blended separately, and `between` multiplies it in.
    #[inline(always)]
    fn edge<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
        lookup: &L,
        spot: L::Spot,
        local: [F<S>; D],
        fades: Fades<S, D>,
    ) -> LayerValue<S, D> {
        // Wraps a value whose slopes are never read, so `local` is only a placeholder.
        let flat = |value: F<S>| Sloped { value, along: local };
        if const { D == 1 } {
            return [flat(splat(local[0].token(), 0.0)), flat(lookup.read(spot)[0])];
        }
        let ([own, next], [fade, rate]) = (lookup.read_pair(spot), fades[0]);
        let mut near = own[0] * local[0];
        for axis in 1..D - 1 {
            near = own[axis].fma(local[axis], near);
        }
        // `rise` is the far corner's dot product minus `near`. Starting the sum at −`near` saves a subtraction.
        let (mut rise, mut along) = (next[0].fms(local[0] - 1.0, near), local);
        for axis in 1..D - 1 {
            rise = next[axis].fma(local[axis], rise);
        }
        if IS_SLOPED {
            for axis in 0..D - 1 {
                along[axis] = mix::<S>(own[axis], next[axis], fade);
            }
            along[0] = rise.fma(rate, along[0]);
        }
        [
            Sloped { value: rise.fma(fade, near), along },
            blended::<S, D, IS_SLOPED>(flat(own[D - 1]), flat(next[D - 1]), fades[0], 0, 0),
        ]
    }
}
