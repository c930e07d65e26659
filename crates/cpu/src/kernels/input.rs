//! A kernel's operands over one block, and the cells that they reach.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::hash::{Hasher, LatticeHash};
use crate::layout::block::{BlockView, LINES, ROUNDING, SAMPLES, WIDTH};
use crate::simd::{F, splat};

/// Keeps cells within the range of an `i32`.
const FARTHEST: f32 = 536_870_912.0;
/// Blocks farther out share no work, because their tables' indices would not be exact.
const FARTHEST_SHARED: f32 = 65_536.0;
/// The most cells by which an extent may be too wide, where that saves reading every sample.
const WIDEST_MARGIN: f32 = 0.1;

#[derive(Clone, Copy)]
pub struct KernelInput<'a> {
    pub coordinates: [BlockView<'a>; 4],
    /// What to multiply each coordinate by.
    pub factors: [f32; 4],
    /// What to add to each after that.
    pub offsets: [f32; 4],
    pub settings: [BlockView<'a>; 3],
    pub lattice: &'a LatticeHash,
    /// Where samples differ in their seeds: the bits that each adds to the lattice's, for each axis.
    pub salts: Option<[BlockView<'a>; 4]>,
    /// See [`Brick::run`](crate::layout::brick::Brick::run).
    pub run: Option<usize>,
}

/// The least and the greatest coordinates in part of a block.
pub struct Extent<const D: usize> {
    pub low: [f32; D],
    pub high: [f32; D],
}

impl<'a> KernelInput<'a> {
    /// The lattices of one vector of samples.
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

    /// The coordinates of one vector of samples, if they are known to have an [`Extent`].
    #[inline(always)]
    pub fn near<S: Simd, const D: usize>(&self, simd: S, index: usize) -> [F<S>; D] {
        let mut q = [splat(simd, 0.0); D];
        for axis in 0..D {
            q[axis] =
                self.coordinates[axis].load(simd, index).mul_add(self.factors[axis], self.offsets[axis]);
        }
        q
    }

    #[inline(always)]
    pub fn confined<S: Simd, const D: usize>(&self, simd: S, index: usize) -> [F<S>; D] {
        let mut q = self.near::<S, D>(simd, index);
        for axis in 0..D {
            q[axis] = q[axis].max(-FARTHEST).min(FARTHEST);
        }
        q
    }

    /// The last of `D` coordinates, for each of the `count` samples of a [`Columns`](crate::layout::brick::Columns).
    #[inline(always)]
    pub fn depths<S: Simd, const D: usize>(&self, simd: S, count: usize) -> [f32; LINES] {
        let mut depths = [0.0; LINES];
        for (index, part) in
            depths.chunks_exact_mut(F::<S>::LEN).take(count.div_ceil(F::<S>::LEN)).enumerate()
        {
            self.confined::<S, D>(simd, index)[D - 1].store_slice(part);
        }
        depths
    }

    /// `None` if the samples are too few, too far out, too far apart or too differently seeded to share work.
    #[inline(always)]
    pub fn extent<S: Simd, const D: usize>(&self, simd: S, vectors: Range<usize>) -> Option<Extent<D>> {
        if vectors.len() < 2 || self.salts.is_some() {
            return None;
        }
        let mut cells = 1.0;
        for axis in 0..D {
            let [first, last] =
                [vectors.start, vectors.end - 1].map(|at| self.coordinates[axis].at(at * F::<S>::LEN));
            cells *= ((last - first) * self.factors[axis]).abs().max(1.0);
        }
        if cells > SAMPLES as f32 {
            return None;
        }
        let mut extent = Extent { low: [0.0; D], high: [0.0; D] };
        let mut is_near = true;
        let (first, last) = (vectors.start * F::<S>::LEN / WIDTH, (vectors.end * F::<S>::LEN - 1) / WIDTH);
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
            let (values, factor) = (self.coordinates[axis], self.factors[axis]);
            let margin = 2.0 * ROUNDING * values.bulk();
            let [low, high] = if values.is_uniform() {
                [values.first(); 2]
            } else if let Some(lines) = corners.filter(|_| margin * factor.abs() < WIDEST_MARGIN) {
                let [low, high] = ends_of_corners(values, lines);
                [low - margin, high + margin]
            } else {
                ends(simd, values, vectors.clone())
            };
            (extent.low[axis], extent.high[axis]) =
                if factor < 0.0 { (high * factor, low * factor) } else { (low * factor, high * factor) };
            if self.offsets[axis] != 0.0 {
                // A sample's sum may round once where these round twice.
                let margin = (extent.high[axis].max(-extent.low[axis]) + 4.0) * ROUNDING;
                extent.low[axis] += self.offsets[axis] - margin;
                extent.high[axis] += self.offsets[axis] + margin;
            }
            is_near &= extent.low[axis] > -FARTHEST_SHARED && extent.high[axis] < FARTHEST_SHARED;
        }
        is_near.then_some(extent)
    }
}

/// The least and the greatest value at the ends of these lines.
#[inline(always)]
fn ends_of_corners(values: BlockView, lines: [usize; 4]) -> [f32; 2] {
    // No value is NaN, so these need not be as slow as `min` and `max`.
    let lesser = |a: f32, b: f32| if a < b { a } else { b };
    let greater = |a: f32, b: f32| if a > b { a } else { b };
    let (mut low, mut high) = (f32::MAX, f32::MIN);
    for line in lines {
        let (start, end) = (values.line(line)[0], values.line(line)[WIDTH - 1]);
        (low, high) = (lesser(low, lesser(start, end)), greater(high, greater(start, end)));
    }
    [low, high]
}

/// The least and the greatest value in some vectors, of which there is at least one.
#[inline(never)]
fn ends<S: Simd>(simd: S, values: BlockView, vectors: Range<usize>) -> [f32; 2] {
    simd.vectorize(
        #[inline(always)]
        || {
            let (values, last) = (values.unmasked(), vectors.end - 1);
            let (mut lows, mut highs) = ([values.load(simd, last); 4], [values.load(simd, last); 4]);
            // Four chains, because each comparison must wait for the one before.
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

/// The cells of a box, one per lane, from this index on. x runs fastest.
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
        let rows = ((rest + 0.5) * (1.0 / sides[axis])).floor();
        cell[axis] = rows.mul_add(-sides[axis], rest + corner[axis]);
        rest = rows;
    }
    cell[D - 1] = rest + corner[D - 1];
    cell
}

pub fn halves(vectors: Range<usize>) -> [Range<usize>; 2] {
    let middle = vectors.start.midpoint(vectors.end);
    [vectors.start..middle, middle..vectors.end]
}

/// Counts through a cube like an odometer, x first. Gives false when it has come round.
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
