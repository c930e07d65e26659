//! From a graph to IR. Each pass takes time in proportion to the graph, and none recurses along it.

mod flatten;
mod lower;
mod plan;
mod survey;

pub use flatten::{Flat, Source};

use crate::ir::cost::{self, Cost};
use crate::ir::expand::{Loops, expand};
use crate::ir::{Function, Op, bounds};
use crate::limits::{NOISE_EVALUATIONS, OPERATIONS};
use crate::{Diagnostic, Error, Type};

/// What becomes of the graph's numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Numbers {
    /// All are folded into the code.
    Folded,
    /// `Param`s stay adjustable.
    Params,
    /// All live in a buffer, so that changing one leaves the code as it is.
    Live,
    /// As `Folded`, with a record of what tiling and looping adjusted.
    Recorded,
}

pub struct Entry {
    pub name: String,
    pub carries: Type,
    pub function: usize,
    pub cost: Cost,
    /// Whether it changes with time.
    pub timed: bool,
}

pub struct Program {
    /// Callees come before their callers, and the entries last.
    pub functions: Vec<Function>,
    pub entries: Vec<Entry>,
    /// The bits of each number, for [`Numbers::Live`].
    pub uniforms: Vec<u32>,
    pub warnings: Vec<Diagnostic>,
}

impl Flat<'_> {
    /// The named output, or the default one.
    pub fn output(&self, name: Option<&str>) -> Result<&(String, Source), Error> {
        self.outputs.iter().find(|output| name.is_none_or(|name| output.0 == name)).ok_or_else(|| {
            Error::UnknownOutput {
                name: name.unwrap_or_default().to_owned(),
                known: self.outputs.iter().map(|output| output.0.clone()).collect(),
            }
        })
    }

    /// Compiles these outputs. Limits are checked when numbers are folded, as only then is the cost known.
    pub fn compile(&self, outputs: &[(String, Source)], numbers: Numbers) -> Result<Program, Error> {
        self.compile_as(outputs, numbers, None)
    }

    /// As [`Flat::compile`], with every output converted to one type if that is given.
    pub fn compile_as(
        &self,
        outputs: &[(String, Source)],
        numbers: Numbers,
        convert: Option<Type>,
    ) -> Result<Program, Error> {
        let plan = plan::plan(self, outputs);
        let survey = survey::survey(self, &plan, outputs);
        let mut program = lower::lower(self, &plan, &survey, outputs, numbers, convert)?;
        program.warnings = survey.warnings(self);
        if plan.may_repeat_work() {
            inline_where_cheaper(&mut program);
        }
        let costs = cost::measure(&program.functions);
        for entry in &mut program.entries {
            entry.cost = costs[entry.function].0;
            if numbers == Numbers::Folded {
                self.check_cost(entry, costs[entry.function].1)?;
            }
        }
        if numbers != Numbers::Live && (self.graph.tile || self.graph.loop_seconds.is_some()) {
            unroll_where_cheaper(&mut program);
        }
        let is_quick =
            costs.iter().fold(0, |sum: u64, (cost, _)| sum.saturating_add(cost.operations)) <= OPERATIONS;
        bounds::mark(&mut program.functions, program.entries.len(), is_quick);
        Ok(program)
    }

    fn check_cost(&self, entry: &Entry, heaviest: u32) -> Result<(), Diagnostic> {
        let (count, what, limit) = match entry.cost {
            Cost { noise_evaluations, .. } if noise_evaluations > NOISE_EVALUATIONS => {
                (noise_evaluations, "noise evaluations", NOISE_EVALUATIONS)
            }
            Cost { operations, .. } if operations > OPERATIONS => (operations, "operations", OPERATIONS),
            _ => return Ok(()),
        };
        let count = if count == u64::MAX { "countless".to_owned() } else { count.to_string() };
        let output = crate::spelling::shorten(&entry.name);
        let error = Diagnostic::error(format!(
            "output {output:?} takes {count} {what} per sample, past the limit of {limit}"
        ))
        .with_help(
            "nested sources multiply: use fewer octaves, or fewer nodes that read a source several times",
        );
        Err(self.blame(heaviest as usize, error))
    }
}

/// Two functions that read a node at the same sample each compute it. Inlining finds and shares that.
fn inline_where_cheaper(program: &mut Program) {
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
fn unroll_where_cheaper(program: &mut Program) {
    const BUDGET: u64 = 40_000;
    // Drivers inline every kernel and each point that it hashes, and take long over many.
    const MOST_NOISES: u64 = 16;
    const MOST_POINTS: u64 = 256;
    let budget = BUDGET.min(8 * BUDGET / program.entries.len().max(1) as u64);
    for entry in program.entries.iter_mut().filter(|entry| entry.cost.noise_evaluations <= MOST_NOISES) {
        let Some(unrolled) = expand(&program.functions, entry.function, Loops::Unroll, budget) else {
            continue;
        };
        let cost = cost::measure(std::slice::from_ref(&unrolled))[0].0;
        let kernels = unrolled
            .live()
            .filter_map(|id| if let Op::Kernel(kernel) = unrolled[id].op { Some(kernel) } else { None });
        let points: u64 = kernels.map(|kernel| kernel.points()).sum();
        if 2 * cost.operations < entry.cost.operations && points <= MOST_POINTS {
            (program.functions[entry.function], entry.cost.operations) = (unrolled, cost.operations);
        }
    }
}
