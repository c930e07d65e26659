//! Where the samples of one column of a brick lie along the last axis of a lattice.

use fearless_simd::prelude::*;
use noiseloom_ir::Fade;

use super::fade;
use crate::kernels::input::KernelInput;
use crate::layout::block::LINES;
use crate::simd::F;

/// For each sample of a column.
pub struct Depths {
    pub cells: [f32; LINES],
    pub locals: [f32; LINES],
    pub fades: [[f32; LINES]; 2],
    /// A bit for each sample that is the last in its cell.
    pub lasts: u64,
}

impl Default for Depths {
    fn default() -> Self {
        Self { cells: [0.0; LINES], locals: [0.0; LINES], fades: [[0.0; LINES]; 2], lasts: 0 }
    }
}

impl Depths {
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
                for index in 0..count.min(LINES).div_ceil(lanes) {
                    let (depth, first) = (input.confined::<S, D>(simd, index)[D - 1], index * lanes);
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
