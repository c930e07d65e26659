//! Fills the preview's samples: on the GPU while that works, and otherwise on the CPU.
//!
//! A program's numbers are in a buffer, so a pipeline is built only when the shader's text changes. A fault
//! never fails a picture. It is kept for the window to tell of, and the next shader looks for a device again.

use std::sync::Arc;

use crate::compile::{Flat, Numbers, Source};
use crate::gpu::{Gpu, Renderer};
use crate::slab::Slab;
use crate::{Error, Pixels, Sampler, shader};

#[derive(Default)]
enum Device {
    #[default]
    NotSought,
    Absent,
    Found(Gpu),
}

#[derive(Default)]
pub struct Engine {
    device: Device,
    /// The text of the last shader.
    wgsl: String,
    images: Vec<Arc<Pixels>>,
    /// Its pipeline, unless that has failed.
    renderer: Option<Renderer>,
    pub pipelines_built: u32,
    /// Why the CPU has just taken over.
    pub fault: Option<Error>,
}

impl Engine {
    pub fn new(may_use_gpu: bool) -> Self {
        Self { device: if may_use_gpu { Device::NotSought } else { Device::Absent }, ..Self::default() }
    }

    /// Gets ready to draw an output whose samples have this weight.
    pub fn prepare(&mut self, flat: &Flat, output: &[(String, Source)], weight: u64) -> Result<(), Error> {
        if let Device::NotSought = self.device {
            let found = Gpu::new(wgpu::Backends::all(), false).map_err(|error| self.fault = Some(error));
            self.device = found.map_or(Device::Absent, Device::Found);
        }
        let Device::Found(gpu) = &self.device else { return Ok(()) };
        let live = flat.compile(output, Numbers::Live)?;
        let wgsl = shader::render::wgsl(flat, &live, gpu.is_software);
        let images: Vec<_> = live.textures.iter().map(|texture| texture.pixels.clone()).collect();
        let are_same = images.iter().map(Arc::as_ptr).eq(self.images.iter().map(Arc::as_ptr));
        if wgsl != self.wgsl || !are_same {
            self.pipelines_built += 1;
            self.renderer = Renderer::new(gpu, &live, &wgsl).map_err(|error| self.fault = Some(error)).ok();
            (self.wgsl, self.images) = (wgsl, images);
            // A driver may leave its compiling to the first draw, which must not count as a slow picture.
            let first = Slab { xs: &[0.0], ys: &[0.0], z: 0.0, time: 0.0, pixel: 1.0 };
            let sample = &mut [0.0; 4][..live.entries[0].carries.channels()];
            self.renderer.iter().for_each(|renderer| _ = renderer.fill(&first, sample));
        }
        self.renderer.iter_mut().for_each(|renderer| renderer.update(&live, weight));
        Ok(())
    }

    /// `sampler` is of the same output. Gives the name of the engine that did it.
    pub fn fill(&mut self, sampler: &Sampler, slab: &Slab, samples: &mut [f32]) -> String {
        if let (Some(renderer), Device::Found(gpu)) = (&self.renderer, &self.device) {
            let Err(error) = renderer.fill(slab, samples) else { return gpu.name.clone() };
            (self.renderer, self.device, self.fault) = (None, Device::NotSought, Some(error));
        }
        sampler.fill(slab, samples);
        "CPU".to_owned()
    }

    /// As a driver's reset would.
    #[cfg(test)]
    pub fn lose_device(&self) {
        if let Device::Found(gpu) = &self.device {
            gpu.device.destroy();
        }
    }
}
