//! The feature points of a lattice, and the walk: the search that needs no list of them.
//!
//! Each cell has one point, within `jitter` / 2 of its centre along each axis. Ring `n` is the cells that are `n` cells
//! from the sample's own along at least one axis, and no farther along any. By any metric, no point in a ring is nearer
//! than the ring's inner edge. So a walk can stop once that edge is out of reach, and still be exact.

use fearless_simd::prelude::*;
use noiseloom_ir::Metric;

use super::collectors::{Candidate, Collector, FAR};
use crate::kernels::hash::{Hasher, jittered_point, whole};
use crate::kernels::input::{KernelInput, next_offset};
use crate::simd::{F, Fma, dot, exp2, log2, splat};

/// The settings that determine where the feature points lie, and how distances to them are measured.
#[derive(Clone, Copy)]
pub struct FeaturePoints<'a, S: Simd> {
    pub metric: Metric,
    pub jitter: F<S>,
    /// The exponent of the Minkowski metric. Other metrics ignore it.
    pub exponent: F<S>,
    pub lattice: Hasher<'a, S>,
}

impl<'a, S: Simd> FeaturePoints<'a, S> {
    /// Returns the points that the vector of samples at `index` searches.
    #[inline(always)]
    pub fn at<const D: usize>(simd: S, metric: Metric, input: &KernelInput<'a>, index: usize) -> Self {
        let [jitter, exponent, _] = input.settings;
        Self {
            metric,
            jitter: jitter.load(simd, index),
            exponent: exponent.load(simd, index),
            lattice: input.hasher::<S, D>(simd, index),
        }
    }

    /// Returns the squared length of the vector `away`, by the metric.
    #[inline(always)]
    pub fn squared<const D: usize>(&self, away: [F<S>; D]) -> F<S> {
        if self.metric == Metric::Euclidean {
            return dot::<S, D>(&away, away);
        }
        let (mut sum, mut longest) = (away[0].abs(), away[0].abs());
        for axis in 1..D {
            (sum, longest) = (sum + away[axis].abs(), longest.max(away[axis].abs()));
        }
        match self.metric {
            Metric::Manhattan => sum * sum,
            Metric::Chebyshev => longest * longest,
            _ => minkowski::<S, D>(away, longest, self.exponent),
        }
    }

    /// Hashes a cell, and returns the position of its point within the cell.
    #[inline(always)]
    pub fn place<const D: usize>(&self, cell: [F<S>; D]) -> [F<S>; D] {
        jittered_point::<S, D>(self.lattice.bits::<D>(whole::<S, D>(cell)), self.jitter)
    }

    /// Measures the distance from the sample at `q` to a point, and returns the candidate to pass to a collector.
    #[inline(always)]
    pub fn visit<const D: usize>(
        &self,
        mut q: [F<S>; D],
        cell: [F<S>; D],
        place: [F<S>; D],
    ) -> Candidate<S, D> {
        for axis in 0..D {
            q[axis] = (cell[axis] - q[axis]) + place[axis];
        }
        Candidate { cell, place, squared: self.squared(q) }
    }

    /// Passes the points around each sample to `collector`, ring by ring, until no further ring can change its result.
    #[inline(always)]
    pub fn walk<const D: usize, K: Collector<S, D>>(self, q: [F<S>; D], collector: K) -> K {
        self.walk_from(1, q, collector)
    }

    /// The same, for a collector that has seen the rings before `first`.
    #[inline(never)]
    pub fn walk_from<const D: usize, K: Collector<S, D>>(
        self,
        first: i32,
        q: [F<S>; D],
        mut collector: K,
    ) -> K {
        q[0].token().vectorize(
            #[inline(always)]
            move || {
                // `off_centre` is the sample's greatest distance from the centre of its cell along any axis.
                let (mut home, mut from_middle, mut off_centre) = (q, q, splat(q[0].token(), 0.0));
                for axis in 0..D {
                    home[axis] = q[axis].floor();
                    from_middle[axis] = q[axis] - home[axis] - 0.5;
                    off_centre = off_centre.max(from_middle[axis].abs());
                }
                // How far a point can lie from its cell's middle, with a margin for rounding.
                let spread = self.jitter.fma(0.5, 0.001);
                for ring in first..8 {
                    let nearest_possible = -(off_centre + spread) + ring as f32;
                    if ring > 1 && (nearest_possible * nearest_possible).simd_gt(collector.reach()).all_true()
                    {
                        break;
                    }
                    let mut offset: [i32; D] = [-ring; D];
                    loop {
                        let (mut cell, mut gap, mut is_new) = (q, q, false);
                        for axis in 0..D {
                            cell[axis] = home[axis] + offset[axis] as f32;
                            gap[axis] = ((from_middle[axis] - offset[axis] as f32).abs() - spread).max(0.0);
                            is_new |= offset[axis].abs() == ring;
                        }
                        // The first pass takes all its cells, including the sample's own. Later passes skip the cells
                        // of inner rings, and the cells whose point cannot be within reach of any lane.
                        if ring == 1 || (is_new && self.squared(gap).simd_le(collector.reach()).any_true()) {
                            let mut visit = self.visit(q, cell, self.place(cell));
                            // Beyond 2²⁴ cells, `home + offset` may round to a cell that was already visited. Ignore
                            // that visit, or a lane's result would depend on how far the other lanes walk.
                            if ring > 1 {
                                for axis in 0..D {
                                    let is_exact = (cell[axis] - home[axis]).simd_eq(offset[axis] as f32);
                                    visit.squared = is_exact.select(visit.squared, splat(q[0].token(), FAR));
                                }
                            }
                            collector.visit(visit);
                        }
                        if !next_offset(&mut offset, ring) {
                            break;
                        }
                    }
                }
                collector
            },
        )
    }
}

/// Returns the squared Minkowski length of `away`. Dividing by its `longest` component keeps high powers in range.
///
/// It is not inlined, because a copy of its `exp2` and `log2` in every search would add much to the build time.
#[cold]
#[inline(never)]
fn minkowski<S: Simd, const D: usize>(away: [F<S>; D], longest: F<S>, exponent: F<S>) -> F<S> {
    longest.token().vectorize(
        #[inline(always)]
        move || {
            let (longest, mut powers) = (longest.max(1e-9), splat(longest.token(), 0.0));
            for axis in 0..D {
                powers += exp2::<S>((log2::<S>(away[axis].abs().max(1e-9) / longest) * exponent).max(-100.0));
            }
            longest * longest * exp2::<S>(log2::<S>(powers) * 2.0 / exponent)
        },
    )
}
