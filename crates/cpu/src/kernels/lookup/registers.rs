//! A lookup table of lattice points in SIMD registers, which is read with a permute instruction.
//!
//! It is the fastest lookup, but an index reaches only 16 points with AVX2 and 64 with AVX-512. Other instruction sets
//! lack it. If all lanes step together along the last axis, a second set of registers holds the same points one layer
//! higher, and the index need not reach the top layer.

use fearless_simd::prelude::*;

use super::traits::{Lookup, PointData};
use crate::kernels::input::box_cells;
use crate::kernels::lattice::parts::Part;
use crate::simd::{F, I, Mask, U, permute, splat};

/// The greatest number of registers for each channel of a table, or 0 if there are no such tables.
pub const fn longest_table<S: Simd>(dims: usize) -> usize {
    if cfg!(target_arch = "x86_64") && F::<S>::LEN >= 8 && matches!(dims, 2 | 3) {
        F::<S>::LEN / 4
    } else {
        0
    }
}

/// The points of a table before they are loaded into registers: for each channel, a box with x changing fastest.
/// Two layers take at most 128 numbers.
#[repr(align(64))]
pub struct TableImage([[f32; 128]; 3]);

impl Default for TableImage {
    fn default() -> Self {
        Self([[0.0; _]; _])
    }
}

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
        for first in (0..count.min(128)).step_by(lanes) {
            let content = content(box_cells::<S, D>(simd, first, corner, sides));
            for channel in 0..D {
                content[channel].store_slice(&mut self.0[channel][first..][..lanes]);
            }
        }
    }
}

/// A table of `N` registers for each channel.
#[derive(Clone, Copy)]
pub struct RegisterTable<S: Simd, const D: usize, const N: usize> {
    /// The registers of each channel, and then those for one layer higher.
    layers: [[[F<S>; N]; D]; 2],
    /// See [`IS_LAYERED`](super::traits::LatticeData::IS_LAYERED). It is a constant wherever a table is read.
    is_layered: bool,
    /// The difference in index from one point to the next along each axis.
    strides: [F<S>; D],
    /// The same differences as integers.
    steps: [U<S>; D],
    /// 1.5 × 2²³, minus the dot product of the box's corner and `strides`. In a float of that size, the lowest bit is
    /// worth exactly 1. So adding this leaves a point's index in the low bits, with no conversion to an integer.
    bias: F<S>,
}

impl<S: Simd, const D: usize, const N: usize> RegisterTable<S, D, N> {
    /// Loads the image of a part's box.
    #[inline(always)]
    pub fn new(simd: S, image: &TableImage, Part { corner, sides, .. }: &Part<D>, is_layered: bool) -> Self {
        let (zero, lanes) = (splat(simd, 0.0), F::<S>::LEN);
        let mut table = Self {
            layers: [[[zero; N]; D]; 2],
            is_layered,
            strides: [zero; D],
            steps: [zero.to_bits(); D],
            bias: zero,
        };
        let (mut stride, mut bias) = (1.0, 12_582_912.0 - corner[0]);
        table.steps[0] = U::<S>::splat(simd, 1);
        for axis in 1..D {
            stride *= sides[axis - 1];
            table.strides[axis] = splat(simd, stride);
            table.steps[axis] = table.strides[axis].to_int::<I<S>>().cast_unsigned();
            bias -= corner[axis] * stride;
        }
        table.bias = splat(simd, bias);
        for layer in 0..2 {
            for channel in 0..D {
                let numbers = &image.0[channel][layer * (stride as usize).min(64)..];
                for at in 0..N {
                    table.layers[layer][channel][at] =
                        F::<S>::from_slice(simd, &numbers[at * lanes..][..lanes]);
                }
            }
        }
        table
    }
}

impl<S: Simd, const D: usize, const N: usize> Lookup<S, D> for RegisterTable<S, D, N> {
    /// Each lane's index in the table, in the low bits, and the set of registers to read. The permute ignores other bits.
    type Spot = (U<S>, usize);

    #[inline(always)]
    fn locate(&self, point: [F<S>; D]) -> Self::Spot {
        let mut index = point[0] + self.bias;
        for axis in 1..D {
            index = point[axis].mul_add(self.strides[axis], index);
        }
        (index.to_bits(), 0)
    }

    #[inline(always)]
    fn step(&self, (index, layer): Self::Spot, axis: usize) -> Self::Spot {
        if self.is_layered && axis == D - 1 { (index, 1) } else { (index + self.steps[axis], layer) }
    }

    #[inline(always)]
    fn step_where(&self, (index, layer): Self::Spot, axis: usize, mask: Mask<S>) -> Self::Spot {
        (mask.select(index + self.steps[axis], index), layer)
    }

    #[inline(always)]
    fn read(&self, (index, layer): Self::Spot) -> PointData<S> {
        let mut content = [self.bias; 4];
        for channel in 0..D {
            let registers = &self.layers[layer][channel];
            content[channel] = permute(index.token(), &registers[..N.min(2)], index).unwrap_or(self.bias);
            if const { N > 2 } {
                let upper = permute(index.token(), &registers[2..], index).unwrap_or(self.bias);
                content[channel] =
                    (index & (2 * F::<S>::LEN as u32)).simd_eq(0).select(content[channel], upper);
            }
        }
        content
    }
}
