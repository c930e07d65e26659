//! The preview's thread. It compiles and samples the graph, so that the window never waits for either.
//!
//! It answers each request with one picture, in four steps: compile if the graph or the subject is new, choose the
//! largest size that fits the time budget, sample, and convert the samples to colours.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use eframe::egui::ColorImage;
use web_time::Instant;

use super::engine::{Built, PreviewEngine};
use super::picture::{Picture, show};
use super::speed::{Speed, TimeBudget, check_cancelled, drafted};
use super::sphere;
use super::view::{Mode, Subject, View};
use super::volume::march::{self, Density};
use crate::compile::NumberMode;
use crate::{Cost, Error, Graph, Sampler, Timing, Type};

/// The fixed overhead of a sample, which is added to the weight (the estimated cost) of the graph.
const LEAST_WEIGHT: u64 = 500;
/// The lit and volume views take `side` × `side` samples just for the histogram. These are the sides for a draft and
/// for a final picture. Their squares are perfect cubes, so the same count fills a volume.
const COUNTED_SIDES: [usize; 2] = [64, 216];
/// The largest side of the volume view's picture in pixels, for a draft and for a final picture.
const VOLUME_SIDES: [usize; 2] = [140, 800];

pub struct PictureRequest {
    pub graph: Arc<Graph>,
    pub view: View,
    pub budget: TimeBudget,
    /// A newly built shader for the engine to adopt.
    pub built: Option<Built>,
    /// For tests of recovery: destroys the device first.
    pub loses_device: bool,
}

struct CompiledSubject {
    graph: Arc<Graph>,
    subject: Subject,
    sampler: Sampler,
    cost: Cost,
    timing: Arc<Timing>,
    is_animated: bool,
    /// The only time that `sampler` is valid for, if it reads a raster that changes with time.
    time: Option<f64>,
    varies_in_depth: bool,
    /// A sampler for the graph's `height` output, once the Height view has needed one that is valid for any time.
    relief: OnceCell<Sampler>,
    /// The cached samples of the volume view, with their cache key. Orbiting the camera reuses them.
    density: Option<(View, Density)>,
}

pub struct Painter {
    engine: PreviewEngine,
    compiled: Option<CompiledSubject>,
    /// The measured speeds of the CPU and of the GPU.
    speeds: [Speed; 2],
    is_superseded: Arc<AtomicBool>,
}

impl CompiledSubject {
    fn new(graph: &Arc<Graph>, View { subject, time, .. }: &View) -> Result<Self, Error> {
        let flat = drafted(graph, Some(*time))?;
        let output = [(String::new(), subject.resolve(&flat)?.1)];
        let program = flat.compile(&output, NumberMode::Folded)?;
        let sampler = Sampler::new(&program)?;
        Ok(Self {
            graph: graph.clone(),
            subject: subject.clone(),
            timing: Arc::new(flat.timing(sampler.compiled())),
            sampler,
            cost: program.entries[0].cost,
            is_animated: program.entries[0].timed,
            time: program.is_for_one_time().then_some(*time),
            varies_in_depth: flat.traits(&output[0]).axes & 0b100 != 0,
            relief: OnceCell::new(),
            density: None,
        })
    }

    fn weight(&self) -> f64 {
        (self.cost.weight() + LEAST_WEIGHT) as f64
    }

    /// Samples the graph's `height` output, if it has one and the Height view is showing a colour or a vector.
    fn heights(&self, view: &View, side: usize) -> Option<Vec<f32>> {
        let compile = || {
            let flat = drafted(&self.graph, Some(view.time)).ok()?;
            let program =
                flat.compile(&[flat.output(Some("height")).ok()?.clone()], NumberMode::Folded).ok()?;
            let sampler =
                Sampler::new(&program).ok().filter(|sampler| sampler.value_type() == Type::Float)?;
            Some(if program.is_for_one_time() {
                sampler
            } else {
                self.relief.get_or_init(|| sampler).clone()
            })
        };
        let is_needed = view.mode == Mode::Height && self.sampler.value_type() != Type::Float;
        let sampler = is_needed.then(|| self.relief.get().cloned().or_else(compile))??;
        let mut heights = vec![0.0; side * side];
        sampler.fill(&view.positions(&self.graph, side).slab(), &mut heights);
        Some(heights)
    }
}

impl Painter {
    pub fn new(may_use_gpu: bool, is_superseded: Arc<AtomicBool>) -> Self {
        Self {
            engine: PreviewEngine::new(may_use_gpu),
            compiled: None,
            speeds: Default::default(),
            is_superseded,
        }
    }

    async fn volume(
        &mut self,
        compiled: &mut CompiledSubject,
        view: &View,
        budget: TimeBudget,
    ) -> Result<ColorImage, Error> {
        let (key, is_draft) = (view.of_samples(compiled.is_animated), budget == TimeBudget::DRAFT);
        let side = (self.speeds[0].samples(compiled.weight(), budget).cbrt() as usize)
            .clamp(16, if is_draft { 48 } else { 160 });
        let density = match &mut compiled.density {
            Some((known, density)) if *known == key && density.side >= side * 3 / 4 => density,
            other => {
                &other
                    .insert((key, Density::sample(&compiled.sampler, view, side, &self.is_superseded).await?))
                    .1
            }
        };
        march::draw(density, view, view.side.min(VOLUME_SIDES[usize::from(!is_draft)]), &self.is_superseded)
            .await
    }

    pub async fn paint(&mut self, request: PictureRequest) -> Result<Picture, Error> {
        if request.loses_device {
            self.engine.lose_device();
        }
        let PictureRequest { graph, view, budget, built, .. } = request;
        let is_rebuilt = built.map(|built| self.engine.adopt(built)).is_some();
        let known = self
            .compiled
            .take()
            .filter(|known| Arc::ptr_eq(&known.graph, &graph) && known.subject == view.subject)
            .filter(|known| known.time.is_none_or(|time| time == view.time));
        let needs_preparing = is_rebuilt || known.is_none();
        let mut compiled = known.map_or_else(|| CompiledSubject::new(&graph, &view), Ok)?;
        if needs_preparing {
            self.engine.prepare(&graph, &view, compiled.cost.weight());
        }
        let picture = self.draw(&mut compiled, view, budget).await;
        self.compiled = Some(compiled);
        picture
    }

    async fn draw(
        &mut self,
        compiled: &mut CompiledSubject,
        view: View,
        budget: TimeBudget,
    ) -> Result<Picture, Error> {
        let volume =
            if view.mode == Mode::Volume { Some(self.volume(compiled, &view, budget).await?) } else { None };
        let CompiledSubject { graph, sampler, .. } = &*compiled;
        let (is_only_counted, is_draft) = (view.mode.has_light(), budget == TimeBudget::DRAFT);
        let takes_shader = !is_only_counted && view.mode != Mode::Sphere;
        let is_on_gpu = takes_shader && self.engine.device().is_some();
        let affordable =
            self.speeds[usize::from(is_on_gpu)].samples(compiled.weight(), budget).sqrt() as usize;
        let side = match is_only_counted {
            true => COUNTED_SIDES[usize::from(!is_draft)],
            false => view.side.min(affordable.next_multiple_of(32).max(32)),
        };
        let (carries, mut lighting, start) = (sampler.value_type(), Vec::new(), Instant::now());
        let mut samples = vec![0.0; side * side * carries.channels()];
        match view.mode {
            Mode::Volume => samples = view.samples_shown(graph, sampler, true, side)?,
            Mode::Sphere => {
                lighting = sphere::sample(sampler, compiled.varies_in_depth, &view, side, &mut samples)?
            }
            _ => {
                for (slab, band) in view.positions(graph, side).bands(&mut samples) {
                    check_cancelled(&self.is_superseded).await?;
                    if is_on_gpu {
                        self.engine.fill(sampler, &slab, band).await
                    } else {
                        sampler.fill(&slab, band)
                    }
                }
            }
        }
        if !is_only_counted {
            self.speeds[usize::from(is_on_gpu)]
                .note(start.elapsed(), compiled.weight() * (side * side) as f64);
        }
        let (image, histogram, range) = show(carries, &samples, view.channel, side, &lighting);
        Ok(Picture {
            graph: graph.clone(),
            is_coarse: if is_only_counted { is_draft } else { side < view.side },
            image: volume.unwrap_or(image),
            side,
            samples,
            heights: compiled.heights(&view, side),
            true_relief: compiled.graph.world.map(|[across, up]| (up / across / view.width()) as f32),
            carries,
            cost: compiled.cost,
            timing: compiled.timing.clone(),
            is_animated: compiled.is_animated,
            histogram,
            range,
            engine: self.engine.device().filter(|_| takes_shader).unwrap_or("CPU").to_owned(),
            pipelines_built: self.engine.pipelines_built,
            gpu_fault: self.engine.fault.take(),
            build_request: self.engine.build_request(graph, &view).filter(|_| takes_shader),
            view,
        })
    }
}
