//! The twins of `value.wgsl`, `perlin.wgsl` and `simplex.wgsl`, and of the hash of cells.

use fearless_simd::prelude::*;

use super::blend::Blend;
use super::hash::{Hasher, gradient, unit_value};
use super::lanes::{F, I, Mask, Sloped, dot, mix, splat};
use super::table::{Content, Held, Lookup};
use crate::ir::Fade;

#[derive(Clone, Copy)]
pub struct White;

impl Content for White {
    const FLAT_AXES: usize = 4;

    #[inline(always)]
    fn at<S: Simd, const D: usize>(point: [I<S>; D], lattice: &Hasher<S>) -> Held<S> {
        [unit_value::<S>(lattice.bits::<D>(point)); 4]
    }
}

impl Blend for White {
    #[inline(always)]
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> Sloped<S, D> {
        Sloped { value: lookup.read(home)[0], along: [splat(local[0].token(), 0.0); D] }
    }
}

/// The curve that blends across a cell.
pub trait Curve: Copy {
    fn at<S: Simd>(self, t: F<S>) -> F<S>;
    fn slope<S: Simd>(self, t: F<S>) -> F<S>;
}

/// Along each axis, the curve and its slope.
type Fades<S, const D: usize> = [[F<S>; 2]; D];

#[derive(Clone, Copy)]
pub struct Cubic;

impl Curve for Cubic {
    #[inline(always)]
    fn at<S: Simd>(self, t: F<S>) -> F<S> {
        t * t * t.mul_add(-2.0, 3.0)
    }

    #[inline(always)]
    fn slope<S: Simd>(self, t: F<S>) -> F<S> {
        (t - t * t) * 6.0
    }
}

#[derive(Clone, Copy)]
pub struct Quintic;

impl Curve for Quintic {
    #[inline(always)]
    fn at<S: Simd>(self, t: F<S>) -> F<S> {
        t * t * t * t.mul_add(6.0, -15.0).mul_add(t, 10.0)
    }

    #[inline(always)]
    fn slope<S: Simd>(self, t: F<S>) -> F<S> {
        (t - t * t) * (t - t * t) * 30.0
    }
}

impl Curve for Fade {
    #[inline(always)]
    fn at<S: Simd>(self, t: F<S>) -> F<S> {
        match self {
            Self::Linear => t,
            Self::Cubic => Cubic.at::<S>(t),
            Self::Quintic => Quintic.at::<S>(t),
            Self::Steep => {
                let rest = -t + 1.0;
                mix::<S>(t * t * t * t * t, -(rest * rest * rest * rest * rest) + 1.0, t)
            }
        }
    }

    #[inline(always)]
    fn slope<S: Simd>(self, t: F<S>) -> F<S> {
        let rest = -t + 1.0;
        match self {
            Self::Linear => splat(t.token(), 1.0),
            Self::Cubic => Cubic.slope::<S>(t),
            Self::Quintic => Quintic.slope::<S>(t),
            Self::Steep => {
                (t * t) * (t * t) * (rest * 5.0 - t) + (rest * rest) * (rest * rest) * (t * 5.0 - rest) + 1.0
            }
        }
    }
}

/// Defines a function that blends two results of `$lower` along `$axis`, if there is that axis.
macro_rules! along {
    ($name:ident, $axis:literal, $lower:ident) => {
        #[inline(always)]
        fn $name<S: Simd, const D: usize, L: Lookup<S, D>>(
            lookup: &L,
            spot: L::Spot,
            mut local: [F<S>; D],
            fades: Fades<S, D>,
        ) -> Sloped<S, D> {
            let near = Self::$lower(lookup, spot, local, fades);
            if $axis >= D {
                return near;
            }
            local[$axis] -= 1.0;
            let (far, [fade, rate]) =
                (Self::$lower(lookup, lookup.step(spot, $axis), local, fades), fades[$axis]);
            let mut along = near.along;
            for axis in 0..if Self::HAS_GRADIENTS { D } else { $axis } {
                along[axis] = mix::<S>(near.along[axis], far.along[axis], fade);
            }
            let rise = far.value - near.value;
            along[$axis] = if Self::HAS_GRADIENTS { rise.mul_add(rate, along[$axis]) } else { rise * rate };
            Sloped { value: rise.mul_add(fade, near.value), along }
        }
    };
}

/// A noise that blends the corners of a square lattice, one axis after another.
trait Square {
    /// Whether a corner slopes. Otherwise a blend has no slope along an axis until it is blended along that.
    const HAS_GRADIENTS: bool;

    /// The blend along x, from this point to the next.
    fn edge<S: Simd, const D: usize, L: Lookup<S, D>>(
        lookup: &L,
        spot: L::Spot,
        local: [F<S>; D],
        fades: Fades<S, D>,
    ) -> Sloped<S, D>;

    along!(face, 1, edge);
    along!(cube, 2, face);
    along!(hypercube, 3, cube);

    #[inline(always)]
    fn cell<S: Simd, const D: usize, L: Lookup<S, D>>(
        curve: impl Curve,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> Sloped<S, D> {
        let mut fades = [[local[0]; 2]; D];
        for axis in 0..D {
            fades[axis] = [curve.at::<S>(local[axis]), curve.slope::<S>(local[axis])];
        }
        Self::hypercube(lookup, home, local, fades)
    }
}

#[derive(Clone, Copy)]
pub struct Value<C>(pub C);

/// A point holds its value and the rise from there to the next point along x.
impl<C: Curve> Content for Value<C> {
    const FLAT_AXES: usize = 1;

    #[inline(always)]
    fn at<S: Simd, const D: usize>(mut point: [I<S>; D], lattice: &Hasher<S>) -> Held<S> {
        let value = White::at::<S, D>(point, lattice)[0];
        point[0] += 1;
        [value, White::at::<S, D>(point, lattice)[0] - value, value, value]
    }
}

impl<C> Square for Value<C> {
    const HAS_GRADIENTS: bool = false;

    #[inline(always)]
    fn edge<S: Simd, const D: usize, L: Lookup<S, D>>(
        lookup: &L,
        spot: L::Spot,
        _: [F<S>; D],
        fades: Fades<S, D>,
    ) -> Sloped<S, D> {
        let [value, rise, ..] = lookup.read(spot);
        Sloped { value: rise.mul_add(fades[0][0], value), along: [rise * fades[0][1]; D] }
    }
}

impl<C: Curve> Blend for Value<C> {
    #[inline(always)]
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> Sloped<S, D> {
        Self::cell(self.0, lookup, home, local)
    }
}

#[derive(Clone, Copy)]
pub struct Perlin<C>(pub C);

impl<C: Curve> Content for Perlin<C> {
    #[inline(always)]
    fn at<S: Simd, const D: usize>(point: [I<S>; D], lattice: &Hasher<S>) -> Held<S> {
        gradient::<S, D>(lattice.bits::<D>(point))
    }
}

impl<C> Square for Perlin<C> {
    const HAS_GRADIENTS: bool = true;

    #[inline(always)]
    fn edge<S: Simd, const D: usize, L: Lookup<S, D>>(
        lookup: &L,
        spot: L::Spot,
        local: [F<S>; D],
        fades: Fades<S, D>,
    ) -> Sloped<S, D> {
        let (own, gradient) = (lookup.read(spot), lookup.read(lookup.step(spot, 0)));
        let (near, [fade, rate]) = (dot::<S, D>(&own, local), fades[0]);
        // Starting from minus the near end gives the rise with no subtraction.
        let mut rise = gradient[0].mul_sub(local[0] - 1.0, near);
        for axis in 1..D {
            rise = gradient[axis].mul_add(local[axis], rise);
        }
        let mut along = local;
        for axis in 0..D {
            along[axis] = mix::<S>(own[axis], gradient[axis], fade);
        }
        along[0] = rise.mul_add(rate, along[0]);
        Sloped { value: rise.mul_add(fade, near), along }
    }
}

impl<C: Curve> Blend for Perlin<C> {
    #[inline(always)]
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> Sloped<S, D> {
        about_half(Self::cell(self.0, lookup, home, local), 1.0 / (D as f32).sqrt())
    }
}

/// 0.5 + `gain` × the sum.
#[inline(always)]
fn about_half<S: Simd, const D: usize>(mut sum: Sloped<S, D>, gain: f32) -> Sloped<S, D> {
    for axis in 0..D {
        sum.along[axis] *= gain;
    }
    Sloped { value: sum.value.mul_add(gain, 0.5), ..sum }
}

#[derive(Clone, Copy)]
pub struct Simplex;

impl Content for Simplex {
    #[inline(always)]
    fn at<S: Simd, const D: usize>(mut point: [I<S>; D], lattice: &Hasher<S>) -> Held<S> {
        if let [a, b, c] = &mut point[..] {
            let layer = *a + *b + *c;
            let stack: I<S> = ((layer.to_float::<F<S>>() + 0.5) * (1.0 / 3.0)).floor().to_int();
            (*a, *b, *c) = (*a - stack, stack - *c, layer);
        }
        gradient::<S, D>(lattice.bits::<D>(point))
    }
}

impl Simplex {
    /// Adds the bump of the corner that is `steps` along the path to the far one.
    #[inline(always)]
    fn add_corner<S: Simd, const D: usize, L: Lookup<S, D>>(
        mut sum: Sloped<S, D>,
        steps: usize,
        lookup: &L,
        mut spot: L::Spot,
        mut away: [F<S>; D],
        leads: &[[Mask<S>; D]; D],
    ) -> Sloped<S, D> {
        if steps > D {
            return sum;
        }
        let (simd, shift) = (sum.value.token(), steps as f32 * Self::unskew(D));
        for axis in 0..D {
            if steps == D {
                (spot, away[axis]) = (lookup.step(spot, axis), away[axis] + (shift - 1.0));
            } else if steps > 0 {
                let is_taken = leads[axis][D - steps];
                spot = lookup.step_where(spot, axis, is_taken);
                away[axis] += is_taken.select(splat(simd, shift - 1.0), splat(simd, shift));
            }
        }
        let mut bump = splat(simd, 0.5);
        for axis in 0..D {
            bump = (-away[axis]).mul_add(away[axis], bump);
        }
        let (bump, gradient) = (bump.max(0.0), lookup.read(spot));
        let (squared, rise) = (bump * bump, dot::<S, D>(&gradient, away));
        let fall = squared * bump * rise * -8.0;
        for axis in 0..D {
            sum.along[axis] =
                fall.mul_add(away[axis], (squared * squared).mul_add(gradient[axis], sum.along[axis]));
        }
        Sloped { value: (squared * squared).mul_add(rise, sum.value), ..sum }
    }

    #[inline(always)]
    fn count_lead<S: Simd, const D: usize>(at_least: &mut [Mask<S>; D], is_ahead: Mask<S>) {
        for count in (1..D).rev() {
            at_least[count] |= if count == 1 { is_ahead } else { at_least[count - 1] & is_ahead };
        }
    }

    #[inline(always)]
    fn unskew(dims: usize) -> f32 {
        [0.0, 0.211_324_87, 1.0 / 6.0, 0.138_196_6][dims - 1]
    }
}

impl Blend for Simplex {
    #[inline(always)]
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> Sloped<S, D> {
        let simd = local[0].token();
        // For each axis and count, whether the sample is farther along it than along that many others.
        let mut leads = [[Mask::<S>::splat(simd, false); D]; D];
        let (mut total, mut away) = (local[0], local);
        for axis in 1..D {
            total += local[axis];
            for earlier in 0..axis {
                let is_ahead = local[earlier].simd_ge(local[axis]);
                Self::count_lead::<S, D>(&mut leads[earlier], is_ahead);
                Self::count_lead::<S, D>(&mut leads[axis], !is_ahead);
            }
        }
        for axis in 0..D {
            away[axis] = total.mul_add(-Self::unskew(D), local[axis]);
        }
        // Written out, because a compiler would not unroll so long a loop.
        let mut sum = Sloped { value: splat(simd, -0.0), along: [splat(simd, -0.0); D] };
        sum = Self::add_corner(sum, 0, lookup, home, away, &leads);
        sum = Self::add_corner(sum, 1, lookup, home, away, &leads);
        sum = Self::add_corner(sum, 2, lookup, home, away, &leads);
        sum = Self::add_corner(sum, 3, lookup, home, away, &leads);
        sum = Self::add_corner(sum, 4, lookup, home, away, &leads);
        // The slopes so far are per unskewed unit.
        let mut total = sum.along[0];
        for axis in 1..D {
            total += sum.along[axis];
        }
        for axis in 0..D {
            sum.along[axis] = total.mul_add(-Self::unskew(D), sum.along[axis]);
        }
        about_half(sum, [0.0, 49.6, 53.8, 54.2][D - 1])
    }
}
