//! Compiles a graph to IR.
//!
//! `expand` and `materials` make a flat graph, and `stages` computes the rasters. `FlatGraph::run_passes` then runs the other passes in order: `plan` assigns nodes to
//! functions, `survey` checks tiling and looping, `spread` measures the inputs that formulas need statistics of,
//! `lower` runs the formulas, and `inline` optimises the result. `creases` and `fits` are separate analyses, for
//! warnings.
//!
//! Each pass takes time in proportion to the size of the graph. No pass recurses along its wires, so a long chain of
//! nodes cannot overflow the stack.

mod creases;
mod cube;
mod expand;
mod fits;
mod flatten;
mod inline;
mod lower;
mod materials;
mod options;
mod plan;
mod settings;
mod spread;
mod stages;
mod survey;
#[cfg(test)]
pub mod testing;
mod unpack;

pub use self::flatten::{FlatGraph, RasterMode, Source};
pub use self::options::{DETAIL, NumberMode};

use noiseloom_ir::Function;
use noiseloom_ir::passes::cost::{self, Cost};
use noiseloom_ir::passes::guards;
use noiseloom_raster::Job;

use self::options::{Options, Recorded};
use crate::limits::{NOISE_EVALUATIONS, OPERATIONS};
use crate::nodes::Reads;
use crate::program::{Entry, Program};
use crate::{Diagnostic, Error, Type};

impl FlatGraph<'_> {
    /// Returns the output with this name, or the first output if `name` is `None`. A material gives its colour.
    pub fn output(&self, name: Option<&str>) -> Result<&(String, Source), Error> {
        let wholes = self.whole_outputs.iter().filter(|_| name.is_some());
        wholes.chain(&self.outputs).find(|output| name.is_none_or(|name| output.0 == name)).ok_or_else(|| {
            Error::UnknownOutput {
                name: name.unwrap_or_default().to_owned(),
                known: self.outputs.iter().map(|output| output.0.clone()).collect(),
            }
        })
    }

    /// Compiles these outputs. The limits on the cost of a sample are checked only with [`NumberMode::Folded`], because
    /// the true cost is known only when all numbers are folded.
    pub fn compile(&self, outputs: &[(String, Source)], numbers: NumberMode) -> Result<Program, Error> {
        self.compile_as(outputs, numbers, None)
    }

    /// Like [`FlatGraph::compile`], but converts every output to the type `convert`, if that is given.
    pub fn compile_as(
        &self,
        outputs: &[(String, Source)],
        numbers: NumberMode,
        convert: Option<Type>,
    ) -> Result<Program, Error> {
        Ok(self.compile_within_limits(outputs, Options { convert, ..self.options(numbers) })?.0)
    }

    /// Compiles all the outputs, followed by the `sloped` ones again. A sloped output must be a Float, and its entry returns
    /// the value followed by the derivatives along x, y and z.
    pub fn compile_for_export(
        &self,
        sloped: &[(String, Source)],
        numbers: NumberMode,
        [is_combined, has_live_seed]: [bool; 2],
    ) -> Result<Program, Error> {
        let options =
            Options { gradients: sloped.len(), is_combined, has_live_seed, ..self.options(numbers) };
        Ok(self.compile_within_limits(&[&self.outputs, sloped].concat(), options)?.0)
    }

    /// Compiles outputs for a sampler, all plain or all with their gradients.
    pub fn compile_for_sampler(
        &self,
        outputs: &[(String, Source)],
        numbers: NumberMode,
        [has_gradient, has_detail]: [bool; 2],
    ) -> Result<Program, Error> {
        let gradients = if has_gradient { outputs.len() } else { 0 };
        let options = Options { gradients, has_live_seed: true, has_detail, ..self.options(numbers) };
        Ok(self.compile_within_limits(outputs, options)?.0)
    }

    /// Whether a program has taken numbers from samples of the graph, which a new seed or image would change.
    pub fn has_measured(&self) -> bool {
        !self.spreads.borrow().is_empty()
    }

    /// The node, the name and the default value of each `Attribute`.
    pub fn attributes(&self) -> impl Iterator<Item = (usize, &str, f64)> {
        let nodes = self.nodes.iter().enumerate().filter(|(_, node)| *node.kind == crate::nodes::ATTRIBUTE);
        nodes.map(|(index, node)| {
            let name = node.path.rsplit('.').next().unwrap_or_default();
            (index, name, node.fields[0].constant().map_or(0.0, crate::Value::number))
        })
    }

    /// Returns what the survey can tell about an output without sampling it.
    pub fn traits(&self, output: &(String, Source)) -> crate::nodes::Traits {
        let outputs = std::slice::from_ref(output);
        // An error in a stage is reported when the output is compiled.
        _ = self.check_stages(outputs);
        survey::survey(self, &plan::plan(self, outputs), outputs, self.options(NumberMode::Folded))
            .of(&output.1, 0)
    }

    /// Whether the graph loops, or a graph that it imports does.
    fn may_loop(&self, options: Options) -> bool {
        options.loop_seconds.is_some()
            || (self.graph.loop_seconds.is_none() && self.settings.iter().any(|it| it.loop_seconds.is_some()))
    }

    fn options(&self, numbers: NumberMode) -> Options {
        let (tile, loop_seconds) = (self.graph.tile_sides(), self.graph.loop_seconds);
        Options {
            numbers,
            convert: None,
            gradients: 0,
            tile,
            loop_seconds,
            is_thrifty: self.is_thrifty.get(),
            is_cube: self.is_cube,
            samples_per_pixel: self.samples_per_pixel,
            uses_stand_ins: self.raster_mode.get() == RasterMode::StandIns,
            seed: self.graph.seed,
            has_live_seed: false,
            is_combined: false,
            has_detail: false,
        }
    }

    /// Computes the rasters that the outputs read, and runs the passes.
    fn compile_within_limits(
        &self,
        outputs: &[(String, Source)],
        options: Options,
    ) -> Result<Recorded, Error> {
        self.raster_job(outputs, true)?.map(Job::finish).transpose()?;
        let (mut recorded, is_thrifty) = self.thriftily(outputs, options)?;
        self.is_thrifty.set(is_thrifty);
        self.describe_stages(outputs, &mut recorded.0);
        Ok(recorded)
    }

    /// Runs the passes. If they fail, tries again in thrifty mode, where nodes sample their inputs as few times as they
    /// can. Also returns whether that mode was used.
    fn thriftily(&self, outputs: &[(String, Source)], options: Options) -> Result<(Recorded, bool), Error> {
        let can_save =
            |node: &flatten::FlatNode| node.kind.fields.iter().any(|field| field.reads == Reads::Many);
        match self.run_passes(outputs, options) {
            Err(_) if !options.is_thrifty && self.nodes.iter().any(can_save) => {
                Ok((self.run_passes(outputs, Options { is_thrifty: true, ..options })?, true))
            }
            outcome => Ok((outcome?, options.is_thrifty)),
        }
    }

    fn run_passes(&self, outputs: &[(String, Source)], options: Options) -> Result<Recorded, Error> {
        let numbers = options.numbers;
        let plan = plan::plan(self, outputs);
        let survey = survey::survey(self, &plan, outputs, options);
        survey.check_order(self)?;
        self.measure(&survey, options);
        let (mut program, records) = lower::lower(self, &plan, &survey, outputs, options)?;
        program.warnings.splice(..0, survey.warnings(self));
        if options.is_combined {
            program.add_combined()?;
        }
        // Inlining hides which node calls what, so an error needs the functions as they were before it.
        let uninlined = if plan.may_repeat_work() || options.is_combined {
            inline::inline_where_cheaper(&mut program)
        } else {
            Vec::new()
        };
        let costs = cost::measure(&program.functions);
        for entry in &mut program.entries {
            entry.cost = costs[entry.function].0;
            if numbers == NumberMode::Folded
                && let Some(error) = too_costly(entry)
            {
                uninlined.into_iter().for_each(|(index, function)| program.functions[index] = function);
                return Err(self
                    .blame_for_cost(error, &program.functions, entry.function, costs[entry.function].1)
                    .into());
            }
        }
        if numbers != NumberMode::Live
            && (options.tile.is_some() || self.may_loop(options) || plan.circled.contains(&true))
        {
            inline::unroll_where_cheaper(&mut program, numbers == NumberMode::Params);
        }
        let is_quick =
            costs.iter().fold(0, |sum: u64, (cost, _)| sum.saturating_add(cost.operations)) <= OPERATIONS;
        guards::mark(&mut program.functions, program.entries.len(), is_quick);
        Ok((program, records))
    }

    /// Points an error about the cost of `functions[entry]` at the node that multiplies it most, or else at `heaviest`.
    fn blame_for_cost(
        &self,
        error: Diagnostic,
        functions: &[Function],
        entry: usize,
        heaviest: u32,
    ) -> Diagnostic {
        const LESS: &str =
            "use fewer octaves, a lower quality, or fewer nodes that read a source several times";
        let Some((node, times)) = cost::multiplier(functions, entry) else {
            return self.blame(
                heaviest as usize,
                error.with_help(format!("put a Cache after the costly nodes; or {LESS}")),
            );
        };
        let has_raster = self.nodes[node as usize]
            .kind
            .fields
            .iter()
            .any(|field| field.name == "resolution" && field.only_for.is_some());
        let cache = if has_raster { "Give it `method: Raster`, or put" } else { "Put" };
        let help = format!(
            "this node computes its source {times} times per sample. {cache} a Cache before or after it, which is computed once; or {LESS}"
        );
        self.blame(node as usize, error.with_help(help))
    }
}

/// Returns an error if one sample of `entry` costs more than the limits allow.
fn too_costly(entry: &Entry) -> Option<Diagnostic> {
    let (count, what, limit) = match entry.cost {
        Cost { noise_evaluations, .. } if noise_evaluations > NOISE_EVALUATIONS => {
            (noise_evaluations, "noise evaluations", NOISE_EVALUATIONS)
        }
        Cost { operations, .. } if operations > OPERATIONS => (operations, "operations", OPERATIONS),
        _ => return None,
    };
    let count = if count == u64::MAX { "countless".to_owned() } else { count.to_string() };
    let output = crate::spelling::shorten(&entry.name);
    Some(Diagnostic::error(format!(
        "output {output:?} takes {count} {what} per sample, past the limit of {limit}"
    )))
}
