//! Worley and Voronoi noise: exact searches among one feature point per cell. They mirror `shaders/cells.wgsl`.
//!
//! A search passes feature points to a [`Collector`], which keeps what it needs, such as the least distance. There are
//! four ways to find those points, and all have the same result:
//!
//! - [`mod@list`] hashes the few points near a block once, and every sample checks that list.
//! - [`square`] checks the nine cells around each sample. It serves the common searches in 2D, where the cells are small.
//! - [`around`] hashes the cells adjacent to each sample. It serves the most common search in 3D when there is no list.
//! - [`points`] walks outward from each sample, ring by ring, as the shader does. It is the fallback for the others.
//!
//! [`columns`] is a faster form of the most common search, for samples that differ only in z.
//!
//! In these files, a point's `place` is its position within its `cell`, and `squared` is a squared distance. A `step`
//! is usually the vector from a sample to a point, which is what a sloped search returns with the distance.

mod around;
mod collectors;
mod columns;
mod list;
mod points;
pub mod square;

use std::ops::Range;

use fearless_simd::prelude::*;
use noiseloom_ir::{Metric, Search};

use self::collectors::{Border, Candidate, Collector, Nearest, NearestSite, Rival, Smooth};
use self::list::{CAPACITY, CandidateList};
use self::points::FeaturePoints;
use super::input::{KernelInput, halves};
use crate::layout::block::{Block, Outputs, Results};
use crate::simd::{F, Sloped, dot, splat};

pub use self::columns::run as run_columns;
pub use self::list::CandidatePool;

/// The number of vectors that are searched together, which is as many as fit in the processor's registers.
const BATCH: usize = 4;
/// The same for a sloped search, which needs more registers for each vector.
const SLOPED_BATCH: usize = 2;
/// The other searches narrow a list of more than `SHORT` points to a shortlist for each `SHORTLISTED` samples. They halve
/// a block whose list has more than `LONG`.
const SHORTLISTED: usize = 64;
const SHORT: usize = 6;
const LONG: usize = 96;
/// In the usual search, a block is halved if the length of its list times its number of vectors is greater than this. Halving saves about a
/// third of those visits, which then outweighs the cost of building a second list.
const VISITS_WORTH_A_LIST: usize = 600;

/// The variant of the search that a kernel call asks for.
#[derive(Clone, Copy)]
pub struct CellSearch {
    pub metric: Metric,
    pub search: Search,
    pub is_sloped: bool,
}

impl<S: Simd> FeaturePoints<'_, S> {
    /// The sloped form of [`FeaturePoints::nearest_in_batch`]. It handles [`SLOPED_BATCH`] vectors, and also stores the
    /// vector to the nearest point.
    ///
    /// A list runs from lower cells to higher ones, so keeping the first of two equally near points breaks ties in the
    /// same way as [`NearestSite`].
    #[inline(always)]
    fn steps_in_batch<const D: usize>(
        &self,
        input: &KernelInput,
        first: usize,
        list: CandidateList,
        pool: &CandidatePool,
        outputs: &mut Outputs,
    ) {
        let simd = self.jitter.token();
        let mut qs = [[self.jitter; D]; SLOPED_BATCH];
        for at in 0..SLOPED_BATCH {
            qs[at] = input.near::<S, D>(simd, first + at);
        }
        let mut best =
            [Sloped::<S, D> { value: Nearest::<S, 1>::new(simd).0[0], along: qs[0] }; SLOPED_BATCH];
        for index in 0..list.length.min(CAPACITY) {
            let (cell, place) = pool.point::<S, D>(simd, index);
            for at in 0..SLOPED_BATCH {
                let step = Candidate::<S, D> { cell, place, squared: self.jitter }.seen_from(qs[at]).along;
                let squared = dot::<S, D>(&step, step);
                let wins = squared.simd_lt(best[at].value);
                best[at].value = best[at].value.min(squared);
                for axis in 0..D {
                    best[at].along[axis] = wins.select(step[axis], best[at].along[axis]);
                }
            }
        }
        for at in 0..SLOPED_BATCH {
            let found = match best[at].value.simd_gt(list.covers).any_true() {
                true => self.walk(qs[at], NearestSite::new(simd)).0.seen_from(qs[at]),
                false => Sloped { value: best[at].value.sqrt(), ..best[at] },
            };
            outputs.store(first + at, found, true);
        }
    }

    /// Stores the distance to the nearest point for [`BATCH`] vectors from `first` on, with one pass over the list.
    #[inline(always)]
    fn nearest_in_batch<const D: usize>(
        &self,
        input: &KernelInput,
        first: usize,
        list: CandidateList,
        pool: &CandidatePool,
        result: &mut Block,
    ) {
        let simd = self.jitter.token();
        let fresh = Nearest::<S, 1>::new(simd);
        let (mut qs, mut collectors) = ([[self.jitter; D]; BATCH], [fresh; BATCH]);
        for at in 0..BATCH {
            qs[at] = input.near::<S, D>(simd, first + at);
        }
        for index in 0..list.length.min(CAPACITY) {
            let (cell, place) = pool.point::<S, D>(simd, index);
            for at in 0..BATCH {
                collectors[at].visit(self.visit(qs[at], cell, place));
            }
        }
        let mut reach = collectors[0].0[0];
        for at in 0..BATCH {
            reach = reach.max(collectors[at].0[0]);
            result.store::<S>(first + at, collectors[at].0[0].sqrt());
        }
        // If a sample's nearest point may be missing from the list, search again with the walk as a fallback.
        if reach.simd_gt(list.covers).any_true() {
            for index in first..first + BATCH {
                result.store::<S>(
                    index,
                    self.seek(input.near::<S, D>(simd, index), fresh, Some(list), pool).0[0].sqrt(),
                );
            }
        }
    }
}

/// Runs a search for the samples in `vectors`, and splits them into halves for as long as that is faster.
#[inline(never)]
pub fn run<S: Simd, const D: usize>(
    simd: S,
    cell_search: CellSearch,
    input: &KernelInput,
    vectors: Range<usize>,
    results: &mut Results,
    pool: &mut CandidatePool,
) {
    // The most common searches get specialised copies of the code, with no branches on their metric left in the loops.
    let is_done = match (cell_search.metric, cell_search.search) {
        (Metric::Euclidean, Search::Nearest) if const { D == 2 || D == 3 } => simd.vectorize(
            #[inline(always)]
            || {
                run_whole::<S, D, true>(
                    simd,
                    CellSearch { metric: Metric::Euclidean, search: Search::Nearest, ..cell_search },
                    input,
                    vectors.clone(),
                    results,
                    pool,
                )
            },
        ),
        (Metric::Euclidean, _) if const { D == 2 && F::<S>::LEN > 4 } => simd.vectorize(
            #[inline(always)]
            || {
                run_whole::<S, D, false>(
                    simd,
                    CellSearch { metric: Metric::Euclidean, ..cell_search },
                    input,
                    vectors.clone(),
                    results,
                    pool,
                )
            },
        ),
        _ => simd.vectorize(
            #[inline(always)]
            || run_whole::<S, D, false>(simd, cell_search, input, vectors.clone(), results, pool),
        ),
    };
    if !is_done {
        halves(vectors)
            .into_iter()
            .for_each(|half| run::<S, D>(simd, cell_search, input, half, results, pool));
    }
}

/// Runs a search with at most one list. Returns false, without writing results, if two shorter lists would be faster.
///
/// `IS_USUAL` says that this is the search for the nearest point by Euclidean distance, in 2D or 3D.
#[inline(always)]
fn run_whole<S: Simd, const D: usize, const IS_USUAL: bool>(
    simd: S,
    cell_search: CellSearch,
    input: &KernelInput,
    vectors: Range<usize>,
    results: &mut Results,
    pool: &mut CandidatePool,
) -> bool {
    let (CellSearch { metric, search, is_sloped }, [jitter, exponent, smoothness]) =
        (cell_search, input.settings);
    let mut points = FeaturePoints {
        metric,
        jitter: splat(simd, jitter.first()),
        exponent: splat(simd, exponent.first()),
        lattice: input.lattice.hasher(simd),
    };
    // The number of cells that a sample visits at least, if there is no list.
    let cube = 3_usize.pow(D as u32);
    let (mut list, widest) = (None, if smoothness.is_uniform() { smoothness.first() } else { 1.0 });
    // The most points to check that are still faster than no list. A listed point costs about a quarter as much as a point
    // on a walk, and a third as much as a point in `nearest_around`.
    let longest = cube
        * match search {
            _ if IS_USUAL => 3 + usize::from(is_sloped),
            Search::Nearest | Search::Site => 5,
            _ => 8,
        };
    if const { D > 1 }
        && let Some(extent) = input
            .extent::<S, D>(simd, vectors.clone())
            .filter(|_| jitter.is_uniform() && exponent.is_uniform())
    {
        // The most cells to examine for a list. About half of them add a point to it, and a list that is too long may
        // still be useful once the block is halved, which happens up to four times.
        let most_cells = (cube * vectors.len() * F::<S>::LEN / 4)
            .min(2 * longest * (vectors.len() * F::<S>::LEN / 128).max(2));
        list = points.list(&extent, search, widest, most_cells, pool);
        let length = list.map_or(0, |list| list.length);
        let is_long = match IS_USUAL {
            true => length > longest || length * vectors.len() > VISITS_WORTH_A_LIST,
            false => length > LONG,
        };
        if vectors.len() >= 8 && is_long {
            return false;
        }
        list = list.filter(|_| !IS_USUAL || length <= longest);
    }
    let mut rest = vectors;
    if const { IS_USUAL }
        && let Some(list) = list
    {
        while is_sloped && rest.len() >= SLOPED_BATCH {
            points.steps_in_batch::<D>(input, rest.start, list, pool, &mut Outputs::new(results));
            rest.start += SLOPED_BATCH;
        }
        while rest.len() >= BATCH {
            points.nearest_in_batch::<D>(input, rest.start, list, pool, &mut results[0]);
            rest.start += BATCH;
        }
    }
    // The remaining vectors are searched one at a time. Some searches take two passes: the first finds the nearest
    // point, and the second measures something relative to it.
    for index in rest.clone() {
        let share = SHORTLISTED / F::<S>::LEN;
        if const { D > 1 && !IS_USUAL }
            && (index - rest.start).is_multiple_of(share)
            && let Some(long) = list.as_mut().filter(|list| list.length > SHORT)
            && points.shortlist::<D>(
                long,
                (input, index..rest.end.min(index + share)),
                (search, widest),
                pool,
            ) > longest
        {
            // The rest of the block is much like this part, so the list would not pay off there either.
            list = None;
        }
        let q = input.confined::<S, D>(simd, index);
        points = FeaturePoints::at::<D>(simd, metric, input, index);
        if is_sloped || (!IS_USUAL && matches!(search, Search::Site | Search::Border)) {
            let NearestSite(site) = points.seek(q, NearestSite::new(simd), list, pool);
            if const { IS_USUAL } || search == Search::Nearest {
                Outputs::new(results).store(index, site.seen_from(q), true);
            } else if is_sloped {
                let rival = points.seek(q, Rival::new(site, q, search == Search::Border), list, pool);
                Outputs::new(results).store(index, rival.found(q), true);
            } else if search == Search::Border {
                results[0]
                    .store::<S>(index, points.seek(q, Border::new(site, q), list, pool).distance.max(0.0));
            } else {
                site.store(index, results);
            }
        } else if const { IS_USUAL && D == 3 } && list.is_none() {
            results[0].store::<S>(index, points.nearest_around([q[0], q[1 % D], q[2 % D]]).sqrt());
        } else if const { !IS_USUAL } && search == Search::Second {
            let [first, second] = points.seek(q, Nearest::<S, 2>::new(simd), list, pool).0;
            results[0].store::<S>(index, first.sqrt());
            results[1].store::<S>(index, second.sqrt());
        } else {
            let mut distance = points.seek(q, Nearest::<S, 1>::new(simd), list, pool).0[0].sqrt();
            if const { !IS_USUAL } && search == Search::Smooth {
                let smooth = Smooth::new(distance, smoothness.load(simd, index));
                distance = points.seek(q, smooth, list, pool).distance();
            }
            results[0].store::<S>(index, distance);
        }
    }
    true
}
