//! Text that is painted, where a widget for it would cost too much.

use eframe::egui::{Align2, Color32, FontId, Rect, Ui};

/// Paints one line at a side of `room`, and gives the place that it took.
///
/// Only a line that is too long is clipped, because each change of clip starts another mesh and another draw call.
pub fn paint(ui: &Ui, room: Rect, side: Align2, text: String, font: FontId, color: Color32) -> Rect {
    let line = ui.painter().layout_no_wrap(text, font, color);
    let place = side.anchor_size(side.pos_in_rect(&room), line.size());
    match place.width() <= room.width() {
        true => ui.painter().galley(place.min, line, color),
        false => ui.painter_at(room).galley(place.min, line, color),
    }
    place
}

/// How much text grows at a zoom. It goes in steps, because the letters of each new size are drawn afresh.
pub fn scale_at(zoom: f32) -> f32 {
    const STEPS_PER_DOUBLING: f32 = 8.0;
    ((zoom.log2() * STEPS_PER_DOUBLING).floor() / STEPS_PER_DOUBLING).exp2()
}
