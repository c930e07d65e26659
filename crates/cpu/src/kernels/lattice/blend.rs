//! Runs a lattice noise over a block, and chooses how the noise reads its lattice points.
//!
//! A noise implements [`LatticeNoise::blend`], which computes one vector of samples. [`run`] loops over the block and
//! calls it. Nearby samples read the same lattice points, so `run` first finds the box of points that the block
//! touches, and then takes the first of these options that applies:
//!
//! 1. If the box fits a [`RegisterTable`], its points are hashed once into that table.
//! 2. If the box is only a few times too large, the block is split, and `run` starts again on each part.
//! 3. If the box has few enough points per sample, they are hashed once into a [`MemoryTable`].
//! 4. Otherwise each sample hashes its own points, in [`LatticeNoise::unshared`].
//!
//! All four produce the same values. A new noise needs no change in this file; see `kernels/white.rs`.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::square::SquareLatticeNoise;
use super::{corners, fade};
use crate::kernels::input::{KernelInput, halves};
use crate::kernels::lookup::hashed::Hashed;
use crate::kernels::lookup::memory::MemoryTable;
use crate::kernels::lookup::registers::{RegisterTable, SliceTables};
use crate::kernels::lookup::traits::{LatticeData, Lookup};
use crate::kernels::scratch::Scratch;
use crate::layout::block::{Outputs, Results};
use crate::simd::{F, Sloped, splat};

/// A noise that computes each sample from the data at the corners of its cell. Only [`Self::blend`] is required.
pub trait LatticeNoise: LatticeData {
    /// Whether the noise never calls [`Lookup::step_where`], and so can read [`SliceTables`].
    const STEPS_TOGETHER: bool = false;

    /// Computes the noise for one vector of samples, one in each lane.
    ///
    /// - `home` is the lattice point at the lowest corner of each sample's cell. `lookup.read(home)` returns its data,
    ///   and `lookup.step(home, axis)` moves to the next corner along an axis.
    /// - `local` is the sample's position within the cell, from 0 to 1 along each axis.
    ///
    /// If `IS_SLOPED`, the result's `along` must hold the derivative of its value with respect to each coordinate of
    /// `local`. Otherwise `along` is ignored, and may hold anything.
    fn blend<S: Simd, const D: usize, L: Lookup<S, D>, const IS_SLOPED: bool>(
        self,
        lookup: &L,
        home: L::Spot,
        local: [F<S>; D],
    ) -> Sloped<S, D>;

    /// Computes `vectors` without a lookup table, so each sample hashes its own lattice points. A noise may override
    /// this with a faster loop that has the same results.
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

/// Value and Perlin noise implement [`SquareLatticeNoise`], and get this trait from that.
impl<N: SquareLatticeNoise> LatticeNoise for N {
    const STEPS_TOGETHER: bool = true;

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

/// Splits the position `q` into the handle of its home point and its position within the cell.
#[inline(always)]
fn locate<S: Simd, const D: usize, L: Lookup<S, D>>(lookup: &L, q: [F<S>; D]) -> (L::Spot, [F<S>; D]) {
    let (mut home, mut local) = (q, q);
    for axis in 0..D {
        home[axis] = q[axis].floor();
        local[axis] = q[axis] - home[axis];
    }
    (lookup.locate(home), local)
}

/// The box of lattice points that some samples read.
#[derive(Clone, Copy)]
struct CellBox<const D: usize> {
    /// The coordinates of the lowest point.
    corner: [f32; D],
    /// The number of points along each axis.
    sides: [f32; D],
    /// The number of points in all.
    points: f32,
    /// Whether all of the samples lie in the same cell.
    is_one_cell: bool,
}

/// Returns the box of lattice points that the samples in `vectors` read, or `None` if they cannot share a table. For
/// `flat_axes`, see [`LatticeData::FLAT_AXES`].
#[inline(never)]
fn find_cell_box<S: Simd, const D: usize>(
    simd: S,
    input: &KernelInput,
    vectors: Range<usize>,
    flat_axes: usize,
) -> Option<CellBox<D>> {
    simd.vectorize(
        #[inline(always)]
        || {
            let extent = input.extent::<S, D>(simd, vectors)?;
            let mut cell_box = CellBox { corner: [0.0; D], sides: [0.0; D], points: 1.0, is_one_cell: true };
            for axis in 0..D {
                cell_box.corner[axis] = extent.low[axis].floor();
                let crossings = extent.high[axis].floor() - cell_box.corner[axis];
                // The samples cover `crossings` + 1 cells. The far corners of the last cell add one more point, unless
                // the noise never steps along this axis.
                cell_box.sides[axis] = crossings + if axis < flat_axes { 1.0 } else { 2.0 };
                cell_box.points *= cell_box.sides[axis];
                cell_box.is_one_cell &= crossings == 0.0;
            }
            Some(cell_box)
        },
    )
}

/// Computes `noise` for the samples in `vectors`, and writes its value to `scratch.results[0]`. If `IS_SLOPED`, the
/// slopes go to the next `D` blocks. The top of this file lists the options that it chooses from.
#[inline(never)]
pub fn run<S: Simd, const D: usize, N: LatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    vectors: Range<usize>,
    scratch: &mut Scratch,
) {
    // The compiler generates no code for a branch that an `if const` rules out, which saves much build time.
    if const { D > 1 }
        && vectors.len() > 1
        && let Some(cell_box) = find_cell_box::<S, D>(simd, input, vectors.clone(), N::FLAT_AXES)
    {
        let can_slice = const { RegisterTable::<S, D>::CAPACITY > 0 && D == 3 && N::STEPS_TOGETHER };
        let is_slice = can_slice && input.coordinates[D - 1].is_uniform() && cell_box.sides[D - 1] == 2.0;
        let capacity = RegisterTable::<S, D>::CAPACITY as f32 * if is_slice { 2.0 } else { 1.0 };
        if const { RegisterTable::<S, D>::CAPACITY > 0 && D == 3 && N::STEPS_TOGETHER }
            && is_slice
            && cell_box.points <= capacity
        {
            return from_slice_tables::<S, D, N, IS_SLOPED>(
                simd,
                noise,
                input,
                vectors,
                cell_box,
                &mut scratch.results,
            );
        }
        if const { RegisterTable::<S, D>::CAPACITY > 0 && (D == 2 || D == 3) } && cell_box.points <= capacity
        {
            return from_register_table::<S, D, N, IS_SLOPED>(
                simd,
                noise,
                input,
                vectors,
                cell_box,
                &mut scratch.results,
            );
        }
        // With AVX-512, a permute is far faster than loads from memory, so splitting pays off for every noise.
        let most_tables = if F::<S>::LEN == 16 {
            N::MOST_TABLES.max(4.0)
        } else if D == 2 {
            N::MOST_TABLES
        } else if is_slice {
            3.0
        } else {
            1.0
        };
        // Each part must keep about four vectors of samples, or filling its table would cost more than it saves.
        if const { RegisterTable::<S, D>::CAPACITY > 0 && (D == 2 || D == 3) }
            && cell_box.points <= capacity * most_tables.min(vectors.len() as f32 / 4.0)
        {
            for half in halves(vectors) {
                // Halving the samples removes only about a third of the points. If a half would still not fit, go
                // straight to quarters.
                match cell_box.points > 1.6 * capacity {
                    true => halves(half)
                        .into_iter()
                        .for_each(|quarter| run::<S, D, N, IS_SLOPED>(simd, noise, input, quarter, scratch)),
                    false => run::<S, D, N, IS_SLOPED>(simd, noise, input, half, scratch),
                }
            }
            return;
        }
        if const { N::MEMORY_TABLE_SHARE > 0.0 && (D < 4 || !IS_SLOPED) }
            && cell_box.points <= N::MEMORY_TABLE_SHARE * (vectors.len() * F::<S>::LEN) as f32
        {
            return from_memory_table::<S, D, N, IS_SLOPED>(simd, noise, input, vectors, cell_box, scratch);
        }
    }
    noise.unshared::<S, D, IS_SLOPED>(simd, input, vectors, scratch);
}

/// Hashes the points of `cell_box` into a table in memory, and computes the samples from that.
#[inline(never)]
fn from_memory_table<S: Simd, const D: usize, N: LatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    vectors: Range<usize>,
    cell_box: CellBox<D>,
    scratch: &mut Scratch,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let input = *input;
            let table_memory = MemoryTable::<S, D>::new::<N>(
                &mut scratch.table_memory,
                simd,
                input.lattice,
                cell_box.corner,
                cell_box.sides,
            );
            look_up::<S, D, N, IS_SLOPED>(
                noise,
                &table_memory,
                #[inline(always)]
                |index| input.near::<S, D>(simd, index),
                vectors,
                &mut Outputs::new(&mut scratch.results),
            );
        },
    );
}

/// Hashes the points of `cell_box` into a table in registers, and computes the samples from that.
#[inline(never)]
fn from_register_table<S: Simd, const D: usize, N: LatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    vectors: Range<usize>,
    cell_box: CellBox<D>,
    results: &mut Results,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            // The compiler knows that a local copy of `input` cannot alias the results, so it keeps it in registers.
            let (input, result) = (*input, &mut Outputs::new(results));
            let table = RegisterTable::<S, D>::new::<N>(simd, input.lattice, cell_box.corner, cell_box.sides);
            if cell_box.is_one_cell {
                // Every sample has the same home point, so the compiler can hoist the table reads out of the loop.
                let mut home = [splat(simd, 0.0); D];
                for axis in 0..D {
                    home[axis] = splat(simd, cell_box.corner[axis]);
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
                // Only 2D gets a second copy of the loop, for tables that fit one vector.
                look_up::<S, D, N, IS_SLOPED>(
                    noise,
                    &table.known_to_be(true),
                    #[inline(always)]
                    |index| input.near::<S, D>(simd, index),
                    vectors,
                    result,
                );
            } else {
                look_up::<S, D, N, IS_SLOPED>(
                    noise,
                    &table.known_to_be(false),
                    #[inline(always)]
                    |index| input.near::<S, D>(simd, index),
                    vectors,
                    result,
                );
            }
        },
    );
}

/// The same, for samples that all have the same last coordinate. The work on that coordinate is done only once.
#[inline(never)]
fn from_slice_tables<S: Simd, const D: usize, N: LatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    vectors: Range<usize>,
    CellBox { mut corner, mut sides, .. }: CellBox<D>,
    results: &mut Results,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (input, result) = (*input, &mut Outputs::new(results));
            sides[D - 1] = 1.0;
            let below = RegisterTable::<S, D>::new::<N>(simd, input.lattice, corner, sides);
            corner[D - 1] += 1.0;
            let above = RegisterTable::<S, D>::new::<N>(simd, input.lattice, corner, sides);
            let depth = input.near::<S, D>(simd, 0)[D - 1];
            let position = |index: usize| {
                let mut q = input.near::<S, D>(simd, index);
                q[D - 1] = depth;
                q
            };
            if below.is_long {
                let tables = SliceTables([below.known_to_be(true), above.known_to_be(true)]);
                look_up::<S, D, N, IS_SLOPED>(noise, &tables, position, vectors, result);
            } else {
                let tables = SliceTables([below.known_to_be(false), above.known_to_be(false)]);
                look_up::<S, D, N, IS_SLOPED>(noise, &tables, position, vectors, result);
            }
        },
    );
}

/// Computes and stores each of `vectors`, with its lattice points read from `table`.
#[inline(always)]
fn look_up<S: Simd, const D: usize, N: LatticeNoise, const IS_SLOPED: bool>(
    noise: N,
    table: &impl Lookup<S, D>,
    position: impl Fn(usize) -> [F<S>; D],
    vectors: Range<usize>,
    result: &mut Outputs,
) {
    // Each vector is located one iteration early, so that this work overlaps with the blend of the previous vector. The
    // last iteration locates a vector past the end, which is harmless because its points are never read.
    let mut next = locate(table, position(vectors.start));
    for index in vectors {
        let (home, local) = next;
        next = locate(table, position(index + 1));
        result.store(index, noise.blend::<S, D, _, IS_SLOPED>(table, home, local), IS_SLOPED);
    }
}
