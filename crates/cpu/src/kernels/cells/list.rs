//! A list of the few feature points near a block, which are hashed once for all of its samples.
//!
//! A list holds every point within the squared distance `covers` of any sample in the block. If a collector's reach is
//! no greater than that after it has seen the list, its result is exact. Otherwise the search falls back to a walk, so
//! a list never changes a result.
//!
//! A long list is narrowed again for each few lines of the block, to a *shortlist* that those samples check first.

use std::ops::Range;

use fearless_simd::prelude::*;
use noiseloom_ir::{Metric, Search};

use super::collectors::{Candidate, Collector, Nearest};
use super::points::FeaturePoints;
use crate::kernels::input::{Extent, KernelInput, box_cells};
use crate::simd::{F, SetBits, splat};

/// The greatest number of cells that are examined for one list.
pub const CAPACITY: usize = 768;

/// The storage of a list, which is reused from block to block.
pub struct CandidatePool {
    /// For each axis, the coordinate of each point's cell.
    cells: [[f32; CAPACITY]; 4],
    /// For each axis, the position of each point within its cell.
    places: [[f32; CAPACITY]; 4],
    /// The cell and the position of each point on the shortlist.
    shortlist: Vec<[[f32; 4]; 2]>,
    /// Each point's least squared distance to the box that the list or the shortlist is for. A search over columns reuses
    /// it for each point's least distance along z to a batch of samples.
    pub gaps: [f32; CAPACITY],
    /// For a sloped search over columns: the indices of the points that may be nearest to a sample of the batch.
    pub picks: [u16; CAPACITY],
    /// For a search over [columns](crate::kernels::cells::columns): the offset along z to each point, from each of a
    /// batch of eight samples of a column.
    pub rises: [[f32; 8]; CAPACITY],
}

impl Default for CandidatePool {
    fn default() -> Self {
        Self {
            cells: [[0.0; CAPACITY]; 4],
            places: [[0.0; CAPACITY]; 4],
            shortlist: Vec::new(),
            gaps: [0.0; CAPACITY],
            picks: [0; CAPACITY],
            rises: [[0.0; 8]; CAPACITY],
        }
    }
}

impl CandidatePool {
    /// Returns a listed point's cell and its position within that cell, broadcast to every lane.
    #[inline(always)]
    pub fn point<S: Simd, const D: usize>(&self, simd: S, index: usize) -> ([F<S>; D], [F<S>; D]) {
        let (mut cell, mut place) = ([splat(simd, 0.0); D], [splat(simd, 0.0); D]);
        for axis in 0..D {
            (cell[axis], place[axis]) =
                (splat(simd, self.cells[axis][index]), splat(simd, self.places[axis][index]));
        }
        (cell, place)
    }

    /// Returns a bit for each of a vector of points from `first` on, which is set if its gap is within `covers`.
    #[inline(always)]
    fn within<S: Simd>(&self, simd: S, first: usize, covers: f32) -> u64 {
        F::<S>::from_slice(simd, &self.gaps[first..][..F::<S>::LEN]).simd_le(covers * 1.001).to_bitmask()
    }

    /// Puts those of the first `count` points on the shortlist whose gap is within `covers`, in order.
    #[inline(always)]
    fn pick<S: Simd, const D: usize>(&mut self, simd: S, count: usize, covers: f32) {
        self.shortlist.clear();
        for first in (0..count).step_by(F::<S>::LEN) {
            for index in SetBits(self.within(simd, first, covers)).map(|lane| first + lane) {
                let mut point = [[0.0; 4]; 2];
                for axis in 0..D {
                    (point[0][axis], point[1][axis]) = (self.cells[axis][index], self.places[axis][index]);
                }
                self.shortlist.push(point);
            }
        }
    }

    /// Makes the shortlist the whole list, and returns its length.
    #[inline(always)]
    fn keep_picked<S: Simd, const D: usize>(&mut self) -> usize {
        for (index, [cell, place]) in self.shortlist.iter().enumerate().take(CAPACITY) {
            for axis in 0..D {
                (self.cells[axis][index], self.places[axis][index]) = (cell[axis], place[axis]);
            }
        }
        // The spare lanes of the last vector are moved out of any sample's reach.
        let length = self.shortlist.len();
        self.places[0][length..length.next_multiple_of(F::<S>::LEN)].fill(1e4);
        length
    }
}

/// A list, which is the first `length` points of a [`CandidatePool`]. It includes every point within the squared
/// distance `covers` of any sample.
#[derive(Clone, Copy, Default)]
pub struct CandidateList {
    pub length: usize,
    pub covers: f32,
    /// The same distance for the pool's shortlist, which is at first the whole list.
    pub shortlist_covers: f32,
}

/// Returns a distance, in cells, within which nearly all samples find the points that their search needs.
#[inline(always)]
fn usual_reach(metric: Metric, search: Search, smoothness: f32) -> f32 {
    let reach = match search {
        Search::Nearest | Search::Site => 1.0,
        Search::Second => 1.3,
        Search::Border => 1.8,
        Search::Smooth => 1.0 + smoothness,
    };
    reach * if metric == Metric::Manhattan { 1.4 } else { 1.0 }
}

/// Returns a squared distance beyond which no sample of the block needs a point. `firsts` and `seconds` come from
/// `FeaturePoints::fill`.
///
/// If some point is within a distance of every sample, then so is each sample's nearest point. A search for a border may
/// need more, but this much bounds how far it must look.
#[inline(always)]
fn certain_reach<S: Simd>([firsts, seconds]: [F<S>; 2], search: Search, smoothness: f32) -> f32 {
    let first = firsts.reduce_min();
    match search {
        Search::Nearest | Search::Site => first,
        Search::Second | Search::Border => firsts.simd_eq(first).select(seconds, firsts).reduce_min(),
        Search::Smooth => (first.sqrt() + smoothness + 0.002).powi(2),
    }
}

impl<S: Simd> FeaturePoints<'_, S> {
    /// Lists the points that samples within `extent` are likely to need. Returns `None` if that would mean examining
    /// more than `most_cells` cells.
    #[inline(never)]
    pub fn list<const D: usize>(
        &self,
        extent: &Extent<D>,
        search: Search,
        smoothness: f32,
        most_cells: usize,
        pool: &mut CandidatePool,
    ) -> Option<CandidateList> {
        self.jitter.token().vectorize(
            #[inline(always)]
            || {
                let usual = usual_reach(self.metric, search, smoothness);
                let (mut corner, mut sides, mut count) = ([0.0; D], [0.0; D], 1.0);
                for axis in 0..D {
                    corner[axis] = (extent.low[axis] - usual).floor();
                    sides[axis] = (extent.high[axis] + usual).floor() - corner[axis] + 1.0;
                    count *= sides[axis];
                }
                if count > most_cells.min(CAPACITY) as f32 {
                    return None;
                }
                // Only whole vectors are filled. Spare lanes get cells beyond the box, whose points are valid too.
                let filled = (count as usize).next_multiple_of(F::<S>::LEN);
                for first in (0..filled).step_by(F::<S>::LEN) {
                    let cell = box_cells::<S, D>(self.jitter.token(), first, corner, sides);
                    let place = self.place(cell);
                    for axis in 0..D {
                        cell[axis].store_slice(&mut pool.cells[axis][first..][..F::<S>::LEN]);
                        place[axis].store_slice(&mut pool.places[axis][first..][..F::<S>::LEN]);
                    }
                }
                let certain = certain_reach::<S>(self.measure(pool, filled, extent), search, smoothness);
                let usual = (usual - 0.02) * (usual - 0.02);
                let covers = if search == Search::Border { usual } else { certain.min(usual) };
                pool.pick::<S, D>(self.jitter.token(), filled, covers);
                Some(CandidateList { length: pool.keep_picked::<S, D>(), covers, shortlist_covers: covers })
            },
        )
    }

    /// Stores the gaps of the pool's first `count` points to a box.
    ///
    /// It also measures each point's squared distance to the farthest corner of the box, and returns the least two of
    /// those distances that each lane has seen.
    #[inline(always)]
    fn measure<const D: usize>(
        &self,
        pool: &mut CandidatePool,
        count: usize,
        extent: &Extent<D>,
    ) -> [F<S>; 2] {
        let (simd, lanes) = (self.jitter.token(), F::<S>::LEN);
        let mut farthest = Nearest::<S, 2>::new(simd);
        for first in (0..count).step_by(lanes) {
            let (mut least, mut most) = ([self.jitter; D], [self.jitter; D]);
            for axis in 0..D {
                let cell = F::<S>::from_slice(simd, &pool.cells[axis][first..][..lanes]);
                let place = F::<S>::from_slice(simd, &pool.places[axis][first..][..lanes]);
                let (from_low, from_high) =
                    ((cell - extent.low[axis]) + place, (cell - extent.high[axis]) + place);
                (least[axis], most[axis]) = (from_high.max(-from_low).max(0.0), from_low.max(-from_high));
            }
            self.squared(least).store_slice(&mut pool.gaps[first..][..lanes]);
            farthest.visit(Candidate { cell: most, place: most, squared: self.squared(most) });
        }
        farthest.0
    }

    /// Narrows the pool's shortlist to the samples in `vectors`, and returns its length.
    #[inline(always)]
    pub fn shortlist<const D: usize>(
        &self,
        list: &mut CandidateList,
        (input, vectors): (&KernelInput, Range<usize>),
        (search, smoothness): (Search, f32),
        pool: &mut CandidatePool,
    ) -> usize {
        let simd = self.jitter.token();
        let (mut lows, mut highs) = ([splat(simd, f32::MAX); D], [splat(simd, f32::MIN); D]);
        for index in vectors {
            let q = input.near::<S, D>(simd, index);
            for axis in 0..D {
                (lows[axis], highs[axis]) = (lows[axis].min(q[axis]), highs[axis].max(q[axis]));
            }
        }
        let mut extent = Extent { low: [0.0; D], high: [0.0; D] };
        for axis in 0..D {
            (extent.low[axis], extent.high[axis]) = (lows[axis].reduce_min(), highs[axis].reduce_max());
        }
        let certain = certain_reach::<S>(self.measure(pool, list.length, &extent), search, smoothness);
        list.shortlist_covers = certain.min(list.covers);
        pool.pick::<S, D>(simd, list.length, list.shortlist_covers);
        pool.shortlist.len()
    }

    /// Runs a search with the empty collector `fresh`, and returns the finished collector. It tries the shortlist, and then
    /// the other listed points within reach. It starts again with a walk if any lane may need a point that the list lacks.
    #[inline(always)]
    pub fn seek<const D: usize, K: Collector<S, D>>(
        &self,
        q: [F<S>; D],
        fresh: K,
        list: Option<CandidateList>,
        pool: &CandidatePool,
    ) -> K {
        if const { D > 1 }
            && let Some(list) = list
        {
            let (simd, mut collector) = (q[0].token(), fresh);
            for [cells, places] in &pool.shortlist {
                let (mut cell, mut place) = (q, q);
                for axis in 0..D {
                    (cell[axis], place[axis]) = (splat(simd, cells[axis]), splat(simd, places[axis]));
                }
                collector.visit_in_order(self.visit(q, cell, place));
            }
            if collector.reach().simd_le(list.shortlist_covers).all_true() {
                return collector;
            }
            if K::LOOKS_BEYOND && list.shortlist_covers < list.covers {
                let reach = collector.reach().min(1e6).reduce_max();
                for first in (0..list.length).step_by(F::<S>::LEN) {
                    let seen = pool.within(simd, first, list.shortlist_covers);
                    for lane in SetBits(pool.within(simd, first, reach) & !seen) {
                        let (cell, place) = pool.point::<S, D>(simd, first + lane);
                        collector.visit(self.visit(q, cell, place));
                    }
                }
                if collector.reach().simd_le(list.covers).all_true() {
                    return collector;
                }
            }
        }
        self.walk(q, fresh)
    }
}
