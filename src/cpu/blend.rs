//! Runs a noise that blends lattice points over a block, sharing as much work as its samples allow.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::block::{Outputs, Results};
use super::hash::Hasher;
use super::job::{Job, halves};
use super::kernel::Scratch;
use super::lanes::{F, I, Sloped, splat};
use super::scattered;
use super::shelf::Shelf;
use super::table::{Blend, Content, Hashed, Held, Lookup, Table};

/// The same noise, with its slopes.
#[derive(Clone, Copy)]
pub struct WithSlopes<N>(pub N);

impl<N: Content> Content for WithSlopes<N> {
    const FLAT_AXES: usize = N::FLAT_AXES;
    const MOST_CHANNELS: usize = N::MOST_CHANNELS;
    const SHELF_SHARE: f32 = N::SHELF_SHARE;
    const MOST_TABLES: f32 = N::MOST_TABLES;
    const IS_GRADIENT_AT_CORNERS: bool = N::IS_GRADIENT_AT_CORNERS;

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

/// The lattice points that some samples touch.
#[derive(Clone, Copy)]
struct Reach<const D: usize> {
    corner: [f32; D],
    sides: [f32; D],
    points: f32,
    is_one_cell: bool,
}

#[inline(always)]
fn reach<S: Simd, const D: usize, N: Blend>(simd: S, job: &Job, vectors: Range<usize>) -> Option<Reach<D>> {
    let extent = job.extent::<S, D>(simd, vectors)?;
    let mut reach = Reach { corner: [0.0; D], sides: [0.0; D], points: 1.0, is_one_cell: true };
    for axis in 0..D {
        reach.corner[axis] = extent.low[axis].floor();
        let crossings = extent.high[axis].floor() - reach.corner[axis];
        reach.sides[axis] = crossings + if axis < N::FLAT_AXES { 1.0 } else { 2.0 };
        reach.points *= reach.sides[axis];
        reach.is_one_cell &= crossings == 0.0;
    }
    Some(reach)
}

/// Takes the lattice's points from registers if they fit, else from a shelf if samples share enough of them, and
/// else hashes them for each sample.
pub fn run<S: Simd, const D: usize, N: Blend>(
    simd: S,
    noise: N,
    job: &Job,
    vectors: Range<usize>,
    scratch: &mut Scratch,
) {
    let reach = match vectors.len() < 2 {
        true => None,
        false => simd.vectorize(
            #[inline(always)]
            || reach::<S, D, N>(simd, job, vectors.clone()),
        ),
    };
    // Code that a constant rules out is never built, which is much of the library's build time.
    if let Some(reach) = reach {
        let capacity = Table::<S, D>::CAPACITY as f32;
        if const { Table::<S, D>::CAPACITY > 0 && (D == 2 || D == 3) } && reach.points <= capacity {
            return from_table::<S, D, N>(simd, noise, job, vectors, reach, &mut scratch.results);
        }
        // The widest vectors permute far quicker than they load. A part must keep enough samples to pay for its table.
        let most_tables = if F::<S>::LEN == 16 {
            N::MOST_TABLES.max(4.0)
        } else if D == 2 {
            N::MOST_TABLES
        } else {
            1.0
        };
        if const { Table::<S, D>::CAPACITY > 0 && (D == 2 || D == 3) }
            && reach.points <= capacity * most_tables.min(vectors.len() as f32 / 4.0)
        {
            for half in halves(vectors) {
                // Halving takes off about a third of the points, so past this a half would overflow too.
                match reach.points > 1.6 * capacity {
                    true => halves(half)
                        .into_iter()
                        .for_each(|quarter| run::<S, D, N>(simd, noise, job, quarter, scratch)),
                    false => run::<S, D, N>(simd, noise, job, half, scratch),
                }
            }
            return;
        }
        if const { D > 1 && N::SHELF_SHARE > 0.0 && (D < 4 || !N::IS_SLOPED) }
            && reach.points <= N::SHELF_SHARE * (vectors.len() * F::<S>::LEN) as f32
        {
            return from_shelf::<S, D, N>(simd, noise, job, vectors, reach, scratch);
        }
    }
    if const { N::IS_GRADIENT_AT_CORNERS && (D == 2 || D == 3) }
        && vectors.len() >= 4
        && job.lattice.wrap.is_none()
    {
        return scattered::run::<S, D, N>(simd, noise, job, vectors, &mut scratch.results);
    }
    simd.vectorize(
        #[inline(always)]
        || {
            let (job, result) = (*job, &mut Outputs::new(&mut scratch.results));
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

fn from_shelf<S: Simd, const D: usize, N: Blend>(
    simd: S,
    noise: N,
    job: &Job,
    vectors: Range<usize>,
    reach: Reach<D>,
    scratch: &mut Scratch,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let shelf = Shelf::<S, D>::new::<N>(
                &mut scratch.shelf,
                &job.lattice.hasher(simd),
                reach.corner,
                reach.sides,
            );
            look_up(simd, noise, &shelf, &{ *job }, vectors, &mut Outputs::new(&mut scratch.results));
        },
    );
}

fn from_table<S: Simd, const D: usize, N: Blend>(
    simd: S,
    noise: N,
    job: &Job,
    vectors: Range<usize>,
    reach: Reach<D>,
    results: &mut Results,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            // A copy cannot alias the result, so it stays in registers.
            let (job, result) = (*job, &mut Outputs::new(results));
            let table = Table::<S, D>::new::<N>(simd, &job.lattice.hasher(simd), reach.corner, reach.sides);
            if reach.is_one_cell {
                // The lookups move out of the loop.
                let mut home = [splat(simd, 0.0); D];
                for axis in 0..D {
                    home[axis] = splat(simd, reach.corner[axis]);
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
            } else if const { D != 2 } || table.is_long {
                look_up(simd, noise, &table.known_to_be(true), &job, vectors, result);
            } else {
                look_up(simd, noise, &table.known_to_be(false), &job, vectors, result);
            }
        },
    );
}

#[inline(always)]
fn look_up<S: Simd, const D: usize, N: Blend>(
    simd: S,
    noise: N,
    table: &impl Lookup<S, D>,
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
