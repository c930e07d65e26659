//! A lookup table with a lane for each cell, for value and Perlin noise, whose lanes all read the same corner of their cells.
//!
//! Each corner has registers of its own. So one index serves for all corners, and it need only reach the cells, which are far
//! fewer than the lattice points around them: 16 cells in 3D have at least 45 points.

use fearless_simd::prelude::*;

use super::registers::{Indexer, TableImage, permuted};
use super::traits::{LatticeData, Lookup, PointData};
use crate::kernels::hash::{LatticeHash, mix_bits, whole};
use crate::kernels::input::box_cells;
use crate::kernels::lattice::parts::{Part, Way};
use crate::simd::{F, Mask, U, splat};

/// The most registers for each channel of a corner.
pub const MOST_REGISTERS: usize = 2;

/// Where an image keeps one channel of one corner, for the cells in register number `at`.
#[inline(always)]
fn offset<S: Simd, const D: usize>(at: usize, corner: usize, channel: usize) -> usize {
    (((at << D) + corner) * D + channel) * F::<S>::LEN
}

/// Hashes the corners of each part's cells into its image. A hash is a long chain of dependent instructions, so it is quicker
/// for all parts in a row, where the chains overlap, than just before each is read.
#[inline(never)]
pub fn fill<S: Simd, const D: usize, C: LatticeData>(
    simd: S,
    lattice: &LatticeHash,
    parts: &[Part<D>],
    images: &mut [TableImage],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (lanes, lattice) = (F::<S>::LEN, lattice.hasher(simd));
            for (part, image) in parts.iter().zip(images).filter(|(part, _)| part.is_in_registers()) {
                for at in 0..if part.way == Way::Long { MOST_REGISTERS } else { 1 } {
                    let cells = box_cells::<S, D>(simd, at * lanes, part.corner, part.sides);
                    let mut hashes = lattice.corner_keys(whole::<S, D>(cells));
                    for corner in 0..1 << D {
                        hashes[corner] = mix_bits::<S>(hashes[corner]);
                    }
                    for row in 0..1 << (D - C::FLAT_AXES) {
                        let corner = row << C::FLAT_AXES;
                        let content = C::from_hashes::<S, D>(hashes[corner], hashes[corner | 1]);
                        for channel in 0..D.min(C::MOST_CHANNELS) {
                            content[channel]
                                .store_slice(&mut image.0[offset::<S, D>(at, corner, channel)..][..lanes]);
                        }
                    }
                }
            }
        },
    );
}

/// A table of `N` registers for each channel of each corner. If `N` is 0, it has one cell, and a read is a broadcast.
pub struct CellTable<'a, S: Simd, const D: usize, const N: usize> {
    image: &'a TableImage,
    indexer: Indexer<S, D>,
    /// The first cell.
    corner: [f32; D],
}

impl<'a, S: Simd, const D: usize, const N: usize> CellTable<'a, S, D, N> {
    #[inline(always)]
    pub fn new(simd: S, image: &'a TableImage, part: &Part<D>) -> Self {
        Self { image, indexer: Indexer::new(simd, part.corner, part.sides), corner: part.corner }
    }

    /// Splits the position `q` into the handle of its home point and its position within the cell.
    #[inline(always)]
    pub fn place(&self, q: [F<S>; D]) -> ((U<S>, usize), [F<S>; D]) {
        let (mut home, mut local) = (q, q);
        for axis in 0..D {
            home[axis] = if N == 0 { splat(q[0].token(), self.corner[axis]) } else { q[axis].floor() };
            local[axis] -= home[axis];
        }
        (self.locate(home), local)
    }
}

impl<S: Simd, const D: usize, const N: usize> Lookup<S, D> for CellTable<'_, S, D, N> {
    /// The index of each lane's cell, and a corner. Bit `n` of that is its offset along axis `n`.
    type Spot = (U<S>, usize);

    #[inline(always)]
    fn locate(&self, point: [F<S>; D]) -> Self::Spot {
        (self.indexer.index(point), 0)
    }

    #[inline(always)]
    fn step(&self, (index, corner): Self::Spot, axis: usize) -> Self::Spot {
        (index, corner | 1 << axis)
    }

    fn step_where(&self, _: Self::Spot, _: usize, _: Mask<S>) -> Self::Spot {
        unreachable!("all lanes read the same corners")
    }

    #[inline(always)]
    fn read(&self, (index, corner): Self::Spot) -> PointData<S> {
        let simd = index.token();
        let (mut content, mut registers) = ([splat(simd, 0.0); 4], [splat(simd, 0.0); N]);
        for channel in 0..D {
            for at in 0..N {
                registers[at] = self.image.register(simd, offset::<S, D>(at, corner, channel));
            }
            content[channel] = match N {
                0 => splat(simd, self.image.0[offset::<S, D>(0, corner, channel)]),
                _ => permuted::<S>(&registers, index),
            };
        }
        content
    }
}
