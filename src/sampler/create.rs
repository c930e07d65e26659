//! Compiles an output of a graph into a [`Sampler`], and compiles it again when a change needs other rasters.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use noiseloom_ir::Op;

use super::params::{Adjustable, SamplerParam};
use crate::compile::{FlatGraph, NumberMode, RasterMode, Source};
use crate::program::Program;
use crate::{Error, Graph, Sampler, Type};

impl FlatGraph<'_> {
    /// Builds a sampler from two programs. The first has its `Param`s folded, and runs until a `Param` is changed. The
    /// second keeps them adjustable, and is dropped if the output reads no `Param`.
    fn sampler(&self, output: &str, has_gradient: bool) -> Result<Sampler, Error> {
        let outputs = std::slice::from_ref(self.output(Some(output))?);
        let compile = |numbers| match has_gradient {
            true => self.compile_with_gradients(&[], outputs, numbers),
            false => self.compile(outputs, numbers),
        };
        let folded = compile(NumberMode::Folded)?;
        let mut sampler = Sampler::new(&folded)?;
        let frozen: Vec<String> = folded.rasters.iter().flat_map(|raster| raster.params.clone()).collect();
        sampler.source = (folded.is_for_one_time() || !frozen.is_empty()).then(|| {
            let (graph, output, is_timed) =
                (Graph::clone(&self.graph), output.to_owned(), folded.is_for_one_time());
            Arc::new(SamplerSource { graph, output, has_gradient, is_timed, frozen })
        });
        drop(folded);
        let param = |(name, value): (&str, _)| {
            let node = if let Some([Source::Wire(node, _)]) = self.ends.get(name).map(Vec::as_slice) {
                *node as u32
            } else {
                u32::MAX
            };
            SamplerParam { name: name.to_owned(), node, value }
        };
        let params: Vec<SamplerParam> = self.graph.params().map(param).collect();
        let uses_param = |program: &Program| {
            program
                .functions
                .iter()
                .any(|function| function.live().any(|id| matches!(function[id].op, Op::Param(..))))
        };
        let program =
            (!params.is_empty()).then(|| compile(NumberMode::Params)).transpose()?.filter(uses_param);
        sampler.adjustable = Arc::new(Adjustable::new(params, program));
        Ok(sampler)
    }
}

/// What a sampler was compiled from. It is kept only if the time or a `Param` is frozen into a raster.
#[derive(Debug)]
pub struct SamplerSource {
    graph: Graph,
    output: String,
    has_gradient: bool,
    pub is_timed: bool,
    /// The names of the `Param`s that a raster depends on.
    pub frozen: Vec<String>,
}

impl SamplerSource {
    /// Returns `sampler`, compiled again with the rasters for its time and its `Param`s.
    pub fn recompile(&self, sampler: &Sampler) -> Result<Sampler, Error> {
        let mut graph = self.graph.clone();
        for (name, value) in sampler.adjustable.changed(&sampler.changes) {
            graph.set_param(name, value)?;
        }
        let flat = FlatGraph::new(&graph)?;
        flat.set_time(Some(sampler.time.into()));
        let is_stopped = |flag: &Arc<AtomicBool>| flag.load(Ordering::Relaxed);
        let mut go_on = |_| {
            if sampler.stop.as_ref().is_some_and(is_stopped) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        flat.compute_rasters(
            std::slice::from_ref(flat.output(Some(&self.output))?),
            sampler.is_parallel,
            &mut go_on,
        )?;
        sampler.with_code_of(flat.sampler(&self.output, self.has_gradient)?)
    }
}

impl Graph {
    /// Compiles an output for the CPU, with the current values of the seed and the `Param`s. This also computes the
    /// rasters that it reads, unless the graph has them already.
    pub fn sampler(&self, output: &str) -> Result<Sampler, Error> {
        FlatGraph::new(self)?.sampler(output, false)
    }

    /// Like [`Graph::sampler`], but each sample holds the value followed by its exact derivatives along x, y and z. The
    /// output must be a Float.
    ///
    /// ```
    /// let ground = noiseloom::Graph::example("mountains")?.gradient_sampler("height")?;
    /// let [_height, dx, dy, _] = ground.point([0.3, 0.7, 0.0])[..] else { unreachable!() };
    /// let normal = [-dx, -dy, 1.0].map(|part| part / dx.hypot(dy).hypot(1.0));
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    pub fn gradient_sampler(&self, output: &str) -> Result<Sampler, Error> {
        let flat = FlatGraph::new(self)?;
        let outputs = std::slice::from_ref(flat.output(Some(output))?);
        flat.raster_mode.set(RasterMode::StandIns);
        let carries = flat.compile(outputs, NumberMode::Folded)?.entries[0].carries;
        flat.raster_mode.set(RasterMode::Full);
        match carries {
            Type::Float => flat.sampler(output, true),
            other => Err(Error::Unsupported(format!(
                "only a Float has a gradient, and output {:?} is a {other:?}; take one channel with a Split",
                crate::spelling::shorten(output)
            ))),
        }
    }

    /// Whether any node has a raster, so that making a sampler may take a while.
    pub fn has_rasters(&self) -> bool {
        FlatGraph::new(self).is_ok_and(|flat| flat.has_rasters())
    }

    /// Computes the rasters that these outputs read at this time, so that a sampler, bake or export of them starts at
    /// once. `progress` gets the share that is done, from 0 to 1, and can cancel the work by returning `Break`.
    ///
    /// Calling this is optional. The graph and its clones keep their rasters, and compute only those that an edit has
    /// changed.
    pub fn compute_rasters(
        &self,
        outputs: &[&str],
        seconds: f64,
        mut progress: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let flat = FlatGraph::new(self)?;
        let outputs =
            outputs.iter().map(|name| flat.output(Some(name)).cloned()).collect::<Result<Vec<_>, _>>()?;
        flat.set_time(Some(seconds));
        flat.compute_rasters(&outputs, true, &mut progress).map(drop)
    }
}
