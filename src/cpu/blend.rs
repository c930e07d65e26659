//! Runs a noise that blends lattice points over a block, sharing as much work as its samples allow.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::block::{Outputs, Results};
use super::hash::Hasher;
use super::job::{Job, halves};
use super::lanes::{F, I, Sloped, splat};
use super::table::{Content, Hashed, Held, Lookup, Table};

pub trait Blend: Content {
    /// Whether its slopes are kept. Otherwise the compiler drops the work on them.
    const IS_SLOPED: bool = false;

    /// The noise, from the sample's lattice point and its offset from that.
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> Sloped<S, D>;
}

/// The same noise, with its slopes.
#[derive(Clone, Copy)]
pub struct WithSlopes<N>(pub N);

impl<N: Content> Content for WithSlopes<N> {
    const FLAT_AXES: usize = N::FLAT_AXES;

    #[inline(always)]
    fn at<S: Simd, const D: usize>(point: [I<S>; D], lattice: &Hasher<S>) -> Held<S> {
        N::at::<S, D>(point, lattice)
    }
}

impl<N: Blend> Blend for WithSlopes<N> {
    const IS_SLOPED: bool = true;

    #[inline(always)]
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> Sloped<S, D> {
        self.0.blend(lookup, home, local)
    }
}

/// A sample's lattice point, and its offset from that.
#[inline(always)]
fn locate<S: Simd, const D: usize, L: Lookup<S, D>>(lookup: &L, q: [F<S>; D]) -> (L::Spot, [F<S>; D]) {
    let (mut home, mut local) = (q, q);
    for axis in 0..D {
        home[axis] = q[axis].floor();
        local[axis] = q[axis] - home[axis];
    }
    (lookup.locate(home), local)
}

#[inline(always)]
fn sample<S: Simd, const D: usize>(
    noise: impl Blend,
    lookup: &impl Lookup<S, D>,
    q: [F<S>; D],
) -> Sloped<S, D> {
    let (home, local) = locate(lookup, q);
    noise.blend(lookup, home, local)
}

pub fn run<S: Simd, const D: usize, N: Blend>(
    simd: S,
    noise: N,
    job: &Job,
    vectors: Range<usize>,
    results: &mut Results,
) {
    // Code that a constant rules out is never built, which is much of the library's build time.
    let from_table = match const { Table::<S, D>::CAPACITY > 0 && (!N::IS_SLOPED || D == 2 || D == 3) } {
        true => run_from_table::<S, D, _>(simd, noise, job, vectors.clone(), results),
        false => Err(f32::MAX),
    };
    let Err(overflow) = from_table else { return };
    // A part must keep enough samples to pay for its table.
    if overflow <= vectors.len() as f32 / 2.0 {
        for half in halves(vectors) {
            // Halving takes off about a third of the points, so past this a half would overflow too.
            if overflow > 1.6 {
                halves(half)
                    .into_iter()
                    .for_each(|quarter| run::<S, D, N>(simd, noise, job, quarter, results));
            } else {
                run::<S, D, N>(simd, noise, job, half, results);
            }
        }
        return;
    }
    simd.vectorize(
        #[inline(always)]
        || {
            let (job, result) = (*job, &mut Outputs::new(results));
            // With the choice made outside the loop, corners share the work on their axes.
            if const { D > 1 } && job.lattice.wrap.is_none() {
                for index in vectors {
                    let lookup = Hashed(noise, Hasher { wrap: None, ..job.hasher::<S, D>(simd, index) });
                    result.store(
                        index,
                        sample::<S, D>(noise, &lookup, job.confined::<S, D>(simd, index)),
                        N::IS_SLOPED,
                    );
                }
            } else {
                for index in vectors {
                    let lookup = Hashed(noise, job.hasher::<S, D>(simd, index));
                    result.store(
                        index,
                        sample::<S, D>(noise, &lookup, job.confined::<S, D>(simd, index)),
                        N::IS_SLOPED,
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
    results: &mut Results,
) -> Result<(), f32> {
    simd.vectorize(
        #[inline(always)]
        || {
            // A copy cannot alias the result, so it stays in registers.
            let (job, result) = (*job, &mut Outputs::new(results));
            let capacity = Table::<S, D>::CAPACITY as f32;
            let extent = job.extent::<S, D>(simd, vectors.clone()).ok_or(f32::MAX)?;
            let (mut corner, mut sides, mut points, mut is_one_cell) = ([0.0; D], [0.0; D], 1.0, true);
            for axis in 0..D {
                corner[axis] = extent.low[axis].floor();
                let crossings = extent.high[axis].floor() - corner[axis];
                sides[axis] = crossings + if axis < N::FLAT_AXES { 1.0 } else { 2.0 };
                points *= sides[axis];
                is_one_cell &= crossings == 0.0;
            }
            if points > capacity {
                return Err(points / capacity);
            }
            let table = Table::<S, D>::new::<N>(simd, &job.lattice.hasher(simd), corner, sides);
            if const { D == 2 || D == 3 } && is_one_cell {
                // The lookups move out of the loop.
                let mut home = [splat(simd, 0.0); D];
                for axis in 0..D {
                    home[axis] = splat(simd, corner[axis]);
                }
                for index in vectors {
                    let mut local = job.near::<S, D>(simd, index);
                    for axis in 0..D {
                        local[axis] -= home[axis];
                    }
                    result.store(
                        index,
                        noise.blend(&table.known_to_be(true), table.locate(home), local),
                        N::IS_SLOPED,
                    );
                }
                return Ok(());
            }
            if const { D != 2 } || table.is_long {
                look_up(simd, noise, &table.known_to_be(true), &job, vectors, result);
            } else {
                look_up(simd, noise, &table.known_to_be(false), &job, vectors, result);
            }
            Ok(())
        },
    )
}

#[inline(always)]
fn look_up<S: Simd, const D: usize, N: Blend>(
    simd: S,
    noise: N,
    table: &Table<S, D>,
    job: &Job,
    vectors: Range<usize>,
    result: &mut Outputs,
) {
    // Finding each vector's cell a turn early shortens the chain that the processor waits on.
    let mut next = locate(table, job.near::<S, D>(simd, vectors.start));
    for index in vectors {
        let (home, local) = next;
        next = locate(table, job.near::<S, D>(simd, index + 1));
        result.store(index, noise.blend(table, home, local), N::IS_SLOPED);
    }
}
