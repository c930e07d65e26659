//! Two ways to get what a lattice point holds: hash it, or pick it from registers, if a block touches few.

use fearless_simd::prelude::*;

use super::traits::{LatticeData, Lookup, PointData};
use crate::kernels::hash::{LatticeHash, whole};
use crate::kernels::input::box_cells;
use crate::simd::{F, I, Mask, U, permute, splat};

/// A box of lattice points, held in two vectors for each channel.
#[derive(Clone, Copy)]
pub struct RegisterTable<S: Simd, const D: usize> {
    channels: [[F<S>; 2]; 4],
    strides: [F<S>; D],
    steps: [U<S>; D],
    /// 1.5 × 2²³ less the index of the box's corner. A float that large shows a whole number in its low bits.
    bias: F<S>,
    /// Whether the second vectors are in use.
    pub is_long: bool,
}

impl<S: Simd, const D: usize> RegisterTable<S, D> {
    /// How many points fit: none if this processor has no quick permute.
    pub const CAPACITY: usize =
        if cfg!(target_arch = "x86_64") && F::<S>::LEN >= 8 { 2 * F::<S>::LEN } else { 0 };

    #[inline(always)]
    pub fn new<C: LatticeData>(simd: S, lattice: &LatticeHash, corner: [f32; D], sides: [f32; D]) -> Self {
        let zero = splat(simd, 0.0);
        let mut table = Self {
            channels: [[zero; 2]; 4],
            strides: [zero; D],
            steps: [zero.to_bits(); D],
            bias: zero,
            is_long: false,
        };
        let (mut stride, mut bias) = (1.0, 12_582_912.0);
        for axis in 0..D {
            table.strides[axis] = splat(simd, stride);
            table.steps[axis] = table.strides[axis].to_int::<I<S>>().cast_unsigned();
            bias -= corner[axis] * stride;
            stride *= sides[axis];
        }
        table.bias = splat(simd, bias);
        table.is_long = stride > F::<S>::LEN as f32;
        table.fill::<C>(lattice, corner, sides);
        table
    }

    /// The same table. Given a constant, the compiler keeps only the one way to read it.
    #[inline(always)]
    pub fn known_to_be(self, is_long: bool) -> Self {
        Self { is_long, ..self }
    }

    #[inline(never)]
    fn fill<C: LatticeData>(&mut self, lattice: &LatticeHash, corner: [f32; D], sides: [f32; D]) {
        let simd = self.bias.token();
        simd.vectorize(
            #[inline(always)]
            || {
                for half in 0..1 + usize::from(self.is_long) {
                    let points = box_cells::<S, D>(simd, half * F::<S>::LEN, corner, sides);
                    let content = C::at::<S, D>(whole::<S, D>(points), &lattice.hasher(simd));
                    for channel in 0..D.min(C::MOST_CHANNELS) {
                        self.channels[channel][half] = content[channel];
                    }
                }
            },
        );
    }
}

impl<S: Simd, const D: usize> Lookup<S, D> for RegisterTable<S, D> {
    type Spot = U<S>;

    #[inline(always)]
    fn locate(&self, point: [F<S>; D]) -> U<S> {
        let mut index = point[0] + self.bias;
        for axis in 1..D {
            index = point[axis].mul_add(self.strides[axis], index);
        }
        index.to_bits()
    }

    #[inline(always)]
    fn step(&self, spot: U<S>, axis: usize) -> U<S> {
        spot + self.steps[axis]
    }

    #[inline(always)]
    fn step_where(&self, spot: U<S>, axis: usize, mask: Mask<S>) -> U<S> {
        mask.select(spot + self.steps[axis], spot)
    }

    #[inline(always)]
    fn read(&self, spot: U<S>) -> PointData<S> {
        let mut content = [self.bias; 4];
        for channel in 0..D {
            content[channel] =
                permute(spot.token(), &self.channels[channel][..1 + usize::from(self.is_long)], spot)
                    .unwrap_or(self.bias);
        }
        content
    }
}
