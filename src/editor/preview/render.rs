//! The preview's thread. It compiles and takes samples, so that the window never waits for either.
//!
//! It answers each request with one picture, in four steps: compile if the graph or the subject is new, choose
//! the largest size that the last pictures' speed allows, sample, and colour.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use eframe::egui::ColorImage;
use web_time::Instant;

use super::engine::{Built, Engine};
use super::lit::{self, Maps, Material};
use super::picture::{Picture, show};
use super::sphere;
use super::view::{Mode, Subject, View};
use super::volume::{self, Density};
use crate::compile::{Flat, Numbers};
use crate::editor::platform;
use crate::{Cost, Error, Graph, Sampler, Type};

/// The seconds that a picture's samples may take while things move, and once they are still.
const BUDGETS: [f64; 2] = [0.03, 1.0];
/// What a sample weighs before its graph does anything.
const LEAST_WEIGHT: u64 = 500;
/// The side of the flat picture that a 3D view's histogram counts.
const COUNTED_SIDE: usize = 64;
/// The largest side of a 3D view while things move.
const DRAFT_SIDE: usize = 280;

pub struct Request {
    pub graph: Arc<Graph>,
    pub view: View,
    pub is_draft: bool,
    pub built: Option<Built>,
    /// For tests of recovery: destroys the device first.
    #[cfg(test)]
    pub loses_device: bool,
}

struct Compiled {
    graph: Arc<Graph>,
    subject: Subject,
    sampler: Sampler,
    cost: Cost,
    is_animated: bool,
    varies_in_depth: bool,
    /// What only some views need, once one has asked for it.
    relief: OnceCell<Option<Sampler>>,
    material: Option<Material>,
    /// The last samples of a 3D view, and all that they depend on. Orbiting needs no new ones.
    maps: Option<(View, Maps)>,
    density: Option<(View, Density)>,
}

pub struct Painter {
    engine: Engine,
    compiled: Option<Compiled>,
    /// Measured on the CPU and on the GPU, per unit of a sample's weight.
    seconds_per_weight: [f64; 2],
    is_superseded: Arc<AtomicBool>,
}

impl Compiled {
    fn new(graph: &Arc<Graph>, subject: &Subject) -> Result<Self, Error> {
        let flat = Flat::new(graph)?;
        let output = [(String::new(), subject.resolve(&flat)?.1)];
        let program = flat.compile(&output, Numbers::Folded)?;
        Ok(Self {
            graph: graph.clone(),
            subject: subject.clone(),
            sampler: Sampler::new(&program)?,
            cost: program.entries[0].cost,
            is_animated: program.entries[0].timed,
            varies_in_depth: flat.traits(&output[0]).axes & 0b100 != 0,
            relief: OnceCell::new(),
            material: None,
            maps: None,
            density: None,
        })
    }

    fn weight(&self) -> f64 {
        (self.cost.weight() + LEAST_WEIGHT) as f64
    }

    /// For the height field of a colour: the graph's `height` output, if it has one.
    fn heights(&self, view: &View, side: usize) -> Option<Vec<f32>> {
        let compile =
            || self.graph.sampler("height").ok().filter(|sampler| sampler.value_type() == Type::Float);
        let is_needed = view.mode == Mode::Height && self.sampler.value_type() != Type::Float;
        let sampler = is_needed.then(|| self.relief.get_or_init(compile))?.as_ref()?;
        let mut heights = vec![0.0; side * side];
        sampler.fill(&view.positions(&self.graph, side).slab(), &mut heights);
        Some(heights)
    }
}

/// Between the steps of a picture: gives up if that is no longer wanted.
pub async fn go_on(is_superseded: &AtomicBool) -> Result<(), Error> {
    platform::breathe().await;
    if is_superseded.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
}

impl Painter {
    pub fn new(may_use_gpu: bool, is_superseded: Arc<AtomicBool>) -> Self {
        Self {
            engine: Engine::new(may_use_gpu),
            compiled: None,
            seconds_per_weight: [2e-11; 2],
            is_superseded,
        }
    }

    fn affordable_samples(&self, weight: f64, is_draft: bool, is_on_gpu: bool) -> f64 {
        BUDGETS[usize::from(!is_draft)] / (weight * self.seconds_per_weight[usize::from(is_on_gpu)])
    }

    fn affordable_side(&self, weight: f64, is_draft: bool, is_on_gpu: bool) -> usize {
        (self.affordable_samples(weight, is_draft, is_on_gpu).sqrt() as usize).next_multiple_of(32).max(32)
    }

    /// One picture counts for a third, so that a hiccup does not halve the next.
    fn note_speed(&mut self, start: Instant, work: f64, is_on_gpu: bool) {
        let speed = &mut self.seconds_per_weight[usize::from(is_on_gpu)];
        *speed = (*speed * *speed * start.elapsed().as_secs_f64() / work).cbrt();
    }

    async fn lit(
        &mut self,
        compiled: &mut Compiled,
        view: &View,
        is_draft: bool,
    ) -> Result<ColorImage, Error> {
        let material = match &mut compiled.material {
            Some(material) => material,
            none => none.insert(Material::new(&compiled.graph, &view.subject)?),
        };
        let weight = (material.weight + 4 * LEAST_WEIGHT) as f64;
        let side = self.affordable_side(weight, is_draft, false).min(if is_draft {
            DRAFT_SIDE
        } else {
            (2 * view.side).min(1536)
        });
        let key = view.of_samples(material.is_animated);
        let maps = match &mut compiled.maps {
            Some((known, maps)) if *known == key && maps.side >= side * 3 / 4 => maps,
            other => {
                let start = Instant::now();
                let maps = material.sample(&compiled.graph, view, side, &self.is_superseded).await?;
                self.note_speed(start, weight * (side * side) as f64, false);
                &other.insert((key, maps)).1
            }
        };
        lit::draw(
            maps,
            view,
            if is_draft { view.side.min(DRAFT_SIDE) } else { view.side },
            !is_draft,
            &self.is_superseded,
        )
        .await
    }

    async fn volume(
        &mut self,
        compiled: &mut Compiled,
        view: &View,
        is_draft: bool,
    ) -> Result<ColorImage, Error> {
        let (weight, key) = (compiled.weight(), view.of_samples(compiled.is_animated));
        let side = (self.affordable_samples(weight, is_draft, false).cbrt() as usize)
            .clamp(16, if is_draft { 48 } else { 160 });
        let density = match &mut compiled.density {
            Some((known, density)) if *known == key && density.side >= side * 3 / 4 => density,
            other => {
                &other
                    .insert((key, Density::sample(&compiled.sampler, view, side, &self.is_superseded).await?))
                    .1
            }
        };
        volume::draw(
            density,
            view,
            view.side.min(if is_draft { DRAFT_SIDE / 2 } else { 800 }),
            &self.is_superseded,
        )
        .await
    }

    pub async fn paint(&mut self, request: Request) -> Result<Picture, Error> {
        #[cfg(test)]
        if request.loses_device {
            self.engine.lose_device();
        }
        let Request { graph, view, is_draft, built, .. } = request;
        let is_rebuilt = built.map(|built| self.engine.adopt(built)).is_some();
        let known = self
            .compiled
            .take()
            .filter(|known| Arc::ptr_eq(&known.graph, &graph) && known.subject == view.subject);
        let needs_preparing = is_rebuilt || known.is_none();
        let mut compiled = known.map_or_else(|| Compiled::new(&graph, &view.subject), Ok)?;
        if needs_preparing {
            self.engine.prepare(&graph, &view.subject, compiled.cost.weight());
        }
        let picture = self.draw(&mut compiled, view, is_draft).await;
        self.compiled = Some(compiled);
        picture
    }

    async fn draw(&mut self, compiled: &mut Compiled, view: View, is_draft: bool) -> Result<Picture, Error> {
        let scene = match view.mode {
            Mode::Lit => Some(self.lit(compiled, &view, is_draft).await?),
            Mode::Volume => Some(self.volume(compiled, &view, is_draft).await?),
            _ => None,
        };
        let Compiled { graph, sampler, .. } = &*compiled;
        let takes_shader = scene.is_none() && view.mode != Mode::Sphere;
        let is_on_gpu = takes_shader && self.engine.device().is_some();
        let wanted = if scene.is_some() { COUNTED_SIDE } else { view.side };
        let (side, carries) =
            (wanted.min(self.affordable_side(compiled.weight(), is_draft, is_on_gpu)), sampler.value_type());
        let (mut samples, mut lighting, start) =
            (vec![0.0; side * side * carries.channels()], Vec::new(), Instant::now());
        if view.mode == Mode::Sphere {
            lighting = sphere::sample(sampler, compiled.varies_in_depth, &view, side, &mut samples)?;
        } else {
            for (slab, band) in view.positions(graph, side).bands(&mut samples) {
                go_on(&self.is_superseded).await?;
                if is_on_gpu {
                    self.engine.fill(sampler, &slab, band).await
                } else {
                    sampler.fill(&slab, band)
                }
            }
        }
        if scene.is_none() {
            self.note_speed(start, compiled.weight() * (side * side) as f64, is_on_gpu);
        }
        let (image, histogram, range) = show(carries, &samples, view.channel, side, &lighting);
        let material = compiled.material.as_ref().filter(|_| view.mode == Mode::Lit);
        Ok(Picture {
            graph: graph.clone(),
            is_coarse: side < wanted || scene.is_some(),
            image: scene.unwrap_or(image),
            side,
            samples,
            heights: compiled.heights(&view, side),
            carries,
            cost: compiled.cost,
            is_animated: material.map_or(compiled.is_animated, |material| material.is_animated),
            histogram,
            range,
            engine: self.engine.device().filter(|_| takes_shader).unwrap_or("CPU").to_owned(),
            pipelines_built: self.engine.pipelines_built,
            gpu_fault: self.engine.fault.take(),
            order: self.engine.order(graph, &view.subject).filter(|_| takes_shader),
            view,
        })
    }
}
