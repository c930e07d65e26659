//! The part of value and Perlin noise that depends only on the last coordinate, which all columns of a brick share.

use fearless_simd::prelude::*;
use noiseloom_ir::Fade;

use super::fade;
use crate::kernels::input::KernelInput;
use crate::layout::block::LONGEST_SIDE;
use crate::simd::F;

/// Where each sample of a column lies along the last axis of the lattice.
pub struct Depths {
    /// The coordinate of each sample's cell, and a spare number for the last to be compared with.
    pub cells: [f32; LONGEST_SIDE + 1],
    /// Each sample's position within its cell, from 0 to 1.
    pub locals: [f32; LONGEST_SIDE],
    /// The fade curve at each of those positions, and then its derivative.
    pub fades: [[f32; LONGEST_SIDE]; 2],
    /// A bit for each sample, which is set if the next sample lies in a different cell or the column ends there.
    pub lasts: u64,
}

impl Default for Depths {
    fn default() -> Self {
        Self { cells: [0.0; _], locals: [0.0; LONGEST_SIDE], fades: [[0.0; LONGEST_SIDE]; 2], lasts: 0 }
    }
}

impl Depths {
    /// Fills the fields for a column of `count` samples.
    #[inline(never)]
    pub fn measure<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        fade: Fade,
        input: &KernelInput,
        count: usize,
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                let lanes = F::<S>::LEN;
                for index in 0..count.min(LONGEST_SIDE).div_ceil(lanes) {
                    let (depth, first) = (input.confined::<S, D>(simd, index)[D - 1], index * lanes);
                    let (cell, local) = (depth.floor(), depth - depth.floor());
                    let [[curve, slope]] = fade::curves::<S, 1, true>(fade, [local]);
                    cell.store_slice(&mut self.cells[first..][..lanes]);
                    local.store_slice(&mut self.locals[first..][..lanes]);
                    curve.store_slice(&mut self.fades[0][first..][..lanes]);
                    slope.store_slice(&mut self.fades[1][first..][..lanes]);
                }
                self.lasts = 0;
                for first in (0..count.min(LONGEST_SIDE)).step_by(lanes) {
                    let cells = |first: usize| F::<S>::from_slice(simd, &self.cells[first..][..lanes]);
                    self.lasts |= cells(first).simd_ne(cells(first + 1)).to_bitmask() << first;
                }
                self.lasts = self.lasts & ((1 << (count - 1)) - 1) | 1 << (count - 1);
            },
        );
    }
}
