//! The two engines behind one interface.

use super::Backend;
use crate::compile::Flat;
#[cfg(feature = "gpu")]
use crate::gpu::{Gpu, Renderer};
use crate::ir::Program;
use crate::slab::Slab;
use crate::{Diagnostic, Error, Sampler};

pub enum Device {
    Cpu,
    /// Holds whether the CPU may stand in for it.
    #[cfg(feature = "gpu")]
    Gpu(Gpu, bool),
}

impl Device {
    pub fn find(backend: Backend) -> Result<Self, Error> {
        match backend {
            #[cfg(feature = "gpu")]
            Backend::Auto if !crate::gpu::may_have_hardware() => Ok(Self::Cpu),
            #[cfg(feature = "gpu")]
            Backend::Auto => {
                Ok(Gpu::new(wgpu::Backends::PRIMARY, true).map_or(Self::Cpu, |gpu| Self::Gpu(gpu, true)))
            }
            #[cfg(feature = "gpu")]
            Backend::Gpu => Ok(Self::Gpu(Gpu::new(wgpu::Backends::all(), false)?, false)),
            #[cfg(not(feature = "gpu"))]
            Backend::Gpu => {
                Err(Error::Gpu("this build has no GPU engine; turn on the `gpu` feature".to_owned()))
            }
            _ => Ok(Self::Cpu),
        }
    }
}

pub struct Engine<'a> {
    program: &'a Program,
    /// Holds the device's name, and whether the CPU may stand in for it.
    #[cfg(feature = "gpu")]
    gpu: Option<(Renderer, String, bool)>,
    cpu: Option<Sampler>,
    /// What positions are measured from.
    pub origin: Option<[f64; 3]>,
    /// Why the CPU took over, or why it should have.
    pub warning: Option<Diagnostic>,
}

impl<'a> Engine<'a> {
    #[cfg_attr(not(feature = "gpu"), expect(unused_variables, unused_mut))]
    pub fn new(
        device: &Device,
        flat: &Flat,
        program: &'a Program,
        anchor: Option<[f64; 3]>,
    ) -> Result<Self, Error> {
        let mut engine = Self {
            program,
            #[cfg(feature = "gpu")]
            gpu: None,
            cpu: None,
            origin: anchor,
            warning: None,
        };
        #[cfg(feature = "gpu")]
        if let Device::Gpu(gpu, is_optional) = device
            && (anchor.is_none() || !is_optional)
        {
            engine.warning = engine.origin.take().map(|_| {
                Diagnostic::warning(
                    "the region is so far out that the GPU's 32 bits misplace samples, and may show as steps",
                )
                .with_help("use `--backend cpu`, which keeps 64 bits of the position")
            });
            match Renderer::new(gpu, program, &crate::shader::render::wgsl(flat, program, gpu.is_software)) {
                Ok(renderer) => engine.gpu = Some((renderer, gpu.name.clone(), *is_optional)),
                Err(error) if *is_optional => engine.leave_gpu(&error),
                Err(error) => return Err(error),
            }
        }
        Ok(engine)
    }

    #[cfg(feature = "gpu")]
    fn leave_gpu(&mut self, error: &Error) {
        (self.gpu, self.warning) =
            (None, Some(Diagnostic::warning(format!("the CPU took over, because {error}"))));
    }

    pub fn name(&self) -> String {
        #[cfg(feature = "gpu")]
        if let Some((_, name, _)) = &self.gpu {
            return format!("the GPU ({name})");
        }
        match rayon::current_num_threads() {
            1 => "the CPU (1 thread)".to_owned(),
            threads => format!("the CPU ({threads} threads)"),
        }
    }

    pub fn fill(&mut self, slab: &Slab, samples: &mut [f32]) -> Result<(), Error> {
        #[cfg(feature = "gpu")]
        if let Some((renderer, _, is_optional)) = &self.gpu {
            match renderer.fill(slab, samples) {
                Err(error) if *is_optional => self.leave_gpu(&error),
                outcome => return outcome,
            }
        }
        let sampler = match (self.cpu.take(), self.origin) {
            (Some(sampler), _) => sampler,
            (None, None) => Sampler::new(self.program)?,
            (None, Some(origin)) => Sampler::new(self.program)?.with_origin(origin)?,
        };
        self.cpu.insert(sampler).fill(slab, samples);
        Ok(())
    }
}
