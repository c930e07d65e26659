//! Panning and zooming, alike for the canvas and the preview, with a mouse or a trackpad.

use eframe::egui::os::OperatingSystem;
use eframe::egui::{Context, Event, Id, MouseWheelUnit, TouchPhase, Ui, Vec2};

/// Whether fingers were on a trackpad, or their scroll was still gliding, at some time in this frame.
fn is_swiping(context: &Context) -> bool {
    context.data(|data| data.get_temp::<[bool; 2]>(Id::new("swipe"))).is_some_and(|[_, in_frame]| in_frame)
}

/// Follows the trackpad once a frame, wherever the pointer is.
pub fn follow(context: &Context) {
    let events = context.input(|input| input.events.clone());
    context.data_mut(|data| {
        let [now, in_frame] = data.get_temp_mut_or_default::<[bool; 2]>(Id::new("swipe"));
        *in_frame = *now;
        for event in events {
            if let Event::MouseWheel {
                phase: phase @ (TouchPhase::Start | TouchPhase::End | TouchPhase::Cancel),
                ..
            } = event
            {
                (*now, *in_frame) = (phase == TouchPhase::Start, true);
            }
        }
    });
}

/// This frame's pan in points and zoom factor. A wheel and a pinch zoom; two fingers pan.
pub fn scroll(ui: &Ui) -> (Vec2, f32) {
    let (mut pan, mut zoom) = (Vec2::ZERO, 1.0);
    for event in ui.input(|input| input.events.clone()) {
        match event {
            Event::Zoom(factor) => zoom *= factor,
            Event::MouseWheel { unit, delta, modifiers, .. } => {
                let is_wheel = delta.x == 0.0
                    && match unit {
                        // macOS reports a wheel in points too, but never as part of a swipe.
                        MouseWheelUnit::Point => {
                            ui.ctx().os() == OperatingSystem::Mac && !is_swiping(ui.ctx())
                        }
                        // Some systems report a trackpad in lines, but never in whole ones.
                        _ => delta.y.fract() == 0.0 || ui.ctx().os() == OperatingSystem::Mac,
                    };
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
