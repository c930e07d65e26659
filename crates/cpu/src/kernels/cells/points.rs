//! The points of a lattice, and the search that needs no list of them.
//!
//! A cell's one point lies within `jitter` / 2 of its middle along each axis. So no point of a ring of cells
//! is nearer than that ring's inner edge, by any metric, which is what lets a walk stop and still be exact.

use fearless_simd::prelude::*;
use noiseloom_ir::Metric;

use super::seekers::{Candidate, Collector, FAR};
use crate::kernels::hash::{Hasher, jittered_point, whole};
use crate::kernels::input::next_offset;
use crate::simd::{F, dot, exp2, log2, splat};

#[derive(Clone, Copy)]
pub struct FeaturePoints<'a, S: Simd> {
    pub metric: Metric,
    pub jitter: F<S>,
    pub exponent: F<S>,
    pub lattice: Hasher<'a, S>,
}

impl<S: Simd> FeaturePoints<'_, S> {
    /// The square of the length of a step, by the metric.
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

    /// Where a cell's point lies within it.
    #[inline(always)]
    pub fn place<const D: usize>(&self, cell: [F<S>; D]) -> [F<S>; D] {
        jittered_point::<S, D>(self.lattice.bits::<D>(whole::<S, D>(cell)), self.jitter)
    }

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

    /// Shows the seeker the cells around each sample, ring by ring, for as long as a point there could matter.
    #[inline(never)]
    pub fn walk<const D: usize, K: Collector<S, D>>(self, q: [F<S>; D], mut collector: K) -> K {
        q[0].token().vectorize(
            #[inline(always)]
            move || {
                let (mut home, mut from_middle, mut astray) = (q, q, splat(q[0].token(), 0.0));
                for axis in 0..D {
                    home[axis] = q[axis].floor();
                    from_middle[axis] = q[axis] - home[axis] - 0.5;
                    astray = astray.max(from_middle[axis].abs());
                }
                // How far a point can lie from its cell's middle, with a margin for rounding.
                let spread = self.jitter.mul_add(0.5, 0.001);
                for ring in 1..8 {
                    let nearest_possible = -(astray + spread) + ring as f32;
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
                        if ring == 1 || (is_new && self.squared(gap).simd_le(collector.reach()).any_true()) {
                            let mut visit = self.visit(q, cell, self.place(cell));
                            // Past 2²⁴ cells an offset may round to a nearer cell, which would count again
                            // whenever another lane walks this far.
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

/// Kept apart, because a copy of its powers in every search would be a large part of the library's build.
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
