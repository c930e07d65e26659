//! The part of value and Perlin noise that depends only on the last coordinate, which all columns of a brick share.

use fearless_simd::prelude::*;
use noiseloom_ir::Fade;

use super::fade;
use crate::kernels::input::KernelInput;
use crate::layout::block::LONGEST_SIDE;
use crate::simd::F;

/// Where each sample of a column lies along the last axis of the lattice.
pub struct Depths {
    /// The coordinate of each sample's cell.
    pub cells: [f32; LONGEST_SIDE],
    /// Each sample's position within its cell, from 0 to 1.
    pub locals: [f32; LONGEST_SIDE],
    /// The fade curve at each of those positions, and then its derivative.
    pub fades: [[f32; LONGEST_SIDE]; 2],
    /// A bit for each sample, which is set if the next sample lies in a different cell or the column ends there.
    pub lasts: u64,
    /// The lowest and the highest of the cells.
    pub ends: [f32; 2],
}

impl Default for Depths {
    fn default() -> Self {
        Self {
            cells: [0.0; LONGEST_SIDE],
            locals: [0.0; LONGEST_SIDE],
            fades: [[0.0; LONGEST_SIDE]; 2],
            lasts: 0,
            ends: [0.0; 2],
        }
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
                let (lanes, start) = (F::<S>::LEN, input.confined::<S, D>(simd, 0)[D - 1].floor());
                let (mut lasts, mut following, mut low, mut high) = (0, start, start, start);
                for index in (0..count.min(LONGEST_SIDE).div_ceil(lanes)).rev() {
                    let (depth, first) = (input.confined::<S, D>(simd, index)[D - 1], index * lanes);
                    let (cell, local) = (depth.floor(), depth - depth.floor());
                    let [[curve, slope]] = fade::curves::<S, 1, true>(fade, [local]);
                    cell.store_slice(&mut self.cells[first..][..lanes]);
                    local.store_slice(&mut self.locals[first..][..lanes]);
                    curve.store_slice(&mut self.fades[0][first..][..lanes]);
                    slope.store_slice(&mut self.fades[1][first..][..lanes]);
                    lasts |= cell.simd_ne(cell.slide::<1>(following)).to_bitmask() << first;
                    (following, low, high) = (cell, low.min(cell), high.max(cell));
                }
                self.lasts = lasts & ((1 << (count - 1)) - 1) | 1 << (count - 1);
                self.ends = [low.reduce_min(), high.reduce_max()];
            },
        );
    }
}
