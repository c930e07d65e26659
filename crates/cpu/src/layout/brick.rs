//! Bricks, which are the boxes of samples that are computed together, and the order of their samples in a block.
//!
//! A value is stored only along the axes that it depends on. If it depends on x, each line holds 16 samples along x.
//! Consecutive lines step through y first, then through z, and then on to the next 16 samples along x. If the value
//! does not depend on x, its samples are packed into the lines one after another, through y and then z.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::block::{Block, BlockView, LINES, LONGEST_SIDE, UNIFORM_LINES, USUAL_LINES, WIDTH};

/// A set of axes, with a bit for each of x, y and z.
pub type Axes = u8;
pub const X: Axes = 1;
pub const Y: Axes = 2;
pub const Z: Axes = 4;

/// The size of a brick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Brick {
    /// The size along x, in lines of 16 samples.
    pub columns: usize,
    /// The size along y, in samples.
    pub rows: usize,
    /// The size along z, in samples.
    pub layers: usize,
}

impl Brick {
    /// 64 × 32 samples. A compact brick covers few lattice cells, so kernels can share the most hashes.
    pub const SQUARE: Self = Self { columns: 4, rows: 32, layers: 1 };
    /// 16 × 16 × 8 samples, the compact shape for a volume.
    pub const CUBE: Self = Self { columns: 1, rows: 16, layers: 8 };
    /// 16 × 4 × 32 samples, for kernels that share work along z.
    pub const DEEP: Self = Self { columns: 1, rows: 4, layers: 32 };
    /// 128 × 8 × 2 samples, for functions so cheap that writing the output rows takes most of the time.
    pub const WIDE: Self = Self { columns: 8, rows: 8, layers: 2 };

    /// Adapts this shape to a box of samples. Where the box is too small along one axis, the brick grows along the
    /// others, so that it fills as much of a block as it can.
    pub fn within(self, [width, height, depth]: [usize; 3]) -> Self {
        let columns = width.div_ceil(WIDTH);
        let layers = depth.min(self.layers.max(USUAL_LINES / (height * columns))).min(LONGEST_SIDE);
        let rows = height.min((USUAL_LINES / (layers * columns.min(self.columns))).clamp(1, LONGEST_SIDE));
        Self { columns: columns.min(USUAL_LINES / (rows * layers)), rows, layers }
    }

    /// The part of the brick that is stored for a value that depends only on `axes`. Its size along the others is 1.
    #[inline(always)]
    pub fn along(self, axes: Axes) -> Self {
        let count = |axis: Axes, count: usize| if axes & axis == 0 { 1 } else { count };
        Self { columns: count(X, self.columns), rows: count(Y, self.rows), layers: count(Z, self.layers) }
    }

    /// The number of lines in use for a value that depends only on `axes`.
    #[inline(always)]
    pub fn lines(self, axes: Axes) -> usize {
        let Self { columns, rows, layers } = self.along(axes);
        if axes & X == 0 { (rows * layers).div_ceil(WIDTH) } else { columns * rows * layers }
    }

    /// The length of each run of consecutive lines that differ only in y, or only in z if there is a single row.
    ///
    /// Kernels use this to find the lines at the corners of the brick. Returns `None` if the value does not depend on
    /// x, or if the runs themselves differ along two axes.
    #[inline(always)]
    pub fn run(self, axes: Axes) -> Option<usize> {
        let Self { columns, rows, layers } = self.along(axes);
        match (axes & X, rows) {
            (0, _) => None,
            (_, 1) => Some(layers),
            _ => (columns == 1 || layers == 1).then_some(rows),
        }
    }

    /// Returns the bits of a line's index that a value along `axes` depends on, or may depend on. An axis has bits of its own only
    /// if the sides before it are powers of two. The lowest bits always count, because loops read a few lines at a time.
    #[inline(always)]
    fn line_mask(self, axes: Axes) -> usize {
        let (run, slab) = (self.rows, self.rows * self.layers);
        let unused =
            |axis: Axes, is_apart: bool, bits: usize| if is_apart && axes & axis == 0 { bits } else { 0 };
        let repeats = unused(Y, run.is_power_of_two(), run - 1)
            | unused(Z, slab.is_power_of_two(), slab - run)
            | unused(X, slab.is_power_of_two(), !(slab - 1));
        !repeats | (UNIFORM_LINES - 1)
    }

    /// Broadcasts a value that is stored along the axes `from` to the larger set of axes `to`. Returns its
    /// [mask](super::block::BlockShape::mask).
    #[inline(always)]
    pub fn spread<S: Simd>(
        self,
        simd: S,
        source: BlockView,
        [from, to]: [Axes; 2],
        result: &mut Block,
    ) -> u32 {
        let (own, Self { columns, rows, layers }) = (self.along(from), self.along(to));
        // The strides in the source along y, z and x. A stride of 0 repeats the source along an axis that it lacks.
        let stride = |axis: Axes, stride: usize| if from & axis == 0 { 0 } else { stride };
        let (down, deep, across) = (stride(Y, 1), stride(Z, own.rows), stride(X, own.rows * own.layers));
        let lines = result.lines();
        if to & X == 0 {
            for (at, value) in lines.as_flattened_mut()[..self.lines(to) * WIDTH].iter_mut().enumerate() {
                let at = at.min(rows * layers - 1);
                *value = source.at(at % rows * down + at / rows * deep);
            }
            return u32::MAX;
        }
        let mask = self.along(to).line_mask(from);
        // Along an axis that the mask leaves out, only the lines that every loop reads are stored.
        let walk = |count: usize, stride: usize, source_stride: usize| {
            let is_stored = ((count - 1) * stride) & !mask == 0;
            Walk {
                count: if is_stored { count } else { (UNIFORM_LINES / stride).max(1) },
                stride,
                source_stride,
            }
        };
        let (mut inner, mut outer) = (walk(rows, 1, down), walk(layers, rows, deep));
        if inner.count < outer.count {
            std::mem::swap(&mut inner, &mut outer);
        }
        let read = |at: usize| match from & X {
            0 => f32x16::splat(simd, source.at(at)),
            _ => f32x16::from_slice(simd, source.line(at)),
        };
        for column in 0..walk(columns, rows * layers, across).count {
            for at in 0..outer.count {
                let (first, start) =
                    (column * across + at * outer.source_stride, column * layers * rows + at * outer.stride);
                let place = |step: usize| (start + step * inner.stride) % LINES;
                if inner.source_stride == 0 {
                    let line = read(first);
                    for step in 0..inner.count {
                        line.store_slice(&mut lines[place(step)]);
                    }
                } else {
                    for step in 0..inner.count {
                        read(first + step * inner.source_stride).store_slice(&mut lines[place(step)]);
                    }
                }
            }
        }
        (mask % LINES * WIDTH + WIDTH - 1) as u32
    }
}

/// One loop of [`Brick::spread`]: its number of lines, and the distance between them in the result and in the source.
struct Walk {
    count: usize,
    stride: usize,
    source_stride: usize,
}

/// The layout of a kernel call whose last coordinate depends only on one axis of the brick, y or z, and whose other
/// coordinates do not depend on that axis.
///
/// The samples then form columns along that axis. Within a column only the last coordinate changes, so the kernel does
/// the work for its other coordinates once per column. These are not the columns of [`Brick::columns`].
#[derive(Clone, Copy)]
pub struct Columns {
    /// The number of lines that each of the other coordinates takes. Each lane of those lines is one column.
    pub lines: usize,
    /// The number of samples in each column.
    pub count: usize,
    /// The distance, in lines of the result, from one sample of a column to the next.
    pub stride: usize,
}

impl Columns {
    /// `axes` are the axes that the kernel's result depends on, and `axis` is the axis that the columns run along.
    pub fn new(brick: Brick, axes: Axes, axis: Axes) -> Self {
        let (count, stride) =
            if axis == Y { (brick.rows, 1) } else { (brick.layers, brick.along(axes).rows) };
        Self { lines: brick.lines(axes & !axis), count, stride }
    }

    /// Locates the results for one vector of columns. Returns the index of the first result, and the distance from each
    /// result to the next, both counted in vectors.
    #[inline(always)]
    pub fn place(self, vector: usize, lanes: usize) -> (usize, usize) {
        let (per_line, line) = (WIDTH / lanes, vector / (WIDTH / lanes));
        let first = line % self.stride + line / self.stride * self.stride * self.count;
        (first * per_line + vector % per_line, self.stride * per_line)
    }
}
