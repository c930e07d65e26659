//! Computes the range of the output port under the pointer, on a worker.

use std::sync::Arc;

use eframe::egui;
use noiseloom_cpu::{Bindings, Level, RangeQuery};

use crate::compile::NumberMode;
use crate::editor::platform::Worker;
use crate::editor::preview::{Subject, drafted};
use crate::value::describe_range;
use crate::{Error, Graph};

type RangeRequest = (Arc<Graph>, Subject);

pub struct Ranges {
    worker: Worker<RangeRequest, String>,
    asked: Option<RangeRequest>,
    answer: Option<String>,
}

fn range((graph, subject): &RangeRequest) -> Result<String, Error> {
    let flat = drafted(graph, None)?;
    let program = flat.compile(&[subject.resolve(&flat)?], NumberMode::Folded)?;
    let instance = program.for_cpu(0)?.instantiate(Bindings::NONE, None);
    Ok(describe_range(&instance.range(RangeQuery::default(), Level::new())))
}

impl Ranges {
    pub fn new(context: &egui::Context) -> Self {
        let worker =
            Worker::new(context, async |request| range(&request).unwrap_or_else(|_| "not known".to_owned()));
        Self { worker, asked: None, answer: None }
    }

    /// Returns the range of `subject` as text. Until that is ready, this requests it and returns `None`.
    pub fn of(&mut self, graph: &Arc<Graph>, subject: Subject) -> Option<&str> {
        self.answer = self.worker.take().or(self.answer.take());
        if self.asked.as_ref().is_some_and(|asked| Arc::ptr_eq(&asked.0, graph) && asked.1 == subject) {
            return self.answer.as_deref();
        }
        if self.worker.is_idle() {
            self.answer = None;
            self.worker.start(self.asked.insert((graph.clone(), subject)).clone());
        }
        None
    }
}
