//! A small picture of a stored graph, for the rows of a dialog.

use std::sync::Arc;

use eframe::egui::{Sense, Ui, vec2};

use crate::Graph;
use crate::editor::jobs::thumbnails::Thumbnails;
use crate::editor::preview::Subject;
use crate::editor::widgets::named::Named;

/// Draws the thumbnail of a graph within a row. `key` identifies it in the thumbnail cache, and must be unique.
pub fn show_picture(ui: &mut Ui, key: &str, graph: Option<&Arc<Graph>>, thumbnails: &mut Thumbnails) {
    let (rect, response) = ui.allocate_exact_size(vec2(112.0, 56.0), Sense::hover());
    ui.painter().rect_filled(rect, 3.0, ui.visuals().extreme_bg_color);
    // An unfinished graph may have no output yet, so show its last node instead.
    let subject = |graph: &Graph| match graph.root.nodes().last().filter(|_| graph.outputs().next().is_none())
    {
        Some(newest) => Subject::Node(newest.name.clone(), 0),
        None => Subject::Output(None),
    };
    let graph = graph.filter(|_| ui.is_rect_visible(rect));
    if let Some(shown) =
        graph.and_then(|graph| thumbnails.get(&format!("#{key}"), graph, || subject(graph), 0.0))
    {
        shown.paint(ui.painter(), rect);
        response.named("Picture of the graph");
    }
}
