//! The twins of `value.wgsl`, `perlin.wgsl` and `simplex.wgsl`, and of the hash of cells.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::block::{Register, store};
use super::hash::{Lattice, gradient, unit_value};
use super::kernel::{Job, halves};
use super::lanes::{F, I, dot, mix, splat};
use super::table::{Content, Hashed, Lookup, Table};
use crate::ir::Fade;

pub trait Blend: Content {
    /// The noise, from the sample's lattice point and its offset from that.
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> F<S>;
}

#[inline(always)]
fn sample<S: Simd, const D: usize>(noise: impl Blend, lookup: &impl Lookup<S, D>, q: [F<S>; D]) -> F<S> {
    let (mut home, mut local) = (q, q);
    for axis in 0..D {
        home[axis] = q[axis].floor();
        local[axis] = q[axis] - home[axis];
    }
    noise.blend(lookup, lookup.locate(home), local)
}

pub fn run<S: Simd, const D: usize>(
    simd: S,
    noise: impl Blend,
    job: &Job,
    vectors: Range<usize>,
    result: &mut Register,
) {
    let Err(overflow) = run_from_table::<S, D, _>(simd, noise, job, vectors.clone(), result) else { return };
    // Halving a block takes off at most half its points, and a part must keep enough samples to pay.
    if overflow <= vectors.len() as f32 / 8.0 {
        return halves(vectors).into_iter().for_each(|half| run::<S, D>(simd, noise, job, half, result));
    }
    simd.vectorize(
        #[inline(always)]
        || {
            let (job, result) = (*job, &mut *result);
            // With the choice made outside the loop, corners share the work on their axes.
            if job.lattice.wrap.is_none() {
                let lookup = Hashed(noise, Lattice { wrap: None, ..job.lattice });
                for index in vectors {
                    store::<S>(
                        result,
                        index,
                        sample::<S, D>(noise, &lookup, job.confined::<S, D>(simd, index)),
                    );
                }
            } else {
                for index in vectors {
                    store::<S>(
                        result,
                        index,
                        sample::<S, D>(noise, &Hashed(noise, job.lattice), job.confined::<S, D>(simd, index)),
                    );
                }
            }
        },
    );
}

/// Fails with how many tables the samples' lattice points would fill.
fn run_from_table<S: Simd, const D: usize, N: Blend>(
    simd: S,
    noise: N,
    job: &Job,
    vectors: Range<usize>,
    result: &mut Register,
) -> Result<(), f32> {
    simd.vectorize(
        #[inline(always)]
        || {
            // A copy cannot alias the result, so it stays in registers.
            let (job, result) = (*job, &mut *result);
            let capacity = Table::<S, D>::capacity(simd) as f32;
            let extent = if capacity > 0.0 { job.extent::<S, D>(simd, vectors.clone()) } else { None };
            let extent = extent.ok_or(f32::MAX)?;
            let (mut corner, mut sides, mut points) = ([0.0; D], [0.0; D], 1.0);
            for axis in 0..D {
                corner[axis] = extent.low[axis].floor();
                sides[axis] = extent.high[axis].floor() - corner[axis] + 2.0;
                points *= sides[axis];
            }
            if points > capacity {
                return Err(points / capacity);
            }
            let table = Table::<S, D>::new::<N>(simd, &job.lattice, corner, sides);
            if points == (1 << D) as f32 {
                // All samples lie in one cell, so the lookups move out of the loop.
                let mut home = [splat(simd, 0.0); D];
                for axis in 0..D {
                    home[axis] = splat(simd, corner[axis]);
                }
                for index in vectors {
                    let mut local = job.near::<S, D>(simd, index);
                    for axis in 0..D {
                        local[axis] -= home[axis];
                    }
                    store::<S>(result, index, noise.blend(&table, table.locate(home), local));
                }
                return Ok(());
            }
            for index in vectors {
                store::<S>(result, index, sample::<S, D>(noise, &table, job.near::<S, D>(simd, index)));
            }
            Ok(())
        },
    )
}

#[derive(Clone, Copy)]
pub struct White;

impl Content for White {
    #[inline(always)]
    fn at<S: Simd, const D: usize>(point: [I<S>; D], lattice: &Lattice) -> [F<S>; D] {
        [unit_value::<S>(lattice.bits::<S, D>(point)); D]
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

/// Perlin noise, or value noise without `GRADIENTS`.
#[derive(Clone, Copy)]
pub struct Faded<const GRADIENTS: bool>(pub Fade);

impl<const GRADIENTS: bool> Content for Faded<GRADIENTS> {
    #[inline(always)]
    fn at<S: Simd, const D: usize>(point: [I<S>; D], lattice: &Lattice) -> [F<S>; D] {
        if GRADIENTS {
            gradient::<S, D>(lattice.bits::<S, D>(point))
        } else {
            White::at::<S, D>(point, lattice)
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

impl<const GRADIENTS: bool> Faded<GRADIENTS> {
    #[inline(always)]
    fn corner<S: Simd, const D: usize, L: Lookup<S, D>>(
        lookup: &L,
        spot: L::Spot,
        local: [F<S>; D],
        _: [F<S>; D],
    ) -> F<S> {
        if GRADIENTS { dot::<S, D>(lookup.read(spot), local) } else { lookup.read(spot)[0] }
    }

    along!(edge, 0, corner);
    along!(face, 1, edge);
    along!(cube, 2, face);
    along!(hypercube, 3, cube);
}

impl<const GRADIENTS: bool> Blend for Faded<GRADIENTS> {
    #[inline(always)]
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> F<S> {
        let mut fades = local;
        match self.0 {
            Fade::Linear => {}
            Fade::Cubic => {
                for t in &mut fades {
                    *t = *t * *t * t.mul_add(-2.0, 3.0);
                }
            }
            Fade::Quintic => {
                for t in &mut fades {
                    *t = *t * *t * *t * t.mul_add(6.0, -15.0).mul_add(*t, 10.0);
                }
            }
            Fade::Steep => {
                for t in &mut fades {
                    let rest = -*t + 1.0;
                    *t = mix::<S>(*t * *t * *t * *t * *t, -(rest * rest * rest * rest * rest) + 1.0, *t);
                }
            }
        }
        let blended = Self::hypercube(lookup, home, local, fades);
        if GRADIENTS { blended.mul_add(1.0 / (D as f32).sqrt(), 0.5) } else { blended }
    }
}

#[derive(Clone, Copy)]
pub struct Simplex;

impl Content for Simplex {
    #[inline(always)]
    fn at<S: Simd, const D: usize>(mut point: [I<S>; D], lattice: &Lattice) -> [F<S>; D] {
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
        ranks: [I<S>; D],
    ) -> F<S> {
        if steps > D {
            return sum;
        }
        let shift = steps as f32 * Self::unskew(D);
        for axis in 0..D {
            if steps == D {
                (spot, away[axis]) = (lookup.step(spot, axis), away[axis] + (shift - 1.0));
            } else if steps > 0 {
                let is_taken = ranks[axis].simd_ge((D - steps) as i32);
                spot = lookup.step_where(spot, axis, is_taken);
                away[axis] += is_taken.select(splat(sum.token(), shift - 1.0), splat(sum.token(), shift));
            }
        }
        let mut bump = splat(sum.token(), 0.5);
        for axis in 0..D {
            bump = (-away[axis]).mul_add(away[axis], bump);
        }
        let squared = bump.max(0.0) * bump.max(0.0);
        (squared * squared).mul_add(dot::<S, D>(lookup.read(spot), away), sum)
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
        let (mut ranks, mut total, mut away) = ([I::<S>::splat(simd, 0); D], local[0], local);
        for axis in 1..D {
            total += local[axis];
            for earlier in 0..axis {
                let leads = local[earlier].simd_ge(local[axis]);
                ranks[earlier] = leads.select(ranks[earlier] + 1, ranks[earlier]);
                ranks[axis] = leads.select(ranks[axis], ranks[axis] + 1);
            }
        }
        for axis in 0..D {
            away[axis] = total.mul_add(-Self::unskew(D), local[axis]);
        }
        // Written out, because a compiler would not unroll so long a loop.
        let mut sum = Self::add_corner(splat(simd, -0.0), 0, lookup, home, away, ranks);
        sum = Self::add_corner(sum, 1, lookup, home, away, ranks);
        sum = Self::add_corner(sum, 2, lookup, home, away, ranks);
        sum = Self::add_corner(sum, 3, lookup, home, away, ranks);
        sum = Self::add_corner(sum, 4, lookup, home, away, ranks);
        sum.mul_add([0.0, 49.6, 53.8, 54.2][D - 1], 0.5)
    }
}
