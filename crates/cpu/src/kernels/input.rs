//! The operands of a kernel over one block, and helpers to find and enumerate the cells that its samples cover.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::hash::{Hasher, LatticeHash};
use crate::layout::block::{BlockView, LONGEST_SIDE, ROUNDING, USUAL_LINES, WIDTH};
use crate::simd::{F, Fma, greater, lesser, limited, splat};

/// Coordinates are clamped to ±2²⁹, which keeps cell indices within the range of an `i32`.
const FARTHEST: f32 = 536_870_912.0;
/// Blocks beyond this many cells from 0 use no lookup table or list. Table indices are computed in floating point, and
/// would not be exact there.
pub const FARTHEST_SHARED: f32 = 32_768.0;
/// The widest margin for rounding, in cells, that is accepted in an extent that comes from a brick's corners alone. If
/// the margin would be wider, every sample is read instead.
const WIDEST_MARGIN: f32 = 0.1;

/// The operands of one kernel call. Along each axis, a sample's position in cells is coordinate × factor + offset.
#[derive(Clone, Copy)]
pub struct KernelInput<'a> {
    /// One block for each axis. Those past the kernel's number of dimensions are unused.
    pub coordinates: [BlockView<'a>; 4],
    /// A uniform scale for each coordinate. Applying it here saves the tape a step.
    pub factors: [f32; 4],
    /// The fraction of a cell that the sampler's origin adds to each coordinate. It is 0 without an origin.
    pub offsets: [f32; 4],
    /// The kernel's own settings, such as the jitter. `Noise` lists them for each kernel.
    pub settings: [BlockView<'a>; 3],
    /// The seed and the tiling periods that all samples share.
    pub lattice: &'a LatticeHash,
    /// If the seed differs between samples: for each axis, what each sample adds to the seed in `lattice`. The numbers
    /// are `u32`s, stored as the bits of floats.
    pub salts: Option<[BlockView<'a>; 4]>,
    /// See [`Brick::run`](crate::layout::brick::Brick::run).
    pub run: Option<usize>,
    /// Within a brick, calls with the same number have the same `coordinates`, unless that number is 0.
    pub identity: u32,
}

/// The bounding box of some samples of a block, in cells.
pub struct Extent<const D: usize> {
    pub low: [f32; D],
    pub high: [f32; D],
}

impl<'a> KernelInput<'a> {
    /// Returns the hasher for the vector of samples at `index`, with each sample's own seed.
    #[inline(always)]
    pub fn hasher<S: Simd, const D: usize>(&self, simd: S, index: usize) -> Hasher<'a, S> {
        let mut hasher = self.lattice.hasher(simd);
        if let Some(salts) = self.salts {
            for axis in 0..D {
                hasher.seeds[axis] += salts[axis].load(simd, index).to_bits();
            }
        }
        hasher
    }

    /// Returns the positions, in cells, of the vector of samples at `index`. They are not clamped, so use
    /// [`Self::confined`] before converting them to cell indices, unless the samples have an [`Extent`].
    #[inline(always)]
    pub fn near<S: Simd, const D: usize>(&self, simd: S, index: usize) -> [F<S>; D] {
        let mut q = [splat(simd, 0.0); D];
        for axis in 0..D {
            q[axis] = self.coordinates[axis].load(simd, index).fma(self.factors[axis], self.offsets[axis]);
        }
        q
    }

    /// The same as [`Self::near`], but clamped to ±[`FARTHEST`]. It mirrors `confine_nd` in `shaders/hash.wgsl`.
    #[inline(always)]
    pub fn confined<S: Simd, const D: usize>(&self, simd: S, index: usize) -> [F<S>; D] {
        let mut q = self.near::<S, D>(simd, index);
        for axis in 0..D {
            q[axis] = limited(q[axis], splat(simd, FARTHEST));
        }
        q
    }

    /// Returns the last of the `D` coordinates for each of the `count` samples of a column. See
    /// [`Columns`](crate::layout::brick::Columns).
    #[inline(always)]
    pub fn depths<S: Simd, const D: usize>(&self, simd: S, count: usize) -> [f32; LONGEST_SIDE] {
        let mut depths = [0.0; LONGEST_SIDE];
        for (index, part) in
            depths.chunks_exact_mut(F::<S>::LEN).take(count.div_ceil(F::<S>::LEN)).enumerate()
        {
            self.confined::<S, D>(simd, index)[D - 1].store_slice(part);
        }
        depths
    }

    /// Whether the samples in `vectors` may share lattice points. They do not if they are too few or too far apart, or if
    /// they have different seeds.
    #[inline(always)]
    pub fn may_share<S: Simd, const D: usize>(&self, vectors: Range<usize>) -> bool {
        if vectors.len() < 2 || self.salts.is_some() {
            return false;
        }
        // The number of cells is estimated from just two samples, to give up early on scattered positions.
        let mut cells = 1.0;
        for axis in 0..D {
            let [first, last] =
                [vectors.start, vectors.end - 1].map(|at| self.coordinates[axis].at(at * F::<S>::LEN));
            cells *= ((last - first) * self.factors[axis]).abs().max(1.0);
        }
        cells <= (USUAL_LINES * WIDTH / 2) as f32
    }

    /// Whether the corners of the brick tell its [`Self::extent`], so that no other sample need be read.
    #[inline(always)]
    pub fn is_linear<const D: usize>(&self) -> bool {
        self.run.is_some() && (0..D).all(|axis| self.coordinates[axis].bulk() < f32::INFINITY)
    }

    /// Returns a box that contains the positions of all samples in `vectors`, or `None` if they are too far from 0 or
    /// [may not share](Self::may_share) lattice points.
    #[inline(always)]
    pub fn extent<S: Simd, const D: usize>(&self, simd: S, vectors: Range<usize>) -> Option<Extent<D>> {
        self.extent_with::<S, D>(
            vectors.clone(),
            #[inline(always)]
            |axis| ends(simd, self.coordinates[axis], vectors.clone()),
        )
    }

    /// Like [`Self::extent`], with a function that returns the [`ends`] along an axis.
    #[inline(always)]
    pub fn extent_with<S: Simd, const D: usize>(
        &self,
        vectors: Range<usize>,
        mut ends: impl FnMut(usize) -> [f32; 2],
    ) -> Option<Extent<D>> {
        if !self.may_share::<S, D>(vectors.clone()) {
            return None;
        }
        let mut extent = Extent { low: [0.0; D], high: [0.0; D] };
        let mut is_near = true;
        let (first, last) = (vectors.start * F::<S>::LEN / WIDTH, (vectors.end * F::<S>::LEN - 1) / WIDTH);
        // The lines at the corners of these samples, if the samples lie within one run of lines or fill whole runs.
        let corners = match self.run {
            Some(run) if first as u32 / run as u32 == last as u32 / run as u32 => {
                Some([first, first, last, last])
            }
            Some(run) if (first as u32 % run as u32) + ((last + 1) as u32 % run as u32) == 0 => {
                Some([first, first + run - 1, last + 1 - run, last])
            }
            _ => None,
        };
        for axis in 0..D {
            // A coordinate that is linear across the brick has its extremes at the corners. For any other coordinate,
            // `bulk` and so `margin` are infinite, and every sample is read.
            let (values, factor) = (self.coordinates[axis], self.factors[axis]);
            let margin = 2.0 * ROUNDING * values.bulk();
            let [low, high] = if values.is_uniform() {
                [values.first(); 2]
            } else if let Some(lines) = corners.filter(|_| margin * factor.abs() < WIDEST_MARGIN) {
                let [low, high] = ends_of_corners(values, lines);
                [low - margin, high + margin]
            } else {
                ends(axis)
            };
            (extent.low[axis], extent.high[axis]) =
                if factor < 0.0 { (high * factor, low * factor) } else { (low * factor, high * factor) };
            if self.offsets[axis] != 0.0 {
                // A sample's fused multiply-add may round once, where the bounds here are rounded twice.
                let margin = (extent.high[axis].max(-extent.low[axis]) + 4.0) * ROUNDING;
                extent.low[axis] += self.offsets[axis] - margin;
                extent.high[axis] += self.offsets[axis] + margin;
            }
            is_near &= extent.low[axis] > -FARTHEST_SHARED && extent.high[axis] < FARTHEST_SHARED;
        }
        is_near.then_some(extent)
    }
}

/// Returns the least and the greatest value among the first and last samples of `lines`.
#[inline(always)]
fn ends_of_corners(values: BlockView, lines: [usize; 4]) -> [f32; 2] {
    let (mut low, mut high) = (f32::MAX, f32::MIN);
    for line in lines {
        let (start, end) = (values.line(line)[0], values.line(line)[WIDTH - 1]);
        (low, high) = (lesser(low, lesser(start, end)), greater(high, greater(start, end)));
    }
    [low, high]
}

/// Returns the least and the greatest value in `vectors`, which must not be empty.
#[inline(never)]
pub fn ends<S: Simd>(simd: S, values: BlockView, vectors: Range<usize>) -> [f32; 2] {
    simd.vectorize(
        #[inline(always)]
        || {
            let last = vectors.end - 1;
            let (mut lows, mut highs) = ([values.load(simd, last); 4], [values.load(simd, last); 4]);
            // Four independent accumulators hide the latency of each comparison.
            let mut index = vectors.start;
            while index + 4 <= vectors.end {
                for chain in 0..4 {
                    let value = values.load(simd, index + chain);
                    (lows[chain], highs[chain]) = (lows[chain].min(value), highs[chain].max(value));
                }
                index += 4;
            }
            for index in index..last {
                let value = values.load(simd, index);
                (lows[0], highs[0]) = (lows[0].min(value), highs[0].max(value));
            }
            [
                lows[0].min(lows[1]).min(lows[2].min(lows[3])).reduce_min(),
                highs[0].max(highs[1]).max(highs[2].max(highs[3])).reduce_max(),
            ]
        },
    )
}

/// Splits the position `q` into its home point and its position within the cell.
#[inline(always)]
pub fn split<S: Simd, const D: usize>(q: [F<S>; D]) -> ([F<S>; D], [F<S>; D]) {
    let (mut home, mut local) = (q, q);
    for axis in 0..D {
        home[axis] = q[axis].floor();
        local[axis] -= home[axis];
    }
    (home, local)
}

/// Returns the coordinates of consecutive cells of a box, one in each lane, starting at cell number `first`.
///
/// The box starts at `corner` and is `sides` cells large. Its cells are numbered with x changing fastest.
#[inline(always)]
pub fn box_cells<S: Simd, const D: usize>(
    simd: S,
    first: usize,
    corner: [f32; D],
    sides: [f32; D],
) -> [F<S>; D] {
    const LANES: [f32; 16] =
        [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0, 13.0, 14.0, 15.0];
    let mut rest = F::<S>::from_slice(simd, &LANES[..F::<S>::LEN]) + first as f32;
    let mut cell = [rest; D];
    for axis in 0..D - 1 {
        // This is an integer division. Adding 0.5 keeps rounding from pushing the quotient below a whole number.
        let rows = ((rest + 0.5) * (1.0 / sides[axis])).floor();
        cell[axis] = rows.fma(-sides[axis], rest + corner[axis]);
        rest = rows;
    }
    cell[D - 1] = rest + corner[D - 1];
    cell
}

pub fn halves(vectors: Range<usize>) -> [Range<usize>; 2] {
    let middle = vectors.start.midpoint(vectors.end);
    [vectors.start..middle, middle..vectors.end]
}

/// Advances `offset` through the cube from −`ring` to `ring` like an odometer, x first. Returns false once it has
/// wrapped around to the start.
#[inline(always)]
pub fn next_offset<const D: usize>(offset: &mut [i32; D], ring: i32) -> bool {
    for digit in offset {
        if *digit < ring {
            *digit += 1;
            return true;
        }
        *digit = -ring;
    }
    false
}
