//! Estimates the cost of one sample by counting instructions, without running them.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::{Function, Id, Noise, Op};

/// An upper bound on the work in one sample of an output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// How many times a noise node is evaluated. Octaves and nested sources multiply this count.
    pub noise_evaluations: u64,
    /// The number of arithmetic operations, with each noise counted as one.
    pub operations: u64,
    /// The machine operations inside the kernels.
    kernel_work: u64,
}

impl Cost {
    /// Roughly how many machine operations one sample takes.
    #[doc(hidden)]
    pub fn weight(&self) -> u64 {
        self.kernel_work.saturating_add(self.operations).max(1)
    }

    fn add(&mut self, other: Self, times: u64) {
        let add = |total: &mut u64, part: u64| *total = total.saturating_add(part.saturating_mul(times));
        add(&mut self.noise_evaluations, other.noise_evaluations);
        add(&mut self.operations, other.operations);
        add(&mut self.kernel_work, other.kernel_work);
    }
}

/// Returns the cost of each function, with the index of the node that emitted its most expensive instruction.
pub fn measure(functions: &[Function]) -> Vec<(Cost, u32)> {
    let mut costs = Vec::new();
    for function in functions {
        costs.push(block_cost(function, &function.body, &costs));
    }
    costs
}

/// Finds the graph node that multiplies the cost of `functions[entry]` most, by a loop or by repeated calls. Returns it
/// with the number of times that it evaluates its input. It follows the costliest instruction of each block inward.
pub fn multiplier(functions: &[Function], entry: usize) -> Option<(u32, u64)> {
    let (costs, mut found) = (measure(functions), Vec::new());
    let (mut function, mut block) = (&functions[entry], &functions[entry].body[..]);
    loop {
        // The calls that one node makes to one function count together, as the rounds of a loop do.
        let mut repeats: IndexMap<(u32, Op), u64> = IndexMap::new();
        for instruction in block.iter().map(|id| &function[*id]) {
            *repeats.entry((instruction.origin, instruction.op)).or_default() += match instruction.op {
                Op::Loop(index) => function.loops[index as usize].rounds.most.into(),
                op => u64::from(matches!(op, Op::Call(_))),
            };
        }
        let inner = repeats.into_iter().filter_map(|((origin, op), times)| {
            let (function, block) = match op {
                Op::Loop(index) => (function, &function.loops[index as usize].body[..]),
                Op::Call(callee) => (&functions[callee as usize], &functions[callee as usize].body[..]),
                _ => return None,
            };
            let once = if let Op::Call(callee) = op {
                costs[callee as usize].0
            } else {
                block_cost(function, block, &costs).0
            };
            Some((once.weight().saturating_mul(times), (origin, times), function, block))
        });
        let Some((_, repeat, inner_function, inner_block)) = inner.max_by_key(|inner| inner.0) else { break };
        found.push(repeat);
        (function, block) = (inner_function, inner_block);
    }
    // Among equals the outermost wins, because `max_by_key` takes the last.
    found
        .into_iter()
        .rev()
        .filter(|(origin, times)| *origin != u32::MAX && *times > 1)
        .max_by_key(|found| found.1)
}

fn block_cost(function: &Function, block: &[Id], callees: &[(Cost, u32)]) -> (Cost, u32) {
    let mut total = Cost::default();
    let mut heaviest = ((0, 0), u32::MAX);
    // All channels of one noise node at one position count as a single evaluation.
    let mut evaluations = FxHashSet::default();
    // A cell search and the hash of the cell that it finds also count as a single evaluation.
    let mut searches = FxHashSet::default();
    for id in block {
        let instruction = &function[*id];
        let mut cost = Cost::default();
        match instruction.op {
            Op::Primitive(_) => cost.operations = 1,
            Op::Kernel(kernel) => {
                let is_new = evaluations
                    .insert((instruction.origin, &instruction.operands[..kernel.dims.into()]))
                    && (kernel.noise != Noise::Hash || !searches.contains(&instruction.origin));
                if let Noise::Cells(..) = kernel.noise {
                    searches.insert(instruction.origin);
                }
                cost = Cost { noise_evaluations: is_new.into(), operations: 1, kernel_work: kernel.work() };
            }
            Op::Call(callee) => {
                cost.operations = 1;
                cost.add(callees[callee as usize].0, 1);
            }
            Op::Loop(index) => {
                let repeated = &function.loops[index as usize];
                cost.add(block_cost(function, &repeated.body, callees).0, repeated.rounds.most.into());
            }
            _ => {}
        }
        total.add(cost, 1);
        let weight = (cost.noise_evaluations, cost.operations);
        if weight >= heaviest.0 {
            heaviest = (weight, instruction.origin);
        }
    }
    (total, heaviest.1)
}

#[cfg(test)]
mod tests {
    use crate::testing::{iterated, traced};

    #[test]
    fn a_loop_costs_its_body_for_each_round() {
        let function = traced(|x, y| iterated(x, 5, |it| it * it + y.floor()));
        assert_eq!(super::measure(&[function])[0].0.operations, 5 * 2 + 1);
    }
}
