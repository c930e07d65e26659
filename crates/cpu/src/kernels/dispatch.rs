//! Chooses the code that runs a kernel.

use fearless_simd::prelude::*;
use noiseloom_ir::{Kernel, Metric, Noise, Search};

use super::cells::{self, CellSearch};
use super::gabor;
use super::hash::{unit_point, unit_value, whole};
use super::input::KernelInput;
use super::lattice::{blend, columns};
use super::perlin::PerlinNoise;
use super::scratch::Scratch;
use super::simplex::SimplexNoise;
use super::value::ValueNoise;
use super::white::WhiteNoise;
use crate::layout::brick::Columns;
use crate::simd::I;

/// Whether [`run_columns`] takes it.
pub fn can_share_columns(kernel: Kernel) -> bool {
    match kernel.noise {
        Noise::Value(_) | Noise::Perlin(_) => matches!(kernel.dims, 2 | 3),
        Noise::Cells(Metric::Euclidean, Search::Nearest) => kernel.dims == 3,
        _ => false,
    }
}

/// Gives what [`run`] would, to the last bit.
#[inline(never)]
pub fn run_columns<S: Simd>(
    simd: S,
    kernel: Kernel,
    input: &KernelInput,
    stack: Columns,
    scratch: &mut Scratch,
) {
    macro_rules! stack {
        ($noise:expr) => {
            match (kernel.dims, kernel.is_sloped) {
                (2, false) => columns::run::<S, 2, _, false>(simd, $noise, input, stack, scratch),
                (2, true) => columns::run::<S, 2, _, true>(simd, $noise, input, stack, scratch),
                (_, false) => columns::run::<S, 3, _, false>(simd, $noise, input, stack, scratch),
                (_, true) => columns::run::<S, 3, _, true>(simd, $noise, input, stack, scratch),
            }
        };
    }
    match kernel.noise {
        Noise::Value(fade) => stack!(ValueNoise(fade)),
        Noise::Perlin(fade) => stack!(PerlinNoise(fade)),
        _ => {
            cells::run_columns(simd, input, stack, kernel.is_sloped, &mut scratch.results, &mut scratch.pool)
        }
    }
}

#[inline(never)]
pub fn run<S: Simd>(simd: S, kernel: Kernel, input: &KernelInput, vectors: usize, scratch: &mut Scratch) {
    match kernel.dims {
        1 => run_in::<S, 1>(simd, kernel, input, vectors, scratch),
        2 => run_in::<S, 2>(simd, kernel, input, vectors, scratch),
        3 => run_in::<S, 3>(simd, kernel, input, vectors, scratch),
        _ => run_in::<S, 4>(simd, kernel, input, vectors, scratch),
    }
}

fn run_in<S: Simd, const D: usize>(
    simd: S,
    kernel: Kernel,
    input: &KernelInput,
    vectors: usize,
    scratch: &mut Scratch,
) {
    macro_rules! blend {
        ($noise:expr) => {
            match kernel.is_sloped {
                true => blend::run::<S, D, _, true>(simd, $noise, input, 0..vectors, scratch),
                false => blend::run::<S, D, _, false>(simd, $noise, input, 0..vectors, scratch),
            }
        };
    }
    match kernel.noise {
        Noise::Hash => blend::run::<S, D, _, false>(simd, WhiteNoise, input, 0..vectors, scratch),
        Noise::Value(fade) => blend!(ValueNoise(fade)),
        Noise::Perlin(fade) => blend!(PerlinNoise(fade)),
        // These guards keep code that no node can ask for out of the program.
        Noise::Simplex if const { D > 1 } => blend!(SimplexNoise),
        Noise::Gabor if const { D == 2 || D == 3 } => {
            gabor::run::<S, D>(simd, input, kernel.is_sloped, vectors, &mut scratch.results)
        }
        Noise::Point if const { D == 2 } => simd.vectorize(
            #[inline(always)]
            || {
                for index in 0..vectors {
                    let [x, y] = input.confined::<S, 2>(simd, index);
                    let bits = input.hasher::<S, 2>(simd, index).bits(whole::<S, 2>([x.floor(), y.floor()]));
                    let [across, down] = unit_point::<S, 2>(bits);
                    scratch.results[0].store::<S>(index, across);
                    scratch.results[1].store::<S>(index, down);
                }
            },
        ),
        Noise::Simplex | Noise::Gabor | Noise::Point => unreachable!("the node table bounds `dims`"),
        Noise::Texel(_) => unreachable!("the machine reads images"),
        Noise::Cells(metric, search) => cells::run::<S, D>(
            simd,
            CellSearch { metric, search, is_sloped: kernel.is_sloped },
            input,
            0..vectors,
            &mut scratch.results,
            &mut scratch.pool,
        ),
        Noise::ExactHash => simd.vectorize(
            #[inline(always)]
            || {
                for index in 0..vectors {
                    let q = input.near::<S, D>(simd, index);
                    let mut cell = [I::<S>::splat(simd, 0); D];
                    for axis in 0..D {
                        // Adding zero turns −0 into 0.
                        let bits = (q[axis] + 0.0).to_bits().cast_signed();
                        cell[axis] = bits ^ (bits >> 15);
                    }
                    scratch.results[0].store::<S>(
                        index,
                        unit_value::<S>(input.hasher::<S, D>(simd, index).bits::<D>(cell)),
                    );
                }
            },
        ),
    }
}
