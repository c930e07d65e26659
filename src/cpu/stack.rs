//! Runs a square lattice's noise where its last coordinate alone follows one axis of the brick.
//!
//! A layer of the lattice is then blended once for a whole column of samples, and a sample only blends two layers.

use fearless_simd::prelude::*;

use super::block::{LINES, Outputs, SAMPLES, WIDTH};
use super::brick::Stack;
use super::fade;
use super::hash::{mix_bits, whole};
use super::job::Job;
use super::kernel::Scratch;
use super::lanes::{F, I, Mask, U, splat};
use super::shelf::{Close, Shelf};
use super::square::Square;
use super::table::{Content, Hashed, Held, Layers, Lookup};
use crate::ir::Fade;

/// For each sample of a column.
pub struct Depths {
    cells: [f32; LINES],
    locals: [f32; LINES],
    fades: [[f32; LINES]; 2],
    /// A bit for each sample that is the last in its cell.
    lasts: u64,
}

impl Default for Depths {
    fn default() -> Self {
        Self { cells: [0.0; LINES], locals: [0.0; LINES], fades: [[0.0; LINES]; 2], lasts: 0 }
    }
}

impl Depths {
    #[inline(never)]
    fn measure<S: Simd, const D: usize>(&mut self, simd: S, fade: Fade, job: &Job, count: usize) {
        simd.vectorize(
            #[inline(always)]
            || {
                let lanes = F::<S>::LEN;
                for index in 0..count.min(LINES).div_ceil(lanes) {
                    let (depth, first) = (job.confined::<S, D>(simd, index)[D - 1], index * lanes);
                    let (cell, local) = (depth.floor(), depth - depth.floor());
                    let [[curve, slope]] = fade::curves::<S, 1, true>(fade, [local]);
                    cell.store_slice(&mut self.cells[first..][..lanes]);
                    local.store_slice(&mut self.locals[first..][..lanes]);
                    curve.store_slice(&mut self.fades[0][first..][..lanes]);
                    slope.store_slice(&mut self.fades[1][first..][..lanes]);
                }
                self.lasts = 1 << (count - 1);
                for at in 1..count.min(LINES) {
                    self.lasts |= u64::from(self.cells[at - 1] != self.cells[at]) << (at - 1);
                }
            },
        );
    }
}

/// In the plane, a tiling ties x to y, so each layer is hashed afresh.
impl<S: Simd, const D: usize, C: Content> Layers<S, D> for Hashed<'_, S, C> {
    #[inline(always)]
    fn raised(&self, mut foot: Self::Spot, layer: i32) -> Self::Spot {
        foot[D - 1] = I::<S>::splat(foot[0].token(), layer);
        foot
    }
}

/// In a volume, all layers share the keys of a column's corners in the plane.
struct Pillars<'a, S: Simd, C>(Hashed<'a, S, C>);

impl<S: Simd, const D: usize, C: Content> Lookup<S, D> for Pillars<'_, S, C> {
    /// The keys of the four corners, and which of them it is.
    type Spot = ([U<S>; 4], usize);

    #[inline(always)]
    fn locate(&self, point: [F<S>; D]) -> Self::Spot {
        (self.0.1.square_keys(whole::<S, D>(point)), 0)
    }

    #[inline(always)]
    fn step(&self, (keys, corner): Self::Spot, axis: usize) -> Self::Spot {
        (keys, corner | 1 << axis)
    }

    fn step_where(&self, _: Self::Spot, _: usize, _: Mask<S>) -> Self::Spot {
        unreachable!("all lanes read the same corners")
    }

    #[inline(always)]
    fn read(&self, (keys, corner): Self::Spot) -> Held<S> {
        let own = mix_bits::<S>(keys[corner]);
        C::from_hashes::<S, D>(
            own,
            if const { C::FLAT_AXES > 0 } { mix_bits::<S>(keys[corner | 1]) } else { own },
        )
    }
}

impl<S: Simd, const D: usize, C: Content> Layers<S, D> for Pillars<'_, S, C> {
    #[inline(always)]
    fn raised(&self, (mut keys, _): Self::Spot, layer: i32) -> Self::Spot {
        let key = self.0.1.axis_key(2, I::<S>::splat(keys[0].token(), layer));
        for corner in 0..4 {
            keys[corner] ^= key;
        }
        (keys, 0)
    }
}

#[inline(never)]
pub fn run<S: Simd, const D: usize, N: Square, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    job: &Job,
    stack: Stack,
    Scratch { results, shelf, depths, .. }: &mut Scratch,
) {
    depths.measure::<S, D>(simd, noise.fade(), job, stack.count);
    simd.vectorize(
        #[inline(always)]
        || {
            let (job, outputs) = (&{ *job }, &mut Outputs::new(results));
            let hashed = Hashed(noise, job.lattice.hasher(simd));
            if const { D == 2 } {
                columns::<S, D, N, IS_SLOPED>(simd, noise, &hashed, job, stack, depths, outputs);
            } else if let Some([corner, sides]) =
                shelved_box::<S, D, N>(simd, job, stack, &depths.cells[..stack.count])
            {
                let shelf = Close(Shelf::<S, D>::new::<N>(shelf, simd, job.lattice, corner, sides));
                columns::<S, D, N, IS_SLOPED>(simd, noise, &shelf, job, stack, depths, outputs);
            } else {
                columns::<S, D, N, IS_SLOPED>(simd, noise, &Pillars(hashed), job, stack, depths, outputs);
            }
        },
    );
}

/// The corner and the sides of the box of lattice points that a stack touches, if they are few enough for a shelf.
#[inline(always)]
fn shelved_box<S: Simd, const D: usize, N: Square>(
    simd: S,
    job: &Job,
    stack: Stack,
    cells: &[f32],
) -> Option<[[f32; D]; 2]> {
    let extent = job.extent::<S, 2>(simd, 0..stack.lines * (WIDTH / F::<S>::LEN))?;
    let (mut corner, mut sides) = ([cells[0]; D], [cells[0]; D]);
    for cell in cells {
        (corner[D - 1], sides[D - 1]) = (
            if *cell < corner[D - 1] { *cell } else { corner[D - 1] },
            if *cell > sides[D - 1] { *cell } else { sides[D - 1] },
        );
    }
    sides[D - 1] += 2.0 - corner[D - 1];
    for axis in 0..2 {
        corner[axis] = extent.low[axis].floor();
        sides[axis] = extent.high[axis].floor() - corner[axis] + if axis < N::FLAT_AXES { 1.0 } else { 2.0 };
    }
    let is_shared = sides[0] * sides[1] <= N::SHELF_SHARE * (stack.lines * WIDTH) as f32
        && sides[D - 1] <= cells.len() as f32 + 1.0;
    (is_shared && sides[0] * sides[1] * sides[D - 1] <= SAMPLES as f32 && corner[D - 1].abs() < 65_536.0)
        .then_some([corner, sides])
}

#[inline(always)]
fn columns<S: Simd, const D: usize, N: Square, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    lookup: &impl Layers<S, D>,
    job: &Job,
    stack: Stack,
    depths: &Depths,
    outputs: &mut Outputs,
) {
    for vector in 0..stack.lines * (WIDTH / F::<S>::LEN) {
        let (mut home, (mut index, step)) =
            (job.confined::<S, D>(simd, vector), stack.place(vector, F::<S>::LEN));
        let mut local = home;
        for axis in 0..D - 1 {
            home[axis] = local[axis].floor();
            local[axis] -= home[axis];
        }
        let (foot, fades) = (lookup.foot(home), fade::curves::<S, D, IS_SLOPED>(noise.fade(), local));
        let (mut layers, mut last, mut start, mut lasts) =
            ([N::no_layer(simd); 2], i32::MIN, 0, depths.lasts);
        while lasts != 0 {
            let (cell, end) = (depths.cells[start % LINES] as i32, lasts.trailing_zeros() as usize + 1);
            for layer in cell + i32::from(last == cell)..cell + 2 {
                layers = [
                    layers[1],
                    N::layer::<S, D, _, IS_SLOPED>(lookup, lookup.raised(foot, layer), local, fades),
                ];
            }
            for at in start..end.min(LINES) {
                let fade = [splat(simd, depths.fades[0][at]), splat(simd, depths.fades[1][at])];
                outputs.store(
                    index,
                    N::between::<S, D, IS_SLOPED>(layers, splat(simd, depths.locals[at]), fade),
                    IS_SLOPED,
                );
                index += step;
            }
            (last, start, lasts) = (cell + 1, end, lasts & (lasts - 1));
        }
    }
}
