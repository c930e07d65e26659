//! Keeps the lit view up to date. A worker thread samples the material's maps, and the window's wgpu device draws them.
//!
//! After an edit, coarse maps come at once and finer ones follow. Once the camera stops, the picture gets a finer mesh.
//! If it is zoomed in, it also gets an *inset*: a second set of maps that covers only the visible part, in more detail.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use eframe::egui::{self, TextureId};
use eframe::egui_wgpu::RenderState;
use web_time::Instant;

use super::speed::{Speed, TimeBudget, check_cancelled, drafted};
use super::view::{Subject, View};
use crate::editor::model::Document;
use crate::editor::platform::Worker;
use crate::editor::widgets::status::summary;
use crate::graph::Map;
use crate::render::{Area, LitRenderer, MapWindow, Maps, MaterialSampler, Relief, Stage};
use crate::{Error, Graph};

/// The seconds without a change after which the view is at rest.
const REST: f64 = 0.15;
/// The fixed overhead of a texel, which is added to the weight (the estimated cost) of the graph.
const LEAST_WEIGHT: u64 = 3000;
const SMALLEST_SIDE: usize = 64;
const LARGEST_DRAFT: usize = 256;

/// Returns what the lit view shows while `subject` is previewed. That is the subject's own material if it has one, or
/// else the material that the graph's outputs define, or else the subject itself.
pub fn lit_subject(document: &Document, subject: &Subject) -> Subject {
    let materials = document.materials();
    match subject {
        Subject::Node(path, output) if materials.outputs_of(path).contains(output) => subject.clone(),
        Subject::Node(path, 0) if let Some(output) = materials.outputs_of(path).first() => {
            Subject::Node(path.clone(), *output)
        }
        Subject::Output(Some(name)) if materials.whole_outputs.contains(name) => subject.clone(),
        _ if materials.maps().any(|(map, _)| [Map::Color, Map::Height].contains(&map)) => {
            Subject::Output(None)
        }
        _ => subject.clone(),
    }
}

/// Everything that the maps depend on.
#[derive(Clone)]
struct MapSource {
    graph: Arc<Graph>,
    subject: Subject,
    area: Area,
}

impl MapSource {
    fn is_material_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.graph, &other.graph) && self.subject == other.subject
    }

    fn is(&self, other: &Self) -> bool {
        self.is_material_of(other) && self.area == other.area
    }
}

#[derive(Clone, Copy)]
enum MapPart {
    /// Maps of the whole area. Holds the side of the current maps, since only larger ones are worth sampling.
    Whole(TimeBudget, usize),
    /// Finer maps of the visible part, which use the relief of the whole maps.
    Inset(Relief, MapWindow),
}

#[derive(Clone)]
struct MapJob {
    source: MapSource,
    part: MapPart,
    side: usize,
}

/// The new maps, or `None` if the budget allows none finer than the current maps; and whether they change with time.
type Sampled = (Option<Maps>, bool);

/// The state of the worker thread.
#[derive(Default)]
struct Sampling {
    material: Option<(MapSource, MaterialSampler)>,
    speed: Speed,
    is_superseded: Arc<AtomicBool>,
}

impl Sampling {
    async fn run(&mut self, MapJob { source, part, side }: MapJob) -> Result<Sampled, Error> {
        let is_current = |(known, material): &(MapSource, MaterialSampler)| {
            known.is_material_of(&source)
                && (!material.is_for_one_time || known.area.time == source.area.time)
        };
        let material = match self.material.take().filter(is_current) {
            Some((_, material)) => material,
            None => {
                let flat = drafted(&source.graph, Some(source.area.time))?;
                MaterialSampler::new(&flat, source.subject.resolve(&flat))?
            }
        };
        let (area, (_, material)) = (source.area, &*self.material.insert((source, material)));
        let (pause, weight) =
            (async || check_cancelled(&self.is_superseded).await, (material.weight + LEAST_WEIGHT) as f64);
        let maps = match part {
            MapPart::Inset(relief, window) => {
                Some(material.sample_inset((area, relief), window, side, &pause).await?)
            }
            MapPart::Whole(budget, known_side) => {
                let affordable = (self.speed.samples(weight, budget).sqrt() as usize / 2).next_power_of_two();
                let most = if budget == TimeBudget::DRAFT { LARGEST_DRAFT } else { side };
                let (side, start) = (affordable.clamp(SMALLEST_SIDE, most), Instant::now());
                let maps =
                    if side > known_side { Some(material.sample(area, side, &pause).await?) } else { None };
                maps.iter().for_each(|_| self.speed.note(start.elapsed(), weight * (side * side) as f64));
                maps
            }
        };
        Ok((maps, material.is_animated))
    }
}

pub struct Lit {
    /// What to show, as [`lit_subject`] chooses it.
    pub subject: Subject,
    worker: Worker<MapJob, Result<Sampled, Error>>,
    is_superseded: Arc<AtomicBool>,
    /// The last job, with the stage and the picture size that it was started for.
    asked: Option<(MapJob, Stage, [u32; 2])>,
    /// The source of the maps that the renderer holds.
    shown: Option<MapSource>,
    pub renderer: Option<LitRenderer>,
    pub texture: Option<TextureId>,
    /// The stage and size of the last picture drawn, and whether it used the fine mesh. `None` forces a redraw.
    drawn: Option<(Stage, [u32; 2], bool)>,
    /// The stage and picture size for which the maps need no further refinement.
    refined_for: Option<(Stage, [u32; 2])>,
    /// When the picture last changed.
    moved_at: f64,
    pub is_animated: bool,
    pub is_stale: bool,
    /// Whether its maps are coarser than the screen.
    pub is_coarse: bool,
    pub error: Option<String>,
}

/// Cancels the job in progress, because dropping its worker waits for it.
impl Drop for Lit {
    fn drop(&mut self) {
        self.is_superseded.store(true, Ordering::Relaxed);
    }
}

impl Lit {
    pub fn new(context: &egui::Context) -> Self {
        let mut sampling = Sampling::default();
        Self {
            subject: Subject::Output(None),
            is_superseded: sampling.is_superseded.clone(),
            worker: Worker::new(context, async move |job| sampling.run(job).await),
            asked: None,
            shown: None,
            renderer: None,
            texture: None,
            drawn: None,
            refined_for: None,
            moved_at: 0.0,
            is_animated: false,
            is_stale: false,
            is_coarse: false,
            error: None,
        }
    }

    pub fn maps(&self) -> Option<&Maps> {
        self.renderer.as_ref()?.maps()
    }

    pub fn is_idle(&self) -> bool {
        self.worker.is_idle() && (self.maps().is_none() || self.drawn.is_some_and(|drawn| drawn.2))
    }

    /// Forgets the picture, and cancels the job in progress.
    pub fn clear(&mut self) {
        self.is_superseded.store(!self.worker.is_idle(), Ordering::Relaxed);
        self.renderer.iter_mut().for_each(|renderer| renderer.set_maps(None));
        (self.asked, self.shown, self.drawn, self.error) = (None, None, None, None);
    }

    fn receive(&mut self, now: f64) {
        let Some(outcome) = self.worker.take() else { return };
        let (Some((job, ..)), Some(renderer)) = (&self.asked, &mut self.renderer) else { return };
        match outcome {
            Ok((maps, is_animated)) => {
                (self.is_animated, self.error) = (is_animated, None);
                let Some(maps) = maps else { return };
                match job.part {
                    MapPart::Whole(..) => renderer.set_maps(Some(maps)),
                    MapPart::Inset(..) => renderer.set_inset(maps),
                }
                if matches!(job.part, MapPart::Whole(TimeBudget::DRAFT, _)) {
                    self.moved_at = now;
                }
                (self.shown, self.drawn) = (Some(job.source.clone()), None);
            }
            Err(Error::Cancelled) => self.asked = None,
            Err(error) => {
                if self.shown.take_if(|shown| shown.subject != job.source.subject).is_some() {
                    renderer.set_maps(None);
                }
                self.error = Some(summary(error));
            }
        }
    }

    /// The next job for maps that are up to date but could be finer: larger whole maps until they reach `sharp_side`,
    /// and then an inset. Returns the part to sample and its side.
    fn refinement(&self, view: &View, sharp_side: usize) -> Option<(MapPart, usize)> {
        let (renderer, maps) = (self.renderer.as_ref()?, self.maps()?);
        let last = self
            .asked
            .as_ref()
            .filter(|asked| asked.2 == view.size && asked.1 == view.stage)
            .map(|asked| asked.0.part);
        let budget = match last {
            Some(MapPart::Whole(budget, _)) => budget.next(),
            Some(MapPart::Inset(..)) => return None,
            None => TimeBudget::DRAFT.next(),
        };
        match maps.side < sharp_side {
            true => Some((MapPart::Whole(budget?, maps.side), sharp_side)),
            false => renderer
                .wanted_inset(&view.stage, view.size)
                .map(|(window, side)| (MapPart::Inset(maps.relief, window), side)),
        }
    }

    /// Cancels the running job if it is out of date, and starts the next draft or refinement once the worker is idle.
    fn schedule(&mut self, source: MapSource, view: &View, is_at_rest: bool) {
        let asked = self.asked.as_ref();
        let is_outdated = asked.is_none_or(|(job, stage, _)| match job.part {
            MapPart::Whole(TimeBudget::DRAFT, _) => false,
            MapPart::Whole(..) => !job.source.is(&source),
            MapPart::Inset(..) => !job.source.is(&source) || *stage != view.stage,
        });
        self.is_superseded.store(is_outdated && !self.worker.is_idle(), Ordering::Relaxed);
        let is_current = self.shown.as_ref().is_some_and(|shown| shown.is(&source));
        let has_failed = self.error.is_some() && asked.is_some_and(|asked| asked.0.source.is(&source));
        let is_refined = self.refined_for == Some((view.stage, view.size));
        if !self.worker.is_idle() || has_failed || (is_current && (is_refined || !is_at_rest)) {
            return;
        }
        let body = |maps: &Maps| view.stage.body.unwrap_or(maps.body);
        let next = match self.maps().filter(|_| is_current) {
            Some(maps) => {
                let sharp_side = LitRenderer::sharp_side(&view.stage, body(maps), view.size);
                self.is_coarse = maps.side < sharp_side;
                self.refinement(view, sharp_side)
            }
            None => {
                self.is_coarse = true;
                Some((MapPart::Whole(TimeBudget::DRAFT, 0), LARGEST_DRAFT))
            }
        };
        self.refined_for = next.is_none().then_some((view.stage, view.size));
        if let Some((part, side)) = next {
            let job = MapJob { source, part, side };
            self.asked = Some((job.clone(), view.stage, view.size));
            self.worker.start(job);
        }
    }

    pub fn update(
        &mut self,
        context: &egui::Context,
        graphics: &RenderState,
        graph: &Arc<Graph>,
        view: &View,
    ) {
        let (now, is_held) = context.input(|input| (input.time, input.pointer.any_down()));
        let is_software = graphics.adapter.get_info().device_type == wgpu::DeviceType::Cpu;
        self.renderer.get_or_insert_with(|| LitRenderer::new(&graphics.device, &graphics.queue, is_software));
        self.receive(now);
        if self.drawn.is_some_and(|(stage, size, _)| stage != view.stage || size != view.size) {
            (self.drawn, self.moved_at) = (None, now);
        }
        let source = MapSource {
            graph: graph.clone(),
            subject: self.subject.clone(),
            area: Area { time: if self.is_animated { view.time } else { 0.0 }, ..view.lit_area() },
        };
        self.is_stale = self.shown.as_ref().is_none_or(|shown| !shown.is_material_of(&source));
        let is_at_rest = now >= self.moved_at + REST && !is_held;
        self.schedule(source, view, is_at_rest);
        if !is_at_rest && !is_held {
            context.request_repaint_after_secs(REST as f32);
        }
        if self.drawn.is_none_or(|drawn| is_at_rest && !drawn.2) {
            self.draw(graphics, view, is_at_rest);
        }
    }

    fn draw(&mut self, graphics: &RenderState, view: &View, is_fine: bool) {
        let largest = graphics.device.limits().max_texture_dimension_2d;
        let size = view.size.map(|side| side.clamp(1, largest));
        let picture = match self.renderer.as_mut().map(|renderer| renderer.draw(&view.stage, size, !is_fine))
        {
            Some(Ok(Some(picture))) => picture,
            Some(Err(error)) => return self.error = Some(summary(error)),
            _ => return,
        };
        let (mut textures, filter) = (graphics.renderer.write(), wgpu::FilterMode::Linear);
        match self.texture {
            Some(id) => {
                textures.update_egui_texture_from_wgpu_texture(&graphics.device, &picture, filter, id)
            }
            None => self.texture = Some(textures.register_native_texture(&graphics.device, &picture, filter)),
        }
        self.drawn = Some((view.stage, view.size, is_fine));
    }
}
