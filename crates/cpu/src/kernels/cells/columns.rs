//! The Euclidean distance to the nearest feature point in 3D, over [`Columns`]: runs of samples that differ only in z.
//!
//! A point's distance in the xy plane is the same for a whole column, so it is computed once. Each sample then adds
//! only the square of its own offset along z.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use noiseloom_ir::{Metric, Search};

use super::around::{Around, nearest_in};
use super::collectors::{Nearest, NearestSite};
use super::list::{CAPACITY, CandidateList, CandidatePool};
use super::points::FeaturePoints;
use crate::kernels::input::{Extent, KernelInput};
use crate::layout::block::{Block, LONGEST_SIDE, Outputs, Results, WIDTH};
use crate::layout::brick::Columns;
use crate::simd::{F, Fma, I, Sloped, splat};

/// A list with more points than this is slower than hashing the layers around each column.
const LONGEST_LIST: usize = 48;
/// The same limit for a sloped search. It is higher, because the only alternative there is the much slower walk.
const LONGEST_SLOPED_LIST: usize = 192;
/// The number of a column's samples that are searched together, which is as many as fit in the processor's registers.
const BATCH: usize = 8;

/// Searches for every sample of the columns, with a list if there is a short enough one.
#[inline(never)]
pub fn run<S: Simd>(
    simd: S,
    input: &KernelInput,
    columns: Columns,
    is_sloped: bool,
    results: &mut Results,
    pool: &mut CandidatePool,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (input, vectors) = (*input, columns.lines * (WIDTH / F::<S>::LEN));
            let [jitter, exponent] = [splat(simd, input.settings[0].first()), splat(simd, 2.0)];
            let points = FeaturePoints {
                metric: Metric::Euclidean,
                jitter,
                exponent,
                lattice: input.lattice.hasher(simd),
            };
            let all = input.depths::<S, 3>(simd, columns.count);
            let depths = &all[..columns.count];
            let (lowest, highest) =
                depths.iter().fold((f32::MAX, f32::MIN), |(low, high), z| (low.min(*z), high.max(*z)));
            let (mut list, longest) = (None, if is_sloped { LONGEST_SLOPED_LIST } else { LONGEST_LIST });
            if let Some(Extent { low, high }) =
                input.extent::<S, 2>(simd, 0..vectors).filter(|_| highest.max(-lowest) < 65_536.0)
            {
                let extent = Extent { low: [low[0], low[1], lowest], high: [high[0], high[1], highest] };
                list = points.list(&extent, Search::Nearest, 0.0, 3 * longest, pool);
            }
            match list.filter(|list| list.length <= longest) {
                None if !is_sloped => from_layers(&points, &input, columns, depths, &mut results[0]),
                list => {
                    // A sloped search without a list gets an empty one, which makes its samples fall back to a walk.
                    let list = list.unwrap_or(CandidateList::default());
                    from_list(
                        &points,
                        &input,
                        columns,
                        depths,
                        (list, pool),
                        is_sloped,
                        &mut Outputs::new(results),
                    );
                }
            }
        },
    );
}

/// Searches the list, for [`BATCH`] samples of each column at a time. `depths` has the z of each sample of a column.
#[inline(always)]
fn from_list<S: Simd>(
    points: &FeaturePoints<S>,
    input: &KernelInput,
    columns: Columns,
    depths: &[f32],
    (list, pool): (CandidateList, &mut CandidatePool),
    is_sloped: bool,
    outputs: &mut Outputs,
) {
    let (simd, fresh) = (points.jitter.token(), Nearest::<S, 1>::new(points.jitter.token()));
    let length = list.length.min(CAPACITY);
    for start in (0..depths.len()).step_by(BATCH) {
        let batch: [f32; BATCH] = std::array::from_fn(|at| depths[(start + at).min(depths.len() - 1)]);
        // The offsets along z to each point are the same for all columns.
        for index in 0..length {
            let (cell, place) = pool.point::<S, 3>(simd, index);
            let rises = (-f32x8::from_slice(simd, &batch) + cell[2][0]) + place[2][0];
            rises.store_slice(&mut pool.rises[index]);
            if is_sloped {
                pool.gaps[index] = rises.abs().reduce_min();
            }
        }
        for vector in 0..columns.lines * (WIDTH / F::<S>::LEN) {
            let (q, mut nearest) = (input.confined::<S, 2>(simd, vector), [fresh.0[0]; BATCH]);
            for index in 0..length {
                let in_plane = in_plane::<S>(q, pool, index).value;
                for at in 0..BATCH {
                    let z = splat(simd, pool.rises[index][at]);
                    nearest[at] = nearest[at].min(z.fma(z, in_plane));
                }
            }
            let (first, step) = columns.place(vector, F::<S>::LEN);
            let (first, count, mut reach) =
                (first + start * step, BATCH.min(depths.len() - start), nearest[0]);
            for at in 0..BATCH {
                reach = reach.max(nearest[at]);
                if at < count {
                    outputs.store_value::<S>(first + at * step, nearest[at].sqrt());
                }
            }
            if is_sloped && length > 0 {
                store_steps::<S>(q, (nearest, reach), (length, pool), [first, step, count], outputs);
            }
            // Samples whose nearest point may be missing from the list are searched again with a walk.
            for at in 0..if reach.simd_gt(list.covers).any_true() { count } else { 0 } {
                if { nearest }[at].simd_gt(list.covers).any_true() {
                    let q = [q[0], q[1], splat(simd, batch[at])];
                    outputs.store(
                        first + at * step,
                        points.walk(q, NearestSite::new(simd)).0.seen_from(q),
                        is_sloped,
                    );
                }
            }
        }
    }
}

/// Stores the vector from each sample of a batch to its nearest point.
///
/// That is the first listed point whose squared distance equals the sample's `nearest`, which breaks ties in the same
/// way as [`NearestSite`]. Few points are within `reach`, the greatest of those distances, so a first pass picks them
/// out.
#[inline(always)]
fn store_steps<S: Simd>(
    q: [F<S>; 2],
    (nearest, reach): ([F<S>; BATCH], F<S>),
    (length, pool): (usize, &mut CandidatePool),
    [first, step, count]: [usize; 3],
    outputs: &mut Outputs,
) {
    let (simd, mut kept) = (reach.token(), 0);
    for index in 0..length {
        let (in_plane, least_rise) = (in_plane::<S>(q, pool, index).value, splat(simd, pool.gaps[index]));
        pool.picks[kept] = index as u16;
        kept += usize::from(least_rise.fma(least_rise, in_plane).simd_le(reach).any_true());
    }
    for half in [0, BATCH / 2] {
        let mut steps = [[reach; 3]; BATCH / 2];
        for &index in pool.picks[..kept].iter().rev() {
            let Sloped { value, along: [x, y] } = in_plane::<S>(q, pool, index.into());
            for at in 0..BATCH / 2 {
                let (z, old) = (splat(simd, pool.rises[usize::from(index)][half + at]), steps[at]);
                let wins = z.fma(z, value).simd_eq(nearest[half + at]);
                steps[at] = [wins.select(x, old[0]), wins.select(y, old[1]), wins.select(z, old[2])];
            }
        }
        for at in 0..BATCH / 2 {
            if half + at < count {
                outputs.store_along::<S, 3>(first + (half + at) * step, steps[at]);
            }
        }
    }
}

/// Returns the squared distance in the xy plane to a listed point, and the vector to it.
#[inline(always)]
fn in_plane<S: Simd>(q: [F<S>; 2], pool: &CandidatePool, index: usize) -> Sloped<S, 2> {
    let (cell, place) = pool.point::<S, 2>(q[0].token(), index);
    let along @ [x, y] = [(cell[0] - q[0]) + place[0], (cell[1] - q[1]) + place[1]];
    Sloped { value: y.fma(y, x * x), along }
}

/// Searches without a list. It works as `nearest_around` does, but the samples of a column share the hashed layers.
#[inline(always)]
fn from_layers<S: Simd>(
    points: &FeaturePoints<S>,
    input: &KernelInput,
    columns: Columns,
    depths: &[f32],
    result: &mut Block,
) {
    let (simd, fresh) = (points.jitter.token(), Nearest::<S, 1>::new(points.jitter.token()));
    // A cache of four layers, indexed by the low two bits of their z. `held` says which layer is in each slot, and a
    // layer is hashed only when a sample needs it.
    let mut layers = [[[fresh.0[0]; 2]; 9]; 4];
    for vector in 0..columns.lines * (WIDTH / F::<S>::LEN) {
        let (q, (first, step)) = (input.confined::<S, 2>(simd, vector), columns.place(vector, F::<S>::LEN));
        let (around, mut held) = (Around::new(points, q), [i32::MIN; 4]);
        for (at, &z) in depths.iter().enumerate().take(LONGEST_SIDE) {
            let (home, mut nearest) = (z.floor(), fresh.0[0]);
            let (toward, off_centre) = (if z - home < 0.5 { -1 } else { 1 }, (z - home - 0.5).abs());
            for turn in [0, toward, -toward] {
                if turn == -toward && nearest.simd_lt((off_centre + 0.499) * (off_centre + 0.499)).all_true()
                {
                    break;
                }
                let cell = (home + turn as f32) as i32;
                let place = (cell & 3) as usize;
                if std::mem::replace(&mut held[place], cell) != cell {
                    around.fill(&mut layers[place], points.lattice.axis_key(2, I::<S>::splat(simd, cell)));
                }
                nearest = nearest.min(nearest_in::<S>(&layers[place], splat(simd, (home + turn as f32) - z)));
            }
            if !around.is_conclusive(nearest, splat(simd, off_centre)) {
                nearest = points.walk([q[0], q[1], splat(simd, z)], fresh).0[0];
            }
            result.store::<S>(first + at * step, nearest.sqrt());
        }
    }
}
