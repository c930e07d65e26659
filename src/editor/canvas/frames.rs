//! Draws the titled frames behind the nodes. Dragging a title moves the frame and its contents, and dragging the
//! bottom-right corner resizes the frame.

use eframe::egui::{
    self, Align2, CursorIcon, FontId, Rect, Sense, Stroke, StrokeKind, Ui, UiBuilder, Vec2, vec2,
};

use super::state::{Canvas, Drag, DraggedFrame, Menu};
use super::surroundings::Surroundings;
use crate::editor::model::{Document, Edit, frames};
use crate::editor::widgets::named::Named;
use crate::editor::widgets::{entry, text, theme};

/// The maximum width of the text field that renames a frame.
const TITLE_FIELD: f32 = 240.0;

impl Canvas {
    /// Pans just far enough to bring the selected frame's title into view, before the user renames it.
    pub(super) fn reveal_frame_title(&mut self, document: &Document) {
        let Some(area) = self.frame.as_ref().and_then(|title| document.network().frames.get(title)) else {
            return self.wants_frame_renamed = false;
        };
        let corner = self.on_screen(frames::rect_of(area).min);
        let last = (self.rect.max - vec2(TITLE_FIELD, 80.0)).max(self.rect.min);
        self.pan += corner.clamp(self.rect.min, last) - corner;
    }

    pub(super) fn show_frames(&mut self, ui: &mut Ui, around: &mut Surroundings) {
        let mut all: Vec<(String, Rect)> = around
            .document
            .network()
            .frames
            .iter()
            .map(|(title, area)| (title.clone(), frames::rect_of(area)))
            .collect();
        self.frame.take_if(|title| {
            !around.document.selection.is_empty() || all.iter().all(|frame| frame.0 != *title)
        });
        // Larger frames are drawn first, behind the smaller ones.
        all.sort_by(|a, b| b.1.area().total_cmp(&a.1.area()));
        for (title, area) in &all {
            let rect = self.rect_on_screen(*area);
            if rect.intersects(self.rect) {
                self.show_frame(ui, title, rect, &all, around);
            }
        }
    }

    fn show_frame(
        &mut self,
        ui: &mut Ui,
        title: &String,
        rect: Rect,
        all: &[(String, Rect)],
        around: &mut Surroundings,
    ) {
        let (id, is_selected) = (ui.id().with(("frame", title)), self.frame.as_ref() == Some(title));
        let (tint, bar) =
            (ui.visuals().text_color(), rect.with_max_y(rect.top() + (frames::TITLE * self.zoom).max(16.0)));
        let outline = if is_selected {
            Stroke::new(1.5, theme::ACCENT)
        } else {
            Stroke::new(1.0, tint.gamma_multiply(0.25))
        };
        ui.painter().rect(rect, 6.0 * self.zoom, tint.gamma_multiply(0.06), outline, StrokeKind::Inside);
        ui.painter().rect_filled(bar, 6.0 * self.zoom, tint.gamma_multiply(0.1));
        let handle = ui.interact(bar, id, Sense::CLICK | Sense::DRAG).named(&format!("Frame {title}"));
        let grip = Rect::from_min_max(rect.max - Vec2::splat(14.0), rect.max);
        ui.painter().line_segment([grip.left_bottom(), grip.right_top()], (1.5, tint.gamma_multiply(0.5)));
        let grip = ui.interact(grip, id.with("grip"), Sense::DRAG).named(&format!("Corner of {title}"));
        let grip = grip.on_hover_cursor(CursorIcon::ResizeNwSe);

        let area_of =
            |title: &String| all.iter().find(|frame| frame.0 == *title).map_or(Rect::ZERO, |frame| frame.1);
        let area = area_of(title);
        if handle.clicked()
            || handle.secondary_clicked()
            || handle.drag_started_by(egui::PointerButton::Primary)
        {
            around.document.selection.clear();
            self.frame = Some(title.clone());
        }
        if let Some(pointer) = handle.interact_pointer_pos().filter(|_| handle.secondary_clicked()) {
            self.menu = Some((pointer, Menu::Frame));
        }
        if handle.drag_started_by(egui::PointerButton::Primary) {
            let nodes = frames::members(around.document.network(), &around.document.graph().groups, area);
            let frames =
                all.iter().filter(|frame| area.contains_rect(frame.1)).map(|frame| frame.0.clone()).collect();
            self.drag = Drag::Frame(DraggedFrame { frames, nodes, rest: Vec2::ZERO });
        }
        if let (Drag::Frame(carried), true) = (&mut self.drag, handle.dragged()) {
            let movement = handle.drag_delta() / self.zoom + carried.rest;
            carried.rest = movement - movement.round();
            let moved = |title: &String| {
                Edit::Frame(title.clone(), Some(frames::area_of(area_of(title).translate(movement.round()))))
            };
            let edits = carried
                .frames
                .iter()
                .map(moved)
                .chain([Edit::Move(carried.nodes.clone(), movement.round().into())]);
            around.edits.extend((movement.round() != Vec2::ZERO).then(|| Edit::All(edits.collect())));
        }
        if let Some(pointer) = grip.interact_pointer_pos().filter(|_| grip.drag_delta() != Vec2::ZERO) {
            let resized = Rect::from_min_max(area.min, self.in_graph(pointer + Vec2::splat(7.0)));
            around.edits.push(Edit::Frame(title.clone(), Some(frames::area_of(resized))));
        }

        let begins =
            is_selected && (handle.double_clicked() || std::mem::take(&mut self.wants_frame_renamed));
        if begins || (is_selected && self.is_typing_title) {
            let ui = &mut ui.new_child(
                UiBuilder::new()
                    .id(id.with("title"))
                    .max_rect(bar.shrink2(vec2(6.0, 0.0)))
                    .layout(egui::Layout::left_to_right(egui::Align::Center)),
            );
            let typed = entry::word(ui, "Frame title", title, bar.width().min(TITLE_FIELD), begins);
            around.edits.extend(typed.map(|new| Edit::RenameFrame { old: title.clone(), new }));
            self.is_typing_title = begins || ui.ctx().text_edit_focused();
        } else {
            let font = FontId::proportional((17.0 * text::scale_at(self.zoom)).max(11.0));
            text::paint(
                ui,
                bar.with_min_x(bar.left() + 8.0),
                Align2::LEFT_CENTER,
                title.clone(),
                font,
                ui.visuals().strong_text_color(),
            );
        }
    }
}
