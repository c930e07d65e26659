//! Lists the text on the canvas with its positions, for browser tests. A canvas has no DOM elements to query.

use std::fmt::Write;

use eframe::egui::{self, FullOutput, Shape};

/// An egui plugin that records each frame's text. It is installed on first use, so it costs nothing otherwise.
#[derive(Default)]
struct Words {
    lines: String,
    frames: u64,
}

impl egui::Plugin for Words {
    fn debug_name(&self) -> &'static str {
        "words"
    }

    fn output_hook(&mut self, _: &egui::Context, output: &mut FullOutput) {
        self.frames += 1;
        self.lines = format!("0 0 Frame {}\n", self.frames);
        for clipped in &output.shapes {
            if let Shape::Text(text) = &clipped.shape {
                let middle = text.visual_bounding_rect().center();
                if clipped.clip_rect.contains(middle) {
                    _ = writeln!(
                        self.lines,
                        "{:.0} {:.0} {}",
                        middle.x,
                        middle.y,
                        text.galley.text().replace('\n', " ")
                    );
                }
            }
        }
    }
}

/// Returns the text of the last frame. The first call only starts the recording, and returns an empty string.
pub fn on_show(context: &egui::Context) -> String {
    let words = context.plugin_or_default::<Words>();
    let lines = words.lock().lines.clone();
    if lines.is_empty() {
        context.request_repaint();
    }
    lines
}
