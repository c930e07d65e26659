//! Blocks, which each hold one value for every sample of a brick, and the types that read and write them.

use fearless_simd::prelude::*;

use crate::simd::{F, Sloped};

/// The number of samples in a line. It equals the number of lanes in the widest SIMD vector.
pub const WIDTH: usize = 16;
/// The usual number of lines in a brick. With more, the set-up of each step would be shared by more samples, but the blocks that
/// a step reads would no longer be in the first-level cache.
pub const USUAL_LINES: usize = 128;
/// The number of lines that a block has room for. A brick may be stretched, to cover a size such as 17³ or 33³ with fewer.
pub const LINES: usize = 2 * USUAL_LINES;
/// The number of samples that a block has room for. It is a power of two, so that an index can wrap around by a mask.
pub const SAMPLES: usize = LINES * WIDTH;
/// The most samples of a brick along y or z.
pub const LONGEST_SIDE: usize = 64;

/// The number of lines that a uniform value fills. Unrolled loops read that many at a time.
pub const UNIFORM_LINES: usize = 4;

pub type Line = [f32; WIDTH];

#[repr(align(64))]
pub struct Block([f32; SAMPLES]);

impl Default for Block {
    fn default() -> Self {
        Self([0.0; SAMPLES])
    }
}

impl Block {
    #[inline(always)]
    pub fn lines(&mut self) -> &mut [[f32; WIDTH]] {
        self.0.as_chunks_mut().0
    }

    /// Stores one vector. `index` counts vectors, not samples, and wraps around so that it needs no bounds check.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, index: usize, value: F<S>) {
        let lanes = F::<S>::LEN;
        value.store_slice(&mut self.0[(index * lanes) & (SAMPLES - lanes)..][..lanes]);
    }

    #[inline(always)]
    pub fn view(&self, shape: BlockShape) -> BlockView<'_> {
        BlockView::new(&self.0, shape)
    }
}

/// The blocks that a step writes to. No kernel has more results than a search for the nearest site in 4D, which has 8.
pub type Results = [Box<Block>; 8];

/// The result blocks for a kernel's value and for up to four slopes. They are borrowed out of their boxes, so that a
/// loop need not load their addresses again after each store.
pub struct Outputs<'a>([&'a mut Block; 5]);

impl<'a> Outputs<'a> {
    #[inline(always)]
    pub fn new([value, x, y, z, w, ..]: &'a mut Results) -> Self {
        Self([value, x, y, z, w])
    }

    /// Also returns a block that holds no result, for the kernel's own use.
    #[inline(always)]
    pub fn with_spare([value, x, y, z, w, spare, ..]: &'a mut Results) -> (Self, &'a mut Block) {
        (Self([value, x, y, z, w]), spare)
    }

    /// Stores the value of the vector of samples at `index`, and also its slopes if `is_sloped`.
    #[inline(always)]
    pub fn store<S: Simd, const D: usize>(&mut self, index: usize, found: Sloped<S, D>, is_sloped: bool) {
        self.store_value::<S>(index, found.value);
        if is_sloped {
            self.store_along::<S, D>(index, found.along);
        }
    }

    #[inline(always)]
    pub fn store_value<S: Simd>(&mut self, index: usize, value: F<S>) {
        self.0[0].store::<S>(index, value);
    }

    #[inline(always)]
    pub fn store_along<S: Simd, const D: usize>(&mut self, index: usize, along: [F<S>; D]) {
        for axis in 0..D {
            self.0[1 + axis].store::<S>(index, along[axis]);
        }
    }
}

/// What is known about a block's values without reading them.
#[derive(Clone, Copy)]
pub struct BlockShape {
    /// The bits of a sample's index that its value depends on. Only the samples whose index has no other bits are valid, so a
    /// value that repeats is stored once. If it is 0, the value is *uniform*, and the first [`UNIFORM_LINES`] are valid.
    pub mask: u32,
    /// A bound on the magnitude of the values, if they are a linear function of the brick's sorted x, y and z
    /// coordinates. Otherwise it is infinite.
    ///
    /// Such a function has its extremes at the corners of the brick, so a kernel can find which cells it covers without
    /// reading every sample. Rounding has moved each value by at most [`ROUNDING`] × `bulk`.
    pub bulk: f32,
}

impl BlockShape {
    /// Nothing is known about the values.
    pub const ANY: Self = Self { mask: u32::MAX, bulk: f32::INFINITY };
    pub const UNIFORM: Self = Self { mask: 0, ..Self::ANY };

    #[inline(always)]
    pub fn new(is_uniform: bool, bulk: f32) -> Self {
        Self { mask: if is_uniform { 0 } else { u32::MAX }, bulk }
    }

    #[inline(always)]
    pub fn is_uniform(self) -> bool {
        self.mask == 0
    }
}

/// The greatest rounding error in a linear value, as a fraction of its [`BlockShape::bulk`].
pub const ROUNDING: f32 = 6.0 * f32::EPSILON;
/// The factor by which `bulk` grows in each linear step, to cover the rounding of that step. A step rounds at most five
/// times in a row, and each time adds an error of at most a twelfth of [`ROUNDING`], so this is enough.
pub const BULK_GROWTH: f32 = 1.5;

/// A register of the virtual machine, which is a whole block in memory.
pub struct Register {
    /// The block is boxed, so that a step can swap its result into the register without copying it.
    pub block: Box<Block>,
    pub shape: BlockShape,
}

impl Register {
    /// Makes the register uniform.
    #[inline(always)]
    pub fn set(&mut self, value: f32) {
        self.block.lines()[..UNIFORM_LINES].fill([value; WIDTH]);
        self.shape = BlockShape::UNIFORM;
    }
}

impl Default for Register {
    fn default() -> Self {
        Self { block: Box::default(), shape: BlockShape::ANY }
    }
}

/// Read access to a block. An index past what is stored reads the value that it repeats, so callers need no special case.
#[derive(Clone, Copy)]
pub struct BlockView<'a> {
    values: &'a [f32; SAMPLES],
    /// Each offset is ANDed with this. See [`BlockShape::mask`].
    mask: u32,
    bulk: f32,
}

impl<'a> BlockView<'a> {
    #[inline(always)]
    pub fn new(values: &'a [f32; SAMPLES], shape: BlockShape) -> Self {
        Self { values, mask: shape.mask, bulk: shape.bulk }
    }

    /// Returns chunk number `index`, where each chunk has `length` values. `length` is a power of two. An index past
    /// the end wraps around, so no bounds check is needed.
    #[inline(always)]
    pub fn run(self, index: usize, length: usize) -> &'a [f32] {
        &self.values[(index * length) & (self.mask as usize & (SAMPLES - length))..][..length]
    }

    #[inline(always)]
    pub fn line(self, index: usize) -> &'a [f32] {
        self.run(index, WIDTH)
    }

    /// Loads one vector. `index` counts vectors, not samples.
    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S, index: usize) -> F<S> {
        F::<S>::from_slice(simd, self.run(index, F::<S>::LEN))
    }

    #[inline(always)]
    pub fn is_uniform(self) -> bool {
        self.mask == 0
    }

    /// See [`BlockShape::bulk`].
    #[inline(always)]
    pub fn bulk(self) -> f32 {
        if self.is_uniform() { self.first().abs() } else { self.bulk }
    }

    #[inline(always)]
    pub fn at(self, index: usize) -> f32 {
        self.run(index, 1)[0]
    }

    #[inline(always)]
    pub fn first(self) -> f32 {
        self.values[0]
    }
}
