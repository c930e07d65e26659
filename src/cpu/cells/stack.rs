//! The Euclidean distance to the nearest point, where z alone follows one axis of the brick.
//!
//! A point's distance in the plane is then the same for a whole column of samples.

use fearless_simd::prelude::*;

use super::around::{Around, nearest_in};
use super::list::{List, Pool};
use super::points::Points;
use super::seekers::Nearest;
use crate::cpu::block::{Block, LINES, WIDTH};
use crate::cpu::brick::Stack;
use crate::cpu::job::{Extent, Job};
use crate::cpu::lanes::{F, I, splat};
use crate::ir::{Metric, Search};

/// A longer list is slower than hashing the layers around each column.
const LONGEST_LIST: usize = 48;
/// How many of a column's samples fit in the processor's registers at once.
const BATCH: usize = 8;

pub fn run<S: Simd>(simd: S, job: &Job, stack: Stack, result: &mut Block, pool: &mut Pool) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (job, vectors) = (*job, stack.lines * (WIDTH / F::<S>::LEN));
            let [jitter, exponent] = [splat(simd, job.settings[0].first()), splat(simd, 2.0)];
            let points =
                Points { metric: Metric::Euclidean, jitter, exponent, lattice: job.lattice.hasher(simd) };
            let all = job.depths::<S, 3>(simd, stack.count);
            let depths = &all[..stack.count];
            let (lowest, highest) =
                depths.iter().fold((f32::MAX, f32::MIN), |(low, high), z| (low.min(*z), high.max(*z)));
            let mut list = None;
            if let Some(Extent { low, high }) =
                job.extent::<S, 2>(simd, 0..vectors).filter(|_| highest.max(-lowest) < 65_536.0)
            {
                let extent = Extent { low: [low[0], low[1], lowest], high: [high[0], high[1], highest] };
                list = points.list(&extent, Search::Nearest, 0.0, 3 * LONGEST_LIST, pool);
            }
            match list.filter(|list| list.length <= LONGEST_LIST) {
                Some(list) => from_list(&points, &job, stack, depths, (list, pool), result),
                None => from_layers(&points, &job, stack, depths, result),
            }
        },
    );
}

#[inline(always)]
fn from_list<S: Simd>(
    points: &Points<S>,
    job: &Job,
    stack: Stack,
    depths: &[f32],
    (list, pool): (List, &Pool),
    result: &mut Block,
) {
    let (simd, fresh) = (points.jitter.token(), Nearest::<S, 1>::new(points.jitter.token()));
    for start in (0..depths.len()).step_by(BATCH) {
        let mut rises = [[0.0; BATCH]; LONGEST_LIST];
        let batch: [f32; BATCH] = std::array::from_fn(|at| depths[(start + at).min(depths.len() - 1)]);
        for index in 0..list.length.min(LONGEST_LIST) {
            let (cell, place) = pool.point::<S, 3>(simd, index);
            for at in 0..BATCH {
                rises[index][at] = (cell[2][0] - batch[at]) + place[2][0];
            }
        }
        for vector in 0..stack.lines * (WIDTH / F::<S>::LEN) {
            let (q, mut nearest) = (job.near::<S, 2>(simd, vector), [fresh.0[0]; BATCH]);
            for index in 0..list.length.min(LONGEST_LIST) {
                let (cell, place) = pool.point::<S, 2>(simd, index);
                let in_plane = points.visit(q, cell, place).squared;
                for at in 0..BATCH {
                    let z = splat(simd, rises[index][at]);
                    nearest[at] = nearest[at].min(z.mul_add(z, in_plane));
                }
            }
            let (first, step) = stack.place(vector, F::<S>::LEN);
            for at in 0..BATCH.min(depths.len() - start) {
                if nearest[at].simd_gt(list.covers).any_true() {
                    nearest[at] = points.walk([q[0], q[1], splat(simd, batch[at])], fresh).0[0];
                }
                result.store::<S>(first + (start + at) * step, nearest[at].sqrt());
            }
        }
    }
}

#[inline(always)]
fn from_layers<S: Simd>(points: &Points<S>, job: &Job, stack: Stack, depths: &[f32], result: &mut Block) {
    let (simd, fresh) = (points.jitter.token(), Nearest::<S, 1>::new(points.jitter.token()));
    // A layer is kept in the place of its low bits, and hashed only once a sample needs it.
    let mut layers = [[[fresh.0[0]; 2]; 9]; 4];
    for vector in 0..stack.lines * (WIDTH / F::<S>::LEN) {
        let (q, (first, step)) = (job.confined::<S, 2>(simd, vector), stack.place(vector, F::<S>::LEN));
        let (around, mut held) = (Around::new(points, q), [i32::MIN; 4]);
        for (at, &z) in depths.iter().enumerate().take(LINES) {
            let (home, mut nearest) = (z.floor(), fresh.0[0]);
            let (toward, astray) = (if z - home < 0.5 { -1 } else { 1 }, (z - home - 0.5).abs());
            for turn in [0, toward, -toward] {
                if turn == -toward && nearest.simd_lt((astray + 0.499) * (astray + 0.499)).all_true() {
                    break;
                }
                let cell = (home + turn as f32) as i32;
                let place = (cell & 3) as usize;
                if std::mem::replace(&mut held[place], cell) != cell {
                    around.fill(&mut layers[place], points.lattice.axis_key(2, I::<S>::splat(simd, cell)));
                }
                nearest = nearest.min(nearest_in::<S>(&layers[place], splat(simd, (home + turn as f32) - z)));
            }
            if !around.settles(nearest, splat(simd, astray)) {
                nearest = points.walk([q[0], q[1], splat(simd, z)], fresh).0[0];
            }
            result.store::<S>(first + at * step, nearest.sqrt());
        }
    }
}
