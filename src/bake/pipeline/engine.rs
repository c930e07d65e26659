//! Puts the CPU and GPU engines behind one interface, and falls back to the CPU if an optional GPU fails.

use super::clipping::Tally;
use crate::bake::Backend;
use crate::bake::plan::BakePlan;
use crate::compile::FlatGraph;
#[cfg(feature = "gpu")]
use crate::gpu::{Gpu, Renderer};
use crate::program::Program;
use crate::slab::Slab;
use crate::{Diagnostic, Error, Sampler};

/// The device that the `backend` setting selects. All the outputs of a bake share it.
pub enum ChosenDevice {
    Cpu,
    /// The `bool` is whether the bake may fall back to the CPU.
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

/// Samples one output of a bake.
pub struct Engine<'a> {
    program: &'a Program,
    /// The renderer, the device's name, and whether the bake may fall back to the CPU.
    #[cfg(feature = "gpu")]
    gpu: Option<(Renderer, String, bool)>,
    /// The CPU sampler, which is created on first use.
    cpu: Option<Sampler>,
    tolerance: f64,
    /// Slices that were sampled ahead, together with an earlier slice, each with its z and time. This is a stack, so
    /// the next slice is last.
    prefetched: Vec<([f32; 2], Vec<f32>)>,
    /// The 64-bit origin that slab positions are relative to, if there is one. Only the CPU supports it.
    pub origin: Option<[f64; 3]>,
    /// Says why the bake fell back to the CPU, or that the region is too far out for the GPU that was requested.
    pub warning: Option<Diagnostic>,
    /// The clipping statistics of the samples so far.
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
            prefetched: Vec::new(),
            origin: plan.anchor,
            warning: None,
            tally: Tally::new(plan),
        };
        // A region that needs a 64-bit origin runs on the CPU, unless the GPU was explicitly requested.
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
                Err(error) if *is_optional => engine.fall_back_to_cpu(&error),
                Err(error) => return Err(error),
            }
        }
        Ok(engine)
    }

    #[cfg(feature = "gpu")]
    fn fall_back_to_cpu(&mut self, error: &Error) {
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

    /// Fills `samples` with one slab. `next` holds the z of each upcoming slab that differs from this slab only in z.
    /// The CPU samples those in the same call, and caches them.
    pub fn fill(&mut self, slab: &Slab, next: &[f32], samples: &mut [f32]) -> Result<(), Error> {
        #[cfg(feature = "gpu")]
        if let Some((renderer, _, is_optional)) = &self.gpu {
            match renderer.fill(slab, samples) {
                Err(error) if *is_optional => self.fall_back_to_cpu(&error),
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
        match self.prefetched.pop().filter(|(place, _)| *place == [slab.z, slab.time]) {
            Some((_, slice)) => samples.copy_from_slice(&slice),
            None if next.is_empty() => sampler.fill(slab, samples),
            // Sampling several slices at once is faster, because the CPU engine shares much of its work among them.
            None => {
                let mut all = vec![0.0; (1 + next.len()) * samples.len()];
                sampler.fill_box(
                    [slab.xs.to_vec(), slab.ys.to_vec(), [&[slab.z], next].concat()],
                    slab.time,
                    slab.pixel,
                    &mut all,
                );
                let slices = all.chunks(samples.len()).skip(1).zip(next).rev();
                self.prefetched = slices.map(|(slice, z)| ([*z, slab.time], slice.to_vec())).collect();
                samples.copy_from_slice(&all[..samples.len()]);
            }
        }
        Ok(())
    }
}
