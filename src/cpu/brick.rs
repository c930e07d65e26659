//! How a block holds a box of a grid.
//!
//! A value is kept only along the axes that it depends on. A line is 16 samples along x, and lines run through y,
//! then z, then the columns. A value that does not depend on x is packed, through y and then z.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::block::{Block, LINES, View, WIDTH};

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
    /// The largest that suits a box of samples. It is as near a cube as `layers` allows, so that it reaches few cells.
    pub fn within([width, height, depth]: [usize; 3], layers: usize) -> Self {
        let layers = depth.min(layers.max(LINES / height));
        let rows = height.min(LINES / layers.max(2));
        Self { columns: width.div_ceil(WIDTH).min(LINES / (rows * layers)), rows, layers }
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
    pub fn spread<S: Simd>(self, simd: S, source: View, [from, to]: [Axes; 2], result: &mut Block) {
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
pub struct Stack {
    /// The lines of its other coordinates.
    pub lines: usize,
    /// The samples along that axis, and the lines between two of them.
    pub count: usize,
    pub stride: usize,
}

impl Stack {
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
