//! Runs a noise that blends lattice points over a block, sharing as much work as its samples allow.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::square::SquareLatticeNoise;
use super::{corners, fade};
use crate::kernels::input::{KernelInput, halves};
use crate::kernels::lookup::hashed::Hashed;
use crate::kernels::lookup::memory::MemoryTable;
use crate::kernels::lookup::registers::RegisterTable;
use crate::kernels::lookup::traits::{LatticeData, Lookup};
use crate::kernels::scratch::Scratch;
use crate::layout::block::{Outputs, Results};
use crate::simd::{F, Sloped, splat};

pub trait LatticeNoise: LatticeData {
    /// The noise, from the sample's lattice point and its offset from that. Slopes mean nothing unless `IS_SLOPED`.
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> Sloped<S, D>;

    /// Hashes each sample's own lattice points.
    #[inline(never)]
    fn unshared<S: Simd, const D: usize, const IS_SLOPED: bool>(
        self,
        simd: S,
        input: &KernelInput,
        vectors: Range<usize>,
        scratch: &mut Scratch,
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                let (input, result) = (*input, &mut Outputs::new(&mut scratch.results));
                for index in vectors {
                    let lookup = Hashed(self, input.hasher::<S, D>(simd, index));
                    let (home, local) = locate(&lookup, input.confined::<S, D>(simd, index));
                    result.store(index, self.blend::<S, D, _, IS_SLOPED>(&lookup, home, local), IS_SLOPED);
                }
            },
        );
    }
}

impl<N: SquareLatticeNoise> LatticeNoise for N {
    #[inline(always)]
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> Sloped<S, D> {
        Self::cell::<S, D, L, IS_SLOPED>(
            lookup,
            home,
            local,
            fade::curves::<S, D, IS_SLOPED>(self.fade(), local),
        )
    }

    fn unshared<S: Simd, const D: usize, const IS_SLOPED: bool>(
        self,
        simd: S,
        input: &KernelInput,
        vectors: Range<usize>,
        scratch: &mut Scratch,
    ) {
        corners::run::<S, D, N, IS_SLOPED>(
            simd,
            self,
            input,
            vectors,
            (&mut scratch.results, &mut scratch.corners),
        );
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

/// The lattice points that some samples touch.
#[derive(Clone, Copy)]
struct CellBox<const D: usize> {
    corner: [f32; D],
    sides: [f32; D],
    points: f32,
    is_one_cell: bool,
}

/// See [`LatticeData::FLAT_AXES`].
#[inline(never)]
fn reach<S: Simd, const D: usize>(
    simd: S,
    input: &KernelInput,
    vectors: Range<usize>,
    flat_axes: usize,
) -> Option<CellBox<D>> {
    simd.vectorize(
        #[inline(always)]
        || {
            let extent = input.extent::<S, D>(simd, vectors)?;
            let mut reach = CellBox { corner: [0.0; D], sides: [0.0; D], points: 1.0, is_one_cell: true };
            for axis in 0..D {
                reach.corner[axis] = extent.low[axis].floor();
                let crossings = extent.high[axis].floor() - reach.corner[axis];
                reach.sides[axis] = crossings + if axis < flat_axes { 1.0 } else { 2.0 };
                reach.points *= reach.sides[axis];
                reach.is_one_cell &= crossings == 0.0;
            }
            Some(reach)
        },
    )
}

/// Takes the lattice's points from registers if they fit, else from a shelf if samples share enough of them, and
/// else hashes them for each sample.
#[inline(never)]
pub fn run<S: Simd, const D: usize, N: LatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    vectors: Range<usize>,
    scratch: &mut Scratch,
) {
    // Code that a constant rules out is never built, which is much of the library's build time.
    if const { D > 1 }
        && vectors.len() > 1
        && let Some(reach) = reach::<S, D>(simd, input, vectors.clone(), N::FLAT_AXES)
    {
        let capacity = RegisterTable::<S, D>::CAPACITY as f32;
        if const { RegisterTable::<S, D>::CAPACITY > 0 && (D == 2 || D == 3) } && reach.points <= capacity {
            return from_register_table::<S, D, N, IS_SLOPED>(
                simd,
                noise,
                input,
                vectors,
                reach,
                &mut scratch.results,
            );
        }
        // The widest vectors permute far quicker than they load. A part must keep enough samples to pay for its table.
        let most_tables = if F::<S>::LEN == 16 {
            N::MOST_TABLES.max(4.0)
        } else if D == 2 {
            N::MOST_TABLES
        } else {
            1.0
        };
        if const { RegisterTable::<S, D>::CAPACITY > 0 && (D == 2 || D == 3) }
            && reach.points <= capacity * most_tables.min(vectors.len() as f32 / 4.0)
        {
            for half in halves(vectors) {
                // Halving takes off about a third of the points, so past this a half would overflow too.
                match reach.points > 1.6 * capacity {
                    true => halves(half)
                        .into_iter()
                        .for_each(|quarter| run::<S, D, N, IS_SLOPED>(simd, noise, input, quarter, scratch)),
                    false => run::<S, D, N, IS_SLOPED>(simd, noise, input, half, scratch),
                }
            }
            return;
        }
        if const { N::MEMORY_TABLE_SHARE > 0.0 && (D < 4 || !IS_SLOPED) }
            && reach.points <= N::MEMORY_TABLE_SHARE * (vectors.len() * F::<S>::LEN) as f32
        {
            return from_memory_table::<S, D, N, IS_SLOPED>(simd, noise, input, vectors, reach, scratch);
        }
    }
    noise.unshared::<S, D, IS_SLOPED>(simd, input, vectors, scratch);
}

#[inline(never)]
fn from_memory_table<S: Simd, const D: usize, N: LatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    vectors: Range<usize>,
    reach: CellBox<D>,
    scratch: &mut Scratch,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let table_memory = MemoryTable::<S, D>::new::<N>(
                &mut scratch.table_memory,
                simd,
                input.lattice,
                reach.corner,
                reach.sides,
            );
            look_up::<S, D, N, IS_SLOPED>(
                simd,
                noise,
                &table_memory,
                &{ *input },
                vectors,
                &mut Outputs::new(&mut scratch.results),
            );
        },
    );
}

#[inline(never)]
fn from_register_table<S: Simd, const D: usize, N: LatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    vectors: Range<usize>,
    reach: CellBox<D>,
    results: &mut Results,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            // A copy cannot alias the result, so it stays in registers.
            let (input, result) = (*input, &mut Outputs::new(results));
            let table = RegisterTable::<S, D>::new::<N>(simd, input.lattice, reach.corner, reach.sides);
            if reach.is_one_cell {
                // The lookups move out of the loop.
                let mut home = [splat(simd, 0.0); D];
                for axis in 0..D {
                    home[axis] = splat(simd, reach.corner[axis]);
                }
                for index in vectors {
                    let mut local = input.near::<S, D>(simd, index);
                    for axis in 0..D {
                        local[axis] -= home[axis];
                    }
                    result.store(
                        index,
                        noise.blend::<S, D, _, IS_SLOPED>(
                            &table.known_to_be(true),
                            table.locate(home),
                            local,
                        ),
                        IS_SLOPED,
                    );
                }
            } else if const { D != 2 } || table.is_long {
                look_up::<S, D, N, IS_SLOPED>(simd, noise, &table.known_to_be(true), &input, vectors, result);
            } else {
                look_up::<S, D, N, IS_SLOPED>(
                    simd,
                    noise,
                    &table.known_to_be(false),
                    &input,
                    vectors,
                    result,
                );
            }
        },
    );
}

#[inline(always)]
fn look_up<S: Simd, const D: usize, N: LatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    table: &impl Lookup<S, D>,
    input: &KernelInput,
    vectors: Range<usize>,
    result: &mut Outputs,
) {
    // Finding each vector's cell a turn early shortens the chain that the processor waits on.
    let mut next = locate(table, input.near::<S, D>(simd, vectors.start));
    for index in vectors {
        let (home, local) = next;
        next = locate(table, input.near::<S, D>(simd, index + 1));
        result.store(index, noise.blend::<S, D, _, IS_SLOPED>(table, home, local), IS_SLOPED);
    }
}
