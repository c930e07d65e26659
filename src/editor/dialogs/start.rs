//! The start screen: the examples as pictures, and the recent files.

use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{self, Align2, FontId, Sense, Ui, vec2};

use super::graph_picture::show_picture;
use super::stored::StoredGraph;
use crate::Graph;
use crate::editor::files::leave::Leave;
use crate::editor::jobs::thumbnails::Thumbnails;
use crate::editor::preview::Subject;
use crate::editor::widgets::theme;

const CARD: egui::Vec2 = vec2(140.0, 92.0);

pub struct StartScreen {
    examples: Vec<(&'static str, Arc<Graph>)>,
    /// The recent graphs in the browser's storage. This is empty on the desktop.
    kept: Vec<StoredGraph>,
}

impl StartScreen {
    pub fn new(kept: Vec<StoredGraph>) -> Self {
        Self {
            kept,
            examples: Graph::examples()
                .filter_map(|(name, _)| Some((name, Arc::new(Graph::example(name).ok()?))))
                .collect(),
        }
    }

    pub fn show(&self, ui: &mut Ui, recent: &[PathBuf], thumbnails: &mut Thumbnails) -> Option<Leave> {
        let room = ui.ctx().content_rect().size() - vec2(120.0, 190.0);
        let columns = ((room.x / (CARD.x + 6.0)) as usize).clamp(2, 7);
        ui.set_width(columns as f32 * (CARD.x + 6.0) + 10.0);
        let mut choice = None;
        ui.horizontal(|ui| {
            ui.heading("Noiseloom");
            ui.add_space(12.0);
            choice = [("New graph", Leave::New), ("Open a file…", Leave::Browse)]
                .into_iter()
                .filter(|(label, _)| ui.button(*label).clicked())
                .last()
                .map(|pair| pair.1);
            ui.weak("or pick an example. Esc closes this.");
        });
        ui.horizontal_wrapped(|ui| {
            (recent.len() + self.kept.len() > 0).then(|| ui.label("Recent:"));
            for kept in &self.kept {
                let link = ui.link(crate::spelling::shorten(&kept.name())).on_hover_ui(|ui| {
                    show_picture(ui, &kept.stored.id().to_string_lossy(), kept.graph.as_ref(), thumbnails);
                    ui.label(format!("Kept in this browser {}", kept.age()));
                });
                if link.clicked() {
                    choice = kept.opening();
                }
            }
            for path in recent {
                if ui
                    .link(path.file_name().unwrap_or_default().to_string_lossy())
                    .on_hover_text(path.display().to_string())
                    .clicked()
                {
                    choice = Some(Leave::Open(path.clone()));
                }
            }
        });
        let height = room.y.min(self.examples.len().div_ceil(columns) as f32 * (CARD.y + 5.0));
        egui::ScrollArea::vertical().min_scrolled_height(height).max_height(height).show(ui, |ui| {
            for row in self.examples.chunks(columns) {
                ui.horizontal(|ui| {
                    for (name, graph) in row {
                        if card(ui, name, graph, thumbnails).on_hover_text(graph.description()).clicked() {
                            choice = Some(Leave::Example(name));
                        }
                    }
                });
            }
        });
        choice
    }
}

fn card(ui: &mut Ui, name: &str, graph: &Arc<Graph>, thumbnails: &mut Thumbnails) -> egui::Response {
    let ((rect, response), title) = (ui.allocate_exact_size(CARD, Sense::click()), name.replace('_', " "));
    response.widget_info(|| {
        egui::WidgetInfo::labeled(egui::WidgetType::Button, true, format!("Example {title}"))
    });
    let picture = rect.with_max_y(rect.top() + CARD.x / 2.0);
    ui.painter().rect_filled(rect, 3.0, ui.visuals().extreme_bg_color);
    // The `#` keeps this key distinct from the thumbnails of nodes, since no node's path starts with it.
    if let Some(shown) = thumbnails.get(&format!("#{name}"), graph, || Subject::Output(None), 0.0) {
        shown.paint(ui.painter(), picture);
    }
    ui.painter().text(
        rect.center_bottom() - vec2(0.0, 11.0),
        Align2::CENTER_CENTER,
        title,
        FontId::proportional(13.0),
        ui.visuals().text_color(),
    );
    if response.hovered() || response.has_focus() {
        ui.painter().rect_stroke(rect, 3.0, (2.0, theme::ACCENT), egui::StrokeKind::Inside);
    }
    response
}
