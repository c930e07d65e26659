//! A lookup table of lattice points in memory. It is used when a block covers too many cells for the table in
//! registers.
//!
//! The table holds a box of points, with x changing fastest and the channels of each point side by side. A read loads
//! four consecutive numbers for each lane, and transposes them into one vector for each channel. That needs no gather
//! or permute instruction, so it works with every instruction set.

use fearless_simd::prelude::*;

use super::traits::{LatticeData, Layers, Lookup, PointData};
use crate::kernels::hash::{LatticeHash, whole};
use crate::kernels::input::box_cells;
use crate::layout::block::{Line, WIDTH};
use crate::simd::{F, I, Mask, U, gather, interleaved, splat};

/// The most lattice points in a table.
pub const MOST_POINTS: usize = 1024;

/// The storage of a [`MemoryTable`], which is reused from block to block.
///
/// A table occupies only the start of it. The rest is padding, so that any 16-bit index plus any steps is in bounds,
/// and the load for each lane needs no check.
pub struct TableMemory(Vec<f32>);

impl Default for TableMemory {
    fn default() -> Self {
        Self(vec![0.0; (1 << 16) + 16 * MOST_POINTS])
    }
}

impl TableMemory {
    /// The storage from the start of a cache line on, for a table that is read in whole vectors.
    #[inline(always)]
    pub fn aligned(&mut self) -> &mut [f32] {
        let start = self.0.as_ptr().align_offset(size_of::<Line>()) % WIDTH;
        &mut self.0[start..]
    }

    /// Hashes the lattice points of a box into the storage. `count` is the size of the table in floats, not in points.
    #[inline(never)]
    fn fill<S: Simd, const D: usize, C: LatticeData>(
        &mut self,
        simd: S,
        lattice: &LatticeHash,
        [corner, sides]: [[f32; D]; 2],
        count: usize,
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                let (lanes, pitch, lattice) = (F::<S>::LEN, pitch::<C>(D), lattice.hasher(simd));
                for (index, room) in
                    self.0.chunks_exact_mut(pitch * lanes).take(count.div_ceil(pitch * lanes)).enumerate()
                {
                    let held = C::at::<S, D>(
                        whole::<S, D>(box_cells::<S, D>(simd, index * lanes, corner, sides)),
                        &lattice,
                    );
                    let (low, high) = held[0].interleave(held[1]);
                    let vectors = if pitch == 2 { [low, high, low, high] } else { interleaved(held) };
                    for at in 0..pitch {
                        vectors[at].store_slice(&mut room[at * lanes..][..lanes]);
                    }
                }
            },
        );
    }
}

/// A filled table, with what is needed to turn a lattice point into an index.
pub struct MemoryTable<'a, S: Simd, const D: usize> {
    numbers: &'a [f32],
    /// The coordinates of the first point in the table.
    corner: [F<S>; D],
    /// The distance in `numbers` from one point to the next along each axis.
    strides: [F<S>; D],
    /// The same distances as integers.
    steps: [usize; D],
}

/// The number of floats that each point takes in the table.
const fn pitch<C: LatticeData>(dims: usize) -> usize {
    if C::MOST_CHANNELS <= 2 || dims <= 2 { 2 } else { 4 }
}

impl<'a, S: Simd, const D: usize> MemoryTable<'a, S, D> {
    /// Fills a table with the box that starts at `corner` and has `sides` points along each axis. The box must have no
    /// more than [`MOST_POINTS`] points.
    #[inline(always)]
    pub fn new<C: LatticeData>(
        storage: &'a mut TableMemory,
        simd: S,
        lattice: &LatticeHash,
        corner: [f32; D],
        sides: [f32; D],
    ) -> Self {
        let (mut corners, mut strides, mut steps, mut stride) =
            ([splat(simd, 0.0); D], [splat(simd, 0.0); D], [0; D], pitch::<C>(D));
        for axis in 0..D {
            (corners[axis], strides[axis], steps[axis]) =
                (splat(simd, corner[axis]), splat(simd, stride as f32), stride);
            stride *= sides[axis] as usize;
        }
        storage.fill::<S, D, C>(simd, lattice, [corner, sides], stride);
        Self { numbers: &storage.0, corner: corners, strides, steps }
    }
}

impl<S: Simd, const D: usize> Lookup<S, D> for MemoryTable<'_, S, D> {
    /// Each lane's index in `numbers`, and an offset that is added to all of them. Only the offset changes in a `step`.
    type Spot = (U<S>, usize);

    #[inline(always)]
    fn locate(&self, point: [F<S>; D]) -> Self::Spot {
        let mut index = (point[0] - self.corner[0]) * self.strides[0];
        for axis in 1..D {
            index = (point[axis] - self.corner[axis]).mul_add(self.strides[axis], index);
        }
        (index.to_int::<I<S>>().cast_unsigned(), 0)
    }

    #[inline(always)]
    fn step(&self, (indices, shared): Self::Spot, axis: usize) -> Self::Spot {
        (indices, shared + self.steps[axis])
    }

    #[inline(always)]
    fn step_where(&self, (indices, shared): Self::Spot, axis: usize, mask: Mask<S>) -> Self::Spot {
        (
            indices
                + mask.select(
                    U::<S>::splat(indices.token(), self.steps[axis] as u32),
                    U::<S>::splat(indices.token(), 0),
                ),
            shared,
        )
    }

    #[inline(always)]
    fn read(&self, (indices, shared): Self::Spot) -> PointData<S> {
        // `black_box` forces the indices into memory. Loading them from there is faster than extracting each one from
        // the vector, as the compiler would otherwise do.
        let lanes = std::hint::black_box(&indices).as_slice();
        gather(indices.token(), self.numbers[shared..].first_chunk().expect("the storage is padded"), lanes)
    }

    #[inline(always)]
    fn read_pair(&self, spot: Self::Spot) -> [PointData<S>; 2] {
        // In 2D a point takes two floats, so a load of four has already fetched the next point along x.
        let own @ [.., x, y] = self.read(spot);
        [own, if D == 2 { [x, y, x, y] } else { self.read(self.step(spot, 0)) }]
    }
}

/// A [`MemoryTable`] for samples that were located beforehand. Each load then takes its address straight from memory, and
/// need not wait for the arithmetic that finds it.
pub struct Located<'a, S: Simd, const D: usize>(pub MemoryTable<'a, S, D>);

impl<'a, S: Simd, const D: usize> Lookup<S, D> for Located<'a, S, D> {
    /// The index of each lane's home point, stored as the bits of a float, and an offset that is added to all of them.
    type Spot = (&'a [f32], usize);

    fn locate(&self, _: [F<S>; D]) -> Self::Spot {
        unreachable!("the samples are already located")
    }

    #[inline(always)]
    fn step(&self, (indices, shared): Self::Spot, axis: usize) -> Self::Spot {
        (indices, shared + self.0.steps[axis])
    }

    fn step_where(&self, _: Self::Spot, _: usize, _: Mask<S>) -> Self::Spot {
        unreachable!("all lanes read the same corners")
    }

    #[inline(always)]
    fn read(&self, (indices, shared): Self::Spot) -> PointData<S> {
        let numbers = self.0.numbers[shared..].first_chunk().expect("the storage is padded");
        gather(self.0.corner[0].token(), numbers, bytemuck::cast_slice(indices))
    }

    #[inline(always)]
    fn read_pair(&self, spot: Self::Spot) -> [PointData<S>; 2] {
        let own @ [.., x, y] = self.read(spot);
        [own, if D == 2 { [x, y, x, y] } else { self.read((spot.0, spot.1 + 4)) }]
    }
}

/// A [`MemoryTable`] for vectors whose lanes often all lie in the same cell. A point is then loaded once and broadcast.
pub struct SharedCellTable<'a, S: Simd, const D: usize>(pub MemoryTable<'a, S, D>);

impl<S: Simd, const D: usize> Layers<S, D> for SharedCellTable<'_, S, D> {
    #[inline(always)]
    fn foot(&self, mut home: [F<S>; D]) -> Self::Spot {
        home[D - 1] = self.0.corner[D - 1];
        self.locate(home)
    }

    #[inline(always)]
    fn raised(&self, ((indices, _), index): Self::Spot, layer: i32) -> Self::Spot {
        ((indices, (layer - self.0.corner[D - 1][0] as i32) as usize * self.0.steps[D - 1]), index)
    }
}

impl<S: Simd, const D: usize> Lookup<S, D> for SharedCellTable<'_, S, D> {
    /// The handle in the inner table, and the common index of the lanes if they all have the same one.
    type Spot = ((U<S>, usize), Option<usize>);

    #[inline(always)]
    fn locate(&self, point: [F<S>; D]) -> Self::Spot {
        let spot @ (indices, _) = self.0.locate(point);
        (spot, indices.simd_eq(indices[0]).all_true().then_some(indices[0] as usize))
    }

    #[inline(always)]
    fn step(&self, (spot, index): Self::Spot, axis: usize) -> Self::Spot {
        (self.0.step(spot, axis), index)
    }

    #[inline(always)]
    fn step_where(&self, (spot, _): Self::Spot, axis: usize, mask: Mask<S>) -> Self::Spot {
        (self.0.step_where(spot, axis, mask), None)
    }

    #[inline(always)]
    fn read(&self, (spot, index): Self::Spot) -> PointData<S> {
        let Some(index) = index else { return self.0.read(spot) };
        let (simd, numbers) = (spot.0.token(), &self.0.numbers[index + spot.1..][..4]);
        [splat(simd, numbers[0]), splat(simd, numbers[1]), splat(simd, numbers[2]), splat(simd, numbers[3])]
    }
}
