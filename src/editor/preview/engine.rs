//! Computes the preview's samples: on the GPU once a shader for them is built, and on the CPU until then.
//!
//! The shader reads the graph's numbers from a buffer, so a pipeline is built only when the shader's text
//! changes. Builds run on their own thread. A GPU error never fails a picture: the CPU takes over, the error is kept for
//! the status bar, and after a failed draw the next build requests a new device.

use std::sync::Arc;

use super::speed::drafted;
use super::view::View;
use crate::compile::NumberMode;
use crate::editor::platform;
use crate::gpu::{Gpu, Renderer};
use crate::program::Program;
use crate::slab::Slab;
use crate::{Error, Graph, Sampler, shader};

/// The longest shader to build on a software driver, in bytes. Such a driver takes many seconds to compile a longer
/// one, and then runs it more slowly than the CPU engine would.
const LONGEST_IN_SOFTWARE: usize = 16_000;

pub struct BuildRequest {
    graph: Arc<Graph>,
    view: View,
    /// The device to build on. If this is `None`, the build requests a device first.
    gpu: Option<Gpu>,
}

/// The result of a [`BuildRequest`].
#[derive(Default)]
pub struct Built {
    /// `None` if there is no device.
    gpu: Option<Gpu>,
    /// The WGSL that the pipeline was built from. The pipeline can be reused for as long as this stays the same.
    source: Option<String>,
    /// `None` if the CPU should compute the samples instead.
    renderer: Option<Renderer>,
    fault: Option<Error>,
}

/// Compiles a subject to a shader that reads its numbers from a buffer.
fn compile_live(graph: &Graph, view: &View, gpu: &Gpu) -> Result<(Program, String), Error> {
    let flat = drafted(graph, Some(view.time))?;
    let program = flat.compile(&[(String::new(), view.subject.resolve(&flat)?.1)], NumberMode::Live)?;
    let wgsl = shader::render::wgsl(&flat, &program, gpu.is_software);
    Ok((program, wgsl))
}

pub async fn build(BuildRequest { graph, view, gpu }: BuildRequest) -> Built {
    let found = match gpu {
        Some(gpu) => Ok(gpu),
        None => Gpu::request(platform::BACKENDS, false).await,
    };
    let gpu = match found {
        Ok(gpu) => gpu,
        Err(error) => return Built { fault: Some(error), ..Built::default() },
    };
    let mut built = Built::default();
    let attempt = async {
        let (program, source) = compile_live(&graph, &view, &gpu)?;
        let source = built.source.insert(source);
        if !gpu.is_software || source.len() <= LONGEST_IN_SOFTWARE {
            // Draw one sample here, because a driver may put off compiling the shader until the first draw.
            let first = Slab { xs: &[0.0], ys: &[0.0], z: 0.0, time: 0.0, pixel: 1.0 };
            let renderer = built.renderer.insert(Renderer::new(&gpu, &program, source)?);
            _ = renderer.filled(&first, &mut [0.0; 4][..program.entries[0].carries.channels()]).await;
        }
        Ok(())
    };
    let fault = attempt.await.err();
    Built { gpu: Some(gpu), fault, ..built }
}

pub struct PreviewEngine {
    may_use_gpu: bool,
    built: Built,
    /// Whether `built` matches the subject that was last prepared.
    is_current: bool,
    pub pipelines_built: u32,
    /// The GPU error that has just made the CPU take over.
    pub fault: Option<Error>,
}

impl PreviewEngine {
    pub fn new(may_use_gpu: bool) -> Self {
        Self { may_use_gpu, built: Built::default(), is_current: false, pipelines_built: 0, fault: None }
    }

    pub fn adopt(&mut self, mut built: Built) {
        self.pipelines_built += u32::from(built.renderer.is_some());
        (self.may_use_gpu, self.fault) = (built.gpu.is_some(), built.fault.take());
        self.built = built;
    }

    /// Checks whether the built shader can draw the view's subject, and if so updates its numbers and textures. `weight` is
    /// the estimated cost of one sample.
    pub fn prepare(&mut self, graph: &Graph, view: &View, weight: u64) {
        self.is_current = false;
        let Built { gpu: Some(gpu), source, renderer, .. } = &mut self.built else { return };
        let Ok((program, wanted)) = compile_live(graph, view, gpu) else {
            // A build would fail in the same way, so request none and leave this subject to the CPU.
            (*source, *renderer, self.is_current) = (None, None, true);
            return;
        };
        self.is_current = source.as_ref() == Some(&wanted);
        renderer
            .iter_mut()
            .filter(|_| self.is_current)
            .for_each(|renderer| renderer.update(&program, weight));
    }

    /// The shader build that the prepared subject still needs, if any.
    pub fn build_request(&self, graph: &Arc<Graph>, view: &View) -> Option<BuildRequest> {
        let request =
            || BuildRequest { graph: graph.clone(), view: view.clone(), gpu: self.built.gpu.clone() };
        (self.may_use_gpu && !self.is_current).then(request)
    }

    /// The name of the GPU that will compute the samples, or `None` if the CPU will.
    pub fn device(&self) -> Option<&str> {
        Some(&self.built.gpu.as_ref().filter(|_| self.is_current && self.built.renderer.is_some())?.name)
    }

    /// Fills `samples` on the GPU if possible, and otherwise with `sampler`, which must be for the prepared subject.
    pub async fn fill(&mut self, sampler: &Sampler, slab: &Slab<'_>, samples: &mut [f32]) {
        if let Some(renderer) = self.built.renderer.as_ref().filter(|_| self.is_current) {
            let Err(error) = renderer.filled(slab, samples).await else { return };
            (self.built, self.fault) = (Built::default(), Some(error));
        }
        sampler.fill(slab, samples);
    }

    /// Destroys the device to simulate a driver reset, for tests.
    pub fn lose_device(&self) {
        self.built.gpu.iter().for_each(|gpu| gpu.device.destroy());
    }
}
