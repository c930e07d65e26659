//! Estimates the cost of one sample by counting instructions, without running them.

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
