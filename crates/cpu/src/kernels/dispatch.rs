//! Maps a [`Kernel`] of the IR to the code that runs it. To add a kernel, add an arm to the `match` in [`run_in`].
//!
//! A `Kernel` holds its number of dimensions and `is_sloped` as run-time values. The functions here turn those into
//! const generics, so that each combination is compiled to a loop of its own.

use fearless_simd::prelude::*;
use noiseloom_ir::{Kernel, Metric, Noise, Search};

use super::cells::{self, CellSearch, square};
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

/// Whether the kernel has a faster path for [`Columns`] of samples, in [`run_columns`]. A new kernel needs none.
pub fn can_share_columns(kernel: Kernel) -> bool {
    match kernel.noise {
        Noise::Value(_) | Noise::Perlin(_) => matches!(kernel.dims, 2 | 3),
        Noise::Cells(Metric::Euclidean, Search::Nearest) => kernel.dims == 3,
        _ => false,
    }
}

/// Runs a kernel for which [`can_share_columns`] is true, and shares work among the samples of each column. The results
/// are bit for bit the same as those of [`run`].
#[inline(never)]
pub fn run_columns<S: Simd>(
    simd: S,
    kernel: Kernel,
    input: &KernelInput,
    column_layout: Columns,
    scratch: &mut Scratch,
) {
    macro_rules! by_columns {
        ($noise:expr) => {
            match (kernel.dims, kernel.is_sloped) {
                (2, false) => columns::run::<S, 2, _, false>(simd, $noise, input, column_layout, scratch),
                (2, true) => columns::run::<S, 2, _, true>(simd, $noise, input, column_layout, scratch),
                (_, false) => columns::run::<S, 3, _, false>(simd, $noise, input, column_layout, scratch),
                (_, true) => columns::run::<S, 3, _, true>(simd, $noise, input, column_layout, scratch),
            }
        };
    }
    match kernel.noise {
        Noise::Value(fade) => by_columns!(ValueNoise(fade)),
        Noise::Perlin(fade) => by_columns!(PerlinNoise(fade)),
        // The only other kernel that `can_share_columns` accepts is the search for the nearest feature point.
        _ => cells::run_columns(
            simd,
            input,
            column_layout,
            kernel.is_sloped,
            &mut scratch.results,
            &mut scratch.pool,
        ),
    }
}

/// Runs a kernel on the first `vectors` SIMD vectors of `input`.
///
/// Result number `n` goes to the block `scratch.results[n]`. A sloped kernel writes its value first, and then one
/// result for each axis.
#[inline(never)]
pub fn run<S: Simd>(simd: S, kernel: Kernel, input: &KernelInput, vectors: usize, scratch: &mut Scratch) {
    match kernel.dims {
        1 => run_in::<S, 1>(simd, kernel, input, vectors, scratch),
        2 => run_in::<S, 2>(simd, kernel, input, vectors, scratch),
        3 => run_in::<S, 3>(simd, kernel, input, vectors, scratch),
        _ => run_in::<S, 4>(simd, kernel, input, vectors, scratch),
    }
}

/// Runs a kernel in `D` dimensions. Each arm takes one of two forms:
///
/// - A noise that computes one value from the corners of a sample's cell implements `LatticeNoise`, and is passed to
///   [`blend::run`]. Copy the arm of `Noise::Hash` if it has no sloped form, and that of `Noise::Value` if it has one.
/// - A noise that has settings or several results, or that reads beyond the sample's cell, runs its own loop inside
///   `simd.vectorize`. `Noise::Point` is a short example, and [`gabor::run`] is a complete one.
fn run_in<S: Simd, const D: usize>(
    simd: S,
    kernel: Kernel,
    input: &KernelInput,
    vectors: usize,
    scratch: &mut Scratch,
) {
    // Runs a `LatticeNoise` with or without slopes, as the kernel asks.
    macro_rules! blend {
        ($noise:expr) => {
            match kernel.is_sloped {
                true => blend::run::<S, D, _, true>(simd, $noise, input, vectors, scratch),
                false => blend::run::<S, D, _, false>(simd, $noise, input, vectors, scratch),
            }
        };
    }
    match kernel.noise {
        Noise::Hash => blend::run::<S, D, _, false>(simd, WhiteNoise, input, vectors, scratch),
        Noise::Value(fade) => blend!(ValueNoise(fade)),
        Noise::Perlin(fade) => blend!(PerlinNoise(fade)),
        // These `const` guards keep the compiler from generating code for dimensions that no node can ask for.
        Noise::Simplex if const { D > 1 } => blend!(SimplexNoise),
        Noise::Gabor if const { D == 2 || D == 3 } => {
            gabor::run::<S, D>(simd, input, kernel.is_sloped, vectors, scratch)
        }
        // Returns the position of the feature point within the sample's cell.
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
        Noise::Simplex | Noise::Gabor | Noise::Point => {
            unreachable!("no node asks for this noise in this number of dimensions")
        }
        Noise::Texel(_) | Noise::Bicubic(_) => unreachable!("the virtual machine reads textures itself"),
        Noise::Cells(metric, search) => {
            let search = CellSearch { metric, search, is_sloped: kernel.is_sloped };
            if const { D == 2 } && square::suits::<S>(search, input, vectors) {
                return square::run(simd, search, input, vectors, scratch);
            }
            cells::run::<S, D>(simd, search, input, 0..vectors, &mut scratch.results, &mut scratch.pool)
        }
        // Hashes the bits of the coordinates themselves, so that each distinct position has a value of its own.
        Noise::ExactHash => simd.vectorize(
            #[inline(always)]
            || {
                for index in 0..vectors {
                    let q = input.near::<S, D>(simd, index);
                    let mut cell = [I::<S>::splat(simd, 0); D];
                    for axis in 0..D {
                        // Adding zero turns −0 into 0, so that the two hash alike.
                        let bits = (q[axis] + 0.0).to_bits().cast_signed();
                        // Round numbers differ only in their high bits, so the shift mixes those into the low bits.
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
