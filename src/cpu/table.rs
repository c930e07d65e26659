//! Two ways to get what a lattice point holds: hash it, or pick it from registers, if a block touches few.

use fearless_simd::prelude::*;

use super::hash::{Hasher, Lattice, whole};
use super::job::box_cells;
use super::lanes::{F, I, Mask, U, permute, splat};

/// What a lattice point holds. Channels that a noise never reads cost nothing.
pub type Held<S> = [F<S>; 4];

/// What a noise keeps at its lattice points.
pub trait Content: Copy {
    /// Along this many axes, from x on, a sample reads its own point and not the next.
    const FLAT_AXES: usize = 0;
    /// It has this many channels, or one for each dimension if that is fewer.
    const MOST_CHANNELS: usize = 4;
    /// A [shelf](super::shelf) pays for itself with up to this many points for each sample.
    const SHELF_SHARE: f32 = 1.0;
    /// In the plane, splitting a block pays where its points would fill up to this many tables.
    const MOST_TABLES: f32 = 1.0;

    /// From the hash of a point, and that of the next along x.
    fn from_hashes<S: Simd, const D: usize>(own: U<S>, next: U<S>) -> Held<S>;

    #[inline(always)]
    fn at<S: Simd, const D: usize>(point: [I<S>; D], lattice: &Hasher<S>) -> Held<S> {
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
    fn read(&self, spot: Self::Spot) -> Held<S>;

    /// That point, and the next along x.
    #[inline(always)]
    fn read_pair(&self, spot: Self::Spot) -> [Held<S>; 2] {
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

pub struct Hashed<'a, S: Simd, C>(pub C, pub Hasher<'a, S>);

impl<S: Simd, const D: usize, C: Content> Lookup<S, D> for Hashed<'_, S, C> {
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
    fn read(&self, spot: Self::Spot) -> Held<S> {
        C::at::<S, D>(spot, &self.1)
    }
}

/// A box of lattice points, held in two vectors for each channel.
#[derive(Clone, Copy)]
pub struct Table<S: Simd, const D: usize> {
    channels: [[F<S>; 2]; 4],
    strides: [F<S>; D],
    steps: [U<S>; D],
    /// 1.5 × 2²³ less the index of the box's corner. A float that large shows a whole number in its low bits.
    bias: F<S>,
    /// Whether the second vectors are in use.
    pub is_long: bool,
}

impl<S: Simd, const D: usize> Table<S, D> {
    /// How many points fit: none if this processor has no quick permute.
    pub const CAPACITY: usize =
        if cfg!(target_arch = "x86_64") && F::<S>::LEN >= 8 { 2 * F::<S>::LEN } else { 0 };

    #[inline(always)]
    pub fn new<C: Content>(simd: S, lattice: &Lattice, corner: [f32; D], sides: [f32; D]) -> Self {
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
    fn fill<C: Content>(&mut self, lattice: &Lattice, corner: [f32; D], sides: [f32; D]) {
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

impl<S: Simd, const D: usize> Lookup<S, D> for Table<S, D> {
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
    fn read(&self, spot: U<S>) -> Held<S> {
        let mut content = [self.bias; 4];
        for channel in 0..D {
            content[channel] =
                permute(spot.token(), &self.channels[channel][..1 + usize::from(self.is_long)], spot)
                    .unwrap_or(self.bias);
        }
        content
    }
}
