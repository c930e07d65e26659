//! What a noise stores at each lattice point, and the interface through which it reads that.

use fearless_simd::prelude::*;

use crate::kernels::hash::Hasher;
use crate::simd::{F, I, Mask, U};

/// What a lattice point holds. Channels that a noise never reads cost nothing.
pub type PointData<S> = [F<S>; 4];

/// What a noise keeps at its lattice points.
pub trait LatticeData: Copy {
    /// Along this many axes, from x on, a sample reads its own point and not the next.
    const FLAT_AXES: usize = 0;
    /// It has this many channels, or one for each dimension if that is fewer.
    const MOST_CHANNELS: usize = 4;
    /// A [shelf](crate::kernels::lookup::memory) pays for itself with up to this many points for each sample.
    const MEMORY_TABLE_SHARE: f32 = 1.0;
    /// In the plane, splitting a block pays where its points would fill up to this many tables.
    const MOST_TABLES: f32 = 1.0;

    /// From the hash of a point, and that of the next along x.
    fn from_hashes<S: Simd, const D: usize>(own: U<S>, next: U<S>) -> PointData<S>;

    #[inline(always)]
    fn at<S: Simd, const D: usize>(point: [I<S>; D], lattice: &Hasher<S>) -> PointData<S> {
        let own = lattice.bits::<D>(point);
        Self::from_hashes::<S, D>(own, own)
    }
}

pub trait Lookup<S: Simd, const D: usize> {
    /// A lattice point for each lane.
    type Spot: Copy;

    fn locate(&self, point: [F<S>; D]) -> Self::Spot;
    /// The next point along an axis.
    fn step(&self, spot: Self::Spot, axis: usize) -> Self::Spot;
    fn step_where(&self, spot: Self::Spot, axis: usize, mask: Mask<S>) -> Self::Spot;
    fn read(&self, spot: Self::Spot) -> PointData<S>;

    /// That point, and the next along x.
    #[inline(always)]
    fn read_pair(&self, spot: Self::Spot) -> [PointData<S>; 2] {
        [self.read(spot), self.read(self.step(spot, 0))]
    }
}

/// A lookup for columns of samples, which find their place in the plane only once.
pub trait Layers<S: Simd, const D: usize>: Lookup<S, D> {
    /// The last coordinate is not read.
    #[inline(always)]
    fn foot(&self, home: [F<S>; D]) -> Self::Spot {
        self.locate(home)
    }

    /// A column's point in one layer.
    fn raised(&self, foot: Self::Spot, layer: i32) -> Self::Spot;
}
