//! Delays thumbnails and diagnostics while a large graph keeps changing, to leave the CPU to the UI and the preview.

use std::sync::Arc;

use eframe::egui;

use crate::Graph;

/// A graph with up to this many nodes is cheap enough to update during a drag, so it gets no delay.
const FEW_NODES: usize = 100;
/// How long a larger graph must stay unchanged before the delayed work starts.
const SECONDS: f64 = 0.15;

#[derive(Default)]
pub struct Debounce {
    graph: Arc<Graph>,
    /// When the delay ends, in egui's time. It is `None` if no delay is running.
    due: Option<f64>,
}

impl Debounce {
    /// Restarts the delay if the graph has changed. Call this once a frame.
    pub fn follow(&mut self, context: &egui::Context, graph: &Arc<Graph>) {
        let now = context.input(|input| input.time);
        if !Arc::ptr_eq(&self.graph, graph) {
            let nodes = graph.groups.values().chain([&graph.root]).map(|network| network.nodes().len());
            (self.graph, self.due) =
                (graph.clone(), (nodes.sum::<usize>() > FEW_NODES).then_some(now + SECONDS));
        }
        self.due.take_if(|due| *due <= now);
        if let Some(due) = self.due {
            context.request_repaint_after_secs((due - now) as f32);
        }
    }

    pub fn has_elapsed(&self) -> bool {
        self.due.is_none()
    }
}
