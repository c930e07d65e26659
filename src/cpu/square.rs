//! The twins of `value.wgsl` and `perlin.wgsl`, and of the hash of cells.
//!
//! Corners are blended within each layer first, and along the last axis last. That order lets a
//! [`stack`](super::stack) share its layers and still give the same bits.

use fearless_simd::prelude::*;

use super::blend::Blend;
use super::fade::Fades;
use super::hash::{Hasher, gradient, gradient_length, unit_value};
use super::lanes::{F, I, Sloped, U, mix, splat};
use super::table::{Content, Held, Lookup};
use crate::ir::Fade;

#[derive(Clone, Copy)]
pub struct White;

impl Content for White {
    const FLAT_AXES: usize = 4;
    const SHELF_SHARE: f32 = 0.0;
    const MOST_TABLES: f32 = 8.0;

    #[inline(always)]
    fn from_hashes<S: Simd, const D: usize>(own: U<S>, _: U<S>) -> Held<S> {
        [unit_value::<S>(own); 4]
    }
}

impl Blend for White {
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

/// The noise on a layer, and how fast it rises off that along the last axis.
type Layer<S, const D: usize> = [Sloped<S, D>; 2];

/// `near` and `far` blended along an axis. Only their first `slopes` slopes are other than 0.
#[inline(always)]
fn blended<S: Simd, const D: usize, const IS_SLOPED: bool>(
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
        ) -> Layer<S, D> {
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
pub trait Square: Content {
    /// Whether a corner slopes. Otherwise a blend has no slope along an axis until it is blended along that.
    const HAS_GRADIENTS: bool;

    fn fade(self) -> Fade;

    /// The blend along x, from this point to the next. On a line, it is the point alone.
    fn edge<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
        lookup: &L,
        spot: L::Spot,
        local: [F<S>; D],
        fades: Fades<S, D>,
    ) -> Layer<S, D>;

    along!(face, 1, edge);
    along!(layer, 2, face);

    #[inline(always)]
    fn no_layer<S: Simd, const D: usize>(simd: S) -> Layer<S, D> {
        [Sloped { value: splat(simd, 0.0), along: [splat(simd, 0.0); D] }; 2]
    }

    /// The noise, `depth` of the way from one layer to the next.
    #[inline(always)]
    fn between<S: Simd, const D: usize, const IS_SLOPED: bool>(
        layers: [Layer<S, D>; 2],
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

#[derive(Clone, Copy)]
pub struct Value(pub Fade);

/// A point holds its value and the rise from there to the next point along x.
impl Content for Value {
    const FLAT_AXES: usize = 1;
    const MOST_CHANNELS: usize = 2;
    const SHELF_SHARE: f32 = 0.4;
    const MOST_TABLES: f32 = 4.5;

    #[inline(always)]
    fn from_hashes<S: Simd, const D: usize>(own: U<S>, next: U<S>) -> Held<S> {
        let value = unit_value::<S>(own);
        [value, unit_value::<S>(next) - value, value, value]
    }

    #[inline(always)]
    fn at<S: Simd, const D: usize>(mut point: [I<S>; D], lattice: &Hasher<S>) -> Held<S> {
        let own = lattice.bits::<D>(point);
        point[0] += 1;
        Self::from_hashes::<S, D>(own, lattice.bits::<D>(point))
    }
}

impl Square for Value {
    const HAS_GRADIENTS: bool = false;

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
    ) -> Layer<S, D> {
        let [value, rise, ..] = lookup.read(spot);
        [Sloped { value: rise.mul_add(fades[0][0], value), along: [rise * fades[0][1]; D] }; 2]
    }
}

#[derive(Clone, Copy)]
pub struct Perlin(pub Fade);

impl Content for Perlin {
    #[inline(always)]
    fn from_hashes<S: Simd, const D: usize>(own: U<S>, _: U<S>) -> Held<S> {
        gradient::<S, D>(own)
    }
}

impl Square for Perlin {
    const HAS_GRADIENTS: bool = true;

    #[inline(always)]
    fn fade(self) -> Fade {
        self.0
    }

    #[inline(always)]
    fn edge<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
        lookup: &L,
        spot: L::Spot,
        local: [F<S>; D],
        fades: Fades<S, D>,
    ) -> Layer<S, D> {
        let flat = |value: F<S>| Sloped { value, along: local };
        if const { D == 1 } {
            return [flat(splat(local[0].token(), 0.0)), flat(lookup.read(spot)[0])];
        }
        let ([own, next], [fade, rate]) = (lookup.read_pair(spot), fades[0]);
        let mut near = own[0] * local[0];
        for axis in 1..D - 1 {
            near = own[axis].mul_add(local[axis], near);
        }
        // Starting from minus the near end gives the rise with no subtraction.
        let (mut rise, mut along) = (next[0].mul_sub(local[0] - 1.0, near), local);
        for axis in 1..D - 1 {
            rise = next[axis].mul_add(local[axis], rise);
        }
        if IS_SLOPED {
            for axis in 0..D - 1 {
                along[axis] = mix::<S>(own[axis], next[axis], fade);
            }
            along[0] = rise.mul_add(rate, along[0]);
        }
        [
            Sloped { value: rise.mul_add(fade, near), along },
            blended::<S, D, IS_SLOPED>(flat(own[D - 1]), flat(next[D - 1]), fades[0], 0, 0),
        ]
    }
}
