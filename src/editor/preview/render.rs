//! The preview's thread. It builds shaders and takes samples, so that the window never waits for either.

use std::cell::OnceCell;
use std::sync::Arc;
use std::time::Instant;

use eframe::egui::{Color32, ColorImage};

use super::{Mode, Subject};
use crate::compile::{Flat, Numbers};
use crate::gpu::{Gpu, Renderer};
use crate::slab::{Slab, finite, reduce_time};
use crate::{Cost, Error, Graph, Sampler, Type, bake, shader};

/// The seconds that a picture may take while things move, and once they are still.
const BUDGETS: [f64; 2] = [0.03, 1.0];
pub const BINS: usize = 64;

#[derive(Clone, PartialEq)]
pub struct View {
    pub subject: Subject,
    pub mode: Mode,
    pub center: [f64; 2],
    pub span: f64,
    /// What the tiled view repeats after, along y.
    pub tile_height: f64,
    pub z: f32,
    pub time: f64,
    /// The one channel to show, in grey.
    pub channel: Option<usize>,
    /// Turn and tilt, in radians.
    pub orbit: [f32; 2],
    pub side: usize,
}

pub struct Request {
    pub graph: Arc<Graph>,
    pub view: View,
    pub is_draft: bool,
    /// For tests of recovery: destroys the device first.
    pub loses_device: bool,
}

pub struct Picture {
    pub view: View,
    pub image: ColorImage,
    pub samples: Vec<f32>,
    /// For the height field of a colour: the graph's `height` output, if it has one.
    pub heights: Option<Vec<f32>>,
    pub carries: Type,
    pub cost: Cost,
    pub is_animated: bool,
    pub histogram: [u32; BINS],
    pub range: [f32; 2],
    pub engine: String,
    pub pipelines_built: u32,
    /// Why the CPU has just taken over.
    pub gpu_fault: Option<Error>,
}

struct Compiled {
    graph: Arc<Graph>,
    subject: Subject,
    sampler: Sampler,
    /// The graph's `height` output, once a height field has asked for it.
    relief: OnceCell<Option<Sampler>>,
    cost: Cost,
    is_animated: bool,
}

#[derive(Default)]
pub struct Painter {
    /// Holds `None` inside if there is no device.
    gpu: Option<Option<Gpu>>,
    /// A shader's text, and its pipeline unless that failed.
    pipeline: Option<(String, Option<Renderer>)>,
    pipelines_built: u32,
    compiled: Option<Compiled>,
    /// Measured, per unit of a sample's weight.
    seconds_per_weight: Option<f64>,
    gpu_fault: Option<Error>,
}

impl Painter {
    pub fn new(may_use_gpu: bool) -> Self {
        Self { gpu: (!may_use_gpu).then_some(None), ..Self::default() }
    }

    fn compile(&mut self, graph: &Arc<Graph>, subject: &Subject) -> Result<Compiled, Error> {
        let flat = Flat::new(graph)?;
        let output = [(String::new(), subject.resolve(&flat)?.1)];
        let folded = flat.compile(&output, Numbers::Folded)?;
        let (cost, is_animated) = (folded.entries[0].cost, folded.entries[0].timed);
        let find_gpu =
            || Gpu::new(wgpu::Backends::all(), false).map_err(|error| self.gpu_fault = Some(error)).ok();
        if let Some(gpu) = self.gpu.get_or_insert_with(find_gpu) {
            let live = flat.compile(&output, Numbers::Live)?;
            let wgsl = shader::render::wgsl(&flat, &live, gpu.is_software);
            if self.pipeline.as_ref().is_none_or(|(text, _)| *text != wgsl) {
                self.pipelines_built += 1;
                let renderer =
                    Renderer::new(gpu, &live, &wgsl).map_err(|error| self.gpu_fault = Some(error)).ok();
                // A driver may leave its compiling to the first draw, which must not count as a slow picture.
                let first = Slab { xs: &[0.0], ys: &[0.0], z: 0.0, time: 0.0, pixel: 1.0 };
                renderer.iter().for_each(|renderer| {
                    _ = renderer.fill(&first, &mut [0.0; 4][..live.entries[0].carries.channels()])
                });
                self.pipeline = Some((wgsl, renderer));
            }
            if let Some((_, Some(renderer))) = &mut self.pipeline {
                renderer.update(&live, cost.weight());
            }
        }
        Ok(Compiled {
            graph: graph.clone(),
            subject: subject.clone(),
            sampler: Sampler::new(&folded)?,
            relief: OnceCell::new(),
            cost,
            is_animated,
        })
    }

    pub fn paint(
        &mut self,
        Request { graph, view, is_draft, loses_device }: Request,
    ) -> Result<Picture, Error> {
        if let (true, Some(Some(gpu))) = (loses_device, &self.gpu) {
            gpu.device.destroy();
        }
        let known = self
            .compiled
            .take()
            .filter(|known| Arc::ptr_eq(&known.graph, &graph) && known.subject == view.subject);
        let compiled = known.map_or_else(|| self.compile(&graph, &view.subject), Ok)?;
        let Compiled { ref sampler, cost, is_animated, .. } = compiled;
        let (carries, weight) = (sampler.value_type(), (cost.weight() + 500) as f64);
        let affordable =
            BUDGETS[usize::from(!is_draft)] / (weight * self.seconds_per_weight.unwrap_or(2e-11));
        let side = view.side.min((affordable.sqrt() as usize).next_multiple_of(32).max(32));
        let mut samples = vec![0.0; side * side * carries.channels()];
        let start = Instant::now();
        let (engine, lighting) = match view.mode {
            Mode::Sphere => ("CPU".to_owned(), sample_sphere(sampler, &view, side, &mut samples)?),
            _ => (
                view.with_slab(&graph, side, |slab| self.sample_plane(sampler, slab, &mut samples)),
                Vec::new(),
            ),
        };
        let measured = start.elapsed().as_secs_f64() / (weight * (side * side) as f64);
        self.seconds_per_weight =
            Some(self.seconds_per_weight.map_or(measured, |before| (before * before * measured).cbrt()));
        let (image, histogram, range) = show(carries, &samples, view.channel, side, &lighting);
        let compile_relief =
            || graph.sampler("height").ok().filter(|sampler| sampler.value_type() == Type::Float);
        let relief = (view.mode == Mode::Height && carries != Type::Float)
            .then(|| compiled.relief.get_or_init(compile_relief));
        let heights = relief.and_then(Option::as_ref).map(|sampler| {
            let mut heights = vec![0.0; side * side];
            view.with_slab(&graph, side, |slab| sampler.fill(slab, &mut heights));
            heights
        });
        self.compiled = Some(compiled);
        let (pipelines_built, gpu_fault) = (self.pipelines_built, self.gpu_fault.take());
        Ok(Picture {
            view,
            image,
            samples,
            heights,
            carries,
            cost,
            is_animated,
            histogram,
            range,
            engine,
            pipelines_built,
            gpu_fault,
        })
    }

    /// Gives the name of the engine that did it.
    fn sample_plane(&mut self, sampler: &Sampler, slab: &Slab, samples: &mut [f32]) -> String {
        if let (Some((_, slot @ Some(_))), Some(Some(gpu))) = (&mut self.pipeline, &self.gpu) {
            match slot.as_ref().map(|renderer| renderer.fill(slab, samples)) {
                Some(Err(error)) => (*slot, self.gpu_fault) = (None, Some(error)),
                _ => return gpu.name.clone(),
            }
            // The next shader looks for a device again, in case this one is gone.
            self.gpu = None;
        }
        sampler.fill(slab, samples);
        "CPU".to_owned()
    }
}

impl View {
    fn with_slab<T>(&self, graph: &Graph, side: usize, fill: impl FnOnce(&Slab) -> T) -> T {
        let [xs, ys] = [0, 1].map(|axis| -> Vec<f32> {
            (0..side)
                .map(|index| finite(self.position(axis, (index as f64 + 0.5) / side as f64) as f32))
                .collect()
        });
        let pixel = finite((self.width() / side as f64) as f32);
        let slab =
            Slab { xs: &xs, ys: &ys, z: self.z, time: reduce_time(self.time, graph.loop_seconds), pixel };
        fill(&slab)
    }
}

/// Samples a ball in the unit cube, and gives the light on each pixel, which is 0 outside it.
fn sample_sphere(
    sampler: &Sampler,
    view: &View,
    side: usize,
    samples: &mut [f32],
) -> Result<Vec<[f32; 2]>, Error> {
    let ((sin_turn, cos_turn), (sin_tilt, cos_tilt)) = (view.orbit[0].sin_cos(), view.orbit[1].sin_cos());
    let pixel = |index: usize| {
        let [x, y] = [index % side, index / side].map(|at| ((at as f32 + 0.5) / side as f32 - 0.5) * 2.1);
        let (radius, toward) = (x.hypot(y), (1.0 - x * x - y * y).max(0.0).sqrt());
        let (down, depth) = (y * cos_tilt - toward * sin_tilt, y * sin_tilt + toward * cos_tilt);
        let normal = [x * cos_turn - depth * sin_turn, down, x * sin_turn + depth * cos_turn];
        let position = [0, 1, 2].map(|axis| {
            [view.center[0] as f32, view.center[1] as f32, view.z][axis]
                + normal[axis] * view.span as f32 / 2.0
        });
        let light = 0.3 + 0.75 * (-0.4 * x - 0.5 * y + 0.77 * toward).max(0.0);
        (position, [light.min(1.0), ((1.0 - radius) * side as f32 / 2.1).clamp(0.0, 1.0)])
    };
    let (positions, lighting): (Vec<[f32; 3]>, Vec<[f32; 2]>) = (0..side * side).map(pixel).unzip();
    sampler.with_time(view.time).with_pixel(view.span as f32 / side as f32).points(&positions, samples)?;
    Ok(lighting)
}

/// The image, the histogram of its bytes, and the least and greatest sample on show.
fn show(
    carries: Type,
    samples: &[f32],
    channel: Option<usize>,
    side: usize,
    lighting: &[[f32; 2]],
) -> (ColorImage, [u32; BINS], [f32; 2]) {
    let channel = channel.filter(|channel| *channel < carries.channels());
    let shown = channel.map_or(0..carries.channels().min(3), |channel| channel..channel + 1);
    let (mut histogram, mut range) = ([0; BINS], [f32::MAX, f32::MIN]);
    let bytes = bake::to_bytes(carries, samples);
    let pixel = |(index, (texel, sample)): (usize, (&[u8], &[f32]))| {
        for at in shown.clone() {
            histogram[usize::from(texel[at]) * BINS / 256] += 1;
            range = [range[0].min(sample[at]), range[1].max(sample[at])];
        }
        let color = channel
            .map_or(Color32::from_rgba_unmultiplied(texel[0], texel[1], texel[2], texel[3]), |at| {
                Color32::from_gray(texel[at])
            });
        lighting.get(index).map_or(color, |[light, cover]| {
            (color * Color32::from_gray((light * 255.0) as u8)).gamma_multiply(*cover)
        })
    };
    let pixels =
        bytes.chunks_exact(4).zip(samples.chunks_exact(carries.channels())).enumerate().map(pixel).collect();
    (ColorImage::new([side; 2], pixels), histogram, range)
}
