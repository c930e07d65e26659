//! Panning and zooming, alike for the canvas and the preview, with a mouse or a trackpad.

use eframe::egui::{Event, MouseWheelUnit, Ui, Vec2};

/// This frame's pan in points and zoom factor. A wheel and a pinch zoom; two fingers pan.
pub fn scroll(ui: &Ui) -> (Vec2, f32) {
    let (mut pan, mut zoom) = (Vec2::ZERO, 1.0);
    for event in ui.input(|input| input.events.clone()) {
        match event {
            Event::Zoom(factor) => zoom *= factor,
            Event::MouseWheel { unit, delta, modifiers, .. } => {
                // Some systems report a trackpad in lines too, but never in whole ones.
                let is_wheel = unit != MouseWheelUnit::Point && delta.x == 0.0 && delta.y.fract() == 0.0;
                let points = if unit == MouseWheelUnit::Point { delta } else { delta * 40.0 };
                if modifiers.command || (is_wheel && !modifiers.shift) {
                    zoom *= (points.y * 0.003).exp();
                } else {
                    pan += if is_wheel { points.yx() } else { points };
                }
            }
            _ => {}
        }
    }
    (pan, zoom)
}
