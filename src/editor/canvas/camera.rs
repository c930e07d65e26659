//! Pans and zooms the canvas, converts between screen and graph coordinates, and draws the background grid.

use eframe::egui::{self, Pos2, Rect, Stroke, Ui, Vec2};

use super::state::{Canvas, Framing};
use crate::editor::model::{Document, frames};
use crate::editor::widgets::{gesture, theme};

impl Canvas {
    pub(super) fn on_screen(&self, place: Pos2) -> Pos2 {
        self.rect.min + self.pan + place.to_vec2() * self.zoom
    }

    pub(super) fn rect_on_screen(&self, rect: Rect) -> Rect {
        Rect::from_min_size(self.on_screen(rect.min), rect.size() * self.zoom)
    }

    pub(super) fn in_graph(&self, point: Pos2) -> Pos2 {
        ((point - self.rect.min - self.pan) / self.zoom).to_pos2()
    }

    /// The visible rectangle, in graph coordinates.
    pub(super) fn view(&self) -> Rect {
        Rect::from_min_max(self.in_graph(self.rect.min), self.in_graph(self.rect.max))
    }

    pub(super) fn bounds(&self, document: &Document) -> Rect {
        let frames = document.network().frames.values().map(frames::rect_of);
        self.scene.items.iter().map(|item| item.rect).chain(frames).fold(Rect::NOTHING, Rect::union)
    }

    pub(super) fn look_at(&mut self, place: Pos2) {
        self.pan = self.rect.size() / 2.0 - place.to_vec2() * self.zoom;
    }

    pub(super) fn fit(&mut self, framing: Framing, document: &Document) {
        let frame =
            self.frame.as_ref().and_then(|title| document.network().frames.get(title)).map(frames::rect_of);
        let selected =
            self.scene.items.iter().filter(|item| item.is_selected).map(|item| item.rect).chain(frame);
        let bounds = selected
            .reduce(Rect::union)
            .filter(|_| framing == Framing::Selection)
            .unwrap_or(self.bounds(document));
        let bounds =
            if bounds.is_positive() { bounds } else { Rect::from_min_size(Pos2::ZERO, Vec2::splat(100.0)) };
        self.zoom = ((self.rect.size() - Vec2::splat(48.0)) / bounds.size()).min_elem().clamp(0.02, 1.0);
        self.look_at(bounds.center());
    }

    pub(super) fn paint_grid(&self, ui: &Ui) {
        let (painter, rect) = (ui.painter(), self.rect);
        painter.rect_filled(rect, 0.0, theme::canvas(ui.visuals()));
        let step = 100.0 * self.zoom * (0.5 / self.zoom).log2().ceil().max(0.0).exp2();
        let stroke = Stroke::new(1.0, ui.visuals().text_color().gamma_multiply(0.06));
        let lines = |axis: usize| {
            (0..=(rect.size()[axis] / step) as usize)
                .map(move |line| rect.min[axis] + self.pan[axis].rem_euclid(step) + step * line as f32)
        };
        lines(0).for_each(|x| _ = painter.vline(x, rect.y_range(), stroke));
        lines(1).for_each(|y| _ = painter.hline(rect.x_range(), y, stroke));
    }

    pub(super) fn navigate(&mut self, ui: &Ui, background: &egui::Response) {
        let Some(pointer) = ui.ctx().pointer_latest_pos() else { return };
        let (mut pan, zoom) =
            if ui.rect_contains_pointer(self.rect) { gesture::scroll(ui) } else { (Vec2::ZERO, 1.0) };
        let (is_panning, origin, delta) = ui.input(|input| {
            let buttons = &input.pointer;
            (
                buttons.middle_down() || (buttons.secondary_down() && buttons.is_decidedly_dragging()),
                buttons.press_origin(),
                buttons.delta(),
            )
        });
        if (is_panning && origin.is_some_and(|origin| self.rect.contains(origin)))
            || (background.dragged() && ui.input(|input| input.modifiers.alt))
        {
            pan += delta;
        }
        let anchor = self.in_graph(pointer);
        self.zoom = (self.zoom * zoom).clamp(0.02, 2.0);
        self.pan += pan + if zoom == 1.0 { Vec2::ZERO } else { pointer - self.on_screen(anchor) };
    }
}
