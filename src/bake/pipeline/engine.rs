//! Puts the CPU and GPU engines behind one interface, and falls back to the CPU if an optional GPU fails.

use std::ops::ControlFlow;

use super::clipping::Tally;
use super::shared::Share;
use crate::bake::Backend;
use crate::bake::plan::BakePlan;
use crate::compile::{FlatGraph, NumberMode, Source};
#[cfg(feature = "gpu")]
use crate::gpu::{Gpu, Renderer};
use crate::program::Program;
use crate::slab::Slab;
use crate::{Diagnostic, Error, Sampler, Type};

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
            Backend::Gpu => match Gpu::new(wgpu::Backends::all(), false) {
                Ok(gpu) => Ok(Self::Gpu(gpu, false)),
                Err(error) => Err(Error::Gpu(format!("{error}, or use `backend: Cpu`"))),
            },
            #[cfg(not(feature = "gpu"))]
            Backend::Gpu => {
                Err(Error::Gpu("this build has no GPU engine; turn on the `gpu` feature".to_owned()))
            }
            _ => Ok(Self::Cpu),
        }
    }
}

#[cfg(feature = "gpu")]
struct OnGpu<'a> {
    device: &'a Gpu,
    /// Whether the bake may fall back to the CPU.
    is_optional: bool,
    /// The renderer and its shader, once they are built.
    built: Option<(Renderer, String)>,
}

/// Samples one output of a bake.
pub struct Engine<'a> {
    flat: &'a FlatGraph<'a>,
    output: &'a (String, Source),
    /// The type that the bake samples, which need not be the output's own.
    carries: Type,
    program: Program,
    /// The time of the rasters in `program`.
    time: f32,
    #[cfg(feature = "gpu")]
    gpu: Option<OnGpu<'a>>,
    /// The CPU sampler, which is created on first use.
    cpu: Option<Sampler>,
    /// Its part in a pass over several outputs, which comes before its own sampler.
    pub share: Option<Share>,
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
    /// `program` is the output as it was compiled for `plan`, with stand-ins for any rasters.
    #[cfg_attr(not(feature = "gpu"), expect(unused_variables))]
    pub fn new(
        device: &'a ChosenDevice,
        flat: &'a FlatGraph<'a>,
        (output, program): (&'a (String, Source), Program),
        plan: &BakePlan,
    ) -> Result<Self, Error> {
        let mut engine = Self {
            flat,
            output,
            carries: plan.texels.carries,
            program,
            time: plan.layers[0].time,
            #[cfg(feature = "gpu")]
            gpu: None,
            cpu: None,
            share: None,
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
            engine.gpu = Some(OnGpu { device: gpu, is_optional: *is_optional, built: None });
        }
        if flat.has_rasters() || engine.carries != engine.program.entries[0].carries {
            engine.compile(&mut |_| ControlFlow::Continue(()))?;
        }
        engine.build_shader()?;
        Ok(engine)
    }

    fn compile(&mut self, go_on: &mut dyn FnMut(f64) -> ControlFlow<()>) -> Result<(), Error> {
        // Dropping the old program first frees its rasters.
        (self.program, self.cpu) = Default::default();
        let outputs = std::slice::from_ref(self.output);
        self.flat.set_time(Some(self.time.into()));
        self.flat.compute_rasters(outputs, true, go_on)?;
        self.program = self.flat.compile_as(outputs, NumberMode::Folded, Some(self.carries))?;
        Ok(())
    }

    /// Gets ready to sample at `time`, by computing the rasters that change with it. `go_on` can cancel that.
    pub fn move_to(&mut self, time: f32, go_on: &mut dyn FnMut() -> ControlFlow<()>) -> Result<(), Error> {
        if std::mem::replace(&mut self.time, time) == time || !self.program.is_for_one_time() {
            return Ok(());
        }
        self.compile(&mut |_| go_on())?;
        self.build_shader()
    }

    /// Gives the program to the GPU, if that is in use. A new frame's rasters mostly need no new shader.
    fn build_shader(&mut self) -> Result<(), Error> {
        #[cfg(feature = "gpu")]
        if let Some(OnGpu { device, is_optional, built }) = &mut self.gpu {
            let wgsl = crate::shader::render::wgsl(self.flat, &self.program, device.is_software);
            match built {
                Some((renderer, known)) if *known == wgsl => {
                    renderer.update(&self.program, self.program.entries[0].cost.weight())
                }
                _ => match Renderer::new(device, &self.program, &wgsl) {
                    Ok(renderer) => *built = Some((renderer, wgsl)),
                    Err(error) if *is_optional => self.fall_back_to_cpu(&error),
                    Err(error) => return Err(error),
                },
            }
        }
        Ok(())
    }

    #[cfg(feature = "gpu")]
    fn fall_back_to_cpu(&mut self, error: &Error) {
        (self.gpu, self.warning) =
            (None, Some(Diagnostic::warning(format!("the CPU took over, because {error}"))));
    }

    pub fn is_on_cpu(&self) -> bool {
        #[cfg(feature = "gpu")]
        return self.gpu.is_none();
        #[cfg(not(feature = "gpu"))]
        true
    }

    pub fn name(&self) -> String {
        #[cfg(feature = "gpu")]
        if let Some(OnGpu { device, .. }) = &self.gpu {
            return format!("the GPU ({})", device.name);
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
        if let Some(OnGpu { built: Some((renderer, _)), is_optional, .. }) = &self.gpu {
            match renderer.fill(slab, samples) {
                Err(error) if *is_optional => self.fall_back_to_cpu(&error),
                outcome => return outcome,
            }
        }
        if next.is_empty()
            && self.prefetched.is_empty()
            && self.share.as_ref().is_some_and(|share| share.fill(slab, samples))
        {
            return Ok(());
        }
        let sampler = match (self.cpu.take(), self.origin) {
            (Some(sampler), _) => sampler,
            (None, None) => Sampler::new(&self.program)?.with_tolerance(self.tolerance)?,
            (None, Some(origin)) => {
                Sampler::new(&self.program)?.with_tolerance(self.tolerance)?.with_origin(origin)?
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
