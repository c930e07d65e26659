//! Inlines calls and unrolls loops, only where that makes a program cheaper.

use crate::ir::expand::{Loops, expand};
use crate::ir::{Op, Program, bounds, cost};
use crate::limits::OPERATIONS;

/// Two functions that read a node at the same sample each compute it. Inlining finds and shares that.
pub fn inline_where_cheaper(program: &mut Program) {
    let size: usize = program.functions.iter().map(|function| function.instructions.len()).sum();
    let budget = (8 * size + 20_000).min(OPERATIONS as usize) / program.entries.len().max(1);
    let costs = cost::measure(&program.functions);
    for entry in &program.entries {
        let Some(inlined) = expand(&program.functions, entry.function, Loops::Keep, budget as u64) else {
            continue;
        };
        let (before, after) = (costs[entry.function].0, cost::measure(std::slice::from_ref(&inlined))[0].0);
        if after.noise_evaluations < before.noise_evaluations || before.operations > OPERATIONS {
            program.functions[entry.function] = inlined;
        }
    }
}

/// Inside a loop, each octave's lattice is fitted to the period for every sample. Unrolled, the fits fold away.
///
/// With a `Param` for a scale, part of each folds here, and the rest where a driver is given the saved values.
pub fn unroll_where_cheaper(program: &mut Program, has_params: bool) {
    const BUDGET: u64 = 40_000;
    // Drivers inline every kernel and each point that it hashes, and take long over many.
    const MOST_NOISES: u64 = 16;
    const MOST_POINTS: u64 = 256;
    let budget = BUDGET.min(8 * BUDGET / program.entries.len().max(1) as u64);
    for entry in program.entries.iter_mut().filter(|entry| entry.cost.noise_evaluations <= MOST_NOISES) {
        let Some(unrolled) = expand(&program.functions, entry.function, Loops::UnrollShort, budget) else {
            continue;
        };
        let cost = cost::measure(std::slice::from_ref(&unrolled))[0].0;
        let kernels = unrolled
            .live()
            .filter_map(|id| if let Op::Kernel(kernel) = unrolled[id].op { Some(kernel) } else { None });
        let (points, wraps) = kernels
            .fold((0, false), |(points, wraps), kernel| (points + kernel.points(), wraps || kernel.wraps));
        let is_cheaper = if has_params && wraps {
            8 * cost.operations < 7 * entry.cost.operations
        } else {
            2 * cost.operations < entry.cost.operations
        };
        if is_cheaper && points <= MOST_POINTS {
            (program.functions[entry.function], entry.cost.operations) = (unrolled, cost.operations);
        }
    }
}

impl Program {
    /// The same program, with each entry inlined whose calls nest deeply. `None` if there is no such entry.
    ///
    /// WebGL refuses calls 256 deep. Mesa inlines every function into every caller, which for a long chain
    /// takes minutes and gigabytes.
    pub fn without_deep_calls(&self) -> Option<Self> {
        const DEEPEST: usize = 32;
        let mut depths: Vec<usize> = Vec::new();
        for function in &self.functions {
            let below = |id| if let Op::Call(callee) = function[id].op { depths[callee as usize] } else { 0 };
            depths.push(1 + function.live().map(below).max().unwrap_or(0));
        }
        let mut deep = self.entries.iter().filter(|entry| depths[entry.function] > DEEPEST).peekable();
        deep.peek()?;
        let mut functions = self.functions.clone();
        for entry in deep {
            functions[entry.function] =
                expand(&self.functions, entry.function, Loops::Keep, 16 * OPERATIONS)?;
        }
        let operations =
            self.entries.iter().fold(0, |sum: u64, entry| sum.saturating_add(entry.cost.operations));
        bounds::mark(&mut functions, self.entries.len(), operations <= OPERATIONS);
        Some(Self {
            functions,
            entries: self.entries.clone(),
            uniforms: self.uniforms.clone(),
            textures: self.textures.clone(),
            ..Self::default()
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::compile::Numbers;
    use crate::compile::testing::{graph, program};

    #[test]
    fn octaves_are_unrolled_only_where_they_are_fitted_to_a_tile() {
        let mut graph = graph(r#""noise": Perlin, "out": OctaveSum(source: "noise")"#);
        for tile in [false, true] {
            let program = program(graph.set_tile(tile), Numbers::Folded);
            assert_eq!(program.functions[program.entries[0].function].loops.is_empty(), tile);
        }
    }
}
