//! The preview's thread. It builds shaders and takes samples, so that the window never waits for either.
//!
//! It answers each request with one picture, in four steps: compile if the graph or the subject is new, choose
//! the largest size that the last pictures' speed allows, sample, and colour.

use std::cell::OnceCell;
use std::sync::Arc;
use std::time::Instant;

use super::engine::Engine;
use super::picture::{Picture, show};
use super::sphere;
use super::view::{Mode, Subject, View};
use crate::compile::{Flat, Numbers};
use crate::{Cost, Error, Graph, Sampler, Type};

/// The seconds that a picture may take while things move, and once they are still.
const BUDGETS: [f64; 2] = [0.03, 1.0];

pub struct Request {
    pub graph: Arc<Graph>,
    pub view: View,
    pub is_draft: bool,
    /// For tests of recovery: destroys the device first.
    #[cfg(test)]
    pub loses_device: bool,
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

pub struct Painter {
    engine: Engine,
    compiled: Option<Compiled>,
    /// Measured, per unit of a sample's weight.
    seconds_per_weight: Option<f64>,
}

impl Painter {
    pub fn new(may_use_gpu: bool) -> Self {
        Self { engine: Engine::new(may_use_gpu), compiled: None, seconds_per_weight: None }
    }

    fn compile(&mut self, graph: &Arc<Graph>, subject: &Subject) -> Result<Compiled, Error> {
        if let Some(known) =
            self.compiled.take().filter(|known| Arc::ptr_eq(&known.graph, graph) && known.subject == *subject)
        {
            return Ok(known);
        }
        let flat = Flat::new(graph)?;
        let output = [(String::new(), subject.resolve(&flat)?.1)];
        let folded = flat.compile(&output, Numbers::Folded)?;
        let (cost, is_animated) = (folded.entries[0].cost, folded.entries[0].timed);
        self.engine.prepare(&flat, &output, cost.weight())?;
        let (graph, subject, sampler) = (graph.clone(), subject.clone(), Sampler::new(&folded)?);
        Ok(Compiled { graph, subject, sampler, relief: OnceCell::new(), cost, is_animated })
    }

    fn affordable_side(&self, weight: f64, is_draft: bool) -> usize {
        let samples = BUDGETS[usize::from(!is_draft)] / (weight * self.seconds_per_weight.unwrap_or(2e-11));
        (samples.sqrt() as usize).next_multiple_of(32).max(32)
    }

    /// One picture counts for a third, so that a hiccup does not halve the next.
    fn note_speed(&mut self, measured: f64) {
        self.seconds_per_weight =
            Some(self.seconds_per_weight.map_or(measured, |before| (before * before * measured).cbrt()));
    }

    pub fn paint(&mut self, request: Request) -> Result<Picture, Error> {
        #[cfg(test)]
        if request.loses_device {
            self.engine.lose_device();
        }
        let Request { graph, view, is_draft, .. } = request;
        let compiled = self.compile(&graph, &view.subject)?;
        let Compiled { ref sampler, cost, is_animated, .. } = compiled;
        let (carries, weight) = (sampler.value_type(), (cost.weight() + 500) as f64);
        let side = view.side.min(self.affordable_side(weight, is_draft));
        let mut samples = vec![0.0; side * side * carries.channels()];
        let start = Instant::now();
        let (engine, lighting) = match view.mode {
            Mode::Sphere => ("CPU".to_owned(), sphere::sample(sampler, &view, side, &mut samples)?),
            _ => (
                view.with_slab(&graph, side, |slab| self.engine.fill(sampler, slab, &mut samples)),
                Vec::new(),
            ),
        };
        self.note_speed(start.elapsed().as_secs_f64() / (weight * (side * side) as f64));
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
        let (pipelines_built, gpu_fault) = (self.engine.pipelines_built, self.engine.fault.take());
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
}
