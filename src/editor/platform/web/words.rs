//! Tells a script what text the canvas shows, and where. A canvas has no elements that it could ask.

use std::fmt::Write;

use eframe::egui::{self, FullOutput, Shape};

/// It costs nothing until a script has asked once.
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

pub fn on_show(context: &egui::Context) -> String {
    let words = context.plugin_or_default::<Words>();
    let lines = words.lock().lines.clone();
    if lines.is_empty() {
        context.request_repaint();
    }
    lines
}
