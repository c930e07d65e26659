//! A lookup table of lattice points in SIMD registers, which is read with a permute instruction.
//!
//! It is the fastest lookup, but an index reaches only 16 points with AVX2 and 64 with AVX-512. Other instruction sets
//! lack it. Value and Perlin noise use a table [by cell](super::by_cell) instead.

use fearless_simd::prelude::*;

use super::traits::{Lookup, PointData};
use crate::kernels::input::box_cells;
use crate::kernels::lattice::parts::Part;
use crate::layout::block::WIDTH;
use crate::simd::{F, I, Mask, U, permute, splat};

/// The greatest number of registers for each channel of a table, or 0 if there are no such tables.
pub const fn longest_table<S: Simd>(dims: usize) -> usize {
    if cfg!(target_arch = "x86_64") && F::<S>::LEN >= 8 && matches!(dims, 2 | 3) {
        F::<S>::LEN / 4
    } else {
        0
    }
}

/// A table before it is loaded into registers. The largest has two registers for three channels of eight corners.
#[repr(align(64))]
pub struct TableImage(pub [f32; 2 * 3 * 8 * WIDTH]);

impl Default for TableImage {
    fn default() -> Self {
        Self([0.0; _])
    }
}

/// The most points in a [`RegisterTable`], and so the distance between its channels in an image.
const MOST_POINTS: usize = 4 * WIDTH;

impl TableImage {
    /// Stores what `content` returns for the points of a box that starts at `corner` and has `sides` points along each axis.
    #[inline(always)]
    pub fn fill<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        corner: [f32; D],
        sides: [f32; D],
        content: impl Fn([F<S>; D]) -> PointData<S>,
    ) {
        let (lanes, count) = (F::<S>::LEN, sides.iter().product::<f32>() as usize);
        for first in (0..count.min(MOST_POINTS)).step_by(lanes) {
            let content = content(box_cells::<S, D>(simd, first, corner, sides));
            for channel in 0..D {
                content[channel].store_slice(&mut self.0[channel * MOST_POINTS + first..][..lanes]);
            }
        }
    }

    #[inline(always)]
    pub fn register<S: Simd>(&self, simd: S, first: usize) -> F<S> {
        F::<S>::from_slice(simd, &self.0[first..][..F::<S>::LEN])
    }
}

/// Turns coordinates into an index in a box.
#[derive(Clone, Copy)]
pub struct Indexer<S: Simd, const D: usize> {
    /// The difference in index from one point to the next along each axis.
    strides: [F<S>; D],
    /// 1.5 × 2²³, minus the dot product of the box's corner and `strides`. In a float of that size, the lowest bit is
    /// worth exactly 1. So adding this leaves a point's index in the low bits, with no conversion to an integer.
    bias: F<S>,
}

impl<S: Simd, const D: usize> Indexer<S, D> {
    #[inline(always)]
    pub fn new(simd: S, corner: [f32; D], sides: [f32; D]) -> Self {
        let (mut strides, mut stride, mut bias) = ([splat(simd, 1.0); D], 1.0, 12_582_912.0 - corner[0]);
        for axis in 1..D {
            stride *= sides[axis - 1];
            strides[axis] = splat(simd, stride);
            bias -= corner[axis] * stride;
        }
        Self { strides, bias: splat(simd, bias) }
    }

    /// The index is in the low bits. A permute ignores the others.
    #[inline(always)]
    pub fn index(&self, point: [F<S>; D]) -> U<S> {
        let mut index = point[0] + self.bias;
        for axis in 1..D {
            index = point[axis].mul_add(self.strides[axis], index);
        }
        index.to_bits()
    }
}

/// Looks up each lane's index in the lanes of one, two or four registers.
#[inline(always)]
pub fn permuted<S: Simd>(registers: &[F<S>], index: U<S>) -> F<S> {
    let (lower, upper) = registers.split_at(registers.len().min(2));
    let found = permute(index.token(), lower, index).unwrap_or(lower[0]);
    if upper.is_empty() {
        return found;
    }
    let is_lower = (index & (2 * F::<S>::LEN as u32)).simd_eq(0);
    is_lower.select(found, permute(index.token(), upper, index).unwrap_or(found))
}

/// A table of `N` registers for each channel.
#[derive(Clone, Copy)]
pub struct RegisterTable<S: Simd, const D: usize, const N: usize> {
    channels: [[F<S>; N]; D],
    indexer: Indexer<S, D>,
    /// The indexer's strides as integers.
    steps: [U<S>; D],
}

impl<S: Simd, const D: usize, const N: usize> RegisterTable<S, D, N> {
    /// Loads the image of a part's points.
    #[inline(always)]
    pub fn new(simd: S, image: &TableImage, part: &Part<D>) -> Self {
        let (indexer, zero) = (Indexer::new(simd, part.corner, part.sides), splat(simd, 0.0));
        let mut table = Self { channels: [[zero; N]; D], indexer, steps: [zero.to_bits(); D] };
        for axis in 0..D {
            for at in 0..N {
                table.channels[axis][at] = image.register(simd, axis * MOST_POINTS + at * F::<S>::LEN);
            }
            table.steps[axis] = indexer.strides[axis].to_int::<I<S>>().cast_unsigned();
        }
        table
    }
}

impl<S: Simd, const D: usize, const N: usize> Lookup<S, D> for RegisterTable<S, D, N> {
    /// Each lane's index in the table.
    type Spot = U<S>;

    #[inline(always)]
    fn locate(&self, point: [F<S>; D]) -> Self::Spot {
        self.indexer.index(point)
    }

    #[inline(always)]
    fn step(&self, index: Self::Spot, axis: usize) -> Self::Spot {
        index + self.steps[axis]
    }

    #[inline(always)]
    fn step_where(&self, index: Self::Spot, axis: usize, mask: Mask<S>) -> Self::Spot {
        mask.select(index + self.steps[axis], index)
    }

    #[inline(always)]
    fn read(&self, index: Self::Spot) -> PointData<S> {
        let mut content = [self.indexer.bias; 4];
        for channel in 0..D {
            content[channel] = permuted::<S>(&self.channels[channel], index);
        }
        content
    }
}
