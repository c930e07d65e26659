//! A small map of the whole network, which appears while part of the network is out of view. Clicking or dragging on it
//! pans the canvas.

use eframe::egui::emath::RectTransform;
use eframe::egui::{Align2, Rect, Sense, Stroke, StrokeKind, Ui, Vec2, vec2};

use super::blocks::Blocks;
use super::state::Canvas;
use crate::editor::model::{Document, frames};
use crate::editor::widgets::named::Named;
use crate::editor::widgets::theme;

const LARGEST: Vec2 = vec2(190.0, 120.0);

impl Canvas {
    pub(super) fn show_minimap(&mut self, ui: &Ui, document: &Document) {
        let (all, view) = (self.bounds(document), self.view());
        // On a very small canvas the map would hide most of the nodes.
        let has_room = (self.rect.size() - LARGEST * 1.5).min_elem() > 0.0;
        if !self.has_minimap || !has_room || !all.is_positive() || view.contains_rect(all) {
            return;
        }
        let all = all.expand(all.size().max_elem() * 0.04);
        let size = all.size() * (LARGEST / all.size()).min_elem();
        let card =
            Align2::RIGHT_BOTTOM.align_size_within_rect(size.max(Vec2::splat(50.0)), self.rect.shrink(10.0));
        let (onto, painter) =
            (RectTransform::from_to(all, Rect::from_center_size(card.center(), size)), ui.painter_at(card));
        painter.rect(card, 4.0, ui.visuals().panel_fill, ui.visuals().window_stroke, StrokeKind::Inside);
        for area in document.network().frames.values() {
            painter.rect_filled(
                onto.transform_rect(frames::rect_of(area)),
                0.0,
                ui.visuals().text_color().gamma_multiply(0.15),
            );
        }
        let mut blocks = Blocks::new(ui, self.scene.items.len());
        for item in &self.scene.items {
            let color = if item.is_selected {
                ui.visuals().strong_text_color()
            } else {
                theme::family(item.kind.family)
            };
            blocks.add(onto.transform_rect(item.rect), color);
        }
        blocks.paint(ui);
        painter.rect_stroke(
            onto.transform_rect(view).intersect(card),
            1.0,
            Stroke::new(1.0, theme::ACCENT),
            StrokeKind::Inside,
        );
        let response =
            ui.interact(card, ui.id().with("minimap"), Sense::CLICK | Sense::DRAG).named("Minimap");
        if let Some(pointer) = response.interact_pointer_pos() {
            self.look_at(onto.inverse().transform_pos_clamped(pointer));
            ui.ctx().request_repaint();
        }
    }
}
