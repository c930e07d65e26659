//! The interpolation between the corners of a cell, which value and Perlin noise share.
//!
//! A *layer* is the lattice points that have the same last coordinate. The corners are first blended within each of the
//! cell's two layers, and then the two layers are blended. With that order,
//! [`columns`](crate::kernels::lattice::columns) can reuse a layer for many samples, and still produce the same bits.

use fearless_simd::prelude::*;
use noiseloom_ir::Fade;

use super::fade::Fades;
use crate::kernels::hash::gradient_length;
use crate::kernels::lookup::traits::{LatticeData, Lookup};
use crate::simd::{F, Fma, Sloped, mix, splat};

/// The result of blending within a layer: the noise on that layer, and the blend of the gradients' components along the
/// last axis. Only a noise with gradients uses the second.
pub type LayerValue<S, const D: usize> = [Sloped<S, D>; 2];

/// Interpolates from `near` to `far` along `axis`, by a fade whose derivative is `rate`.
///
/// Only the first `slopes` slopes of `near` and `far` are used. The others are known to be 0, and need not be filled
/// in.
#[inline(always)]
pub fn blended<S: Simd, const D: usize, const IS_SLOPED: bool>(
    near: Sloped<S, D>,
    far: Sloped<S, D>,
    [fade, rate]: [F<S>; 2],
    axis: usize,
    slopes: usize,
) -> Sloped<S, D> {
    let (mut along, rise) = (near.along, far.value - near.value);
    if IS_SLOPED {
        for other in 0..slopes {
            along[other] = mix::<S>(near.along[other], far.along[other], fade);
        }
        along[axis] = if axis < slopes { rise.fma(rate, along[axis]) } else { rise * rate };
    }
    Sloped { value: rise.fma(fade, near.value), along }
}

/// Defines a method that calls `$lower` on both sides of the cell along `$axis`, and blends the two results. If `$axis`
/// is the last axis or beyond it, the method just returns the result of `$lower`.
macro_rules! along {
    ($name:ident, $axis:literal, $lower:ident) => {
        #[inline(always)]
        fn $name<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
            lookup: &L,
            spot: L::Spot,
            mut local: [F<S>; D],
            fades: Fades<S, D>,
        ) -> LayerValue<S, D> {
            let near = Self::$lower::<S, D, L, IS_SLOPED>(lookup, spot, local, fades);
            if const { $axis + 1 >= D } {
                return near;
            }
            local[$axis] -= 1.0;
            let far = Self::$lower::<S, D, L, IS_SLOPED>(lookup, lookup.step(spot, $axis), local, fades);
            let slopes = if Self::HAS_GRADIENTS { D - 1 } else { $axis };
            let on_layer = blended::<S, D, IS_SLOPED>(near[0], far[0], fades[$axis], $axis, slopes);
            match Self::HAS_GRADIENTS {
                true => [on_layer, blended::<S, D, IS_SLOPED>(near[1], far[1], fades[$axis], $axis, $axis)],
                false => [on_layer; 2],
            }
        }
    };
}

/// A noise that blends the corners of a square lattice, one axis after another.
pub trait SquareLatticeNoise: LatticeData {
    /// Whether each corner has a gradient, as in Perlin noise. If not, a partial blend has a slope of 0 along each axis
    /// that has not been blended yet.
    const HAS_GRADIENTS: bool;
    /// The default fade of the noise's node. It gets loops of its own, with no branch in them.
    const USUAL_FADE: Fade;

    fn fade(self) -> Fade;

    /// Blends the point at `spot` with the next point along x.
    ///
    /// In 1D, x is the last axis, so a noise with gradients returns this point alone, and `between` does the blend.
    fn edge<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
        lookup: &L,
        spot: L::Spot,
        local: [F<S>; D],
        fades: Fades<S, D>,
    ) -> LayerValue<S, D>;

    // `face` blends two edges along y, and `layer` blends two faces along z.
    along!(face, 1, edge);
    along!(layer, 2, face);

    /// A placeholder of zeros, for initialising arrays.
    #[inline(always)]
    fn no_layer<S: Simd, const D: usize>(simd: S) -> LayerValue<S, D> {
        [Sloped { value: splat(simd, 0.0), along: [splat(simd, 0.0); D] }; 2]
    }

    /// Blends two adjacent layers into the final noise. `depth` is the sample's position between them, from 0 to 1, and
    /// `fade` is the fade curve and its derivative at that position.
    #[inline(always)]
    fn between<S: Simd, const D: usize, const IS_SLOPED: bool>(
        layers: [LayerValue<S, D>; 2],
        depth: F<S>,
        fade: [F<S>; 2],
    ) -> Sloped<S, D> {
        let mut ends = [layers[0][0], layers[1][0]];
        if !Self::HAS_GRADIENTS {
            return blended::<S, D, IS_SLOPED>(ends[0], ends[1], fade, D - 1, D - 1);
        }
        // Add the term for the last axis to the dot products of each layer.
        for side in 0..2 {
            let (end, rise, away) =
                (&mut ends[side], layers[side][1], if side == 0 { depth } else { depth - 1.0 });
            end.value = rise.value.fma(away, end.value);
            if IS_SLOPED {
                for axis in 0..D - 1 {
                    end.along[axis] = rise.along[axis].fma(away, end.along[axis]);
                }
                end.along[D - 1] = rise.value;
            }
        }
        blended::<S, D, IS_SLOPED>(ends[0], ends[1], fade, D - 1, D)
            .about_half::<IS_SLOPED>(1.0 / (D as f32).sqrt() / gradient_length(D))
    }

    /// Computes the noise from all corners of the cell whose lowest corner is `home`.
    #[inline(always)]
    fn cell<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
        fades: Fades<S, D>,
    ) -> Sloped<S, D> {
        if const { D == 1 && !Self::HAS_GRADIENTS } {
            return Self::edge::<S, D, L, IS_SLOPED>(lookup, home, local, fades)[0];
        }
        let (mut layers, mut spot) = ([Self::no_layer(local[0].token()); 2], home);
        if const { D == 4 } {
            // With sixteen corners, unrolling this loop gains no speed and takes long to compile.
            for _ in 0..2 {
                layers = [layers[1], Self::layer::<S, D, L, IS_SLOPED>(lookup, spot, local, fades)];
                spot = lookup.step(spot, D - 1);
            }
        } else {
            layers[0] = Self::layer::<S, D, L, IS_SLOPED>(lookup, spot, local, fades);
            layers[1] = Self::layer::<S, D, L, IS_SLOPED>(lookup, lookup.step(spot, D - 1), local, fades);
        }
        Self::between::<S, D, IS_SLOPED>(layers, local[D - 1], fades[D - 1])
    }
}
