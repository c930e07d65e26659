//! Offers the unsaved work that other windows left behind.

use std::sync::Arc;

use eframe::egui::{self, Sense, Ui, vec2};
use web_time::SystemTime;

use super::Leave;
use super::dialogs::{buttons, modal};
use crate::Graph;
use crate::editor::Editor;
use crate::editor::named::Named;
use crate::editor::platform::Stored;
use crate::editor::preview::Subject;
use crate::editor::thumbnails::Thumbnails;

/// A stored graph, read once for its picture.
pub struct Offer {
    pub stored: Stored,
    pub graph: Option<Arc<Graph>>,
}

/// Such as "5 minutes ago". It needs no time zone.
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

/// A graph's picture, as a part of a row. `key` tells it from all others.
pub fn show_picture(ui: &mut Ui, key: &str, graph: Option<&Arc<Graph>>, thumbnails: &mut Thumbnails) {
    let (rect, response) = ui.allocate_exact_size(vec2(112.0, 56.0), Sense::hover());
    ui.painter().rect_filled(rect, 3.0, ui.visuals().extreme_bg_color);
    // Work that has just begun has no output yet.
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

impl Offer {
    /// The latest comes first.
    pub fn all(stored: Vec<Stored>) -> Vec<Self> {
        let offer = |stored: Stored| Self { graph: stored.read().ok().map(Arc::new), stored };
        let mut offers: Vec<Self> = stored.into_iter().map(offer).collect();
        offers.sort_by_key(|offer| std::cmp::Reverse(offer.stored.time));
        offers
    }

    pub fn name(&self) -> String {
        self.stored.origin.as_deref().map_or("An unsaved graph".to_owned(), |path| path.display().to_string())
    }

    /// The way to open it as a recent graph.
    pub fn opening(&self) -> Option<Leave> {
        Some(Leave::Given(Box::new(Graph::clone(self.graph.as_ref()?)), self.name()))
    }

    pub fn age(&self) -> String {
        age(self.stored.time)
    }

    /// Gives the index of the button that was clicked.
    fn show(&self, ui: &mut Ui, thumbnails: &mut Thumbnails) -> Option<usize> {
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

impl Editor {
    pub(super) fn offer_recovery(&mut self, context: &egui::Context) {
        let (mut answer, offers) = (None, &self.files.orphans);
        let (later, is_dismissed) = modal(context, "Recover unsaved work?", |ui| {
            ui.label(
                "Noiseloom stopped while these had unsaved edits. What you leave is offered again next time.",
            );
            egui::ScrollArea::vertical().max_height(context.content_rect().height() - 220.0).show(ui, |ui| {
                for (index, offer) in offers.iter().enumerate() {
                    ui.separator();
                    answer = offer.show(ui, &mut self.thumbnails).map(|button| (index, button)).or(answer);
                }
            });
            buttons(ui, &["Not now"])
        });
        match answer.map(|(index, button)| (self.files.orphans.remove(index).stored, button)) {
            Some((orphan, 0)) => self.recover(context, orphan),
            Some((orphan, _)) => orphan.discard(),
            None if later.is_some() || is_dismissed => self.files.orphans.clear(),
            None => {}
        }
    }
}
