//! Inlines calls and unrolls loops, only where that makes a program cheaper, or where a shader compiler needs it.

use noiseloom_ir::passes::expand::{Loops, expand, expand_some};
use noiseloom_ir::passes::outline::outline;
use noiseloom_ir::passes::specialize::specialize;
use noiseloom_ir::passes::{bicubic, cost, guards};
use noiseloom_ir::{Function, Op, depths};

use crate::limits::OPERATIONS;
use crate::program::{Entry, Program};

/// Inlines all the calls of each entry, if that saves noise evaluations or the entry exceeds the limit on operations.
///
/// Two functions that read the same node at the same sample each compute it. After inlining, the duplicates are merged.
/// Returns the functions that were replaced, with their indices.
pub fn inline_where_cheaper(program: &mut Program) -> Vec<(usize, Function)> {
    let size: usize = program.functions.iter().map(|function| function.instructions.len()).sum();
    let budget = (8 * size + 20_000).min(OPERATIONS as usize) / program.entries.len().max(1);
    let (costs, mut replaced) = (cost::measure(&program.functions), Vec::new());
    for entry in &program.entries {
        let Some(inlined) = expand(&program.functions, entry.function, Loops::Keep, budget as u64) else {
            continue;
        };
        let (before, after) = (costs[entry.function].0, cost::measure(std::slice::from_ref(&inlined))[0].0);
        if after.noise_evaluations < before.noise_evaluations || before.operations > OPERATIONS {
            replaced
                .push((entry.function, std::mem::replace(&mut program.functions[entry.function], inlined)));
        }
    }
    replaced
}

/// Unrolls the loops of small entries, if that saves enough operations. In a loop, each octave's lattice is fitted to
/// the period again for every sample. Once the loop is unrolled, that fitting folds to constants.
///
/// If a scale is a `Param`, only part of the fitting folds here. The driver can fold the remainder when the shader is
/// given the saved values as constants, so a smaller saving is accepted.
pub fn unroll_where_cheaper(program: &mut Program, has_params: bool) {
    const BUDGET: u64 = 40_000;
    // Drivers inline every kernel and every lattice point that it hashes, so too many make a shader slow to compile.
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
        let (points, wraps) = kernels.fold((0, false), |(points, wraps), kernel| {
            (points + kernel.spec().unrolled_points, wraps || kernel.wraps)
        });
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

/// Reduces the call depth from d to about 2√d, and roughly doubles the size of the code.
///
/// The functions are grouped by depth into bands that are √d deep. A function that is called from a higher band has all
/// of its callees in its own band inlined.
fn inline_bands(functions: &[Function], depths: &[usize]) -> Option<Vec<Function>> {
    let width = depths.iter().max()?.isqrt();
    let band = |index: usize| depths[index] / width;
    let mut is_top = vec![false; functions.len()];
    for (index, function) in functions.iter().enumerate() {
        function.callees().for_each(|callee| is_top[callee] |= band(callee) < band(index));
    }
    let function = |index: usize| match is_top[index] {
        true => expand_some(
            functions,
            index,
            Loops::Keep,
            &|callee| band(callee as usize) == band(index),
            16 * OPERATIONS,
        ),
        false => Some(functions[index].clone()),
    };
    (0..functions.len()).map(function).collect()
}

impl Program {
    /// Returns the functions with deeply nested calls inlined. Returns `None` if no calls nest deeply, or if inlining
    /// them would exceed the limit on operations.
    ///
    /// WebGL rejects calls that nest 256 deep. Mesa inlines every function into every caller, which for a long chain
    /// takes minutes and gigabytes.
    pub fn without_deep_calls(&self) -> Option<Vec<Function>> {
        const DEEPEST: usize = 32;
        /// Inlining an output fully copies all the code that it reads. With more deep outputs than this, `inline_bands`
        /// is used instead, so that they still share code.
        const MOST_COPIES: usize = 8;
        let depths = depths(&self.functions);
        let deep: Vec<usize> = self
            .entries
            .iter()
            .map(|entry| entry.function)
            .filter(|entry| depths[*entry] > DEEPEST)
            .collect();
        match deep.len() {
            0 => None,
            1..=MOST_COPIES => deep.into_iter().try_fold(self.functions.clone(), |mut functions, entry| {
                functions[entry] = expand(&self.functions, entry, Loops::Keep, 16 * OPERATIONS)?;
                Some(functions)
            }),
            _ => inline_bands(&self.functions, &depths),
        }
    }

    /// Returns an equivalent program whose kernels, call depth and function lengths suit shader compilers. `bound` returns the
    /// magnitude that the shader clamps a node's `Param` to.
    pub fn for_shader(&self, bound: &dyn Fn(u32) -> Option<f32>) -> Self {
        let shallow = self.without_deep_calls().unwrap_or_else(|| self.functions.clone());
        let name = |texture: usize| format!("{}_raster", self.textures[texture].stem());
        let functions = bicubic::spell_out(&shallow, &name).unwrap_or(shallow);
        let mut functions = outline(specialize(functions, self.entries.len()), self.entries.len());
        for instruction in functions.iter_mut().flat_map(|function| &mut function.instructions) {
            if let Op::Param(node, _) = instruction.op {
                instruction.promise = bound(node).map(|bound| [-bound, bound]);
            }
        }
        let first = functions.len() - self.entries.len();
        let operations =
            self.entries.iter().fold(0, |sum: u64, entry| sum.saturating_add(entry.cost.operations));
        guards::mark(&mut functions, self.entries.len(), operations <= OPERATIONS);
        Self {
            functions,
            entries: (first..)
                .zip(&self.entries)
                .map(|(function, entry)| Entry { function, ..entry.clone() })
                .collect(),
            uniforms: self.uniforms.clone(),
            textures: self.textures.clone(),
            ..Self::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::compile::NumberMode;
    use crate::compile::testing::{graph, program};

    #[test]
    fn octaves_are_unrolled_only_where_they_are_fitted_to_a_tile() {
        let mut graph = graph(r#""noise": Perlin, "out": OctaveSum(source: "noise")"#);
        for tile in [false, true] {
            let program = program(graph.set_tile(tile), NumberMode::Folded);
            assert_eq!(program.functions[program.entries[0].function].loops.is_empty(), tile);
        }
    }
}
