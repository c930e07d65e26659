//! A lookup table for columns of samples in 3D, in which each layer of lattice points fits in one or two registers.

use fearless_simd::prelude::*;

use super::memory::TableMemory;
use super::registers::{Indexer, permuted};
use super::traits::{LatticeData, Layers, Lookup, PointData};
use crate::kernels::hash::{LatticeHash, whole};
use crate::kernels::input::box_cells;
use crate::simd::{F, I, Mask, U, splat};

/// The storage has room for two registers for each of three channels of a layer.
const fn layer_length<S: Simd>() -> usize {
    3 * 2 * F::<S>::LEN
}

/// Hashes the points of a box that starts at `corner` and has `sides` points along each axis.
#[inline(never)]
pub fn fill<S: Simd, const D: usize, C: LatticeData>(
    simd: S,
    storage: &mut TableMemory,
    lattice: &LatticeHash,
    [corner, sides]: [[f32; D]; 2],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (lanes, lattice) = (F::<S>::LEN, lattice.hasher(simd));
            for at in 0..if sides[0] * sides[1] > lanes as f32 { 2 } else { 1 } {
                let mut point = whole::<S, D>(box_cells::<S, D>(simd, at * lanes, corner, sides));
                let layers =
                    storage.aligned().chunks_exact_mut(layer_length::<S>()).take(sides[D - 1] as usize);
                for (layer, room) in (corner[D - 1] as i32..).zip(layers) {
                    point[D - 1] = I::<S>::splat(simd, layer);
                    let content = C::at::<S, D>(point, &lattice);
                    for channel in 0..D.min(C::MOST_CHANNELS) {
                        content[channel].store_slice(&mut room[(2 * channel + at) * lanes..][..lanes]);
                    }
                }
            }
        },
    );
}

/// A filled table of `N` registers for each channel of a layer.
pub struct LayerTable<'a, S: Simd, const N: usize> {
    numbers: &'a [f32],
    indexer: Indexer<S, 2>,
    /// The number of points in a row, and the coordinate of the lowest layer.
    row: u32,
    lowest: i32,
}

impl<'a, S: Simd, const N: usize> LayerTable<'a, S, N> {
    #[inline(always)]
    pub fn new<const D: usize>(
        simd: S,
        storage: &'a mut TableMemory,
        [corner, sides]: [[f32; D]; 2],
    ) -> Self {
        let indexer = Indexer::new(simd, [corner[0], corner[1]], [sides[0], sides[1]]);
        Self { numbers: storage.aligned(), indexer, row: sides[0] as u32, lowest: corner[D - 1] as i32 }
    }
}

impl<'a, S: Simd, const D: usize, const N: usize> Lookup<S, D> for LayerTable<'a, S, N> {
    /// Each lane's index within a layer, and that layer.
    type Spot = (U<S>, &'a [f32]);

    #[inline(always)]
    fn locate(&self, point: [F<S>; D]) -> Self::Spot {
        (self.indexer.index([point[0], point[1]]), &[])
    }

    #[inline(always)]
    fn step(&self, (index, layer): Self::Spot, axis: usize) -> Self::Spot {
        (index + if axis == 0 { 1 } else { self.row }, layer)
    }

    fn step_where(&self, _: Self::Spot, _: usize, _: Mask<S>) -> Self::Spot {
        unreachable!("all lanes read the same corners")
    }

    #[inline(always)]
    fn read(&self, (index, layer): Self::Spot) -> PointData<S> {
        let (simd, lanes) = (index.token(), F::<S>::LEN);
        let (mut content, mut registers) = ([splat(simd, 0.0); 4], [splat(simd, 0.0); N]);
        for channel in 0..D {
            for at in 0..N {
                registers[at] = F::<S>::from_slice(simd, &layer[(2 * channel + at) * lanes..][..lanes]);
            }
            content[channel] = permuted::<S>(&registers, index);
        }
        content
    }
}

impl<S: Simd, const D: usize, const N: usize> Layers<S, D> for LayerTable<'_, S, N> {
    #[inline(always)]
    fn raised(&self, (index, _): Self::Spot, layer: i32) -> Self::Spot {
        (index, &self.numbers[(layer - self.lowest) as usize * layer_length::<S>()..][..layer_length::<S>()])
    }
}
