//! A kernel's operands over one block, and the choice of the code that runs it.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::block::{Register, SIDE, View, store};
use super::cells::{self, Pool};
use super::hash::{Lattice, unit_value};
use super::lanes::{F, I, splat};
use super::{gabor, smooth};
use crate::ir::{Kernel, Noise};

/// Keeps cells within the range of an `i32`.
const FARTHEST: f32 = 536_870_912.0;
/// Blocks farther out share no work, because their tables' indices would not be exact.
const FARTHEST_SHARED: f32 = 65_536.0;

#[derive(Clone, Copy)]
pub struct Job<'a> {
    /// Each coordinate is a register times a constant.
    pub coordinates: [(&'a Register, f32); 4],
    pub settings: [View<'a>; 3],
    pub lattice: Lattice,
}

/// The least and the greatest coordinates in part of a block.
pub struct Extent<const D: usize> {
    pub low: [f32; D],
    pub high: [f32; D],
}

impl Job<'_> {
    /// The coordinates of one vector of samples, if they are known to have an [`Extent`].
    #[inline(always)]
    pub fn near<S: Simd, const D: usize>(&self, simd: S, index: usize) -> [F<S>; D] {
        let mut q = [splat(simd, 0.0); D];
        for axis in 0..D {
            q[axis] = View::varying(self.coordinates[axis].0).load(simd, index) * self.coordinates[axis].1;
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

    /// `None` if the samples are too few or too far out to share work.
    #[inline(always)]
    pub fn extent<S: Simd, const D: usize>(&self, simd: S, vectors: Range<usize>) -> Option<Extent<D>> {
        if vectors.len() < 2 {
            return None;
        }
        let mut extent = Extent { low: [0.0; D], high: [0.0; D] };
        let mut is_near = true;
        for axis in 0..D {
            let (register, factor) = self.coordinates[axis];
            let whole = 0..SIDE * SIDE / F::<S>::LEN;
            // With a known count, the usual case unrolls.
            let [low, high] = if vectors == whole {
                ends(simd, register, whole)
            } else {
                ends(simd, register, vectors.clone())
            };
            (extent.low[axis], extent.high[axis]) =
                if factor < 0.0 { (high * factor, low * factor) } else { (low * factor, high * factor) };
            is_near &= extent.low[axis] > -FARTHEST_SHARED && extent.high[axis] < FARTHEST_SHARED;
        }
        is_near.then_some(extent)
    }
}

/// The least and the greatest value in some of a register's vectors.
#[inline(always)]
fn ends<S: Simd>(simd: S, register: &Register, vectors: Range<usize>) -> [f32; 2] {
    let mut low = View::varying(register).load(simd, vectors.start);
    let mut high = low;
    for index in vectors.start + 1..vectors.end {
        let value = View::varying(register).load(simd, index);
        (low, high) = (low.min(value), high.max(value));
    }
    [low.reduce_min(), high.reduce_max()]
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

pub fn run<S: Simd>(
    simd: S,
    kernel: Kernel,
    job: &Job,
    vectors: usize,
    results: &mut [Box<Register>],
    pool: &mut Pool,
) {
    match kernel.dims {
        1 => run_in::<S, 1>(simd, kernel.noise, job, vectors, results, pool),
        2 => run_in::<S, 2>(simd, kernel.noise, job, vectors, results, pool),
        3 => run_in::<S, 3>(simd, kernel.noise, job, vectors, results, pool),
        _ => run_in::<S, 4>(simd, kernel.noise, job, vectors, results, pool),
    }
}

fn run_in<S: Simd, const D: usize>(
    simd: S,
    noise: Noise,
    job: &Job,
    vectors: usize,
    results: &mut [Box<Register>],
    pool: &mut Pool,
) {
    match noise {
        Noise::Hash => smooth::run::<S, D>(simd, smooth::White, job, 0..vectors, &mut results[0]),
        Noise::Value(fade) => {
            smooth::run::<S, D>(simd, smooth::Faded::<false>(fade), job, 0..vectors, &mut results[0])
        }
        Noise::Perlin(fade) => {
            smooth::run::<S, D>(simd, smooth::Faded::<true>(fade), job, 0..vectors, &mut results[0])
        }
        // These guards keep code that no node can ask for out of the program.
        Noise::Simplex if const { D > 1 } => {
            smooth::run::<S, D>(simd, smooth::Simplex, job, 0..vectors, &mut results[0])
        }
        Noise::Gabor if const { D == 2 || D == 3 } => gabor::run::<S, D>(simd, job, vectors, &mut results[0]),
        Noise::Simplex | Noise::Gabor => unreachable!("the node table bounds `dims`"),
        Noise::Cells(metric, search) => {
            cells::run::<S, D>(simd, metric, search, job, 0..vectors, results, pool)
        }
        Noise::ExactHash => simd.vectorize(
            #[inline(always)]
            || {
                for index in 0..vectors {
                    let q = job.near::<S, D>(simd, index);
                    let mut cell = [I::<S>::splat(simd, 0); D];
                    for axis in 0..D {
                        // Adding zero turns −0 into 0.
                        let bits = (q[axis] + 0.0).to_bits().cast_signed();
                        cell[axis] = bits ^ (bits >> 15);
                    }
                    store::<S>(&mut results[0], index, unit_value::<S>(job.lattice.bits::<S, D>(cell)));
                }
            },
        ),
    }
}
