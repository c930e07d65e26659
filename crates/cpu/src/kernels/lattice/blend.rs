//! Runs a lattice noise over a block, and chooses how the noise reads its lattice points.
//!
//! A noise implements [`LatticeNoise::blend`], which computes one vector of samples. [`run`] loops over the block and
//! calls it. Nearby samples read the same lattice points, so `run` first cuts the block into [`parts`], and each part
//! reads its points in one of these ways:
//!
//! 1. They are hashed once into a [`RegisterTable`], or for value and Perlin noise into a table by cell.
//! 2. They are hashed once into a [`MemoryTable`].
//! 3. Each sample hashes its own, in [`LatticeNoise::unshared`].
//!
//! All three produce the same values. A new noise needs no change in this file; see `kernels/white.rs`.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::parts::{self, MOST_PARTS, Part, Parts, Way, has_memory_table};
use super::square::SquareLatticeNoise;
use super::{cell_tables, corners, fade, staged};
use crate::kernels::hash::whole;
use crate::kernels::input::{KernelInput, split};
use crate::kernels::lookup::hashed::Hashed;
use crate::kernels::lookup::memory::{Located, MemoryTable};
use crate::kernels::lookup::registers::{RegisterTable, TableImage, longest_table};
use crate::kernels::lookup::traits::{LatticeData, Lookup, Reading};
use crate::kernels::scratch::Scratch;
use crate::layout::block::{BlockShape, Outputs};
use crate::simd::{F, Sloped};

/// A noise that computes each sample from the data at the corners of its cell. Only [`Self::blend`] is required.
pub trait LatticeNoise: LatticeData {
    /// Whether the noise is [`staged`] where it has no table. It must then read `D` + 1 points. This only affects speed.
    const IS_STAGED: bool = false;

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

    /// Computes those `parts` that have a table in registers. A new noise need not override this.
    #[inline(always)]
    fn in_registers<S: Simd, const D: usize, const IS_SLOPED: bool>(
        self,
        simd: S,
        input: &KernelInput,
        parts: &[Part<D>],
        scratch: &mut Scratch,
    ) {
        fill_images::<S, D, Self>(simd, input, parts, &mut scratch.table_images);
        from_register_tables::<S, D, Self, IS_SLOPED>(simd, self, input, parts, scratch);
    }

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
        if const { Self::IS_STAGED && crate::IS_WHOLE } && vectors.len() > 1 {
            return staged::run::<S, D, Self, IS_SLOPED>(simd, self, input, vectors, scratch);
        }
        simd.vectorize(
            #[inline(always)]
            || {
                let input = KernelInput { lattice: &{ *input.lattice }, ..*input };
                let result = &mut Outputs::new(&mut scratch.results);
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

    #[inline(always)]
    fn in_registers<S: Simd, const D: usize, const IS_SLOPED: bool>(
        self,
        simd: S,
        input: &KernelInput,
        parts: &[Part<D>],
        scratch: &mut Scratch,
    ) {
        cell_tables::run::<S, D, N, IS_SLOPED>(simd, self, input, parts, scratch);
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
    let (home, local) = split::<S, D>(q);
    (lookup.locate(home), local)
}

/// Computes `noise` for the first `vectors` vectors of samples, and writes its value to `scratch.results[0]`. If
/// `IS_SLOPED`, the slopes go to the next `D` blocks.
#[inline(never)]
pub fn run<S: Simd, const D: usize, N: LatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    vectors: usize,
    scratch: &mut Scratch,
) {
    // The compiler generates no code for a branch that an `if const` rules out, which saves much build time.
    if const { longest_table::<S>(D) > 0 || has_memory::<S, D, N, IS_SLOPED>() } && vectors > 1 {
        let mut parts = Parts::new();
        parts::cut::<S, D>(simd, input, vectors, &Reading::of::<N>(D), (&mut parts, &mut scratch.extremes));
        if const { longest_table::<S>(D) > 0 } && parts.iter().any(Part::is_in_registers) {
            noise.in_registers::<S, D, IS_SLOPED>(simd, input, &parts, scratch);
        }
        for part in &parts {
            match part.way {
                Way::Memory if const { has_memory::<S, D, N, IS_SLOPED>() } => {
                    from_memory_table::<S, D, N, IS_SLOPED>(simd, noise, input, part, scratch)
                }
                Way::Memory | Way::Unshared => {
                    noise.unshared::<S, D, IS_SLOPED>(simd, input, part.vectors.clone(), scratch)
                }
                _ => {}
            }
        }
        return;
    }
    noise.unshared::<S, D, IS_SLOPED>(simd, input, 0..vectors, scratch);
}

/// Whether a noise may be given a table in memory. Sloped noise in 4D is too rare to be worth the code. In the small
/// module, so are any noise in 4D and sloped simplex noise in 3D.
const fn has_memory<S: Simd, const D: usize, N: LatticeData, const IS_SLOPED: bool>() -> bool {
    has_memory_table::<S>(D)
        && D > 1
        && N::MEMORY_TABLE_SHARE > 0.0
        && (D < 4 || (!IS_SLOPED && crate::IS_WHOLE))
        && (D < 3 || !IS_SLOPED || N::IS_LAYERED || crate::IS_WHOLE)
}

/// Hashes the points of a part into a table in memory, and computes its samples from that.
#[inline(never)]
fn from_memory_table<S: Simd, const D: usize, N: LatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    part: &Part<D>,
    Scratch { results, table_memory, .. }: &mut Scratch,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let input = *input;
            let table =
                MemoryTable::<S, D>::new::<N>(table_memory, simd, input.lattice, part.corner, part.sides);
            if const { N::IS_LAYERED } {
                let (mut result, homes) = Outputs::with_spare(results);
                for index in part.vectors.clone() {
                    homes.store::<S>(
                        index,
                        F::<S>::from_bits(locate(&table, input.near::<S, D>(simd, index)).0.0),
                    );
                }
                let (table, homes) = (Located(table), homes.view(BlockShape::ANY));
                for index in part.vectors.clone() {
                    let (_, local) = locate(&table.0, input.near::<S, D>(simd, index));
                    let home = (homes.run(index, F::<S>::LEN), 0);
                    result.store(index, noise.blend::<S, D, _, IS_SLOPED>(&table, home, local), IS_SLOPED);
                }
                return;
            }
            look_up::<S, D, N, IS_SLOPED>(
                noise,
                &table,
                &input,
                part.vectors.clone(),
                (simd, &mut Outputs::new(results)),
            );
        },
    );
}

/// Hashes the points of the parts that have tables in registers. A hash is a long chain of dependent instructions, so it
/// is much quicker for all parts in a row, where the chains overlap, than just before each is read.
#[inline(never)]
fn fill_images<S: Simd, const D: usize, N: LatticeNoise>(
    simd: S,
    input: &KernelInput,
    parts: &[Part<D>],
    images: &mut [TableImage; MOST_PARTS],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let lattice = input.lattice.hasher(simd);
            for (part, image) in parts.iter().zip(images).filter(|(part, _)| part.is_in_registers()) {
                image.fill::<S, D>(
                    simd,
                    part.corner,
                    part.sides,
                    #[inline(always)]
                    |point| N::at::<S, D>(whole::<S, D>(point), &lattice),
                );
            }
        },
    );
}

/// Computes the samples of the parts that have tables in registers, once their images are filled.
#[inline(never)]
fn from_register_tables<S: Simd, const D: usize, N: LatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    parts: &[Part<D>],
    Scratch { results, table_images, .. }: &mut Scratch,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            // The compiler knows that a local copy of `input` cannot alias the results, so it keeps it in registers.
            let (input, result) = (*input, &mut Outputs::new(results));
            for (part, image) in parts.iter().zip(table_images.iter()) {
                macro_rules! from_table {
                    ($registers:literal) => {
                        look_up::<S, D, N, IS_SLOPED>(
                            noise,
                            &RegisterTable::<S, D, $registers>::new(simd, image, part),
                            &input,
                            part.vectors.clone(),
                            (simd, result),
                        )
                    };
                }
                match part.way {
                    Way::OneCell | Way::Short => from_table!(1),
                    Way::Long => from_table!(2),
                    Way::Longest if const { longest_table::<S>(D) == 4 } => from_table!(4),
                    _ => {}
                }
            }
        },
    );
}

/// Computes and stores each of `vectors`, with its lattice points read from `table`.
#[inline(always)]
fn look_up<S: Simd, const D: usize, N: LatticeNoise, const IS_SLOPED: bool>(
    noise: N,
    table: &impl Lookup<S, D>,
    input: &KernelInput,
    vectors: Range<usize>,
    (simd, result): (S, &mut Outputs),
) {
    // Each vector is located one iteration early, so that this work overlaps with the blend of the previous vector. The
    // last iteration locates a vector past the end, which is harmless because its points are never read.
    let mut next = locate(table, input.near::<S, D>(simd, vectors.start));
    for index in vectors {
        let (home, local) = next;
        next = locate(table, input.near::<S, D>(simd, index + 1));
        result.store(index, noise.blend::<S, D, _, IS_SLOPED>(table, home, local), IS_SLOPED);
    }
}
