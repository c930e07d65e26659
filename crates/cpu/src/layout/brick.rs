//! How a block holds a box of a grid.
//!
//! A value is kept only along the axes that it depends on. A line is 16 samples along x, and lines run through y,
//! then z, then the columns. A value that does not depend on x is packed, through y and then z.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::block::{Block, BlockView, LINES, WIDTH};

/// A bit for each of x, y and z.
pub type Axes = u8;
pub const X: Axes = 1;
pub const Y: Axes = 2;
pub const Z: Axes = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Brick {
    pub columns: usize,
    pub rows: usize,
    pub layers: usize,
}

impl Brick {
    /// For kernels that share the few cells which a block reaches.
    pub const SQUARE: Self = Self { columns: 2, rows: 32, layers: 1 };
    pub const CUBE: Self = Self { columns: 1, rows: 8, layers: 8 };
    /// For kernels that share work along z.
    pub const DEEP: Self = Self { columns: 1, rows: 4, layers: 16 };
    /// For work so light that writing it takes the most time.
    pub const WIDE: Self = Self { columns: 8, rows: 4, layers: 2 };

    /// The nearest to this that fits in a box of samples, and is as full as that allows.
    pub fn within(self, [width, height, depth]: [usize; 3]) -> Self {
        let columns = width.div_ceil(WIDTH);
        let layers = depth.min(self.layers.max(LINES / (height * columns)));
        let rows = height.min((LINES / (layers * columns.min(self.columns))).max(1));
        Self { columns: columns.min(LINES / (rows * layers)), rows, layers }
    }

    /// As much of it as a value has.
    #[inline(always)]
    pub fn along(self, axes: Axes) -> Self {
        let count = |axis: Axes, count: usize| if axes & axis == 0 { 1 } else { count };
        Self { columns: count(X, self.columns), rows: count(Y, self.rows), layers: count(Z, self.layers) }
    }

    #[inline(always)]
    pub fn lines(self, axes: Axes) -> usize {
        let Self { columns, rows, layers } = self.along(axes);
        if axes & X == 0 { (rows * layers).div_ceil(WIDTH) } else { columns * rows * layers }
    }

    /// How many lines in a row differ in y alone, if the others differ along only one more axis.
    #[inline(always)]
    pub fn run(self, axes: Axes) -> Option<usize> {
        let Self { columns, rows, layers } = self.along(axes);
        match (axes & X, rows) {
            (0, _) => None,
            (_, 1) => Some(layers),
            _ => (columns == 1 || layers == 1).then_some(rows),
        }
    }

    /// Copies a value along more axes.
    #[inline(always)]
    pub fn spread<S: Simd>(self, simd: S, source: BlockView, [from, to]: [Axes; 2], result: &mut Block) {
        let (own, Self { columns, rows, layers }) = (self.along(from), self.along(to));
        let stride = |axis: Axes, stride: usize| if from & axis == 0 { 0 } else { stride };
        let (down, deep, across) = (stride(Y, 1), stride(Z, own.rows), stride(X, own.rows * own.layers));
        let lines = result.lines();
        if to & X == 0 {
            for (at, value) in lines.as_flattened_mut()[..self.lines(to) * WIDTH].iter_mut().enumerate() {
                let at = at.min(rows * layers - 1);
                *value = source.at(at % rows * down + at / rows * deep);
            }
            return;
        }
        for column in 0..columns {
            for layer in 0..layers {
                let (first, run) =
                    (column * across + layer * deep, &mut lines[(column * layers + layer) * rows..][..rows]);
                if from & X == 0 {
                    for row in 0..rows {
                        f32x16::splat(simd, source.at(first + row * down)).store_slice(&mut run[row]);
                    }
                } else {
                    for row in 0..rows {
                        f32x16::from_slice(simd, source.line(first + row * down)).store_slice(&mut run[row]);
                    }
                }
            }
        }
    }
}

/// Where a kernel puts its results, when its last coordinate alone follows one axis of the brick.
#[derive(Clone, Copy)]
pub struct Columns {
    /// The lines of its other coordinates.
    pub lines: usize,
    /// The samples along that axis, and the lines between two of them.
    pub count: usize,
    pub stride: usize,
}

impl Columns {
    pub fn new(brick: Brick, axes: Axes, axis: Axes) -> Self {
        let (count, stride) =
            if axis == Y { (brick.rows, 1) } else { (brick.layers, brick.along(axes).rows) };
        Self { lines: brick.lines(axes & !axis), count, stride }
    }

    /// For a vector of the other coordinates: the index of its first result, and the step to its next.
    #[inline(always)]
    pub fn place(self, vector: usize, lanes: usize) -> (usize, usize) {
        let (per_line, line) = (WIDTH / lanes, vector / (WIDTH / lanes));
        let first = line % self.stride + line / self.stride * self.stride * self.count;
        (first * per_line + vector % per_line, self.stride * per_line)
    }
}
