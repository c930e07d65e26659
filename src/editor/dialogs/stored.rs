//! A recovery copy or a recent graph from the editor's own storage, as the dialogs show it.

use std::sync::Arc;

use eframe::egui::{self, Ui};
use web_time::SystemTime;

use super::graph_picture::show_picture;
use crate::Graph;
use crate::editor::files::leave::Leave;
use crate::editor::jobs::thumbnails::Thumbnails;
use crate::editor::platform::Stored;
use crate::editor::widgets::modal::buttons;

/// A stored graph, parsed once so that its thumbnail can be drawn.
pub struct StoredGraph {
    pub stored: Stored,
    pub graph: Option<Arc<Graph>>,
}

/// Formats a time as, for example, "5 minutes ago". A relative time needs no time zone.
fn age(time: Option<SystemTime>) -> String {
    let Some(seconds) = time.map(|time| time.elapsed().unwrap_or_default().as_secs()) else {
        return "some time ago".to_owned();
    };
    let units = [(86_400, "day"), (3600, "hour"), (60, "minute")];
    match units
        .into_iter()
        .find(|(length, _)| seconds >= *length)
        .map(|(length, unit)| (seconds / length, unit))
    {
        Some((1, unit)) => format!("1 {unit} ago"),
        Some((count, unit)) => format!("{count} {unit}s ago"),
        None => "less than a minute ago".to_owned(),
    }
}

impl StoredGraph {
    /// Parses the stored graphs, and returns them newest first.
    pub fn all(stored: Vec<Stored>) -> Vec<Self> {
        let parse = |stored: Stored| Self { graph: stored.read().ok().map(Arc::new), stored };
        let mut graphs: Vec<Self> = stored.into_iter().map(parse).collect();
        graphs.sort_by_key(|graph| std::cmp::Reverse(graph.stored.time));
        graphs
    }

    pub fn name(&self) -> String {
        self.stored.origin.as_deref().map_or("An unsaved graph".to_owned(), |path| path.display().to_string())
    }

    /// Returns the action that opens this as a recent graph, or `None` if it could not be parsed.
    pub fn opening(&self) -> Option<Leave> {
        Some(Leave::Given(Box::new(Graph::clone(self.graph.as_ref()?)), self.name()))
    }

    pub fn age(&self) -> String {
        age(self.stored.time)
    }

    /// Draws one row of the recovery dialog. Returns 0 if Recover was clicked, and 1 for Discard.
    pub fn show(&self, ui: &mut Ui, thumbnails: &mut Thumbnails) -> Option<usize> {
        let row = ui.horizontal(|ui| {
            show_picture(ui, &self.stored.id().to_string_lossy(), self.graph.as_ref(), thumbnails);
            let column = ui.vertical(|ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                ui.add(egui::Label::new(egui::RichText::new(self.name()).strong()).truncate());
                let count = self.graph.as_ref().map(|graph| graph.root.nodes().len());
                let nodes = count.map(|count| format!(", {count} node{}", if count == 1 { "" } else { "s" }));
                ui.weak(format!("Edited {}{}", self.age(), nodes.unwrap_or_default()));
                buttons(ui, &["Recover", "Discard it"])
            });
            column.inner
        });
        row.inner
    }
}
