//! Value and Perlin noise for the parts of a block that have a [table by cell](crate::kernels::lookup::by_cell).

use std::ops::Range;

use fearless_simd::prelude::*;
use noiseloom_ir::Fade;

use super::fade;
use super::parts::{Part, Way};
use super::square::SquareLatticeNoise;
use crate::kernels::input::KernelInput;
use crate::kernels::lookup::by_cell::{self, CellTable};
use crate::kernels::scratch::Scratch;
use crate::layout::block::Outputs;
use crate::simd::F;

/// Fills the tables of those `parts` that have one, and computes their samples.
#[inline(never)]
pub fn run<S: Simd, const D: usize, N: SquareLatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    parts: &[Part<D>],
    Scratch { results, table_images, .. }: &mut Scratch,
) {
    by_cell::fill::<S, D, N>(simd, input.lattice, parts, &mut table_images[..]);
    simd.vectorize(
        #[inline(always)]
        || {
            // The compiler knows that a local copy of `input` cannot alias the results, so it keeps it in registers.
            let (input, result) = (*input, &mut Outputs::new(results));
            macro_rules! each_part {
                ($fade:expr, $position:expr) => {
                    for (part, image) in parts.iter().zip(table_images.iter()) {
                        macro_rules! from_table {
                            ($registers:literal) => {
                                look_up::<S, D, N, $registers, IS_SLOPED>(
                                    &CellTable::new(simd, image, part),
                                    (
                                        $fade,
                                        #[inline(always)]
                                        $position,
                                    ),
                                    part.vectors.clone(),
                                    result,
                                )
                            };
                        }
                        match part.way {
                            Way::OneCell => from_table!(0),
                            Way::Short => from_table!(1),
                            Way::Long => from_table!(2),
                            _ => {}
                        }
                    }
                };
            }
            if IS_SLOPED || noise.fade() != N::USUAL_FADE {
                each_part!(noise.fade(), |index| input.near::<S, D>(simd, index))
            } else if const { D == 3 } && input.coordinates[D - 1].is_uniform() {
                // In a slice through a volume, the work on the last coordinate is done only once.
                let depth = input.near::<S, D>(simd, 0)[D - 1];
                each_part!(N::USUAL_FADE, |index| {
                    let mut q = input.near::<S, D>(simd, index);
                    q[D - 1] = depth;
                    q
                })
            } else {
                each_part!(N::USUAL_FADE, |index| input.near::<S, D>(simd, index))
            }
        },
    );
}

/// Computes and stores each of `vectors`.
#[inline(always)]
fn look_up<S: Simd, const D: usize, N: SquareLatticeNoise, const REGISTERS: usize, const IS_SLOPED: bool>(
    table: &CellTable<S, D, REGISTERS>,
    (fade, position): (Fade, impl Fn(usize) -> [F<S>; D]),
    vectors: Range<usize>,
    result: &mut Outputs,
) {
    // A vector is located two rounds before it is blended, and its fades are computed in the round between. So each round has
    // three independent chains of work. The last rounds read past the end, which is harmless.
    let (mut next, mut after) =
        (table.place(position(vectors.start)), table.place(position(vectors.start + 1)));
    let mut next_fades = fade::curves::<S, D, IS_SLOPED>(fade, next.1);
    for index in vectors {
        let ((home, local), fades) = (next, next_fades);
        (next, next_fades) = (after, fade::curves::<S, D, IS_SLOPED>(fade, after.1));
        after = table.place(position(index + 2));
        result.store(index, N::cell::<S, D, _, IS_SLOPED>(table, home, local, fades), IS_SLOPED);
    }
}
