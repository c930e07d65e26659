//! A list of the few feature points near a block, which are hashed once for all of its samples.
//!
//! A list holds every point within the squared distance `covers` of any sample in the block. If a collector's reach is
//! no greater than that after it has seen the list, its result is exact. Otherwise the search falls back to a walk, so
//! a list never changes a result.

use fearless_simd::prelude::*;
use noiseloom_ir::{Metric, Search};

use super::collectors::{Candidate, Collector, Nearest};
use super::points::FeaturePoints;
use crate::kernels::input::{Extent, box_cells};
use crate::simd::{F, splat};

/// The greatest number of cells that are examined for one list.
pub const CAPACITY: usize = 768;

/// The storage of a list, which is reused from block to block.
pub struct CandidatePool {
    /// For each axis, the coordinate of each point's cell.
    cells: [[f32; CAPACITY]; 4],
    /// For each axis, the position of each point within its cell.
    places: [[f32; CAPACITY]; 4],
    /// While the list is built, each point's least squared distance to the block. A search over columns then reuses it
    /// for each point's least distance along z to a batch of samples.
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

    /// Of the first `filled` points, moves those within the squared distance `covers` of the block to the front, in
    /// order. Returns how many there are.
    #[inline(always)]
    fn keep_within<S: Simd, const D: usize>(&mut self, simd: S, filled: usize, covers: f32) -> usize {
        let (mut length, lanes) = (0, F::<S>::LEN);
        for first in (0..filled).step_by(lanes) {
            let mut kept =
                F::<S>::from_slice(simd, &self.gaps[first..][..lanes]).simd_le(covers * 1.001).to_bitmask();
            while kept != 0 {
                let index = first + kept.trailing_zeros() as usize;
                for axis in 0..D {
                    (self.cells[axis][length], self.places[axis][length]) =
                        (self.cells[axis][index], self.places[axis][index]);
                }
                (length, kept) = (length + 1, kept & (kept - 1));
            }
        }
        length
    }
}

/// A list, which is the first `length` points of a [`CandidatePool`]. It includes every point within the squared
/// distance `covers` of any sample.
#[derive(Clone, Copy)]
pub struct CandidateList {
    pub length: usize,
    pub covers: f32,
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
/// If some point is within a distance of every sample, then so is each sample's nearest point.
#[inline(always)]
fn certain_reach<S: Simd>([firsts, seconds]: [F<S>; 2], search: Search, smoothness: f32) -> f32 {
    let first = firsts.reduce_min();
    match search {
        Search::Nearest | Search::Site => first,
        Search::Second => firsts.simd_eq(first).select(seconds, firsts).reduce_min(),
        Search::Border => f32::MAX,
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
                let farthest = self.fill(pool, filled, [corner, sides], extent);
                let covers =
                    certain_reach::<S>(farthest, search, smoothness).min((usual - 0.02) * (usual - 0.02));
                Some(CandidateList {
                    length: pool.keep_within::<S, D>(self.jitter.token(), filled, covers),
                    covers,
                })
            },
        )
    }

    /// Hashes the first `filled` cells of a box, and stores their points in the pool.
    ///
    /// It also measures each point's squared distance to the farthest corner of `extent`, and returns the least two of
    /// those distances that each lane has seen.
    #[inline(always)]
    fn fill<const D: usize>(
        &self,
        pool: &mut CandidatePool,
        filled: usize,
        [corner, sides]: [[f32; D]; 2],
        extent: &Extent<D>,
    ) -> [F<S>; 2] {
        let (simd, lanes) = (self.jitter.token(), F::<S>::LEN);
        let mut farthest = Nearest::<S, 2>::new(simd);
        for first in (0..filled).step_by(lanes) {
            let cell = box_cells::<S, D>(simd, first, corner, sides);
            let place = self.place(cell);
            let (mut least, mut most) = (cell, cell);
            for axis in 0..D {
                let from_low = (cell[axis] - extent.low[axis]) + place[axis];
                let from_high = (cell[axis] - extent.high[axis]) + place[axis];
                (least[axis], most[axis]) = (from_high.max(-from_low).max(0.0), from_low.max(-from_high));
                cell[axis].store_slice(&mut pool.cells[axis][first..][..lanes]);
                place[axis].store_slice(&mut pool.places[axis][first..][..lanes]);
            }
            self.squared(least).store_slice(&mut pool.gaps[first..][..lanes]);
            farthest.visit(Candidate { cell, place, squared: self.squared(most) });
        }
        farthest.0
    }

    /// Runs a search with the empty collector `fresh`, and returns the finished collector. It tries the list first, and
    /// starts again with a walk if any lane may need a point that the list lacks.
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
            for index in 0..list.length.min(CAPACITY) {
                let (cell, place) = pool.point::<S, D>(simd, index);
                collector.visit(self.visit(q, cell, place));
            }
            if collector.reach().simd_le(list.covers).all_true() {
                return collector;
            }
        }
        self.walk(q, fresh)
    }
}
