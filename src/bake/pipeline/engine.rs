//! The two engines behind one interface.

use super::clipping::Tally;
use crate::bake::Backend;
use crate::bake::plan::BakePlan;
use crate::compile::FlatGraph;
#[cfg(feature = "gpu")]
use crate::gpu::{Gpu, Renderer};
use crate::program::Program;
use crate::slab::Slab;
use crate::{Diagnostic, Error, Sampler};

pub enum ChosenDevice {
    Cpu,
    /// Holds whether the CPU may stand in for it.
    #[cfg(feature = "gpu")]
    Gpu(Gpu, bool),
}

impl ChosenDevice {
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
    tolerance: f64,
    /// Whole slices that were sampled along with an earlier one, by their z and time. The next comes last.
    ahead: Vec<([f32; 2], Vec<f32>)>,
    /// What positions are measured from.
    pub origin: Option<[f64; 3]>,
    /// Why the CPU took over, or why it should have.
    pub warning: Option<Diagnostic>,
    /// Of the samples that have been stored.
    pub tally: Tally,
}

impl<'a> Engine<'a> {
    #[cfg_attr(not(feature = "gpu"), expect(unused_variables, unused_mut))]
    pub fn new(
        device: &ChosenDevice,
        flat: &FlatGraph,
        program: &'a Program,
        plan: &BakePlan,
    ) -> Result<Self, Error> {
        let mut engine = Self {
            program,
            #[cfg(feature = "gpu")]
            gpu: None,
            cpu: None,
            tolerance: plan.settings.tolerance,
            ahead: Vec::new(),
            origin: plan.anchor,
            warning: None,
            tally: Tally::new(plan),
        };
        #[cfg(feature = "gpu")]
        if let ChosenDevice::Gpu(gpu, is_optional) = device
            && (plan.anchor.is_none() || !is_optional)
        {
            engine.warning = engine.origin.take().map(|_| {
                Diagnostic::warning(
                    "the region is so far out that the GPU's 32 bits misplace samples, and may show as steps",
                )
                .with_help("use `backend: Cpu`, which keeps 64 bits of the position")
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

    /// `next` is the z of each slab that will follow, if they differ from this one in that alone.
    pub fn fill(&mut self, slab: &Slab, next: &[f32], samples: &mut [f32]) -> Result<(), Error> {
        #[cfg(feature = "gpu")]
        if let Some((renderer, _, is_optional)) = &self.gpu {
            match renderer.fill(slab, samples) {
                Err(error) if *is_optional => self.leave_gpu(&error),
                outcome => return outcome,
            }
        }
        let sampler = match (self.cpu.take(), self.origin) {
            (Some(sampler), _) => sampler,
            (None, None) => Sampler::new(self.program)?.with_tolerance(self.tolerance)?,
            (None, Some(origin)) => {
                Sampler::new(self.program)?.with_tolerance(self.tolerance)?.with_origin(origin)?
            }
        };
        let sampler = self.cpu.insert(sampler);
        match self.ahead.pop().filter(|(place, _)| *place == [slab.z, slab.time]) {
            Some((_, slice)) => samples.copy_from_slice(&slice),
            None if next.is_empty() => sampler.fill(slab, samples),
            // The CPU shares much of its work among the slices of a volume.
            None => {
                let mut all = vec![0.0; (1 + next.len()) * samples.len()];
                sampler.fill_box(
                    [slab.xs.to_vec(), slab.ys.to_vec(), [&[slab.z], next].concat()],
                    slab.time,
                    slab.pixel,
                    &mut all,
                );
                let slices = all.chunks(samples.len()).skip(1).zip(next).rev();
                self.ahead = slices.map(|(slice, z)| ([*z, slab.time], slice.to_vec())).collect();
                samples.copy_from_slice(&all[..samples.len()]);
            }
        }
        Ok(())
    }
}
