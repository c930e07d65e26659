//! Runs a square lattice's noise where its last coordinate alone follows one axis of the brick.
//!
//! A layer of the lattice is then blended once for a whole column of samples, and a sample only blends two layers.

use fearless_simd::prelude::*;

use super::block::{LINES, Outputs, SAMPLES, WIDTH};
use super::brick::Stack;
use super::hash::Hasher;
use super::job::Job;
use super::kernel::Scratch;
use super::lanes::{F, splat};
use super::shelf::{Close, Shelf};
use super::square::Square;
use super::table::{Hashed, Lookup};

/// For each sample of a column.
struct Depths {
    cells: [f32; LINES],
    locals: [f32; LINES],
    fades: [[f32; LINES]; 2],
    /// For the first sample in each cell, the index after the last.
    ends: [usize; LINES],
}

pub fn run<S: Simd, const D: usize, N: Square, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    job: &Job,
    stack: Stack,
    scratch: &mut Scratch,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (job, lanes, count) = (*job, F::<S>::LEN, stack.count.min(LINES));
            let cells = job.depths::<S, D>(simd, count);
            let mut depths =
                Depths { cells, locals: [0.0; LINES], fades: [[0.0; LINES]; 2], ends: [count; LINES] };
            for first in (0..count).step_by(lanes) {
                let depth = F::<S>::from_slice(simd, &cells[first..][..lanes]);
                let [fade, rate] = noise.fade::<S>(depth - depth.floor());
                depth.floor().store_slice(&mut depths.cells[first..][..lanes]);
                (depth - depth.floor()).store_slice(&mut depths.locals[first..][..lanes]);
                fade.store_slice(&mut depths.fades[0][first..][..lanes]);
                rate.store_slice(&mut depths.fades[1][first..][..lanes]);
            }
            for at in (1..count).rev() {
                depths.ends[at - 1] =
                    if depths.cells[at - 1] == depths.cells[at] { depths.ends[at] } else { at };
            }
            let (hasher, outputs) = (job.lattice.hasher(simd), &mut Outputs::new(&mut scratch.results));
            if const { D == 3 }
                && let Some([corner, sides]) =
                    shelved_box::<S, D, N>(simd, &job, stack, &depths.cells[..count])
            {
                let shelf = Close(Shelf::<S, D>::new::<N>(&mut scratch.shelf, &hasher, corner, sides));
                return columns::<S, D, N, IS_SLOPED>(simd, noise, &shelf, &job, stack, &depths, outputs);
            }
            // With the choice made outside the loop, corners share the work on their axes.
            match hasher.wrap {
                None => columns::<S, D, N, IS_SLOPED>(
                    simd,
                    noise,
                    &Hashed(noise, Hasher { wrap: None, ..hasher }),
                    &job,
                    stack,
                    &depths,
                    outputs,
                ),
                Some(_) => columns::<S, D, N, IS_SLOPED>(
                    simd,
                    noise,
                    &Hashed(noise, hasher),
                    &job,
                    stack,
                    &depths,
                    outputs,
                ),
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
    lookup: &impl Lookup<S, D>,
    job: &Job,
    stack: Stack,
    depths: &Depths,
    outputs: &mut Outputs,
) {
    for vector in 0..stack.lines * (WIDTH / F::<S>::LEN) {
        let (mut home, (first, step)) =
            (job.confined::<S, D>(simd, vector), stack.place(vector, F::<S>::LEN));
        let (mut local, mut fades) = (home, [[home[0]; 2]; D]);
        for axis in 0..D - 1 {
            home[axis] = local[axis].floor();
            local[axis] -= home[axis];
            fades[axis] = noise.fade::<S>(local[axis]);
        }
        let (mut layers, mut last, mut start) = ([N::no_layer(simd); 2], i32::MIN, 0);
        while start < stack.count {
            let (cell, end) = (depths.cells[start % LINES] as i32, depths.ends[start % LINES]);
            home[D - 1] = splat(simd, depths.cells[start % LINES]);
            let mut spot = lookup.locate(home);
            for side in 0..2 {
                if side == 1 || last != cell {
                    layers = [layers[1], N::layer(lookup, spot, local, fades)];
                }
                spot = lookup.step(spot, D - 1);
            }
            for at in start..end.min(LINES) {
                let fade = [splat(simd, depths.fades[0][at]), splat(simd, depths.fades[1][at])];
                outputs.store(
                    first + at * step,
                    N::between::<S, D>(layers, splat(simd, depths.locals[at]), fade),
                    IS_SLOPED,
                );
            }
            (last, start) = (cell + 1, end);
        }
    }
}
