//! The generated WGSL, highlighted. Only the lines in view are laid out.

use eframe::egui::text::LayoutJob;
use eframe::egui::{self, Color32, FontId, TextFormat, Ui};
use naga::keywords::wgsl::{BUILTIN_IDENTIFIER_SET, RESERVED_SET};

fn highlight(line: &str, visuals: &egui::Visuals) -> LayoutJob {
    let shade = |dark: u32, light: u32| {
        let [_, red, green, blue] = if visuals.dark_mode { dark } else { light }.to_be_bytes();
        Color32::from_rgb(red, green, blue)
    };
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let (mut job, mut rest) = (LayoutJob::default(), line);
    while let Some(first) = rest.chars().next() {
        let word = &rest[..rest
            .find(|next| is_word(next) != is_word(first) || next == '/')
            .unwrap_or(rest.len())
            .max(first.len_utf8())];
        let (token, color) = match first {
            _ if rest.starts_with("//") => (rest, visuals.weak_text_color()),
            '0'..='9' => (word, shade(0xe0b070, 0x9a5200)),
            _ if RESERVED_SET.contains(word) => (word, shade(0xd08ce8, 0x8a26a8)),
            _ if BUILTIN_IDENTIFIER_SET.contains(word) => (word, shade(0x6cb8f0, 0x1560b0)),
            _ => (word, visuals.text_color()),
        };
        job.append(token, 0.0, TextFormat::simple(FontId::monospace(11.0), color));
        rest = &rest[token.len()..];
    }
    job
}

pub fn show(ui: &mut Ui, wgsl: &str) {
    let lines: Vec<&str> = wgsl.lines().collect();
    ui.horizontal(|ui| {
        if ui.button("Copy WGSL").clicked() {
            ui.ctx().copy_text(wgsl.to_owned());
        }
        ui.weak(format!("{} lines", lines.len()));
    });
    ui.spacing_mut().item_spacing.y = 0.0;
    let height = ui.fonts_mut(|fonts| fonts.row_height(&FontId::monospace(11.0)));
    egui::ScrollArea::both().auto_shrink(false).show_rows(ui, height, lines.len(), |ui, rows| {
        for line in &lines[rows] {
            ui.add(
                egui::Label::new(highlight(if line.is_empty() { " " } else { line }, ui.visuals())).extend(),
            );
        }
    });
}
