//! Runs a square lattice's noise where its last coordinate alone follows one axis of the brick.
//!
//! A layer of the lattice is then blended once for a whole column of samples, and a sample only blends two layers.

use fearless_simd::prelude::*;

use super::block::{LINES, Outputs, WIDTH};
use super::brick::Stack;
use super::hash::Hasher;
use super::job::Job;
use super::kernel::Scratch;
use super::lanes::{F, splat};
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
            // With the choice made outside the loop, corners share the work on their axes.
            match hasher.wrap {
                None => columns::<S, D, N, IS_SLOPED>(
                    noise,
                    Hasher { wrap: None, ..hasher },
                    &job,
                    stack,
                    &depths,
                    outputs,
                ),
                Some(_) => columns::<S, D, N, IS_SLOPED>(noise, hasher, &job, stack, &depths, outputs),
            }
        },
    );
}

#[inline(always)]
fn columns<S: Simd, const D: usize, N: Square, const IS_SLOPED: bool>(
    noise: N,
    hasher: Hasher<S>,
    job: &Job,
    stack: Stack,
    depths: &Depths,
    outputs: &mut Outputs,
) {
    let (simd, lookup) = (hasher.seeds[0].token(), Hashed(noise, hasher));
    for vector in 0..stack.lines * (WIDTH / F::<S>::LEN) {
        let (mut home, (first, step)) =
            (job.confined::<S, D>(simd, vector), stack.place(vector, F::<S>::LEN));
        let (mut local, mut fades) = (home, [[home[0]; 2]; D]);
        for axis in 0..D - 1 {
            home[axis] = local[axis].floor();
            local[axis] -= home[axis];
            fades[axis] = noise.fade::<S>(local[axis]);
        }
        let mut spot = Lookup::<S, D>::locate(&lookup, home);
        let (mut layers, mut last, mut start) = ([N::no_layer(simd); 2], i32::MIN, 0);
        while start < stack.count {
            let (cell, end) = (depths.cells[start % LINES] as i32, depths.ends[start % LINES]);
            for layer in cell + i32::from(last == cell)..cell + 2 {
                spot[D - 1] = SimdBase::splat(simd, layer);
                layers = [layers[1], N::layer(&lookup, spot, local, fades)];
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
