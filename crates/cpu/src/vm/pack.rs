//! Runs a branch on only the samples that need it. See [`Packing`].

use fearless_simd::prelude::*;
use smallvec::SmallVec;

use super::machine::{Inputs, Machine};
use crate::compile::packing::Packing;
use crate::compile::tape::Step;
use crate::layout::block::{BlockShape, SAMPLES, WIDTH};
use crate::layout::brick::Brick;
use crate::simd::SetBits;

impl Machine {
    /// Runs the steps `inside` a branch. `needed` has a bit for each sample of the brick, line by line, which says whether the
    /// branch's condition holds there. The results are 0 for the other samples.
    #[inline(never)]
    pub(super) fn run_packed<S: Simd>(
        &mut self,
        simd: S,
        inputs: Inputs,
        (branch, packing): (&Step, &Packing),
        inside: &[Step],
        needed: &[u16],
    ) {
        let (mut places, mut count) = ([0_u16; SAMPLES], 0);
        for (first, bits) in (0..).step_by(4 * WIDTH).zip(needed.chunks(4)) {
            for lane in SetBits(bits.iter().rev().fold(0, |all, line| all << WIDTH | u64::from(*line))) {
                places[count % SAMPLES] = (first + lane) as u16;
                count += 1;
            }
        }
        // Spare lanes repeat the last sample, so that they do not widen the box of cells that a kernel sees.
        let (lines, last) = (count.div_ceil(WIDTH), places[count - 1]);
        places[count..lines * WIDTH].fill(last);
        let (places, mut whole) = (&places[..lines * WIDTH], SmallVec::<[_; 8]>::new());
        for &(index, is_kept) in &packing.inputs {
            let register = &mut self.registers[index as usize];
            if !register.shape.is_uniform() {
                let mut block = self.spare.pop().unwrap_or_default();
                let (from, to) = (register.block.view(register.shape), block.lines().as_flattened_mut());
                to.iter_mut().zip(places).for_each(|(packed, place)| *packed = from.at(usize::from(*place)));
                std::mem::swap(&mut register.block, &mut block);
                whole.push((index, is_kept, block, std::mem::replace(&mut register.shape, BlockShape::ANY)));
            }
        }
        self.run(simd, inputs, inside, Brick { columns: lines, rows: 1, layers: 1 });
        self.scratch.extremes.forget();
        for (_, index) in &branch.results {
            let (register, block) = (&mut self.registers[*index as usize], &mut self.scratch.results[0]);
            if !register.shape.is_uniform() {
                block.lines()[..needed.len()].fill([0.0; WIDTH]);
                let (from, to) = (register.block.lines().as_flattened(), block.lines().as_flattened_mut());
                from.iter()
                    .zip(places)
                    .for_each(|(packed, place)| to[usize::from(*place) % SAMPLES] = *packed);
                std::mem::swap(&mut register.block, block);
                register.shape = BlockShape::ANY;
            }
        }
        for (index, is_kept, mut block, shape) in whole {
            if is_kept {
                let register = &mut self.registers[index as usize];
                std::mem::swap(&mut register.block, &mut block);
                register.shape = shape;
            }
            self.spare.push(block);
        }
    }
}
