//! The twins of `value.wgsl` and `perlin.wgsl`, and of the hash of cells.
//!
//! Corners are blended within each layer first, and along the last axis last. That order lets a
//! [`stack`](crate::kernels::lattice::columns) share its layers and still give the same bits.

use fearless_simd::prelude::*;
use noiseloom_ir::Fade;

use super::fade::Fades;
use crate::kernels::hash::gradient_length;
use crate::kernels::lookup::traits::{LatticeData, Lookup};
use crate::simd::{F, Sloped, mix, splat};

/// The noise on a layer, and how fast it rises off that along the last axis.
pub type LayerValue<S, const D: usize> = [Sloped<S, D>; 2];

/// `near` and `far` blended along an axis. Only their first `slopes` slopes are other than 0.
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
        along[axis] = if axis < slopes { rise.mul_add(rate, along[axis]) } else { rise * rate };
    }
    Sloped { value: rise.mul_add(fade, near.value), along }
}

/// Defines a function that blends two results of `$lower` along `$axis`, if that lies within a layer.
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
    /// Whether a corner slopes. Otherwise a blend has no slope along an axis until it is blended along that.
    const HAS_GRADIENTS: bool;

    fn fade(self) -> Fade;

    /// The blend along x, from this point to the next. On a line, it is the point alone.
    fn edge<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
        lookup: &L,
        spot: L::Spot,
        local: [F<S>; D],
        fades: Fades<S, D>,
    ) -> LayerValue<S, D>;

    along!(face, 1, edge);
    along!(layer, 2, face);

    #[inline(always)]
    fn no_layer<S: Simd, const D: usize>(simd: S) -> LayerValue<S, D> {
        [Sloped { value: splat(simd, 0.0), along: [splat(simd, 0.0); D] }; 2]
    }

    /// The noise, `depth` of the way from one layer to the next.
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
        for side in 0..2 {
            let (end, rise, away) =
                (&mut ends[side], layers[side][1], if side == 0 { depth } else { depth - 1.0 });
            end.value = rise.value.mul_add(away, end.value);
            if IS_SLOPED {
                for axis in 0..D - 1 {
                    end.along[axis] = rise.along[axis].mul_add(away, end.along[axis]);
                }
                end.along[D - 1] = rise.value;
            }
        }
        blended::<S, D, IS_SLOPED>(ends[0], ends[1], fade, D - 1, D)
            .about_half::<IS_SLOPED>(1.0 / (D as f32).sqrt() / gradient_length(D))
    }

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
            // Sixteen corners gain nothing from being written out, and take long to build.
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
