//! Draws nodes as plain rectangles in a single mesh, for the minimap and for a canvas that is zoomed far out.

use eframe::egui::emath::GuiRounding;
use eframe::egui::{Color32, Mesh, Rect, Ui};

use super::state::Canvas;
use super::surroundings::Surroundings;
use crate::editor::widgets::theme;
use crate::graph::Node;

pub struct Blocks {
    mesh: Mesh,
    pixels_per_point: f32,
}

impl Blocks {
    pub fn new(ui: &Ui, count: usize) -> Self {
        let mut mesh = Mesh::default();
        mesh.reserve_vertices(4 * count);
        mesh.reserve_triangles(2 * count);
        Self { mesh, pixels_per_point: ui.pixels_per_point() }
    }

    /// Adds a rectangle. It is snapped to whole pixels and is at least one pixel in size, so it needs no antialiasing.
    pub fn add(&mut self, rect: Rect, color: Color32) {
        let size =
            rect.size().round_to_pixels(self.pixels_per_point).max([1.0 / self.pixels_per_point; 2].into());
        self.mesh.add_colored_rect(
            Rect::from_min_size(rect.min.round_to_pixels(self.pixels_per_point), size),
            color,
        );
    }

    pub fn paint(self, ui: &Ui) {
        ui.painter().add(self.mesh);
    }
}

impl Canvas {
    pub(super) fn paint_blocks(&self, ui: &Ui, visible: &[(usize, &Node)], around: &Surroundings) {
        let (mut blocks, visuals) = (Blocks::new(ui, 3 * visible.len()), ui.visuals());
        for (index, node) in visible {
            let item = &self.scene.items[*index];
            let rect = self.rect_on_screen(item.rect);
            if let Some(color) = item.outline(around.feedback, visuals) {
                blocks.add(rect.expand(1.0), color);
            }
            blocks.add(rect, theme::node_body(visuals));
            if !item.shape.is_bend {
                blocks.add(self.small_title(rect), item.title_color(node));
            }
        }
        blocks.paint(ui);
    }
}
