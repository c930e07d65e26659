//! The two engines behind one interface.

use super::Backend;
use crate::compile::{Flat, Program};
#[cfg(feature = "gpu")]
use crate::gpu::{Gpu, Renderer};
use crate::slab::Slab;
use crate::{Error, Sampler};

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

pub enum Engine {
    Cpu(Sampler),
    /// Holds the device's name.
    #[cfg(feature = "gpu")]
    Gpu(Box<Renderer>, String),
}

impl Engine {
    pub fn new(device: &Device, flat: &Flat, program: &Program) -> Result<Self, Error> {
        match device {
            Device::Cpu => {}
            #[cfg(feature = "gpu")]
            Device::Gpu(gpu, is_optional) => {
                match Renderer::new(
                    gpu,
                    program,
                    &crate::shader::render::wgsl(flat, program, gpu.is_software),
                ) {
                    Err(_) if *is_optional => {}
                    renderer => return Ok(Self::Gpu(Box::new(renderer?), gpu.name.clone())),
                }
            }
        }
        Ok(Self::Cpu(Sampler::new(program, flat.graph)?))
    }

    pub fn name(&self) -> String {
        match self {
            Self::Cpu(_) => match rayon::current_num_threads() {
                1 => "the CPU (1 thread)".to_owned(),
                threads => format!("the CPU ({threads} threads)"),
            },
            #[cfg(feature = "gpu")]
            Self::Gpu(_, name) => format!("the GPU ({name})"),
        }
    }

    pub fn fill(&self, slab: &Slab, samples: &mut [f32]) -> Result<(), Error> {
        match self {
            Self::Cpu(sampler) => sampler.fill(slab, samples),
            #[cfg(feature = "gpu")]
            Self::Gpu(renderer, _) => renderer.fill(slab, samples)?,
        }
        Ok(())
    }
}
