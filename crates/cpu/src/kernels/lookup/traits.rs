//! The interface between a lattice noise and the lookup tables.
//!
//! A noise implements [`LatticeData`], which says what it keeps at each lattice point. It reads that data back through
//! a [`Lookup`], which the engine chooses for each block and passes in. A lookup may hash the point on every read, or
//! take it from a table. The data is the same either way, so a noise is written only once.
//!
//! A new noise implements only `LatticeData` from this file. `kernels/white.rs` is the smallest example.

use fearless_simd::prelude::*;

use crate::kernels::hash::{Hasher, mix_bits};
use crate::simd::{F, I, Mask, U};

/// The numbers that a noise keeps at a lattice point, such as a value or the components of a gradient. Each of the four
/// channels is a vector, with a lane for each sample.
///
/// In 2D and above, only the first `min(D, MOST_CHANNELS)` channels are valid, because tables need not store the
/// others. Fill the others with anything: the compiler removes the work for channels that are never read.
pub type PointData<S> = [F<S>; 4];

/// Defines what a noise keeps at its lattice points. Only [`Self::work`] and [`Self::from_hashes`] are required, and
/// the default constants are correct for any noise.
pub trait LatticeData: Copy {
    /// The number of axes, starting from x, along which the noise never calls [`Lookup::step`].
    ///
    /// A table is one point shorter along each of these axes. So a number that is too high causes wrong values.
    const FLAT_AXES: usize = 0;
    /// The number of [`PointData`] channels that the noise reads, at most. A lower number makes tables smaller.
    const MOST_CHANNELS: usize = 4;
    /// A [table in memory](crate::kernels::lookup::memory) is used only if it would hold at most this many lattice
    /// points per sample, or twice as many with four lanes. Beyond that, filling the table costs more than it saves.
    ///
    /// This only affects speed. It must be from 0, which turns the table off, to 1.
    const MEMORY_TABLE_SHARE: f32 = 0.45;
    /// Whether the noise is a `SquareLatticeNoise`, whose lanes all read the same corners. Its tables in registers are then
    /// [by cell](super::by_cell).
    const IS_LAYERED: bool = false;

    /// The number of reads for each sample, and the number of vector operations that one takes without a table. They
    /// only affect speed.
    fn work(dims: usize) -> [f32; 2];

    /// Computes the data of a lattice point from `own`, which is the point's hash: 32 random bits for each lane, with
    /// the seed and the tiling already applied. `kernels/hash.rs` turns such bits into values and gradients.
    ///
    /// Most noises ignore `next`. A noise that needs the hash of the next point along x, as value noise does, must
    /// override [`Self::at`] to pass it here.
    fn from_hashes<S: Simd, const D: usize>(own: U<S>, next: U<S>) -> PointData<S>;

    /// Returns the key of the lattice point at the coordinates `point`, which is its hash before mixing.
    #[inline(always)]
    fn key<S: Simd, const D: usize>(point: [I<S>; D], lattice: &Hasher<S>) -> U<S> {
        lattice.key::<D>(point)
    }

    /// Hashes the lattice point at the coordinates `point`, and returns its data.
    #[inline(always)]
    fn at<S: Simd, const D: usize>(point: [I<S>; D], lattice: &Hasher<S>) -> PointData<S> {
        let own = mix_bits::<S>(Self::key::<S, D>(point, lattice));
        Self::from_hashes::<S, D>(own, own)
    }
}

/// The constants of a [`LatticeData`] as values, so that all noises can share the code that chooses their tables.
pub struct Reading {
    /// The number of points beside the samples' home points that a table needs along each axis.
    pub reach: [f32; 4],
    pub is_layered: bool,
    pub channels: f32,
    pub memory_share: f32,
    /// See [`LatticeData::work`].
    pub corners: f32,
    pub hashing: f32,
}

impl Reading {
    #[inline(always)]
    pub fn of<C: LatticeData>(dims: usize) -> Self {
        let ([corners, hashing], channels) = (C::work(dims), dims.min(C::MOST_CHANNELS) as f32);
        Self {
            reach: std::array::from_fn(|axis| if axis < C::FLAT_AXES { 0.0 } else { 1.0 }),
            is_layered: C::IS_LAYERED,
            channels,
            memory_share: C::MEMORY_TABLE_SHARE,
            corners,
            hashing,
        }
    }
}

/// Reads the data of lattice points, for one vector of samples at a time.
///
/// A noise receives the [`Self::Spot`] of each sample's home point. It calls [`Self::step`] to move to other corners of
/// that cell, and [`Self::read`] to get their data. It may step at most once along each axis, because a table holds
/// only the corners of the cells that contain samples.
pub trait Lookup<S: Simd, const D: usize> {
    /// A handle to one lattice point for each lane, such as its coordinates or its index in a table.
    type Spot: Copy;

    /// Returns the handle of the lattice point at these coordinates, which must be whole numbers.
    fn locate(&self, point: [F<S>; D]) -> Self::Spot;
    /// Returns the handle of the next point along `axis`, where 0 is x.
    fn step(&self, spot: Self::Spot, axis: usize) -> Self::Spot;
    /// The same as [`Self::step`], but the lanes where `mask` is false stay where they are. A `SquareLatticeNoise` must
    /// not call this, because some of its lookups move all lanes together.
    fn step_where(&self, spot: Self::Spot, axis: usize, mask: Mask<S>) -> Self::Spot;
    /// Returns the data that [`LatticeData::from_hashes`] computes for the point.
    fn read(&self, spot: Self::Spot) -> PointData<S>;

    /// Returns the data of the point and of the next point along x. Some tables can read both at once.
    #[inline(always)]
    fn read_pair(&self, spot: Self::Spot) -> [PointData<S>; 2] {
        [self.read(spot), self.read(self.step(spot, 0))]
    }
}

/// A lookup for columns of samples that differ only in their last coordinate. A column is located once, and then read
/// in one lattice layer after another. Only `lattice/columns.rs` uses this.
pub trait Layers<S: Simd, const D: usize>: Lookup<S, D> {
    /// Locates a column by all but the last coordinate of `home`. Pass the result to [`Self::raised`] before reading.
    #[inline(always)]
    fn foot(&self, home: [F<S>; D]) -> Self::Spot {
        self.locate(home)
    }

    /// Returns the handle of the column's lattice point whose last coordinate is `layer`.
    fn raised(&self, foot: Self::Spot, layer: i32) -> Self::Spot;
}
