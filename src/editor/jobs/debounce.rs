//! While a large graph keeps changing, thumbnails and messages wait, and leave the processor to the window and the preview.

use std::sync::Arc;

use eframe::egui;

use crate::Graph;

/// Up to this many, everything can follow a drag.
const FEW_NODES: usize = 100;
const SECONDS: f64 = 0.15;

#[derive(Default)]
pub struct Debounce {
    graph: Arc<Graph>,
    /// When it begins, if it has not yet.
    due: Option<f64>,
}

impl Debounce {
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

    pub fn has_settled(&self) -> bool {
        self.due.is_none()
    }
}
