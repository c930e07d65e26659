//! Decides which branches can run on just the samples that need them, and when that pays.
//!
//! A brick can skip a branch only if no sample needs it. Where a few do, as under each copy of a Scatter, the
//! [machine](crate::vm::pack) packs those into fewer lines, runs the branch's steps on them, and puts the results back.

use rustc_hash::FxHashSet;

use super::estimate::Estimate;
use super::tape::{Operand, Step, Work};
use super::uniforms::{Action, Uniforms};
use crate::layout::arrangement::SampleLayout;
use crate::layout::block::WIDTH;
use crate::layout::brick::Axes;

/// The cost of moving one number to or from its packed place, and that of testing and clearing a line, in vector operations.
const MOVE: u64 = 2;
const LINE: u64 = 4;
/// A longer branch is never packed, so that nested branches take little time to compile.
const MOST_STEPS: usize = 20_000;

#[derive(Debug)]
pub struct Packing {
    /// The registers that the branch reads from outside, and for each whether it must be intact afterwards.
    pub inputs: Vec<(u32, bool)>,
    /// The cost of the branch for each line, what that grows by if the line is packed, and the cost of packing and unpacking it.
    work: u64,
    loss: u64,
    moving: u64,
}

impl Packing {
    /// `backward` has the steps of the branch from last to first. Returns `None` unless each of them is either uniform or varies
    /// along all `axes`, because other values have no number of their own for each sample.
    pub fn of(backward: &[Step], axes: Axes, results: usize, uniforms: &Uniforms) -> Option<Self> {
        let is_plain = |step: &Step| {
            [0, axes].contains(&step.axes) && !matches!(step.work, Work::Spread(_) | Work::Columns(..))
        };
        if backward.len() > MOST_STEPS || !backward.iter().all(is_plain) {
            return None;
        }
        let (mut inputs, mut seen, mut written) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
        for step in backward.iter().rev() {
            for operand in &step.operands {
                inputs.extend(match *operand {
                    Operand::Register(register) if seen.insert(register) => Some(register),
                    _ => None,
                });
            }
            // The results of a nested branch are those of its steps, which follow.
            for (_, register) in step.results.iter().filter(|_| !matches!(step.work, Work::Branch(..))) {
                seen.insert(*register);
                written.insert(*register);
            }
        }
        let (work, moving) = (
            Estimate::of(backward, uniforms, SampleLayout::Points).per_line(axes),
            MOVE * (WIDTH * (1 + inputs.len() + results)) as u64,
        );
        let inputs = inputs.into_iter().map(|register| (register, !written.contains(&register))).collect();
        // Packed samples lie farther apart, so a kernel may lose its lookup table. One with a seed for each sample has none.
        let loss = |step: &Step| match step.work {
            Work::Action(Action::Kernel(call)) => Some(&uniforms.calls[call as usize])
                .filter(|call| call.seed.is_some())
                .map(|call| call.kernel.work() / 4),
            _ => None,
        };
        Some(Self { inputs, work, loss: backward.iter().filter_map(loss).sum(), moving })
            .filter(|packing| packing.most_lines(WIDTH) > 0)
    }

    /// The most lines that the samples of `lines` may be packed into, for that to save time.
    pub fn most_lines(&self, lines: usize) -> usize {
        (lines as u64 * self.work.saturating_sub(LINE + self.moving / WIDTH as u64)
            / (self.work + self.loss + self.moving)) as usize
    }
}
