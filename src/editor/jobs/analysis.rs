//! Compiles the graph on a worker to get its errors, warnings, adjusted values and WGSL code.

use std::sync::Arc;

use eframe::egui;
use rustc_hash::FxHashMap;

use crate::compile::{FlatGraph, NumberMode, RasterMode};
use crate::editor::platform::Worker;
use crate::editor::preview::{Subject, drafted};
use crate::{Diagnostic, Error, ExportSettings, Graph, Severity, Target, Value};

/// The result of analysing one version of the graph.
#[derive(Default)]
pub struct Feedback {
    pub diagnostics: Vec<Diagnostic>,
    /// The worst severity for each node path. A `Group` node includes the nodes inside it.
    worst: FxHashMap<String, Severity>,
    /// The values that tiling or looping use in place of the typed ones, by node path and field, one for each channel.
    adjusted: FxHashMap<(String, &'static str), Vec<f64>>,
    pub wgsl: String,
    /// Whether these results are for an earlier version of the graph.
    pub is_stale: bool,
}

/// The graph, what the preview shows, and whether to generate WGSL.
type AnalysisRequest = (Arc<Graph>, Subject, bool);

pub struct Analysis {
    worker: Worker<AnalysisRequest, Feedback>,
    asked: Option<AnalysisRequest>,
    pub feedback: Feedback,
}

impl Feedback {
    fn gather(&mut self, graph: &Graph, subject: &Subject) -> Result<(), Error> {
        let flat = FlatGraph::new(graph)?;
        flat.raster_mode.set(RasterMode::StandIns);
        let outputs: Vec<_> = flat.outputs.iter().cloned().chain(subject.resolve(&flat).ok()).collect();
        let (program, fits) = (flat.compile(&outputs, NumberMode::Folded)?, flat.fits(&outputs)?);
        self.diagnostics = flat.review_with(&outputs, &program, fits.warnings(&flat));
        for (node, field, used) in fits.moved() {
            self.adjusted.insert(
                (flat.nodes[node].path.clone(), field),
                used.iter().map(|part| f64::from(*part)).collect(),
            );
        }
        Ok(())
    }

    /// Returns the value that a field really uses, as text, if tiling or looping changed it from `typed`.
    pub fn adjusted(&self, path: &str, field: &'static str, typed: &Value) -> Option<String> {
        let channels = self.adjusted.get(&(path.to_owned(), field))?;
        let differs = channels
            .iter()
            .zip(typed.channels().1)
            .any(|(used, typed)| (used - typed).abs() > 1e-3 * typed.abs().max(1e-3));
        let mut parts: Vec<String> =
            channels.iter().map(|part| ((part * 1000.0).round() / 1000.0 + 0.0).to_string()).collect();
        if parts.iter().all(|part| *part == parts[0]) {
            parts.truncate(1);
        }
        differs.then(|| parts.join(", "))
    }

    /// Returns the diagnostics of a node, including those of the nodes inside it if it is a group.
    pub fn about<'a>(&'a self, path: &'a str) -> impl Iterator<Item = &'a Diagnostic> {
        let concerns = move |node: &str| {
            node.strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        self.diagnostics.iter().filter(move |diagnostic| diagnostic.node().is_some_and(concerns))
    }

    pub fn worst(&self, path: &str) -> Option<Severity> {
        self.worst.get(path).copied()
    }

    fn note_worst(&mut self) {
        for (node, severity) in self.diagnostics.iter().filter_map(|it| Some((it.node()?, it.severity()))) {
            for path in node.match_indices('.').map(|(dot, _)| &node[..dot]).chain([node]) {
                let worst = self.worst.entry(path.to_owned()).or_insert(severity);
                if severity == Severity::Error {
                    *worst = severity;
                }
            }
        }
    }
}

impl Analysis {
    pub fn new(context: &egui::Context) -> Self {
        let worker = Worker::new(context, async |(graph, subject, wants_wgsl): AnalysisRequest| {
            let mut feedback = Feedback::default();
            if let Err(error) = feedback.gather(&graph, &subject) {
                feedback.diagnostics = error.into_diagnostics();
            }
            feedback.note_worst();
            if wants_wgsl {
                let export =
                    || drafted(&graph, None)?.export(&ExportSettings::new(Target::Wgsl, "graph"), None);
                feedback.wgsl = export()
                    .map(|exported| exported.code)
                    .unwrap_or_else(|error| format!("// {}", crate::editor::widgets::status::summary(error)));
            }
            feedback
        });
        Self { worker, asked: None, feedback: Feedback::default() }
    }

    /// Collects a finished analysis, and starts another if the inputs have changed and `may_start` is true.
    pub fn update(&mut self, graph: &Arc<Graph>, subject: Subject, wants_wgsl: bool, may_start: bool) {
        if let Some(feedback) = self.worker.take() {
            self.feedback = feedback;
        }
        let is_known = self
            .asked
            .as_ref()
            .is_some_and(|asked| Arc::ptr_eq(&asked.0, graph) && asked.1 == subject && asked.2 >= wants_wgsl);
        if !is_known && may_start && self.worker.is_idle() {
            self.worker.start(self.asked.insert((graph.clone(), subject, wants_wgsl)).clone());
            self.feedback.is_stale = true;
        }
        self.feedback.is_stale |= !is_known;
    }

    pub fn is_idle(&self) -> bool {
        self.worker.is_idle()
    }
}
