//! Compiles an output of a graph into a [`Sampler`].

use noiseloom_ir::Op;

use super::params::{Adjustable, SamplerParam};
use crate::compile::{FlatGraph, NumberMode, Source};
use crate::program::Program;
use crate::{Error, Graph, Sampler, Type};

impl FlatGraph<'_> {
    /// Builds a sampler from two programs. The first has its `Param`s folded, and runs until a `Param` is changed. The
    /// second keeps them adjustable, and is dropped if the output reads no `Param`.
    fn sampler(&self, compile: impl Fn(NumberMode) -> Result<Program, Error>) -> Result<Sampler, Error> {
        let sampler = Sampler::new(&compile(NumberMode::Folded)?)?;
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
        Ok(sampler.adjustable(Adjustable::new(params, program)))
    }
}

impl Graph {
    /// Compiles an output for the CPU, with the current values of the seed and the `Param`s.
    pub fn sampler(&self, output: &str) -> Result<Sampler, Error> {
        let flat = FlatGraph::new(self)?;
        let outputs = std::slice::from_ref(flat.output(Some(output))?);
        flat.sampler(|numbers| flat.compile(outputs, numbers))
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
        match flat.compile(outputs, NumberMode::Folded)?.entries[0].carries {
            Type::Float => flat.sampler(|numbers| flat.compile_with_gradients(&[], outputs, numbers)),
            other => Err(Error::Unsupported(format!(
                "only a Float has a gradient, and output {:?} is a {other:?}; take one channel with a Split",
                crate::spelling::shorten(output)
            ))),
        }
    }
}
