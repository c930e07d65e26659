//! Simplex noise. It mirrors `shaders/simplex.wgsl`.
//!
//! The position arrives already skewed, so lattice points have integer coordinates, and each cell is a cube made of
//! simplices. The `D` + 1 corners of a sample's simplex lie on a path from the cell's lowest corner to its highest.
//! That path takes one step along each axis, in order of decreasing `local`. Each corner adds a radial bump times the
//! dot product of its gradient and its offset to the sample.

use fearless_simd::prelude::*;

use super::hash::{Hasher, gradient, gradient_length};
use super::lattice::blend::LatticeNoise;
use super::lookup::traits::{LatticeData, Lookup, PointData};
use crate::simd::{F, Fma, I, Mask, Sloped, U, dot, splat};

#[derive(Clone, Copy)]
pub struct SimplexNoise;

impl LatticeData for SimplexNoise {
    fn work(dims: usize) -> [f32; 2] {
        [dims as f32 + 1.0, 50.0 * (dims as f32 - 1.0)]
    }

    #[inline(always)]
    fn from_hashes<S: Simd, const D: usize>(own: U<S>, _: U<S>) -> PointData<S> {
        gradient::<S, D>(own)
    }

    /// In 3D, a point is hashed by its layer, x + y + z, and by its position within that layer. Those are the axes
    /// along which a tiling lattice repeats. This mirrors `simplex_key_3d`.
    #[inline(always)]
    fn key<S: Simd, const D: usize>(mut point: [I<S>; D], lattice: &Hasher<S>) -> U<S> {
        if let [a, b, c] = &mut point[..] {
            let layer = *a + *b + *c;
            let stack: I<S> = ((layer.to_float::<F<S>>() + 0.5) * (1.0 / 3.0)).floor().to_int();
            (*a, *b, *c) = (*a - stack, stack - *c, layer);
        }
        lattice.key::<D>(point)
    }
}

impl SimplexNoise {
    /// Adds to `sum` the contribution of the corner that is `steps` steps along the path. `spot` is the home point, and
    /// `away` is the unskewed offset from that point to the sample.
    #[inline(always)]
    fn add_corner<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
        mut sum: Sloped<S, D>,
        steps: usize,
        lookup: &L,
        mut spot: L::Spot,
        mut away: [F<S>; D],
        ranks: &[[Mask<S>; D]; D],
    ) -> Sloped<S, D> {
        let (simd, shift) = (sum.value.token(), steps as f32 * Self::unskew(D));
        for axis in 0..D {
            if steps == D {
                (spot, away[axis]) = (lookup.step(spot, axis), away[axis] + (shift - 1.0));
            } else if steps > 0 {
                let is_taken = ranks[axis][D - steps];
                spot = lookup.step_where(spot, axis, is_taken);
                away[axis] += is_taken.select(splat(simd, shift - 1.0), splat(simd, shift));
            }
        }
        let mut bump = splat(simd, 0.5);
        for axis in 0..D {
            bump = (-away[axis]).fma(away[axis], bump);
        }
        let (bump, gradient) = (bump.max(0.0), lookup.read(spot));
        let (squared, rise) = (bump * bump, dot::<S, D>(&gradient, away));
        if IS_SLOPED {
            let fall = squared * bump * rise * -8.0;
            for axis in 0..D {
                sum.along[axis] =
                    fall.fma(away[axis], (squared * squared).fma(gradient[axis], sum.along[axis]));
            }
        }
        Sloped { value: (squared * squared).fma(rise, sum.value), ..sum }
    }

    /// Adds 1 to a counter in the lanes where `is_ahead` is true. The counter is unary: `at_least[n]` says whether it
    /// has reached `n`, and index 0 is unused.
    #[inline(always)]
    fn count_ahead<S: Simd, const D: usize>(at_least: &mut [Mask<S>; D], is_ahead: Mask<S>) {
        for count in (1..D).rev() {
            at_least[count] |= if count == 1 { is_ahead } else { at_least[count - 1] & is_ahead };
        }
    }

    /// The factor that undoes the skew: subtract it, times the sum of all coordinates, from each coordinate.
    #[inline(always)]
    fn unskew(dims: usize) -> f32 {
        [0.0, 0.211_324_87, 1.0 / 6.0, 0.138_196_6][dims - 1]
    }
}

impl LatticeNoise for SimplexNoise {
    const IS_STAGED: bool = true;

    #[inline(always)]
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> Sloped<S, D> {
        let simd = local[0].token();
        // `ranks[axis][n]` says whether `local[axis]` is greater than at least `n` of the other coordinates.
        let mut ranks = [[Mask::<S>::splat(simd, false); D]; D];
        let (mut total, mut away) = (local[0], local);
        for axis in 1..D {
            total += local[axis];
            for earlier in 0..axis {
                let is_ahead = local[earlier].simd_ge(local[axis]);
                Self::count_ahead::<S, D>(&mut ranks[earlier], is_ahead);
                Self::count_ahead::<S, D>(&mut ranks[axis], !is_ahead);
            }
        }
        for axis in 0..D {
            away[axis] = total.fma(-Self::unskew(D), local[axis]);
        }
        // The loop over the corners is unrolled by hand, because its body is too long for the compiler to unroll.
        let mut sum = Sloped { value: splat(simd, -0.0), along: [splat(simd, -0.0); D] };
        sum = Self::add_corner::<S, D, L, IS_SLOPED>(sum, 0, lookup, home, away, &ranks);
        sum = Self::add_corner::<S, D, L, IS_SLOPED>(sum, 1, lookup, home, away, &ranks);
        sum = Self::add_corner::<S, D, L, IS_SLOPED>(sum, 2, lookup, home, away, &ranks);
        if const { D > 2 } {
            sum = Self::add_corner::<S, D, L, IS_SLOPED>(sum, 3, lookup, home, away, &ranks);
        }
        if const { D > 3 } {
            sum = Self::add_corner::<S, D, L, IS_SLOPED>(sum, 4, lookup, home, away, &ranks);
        }
        if IS_SLOPED {
            // The slopes so far are with respect to the unskewed position. The chain rule converts them to cells.
            let mut total = sum.along[0];
            for axis in 1..D {
                total += sum.along[axis];
            }
            for axis in 0..D {
                sum.along[axis] = total.fma(-Self::unskew(D), sum.along[axis]);
            }
        }
        // These gains keep the noise within 0..1.
        sum.about_half::<IS_SLOPED>([0.0, 49.6, 53.8, 54.2][D - 1] / gradient_length(D))
    }
}
