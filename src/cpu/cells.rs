//! The twin of `cells.wgsl`: exact searches among one point per cell.
//!
//! A block lists the few points that can matter to its samples. A vector of samples that turns out to
//! reach past that list, or that has no list, walks the cells ring by ring as the shader does.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::block::Block;
use super::hash::{Lattice, unit_point, whole};
use super::job::{Extent, Job, box_cells, halves};
use super::lanes::{F, dot, exp2, log2, splat};
use super::seekers::{Border, Nearest, Seeker, Site, Smooth, Visit};
use crate::ir::{Metric, Search};

/// The most cells that a block looks through for its list.
const CAPACITY: usize = 768;
/// How many vectors' searches fit in the processor's registers at once.
const BATCH: usize = 4;
/// Halving a block saves about a third of its visits, which pays for a second list beyond this many.
const VISITS_WORTH_A_LIST: usize = 600;

/// Room for a list: each point's cell and place by axis, and its least squared distance to the block.
pub struct Pool {
    cells: [[f32; CAPACITY]; 4],
    places: [[f32; CAPACITY]; 4],
    gaps: [f32; CAPACITY],
}

impl Default for Pool {
    fn default() -> Self {
        Self { cells: [[0.0; CAPACITY]; 4], places: [[0.0; CAPACITY]; 4], gaps: [0.0; CAPACITY] }
    }
}

impl Pool {
    /// A listed point's cell and its place in that, in every lane.
    #[inline(always)]
    fn point<S: Simd, const D: usize>(&self, simd: S, index: usize) -> ([F<S>; D], [F<S>; D]) {
        let (mut cell, mut place) = ([splat(simd, 0.0); D], [splat(simd, 0.0); D]);
        for axis in 0..D {
            (cell[axis], place[axis]) =
                (splat(simd, self.cells[axis][index]), splat(simd, self.places[axis][index]));
        }
        (cell, place)
    }
}

/// The start of a [`Pool`]. It has every point within the squared distance `covers` of any sample.
#[derive(Clone, Copy)]
struct List {
    length: usize,
    covers: f32,
}

#[derive(Clone, Copy)]
struct Points<'a, S: Simd> {
    metric: Metric,
    jitter: F<S>,
    exponent: F<S>,
    lattice: &'a Lattice,
}

/// Counts through a cube like an odometer, x first. Gives false when it has come round.
#[inline(always)]
pub fn next_offset<const D: usize>(offset: &mut [i32; D], ring: i32) -> bool {
    for digit in offset {
        if *digit < ring {
            *digit += 1;
            return true;
        }
        *digit = -ring;
    }
    false
}

impl<S: Simd> Points<'_, S> {
    #[inline(always)]
    fn squared<const D: usize>(&self, away: [F<S>; D]) -> F<S> {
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
            _ => {
                let (longest, mut powers) = (longest.max(1e-9), splat(sum.token(), 0.0));
                for axis in 0..D {
                    powers += exp2::<S>(
                        (log2::<S>(away[axis].abs().max(1e-9) / longest) * self.exponent).max(-100.0),
                    );
                }
                longest * longest * exp2::<S>(log2::<S>(powers) * 2.0 / self.exponent)
            }
        }
    }

    #[inline(always)]
    fn place<const D: usize>(&self, cell: [F<S>; D]) -> [F<S>; D] {
        let mut place = unit_point::<S, D>(self.lattice.bits::<S, D>(whole::<S, D>(cell)));
        for axis in 0..D {
            place[axis] = (place[axis] - 0.5).mul_add(self.jitter, 0.5);
        }
        place
    }

    #[inline(always)]
    fn visit<const D: usize>(&self, mut q: [F<S>; D], cell: [F<S>; D], place: [F<S>; D]) -> Visit<S, D> {
        for axis in 0..D {
            q[axis] = (cell[axis] - q[axis]) + place[axis];
        }
        Visit { cell, place, squared: self.squared(q) }
    }

    #[inline(always)]
    fn seek<const D: usize, K: Seeker<S, D>>(
        &self,
        q: [F<S>; D],
        fresh: K,
        list: Option<List>,
        pool: &Pool,
    ) -> K {
        if let Some(list) = list {
            let (simd, mut seeker) = (q[0].token(), fresh);
            for index in 0..list.length.min(CAPACITY) {
                let (cell, place) = pool.point::<S, D>(simd, index);
                seeker.visit(self.visit(q, cell, place));
            }
            if seeker.reach().simd_le(list.covers).all_true() {
                return seeker;
            }
        }
        self.walk(q, fresh)
    }

    /// The distance to the nearest point for [`BATCH`] vectors, which share one pass over the list.
    #[inline(always)]
    fn nearest_in_batch<const D: usize>(
        &self,
        job: &Job,
        first: usize,
        list: List,
        pool: &Pool,
        result: &mut Block,
    ) {
        let simd = self.jitter.token();
        let fresh = Nearest::<S, 1>::new(simd);
        let (mut qs, mut seekers) = ([[self.jitter; D]; BATCH], [fresh; BATCH]);
        for at in 0..BATCH {
            qs[at] = job.near::<S, D>(simd, first + at);
        }
        for index in 0..list.length.min(CAPACITY) {
            let (cell, place) = pool.point::<S, D>(simd, index);
            for at in 0..BATCH {
                seekers[at].visit(self.visit(qs[at], cell, place));
            }
        }
        let mut reach = seekers[0].0[0];
        for at in 0..BATCH {
            reach = reach.max(seekers[at].0[0]);
            result.store::<S>(first + at, seekers[at].0[0].sqrt());
        }
        if reach.simd_gt(list.covers).any_true() {
            for index in first..first + BATCH {
                result.store::<S>(
                    index,
                    self.seek(job.near::<S, D>(simd, index), fresh, Some(list), pool).0[0].sqrt(),
                );
            }
        }
    }

    #[inline(never)]
    fn walk<const D: usize, K: Seeker<S, D>>(self, q: [F<S>; D], mut seeker: K) -> K {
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
                    if ring > 1 && (nearest_possible * nearest_possible).simd_gt(seeker.reach()).all_true() {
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
                        if ring == 1 || (is_new && self.squared(gap).simd_le(seeker.reach()).any_true()) {
                            seeker.visit(self.visit(q, cell, self.place(cell)));
                        }
                        if !next_offset(&mut offset, ring) {
                            break;
                        }
                    }
                }
                seeker
            },
        )
    }

    /// Lists the points that can matter within `extent`, unless that means more than `most_cells` cells.
    #[inline(always)]
    fn list<const D: usize>(
        &self,
        extent: &Extent<D>,
        search: Search,
        smoothness: f32,
        most_cells: usize,
        pool: &mut Pool,
    ) -> Option<List> {
        let (simd, lanes) = (self.jitter.token(), F::<S>::LEN);
        // Nearly all samples find what they seek within this. The rest walk.
        let usual = match search {
            Search::Nearest | Search::Site => 1.0,
            Search::Second => 1.3,
            Search::Border => 1.8,
            Search::Smooth => 1.0 + smoothness,
        } * if self.metric == Metric::Manhattan { 1.4 } else { 1.0 };
        let (mut corner, mut sides, mut count) = ([0.0; D], [0.0; D], 1.0);
        for axis in 0..D {
            corner[axis] = (extent.low[axis] - usual).floor();
            sides[axis] = (extent.high[axis] + usual).floor() - corner[axis] + 1.0;
            count *= sides[axis];
        }
        if count > most_cells.min(CAPACITY) as f32 {
            return None;
        }
        // Whole vectors are filled. Their spare lanes hold cells past the box, whose points are as real.
        let filled = (count as usize).next_multiple_of(lanes);
        let mut farthest = Nearest::<S, 2>::new(simd);
        for first in (0..filled).step_by(lanes) {
            let cell = box_cells::<S, D>(simd, first, corner, sides);
            let place = self.place(cell);
            let (mut least, mut most) = (cell, cell);
            for axis in 0..D {
                let (from_low, from_high) = (
                    (cell[axis] - extent.low[axis]) + place[axis],
                    (cell[axis] - extent.high[axis]) + place[axis],
                );
                (least[axis], most[axis]) = (from_high.max(-from_low).max(0.0), from_low.max(-from_high));
                cell[axis].store_slice(&mut pool.cells[axis][first..][..lanes]);
                place[axis].store_slice(&mut pool.places[axis][first..][..lanes]);
            }
            self.squared(least).store_slice(&mut pool.gaps[first..][..lanes]);
            farthest.visit(Visit { cell, place, squared: self.squared(most) });
        }
        // Every sample has a point within `first`, and two within `second`.
        let [firsts, seconds] = farthest.0;
        let first = firsts.reduce_min();
        let needed = match search {
            Search::Nearest | Search::Site => first,
            Search::Second => firsts.simd_eq(first).select(seconds, firsts).reduce_min(),
            Search::Border => f32::MAX,
            Search::Smooth => (first.sqrt() + smoothness + 0.002).powi(2),
        };
        let covers = needed.min((usual - 0.02) * (usual - 0.02));
        let mut length = 0;
        for first in (0..filled).step_by(lanes) {
            let mut kept =
                F::<S>::from_slice(simd, &pool.gaps[first..][..lanes]).simd_le(covers * 1.001).to_bitmask();
            while kept != 0 {
                let index = first + kept.trailing_zeros() as usize;
                for axis in 0..D {
                    (pool.cells[axis][length], pool.places[axis][length]) =
                        (pool.cells[axis][index], pool.places[axis][index]);
                }
                (length, kept) = (length + 1, kept & (kept - 1));
            }
        }
        Some(List { length, covers })
    }
}

pub fn run<S: Simd, const D: usize>(
    simd: S,
    metric: Metric,
    search: Search,
    job: &Job,
    vectors: Range<usize>,
    results: &mut [Box<Block>],
    pool: &mut Pool,
) {
    // The usual case gets a copy with no choices left in its loops.
    let is_done = match (metric, search) {
        (Metric::Euclidean, Search::Nearest) => simd.vectorize(
            #[inline(always)]
            || {
                run_whole::<S, D>(
                    simd,
                    Metric::Euclidean,
                    Search::Nearest,
                    job,
                    vectors.clone(),
                    results,
                    pool,
                )
            },
        ),
        _ => simd.vectorize(
            #[inline(always)]
            || run_whole::<S, D>(simd, metric, search, job, vectors.clone(), results, pool),
        ),
    };
    if !is_done {
        halves(vectors)
            .into_iter()
            .for_each(|half| run::<S, D>(simd, metric, search, job, half, results, pool));
    }
}

/// Gives false, having done nothing, if two shorter lists would be quicker than one.
#[inline(always)]
fn run_whole<S: Simd, const D: usize>(
    simd: S,
    metric: Metric,
    search: Search,
    job: &Job,
    vectors: Range<usize>,
    results: &mut [Box<Block>],
    pool: &mut Pool,
) -> bool {
    let [jitter, exponent, smoothness] = job.settings;
    let mut points = Points {
        metric,
        jitter: splat(simd, jitter.first()),
        exponent: splat(simd, exponent.first()),
        lattice: job.lattice,
    };
    let cube = 3_usize.pow(D as u32);
    let mut list = None;
    if let Some(extent) =
        job.extent::<S, D>(simd, vectors.clone()).filter(|_| jitter.is_uniform() && exponent.is_uniform())
    {
        let smoothness = if smoothness.is_uniform() { smoothness.first() } else { 1.0 };
        list = points.list(&extent, search, smoothness, cube * vectors.len() * F::<S>::LEN / 4, pool);
        // A listed point costs about a quarter of a walked one.
        let longest = cube * if matches!(search, Search::Nearest | Search::Site) { 4 } else { 8 };
        let length = list.map_or(0, |list| list.length);
        if vectors.len() >= 8 && (length > longest || length * vectors.len() > VISITS_WORTH_A_LIST) {
            return false;
        }
        list = list.filter(|list| list.length <= longest);
    }
    let mut rest = vectors;
    if let (Some(list), Metric::Euclidean, Search::Nearest) = (list, metric, search) {
        while rest.len() >= BATCH {
            points.nearest_in_batch::<D>(job, rest.start, list, pool, &mut results[0]);
            rest.start += BATCH;
        }
    }
    for index in rest {
        let q = job.confined::<S, D>(simd, index);
        (points.jitter, points.exponent) = (jitter.load(simd, index), exponent.load(simd, index));
        match search {
            Search::Nearest | Search::Smooth => {
                let mut distance = points.seek(q, Nearest::<S, 1>::new(simd), list, pool).0[0].sqrt();
                if search == Search::Smooth {
                    distance = points
                        .seek(q, Smooth::new(distance, smoothness.load(simd, index)), list, pool)
                        .distance();
                }
                results[0].store::<S>(index, distance);
            }
            Search::Second => {
                let [first, second] = points.seek(q, Nearest::<S, 2>::new(simd), list, pool).0;
                results[0].store::<S>(index, first.sqrt());
                results[1].store::<S>(index, second.sqrt());
            }
            Search::Site | Search::Border => {
                let Site(site) = points.seek(q, Site::new(simd), list, pool);
                if search == Search::Border {
                    results[0].store::<S>(
                        index,
                        points.seek(q, Border::new(site, q), list, pool).distance.max(0.0),
                    );
                    continue;
                }
                for axis in 0..D {
                    results[axis].store::<S>(index, site.cell[axis]);
                    results[D + axis].store::<S>(index, site.place[axis]);
                }
            }
        }
    }
    true
}
