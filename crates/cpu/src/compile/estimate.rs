//! Estimates how long a tape takes over a grid, in order to choose among the layouts of a small one.

use super::tape::{Step, Tape, Work};
use super::uniforms::{Action, Uniforms};
use crate::layout::arrangement::SampleLayout;
use crate::layout::block::WIDTH;
use crate::layout::brick::{Axes, Brick};

/// The cost of starting a step and of starting a kernel, in vector operations.
const STEP: u64 = 50;
const KERNEL: u64 = 400;
/// The cost of an arithmetic step for each line, and that of blending two layers of a column.
const LINE: u64 = 3;
const COLUMN_LINE: u64 = 12;
/// Lookup tables leave about this fraction of a kernel's work.
const SHARED: u64 = 4;

/// The cost of running a list of steps over one brick.
#[derive(Debug, Default)]
pub struct Estimate {
    fixed: u64,
    /// For each set of axes, the cost for each line of the steps that vary along just those.
    per_line: [u64; 8],
}

impl Estimate {
    pub fn of(steps: &[Step], uniforms: &Uniforms, layout: SampleLayout) -> Self {
        let mut estimate = Self::default();
        let work = |call: u32| uniforms.calls[call as usize].kernel.work() / SHARED;
        for step in steps {
            let (fixed, per_line) = match step.work {
                // A folded brick is long and thin, so it covers more cells and its tables are slower.
                Work::Action(Action::Kernel(call))
                    if layout.fold().is_some() && step.axes == layout.axes() =>
                {
                    (KERNEL, work(call) * 9 / 8)
                }
                Work::Action(Action::Kernel(call)) => (KERNEL, work(call)),
                Work::Columns(call, axis) => {
                    estimate.per_line[usize::from(step.axes & !axis)] += work(call);
                    (KERNEL, COLUMN_LINE)
                }
                _ => (STEP, LINE),
            };
            estimate.fixed += fixed;
            estimate.per_line[usize::from(step.axes)] += per_line;
        }
        estimate
    }

    pub fn per_line(&self, axes: Axes) -> u64 {
        self.per_line[usize::from(axes)]
    }

    fn of_brick(&self, brick: Brick) -> u64 {
        let lines = |(axes, cost): (Axes, &u64)| cost * brick.lines(axes) as u64;
        self.fixed + (0..).zip(&self.per_line).map(lines).sum::<u64>()
    }
}

impl Tape {
    /// Whether compiling the function for further layouts takes little time and memory.
    pub fn is_short(&self) -> bool {
        self.estimates.iter().map(|estimate| estimate.fixed).sum::<u64>() <= 20_000 * STEP
    }

    /// Returns the cost of filling a grid of this size, in vector operations.
    pub fn estimate(&self, size: [usize; 3]) -> u64 {
        let size = self.layout.arranged(size);
        let (full, [outer, inner]) = (self.layout.brick(self.brick, size), &self.estimates);
        let sides = [full.columns * WIDTH, full.rows, full.layers];
        // Along each axis there are some full bricks, and then perhaps a smaller one. That gives eight sizes of brick.
        let cost = |is_last: usize| {
            let [counts @ [x, y, z], [width, rows, layers]] = [
                [0, 1, 2].map(|at| {
                    if is_last >> at & 1 == 0 { size[at] / sides[at] } else { (size[at] % sides[at]).min(1) }
                }),
                [0, 1, 2].map(|at| if is_last >> at & 1 == 0 { sides[at] } else { size[at] % sides[at] }),
            ];
            let (brick, count) = (Brick { columns: width.div_ceil(WIDTH), rows, layers }, (x * y * z) as u64);
            count * inner.of_brick(brick)
                + count / counts[self.inner_axis].max(1) as u64 * outer.of_brick(brick)
        };
        (0..8).map(cost).sum()
    }
}
