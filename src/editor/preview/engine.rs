//! Fills the preview's samples: on the GPU once a shader for them is built, and until then on the CPU.
//!
//! A program's numbers are in a buffer, so a pipeline is built only when the shader's text changes. That happens on
//! a thread of its own. A fault never fails a picture. It is kept for the window to tell of, and the next
//! shader looks for a device again.

use std::sync::Arc;

use super::view::Subject;
use crate::compile::{FlatGraph, NumberMode};
use crate::editor::platform;
use crate::gpu::{Gpu, Renderer};
use crate::program::Program;
use crate::slab::Slab;
use crate::{Error, Graph, Pixels, Sampler, shader};

/// A software driver takes many seconds over a longer shader, and then draws it slower than the CPU engine.
const LONGEST_IN_SOFTWARE: usize = 16_000;

pub struct BuildRequest {
    graph: Arc<Graph>,
    subject: Subject,
    /// `None` asks for a device to be found.
    gpu: Option<Gpu>,
}

/// What tells one shader from another.
struct ShaderSource {
    wgsl: String,
    images: Vec<Arc<Pixels>>,
}

#[derive(Default)]
pub struct Built {
    /// `None` if there is no device.
    gpu: Option<Gpu>,
    source: Option<ShaderSource>,
    /// `None` if the CPU is to draw this shader.
    renderer: Option<Renderer>,
    fault: Option<Error>,
}

fn live(graph: &Graph, subject: &Subject, gpu: &Gpu) -> Result<(Program, ShaderSource), Error> {
    let flat = FlatGraph::new(graph)?;
    let program = flat.compile(&[(String::new(), subject.resolve(&flat)?.1)], NumberMode::Live)?;
    let images = program.textures.iter().map(|texture| texture.pixels.clone()).collect();
    let wgsl = shader::render::wgsl(&flat, &program, gpu.is_software);
    Ok((program, ShaderSource { wgsl, images }))
}

pub async fn build(BuildRequest { graph, subject, gpu }: BuildRequest) -> Built {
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
        let (program, source) = live(&graph, &subject, &gpu)?;
        let source = built.source.insert(source);
        if !gpu.is_software || source.wgsl.len() <= LONGEST_IN_SOFTWARE {
            // A driver may leave its compiling to the first draw.
            let first = Slab { xs: &[0.0], ys: &[0.0], z: 0.0, time: 0.0, pixel: 1.0 };
            let renderer = built.renderer.insert(Renderer::new(&gpu, &program, &source.wgsl)?);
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
    /// Whether what is built is what is to be drawn.
    is_current: bool,
    pub pipelines_built: u32,
    /// Why the CPU has just taken over.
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

    /// Gets ready to draw a subject whose samples have this weight.
    pub fn prepare(&mut self, graph: &Graph, subject: &Subject, weight: u64) {
        self.is_current = false;
        let Built { gpu: Some(gpu), source, renderer, .. } = &mut self.built else { return };
        let Ok((program, wanted)) = live(graph, subject, gpu) else {
            // No build would do better.
            (*source, *renderer, self.is_current) = (None, None, true);
            return;
        };
        self.is_current = source.as_ref().is_some_and(|known| {
            known.wgsl == wanted.wgsl
                && known.images.iter().map(Arc::as_ptr).eq(wanted.images.iter().map(Arc::as_ptr))
        });
        renderer
            .iter_mut()
            .filter(|_| self.is_current)
            .for_each(|renderer| renderer.update(&program, weight));
    }

    /// The build that the prepared subject still needs.
    pub fn order(&self, graph: &Arc<Graph>, subject: &Subject) -> Option<BuildRequest> {
        let order =
            || BuildRequest { graph: graph.clone(), subject: subject.clone(), gpu: self.built.gpu.clone() };
        (self.may_use_gpu && !self.is_current).then(order)
    }

    /// The name of the device that will draw, unless the CPU will.
    pub fn device(&self) -> Option<&str> {
        Some(&self.built.gpu.as_ref().filter(|_| self.is_current && self.built.renderer.is_some())?.name)
    }

    /// `sampler` is of the prepared subject.
    pub async fn fill(&mut self, sampler: &Sampler, slab: &Slab<'_>, samples: &mut [f32]) {
        if let Some(renderer) = self.built.renderer.as_ref().filter(|_| self.is_current) {
            let Err(error) = renderer.filled(slab, samples).await else { return };
            (self.built, self.fault) = (Built::default(), Some(error));
        }
        sampler.fill(slab, samples);
    }

    /// As a driver's reset would.
    pub fn lose_device(&self) {
        self.built.gpu.iter().for_each(|gpu| gpu.device.destroy());
    }
}
