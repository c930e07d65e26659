//! The twins of `value.wgsl`, `perlin.wgsl` and `simplex.wgsl`, and of the hash of cells.

use fearless_simd::prelude::*;

use super::blend::Blend;
use super::hash::{Lattice, gradient, unit_value};
use super::lanes::{F, I, Mask, dot, mix, splat};
use super::table::{Content, Held, Lookup};
use crate::ir::Fade;

#[derive(Clone, Copy)]
pub struct White;

impl Content for White {
    const FLAT_AXES: usize = 4;

    #[inline(always)]
    fn at<S: Simd, const D: usize>(point: [I<S>; D], lattice: &Lattice) -> Held<S> {
        [unit_value::<S>(lattice.bits::<S, D>(point)); 4]
    }
}

impl Blend for White {
    #[inline(always)]
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>>(
        self,
        lookup: &L,
        home: L::Spot,
        _: [F<S>; D],
    ) -> F<S> {
        lookup.read(home)[0]
    }
}

/// The curve that blends across a cell.
pub trait Curve: Copy {
    fn at<S: Simd>(self, t: F<S>) -> F<S>;
}

#[derive(Clone, Copy)]
pub struct Cubic;

impl Curve for Cubic {
    #[inline(always)]
    fn at<S: Simd>(self, t: F<S>) -> F<S> {
        t * t * t.mul_add(-2.0, 3.0)
    }
}

#[derive(Clone, Copy)]
pub struct Quintic;

impl Curve for Quintic {
    #[inline(always)]
    fn at<S: Simd>(self, t: F<S>) -> F<S> {
        t * t * t * t.mul_add(6.0, -15.0).mul_add(t, 10.0)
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
}

/// Defines a function that blends two results of `$lower` along `$axis`, if there is that axis.
macro_rules! along {
    ($name:ident, $axis:literal, $lower:ident) => {
        #[inline(always)]
        fn $name<S: Simd, const D: usize, L: Lookup<S, D>>(
            lookup: &L,
            spot: L::Spot,
            mut local: [F<S>; D],
            fades: [F<S>; D],
        ) -> F<S> {
            let near = Self::$lower(lookup, spot, local, fades);
            if $axis >= D {
                return near;
            }
            local[$axis] -= 1.0;
            mix::<S>(near, Self::$lower(lookup, lookup.step(spot, $axis), local, fades), fades[$axis])
        }
    };
}

/// A noise that blends the corners of a square lattice, one axis after another.
trait Square {
    /// The blend along x, from this point to the next.
    fn edge<S: Simd, const D: usize, L: Lookup<S, D>>(
        lookup: &L,
        spot: L::Spot,
        local: [F<S>; D],
        fades: [F<S>; D],
    ) -> F<S>;

    along!(face, 1, edge);
    along!(cube, 2, face);
    along!(hypercube, 3, cube);

    #[inline(always)]
    fn cell<S: Simd, const D: usize, L: Lookup<S, D>>(
        curve: impl Curve,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> F<S> {
        let mut fades = local;
        for t in &mut fades {
            *t = curve.at::<S>(*t);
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
    fn at<S: Simd, const D: usize>(mut point: [I<S>; D], lattice: &Lattice) -> Held<S> {
        let value = White::at::<S, D>(point, lattice)[0];
        point[0] += 1;
        [value, White::at::<S, D>(point, lattice)[0] - value, value, value]
    }
}

impl<C> Square for Value<C> {
    #[inline(always)]
    fn edge<S: Simd, const D: usize, L: Lookup<S, D>>(
        lookup: &L,
        spot: L::Spot,
        _: [F<S>; D],
        fades: [F<S>; D],
    ) -> F<S> {
        let [value, rise, ..] = lookup.read(spot);
        rise.mul_add(fades[0], value)
    }
}

impl<C: Curve> Blend for Value<C> {
    #[inline(always)]
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> F<S> {
        Self::cell(self.0, lookup, home, local)
    }
}

#[derive(Clone, Copy)]
pub struct Perlin<C>(pub C);

impl<C: Curve> Content for Perlin<C> {
    #[inline(always)]
    fn at<S: Simd, const D: usize>(point: [I<S>; D], lattice: &Lattice) -> Held<S> {
        gradient::<S, D>(lattice.bits::<S, D>(point))
    }
}

impl<C> Square for Perlin<C> {
    #[inline(always)]
    fn edge<S: Simd, const D: usize, L: Lookup<S, D>>(
        lookup: &L,
        spot: L::Spot,
        local: [F<S>; D],
        fades: [F<S>; D],
    ) -> F<S> {
        let (near, gradient) = (dot::<S, D>(&lookup.read(spot), local), lookup.read(lookup.step(spot, 0)));
        // Starting from minus the near end gives the rise with no subtraction.
        let mut rise = gradient[0].mul_sub(local[0] - 1.0, near);
        for axis in 1..D {
            rise = gradient[axis].mul_add(local[axis], rise);
        }
        rise.mul_add(fades[0], near)
    }
}

impl<C: Curve> Blend for Perlin<C> {
    #[inline(always)]
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> F<S> {
        Self::cell(self.0, lookup, home, local).mul_add(1.0 / (D as f32).sqrt(), 0.5)
    }
}

#[derive(Clone, Copy)]
pub struct Simplex;

impl Content for Simplex {
    #[inline(always)]
    fn at<S: Simd, const D: usize>(mut point: [I<S>; D], lattice: &Lattice) -> Held<S> {
        if let [a, b, c] = &mut point[..] {
            let layer = *a + *b + *c;
            let stack: I<S> = ((layer.to_float::<F<S>>() + 0.5) * (1.0 / 3.0)).floor().to_int();
            (*a, *b, *c) = (*a - stack, stack - *c, layer);
        }
        gradient::<S, D>(lattice.bits::<S, D>(point))
    }
}

impl Simplex {
    /// Adds the bump of the corner that is `steps` along the path to the far one.
    #[inline(always)]
    fn add_corner<S: Simd, const D: usize, L: Lookup<S, D>>(
        sum: F<S>,
        steps: usize,
        lookup: &L,
        mut spot: L::Spot,
        mut away: [F<S>; D],
        leads: &[[Mask<S>; D]; D],
    ) -> F<S> {
        if steps > D {
            return sum;
        }
        let shift = steps as f32 * Self::unskew(D);
        for axis in 0..D {
            if steps == D {
                (spot, away[axis]) = (lookup.step(spot, axis), away[axis] + (shift - 1.0));
            } else if steps > 0 {
                let is_taken = leads[axis][D - steps];
                spot = lookup.step_where(spot, axis, is_taken);
                away[axis] += is_taken.select(splat(sum.token(), shift - 1.0), splat(sum.token(), shift));
            }
        }
        let mut bump = splat(sum.token(), 0.5);
        for axis in 0..D {
            bump = (-away[axis]).mul_add(away[axis], bump);
        }
        let squared = bump.max(0.0) * bump.max(0.0);
        (squared * squared).mul_add(dot::<S, D>(&lookup.read(spot), away), sum)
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
    ) -> F<S> {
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
        let mut sum = Self::add_corner(splat(simd, -0.0), 0, lookup, home, away, &leads);
        sum = Self::add_corner(sum, 1, lookup, home, away, &leads);
        sum = Self::add_corner(sum, 2, lookup, home, away, &leads);
        sum = Self::add_corner(sum, 3, lookup, home, away, &leads);
        sum = Self::add_corner(sum, 4, lookup, home, away, &leads);
        sum.mul_add([0.0, 49.6, 53.8, 54.2][D - 1], 0.5)
    }
}
