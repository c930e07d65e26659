//! A lookup table of lattice points in SIMD registers, which is read with a permute instruction.
//!
//! It is the fastest lookup, but holds only 16 points with AVX2 and 32 with AVX-512. Other instruction sets lack it.

use fearless_simd::prelude::*;

use super::traits::{LatticeData, Lookup, PointData};
use crate::kernels::hash::{LatticeHash, whole};
use crate::kernels::input::box_cells;
use crate::simd::{F, I, Mask, U, permute, splat};

/// The data of a box of lattice points. Each point takes one lane, with x changing fastest.
#[derive(Clone, Copy)]
pub struct RegisterTable<S: Simd, const D: usize> {
    /// Two vectors for each channel.
    channels: [[F<S>; 2]; 4],
    /// The difference in index from one point to the next along each axis.
    strides: [F<S>; D],
    /// The same differences as integers.
    steps: [U<S>; D],
    /// 1.5 × 2²³, minus the dot product of the box's corner and `strides`. In a float of that size, the lowest bit is
    /// worth exactly 1. So adding this leaves a point's index in the low bits, with no conversion to an integer.
    bias: F<S>,
    /// Whether the box has more points than one vector has lanes, so that the second vectors are in use.
    pub is_long: bool,
}

impl<S: Simd, const D: usize> RegisterTable<S, D> {
    /// The number of points that fit. It is 0 if the instruction set has no fast permute.
    pub const CAPACITY: usize =
        if cfg!(target_arch = "x86_64") && F::<S>::LEN >= 8 { 2 * F::<S>::LEN } else { 0 };

    /// Fills a table with the box that starts at `corner` and has `sides` points along each axis. The box must have no
    /// more than [`Self::CAPACITY`] points.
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

    /// Returns the same table with `is_long` replaced. Passing a constant lets the compiler remove the branch from
    /// `read`. Passing true is always correct, but slower for a short table.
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

/// Two tables, for samples that all have the same last coordinate: one for the lattice layer below them, and one for that
/// above. So a slice through a volume, such as a noise that changes with time, can cover twice as many cells.
#[derive(Clone, Copy)]
pub struct SliceTables<S: Simd, const D: usize>(pub [RegisterTable<S, D>; 2]);

impl<S: Simd, const D: usize> Lookup<S, D> for SliceTables<S, D> {
    /// The handle in either table, and the index of the table.
    type Spot = (U<S>, usize);

    #[inline(always)]
    fn locate(&self, point: [F<S>; D]) -> Self::Spot {
        (self.0[0].locate(point), 0)
    }

    #[inline(always)]
    fn step(&self, (spot, layer): Self::Spot, axis: usize) -> Self::Spot {
        if axis == D - 1 { (spot, 1) } else { (self.0[0].step(spot, axis), layer) }
    }

    fn step_where(&self, _: Self::Spot, _: usize, _: Mask<S>) -> Self::Spot {
        unreachable!("all lanes read the same corners")
    }

    #[inline(always)]
    fn read(&self, (spot, layer): Self::Spot) -> PointData<S> {
        self.0[layer].read(spot)
    }
}

impl<S: Simd, const D: usize> Lookup<S, D> for RegisterTable<S, D> {
    /// Each lane's index in the table is in the low bits. The permute ignores the others.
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
