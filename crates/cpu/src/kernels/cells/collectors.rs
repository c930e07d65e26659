//! The collectors, each of which accumulates the result of one kind of search as it visits feature points.
//!
//! A result never depends on the order of the visits, nor on visits to points beyond the collector's reach. So a search
//! may take its points from a list or from a walk, and get the same bits.

use fearless_simd::prelude::*;

use crate::layout::block::Results;
use crate::simd::{F, Fma, I, Mask, Sloped, dot, exp2, log2, splat};

/// A feature point for each lane.
#[derive(Clone, Copy)]
pub struct Candidate<S: Simd, const D: usize> {
    /// The coordinates of the point's cell.
    pub cell: [F<S>; D],
    /// The point's position within that cell.
    pub place: [F<S>; D],
    /// The squared distance from the lane's sample to the point.
    pub squared: F<S>,
}

impl<S: Simd, const D: usize> Candidate<S, D> {
    /// Returns the distance to the point, and the vector to it from the sample at `q`.
    #[inline(always)]
    pub fn seen_from(&self, mut q: [F<S>; D]) -> Sloped<S, D> {
        for axis in 0..D {
            q[axis] = (self.cell[axis] - q[axis]) + self.place[axis];
        }
        Sloped { value: self.squared.sqrt(), along: q }
    }

    /// Stores the results of a search for the site: the point's cell, and then its place.
    #[inline(always)]
    pub fn store(&self, index: usize, results: &mut Results) {
        for axis in 0..D {
            results[axis].store::<S>(index, self.cell[axis]);
            results[D + axis].store::<S>(index, self.place[axis]);
        }
    }
}

/// The state of a search for one vector of samples.
pub trait Collector<S: Simd, const D: usize>: Copy {
    /// Whether it often needs points beyond a shortlist, which holds for certain only the nearest ones.
    const LOOKS_BEYOND: bool = false;

    /// Updates the result with one more point.
    fn visit(&mut self, point: Candidate<S, D>);

    /// The same, for a point in a higher cell than all before it, which so loses any tie.
    #[inline(always)]
    fn visit_in_order(&mut self, point: Candidate<S, D>) {
        self.visit(point);
    }

    /// The squared distance past which no point can change the result.
    fn reach(&self) -> F<S>;
}

/// A distance that is greater than any real one. It stands for "no point".
pub const FAR: f32 = 1e9;

/// Collects the squared distances to the nearest `N` points, the nearest first. `N` is 1 or 2.
#[derive(Clone, Copy)]
pub struct Nearest<S: Simd, const N: usize>(pub [F<S>; N]);

impl<S: Simd, const N: usize> Nearest<S, N> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self([splat(simd, FAR); N])
    }
}

impl<S: Simd, const D: usize, const N: usize> Collector<S, D> for Nearest<S, N> {
    #[inline(always)]
    fn visit(&mut self, point: Candidate<S, D>) {
        if N > 1 {
            self.0[N - 1] = self.0[N - 1].min(self.0[0].max(point.squared));
        }
        self.0[0] = self.0[0].min(point.squared);
    }

    #[inline(always)]
    fn reach(&self) -> F<S> {
        self.0[N - 1]
    }
}

/// Collects the nearest point itself, which is called the site. Of two equally near points, it keeps the one in the
/// lower cell, judged by the last axis on which the cells differ.
#[derive(Clone, Copy)]
pub struct NearestSite<S: Simd, const D: usize>(pub Candidate<S, D>);

impl<S: Simd, const D: usize> NearestSite<S, D> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self(Candidate {
            cell: [splat(simd, 0.0); D],
            place: [splat(simd, 0.0); D],
            squared: splat(simd, FAR),
        })
    }

    #[inline(always)]
    fn replace(&mut self, wins: Mask<S>, point: Candidate<S, D>) {
        let best = &mut self.0;
        best.squared = best.squared.min(point.squared);
        for axis in 0..D {
            best.cell[axis] = wins.select(point.cell[axis], best.cell[axis]);
            best.place[axis] = wins.select(point.place[axis], best.place[axis]);
        }
    }
}

impl<S: Simd, const D: usize> Collector<S, D> for NearestSite<S, D> {
    #[inline(always)]
    fn visit(&mut self, point: Candidate<S, D>) {
        let best = &self.0;
        let (mut wins, ties) = (point.squared.simd_lt(best.squared), point.squared.simd_eq(best.squared));
        if ties.any_true() {
            // The differences between the cells are digits in base 32, so the last axis that differs sets the sign.
            let mut order = splat(point.squared.token(), 0.0);
            for axis in (0..D).rev() {
                order = order * 32.0 + (point.cell[axis] - best.cell[axis]);
            }
            wins |= ties & order.simd_lt(0.0);
        }
        self.replace(wins, point);
    }

    #[inline(always)]
    fn visit_in_order(&mut self, point: Candidate<S, D>) {
        self.replace(point.squared.simd_lt(self.0.squared), point);
    }

    #[inline(always)]
    fn reach(&self) -> F<S> {
        self.0.squared
    }
}

/// Collects the distance to the border of the Voronoi region around `site`, which is the sample's nearest point. That
/// is the least distance to any plane halfway between the site and another point.
#[derive(Clone, Copy)]
pub struct Border<S: Simd, const D: usize> {
    site: Candidate<S, D>,
    to_site: [F<S>; D],
    pub distance: F<S>,
}

impl<S: Simd, const D: usize> Border<S, D> {
    #[inline(always)]
    pub fn new(site: Candidate<S, D>, q: [F<S>; D]) -> Self {
        Self { site, to_site: site.seen_from(q).along, distance: splat(site.squared.token(), 8.0) }
    }
}

impl<S: Simd, const D: usize> Border<S, D> {
    /// Returns the distance from the sample to the plane halfway between the site and `point`, and the vector from the
    /// site to `point`. If `point` is the site itself, the distance is [`FAR`].
    #[inline(always)]
    fn plane(&self, point: Candidate<S, D>) -> Sloped<S, D> {
        let (mut between, mut to_middle) = (self.to_site, self.to_site);
        for axis in 0..D {
            between[axis] =
                (point.cell[axis] - self.site.cell[axis]) + (point.place[axis] - self.site.place[axis]);
            to_middle[axis] = between[axis].fma(0.5, self.to_site[axis]);
        }
        let apart = dot::<S, D>(&between, between);
        let plane = dot::<S, D>(&to_middle, between) / apart.max(1e-12).sqrt();
        Sloped { value: apart.simd_lt(1e-12).select(splat(apart.token(), FAR), plane), along: between }
    }
}

impl<S: Simd, const D: usize> Collector<S, D> for Border<S, D> {
    const LOOKS_BEYOND: bool = true;

    #[inline(always)]
    fn visit(&mut self, point: Candidate<S, D>) {
        self.distance = self.distance.min(self.plane(point).value);
    }

    #[inline(always)]
    fn reach(&self) -> F<S> {
        // A point's plane is at least half as far away as the point is farther than the site. The 0.001 covers
        // rounding.
        let reach = self.distance.fma(2.0, self.site.squared.sqrt() + 0.001);
        reach * reach
    }
}

/// From here on a float cannot tell a cell from its neighbours, so leaving out the site would leave them out too.
pub const LAST_DISTINCT_CELL: f32 = 16_777_216.0;

/// Collects a point other than the nearest, for a sloped search. That is the point across the nearest border if
/// `is_by_border`, and otherwise the second nearest point.
#[derive(Clone, Copy)]
pub struct Rival<S: Simd, const D: usize> {
    border: Border<S, D>,
    is_by_border: bool,
    /// The best point so far. If `is_by_border`, its `squared` holds the plain distance to its border instead.
    best: NearestSite<S, D>,
}

impl<S: Simd, const D: usize> Rival<S, D> {
    #[inline(always)]
    pub fn new(site: Candidate<S, D>, q: [F<S>; D], is_by_border: bool) -> Self {
        Self { border: Border::new(site, q), is_by_border, best: NearestSite::new(q[0].token()) }
    }

    /// Returns the distance to the border and the vector from the site to the point across it, or else the distance and
    /// the vector from the sample to the second nearest point.
    #[inline(always)]
    pub fn found(&self, q: [F<S>; D]) -> Sloped<S, D> {
        if self.is_by_border {
            return Sloped { value: self.border.distance.max(0.0), ..self.border.plane(self.best.0) };
        }
        self.best.0.seen_from(q)
    }
}

impl<S: Simd, const D: usize> Collector<S, D> for Rival<S, D> {
    const LOOKS_BEYOND: bool = true;

    #[inline(always)]
    fn visit(&mut self, mut point: Candidate<S, D>) {
        if self.is_by_border {
            point.squared = self.border.plane(point).value;
            self.border.distance = self.border.distance.min(point.squared);
        } else {
            let site = self.border.site.cell;
            let mut is_site = point.cell[0].simd_eq(site[0]) & site[0].abs().simd_lt(LAST_DISTINCT_CELL);
            for axis in 1..D {
                is_site &=
                    point.cell[axis].simd_eq(site[axis]) & site[axis].abs().simd_lt(LAST_DISTINCT_CELL);
            }
            point.squared = is_site.select(splat(point.squared.token(), 2.0 * FAR), point.squared);
        }
        self.best.visit(point);
    }

    #[inline(always)]
    fn reach(&self) -> F<S> {
        if self.is_by_border { self.border.reach() } else { self.best.reach() }
    }
}

/// Collects a smooth minimum (a log-sum-exp) of the distances, once the distance to the nearest point is known.
#[derive(Clone, Copy)]
pub struct Smooth<S: Simd> {
    nearest: F<S>,
    /// The distance over which a point's weight halves. Weights are offset to reach 0 at eight widths past `nearest`.
    width: F<S>,
    /// The sum of the weights. It is in fixed point, because a sum of floats would depend on the order of the visits.
    weights: I<S>,
}

/// A weight of 1 in fixed point.
const UNIT_WEIGHT: f32 = 4_194_304.0;

impl<S: Simd> Smooth<S> {
    #[inline(always)]
    pub fn new(nearest: F<S>, smoothness: F<S>) -> Self {
        Self { nearest, width: smoothness.max(1e-6) * 0.125, weights: I::<S>::splat(nearest.token(), 0) }
    }

    #[inline(always)]
    pub fn distance(&self) -> F<S> {
        let sum = self.weights.to_float::<F<S>>() * (1.0 / UNIT_WEIGHT);
        (self.nearest - self.width * log2::<S>(sum.max(1.0))).max(0.0)
    }
}

impl<S: Simd, const D: usize> Collector<S, D> for Smooth<S> {
    #[inline(always)]
    fn visit(&mut self, point: Candidate<S, D>) {
        let falloff = exp2::<S>(((self.nearest - point.squared.sqrt()) / self.width).max(-9.0).min(0.0));
        self.weights += (falloff.fma(256.0, -1.0).max(0.0) * (UNIT_WEIGHT / 255.0)).to_int::<I<S>>();
    }

    #[inline(always)]
    fn reach(&self) -> F<S> {
        let reach = self.width.fma(8.0, self.nearest + 0.001);
        reach * reach
    }
}
