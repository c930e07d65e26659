//! The lookup that needs no table: it hashes a lattice point each time that it is read.

use fearless_simd::prelude::*;

use super::traits::{LatticeData, Lookup, PointData};
use crate::kernels::hash::{Hasher, whole};
use crate::simd::{F, I, Mask};

/// A lookup for the noise `C`. Its handle to a lattice point is simply the point's integer coordinates.
pub struct Hashed<'a, S: Simd, C>(pub C, pub Hasher<'a, S>);

impl<S: Simd, const D: usize, C: LatticeData> Lookup<S, D> for Hashed<'_, S, C> {
    type Spot = [I<S>; D];

    #[inline(always)]
    fn locate(&self, point: [F<S>; D]) -> Self::Spot {
        whole::<S, D>(point)
    }

    #[inline(always)]
    fn step(&self, mut spot: Self::Spot, axis: usize) -> Self::Spot {
        spot[axis] += 1;
        spot
    }

    #[inline(always)]
    fn step_where(&self, mut spot: Self::Spot, axis: usize, mask: Mask<S>) -> Self::Spot {
        spot[axis] = mask.select(spot[axis] + 1, spot[axis]);
        spot
    }

    #[inline(always)]
    fn read(&self, spot: Self::Spot) -> PointData<S> {
        C::at::<S, D>(spot, &self.1)
    }
}
