//! One value for each sample of a block.

use fearless_simd::prelude::*;

use crate::simd::{F, Sloped};

/// The samples in a line: the widest vector.
pub const WIDTH: usize = 16;
/// More lines would spread each step's set-up further, but spill from the first-level cache.
pub const LINES: usize = 64;
pub const SAMPLES: usize = LINES * WIDTH;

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

    /// `index` counts vectors.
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

/// Room for the most results that a kernel has.
pub type Results = [Box<Block>; 8];

/// The first results, out of their boxes, so that a loop need not load their addresses again.
pub struct Outputs<'a>([&'a mut Block; 5]);

impl<'a> Outputs<'a> {
    #[inline(always)]
    pub fn new([value, x, y, z, w, ..]: &'a mut Results) -> Self {
        Self([value, x, y, z, w])
    }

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

/// What is known of a block's values without reading them.
#[derive(Clone, Copy)]
pub struct BlockShape {
    /// Whether the first line stands for all of them.
    pub is_uniform: bool,
    /// Finite only for values that are linear across a brick, but for rounding. It then bounds their magnitude,
    /// and [`ROUNDING`] times it bounds how far rounding has moved them.
    pub bulk: f32,
}

impl BlockShape {
    pub const ANY: Self = Self { is_uniform: false, bulk: f32::INFINITY };
    pub const UNIFORM: Self = Self { is_uniform: true, ..Self::ANY };
}

pub const ROUNDING: f32 = 6.0 * f32::EPSILON;
/// A sum of two products adds a sixth of [`ROUNDING`] at most, so this factor on its terms' bulk covers it.
pub const BULK_GROWTH: f32 = 1.25;

pub struct Register {
    /// Boxed, so that swapping two costs a pointer.
    pub block: Box<Block>,
    pub shape: BlockShape,
}

impl Default for Register {
    fn default() -> Self {
        Self { block: Box::default(), shape: BlockShape::ANY }
    }
}

/// A block of values, or one line that stands for all of them.
#[derive(Clone, Copy)]
pub struct BlockView<'a> {
    values: &'a [f32; SAMPLES],
    mask: u32,
    bulk: f32,
}

impl<'a> BlockView<'a> {
    #[inline(always)]
    pub fn new(values: &'a [f32; SAMPLES], shape: BlockShape) -> Self {
        Self { values, mask: if shape.is_uniform { 0 } else { u32::MAX }, bulk: shape.bulk }
    }

    /// The same view, which is not uniform, with a mask that the compiler knows and so need not apply.
    #[inline(always)]
    pub fn unmasked(self) -> Self {
        Self { mask: u32::MAX, ..self }
    }

    #[inline(always)]
    fn run(self, index: usize, length: usize) -> &'a [f32] {
        &self.values[(index * length) & (self.mask as usize & (SAMPLES - length))..][..length]
    }

    #[inline(always)]
    pub fn line(self, index: usize) -> &'a [f32] {
        self.run(index, WIDTH)
    }

    /// `index` counts vectors.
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
