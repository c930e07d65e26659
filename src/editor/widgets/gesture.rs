//! Turns mouse wheel and trackpad input into panning and zooming, for both the canvas and the preview.

use eframe::egui::os::OperatingSystem;
use eframe::egui::{Context, Event, Id, MouseWheelUnit, TouchPhase, Ui, Vec2};

use crate::editor::platform::IS_WEB;

/// In a browser, a scroll counts as a swipe for this many seconds after it last moved sideways.
const SWIPE_SECONDS: f64 = 0.3;
/// Scales zooming on the web. A browser reports a wheel notch as 100 pixels or more, and the desktop as 40.
const WEB_WHEEL_SCALE: f32 = 0.4;

/// Returns whether a trackpad scroll, or its momentum, was in progress at any time in this frame.
fn is_swiping(context: &Context) -> bool {
    context.data(|data| data.get_temp::<[bool; 2]>(Id::new("swipe"))).is_some_and(|[_, in_frame]| in_frame)
}

/// Tracks the start and end of trackpad scrolls. Call this once a frame, wherever the pointer is.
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

/// Guesses whether a scroll comes from a trackpad. A browser reports both a wheel and a trackpad in pixels, but only a
/// trackpad also moves sideways.
fn is_swiping_in_browser(ui: &Ui, delta: Vec2) -> bool {
    let now = ui.input(|input| input.time);
    ui.data_mut(|data| {
        let last = data.get_temp_mut_or(Id::new("last swipe"), f64::MIN);
        let is_swiping = delta.x != 0.0 || now < *last + SWIPE_SECONDS;
        *last = if is_swiping { now } else { *last };
        is_swiping
    })
}

/// Returns this frame's pan, in points, and its zoom factor. A wheel or a pinch zooms, and a two-finger swipe pans.
pub fn scroll(ui: &Ui) -> (Vec2, f32) {
    let (mut pan, mut zoom) = (Vec2::ZERO, 1.0);
    for event in ui.input(|input| input.events.clone()) {
        match event {
            Event::Zoom(factor) => zoom *= factor,
            Event::MouseWheel { unit, delta, modifiers, .. } => {
                let is_swipe = IS_WEB && !modifiers.shift && is_swiping_in_browser(ui, delta);
                let is_wheel = delta.x == 0.0
                    && match unit {
                        _ if IS_WEB => !is_swipe,
                        // macOS reports a wheel in points too, but never as part of a swipe.
                        MouseWheelUnit::Point => {
                            ui.ctx().os() == OperatingSystem::Mac && !is_swiping(ui.ctx())
                        }
                        // Some systems report a trackpad in lines, but then the amounts are fractional.
                        _ => delta.y.fract() == 0.0 || ui.ctx().os() == OperatingSystem::Mac,
                    };
                let points = if unit == MouseWheelUnit::Point { delta } else { delta * 40.0 };
                if modifiers.command || (is_wheel && !modifiers.shift) {
                    zoom *= (points.y * 0.003 * if IS_WEB { WEB_WHEEL_SCALE } else { 1.0 }).exp();
                } else {
                    pan += if is_wheel { points.yx() } else { points };
                }
            }
            _ => {}
        }
    }
    (pan, zoom)
}
