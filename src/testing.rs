//! Lets tests sample the CPU and the GPU engine at the same positions. It is not part of the public API.
#![allow(missing_docs)]

use crate::compile::{FlatGraph, NumberMode};
use crate::gpu::{Gpu, Renderer};
use crate::program::Program;
pub use crate::sampler::on_each_instruction_set;
use crate::slab::{Slab, reduce_time};
use crate::{Error, Graph, Sampler};

/// How many rasters a graph and its clones have computed so far.
pub fn rasters_computed(graph: &Graph) -> u64 {
    graph.rasters.computed()
}

/// A rectangle of samples: one for each x in each row y.
#[derive(Clone, Debug)]
pub struct Patch {
    pub xs: Vec<f32>,
    pub ys: Vec<f32>,
    pub z: f32,
    pub time: f64,
    pub pixel: f32,
}

impl Patch {
    fn slab(&self, graph: &Graph) -> Slab<'_> {
        Slab {
            xs: &self.xs,
            ys: &self.ys,
            z: self.z,
            time: reduce_time(self.time, graph.loop_seconds),
            pixel: self.pixel,
        }
    }

    pub fn on_cpu(&self, graph: &Graph, sampler: &Sampler) -> Vec<f32> {
        let mut samples = vec![0.0; self.xs.len() * self.ys.len() * sampler.value_type().channels()];
        sampler.fill(&self.slab(graph), &mut samples);
        samples
    }
}

/// A GPU device for tests.
pub struct Device(Gpu);

impl Device {
    pub fn new(backends: wgpu::Backends) -> Result<Self, Error> {
        Gpu::new(backends, false).map(Self)
    }

    pub fn handles(&self) -> (&wgpu::Device, &wgpu::Queue) {
        (&self.0.device, &self.0.queue)
    }

    /// Samples an output on the GPU, for each patch. With `is_live`, the shader reads the graph's numbers from a
    /// uniform buffer, as in the editor. Otherwise they are folded into its code.
    pub fn sample(
        &self,
        graph: &Graph,
        output: &str,
        is_live: bool,
        patches: &[Patch],
    ) -> Result<Vec<Vec<f32>>, Error> {
        let flat = FlatGraph::new(graph)?;
        let numbers = if is_live { NumberMode::Live } else { NumberMode::Folded };
        let output = std::slice::from_ref(flat.output(Some(output))?);
        let compile = |patch: &Patch| {
            flat.set_time(Some(patch.time));
            flat.compile(output, numbers)
        };
        let (mut program, mut renderer) = (None::<Program>, None);
        let sample = |patch: &Patch| {
            let program = match &mut program {
                Some(program) if !program.is_for_one_time() => program,
                other => (renderer.take(), other.insert(compile(patch)?)).1,
            };
            let wgsl = || crate::shader::render::wgsl(&flat, program, self.0.is_software);
            let known = renderer.take().map_or_else(|| Renderer::new(&self.0, program, &wgsl()), Ok)?;
            let renderer = renderer.insert(known);
            let mut samples =
                vec![0.0; patch.xs.len() * patch.ys.len() * program.entries[0].carries.channels()];
            renderer.fill(&patch.slab(graph), &mut samples).map(|()| samples)
        };
        patches.iter().map(sample).collect()
    }
}
