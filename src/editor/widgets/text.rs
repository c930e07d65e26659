//! Paints text directly, for places where a label widget would be too slow.

use eframe::egui::{Align2, Color32, FontId, Rect, Ui};

/// Paints one line of text, aligned to `side` of `room`, and returns its rectangle.
///
/// The line is clipped only if it is too long, because each change of clip rectangle costs another mesh and draw call.
pub fn paint(ui: &Ui, room: Rect, side: Align2, text: String, font: FontId, color: Color32) -> Rect {
    let line = ui.painter().layout_no_wrap(text, font, color);
    let place = side.anchor_size(side.pos_in_rect(&room), line.size());
    match place.width() <= room.width() {
        true => ui.painter().galley(place.min, line, color),
        false => ui.painter_at(room).galley(place.min, line, color),
    }
    place
}

/// Returns the scale of text at a zoom. It is rounded down to steps, because each new font size rasterises its glyphs
/// again.
pub fn scale_at(zoom: f32) -> f32 {
    const STEPS_PER_DOUBLING: f32 = 8.0;
    ((zoom.log2() * STEPS_PER_DOUBLING).floor() / STEPS_PER_DOUBLING).exp2()
}
